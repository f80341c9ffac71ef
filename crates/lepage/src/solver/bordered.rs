//! The direct solver with held ends: a small dense system for the base's motion `y` and the tip's multipliers `μ`.
//!
//! The elimination runs with a spring on the tip, so that the parts beyond each knot are stable whenever the whole is.
//! The spring changes neither the solution nor the inertia: by Haynsworth's formula, the index is the number of negative
//! pivots of the elimination and of the dense system, less one for each multiplier.

use super::border::{MOTION, MULTIPLIER};
use super::direct::{Direct, Symmetry};
use super::hessian::Hessian;
use crate::numerics::table::Table;
use lepage_expr::simd::Lanes;
use lepage_lie::Matrix;
use nalgebra::{DVector, Dyn, LU};

/// The spring's stiffness, in units of energy. Nothing simple is a multiple of it, so no resonance of a part is likely.
const SPRING: f64 = 271.828;
/// A compliance that leaves equations that repeat each other without a multiplier.
const SLACK: f64 = 1e-15;

#[derive(Default)]
pub struct Border {
    system: Option<LU<f64, Dyn, Dyn>>,
    /// The freedoms, scaled to a unit of energy, by columns.
    motions: Matrix,
    /// The equations that have a multiplier, scaled likewise, by rows.
    gradients: Matrix,
    spring: f64,
    work: Table,
}

fn negative_eigenvalues(matrix: &Matrix) -> usize {
    if matrix.is_empty() {
        0
    } else {
        (matrix + matrix.transpose()).symmetric_eigenvalues().iter().filter(|&&value| value < 0.0).count()
    }
}

impl Direct {
    /// Starts the elimination: `V = −J − ρ Cᵀ C` at the tip.
    pub fn hold_tip(&mut self, hessian: &Hessian) {
        let (reaction, penalty) = (&hessian.balance.reaction, hessian.setting.tip_penalty);
        self.border.spring = if penalty > 0.0 { penalty } else { SPRING * hessian.balance.unit };
        self.tail.copy_from_slice(
            (-&reaction.stiffness - reaction.gradient.tr_mul(&reaction.gradient) * self.border.spring).as_slice(),
        );
    }

    /// One sweep, for given values of the dense system's unknowns. Returns the left sides of its equations.
    fn answer(
        &mut self,
        hessian: Hessian,
        right: Option<&Table>,
        unknowns: &DVector<f64>,
        x: &mut Table,
    ) -> DVector<f64> {
        let (n, free, held) = (hessian.n(), self.border.motions.ncols(), self.border.gradients.nrows());
        let (base, pull) =
            (&self.border.motions * unknowns.rows(0, free), self.border.gradients.tr_mul(&unknowns.rows(free, held)));
        let mut unbalanced = DVector::zeros(n);
        self.sweep(hessian, right, Some((base.as_slice(), pull.as_slice(), unbalanced.as_mut_slice())), x);
        unbalanced -= Matrix::from_column_slice(n, n, &self.tail) * &base;
        if hessian.setting.pieces[0].coupled_end {
            unbalanced += Matrix::from_row_slice(n, n, &hessian.balance.point_stiffness[0]) * &base;
        }
        let at_base = self.border.motions.tr_mul(&unbalanced) + unknowns.rows(0, free) * hessian.shift;
        let mut at_tip = &self.border.gradients * DVector::from_column_slice(&self.motion.ends[hessian.count() - 1])
            - unknowns.rows(free, held) * SLACK;
        for emptied in hessian.setting.supports.emptied.iter().filter(|_| held > 0) {
            at_tip -= emptied * (emptied.dot(&unknowns.rows(free, held)) / (SPRING + hessian.shift));
        }
        x[hessian.count()].iter_mut().zip(&base).for_each(|(row, motion)| row.0[MOTION] = *motion);
        DVector::from_iterator(free + held, at_base.iter().chain(&at_tip).copied())
    }

    /// Factorises the dense system, and completes the count that the elimination began.
    pub fn factorise_border(&mut self, hessian: Hessian, symmetry: Symmetry, negative: usize) -> Option<usize> {
        let (setting, root) = (hessian.setting, hessian.balance.unit.sqrt());
        let (freedoms, gradient) = (&setting.supports.freedoms, &hessian.balance.reaction.gradient);
        // Under a penalty the multipliers stay as they are.
        let (free, held) = (freedoms.len(), if setting.tip_penalty > 0.0 { 0 } else { gradient.nrows() });
        self.border.motions = Matrix::from_fn(hessian.n(), free, |i, j| {
            if freedoms[j][i] == 0.0 { 0.0 } else { freedoms[j][i] / (setting.per_unit[i] * root) }
        });
        self.border.gradients = gradient.rows(0, held) * root;
        let (mut system, mut work) = (Matrix::zeros(free + held, free + held), std::mem::take(&mut self.border.work));
        for j in 0..free + held {
            system.set_column(
                j,
                &self.answer(hessian, None, &DVector::from_fn(free + held, |i, _| f64::from(i == j)), &mut work),
            );
        }
        self.border.work = work;
        self.border.system = Some(system.clone().lu()).filter(|_| free + held > 0);
        if !system.iter().all(|entry| entry.is_finite()) {
            return None;
        } else if symmetry == Symmetry::General {
            return Some(
                (negative + held + usize::from(self.border.system.as_ref().is_some_and(|lu| lu.determinant() < 0.0)))
                    % 2,
            );
        }
        // In two blocks, whose sizes may differ by more than the precision.
        let (of_tip, mut of_base) =
            (system.view((free, free), (held, held)).into_owned(), system.view((0, 0), (free, free)).into_owned());
        if free > 0 && held > 0 {
            of_base -= system.view((0, free), (free, held))
                * of_tip.clone().lu().solve(&system.view((free, 0), (held, free)))?;
        }
        Some((negative + negative_eigenvalues(&of_tip) + negative_eigenvalues(&of_base)).saturating_sub(held))
    }

    pub fn solve_with_border(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        let (ends, root) = (&right[hessian.count()], hessian.balance.unit.sqrt());
        let (free, held) = (self.border.motions.ncols(), self.border.gradients.nrows());
        let at_base = self.border.motions.tr_mul(&DVector::from_fn(hessian.n(), |i, _| ends[i].0[MOTION]));
        let wanted =
            DVector::from_fn(
                free + held,
                |i, _| if i < free { at_base[i] } else { root * ends[i - free].0[MULTIPLIER] },
            );
        let unmet = wanted - self.answer(hessian, Some(right), &DVector::zeros(free + held), x);
        if let Some(system) = &self.border.system {
            let unknowns = system.solve(&unmet).unwrap_or_else(|| unmet.map(|_| f64::NAN));
            self.answer(hessian, Some(right), &unknowns, x);
            let change = |k: usize| root * unknowns[free + k] + self.border.spring * ends[k].0[MULTIPLIER];
            x[hessian.count()]
                .iter_mut()
                .enumerate()
                .take(held)
                .for_each(|(k, row): (usize, &mut Lanes)| row.0[MULTIPLIER] = change(k));
        }
    }
}
