//! Calibration: the parameters that best match some measurements, and how well the data determine them.

use super::calibration::{Calibration, Scope, Unknown};
use super::experiments::{Experiments, Kind, Seen, USUAL_ERROR};
use super::least_squares::{Linearised, MAX_STEPS, Patience, minimise};
use super::measurements::Measurements;
use super::misfit::Misfit;
use super::uncertainty::{Errors, Uncertainty};
use crate::Solver;
use crate::error::{Error, Result};
use crate::solver::find;
use nalgebra::DVector;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A misfit, relative to the length, that no error of measurement explains.
const HOPELESS: f64 = 0.25;
/// The most that are fitted together. Their equations are dense.
const MAX_UNKNOWNS: usize = 1000;
/// A step that gains this share of the sum of squares moves no parameter by more than a small part of its standard error.
const NO_GAIN: f64 = 1e-14;

/// What to fit, for [`Solver::fit`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    /// Those that all rows share, those of each group, and those of each row.
    parameters: [Vec<String>; 3],
    priors: Vec<(String, f64)>,
    robust: Option<f64>,
}

fn owned(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Fit {
    /// Varies these parameters, within their [ranges](crate::Problem::range) and [limits](crate::Problem::limit), for the least sum
    /// of squared misses.
    pub fn new(parameters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { parameters: [owned(parameters), Vec::new(), Vec::new()], priors: Vec::new(), robust: None }
    }

    /// Also varies these, with a value for each [group](Measurements::groups) of rows.
    pub fn per_group(mut self, parameters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.parameters[1] = owned(parameters);
        self
    }

    /// Also varies these, with a value for each row. If nothing else is varied, each row is fitted by itself, from the last one's values.
    pub fn per_row(mut self, parameters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.parameters[2] = owned(parameters);
        self
    }

    /// Takes a parameter to be known already, as its present value with this standard deviation. That is weighed against the
    /// [sigmas](Measurements::sigma) of the measurements.
    pub fn prior(mut self, parameter: &str, sigma: f64) -> Self {
        self.priors.push((parameter.to_owned(), sigma));
        self
    }

    /// Discounts outliers among positions: a distance `d` counts as `c² log(1 + d²/c²)`, for this scale `c`.
    pub fn robust(self, scale: f64) -> Self {
        Self { robust: Some(scale), ..self }
    }

    /// Checks it, and gives the places of its parameters.
    fn varied(&self, solver: &Solver, experiments: &Experiments) -> Result<[Vec<usize>; 3]> {
        let (names, refuse) = (self.parameters.concat(), |cause: String| Err(Error::bad_input(cause)));
        let varied = solver.varied(&names)?;
        if let Some(j) = varied.iter().position(|own| experiments.inputs.iter().any(|input| input.0 == *own)) {
            return refuse(format!("the parameter `{}` cannot be fitted, since a column sets it", names[j]));
        } else if self.robust.is_some_and(|scale| !(scale.is_normal() && scale > 0.0)) {
            return refuse("the scale of the robust loss must be a positive distance".to_owned());
        } else if !self.parameters[1].is_empty() && experiments.group(0).is_none() {
            return refuse(format!(
                "`{}` is to be fitted for each group, but the rows have no groups",
                self.parameters[1][0]
            ));
        }
        for (name, sigma) in &self.priors {
            find("varied parameter", name, || names.iter().map(String::as_str))?;
            if !(sigma.is_normal() && *sigma > 0.0) {
                return refuse(format!("the prior of `{name}` must be a positive standard deviation, but is {sigma}"));
            }
        }
        let mut varied = varied.into_iter();
        Ok(self.parameters.each_ref().map(|own| varied.by_ref().take(own.len()).collect()))
    }
}

/// The parameters that were fitted for one group of rows, or for one row.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedGroup {
    /// The group's, or the number of the row counted from 1.
    pub label: String,
    /// As in [`Fitted`].
    pub parameters: BTreeMap<String, f64>,
    /// Likewise.
    pub standard_errors: BTreeMap<String, Option<f64>>,
    /// Likewise.
    pub covariance: Vec<Vec<Option<f64>>>,
}

/// The result of a [`Fit`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The values of the parameters that were varied, and that all rows share.
    pub parameters: BTreeMap<String, f64>,
    /// For errors of measurement that are independent: as their sigmas say if all have one, and else in that proportion and as large
    /// as the misfit shows. `None` where the data do not determine a parameter.
    pub standard_errors: BTreeMap<String, Option<f64>>,
    /// Their covariance on the same terms, in the order of the names in `parameters`.
    #[serde(default)]
    pub covariance: Vec<Vec<Option<f64>>>,
    /// Those of each group, in the order of their first rows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<FittedGroup>,
    /// Those of each row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<FittedGroup>,
    /// What else the user should know.
    pub notes: Vec<String>,
    /// What is left.
    #[serde(flatten)]
    pub misfit: Misfit,
}

