//! Back onto the equations that a shape must meet, and the multipliers that balance it best: both by least squares.

use crate::coupling::Hold;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::direct::Direct;
use crate::system::System;
use crate::thresholds::descent::*;
use crate::thresholds::newton::{BLUR, EXACT, LARGEST_BLUR};
use crate::thresholds::supports::TENSION_SHARE;

#[derive(Default)]
pub struct Retraction {
    right: Unknowns,
    step: Unknowns,
    change: Nodal,
}

/// What a shape is like once it has been taken straight onto its equations.
#[derive(Clone, Copy, PartialEq)]
pub enum Tightened {
    Stable,
    Unstable,
    /// They push it, so that it must bend to some side.
    Taut,
}

fn least_squares_shift(system: &System) -> f64 {
    LEAST_SQUARES * (1.0 + TENSION_SHARE * system.limpness())
}

/// On the way back onto its equations, a shape `keeps` the inequalities that are active.
fn factorise_metric(system: &System, direct: &mut Direct, keeps: bool) -> Step {
    direct.factorise_keeping(system, least_squares_shift(system), keeps).map(drop).ok_or(StepFailure::OutOfReach)
}

impl Retraction {
    /// Solves for the equations' part of the residual, or else the shape's, and keeps the multipliers' part of the answer,
    /// or else the shape's. Returns the size of that.
    fn solve(&mut self, system: &System, direct: &mut Direct, of_equations: bool, for_multipliers: bool) -> f64 {
        self.right.clone_from(&system.linearisation.residual);
        system.keep(&mut self.right, of_equations);
        direct.solve(system, &self.right, &mut self.step);
        system.keep(&mut self.step, for_multipliers);
        system.space().size(&self.step)
    }

    /// Gives the multipliers the values that best balance the state that has just been evaluated.
    pub fn fit_multipliers(&mut self, system: &mut System, direct: &mut Direct) -> Step {
        factorise_metric(system, direct, false)?;
        self.step_multipliers(system, direct);
        Ok(())
    }

    fn step_multipliers(&mut self, system: &mut System, direct: &mut Direct) {
        self.solve(system, direct, false, true);
        system.displace(-1.0, &self.step);
    }

    /// Takes a shape onto its equations if it is stable there, as one that they stretch is. It then has no side to choose.
    pub fn tighten(&mut self, system: &mut System, direct: &mut Direct) -> Tightened {
        // Off equilibrium, the eigenvalue of a neutral mode is as large as the residual, and of either sign.
        let blur = |residual: f64| (BLUR * residual).clamp(LEAST_SHIFT, LARGEST_BLUR);
        let is_pushed = system.evaluate(EXACT).is_ok() && system.unmet() > FEASIBLE[0];
        let found = match self.retract(system, direct) {
            Ok(residual) if self.is_near_commit(system) && direct.factorise(system, blur(residual)) == Some(0) => {
                return Tightened::Stable;
            }
            Ok(_) if !is_pushed => Tightened::Unstable,
            _ => Tightened::Taut,
        };
        system.roll_back();
        found
    }

    /// A straight shape that has had to bend far has taken its side from round-off.
    fn is_near_commit(&mut self, system: &System) -> bool {
        system.change_since_commit(1.0, &mut self.change);
        system.space().size(self.change.parts().1) < YIELD
    }

    /// Lets the loads bend a shape a little while its equations stay as they are, so that the loads decide to which side
    /// it buckles. Returns how far.
    pub fn yield_to_loads(&mut self, system: &mut System, direct: &mut Direct) -> Step<f64> {
        // Without them the operator is that of the stiffness alone, to which a mechanism yields far more than a bend.
        let load = std::mem::replace(&mut system.setting.load, 0.0);
        let factorised = system.evaluate(EXACT).map(|_| direct.factorise(system, LEAST_SHIFT));
        system.setting.load = load;
        factorised?.ok_or(StepFailure::OutOfReach)?;
        let count = system.curve.elements.len();
        system.evaluate(EXACT)?;
        (system.curve.elements.len() == count).then_some(()).ok_or(StepFailure::OutOfReach)?;
        let size = self.solve(system, direct, false, false);
        let factor = (YIELD / size).min(1.0);
        system.displace(-factor, &self.step);
        Ok(factor * size)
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
            let count = system.curve.elements.len();
            system.set_load(1.0).and_then(|()| system.evaluate(EXACT))?;
            (system.curve.elements.len() == count).then_some(()).ok_or(StepFailure::Undefined)?;
            direct.solve(system, &system.linearisation.residual, slope);
            system.space().scale(-1.0, slope);
            slope.border.fill(0.0);
            Ok(())
        });
        system.hold(Hold::Exactly);
        system.roll_back();
        found
    }

    /// Moves to the nearest shape that meets the equations, and evaluates it with its best multipliers.
    pub fn retract(&mut self, system: &mut System, direct: &mut Direct) -> Step<f64> {
        let (mut last, mut earlier, mut steps, mut is_winding) = (f64::INFINITY, f64::INFINITY, 0, false);
        for _ in 0..MAX_STEPS {
            system.evaluate(EXACT)?;
            if system.update_couplings()? {
                system.evaluate(EXACT)?;
            }
            let missed = system.unmet();
            let is_met = missed < FEASIBLE[0] || (missed < FEASIBLE[1] && missed > PROGRESS * last);
            if !is_met && (missed > RETRACTION_CONTRACTION[usize::from(is_winding)] * last || steps == MAX_RETRACTIONS)
            {
                break;
            } else if steps == 0
                || missed > FRESH_METRIC * last
                || system.has_pointwise_equations()
                || system.contact().is_some()
            {
                factorise_metric(system, direct, !is_met)?;
            }
            if is_met {
                self.step_multipliers(system, direct);
                return system.evaluate(EXACT);
            }
            let size = self.solve(system, direct, true, false);
            system.displace(-(LONGEST_RETRACTION / size).min(1.0), &self.step);
            // A shape may have to wind many times round a pointwise constraint, in the longest steps.
            is_winding = size > LONGEST_RETRACTION && system.has_pointwise_equations();
            steps += usize::from(!is_winding);
            // A step that meets a new gap need not get nearer.
            last =
                if system.contact().is_some() { missed.max(std::mem::replace(&mut earlier, missed)) } else { missed };
        }
        Err(StepFailure::OutOfReach)
    }
}
