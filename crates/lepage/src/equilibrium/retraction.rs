//! Back onto the equations that a shape must meet, and the multipliers that balance it best: both by least squares.

use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::direct::Direct;
use crate::system::System;
use crate::thresholds::descent::*;
use crate::thresholds::newton::EXACT;
use crate::thresholds::supports::TENSION_SHARE;

#[derive(Default)]
pub struct Retraction {
    right: Unknowns,
    step: Unknowns,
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

    /// The step, to be subtracted, that the factors make of the forces alone. It leaves the equations as they are.
    pub fn step_along_equations(&mut self, system: &System, direct: &mut Direct) -> &Unknowns {
        self.solve(system, direct, false, false);
        &self.step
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
