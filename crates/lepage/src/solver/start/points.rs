//! The strain of a smooth curve through points.

use super::{STEPS, base_orientation, polygon, refuse};
use crate::discrete::setting::Setting;
use crate::error::Result;
use crate::system::Guess;
use crate::thresholds::start::{GUESS_ELEMENTS, SAMPLES_PER_ELEMENT};
use nalgebra::{Matrix3, Rotation3, Vector3};

/// The curvature is averaged over this share of the length to either side, or less if that would change the shape.
const WIDEST_AVERAGE: f64 = 0.03;
/// It spans this share of the mean side at least. Finer detail is the noise of points that happen to lie close together.
const NARROWEST_AVERAGE: f64 = 0.2;
/// The averaging may turn the tangent by about as much as the noise has, and by this many radians besides.
const HARMLESS_TURN: f64 = 0.01;
/// Steps to either side within the average, and for each radian that the curve turns: about an element for a right angle.
const STEPS_PER_AVERAGE: f64 = 4.0;
const STEPS_PER_RADIAN: f64 = 10.0;
/// The finest mesh of a guess holds no more.
const MAX_STEPS: usize = GUESS_ELEMENTS[1] * SAMPLES_PER_ELEMENT;

/// The integral of the curvature, in a frame that follows a polygon without twist. Each corner is spread over the sides
/// that meet there.
struct Bending {
    /// Fractions of the length: the base, the middle of each side, and the tip.
    places: Vec<f64>,
    values: Vec<Vector3<f64>>,
}

impl Bending {
    /// Beyond the ends it is mirrored, so that an average keeps the directions there.
    fn at(&self, x: f64) -> Vector3<f64> {
        let inside = |x: f64| {
            let after = self.places.partition_point(|&place| place < x).clamp(1, self.places.len() - 1);
            let (from, to) = (self.places[after - 1], self.places[after]);
            self.values[after - 1].lerp(&self.values[after], ((x - from) / (to - from)).min(1.0))
        };
        let end = x.clamp(0.0, 1.0);
        if end == x { inside(x) } else { 2.0 * inside(end) - inside(2.0 * end - x) }
    }

    /// The root mean square of the angle by which an average over `reach` to either side turns the tangent.
    fn change(&self, reach: f64) -> f64 {
        let square = |pair: &[f64]| {
            let mean =
                (-4..4).map(|k| self.at(pair[1] + reach * (f64::from(k) + 0.5) / 4.0)).sum::<Vector3<f64>>() / 8.0;
            (mean - self.at(pair[1])).norm_squared() * (pair[1] - pair[0])
        };
        self.places.windows(2).map(square).sum::<f64>().sqrt()
    }

    fn curvature(&self, x: f64, reach: f64) -> Vector3<f64> {
        (self.at(x + reach) - self.at(x - reach)) / (2.0 * reach)
    }
}

/// A guess without twist, and its frames at the base and the tip.
pub fn guess(setting: &Setting, points: &[[f64; 3]], base_turns: bool) -> Result<(Guess, [Matrix3<f64>; 2])> {
    if !points.iter().flatten().all(|x| x.is_finite()) {
        return refuse("the start is not finite everywhere");
    }
    let sides = polygon::sides(points);
    if sides.is_empty() {
        return refuse("a start needs two different points at least");
    }
    let (total, mut frame) = (sides.iter().map(|side| side.vector.norm()).sum::<f64>(), base_orientation(setting, 0));
    let (mut bent, mut travelled, mut variance, mut base) = (Vector3::zeros(), 0.0, 0.0, vec![0.0; 6]);
    let mut bending = Bending { places: vec![0.0], values: vec![bent] };
    for (number, side) in sides.iter().enumerate() {
        let (ahead, share) = (frame.tr_mul(&side.vector), side.vector.norm() / total);
        let turn =
            Vector3::z().cross(&ahead).try_normalize(0.0).unwrap_or(Vector3::y()) * ahead.xy().norm().atan2(ahead.z);
        if number == 0 && base_turns {
            base[3..].copy_from_slice((frame * turn).as_slice());
        } else {
            bent += turn;
        }
        bending.places.push(travelled + share / 2.0);
        bending.values.push(bent);
        (frame, travelled, variance) =
            (frame * Rotation3::new(turn), travelled + share, variance + share * side.variance);
    }
    bending.places.push(1.0);
    bending.values.push(bent);

    let (mut reach, least) =
        (WIDEST_AVERAGE, (NARROWEST_AVERAGE / sides.len() as f64).max(STEPS_PER_AVERAGE / MAX_STEPS as f64));
    while reach > 2.0 * least && bending.change(reach) > variance.sqrt() + HARMLESS_TURN {
        reach /= 2.0;
    }
    let at_steps =
        |steps: usize| (0..=steps).map(move |i| i as f64 / steps as f64).map(|x| bending.curvature(x, reach));
    let fewest = STEPS.max((STEPS_PER_AVERAGE / reach) as usize);
    let turning = at_steps(fewest).map(|curvature| curvature.norm()).sum::<f64>() / fewest as f64;
    let steps = fewest.max((STEPS_PER_RADIAN * turning) as usize).min(MAX_STEPS);
    let first = Rotation3::new(Vector3::from_column_slice(&base[3..])) * base_orientation(setting, 0);
    let strain = at_steps(steps).map(|own| (own / setting.length).as_slice().to_vec()).collect();
    Ok((Guess { strain, base }, [first, frame]))
}
