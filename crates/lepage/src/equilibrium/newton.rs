//! Newton's method, which gives up as soon as it might be leaving the branch that it started near.

use super::Seek;
use super::linear::Linear;
use crate::discrete::accuracy::{Accuracy, Goal};
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::bound::Bound;
use crate::system::System;
use crate::thresholds::modes::SOFT;
use crate::thresholds::newton::*;
use crate::thresholds::stability::CERTAIN;

/// What is asked of Newton's method.
#[derive(Clone, Copy)]
pub struct Demand {
    pub tolerance: f64,
    pub seek: Seek,
    /// The error that the mesh is meant to have. It ends early where the mesh is the larger error, and above that.
    pub mesh: Option<(f64, Goal)>,
    /// How much the loads are known to amplify errors, beyond a factor of 1.
    pub amplification: f64,
    /// Whether it may add to the null space the soft modes that it meets.
    pub may_hold: bool,
    /// A residual that needs no step. With zero, a load far below the tolerance still moves the shape its own way.
    pub negligible: f64,
    /// The most that the second step may be of the first, and each later one of the one before.
    pub contraction: [f64; 2],
}

/// A further unknown with its equation, as a parameter is in continuation.
pub trait Freedom {
    /// Makes a step that of the larger system. Returns the size of its own part.
    fn complete(&mut self, system: &System, linear: &mut Linear, step: &mut Unknowns) -> Step<f64>;

    /// Takes its part of that step.
    fn take(&mut self, system: &mut System) -> Step;
}

/// How Newton's method went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Convergence {
    /// The size of the residual.
    pub residual: f64,
    /// How much longer the last step was than its residual.
    pub gain: f64,
    /// The first step, over the longest that is allowed.
    pub first_step: f64,
    /// The second step over the first.
    pub contraction: f64,
    pub steps: usize,
    /// Whether degenerate equations kept it from its tolerance.
    pub is_degenerate: bool,
}

#[derive(Default)]
pub struct Newton {
    step: Unknowns,
    pub accuracy: Accuracy,
    pub bound: Bound,
    /// The longest step of this solve that heavy loads' round-off has kept from shrinking.
    pub noise: f64,
    /// The residual that the last run set out from.
    pub first_residual: f64,
    /// The forces there, over the stiffness. Those along a straight shape leave no residual.
    pub first_limpness: f64,
}

/// One run of the method.
struct Run<'a> {
    work: &'a mut Newton,
    system: &'a mut System,
    linear: &'a mut Linear,
    freedom: Option<&'a mut dyn Freedom>,
    demand: Demand,
    state: Convergence,
    /// The size of the last step, and the accuracy that the configuration has been found to since.
    last: f64,
    accuracy: f64,
    /// Whether a step has crossed a corner of the energy.
    has_met_corner: bool,
    was_short: bool,
}

impl Newton {
    /// Brings a system to an equilibrium on its present mesh, but for any push along the null space.
    #[inline(always)]
    pub fn correct<'a>(
        &'a mut self,
        system: &'a mut System,
        linear: &'a mut Linear,
        demand: Demand,
        freedom: Option<&'a mut dyn Freedom>,
    ) -> Step<Convergence> {
        linear.direct.has_stalled = false;
        let mut run = Run {
            has_met_corner: system.has_kinks(),
            work: self,
            system,
            linear,
            freedom,
            demand,
            state: Convergence { gain: 1.0, ..Convergence::default() },
            last: f64::INFINITY,
            accuracy: demand.tolerance,
            was_short: false,
        };
        run.iterate()
    }
}

