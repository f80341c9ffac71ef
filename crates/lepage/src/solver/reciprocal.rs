//! The answers to six loads at once, for a rod that the [bound](super::bound) has shown to be stable.
//!
//! The bound has found `H = P + K` in separable form. In coordinates in which `P` is the identity,
//!
//! ```text
//! H x = x + N(s) ∫₀ˢ A x + Aᵀ(s) ∫ₛᴸ Nᵀ x,
//! ```
//!
//! which costs a fraction of a [`Hessian`]'s product, and differs from it only by the error of the mesh. Conjugate
//! gradients run on that. A taut tendon holds its length, `Gᵀ x = C t`, by a projection in which its stretch is one more
//! coordinate, of square `C t²`.

use super::bound::Bound;
use super::hessian::Hessian;
use super::pointwise::factorised;
use crate::numerics::gauss::{FROM_START, TO_END, mean};
use crate::numerics::table::{Table, packed};
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, SimdMask, Wide};
use lepage_expr::vectorise;
use std::array::from_fn;

const MAX_ITERATIONS: usize = 40;

/// One of a kind for each load.
type Six<T = Lanes> = [T; 6];

/// Six changes of the strain, and of each tendon's tension.
#[derive(Default)]
struct Changes {
    strain: Table<Six>,
    tension: Vec<Six<f64>>,
}

/// `H` and `G`, in those coordinates. Rows leave out the strains before the `first`, which are rigid all along.
#[derive(Default)]
struct Operators {
    first: usize,
    /// `D^(-1/2)` of `P = L D Lᵀ`.
    roots: Table,
    /// For one element after another: a row of `A` for each rigid motion, and then a column of `N` for each.
    factors: Table,
    /// For each of those, how many zeros it begins with on every element.
    zeros: Vec<usize>,
    /// For each taut tendon on each element: those two, and a row.
    links: Vec<(usize, usize)>,
    gradients: Table,
}

#[derive(Default)]
pub struct Reciprocal {
    operators: Operators,
    answer: Changes,
    residual: Changes,
    direction: Changes,
    /// For each of the factors: `h` times its product with the direction, and the integral that it takes in `H x`.
    rates: Table<Six>,
    integrals: Table<Six>,
    /// The tensions of the last projection.
    tensions: Vec<Six<f64>>,
    lever: Vec<Lanes>,
}

