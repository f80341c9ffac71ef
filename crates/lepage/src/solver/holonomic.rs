//! Constraints on the configuration alone.
//!
//! The solver holds such a constraint `c` through its first derivative along `s` that involves a free strain, `c'` or
//! `c''`, with a multiplier `ν`. Integrating by parts gives back the constraint's own multiplier, `−ν'` or `ν''`, and a
//! boundary term. The gradient of that term is what the solver's momentum holds beyond the true one, and at the tip it is
//! the constraint's point reaction.

use super::border::{Numbers, derivatives};
use super::engine::Engine;
use super::setting::Setting;
use super::supports::{Equation, Supports, orientation};
use crate::error::{Result, brief};
use crate::model::Holonomic;
use crate::numerics::small::{Lu, dot, reset};
use crate::statement::Support;
use lepage_lie::Matrix;

/// How far an end may be from the constraint, in radians or lengths.
const SATISFIED: f64 = 1e-8;
/// An equation that has been emptied and is missed by more than this is met on another side of the surface.
const FAR_SIDE: f64 = 3e-3;

impl Holonomic {
    /// The value and the gradient in the frame `E` of `c`, and of `c'` if the solver holds `c''`.
    fn levels<'a>(
        &self,
        setting: &Setting,
        s: f64,
        configuration: &[f64],
        room: &'a mut Vec<f64>,
    ) -> impl Iterator<Item = (f64, &'a [f64])> + use<'a> {
        let entries = setting.model.entry_places.iter().map(|&at| configuration[at]);
        let values = self.tape.evaluate_in(setting.parameters.iter().copied().chain([s]).chain(entries), room);
        values.chunks(1 + setting.model.jet.n).map(|level| (level[0], &level[1..]))
    }

    /// From `ν`, `ν'` and `ν''`: the constraint's own multiplier, and the excess of the solver's momentum in lab axes.
    pub fn unfold(
        &self,
        setting: &Setting,
        s: f64,
        configuration: &[f64],
        nu: [f64; 3],
        room: &mut Vec<f64>,
    ) -> (f64, Numbers) {
        let mut gradients = self.levels(setting, s, configuration, room).map(|(_, gradient)| gradient);
        match (gradients.next().unwrap_or_default(), gradients.next()) {
            (of_c, Some(of_rate)) => (nu[2], of_rate.iter().zip(of_c).map(|(a, b)| a * nu[0] - b * nu[1]).collect()),
            (of_c, None) => (-nu[1], of_c.iter().map(|a| a * nu[0]).collect()),
        }
    }

    /// A level's gradient per radian or length, of unit size, and its value in the same measure.
    fn normalised(setting: &Setting, (value, gradient): (f64, &[f64])) -> (f64, Numbers) {
        let scaled =
            || gradient.iter().zip(&setting.per_unit).map(|(&g, per_unit)| if g == 0.0 { g } else { g / per_unit });
        let size = scaled().map(|g| g * g).sum::<f64>().sqrt();
        (value / size, scaled().map(|g| g / size).collect())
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
struct Repeated {
    constraint: usize,
    level: usize,
    /// How far the target is from it, and in which direction.
    distance: f64,
    normal: Numbers,
    /// The combination of the equations that says the same.
    weights: Numbers,
}

/// What the constraints and the tip's equations both say, and the room in which that is found.
#[derive(Default)]
pub struct Overlap {
    repeated: Vec<Repeated>,
    /// Of the equations, by columns.
    gradients: Matrix,
    normal_equations: Lu,
    registers: Vec<f64>,
}

fn unit(setting: &Setting, i: usize) -> f64 {
    if setting.per_unit[i] > 0.0 { setting.per_unit[i].recip() } else { 0.0 }
}

impl Engine {
    /// Remembers how a tip that is hinged on a constraint has turned, for the next placing of the supports.
    pub fn watch_hinge(&mut self) -> bool {
        let model = &self.setting.model;
        let is_watched = !model.holonomic.is_empty()
            && !self.setting.supports.equations.is_empty()
            && model.rod.as_ref().is_some_and(|rod| rod.ends.tip.support == Support::Hinged);
        self.setting.supports.swivel = is_watched.then(|| orientation(self.curve.tip()));
        is_watched
    }
}

impl Supports {
    fn find_repeated(&mut self, setting: &Setting) {
        let (model, count) = (&*setting.model, self.equations.len());
        let Overlap { repeated, gradients, normal_equations, registers } = &mut self.overlap;
        repeated.clear();
        reset(gradients, model.jet.n, count);
        for (k, equation) in self.equations.iter().enumerate() {
            let own = derivatives(model, &self.target, |at| equation.weights[at], registers).take(model.jet.n);
            own.enumerate().for_each(|(i, g)| gradients[(i, k)] = g * unit(setting, i));
        }
        // The raised diagonal keeps equations that are void or alike from making the matrix singular.
        let product = |j: usize, k: usize| gradients.column(j).dot(&gradients.column(k));
        normal_equations
            .factorise(count, |j, k| product(j, k) + if j == k { 1e-14 * product(k, k) + 1e-18 } else { 0.0 });
        for (constraint, own) in model.holonomic.iter().enumerate() {
            for (level, own) in own.levels(setting, setting.length, &self.target, registers).enumerate() {
                let (distance, normal) = Holonomic::normalised(setting, own);
                let mut weights: Numbers = gradients.column_iter().map(|column| dot(column, &normal)).collect();
                normal_equations.solve(&mut weights);
                let missed =
                    gradients.row_iter().zip(&normal).map(|(row, wanted)| (dot(row, &weights) - wanted).powi(2));
                if missed.sum::<f64>().sqrt() < 1e-6 {
                    repeated.push(Repeated { constraint, level, distance, normal, weights });
                }
            }
        }
    }

    /// Moves the target onto the constraints: on the load path, the tip follows the shadow of its straight line.
    fn project_target(&mut self, setting: &Setting) {
        for _ in 0..30 {
            let missed = self.overlap.repeated.iter().max_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()));
            let Some(Repeated { distance, normal, .. }) = missed.filter(|own| own.distance.abs() > 1e-12) else {
                break;
            };
            let zeta: Numbers = normal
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
                equation.target = dot(&equation.weights, &self.target);
            }
            self.find_repeated(setting);
        }
    }

    /// Checks the ends against the constraints, and takes out of the tip's equations what the constraints say already.
    pub fn yield_to_constraints(&mut self, setting: &Setting) -> Result<()> {
        let model = &*setting.model;
        for constraint in &model.holonomic {
            for (level, own) in constraint.levels(setting, 0.0, &setting.base, &mut self.overlap.registers).enumerate()
            {
                let (distance, normal) = Holonomic::normalised(setting, own);
                constraint.require("base", level, distance)?;
                if self.freedoms.iter().any(|freedom| dot(freedom, &normal).abs() > SATISFIED) {
                    return Err(constraint.origin.error(
                        "is a constraint on the configuration, so the base's support must keep the base on it",
                    ));
                }
            }
        }
        self.find_repeated(setting);
        if setting.load < 1.0 {
            self.project_target(setting);
        }
        for number in 0..self.overlap.repeated.len() {
            let Repeated { constraint, level, distance, ref weights, .. } = self.overlap.repeated[number];
            if setting.load == 1.0 {
                model.holonomic[constraint].require("tip", level, distance)?;
            }
            let mut rest = weights.clone();
            for unit in &self.emptied {
                let along = dot(unit, &rest);
                rest.iter_mut().zip(unit).for_each(|(rest, unit)| *rest -= along * unit);
            }
            let size = dot(&rest, &rest).sqrt();
            if size > 1e-9 {
                let weights = rest.iter().map(|x| x / size).collect();
                self.guard(&weights);
                self.empty(&weights);
            }
        }
        Ok(())
    }

    /// Keeps a combination of the equations near zero. The others also hold where a closed surface comes round again.
    fn guard(&mut self, weights: &Numbers) {
        for sign in [1.0, -1.0] {
            let mixed = |number: &dyn Fn(&Equation) -> f64| {
                sign * self.equations.iter().zip(weights).map(|(own, share)| share * number(own)).sum::<f64>()
            };
            let guard = self.cosines.grow();
            guard.weights.clear();
            guard.weights.extend((0..self.target.len()).map(|at| mixed(&|own| own.weights[at])));
            guard.target = mixed(&|own| own.target) - 0.5 - FAR_SIDE;
        }
    }

    /// Takes a combination out of the equations.
    pub fn empty(&mut self, weights: &Numbers) {
        let mut remove = |number: &dyn Fn(&mut Equation) -> &mut f64| {
            let mixed: f64 = self.equations.iter_mut().zip(weights).map(|(own, share)| share * *number(own)).sum();
            self.equations.iter_mut().zip(weights).for_each(|(own, share)| *number(own) -= share * mixed);
        };
        (0..self.target.len()).for_each(|at| remove(&|equation| &mut equation.weights[at]));
        remove(&|equation| &mut equation.target);
        self.emptied.push(weights.clone());
    }
}
