//! Descent under constraints.
//!
//! From a shape that meets them, each step is brought back onto them before its energy is judged. A shape that cannot be
//! brought onto them by Newton's method, such as a straight rod between ends that have moved together, is first taken
//! there by the method of multipliers: minimise with a penalty, move the multipliers by what it carries, and repeat.

use super::Setback;
use super::border::{MOTION, MULTIPLIER, Numbers};
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::numerics::table::{Table, packed};
use lepage_expr::simd::{LANES, Lanes};

const MAX_STEPS: usize = 600;
const MAX_ROUNDS: usize = 12;
/// The first penalty on the tip, in units of energy.
const TIP_PENALTY: f64 = 3e3;

/// With this shift the operator is, in effect, the metric, and its solutions are those of least squares.
const LEAST_SQUARES: f64 = 1e6;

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

    /// How far the constraints are from being met, in radians or lengths.
    fn violation(&self) -> f64 {
        let (Self { setting, curve, balance, .. }, multipliers) = (self, self.setting.model.multipliers.clone());
        let on_element = |e: usize, i: usize| {
            let slopes = (0..multipliers.start)
                .map(|j| (balance.jets[e][setting.model.jet.p() + packed(i, j)].0[0] / setting.per_unit[j]).abs());
            curve.elements[e].h() * weighted(&WEIGHTS, &Lanes(balance.residual[e][i].0.map(f64::abs)))
                / slopes.fold(1e-150, f64::max)
        };
        let pointwise = (0..curve.elements.len()).flat_map(|e| multipliers.clone().map(move |i| on_element(e, i)));
        pointwise.sum::<f64>() + balance.reaction.violation.norm() + balance.reaction.overturn
    }

    /// Whether the constraints are equations now, and not penalties.
    pub fn is_constrained(&self) -> bool {
        self.setting.tip_penalty == 0.0
            && !(self.setting.supports.equations.is_empty() && self.setting.penalties.is_empty())
    }

    /// Keeps a table's entries that belong to the multipliers if `dual`, or else those that belong to the shape.
    fn keep(&self, table: &mut Table, dual: bool) {
        let (count, multipliers) = (self.curve.elements.len(), &self.setting.model.multipliers);
        table.cells_mut()[self.curve.tension_place(&self.setting, 0) / LANES..].fill(Lanes::ZERO);
        for i in 0..multipliers.end {
            (0..count).filter(|_| multipliers.contains(&i) != dual).for_each(|e| table[e][i] = Lanes::ZERO);
            if self.setting.model.bordered {
                table[count][i].0[if dual { MOTION } else { MULTIPLIER }] = 0.0;
            }
        }
    }

    /// Solves by least squares for one part of the residual, and applies the other part of the answer. Returns whether
    /// all of it was safe to apply.
    fn fit(&mut self, is_for_shape: bool) -> bool {
        let (mut right, mut step) = (std::mem::take(&mut self.spare), std::mem::take(&mut self.fitted));
        right.clone_from(&self.balance.residual);
        self.keep(&mut right, is_for_shape);
        self.direct.solve(hessian!(self, LEAST_SQUARES), &right, &mut step);
        self.keep(&mut step, !is_for_shape);
        let size = self.curve.size(&self.setting, &step);
        self.curve.displace(&self.setting, -(0.5 / size).min(1.0), &step);
        (self.spare, self.fitted) = (right, step);
        size <= 0.5
    }

    fn factorise_metric(&mut self) -> Result<(), Setback> {
        self.findings.descent_work += self.curve.elements.len();
        self.direct.factorise(hessian!(self, LEAST_SQUARES), Symmetry::Symmetric).map(drop).ok_or(Setback::OutOfReach)
    }

    /// Lets the loads bend a straight rod a little while its ends stay, so that they decide to which side it buckles.
    pub fn yield_to_loads(&mut self) -> Result<(), Setback> {
        self.evaluate(1e-13)?;
        self.factorise_metric()?;
        let (mut right, mut step) = (std::mem::take(&mut self.spare), std::mem::take(&mut self.fitted));
        right.clone_from(&self.balance.residual);
        self.keep(&mut right, false);
        self.direct.solve(hessian!(self, LEAST_SQUARES), &right, &mut step);
        self.keep(&mut step, false);
        let size = self.curve.size(&self.setting, &step);
        self.curve.displace(&self.setting, -(0.01 / size).min(LEAST_SQUARES), &step);
        (self.spare, self.fitted) = (right, step);
        Ok(())
    }

    /// Gives the multipliers the values that best balance the state that has just been evaluated.
    pub fn fit_multipliers(&mut self) -> Result<(), Setback> {
        self.factorise_metric().map(|()| _ = self.fit(false))
    }

    /// Moves to the nearest shape that meets the constraints, and evaluates it with its best multipliers.
    pub fn retract(&mut self) -> Result<f64, Setback> {
        let (mut last, mut steps, mut is_winding) = (f64::INFINITY, 0, false);
        for _ in 0..MAX_STEPS {
            self.evaluate(1e-13)?;
            if self.watch_hinge() {
                self.aim()?;
                self.evaluate(1e-13)?;
            }
            let violation = self.violation();
            if violation < 1e-11 || (violation < 1e-9 && violation > 0.5 * last) {
                self.fit_multipliers()?;
                return self.evaluate(1e-13);
            } else if violation > if is_winding { 0.999 } else { 0.9 } * last || steps == 12 {
                break;
            }
            self.factorise_metric()?;
            // A rod may have to wind many times round a pointwise constraint, half a radian at a time.
            is_winding = !self.fit(true) && !self.setting.penalties.is_empty();
            steps += usize::from(!is_winding);
            last = violation;
        }
        Err(Setback::OutOfReach)
    }

    /// Leaves the strain near a local minimum that meets the constraints, and the path ready to start from there.
    /// Returns whether the energy curved down on the way.
    pub fn descend(&mut self) -> Result<bool, Setback> {
        if self.setting.model.tension_rows > 0 {
            self.evaluate(1e-10)?;
            self.balance.tendons.soften();
        }
        let descended = self.descend_softly();
        self.balance.tendons.harden();
        descended
    }

    fn descend_softly(&mut self) -> Result<bool, Setback> {
        let mut was_unstable = false;
        if self.is_constrained() {
            self.start_path();
            if self.retract().is_err() {
                self.curve.forget_configuration(&self.setting);
                self.predict(0.0);
                was_unstable = self.approach_constraints()?;
            }
            // The minimum may have a neutral mode, which the next verdict will tell.
            self.findings.neutral = true;
        }
        Ok(self.minimise(MAX_STEPS)? | was_unstable)
    }

    fn approach_constraints(&mut self) -> Result<bool, Setback> {
        self.evaluate(1e-10)?;
        let (count, weights, mut was_unstable) =
            (self.curve.elements.len(), Numbers::from_iter(self.setting.penalties.iter().copied()), false);
        let (unit, mut last, mut strength) = (self.balance.energy_unit(&self.setting, count), self.violation(), 1.0);
        for _ in 0..MAX_ROUNDS {
            (self.setting.tip_penalty, self.setting.frozen) =
                (strength * TIP_PENALTY * unit, self.setting.model.multiplier_mask());
            self.setting
                .penalties
                .iter_mut()
                .zip(&weights)
                .for_each(|(penalty, weight)| *penalty = 3.0 * strength * weight);
            // A round need not converge: it only has to bring the constraints within reach.
            let minimised = self
                .minimise(30)
                .or_else(|setback| if matches!(setback, Setback::Bottomless { .. }) { Ok(true) } else { Err(setback) });
            let violation = self.violation();
            if minimised.is_ok() {
                self.update_multipliers();
            }
            (self.setting.tip_penalty, self.setting.frozen) = (0.0, 0);
            self.setting.penalties.copy_from_slice(&weights);
            was_unstable |= minimised?;
            // A penalty this strong that is still far from met will not be.
            if strength * violation * violation > 1e3 {
                break;
            }
            self.start_path();
            if violation < 0.5 * last && self.retract().is_ok() {
                return Ok(was_unstable);
            }
            self.curve.forget_configuration(&self.setting);
            self.predict(0.0);
            (strength, last) = (if violation > 0.25 * last { 10.0 * strength } else { strength }, violation);
        }
        Err(Setback::OutOfReach)
    }

    fn update_multipliers(&mut self) {
        let Self { setting, curve, balance, .. } = self;
        for e in 0..curve.elements.len() {
            for (i, penalty) in setting.model.multipliers.clone().zip(&setting.penalties) {
                curve.strain[e][i]
                    .0
                    .iter_mut()
                    .zip(balance.residual[e][i].0)
                    .for_each(|(multiplier, c)| *multiplier += penalty * c);
            }
        }
        for (k, c) in balance.reaction.violation.iter().enumerate() {
            curve.strain[curve.elements.len()][k].0[MULTIPLIER] += setting.tip_penalty * c;
        }
    }
}
