//! Strain, stress and momentum along the length.
//!
//! The charts come in pairs, to be set in two columns, so that the paper's two momenta are always side by side.

use super::{Axis, Chart, KeyEntry, MOST_POINTS, NOISE, Pen, Series, coordinates, entry_names, indexed, key_of};
use crate::Shape;
use crate::colour::Colour;
use crate::number::{largest, with_unit};
use crate::space::thinned;
use lepage::{Entries, Equilibrium, FactorSamples, TubeSamples};

/// The equilibria to plot, each with its colour if there are several.
struct Plotter<'a> {
    equilibria: Vec<(&'a Equilibrium, Option<Colour>)>,
    is_si: bool,
}

impl Plotter<'_> {
    /// One curve for each component. `samples` gives a list of components for each arc length.
    fn chart(
        &self,
        label: String,
        name: impl Fn(usize) -> String,
        noise: f64,
        samples: impl Fn(&Equilibrium) -> Vec<Vec<f64>>,
    ) -> Chart {
        let mut series = Vec::new();
        for &(equilibrium, tint) in &self.equilibria {
            let samples = samples(equilibrium);
            for i in 0..samples.first().map_or(0, Vec::len) {
                // Components that coincide, as zeros often do, show through each other's dashes.
                let pen = [Pen::Solid, Pen::Dashed, Pen::Dotted][i % 3];
                let points = equilibrium.s.iter().zip(&samples).filter_map(|(&s, sample)| Some([s, *sample.get(i)?]));
                let look = KeyEntry::new(name(i), tint.unwrap_or(Colour::nth(i)), pen);
                series.push(Series::new(look, thinned(&points.collect::<Vec<_>>(), MOST_POINTS)));
            }
        }
        let mut key = key_of(&series);
        if let [(_, Some(first)), ..] = self.equilibria[..] {
            key.retain(|entry| entry.colour == first);
            key.iter_mut().for_each(|entry| entry.colour = Colour::INK);
        }
        let x = Axis::around(with_unit("s", "m", self.is_si), coordinates(&series, 0), 0.0, 0.0);
        Chart {
            x,
            y: Axis::around(label, coordinates(&series, 1), 0.06, noise),
            series,
            key,
            tags: Vec::new(),
            regions: Vec::new(),
        }
    }

    fn rod(&self) -> Vec<Chart> {
        let all = || self.equilibria.iter().map(|(equilibrium, _)| equilibrium);
        let length = largest(all().map(|equilibrium| equilibrium.length)).max(1e-100);
        let momenta = || all().flat_map(|equilibrium| equilibrium.stress.iter().chain(&equilibrium.momentum));
        let force = largest(momenta().flat_map(|p| (0..6).map(move |i| if i < 3 { p[i] } else { p[i] / length })));
        let half =
            |label: &str, unit: &str, symbol: &str, size: f64, field: fn(&Equilibrium) -> &[[f64; 6]], from: usize| {
                let samples = |equilibrium: &Equilibrium| {
                    field(equilibrium).iter().map(|six| six[from..from + 3].to_vec()).collect()
                };
                self.chart(with_unit(label, unit, self.is_si), indexed(symbol), NOISE * size, samples)
            };
        // A rod that neither shears nor stretches has nothing to show in v.
        let is_rigid = all().flat_map(|equilibrium| &equilibrium.strain).all(|strain| strain[..3] == [0.0, 0.0, 1.0]);
        let first = if is_rigid {
            let samples = |equilibrium: &Equilibrium| equilibrium.position.iter().map(|r| r.to_vec()).collect();
            self.chart(
                with_unit("position", "m", self.is_si),
                |i| ["x", "y", "z"][i % 3].to_owned(),
                NOISE * length,
                samples,
            )
        } else {
            half("strain v", "", "v", 1.0, |e| &e.strain, 0)
        };
        let mut charts = vec![first, half("strain u", "1/m", "u", 1.0 / length, |e| &e.strain, 3)];
        for (part, unit, size, from) in [("moment", "N\u{a0}m", force * length, 3), ("force", "N", force, 0)] {
            let stress = half(&format!("stress m: {part}"), unit, "d", size, |e| &e.stress, from);
            let momentum = half(&format!("momentum p: {part}"), unit, "d", size, |e| &e.momentum, from);
            charts.extend(on_one_scale([stress, momentum], NOISE * size));
        }
        charts
    }

    /// Each tube's angle and torque, as far as it reaches.
    fn tubes(&self) -> [Chart; 2] {
        let chart = |label: &str, unit: &str, field: fn(&TubeSamples) -> &[Option<f64>]| {
            let samples = |equilibrium: &Equilibrium| {
                let value = |tube, i| field(tube).get(i).copied().flatten().unwrap_or(f64::NAN);
                (0..equilibrium.s.len())
                    .map(|i| equilibrium.tubes.iter().map(|tube| value(tube, i)).collect())
                    .collect()
            };
            self.chart(with_unit(label, unit, self.is_si), |i| format!("tube {}", i + 1), 0.0, samples)
        };
        [chart("angle", "rad", |tube| &tube.angle), chart("torque", "N\u{a0}m", |tube| &tube.torque)]
    }

    fn output(&self, name: &str, first: &[Entries]) -> Chart {
        let samples = |equilibrium: &Equilibrium| {
            equilibrium.outputs.get(name).into_iter().flatten().map(Entries::to_vec).collect()
        };
        self.chart(name.to_owned(), entry_names(name, first.first()), 0.0, samples)
    }

    fn factor(&self, name: &str, first: &FactorSamples) -> Vec<Chart> {
        let chart =
            |label: &str, name_of: &dyn Fn(usize) -> String, noise: f64, field: fn(&FactorSamples) -> &[Entries]| {
                let samples = |equilibrium: &Equilibrium| {
                    equilibrium.factors.get(name).map_or(&[][..], field).iter().map(Entries::to_vec).collect()
                };
                self.chart(format!("{name}: {label}"), name_of, noise, samples)
            };
        let entry = entry_names(name, first.configuration.first());
        let stress = chart("stress m", &indexed("m"), 0.0, |factor| &factor.stress);
        let momentum = chart("momentum p", &indexed("p"), 0.0, |factor| &factor.momentum);
        let mut configuration = chart("configuration", &entry, 0.0, |factor| &factor.configuration);
        if let Some(Entries::Matrix(rows)) = first.configuration.first() {
            // The last row of a rigid motion is no part of its state.
            let last_row: Vec<String> =
                (rows.len().saturating_sub(1) * rows.len()..rows.len().pow(2)).map(&entry).collect();
            let in_row = |series: &&Series| last_row.contains(&series.look.label);
            let is_level = |series: &Series| series.points.windows(2).all(|pair| pair[0][1] == pair[1][1]);
            if configuration.series.iter().filter(in_row).all(is_level) {
                configuration.series.retain(|series| !in_row(&series));
                configuration.key.retain(|entry| !last_row.contains(&entry.label));
            }
        }
        let strain = chart("strain ξ", &indexed("ξ"), 0.0, |factor| &factor.strain);
        [configuration, strain].into_iter().chain(on_one_scale([stress, momentum], 0.0)).collect()
    }
}

