//! Descent under constraints, by the method of multipliers: minimise with a penalty, move the multipliers by what the
//! penalty carries, and repeat.

use super::Setback;
use super::border::MULTIPLIER;
use super::engine::Engine;
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::numerics::table::packed;
use lepage_expr::simd::Lanes;

const MAX_ROUNDS: usize = 40;
/// The first penalty on the tip, in units of energy.
const TIP_PENALTY: f64 = 3e3;

impl Engine {
    /// Gives each constraint's square a stiffness well above that of the energy.
    pub fn weigh_constraints(&mut self) {
        if self.setting.penalties.is_empty() {
            return;
        }
        self.setting.penalties.fill(0.0);
        // An energy that is undefined here leaves the weights at 1, and is reported by the next evaluation.
        let is_defined = self.evaluate(1e-6).is_ok();
        let (jet, first) = (self.setting.model.jet, self.setting.model.multipliers.start);
        for k in 0..self.setting.penalties.len() {
            let largest = |size: &dyn Fn(&[Lanes], usize) -> f64| {
                let nodes =
                    (0..self.curve.elements.len()).flat_map(|e| (0..first).map(move |i| (e, i))).filter(|_| is_defined);
                Some(
                    nodes
                        .map(|(e, i)| size(&self.balance.jets[e][jet.p()..], i) / self.setting.per_unit[i].powi(2))
                        .fold(0.0, f64::max),
                )
                .filter(|x| x.is_normal())
            };
            let (stiffness, slope) =
                (largest(&|p, i| p[packed(i, i)].0[0].abs()), largest(&|p, i| p[packed(first + k, i)].0[0].powi(2)));
            self.setting.penalties[k] = 10.0 * stiffness.unwrap_or(1.0) / slope.unwrap_or(1.0);
        }
    }

    /// Moves the multipliers. Returns how far the constraints were from being met, in radians or lengths.
    fn update_multipliers(&mut self) -> f64 {
        let (Self { setting, curve, balance, .. }, mut violation) = (self, 0.0);
        for (e, element) in curve.elements.iter().enumerate() {
            for (i, penalty) in setting.model.multipliers.clone().zip(&setting.penalties) {
                let c = balance.residual[e][i].0;
                curve.strain[e][i].0.iter_mut().zip(c).for_each(|(multiplier, c)| *multiplier += penalty * c);
                let slope = (0..setting.model.multipliers.start)
                    .map(|j| (balance.jets[e][setting.model.jet.p() + packed(i, j)].0[0] / setting.per_unit[j]).abs());
                violation +=
                    element.h() * weighted(&WEIGHTS, &Lanes(c.map(f64::abs))) / slope.fold(f64::MIN_POSITIVE, f64::max);
            }
        }
        for (k, c) in balance.reaction.violation.iter().enumerate() {
            curve.strain[curve.elements.len()][k].0[MULTIPLIER] += setting.tip_penalty * c;
            violation += c.abs();
        }
        violation
    }

    /// Leaves the strain near a local minimum that meets the constraints, and the path ready to start from there.
    /// Returns whether the energy curved down on the way.
    pub fn descend(&mut self) -> Result<bool, Setback> {
        if self.setting.supports.equations.is_empty() && self.setting.penalties.is_empty() {
            return self.minimise();
        }
        self.evaluate(1e-10)?;
        let weights = self.setting.penalties.clone();
        let carried: f64 = (0..self.setting.supports.equations.len())
            .map(|k| self.curve.strain[self.curve.elements.len()][k].0[MULTIPLIER].abs())
            .sum();
        self.setting.tip_penalty =
            TIP_PENALTY * self.balance.energy_unit(&self.setting, self.curve.elements.len()) + 100.0 * carried;
        self.setting.penalties.iter_mut().for_each(|penalty| *penalty *= 30.0);
        self.setting.frozen = self.setting.model.multiplier_mask();
        let outcome = self.minimise_in_rounds();
        (self.setting.tip_penalty, self.setting.frozen, self.setting.penalties) = (0.0, 0, weights);
        self.start_path();
        outcome
    }

    fn minimise_in_rounds(&mut self) -> Result<bool, Setback> {
        let (mut last, mut was_unstable, mut raises) = (f64::INFINITY, false, 0);
        for _ in 0..MAX_ROUNDS {
            was_unstable |= self.minimise()?;
            let violation = self.update_multipliers();
            if violation < 1e-7 {
                return Ok(was_unstable);
            } else if violation > 0.1 * last && raises < 8 {
                self.setting.tip_penalty *= 10.0;
                self.setting.penalties.iter_mut().for_each(|penalty| *penalty *= 10.0);
                raises += 1;
            } else if violation > 0.9 * last {
                break;
            }
            last = violation;
        }
        Err(Setback::OutOfReach)
    }
}
