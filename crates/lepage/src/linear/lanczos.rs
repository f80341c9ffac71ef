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
use super::ladder::Ladder;
use crate::discrete::hessian::Hessian;
use crate::discrete::pointwise::dot;
use crate::numerics::gauss::mean;
use crate::numerics::table::Table;
use crate::thresholds::stability::*;
use lepage_expr::simd::{Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

#[derive(Default)]
pub struct Lanczos {
    /// In the coordinates of the bound, and not scaled.
    basis: [Table; MAX_LANCZOS_STEPS + 1],
}

#[inline(always)]
fn product<S: Simd>(simd: S, hessian: Hessian, a: &Table, b: &Table) -> f64 {
    let mut total = Wide::splat(simd, 0.0);
    for (e, element) in hessian.curve.elements.iter().enumerate() {
        total = dot(simd, &a[e], &b[e]).mul_add(element.h(), total);
    }
    mean(total)
}

impl Lanczos {
    /// A positive lower bound on the eigenvalues of `P⁻¹ H`, if one is found. `bound` has just given `b`.
    pub fn prove(&mut self, hessian: Hessian, bound: &mut Bound, b: f64) -> Option<f64> {
        if b > LARGEST_BOUND {
            return None;
        }
        let mut squares = [0.0; MAX_LANCZOS_STEPS + 1];
        squares[0] = Some(self.start(hessian, bound)).filter(|own| own.is_normal())?;
        // The last pivot of `1 + T`, less each rung.
        let (mut pivots, mut coupling) = (Ladder::all(1.0), 0.0);
        let (mut rest, mut best) = ((1.0 + QUADRATURE) * b * b, 0.0f64);
        for k in 0..MAX_LANCZOS_STEPS {
            let diagonal = self.step(hessian, bound, &mut squares[..k + 2]);
            let next = |pivots: &Ladder, diagonal: f64, coupling: f64| {
                pivots.map(|rung, last| if last > 0.0 { 1.0 - rung + diagonal - coupling / last } else { last })
            };
            pivots = next(&pivots, diagonal, coupling);
            coupling = squares[k + 1] / squares[k];
            rest -= diagonal * diagonal + 2.0 * coupling;
            let bordered = next(&pivots, -rest.max(QUADRATURE * b * b).sqrt(), coupling);
            let Some(upper) = pivots.highest(|pivot| pivot > 0.0) else { break };
            best = best.max(bordered.highest(|pivot| pivot > 0.0).unwrap_or(0.0));
            if best >= SHARP_BOUND * upper || coupling < INVARIANT {
                break;
            }
        }
        (best > 0.0).then_some(best)
    }

    /// Makes the first vector a sum of the columns of `N`. Returns its square.
    fn start(&mut self, hessian: Hessian, bound: &Bound) -> f64 {
        let (first, motions) = (&mut self.basis[0], bound.motions().len());
        first.reset(hessian.count(), bound.factors.width());
        vectorise!(hessian.setting.isa, simd => {
            for (k, direction) in bound.motions().enumerate() {
                let weight = (1.0 + UNEQUAL * k as f64) / hessian.setting.per_unit[direction];
                for e in 0..hessian.count() {
                    for (sum, own) in first[e].iter_mut().zip(&bound.factors[(2 * e + 1) * motions + k]) {
                        sum.store(own.load(simd).mul_add(weight, sum.load(simd)));
                    }
                }
            }
            product(simd, hessian, first, first)
        })
    }

    /// Adds a vector, and writes its square as the last of `squares`. Returns the diagonal entry of the one before.
    fn step(&mut self, hessian: Hessian, bound: &mut Bound, squares: &mut [f64]) -> f64 {
        let count = squares.len() - 1;
        let (known, later) = self.basis.split_at_mut(count);
        let next = &mut later[0];
        bound.multiply(hessian, &known[count - 1], next);
        vectorise!(hessian.setting.isa, simd => {
            // Against all earlier vectors, so that no eigenvalue is taken out of the rest twice.
            let mut shares = [0.0; MAX_LANCZOS_STEPS];
            for (j, other) in known.iter().enumerate() {
                shares[j] = product(simd, hessian, other, next) / squares[j];
            }
            for (other, &share) in known.iter().zip(&shares) {
                for (own, other) in next.cells_mut().iter_mut().zip(other.cells()) {
                    own.store(other.load(simd).mul_add(-share, own.load(simd)));
                }
            }
            squares[count] = product(simd, hessian, next, next);
            shares[count - 1]
        })
    }
}