/// Two estimates of the data's error are as good as equal if they differ by this share.
const SAME_ERROR: f64 = 0.01;

/// A fit that is under way.
struct Run<'a> {
    fit: &'a Fit,
    experiments: &'a Experiments<'a>,
    varied: [Vec<usize>; 3],
    /// The values that the parameters had.
    given: Vec<f64>,
    solver: Solver,
    /// What has been found for all rows, for each group and for each row.
    found: [Vec<FittedGroup>; 3],
    notes: Vec<String>,
}

impl<'a> Run<'a> {
    /// The sets of rows that share no unknown.
    fn blocks(&self) -> Vec<Vec<usize>> {
        let rows = self.experiments.order().into_iter();
        match self.varied.each_ref().map(Vec::is_empty) {
            [false, ..] => vec![rows.collect()],
            [_, false, _] => self.experiments.grouped(rows).into_iter().map(|own| own.1).collect(),
            _ => rows.map(|row| vec![row]).collect(),
        }
    }

    fn unknowns(&self, rows: &[usize]) -> Result<Vec<Unknown<'a>>> {
        let groups = self.experiments.grouped(rows.iter().copied()).into_iter().map(|own| (1, Scope::Group(own.0)));
        let scopes = [(0, Scope::All)].into_iter().chain(groups).chain(rows.iter().map(|&row| (2, Scope::Row(row))));
        let prior = |parameter: usize| {
            let name = &self.solver.model().0.names[parameter];
            self.fit.priors.iter().rfind(|own| own.0 == *name).map(|own| [self.given[parameter], own.1])
        };
        let each = |(level, scope): (usize, Scope<'a>)| {
            self.varied[level].iter().map(move |&parameter| Unknown { parameter, scope, prior: prior(parameter) })
        };
        Some(Vec::from_iter(scopes.flat_map(each))).filter(|own| own.len() <= MAX_UNKNOWNS).ok_or_else(|| {
            let advice = "Fit those that are shared on fewer rows first, and then the others by themselves";
            Error::bad_input(format!(
                "the fit would have over {MAX_UNKNOWNS} unknowns that depend on each other. {advice}"
            ))
        })
    }

    /// Keeps what has been found for some unknowns.
    fn record(&mut self, unknowns: &[Unknown], found: &Linearised, uncertainty: Uncertainty) {
        let (names, mut first) = (&self.solver.model().0.names, 0);
        for own in unknowns.chunk_by(|a, b| a.scope == b.scope) {
            let places: BTreeMap<&String, usize> = own.iter().map(|own| &names[own.parameter]).zip(first..).collect();
            let (level, label) = match own[0].scope {
                Scope::All => (0, String::new()),
                Scope::Group(label) => (1, label.to_owned()),
                Scope::Row(row) => (2, (row + 1).to_string()),
            };
            self.found[level].push(FittedGroup {
                label,
                parameters: places.iter().map(|(&name, &j)| (name.clone(), found.values[j])).collect(),
                standard_errors: places
                    .iter()
                    .map(|(&name, &j)| (name.clone(), uncertainty.covariance[(j, j)].map(f64::sqrt)))
                    .collect(),
                covariance: places
                    .values()
                    .map(|&i| places.values().map(|&j| uncertainty.covariance[(i, j)]).collect())
                    .collect(),
            });
            first += own.len();
        }
        uncertainty.notes.into_iter().for_each(|note| self.note(note));
    }

    fn note(&mut self, note: String) {
        self.notes.extend(Some(note).filter(|own| !self.notes.contains(own)));
    }

    /// Finds the best values, and says whether they have settled.
    fn descend(
        fit: &Fit,
        calibration: &mut Calibration,
        start: &DVector<f64>,
        noise: f64,
        progress: &mut impl FnMut(f64),
    ) -> Result<(Linearised, bool)> {
        let mut descend = |calibration: &mut Calibration, values: &DVector<f64>, robust: Option<f64>| {
            let patience = Patience { resolution: 0.01 * noise, gain: NO_GAIN, steps: MAX_STEPS };
            minimise(calibration.linearise(values, robust)?, patience, |values| {
                let point = calibration.linearise(values, robust)?;
                progress(calibration.length * point.residuals.norm() / (calibration.counts[1] as f64).sqrt());
                Ok(point)
            })
        };
        // The robust loss is flat far from the data, so it starts from the plain fit.
        let mut best = descend(calibration, start, None)?;
        if fit.robust.is_some() {
            best = descend(calibration, &best.0.values, fit.robust)?;
        }
        // Priors weigh against the errors of the data. If those are not given, they are what the fit leaves.
        let has_priors = calibration.unknowns.iter().any(|own| own.prior.is_some());
        for _ in 0..if has_priors && !calibration.experiments.has_sigmas() { MAX_STEPS } else { 0 } {
            let left = calibration.error_left(&best.0).map(|own| own.max(noise));
            let Some(error) = left.filter(|own| (own / calibration.error - 1.0).abs() > SAME_ERROR) else { break };
            calibration.error = error;
            best = descend(calibration, &best.0.values, fit.robust)?;
        }
        Ok(best)
    }

    fn note_doubts(&mut self, is_settled: bool, seen: &[(usize, Seen)], length: f64) {
        if !is_settled {
            self.note("The fit was still moving when it reached its limit of steps.".to_owned());
        }
        let loss = |square: f64| self.fit.robust.map_or(square, |c| c * c * (square / (c * c)).ln_1p());
        let positions = || seen.iter().map(|own| &own.1).filter(|own| own.kind == Kind::Position);
        let total: f64 = positions().map(|own| loss(own.miss.norm_squared())).sum();
        if total > positions().count() as f64 * (HOPELESS * length).powi(2) {
            self.note(
                "The fit misses by much of the rod's length. Check the units and the axes of the table.".to_owned(),
            );
        }
    }

    fn finish(mut self, mut progress: impl FnMut(f64)) -> Result<Fitted> {
        let (mut seen, mut before, mut starts, experiments) = (Vec::new(), None, self.given.clone(), self.experiments);
        let model = self.solver.model().clone();
        for rows in &self.blocks() {
            let (unknowns, noise) =
                (&self.unknowns(rows)?, self.solver.system().tolerance * (rows.len() as f64).sqrt());
            let mut calibration = Calibration {
                solver: &mut self.solver,
                experiments,
                rows,
                unknowns,
                before: before.as_ref(),
                length: 0.0,
                counts: [0; 2],
                error: USUAL_ERROR,
            };
            let start =
                calibration.limits().clamp(&DVector::from_fn(unknowns.len(), |j, _| starts[unknowns[j].parameter]));
            let (found, is_settled) = Self::descend(self.fit, &mut calibration, &start, noise, &mut progress)?;
            let (first, length) = (seen.len(), calibration.length);
            calibration.compare(&found.values, &mut seen)?;
            let has_scale = unknowns.iter().any(|own| own.prior.is_some()) || experiments.has_sigmas();
            let errors = Errors { count: calibration.counts[0], noise, sigma: has_scale.then_some(calibration.error) };
            let names = Vec::from_iter(unknowns.iter().map(|own| model.0.names[own.parameter].as_str()));
            self.record(unknowns, &found, Uncertainty::of(&found, &found.limits.typical(&start), errors, &names));
            before = self.solver.last_solution();
            let of_rows = unknowns.iter().zip(&found.values).filter(|own| matches!(own.0.scope, Scope::Row(_)));
            of_rows.for_each(|(own, &value)| starts[own.parameter] = value);
            self.note_doubts(is_settled, &seen[first..], length);
        }
        seen.sort_by_key(|own| own.0);
        let [shared, groups, mut rows] = self.found;
        rows.sort_by_key(|own| own.label.parse::<usize>().ok());
        let FittedGroup { parameters, standard_errors, covariance, .. } = shared.into_iter().next().unwrap_or_default();
        let misfit = Misfit::of(seen.iter().map(|own| (own.0, &own.1)));
        Ok(Fitted { parameters, standard_errors, covariance, groups, rows, notes: self.notes, misfit })
    }
}

impl Solver {
    /// Sets the parameters of a fit to the values that best match the measurements, starting from their present ones. Those of groups
    /// and of rows are set as in the last.
    ///
    /// Each row is solved as [`solve`](Self::solve) does, unless they are [in order](Measurements::in_order). The minimum is a local one.
    /// `progress` is told the root mean square of the distances, or of their robust loss, at each trial.
    pub fn fit(&mut self, fit: &Fit, measurements: &Measurements, progress: impl FnMut(f64)) -> Result<Fitted> {
        let model = self.model().clone();
        let experiments = &Experiments::new(&model, measurements)?;
        let (varied, given, notes) =
            (fit.varied(self, experiments)?, self.parameters_mut().to_vec(), experiments.notes.clone());
        let run = Run {
            fit,
            experiments,
            varied,
            given,
            solver: self.helper(experiments.goal),
            found: Default::default(),
            notes,
        };
        let fitted = run.finish(progress)?;
        let of_last = fitted.groups.last().into_iter().chain(fitted.rows.last()).flat_map(|own| &own.parameters);
        fitted.parameters.iter().chain(of_last).try_for_each(|(name, &value)| self.set(name, value))?;
        Ok(fitted)
    }
}