/// `row · x`.
#[inline(always)]
fn contract<S: Simd>(simd: S, row: &[Lanes], x: &[Six]) -> Six<Wide<S>> {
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
fn add_products<S: Simd>(simd: S, a: &[Six], b: &[Six], sums: &mut Six<Wide<S>>) {
    for (a, b) in a.iter().zip(b) {
        for k in 0..6 {
            sums[k] = a[k].load(simd).mul_add(b[k].load(simd), sums[k]);
        }
    }
}

/// `x ← D^(-1/2) L⁻¹ x`, for momenta whose rows begin at the strain `first`.
#[inline(always)]
fn whiten<S: Simd, const K: usize>(simd: S, l: &[Lanes], first: usize, roots: &[Lanes], x: &mut [[Lanes; K]]) {
    for j in factorised(first + x.len(), l).start - first..x.len() {
        let (own, later) = x.split_at_mut(j + 1);
        for (i, row) in later.iter_mut().enumerate() {
            let factor = -l[packed(first + j + 1 + i, first + j)].load(simd);
            for k in 0..K {
                row[k].store(factor.mul_add(own[j][k].load(simd), row[k].load(simd)));
            }
        }
    }
    for (row, root) in x.iter_mut().zip(roots) {
        for entry in row {
            entry.store(entry.load(simd) * root.load(simd));
        }
    }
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

impl Changes {
    /// `self ← other + share × self`, in the strains.
    fn follow(&mut self, hessian: Hessian, share: Six<f64>, other: &Self) {
        vectorise!(hessian.setting.isa, simd => for (y, x) in self.strain.cells_mut().iter_mut().zip(other.strain.cells()) {
            for k in 0..6 {
                y[k].store(y[k].load(simd).mul_add(share[k], x[k].load(simd)));
            }
        });
    }

    fn square(&self, Hessian { setting, curve, balance, .. }: Hessian) -> Six<f64> {
        let mut total = [0.0; 6];
        vectorise!(setting.isa, simd => for (e, element) in curve.elements.iter().enumerate() {
            let mut sums = [Wide::splat(simd, 0.0); 6];
            add_products(simd, &self.strain[e], &self.strain[e], &mut sums);
            for k in 0..6 {
                total[k] += element.h() * mean(sums[k]);
            }
        });
        for (t, whole) in self.tension.iter().zip(&balance.tendons.wholes) {
            total = from_fn(|k| total[k] + whole.compliance * t[k] * t[k]);
        }
        total
    }
}

impl Reciprocal {
    /// Takes the operators and the loads into the coordinates in which `P` is the identity.
    fn prepare(&mut self, hessian: Hessian, bound: &Bound, loads: &Six<Table>) {
        let (Hessian { setting, curve, balance, .. }, count, n) = (hessian, hessian.count(), hessian.n());
        let Operators { first, roots, factors, zeros, links, gradients } = &mut self.operators;
        *first = (0..count).map(|e| factorised(n, &balance.metric[e]).start).min().unwrap_or(0);
        let (first, motions, taut) = (*first, bound.directions.len(), || balance.tendons.taut_links());
        links.clear();
        links.extend(taut().map(|(link, _)| (link.element, link.tendon)));
        roots.reshape(count, n - first);
        factors.reshape(count * 2 * motions, n - first);
        zeros.clear();
        zeros.resize(2 * motions, n - first);
        self.rates.reshape(count, 2 * motions);
        self.integrals.reshape(count, 2 * motions);
        gradients.reshape(links.len(), n - first);
        self.residual.strain.reshape(count, n - first);
        self.residual.tension.clear();
        self.residual.tension.resize(if links.is_empty() { 0 } else { balance.tendons.wholes.len() }, [0.0; 6]);
        self.lever.resize(n, Lanes::ZERO);
        vectorise!(setting.isa, simd => {
            for e in 0..count {
                let l = &balance.metric[e];
                (first..).zip(&mut roots[e]).for_each(|(i, root)| root.store(l[packed(i, i)].load(simd).sqrt()));
                for k in 0..6 {
                    self.residual.strain[e].iter_mut().zip(&loads[k][e][first..]).for_each(|(row, load)| row[k] = *load);
                }
                whiten(simd, l, first, &roots[e], &mut self.residual.strain[e]);
                for (k, &direction) in bound.directions.iter().enumerate() {
                    self.lever.fill(Lanes::ZERO);
                    curve.lever(setting, e, direction, &mut self.lever);
                    for (j, given) in [(k, &self.lever[..]), (motions + k, &bound.responses[k][e])] {
                        let row = &mut factors[2 * motions * e + j];
                        row.copy_from_slice(&given[first..]);
                        zeros[j] = row[..zeros[j]].iter().take_while(|own| own.load(simd).simd_eq(0.0).all_true()).count();
                        whiten::<_, 1>(simd, l, first, &roots[e], row.as_chunks_mut().0);
                    }
                }
            }
            for (k, (link, gradient)) in taut().enumerate() {
                gradients[k].copy_from_slice(&gradient[first..]);
                whiten::<_, 1>(simd, &balance.metric[link.element], first, &roots[link.element], gradients[k].as_chunks_mut().0);
            }
        });
    }

    /// Finds the integrals of the direction `x`: those of `A x` from the base, and of `Nᵀ x` from the tip.
    /// Returns `∫ x·K x / 2`.
    fn integrate(&mut self, Hessian { setting, curve, .. }: Hessian) -> Six<f64> {
        let Self { operators: Operators { factors, zeros, .. }, direction, rates, integrals, .. } = self;
        let (elements, motions, mut coupling) = (&curve.elements[..], zeros.len() / 2, [0.0; 6]);
        vectorise!(setting.isa, simd => {
            for e in 0..elements.len() {
                for (j, (rate, &skipped)) in rates[e].iter_mut().zip(&*zeros).enumerate() {
                    let sums = contract(simd, &factors[2 * motions * e + j][skipped..], &direction.strain[e][skipped..]);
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
            for k in 0..6 {
                coupling[k] = mean(sums[k]);
            }
        });
        coupling
    }

    /// Moves the answer along the direction, and the residual with it.
    fn step(&mut self, hessian: Hessian, length: Six<f64>) {
        let Self { operators: Operators { factors, zeros, .. }, answer, residual, direction, integrals, .. } = self;
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            let rows = direction.strain[e].iter().zip(&mut answer.strain[e]).zip(&mut residual.strain[e]);
            let factors = &factors.cells()[e * zeros.len() * factors.width()..];
            for (i, ((d, x), r)) in rows.enumerate() {
                let mut product = [Wide::splat(simd, 0.0); 6];
                for k in 0..6 {
                    product[k] = d[k].load(simd);
                    x[k].store(product[k].mul_add(length[k], x[k].load(simd)));
                }
                for (j, (integral, &zeros)) in integrals[e].iter().zip(&*zeros).enumerate() {
                    if i >= zeros {
                        let entry = factors[j * direction.strain.width() + i].load(simd);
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
        residual
            .tension
            .iter_mut()
            .zip(&direction.tension)
            .for_each(|(r, d)| *r = from_fn(|k| r[k] - length[k] * d[k]));
    }

    /// Takes out of the residual what the taut tendons bear, and adds their tensions to the answer.
    fn project(&mut self, Hessian { setting, curve, balance, .. }: Hessian) {
        let (Operators { links, gradients, .. }, tendons, t) = (&self.operators, &balance.tendons, &mut self.tensions);
        if links.is_empty() {
            return;
        }
        t.clear();
        t.extend(
            self.residual.tension.iter().zip(&tendons.wholes).map(|(own, whole)| own.map(|t| -whole.compliance * t)),
        );
        vectorise!(setting.isa, simd => {
            for (row, &(e, tendon)) in links.iter().enumerate() {
                let lengthening = contract(simd, &gradients[row], &self.residual.strain[e]);
                for k in 0..6 {
                    t[tendon][k] += curve.elements[e].h() * mean(lengthening[k]);
                }
            }
            tendons.choice.basis.solve_each(t);
            for (row, &(e, tendon)) in links.iter().enumerate() {
                for (entry, x) in gradients[row].iter().zip(&mut self.residual.strain[e]) {
                    for k in 0..6 {
                        x[k].store(entry.load(simd).mul_add(-t[tendon][k], x[k].load(simd)));
                    }
                }
            }
        });
        for sums in [&mut self.residual.tension, &mut self.answer.tension] {
            sums.iter_mut().zip(&*t).for_each(|(sum, t)| *sum = from_fn(|k| sum[k] + t[k]));
        }
    }

    /// Solves `H x = load` for each load, until the error has fallen by `reduction`. Fails if that takes too long.
    pub fn solve(&mut self, hessian: Hessian, bound: &Bound, loads: &Six<Table>, reduction: f64) -> bool {
        self.prepare(hessian, bound, loads);
        self.answer.strain.reset(hessian.count(), self.residual.strain.width());
        self.answer.tension.clone_from(&self.residual.tension);
        let first = self.residual.square(hessian);
        self.project(hessian);
        let mut square = if self.operators.links.is_empty() { first } else { self.residual.square(hessian) };
        let mut goal = first.map(|x| x * reduction * reduction);
        let (mut travelled, mut of_direction): (Six<f64>, _) = (from_fn(|k| (first[k] - square[k]).max(0.0)), square);
        self.direction.strain.clone_from(&self.residual.strain);
        self.direction.tension.clone_from(&self.residual.tension);
        for _ in 0..MAX_ITERATIONS {
            let (is_done, coupling): (Six<bool>, _) = (from_fn(|k| square[k] <= goal[k]), self.integrate(hessian));
            let length = from_fn(|k| if is_done[k] { 0.0 } else { square[k] / (of_direction[k] + 2.0 * coupling[k]) });
            if !length.iter().all(|length| (0.0..1e4).contains(length)) {
                return false;
            }
            // Under tension the answer is much shorter than the load, and it is the answer that must be accurate.
            travelled = from_fn(|k| travelled[k] + length[k] * length[k] * square[k]);
            goal =
                from_fn(
                    |k| if is_done[k] { f64::MAX } else { first[k].min(16.0 * travelled[k]) * reduction * reduction },
                );
            self.step(hessian, length);
            self.project(hessian);
            let next = self.residual.square(hessian);
            if (0..6).all(|k| next[k] <= goal[k]) {
                self.finish(hessian);
                return true;
            }
            let share = from_fn(|k| if is_done[k] { 0.0 } else { next[k] / square[k] });
            self.direction.follow(hessian, share, &self.residual);
            for (d, r) in self.direction.tension.iter_mut().zip(&self.residual.tension) {
                *d = from_fn(|k| r[k] + share[k] * d[k]);
            }
            (square, of_direction) = (next, from_fn(|k| next[k] + share[k] * share[k] * of_direction[k]));
        }
        false
    }

    /// Takes a plain step, since the norm does not see a strain on a very short element, and goes back to strains.
    fn finish(&mut self, hessian: Hessian) {
        self.answer.follow(hessian, [1.0; 6], &self.residual);
        let Operators { first, roots, .. } = &self.operators;
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            restore(simd, &hessian.balance.metric[e], *first, &roots[e], &mut self.answer.strain[e]);
        });
    }

    /// Writes the strains that answer one load.
    pub fn answer(&self, hessian: Hessian, load: usize, x: &mut Table) {
        x.reshape(hessian.count(), hessian.n());
        vectorise!(hessian.setting.isa, _simd => for e in 0..hessian.count() {
            let (rigid, free) = x[e].split_at_mut(self.operators.first);
            rigid.fill(Lanes::ZERO);
            free.iter_mut().zip(&self.answer.strain[e]).for_each(|(x, own)| *x = own[load]);
        });
    }

    /// The work of each answer against a right side. By reciprocity, it is that of each load on `H⁻¹ right`.
    pub fn work(&self, Hessian { setting, curve, .. }: Hessian, right: &Table) -> Six<f64> {
        let mut work = [0.0; 6];
        vectorise!(setting.isa, simd => for (e, element) in curve.elements.iter().enumerate() {
            let density = contract(simd, &right[e][self.operators.first..], &self.answer.strain[e]);
            for k in 0..6 {
                work[k] += element.h() * mean(density[k]);
            }
        });
        for (tendon, tension) in self.answer.tension.iter().enumerate() {
            let unmet = curve.tension(setting, right, tendon);
            work = from_fn(|k| work[k] + unmet * tension[k]);
        }
        work
    }
}
