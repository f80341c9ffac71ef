//! Newton's method, which gives up as soon as it might be leaving the branch that it started near.

use super::Setback;
use super::accuracy::Goal;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::stability::{CERTAIN, DAMPING, NEUTRAL, damping};

const MAX_ITERATIONS: usize = 16;
const MAX_RELAXATIONS: usize = 3;
/// Forces with a residual below this are too small to change the operator much.
const STRETCHED: f64 = 0.05;
/// The least accuracy of a configuration that stiff springs act on.
const TAUT: f64 = 1e-10;
/// The same between held ends, where it costs little beside the direct solver.
const HELD: f64 = 1e-14;
/// The longest first step, unless the bound shows that the energy is convex all around: a radian, and this share of the
/// turns that the rod has already.
const REACH: f64 = 0.01;
/// A residual this small, relative to the total turn, may be round-off under a heavy load.
const ROUND_OFF: f64 = 1e-13;

/// Inextensible tendons that oppose each other leave their common tension to the last digits of their pulls. The residual
/// may then stay this large.
const OPPOSED: f64 = 3e-4;

/// A step this short cannot lead to another branch.
const SLIGHT: f64 = 1e-6;

/// A factorisation serves for the next step too if the operator changes by less than this.
const STEADY: f64 = 1e-4;

/// How Newton's method ended.
#[derive(Clone, Copy, Debug, Default)]
pub struct Corrected {
    /// The size of the residual.
    pub residual: f64,
    /// How much longer the last step was than its residual.
    pub gain: f64,
    /// The first step, over the longest that is allowed.
    pub first_step: f64,
    /// The second step over the first.
    pub contraction: f64,
    /// The shift of a factorisation that is still close to the operator, if the direct solver holds one.
    pub factors: Option<f64>,
}

impl Engine {
    /// Whether conjugate gradients are worth trying.
    fn is_easy(&self) -> bool {
        self.conservative
            && self.balance.convex
            && !self.findings.neutral
            && !self.findings.is_stiff
            && self.setting.model.is_plain()
            && !self.accepts_unstable
    }

    /// Solves for a step to within `reduction`, and returns its size. The step is to be subtracted.
    ///
    /// `factors` is the shift of a factorisation that is still good enough, and on return that of the one that was used.
    fn newton_step(&mut self, residual: f64, reduction: f64, factors: &mut Option<f64>) -> Result<f64, Setback> {
        self.direct.sliding.enough = self.balance.tendons.slides.then_some(0.1 * reduction);
        if let Some(shift) = *factors {
            self.direct.solve(hessian!(self, shift), &self.balance.residual, &mut self.step);
        } else if !(self.is_easy() && self.conjugate.solve(hessian!(self, 0.0), reduction, &mut self.step)) {
            self.findings.is_stiff |= self.is_easy() && self.conjugate.has_run_out;
            let damping = damping(residual, self.setting.model.bordered);
            let (symmetry, shifts) = match (self.conservative, self.findings.neutral) {
                (_, true) if self.accepts_unstable || !self.conservative => (Symmetry::General, [damping, DAMPING]),
                _ if self.accepts_unstable => (Symmetry::General, [DAMPING, damping]),
                (false, _) => (Symmetry::General, [if self.setting.model.bordered { DAMPING } else { 0.0 }, NEUTRAL]),
                (true, false) => {
                    (Symmetry::Symmetric, [DAMPING, damping + if self.setting.model.bordered { 1e-3 } else { 0.0 }])
                }
                (true, true) => (
                    Symmetry::Symmetric,
                    [damping, 4.0 * damping + if self.setting.model.bordered { 1e-3 } else { 0.0 }],
                ),
            };
            let shift = shifts.into_iter().find(|&shift| {
                self.direct
                    .factorise(hessian!(self, shift), symmetry)
                    .is_some_and(|count| count == 0 || symmetry == Symmetry::General)
            });
            let Some(used) = shift else { return self.step_under_tension(residual) };
            self.direct.solve(hessian!(self, used), &self.balance.residual, &mut self.step);
            *factors = shift.filter(|&shift| shift <= DAMPING);
            self.factorised_momentum.clone_from(&self.balance.knots);
        } else {
            self.findings.stiffest = self.conjugate.stiffest;
        }
        Some(self.curve.size(&self.setting, &self.step)).filter(|size| size.is_finite()).ok_or(Setback::Undefined)
    }

