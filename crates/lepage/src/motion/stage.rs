//! One implicit stage: an equilibrium with the terms that resist motion, by Newton's method with factors that last over many steps.
//!
//! The inertia of a short step is a very stiff spring. It magnifies the residual but not the correction, so only that is measured.
//! The strain is integrated to round-off, for an error in a position is one in the velocity, divided by the step.
//! A neutral mode that has no mass, as the spin of a round rod may be, stays in the null space for as long as nothing pushes it.

use crate::discrete::mesh::Element;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::linear::Linear;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::system::System;
use crate::thresholds::linear::EXACT_REDUCTION;
use crate::thresholds::motion::*;
use crate::thresholds::newton::EXACT;

#[derive(Default)]
pub struct Stage {
    correction: Unknowns,
    /// What the factors were made for: the mesh, the weight of the inertia, and the inequalities that were active.
    mesh: Vec<Element>,
    weight: f64,
    active: u64,
    /// How many solves they have served, and how far a section may have turned in that time.
    age: usize,
    turned: f64,
    /// One correction over the one before, as it was last seen after factors of an earlier stage, and after those of the same. The
    /// second says nothing of the first, on a rod that turns.
    rates: [Option<f64>; 2],
}

/// A correction that only let go of a force would look like convergence.
fn evaluate(system: &mut System) -> Step {
    system.evaluate(EXACT)?;
    if system.release_slack() { system.evaluate(EXACT).map(drop) } else { Ok(()) }
}

impl Stage {
    pub fn forget_factors(&mut self) {
        self.mesh.clear();
    }

    pub fn age_by(&mut self, turn: f64) {
        self.turned += turn;
    }

    fn has_factors(&self, system: &System) -> bool {
        let is_same_step = (system.setting.resisting[1] / self.weight - 1.0).abs() < SAME_STEP;
        let is_alike = self.mesh == system.curve.elements && self.active == system.status.active;
        is_same_step
            && is_alike
            && self.age < OLDEST_FACTORS
            && self.turned < FARTHEST_TURN
            && system.inequalities().is_empty()
    }

    fn factorise(&mut self, system: &mut System, linear: &mut Linear) -> Step {
        self.forget_factors();
        system.balance_inertia();
        linear.factorise_with(system, SHIFT).map_err(|_| StepFailure::Diverged)?;
        if !linear.null_space.is_empty() {
            linear.improve(system)?;
            if linear.null_space.retain(|mode| mode.eigenvalue.abs() < MASSLESS) {
                linear.border(system)?;
            }
        }
        self.mesh.clone_from(&system.curve.elements);
        self.turned = 0.0;
        (self.weight, self.active, self.age) = (system.setting.resisting[1], system.status.active, 0);
        Ok(())
    }

    fn correct(&mut self, system: &System, linear: &mut Linear) -> f64 {
        self.age += 1;
        linear.solve(system, &system.linearisation.residual, EXACT_REDUCTION, &mut self.correction);
        system.space().size(&self.correction)
    }

    /// Brings a system to within `tolerance` of its balance, and evaluates it there.
    pub fn solve(&mut self, system: &mut System, linear: &mut Linear, tolerance: f64) -> Step {
        self.iterate(system, linear, tolerance)?;
        if linear.null_space.last_push(system.space(), &system.linearisation.residual) > MESH_SHARE * system.tolerance {
            linear.null_space.clear();
            return Err(StepFailure::Unstable);
        }
        // A step so long that it is unstable would damp the very motion that grows. Only pivots at the balance itself can tell.
        let is_unstable =
            |system: &System, linear: &Linear| linear.index > 0 && (system.is_conservative || linear.index % 2 == 1);
        if is_unstable(system, linear) {
            self.factorise(system, linear)?;
        }
        if is_unstable(system, linear) { Err(StepFailure::Unstable) } else { Ok(()) }
    }

    fn iterate(&mut self, system: &mut System, linear: &mut Linear, tolerance: f64) -> Step {
        let (mut last, mut is_fresh) = (f64::INFINITY, false);
        evaluate(system)?;
        for iteration in 0..MAX_ITERATIONS {
            let mut size = if self.has_factors(system) { self.correct(system, linear) } else { f64::NAN };
            let before = usize::from(is_fresh);
            // Old factors serve for as long as they converge fast.
            if !(size < SLOW * last.min(LONGEST_CORRECTION) || size < tolerance) {
                self.factorise(system, linear)?;
                (size, is_fresh) = (self.correct(system, linear), true);
            }
            if !(..LONGEST_CORRECTION).contains(&size) {
                return Err(StepFailure::Diverged);
            }
            let rate = match iteration {
                // It changes as the parts turn, and they would keep what is left as a velocity.
                0 if system.has_reactions() => 1.0,
                0 => {
                    let seen = &mut self.rates[usize::from(is_fresh)];
                    *seen.insert(seen.map_or(1.0, |own| own.max(SHIFT).powf(DISTRUST)))
                }
                _ => *self.rates[before].insert((size / last).min(1.0)),
            };
            let active = system.status.active;
            system.displace(-1.0, &self.correction);
            evaluate(system)?;
            let is_smooth = system.inequalities().is_empty() && rate < SLOW;
            let left = if is_smooth { size * rate / (1.0 - rate) } else { size };
            let is_round_off = iteration > 0 && rate > SLOW && size < ROUND_OFF;
            // An inequality that has just switched has not acted yet, unless it goes to and fro within the tolerance.
            if (left <= tolerance || is_round_off) && (active == system.status.active || size.max(last) <= tolerance) {
                return Ok(());
            }
            last = size;
        }
        Err(StepFailure::Diverged)
    }
}
