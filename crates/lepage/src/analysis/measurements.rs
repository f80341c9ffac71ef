//! Measured positions, and how far a model is from them.

use crate::derivatives::{Station, undetermined};
use crate::discrete::rates::Rates;
use crate::error::{Error, Result};
use crate::result::robot::section;
use crate::statement::StatedMarker;
use crate::thresholds::derivatives::PUSHED;
use crate::{Goal, Model, Solver};
use nalgebra::{Matrix3xX, Vector3};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A table of experiments: the parameters that each one set, and the positions that were measured in it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Measurements {
    columns: Vec<(String, Vec<f64>)>,
}

impl Measurements {
    /// With no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, named after a parameter or as one of [`Model::measured_names`]. NaN is a position that is missing.
    pub fn column(mut self, name: &str, values: impl Into<Vec<f64>>) -> Self {
        self.columns.push((name.to_owned(), values.into()));
        self
    }
}

/// A measured position beside the model's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The row of the table, counted from 0.
    pub row: usize,
    /// The marker's name, or `"tip"`.
    pub name: String,
    /// A coordinate that was not measured has the model's value.
    pub measured: [f64; 3],
    /// The model's.
    pub predicted: [f64; 3],
}

/// How far a model is from [`Measurements`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Misfit {
    /// The root mean square of the distances.
    pub residual: f64,
    /// The greatest of them.
    pub worst: f64,
    /// The root mean square for each marker, and for the `"tip"`.
    pub residuals: BTreeMap<String, f64>,
    /// Every position.
    pub points: Vec<Comparison>,
}

fn markers(model: &Model) -> &[StatedMarker<usize>] {
    model.0.rod.as_ref().map_or(&[], |rod| &rod.markers)
}

impl Model {
    /// The columns that [`Measurements`] can give positions in: `x`, `y`, `z` for the tip, then `NAME_x` and so on for
    /// each marker.
    pub fn measured_names(&self) -> Vec<String> {
        let of_markers = markers(self).iter().flat_map(|marker| AXES.map(|axis| format!("{}_{axis}", marker.name)));
        AXES.map(str::to_owned).into_iter().chain(of_markers).collect()
    }
}

/// The tip or a marker, with the columns that measure it.
struct Point<'a> {
    marker: Option<&'a StatedMarker<usize>>,
    columns: [Option<&'a [f64]>; 3],
}

/// A position in one row. The miss and its slopes are zero in the coordinates that were not measured.
pub(super) struct Seen<'a> {
    pub name: &'a str,
    pub predicted: Vector3<f64>,
    pub miss: Vector3<f64>,
    pub slopes: Matrix3xX<f64>,
    pub coordinates: usize,
}

/// Measurements, matched with a model.
pub(super) struct Experiments<'a> {
    pub rows: usize,
    pub inputs: Vec<(usize, &'a [f64])>,
    points: Vec<Point<'a>>,
    stations: Vec<Station>,
}

impl<'a> Experiments<'a> {
    pub fn new(model: &'a Model, measurements: &'a Measurements) -> Result<Self> {
        let (names, columns) = (model.measured_names(), &measurements.columns);
        let (rows, mut inputs) = (columns.first().map_or(0, |column| column.1.len()), Vec::new());
        for (number, (name, values)) in columns.iter().enumerate() {
            let is_position = names.contains(name);
            let fault = match values.iter().position(|x| x.is_infinite() || (x.is_nan() && !is_position)) {
                _ if values.len() != rows => format!("has {} rows, where the first has {rows}", values.len()),
                _ if columns[..number].iter().any(|other| other.0 == *name) => "is given twice".to_owned(),
                Some(row) => format!("has no finite number in row {}", row + 1),
                None if is_position => continue,
                None => {
                    inputs.push((model.parameter_index(name)?, &values[..]));
                    continue;
                }
            };
            return Err(Error::bad_input(format!("the column `{name}` {fault}")));
        }
        let column = |name: &String| columns.iter().find(|column| column.0 == *name).map(|column| &column.1[..]);
        let points = [None].into_iter().chain(markers(model).iter().map(Some)).zip(names.chunks(3));
        let points: Vec<Point> = points
            .map(|(marker, names)| Point { marker, columns: [0, 1, 2].map(|i| column(&names[i])) })
            .filter(|point| point.columns.iter().flatten().any(|values| values.iter().any(|x| x.is_finite())))
            .collect();
        if points.is_empty() || model.0.rod.is_none() {
            let names: Vec<&str> = names.iter().map(String::as_str).take(12).collect();
            return Err(Error::bad_input(format!(
                "the table holds no measured position of a rod: it needs rows with some of the columns {}",
                names.join(", ")
            )));
        }
        let stations = points
            .iter()
            .map(|point| Station::Moving(point.marker.map_or(model.0.length, |marker| marker.at)))
            .collect();
        Ok(Self { rows, inputs, points, stations })
    }