    /// In a taut cable, a slight error leaves a large residual, which makes a neutral mode look unstable. A shift as large
    /// does no harm if the step that it gives is far shorter.
    fn step_under_tension(&mut self, residual: f64) -> Result<f64, Setback> {
        let hessian = hessian!(self, 0.3 * residual);
        if !(self.findings.neutral && self.conservative && residual > 0.3)
            || self.direct.factorise(hessian, Symmetry::Symmetric) != Some(0)
        {
            return Err(Setback::Unstable);
        }
        self.direct.solve(hessian, &self.balance.residual, &mut self.step);
        let size = self.curve.size(&self.setting, &self.step);
        (size * (1.0 + hessian.shift) < 0.02 * residual).then_some(size).ok_or(Setback::Unstable)
    }

    /// How far the momentum has changed since the last factorisation, in the rod's own units. A reaction can change
    /// without the strain.
    fn momentum_drift(&self) -> f64 {
        let (now, before) = (self.balance.knots.cells(), self.factorised_momentum.cells());
        let changes = now.iter().zip(before).zip(self.setting.per_unit.iter().cycle());
        let largest =
            changes.fold(0.0, |most: f64, ((now, before), per_unit)| most.max((now - before).abs() / per_unit));
        largest / self.balance.energy_unit(&self.setting, self.curve.elements.len())
    }

    /// Relaxes stiff springs that a step has stretched at second order, and whose false forces would spoil the next.
    ///
    /// The shift keeps the soft modes still, and conjugate gradients find the stiffest first, so they need not finish.
    fn relax_springs(&mut self, mut residual: f64, accuracy: f64) -> Result<f64, Setback> {
        for _ in 0..MAX_RELAXATIONS {
            if residual < STRETCHED {
                break;
            }
            self.conjugate.solve(hessian!(self, 10.0 * (1.0 + residual)), 1e-2, &mut self.step);
            self.curve.displace(&self.setting, -1.0, &self.step);
            let after = self.evaluate(accuracy)?;
            if after > 0.3 * std::mem::replace(&mut residual, after) {
                break;
            }
        }
        Ok(residual)
    }

    fn is_convex_all_around(&mut self) -> bool {
        self.conservative
            && self.balance.convex
            && self.setting.model.is_plain()
            && !self.findings.is_stiff
            && self.findings.stiffest < 1.0 + CERTAIN
            && self.bound.evaluate(hessian!(self, 0.0)) < CERTAIN
    }

    /// Whether short steps fail to shrink for want of the `mesh` tolerance. The operator errs as much as the mesh does, which
    /// may be more than a soft mode's eigenvalue. The next attempt asks for a mesh that allows for their `gain`.
    fn blames_mesh(&mut self, gain: f64, mesh: Option<(f64, Goal)>) -> bool {
        self.findings.amplification = self.findings.amplification.max(gain.min(1e3));
        mesh.is_some_and(|(target, goal)| self.accuracy.estimate(&self.setting, &self.curve, goal) > 10.0 * target)
    }