impl Run<'_> {
    #[inline(never)]
    fn iterate(&mut self) -> Step<Convergence> {
        for _ in 0..MAX_ITERATIONS {
            self.evaluate()?;
            if self.state.steps == 0 {
                self.work.first_residual = self.state.residual;
                self.work.first_limpness = self.system.limpness();
            }
            if self.has_converged() || self.awaits_finer_mesh() {
                return Ok(Convergence { residual: self.error(), ..self.state });
            }
            let size = self.compute_step()?;
            if self.is_negligible(size) {
                return Ok(Convergence { residual: size, gain: 1.0, ..self.state });
            }
            if !self.contracts(size)? {
                return self.stagnate(size);
            }
            self.take_step(size)?;
        }
        self.run_out()
    }

    fn evaluate(&mut self) -> Step {
        let Demand { tolerance, amplification, .. } = self.demand;
        // Stiff springs, soft modes and reactions magnify the error of a configuration.
        if self.linear.is_stiff || self.system.may_be_held() || !self.linear.null_space.is_empty() {
            self.accuracy = tolerance.min(EXACT);
        }
        self.state.residual = self.linear.evaluate(self.system, self.accuracy / (1.0 + amplification))?;
        if self.linear.is_stiff && !self.system.curve.unknowns.has_border() {
            self.relax_stiff_modes()?;
        }
        if self.state.residual * self.state.gain <= tolerance && self.accuracy > tolerance {
            self.accuracy = tolerance;
            return self.evaluate();
        }
        self.has_met_corner |= self.state.steps > 0 && self.system.status.has_switched;
        Ok(())
    }

    /// Relaxes stiff springs that a step has stretched at second order, and whose false forces would spoil the next.
    ///
    /// The shift keeps the soft modes still, and conjugate gradients find the stiffest first, so they need not finish.
    fn relax_stiff_modes(&mut self) -> Step {
        let has_moved = self.system.has_moved();
        for _ in (0..MAX_RELAXATIONS).take_while(|_| has_moved) {
            let before = self.state.residual;
            if before < STRETCHED {
                break;
            }
            self.linear.conjugate.solve(
                self.system,
                RELAXATION_SHIFT * (1.0 + before),
                RELAXATION,
                &mut self.work.step,
            );
            self.system.displace(-1.0, &self.work.step);
            self.state.residual = self.linear.evaluate(self.system, self.accuracy)?;
            if self.state.residual > USEFUL_RELAXATION * before {
                break;
            }
        }
        Ok(())
    }

    /// The residual. Tension magnifies that, so that the last step says more of a limp shape.
    fn error(&self) -> f64 {
        let residual = self.state.residual;
        residual.min(self.last.max(self.system.status.violation).max(residual / self.system.limpness()))
    }

    fn has_converged(&self) -> bool {
        let Convergence { residual, gain, steps, .. } = self.state;
        residual <= self.demand.negligible || (steps > 0 && self.error() * gain <= self.demand.tolerance)
    }

    /// Whether the mesh errs by more than is left to do. Dear steps are then wasted, and those that need the mesh to resolve
    /// a constraint or a soft mode hardly shrink.
    fn awaits_finer_mesh(&mut self) -> bool {
        let Self { work, system, linear, .. } = self;
        let is_dear = linear.is_stiff || system.has_pointwise_equations();
        let is_soft = self.last < SLIGHT && self.state.gain > SUSPECT_GAIN;
        let is_due = is_soft || (is_dear && (self.state.steps > 1 || self.last < CLOSE));
        self.demand.mesh.filter(|_| is_due).is_some_and(|(target, goal)| {
            work.accuracy.estimate(&system.setting, &system.curve, goal) > target.max(LEFT_TO_DO * self.last)
        })
    }

    /// Solves for the step, which is to be subtracted, and returns its size.
    fn compute_step(&mut self) -> Step<f64> {
        let residual = self.state.residual;
        let curvature = if self.state.steps > 0 { OUTDONE * residual / self.last.powi(2) } else { 0.0 };
        let reduction =
            (curvature.clamp(FORCING, 1.0) * residual).max(ENOUGH * self.demand.tolerance / residual).min(FORCING);
        let is_easy = self.demand.seek != Seek::Any && self.linear.is_easy(self.system);
        // Beyond its reach, no step is worth the search for a neutral mode that only looks unstable.
        let least = if residual > REACH { 0.0 } else { -LARGEST_BLUR };
        let size = if is_easy && self.linear.iterate(self.system, reduction, least, &mut self.work.step)? {
            self.system.space().size(&self.work.step)
        } else if let Some(size) = self.step_with_old_factors(reduction)? {
            size
        } else {
            self.step_with_new_factors(reduction)?
        };
        self.linear.check_solves()?;
        if size.is_finite() { Ok(size) } else { Err(StepFailure::Undefined) }
    }

    fn solve(&mut self, reduction: f64) -> Step<f64> {
        let (system, step) = (&*self.system, &mut self.work.step);
        self.linear.solve(system, &system.linearisation.residual, REMAINDER_SHARE * reduction, step);
        let own = self.freedom.as_mut().map_or(Ok(0.0), |freedom| freedom.complete(system, self.linear, step))?;
        Ok(system.space().size(step) + own)
    }

    /// Factors that have drifted shrink the error by their drift, times what the softest mode makes of that.
    fn step_with_old_factors(&mut self, reduction: f64) -> Step<Option<f64>> {
        let gain = self.state.gain.max(1.0 + self.demand.amplification);
        let may_reuse = self.freedom.is_none() && (self.linear.index == 0 || !self.wants_minimum());
        let is_close = self.state.residual * gain < CLOSE && !self.linear.null_space.is_empty();
        let allowed = if is_close { WORTH_TRYING } else { STALE };
        if !may_reuse || self.linear.drift(self.system).is_none_or(|drift| drift.relative * gain > allowed) {
            return Ok(None);
        }
        Ok(Some(self.solve(reduction)?).filter(|&size| size < STALE * self.last.min(1.0)))
    }

    fn step_with_new_factors(&mut self, reduction: f64) -> Step<f64> {
        self.linear.factorise(self.system)?;
        if self.wants_minimum() && self.linear.index > self.linear.room(self.system) {
            return Err(StepFailure::Unstable);
        }
        let mut size = self.solve(reduction)?;
        // Along a mode that nothing pushes, a step is round-off over the shift, and need not be long.
        let is_loose = self.linear.null_space.is_empty() && self.linear.direct.is_singular();
        if (is_loose || size > SUSPECT_GAIN * self.state.residual) && self.demand.may_hold {
            self.linear.gather_soft_modes(self.system, SOFT)?;
            size = self.solve(reduction)?;
        }
        while self.wants_minimum() && self.linear.index > 0 {
            // Off equilibrium, the eigenvalue of a neutral mode is as large as the residual, and of either sign.
            let threshold = (BLUR * self.state.residual).clamp(SOFT, LARGEST_BLUR);
            if !self.demand.may_hold || self.linear.hold_softest(self.system, threshold)?.is_some() {
                return Err(StepFailure::Unstable);
            }
            size = self.solve(reduction)?;
        }
        Ok(size)
    }

    fn wants_minimum(&self) -> bool {
        self.system.is_symmetric() && self.demand.seek != Seek::Any
    }

    /// Stiff springs magnify round-off in the residual, but not in the step, and so does a push that inequalities take up a
    /// part of. The size of a step leaves out the multipliers, which have settled if the last was as short.
    fn is_negligible(&mut self, size: f64) -> bool {
        let (is_accurate, short) =
            (self.state.steps > 0 && self.accuracy <= self.demand.tolerance, NEGLIGIBLE_STEP * self.demand.tolerance);
        let was_short = std::mem::replace(&mut self.was_short, size <= short);
        is_accurate
            && match self.system.curve.unknowns.has_border() {
                true => was_short && size <= short && !self.linear.null_space.is_empty(),
                false => size.max(self.state.residual / LARGEST_MAGNIFICATION) <= short,
            }
    }

    /// How far the shape is from straight, in radians.
    fn turns(&self) -> f64 {
        self.system.space().size(&self.system.curve.unknowns)
    }

    /// Whether a step is short enough beside the one before. Fails if the first is too long to be sure of the branch.
    fn contracts(&mut self, size: f64) -> Step<bool> {
        let reach = REACH * if size > SECOND_REACH * REACH { 1.0 + REACH_PER_TURN * self.turns() } else { 1.0 };
        let steps = self.state.steps;
        if steps == 0 {
            self.state.first_step = size / reach;
            let is_safe = size <= reach || self.is_convex_all_around();
            return if is_safe { Ok(true) } else { Err(StepFailure::TooFar { shrink: CAUTION * reach / size }) };
        }
        if self.has_met_corner && size < ACROSS_CORNER * reach && size > self.demand.tolerance {
            // Across a corner, the method converges without contracting at every step.
            self.state.contraction = match self.system.inequalities().is_empty() {
                true => ACROSS_CORNER,
                // The steps have seen the corners coming, and their length says how far off the guess was.
                false => self.state.contraction.max(size / reach),
            };
            return Ok(true);
        } else if steps == 1 && size > self.demand.tolerance {
            // A shorter one may be round-off, which says nothing of how good the guess was.
            self.state.contraction = size / self.last;
        }
        Ok(size <= self.demand.contraction[steps.min(2) - 1] * self.last && (steps > 1 || size <= SECOND_REACH * reach))
    }

    fn is_convex_all_around(&mut self) -> bool {
        self.system.is_symmetric()
            && self.linear.is_easy(self.system)
            && self.linear.stiffest < 1.0 + CERTAIN
            && self.work.bound.evaluate(self.system.hessian()) < CERTAIN
    }

    fn take_step(&mut self, size: f64) -> Step {
        self.system.displace(-1.0, &self.work.step);
        self.state.gain = (size / self.state.residual).max(1.0);
        self.state.steps += 1;

        // A step that moves little but the multipliers is no measure for the next.
        self.last = size.max(MULTIPLIER_SHARE * self.system.status.violation);
        // The next residual is of the order of this step squared, and needs no finer a configuration.
        self.accuracy = self.demand.tolerance.max(ROUGHEST * (size * size).min(1.0));
        self.freedom.as_mut().map_or(Ok(()), |freedom| freedom.take(self.system))
    }

    /// The steps have stopped shrinking. That is convergence if round-off explains it.
    fn stagnate(&mut self, size: f64) -> Step<Convergence> {
        let residual = self.state.residual;
        let is_noise = size < NOISE * self.system.round_off();
        let is_round_off =
            residual <= ROUND_OFF * (1.0 + self.turns()) || size.max(residual / LARGEST_MAGNIFICATION) < NOISY_STEP;
        self.work.noise = self.work.noise.max(size * f64::from(is_noise));
        let state = Convergence { residual: residual.min(size), ..self.state };
        (is_noise || is_round_off || size <= self.demand.tolerance).then_some(state).ok_or(StepFailure::Diverged)
    }

    fn run_out(&mut self) -> Step<Convergence> {
        self.evaluate()?;
        let is_degenerate = self.system.status.is_degenerate && self.state.residual < DEGENERATE;
        let is_met = self.has_converged() || self.state.residual <= ROUND_OFF;
        (is_met || is_degenerate).then_some(Convergence { is_degenerate, ..self.state }).ok_or(StepFailure::Diverged)
    }
}
