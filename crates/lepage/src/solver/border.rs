//! The unknowns that supports add: the motion of the base, and the multipliers that hold the tip.
//!
//! A table of strains has one more row for them. Its first lane holds the base's motion in the frame `E`, and its second
//! the multipliers; in a residual, the unbalanced momentum at the base and how far the tip's equations are from zero.

use super::balance::Balance;
use super::curve::Curve;
use super::setting::Setting;
use super::supports::Equation;
use crate::model::Compiled;
use crate::numerics::small::{refill, reset};
use crate::numerics::table::packed;
use arrayvec::ArrayVec;
use lepage_expr::simd::Lanes;
use lepage_lie::Matrix;
use nalgebra::DVector;

pub const MOTION: usize = 0;
pub const MULTIPLIER: usize = 1;

/// One number for each direction of the group.
pub type Numbers = ArrayVec<f64, { crate::statement::MAX_DIMENSION }>;

/// A multiple of the base's motion in such a row.
pub fn motion(row: &[Lanes], factor: f64) -> Numbers {
    row.iter().map(|own| factor * own.0[MOTION]).collect()
}

/// What the tip's support does at the present state.
#[derive(Default)]
pub struct Reaction {
    /// The values `c` of its equations.
    pub violation: DVector<f64>,
    /// Zero unless an orientation is missed by more than 60°, beyond which its equations no longer say how far.
    pub overturn: f64,
    /// `C`: their gradients in the frame `E`, by rows.
    pub gradient: Matrix,
    /// The gradient of `μ·c`: what the rod puts on the support.
    pub force: DVector<f64>,
    /// J of `μ·c`.
    pub stiffness: Matrix,
    registers: Vec<f64>,
}

/// The gradient, and then the rows of J, of a weighted sum of a configuration's entries.
pub fn derivatives<'a>(
    model: &Compiled,
    configuration: &[f64],
    weight: impl Fn(usize) -> f64,
    registers: &'a mut Vec<f64>,
) -> std::iter::Copied<std::slice::Iter<'a, f64>> {
    let places = || model.entry_places.iter().copied();
    model
        .affine
        .evaluate_in(places().map(|at| configuration[at]).chain(places().map(weight)), registers)
        .iter()
        .copied()
}

impl Reaction {
    /// Evaluates the support, and returns its energy: `μ·c + ρ c²/2`, with the setting's penalty `ρ`.
    ///
    /// The penalty also has `ρ (1/2 − cos θ)²` beyond 60°, with which it keeps growing up to half a turn.
    pub fn evaluate(&mut self, setting: &Setting, curve: &Curve) -> f64 {
        let (model, equations, tip) = (&*setting.model, &setting.supports.equations, curve.tip());
        let (n, multipliers) = (model.jet.n, &curve.strain[curve.elements.len()]);
        let Self { violation, overturn, gradient, force, stiffness, registers } = self;
        let value =
            |equation: &Equation| equation.weights.iter().zip(tip).map(|(w, q)| w * q).sum::<f64>() - equation.target;
        refill(violation, equations.iter().map(value));
        reset(gradient, equations.len(), n);
        for (k, equation) in equations.iter().enumerate() {
            let own = derivatives(model, tip, |at| equation.weights[at], registers);
            gradient.row_mut(k).iter_mut().zip(own).for_each(|(entry, own)| *entry = own);
        }
        let (penalty, cosines) = (setting.tip_penalty, &setting.supports.cosines);
        let misses: Numbers = cosines.iter().map(|cosine| 0.5 - value(cosine)).collect();
        let overturned = || cosines.iter().zip(misses.iter().copied()).filter(|(_, missed)| *missed > 0.0);
        *overturn = overturned().map(|(_, missed)| missed).sum();
        reset(stiffness, n, n);
        for (cosine, _) in overturned() {
            refill(force, derivatives(model, tip, |at| cosine.weights[at], registers).take(n));
            stiffness.ger(2.0 * penalty, force, force, 1.0);
        }
        let pull = |k: usize, share: f64| multipliers[k].0[MULTIPLIER] + share * penalty * violation[k];
        let weight = |at: usize| {
            equations.iter().enumerate().map(|(k, equation)| pull(k, 1.0) * equation.weights[at]).sum::<f64>()
                - overturned().map(|(cosine, missed)| 2.0 * penalty * missed * cosine.weights[at]).sum::<f64>()
        };
        let mut both = derivatives(model, tip, weight, registers);
        refill(force, both.by_ref().take(n));
        both.enumerate().for_each(|(at, entry)| stiffness[(at / n, at % n)] += entry);
        (0..equations.len()).map(|k| pull(k, 0.5) * violation[k]).sum::<f64>()
            + overturned().map(|(_, missed)| penalty * missed * missed).sum::<f64>()
    }
}

impl Balance {
    /// The energy that it takes to bend the whole filament by about a radian, where it is softest.
    pub fn energy_unit(&self, setting: &Setting, count: usize) -> f64 {
        let compliance = |e: usize| {
            setting
                .per_unit
                .iter()
                .enumerate()
                .map(move |(i, per_unit)| self.metric[e][packed(i, i)].0[0] * per_unit * per_unit)
        };
        Some((setting.length * (0..count).flat_map(compliance).fold(0.0, f64::max)).recip())
            .filter(|unit| unit.is_normal())
            .unwrap_or(1.0)
    }

    /// Fills the last row of the residual and of the correction.
    pub fn balance_ends(&mut self, setting: &Setting, count: usize) {
        self.unit = self.energy_unit(setting, count);
        for freedom in setting.supports.freedoms.iter() {
            let unbalanced: f64 =
                freedom.iter().zip(&self.knots[0]).map(|(direction, momentum)| -direction * momentum).sum();
            for (i, direction) in freedom.iter().enumerate().filter(|(_, direction)| **direction != 0.0) {
                self.residual[count][i].0[MOTION] += unbalanced * direction;
                self.correction[count][i].0[MOTION] +=
                    unbalanced * direction / (self.unit * setting.per_unit[i].powi(2));
            }
        }
        self.residual[count].iter_mut().zip(&self.reaction.violation).for_each(|(row, c)| row.0[MULTIPLIER] = *c);
    }
}
