//! Down the energy to a local minimum, by Newton's steps with the least shift that makes the operator definite.
//!
//! From a shape that meets its equations, each step is brought back onto them before its energy is judged. A shape that
//! cannot be brought onto them, such as a straight rod between ends that have moved together, is first taken there by the
//! method of multipliers: minimise with a penalty, move the multipliers by what it carries, and repeat.
//!
//! The shift never falls below what hides the soft modes. Those are left to the corrector.

use super::Seek;
use super::bearing::Bearing;
use super::corrector::{Corrector, Settled};
use super::retraction::Retraction;
use crate::coupling::Hold;
use crate::discrete::accuracy::{Goal, plan_mode};
use crate::discrete::hessian::Motion;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::inverse_iteration::InverseIteration;
use crate::system::System;
use crate::thresholds::corrector::ON_THE_WAY;
use crate::thresholds::descent::*;
use crate::thresholds::modes::LEAST_OVERLAP;
use crate::thresholds::newton::EXACT;
use crate::thresholds::path::AFTER_DESCENT;
use crate::thresholds::{clearance::COLLAPSED, stability::NEUTRAL};

#[derive(Default)]
pub struct Descent {
    /// The eliminations that the descents of this solve have taken.
    pub work: usize,
    /// Whether the energy curved down on the way of the last one, even if that failed.
    pub has_fallen: bool,
    pub retraction: Retraction,
    /// The step, which is to be subtracted.
    line: Nodal,
    inverse: InverseIteration,
    seed: Unknowns,
    motion: Motion,
    bearing: Bearing,
}

/// When a minimisation ends: after so many steps, or once the operator is definite and the step or the last fall is this small.
#[derive(Clone, Copy)]
struct Ending {
    steps: usize,
    step: f64,
    fall: f64,
}

/// What one step of it hands on to the next.
struct Progress {
    radius: f64,
    shift: f64,
    residual: f64,
    last_residual: f64,
    /// In units of energy.
    fall: f64,
    concave_steps: usize,
    idle_steps: usize,
}

/// One descent.
struct Run<'a> {
    work: &'a mut Descent,
    system: &'a mut System,
    corrector: &'a mut Corrector,
    /// The direct solver's count of eliminations, less the work of this solve's descents.
    stamp: usize,
}

impl Descent {
    /// Goes downhill from the present state, and settles there as the [corrector](Corrector::settle) does.
    pub fn settle(&mut self, system: &mut System, corrector: &mut Corrector, rough: Option<f64>) -> Step<Settled> {
        let stamp = corrector.linear.direct.eliminations - self.work;
        self.has_fallen = false;
        self.bearing.set_out(system);
        let mut run = Run { work: self, system, corrector, stamp };
        let mut outcome = Err(StepFailure::Diverged);
        for handover in HANDOVER {
            let descended = run.descend(handover);
            run.system.hold(Hold::Exactly);
            run.work.work = run.corrector.linear.direct.eliminations - stamp;
            descended?;
            run.system.set_out();
            run.corrector.linear.forget();
            let energy = run.system.linearisation.energy;
            outcome = run.hand_over(rough);
            if !matches!(outcome, Err(StepFailure::Diverged | StepFailure::Unstable | StepFailure::TooFar { .. })) {
                break;
            }
            run.work.has_fallen |= run.corrector.has_slid();
            // A soft mode may have led to a steeper slope, from which the descent goes on.
            if !(matches!(outcome, Err(StepFailure::Unstable))
                && run.corrector.has_slid()
                && run.system.linearisation.energy < energy)
            {
                run.system.roll_back();
            }
        }
        outcome.map(|settled| Settled { has_fallen: settled.has_fallen || run.work.has_fallen, ..settled })
    }
}

