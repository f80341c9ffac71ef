//! Strain, stress and momentum along the length.
//!
//! The charts come in pairs, to be set in two columns, so that the paper's two momenta are always side by side.

use super::{Axis, Chart, KeyEntry, MOST_POINTS, NOISE, Pen, Series, coordinates, entry_names, indexed, key_of};
use crate::Shape;
use crate::colour::Colour;
use crate::number::{largest, with_unit};
use crate::shape::typical_force;
use crate::space::{Vector, thinned};
use lepage::{Entries, Equilibrium, FactorSamples, StrandSamples, TubeSamples};

const MOMENT: &str = "N\u{a0}m";

/// Whether some samples are matrices of SE(3).
pub fn is_rigid_motion(samples: &[Entries]) -> bool {
    samples.iter().all(|own| {
        matches!(own, Entries::Matrix(rows) if rows.len() == 4 && rows.iter().all(|row| row.len() == 4) && rows[3] == [0.0, 0.0, 0.0, 1.0])
    })
}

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
        let force = largest(all().map(|own| typical_force(own)));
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
        for (part, unit, size, from) in [("moment", MOMENT, force * length, 3), ("force", "N", force, 0)] {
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
        [chart("angle", "rad", |tube| &tube.angle), chart("torque", MOMENT, |tube| &tube.torque)]
    }

    fn output(&self, name: &str, first: &[Entries]) -> Chart {
        let samples = |equilibrium: &Equilibrium| {
            equilibrium.outputs.get(name).into_iter().flatten().map(Entries::to_vec).collect()
        };
        self.chart(name.to_owned(), entry_names(name, first.first()), 0.0, samples)
    }

    /// The size of the force and of the moment in each strand.
    fn strands(&self, first: &Equilibrium) -> Vec<Chart> {
        let chart = |label: &str, unit: &str, size: f64, field: fn(&StrandSamples) -> &[[f64; 3]]| {
            let samples = |own: &Equilibrium| {
                let at = |i: usize, strand| field(strand).get(i).map_or(f64::NAN, |own| Vector::from(*own).norm());
                (0..own.s.len()).map(|i| own.strands.iter().map(|strand| at(i, strand)).collect()).collect()
            };
            let name = |k: usize| first.strands.get(k).map_or(String::new(), |own| own.name.clone());
            self.chart(with_unit(label, unit, self.is_si), name, NOISE * size, samples)
        };
        let force = typical_force(first);
        let both = [
            chart("size of the moment", MOMENT, force * first.length, |own| &own.moment),
            chart("size of the force", "N", force, |own| &own.force),
        ];
        both.into_iter().filter(|own| coordinates(&own.series, 1).next().is_some()).collect()
    }

    /// Some of the numbers in one field of a factor.
    fn part(&self, name: &str, label: &str, part: Part, name_of: impl Fn(usize) -> String) -> Chart {
        let all = |own: &Equilibrium| {
            Vec::from_iter(own.factors.get(name).map_or(&[][..], part.field).iter().map(Entries::to_vec))
        };
        let noise = NOISE * largest(self.equilibria.iter().flat_map(|own| all(own.0)).flatten());
        let chosen = |own: Vec<f64>| own.into_iter().skip(part.from).step_by(part.step).take(part.count).collect();
        self.chart(format!("{name}: {label}"), name_of, noise, |own| all(own).into_iter().map(chosen).collect())
    }

    /// A rigid motion is plotted as a rod is. Strands show a configuration better than the entries of its matrix do.
    fn factor(&self, name: &str, first: &FactorSamples, has_strands: bool) -> Vec<Chart> {
        let (whole, value) = (|field| Part { field, from: 0, step: 1, count: usize::MAX }, first.configuration.first());
        let half = |field, from| Part { field, from, step: 1, count: 3 };
        let pair = |words: &str, part: &dyn Fn(Field) -> Part| {
            let stress = self.part(name, &format!("stress m{words}"), part(|own| &own.stress), indexed("m"));
            let momentum = self.part(name, &format!("momentum p{words}"), part(|own| &own.momentum), indexed("p"));
            let noise = stress.y.noise.max(momentum.y.noise);
            on_one_scale([stress, momentum], noise)
        };
        let is_shown = !has_strands || !matches!(value, Some(Entries::Matrix(_)));
        let mut charts = Vec::new();
        if is_rigid_motion(&first.configuration) && first.strain.first().is_some_and(|own| own.to_vec().len() == 6) {
            let column = |from| Part { field: |own| &own.configuration, from, step: 4, count: 3 };
            for (label, from) in [("position", 3), ("third axis", 2)].into_iter().filter(|_| is_shown) {
                charts.push(self.part(name, label, column(from), |i| ["x", "y", "z"][i].to_owned()));
            }
            for (symbol, from) in [("v", 0), ("u", 3)] {
                charts.push(self.part(
                    name,
                    &format!("strain {symbol}"),
                    half(|own| &own.strain, from),
                    indexed(symbol),
                ));
            }
            charts.extend(pair(", moment", &|field| half(field, 3)));
            charts.extend(pair(", force", &|field| half(field, 0)));
        } else {
            charts.extend(pair("", &whole));
            charts.push(self.part(name, "strain ξ", whole(|own| &own.strain), indexed("ξ")));
            let configuration =
                || self.part(name, "configuration", whole(|own| &own.configuration), entry_names(name, value));
            charts.extend(is_shown.then(configuration));
        }
        charts
    }
}

type Field = fn(&FactorSamples) -> &[Entries];

/// So many of the numbers in a field, at equal steps.
#[derive(Clone, Copy)]
struct Part {
    field: Field,
    from: usize,
    step: usize,
    count: usize,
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
    charts.extend(plotter.strands(first));
    charts.extend(first.factors.iter().flat_map(|(name, own)| plotter.factor(name, own, !first.strands.is_empty())));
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
