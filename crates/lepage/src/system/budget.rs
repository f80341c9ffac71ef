//! How much work a solve may take: more as it gets on, and more if it is large. One whose scale is in doubt gets little,
//! since it is more often a mistake than meant.

use super::System;
use crate::failure::{Step, StepFailure};
use crate::numerics::table::bits;
use crate::thresholds::budget::*;

#[derive(Default)]
pub struct Budget {
    /// Whether a solve is under way. A trace has limits of its own.
    pub is_open: bool,
    pub evaluations: usize,
    /// In eliminations of an element.
    work: f64,
    /// By how many radians the whole of a path would turn the shape, were it linear. Zero, if its first step has succeeded.
    pub overload: f64,
    /// How far the path has come, from 0 to 1.
    pub progress: f64,
}

/// What puts the scale of a problem in doubt.
pub enum Excess {
    Load(f64),
    /// A spring, in units of the softest stiffness.
    Spring(f64),
}

impl Budget {
    pub fn open() -> Self {
        Self { is_open: true, ..Self::default() }
    }

    pub fn charge(&mut self, elements: [usize; 2]) {
        self.work += work_of(elements);
    }
}

/// Of elements that have been eliminated, and of those that solves and products have swept through.
fn work_of([eliminated, swept]: [usize; 2]) -> f64 {
    eliminated as f64 + SWEEP_COST * swept as f64
}

impl System {
    /// A limit on work, in elements, raised for a curve whose unloaded shape already needs very many.
    pub fn allowance(&self, usual: usize) -> usize {
        usual.max(usual / USUAL_ELEMENTS * self.unloaded.curve.elements.len())
    }

    /// The largest entry on the diagonal of `J`, over the whole length, where it was last evaluated.
    pub(super) fn stiffest_spring(&self) -> f64 {
        let Self { setting, curve, linearisation, .. } = self;
        let (jet, mut stiffest) = (setting.model.jet, 0.0f64);
        for (jets, element) in linearisation.jets.cells().chunks_exact(setting.model.jet_width()).zip(&curve.elements) {
            for i in bits(setting.pieces[element.piece].coupling).filter(|&i| setting.per_unit[i] > 0.0) {
                stiffest = stiffest.max(jets[jet.j() + i * (jet.n + 1)].0[0].abs() / setting.per_unit[i].powi(2));
            }
        }
        if stiffest > 0.0 { stiffest * setting.length / linearisation.energy_unit(setting) } else { 0.0 }
    }

    pub fn excess(&self) -> Option<Excess> {
        // The penalty on a constraint is a spring too.
        let is_the_users = self.setting.model.holonomic.is_empty();
        let spring = || {
            Some(self.stiffest_spring())
                .filter(|own| own.is_finite() && *own > STIFFEST && is_the_users)
                .map(Excess::Spring)
        };
        if self.budget.overload > OVERLOAD { Some(Excess::Load(self.budget.overload)) } else { spring() }
    }

    /// Counts an evaluation, and fails if that is one too many.
    pub(super) fn spend(&mut self) -> Step {
        self.budget.evaluations += 1;
        self.budget.work += EVALUATION_COST * self.curve.elements.len() as f64;
        self.afford([0; 2])
    }

    /// Fails if the work is to stop, counting some that has not been [charged](Budget::charge) yet.
    pub fn afford(&self, unpaid: [usize; 2]) -> Step {
        self.may_go_on()?;
        let dimension = self.setting.model.jet.n as f64 / USUAL_DIMENSION;
        let cost = if dimension > 1.0 { dimension.powf(COST_EXPONENT) } else { 1.0 };
        let size = (cost * self.unloaded.curve.elements.len().max(FEW_ELEMENTS) as f64 / LARGE).max(1.0);
        let work = cost * (self.budget.work + work_of(unpaid));
        let is_spent = work > size * (ALLOWED_WORK[1] + EARNED_WORK[1] * self.budget.progress);
        // A path that nears a singularity is slow for another reason, which its end will name.
        let is_bounded = self.budget.is_open && self.history.clearance.is_none();
        let is_doubtful =
            || work > ALLOWED_WORK[0] + size * EARNED_WORK[0] * self.budget.progress && self.excess().is_some();
        if is_bounded && (is_doubtful() || is_spent) { Err(StepFailure::TooLong) } else { Ok(()) }
    }
}