impl Run<'_> {
    /// The corrector may slide far, and give the shape back. So it looks at the tolerance only once it has come to rest.
    fn hand_over(&mut self, rough: Option<f64>) -> Step<Settled> {
        let accuracy = rough.unwrap_or(AFTER_DESCENT);
        self.work.has_fallen |= self.corrector.settle(self.system, Some(accuracy), Seek::Downhill)?.has_fallen;
        let settled = self.work.bearing.regain(self.system, self.corrector, accuracy)?;
        if rough.is_some() { Ok(settled) } else { self.corrector.settle(self.system, None, Seek::Downhill) }
    }

    fn descend(&mut self, handover: f64) -> Step {
        self.system.flush(UNSEEDED);
        self.system.set_out();
        self.system.evaluate(EXACT)?;
        self.system.hold(Hold::Inequalities);
        let residual = match self.evaluate() {
            Err(_) if self.system.is_constrained() => {
                self.system.roll_back();
                self.approach_equations()?
            }
            residual => residual?,
        };
        self.minimise(residual, Ending { steps: MAX_STEPS, step: handover, fall: f64::NEG_INFINITY })
    }

    fn evaluate(&mut self) -> Step<f64> {
        self.corrector.linear.charge(self.system);
        match self.system.is_constrained() {
            true => self.work.retraction.retract(self.system, &mut self.corrector.linear.direct),
            false => self.system.evaluate(EXACT),
        }
    }

    /// The method of multipliers, until the equations are within the reach of a retraction. Returns the residual after that.
    fn approach_equations(&mut self) -> Step<f64> {
        self.system.evaluate(EXACT)?;
        let (mut last, mut strength) = (self.system.infeasibility(), 1.0);
        for _ in 0..MAX_ROUNDS {
            self.system.hold(Hold::Penalty(strength));
            // A round need not converge.
            let ending = Ending { steps: STEPS_OF_ROUND, step: ROUND_HANDOVER, fall: LEVEL };
            match self.evaluate().and_then(|residual| self.minimise(residual, ending)) {
                Err(StepFailure::Bottomless { .. }) => self.work.has_fallen = true,
                minimised => minimised?,
            }
            let missed = self.system.infeasibility();
            self.system.update_multipliers();
            self.system.hold(Hold::Inequalities);
            self.system.set_out();
            if strength * missed * missed > HOPELESS {
                break;
            } else if let Some(residual) = (missed < PROGRESS * last).then(|| self.evaluate().ok()).flatten() {
                return Ok(residual);
            }
            self.system.roll_back();
            strength *= if missed > ROUND_CONTRACTION * last { STRENGTHENING } else { 1.0 };
            last = missed;
        }
        Err(StepFailure::OutOfReach)
    }

    fn minimise(&mut self, residual: f64, ending: Ending) -> Step {
        let (radius, shift, last_residual, fall) = (RADIUS[0], FIRST_SHIFT, f64::INFINITY, f64::INFINITY);
        let now = &mut Progress { radius, shift, residual, last_residual, fall, concave_steps: 0, idle_steps: 0 };
        for _ in 0..ending.steps {
            if !self.may_go_on(now)? {
                break;
            }
            let floor = self.floor(now.residual);
            now.shift = self.least_shift(floor, now.shift)?;
            let (mut size, is_definite) = (self.compute_step(), now.shift == floor);
            now.idle_steps = if now.fall.abs() < LEVEL { now.idle_steps + 1 } else { 0 };
            if (is_definite && self.has_arrived(size, now, ending)) || now.idle_steps > MAX_IDLE_STEPS {
                return Ok(());
            }
            if self.is_balanced(size, now) && !is_definite && self.find_way_off_saddle(now.shift) {
                if self.resolve_mode()? {
                    now.residual = self.evaluate()?;
                    continue;
                }
                size = self.aim_along_mode(now.radius);
            }
            // At a corner of the energy, a step that overshoots can look unstable for a moment.
            self.work.has_fallen |= !is_definite && (now.residual < OVERSHOT || self.system.setting.model.is_smooth);
            self.take_step(size, now)?;
        }
        Err(StepFailure::Bottomless { is_shallow: now.concave_steps == 0 && now.fall < SHALLOW })
    }

    /// Commits the last step, unless the work is spent, or the energy has stayed concave for too long.
    fn may_go_on(&mut self, now: &mut Progress) -> Step<bool> {
        now.concave_steps = if self.system.linearisation.is_convex { 0 } else { now.concave_steps + 1 };
        let work = self.corrector.linear.direct.eliminations - self.stamp;
        if now.concave_steps > MAX_CONCAVE_STEPS || work > self.system.allowance(MAX_WORK) {
            return Ok(false);
        }
        self.system.commit_step();
        let has_collapsed = self.system.history.clearance.is_some_and(|distance| distance < COLLAPSED);
        if has_collapsed { Err(StepFailure::Singular) } else { Ok(true) }
    }

    fn has_arrived(&self, size: f64, now: &Progress, ending: Ending) -> bool {
        let allowed = STIFF_RESIDUAL * ending.step * self.system.limpness().max(1.0);
        (size < ending.step && (self.system.is_constrained() || now.residual < allowed)) || now.fall < ending.fall
    }

    /// Whether the shape is as good as in equilibrium. One that is still relaxing may not be on a saddle once it has.
    fn is_balanced(&self, size: f64, now: &mut Progress) -> bool {
        let last = std::mem::replace(&mut now.last_residual, now.residual);
        let is_relaxed = match self.system.is_constrained() {
            true => now.residual < SADDLE_RESIDUAL * now.shift,
            false => now.residual > PROGRESS * last || size < NO_PUSH,
        };
        is_relaxed && size < SADDLE_STEP * now.shift.min(1.0)
    }

    /// Puts the mode in the place of the step, which beside a saddle is mostly amplified round-off. Returns its size.
    fn aim_along_mode(&mut self, size: f64) -> f64 {
        let space = self.system.space();
        space.axpby(0.0, self.work.line.on(space), -size, self.work.inverse.mode.on(space));
        size
    }

    fn take_step(&mut self, size: f64, now: &mut Progress) -> Step {
        let (energy, slope) = (self.system.linearisation.energy, self.slope());
        let (moved, residual) = self.search_line(size, now.radius)?;
        let System { linearisation, setting, .. } = &*self.system;
        // Over a corner the operator need not show it, but an energy that falls below its tangent has curved down.
        let is_below_tangent = energy - linearisation.energy > BELOW_TANGENT * slope.abs() * moved / size;
        self.work.has_fallen |= !setting.model.is_smooth && moved > UNRESOLVED && is_below_tangent;
        now.fall = (energy - linearisation.energy) / linearisation.energy_unit(setting);
        now.radius = (moved / BACKTRACK).clamp(SHORTEST_RADIUS, RADIUS[1]);
        now.residual = if self.resolve_shape()? { self.evaluate()? } else { residual };
        Ok(())
    }

    fn is_definite(&mut self, shift: f64) -> bool {
        self.corrector.linear.direct.factorise(self.system, shift) == Some(0)
    }

    /// The least shift. A limp shape's operator errs by its residual squared, which must not run away along a soft mode.
    fn floor(&self, residual: f64) -> f64 {
        LEAST_SHIFT + if self.system.is_limp() { residual * (residual / self.system.limpness()).min(1.0) } else { 0.0 }
    }

    /// Factorises with a shift that leaves no negative pivot: the least, or one that is at most a rung above what is needed.
    fn least_shift(&mut self, floor: f64, guess: f64) -> Step<f64> {
        if self.is_definite(floor) {
            return Ok(floor);
        }
        let mut shift = guess.max(RUNG * floor);
        while shift > RUNG * RUNG * floor && self.is_definite(shift / RUNG) {
            shift /= RUNG;
        }
        let mut ladder =
            std::iter::successors(Some(shift), |shift| Some(RUNG * shift)).take_while(|&shift| shift < LARGEST_SHIFT);
        ladder.find(|&shift| self.is_definite(shift)).ok_or(StepFailure::Undefined)
    }

    fn compute_step(&mut self) -> f64 {
        let (system, step) = (&*self.system, self.work.line.renew(&self.system.curve.elements));
        self.corrector.linear.direct.solve(system, &system.linearisation.residual, step);
        // Along a ridge, round-off would grow from step to step, and choose the side before the tie-break can.
        // So what is no more than that is taken out of each strain, and outweighed where it may hide in a mixture of them.
        system.space().flush(UNSEEDED, step);
        system.seed(None, 0, &mut self.work.seed);
        system.space().dither(DITHER, &self.work.seed, step);
        // With a shift that only just suffices, the softest mode can come out with either sign.
        if system.space().dot(&system.linearisation.residual, step) < 0.0 {
            system.space().scale(-1.0, step);
        }
        system.space().size(step)
    }

    /// Iterates from a start. Returns the mode's eigenvalue, and how far the residual pushes along it.
    fn iterate_mode(
        &mut self,
        shift: f64,
        iterations: usize,
        start: impl FnOnce(&System, &mut Unknowns),
    ) -> (f64, f64) {
        let (system, inverse, direct) = (&*self.system, &mut self.work.inverse, &mut self.corrector.linear.direct);
        start(system, inverse.mode.renew(&system.curve.elements));
        let shifted = inverse.run(system.hessian(), (iterations, 0.0), |right, x| direct.solve(system, right, x));
        (shifted - shift, inverse.push(system.hessian(), &system.linearisation.residual))
    }

    /// The same from a seed. A mode that the seed does not hold has grown from round-off, and counts for nothing.
    fn iterate_seed(&mut self, shift: f64, only: Option<usize>) -> (f64, f64) {
        let found = self.iterate_mode(shift, MODE_ITERATIONS[usize::from(only.is_none())], |system, start| {
            system.seed(only, 0, start)
        });
        let (Descent { seed, inverse, .. }, space) = (&mut *self.work, self.system.space());
        self.system.seed(only, 0, seed);
        let overlap = space.dot(seed, &inverse.weighted) / space.dot(inverse.mode.parts().1, &inverse.weighted);
        if only.is_none() || overlap.abs() > LEAST_OVERLAP * space.size(seed) { found } else { (0.0, 0.0) }
    }

    /// Finds a mode of unit size along which the energy curves down, with the sign that it should be followed in.
    ///
    /// If the residual pushes along one of the softest, that is it. Otherwise the choice is a tie, which the model's
    /// preferences settle before round-off can grow along a softer mode.
    fn find_way_off_saddle(&mut self, least_shift: f64) -> bool {
        let (shift, model) = (OFF_RESONANCE * least_shift, self.system.setting.model.clone());
        if !self.is_definite(shift) {
            return false;
        }
        let pushed = |system: &System, start: &mut Unknowns| start.clone_from(&system.linearisation.correction);
        let (mut eigenvalue, mut push) = self.iterate_mode(shift, MODE_ITERATIONS[0], pushed);
        if !(eigenvalue < -least_shift / (RUNG * RUNG) && push.abs() > NO_PUSH) {
            let mut from_seed = |only: Option<usize>| self.iterate_seed(shift, only);
            let (mut softest, mut first) = (-NEUTRAL, None);
            for strain in model.rival_strains() {
                let own = from_seed(Some(strain)).0;
                if own < EQUALLY_SOFT * softest {
                    (softest, first) = (own, Some(strain));
                }
            }
            let seeds = first.into_iter().chain(0..model.multipliers.start).map(Some).chain([None]);
            (eigenvalue, push) = seeds.map(from_seed).find(|found| found.0 < -NEUTRAL).unwrap_or_default();
        }
        let (space, mode) = (self.system.space(), self.work.inverse.mode.on(self.system.space()));
        // An inequality that is only just met leaves one side open.
        let lean = if push.abs() > NO_PUSH { push } else { self.system.opening(mode, &mut self.work.motion) };
        space.scale(if lean < -NO_PUSH { -1.0 } else { 1.0 }, mode);
        if eigenvalue < -NEUTRAL && push.abs() <= NO_PUSH {
            self.work.bearing.take(self.system, mode);
        }

        eigenvalue < -NEUTRAL
    }

    /// Under pointwise equations, a mode that the mesh does not resolve can look unstable. Returns whether it refined.
    fn resolve_mode(&mut self) -> Step<bool> {
        let (system, plan) = (&mut *self.system, &mut self.corrector.plan);
        plan.clear(system.curve.elements.len());
        if system.has_pointwise_equations() {
            plan_mode(system.hessian(), self.work.inverse.mode.parts().1, ROUGH_MODE, plan);
        }
        system.split(plan)
    }

    /// Refines roughly, unless `P` is not positive. Returns whether it did.
    fn resolve_shape(&mut self) -> Step<bool> {
        let (system, Corrector { newton, plan, .. }) = (&mut *self.system, &mut *self.corrector);
        system.rescale();
        newton.accuracy.estimate(&system.setting, &system.curve, Goal::Tip);
        newton.accuracy.plan(ROUGHER * ON_THE_WAY, plan);
        Ok(system.linearisation.is_convex && (system.split(plan)? | system.resolve_layers()?))
    }

    /// The energy's slope along the line.
    fn slope(&mut self) -> f64 {
        let space = self.system.space();
        space.dot(&self.system.linearisation.residual, self.work.line.on(space))
    }

    /// Backtracks along the line until the energy falls, or without one, until the loads do work.
    /// Returns the distance moved, and the new residual.
    fn search_line(&mut self, size: f64, radius: f64) -> Step<(f64, f64)> {
        if !size.is_finite() {
            return Err(StepFailure::Undefined);
        }
        let (energy, slope, mut distance) = (self.system.linearisation.energy, self.slope(), size.min(radius));
        while distance >= SHORTEST_STEP {
            self.system.predict(-distance / size, &mut self.work.line);
            match self.evaluate() {
                Err(failure @ (StepFailure::TooFine | StepFailure::TooLong | StepFailure::Input(_))) => {
                    return Err(failure);
                }
                Err(_) => self.system.forget_configuration(),
                Ok(residual) => {
                    let is_lower = match distance < UNRESOLVED || !self.system.is_conservative {
                        true => self.slope() >= -RISING * slope.abs() || BACKTRACK * distance < SHORTEST_STEP,
                        false => self.system.linearisation.energy < energy,
                    };
                    let is_clear = self.system.clearances().least().is_none_or(|near| near.distance > 0.0);
                    if is_lower && is_clear && self.system.stay_before_obstacles().is_ok() {
                        return Ok((distance, residual));
                    }
                }
            }
            distance *= BACKTRACK;
        }
        Err(StepFailure::Diverged)
    }
}
