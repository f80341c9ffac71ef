//! What the tip's equations and the constraints on the configuration both say. It is taken out of the equations, whose
//! multipliers would else not be determined.

use super::equation::{Equation, remove_combination};
use crate::discrete::setting::{Numbers, Setting};
use crate::error::{Result, brief};
use crate::model::Holonomic;
use crate::numerics::pool::Pool;
use crate::numerics::small::{Indefinite, dot};
use crate::numerics::table::Table;
use crate::thresholds::supports::*;

/// A level of a constraint that the tip's equations also fix.
struct Repeated {
    constraint: usize,
    level: usize,
    /// How far the target is from it, and in which direction.
    distance: f64,
    normal: Numbers,
    /// The combination of the equations that says the same.
    shares: Numbers,
}

#[derive(Default)]
pub struct Overlap {
    repeated: Vec<Repeated>,
    /// Of the equations, per radian or length.
    gradients: Table<f64>,
    normal_equations: Indefinite,
    registers: Vec<f64>,
}

fn unit(setting: &Setting, i: usize) -> f64 {
    if setting.per_unit[i] > 0.0 { setting.per_unit[i].recip() } else { 0.0 }
}

/// A level's gradient per radian or length, of unit size, and its value in the same measure.
fn normalised(setting: &Setting, (value, gradient): (f64, &[f64])) -> (f64, Numbers) {
    let scaled = || gradient.iter().enumerate().map(|(i, g)| g * unit(setting, i));
    let size = scaled().map(|g| g * g).sum::<f64>().sqrt();
    (value / size, scaled().map(|g| g / size).collect())
}

fn require(constraint: &Holonomic, end: &str, level: usize, distance: f64) -> Result<()> {
    let what = ["must be zero", "must have no slope along s"][level];
    let words = || {
        format!("is a constraint on the configuration, and so {what} at the {end}, but is off by {}", brief(distance))
    };
    (distance.abs() <= SATISFIED).then_some(()).ok_or_else(|| constraint.origin.error(words()))
}

impl Overlap {
    /// Checks that the base is on the constraints, and stays there.
    pub fn check_base(&mut self, setting: &Setting, freedoms: &[Vec<f64>]) -> Result<()> {
        for constraint in &setting.model.holonomic {
            for (level, own) in constraint.levels(setting, 0.0, &setting.base, &mut self.registers).enumerate() {
                let (distance, normal) = normalised(setting, own);
                require(constraint, "base", level, distance)?;
                if freedoms.iter().any(|freedom| dot(freedom, &normal).abs() > SATISFIED) {
                    let words = "is a constraint on the configuration, so the base's support must keep the base on it";
                    return Err(constraint.origin.error(words));
                }
            }
        }
        Ok(())
    }

    fn find_repeated(&mut self, setting: &Setting, target: &[f64], equations: &[Equation]) {
        let (Self { repeated, gradients, normal_equations, registers }, model) = (self, &*setting.model);
        repeated.clear();
        gradients.reshape(equations.len(), model.jet.n);
        for (k, equation) in equations.iter().enumerate() {
            let own = model.gradient(target, &equation.weights, registers);
            own.iter().enumerate().for_each(|(i, g)| gradients[k][i] = g * unit(setting, i));
        }
        let raised = |j: usize, k: usize| f64::from(j == k) * RAISED[0];
        let product =
            |j: usize, k: usize| dot(&gradients[j], &gradients[k]) * (1.0 + raised(j, k)) + raised(j, k) * RAISED[1];
        normal_equations.factorise(equations.len(), product);
        for (constraint, own) in model.holonomic.iter().enumerate() {
            for (level, own) in own.levels(setting, setting.length, target, registers).enumerate() {
                let (distance, normal) = normalised(setting, own);
                let mut shares: Numbers = (0..equations.len()).map(|k| dot(&gradients[k], &normal)).collect();
                normal_equations.solve(&mut shares);
                let missed =
                    |i: usize| normal[i] - shares.iter().enumerate().map(|(k, x)| x * gradients[k][i]).sum::<f64>();
                if (0..normal.len()).map(|i| missed(i).powi(2)).sum::<f64>().sqrt() < REPEATED {
                    repeated.push(Repeated { constraint, level, distance, normal, shares });
                }
            }
        }
    }

    /// Moves the target onto the constraints: on the load path, the tip follows the shadow of its straight line.
    fn project(&mut self, setting: &Setting, target: &mut [f64], [equations, guards]: [&mut Pool<Equation>; 2]) {
        for _ in 0..MAX_PROJECTIONS {
            let missed = self.repeated.iter().max_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()));
            let Some(Repeated { distance, normal, .. }) = missed.filter(|own| own.distance.abs() > PROJECTED) else {
                break;
            };
            let step = -distance.clamp(-LONGEST_PROJECTION, LONGEST_PROJECTION);
            let zeta: Numbers = normal.iter().enumerate().map(|(i, normal)| step * normal * unit(setting, i)).collect();
            setting.displace(&zeta, target);
            // They are of the orientation that has been left.
            guards.clear();
            equations.iter_mut().for_each(|equation| equation.target = dot(&equation.weights, target));
            self.find_repeated(setting, target, equations);
        }
    }

    /// Checks the tip against the constraints, and empties the combinations of its equations that they say already.
    pub fn remove(
        &mut self,
        setting: &Setting,
        target: &mut [f64],
        [equations, guards]: [&mut Pool<Equation>; 2],
        emptied: &mut Vec<Numbers>,
    ) -> Result<()> {
        self.find_repeated(setting, target, equations);
        if setting.load < 1.0 {
            self.project(setting, target, [equations, guards]);
        }
        for Repeated { constraint, level, distance, shares, .. } in &mut self.repeated {
            if setting.load == 1.0 {
                require(&setting.model.holonomic[*constraint], "tip", *level, *distance)?;
            }
            for unit in &*emptied {
                let along = dot(unit, shares);
                shares.iter_mut().zip(unit).for_each(|(rest, unit)| *rest -= along * unit);
            }
            let size = dot(&*shares, shares).sqrt();
            if size > ALIGNED {
                shares.iter_mut().for_each(|share| *share /= size);
                // The combination must stay near zero: the others also hold where a closed surface comes round again.
                for sign in [1.0, -1.0] {
                    let guard = guards.grow().set(setting, 0, &[], -FAR_SIDE);
                    for (own, share) in equations.iter().zip(&*shares) {
                        guard.weights.iter_mut().zip(&own.weights).for_each(|(sum, own)| *sum += sign * share * own);
                        guard.target += sign * share * own.target;
                    }
                }
                remove_combination(equations, shares);
                emptied.push(shares.clone());
            }
        }
        Ok(())
    }
}
