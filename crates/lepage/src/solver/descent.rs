//! Down the energy to a local minimum, from where a path has lost its stability.

use super::Setback;
use super::accuracy::{Accuracy, Goal};
use super::curve::blend;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::settle::ON_THE_WAY;
use super::stability::{DAMPING, NEUTRAL, damping};

/// The first step, in radians, and the longest.
const RADIUS: [f64; 2] = [0.25, 1.0];
/// A push along a mode, in radians, that is too small to be more than amplified round-off.
const NO_PUSH: f64 = 1e-9;
/// The energy cannot resolve steps this small, so its slope judges them.
const UNRESOLVED: f64 = 1e-5;
/// An energy that stays concave in the strain for this many steps has no minimum.
const MAX_CONCAVE_STEPS: usize = 50;
/// How many steps may crawl before the damping is lowered.
const PATIENCE: i32 = 20;
/// The most eliminations that all the descents of one solve may take.
const MAX_WORK: usize = 200_000;

impl Engine {
    fn is_definite(&mut self, shift: f64) -> bool {
        self.findings.descent_work += self.curve.elements.len();
        self.direct.factorise(hessian!(self, shift), Symmetry::Symmetric) == Some(0)
    }

    /// Factorises with a shift that leaves no negative pivot: `least`, or one at most three times what is needed.
    fn least_shift(&mut self, least: f64, guess: f64) -> Result<f64, Setback> {
        if self.is_definite(least) {
            return Ok(least);
        }
        let mut shift = guess.max(3.0 * least);
        while shift > 9.0 * least && self.is_definite(shift / 3.0) {
            shift /= 3.0;
        }
        let mut ladder =
            std::iter::successors(Some(shift), |shift| Some(3.0 * shift)).take_while(|&shift| shift < 1e12);
        ladder.find(|&shift| self.is_definite(shift)).ok_or(Setback::Undefined)
    }

    /// Iterates from the present start. Returns the mode's eigenvalue, and how far the residual pushes along it.
    pub fn iterate_mode(&mut self, shift: f64, iterations: usize) -> (f64, f64) {
        let growth = self.modes.iterate(hessian!(self, shift), &mut self.direct, iterations);
        let (hessian, mode) = (hessian!(self, 0.0), &self.modes.mode);
        (growth.recip() - shift, -hessian.dot(mode, &self.balance.residual) / hessian.dot(mode, &self.modes.weighted))
    }

    /// Finds a mode of unit size along which the energy curves down, with the sign that it should be followed in.
    ///
    /// If the residual pushes along one, that is it. Otherwise the choice is a tie. On a rod it goes to the softest of
    /// bending towards +x, bending about d1 and twisting, or to the first of equals; else to the first strain that will do.
    fn downhill_mode(&mut self, least_shift: f64) -> bool {
        // Few iterations, well away from resonance, so that round-off cannot grow into another mode.
        let (shift, iterations) = (1.5 * least_shift, 8);
        if !self.is_definite(shift) {
            return false;
        }
        let (mut softest, mut first) = (-NEUTRAL, None);
        for only in [4, 3, 5].into_iter().take(if self.setting.model.rod.is_some() { 3 } else { 0 }) {
            self.modes.seed(hessian!(self, shift), Some(only), 0);
            let eigenvalue = self.iterate_mode(shift, iterations).0;
            if eigenvalue < 1.02 * softest {
                (softest, first) = (eigenvalue, Some(only));
            }
        }
        let strains = first.into_iter().chain(0..self.setting.model.multipliers.start).map(Some);
        for (attempt, only) in [None].into_iter().chain(strains).chain([None]).enumerate() {
            if attempt == 0 {
                self.modes.mode.clone_from(&self.balance.correction);
            } else {
                self.modes.seed(hessian!(self, shift), only, 0);
            }
            let is_last_resort = attempt > 0 && only.is_none();
            let (eigenvalue, push) = self.iterate_mode(shift, if is_last_resort { 100 } else { iterations });
            if eigenvalue < -NEUTRAL && (attempt > 0 || push.abs() > NO_PUSH) {
                blend(&self.setting, if push < -NO_PUSH { -1.0 } else { 1.0 }, &mut self.modes.mode, 0.0, &self.step);
                return true;
            }
        }
        false
    }

    /// Under pointwise constraints, a mode that the mesh does not resolve can look unstable. Returns whether it split.
    fn refine_for_mode(&mut self) -> Result<bool, Setback> {
        self.parts.clear();
        self.parts.resize(self.curve.elements.len(), 1);
        let is_rough = !self.setting.penalties.is_empty()
            && self.is_constrained()
            && Accuracy::plan_mode(&self.setting, &self.curve, &self.modes.mode, 0.1, &mut self.parts);
        if is_rough { self.split().map(|()| true) } else { Ok(false) }
    }

    fn evaluate_trial(&mut self) -> Result<f64, Setback> {
        if self.is_constrained() { self.retract() } else { self.evaluate(self.tolerance.min(1e-10)) }
    }

