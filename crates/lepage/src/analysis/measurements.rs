//! Measured positions, and how far a model is from them.

use crate::derivatives::{Slopes, Station, undetermined};
use crate::discrete::rates::Rates;
use crate::error::{Error, Result};
use crate::result::robot::pose_of;
use crate::statement::StatedMarker;
use crate::system::System;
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
    /// The marker's name, or `"tip"`; or that of a filament's entry, which is then the first coordinate.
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

/// Whether a column of this name is a coordinate of the tip. A filament's parameter may have such a name, and keeps it.
fn is_axis(model: &Model, name: &str) -> bool {
    let is_free = || model.0.readings().pose().is_ok() && model.0.problem.parameter_names().all(|own| own != name);
    AXES.contains(&name) && (model.0.rod.is_some() || is_free())
}

/// The entries of a filament that can be measured, each with its place among the [`Model::tip_names`].
fn entries(model: &Model) -> impl Iterator<Item = (usize, String)> {
    let names = if model.0.rod.is_none() { model.tip_names() } else { Vec::new() };
    names.into_iter().enumerate().filter(|(_, name)| !is_axis(model, name))
}

impl Model {
    /// The columns that [`Measurements`] can give positions in: `x`, `y`, `z` for the tip, then `NAME_x` and so on for
    /// each marker. A filament has the first three if it has a [pose](crate::Jacobian), and then its other
    /// [`tip_names`](Self::tip_names), each of which counts as a position of one coordinate.
    pub fn measured_names(&self) -> Vec<String> {
        let of_tip = AXES.into_iter().filter(|axis| is_axis(self, axis)).map(str::to_owned);
        let of_markers = markers(self).iter().flat_map(marker_columns);
        of_tip.chain(of_markers).chain(entries(self).map(|entry| entry.1)).collect()
    }
}

fn marker_columns(marker: &StatedMarker<usize>) -> [String; 3] {
    AXES.map(|axis| format!("{}_{axis}", marker.name))
}

/// An entry of a filament, with the column that measures it.
struct Entry<'a> {
    place: usize,
    name: &'a str,
    column: &'a [f64],
}

impl<'a> Entry<'a> {
    /// Compares the model's value with that of a row, given what the parameters and the neutral modes do.
    fn see(&self, row: usize, value: f64, [slopes, neutral]: [&Slopes; 2]) -> Result<Seen<'a>> {
        let Self { place, name, column } = *self;
        if slopes.entries.iter().chain(&neutral.entries).any(|own| !own[place].is_finite()) {
            return Err(Error::bad_input(format!(
                "the column `{name}` cannot be fitted: it has no finite slope, or reads a momentum, a stress, a \
                 multiplier or the integral of something that may jump"
            )));
        } else if neutral.entries.iter().any(|own| own[place].abs() > PUSHED * value.abs().max(1.0)) {
            return Err(undetermined(&format!("`{name}`")));
        }
        let slope = |i: usize, j: usize| if i == 0 { slopes.entries[j][place] } else { 0.0 };
        Ok(Seen {
            name,
            predicted: Vector3::x() * value,
            miss: Vector3::x() * (value - column[row]),
            slopes: Matrix3xX::from_fn(slopes.entries.len(), slope),
            coordinates: 1,
        })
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
    entries: Vec<Entry<'a>>,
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
        let column = |name: &str| {
            let found = columns.iter().find(|column| column.0 == name && column.1.iter().any(|x| x.is_finite()));
            found.map(|column| (&column.0[..], &column.1[..]))
        };
        let values = |name: &str| column(name).map(|column| column.1);
        let tip = Point { marker: None, columns: AXES.map(|axis| values(axis).filter(|_| is_axis(model, axis))) };
        let of_marker =
            |marker| Point { marker: Some(marker), columns: marker_columns(marker).map(|own| values(&own)) };
        let points = [tip].into_iter().chain(markers(model).iter().map(of_marker));
        let points: Vec<Point> = points.filter(|point| point.columns.iter().any(Option::is_some)).collect();
        let entry = |(place, name): (usize, String)| column(&name).map(|(name, column)| Entry { place, name, column });
        let entries: Vec<Entry> = entries(model).filter_map(entry).collect();
        if points.is_empty() && entries.is_empty() {
            let names: Vec<&str> = names.iter().map(String::as_str).take(12).collect();
            return Err(Error::bad_input(format!(
                "the table holds no measured position: it needs rows with some of the columns {}",
                names.join(", ")
            )));
        }
        let station = |point: &Point| Station::Moving(point.marker.map_or(model.0.tip, |marker| marker.at));
        let of_entries = points.is_empty().then_some(Station::Moving(model.0.tip));
        let stations = points.iter().map(station).chain(of_entries).collect();
        Ok(Self { rows, inputs, points, entries, stations })
    }

    /// What a solver has to resolve.
    pub fn goal(&self, model: &Model) -> Goal {
        if model.0.rod.is_some() && self.stations.iter().all(|&station| station == Station::Moving(model.0.tip)) {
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
        if !varied.is_empty()
            && let Some(mut other) = solver.equal_shape()
        {
            self.look(&mut other, row, varied).map_err(in_row)?;
        }
        self.look(solver, row, varied).map_err(in_row)
    }

    /// The same for the shape that a solver holds.
    fn look(&self, solver: &mut Solver, row: usize, varied: &[usize]) -> Result<Vec<Seen<'a>>> {
        let values: Vec<f64> =
            if self.entries.is_empty() { Vec::new() } else { solver.solution()?.tip_entries().collect() };
        let none = Slopes::default();
        let slopes = if varied.is_empty() { none.clone() } else { solver.slopes_here(varied, &self.stations)? };
        let slopes = [&slopes, if varied.is_empty() { &none } else { solver.neutral_slopes() }];
        let mut all = self.see_points(solver.solved()?, row, varied, slopes)?;
        for entry in self.entries.iter().filter(|entry| entry.column[row].is_finite()) {
            all.push(entry.see(row, values[entry.place], slopes)?);
        }
        Ok(all)
    }

    /// The same for the tip and the markers of a solution, given what the parameters and the neutral modes do.
    fn see_points(&self, system: &System, row: usize, varied: &[usize], slopes: [&Slopes; 2]) -> Result<Vec<Seen<'a>>> {
        if system.setting.model.rod.is_none() && !self.points.is_empty() && !varied.is_empty() {
            system.setting.model.readings().pose_with_rates()?;
        }
        let rates: Vec<Vec<f64>> =
            varied.iter().map(|&parameter| Rates::default().of_uniform(&system.setting, parameter).to_vec()).collect();
        let (uniform, [motions, neutral]) = (&system.setting.uniform, slopes.map(|own| &own.motions));
        let see = |(number, point): (usize, &Point<'a>)| {
            let offset = |numbers: &[f64]| {
                point.marker.map_or(Vector3::zeros(), |marker| marker.offset.map(|slot| numbers[slot]).into())
            };
            let port = point.marker.map_or(system.setting.model.tip, |marker| marker.at);
            let (centre, frame) = pose_of(system, port.part, uniform[port.at])?;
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
                    return Err(undetermined(&format!("the {} of the {name}", AXES[i])));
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
