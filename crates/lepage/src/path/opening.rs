//! The first step of a load path from a shape that is singular: straight between its supports, or a mechanism.
//!
//! Such a shape moves as the root of the load, or jumps, so a descent takes that step. The energy curves down on the way of
//! most descents. Stability is lost only if the loads have not simply led the shape on, as they do a cable that sags.

use crate::coupling::Hold;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::retraction::Retraction;
use crate::failure::{Step, StepFailure};
use crate::linear::direct::Direct;
use crate::system::System;
use crate::thresholds::descent::{FEASIBLE, LEAST_SHIFT, NO_PUSH};
use crate::thresholds::newton::{BLUR, EXACT, LARGEST_BLUR};
use crate::thresholds::opening::*;

#[derive(Clone, Copy, Default, PartialEq)]
enum Side {
    /// The shape is stable as it is, and has none to choose.
    None,
    /// The loads bend it to one.
    Loaded,
    /// It gives way to them ever more, as a pendulum does from above the level.
    Toppling,
    /// They leave it as it is.
    #[default]
    Undecided,
}

#[derive(Default)]
pub struct Opening {
    side: Side,
    /// What the loads do to the shape.
    bend: Nodal,
}

impl Opening {
    /// Makes the committed shape ready for the descent, under a first share of the load.
    pub fn choose_side(&mut self, system: &mut System, retraction: &mut Retraction, direct: &mut Direct) {
        let is_pushed = system.evaluate(EXACT).is_ok() && system.unmet() > FEASIBLE[0];
        let retracted = retraction.retract(system, direct);
        if system.is_constrained() && retracted.as_ref().is_ok_and(|&residual| self.is_stable(system, direct, residual))
        {
            self.side = Side::None;
            return;
        }
        system.roll_back();
        let is_taut = is_pushed || retracted.is_err();
        self.side = match self.yield_to_loads(system, retraction, direct) {
            // The reactions of a taut shape are not known yet, and so neither is its stiffness.
            Ok((size, is_convex)) if size > NO_PUSH && (is_taut || is_convex) => Side::Loaded,
            Ok((size, _)) if size > NO_PUSH => Side::Toppling,
            Ok(_) => Side::Undecided,
            Err(_) => {
                system.roll_back();
                Side::Undecided
            }
        };
    }

    pub fn topples(&self) -> bool {
        self.side == Side::Toppling
    }

    /// Whether the descent has kept to a stable branch, given the change that it has made.
    pub fn was_stable(&mut self, system: &System, change: &Unknowns) -> bool {
        let space = system.space();
        let follows = |bend: &Unknowns| {
            space.product(change, bend) > AS_LOADED * (space.product(change, change) * space.product(bend, bend)).sqrt()
        };
        self.side == Side::None || (self.side == Side::Loaded && (system.is_limp() || follows(self.bend.on(space))))
    }

    /// Of a shape that has been taken onto its equations. One that had to bend far for that has its side from round-off.
    fn is_stable(&mut self, system: &System, direct: &mut Direct, residual: f64) -> bool {
        // Off equilibrium, the eigenvalue of a neutral mode is as large as the residual, and of either sign.
        let blur = (BLUR * residual).clamp(LEAST_SHIFT, LARGEST_BLUR);
        system.change_since_commit(1.0, &mut self.bend);
        system.space().size(self.bend.parts().1) < YIELD && direct.factorise(system, blur) == Some(0)
    }

    /// Lets the loads bend the shape a little while its equations stay as they are. Returns how far, and whether they
    /// push no harder there.
    fn yield_to_loads(
        &mut self,
        system: &mut System,
        retraction: &mut Retraction,
        direct: &mut Direct,
    ) -> Step<(f64, bool)> {
        // Without them the operator is that of the stiffness alone, to which a mechanism yields far more than a bend.
        let load = std::mem::replace(&mut system.setting.load, 0.0);
        let factorised = system.evaluate(EXACT).map(|_| direct.factorise(system, LEAST_SHIFT));
        system.setting.load = load;
        factorised?.ok_or(StepFailure::OutOfReach)?;
        evaluate_on_same_mesh(system)?;
        let (space, bend) = (system.space(), self.bend.renew(&system.curve.elements));
        bend.clone_from(retraction.step_along_equations(system, direct));
        let size = space.size(bend);
        space.scale(-(YIELD / size).min(1.0), bend);
        let before = space.dot(bend, &system.linearisation.residual);
        system.displace(1.0, bend);
        system.evaluate(EXACT)?;
        let after = system.space().dot(self.bend.on(system.space()), &system.linearisation.residual);
        Ok((size.min(YIELD), after >= before))
    }

    /// The slope of a load path at its start, were its equations springs.
    ///
    /// Equations may repeat each other there and only there, as those of parallel bars do. The true slope then holds forces
    /// that the slightest motion would relieve.
    pub fn soft_slope(system: &mut System, direct: &mut Direct, slope: &mut Unknowns) -> Step {
        system.evaluate(EXACT)?;
        system.hold(Hold::Penalty(1.0));
        let found = system.evaluate(EXACT).and_then(|_| {
            direct.factorise(system, LEAST_SHIFT).ok_or(StepFailure::Undefined)?;
            system.set_load(1.0)?;
            evaluate_on_same_mesh(system)?;
            direct.solve(system, &system.linearisation.residual, slope);
            system.space().scale(-1.0, slope);
            slope.border.fill(0.0);
            Ok(())
        });
        system.hold(Hold::Exactly);
        system.roll_back();
        found
    }
}

/// Fails if the evaluation has to split the mesh, to which the factors belong.
fn evaluate_on_same_mesh(system: &mut System) -> Step {
    let count = system.curve.elements.len();
    system.evaluate(EXACT)?;
    (system.curve.elements.len() == count).then_some(()).ok_or(StepFailure::OutOfReach)
}