    /// Brings the strain to within `tolerance` of an equilibrium on the present mesh.
    ///
    /// It takes one step at least, so that a load far below the tolerance still moves the rod its own way.
    /// Where steps are dear, it ends as soon as the mesh is the larger error, if that is above the `mesh` tolerance.
    pub fn correct(&mut self, tolerance: f64, mesh: Option<(f64, Goal)>) -> Result<Corrected, Setback> {
        let mut outcome = Corrected { gain: 1.0, ..Corrected::default() };
        // Stiff springs, and the reactions of held ends, magnify the error of a configuration.
        let taut = match (self.setting.model.bordered, self.findings.is_stiff) {
            (true, _) => Some(tolerance.min(HELD)),
            (false, is_stiff) => is_stiff.then_some(tolerance.min(TAUT)),
        };
        let (mut last, mut accuracy, mut switched) = (f64::INFINITY, taut.unwrap_or(tolerance), false);
        let mut elements = 0;
        self.findings.is_opposed = false;
        for iteration in 0..MAX_ITERATIONS {
            outcome.residual = self.evaluate(accuracy / (1.0 + self.findings.amplification))?;
            if self.findings.is_stiff
                && !self.setting.model.is_driven
                && self.curve.strain.cells() != self.accepted.cells()
            {
                outcome.residual = self.relax_springs(outcome.residual, accuracy)?;
            }
            let is_near = outcome.residual * outcome.gain <= tolerance;
            if is_near && accuracy > tolerance {
                outcome.residual = self.evaluate(tolerance / (1.0 + self.findings.amplification))?;
            }
            outcome.factors = outcome
                .factors
                .filter(|_| elements == self.curve.elements.len() && self.momentum_drift() < 10.0 * STEADY);
            // On a mesh that is too coarse for a pointwise constraint, the steps hardly shrink.
            let is_dear = self.findings.is_stiff || !self.setting.model.holonomic.is_empty();
            if let Some((target, goal)) = mesh.filter(|_| is_dear && (iteration > 1 || last < 1e-2))
                && self.accuracy.estimate(&self.setting, &self.curve, goal) > target.max(0.03 * last)
            {
                return Ok(outcome);
            }
            if outcome.residual == 0.0 && iteration == 0 && self.setting.model.tension_rows > 0 {
                // The tension of a tendon on a rigid centreline changes no strain.
                self.curve.displace(&self.setting, -1.0, &self.balance.correction);
                continue;
            }
            if outcome.residual == 0.0 || (iteration > 0 && outcome.residual * outcome.gain <= tolerance) {
                return Ok(outcome);
            }
            // A tendon that goes slack or taut is a corner of the energy too.
            switched |= iteration > 0 && self.balance.tendons.has_switched;
            let reduction = (0.03 * outcome.residual).max(0.3 * tolerance / outcome.residual).min(0.03);
            let size = self.newton_step(outcome.residual, reduction, &mut outcome.factors)?;
            // The operator changes about as much as the strain and the momentum do, and a soft mode magnifies that.
            let model = &self.setting.model;
            let change = size.max(outcome.residual) * (size / outcome.residual).max(1.0);
            let is_steady = change < STEADY
                && !self.findings.neutral
                && model.is_smooth
                && model.multipliers.is_empty()
                && !model.is_driven;
            (outcome.factors, elements) = (outcome.factors.filter(|_| is_steady), self.curve.elements.len());
            // Stiff springs magnify round-off in the residual, but not in the step.
            if iteration > 0
                && size.max(0.001 * outcome.residual) <= 0.1 * tolerance
                && accuracy <= tolerance
                && model.tension_rows == 0
                && model.is_plain()
            {
                return Ok(Corrected { residual: size, gain: 1.0, ..outcome });
            }
            let reach = if size > 0.5 { 1.0 + REACH * self.curve.size(&self.setting, &self.curve.strain) } else { 1.0 };
            if iteration == 0 {
                if size > reach && !self.is_convex_all_around() {
                    return Err(Setback::TooFar { shrink: 0.8 * reach / size });
                }
                outcome.first_step = size / reach;
            } else if size < 0.1 * reach && size > tolerance && (!self.setting.model.is_smooth || switched) {
                // Across a corner of the energy, Newton's method converges without contracting at every step.
                outcome.contraction = 0.1;
            } else if size > last * if iteration == 1 { 0.5 } else { 0.9 } || (iteration == 1 && size > 0.5 * reach) {
                let floor = ROUND_OFF * (1.0 + self.curve.size(&self.setting, &self.curve.strain));
                // Along a very soft mode the steps stay long when the residual is as small as it will get.
                let is_soft = size > 300.0 * outcome.residual
                    && size < 1e-2
                    && outcome.residual < if self.setting.model.bordered { 1e-6 } else { 1e-10 };
                // Under a heavy load, round-off in the reactions sets a higher floor.
                let is_noise = self.setting.model.bordered && size.max(0.01 * outcome.residual) < 1e-9;
                let is_stuck_near = outcome.residual <= 10.0 * floor || size <= tolerance || is_soft || is_noise;
                let is_too_coarse = !is_stuck_near && size < SLIGHT && self.blames_mesh(size / outcome.residual, mesh);
                // A stiff penalty magnifies round-off in the residual, but not in the step.
                outcome.residual = outcome.residual.min(size);
                return if is_stuck_near || is_too_coarse { Ok(outcome) } else { Err(Setback::Diverged) };
            } else if iteration == 1 {
                outcome.contraction = size / last;
            }
            self.curve.displace(&self.setting, -1.0, &self.step);
            let most = if self.findings.neutral && self.setting.model.bordered { 30.0 } else { f64::INFINITY };
            (last, outcome.gain) =
                (size.max(0.1 * self.balance.tendons.unsettled), (size / outcome.residual).clamp(1.0, most));
            // The next residual is of the order of this step squared, and needs no finer a configuration.
            let rough = if self.findings.is_stiff {
                tolerance.min(TAUT)
            } else {
                tolerance.max((1e-3 * size * size).min(1e-3))
            };
            accuracy = taut.unwrap_or(rough);
        }
        let tendons = &self.balance.tendons;
        self.findings.is_opposed = outcome.residual < OPPOSED
            && tendons.taut().iter().filter(|&&i| tendons.wholes[i].compliance == 0.0).count() > 1;
        if self.findings.is_opposed || outcome.residual <= if self.findings.neutral { 1e-8 } else { 10.0 * ROUND_OFF } {
            Ok(outcome)
        } else {
            Err(Setback::Diverged)
        }
    }
}
