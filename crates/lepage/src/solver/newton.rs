//! Newton's method, which gives up as soon as it might be leaving the branch that it started near.

use super::Setback;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::stability::{CERTAIN, DAMPING, NEUTRAL, damping};

const MAX_ITERATIONS: usize = 16;
/// The longest first step, unless the bound shows that the energy is convex all around: a radian, and this share of the
/// turns that the rod has already.
const REACH: f64 = 0.01;
/// A residual this small, relative to the total turn, may be round-off under a heavy load.
const ROUND_OFF: f64 = 1e-13;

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
}

impl Engine {
    /// Whether conjugate gradients are worth trying.
    fn is_easy(&self) -> bool {
        self.conservative
            && self.balance.convex
            && !self.findings.neutral
            && self.setting.model.is_plain()
            && !self.accepts_unstable
    }

    /// Solves for a step to within `reduction`, and returns its size. The step is to be subtracted.
    fn newton_step(&mut self, residual: f64, reduction: f64) -> Result<f64, Setback> {
        if !(self.is_easy() && self.conjugate.solve(hessian!(self, 0.0), None, reduction, &mut self.step)) {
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
            self.direct.solve(hessian!(self, shift.ok_or(Setback::Unstable)?), &self.balance.residual, &mut self.step);
        }
        Some(self.curve.size(&self.setting, &self.step)).filter(|size| size.is_finite()).ok_or(Setback::Undefined)
    }

    fn is_convex_all_around(&mut self) -> bool {
        self.conservative
            && self.balance.convex
            && self.setting.model.is_plain()
            && self.bound.evaluate(hessian!(self, 0.0)) < CERTAIN
    }

    /// Brings the strain to within `tolerance` of an equilibrium on the present mesh.
    ///
    /// It takes one step at least, so that a load far below the tolerance still moves the rod its own way.
    pub fn correct(&mut self, tolerance: f64) -> Result<Corrected, Setback> {
        let mut outcome = Corrected { gain: 1.0, ..Corrected::default() };
        let (mut last, mut accuracy, mut switched) = (f64::INFINITY, tolerance, false);
        for iteration in 0..MAX_ITERATIONS {
            outcome.residual = self.evaluate(accuracy / (1.0 + self.findings.amplification))?;
            let is_near = outcome.residual * outcome.gain <= tolerance;
            if is_near && accuracy > tolerance {
                outcome.residual = self.evaluate(tolerance / (1.0 + self.findings.amplification))?;
            }
            if outcome.residual == 0.0 || (iteration > 0 && outcome.residual * outcome.gain <= tolerance) {
                return Ok(outcome);
            }
            // A tendon that goes slack or taut is a corner of the energy too.
            switched |= iteration > 0 && self.balance.tendons.has_switched;
            let reduction = (0.01 * outcome.residual).max(0.1 * tolerance / outcome.residual).min(0.01);
            let size = self.newton_step(outcome.residual, reduction)?;
            let reach = if size > 0.5 { 1.0 + REACH * self.curve.size(&self.setting, &self.curve.strain) } else { 1.0 };
            if iteration == 0 {
                if size > reach && !self.is_convex_all_around() {
                    return Err(Setback::TooFar { shrink: 0.8 * reach / size });
                }
                outcome.first_step = size / reach;
            } else if size < 0.1 * reach && size > tolerance && (!self.setting.model.is_smooth() || switched) {
                // Across a corner of the energy, Newton's method converges without contracting at every step.
                outcome.contraction = 0.1;
            } else if size > last * if iteration == 1 { 0.5 } else { 0.9 } || (iteration == 1 && size > 0.5 * reach) {
                let floor = ROUND_OFF * (1.0 + self.curve.size(&self.setting, &self.curve.strain));
                // Along a very soft mode the steps stay long when the residual is as small as it will get.
                let is_soft = size > 300.0 * outcome.residual
                    && size < 1e-2
                    && outcome.residual < if self.setting.model.bordered { 1e-6 } else { 1e-10 };
                let is_stuck_near = outcome.residual <= 10.0 * floor || size <= tolerance || is_soft;
                // A stiff penalty magnifies round-off in the residual, but not in the step.
                outcome.residual = outcome.residual.min(size);
                return if is_stuck_near { Ok(outcome) } else { Err(Setback::Diverged) };
            } else if iteration == 1 {
                outcome.contraction = size / last;
            }
            self.curve.displace(&self.setting, -1.0, &self.step);
            let most = if self.findings.neutral && self.setting.model.bordered { 30.0 } else { f64::INFINITY };
            (last, outcome.gain) =
                (size.max(0.1 * self.balance.tendons.unsettled), (size / outcome.residual).clamp(1.0, most));
            // The next residual is of the order of this step squared, and needs no finer a configuration.
            accuracy = tolerance.max((1e-3 * size * size).min(1e-3));
        }
        if outcome.residual <= if self.findings.neutral { 1e-8 } else { 10.0 * ROUND_OFF } {
            Ok(outcome)
        } else {
            Err(Setback::Diverged)
        }
    }
}
