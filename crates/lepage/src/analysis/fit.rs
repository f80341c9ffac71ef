//! Calibration: the parameters that best match measured positions, and how well the data determine them.

use super::least_squares::{Linearised, MAX_STEPS, minimise, units_of};
use super::limits::Limits;
use super::measurements::{Experiments, Measurements, Misfit, Seen};
use crate::Solver;
use crate::error::{Error, Result};
use nalgebra::{DMatrix, DVector, Matrix3};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// With each parameter's effect scaled to 1: a combination with less effect than the first is not determined at all, and
/// one with less than the second hardly is.
const UNSEEN: [f64; 2] = [1e-6, 2e-3];

/// A misfit, relative to the length, that no error of measurement explains.
const HOPELESS: f64 = 0.25;

/// What to fit, for [`Solver::fit`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    parameters: Vec<String>,
    robust: Option<f64>,
}

impl Fit {
    /// Varies these parameters, within their [ranges](crate::Problem::range), for the least sum of squared distances.
    pub fn new(parameters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { parameters: parameters.into_iter().map(Into::into).collect(), robust: None }
    }

    /// Discounts outliers: a distance `d` counts as `c² log(1 + d²/c²)`, for this scale `c`.
    pub fn robust(self, scale: f64) -> Self {
        Self { robust: Some(scale), ..self }
    }
}

/// The result of a [`Fit`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The values of the parameters that were varied.
    pub parameters: BTreeMap<String, f64>,
    /// For errors of measurement that are independent and alike. `None` where the data do not determine a parameter.
    pub standard_errors: BTreeMap<String, Option<f64>>,
    /// What else the user should know.
    pub notes: Vec<String>,
    /// What is left.
    #[serde(flatten)]
    pub misfit: Misfit,
}

/// Shortens a miss, and its slopes, so that its square is the robust loss.
fn discount(seen: &mut Seen, scale: f64) {
    let ratio = seen.miss.norm() / scale;
    if ratio > 1e-6 {
        let (loss, direction) = ((ratio * ratio).ln_1p().sqrt(), seen.miss.normalize());
        let (across, along) = (loss / ratio, ratio / (loss * (1.0 + ratio * ratio)));
        seen.slopes =
            (Matrix3::identity() * across + direction * direction.transpose() * (along - across)) * &seen.slopes;
        seen.miss *= across;
    }
}

struct Calibration<'a> {
    solver: Solver,
    experiments: Experiments<'a>,
    varied: Vec<usize>,
    /// The length that distances are counted in.
    length: f64,
    /// How many numbers were measured.
    coordinates: usize,
}

impl Calibration<'_> {
    fn linearise(&mut self, values: &DVector<f64>, robust: Option<f64>) -> Result<Linearised> {
        self.varied.iter().zip(values).for_each(|(&parameter, &value)| self.solver.parameters_mut()[parameter] = value);
        let (mut limits, mut all) = (Limits::of_ranges(self.solver.model(), &self.varied), Vec::new());
        for row in 0..self.experiments.rows {
            all.extend(self.experiments.see(&mut self.solver, row, &self.varied)?);
            let system = self.solver.solved()?;
            limits.add_checks(system, &self.varied);
            self.length = if self.length > 0.0 { self.length } else { system.setting.length };
        }
        robust.into_iter().for_each(|scale| all.iter_mut().for_each(|seen| discount(seen, scale)));
        self.coordinates = all.iter().map(|seen| seen.coordinates).sum();
        let residuals = DVector::from_fn(3 * all.len(), |i, _| all[i / 3].miss[i % 3] / self.length);
        let slopes = DMatrix::from_fn(3 * all.len(), values.len(), |i, j| all[i / 3].slopes[(i % 3, j)] / self.length);
        Ok(Linearised { values: values.clone(), residuals, slopes, limits })
    }
}

