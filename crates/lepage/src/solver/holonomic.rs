//! Constraints on the configuration alone.
//!
//! The solver holds such a constraint `c` through its first derivative along `s` that involves a free strain, `c'` or
//! `c''`, with a multiplier `ν`. Integrating by parts gives back the constraint's own multiplier, `−ν'` or `ν''`, and a
//! boundary term. The gradient of that term is what the solver's momentum holds beyond the true one, and at the tip it is
//! the constraint's point reaction.

use super::setting::Setting;
use super::supports::{Equation, Supports};
use crate::error::{Result, brief};
use crate::model::Holonomic;
use lepage_lie::Matrix;
use nalgebra::DVector;

/// How far an end may be from the constraint, in radians or lengths.
const SATISFIED: f64 = 1e-8;

impl Holonomic {
    /// The value and the gradient in the frame `E` of `c`, and of `c'` if the solver holds `c''`.
    fn levels(&self, setting: &Setting, s: f64, configuration: &[f64]) -> Vec<(f64, DVector<f64>)> {
        let entries = setting.model.entry_places.iter().map(|&at| configuration[at]);
        let values =
            self.tape.evaluate(&setting.parameters.iter().copied().chain([s]).chain(entries).collect::<Vec<_>>());
        values
            .chunks(1 + setting.model.jet.n)
            .map(|level| (level[0], DVector::from_column_slice(&level[1..])))
            .collect()
    }

    /// From `ν`, `ν'` and `ν''`: the constraint's own multiplier, and the excess of the solver's momentum in lab axes.
    pub fn unfold(&self, setting: &Setting, s: f64, configuration: &[f64], nu: [f64; 3]) -> (f64, DVector<f64>) {
        match &self.levels(setting, s, configuration)[..] {
            [(_, of_c), (_, of_rate)] => (nu[2], of_rate * nu[0] - of_c * nu[1]),
            levels => (-nu[1], &levels[0].1 * nu[0]),
        }
    }

    /// A level's gradient per radian or length, of unit size, and its value in the same measure.
    fn normalised(setting: &Setting, (value, gradient): (f64, DVector<f64>)) -> (f64, DVector<f64>) {
        let scaled = gradient.map_with_location(|i, _, g| if g == 0.0 { 0.0 } else { g / setting.per_unit[i] });
        (value / scaled.norm(), scaled.normalize())
    }

    fn require(&self, end: &str, level: usize, distance: f64) -> Result<()> {
        let what = ["must be zero", "must have no slope along s"][level];
        let message = || {
            format!(
                "is a constraint on the configuration, and so {what} at the {end}, but is off by {}",
                brief(distance)
            )
        };
        (distance.abs() <= SATISFIED).then_some(()).ok_or_else(|| self.origin.error(message()))
    }
}

/// A level of a constraint that the tip's equations also fix.
struct Repeated<'a> {
    constraint: &'a Holonomic,
    level: usize,
    /// How far the target is from it, and in which direction.
    distance: f64,
    normal: DVector<f64>,
    /// The combination of the equations that says the same.
    weights: DVector<f64>,
}

fn unit(setting: &Setting, i: usize) -> f64 {
    if setting.per_unit[i] > 0.0 { setting.per_unit[i].recip() } else { 0.0 }
}

