//! What the rods of an assembly carry. Components would crowd a plot, so each rod has one curve in each.

use super::{Axis, Chart, KeyEntry, MOST_POINTS, NOISE, Pen, Series, coordinates, entry_names, key_of};
use crate::Shape;
use crate::colour::Colour;
use crate::number::{largest, with_unit};
use crate::palette::MOST_COLOURS;
use crate::space::thinned;
use lepage::RodSamples;
use std::collections::BTreeSet;

/// Of more rods than have their own colours, a plot has so many: those that go furthest from zero in it.
const FEW: usize = 5;

/// The rods of each shape, with its colour if there are several.
type Assemblies<'a> = [(&'a [RodSamples], Option<Colour>)];

/// `values` gives a rod's curve, which is empty if it has none.
fn chart(
    all: &Assemblies,
    mut label: String,
    noise: f64,
    is_si: bool,
    values: impl Fn(&RodSamples) -> Vec<f64>,
) -> Chart {
    let (mut series, mut is_cut) = (Vec::new(), false);
    for &(rods, tint) in all {
        let curves = rods.iter().enumerate().map(|(number, rod)| (Colour::nth(number), rod, values(rod)));
        let mut curves: Vec<_> = curves.filter(|own| !own.2.is_empty()).collect();
        if rods.len() > MOST_COLOURS {
            is_cut |= curves.len() > FEW;
            curves.sort_by_cached_key(|own| std::cmp::Reverse(largest(own.2.iter().copied()).to_bits()));
            curves.truncate(FEW);
            curves
                .iter_mut()
                .enumerate()
                .for_each(|(rank, own)| own.0 = Colour::ramp(1.0 - rank as f64 / (FEW - 1) as f64));
        }
        for (number, (colour, rod, values)) in curves.into_iter().enumerate() {
            // Rods that a symmetry makes alike show through each other's dashes.
            let look =
                KeyEntry::new(&rod.name, tint.unwrap_or(colour), [Pen::Solid, Pen::Dashed, Pen::Dotted][number % 3]);
            let points: Vec<[f64; 2]> = rod.s.iter().zip(values).map(|(&s, value)| [s, value]).collect();
            series.push(Series::new(look, thinned(&points, MOST_POINTS)));
        }
    }
    if is_cut {
        label += &format!(", the {FEW} greatest");
    }
    let x = Axis::around(with_unit("s", "m", is_si), coordinates(&series, 0), 0.0, 0.0);
    let y = Axis::around(label, coordinates(&series, 1), 0.06, noise);
    let mut key = key_of(&series);
    // In an overlay the colours are those of the shapes, so only the dashes tell the rods apart.
    if let [(_, Some(first)), ..] = all {
        key.retain(|entry| entry.colour == *first && !is_cut);
        key.iter_mut().for_each(|entry| entry.colour = Colour::INK);
    }
    Chart { x, y, series, key, tags: Vec::new(), regions: Vec::new() }
}

/// The stress in four parts, and each number of each output. Empty unless the shapes are assemblies.
pub fn charts(shapes: &[Shape], is_si: bool) -> Vec<Chart> {
    let tint = |number: usize| (shapes.len() > 1).then(|| Colour::of_overlay(number, shapes.len()));
    let all = shapes.iter().enumerate().filter_map(|(n, own)| Some((&own.equilibrium.as_ref()?.rods[..], tint(n))));
    let all: Vec<_> = all.filter(|own| !own.0.is_empty()).collect();
    if all.is_empty() {
        return Vec::new();
    }
    let rods = || all.iter().flat_map(|own| own.0);
    let length = largest(rods().map(|rod| rod.length)).max(1e-100);
    let force = largest(shapes.iter().flat_map(|own| &own.equilibrium).map(crate::shape::typical_force));
    let part = |label: &str, unit: &str, size: f64, of: fn(&[f64; 6]) -> f64| {
        chart(&all, with_unit(label, unit, is_si), NOISE * size, is_si, |rod| rod.stress.iter().map(of).collect())
    };
    let mut charts = vec![
        part("bending moment", "N\u{a0}m", force * length, |p| p[3].hypot(p[4])),
        part("torque", "N\u{a0}m", force * length, |p| p[5]),
        part("shear force", "N", force, |p| p[0].hypot(p[1])),
        part("axial force", "N", force, |p| p[2]),
    ];
    let mut seen = BTreeSet::new();
    for (name, samples) in rods().flat_map(|rod| &rod.outputs).filter(|own| seen.insert(own.0)) {
        for i in 0..samples.first().map_or(0, |own| own.to_vec().len()) {
            let values = |rod: &RodSamples| {
                rod.outputs.get(name).into_iter().flatten().filter_map(|own| own.to_vec().get(i).copied()).collect()
            };
            charts.push(chart(&all, entry_names(name, samples.first())(i), 0.0, is_si, values));
        }
    }
    charts
}
