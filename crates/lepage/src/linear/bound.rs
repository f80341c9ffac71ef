//! A bound that proves stability under light loads, for the price of a few products.
//!
//! Write `H = P + K`. A change of strain at `σ` moves all beyond it rigidly, by `A(σ) x`, and that changes the residual
//! at `s > σ` by `N(s) A(σ) x`, where the columns of `N` answer rigid motions of the whole rod. `K` is symmetric, so
//! the Hilbert-Schmidt norm `b` of `P^(-1/2) K P^(-1/2)` has
//!
//! ```text
//! b² = 2 ∫ tr( Nᵀ P⁻¹ N  W ) ds,      W(s) = ∫₀ˢ A P⁻¹ Aᵀ dσ.
//! ```
//!
//! Every eigenvalue of `P⁻¹ H` lies within `b` of 1. On a round column, `b` reaches 1 at 70% of Euler's load.

use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::pointwise::{dot, factorised};
use crate::numerics::gauss::{FROM_START, TO_END, integrate, mean};
use crate::numerics::small::{set, zeros};
use crate::numerics::table::{Table, clear, packed, triangle};
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

/// Compiles a kernel for a number of motions and a range of strains: as constants for the turns of a rod and for three tubes,
/// and once for any other.
macro_rules! by_size {
    ($isa:expr, $sizes:expr, $simd:ident, $own:pat => $kernel:expr) => {
        by_size!($isa, $sizes, $simd, $own => $kernel, [(3, 3, 6), (3, 0, 6), (3, 3, 9)])
    };
    ($isa:expr, $sizes:expr, $simd:ident, $own:pat => $kernel:expr, [$($known:tt),*]) => {
        vectorise!($isa, $simd => match $sizes {
            $($known => {
                let $own = $known;
                $kernel
            })*
            $own => $kernel,
        })
    };
}

/// `K` in its separable form, in coordinates in which `P` is the identity.
#[derive(Default)]
pub struct Bound {
    /// The rigid motions that may change the residual, with the row of `A` on one element and the column of `N` for each.
    directions: Vec<usize>,
    levers: Table,
    responses: Vec<Table>,
    /// Those among them that are not idle.
    felt: Vec<usize>,
    /// Rows leave out the strains before this one, which are rigid all along.
    pub first: usize,
    /// `D^(-1/2)` of `P = L D Lᵀ`.
    pub roots: Table,
    /// For one element after another: a row of `A` for each motion that is felt, and then a column of `N` for each.
    pub factors: Table,
    carry: Vec<f64>,
    still: Vec<Lanes>,
    motion: Motion,
}

/// `x ← D^(-1/2) L⁻¹ x`, for momenta whose rows begin at the strain `first`. The factors must be filled in from there on.
#[inline(always)]
fn whiten_filled<S: Simd, const K: usize>(simd: S, l: &[Lanes], first: usize, roots: &[Lanes], x: &mut [[Lanes; K]]) {
    for i in 1..x.len() {
        for k in 0..K {
            let mut entry = x[i][k].load(simd);
            for j in 0..i {
                entry = (-l[packed(first + i, first + j)].load(simd)).mul_add(x[j][k].load(simd), entry);
            }
            x[i][k].store(entry);
        }
    }
    for i in 0..x.len() {
        for k in 0..K {
            x[i][k].store(x[i][k].load(simd) * roots[i].load(simd));
        }
    }
}

/// The same on any element, whose `v` may be rigid.
#[inline(always)]
pub fn whiten<S: Simd, const K: usize>(simd: S, l: &[Lanes], first: usize, roots: &[Lanes], x: &mut [[Lanes; K]]) {
    let (rigid, free) = x.split_at_mut(factorised(first + x.len(), l).start - first);
    rigid.fill([Lanes::ZERO; K]);
    whiten_filled(simd, l, first + rigid.len(), &roots[rigid.len()..], free);
}

