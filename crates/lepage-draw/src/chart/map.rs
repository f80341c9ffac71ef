//! The map of stability: where the events of a diagram lie in two parameters.

use super::branches::event_name;
use super::plane::{parameter_label, written_unit};
use super::regions::{Border, regions};
use super::smooth::smoothed;
use super::{Axis, Chart, KeyEntry, Pen, Series, key_of};
use crate::colour::Colour;
use lepage::{BranchEnd, Diagram, EventKind, Locus, LocusPoint};
use nalgebra::Vector2;

/// The room beyond loci that turn back, over their height.
const HEADROOM: f64 = 0.2;
/// Curves may cross this share of a step from where their chords do.
const SLACK: f64 = 0.25;

fn look(locus: &Locus, index: Option<usize>) -> KeyEntry {
    let (name, colour) =
        (event_name(locus.kind), if locus.kind == EventKind::Fold { Colour::RED } else { Colour::BLUE });
    match index {
        Some(0) => KeyEntry::new(format!("{name}: stability ends"), colour, Pen::Solid),
        Some(_) => KeyEntry::new(format!("{name} of unstable shapes"), colour, Pen::Dashed),
        None => KeyEntry::new(name, colour, Pen::Dotted),
    }
}

fn place(own: &LocusPoint) -> [f64; 2] {
    [own.point.value, own.second]
}

/// Whether a locus looks otherwise after a step than before it.
fn changes(step: &[LocusPoint]) -> bool {
    let [before, after] = [0, 1].map(|k| step[k].point.index.map(|index| index == 0));
    before != after
}

/// Where a step of one locus crosses another locus that changes there too: two modes take each other's place.
fn exchange(step: &[LocusPoint], loci: &[&Locus]) -> Option<[f64; 2]> {
    let chord = |step: &[LocusPoint]| {
        let [from, to] = [0, 1].map(|k| Vector2::from(place(&step[k])));
        (from, to - from)
    };
    let (from, along) = chord(step);
    let others = loci.iter().flat_map(|locus| locus.points.windows(2)).filter(|other| changes(other));
    others.map(chord).find_map(|(start, across)| {
        let shares = [across, along].map(|own| (start - from).perp(&own) / along.perp(&across));
        shares.iter().all(|share| (-SLACK..1.0 + SLACK).contains(share)).then(|| (from + along * shares[0]).into())
    })
}

/// A series for each part of a locus that looks the same.
fn stretches(locus: &Locus, loci: &[&Locus]) -> Vec<Series> {
    let begun = |own: &LocusPoint, from: [f64; 2]| Series::new(look(locus, own.point.index), [from]);
    let mut stretches = Vec::from_iter(locus.points.first().map(|first| begun(first, place(first))));
    for step in locus.points.windows(2) {
        let (to, last) = (place(&step[1]), stretches.len() - 1);
        // A step on which stability ends at no known place is not drawn as solid.
        let unsure = if step[0].point.index == Some(0) { place(&step[0]) } else { to };
        let end = if changes(step) { exchange(step, loci).unwrap_or(unsure) } else { to };
        stretches[last].points.extend((end != place(&step[0])).then_some(end));
        if changes(step) {
            stretches.push(begun(&step[1], end));
            stretches[last + 1].points.extend((end != to).then_some(to));
        }
    }
    stretches
}

/// `None` if no event has been followed.
pub fn chart(diagram: &Diagram) -> Option<Chart> {
    let (name, branch) = (diagram.second_parameter.as_ref()?, diagram.branches.first()?);
    let places = || diagram.loci.iter().flat_map(|locus| &locus.points).map(place);
    let first = places().next()?[1];
    let values = branch.points.iter().map(|point| point.value).chain(places().map(|own| own[0]));
    let x = Axis::around(parameter_label(diagram, &diagram.parameter), values, 0.0, 0.0);
    let levels = places().map(|own| own[1]).filter(|&level| level != first);
    let farthest = levels.max_by(|a, b| (a - first).abs().total_cmp(&(b - first).abs()))?;
    let ends_there =
        |locus: &Locus| locus.end == BranchEnd::Range && locus.points.last().is_some_and(|own| own.second == farthest);
    let last = farthest + if diagram.loci.iter().any(ends_there) { 0.0 } else { HEADROOM * (farthest - first) };
    let y = Axis::around(parameter_label(diagram, name), [first, last], 0.0, 0.0);
    let sizes = [x.size(), y.size()];
    let is_same = |a: [f64; 2], b: [f64; 2]| ((a[0] - b[0]) / sizes[0]).hypot((a[1] - b[1]) / sizes[1]) < 1e-6;

    // Two folds that meet in a cusp have one locus, which would fill the gaps of its own dashes.
    let ends = |locus: &Locus| [locus.points.first(), locus.points.last()].map(|end| end.map_or([f64::NAN; 2], place));
    let mut loci: Vec<&Locus> = Vec::new();
    for locus in &diagram.loci {
        let [from, to] = ends(locus);
        if !loci.iter().map(|other| ends(other)).any(|[first, last]| is_same(first, to) && is_same(last, from)) {
            loci.push(locus);
        }
    }
    let (mut series, mut borders) = (Vec::new(), Vec::new());
    for locus in &loci {
        let parts = stretches(locus, &loci);
        for (number, part) in parts.iter().enumerate() {
            let part = Series::new(part.look.clone(), smoothed(&part.points, sizes));
            let is_on_edge = [number == 0, number + 1 == parts.len() && locus.end == BranchEnd::Range];
            borders.extend((part.look.pen == Pen::Solid).then(|| Border { points: part.points.clone(), is_on_edge }));
            series.push(part);
        }
    }
    let cusps = diagram.loci.iter().flat_map(|locus| &locus.cusps).map(|cusp| [cusp.value, cusp.second]);
    series.extend(cusps.map(|place| Series::new(KeyEntry::new("cusp", Colour::INK, Pen::Dot), [place])));
    let regions = regions(diagram, borders, [first, last], is_same);
    let key = regions.iter().map(|region| region.look.clone()).chain(key_of(&series)).collect();
    let units = [&diagram.parameter, name].map(|name| written_unit(diagram, name).1);
    Some(Chart { x, y, key, series, regions, tags: Vec::new() }.in_units(units))
}
