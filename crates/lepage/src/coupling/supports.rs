//! Supports: the base's freedom to move, and the multipliers `μ` of the equations `c = 0` that hold the tip.
//!
//! Their energy is `μ·c`, and under a penalty `ρ` also `ρ c²/2`. Beyond 60° from an orientation, the penalty has a further
//! `ρ (1/2 − cos θ)²`, with which it keeps growing up to half a turn.

use super::equation::Equation;
use super::placement::Placement;
use super::torque::Torque;
use super::{Context, Coupling, Evaluation, Hold, Status, at_ends};
use crate::discrete::border::{Border, Line, Owner};
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Hessian;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::setting::Numbers;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::kinematics::spatial::orientation;
use crate::numerics::small::{add_square, dot, set, zeros};
use crate::numerics::table::Table;
use crate::thresholds::supports::SPRING;
use nalgebra::Matrix3;

#[derive(Default)]
pub struct Supports {
    pub placement: Placement,
    pub torque: Torque,
    /// The gradient of their energy: what the rod puts on the tip's support.
    pub force: Vec<f64>,
    /// The gradients of the equations in the frame `E`.
    pub gradients: Table<f64>,
    /// J of their energy, by rows.
    stiffness: Vec<f64>,
    violation: Vec<f64>,
    /// By how much the guards are missed.
    astray: f64,
    penalty: f64,
    /// The orientation that the tip was last evaluated in, if the placement depends on it.
    seen: Option<Matrix3<f64>>,
    weights: Vec<f64>,
    registers: Vec<f64>,
}

impl Supports {
    /// Forgets how the tip has been led, and how it has turned.
    pub fn forget(&mut self) {
        self.placement.is_led_from_base = false;
        (self.seen, self.placement.swivel) = (None, None);
    }

    /// The gradient of a weighted sum of the [`force`](Self::force): adds that in the multipliers, and returns that in the tip's motion.
    pub fn pull_back(&self, Hessian { setting, curve, .. }: Hessian, weights: &[f64], border: &mut [f64]) -> Numbers {
        let (n, mut registers) = (self.force.len(), Vec::new());
        border.iter_mut().zip(self.gradients.cells().chunks(n)).for_each(|(sum, own)| *sum += dot(own, weights));
        let stiffness = &setting.model.derivatives(curve.tip(), &self.weights, &mut registers)[n..];
        (0..n).map(|j| dot(stiffness.iter().skip(j).step_by(n), weights)).collect()
    }

    fn add_weights(&mut self, factor: f64, equation: impl Fn(&Placement) -> &Equation) {
        self.weights.iter_mut().zip(&equation(&self.placement).weights).for_each(|(sum, own)| *sum += factor * own);
    }
}

impl Coupling for Supports {
    fn apply(&mut self, on: &mut Evaluation) -> f64 {
        let Evaluation { setting, curve, held, .. } = on;
        let (model, n, penalty) = (&*setting.model, setting.model.reactions.len(), self.penalty);
        if n == 0 {
            return 0.0;
        }
        for emptied in &self.placement.emptied {
            let idle = dot(emptied, &curve.unknowns.border);
            curve.unknowns.border.iter_mut().zip(emptied).for_each(|(multiplier, weight)| *multiplier -= idle * weight);
        }
        let (tip, mut energy) = (curve.tip(), 0.0);
        self.seen = self.placement.swivels.then(|| orientation(tip));
        set(&mut self.violation, self.placement.equations.iter().map(|equation| equation.value(tip)));
        self.gradients.reset(0, n);
        zeros(&mut self.stiffness, n * n);
        zeros(&mut self.weights, model.width);
        for k in 0..self.violation.len() {
            let (c, multiplier) = (self.violation[k], curve.unknowns.border[k]);
            self.gradients.push(model.gradient(tip, &self.placement.equations[k].weights, &mut self.registers));
            self.add_weights(multiplier + penalty * c, |placement| &placement.equations[k]);
            energy += (multiplier + 0.5 * penalty * c) * c;
            if penalty > 0.0 {
                add_square(&mut self.stiffness, penalty, &self.gradients[k]);
            }
        }
        self.astray = 0.0;
        for k in 0..self.placement.guards.len() {
            let missed = -self.placement.guards[k].value(tip);
            if missed > 0.0 {
                let gradient = model.gradient(tip, &self.placement.guards[k].weights, &mut self.registers);
                add_square(&mut self.stiffness, 2.0 * penalty, gradient);
                self.add_weights(-2.0 * penalty * missed, |placement| &placement.guards[k]);
                energy += penalty * missed * missed;
                self.astray += missed;
            }
        }
        let (force, stiffness) = model.derivatives(tip, &self.weights, &mut self.registers).split_at(n);
        force.clone_into(&mut self.force);
        at_ends(held).zip(force).for_each(|(sum, own)| *sum += own);
        self.stiffness.iter_mut().zip(stiffness).for_each(|(sum, own)| *sum += own);
        energy + self.torque.apply(on, self.placement.unturned, &mut self.stiffness)
    }

