//! The angle that a tendon turns through, by which friction changes its tension: `dT = −μ T dΘ`.
//!
//! With `w` the tangent of its channel, it turns at the rate `|w × (w' + u × w)| / |w|²`. Where the strain jumps, it has
//! a kink.

use super::Site;
use super::tendon::{channel, channel_change};
use crate::numerics::gauss::{derivative, interpolation, value_at};
use crate::numerics::vector::Vector;
use lepage_expr::simd::{Lanes, Select, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use nalgebra::Vector3;
use std::sync::LazyLock;

/// An angle this small has no direction. Its magnitude then changes alike both ways, and is given no derivative.
const STRAIGHT: f64 = 1e-10;

static ENDS: LazyLock<[Lanes; 2]> = LazyLock::new(|| [0.0, 1.0].map(interpolation));

/// A change of an element: of its strain, of the tendon's coefficients, and of its length relative to itself.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub strain: &'a [Lanes],
    pub coefficients: Option<&'a [Lanes]>,
    pub stretch: f64,
}

/// A vector and its change.
pub type Varied = [Vector3<f64>; 2];

/// A tendon's way through one element, whose length counts as 1.
pub struct Passage {
    /// The rate of turning, and its change.
    pub rate: [Lanes; 2],
    /// `w` at both ends.
    pub ends: [Varied; 2],
    /// An angle that the nodes may miss, because the curvature passes through zero between them and an end.
    pub unseen: f64,
}

fn at(rows: &[Lanes; 3], weights: &Lanes) -> Vector3<f64> {
    Vector3::from_fn(|i, _| value_at(weights, &rows[i]))
}

fn magnitude([x, dx]: Varied) -> [f64; 2] {
    [x.norm(), if x.norm() > STRAIGHT { x.dot(&dx) / x.norm() } else { 0.0 }]
}

pub fn passage(site: Site, h: f64, change: Change) -> Passage {
    let ([mut w, mut dw, mut curvature], mut rate) = ([[Lanes::ZERO; 3]; 3], [Lanes::ZERO; 2]);
    vectorise!(site.isa, simd => {
        let (own, own_change) = (channel(simd, site.strain, site.coefficients), channel_change(simd, site, change.strain, change.coefficients));
        own.store(&mut w);
        own_change.store(&mut dw);
        let slope = Vector::load(simd, &[derivative(&w[0]), derivative(&w[1]), derivative(&w[2])]);
        let slope_change = Vector::load(simd, &[derivative(&dw[0]), derivative(&dw[1]), derivative(&dw[2])]);
        let turn = Vector::load(simd, &site.strain[3..]) * h;
        let turn_change = Vector::load(simd, &change.strain[3..]) * h + turn * change.stretch;
        let (veer, veer_change) = (slope + turn.cross(own), slope_change + turn_change.cross(own) + turn.cross(own_change));
        let inverse = 1.0 / own.dot(own);
        let z = own.cross(veer).times(inverse);
        let dz = (own_change.cross(veer) + own.cross(veer_change) - z.times(own.dot(own_change) * 2.0)).times(inverse);
        let size = z.dot(z).sqrt();
        rate[0].store(size);
        rate[1].store(size.simd_gt(STRAIGHT).select(z.dot(dz) / size, Wide::splat(simd, 0.0)));
        z.store(&mut curvature);
    });
    let ends = *ENDS;
    // The outer nodes are a fiftieth of the length from the ends.
    let unseen = ends.iter().map(|end| 0.02 * (at(&curvature, end).norm() - value_at(end, &rate[0])).abs()).sum();
    Passage { rate, ends: ends.map(|end| [at(&w, &end), at(&dw, &end)]), unseen }
}

/// The angle between two tangents, and its change.
pub fn kink([a, da]: Varied, [b, db]: Varied) -> [f64; 2] {
    let [sin, dsin] = magnitude([a.cross(&b), da.cross(&b) + a.cross(&db)]);
    let (cos, dcos) = (a.dot(&b), da.dot(&b) + a.dot(&db));
    [sin.atan2(cos), (cos * dsin - sin * dcos) / (sin * sin + cos * cos)]
}
