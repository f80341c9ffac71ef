//! The answers to six loads at once, by conjugate gradients on the [separable](super::separable) form of `H`.
//!
//! A taut tendon holds its length, `Gᵀ x = C t`, by a projection in which its stretch is one more coordinate, of square
//! `C t²`.

use super::bound::Bound;
use super::hessian::Hessian;
use super::separable::{Separable, Six, add_products, contract, means};
use crate::numerics::table::Table;
use lepage_expr::simd::{Lanes, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use std::array::from_fn;

const MAX_ITERATIONS: usize = 40;

/// Six changes of the strain, and of each tendon's tension.
#[derive(Default)]
struct Changes {
    strain: Table<Six>,
    tension: Vec<Six<f64>>,
}

#[derive(Default)]
pub struct Reciprocal {
    operator: Separable,
    answer: Changes,
    residual: Changes,
    direction: Changes,
    /// The tensions of the last projection.
    tensions: Vec<Six<f64>>,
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
        let mut total = vectorise!(setting.isa, simd => {
            let mut total = [Wide::splat(simd, 0.0); 6];
            for (e, element) in curve.elements.iter().enumerate() {
                let mut sums = [Wide::splat(simd, 0.0); 6];
                add_products(simd, &self.strain[e], &self.strain[e], &mut sums);
                for k in 0..6 {
                    total[k] = sums[k].mul_add(element.h(), total[k]);
                }
            }
            means(total)
        });
        for (t, whole) in self.tension.iter().zip(&balance.tendons.wholes) {
            total = from_fn(|k| total[k] + whole.compliance * t[k] * t[k]);
        }
        total
    }
}

impl Reciprocal {
    /// Takes out of the residual what the taut tendons bear, and adds their tensions to the answer.
    fn project(&mut self, hessian: Hessian) {
        let (tendons, t) = (&hessian.balance.tendons, &mut self.tensions);
        if self.residual.tension.is_empty() {
            return;
        }
        t.clear();
        t.extend(
            self.residual.tension.iter().zip(&tendons.wholes).map(|(own, whole)| own.map(|t| -whole.compliance * t)),
        );
        self.operator.project(hessian, &mut self.residual.strain, t);
        for sums in [&mut self.residual.tension, &mut self.answer.tension] {
            sums.iter_mut().zip(&*t).for_each(|(sum, t)| *sum = from_fn(|k| sum[k] + t[k]));
        }
    }

    /// Solves `H x = load` for each load, until the error has fallen by `reduction`. Fails if that takes too long.
    pub fn solve(&mut self, hessian: Hessian, bound: &Bound, loads: &Six<Table>, reduction: f64) -> bool {
        let (tendons, is_held) = (&hessian.balance.tendons, !hessian.balance.tendons.taut().is_empty());
        self.operator.prepare(hessian, bound);
        self.operator.take_in(hessian, loads, &mut self.residual.strain);
        self.residual.tension.clear();
        self.residual.tension.resize(if is_held { tendons.wholes.len() } else { 0 }, [0.0; 6]);
        self.answer.strain.reset(hessian.count(), self.residual.strain.width());
        self.answer.tension.clone_from(&self.residual.tension);
        let first = self.residual.square(hessian);
        self.project(hessian);
        let mut square = if is_held { self.residual.square(hessian) } else { first };
        let mut goal = first.map(|x| x * reduction * reduction);
        let (mut travelled, mut of_direction): (Six<f64>, _) = (from_fn(|k| (first[k] - square[k]).max(0.0)), square);
        self.direction.strain.clone_from(&self.residual.strain);
        self.direction.tension.clone_from(&self.residual.tension);
        for _ in 0..MAX_ITERATIONS {
            let is_done: Six<bool> = from_fn(|k| square[k] <= goal[k]);
            let coupling = self.operator.integrate(hessian, &self.direction.strain);
            let length = from_fn(|k| if is_done[k] { 0.0 } else { square[k] / (of_direction[k] + 2.0 * coupling[k]) });
            if !length.iter().all(|length| (0.0..1e4).contains(length)) {
                return false;
            }
            // Under tension the answer is much shorter than the load, and it is the answer that must be accurate.
            travelled = from_fn(|k| travelled[k] + length[k] * length[k] * square[k]);
            let wanted = |k: usize| first[k].min(16.0 * travelled[k]) * reduction * reduction;
            goal = from_fn(|k| if is_done[k] { f64::MAX } else { wanted(k) });
            self.operator.step(
                hessian,
                length,
                &self.direction.strain,
                [&mut self.answer.strain, &mut self.residual.strain],
            );
            for (r, d) in self.residual.tension.iter_mut().zip(&self.direction.tension) {
                *r = from_fn(|k| r[k] - length[k] * d[k]);
            }
            self.project(hessian);
            let next = self.residual.square(hessian);
            let share = from_fn(|k| if is_done[k] { 0.0 } else { next[k] / square[k] });
            self.direction.follow(hessian, share, &self.residual);
            // A last step of unit length needs no product. It leaves of the square about what it would have left this time.
            let left = |k: usize| if is_done[k] { 0.0 } else { (share[k] + (1.0 - length[k]).powi(2)).min(1.0) };
            if (0..6).all(|k| left(k) * next[k] <= goal[k]) {
                self.answer.follow(hessian, [1.0; 6], &self.direction);
                self.operator.give_back(hessian, &mut self.answer.strain);
                return true;
            }
            for (d, r) in self.direction.tension.iter_mut().zip(&self.residual.tension) {
                *d = from_fn(|k| r[k] + share[k] * d[k]);
            }
            (square, of_direction) = (next, from_fn(|k| next[k] + share[k] * share[k] * of_direction[k]));
        }
        false
    }

    /// Writes the strains that answer a combination of the loads.
    pub fn blend(&self, hessian: Hessian, shares: Six<f64>, x: &mut Table) {
        x.reshape(hessian.count(), hessian.n());
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            let (rigid, free) = x[e].split_at_mut(self.operator.first);
            rigid.fill(Lanes::ZERO);
            for (x, own) in free.iter_mut().zip(&self.answer.strain[e]) {
                let mut sum = Wide::splat(simd, 0.0);
                for k in 0..6 {
                    sum = own[k].load(simd).mul_add(shares[k], sum);
                }
                x.store(sum);
            }
        });
    }

    /// The work of each answer against a right side. By reciprocity, it is that of each load on `H⁻¹ right`.
    pub fn work(&self, Hessian { setting, curve, .. }: Hessian, right: &Table) -> Six<f64> {
        let mut work = vectorise!(setting.isa, simd => {
            let mut sums = [Wide::splat(simd, 0.0); 6];
            for (e, element) in curve.elements.iter().enumerate() {
                let density = contract(simd, &right[e][self.operator.first..], &self.answer.strain[e]);
                for k in 0..6 {
                    sums[k] = density[k].mul_add(element.h(), sums[k]);
                }
            }
            means(sums)
        });
        for (tendon, tension) in self.answer.tension.iter().enumerate() {
            let unmet = curve.tension(setting, right, tendon);
            work = from_fn(|k| work[k] + unmet * tension[k]);
        }
        work
    }
}