impl Bound {
    /// `b`, for a symmetric operator whose `P` is positive definite.
    pub fn evaluate(&mut self, hessian: Hessian) -> f64 {
        self.respond(hessian);
        let (Hessian { setting, curve, linearisation }, count, n) = (hessian, hessian.count(), hessian.n());
        let Self { directions, levers, responses, felt, first, roots, factors, carry: flexibility, .. } = self;
        set(felt, (0..directions.len()).filter(|&k| linearisation.idle >> directions[k] & 1 == 0));
        *first = (0..count).map(|e| factorised(n, &linearisation.metric[e]).start).min().unwrap_or(0);
        roots.reshape(count, n - *first);
        factors.reshape(count * 2 * felt.len(), n - *first);
        zeros(flexibility, triangle(felt.len()));
        let mut square = 0.0;
        for (e, element) in curve.elements.iter().enumerate() {
            felt.iter().for_each(|&k| curve.lever(setting, e, directions[k], &mut levers[k]));
            let (l, width) = (&linearisation.metric[e], n - *first);
            let own = &mut factors.cells_mut()[2 * felt.len() * width * e..][..2 * felt.len() * width];
            let skipped = factorised(n, l).start - *first;
            if skipped > 0 {
                own.fill(Lanes::ZERO);
                roots[e].fill(Lanes::ZERO);
            }
            square += by_size!(setting.isa, (felt.len(), *first + skipped, n), simd, (motions, from, n) => {
                let (l, roots) = (&l[..triangle(n)], &mut roots[e][skipped..][..n - from]);
                for i in from..n {
                    roots[i - from].store(l[packed(i, i)].load(simd).sqrt());
                }
                for k in 0..motions {
                    for (j, given) in [(k, &levers[felt[k]]), (motions + k, &responses[felt[k]][e])] {
                        let row = &mut own[j * width + skipped..][..n - from];
                        row.copy_from_slice(&given[from..n]);
                        whiten_filled::<_, 1>(simd, l, from, roots, row.as_chunks_mut().0);
                    }
                }
                let (row, mut trace) = (|j: usize| &own[j * width + skipped..][..n - from], Wide::splat(simd, 0.0));
                for k in 0..motions {
                    for j in 0..k + 1 {
                        let w = integrate(&FROM_START, element.h(), dot(simd, row(k), row(j)), &mut flexibility[packed(k, j)]);
                        trace += w * dot(simd, row(motions + k), row(motions + j)) * if k == j { 2.0 } else { 4.0 };
                    }
                }
                element.h() * mean(trace)
            });
        }
        square.abs().sqrt()
    }

    /// Finds the columns of `N`.
    fn respond(&mut self, hessian: Hessian) {
        let model = &*hessian.setting.model;
        let matters = |factor: &crate::model::Factor, i: usize| {
            model.coupling >> i & 1 == 1 || factor.kinematics.turns(i - factor.strain.start)
        };
        if self.responses.is_empty() {
            let all =
                model.factors.iter().flat_map(|factor| factor.strain.clone().filter(move |&i| matters(factor, i)));
            self.directions = all.collect();
            self.responses.resize_with(self.directions.len(), Table::default);
            self.levers.reset(self.directions.len(), hessian.n());
            self.still.resize(hessian.n(), Lanes::ZERO);
        }
        let mut k = 0;
        while let Some(&direction) = self.directions.get(k) {
            if hessian.linearisation.idle >> direction & 1 == 1 {
                k += 1;
            } else if hessian.turn_rigidly(model.factor_of(direction), &mut self.responses[k..]) {
                k += 3;
            } else {
                hessian.rigid_product(direction, &self.still, &mut self.motion, &mut self.responses[k]);
                k += 1;
            }
        }
    }

    /// The directions of the rigid motions that change the residual.
    pub fn motions(&self) -> impl ExactSizeIterator<Item = usize> {
        self.felt.iter().map(|&k| self.directions[k])
    }

    /// `out = K x`, in those coordinates: `N(s) ∫₀ˢ A x + Aᵀ(s) ∫ₛᴸ Nᵀ x`.
    pub fn multiply(&mut self, Hessian { setting, curve, .. }: Hessian, x: &Table, out: &mut Table) {
        let (Self { felt, first, factors, carry, .. }, count) = (self, curve.elements.len());
        out.reshape(count, x.width());
        clear(setting.isa, out.cells_mut());
        zeros(carry, 2 * felt.len());
        by_size!(setting.isa, (felt.len(), *first, *first + x.width()), simd, (motions, first, n) => {
            let width = n - first;

            // The two sweeps do not wait for each other.
            for step in 0..count {
                for (e, operator, read, written) in [(step, &FROM_START, 0, motions), (count - 1 - step, &TO_END, motions, 0)] {
                    let own = &factors.cells()[2 * motions * width * e..][..2 * motions * width];
                    let (x, out, h) = (&x[e][..width], &mut out[e][..width], curve.elements[e].h());
                    for k in 0..motions {
                        let integral = integrate(operator, h, dot(simd, &own[(read + k) * width..][..width], x), &mut carry[read + k]);
                        for (out, entry) in out.iter_mut().zip(&own[(written + k) * width..][..width]) {
                            out.store(entry.load(simd).mul_add(integral, out.load(simd)));
                        }
                    }
                }
            }
        });
    }
}
