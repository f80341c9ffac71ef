//! The direct solver with held ends: a small dense system for the base's motion `y` and the tip's multipliers `μ`.
//!
//! The elimination runs with a spring on the tip, so that the parts beyond each knot are stable whenever the whole is.
//! The spring changes neither the solution nor the inertia: by Haynsworth's formula, the index is the number of negative
//! pivots of the elimination and of the dense system, less one for each multiplier.

use super::border::{MOTION, MULTIPLIER, Numbers, motion};
use super::direct::{Direct, Symmetry};
use super::hessian::Hessian;
use crate::numerics::small::{Lu, dot, negative_eigenvalues, reset};
use crate::numerics::table::Table;
use arrayvec::ArrayVec;
use lepage_lie::Matrix;

/// The spring's stiffness, in units of energy. Nothing simple is a multiple of it, so no resonance of a part is likely.
const SPRING: f64 = 271.828;
/// A compliance that leaves equations that repeat each other without a multiplier.
const SLACK: f64 = 1e-15;

/// The dense system's unknowns or equations: those of the base, and then those of the tip.
type Unknowns = ArrayVec<f64, { 2 * crate::statement::MAX_DIMENSION }>;

#[derive(Default)]
pub struct Border {
    system: Matrix,
    factors: Lu,
    /// The freedoms, scaled to a unit of energy, by columns.
    motions: Matrix,
    /// The equations that have a multiplier, scaled likewise, by columns.
    gradients: Matrix,
    spring: f64,
    work: Table,
    of_tip: Lu,
    scratch: [Matrix; 2],
}

/// `A x`.
fn times(matrix: &Matrix, x: &[f64]) -> Numbers {
    matrix.row_iter().map(|row| dot(row, x)).collect()
}

impl Border {
    fn sizes(&self) -> (usize, usize) {
        (self.motions.ncols(), self.gradients.ncols())
    }

    /// The system's negative eigenvalues. It is taken in two blocks, whose sizes may differ by more than the precision.
    fn negative(&mut self) -> Option<usize> {
        let ((free, held), system, [of_base, work]) = (self.sizes(), &self.system, &mut self.scratch);
        let of_tip = |i: usize, j: usize| system[(free + i, free + j)];
        self.of_tip.factorise(if free > 0 { held } else { 0 }, of_tip);
        reset(of_base, free, free);
        for j in 0..free {
            let mut held: Numbers = system.column(j).iter().skip(free).copied().collect();
            self.of_tip.solve(&mut held);
            (0..free).for_each(|i| of_base[(i, j)] = system[(i, j)] - dot(system.row(i).iter().skip(free), &held));
        }
        let is_regular = of_base.iter().all(|entry| entry.is_finite());
        is_regular.then(|| {
            negative_eigenvalues(held, of_tip, work) + negative_eigenvalues(free, |i, j| of_base[(i, j)], work)
        })
    }
}

impl Direct {
    /// Starts the elimination: `V = −J − ρ Cᵀ C` at the tip.
    pub fn hold_tip(&mut self, hessian: &Hessian) {
        let (reaction, penalty, n) = (&hessian.balance.reaction, hessian.setting.tip_penalty, hessian.n());
        self.border.spring = if penalty > 0.0 { penalty } else { SPRING * hessian.balance.unit };
        for (at, (entry, own)) in self.tail.iter_mut().zip(&reaction.stiffness).enumerate() {
            *entry =
                -own - self.border.spring * reaction.gradient.column(at % n).dot(&reaction.gradient.column(at / n));
        }
    }

