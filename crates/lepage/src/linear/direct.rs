//! The direct solver: the elimination, then the Schur complement, and an iteration for any remainder.

use super::Operator;
use super::gcr::Gcr;
use super::riccati::Riccati;
use super::schur::Schur;
use crate::discrete::border::Border;
use crate::discrete::hessian::Motion;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::numerics::small::zeros;
use crate::thresholds::linear::{EXACT_REDUCTION, SINGULAR};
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

#[derive(Default)]
pub struct Direct {
    factors: Factors,
    gcr: Gcr,
    remainder: Unknowns,
    /// How many elements have been eliminated.
    pub eliminations: usize,
    /// How many have been swept through by solves.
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

impl Direct {
    /// Factorises the operator plus `shift M`, without its remainder. `None` if that is singular.
    ///
    /// Returns its index among the changes that keep the equations. Unless it is symmetric, that is only a signature,
    /// which is odd if the number of negative eigenvalues is.
    pub fn factorise(&mut self, operator: &impl Operator, shift: f64) -> Option<usize> {
        let (hessian, Factors { border, riccatis, carries, schur, motion }) = (operator.hessian(), &mut self.factors);
        self.eliminations += hessian.count();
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
        self.factors.schur.least_pivot() < SINGULAR
    }

    /// The multipliers of junctions that the equations leave undetermined: one for each way in which they do.
    pub fn redundant(&self) -> impl Iterator<Item = usize> {
        self.factors.schur.redundant(&self.factors.border)
    }

    /// Solves with the factors. Any remainder is taken in to within round-off.
    pub fn solve(&mut self, operator: &impl Operator, right: &Unknowns, x: &mut Unknowns) {
        self.solve_roughly(operator, right, EXACT_REDUCTION, x);
    }

    /// The same, until what the remainder adds has fallen by `reduction`.
    pub fn solve_roughly(&mut self, operator: &impl Operator, right: &Unknowns, reduction: f64, x: &mut Unknowns) {
        let (space, Self { factors, gcr, remainder, sweeps, has_stalled, .. }) = (operator.hessian().space(), self);
        *sweeps += space.elements.len();
        factors.solve(space, right, x);
        if operator.has_remainder() {
            *has_stalled |= !gcr.solve(space, x, reduction, |direction, image| {
                space.zero(remainder);
                operator.add_remainder(direction, remainder);
                factors.solve(space, remainder, image);
            });
        }
    }
}
