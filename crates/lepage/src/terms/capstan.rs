//! The angle that a tendon turns through, by which friction changes its tension: `dT = −μ T dΘ`.
//!
//! With `w` the tangent of its channel, it turns at the rate `|w × (w' + u × w)| / |w|²`. Where the strain jumps, it has
//! a kink.

use super::Site;
use super::tendon::{channel, channel_change};
use crate::numerics::gauss::{derivative, interpolation, value_at};
use crate::numerics::vector::Vector;
use lepage_expr::simd::{LANES, Lanes};
use lepage_expr::vectorise;
use nalgebra::Vector3;

/// An angle this small has no direction. Its magnitude then changes alike both ways, and is given no derivative.
const STRAIGHT: f64 = 1e-10;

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
    let (mut w, mut dw) = ([Lanes::ZERO; 3], [Lanes::ZERO; 3]);
    vectorise!(site.isa, simd => {
        channel(simd, site.strain, site.coefficients).store(&mut w);
        Vector::store(channel_change(simd, site, change.strain, change.coefficients), &mut dw);
    });
    let (slope, slope_change) = (w.each_ref().map(derivative), dw.each_ref().map(derivative));
    let (mut rate, mut curvature) = ([Lanes::ZERO; 2], [Lanes::ZERO; 3]);
    for lane in 0..LANES {
        let [w, dw, slope, slope_change, u, du] =
            [&w[..], &dw, &slope, &slope_change, &site.strain[3..], &change.strain[3..]]
                .map(|rows| Vector3::from_fn(|i, _| rows[i].0[lane]));
        let (turn, turn_change) = (u * h, (du + u * change.stretch) * h);
        let (veer, veer_change) = (slope + turn.cross(&w), slope_change + turn_change.cross(&w) + turn.cross(&dw));
        let z = w.cross(&veer) / w.norm_squared();
        let dz = (dw.cross(&veer) + w.cross(&veer_change) - z * (2.0 * w.dot(&dw))) / w.norm_squared();
        [rate[0].0[lane], rate[1].0[lane]] = magnitude([z, dz]);
        (0..3).for_each(|i| curvature[i].0[lane] = z[i]);
    }
    let ends = [0.0, 1.0].map(interpolation);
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