    /// One sweep, for given values of the dense system's unknowns. Returns the left sides of its equations.
    fn answer(&mut self, hessian: Hessian, right: Option<&Table>, unknowns: &[f64], x: &mut Table) -> Unknowns {
        let (n, (of_base, of_tip)) = (hessian.n(), unknowns.split_at(self.border.sizes().0));
        let (base, pull) = (times(&self.border.motions, of_base), times(&self.border.gradients, of_tip));
        let mut unbalanced = base.clone();
        self.sweep(hessian, right, Some((&base, &pull, &mut unbalanced)), x);
        for (i, unbalanced) in unbalanced.iter_mut().enumerate() {
            *unbalanced -= dot(self.tail.iter().skip(i).step_by(n), &base);
            if hessian.setting.pieces[0].coupled_end {
                *unbalanced += dot(&hessian.balance.point_stiffness[0][i * n..], &base);
            }
        }
        x[hessian.count()].iter_mut().zip(&base).for_each(|(row, motion)| row.0[MOTION] = *motion);
        let (tip, emptied) = (&self.motion.ends[hessian.count() - 1], &hessian.setting.supports.emptied);
        let at_base =
            self.border.motions.column_iter().zip(of_base).map(|(own, y)| dot(own, &unbalanced) + y * hessian.shift);
        let at_tip = self.border.gradients.column_iter().enumerate().map(|(k, own)| {
            let idle: f64 = emptied.iter().map(|weights| weights[k] * dot(weights, of_tip)).sum();
            dot(own, tip) - of_tip[k] * SLACK - idle / (SPRING + hessian.shift)
        });
        at_base.chain(at_tip).collect()
    }

    /// Factorises the dense system, and completes the count that the elimination began.
    pub fn factorise_border(&mut self, hessian: Hessian, symmetry: Symmetry, negative: usize) -> Option<usize> {
        let (setting, n, root) = (hessian.setting, hessian.n(), hessian.balance.unit.sqrt());
        let (freedoms, gradient) = (&setting.supports.freedoms, &hessian.balance.reaction.gradient);
        // Under a penalty the multipliers stay as they are.
        let (free, held) = (freedoms.len(), if setting.tip_penalty > 0.0 { 0 } else { gradient.nrows() });
        let Border { motions, gradients, system, .. } = &mut self.border;
        reset(motions, n, free);
        reset(gradients, n, held);
        reset(system, free + held, free + held);
        for i in 0..n {
            for (j, freedom) in freedoms.iter().enumerate().filter(|(_, freedom)| freedom[i] != 0.0) {
                motions[(i, j)] = freedom[i] / (setting.per_unit[i] * root);
            }
            (0..held).for_each(|k| gradients[(i, k)] = gradient[(k, i)] * root);
        }
        let mut work = std::mem::take(&mut self.border.work);
        for j in 0..free + held {
            let unit: Unknowns = (0..free + held).map(|i| f64::from(i == j)).collect();
            let column = self.answer(hessian, None, &unit, &mut work);
            self.border.system.column_mut(j).copy_from_slice(&column);
        }
        let border = &mut self.border;
        border.work = work;
        border.factors.factorise(free + held, |i, j| border.system[(i, j)]);
        if !border.system.iter().all(|entry| entry.is_finite()) {
            None
        } else if symmetry == Symmetry::General {
            Some((negative + held + usize::from(border.factors.has_negative_determinant())) % 2)
        } else {
            Some((negative + border.negative()?).saturating_sub(held))
        }
    }

    pub fn solve_with_border(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        let (ends, root, (free, held)) = (&right[hessian.count()], hessian.balance.unit.sqrt(), self.border.sizes());
        let still: Unknowns = std::iter::repeat_n(0.0, free + held).collect();
        let (mut unknowns, unbalanced) = (self.answer(hessian, Some(right), &still, x), motion(ends, 1.0));
        if unknowns.is_empty() {
            return;
        }
        let at_base = self.border.motions.column_iter().map(|own| dot(own, &unbalanced));
        let wanted = at_base.chain(ends.iter().map(|row| root * row.0[MULTIPLIER]));
        unknowns.iter_mut().zip(wanted).for_each(|(unmet, wanted)| *unmet = wanted - *unmet);
        self.border.factors.solve(&mut unknowns);
        self.answer(hessian, Some(right), &unknowns, x);
        for (k, row) in x[hessian.count()].iter_mut().enumerate().take(held) {
            row.0[MULTIPLIER] = root * unknowns[free + k] + self.border.spring * ends[k].0[MULTIPLIER];
        }
    }
}
