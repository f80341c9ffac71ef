//! Link, twist and writhe.

use super::sample::configuration;
use crate::kinematics::spatial::POSITION;
use crate::system::System;
use nalgebra::Vector3;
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
    /// Gauss's double integral over the centreline, which is not closed up if the rod is open. Good to about 1e-5.
    pub writhe: f64,
}

/// The writhe of a polygon: each pair of sides adds the solid angle under which they see each other.
pub fn writhe(points: &[Vector3<f64>]) -> f64 {
    let triangle = |a: Vector3<f64>, b: Vector3<f64>, c: Vector3<f64>| {
        2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
    };
    let pair = |i: usize, j: usize| {
        let corners = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j)]
            .map(|(a, b)| (points[b] - points[a]).try_normalize(1e-7 * (points[1] - points[0]).norm()));
        let [Some(a), Some(b), Some(c), Some(d)] = corners else { return 0.0 };
        triangle(a, d, c) + triangle(a, c, b)
    };
    (0..points.len() - 1)
        .flat_map(|i| (i + 2..points.len() - 1).map(move |j| (i, j)))
        .map(|(i, j)| pair(i, j))
        .sum::<f64>()
        / TAU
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