/// Gives two charts the same range, so that their difference can be seen.
fn on_one_scale(mut charts: [Chart; 2], noise: f64) -> [Chart; 2] {
    let values = charts.iter().flat_map(|chart| coordinates(&chart.series, 1));
    let range = Axis::around(String::new(), values, 0.06, noise).range;
    charts.iter_mut().for_each(|chart| chart.y.range = range);
    charts
}

/// The charts of the shapes that have an equilibrium.
pub fn charts(shapes: &[Shape], is_si: bool) -> Vec<Chart> {
    let tint = |number: usize| (shapes.len() > 1).then(|| Colour::of_overlay(number, shapes.len()));
    let equilibria = shapes.iter().enumerate().filter_map(|(n, shape)| Some((shape.equilibrium.as_ref()?, tint(n))));
    let plotter = Plotter { equilibria: equilibria.collect(), is_si };
    let Some((first, _)) = plotter.equilibria.first() else { return Vec::new() };
    if !first.rods.is_empty() {
        return super::rods::charts(shapes, is_si);
    }
    let mut charts = if first.strain.is_empty() { Vec::new() } else { plotter.rod() };
    charts.extend(first.factors.iter().flat_map(|(name, samples)| plotter.factor(name, samples)));
    charts.extend((!first.tubes.is_empty()).then(|| plotter.tubes()).into_iter().flatten());
    charts.extend(first.outputs.iter().map(|(name, samples)| plotter.output(name, samples)));
    charts
}

/// Names the colours of overlaid shapes, where there are no solids to do it.
pub fn key(shapes: &[Shape]) -> Vec<KeyEntry> {
    let entry = |(number, shape): (usize, &Shape)| {
        Some(KeyEntry::new(shape.label.clone()?, Colour::of_overlay(number, shapes.len()), Pen::Band))
    };
    shapes.iter().enumerate().filter_map(entry).collect()
}
