//! The angle that a tendon turns through, by which friction changes its tension: `dT = −μ T dΘ`.
//!
//! With `w` the tangent of its channel, it turns at the rate `|w × (w' + u × w)| / |w|²`. Where the strain jumps, it has
//! a kink. Where its curvature passes through zero, that rate has a corner.

use super::Site;
use super::tendon::{channel, channel_change};
use crate::numerics::gauss::{
    DERIVATIVE, FROM_START, NODES, SPECTRUM, apply_each, integrate, interpolation, value_at, weighted,
};
use crate::numerics::vector::Vector;
use lepage_expr::simd::{LANES, Lanes, Select, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use nalgebra::Vector3;

/// An angle this small has no direction. Its magnitude then changes alike both ways, and is given no derivative.
const STRAIGHT: f64 = 1e-10;
/// The round-off in an element's angle, per unit of the channel's slope against the rod, which is differentiated.
const NOISE: f64 = 3e-13;
/// How far beyond an element an inflection still counts as on its end.
const OVERHANG: f64 = 1e-3;

static ENDS: [Lanes; 2] = [interpolation(0.0), interpolation(1.0)];

/// A change of an element: of its strain, of the tendon's coefficients, and of its length relative to itself.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub strain: &'a [Lanes],
    pub coefficients: Option<&'a [Lanes]>,
    pub stretch: f64,
}

/// How the angle changes on one element: the gradients of the rate of turning by `w`, by its slope and by the rod's own turn,
/// and those of the kinks at its two ends by `w` there.
#[derive(Clone, Copy, Default)]
pub struct Turning {
    rate: [[Lanes; 3]; 3],
    pub kinks: [Vector3<f64>; 2],
}

/// A tendon's way through one element, whose length counts as 1.
pub struct Passage {
    /// The rate of turning.
    pub rate: Lanes,
    pub turning: Turning,
    /// `w` at both ends.
    pub ends: [Vector3<f64>; 2],
    /// What the nodes may miss, because the curvature comes near zero between them and an end: an angle, and the share of
    /// the element's change of angle.
    pub unseen: [f64; 2],
    pub bend: Bend,
}

/// The curvature of a channel on one element, as a vector, and the size below which it is straight.
#[derive(Clone, Copy)]
pub struct Bend {
    curvature: [Lanes; 3],
    straight: f64,
}

fn at(rows: &[Lanes; 3], weights: &Lanes) -> Vector3<f64> {
    Vector3::from_fn(|i, _| value_at(weights, &rows[i]))
}

/// The values of a polynomial at both ends. Relative to one node, so that a constant stays exact.
#[inline(always)]
fn at_ends<S: Simd>(simd: S, values: &Lanes) -> [f64; 2] {
    let (first, rest) = (values.0[0], values.load(simd) - values.0[0]);
    [first + (rest * ENDS[0].load(simd)).reduce_sum(), first + (rest * ENDS[1].load(simd)).reduce_sum()]
}

#[inline(always)]
fn vectors_at_ends<S: Simd>(simd: S, rows: &[Lanes; 3]) -> [Vector3<f64>; 2] {
    let [x, y, z] = [at_ends(simd, &rows[0]), at_ends(simd, &rows[1]), at_ends(simd, &rows[2])];
    [Vector3::new(x[0], y[0], z[0]), Vector3::new(x[1], y[1], z[1])]
}

/// Relative to one node, so that a constant has none.
#[inline(always)]
fn slope<S: Simd>(simd: S, of: Vector<S>) -> Vector<S> {
    let mut rows = [Lanes::ZERO; 3];
    of.store(&mut rows);
    Vector(apply_each(&DERIVATIVE, (of - Vector::splat(simd, &[rows[0].0[0], rows[1].0[0], rows[2].0[0]])).0))
}

