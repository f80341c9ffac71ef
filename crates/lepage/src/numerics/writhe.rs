//! The writhe of an open polygon: Gauss's double integral, in a time that is about linear in its sides.
//!
//! The integral is the area that the directions of all chords cover on the unit sphere, over 2π. By Stokes's theorem that is
//! the area between a pole and the edge of the region, plus a whole sphere for each chord that points away from the pole.
//! The edge is made of the tangents and of the chords from either end. Those chords are the crossings that are seen from the pole.

use nalgebra::{Rotation3, Vector3};
use std::f64::consts::TAU;

/// The turn into the frame whose z is the pole. It only has to share no pattern with a shape.
const VIEW: [f64; 3] = [0.9137, -0.6211, 0.3559];
/// Points that are closer than this share of a side are one, and sides that cross so closely pass neither over nor under.
const TOUCHING: f64 = 1e-7;

/// The area between the pole and the edge of the region of chords.
fn area_of_edge(points: &[Vector3<f64>], touching: f64) -> f64 {
    let (first, last) = (points[0], points[points.len() - 1]);
    let tangents = points.windows(2).map(|side| side[1] - side[0]);
    let chords = points.iter().rev().map(|point| last - point).chain(points.iter().rev().map(|point| point - first));
    let edge: Vec<Vector3<f64>> = tangents.chain(chords).filter_map(|own| own.try_normalize(touching)).collect();
    let triangle = |(a, b): (&Vector3<f64>, &Vector3<f64>)| 2.0 * a.cross(b).z.atan2(1.0 + a.dot(b) + a.z + b.z);
    edge.iter().zip(edge.iter().cycle().skip(1)).map(triangle).sum()
}

/// The sign of the crossing, if the `later` side passes under the `earlier` one.
fn crossing(earlier: &[Vector3<f64>], later: &[Vector3<f64>], touching: f64) -> f64 {
    // A corner that lies on the other side counts as being to its right, alike for both sides that meet there.
    let offsets = |side: &[Vector3<f64>], other: &[Vector3<f64>]| {
        [0, 1].map(|k| (side[1] - side[0]).cross(&(other[k] - side[0])).z)
    };
    let height = |side: &[Vector3<f64>], [a, b]: [f64; 2]| {
        ((a > 0.0) != (b > 0.0)).then(|| side[0].z + (side[1].z - side[0].z) * a / (a - b))
    };
    let beside = offsets(earlier, later);
    match height(earlier, offsets(later, earlier)).zip(height(later, beside)) {
        Some((upper, lower)) if (upper - lower).abs() <= touching => 0.5 * (beside[1] - beside[0]).signum(),
        Some((upper, lower)) if lower < upper => (beside[1] - beside[0]).signum(),
        _ => 0.0,
    }
}

/// Their sum, by a sweep across the view.
fn crossings(points: &[Vector3<f64>], touching: f64) -> f64 {
    let span = |i: usize| [points[i].x.min(points[i + 1].x), points[i].x.max(points[i + 1].x)];
    let mut sides: Vec<usize> = (0..points.len() - 1).collect();
    sides.sort_unstable_by(|&a, &b| span(a)[0].total_cmp(&span(b)[0]));
    let is_closed = (points[sides.len()] - points[0]).norm() <= touching;
    let mut sum = 0.0;
    for (place, &own) in sides.iter().enumerate() {
        for &other in sides[place + 1..].iter().take_while(|&&other| span(other)[0] <= span(own)[1]) {
            let (i, j) = (own.min(other), own.max(other));
            if j > i + 1 && !(is_closed && j - i + 1 == sides.len()) {
                sum += crossing(&points[i..], &points[j..], touching);
            }
        }
    }
    sum
}

/// Whether points, the first of which is the origin, lie in a plane. Such a curve may run along itself, which no view can sort out.
fn is_plane(points: &[Vector3<f64>], touching: f64) -> bool {
    let longest = |a: Vector3<f64>, b: Vector3<f64>| if b.norm() > a.norm() { b } else { a };
    let farthest = points.iter().copied().fold(Vector3::zeros(), longest);
    let normal = points.iter().map(|point| farthest.cross(point)).fold(Vector3::zeros(), longest);
    points.iter().all(|point| point.dot(&normal).abs() <= touching * normal.norm())
}

pub fn writhe(points: &[Vector3<f64>]) -> f64 {
    let view = Rotation3::new(Vector3::from(VIEW));
    let points: Vec<Vector3<f64>> = points.iter().map(|point| view * (point - points[0])).collect();
    let touching = TOUCHING * points.windows(2).map(|side| (side[1] - side[0]).norm()).fold(0.0, f64::max);
    if is_plane(&points, touching) {
        0.0
    } else {
        area_of_edge(&points, touching) / TAU + 2.0 * crossings(&points, touching)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    /// Each pair of sides adds the solid angle under which they see each other.
    fn pair_by_pair(points: &[Vector3<f64>]) -> f64 {
        let triangle =
            |[a, b, c]: [Vector3<f64>; 3]| 2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a));
        let pair = |i: usize, j: usize| {
            let [a, b, c, d] =
                [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| (points[j] - points[i]).normalize());
            triangle([a, b, c]) + triangle([a, c, d])
        };
        (0..points.len() - 1).flat_map(|i| (i + 2..points.len() - 1).map(move |j| pair(i, j))).sum::<f64>() / TAU
    }

    #[test]
    fn it_is_the_sum_over_all_pairs_of_sides() {
        for seed in 0..40 {
            let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let points: Vec<_> = (0..3 + seed).map(|_| Vector3::from_fn(|_, _| random.random::<f64>())).collect();
            assert!((writhe(&points) - pair_by_pair(&points)).abs() < 1e-9, "{seed}");
        }
    }
}