    /// What a solver has to resolve.
    pub fn goal(&self, model: &Model) -> Goal {
        if self.stations.iter().all(|&station| station == Station::Moving(model.0.length)) {
            Goal::Tip
        } else {
            Goal::Shape
        }
    }

    /// Solves a row, and compares its positions, with their slopes in the `varied` parameters.
    pub fn see(&self, solver: &mut Solver, row: usize, varied: &[usize]) -> Result<Vec<Seen<'a>>> {
        self.inputs.iter().for_each(|&(parameter, values)| solver.parameters_mut()[parameter] = values[row]);
        let in_row = |error: Error| error.within(&format!("in row {} of the table", row + 1));
        solver.solve().map_err(in_row)?;
        let motions =
            if varied.is_empty() { Vec::new() } else { solver.motions(varied, &self.stations).map_err(in_row)? };
        let system = solver.solved_rod()?;
        let rates: Vec<Vec<f64>> =
            varied.iter().map(|&parameter| Rates::default().of_uniform(&system.setting, parameter).to_vec()).collect();
        let (uniform, neutral) =
            (&system.setting.uniform, if varied.is_empty() { &[] } else { solver.neutral_motions() });
        let see = |(number, point): (usize, &Point<'a>)| {
            let offset = |numbers: &[f64]| {
                point.marker.map_or(Vector3::zeros(), |marker| marker.offset.map(|slot| numbers[slot]).into())
            };
            let (centre, frame) =
                section(system, point.marker.map_or(system.setting.length, |marker| uniform[marker.at]));
            let (arm, measured) = (
                frame * offset(uniform),
                point.columns.map(|column| column.map(|values| values[row]).filter(|x| x.is_finite())),
            );
            let slope = |i: usize, j: usize| {
                let motion = motions[j * self.points.len() + number];
                let moved =
                    motion.fixed_rows::<3>(0) + motion.fixed_rows::<3>(3).cross(&arm) + frame * offset(&rates[j]);
                measured[i].map_or(0.0, |_| moved[i])
            };
            let name = point.marker.map_or("tip", |marker| &marker.name);
            for motion in neutral.iter().skip(number).step_by(self.points.len()) {
                let moved = (motion.fixed_rows::<3>(0) + motion.fixed_rows::<3>(3).cross(&arm)) / system.setting.length;
                if let Some(i) = (0..3).find(|&i| measured[i].is_some() && moved[i].abs() > PUSHED) {
                    return Err(in_row(undetermined(&format!("the {} of the {name}", AXES[i]))));
                }
            }
            Ok(Seen {
                name,
                predicted: centre + arm,
                miss: Vector3::from_fn(|i, _| measured[i].map_or(0.0, |measured| centre[i] + arm[i] - measured)),
                slopes: Matrix3xX::from_fn(varied.len(), slope),
                coordinates: measured.iter().flatten().count(),
            })
        };
        let all = self.points.iter().enumerate().map(see);
        all.filter(|seen| !seen.as_ref().is_ok_and(|seen| seen.coordinates == 0)).collect()
    }
}

impl Solver {
    /// How far the model, with its present parameters, is from some measurements.
    pub fn compare(&self, measurements: &Measurements) -> Result<Misfit> {
        let experiments = Experiments::new(self.model(), measurements)?;
        let (mut solver, mut points) = (self.helper(experiments.goal(self.model())), Vec::new());
        let mut squares: BTreeMap<String, Vec<f64>> = BTreeMap::new();
        for row in 0..experiments.rows {
            for Seen { name, predicted, miss, .. } in experiments.see(&mut solver, row, &[])? {
                squares.entry(name.to_owned()).or_default().push(miss.norm_squared());
                points.push(Comparison {
                    row,
                    name: name.to_owned(),
                    measured: (predicted - miss).into(),
                    predicted: predicted.into(),
                });
            }
        }
        let (all, root_mean) = (squares.values().flatten().copied().collect::<Vec<_>>(), |squares: &[f64]| {
            (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
        });
        Ok(Misfit {
            residual: root_mean(&all),
            worst: all.iter().copied().fold(0.0, f64::max).sqrt(),
            residuals: squares.into_iter().map(|(name, own)| (name, root_mean(&own))).collect(),
            points,
        })
    }
}
