//! The unknowns that supports add: the motion of the base, and the multipliers that hold the tip.
//!
//! A table of strains has one more row for them. Its first lane holds the base's motion in the frame `E`, and its second
//! the multipliers; in a residual, the unbalanced momentum at the base and how far the tip's equations are from zero.

use super::balance::Balance;
use super::curve::Curve;
use super::setting::Setting;
use crate::numerics::table::packed;
use lepage_lie::Matrix;
use nalgebra::DVector;

pub const MOTION: usize = 0;
pub const MULTIPLIER: usize = 1;

/// What the tip's support does at the present state.
#[derive(Default)]
pub struct Reaction {
    /// The values `c` of its equations.
    pub violation: DVector<f64>,
    /// `C`: their gradients in the frame `E`, by rows.
    pub gradient: Matrix,
    /// The gradient of `μ·c`: what the rod puts on the support.
    pub force: DVector<f64>,
    /// J of `μ·c`.
    pub stiffness: Matrix,
}

impl Reaction {
    /// Evaluates the support, and returns its energy: `μ·c + ρ c²/2`, with the setting's penalty `ρ`.
    pub fn evaluate(&mut self, setting: &Setting, curve: &Curve) -> f64 {
        let (model, equations, tip) = (&*setting.model, &setting.supports.equations, curve.tip());
        let (n, multipliers) = (model.jet.n, &curve.strain[curve.elements.len()]);
        let derivatives = |weight: &dyn Fn(usize) -> f64| {
            let inputs: Vec<f64> = model
                .entry_places
                .iter()
                .map(|&at| tip[at])
                .chain(model.entry_places.iter().map(|&at| weight(at)))
                .collect();
            model.affine.evaluate(&inputs)
        };
        self.violation = DVector::from_fn(equations.len(), |k, _| {
            equations[k].weights.iter().zip(tip).map(|(w, q)| w * q).sum::<f64>() - equations[k].target
        });
        self.gradient = Matrix::from_row_iterator(
            equations.len(),
            n,
            equations.iter().flat_map(|equation| derivatives(&|at| equation.weights[at]).into_iter().take(n)),
        );
        let pull =
            |k: usize, share: f64| multipliers[k].0[MULTIPLIER] + share * setting.tip_penalty * self.violation[k];
        let both = derivatives(&|at| {
            equations.iter().enumerate().map(|(k, equation)| pull(k, 1.0) * equation.weights[at]).sum()
        });
        (self.force, self.stiffness) =
            (DVector::from_column_slice(&both[..n]), Matrix::from_row_slice(n, n, &both[n..]));
        (0..equations.len()).map(|k| pull(k, 0.5) * self.violation[k]).sum()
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
        for freedom in &setting.supports.freedoms {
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
