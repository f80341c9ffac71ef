//! The answers to six loads at once, by conjugate gradients on the [separable](super::separable) form of `H`.
//!
//! The border's equations, `Gᵀ x = D t`, are held by a projection in which each multiplier `t` is one more coordinate, of
//! square `D t²`. They must be integrals of the strain, and `D` diagonal.

use super::Operator;
use super::bound::Bound;
use super::separable::{Separable, Six, add_products, contract, means};
use crate::discrete::border::Carried;
use crate::discrete::hessian::Hessian;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::small::zeros;
use crate::numerics::table::Table;
use crate::thresholds::linear::{LONGEST_STEP, MAX_PRODUCTS, SHORT_ANSWER};
use lepage_expr::simd::{Lanes, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use std::array::from_fn;

/// Six changes of the strain, and of each multiplier.
#[derive(Default)]
struct Changes {
    strain: Table<Six>,
    multipliers: Vec<Six<f64>>,
}

#[derive(Default)]
pub struct Reciprocal {
    operator: Separable,
    /// The rows of the changes leave out the strains before this one.
    first: usize,
    answer: Changes,
    residual: Changes,
    direction: Changes,
    /// The multipliers of the last projection.
    projected: Vec<Six<f64>>,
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

    fn square(&self, Hessian { setting, curve, .. }: Hessian, border: &Carried) -> Six<f64> {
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
        for &(line, _, compliance) in &border.compliance {
            total = from_fn(|k| total[k] + compliance * self.multipliers[line][k].powi(2));
        }
        total
    }
}

impl Reciprocal {
    /// Takes out of the residual what the multipliers bear, and adds them to the answer.
    fn project(&mut self, hessian: Hessian) {
        let t = &mut self.projected;
        if self.residual.multipliers.is_empty() {
            return;
        }
        zeros(t, self.residual.multipliers.len());
        for &(line, _, compliance) in &self.operator.border.parts[0].compliance {
            t[line] = self.residual.multipliers[line].map(|own| -compliance * own);
        }
        self.operator.project(hessian, &mut self.residual.strain, t);
        for sums in [&mut self.residual.multipliers, &mut self.answer.multipliers] {
            sums.iter_mut().zip(&*t).for_each(|(sum, t)| *sum = from_fn(|k| sum[k] + t[k]));
        }
    }

    /// Solves `H x = load` for each load, until the error has fallen by `reduction`. Fails if that takes too long.
    pub fn solve(&mut self, whole: &impl Operator, bound: &Bound, loads: &Six<Unknowns>, reduction: f64) -> bool {
        whole.fill_border(&mut self.operator.border);
        let (hessian, lines) = (whole.hessian(), self.operator.border.parts[0].lines.len());
        self.operator.prepare(hessian, bound);
        self.first = bound.first;
        Separable::take_in(hessian, bound, loads, &mut self.residual.strain);
        zeros(&mut self.residual.multipliers, lines);
        self.answer.strain.reset(hessian.count(), self.residual.strain.width());
        self.answer.multipliers.clone_from(&self.residual.multipliers);
        let first = self.residual.square(hessian, &self.operator.border.parts[0]);
        self.project(hessian);
        let mut square = if lines > 0 { self.residual.square(hessian, &self.operator.border.parts[0]) } else { first };
        let mut goal = first.map(|x| x * reduction * reduction);
        let (mut travelled, mut of_direction): (Six<f64>, _) = (from_fn(|k| (first[k] - square[k]).max(0.0)), square);
        self.direction.strain.clone_from(&self.residual.strain);
        self.direction.multipliers.clone_from(&self.residual.multipliers);
        for _ in 0..MAX_PRODUCTS[0] {
            let is_done: Six<bool> = from_fn(|k| square[k] <= goal[k]);
            let coupling = self.operator.integrate(hessian, bound, &self.direction.strain);
            let length = from_fn(|k| if is_done[k] { 0.0 } else { square[k] / (of_direction[k] + 2.0 * coupling[k]) });
            if !length.iter().all(|length| (0.0..LONGEST_STEP).contains(length)) {
                return false;
            }
            travelled = from_fn(|k| travelled[k] + length[k] * length[k] * square[k]);
            let wanted = |k: usize| first[k].min(SHORT_ANSWER * travelled[k]) * reduction * reduction;
            goal = from_fn(|k| if is_done[k] { f64::MAX } else { wanted(k) });
            self.operator.step(
                hessian,
                bound,
                length,
                &self.direction.strain,
                [&mut self.answer.strain, &mut self.residual.strain],
            );
            for (r, d) in self.residual.multipliers.iter_mut().zip(&self.direction.multipliers) {
                *r = from_fn(|k| r[k] - length[k] * d[k]);
            }
            self.project(hessian);
            let next = self.residual.square(hessian, &self.operator.border.parts[0]);
            let share = from_fn(|k| if is_done[k] { 0.0 } else { next[k] / square[k] });
            self.direction.follow(hessian, share, &self.residual);
            // A last step of unit length needs no product. It leaves of the square about what it would have left this time.
            let left = |k: usize| if is_done[k] { 0.0 } else { (share[k] + (1.0 - length[k]).powi(2)).min(1.0) };
            if (0..6).all(|k| left(k) * next[k] <= goal[k]) {
                self.answer.follow(hessian, [1.0; 6], &self.direction);
                Separable::give_back(hessian, bound, &mut self.answer.strain);
                return true;
            }
            for (d, r) in self.direction.multipliers.iter_mut().zip(&self.residual.multipliers) {
                *d = from_fn(|k| r[k] + share[k] * d[k]);
            }
            square = next;
            of_direction = from_fn(|k| next[k] + share[k] * share[k] * of_direction[k]);
        }
        false
    }

    /// Writes the strains that answer a combination of the loads.
    pub fn combine(&self, hessian: Hessian, shares: Six<f64>, x: &mut Unknowns) {
        hessian.space().shape(x);
        vectorise!(hessian.setting.isa, simd => for e in 0..hessian.count() {
            let (rigid, free) = x.strain[e].split_at_mut(self.first);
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
    pub fn work(&self, Hessian { setting, curve, .. }: Hessian, right: &Unknowns) -> Six<f64> {
        let mut work = vectorise!(setting.isa, simd => {
            let mut sums = [Wide::splat(simd, 0.0); 6];
            for (e, element) in curve.elements.iter().enumerate() {
                let density = contract(simd, &right.strain[e][self.first..], &self.answer.strain[e]);
                for k in 0..6 {
                    sums[k] = density[k].mul_add(element.h(), sums[k]);
                }
            }
            means(sums)
        });
        for (line, multiplier) in self.operator.border.parts[0].lines.iter().zip(&self.answer.multipliers) {
            work = from_fn(|k| work[k] + line.unknown().map_or(0.0, |own| right.border[own]) * multiplier[k]);
        }
        work
    }
}
