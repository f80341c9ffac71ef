//! The direct solver: the elimination, then the Schur complement, an iteration for any remainder, and any inequalities.

use super::Operator;
use super::gcr::Gcr;
use super::riccati::Riccati;
use super::schur::Schur;
use super::unilateral::Unilateral;
use crate::discrete::border::Border;
use crate::discrete::hessian::Motion;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::numerics::small::zeros;
use crate::thresholds::budget::PRODUCTS_PER_SWEEP;
use crate::thresholds::contact::LONGEST_CHOICE;
use crate::thresholds::linear::{EXACT_REDUCTION, MAX_GCR_ITERATIONS, SHIFTED, SINGULAR};
use lepage_expr::simd::LANES;

#[derive(Default)]
struct Factors {
    border: Border,
    /// One for each part.
    riccatis: Vec<Riccati>,
    carries: Vec<Vec<f64>>,
    schur: Schur,
    motion: Motion,
}

/// Solves without the inequalities.
#[derive(Default)]
struct Bilateral {
    factors: Factors,
    gcr: Gcr,
    remainder: Unknowns,
}

#[derive(Default)]
pub struct Direct {
    bilateral: Bilateral,
    unilateral: Unilateral,
    shift: f64,
    /// How many elements have been eliminated.
    pub eliminations: usize,
    /// How many have been swept through by solves, with the choices among inequalities in the same measure.
    pub sweeps: usize,
    /// Whether an iteration for the remainder has not converged, since this was last cleared.
    pub has_stalled: bool,
}

impl Factors {
    fn solve(&mut self, space: Space, right: &Unknowns, x: &mut Unknowns) {
        let Self { border, riccatis, carries, schur, .. } = self;
        space.zero(x);
        for ((riccati, carry), part) in riccatis.iter_mut().zip(&mut *carries).zip(border.parts.iter()) {
            zeros(carry, part.at_ends.width());
            carry.extend(part.lines.iter().map(|line| line.unknown().map_or(0.0, |own| -right.border[own])));
            riccati.reduce(space.setting.isa, &right.strain, carry);
        }
        schur.solve(border, right, carries, x);
        riccatis
            .iter_mut()
            .zip(carries)
            .for_each(|(own, carry)| own.substitute(space.setting.isa, carry, &mut x.strain));
    }
}

impl Bilateral {
    /// Returns whether the iteration for any remainder has converged.
    fn solve(&mut self, operator: &impl Operator, right: &Unknowns, reduction: f64, x: &mut Unknowns) -> bool {
        let (space, Self { factors, gcr, remainder }) = (operator.hessian().space(), self);
        factors.solve(space, right, x);
        !operator.has_remainder()
            || gcr.solve(space, x, (reduction, MAX_GCR_ITERATIONS), |direction, image| {
                space.zero(remainder);
                operator.add_remainder(direction, remainder);
                factors.solve(space, remainder, image);
            })
    }
}

impl Direct {
    /// Factorises the operator plus `shift M`, without its remainder, and chooses the inequalities that its residual makes
    /// active. `None` if that is singular.
    ///
    /// Returns its index among the changes that keep the equations. Unless it is symmetric, that is only a signature,
    /// which is odd if the number of negative eigenvalues is.
    pub fn factorise(&mut self, operator: &impl Operator, shift: f64) -> Option<usize> {
        self.factorise_keeping(operator, shift, false)
    }

    /// The same, with the inequalities that are active kept so, if that is asked for.
    pub fn factorise_keeping(&mut self, operator: &impl Operator, shift: f64, keeps: bool) -> Option<usize> {
        let (hessian, bilateral) = (operator.hessian(), self.eliminate(operator, shift)?);
        let solve = &mut |right: &Unknowns, x: &mut Unknowns| {
            self.sweeps += hessian.count();
            self.has_stalled |= !self.bilateral.solve(operator, right, EXACT_REDUCTION, x);
        };
        let unilateral = self.unilateral.factorise(hessian, operator.inequalities(), !keeps, solve);
        self.sweeps += self.unilateral.work.min(LONGEST_CHOICE) / PRODUCTS_PER_SWEEP;
        let index = bilateral as isize + unilateral?;
        (index >= 0 || !operator.is_symmetric()).then_some(index.unsigned_abs())
    }

    fn eliminate(&mut self, operator: &impl Operator, shift: f64) -> Option<usize> {
        let (hessian, Factors { border, riccatis, carries, schur, motion }) =
            (operator.hessian(), &mut self.bilateral.factors);
        self.eliminations += hessian.count();
        self.shift = shift;
        operator.fill_border(border);
        riccatis.resize_with(border.parts.len(), Riccati::default);
        carries.resize_with(border.parts.len(), Vec::new);
        motion.prepare(hessian.count(), hessian.n());
        let parts = riccatis.iter_mut().zip(border.parts.iter().enumerate());
        let of_parts: usize =
            parts.map(|(own, part)| own.factorise(hessian, part, shift, motion)).sum::<Option<_>>()?;
        let negative = of_parts + schur.factorise(hessian, riccatis, border, shift)?;
        // Each multiplier has a negative pivot of its own: those of the border, and those at each node.
        let at_node = (hessian.setting.model.multiplier_mask() & !hessian.setting.frozen).count_ones() as usize;
        let multipliers = border.lines() + LANES * hessian.count() * at_node;
        // Fewer would mean that equations repeat each other.
        (negative >= multipliers || !operator.is_symmetric()).then(|| negative.abs_diff(multipliers))
    }

    /// Whether a pivot of the Schur complement is hardly more than the shift, as it is for a mechanism.
    pub fn is_singular(&self) -> bool {
        self.bilateral.factors.schur.least_pivot() < SINGULAR.max(SHIFTED * self.shift)
    }

    /// Whether the remainder has done little to the last solve.
    pub fn is_mild(&self) -> bool {
        self.bilateral.gcr.is_mild
    }

    /// The multipliers of junctions that the equations leave undetermined: one for each way in which they do.
    pub fn redundant(&self) -> impl Iterator<Item = usize> {
        self.bilateral.factors.schur.redundant(&self.bilateral.factors.border)
    }

    /// Solves with the factors. Any remainder is taken in to within round-off.
    pub fn solve(&mut self, operator: &impl Operator, right: &Unknowns, x: &mut Unknowns) {
        self.solve_roughly(operator, right, EXACT_REDUCTION, x);
    }

    /// The same, until what the remainder adds has fallen by `reduction`.
    pub fn solve_roughly(&mut self, operator: &impl Operator, right: &Unknowns, reduction: f64, x: &mut Unknowns) {
        self.sweeps += operator.hessian().count();
        self.has_stalled |= !self.bilateral.solve(operator, right, reduction, x);
        if !self.unilateral.is_empty() {
            self.unilateral.hold(operator.hessian(), right, x);
        }
    }
}
