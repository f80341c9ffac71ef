//! Follows a branch of equilibria from `t = 0` to `t = 1`, in one step if that is safe.

use super::Setback;
use super::clearance::Clearance;
use super::curve::blend;
use super::engine::Engine;
use super::settle::Settled;
use super::stability::Verdict;
use crate::numerics::table::splat;

/// A path has stalled when its steps are this short, relative to the way behind it.
const STALLED: f64 = 1e-4;
/// The same for loads that have no energy, and beside a singularity.
const STALLED_FINE: f64 = 1e-7;
/// How far beyond a loss of stability the descent starts: far enough for the new minimum to be distinct.
const OVERSHOOT: f64 = 0.01;
/// In radians: too little to carry a guess onto another branch.
const LONGEST_GUESS: f64 = 0.1;
const MAX_ATTEMPTS: usize = 20_000;
/// The most elements that the attempts of one path may have between them: some tens of seconds of work.
const MAX_WORK: usize = 400_000;

/// What changes along a path.
pub enum Path<'a> {
    /// The loads grow from zero.
    Load,
    /// The parameters move in a straight line. The last list is room for those in between.
    Parameters { from: &'a [f64], to: &'a [f64], between: &'a mut [f64] },
}

/// Where and why a path ended early.
pub struct Stall {
    pub setback: Setback,
    pub t: f64,
    /// The singularity that ended it, with `t` at the point where the clearance vanishes.
    pub singularity: Option<Clearance>,
}

impl Stall {
    pub fn at_start(setback: Setback) -> Self {
        Self { setback, t: 0.0, singularity: None }
    }
}

impl Engine {
    fn move_to(&mut self, path: &mut Path, t: f64) -> Result<(), Setback> {
        let Path::Parameters { from, to, between } = path else {
            self.setting.load = t;
            return self.aim();
        };
        for (i, value) in between.iter_mut().enumerate() {
            *value = to[i] - (1.0 - t) * (to[i] - from[i]);
        }
        self.move_parameters(between)
    }

    /// Starts a path at the present state, with a multiple of the last step as its slope if that is short.
    fn continue_path(&mut self, again: f64) {
        if again != 0.0 && !self.findings.neutral {
            self.slope.clone_from(&self.curve.strain);
            blend(&self.setting, again, &mut self.slope, -again, &self.accepted);
            if self.curve.size(&self.setting, &self.slope) < LONGEST_GUESS {
                return self.accept();
            }
        }
        self.start_path();
    }

