//! From noisy points to a polygon whose sides all point along the curve.
//!
//! Neighbours are replaced by their mean, again and again, until each side is long against the noise of its ends. That
//! needs no arc lengths, which noise larger than the spacing hides, and it leaves exact or sparse points as they are.

use nalgebra::Vector3;

type Point = Vector3<f64>;

/// A side is this many times as long as the noise across it, so that it is off by an eighth of a radian at most.
const SIDE_TO_NOISE: f64 = 8.0;
/// The mean size of the wiggles, squared, over their mean square: π/4 for noise, and 1 for a coil of few corners to a turn.
const REGULAR: f64 = 0.92;
/// The noise at a point is judged from this many neighbours on either side, which tell it to within a third.
const NEIGHBOURS: usize = 16;
/// In fewer points than this, noise cannot be told from a sketch of a wavy shape.
const FEWEST_POINTS: usize = 12;
/// Each round halves the points where they are too dense. No table has enough for this many.
const MAX_ROUNDS: usize = 64;

/// The mean of some consecutive points.
#[derive(Clone, Copy)]
struct Corner {
    at: Point,
    count: f64,
    variance: f64,
}

/// How four points depart from a parabola, across their chord. Uneven spacing does not show in it.
fn wiggle(four: &[Corner]) -> Point {
    let chord = four[3].at - four[0].at;
    let [(b, bow_b), (c, bow_c)] = [four[1], four[2]].map(|corner| {
        let offset = corner.at - four[0].at;
        let along = offset.dot(&chord) / chord.norm_squared();
        (offset - chord * along, (along * (1.0 - along)).abs())
    });
    Some((b * bow_c - c * bow_b) / bow_b.hypot(bow_c)).filter(|own| own.norm().is_finite()).unwrap_or_default()
}

/// The variance of the noise at each corner.
///
/// Along a curve, even a tight coil, each side and each wiggle is like the last. Noise makes it the opposite of the last.
/// The sides show noise that is larger than the spacing, and the wiggles noise that is smaller.
fn variances(corners: &[Corner]) -> Vec<f64> {
    let sides: Vec<Point> = corners.windows(2).map(|pair| pair[1].at - pair[0].at).collect();
    let wiggles: Vec<Point> = corners.windows(4).map(wiggle).collect();
    let (sum, squares) =
        wiggles.iter().fold((0.0, 0.0), |(sum, squares), own| (sum + own.norm(), squares + own.norm_squared()));
    if sum * sum > REGULAR * squares * wiggles.len() as f64 {
        return vec![0.0; corners.len()];
    }
    let products = [sides, wiggles].map(|own| own.windows(2).map(|pair| -pair[0].dot(&pair[1])).collect::<Vec<_>>());
    let near = |i: usize| {
        let mean = |products: &Vec<f64>| {
            let width = products.len().min(2 * NEIGHBOURS);
            products[i.saturating_sub(NEIGHBOURS).min(products.len() - width)..][..width].iter().sum::<f64>()
                / width as f64
        };
        products.iter().map(mean).fold(0.0, f64::max)
    };
    let local: Vec<f64> = (0..corners.len()).map(near).collect();
    // Chance, or a long side nearby, can hide the noise at one place.
    let typical = *local.clone().select_nth_unstable_by(local.len() / 2, f64::total_cmp).1;
    local.into_iter().map(|own| own.max(typical)).collect()
}

/// Joins each pair of neighbours that is too close for its noise.
fn joined(corners: &[Corner]) -> Vec<Corner> {
    let (mut rest, mut fewer) = (corners.iter().copied().peekable(), Vec::new());
    while let Some(a) = rest.next() {
        let is_close = |b: &Corner| (b.at - a.at).norm() <= SIDE_TO_NOISE * (a.variance + b.variance).sqrt();
        fewer.push(rest.next_if(is_close).map_or(a, |b| {
            let (count, share) = (a.count + b.count, b.count / (a.count + b.count));
            let variance = a.variance * (1.0 - share).powi(2) + b.variance * share.powi(2);
            Corner { at: a.at.lerp(&b.at, share), count, variance }
        }));
    }
    fewer
}

/// A side, and the variance of its direction.
pub struct Side {
    pub vector: Point,
    pub variance: f64,
}

/// The sides, at an arbitrary scale, through finite points. There are none if the points are all the same.
pub fn sides(points: &[[f64; 3]]) -> Vec<Side> {
    let scale = points.iter().flatten().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    let mut corners: Vec<Corner> =
        points.iter().map(|&point| Corner { at: Point::from(point) / scale, count: 1.0, variance: 0.0 }).collect();
    corners.dedup_by_key(|corner| corner.at);
    let [first, .., last] = corners[..] else { return Vec::new() };
    for _ in 0..MAX_ROUNDS {
        if corners.len() >= FEWEST_POINTS {
            let found = variances(&corners);
            corners.iter_mut().zip(found).for_each(|(corner, found)| corner.variance = corner.variance.max(found));
        }
        match joined(&corners) {
            fewer if (2..corners.len()).contains(&fewer.len()) => corners = fewer,
            _ => break,
        }
    }
    // A mean lies short of the end of its points.
    for (end, inner, point) in [(0, 1, first.at), (corners.len() - 1, corners.len() - 2, last.at)] {
        let outwards = (corners[end].at - corners[inner].at).try_normalize(0.0).unwrap_or_default();
        let shortfall = (point - corners[end].at).dot(&outwards).max(0.0);
        corners[end].at += outwards * shortfall;
    }
    let side = |pair: &[Corner]| {
        let vector = pair[1].at - pair[0].at;
        (vector.norm() > 0.0)
            .then(|| Side { vector, variance: (pair[0].variance + pair[1].variance) / vector.norm_squared() })
    };
    corners.windows(2).filter_map(side).collect()
}
