//! Along a valley of the energy that is almost level, such as that of a buckle as it whirls about the rod's axis.
//!
//! The valley is curved, so a step along it climbs its side by far more than it falls. Each step is therefore taken
//! unjudged, and followed by Newton's steps in all the other modes, back to the valley's floor.

use super::Setback;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::stability::NEUTRAL;

/// Above any instability that a descent's damping hides, and well below the eigenvalues of the other modes.
const SHIFT: f64 = 3e-3;
/// How far from the floor a step may lead.
const CLIMB: f64 = 1e-2;
const MAX_STEPS: usize = 60;
/// In radians: the first step, and one so short that Newton's method can take over.
const STEPS: [f64; 2] = [0.05, 1e-4];

/// A point of the floor. The engine's mode is the way along it.
struct Floor {
    eigenvalue: f64,
    push: f64,
    /// How far it was to get there.
    climb: f64,
}

impl Engine {
    /// Goes downhill and settles, also where that ends in a valley too level for the descent. Returns whether the energy
    /// curved down on the way.
    pub fn settle_downhill(&mut self, rough: Option<f64>) -> Result<bool, Setback> {
        let settle = |engine: &mut Self| {
            engine.findings.clearance = None;
            engine.settle(rough).map(drop)
        };
        match self.descend().and_then(|was_unstable| settle(self).map(|()| was_unstable)) {
            Err(setback @ (Setback::Unstable | Setback::Bottomless { is_shallow: true })) => {
                let followed = self.follow_valley().and_then(|()| {
                    self.start_path();
                    settle(self)
                });
                followed.map(|()| true).map_err(|_| setback)
            }
            settled => settled,
        }
    }

    fn sink(&mut self) -> Result<Floor, Setback> {
        let (mut climb, mut last) = (0.0f64, f64::INFINITY);
        loop {
            let shift = SHIFT + self.evaluate(1e-14)?.min(CLIMB);
            self.direct.factorise(hessian!(self, shift), Symmetry::General).ok_or(Setback::Undefined)?;
            self.modes.seed(hessian!(self, shift), None, 0);
            let (eigenvalue, push) = self.iterate_mode(shift, 6);
            self.direct.solve(hessian!(self, shift), &self.balance.residual, &mut self.step);
            self.modes.remove_from(hessian!(self, shift), &mut self.step);
            let size = self.curve.size(&self.setting, &self.step);
            if !(0.01 * NEUTRAL..0.5 * last).contains(&size) {
                return (size < 1e-6).then_some(Floor { eigenvalue, push, climb }).ok_or(Setback::Unstable);
            }
            self.curve.displace(&self.setting, -1.0, &self.step);
            (climb, last) = (climb.max(size), size);
        }
    }

    /// Goes to the minimum along a mode that is too soft for a descent, or for Newton's method.
    pub fn follow_valley(&mut self) -> Result<(), Setback> {
        let (mut radius, mut distance) = (STEPS[0], 0.0f64);
        for _ in 0..MAX_STEPS {
            let Floor { eigenvalue, push, climb } = self.sink()?;
            if distance.abs() == radius {
                radius = (radius * (CLIMB / climb).sqrt().min(3.0)).min(1.0);
            }
            let wanted = if eigenvalue > 0.0 { push / eigenvalue } else { radius.copysign(push) };
            if eigenvalue > -NEUTRAL && (wanted.abs() < STEPS[1] || push.abs() < 1e-3 * NEUTRAL) {
                break;
            }
            distance = wanted.clamp(-radius, radius);
            self.curve.displace(&self.setting, distance, &self.modes.mode);
        }
        Ok(())
    }
}
