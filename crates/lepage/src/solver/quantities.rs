//! Any numbers of a solution, their derivatives, and the gradient of a sum of them.

use super::Solver;
use crate::derivatives::{Gauge, Obstacle, Sensitivity, Slopes, Station, Wanted, Weights, lowest, undetermined};
use crate::error::{Error, Result, brief, listed};
use crate::kinematics::spatial::turn_between;
use crate::model::{Compiled, Model};
use crate::numerics::small::dot;
use crate::result::reactions;
use crate::thresholds::derivatives::PUSHED;
use nalgebra::{Matrix3, Vector6};
use std::ops::Range;

/// A section of a rod or of a filament.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Place {
    along: f64,
    is_fraction: bool,
    part: Option<String>,
}

impl Place {
    /// The far end.
    pub const TIP: Self = Self::fraction(1.0);

    /// At an arc length, which stays as it is when lengths change.
    pub const fn arc_length(s: f64) -> Self {
        Self { along: s, is_fraction: false, part: None }
    }

    /// At a fraction of the length, with which it moves.
    pub const fn fraction(fraction: f64) -> Self {
        Self { along: fraction, is_fraction: true, part: None }
    }

    /// On this rod or body of an assembly, in place of the part that has the tip.
    pub fn on(self, part: &str) -> Self {
        Self { part: Some(part.to_owned()), ..self }
    }

    fn station(&self, model: &Compiled) -> Result<Station> {
        let names = || model.parts.iter().map(|own| own.name.as_str());
        let part = self.part.as_deref().map_or(Ok(model.tip.part), |name| find("rod or body", name, names))?;
        match self.along {
            along if !self.is_fraction => Ok(Station::Fixed(part, along)),
            1.0 => Ok(Station::Moving(crate::statement::Port { part, at: model.parts[part].length })),
            share @ 0.0..1.0 => Ok(Station::Share(part, share)),
            other => Err(Error::bad_input(format!("a fraction of the length must be from 0 to 1, but is {other}"))),
        }
    }
}

/// The place of a name among those of some kind.
pub(crate) fn find<'a, Names: Iterator<Item = &'a str>>(
    kind: &str,
    name: &str,
    names: impl Fn() -> Names,
) -> Result<usize> {
    names().position(|own| own == name).ok_or_else(|| {
        let known = if names().next().is_some() { listed(names()) } else { "none".to_owned() };
        Error::bad_input(format!("the problem has no {kind} `{name}`; it has {known}"))
    })
}

/// Some numbers of a solution, for [`Solver::read`], [`Solver::derivatives`] and [`Solver::gradient`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Three coordinates in lab axes. Those of a filament are of its [pose](crate::Jacobian).
    Position(Place),
    /// A rotation vector. Its derivative is the turn in lab axes, and not the rate of that vector.
    Orientation(Place),
    /// Six numbers for a rod, and all of them for a filament.
    Strain(Place),
    /// The position of this marker.
    Marker(String),
    /// Those of all markers, in the problem's order.
    Markers,
    /// What this sensor reads.
    Sensor(String),
    /// What all sensors read, in the problem's order.
    Sensors,
    /// That of each tendon, at its motor.
    Tensions,
    /// A force and a moment for the base and a held tip, or for each joint of an assembly that holds anything.
    Reactions,
    /// Elastic plus potential energy.
    Energy,
    /// The margin of stability: the eigenvalue of the lowest [mode](Solver::modes) that is not neutral.
    Margin,
}

/// Some numbers, and what some parameters do to them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derivatives {
    /// The numbers of one quantity after another.
    pub values: Vec<f64>,
    /// For each parameter, the derivative of each of those.
    pub columns: Vec<Vec<f64>>,
}

/// Where some numbers come from.
#[derive(Clone)]
enum Source {
    /// Three entries of a station's motion, from the first or from the fourth.
    Motion(usize, usize),
    /// These among the numbers of the gauges.
    Gauge(Gauge, Range<usize>),
}

/// Quantities, matched with a model.
#[derive(Default)]
struct Reading {
    stations: Vec<Station>,
    gauges: Vec<Gauge>,
    sources: Vec<Source>,
    numbers: usize,
}

