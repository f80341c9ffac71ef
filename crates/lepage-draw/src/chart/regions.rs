//! Shades a map by the number of stable shapes on the first branch.
//!
//! The diagram gives that number along one edge of the map, and it changes by one across each locus of index 0.

use super::branches::step_index;
use super::{KeyEntry, Pen, Region};
use crate::colour::Colour;
use lepage::Diagram;
use std::collections::BTreeMap;

type Place = [f64; 2];

/// A part of a locus at which stability ends.
pub struct Border {
    pub points: Vec<Place>,
    /// Whether its first and its last point are on an edge of the map.
    pub is_on_edge: [bool; 2],
}

/// Takes the borders that lead on from a place, one after another. They may end inside the map.
fn walk(from: Place, borders: &mut Vec<Border>, is_same: impl Fn(Place, Place) -> bool) -> Border {
    let (mut points, mut is_on_edge) = (vec![from], false);
    while !is_on_edge {
        let is_here = |end: Option<&Place>| end.is_some_and(|&end| is_same(end, points[points.len() - 1]));
        let next = borders.iter().position(|own| is_here(own.points.first()) || is_here(own.points.last()));
        let Some(mut next) = next.map(|number| borders.remove(number)) else { break };
        if !is_here(next.points.first()) {
            next.points.reverse();
            next.is_on_edge.reverse();
        }
        points.extend(&next.points[1..]);
        is_on_edge = next.is_on_edge[1];
    }
    Border { points, is_on_edge: [true, is_on_edge] }
}

/// The outline of the stable shapes, and the level up to which it is whole.
///
/// Going away from the first level, a step that runs to the right adds a shape, and one that runs to the left takes one.
fn outline(
    diagram: &Diagram,
    mut borders: Vec<Border>,
    [first, mut last]: [f64; 2],
    is_same: impl Fn(Place, Place) -> bool,
) -> (Vec<[Place; 2]>, f64) {
    let points = &diagram.branches[0].points;
    let is_stable = |step: usize| step + 1 < points.len() && step_index(diagram, 0, step) == Some(0);
    let rightwards = |i: usize| [f64::min, f64::max].map(|end| [end(points[i].value, points[i + 1].value), first]);
    let mut steps: Vec<[Place; 2]> = (0..points.len()).filter(|&i| is_stable(i)).map(rightwards).collect();
    let mut reached = Vec::new();
    let events = || diagram.events.iter().filter(|event| event.branch == 0);
    let cusps = || diagram.loci.iter().flat_map(|locus| &locus.cusps);
    for event in events() {
        let stable_point = match (event.point.checked_sub(1).is_some_and(is_stable), is_stable(event.point)) {
            (true, false) => event.point - 1,
            (false, true) => event.point + 1,
            _ => continue,
        };
        let from = [points[event.point].value, first];
        if reached.iter().any(|&end| is_same(end, from)) {
            continue;
        }
        let Border { points: mut curve, is_on_edge } = walk(from, &mut borders, &is_same);
        // Beyond a cusp it bounds other shapes, which are counted only if it returns to the branch.
        let has_returned = events().any(|other| is_same([other.value, first], curve[curve.len() - 1]));
        let is_cusp = |place: &Place| cusps().any(|cusp| [cusp.value, cusp.second] == *place);
        let cusp = curve.iter().position(is_cusp).filter(|_| !has_returned);
        curve.truncate(cusp.map_or(curve.len(), |cusp| cusp + 1));
        let end = curve[curve.len() - 1];
        if is_on_edge[1] && cusp.is_none() {
            reached.push(end);
        } else if (end[1] - first).abs() < (last - first).abs() {
            last = end[1];
        }
        if points[stable_point].value > from[0] {
            curve.reverse();
        }
        steps.extend(curve.windows(2).map(|pair| [pair[0], pair[1]]));
    }
    (steps, last)
}

fn look(count: i32, most: i32) -> KeyEntry {
    let label = match count {
        1 if most == 1 => "branch 0 is stable".to_owned(),
        1 => "1 stable shape on branch 0".to_owned(),
        _ => format!("{count} stable shapes"),
    };
    KeyEntry::new(label, Colour::WHITE.towards(Colour::BLUE, 1.0 - 0.86f64.powi(2 * count - 1)), Pen::Band)
}

/// `levels` are the second parameter of the diagram, and that at the far edge of the map.
pub fn regions(
    diagram: &Diagram,
    borders: Vec<Border>,
    levels: [f64; 2],
    is_same: impl Fn(Place, Place) -> bool,
) -> Vec<Region> {
    let (steps, last) = outline(diagram, borders, levels, is_same);
    let (first, height) = (levels[0], last - levels[0]);
    let mut cuts: Vec<f64> = steps.iter().flatten().map(|place| place[0]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let mut tiles: BTreeMap<i32, Vec<[Place; 4]>> = BTreeMap::new();
    for strip in cuts.windows(2).filter(|_| height != 0.0) {
        // Each step that spans the strip: its share of the height at both sides, and what it adds.
        let spans = |[a, b]: &&[Place; 2]| a[0].min(b[0]) <= strip[0] && strip[1] <= a[0].max(b[0]);
        let rung = |[a, b]: &[Place; 2]| {
            let level = |x: f64| a[1] + (b[1] - a[1]) * ((x - a[0]) / (b[0] - a[0]));
            ([0, 1].map(|k| ((level(strip[k]) - first) / height).clamp(0.0, 1.0)), if a[0] < b[0] { 1 } else { -1 })
        };
        let mut rungs: Vec<([f64; 2], i32)> = steps.iter().filter(spans).map(rung).chain([([1.0; 2], 0)]).collect();
        rungs.sort_by(|(a, _), (b, _)| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
        let mut count = 0;
        for pair in rungs.windows(2) {
            count += pair[0].1;
            // A strip as thin as the solver's error has no count of its own.
            if count > 0 && pair[0].0 != pair[1].0 && strip[1] - strip[0] > 1e-6 * (cuts[cuts.len() - 1] - cuts[0]) {
                let corner = |(rung, side): (usize, usize)| [strip[side], first + height * pair[rung].0[side]];
                tiles.entry(count).or_default().push([(0, 0), (0, 1), (1, 1), (1, 0)].map(corner));
            }
        }
    }
    let most = tiles.keys().copied().max().unwrap_or(0);
    tiles.into_iter().map(|(count, tiles)| Region { look: look(count, most), tiles }).collect()
}
