//! The nearest points of a triangle and a point, and of a triangle and a segment.

use super::Point;

/// The part of a triangle that is nearest. An edge has the number of the corner that it starts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    Face,
    Edge(usize),
    Corner(usize),
}

/// How far along a segment its nearest point is, from 0 to 1.
pub fn along([from, to]: [Point; 2], point: &Point) -> f64 {
    let square = (to - from).norm_squared();
    if square > 0.0 { ((point - from).dot(&(to - from)) / square).clamp(0.0, 1.0) } else { 0.0 }
}

/// Twice its area, along its normal.
pub fn area([a, b, c]: &[Point; 3]) -> Point {
    (b - a).cross(&(c - a))
}

/// The edges that a point lies beyond, seen along the normal.
fn passed(corners: &[Point; 3], normal: &Point, point: &Point) -> impl Iterator<Item = usize> {
    (0..3).filter(move |&k| (corners[(k + 1) % 3] - corners[k]).cross(&(point - corners[k])).dot(normal) < 0.0)
}

pub fn nearest(corners: &[Point; 3], point: &Point) -> (Point, Region) {
    let normal = area(corners);
    let on_edge = |k: usize| {
        let ends = [corners[k], corners[(k + 1) % 3]];
        match along(ends, point) {
            0.0 => (ends[0], Region::Corner(k)),
            1.0 => (ends[1], Region::Corner((k + 1) % 3)),
            share => (ends[0].lerp(&ends[1], share), Region::Edge(k)),
        }
    };
    let apart = |own: &(Point, Region)| (point - own.0).norm_squared();
    let on_edges = passed(corners, &normal, point).map(on_edge).min_by(|a, b| apart(a).total_cmp(&apart(b)));
    on_edges
        .unwrap_or_else(|| (point - normal * (normal.dot(&(point - corners[0])) / normal.norm_squared()), Region::Face))
}

/// The distance from a segment, and how far along that it is least.
pub fn from_segment(corners: &[Point; 3], ends @ [from, to]: [Point; 2]) -> (f64, f64) {
    let normal = area(corners);
    let [before, after] = ends.map(|end| normal.dot(&(end - corners[0])));
    let piercing = (before * after < 0.0).then(|| before / (before - after));
    // Else it is least at an end, or where the segment passes an edge or a corner.
    let at_edges = (0..3).flat_map(|k| {
        let edge = corners[(k + 1) % 3] - corners[k];
        let across = (to - from).cross(&edge);
        let passing = (corners[k] - from).cross(&edge).dot(&across) / across.norm_squared();
        [along(ends, &corners[k]), if passing.is_finite() { passing.clamp(0.0, 1.0) } else { 0.0 }]
    });
    let distance = |share: f64| {
        let point = from.lerp(&to, share);
        ((point - nearest(corners, &point).0).norm(), share)
    };
    at_edges
        .chain([0.0, 1.0])
        .chain(piercing)
        .map(distance)
        .fold((f64::INFINITY, 0.0), |a, b| if b.0 < a.0 { b } else { a })
}
