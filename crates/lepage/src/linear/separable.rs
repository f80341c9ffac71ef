//! `H` in the separable form that the [bound](super::bound) has found, applied to six changes of the strain at once.
//!
//! In coordinates in which `P` is the identity,
//!
//! ```text
//! H x = x + N(s) ∫₀ˢ A x + Aᵀ(s) ∫ₛᴸ Nᵀ x.
//! ```
//!
//! That costs a fraction of a [`Hessian`]'s product, and differs from it only by the error of the mesh.

use super::bound::{Bound, whiten};
use crate::discrete::border::Border;
use crate::discrete::hessian::Hessian;
use crate::discrete::pointwise::{dot, factorised};
use crate::discrete::unknowns::Unknowns;
use crate::numerics::gauss::{FROM_START, TO_END, mean};
use crate::numerics::principal::Principal;
use crate::numerics::small;
use crate::numerics::table::{Table, packed};
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, SimdMask, Wide};
use lepage_expr::vectorise;

/// One of a kind for each load.
pub type Six<T = Lanes> = [T; 6];

#[derive(Default)]
pub struct Separable {
    /// For each row of `A` and column of `N`, how many zeros it begins with on every element.
    zeros: Vec<usize>,
    /// For each of those: `h` times its product with `x`, and the integral that it takes in `H x`.
    rates: Table<Six>,
    integrals: Table<Six>,
    pub border: Border,
    /// The rows `G` of its links, and `Gᵀ G + D` with its factors.
    gradients: Table,
    gram: Vec<f64>,
    projection: Principal,
}

/// `row · x`.
#[inline(always)]
pub fn contract<S: Simd>(simd: S, row: &[Lanes], x: &[Six]) -> Six<Wide<S>> {
    let mut sums = [Wide::splat(simd, 0.0); 6];
    for (entry, x) in row.iter().zip(x) {
        for k in 0..6 {
            sums[k] = entry.load(simd).mul_add(x[k].load(simd), sums[k]);
        }
    }
    sums
}

/// `sums += a · b`, load by load.
#[inline(always)]
pub fn add_products<S: Simd>(simd: S, a: &[Six], b: &[Six], sums: &mut Six<Wide<S>>) {
    for (a, b) in a.iter().zip(b) {
        for k in 0..6 {
            sums[k] = a[k].load(simd).mul_add(b[k].load(simd), sums[k]);
        }
    }
}

#[inline(always)]
pub fn means<S: Simd>([a, b, c, d, e, f]: Six<Wide<S>>) -> Six<f64> {
    [mean(a), mean(b), mean(c), mean(d), mean(e), mean(f)]
}

/// `x ← L⁻ᵀ D^(-1/2) x`: back to strains.
#[inline(always)]
fn restore<S: Simd>(simd: S, l: &[Lanes], first: usize, roots: &[Lanes], x: &mut [Six]) {
    for i in (factorised(first + x.len(), l).start - first..x.len()).rev() {
        let (own, later) = x.split_at_mut(i + 1);
        for entry in &mut own[i] {
            entry.store(entry.load(simd) * roots[i].load(simd));
        }
        for (j, row) in later.iter().enumerate() {
            let factor = -l[packed(first + i + 1 + j, first + i)].load(simd);
            for k in 0..6 {
                own[i][k].store(factor.mul_add(row[k].load(simd), own[i][k].load(simd)));
            }
        }
    }
}

impl Separable {
    /// Takes the operators from a bound that was evaluated at the present state, and from the border, which must have
    /// been filled.
    pub fn prepare(&mut self, hessian: Hessian, bound: &Bound) {
        let (Hessian { setting, curve, linearisation }, count) = (hessian, hessian.count());
        let Self { zeros, rates, integrals, border, gradients, gram, projection } = self;
        let (&Bound { first, ref roots, ref factors, .. }, border) = (bound, &border.parts[0]);
        let (motions, links, lines) = (bound.motions().len(), &border.links, border.lines.len());
        small::zeros(gram, lines * lines);
        gradients.reshape(links.len(), roots.width());
        zeros.clear();
        zeros.resize(2 * motions, roots.width());
        rates.reshape(count, 2 * motions);
        integrals.reshape(count, 2 * motions);
        vectorise!(setting.isa, simd => {
            for e in 0..count {
                for (j, zeros) in zeros.iter_mut().enumerate() {
                    let row = &factors[2 * motions * e + j][..*zeros];
                    *zeros = row.iter().take_while(|own| own.load(simd).simd_eq(0.0).all_true()).count();
                }
            }
            for (k, link) in links.iter().enumerate() {
                let (l, row) = (&linearisation.metric[link.element], &mut gradients[k]);
                row.copy_from_slice(&border.gradients[k][first..]);
                whiten::<_, 1>(simd, l, first, &roots[link.element], row.as_chunks_mut().0);
                for (j, other) in links[..=k].iter().enumerate().rev().take_while(|own| own.1.element == link.element) {
                    let product = curve.elements[link.element].h() * mean(dot(simd, &gradients[j], &gradients[k]));
                    gram[link.line * lines + other.line] += product;
                    gram[other.line * lines + link.line] += f64::from(j < k) * product;
                }
            }
        });
        border.compliance.iter().for_each(|&(i, j, entry)| gram[i * lines + j] += entry);
        projection.clear(lines);
        (0..lines).for_each(|line| _ = projection.push(gram, line, |pivot| pivot > 0.0));
    }

