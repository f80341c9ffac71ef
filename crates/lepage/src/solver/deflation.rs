//! A proof of stability under loads too heavy for the [bound](super::bound) alone, for a few more products.
//!
//! The bound `b²` is the sum of the squared eigenvalues of `A = P⁻¹ K`, and a few large ones make up most of it. Some
//! steps of Lanczos's method split `A` into a tridiagonal `T`, a coupling `β` and a rest `R`, with
//!
//! ```text
//! |R|² = b² − |T|² − 2 β²
//! ```
//!
//! No eigenvalue of `R` is below `−|R|`, so none of `A` is below the least of `T` bordered by `β` and `−|R|`.

use super::bound::Bound;
use super::curve::blend;
use super::hessian::{Hessian, Motion};
use crate::numerics::table::Table;

const MAX_STEPS: usize = 8;
/// The share of `b²` that is added to the rest, for the error of its quadrature.
const QUADRATURE: f64 = 5e-3;
/// Beyond this, that share alone leaves no proof.
pub const LARGEST_BOUND: f64 = 10.0;
/// A lower bound that is closer to zero would make the solver far more careful than it needs to be.
const USEFUL: f64 = 0.1;

#[derive(Default)]
pub struct Deflation {
    /// Each vector, and its product with the metric.
    basis: [[Table; 2]; MAX_STEPS + 1],
    motion: Motion,
}

/// A little less than the least eigenvalue of `1 + T`, within `[0, 1]`. A row holds its diagonal entry, and the square
/// of the one before that.
fn least(rows: &[[f64; 2]]) -> f64 {
    let is_below_all = |shift: f64| {
        let pivot = |last: f64, [own, square]: &[f64; 2]| Some(1.0 - shift + own - square / last).filter(|&x| x > 0.0);
        rows.iter().try_fold(1.0, pivot).is_some()
    };
    (1..=6).map(|k| 0.5f64.powi(k)).fold(0.0, |low, step| if is_below_all(low + step) { low + step } else { low })
}

impl Deflation {
    /// A positive lower bound on the eigenvalues of `P⁻¹ H`, if one is found. `bound` has just given `b`.
    pub fn prove(&mut self, hessian: Hessian, bound: &Bound, b: f64) -> Option<f64> {
        if b > LARGEST_BOUND {
            return None;
        }
        let (setting, mut rows) = (hessian.setting, [[0.0; 2]; MAX_STEPS + 1]);
        let (mut rest, mut best) = ((1.0 + QUADRATURE) * b * b, 0.0f64);
        self.basis[0][1].reset(hessian.rows(), hessian.n());
        for (number, response) in bound.responses.iter().enumerate() {
            let weight = (1.0 + 0.3 * number as f64) * setting.per_unit[bound.directions[number]].recip();
            blend(setting, 1.0, &mut self.basis[0][1], weight, response);
        }
        for k in 0..=MAX_STEPS {
            let (known, later) = self.basis.split_at_mut(k + 1);
            let [vector, weighted] = &mut known[k];
            hessian.precondition(weighted, vector);
            let square = hessian.dot(vector, weighted);
            if k > 0 {
                rest -= 2.0 * square;
                rows[k] = [-rest.max(QUADRATURE * b * b).sqrt(), square];
                let upper = least(&rows[..k]);
                best = best.max(least(&rows[..=k]));
                if best >= USEFUL.max(0.5 * upper) || upper < USEFUL || k == MAX_STEPS || square < 1e-12 {
                    break;
                }
            }
            let scale = Some(square.sqrt().recip()).filter(|scale| scale.is_normal())?;
            blend(setting, scale, vector, 0.0, weighted);
            blend(setting, scale, weighted, 0.0, vector);
            let next = &mut later[0][1];
            hessian.product(vector, &mut self.motion, next);
            // Against all earlier vectors, so that no eigenvalue is taken out of the rest twice.
            for (j, [vector, weighted]) in known.iter().enumerate().rev() {
                let overlap = hessian.dot(vector, next);
                blend(setting, 1.0, next, -overlap, weighted);
                if j == k {
                    rows[k][0] = overlap - 1.0;
                    rest -= rows[k][0].powi(2);
                }
            }
        }
        (best >= USEFUL).then_some(best)
    }
}