impl Reading {
    fn new(model: &Compiled, quantities: &[Quantity]) -> Result<Self> {
        let mut reading = Self::default();
        let sensors = || {
            model
                .parts
                .iter()
                .enumerate()
                .flat_map(|(part, own)| (0..own.readings.sensors.len()).map(move |k| Gauge::Sensor(part, k)))
        };
        for quantity in quantities {
            match quantity {
                Quantity::Position(place) => reading.add_motion(place.station(model)?, 0),
                Quantity::Orientation(place) => reading.add_motion(place.station(model)?, 3),
                Quantity::Strain(place) => reading.add_gauges(model, [Gauge::Strain(place.station(model)?)]),
                Quantity::Marker(name) => reading.add_motion(Station::Marker(marker(model, name)?), 0),
                Quantity::Markers => {
                    (0..model.markers().len()).for_each(|own| reading.add_motion(Station::Marker(own), 0))
                }
                Quantity::Sensor(name) => {
                    let number = find("sensor", name, || model.sensors().map(|own| own.1.reading.name.as_str()))?;
                    reading.add_gauges(model, sensors().nth(number));
                }
                Quantity::Sensors => reading.add_gauges(model, sensors()),
                Quantity::Tensions => reading.add_gauges(model, [Gauge::Tensions]),
                Quantity::Reactions => reading.add_gauges(model, [Gauge::Reactions]),
                Quantity::Energy => reading.add_gauges(model, [Gauge::Energy]),
                Quantity::Margin => reading.add_gauges(model, [Gauge::Margin]),
            }
        }
        Ok(reading)
    }

    fn add_motion(&mut self, station: Station, first: usize) {
        self.stations.extend((self.stations.last() != Some(&station)).then_some(station));
        self.sources.push(Source::Motion(self.stations.len() - 1, first));
    }

    fn add_gauges(&mut self, model: &Compiled, gauges: impl IntoIterator<Item = Gauge>) {
        for gauge in gauges {
            let own = self.numbers..self.numbers + gauge.len(model);
            self.numbers = own.end;
            self.gauges.push(gauge);
            self.sources.push(Source::Gauge(gauge, own));
        }
    }

    fn wanted(&self) -> Wanted<'_> {
        Wanted { stations: &self.stations, gauges: &self.gauges }
    }

    /// Parts the weights of its numbers into those of each station's motion and those of the gauges.
    fn sort(&self, weights: &[f64]) -> (Vec<Vector6<f64>>, Vec<f64>) {
        let (mut motions, mut numbers, mut rest) =
            (vec![Vector6::zeros(); self.stations.len()], Vec::new(), weights.iter());
        for source in &self.sources {
            match source {
                Source::Motion(station, first) => {
                    let sums = motions[*station].iter_mut().skip(*first).take(3);
                    sums.zip(&mut rest).for_each(|(sum, own)| *sum += own);
                }
                Source::Gauge(_, own) => numbers.extend(rest.by_ref().take(own.len())),
            }
        }
        (motions, numbers)
    }

    /// What the one of this number among some parameters or modes does to a source.
    fn rates<'a>(&self, slopes: &'a Slopes, number: usize, source: &Source) -> &'a [f64] {
        match source {
            Source::Motion(station, first) => {
                &slopes.motions[number * self.stations.len() + station].as_slice()[*first..][..3]
            }
            Source::Gauge(_, own) => &slopes.numbers[number][own.clone()],
        }
    }

    fn column(&self, slopes: &Slopes, number: usize) -> Vec<f64> {
        self.sources.iter().flat_map(|own| self.rates(slopes, number, own)).copied().collect()
    }

    fn names(&self, model: &Compiled) -> Vec<String> {
        let each = |stem: &str, ends: &[&str]| Vec::from_iter(ends.iter().map(|end| format!("{stem}{end}")));
        let names = |source: &Source| match *source {
            Source::Motion(_, 3) => each("r", &["x", "y", "z"]),
            Source::Motion(station, _) => match self.stations[station] {
                Station::Marker(own) => each(&model.markers()[own].name, &["_x", "_y", "_z"]),
                _ => each("", &["x", "y", "z"]),
            },
            Source::Gauge(Gauge::Strain(_), ref own) => model.strain_names[..own.len()].to_vec(),
            Source::Gauge(Gauge::Sensor(part, number), _) => {
                model.parts[part].readings.sensors[number].reading.columns.clone()
            }
            Source::Gauge(Gauge::Tensions, ref own) => {
                (1..=own.len()).map(|number| format!("tension{number}")).collect()
            }
            Source::Gauge(Gauge::Reactions, _) => reactions::names(model)
                .iter()
                .flat_map(|own| each(own, &["_fx", "_fy", "_fz", "_mx", "_my", "_mz"]))
                .collect(),
            Source::Gauge(Gauge::Energy, _) => each("", &["energy"]),
            Source::Gauge(Gauge::Margin, _) => each("", &["margin"]),
        };
        self.sources.iter().flat_map(names).collect()
    }
}