impl Supports {
    fn repeated<'a>(&self, setting: &'a Setting) -> Vec<Repeated<'a>> {
        let (model, n) = (&*setting.model, setting.model.jet.n);
        let gradient = |equation: &Equation| {
            let inputs: Vec<f64> = [&self.target, &equation.weights]
                .iter()
                .flat_map(|numbers| model.entry_places.iter().map(|&at| numbers[at]))
                .collect();
            model.affine.evaluate(&inputs).into_iter().take(n).enumerate().map(|(i, g)| g * unit(setting, i))
        };
        let gradients = Matrix::from_iterator(n, self.equations.len(), self.equations.iter().flat_map(gradient));
        if gradients.is_empty() || !gradients.norm().is_finite() {
            return Vec::new();
        }
        let svd = gradients.clone().svd(true, true);
        let levels = model.holonomic.iter().flat_map(|constraint| {
            constraint
                .levels(setting, setting.length, &self.target)
                .into_iter()
                .enumerate()
                .map(move |level| (constraint, level))
        });
        let find = |(constraint, (level, own))| {
            let (distance, normal) = Holonomic::normalised(setting, own);
            let weights =
                svd.solve(&normal, 1e-9).ok().filter(|weights| (&gradients * weights - &normal).norm() < 1e-6)?;
            Some(Repeated { constraint, level, distance, normal, weights })
        };
        levels.filter_map(find).collect()
    }

    /// Moves the target onto the constraints: on the load path, the tip follows the shadow of its straight line.
    fn project_target(&mut self, setting: &Setting) {
        for _ in 0..30 {
            let missed =
                self.repeated(setting).into_iter().max_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()));
            let Some(Repeated { distance, normal, .. }) = missed.filter(|own| own.distance.abs() > 1e-12) else {
                break;
            };
            let zeta: Vec<f64> = normal
                .iter()
                .enumerate()
                .map(|(i, normal)| -distance.clamp(-0.3, 0.3) * normal * unit(setting, i))
                .collect();
            for factor in &setting.model.factors {
                factor
                    .kinematics
                    .displace(&zeta[factor.strain.clone()], &mut self.target[factor.configuration.clone()]);
            }
            // They are of the orientation that has been left.
            self.cosines.clear();
            for equation in self.equations.iter_mut() {
                equation.target = equation.weights.iter().zip(&self.target).map(|(weight, q)| weight * q).sum();
            }
        }
    }

    /// Checks the ends against the constraints, and takes out of the tip's equations what the constraints say already.
    pub fn yield_to_constraints(&mut self, setting: &Setting) -> Result<()> {
        let (model, mut repeated) = (&*setting.model, Vec::<DVector<f64>>::new());
        for constraint in &model.holonomic {
            for (level, own) in constraint.levels(setting, 0.0, &setting.base).into_iter().enumerate() {
                let (distance, normal) = Holonomic::normalised(setting, own);
                constraint.require("base", level, distance)?;
                if self
                    .freedoms
                    .iter()
                    .any(|freedom| normal.dot(&DVector::from_column_slice(freedom)).abs() > SATISFIED)
                {
                    return Err(constraint.origin.error(
                        "is a constraint on the configuration, so the base's support must keep the base on it",
                    ));
                }
            }
        }
        if setting.load < 1.0 {
            self.project_target(setting);
        }
        for Repeated { constraint, level, distance, weights, .. } in self.repeated(setting) {
            if setting.load == 1.0 {
                constraint.require("tip", level, distance)?;
            }
            repeated
                .extend(repeated.iter().fold(weights, |rest, unit| &rest - unit * unit.dot(&rest)).try_normalize(1e-9));
        }
        repeated.into_iter().for_each(|weights| self.empty(weights));
        Ok(())
    }

    /// Takes a combination out of the equations.
    pub fn empty(&mut self, weights: DVector<f64>) {
        let mix = |of: &dyn Fn(&Equation) -> f64| {
            self.equations.iter().zip(&weights).map(|(equation, weight)| weight * of(equation)).sum::<f64>()
        };
        let mixed: Vec<f64> = (0..self.target.len()).map(|at| mix(&|equation| equation.weights[at])).collect();
        let target = mix(&|equation| equation.target);
        for (equation, share) in self.equations.iter_mut().zip(&weights) {
            equation.weights.iter_mut().zip(&mixed).for_each(|(weight, mixed)| *weight -= share * mixed);
            equation.target -= share * target;
        }
        self.emptied.push(weights);
    }
}
