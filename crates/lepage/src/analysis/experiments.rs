//! Measurements, matched with a model: each row's solve, and what it misses by.

use super::measurements::{AXES, Measurements, QUATERNION, entries, is_axis};
use crate::derivatives::{Gauge, Slopes, Station, Wanted, undetermined};
use crate::error::{Error, Result, listed};
use crate::kinematics::spatial::turn_between;
use crate::thresholds::derivatives::PUSHED;
use crate::{Goal, Model, Solver};
use lepage_lie::rotation::matrix_of_quaternion;
use nalgebra::{Matrix3, Matrix3xX, Vector3, Vector4};
use std::collections::{BTreeMap, BTreeSet};

/// The standard deviation of a measurement that is given none, over its size.
pub const USUAL_ERROR: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Position,
    Orientation,
    Sensor,
    Tension,
}

/// Where the model's value comes from.
#[derive(Clone, Copy)]
enum Source {
    /// The station of this number.
    Station(usize),
    /// The places among a filament's entries, and among the numbers of the gauges.
    Entry(usize),
    Number(usize),
}

/// One thing that is measured, with the columns that hold it.
struct Item<'a> {
    name: &'a str,
    kind: Kind,
    source: Source,
    columns: Vec<Option<&'a [f64]>>,
    sigma: Option<f64>,
    /// That of its values, unless it is a position.
    size: f64,
}

/// One thing in one row. The miss and its slopes are zero in the coordinates that were not measured.
pub struct Seen<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub predicted: Vector3<f64>,
    pub measured: Vector3<f64>,
    pub miss: Vector3<f64>,
    pub slopes: Matrix3xX<f64>,
    pub coordinates: usize,
    /// What its miss is counted in, unless that is the length.
    pub unit: Option<f64>,
}

pub struct Experiments<'a> {
    pub rows: usize,
    pub inputs: Vec<(usize, &'a [f64])>,
    pub goal: Goal,
    pub notes: Vec<String>,
    measurements: &'a Measurements,
    is_warm: Vec<bool>,
    items: Vec<Item<'a>>,
    stations: Vec<Station>,
    gauges: Vec<Gauge>,
}

impl Measurements {
    /// One that holds any number, with its name.
    fn filled(&self, name: &str) -> Option<(&str, &[f64])> {
        let found = self.columns.iter().find(|column| column.0 == name && column.1.iter().any(|x| x.is_finite()));
        found.map(|column| (&column.0[..], &column.1[..]))
    }

    /// That of the first of these names that has one.
    fn sigma_of(&self, names: &[&str]) -> Option<f64> {
        names.iter().find_map(|name| self.sigmas.iter().rfind(|own| own.0 == *name)).map(|own| own.1)
    }

    /// Checks the columns, and returns those that set parameters.
    fn inputs(&self, model: &Model, rows: usize) -> Result<Vec<(usize, &[f64])>> {
        let (names, mut inputs) = ([model.measured_names(), model.sensed_names()].concat(), Vec::new());
        for (number, (name, values)) in self.columns.iter().enumerate() {
            let is_measured = names.contains(name);
            let fault = match values.iter().position(|x| x.is_infinite() || (x.is_nan() && !is_measured)) {
                _ if values.len() != rows => format!("has {} rows, where the first has {rows}", values.len()),
                _ if self.columns[..number].iter().any(|other| other.0 == *name) => "is given twice".to_owned(),
                Some(row) => format!("has no finite number in row {}", row + 1),
                None if is_measured => continue,
                None => {
                    inputs.push((model.parameter_index(name)?, &values[..]));
                    continue;
                }
            };
            return Err(Error::bad_input(format!("the column `{name}` {fault}")));
        }
        match self.groups.as_ref().filter(|own| own.len() != rows) {
            Some(labels) => {
                Err(Error::bad_input(format!("there are {} labels of groups for {rows} rows", labels.len())))
            }
            None => Ok(inputs),
        }
    }
}

