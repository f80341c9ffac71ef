//! Link, twist and writhe.

use super::sample::configuration;
use crate::kinematics::spatial::POSITION;
use crate::system::System;
use nalgebra::{Complex, Vector3};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// How a rod winds, in turns.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Topology {
    /// Twist plus writhe. On a closed ring it cannot change unless the rod passes through itself. Shear blurs it by
    /// about its angle.
    pub link: f64,
    /// `∫ u3 ds / 2π`.
    pub twist: f64,
    /// Gauss's double integral over the centreline, which is not closed up if the rod is open. Good to about 1e-5, unless
    /// the rod comes within a thousandth of its length of itself.
    pub writhe: f64,
}

/// A volume between unit vectors that is round-off.
const COPLANAR: f64 = 1e-13;

/// The writhe of a polygon: each pair of sides adds the solid angle under which they see each other.
pub fn writhe(points: &[Vector3<f64>]) -> f64 {
    // Half the solid angle of a spherical triangle is the argument of this.
    let triangle = |a: &Vector3<f64>, b: &Vector3<f64>, c: &Vector3<f64>| {
        Complex::new(1.0 + a.dot(b) + b.dot(c) + c.dot(a), a.dot(&b.cross(c)))
    };
    let nearest = 1e-7 * (points[1] - points[0]).norm();
    let seen_from = |i: usize| points[i + 1..].iter().map(|point| (point - points[i]).try_normalize(nearest)).collect();
    let (mut near, mut sum): (Vec<_>, _) = (seen_from(0), 0.0);
    for i in 1..points.len() - 1 {
        let far: Vec<_> = seen_from(i);
        for pair in near[1..].windows(2).zip(far.windows(2)) {
            if let ([Some(a), Some(b)], [Some(d), Some(c)]) = pair {
                let both = triangle(a, d, c) * triangle(a, c, b);
                // Sides that cross in one plane pass neither over nor under each other.
                sum += if both.im.abs() > COPLANAR { 2.0 * both.arg() } else { 0.0 };
            }
        }
        near = far;
    }
    sum / TAU
}

pub fn of(system: &System) -> Topology {
    let (curve, length) = (&system.curve, system.setting.length);
    let twist = curve.twist() / TAU;
    let sides = (32 * curve.elements.len()).clamp(512, 4096);
    let point = |i: usize| {
        Vector3::from_column_slice(&configuration(system, length * i as f64 / sides as f64)[POSITION..][..3])
    };
    let fine: Vec<Vector3<f64>> = (0..=sides).map(point).collect();
    // A polygon errs as the square of its side.
    let writhe = (4.0 * writhe(&fine) - writhe(&fine.iter().copied().step_by(2).collect::<Vec<_>>())) / 3.0;
    Topology { link: twist + writhe, twist, writhe }
}
