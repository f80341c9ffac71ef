//! Equilibria that no path leads to: the unloaded one, and those near a given shape.

use super::homotopy::Homotopy;
use crate::discrete::accuracy::Goal;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::failure::{Step, StepFailure};
use crate::system::{Guess, System};
use crate::thresholds::corrector::ON_THE_WAY;
use crate::thresholds::newton::EXACT;
use crate::thresholds::start::*;
use std::f64::consts::PI;

/// Finds the unloaded equilibrium of an energy whose minimum is not known.
pub fn relax(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Step {
    system.guess_rest();
    // No load acts yet.
    let is_conservative = std::mem::replace(&mut system.is_conservative, true);
    let mut relaxed = corrector.settle(system, Some(AT_REST), Seek::Stable).or_else(|_| {
        system.roll_back();
        path.descent.settle(system, corrector, Some(AT_REST))
    });
    if relaxed.as_ref().is_ok_and(|settled| settled.has_fallen) && system.has_stated_rest() {
        path.log.buckled_at = Some(0.0);
    }
    // An energy may have no minimum until the tip is held.
    if relaxed.is_err() && system.hold_reference()? {
        relaxed = path.descent.settle(system, corrector, Some(AT_REST));
    }
    system.is_conservative = is_conservative;
    relaxed.and_then(|_| system.rest_here())
}

/// From the unloaded shape: the minimum downhill from a guess under the full load, or else the equilibrium nearest to it.
pub fn from_guess(
    system: &mut System,
    corrector: &mut Corrector,
    path: &mut Homotopy,
    guess: &Guess,
    seek: Seek,
) -> Step {
    system.adopt(guess)?;
    system.evaluate(EXACT)?;
    if system.is_constrained() {
        path.descent.retraction.fit_multipliers(system, &mut corrector.linear.direct)?;
    }
    if system.is_conservative && seek != Seek::Any {
        return path.descent.settle(system, corrector, None).map(drop);
    }
    approach(system, corrector)?;
    system.set_out();
    corrector.settle(system, None, seek).map(drop)
}

/// Newton's method with short steps that need not contract, towards an equilibrium of any index.
fn approach(system: &mut System, Corrector { linear, newton, plan, .. }: &mut Corrector) -> Step {
    let mut step = Unknowns::default();
    for _ in 0..MAX_STEPS {
        system.evaluate(EXACT)?;
        linear.direct.factorise(system, DAMPING).ok_or(StepFailure::Undefined)?;
        linear.direct.solve(system, &system.linearisation.residual, &mut step);
        let size = system.space().size(&step);
        system.displace(-(STRIDE / size).min(1.0), &step);
        if size + system.status.infeasibility < ARRIVED {
            return Ok(());
        } else if size < CLOSE {
            newton.accuracy.estimate(&system.setting, &system.curve, Goal::Tip);
            newton.accuracy.plan(ON_THE_WAY, plan);
            system.split(plan)?;
        }
    }
    Err(StepFailure::Diverged)
}

/// Whether the load path may have failed only because of the way in which it leads the tip along a constraint.
pub fn may_leap(system: &System, failure: &StepFailure) -> bool {
    (failure.is_local() || matches!(failure, StepFailure::OutOfReach))
        && system.is_conservative
        && system.leads_tip_along_constraint()
}

/// From the unloaded shape: onto the constraints with a free tip, and then downhill under the full load.
pub fn leap(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Step {
    system.release_tip();
    path.descent.settle(system, corrector, Some(AT_REST))?;
    system.rest_here()?;
    system.set_load(1.0)?;
    // Only the path counts whole turns.
    if system.turned() > PI {
        return Err(StepFailure::OutOfReach);
    }
    path.descent.settle(system, corrector, None).map(drop)
}
