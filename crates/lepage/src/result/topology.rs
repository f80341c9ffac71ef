//! Link, twist and writhe.

use super::sample::configuration;
use crate::discrete::mesh::Element;
use crate::kinematics::spatial::position;
use crate::numerics::writhe::writhe;
use crate::system::System;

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
    /// Gauss's double integral over the centreline, which is not closed up if the rod is open. Good to about 1e-6 for each
    /// turn of the rod, unless that comes within 1e-5 of its length of itself.
    pub writhe: f64,
}

/// The polygon has at least so many sides on each element, and in all.
const SIDES: [usize; 2] = [32, 1024];

pub fn of(system: &System) -> Topology {
    let (curve, length) = (&system.curve, system.setting.length);
    let sides = |own: &Element| own.parts(SIDES[0].max(2 * (own.h() / length * SIDES[1] as f64 / 2.0).ceil() as usize));
    let corners = curve.elements.iter().flat_map(sides).map(|side| side.start).chain([length]);
    let fine: Vec<_> = corners.map(|s| position(&configuration(system, 0, s))).collect();
    let coarse: Vec<_> = fine.iter().copied().step_by(2).collect();
    // A polygon errs as the square of its side. Where the rod nearly touches itself, the coarse one may be off by a crossing.
    let (writhe, twist) = (writhe(&fine), curve.twist() / TAU);
    let change = writhe - self::writhe(&coarse);
    let writhe = writhe + (change - 2.0 * (change / 2.0).round()) / 3.0;
    Topology { link: twist + writhe, twist, writhe }
}
