//! How far a model is from what has been measured.

use super::experiments::{Experiments, Kind, Seen};
use super::measurements::Measurements;
use crate::Solver;
use crate::error::Result;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A measurement beside the model's value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The row of the table, counted from 0.
    pub row: usize,
    /// The marker's name, or `"tip"`; `"orientation"`, as a rotation vector; or that of a column, which is then the first coordinate.
    pub name: String,
    /// A coordinate that was not measured has the model's value.
    pub measured: [f64; 3],
    /// The model's.
    pub predicted: [f64; 3],
    /// Whether it is a sensor's, a tension or an orientation, and so no position.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reading: bool,
}

/// How far a model is from [`Measurements`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Misfit {
    /// The root mean square of the distances. If no position was measured, it is that of all the other misses.
    pub residual: f64,
    /// The greatest of them.
    pub worst: f64,
    /// The root mean square for each name among the points.
    pub residuals: BTreeMap<String, f64>,
    /// Every measurement.
    pub points: Vec<Comparison>,
}

impl Misfit {
    pub(super) fn of<'a>(all: impl Iterator<Item = (usize, &'a Seen<'a>)>) -> Self {
        let (mut points, mut squares) = (Vec::new(), BTreeMap::<String, Vec<f64>>::new());
        let mut by_kind = [Vec::new(), Vec::new()];
        for (row, &Seen { name, kind, predicted, measured, miss, .. }) in all {
            let is_reading = kind != Kind::Position;
            squares.entry(name.to_owned()).or_default().push(miss.norm_squared());
            by_kind[usize::from(is_reading)].push(miss.norm_squared());
            points.push(Comparison {
                row,
                name: name.to_owned(),
                measured: measured.into(),
                predicted: predicted.into(),
                is_reading,
            });
        }
        let all = &by_kind[usize::from(by_kind[0].is_empty())];
        let root_mean = |squares: &[f64]| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
        Self {
            residual: root_mean(all),
            worst: all.iter().copied().fold(0.0, f64::max).sqrt(),
            residuals: squares.into_iter().map(|(name, own)| (name, root_mean(&own))).collect(),
            points,
        }
    }
}

impl Solver {
    /// How far the model, with its present parameters, is from some measurements.
    pub fn compare(&self, measurements: &Measurements) -> Result<Misfit> {
        let experiments = Experiments::new(self.model(), measurements)?;
        let (mut solver, mut all) = (self.helper(experiments.goal), Vec::new());
        for row in experiments.order() {
            experiments.solve(&mut solver, row)?;
            all.extend(experiments.see(&mut solver, row, &[])?.into_iter().map(|own| (row, own)));
        }
        all.sort_by_key(|own| own.0);
        Ok(Misfit::of(all.iter().map(|own| (own.0, &own.1))))
    }
}