impl<'a> Experiments<'a> {
    pub fn new(model: &'a Model, measurements: &'a Measurements) -> Result<Self> {
        let rows = measurements.columns.first().map_or(0, |column| column.1.len());
        let (inputs, notes, items, stations, gauges) =
            (measurements.inputs(model, rows)?, Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut labels = BTreeSet::new();
        let follows =
            |row: usize| !labels.insert(measurements.groups.as_ref().map(|own| &own[row])) && measurements.is_in_order;
        let is_warm = (0..rows).map(follows).collect();
        let mut own = Self { rows, inputs, goal: Goal::Shape, notes, measurements, is_warm, items, stations, gauges };
        own.add_positions(model);
        own.add_readings(model)?;
        if own.items.is_empty() {
            let names = [model.measured_names(), model.sensed_names()].concat();
            let words = "the table holds no measured position: it needs rows with some of the columns";
            return Err(Error::bad_input(format!("{words} {}", listed(names.iter().map(String::as_str)))));
        }
        own.check_sigmas(model)?;
        let is_at_tip = own.stations.iter().all(|&station| station == Station::Moving(model.0.tip));
        if model.0.rod.is_some() && is_at_tip && own.gauges.iter().all(|&gauge| gauge == Gauge::Tensions) {
            own.goal = Goal::Tip;
        }
        Ok(own)
    }

    fn source_at(&mut self, station: Station) -> Source {
        let known = self.stations.iter().position(|&own| own == station);
        self.stations.extend(known.is_none().then_some(station));
        Source::Station(known.unwrap_or(self.stations.len() - 1))
    }

    fn add_positions(&mut self, model: &'a Model) {
        let (table, tip, kind) = (self.measurements, Station::Moving(model.0.tip), Kind::Position);
        let values = |name: &str| table.filled(name).map(|column| column.1);
        let of_tip =
            ("tip", tip, AXES.map(|axis| values(axis).filter(|_| is_axis(model, axis))), table.sigma_of(&["tip"]));
        let of_markers = model.0.markers().iter().enumerate().map(|(number, own)| {
            let columns = AXES.map(|axis| values(&format!("{}_{axis}", own.name)));
            (&own.name[..], Station::Marker(number), columns, table.sigma_of(&[&own.name, "markers"]))
        });
        for (name, station, columns, sigma) in [of_tip].into_iter().chain(of_markers).filter(|own| own.2 != [None; 3]) {
            let source = self.source_at(station);
            self.items.push(Item { name, kind, source, columns: columns.into(), sigma, size: 1.0 });
        }
        for (place, (name, column)) in entries(model).filter_map(|(place, name)| Some((place, table.filled(&name)?))) {
            let (source, sigma) = (Source::Entry(place), table.sigma_of(&[name]));
            self.source_at(tip);
            self.items.push(Item { name, kind, source, columns: vec![Some(column)], sigma, size: 1.0 });
        }
    }

    /// Adds the columns that measure a gauge, if there are any that count.
    fn add_gauge(
        &mut self,
        model: &Model,
        (gauge, kind): (Gauge, Kind),
        columns: &[String],
        names: &[&str],
        needs_sigma: bool,
    ) {
        let (table, first) = (self.measurements, self.gauges.iter().map(|own| own.len(&model.0)).sum::<usize>());
        let (count, is_input) = (self.items.len(), |name: &str| model.0.names.iter().any(|own| own == name));
        for (place, (name, column)) in (first..).zip(columns).filter_map(|(k, name)| Some((k, table.filled(name)?))) {
            let (known, sigma) =
                (column.iter().filter(|own| own.is_finite()), table.sigma_of(&[&[name], names].concat()));
            let size = (known.clone().map(|own| own * own).sum::<f64>() / known.count() as f64).sqrt();
            if is_input(name) {
            } else if sigma.is_some() || !needs_sigma {
                self.items.push(Item {
                    name,
                    kind,
                    source: Source::Number(place),
                    columns: vec![Some(column)],
                    sigma,
                    size,
                });
            } else if self.notes.is_empty() {
                self.notes.push(format!(
                    "The column `{name}` was left out: beside other measurements, a tension needs a sigma."
                ));
            }
        }
        self.gauges.extend((self.items.len() > count).then_some(gauge));
    }

    fn add_readings(&mut self, model: &'a Model) -> Result<()> {
        for (part, own) in model.0.parts.iter().enumerate() {
            for (number, sensor) in own.readings.sensors.iter().map(|own| &own.reading).enumerate() {
                self.add_gauge(
                    model,
                    (Gauge::Sensor(part, number), Kind::Sensor),
                    &sensor.columns,
                    &[&sensor.name, "sensors"],
                    false,
                );
            }
        }
        let (table, has_others) = (self.measurements, !self.items.is_empty());
        self.add_gauge(
            model,
            (Gauge::Tensions, Kind::Tension),
            &model.names_of(&[crate::Quantity::Tensions])?,
            &["tensions"],
            has_others,
        );
        // Each kind is in one unit, as a rule, and one of its columns may be all but zero.
        for kind in [Kind::Sensor, Kind::Tension] {
            let largest = self.items.iter().filter(|own| own.kind == kind).fold(0.0, |most, own| own.size.max(most));
            let size = if largest > 0.0 { largest } else { 1.0 };
            self.items.iter_mut().filter(|own| own.kind == kind).for_each(|own| own.size = size);
        }
        let (columns, sigma) =
            (QUATERNION.map(|name| table.filled(name).map(|own| own.1)), table.sigma_of(&["orientation"]));
        if model.0.rod.is_some() && columns != [None; 4] && (sigma.is_some() || !has_others) {
            if columns.contains(&None) {
                return Err(Error::bad_input("an orientation needs all of the columns qw, qx, qy and qz"));
            }
            let source = self.source_at(Station::Moving(model.0.tip));
            self.items.push(Item {
                name: "orientation",
                kind: Kind::Orientation,
                source,
                columns: columns.into(),
                sigma,
                size: 1.0,
            });
        }
        Ok(())
    }

    fn check_sigmas(&self, model: &Model) -> Result<()> {
        let known = || {
            let of_sensors = model.0.sensors().map(|own| own.1.reading.name.as_str());
            self.items.iter().map(|own| own.name).chain(["markers", "sensors", "tensions"]).chain(of_sensors)
        };
        for (name, sigma) in &self.measurements.sigmas {
            if !known().any(|own| own == name) {
                return Err(Error::bad_input(format!(
                    "`{name}` has a sigma, but is not measured; there are {}",
                    listed(known())
                )));
            } else if !(sigma.is_normal() && *sigma > 0.0) {
                return Err(Error::bad_input(format!("the sigma of `{name}` must be positive, but is {sigma}")));
            }
        }
        Ok(())
    }

    /// Whether the errors of all that is measured have been given.
    pub fn has_sigmas(&self) -> bool {
        self.items.iter().all(|own| own.sigma.is_some())
    }

    pub fn group(&self, row: usize) -> Option<&'a str> {
        self.measurements.groups.as_ref().map(|labels| labels[row].as_str())
    }