    fn equate(&mut self, on: &mut Evaluation, linearisation: &mut Linearisation, status: &mut Status) -> Step {
        for freedom in self.placement.freedoms.iter() {
            let unbalanced = dot(freedom, &linearisation.base_gradient);
            for (i, direction) in freedom.iter().enumerate().filter(|(_, direction)| **direction != 0.0) {
                linearisation.residual.base[i] += unbalanced * direction;
                linearisation.correction.base[i] += unbalanced * direction / linearisation.base_metric(on.setting, i);
            }
        }
        let missed = dot(&self.violation, &self.violation).sqrt();
        status.infeasibility += missed + self.astray;
        status.is_astray |= self.astray > 0.0;
        if self.penalty == 0.0 {
            linearisation.residual.border[..self.violation.len()].copy_from_slice(&self.violation);
            status.violation += missed;
        }
        Ok(())
    }

    fn add_to_border(&self, Context { hessian, .. }: Context, border: &mut Border) {
        let (unit, per_unit) = (hessian.linearisation.support_unit(), &hessian.setting.per_unit);
        let [scale, of_base] = [unit, hessian.linearisation.base_unit].map(f64::sqrt);
        for freedom in self.placement.freedoms.iter() {
            let scaled = |(&own, per_unit): (&f64, &f64)| if own == 0.0 { own } else { own / (per_unit * of_base) };
            border.add_freedom(&freedom.iter().zip(per_unit).map(scaled).collect());
        }
        let border = &mut border.parts[0];
        border.add_stiffness(&self.stiffness, per_unit.len());
        if self.penalty > 0.0 {
            return;
        }
        let first = border.lines.len();
        for unknown in 0..self.violation.len() {
            border.add_line(
                Line { owner: Owner::Unknown(unknown), scale, spring: SPRING * unit },
                &self.gradients[unknown],
            );
        }
        // An equation that has been emptied holds its own multiplier instead.
        for weights in &self.placement.emptied {
            for (i, j) in (0..weights.len()).flat_map(|i| (0..weights.len()).map(move |j| (i, j))) {
                border.compliance.push((first + i, first + j, weights[i] * weights[j] / (SPRING * unit)));
            }
        }
    }

    fn add_rates(&self, Context { hessian, .. }: Context, forcing: &mut Forcing) {
        let (model, curve) = (&*hessian.setting.model, hessian.curve);
        if !model.has_supports() {
            return;
        }
        let rates = self.placement.rates(hessian.setting, &curve.unknowns.base, curve.tip(), forcing);
        self.torque.add_rates(rates.carried, forcing.tip_force());
        forcing.base = rates.base;
        for (freedom, rate) in self.placement.freedoms.iter().zip(&rates.freedoms) {
            let unbalanced = dot(rate, &hessian.linearisation.base_gradient);
            forcing.residual.base.iter_mut().zip(freedom).for_each(|(sum, direction)| *sum += unbalanced * direction);
        }
        let mut weights = vec![0.0; model.width];
        for (k, rate) in rates.equations.iter().enumerate() {
            forcing.residual.border[k] += rate.value(curve.tip());
            weights.iter_mut().zip(&rate.weights).for_each(|(sum, own)| *sum += curve.unknowns.border[k] * own);
        }
        let force: Numbers = model.gradient(curve.tip(), &weights, &mut Vec::new()).iter().copied().collect();
        forcing.tip_force().iter_mut().zip(force).for_each(|(sum, own)| *sum += own);
    }

    fn has_equations(&self) -> bool {
        self.penalty == 0.0 && !self.placement.equations.is_empty()
    }

    fn hold(&mut self, Context { hessian, .. }: Context, hold: Hold) {
        self.penalty = hold.penalty(hessian.linearisation);
    }

    fn update_multipliers(&self, unknowns: &mut Unknowns) {
        unknowns.border.iter_mut().zip(&self.violation).for_each(|(multiplier, c)| *multiplier += self.penalty * c);
    }

    fn commit(&mut self) -> bool {
        self.placement.swivel = self.seen;
        self.seen.is_some()
    }
}