/// The way through an element of length `h`, on a rod of this `length`.
pub fn passage(site: Site, [h, length]: [f64; 2]) -> Passage {
    let ([mut w, mut curvature], mut rate, mut turning) = ([[Lanes::ZERO; 3]; 2], Lanes::ZERO, Turning::default());
    let (straight, ends, bends, rates) = vectorise!(site.isa, simd => {
        let (own, turn) = (channel(simd, site.strain, site.coefficients), Vector::load(simd, &site.strain[3..]) * h);
        own.store(&mut w);
        let (veer, inverse) = (slope(simd, own) + turn.cross(own), 1.0 / own.dot(own));
        let z = own.cross(veer).times(inverse);
        let size = z.dot(z).sqrt();
        let straight = STRAIGHT * h / length + NOISE * (w[0].0[0].abs() + w[1].0[0].abs());
        let scale = size.simd_gt(straight).select(inverse / size, Wide::splat(simd, 0.0));
        let (axis, by_veer) = (z.times(scale), z.times(scale).cross(own));
        (veer.cross(axis) + by_veer.cross(turn) - own.times(scale * size * size * 2.0)).store(&mut turning.rate[0]);
        by_veer.store(&mut turning.rate[1]);
        own.cross(by_veer).store(&mut turning.rate[2]);
        rate.store(size);
        z.store(&mut curvature);
        (straight, vectors_at_ends(simd, &w), vectors_at_ends(simd, &curvature), at_ends(simd, &rate))
    });
    let most = rate.0.into_iter().fold(0.0, f64::max);
    let (noise, mut unseen) = (straight - 0.99 * STRAIGHT * h / length, [0.0; 2]);
    for (size, rate) in bends.map(|own| own.norm()).into_iter().zip(rates) {
        let mismatch = (size - rate).abs();
        // The outer nodes are a fiftieth of the length from the ends.
        unseen[0] += 0.02 * mismatch;
        if most > straight && mismatch > noise {
            // Away from a corner, the quadrature's error is about the square of the polynomial's.
            unseen[1] += mismatch / most * (30.0 * mismatch / size).min(1.0);
        }
    }
    Passage { rate, turning, ends, unseen, bend: Bend { curvature, straight } }
}

impl Turning {
    /// The change of the angle at the nodes of an element of length `h`. That at its start, `carry`, moves on to its end.
    #[inline(always)]
    pub fn change<S: Simd>(&self, simd: S, site: Site, h: f64, change: Change, carry: &mut f64) -> Wide<S> {
        let dw = channel_change(simd, site, change.strain, change.coefficients);
        let turn =
            (Vector::load(simd, &change.strain[3..]) + Vector::load(simd, &site.strain[3..]) * change.stretch) * h;
        let [by_tangent, by_slope, by_turn] = &self.rate;
        let rate = Vector::load(simd, by_tangent).dot(dw)
            + Vector::load(simd, by_slope).dot(slope(simd, dw))
            + Vector::load(simd, by_turn).dot(turn);
        *carry += (Vector::splat(simd, self.kinks[0].as_slice()).dot(dw) * ENDS[0].load(simd)).reduce_sum();
        let at_nodes = integrate(&FROM_START, 1.0, rate, carry);
        *carry += (Vector::splat(simd, self.kinks[1].as_slice()).dot(dw) * ENDS[1].load(simd)).reduce_sum();
        at_nodes
    }
}

impl Bend {
    /// The places where the curvature turns over. Each comes with how sharply it can be placed: the width over which the
    /// corner is rounded, out of a plane, and the error of the curvature's polynomial.
    pub fn inflections(&self) -> impl Iterator<Item = [f64; 2]> {
        let sample = |x: f64| (x, at(&self.curvature, &interpolation(x)));
        let samples: [_; LANES + 2] = std::array::from_fn(|i| match i {
            0 => sample(-OVERHANG),
            1..=LANES => (NODES.0[i - 1], Vector3::from_fn(|k, _| self.curvature[k].0[i - 1])),
            _ => sample(1.0 + OVERHANG),
        });

        (0..=LANES).filter_map(move |i| {
            let ((from, before), (to, after)) = (samples[i], samples[i + 1]);
            let slope = || (after - before) / (to - from);
            let slope = (before.dot(&after) < 0.0).then(slope).filter(|own| own.norm() > self.straight)?;
            let (mut low, mut high) = (from, to);
            for _ in 0..45 {
                let middle = 0.5 * (low + high);
                *(if sample(middle).1.dot(&slope) < 0.0 { &mut low } else { &mut high }) = middle;
            }
            let last_degree = Lanes(SPECTRUM.map(|column| column.0[LANES - 1]));
            let error = Vector3::from_fn(|i, _| weighted(&last_degree, &self.curvature[i]));
            Some([low, (sample(low).1.norm() + error.norm()) / slope.norm()])
        })
    }
}

/// The angle between two tangents, and its gradients by them.
pub fn kink(a: Vector3<f64>, b: Vector3<f64>) -> (f64, [Vector3<f64>; 2]) {
    let (normal, cos) = (a.cross(&b), a.dot(&b));
    let sin = normal.norm();
    if sin <= STRAIGHT && cos > 0.0 {
        return (sin / cos, [Vector3::zeros(); 2]);
    }
    let (axis, square) = (normal * (cos / sin.max(STRAIGHT)), sin * sin + cos * cos);
    (sin.atan2(cos), [(b.cross(&axis) - b * sin) / square, (axis.cross(&a) - a * sin) / square])
}
