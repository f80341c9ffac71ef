//! How a solve sets out: from the unloaded equilibrium, or from a given shape.

use super::homotopy::{Homotopy, Route, Stall};
use crate::discrete::accuracy::Goal;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::failure::{Step, StepFailure};
use crate::system::{Guess, System};
use crate::thresholds::contact::FIRST_FEED;
use crate::thresholds::corrector::ON_THE_WAY;
use crate::thresholds::newton::EXACT;
use crate::thresholds::start::*;
use std::f64::consts::PI;

/// Finds the unloaded equilibrium of an energy whose minimum is not known.
fn relax(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Step {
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
    if !system.has_stated_rest() {
        system.forget_passages();
    }
    relaxed.and_then(|_| system.rest_here())
}

/// From the unloaded shape: the minimum downhill from a guess under the full load, or else the equilibrium nearest to it.
pub fn from_guess(
    system: &mut System,
    corrector: &mut Corrector,
    path: &mut Homotopy,
    guess: &[Guess],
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
pub fn may_detour(system: &System, failure: &StepFailure) -> bool {
    (failure.is_local() || matches!(failure, StepFailure::OutOfReach))
        && system.is_conservative
        && system.leads_tip_along_constraint()
}

/// A way from the unloaded shape to the full load.
pub type Way = fn(&mut System, &mut Corrector, &mut Homotopy) -> Result<(), Stall>;

/// The ways that are left then, in their order.
pub const DETOURS: [Way; 2] = [leap, load_path_from_base];

/// Feeds in the rods that overlap a wall, if their tips are free. Any other overlap is left to the load path.
fn clear_overlap(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Result<(), Stall> {
    path.log.was_fed = system.measure_overlap()?;
    path.log.overlap = system.contact().map_or(0.0, |own| own.overlap);
    if path.log.was_fed {
        system.set_out();
        system.feed(FIRST_FEED)?;
        corrector.settle(system, Some(AT_REST), Seek::Stable)?;
        path.follow(system, corrector, Route::Feed, Seek::Stable)?;
        path.log.snapped_in_feed = path.log.buckled_at.take();
    }
    Ok(())
}

pub fn load_path(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Result<(), Stall> {
    system.swing_to_tip();
    if !system.setting.model.rests_at_reference() {
        system.ignore_contact();
        relax(system, corrector, path)?;
    }
    if system.contact().is_some() {
        clear_overlap(system, corrector, path)?;
    }
    path.follow(system, corrector, Route::Load, Seek::Stable)?;
    if system.setting.lightness < 1.0 { path.follow(system, corrector, Route::Forces, Seek::Stable) } else { Ok(()) }
}

fn load_path_from_base(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Result<(), Stall> {
    system.lead_tip_from_base()?;
    load_path(system, corrector, path)?;
    // What this path has met says nothing of the one that was asked for.
    path.log.buckled_at = None;
    Ok(())
}

/// Onto the constraints with a free tip, and then downhill under the full load.
fn leap(system: &mut System, corrector: &mut Corrector, path: &mut Homotopy) -> Result<(), Stall> {
    system.release_tip();
    path.descent.settle(system, corrector, Some(AT_REST))?;
    system.rest_here()?;
    system.set_load(1.0)?;
    // Only the path counts whole turns.
    if system.turned() > PI {
        return Err(StepFailure::OutOfReach.into());
    }
    Ok(path.descent.settle(system, corrector, None).map(drop)?)
}