    /// Takes six momenta into the coordinates in which `P` is the identity.
    pub fn take_in(hessian: Hessian, bound: &Bound, momenta: &Six<Unknowns>, r: &mut Table<Six>) {
        r.reshape(hessian.count(), bound.roots.width());
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            for k in 0..6 {
                r[e].iter_mut().zip(&momenta[k].strain[e][bound.first..]).for_each(|(row, momentum)| row[k] = *momentum);
            }
            whiten(simd, &hessian.linearisation.metric[e], bound.first, &bound.roots[e], &mut r[e]);
        });
    }

    /// Takes six changes out of those coordinates, back to strains.
    pub fn give_back(hessian: Hessian, bound: &Bound, x: &mut Table<Six>) {
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            restore(simd, &hessian.linearisation.metric[e], bound.first, &bound.roots[e], &mut x[e]);
        });
    }

    /// Finds the integrals of `x`: those of `A x` from the base, and of `Nᵀ x` from the tip.
    /// Returns `∫ x·K x / 2`.
    pub fn integrate(
        &mut self,
        Hessian { setting, curve, .. }: Hessian,
        Bound { factors, .. }: &Bound,
        x: &Table<Six>,
    ) -> Six<f64> {
        let Self { zeros, rates, integrals, .. } = self;
        let (elements, motions) = (&curve.elements[..], zeros.len() / 2);
        vectorise!(setting.isa, simd => {
            for e in 0..elements.len() {
                for (j, (rate, &skipped)) in rates[e].iter_mut().zip(&*zeros).enumerate() {
                    let sums = contract(simd, &factors[2 * motions * e + j][skipped..], &x[e][skipped..]);
                    for k in 0..6 {
                        rate[k].store(sums[k] * elements[e].h());
                    }
                }
            }
            for j in 0..2 * motions {
                let (mut carry, is_outward) = ([0.0; 6], j < motions);
                let (operator, partner) = if is_outward { (&FROM_START, j + motions) } else { (&TO_END, j - motions) };
                for step in 0..elements.len() {
                    let e = if is_outward { step } else { elements.len() - 1 - step };
                    let (rate, mut sums) = (&rates[e][j], [Wide::splat(simd, 0.0); 6]);
                    for k in 0..6 {
                        sums[k] = Wide::splat(simd, carry[k]);
                    }
                    for (node, column) in operator.iter().enumerate() {
                        for k in 0..6 {
                            sums[k] = column.load(simd).mul_add(rate[k].0[node], sums[k]);
                        }
                    }
                    for (integral, sum) in integrals[e][partner].iter_mut().zip(sums) {
                        integral.store(sum);
                    }
                    if step + 1 < elements.len() {
                        for k in 0..6 {
                            carry[k] += mean(rate[k].load(simd));
                        }
                    }
                }
            }
            let mut sums = [Wide::splat(simd, 0.0); 6];
            for e in 0..elements.len() {
                add_products(simd, &rates[e][..motions], &integrals[e], &mut sums);
            }
            means(sums)
        })
    }

    /// `x += length d` and `r −= length H d`, for the `d` that was last integrated.
    pub fn step(
        &self,
        hessian: Hessian,
        Bound { factors, .. }: &Bound,
        length: Six<f64>,
        d: &Table<Six>,
        [x, r]: [&mut Table<Six>; 2],
    ) {
        let Self { zeros, integrals, .. } = self;
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            let rows = d[e].iter().zip(&mut x[e]).zip(&mut r[e]);
            let (width, factors) = (factors.width(), &factors.cells()[e * zeros.len() * factors.width()..]);
            for (i, ((d, x), r)) in rows.enumerate() {
                let mut product = [Wide::splat(simd, 0.0); 6];
                for k in 0..6 {
                    product[k] = d[k].load(simd);
                    x[k].store(product[k].mul_add(length[k], x[k].load(simd)));
                }
                for (j, (integral, &zeros)) in integrals[e].iter().zip(&*zeros).enumerate() {
                    if i >= zeros {
                        let entry = factors[j * width + i].load(simd);
                        for k in 0..6 {
                            product[k] = entry.mul_add(integral[k].load(simd), product[k]);
                        }
                    }
                }
                for k in 0..6 {
                    r[k].store(product[k].mul_add(-length[k], r[k].load(simd)));
                }
            }
        });
    }

    /// `t ← (Gᵀ G + D)⁻¹ (t + Gᵀ r)`, and then `r −= G t`.
    pub fn project(&self, Hessian { setting, curve, .. }: Hessian, r: &mut Table<Six>, t: &mut [Six<f64>]) {
        let (links, gradients) =
            (self.border.parts[0].links.iter().map(|link| (link.element, link.line)), &self.gradients);
        vectorise!(setting.isa, simd => {
            for (row, (e, line)) in links.clone().enumerate() {
                let density = contract(simd, &gradients[row], &r[e]);
                for k in 0..6 {
                    t[line][k] += curve.elements[e].h() * mean(density[k]);
                }
            }
            self.projection.solve_each(t);
            for (row, (e, line)) in links.clone().enumerate() {
                for (entry, x) in gradients[row].iter().zip(&mut r[e]) {
                    for k in 0..6 {
                        x[k].store(entry.load(simd).mul_add(-t[line][k], x[k].load(simd)));
                    }
                }
            }
        });
    }
}