    /// Whether a row is solved from the one before it in that [order](Self::order).
    pub fn is_warm(&self, row: usize) -> bool {
        self.is_warm[row]
    }

    /// The rows of each group, in the order of their first.
    pub fn grouped(&self, rows: impl Iterator<Item = usize>) -> Vec<(&'a str, Vec<usize>)> {
        let (mut places, mut groups) = (BTreeMap::new(), Vec::<(&str, Vec<usize>)>::new());
        for (row, label) in rows.filter_map(|row| Some((row, self.group(row)?))) {
            let place = *places.entry(label).or_insert(groups.len());
            groups.extend((place == groups.len()).then_some((label, Vec::new())));
            groups[place].1.push(row);
        }
        groups
    }

    /// All the rows, as they are to be solved: group by group, if they are a path.
    pub fn order(&self) -> Vec<usize> {
        match self.measurements.is_in_order && self.measurements.groups.is_some() {
            true => self.grouped(0..self.rows).into_iter().flat_map(|own| own.1).collect(),
            false => (0..self.rows).collect(),
        }
    }

    pub fn set_inputs(&self, solver: &mut Solver, row: usize) {
        self.inputs.iter().for_each(|&(parameter, values)| solver.parameters_mut()[parameter] = values[row]);
    }

    /// Solves a row. If that is warm, the solver must have solved the one before.
    pub fn solve(&self, solver: &mut Solver, row: usize) -> Result<()> {
        self.set_inputs(solver, row);
        solver.solve_next(None, self.is_warm(row)).map(drop).map_err(|error| in_row(error, row))
    }

