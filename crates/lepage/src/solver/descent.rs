//! Down the energy to a local minimum, from where a path has lost its stability.

use super::Setback;
use super::accuracy::Goal;
use super::curve::blend;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::settle::ON_THE_WAY;
use super::stability::{DAMPING, NEUTRAL};

const MAX_STEPS: usize = 2000;
/// The first step, in radians, and the longest.
const RADIUS: [f64; 2] = [0.25, 1.0];
/// A push along a mode, in radians, that is too small to be more than amplified round-off.
const NO_PUSH: f64 = 1e-9;
/// Steps this small are taken on trust: the energy cannot resolve them.
const TRUSTED: f64 = 1e-5;

impl Engine {
    /// Factorises with the first shift that leaves no negative pivot: `least`, or else one from `guess` up.
    fn least_shift(&mut self, least: f64, guess: f64) -> Result<f64, Setback> {
        let ladder = std::iter::successors(Some(guess.max(3.0 * least)), |shift| Some(3.0 * shift));
        let mut shifts = [least].into_iter().chain(ladder.take_while(|&shift| shift < 1e12));
        shifts
            .find(|&shift| self.direct.factorise(hessian!(self, shift), Symmetry::Symmetric) == Some(0))
            .ok_or(Setback::Undefined)
    }

    /// Finds a mode of unit size along which the energy curves down, with the sign that it should be followed in.
    ///
    /// If the residual pushes along one, that is it. Otherwise the choice is a tie, and it goes to the first of a fixed
    /// list of starts that leads to one: on a rod, bending towards +x, then about d1, then twisting.
    fn downhill_mode(&mut self, shift: f64) -> bool {
        let n = self.setting.model.jet.n;
        let first = if self.setting.model.rod.is_some() { &[4, 3, 5][..] } else { &[] };
        let strains = first.iter().copied().chain(0..n).map(Some);
        for (attempt, only) in [None].into_iter().chain(strains).chain([None]).enumerate() {
            if attempt == 0 {
                self.modes.mode.clone_from(&self.balance.correction);
            } else {
                self.modes.seed(hessian!(self, shift), only);
            }
            // Few iterations, so that round-off cannot grow into another mode; only the last resort takes many.
            let iterations = if attempt > 0 && only.is_none() { 60 } else { 6 };
            if self.modes.iterate(hessian!(self, shift), &mut self.direct, iterations) == 0.0 {
                continue;
            }
            let (hessian, mode) = (hessian!(self, 0.0), &self.modes.mode);
            hessian.product(mode, None, &mut self.modes.motion, &mut self.spare);
            let norm = hessian.dot(mode, &self.modes.weighted);
            let push = -hessian.dot(mode, &self.balance.residual) / norm;
            if hessian.dot(mode, &self.spare) < -NEUTRAL * norm && (attempt > 0 || push.abs() > NO_PUSH) {
                blend(&self.setting, if push < -NO_PUSH { -1.0 } else { 1.0 }, &mut self.modes.mode, 0.0, &self.spare);
                return true;
            }
        }
        false
    }

    /// Leaves the strain near a local minimum, and the path ready to start from there.
    pub fn descend(&mut self) -> Result<(), Setback> {
        let (mut radius, mut shift) = (RADIUS[0], 0.15);
        self.start_path();
        let mut residual = self.evaluate(self.tolerance.min(1e-10))?;
        for _ in 0..MAX_STEPS {
            let least = DAMPING + 10.0 * residual.min(1e-4);
            shift = self.least_shift(least, shift / 9.0)?;
            self.direct.solve(hessian!(self, shift), &self.balance.residual, &mut self.step);
            let mut size = self.curve.size(&self.setting, &self.step);
            let is_definite = shift == least;
            if is_definite && size < 1e-7 {
                self.start_path();
                return Ok(());
            }
            if !is_definite && size < 0.01 * shift.min(1.0) && self.downhill_mode(shift) {
                // The step is dropped: beside a saddle it is mostly amplified round-off.
                blend(&self.setting, 0.0, &mut self.step, -radius, &self.modes.mode);
                size = self.curve.size(&self.setting, &self.step);
            }

            // The path's tables hold the line, so that they follow any change of mesh.
            let energy = self.balance.energy;
            self.accepted.clone_from(&self.curve.strain);
            self.slope.clone_from(&self.step);
            let mut fraction = (radius / size).min(1.0);
            residual = loop {
                self.predict(-fraction);
                match self.evaluate(self.tolerance.min(1e-10)) {
                    Ok(residual)
                        if (self.balance.energy < energy || fraction * size < TRUSTED) && self.clearance().is_ok() =>
                    {
                        break residual;
                    }
                    Err(Setback::TooFine) => return Err(Setback::TooFine),
                    _ if fraction * size < 1e-10 => return Err(Setback::Diverged { shrink: 0.0 }),
                    _ => self.curve.forget_configuration(&self.setting),
                }
                fraction *= 0.5;
            };
            radius = (2.0 * fraction * size).clamp(1e-3, RADIUS[1]);
            self.setting.rescale(self.curve.knots.cells());
            self.accuracy.estimate(&self.setting, &self.curve, Goal::Tip);
            // Where P is not positive, the strain is on its way between wells, and not worth resolving.
            if self.balance.convex
                && self.accuracy.plan(if is_definite { 0.01 * ON_THE_WAY } else { 10.0 * ON_THE_WAY }, &mut self.parts)
            {
                self.split()?;
                residual = self.evaluate(self.tolerance.min(1e-10))?;
            }
        }
        Err(Setback::Bottomless)
    }
}