/// The number of a marker.
pub(crate) fn marker(model: &Compiled, name: &str) -> Result<usize> {
    find("marker", name, || model.markers().iter().map(|own| own.name.as_str()))
}

impl Model {
    /// What tables call the numbers of some quantities.
    pub fn names_of(&self, quantities: &[Quantity]) -> Result<Vec<String>> {
        Ok(Reading::new(&self.0, quantities)?.names(&self.0))
    }
}

impl Solver {
    /// Matches some quantities with the last solution, on which their places must lie.
    fn reading(&self, quantities: &[Quantity]) -> Result<Reading> {
        let (setting, reading) = (&self.solved()?.setting, Reading::new(&self.model.0, quantities)?);
        let strained = reading
            .gauges
            .iter()
            .filter_map(|own| if let Gauge::Strain(station) = own { Some((station, true)) } else { None });
        for (station, is_strain) in reading.stations.iter().map(|own| (own, false)).chain(strained) {
            let (part, s) = station.place(&setting.model, &setting.uniform);
            let (length, own) = (setting.length_of(part), &setting.model.parts[part]);
            if own.is_body && (is_strain || matches!(station, Station::Share(..)) || s != 0.0) {
                return Err(Error::bad_input(format!(
                    "`{}` is a body, which has no strain and no length: name a rod",
                    own.name
                )));
            } else if matches!(station, Station::Fixed(..)) && !(0.0..=length).contains(&s) {
                return Err(Error::bad_input(format!(
                    "the arc length must be from 0 to {}, but is {s}",
                    brief(length)
                )));
            }
        }
        Ok(reading)
    }

    /// The numbers of each source.
    fn values(&mut self, reading: &Reading, mut take: impl FnMut(&[f64])) -> Result<()> {
        for source in &reading.sources {
            match *source {
                Source::Motion(station, 0) => take(reading.stations[station].position(&self.system)?.as_slice()),
                Source::Motion(station, _) => {
                    take(turn_between(Matrix3::identity(), reading.stations[station].pose(&self.system)?.1).as_slice())
                }
                Source::Gauge(gauge, _) => take(&self.gauge(gauge)?),
            }
        }
        Ok(())
    }

    /// What a gauge reads in the last solution.
    pub(crate) fn gauge(&mut self, gauge: Gauge) -> Result<Vec<f64>> {
        self.solved()?;
        let Self { system, corrector, anchor, .. } = self;
        let margin = if gauge == Gauge::Margin { lowest(system, corrector, anchor.seek, 1)?[1][0].0 } else { 0.0 };
        gauge.read(system, margin)
    }

    /// The numbers of some quantities in the last solution, one after another.
    pub fn read(&mut self, quantities: &[Quantity]) -> Result<Vec<f64>> {
        let (reading, mut values) = (self.reading(quantities)?, Vec::with_capacity(3 * quantities.len()));
        self.values(&reading, |own| values.extend(own)).map(|()| values)
    }

    /// The derivatives of each number, and then what each neutral mode does to it, over the least that counts.
    fn columns(&mut self, reading: &Reading, parameters: &[usize]) -> Result<[Vec<Vec<f64>>; 2]> {
        reading
            .stations
            .iter()
            .try_for_each(|own| self.check_pose(own.place(&self.model.0, &self.system.setting.uniform).1))?;
        let slopes = self.slopes(parameters, reading.wanted())?;
        let neutral = self.neutral_slopes().clone();
        let count = neutral.numbers.len().max(neutral.motions.len() / reading.stations.len().max(1));
        let (mut floors, mut sources) = (Vec::new(), reading.sources.iter());
        let (length, unit) = (self.system.setting.length, self.system.linearisation.energy_unit(&self.system.setting));
        if count > 0 {
            self.values(reading, |values| {
                let typical = match sources.next() {
                    Some(Source::Motion(_, 0)) => length,
                    Some(Source::Gauge(Gauge::Strain(_), _)) => length.recip(),
                    Some(Source::Gauge(Gauge::Tensions | Gauge::Reactions, _)) => unit / length.min(1.0),
                    Some(Source::Gauge(Gauge::Energy | Gauge::Margin, _)) => unit,
                    _ => 1.0,
                };
                let largest = values.iter().fold(typical, |most, own| own.abs().max(most));
                floors.extend(values.iter().map(|_| PUSHED * largest));
            })?;
        }
        let changed = |mode: usize| {
            reading
                .column(&neutral, mode)
                .into_iter()
                .zip(&floors)
                .map(|(own, floor)| own * f64::from(own.abs() > *floor))
                .collect()
        };
        Ok([(0..parameters.len()).map(|own| reading.column(&slopes, own)).collect(), (0..count).map(changed).collect()])
    }

