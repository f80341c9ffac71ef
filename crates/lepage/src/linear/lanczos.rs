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
use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::unknowns::Unknowns;
use crate::numerics::table::pairwise;
use crate::thresholds::stability::*;

#[derive(Default)]
pub struct Lanczos {
    /// Each vector, and its product with the metric.
    basis: [[Unknowns; 2]; MAX_LANCZOS_STEPS + 1],
    motion: Motion,
}

/// A little less than the least eigenvalue of `1 + T`, within `[0, 1]`. A row holds its diagonal entry, and the square
/// of the one before that.
fn least(rows: &[[f64; 2]]) -> f64 {
    let is_below_all = |shift: f64| {
        let pivot = |last: f64, [own, square]: &[f64; 2]| Some(1.0 - shift + own - square / last).filter(|&x| x > 0.0);
        rows.iter().try_fold(1.0, pivot).is_some()
    };
    (1..=BISECTIONS)
        .map(|k| 0.5f64.powi(k))
        .fold(0.0, |low, step| if is_below_all(low + step) { low + step } else { low })
}

impl Lanczos {
    /// A positive lower bound on the eigenvalues of `P⁻¹ H`, if one is found. `bound` has just given `b`.
    pub fn prove(&mut self, hessian: Hessian, bound: &Bound, b: f64) -> Option<f64> {
        if b > LARGEST_BOUND {
            return None;
        }
        let (setting, mut rows) = (hessian.setting, [[0.0; 2]; MAX_LANCZOS_STEPS + 1]);
        let (mut rest, mut best) = ((1.0 + QUADRATURE) * b * b, 0.0f64);
        let space = hessian.space();
        space.zero(&mut self.basis[0][1]);
        self.motion.prepare(hessian.count(), hessian.n());
        for (number, response) in bound.responses.iter().enumerate() {
            let weight = (1.0 + UNEQUAL * number as f64) * setting.per_unit[bound.directions[number]].recip();
            let cells = self.basis[0][1].strain.cells_mut().iter_mut().zip(response.cells());
            cells.for_each(|(sum, own)| *sum = pairwise(sum, own, |sum, own| sum + weight * own));
        }
        for k in 0..=MAX_LANCZOS_STEPS {
            let (known, later) = self.basis.split_at_mut(k + 1);
            let [vector, weighted] = &mut known[k];
            hessian.precondition(weighted, vector);
            let square = space.dot(vector, weighted);
            if k > 0 {
                rest -= 2.0 * square;
                rows[k] = [-rest.max(QUADRATURE * b * b).sqrt(), square];
                let upper = least(&rows[..k]);
                best = best.max(least(&rows[..=k]));
                if best >= USEFUL_BOUND.max(SHARP_BOUND * upper)
                    || upper < USEFUL_BOUND
                    || k == MAX_LANCZOS_STEPS
                    || square < INVARIANT
                {
                    break;
                }
            }
            let scale = Some(square.sqrt().recip()).filter(|scale| scale.is_normal())?;
            space.scale(scale, vector);
            space.scale(scale, weighted);
            let next = &mut later[0][1];
            next.clone_from(weighted);
            hessian.add_product(&vector.strain, &mut self.motion, &mut next.strain);
            // Against all earlier vectors, so that no eigenvalue is taken out of the rest twice.
            for (j, [vector, weighted]) in known.iter().enumerate().rev() {
                let overlap = space.dot(vector, next);
                space.add(next, -overlap, weighted);
                if j == k {
                    rows[k][0] = overlap - 1.0;
                    rest -= rows[k][0].powi(2);
                }
            }
        }
        (best >= USEFUL_BOUND).then_some(best)
    }
}