    /// Backtracks along the step until the energy falls. Returns the distance moved, and the new residual.
    fn search_line(&mut self, size: f64, radius: f64) -> Result<(f64, f64), Setback> {
        if !size.is_finite() {
            return Err(Setback::Undefined);
        }
        let (energy, slope) = (self.balance.energy, self.curve.dot(&self.setting, &self.balance.residual, &self.step));
        // The path's tables hold the line, so that they follow any change of mesh.
        self.accept();
        self.slope.clone_from(&self.step);
        let mut fraction = (radius / size).min(1.0);
        loop {
            self.predict(-fraction);
            match self.evaluate_trial() {
                Err(setback @ (Setback::TooFine | Setback::Input(_))) => return Err(setback),
                Err(_) => self.curve.forget_configuration(&self.setting),
                Ok(residual) => {
                    let is_lower = match fraction * size < UNRESOLVED {
                        true => {
                            self.curve.dot(&self.setting, &self.balance.residual, &self.slope) >= -0.5 * slope.abs()
                        }
                        false => self.balance.energy < energy,
                    };
                    if (is_lower || fraction * size < 1e-14) && self.clearance().is_none_or(|near| near.distance > 0.0)
                    {
                        return Ok((fraction * size, residual));
                    }
                }
            }
            if fraction * size < 1e-14 {
                return Err(Setback::Diverged);
            }
            fraction *= 0.5;
        }
    }

    /// Leaves the strain near a local minimum, and the path ready to start from there. Returns whether the energy
    /// curved down on the way.
    pub fn minimise(&mut self, max_steps: usize) -> Result<bool, Setback> {
        let (mut radius, mut shift, mut was_unstable, mut concave_steps) = (RADIUS[0], 0.02, false, 0);

        self.start_path();
        let mut residual = self.evaluate_trial()?;
        let (mut last_fall, mut last_size, mut crawled) = (f64::INFINITY, f64::INFINITY, 0);
        for _ in 0..max_steps {
            concave_steps = if self.balance.convex { 0 } else { concave_steps + 1 };
            if concave_steps > MAX_CONCAVE_STEPS || self.findings.descent_work > self.allowance(MAX_WORK) {
                break;
            } else if self.clearance().is_some_and(|near| near.distance < 1e-3) {
                return Err(Setback::Singular);
            }
            let is_held = !self.setting.model.is_plain();
            // Steps that stay as long as the last crawl along a mode that is softer than the damping.
            let least = (damping(residual.min(1e-4), is_held) * 0.5f64.powi((crawled - PATIENCE).max(0))).max(DAMPING);
            shift = self.least_shift(least, shift)?;
            self.direct.solve(hessian!(self, shift), &self.balance.residual, &mut self.step);
            let (mut size, is_definite) = (self.curve.size(&self.setting, &self.step), shift == least);
            crawled += i32::from(is_definite && size < 1e-2 && (size / last_size - 1.0).abs() < 0.1);
            last_size = size;
            let gain = self.curve.dot(&self.setting, &self.balance.residual, &self.step) / self.balance.unit;
            if is_definite
                && if is_held {
                    size < 1e-7 || (self.setting.model.bordered && gain < 1e-13)
                } else {
                    size.max(0.1 * residual) < 1e-7
                }
            {
                self.start_path();
                return Ok(was_unstable);
            }
            if !is_definite
                && size < 0.01 * shift.min(1.0)
                && (!is_held || residual < 1e-3 * shift)
                && self.downhill_mode(shift)
            {
                if self.refine_for_mode()? {
                    residual = self.evaluate_trial()?;
                    continue;
                }
                // The step is dropped: beside a saddle it is mostly amplified round-off.
                blend(&self.setting, 0.0, &mut self.step, -radius, &self.modes.mode);
                size = radius;
            }
            // At a corner of the energy, a step that overshoots can look unstable for a moment.
            was_unstable |= !is_definite && (residual < 0.01 || self.setting.model.is_smooth);
            let (moved, energy);
            (energy, (moved, residual)) = (self.balance.energy, self.search_line(size, radius)?);
            last_fall =
                (energy - self.balance.energy) / self.balance.energy_unit(&self.setting, self.curve.elements.len());
            radius = (2.0 * moved).clamp(1e-3, RADIUS[1]);
            self.setting.rescale(self.curve.knots.cells());
            self.accuracy.estimate(&self.setting, &self.curve, Goal::Tip);
            // Far from the minimum, or where P is not positive, the strain is not worth resolving well.
            let target = if is_definite && size < 1e-3 { ON_THE_WAY } else { 10.0 * ON_THE_WAY };
            if self.balance.convex && self.accuracy.plan(target, &mut self.parts) {
                self.split()?;
                residual = self.evaluate_trial()?;
            }
        }
        Err(Setback::Bottomless { is_shallow: concave_steps == 0 && last_fall < 1e-2 })
    }
}