    /// Compares the measurements of a row with the solver's shape, with their slopes in the `varied` parameters.
    pub fn see(&self, solver: &mut Solver, row: usize, varied: &[usize]) -> Result<Vec<Seen<'a>>> {
        if !varied.is_empty()
            && let Some(mut other) = solver.equal_shape()
        {
            self.look(&mut other, row, varied).map_err(|error| in_row(error, row))?;
        }
        self.look(solver, row, varied).map_err(|error| in_row(error, row))
    }

    fn look(&self, solver: &mut Solver, row: usize, varied: &[usize]) -> Result<Vec<Seen<'a>>> {
        let model = solver.model().clone();
        let is_pose = |own: &Item| matches!(own.source, Source::Station(_));
        if model.0.rod.is_none() && !varied.is_empty() && self.items.iter().any(is_pose) {
            model.0.readings().pose_with_rates()?;
        }
        let (none, wanted) = (Slopes::default(), Wanted { stations: &self.stations, gauges: &self.gauges });
        let slopes = if varied.is_empty() { none.clone() } else { solver.slopes_here(varied, wanted)? };
        let entries = if model.0.rod.is_none() { solver.solution()?.tip_entries().collect() } else { Vec::new() };
        let numbers = self.gauges.iter().map(|&own| solver.gauge(own)).collect::<Result<Vec<_>>>()?.concat();
        let (system, neutral) = (solver.solved()?, if varied.is_empty() { &none } else { solver.neutral_slopes() });
        let mut all = Vec::new();
        for item in &self.items {
            let given =
                |k: usize| item.columns.get(k).copied().flatten().map(|own| own[row]).filter(|own| own.is_finite());
            let mask = Vector3::from_fn(|k, _| f64::from(given(k).is_some()));
            let (predicted, size) = match item.source {
                _ if mask == Vector3::zeros() => continue,
                Source::Station(own) if item.kind == Kind::Position => {
                    (self.stations[own].pose(system)?.0, system.setting.length)
                }
                Source::Station(_) => (Vector3::zeros(), 1.0),
                Source::Entry(own) => (Vector3::x() * entries[own], entries[own].abs().max(1.0)),
                Source::Number(own) => (Vector3::x() * numbers[own], item.size),
            };
            let measured = Vector3::from_fn(|k, _| given(k).unwrap_or(predicted[k]));
            let ([predicted, measured, miss], gain) = match (item.kind, item.source) {
                (Kind::Orientation, Source::Station(own)) => {
                    let quaternion = Vector4::from_fn(|k, _| given(k).unwrap_or(f64::NAN));
                    orientations(self.stations[own].pose(system)?.1, quaternion)?
                }
                _ => ([predicted, measured, predicted - measured], Matrix3::from_diagonal(&mask)),
            };
            let [slopes, neutral] = [&slopes, neutral].map(|own| gain * item.rates(own, self.stations.len()));
            item.check(&slopes, &neutral, size)?;
            let unit = item.sigma.map(|own| own / USUAL_ERROR).or((item.kind != Kind::Position).then_some(item.size));
            let (name, kind, coordinates) = (item.name, item.kind, mask.sum() as usize);
            all.push(Seen { name, kind, predicted, measured, miss, slopes, coordinates, unit });
        }
        Ok(all)
    }
}

fn in_row(error: Error, row: usize) -> Error {
    error.within(&format!("in row {} of the table", row + 1))
}

/// A frame and a measured one as rotation vectors, the turn from that to this, and the slope of the last by a turn of the frame.
fn orientations(frame: Matrix3<f64>, quaternion: Vector4<f64>) -> Result<([Vector3<f64>; 3], Matrix3<f64>)> {
    let unit = quaternion.try_normalize(0.0).filter(|own| own.norm().is_finite());
    let unit = unit.ok_or_else(|| Error::bad_input("a quaternion needs four numbers, which are not all zero"))?;
    let measured = Matrix3::from(matrix_of_quaternion(unit.into())).transpose();
    let (miss, plain) = (turn_between(measured, frame), |own| turn_between(Matrix3::identity(), own));
    let (half, cross) = (0.5 * miss.norm().max(1e-4), miss.cross_matrix());
    let gain = Matrix3::identity() - 0.5 * cross + cross * cross * ((1.0 - half / half.tan()) / (4.0 * half * half));
    Ok(([plain(frame), plain(measured), miss], gain))
}

impl Item<'_> {
    /// What each of some parameters or modes does to it.
    fn rates(&self, slopes: &Slopes, stations: usize) -> Matrix3xX<f64> {
        let scalars = |all: &[Vec<f64>], place: usize| {
            Matrix3xX::from_fn(all.len(), |i, j| if i == 0 { all[j][place] } else { 0.0 })
        };
        match self.source {
            Source::Station(own) => {
                let first = 3 * usize::from(self.kind == Kind::Orientation);
                Matrix3xX::from_fn(slopes.motions.len() / stations, |i, j| {
                    slopes.motions[j * stations + own][first + i]
                })
            }
            Source::Entry(place) => scalars(&slopes.entries, place),
            Source::Number(place) => scalars(&slopes.numbers, place),
        }
    }

    /// Refuses one that has no slope, or that a neutral mode changes by much of its `size`.
    fn check(&self, slopes: &Matrix3xX<f64>, neutral: &Matrix3xX<f64>, size: f64) -> Result<()> {
        let name = self.name;
        if !slopes.iter().chain(neutral).all(|own| own.is_finite()) {
            return Err(Error::bad_input(format!(
                "the column `{name}` cannot be fitted: it has no finite slope, or reads a momentum, a stress, a \
                 multiplier or the integral of something that may jump"
            )));
        }
        match (neutral.iter().position(|own| own.abs() > PUSHED * size), self.source, self.kind) {
            (Some(k), Source::Station(_), Kind::Position) => {
                Err(undetermined(&format!("the {} of the {name}", AXES[k % 3])))
            }
            (Some(_), ..) => Err(undetermined(&format!("`{name}`"))),
            _ => Ok(()),
        }
    }
}
