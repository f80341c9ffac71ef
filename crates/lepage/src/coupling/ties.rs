//! Ties: equations `c = 0` between the two ends, with the energy `μ·c`, and under a penalty `ρ` also `ρ (c/g)²/2`.
//!
//! They are written in any units, so each is measured against the size `g` of its gradient. The load path closes the *gap*
//! that they leave in the unloaded shape.

use super::dependence::{self, Dependence, unit};
use super::{Context, Coupling, Evaluation, Hold, Status, at_ends};
use crate::discrete::border::{Border, Line, Owner};
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::numerics::small::{add_square, set};
use crate::numerics::table::Table;
use crate::thresholds::supports::{SATISFIED, SPRING};

#[derive(Default)]
pub struct Ties {
    gap: Vec<f64>,
    has_jumped: bool,
    /// The share of it that has been closed. `None` while the ends are loose.
    closed: Option<f64>,
    /// For each equation that is in force: its value, and its gradient at the tip and at the base.
    equations: Table<f64>,
    sizes: Vec<f64>,
    dependence: Dependence,
    /// The equations as they are written, and how far they are from their projection.
    written: Table<f64>,
    left_out: f64,
    /// The multipliers, with what the penalty carries.
    weights: Vec<f64>,
    stiffness: Vec<f64>,
    penalty: f64,
    /// The place of the first multiplier in the border.
    first: usize,
    registers: Vec<f64>,
}

fn entries<'a>(setting: &'a Setting, curve: &'a Curve) -> impl Iterator<Item = f64> + Clone {
    dependence::entries(setting, [curve.tip(), &curve.knots[0]])
}

impl Ties {
    pub fn aim(&mut self, closed: Option<f64>) {
        self.closed = closed;
    }

    pub fn forget(&mut self) {
        self.dependence.forget();
    }

    /// Takes the gap from a curve that has been integrated.
    pub fn open_at(&mut self, setting: &Setting, curve: &Curve) {
        self.measure(setting, curve);
        self.dependence.update(setting, [curve.tip(), &curve.knots[0]]);
        // Equations that follow from each other cannot all be met part of the way.
        let share = f64::from(!self.dependence.is_found());
        set(&mut self.gap, (0..self.equations.rows()).map(|k| share * self.equations[k][0]));
        self.has_jumped = (0..self.gap.len()).any(|k| self.gap[k] != self.equations[k][0]);
    }

    /// Whether the load path has set out with a gap that it could not close step by step.
    pub fn are_closed_at_once(&self) -> bool {
        self.has_jumped
    }

    fn measure(&mut self, setting: &Setting, curve: &Curve) {
        let (model, inputs) = (&*setting.model, setting.parameters.iter().copied().chain(entries(setting, curve)));
        self.equations.reshape(model.ties.len(), 1 + model.end_width());
        self.equations.cells_mut().copy_from_slice(model.tie_tapes.equations.evaluate_in(inputs, &mut self.registers));
    }

    /// The share that the `k`th equation in force has of the `j`th that is written.
    fn share(&self, k: usize, j: usize) -> f64 {
        if self.is_combined() { self.dependence.share(k, j) } else { f64::from(j == k) }
    }

    /// A penalty needs no independence.
    fn is_combined(&self) -> bool {
        self.penalty == 0.0 && self.dependence.is_found()
    }

    /// Replaces the equations by their independent combinations, and drops the part of their multipliers that does nothing.
    fn combine(&mut self, multipliers: &mut [f64]) {
        self.written.clone_from(&self.equations);
        let count = self.written.rows();
        for (k, i) in (0..count).flat_map(|k| (0..self.written.width()).map(move |i| (k, i))) {
            self.equations[k][i] = (0..count).map(|j| self.dependence.share(k, j) * self.written[j][i]).sum();
        }
        multipliers[..count].clone_into(&mut self.weights);
        for j in 0..count {
            multipliers[j] = (0..count).map(|k| self.weights[k] * self.dependence.share(k, j)).sum();
        }
        self.sizes.clone_from(&self.dependence.sizes);
        let left_out = (0..count).map(|k| (self.written[k][0] - self.equations[k][0]) / self.sizes[k]);
        self.left_out = left_out.fold(0.0, f64::hypot);
    }

    /// The values and the gradients of the equations that are in force, with their sizes.
    pub fn rows(&self) -> impl Iterator<Item = (f64, &[f64], f64)> {
        (0..self.equations.rows()).map(|k| (self.equations[k][0], &self.equations[k][1..], self.sizes[k]))
    }
}

/// The most that a motion of the ends by a radian or a length changes an equation, or 1 if none does.
fn size_of(setting: &Setting, gradient: &[f64]) -> f64 {
    let changes = gradient.iter().enumerate().map(|(i, own)| own.abs() * unit(setting, i));
    Some(changes.fold(0.0, f64::max)).filter(|x| x.is_normal()).unwrap_or(1.0)
}

