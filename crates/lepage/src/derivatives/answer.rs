//! The answer of the unknowns to a change in the residual.

use super::{Obstacle, failed};
use crate::discrete::accuracy::plan_change;
use crate::discrete::hessian::Motion;
use crate::discrete::mesh::Plan;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::linear::Linear;
use crate::linear::Operator;
use crate::linear::conjugate::Ending;
use crate::system::System;
use crate::thresholds::derivatives::{ANSWERED, CANCELLED, FEW_ANSWERS, SLIVER, TAKEN_UP};

#[derive(Default)]
pub struct Answer {
    pub change: Unknowns,
    pub motion: Motion,
    /// What it would be without any loads or couplings, and the size of that.
    unloaded: Unknowns,
    pub bare: f64,
    /// Whether conjugate gradients stand in for the factors.
    iterates: bool,
}

fn factorise(system: &System, linear: &mut Linear) -> Result<(), Obstacle> {
    linear.factorise(system).map_err(|_| failed("the shape is at a critical point"))
}

impl Answer {
    /// Gets ready for so many.
    pub fn prepare(
        &mut self,
        system: &System,
        Corrector { linear, settled, .. }: &mut Corrector,
        count: usize,
    ) -> Result<(), Obstacle> {
        linear.null_space.retain(|mode| mode.eigenvalue.abs() <= settled.verdict.doubt);
        // Their norm hardly sees a sliver, or a stretch behind the base.
        let is_seen = system
            .curve
            .elements
            .iter()
            .all(|own| own.start >= 0.0 && own.h() > SLIVER * SLIVER * system.setting.length);
        self.iterates = is_seen
            && count <= FEW_ANSWERS
            && settled.verdict.is_bounded
            && linear.is_easy(system)
            && system.couplings.is_empty();
        if self.iterates { Ok(()) } else { factorise(system, linear) }
    }

    pub fn find(&mut self, system: &System, linear: &mut Linear, right: &Unknowns) -> Result<(), Obstacle> {
        let (Self { change, motion, unloaded, bare, iterates }, reduction) = (self, ANSWERED * system.tolerance);
        system.hessian().precondition(right, unloaded);
        *bare = system.space().size(unloaded);
        // Conjugate gradients measure by the energy, in which a stiff strain would drown the others.
        let stiffness = || {
            system.space().dot(right, unloaded) / (*bare * *bare * system.linearisation.energy_unit(&system.setting))
        };
        if *iterates
            && !matches!(
                linear.conjugate.solve_for(system, [right, unloaded], (0.0, reduction / stiffness().max(1.0)), change),
                Ending::Solved(_)
            )
        {
            *iterates = false;
            factorise(system, linear)?;
        }
        if !*iterates {
            linear.solve(system, right, reduction, change);
        }
        motion.find(&system.setting, &system.curve, &change.base, &change.strain);
        Ok(())
    }

    /// Plans the cuts that resolve it, when its cause has also `carried` the curve so far.
    pub fn plan(&self, system: &System, resolution: f64, carried: f64, plan: &mut Plan) {
        // What a support takes up leaves only round-off, which no mesh resolves. So does a motion that changes no load.
        let noise = (resolution * TAKEN_UP).max(CANCELLED) * (self.bare + carried);
        plan_change(system.hessian(), &self.change, resolution * system.space().size(&self.change) + noise, plan);
    }
}
