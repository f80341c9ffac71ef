//! Solving from a given shape, in place of the load path.

use super::Setback;
use super::accuracy::Goal;
use super::direct::Symmetry;
use super::engine::{Engine, Findings, hessian};
use super::stability::DAMPING;
use crate::numerics::gauss::nodes_of;
use std::f64::consts::PI;

const MAX_STEPS: usize = 200;
/// The longest step of Newton's method from a rough shape, in radians.
const STRIDE: f64 = 0.3;

/// A shape to start from.
pub struct Guess {
    /// The strain at evenly spaced arc lengths, from the base to the tip.
    pub strain: Vec<Vec<f64>>,
    /// How the base has moved from where the problem puts it, in the frame `E`.
    pub base: Vec<f64>,
}

impl Engine {
    /// Takes a guess, on a mesh that can hold it, with the multipliers that balance it best.
    fn adopt(&mut self, guess: &Guess) -> Result<(), Setback> {
        let (length, last) = (self.setting.length, guess.strain.len() - 1);
        self.start_path();
        self.parts.clear();
        self.parts.extend(
            self.curve
                .elements
                .iter()
                .map(|element| (element.h() / length * (last / 16).clamp(6, 2000) as f64).ceil() as usize),
        );
        self.split()?;
        for (e, element) in self.curve.elements.iter().enumerate() {
            for (lane, s) in nodes_of(element.start, element.h()).0.into_iter().enumerate() {
                let place = s / length * last as f64;
                let (before, after) = (&guess.strain[place as usize], &guess.strain[(place as usize + 1).min(last)]);
                (0..before.len())
                    .for_each(|i| self.curve.strain[e][i].0[lane] = before[i] + place.fract() * (after[i] - before[i]));
            }
        }
        self.curve.hold_rigid(&self.setting);
        self.step.reset(self.curve.rows(&self.setting), self.setting.model.jet.n);
        for freedom in self.setting.supports.freedoms.iter() {
            let amount: f64 = freedom.iter().zip(&guess.base).map(|(a, b)| a * b).sum();
            self.step[self.curve.elements.len()]
                .iter_mut()
                .zip(freedom)
                .for_each(|(row, direction)| row.0[super::border::MOTION] += amount * direction);
        }
        self.curve.displace(&self.setting, 1.0, &self.step);
        self.start_path();
        self.evaluate(1e-10)?;
        if self.is_constrained() {
            self.fit_multipliers()?;
        }
        self.start_path();
        Ok(())
    }

    /// Newton's method with short steps, towards an equilibrium of any index.
    fn approach(&mut self) -> Result<(), Setback> {
        for _ in 0..MAX_STEPS {
            self.evaluate(1e-10)?;
            self.direct.factorise(hessian!(self, 1e3 * DAMPING), Symmetry::General).ok_or(Setback::Undefined)?;
            self.direct.solve(hessian!(self, 1e3 * DAMPING), &self.balance.residual, &mut self.step);
            let size = self.curve.size(&self.setting, &self.step);
            self.curve.displace(&self.setting, -(STRIDE / size).min(1.0), &self.step);
            if size < 1e-7 && self.balance.reaction.violation.norm() < 1e-6 {
                return Ok(());
            } else if size < 1e-3 {
                self.accuracy.estimate(&self.setting, &self.curve, Goal::Tip);
                if self.accuracy.plan(1e-4, &mut self.parts) {
                    self.split()?;
                }
            }
        }
        Err(Setback::Diverged)
    }

    /// Whether the load path may have failed only because of the way in which it leads the tip along a constraint.
    pub fn may_leap(&self, setback: &Setback) -> bool {
        let model = &self.setting.model;
        let is_lost =
            matches!(setback, Setback::OutOfReach | Setback::Bottomless { .. } | Setback::Diverged | Setback::Unstable);
        is_lost && self.conservative && model.bordered && !model.holonomic.is_empty()
    }

    /// Goes downhill under the full load, from the unloaded rod on its constraints, in place of a path that ended at `t`.
    pub fn leap(&mut self, parameters: &[f64], t: f64) -> Result<(), Setback> {
        self.findings = Findings { abandoned_at: Some(t), ..Findings::default() };
        self.unload(parameters)?;
        self.setting.supports.release_tip();
        self.start_path();
        self.weigh_constraints();
        self.descend()?;
        (self.setting.load, self.rest) = (1.0, self.curve.tip().to_vec());
        self.aim()?;
        // Only the path counts whole turns.
        if self.setting.supports.turned_since([0.0; 4]) > PI {
            return Err(Setback::OutOfReach);
        }
        self.settle_downhill(None).map(drop)
    }

    /// Finds the equilibrium nearest to a guess if any index will do, and else the minimum downhill from it.
    pub fn solve_from(&mut self, guess: &Guess) -> Result<(), Setback> {
        self.adopt(guess)?;
        if self.conservative && !self.accepts_unstable {
            return self.settle_downhill(None).map(drop);
        }
        self.approach()?;
        self.start_path();
        self.settle(None).map(drop)
    }
}
