//! The angle that a tendon turns through, by which friction changes its tension: `dT = −μ T dΘ`.
//!
//! With `w` the tangent of its channel, it turns at the rate `|w × (w' + u × w)| / |w|²`. Where the strain jumps, it has
//! a kink. Where its curvature passes through zero, that rate has a corner.

use super::Site;
use super::tendon::{channel, channel_change};
use crate::numerics::gauss::{NODES, SPECTRUM, derivative, interpolation, value_at, weighted};
use crate::numerics::vector::Vector;
use lepage_expr::simd::{LANES, Lanes, Select, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use nalgebra::Vector3;
use std::sync::LazyLock;

/// An angle this small has no direction. Its magnitude then changes alike both ways, and is given no derivative.
const STRAIGHT: f64 = 1e-10;
/// The round-off in an element's angle, per unit of the channel's slope against the rod, which is differentiated.
const NOISE: f64 = 3e-13;
/// How far beyond an element an inflection still counts as on its end.
const OVERHANG: f64 = 1e-3;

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
    /// What the nodes may miss, because the curvature comes near zero between them and an end: an angle, and the share of
    /// the element's change of angle.
    pub unseen: [f64; 2],
    /// The curvature, as a vector.
    curvature: [Lanes; 3],
    straight: f64,
}

fn at(rows: &[Lanes; 3], weights: &Lanes) -> Vector3<f64> {
    Vector3::from_fn(|i, _| value_at(weights, &rows[i]))
}

fn magnitude([x, dx]: Varied) -> [f64; 2] {
    [x.norm(), if x.norm() > STRAIGHT { x.dot(&dx) / x.norm() } else { 0.0 }]
}

/// The way through an element of length `h`, on a rod of this `length`.
pub fn passage(site: Site, [h, length]: [f64; 2], change: Change) -> Passage {
    let ([mut w, mut dw, mut curvature], mut rate) = ([[Lanes::ZERO; 3]; 3], [Lanes::ZERO; 2]);
    let straight = vectorise!(site.isa, simd => {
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
        let straight = STRAIGHT * h / length + NOISE * (w[0].0[0].abs() + w[1].0[0].abs());
        rate[0].store(size);
        rate[1].store(size.simd_gt(straight).select(z.dot(dz) / size, Wide::splat(simd, 0.0)));
        z.store(&mut curvature);
        straight
    });
    let (ends, most) = (*ENDS, rate[0].0.into_iter().fold(0.0, f64::max));
    let (noise, mut unseen) = (straight - 0.99 * STRAIGHT * h / length, [0.0; 2]);
    for end in &ends {
        let size = at(&curvature, end).norm();
        let mismatch = (size - value_at(end, &rate[0])).abs();
        // The outer nodes are a fiftieth of the length from the ends.
        unseen[0] += 0.02 * mismatch;
        if most > straight && mismatch > noise {
            // Away from a corner, the quadrature's error is about the square of the polynomial's.
            unseen[1] += mismatch / most * (30.0 * mismatch / size).min(1.0);
        }
    }
    Passage { rate, ends: ends.map(|end| [at(&w, &end), at(&dw, &end)]), unseen, curvature, straight }
}

impl Passage {
    /// The places where the curvature turns over. Each comes with how sharply it can be placed: the width over which the
    /// corner is rounded, out of a plane, and the error of the curvature's polynomial.
    pub fn inflections(&self) -> impl Iterator<Item = [f64; 2]> {
        let sample = |x: f64| (x, at(&self.curvature, &interpolation(x)));
        let samples: [_; LANES + 2] = std::array::from_fn(|i| match i {
            0 => sample(-OVERHANG),
            1..=LANES => sample(NODES.0[i - 1]),
            _ => sample(1.0 + OVERHANG),
        });
        let last_degree = Lanes(SPECTRUM.map(|column| column.0[LANES - 1]));
        let error = Vector3::from_fn(|i, _| weighted(&last_degree, &self.curvature[i]));
        (0..=LANES).filter_map(move |i| {
            let ((from, before), (to, after)) = (samples[i], samples[i + 1]);
            let slope = (after - before) / (to - from);
            if before.dot(&after) >= 0.0 || slope.norm() <= self.straight {
                return None;
            }
            let (mut low, mut high) = (from, to);
            for _ in 0..45 {
                let middle = 0.5 * (low + high);
                *(if sample(middle).1.dot(&slope) < 0.0 { &mut low } else { &mut high }) = middle;
            }
            Some([low, (sample(low).1.norm() + error.norm()) / slope.norm()])
        })
    }
}

/// The angle between two tangents, and its change.
pub fn kink([a, da]: Varied, [b, db]: Varied) -> [f64; 2] {
    let [sin, dsin] = magnitude([a.cross(&b), da.cross(&b) + a.cross(&db)]);
    let (cos, dcos) = (a.dot(&b), da.dot(&b) + a.dot(&db));
    [sin.atan2(cos), (cos * dsin - sin * dcos) / (sin * sin + cos * cos)]
}