    /// Follows the path from the equilibrium that the engine holds. `signature` is that of the last verdict.
    /// The first guess repeats the engine's last step `again` times.
    pub fn follow(&mut self, mut path: Path, again: f64, signature: &mut Option<usize>) -> Result<(), Stall> {
        let (mut t, mut stride, mut may_grow) = (0.0, 1.0f64, true);
        let mut approach: [Option<(f64, Clearance)>; 2] = [None; 2];
        let stall = |setback, t| Stall { setback, t, singularity: None };
        let (mut winding, mut opening) = (self.setting.supports.winding, None);
        self.continue_path(again);
        let mut work = 0;
        for _ in 0..MAX_ATTEMPTS {
            work += self.curve.elements.len();
            if work > self.allowance(MAX_WORK) {
                break;
            }
            let next = if t + 1.2 * stride >= 1.0 { 1.0 } else { t + stride };
            stride = next - t;
            let setback = match self.try_step(&mut path, [t, next], winding, signature) {
                Ok(_) if next == 1.0 => {
                    self.findings.is_one_step = t == 0.0;
                    return Ok(());
                }
                Ok(Settled { corrected, clearance, .. }) => {
                    self.slope.clone_from(&self.curve.strain);
                    blend(&self.setting, stride.recip(), &mut self.slope, -stride.recip(), &self.accepted);
                    if self.findings.neutral
                        && self.conservative
                        && corrected.first_step < 0.01
                        && !(may_grow && corrected.contraction < 0.1)
                    {
                        self.stop_drift();
                    }
                    self.accept();
                    self.watch_hinge();
                    winding = self.setting.supports.winding;
                    self.findings.clearance = clearance.map(|clearance| clearance.distance);
                    approach = [approach[1], clearance.map(|clearance| (next, clearance))];
                    // After a secant, both the first correction and its contraction grow as the stride squared.
                    let effort =
                        (corrected.contraction / 0.2).max(if t > 0.0 { corrected.first_step / 0.6 } else { 0.0 });
                    stride *= effort.sqrt().recip().clamp(0.7, if may_grow { 3.0 } else { 1.0 });
                    (t, may_grow) = (next, true);
                    continue;
                }
                Err(setback @ (Setback::Input(_) | Setback::TooFine | Setback::Inaccurate | Setback::Conflict)) => {
                    return Err(stall(setback, t));
                }
                Err(setback) => setback,
            };
            self.curve.forget_configuration(&self.setting);
            may_grow = t == 0.0;
            // A straight rod between held ends buckles under any load, however small: it has no first step.
            if t == 0.0 && self.setting.model.bordered && !matches!(setback, Setback::TooFar { .. }) {
                opening.get_or_insert(stride);
            }
            stride *= match setback {
                Setback::TooFar { shrink } if t == 0.0 => shrink.min(0.7),
                Setback::TooFar { shrink } => shrink.clamp(0.1, 0.7),
                _ => 0.4,
            };

            let singular = approach[1].filter(|(_, clearance)| clearance.distance < 0.02);
            let shortest = if singular.is_some() || !self.conservative { STALLED_FINE } else { STALLED };
            if stride > shortest * t + opening.filter(|_| t == 0.0).map_or(1e-13, |opening| 0.02 * opening) {
                continue;
            }
            if let [Some((before, far)), Some((_, near))] = approach
                && near.distance < 1e-3
            {
                let ahead = near.distance * (t - before) / (far.distance - near.distance);
                let t = t + if ahead.abs() < 1e-3 * t { ahead } else { 0.0 };
                return Err(Stall { setback: Setback::Singular, t, singularity: Some(near) });
            }
            if (!self.conservative && t > 0.0) || matches!(setback, Setback::Undefined) {
                return Err(stall(setback, t));
            }
            let overshoot = OVERSHOOT * if t > 0.0 { t } else { opening.unwrap_or(1.0) };
            let beyond = self.get_past(&mut path, t, winding, overshoot)?;
            if beyond == 1.0 {
                return Ok(());
            }
            (stride, approach) = (if t > 0.0 { OVERSHOOT * beyond } else { beyond }, [None; 2]);
            (t, winding) = (beyond, self.setting.supports.winding);
        }
        Err(stall(Setback::TooLong, t))
    }

    fn try_step(
        &mut self,
        path: &mut Path,
        [t, next]: [f64; 2],
        winding: [f64; 4],
        signature: &mut Option<usize>,
    ) -> Result<Settled, Setback> {
        let relative = (next - t) / next;
        self.move_to(path, next)?;
        let turned = self.setting.motors().fold(self.setting.supports.turned_since(winding), |most, (entry, angle)| {
            most.max((angle - self.accepted_base[entry]).abs())
        });
        if turned > 1.0 && relative > STALLED {
            return Err(Setback::TooFar { shrink: 0.8 / turned });
        }
        self.predict(next - t);
        let settled =
            self.settle((next < 1.0).then_some((1e-3 * relative).max(if self.conservative { 1e-12 } else { 1e-6 })))?;
        let Verdict::Unjudged { signature: new, softest } = settled.verdict else {
            *signature = Some(0);
            return Ok(settled);
        };
        // Near zero an eigenvalue changes about as fast as the loads do, so a large one has not just crossed it.
        let change = match path {
            Path::Load => relative,
            Path::Parameters { from, to, .. } => {
                (next - t) * from.iter().zip(*to).map(|(a, b)| (a - b).abs() / a.abs().max(b.abs())).fold(0.0, f64::max)
            }
        };
        if new != *signature && softest < 2.0 * change && change > 0.1 * STALLED {
            return Err(Setback::Unstable);
        } else if new != *signature && softest < 1e-3 {
            self.findings.branched_at.get_or_insert(t);
        }
        *signature = new;
        Ok(settled)
    }