    /// The same numbers, with their derivatives by some parameters. It is an error if a neutral mode changes any.
    ///
    /// They are as for a [`jacobian`](Self::jacobian), but for those of reactions, the energy, the margin, and sensors that read forces
    /// or integrals. These are differences along the exact tangent, good to about 1e-6.
    pub fn derivatives(&mut self, quantities: &[Quantity], parameters: &[impl AsRef<str>]) -> Result<Derivatives> {
        let reading = self.reading(quantities)?;
        let [columns, neutral] = self.columns(&reading, &self.indices(parameters)?)?;
        match neutral.iter().find_map(|own| own.iter().position(|&rate| rate != 0.0)) {
            Some(row) => Err(undetermined(&format!("`{}`", reading.names(&self.model.0)[row]))),
            None => {
                let mut values = Vec::with_capacity(3 * quantities.len());
                self.values(&reading, |own| values.extend(own)).map(|()| Derivatives { values, columns })
            }
        }
    }

    /// The gradient of a weighted sum of those numbers. With the slopes of a loss as the weights, it is that of the loss.
    ///
    /// It takes one adjoint solve for all the parameters. The manual's page on design lists the cases in which a parameter takes a solve
    /// of its own, as under a load that has no energy.
    pub fn gradient(
        &mut self,
        quantities: &[Quantity],
        weights: &[f64],
        parameters: &[impl AsRef<str>],
    ) -> Result<Vec<f64>> {
        let (reading, parameters) = (self.reading(quantities)?, self.indices(parameters)?);
        let count = 3 * (reading.sources.len() - reading.gauges.len()) + reading.numbers;
        if weights.len() != count || !weights.iter().all(|own| own.is_finite()) {
            return Err(Error::bad_input(format!(
                "the gradient takes {count} weights, which must be finite, and has {}",
                weights.len()
            )));
        }
        let mut gradient = self.adjoint(&reading, weights, &parameters)?;
        let others = parameters.iter().zip(&gradient).filter(|own| !own.1.is_finite());
        let others = Vec::from_iter(others.map(|own| *own.0));
        if others.is_empty() {
            return Ok(gradient);
        }
        let [columns, neutral] = self.columns(&reading, &others)?;
        let is_changed = |rates: &Vec<f64>| {
            let most = |of: &[f64]| of.iter().fold(0.0, |most, own| own.abs().max(most));
            // A weight may be the round-off of a loss that the mode leaves unchanged.
            let noise = PUSHED * most(rates) * most(weights);
            dot(rates, weights).abs()
                > PUSHED * (noise + rates.iter().zip(weights).map(|(a, b)| (a * b).abs()).sum::<f64>())
        };
        if neutral.iter().any(is_changed) {
            return Err(undetermined("the weighted sum"));
        }
        let unknown = gradient.iter_mut().filter(|own| !own.is_finite());
        unknown.zip(&columns).for_each(|(slope, own)| *slope = dot(own, weights));
        Ok(gradient)
    }

    /// The slopes that one adjoint gives. The others are not finite.
    fn adjoint(&mut self, reading: &Reading, weights: &[f64], parameters: &[usize]) -> Result<Vec<f64>> {
        let is_served = |own: usize| Sensitivity::has_adjoint(&self.system, &self.corrector, reading.wanted(), own);
        let places = Vec::from_iter((0..parameters.len()).filter(|&place| is_served(parameters[place])));
        let mut gradient = vec![f64::NAN; parameters.len()];
        if places.is_empty() {
            return Ok(gradient);
        }
        let (served, (motions, numbers)) =
            (Vec::from_iter(places.iter().map(|&own| parameters[own])), reading.sort(weights));
        match self.differentiate(&served, reading.wanted(), Some(Weights { motions: &motions, numbers: &numbers })) {
            Ok(found) => places.iter().zip(&found.adjoint.gradient).for_each(|(&place, own)| gradient[place] = *own),
            Err(Obstacle::Failed(error)) => return Err(error),
            // Each side of a corner has an operator of its own.
            Err(Obstacle::Parting(..)) => {}
        }
        Ok(gradient)
    }
}