impl Coupling for Ties {
    fn apply(&mut self, Evaluation { setting, curve, held, .. }: &mut Evaluation) -> f64 {
        let model = &*setting.model;
        (self.first, self.left_out) = (model.ties.start, 0.0);
        let Some(closed) = self.closed else {
            self.equations.reset(0, 1);
            self.stiffness.clear();
            return 0.0;
        };
        self.measure(setting, curve);
        for (k, gap) in self.gap.iter().enumerate().filter(|_| closed < 1.0) {
            self.equations[k][0] -= (1.0 - closed) * gap;
        }
        if self.penalty == 0.0 {
            self.dependence.update(setting, [curve.tip(), &curve.knots[0]]);
        }
        if self.is_combined() {
            self.combine(&mut curve.unknowns.border[self.first..]);
        } else if self.penalty == 0.0 {
            // A penalty is an energy only while its sizes stay as they are.
            set(&mut self.sizes, (0..model.ties.len()).map(|k| size_of(setting, &self.equations[k][1..])));
        }
        let (mut weights, mut energy) = (std::mem::take(&mut self.weights), 0.0);
        weights.clear();
        for ((c, gradient, size), multiplier) in self.rows().zip(&curve.unknowns.border[self.first..]) {
            let carried = self.penalty * c / size.powi(2);
            energy += (multiplier + 0.5 * carried) * c;
            weights.push(multiplier + carried);
            at_ends(held).zip(gradient).for_each(|(sum, own)| *sum += (multiplier + carried) * own);
        }
        let inputs = setting.parameters.iter().copied().chain(entries(setting, curve)).chain(weights.iter().copied());
        model.tie_tapes.stiffness.evaluate_in(inputs, &mut self.registers).clone_into(&mut self.stiffness);
        self.weights = weights;
        for (k, size) in self.sizes.iter().enumerate().filter(|_| self.penalty > 0.0) {
            add_square(&mut self.stiffness, self.penalty / size.powi(2), &self.equations[k][1..]);
        }
        energy
    }

    fn equate(&mut self, _: &mut Evaluation, linearisation: &mut Linearisation, status: &mut Status) -> Step {
        let missed = self.rows().map(|(c, _, size)| (c / size).powi(2)).sum::<f64>().sqrt();
        status.infeasibility += missed.hypot(self.left_out);
        // What follows from the others is of second order in them.
        status.is_astray |= self.left_out > SATISFIED + missed;
        if self.penalty == 0.0 {
            linearisation.residual.border[self.first..].iter_mut().zip(self.rows()).for_each(|(own, row)| *own = row.0);
            status.violation += missed;
        }
        Ok(())
    }

    fn add_to_border(&self, Context { hessian, .. }: Context, border: &mut Border) {
        let border = &mut border.parts[0];
        border.add_stiffness(&self.stiffness, hessian.setting.model.end_width());
        let unit = hessian.linearisation.support_unit();
        for ((_, gradient, size), unknown) in self.rows().zip(self.first..).filter(|_| self.penalty == 0.0) {
            border.add_line(
                Line {
                    owner: Owner::Unknown(unknown),
                    scale: unit.sqrt() / size,
                    spring: SPRING * unit / size.powi(2),
                },
                gradient,
            );
        }
    }

    fn add_rates(&self, Context { hessian, .. }: Context, forcing: &mut Forcing) {
        let (setting, parameter) = (hessian.setting, forcing.rates.parameter);
        let parameters = setting.parameters.iter().enumerate().map(|(i, &value)| [value, f64::from(i == parameter)]);
        let fixed = entries(setting, hessian.curve).chain(self.weights.iter().copied()).map(|value| [value, 0.0]);
        let registers = &mut Vec::new();
        let mut rates = setting.model.tie_tapes.equations.rates(parameters.chain(fixed), registers);
        for (j, weight) in self.weights.iter().enumerate() {
            let (rate, own) =
                (rates.next().unwrap_or(0.0), &mut forcing.residual.border[self.first..][..self.weights.len()]);
            own.iter_mut().enumerate().for_each(|(k, sum)| *sum += self.share(k, j) * rate);
            at_ends(&mut forcing.held).zip(&mut rates).for_each(|(sum, rate)| *sum += weight * rate);
        }
    }

    fn has_equations(&self) -> bool {
        self.penalty == 0.0 && self.closed.is_some()
    }

    fn hold(&mut self, Context { hessian, .. }: Context, hold: Hold) {
        self.penalty = hold.penalty(hessian.linearisation);
    }

    fn update_multipliers(&self, unknowns: &mut Unknowns) {
        unknowns.border[self.first..][..self.weights.len()].copy_from_slice(&self.weights);
    }
}
