//! The map of stability: where the events of a diagram lie in two parameters.

use super::branches::event_name;
use super::plane::parameter_label;
use super::smooth::smoothed;
use super::{Axis, Chart, KeyEntry, Pen, Series, key_of};
use crate::colour::Colour;
use lepage::{Diagram, EventKind, Locus, LocusPoint};

fn look(locus: &Locus, index: Option<usize>) -> KeyEntry {
    let (name, colour) =
        (event_name(locus.kind), if locus.kind == EventKind::Fold { Colour::RED } else { Colour::BLUE });
    match index {
        Some(0) => KeyEntry::new(format!("{name}: stability ends"), colour, Pen::Solid),
        Some(_) => KeyEntry::new(format!("{name} of unstable shapes"), colour, Pen::Dashed),
        None => KeyEntry::new(name, colour, Pen::Dotted),
    }
}

/// `None` if no event has been followed.
pub fn chart(diagram: &Diagram) -> Option<Chart> {
    let (name, place) = (diagram.second_parameter.as_ref()?, |own: &LocusPoint| [own.point.value, own.second]);
    let places: Vec<[f64; 2]> = diagram.loci.iter().flat_map(|locus| &locus.points).map(place).collect();
    let branch = diagram.branches.first().filter(|_| !places.is_empty())?;
    let values = branch.points.iter().map(|point| point.value).chain(places.iter().map(|own| own[0]));
    let x = Axis::around(parameter_label(diagram, &diagram.parameter), values, 0.02, 0.0);
    let y = Axis::around(parameter_label(diagram, name), places.iter().map(|own| own[1]), 0.06, 0.0);
    let (mut series, mut drawn) = (Vec::new(), Vec::new());
    for locus in &diagram.loci {
        // Two folds that meet in a cusp have one locus, which would fill the gaps of its own dashes.
        let ends = [locus.points.first(), locus.points.last()].map(|end| end.map(place).unwrap_or_default());
        let is_same = |a: [f64; 2], b: [f64; 2]| ((a[0] - b[0]) / x.size()).hypot((a[1] - b[1]) / y.size()) < 1e-6;
        if drawn.iter().any(|&[first, last]: &[[f64; 2]; 2]| is_same(first, ends[1]) && is_same(last, ends[0])) {
            continue;
        }
        drawn.push(ends);
        let mut from = 0;
        for stretch in locus.points.chunk_by(|a, b| look(locus, a.point.index) == look(locus, b.point.index)) {
            let joined: Vec<_> = locus.points[from..].iter().take(stretch.len() + 1).map(place).collect();
            series.push(Series::new(look(locus, stretch[0].point.index), smoothed(&joined, [x.size(), y.size()])));
            from += stretch.len();
        }
    }
    let cusps = diagram.loci.iter().flat_map(|locus| &locus.cusps).map(|cusp| [cusp.value, cusp.second]);
    series.extend(cusps.map(|place| Series::new(KeyEntry::new("cusp", Colour::INK, Pen::Ring), [place])));
    Some(Chart { x, y, key: key_of(&series), series, tags: Vec::new() })
}