fn listed(names: &[String], which: &BTreeSet<usize>) -> String {
    let quoted: Vec<String> = which.iter().map(|&j| format!("`{}`", names[j])).collect();
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

/// The standard errors, and notes on the parameters that the data leave open.
fn uncertainty(
    found: &Linearised,
    typical: &DVector<f64>,
    (coordinates, noise): (usize, f64),
    names: &[String],
) -> (Vec<Option<f64>>, Vec<String>) {
    // What a change by a parameter's whole size does must stand out from the `noise` of the solves.
    let sizes =
        typical.zip_map(&found.values, |first, last| if first == 0.0 { 0.0 } else { first.abs().max(last.abs()) });
    let effects =
        found.effects(typical).zip_map(&sizes, |effect, size| effect * f64::from(size == 0.0 || effect * size > noise));
    let (count, units) = (names.len(), units_of(&effects));
    let slopes = found.scaled_slopes(&units);
    let eigen = slopes.tr_mul(&slopes).symmetric_eigen();
    let effect = |k: usize| eigen.eigenvalues[k].max(0.0).sqrt();
    let takes_part = |j: usize, floor: f64| {
        (0..count).filter(|&k| effect(k) < floor).map(|k| eigen.eigenvectors[(j, k)].powi(2)).sum::<f64>() > floor
    };
    let variance = found.residuals.norm_squared()
        / coordinates.saturating_sub((0..count).filter(|&k| effect(k) >= UNSEEN[0]).count()) as f64;
    let error = |j: usize| {
        let spread: f64 = (0..count)
            .filter(|&k| effect(k) >= UNSEEN[0])
            .map(|k| (eigen.eigenvectors[(j, k)] / effect(k)).powi(2))
            .sum();
        Some(units[j] * (variance * spread).sqrt()).filter(|error| error.is_finite() && !takes_part(j, UNSEEN[0]))
    };
    let those = |is_one: &dyn Fn(usize) -> bool| (0..count).filter(|&j| is_one(j)).collect::<BTreeSet<_>>();
    let notes = [
        (those(&|j| units[j] == 0.0), "The data do not depend on", ""),
        (
            those(&|j| units[j] > 0.0 && takes_part(j, UNSEEN[0])),
            "The data cannot tell apart",
            ": a change in one is undone by the others. Fix one of them, or measure under other loads",
        ),
        (
            those(&|j| !takes_part(j, UNSEEN[0]) && takes_part(j, UNSEEN[1])),
            "The data can hardly tell apart",
            ": a change in one is nearly undone by others",
        ),
        (
            those(&|j| found.limits.holds(j, found.values[j])),
            "The fit ended on a bound of",
            ", where a standard error means little",
        ),
    ];
    let notes = notes.into_iter().filter(|note| !note.0.is_empty());
    (
        (0..count).map(error).collect(),
        notes.map(|(which, before, after)| format!("{before} {}{after}.", listed(names, &which))).collect(),
    )
}

impl Solver {
    /// Sets the parameters of a fit to the values that best match the measurements, starting from their present ones.
    ///
    /// Each row is solved as [`solve`](Self::solve) does. The minimum is a local one. `progress` is told the root mean
    /// square of the distances, or of their robust loss, at each trial.
    pub fn fit(&mut self, fit: &Fit, measurements: &Measurements, mut progress: impl FnMut(f64)) -> Result<Fitted> {
        let (model, varied) = (self.model().clone(), self.varied(&fit.parameters)?);
        let experiments = Experiments::new(&model, measurements)?;
        if let Some(j) = varied.iter().position(|own| experiments.inputs.iter().any(|input| input.0 == *own)) {
            return Err(Error::bad_input(format!(
                "the parameter `{}` cannot be fitted, since a column sets it",
                fit.parameters[j]
            )));
        } else if fit.robust.is_some_and(|scale| !(scale.is_normal() && scale > 0.0)) {
            return Err(Error::bad_input("the scale of the robust loss must be a positive distance"));
        }
        let start = Limits::of_ranges(&model, &varied)
            .clamp(&DVector::from_fn(varied.len(), |j, _| self.parameters_mut()[varied[j]]));
        let mut calibration = Calibration {
            solver: self.helper(experiments.goal(&model)),
            experiments,
            varied,
            length: 0.0,
            coordinates: 0,
        };
        let noise = self.system().tolerance * (calibration.experiments.rows as f64).sqrt();
        let resolution = 0.01 * noise;
        let mut descend = |values: &DVector<f64>, robust: Option<f64>| {
            minimise(calibration.linearise(values, robust)?, (resolution, MAX_STEPS), |values| {
                let point = calibration.linearise(values, robust)?;
                progress(calibration.length * point.residuals.norm() / (point.residuals.len() as f64 / 3.0).sqrt());
                Ok(point)
            })
        };
        // The robust loss is flat far from the data, so it starts from the plain fit.
        let (mut found, mut is_settled) = descend(&start, None)?;
        if fit.robust.is_some() {
            (found, is_settled) = descend(&found.values, fit.robust)?;
        }
        calibration
            .varied
            .iter()
            .zip(&found.values)
            .for_each(|(&parameter, &value)| self.parameters_mut()[parameter] = value);
        let (errors, mut notes) = uncertainty(&found, &start, (calibration.coordinates, noise), &fit.parameters);
        notes.extend((!is_settled).then(|| "The fit was still moving when it reached its limit of steps.".to_owned()));
        if found.residuals.norm_squared() > found.residuals.len() as f64 / 3.0 * HOPELESS * HOPELESS {
            notes.push(
                "The fit misses by much of the rod's length. Check the units and the axes of the table.".to_owned(),
            );
        }
        let names = || fit.parameters.iter().cloned();
        Ok(Fitted {
            parameters: names().zip(found.values.iter().copied()).collect(),
            standard_errors: names().zip(errors).collect(),
            notes,
            misfit: self.compare(measurements)?,
        })
    }
}