    /// Finds a minimum just beyond `t`, where the path has stalled, and returns where it is.
    ///
    /// Just past a critical point the minimum can be too shallow to settle in. It is then sought a little farther on.
    fn get_past(&mut self, path: &mut Path, t: f64, winding: [f64; 4], mut overshoot: f64) -> Result<f64, Stall> {
        let mut tries = 0;
        loop {
            let mut beyond = (t + overshoot).min(1.0);
            // A tip that had to catch up with more than a radian could go the wrong way round.
            let turned = self.move_to(path, beyond).map_or(0.0, |()| self.setting.supports.turned_since(winding));
            if turned > 1.0 {
                beyond = t + (beyond - t) / turned;
            }
            match self.buckle(path, beyond, t) {
                Ok(()) => return Ok(beyond),
                Err(Setback::Diverged | Setback::TooFar { .. } | Setback::Unstable | Setback::Bottomless { .. })
                    if tries < 4 =>
                {
                    self.curve.forget_configuration(&self.setting);
                    (overshoot, tries) = (4.0 * overshoot, tries + 1);
                }
                Err(setback) => {
                    return Err(Stall {
                        setback,
                        t,
                        singularity: self.clearance().filter(|near| near.distance < 0.02),
                    });
                }
            }
        }
    }

    /// Goes downhill at `t`, from the last point of the path.
    fn buckle(&mut self, path: &mut Path, t: f64, stalled_at: f64) -> Result<(), Setback> {
        self.move_to(path, t)?;
        self.predict(0.0);
        if stalled_at == 0.0
            && self.is_constrained()
            && self.setting.model.rod.is_some()
            && self.yield_to_loads().is_err()
        {
            self.curve.forget_configuration(&self.setting);
        }
        // Loads without an energy get here only from a singular start, and go downhill as if they were held fixed.
        if self.settle_downhill((t < 1.0).then_some(1e-8))? {
            self.findings.buckled_at.get_or_insert(stalled_at);
        }
        self.start_path();
        Ok(())
    }

    /// Takes the strands straight and unstretched, if that costs less energy than each at its own reference strain.
    ///
    /// Strands that are glued together are far closer to their equilibrium while they are still side by side.
    fn straighten_if_lower(&mut self) {
        let own = self.evaluate(self.tolerance).map_or(f64::INFINITY, |_| self.balance.energy);
        for e in 0..self.curve.elements.len() {
            for references in self.setting.model.terms.iter().map(|term| &term.references) {
                let straight = &[0.0, 0.0, 1.0, 0.0, 0.0, 0.0][6 - references.len()..];
                splat(straight, &mut self.curve.strain[e][references.clone()]);
            }
        }
        self.curve.hold_rigid(&self.setting);
        if !self.evaluate(self.tolerance).is_ok_and(|_| self.balance.energy < own) {
            self.curve.forget_configuration(&self.setting);
            self.predict(0.0);
        }
    }

    /// Finds the unloaded equilibrium of an energy whose minimum is not known, from the reference strain or from zero.
    pub fn relax(&mut self) -> Result<(), Setback> {
        self.setting.load = 0.0;
        self.aim()?;
        if self.setting.model.is_ring() {
            let curvature = lepage_expr::simd::Lanes::splat(std::f64::consts::TAU / self.setting.length);
            (0..self.curve.elements.len())
                .for_each(|e| (self.curve.strain[e][3], self.curve.strain[e][4]) = (Default::default(), curvature));
        }
        self.start_path();
        self.weigh_constraints();
        if self.setting.model.rod.is_none() && self.setting.model.terms.iter().any(|term| !term.references.is_empty()) {
            self.straighten_if_lower();
        } else if self.evaluate(self.tolerance).is_err() && self.setting.model.rod.is_none() {
            // An energy with a root or a logarithm of the strain has no derivative at zero.
            (0..self.curve.elements.len())
                .for_each(|e| self.curve.strain[e].fill(lepage_expr::simd::Lanes::splat(1.0)));
        }
        self.start_path();
        let conservative = std::mem::replace(&mut self.conservative, true);
        let relaxed = self.settle(Some(1e-6)).map(drop).or_else(|_| {
            self.curve.forget_configuration(&self.setting);
            self.predict(0.0);
            if self.descend()? && self.setting.model.is_ring() {
                self.findings.buckled_at = Some(0.0);
            }
            Ok(())
        });
        // An energy may have no minimum until the tip is held. It then starts from where zero strain puts it.
        let relaxed = relaxed.or_else(|setback| {
            if self.setting.model.factors.iter().all(|factor| factor.tip.is_none()) {
                return Err(setback);
            }
            self.curve.copy_from(&self.unloaded.curve);
            self.load_coefficients();
            self.rest = self.unloaded.curve.tip().to_vec();
            self.aim()?;
            self.descend().map(drop)
        });
        self.conservative = conservative;
        self.findings.neutral &= self.setting.model.bordered;
        relaxed?;
        self.rest.clear();
        self.rest.extend(self.curve.tip());
        self.aim()
    }
}
