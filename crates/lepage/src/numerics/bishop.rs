//! The curvature of a curve in a frame that follows it without twist (Bishop's), as polynomials in the arc length.

use super::gauss::{WEIGHTS, nodes_of, weighted};
use super::smoothing::Spline;
use lepage_expr::simd::{LANES, Lanes};
use nalgebra::{Matrix3, Rotation3, SMatrix, Vector3, Vector4};
use std::f64::consts::PI;

/// The most that the velocity changes along one polynomial, relatively: that is then good to about 1e-9.
const CHANGE: f64 = 0.4;
/// A span that needs more has a cusp.
const MAX_PARTS: f64 = 64.0;
/// Runge-Kutta steps from one node to the next.
const STEPS: usize = 4;
/// So near to −z, noise would choose the short way. The frame is then turned about y first.
const DOWNWARD: f64 = PI / 180.0;

pub struct Bishop {
    /// The frame at the start: the lab's axes, turned the short way onto the tangent.
    pub frame: Matrix3<f64>,
    /// The arc lengths at which the polynomials start, and then the whole length.
    pub knots: Vec<f64>,
    /// For `u1` and for `u2`: a row of coefficients for each power of the distance from the last knot.
    pub curvature: [Vec<Vec<f64>>; 2],
}

/// The first two derivatives of a curve.
struct Motion(Spline, Spline);

impl Motion {
    /// The tangent, its rate along the arc length, and the speed.
    fn at(&self, t: f64) -> (Vector3<f64>, Vector3<f64>, f64) {
        let (velocity, acceleration) = (self.0.at(t), self.1.at(t));
        let (tangent, speed) = (velocity.normalize(), velocity.norm());
        (tangent, (acceleration - tangent * tangent.dot(&acceleration)) / (speed * speed), speed)
    }

    /// Carries `d1`, and the parameter after it, along a length.
    fn advance(&self, mut state: Vector4<f64>, length: f64) -> Vector4<f64> {
        let rate = |state: Vector4<f64>| {
            let (tangent, bending, speed) = self.at(state.w);
            (tangent * -bending.dot(&state.xyz())).push(speed.recip())
        };
        let h = length / STEPS as f64;
        for _ in 0..STEPS {
            let a = rate(state);
            let b = rate(state + a * (h / 2.0));
            let c = rate(state + b * (h / 2.0));
            state += (a + 2.0 * (b + c) + rate(state + c * h)) * (h / 6.0);
        }
        state
    }
}

/// `∫ f` over a stretch.
fn integral(from: f64, width: f64, f: impl Fn(f64) -> f64) -> f64 {
    width * weighted(&WEIGHTS, &Lanes(nodes_of(from, width).0.map(f)))
}

impl Bishop {
    /// Of a curve between two of its parameters. Fails with the parameter of a cusp.
    pub fn of(curve: &Spline, [from, to]: [f64; 2]) -> Result<Self, f64> {
        let motion = Motion(curve.derivative(), curve.derivative().derivative());
        let tangent = motion.at(from).0;
        let first = Rotation3::new(Vector3::y() * PI * f64::from(tangent.z < -DOWNWARD.cos()));
        let axis = (first * Vector3::z()).cross(&tangent);
        let angle = axis.norm().atan2((first * Vector3::z()).dot(&tangent));
        let frame = (Rotation3::new(axis.try_normalize(0.0).unwrap_or_default() * angle) * first).into_inner();
        let mut own = Self { frame, knots: vec![0.0], curvature: [(); 2].map(|()| vec![Vec::new(); LANES]) };
        let nodes = nodes_of(0.0, 1.0).0;
        let powers = SMatrix::<f64, LANES, LANES>::from_fn(|i, k| nodes[i].powi(k as i32)).lu();
        let inner = curve.breaks().iter().copied().filter(|&t| from < t && t < to);
        let (ends, mut d1): (Vec<f64>, _) =
            ([from].into_iter().chain(inner).chain([to]).collect(), frame * Vector3::x());
        for span in ends.windows(2) {
            let change = integral(span[0], span[1] - span[0], |t| motion.1.at(t).norm() / motion.0.at(t).norm());
            let parts = Some((change / CHANGE).floor() + 1.0)
                .filter(|parts| (1.0..=MAX_PARTS).contains(parts))
                .ok_or(span[0])?;
            let width = (span[1] - span[0]) / parts;
            for start in (0..parts as usize).map(|part| span[0] + width * part as f64) {
                let (length, mut state, mut reached) =
                    (integral(start, width, |t| motion.at(t).2), d1.push(start), 0.0);
                let mut values = SMatrix::<f64, LANES, 2>::zeros();
                for (i, node) in nodes.into_iter().enumerate() {
                    state = motion.advance(state, (node - std::mem::replace(&mut reached, node)) * length);
                    let (tangent, bending, _) = motion.at(state.w);
                    (values[(i, 0)], values[(i, 1)]) =
                        (-bending.dot(&tangent.cross(&state.xyz())), bending.dot(&state.xyz()));
                }
                d1 = motion.advance(state, (1.0 - reached) * length).xyz();
                // A curve that runs straight back has no curvature to show it.
                let is_onward = motion.at(start).0.dot(&motion.at(start + width).0) > 0.0 && length > 0.0;
                let coefficients =
                    powers.solve(&values).filter(|own| is_onward && own.sum().is_finite()).ok_or(start)?;
                for (i, k) in (0..2).flat_map(|i| (0..LANES).map(move |k| (i, k))) {
                    own.curvature[i][k].push(coefficients[(k, i)] / length.powi(k as i32));
                }
                own.knots.push(own.knots[own.knots.len() - 1] + length);
            }
        }
        Ok(own)
    }
}
