//! The numbers other than poses that have derivatives.

use super::Station;
use super::loads::Loads;
use super::tangent::Tangent;
use crate::discrete::inequality::Section;
use crate::error::{Error, Result};
use crate::model::Compiled;
use crate::model::readings::Sensor;
use crate::numerics::gauss::interpolation;
use crate::numerics::small::zeros;
use crate::result::sample::{Sample, Sampler};
use crate::result::{Solution, reactions, robot, sensors};
use crate::statement::Port;
use crate::system::System;

#[derive(Clone, Copy, PartialEq)]
pub enum Gauge {
    Strain(Station),
    /// By its part, and its number there.
    Sensor(usize, usize),
    Tensions,
    Reactions,
    Energy,
    /// The lowest eigenvalue.
    Margin,
}

/// A gauge on a mesh.
pub struct Mounted {
    pub gauge: Gauge,
    /// If it reads one section: its station, its element, and the state there.
    site: Option<(Station, usize, Sample)>,
}

impl Gauge {
    fn sensor(self, model: &Compiled) -> Option<&Sensor> {
        if let Self::Sensor(part, number) = self { Some(&model.parts[part].readings.sensors[number]) } else { None }
    }

    /// How many numbers it gives.
    pub fn len(self, model: &Compiled) -> usize {
        match self {
            Self::Strain(_) if model.rod.is_some() => 6,
            Self::Strain(_) => model.multipliers.start,
            Self::Sensor(..) => self.sensor(model).map_or(0, |own| own.reading.columns.len()),
            Self::Tensions => model.tendons().len(),
            Self::Reactions => 6 * reactions::names(model).len(),
            Self::Energy | Self::Margin => 1,
        }
    }

    /// Whether it reads just the unknowns. The slopes of the others are [differences](super::differences).
    pub fn is_direct(self, model: &Compiled) -> bool {
        // The nodes of a sheath are not where its sections are.
        let is_sheathed = matches!(self, Self::Sensor(part, _) if model.parts[part].sheathed.is_some());
        matches!(self, Self::Strain(_) | Self::Tensions)
            || self.sensor(model).is_some_and(|own| own.is_local && !is_sheathed)
    }

    /// Its numbers in a system that has been evaluated, whose lowest eigenvalue is given if that is wanted.
    pub fn read(self, system: &mut System, margin: f64) -> Result<Vec<f64>> {
        let model = system.setting.model.clone();
        Ok(match self {
            Self::Strain(_) => {
                Mounted::new(system, self).site.map_or(Vec::new(), |own| own.2.strain[..self.len(&model)].to_vec())
            }
            Self::Sensor(part, number) => sensors::read(system, part, &model.parts[part].readings.sensors[number])?,
            Self::Tensions => robot::tendons(system).iter().map(|own| own.tension).collect(),
            Self::Reactions => {
                reactions::all(system).iter().flat_map(|own| [own.force, own.moment]).flatten().collect()
            }
            Self::Energy => vec![
                Solution::energy_of(system)?
                    .ok_or_else(|| Error::bad_input("there is no energy, since a load has none"))?,
            ],
            Self::Margin => vec![margin],
        })
    }
}

impl Mounted {
    pub fn new(system @ System { setting, curve, .. }: &System, gauge: Gauge) -> Self {
        let station = match gauge {
            Gauge::Strain(station) => Some(station),
            Gauge::Sensor(part, _) => {
                gauge.sensor(&setting.model).map(|own| Station::Moving(Port { part, at: own.at }))
            }
            _ => None,
        };
        let site = station.filter(|_| gauge.is_direct(&setting.model)).map(|station| {
            let ((part, s), mut sample) = (station.place(&setting.model, &setting.uniform), Sample::default());
            Sampler::of(part).take_shape(system, s, &mut sample);
            (station, curve.holding(setting, part, s).0, sample)
        });
        Self { gauge, site }
    }

    /// Whether its formula holds a parameter.
    pub fn holds(&self, model: &Compiled, parameter: usize) -> bool {
        self.gauge.sensor(model).is_some_and(|own| own.reading.probe.parameters(model.names.len()).contains(&parameter))
    }

    /// Appends its rates, from that of the state at its site.
    fn follow(&self, system: &System, parameter: Option<usize>, state: [&Sample; 2], rates: &mut Vec<f64>) {
        match self.gauge.sensor(&system.setting.model) {
            Some(own) => {
                rates.extend(own.reading.probe.rates(&system.setting.parameters, parameter, state, &mut Vec::new()))
            }
            None => rates.extend(&state[1].strain[..self.gauge.len(&system.setting.model)]),
        }
    }

    /// Appends its rates along a tangent: zeros, unless it is direct.
    pub fn add_rates(&self, tangent: Tangent, rates: &mut Vec<f64>) {
        let (system, model) = (tangent.system, &*tangent.system.setting.model);
        if let Some((station, e, sample)) = &self.site {
            let mut rate = Sample::default();
            tangent.at(
                *e,
                sample,
                tangent.of_station(*station) - tangent.of_place(*e, sample.s).0,
                &mut rate,
                &mut Vec::new(),
            );
            self.follow(system, tangent.parameter(), [sample, &rate], rates);
        } else if self.gauge == Gauge::Tensions {
            let found =
                |number| pulled(system, number).map_or(0.0, |own| tangent.share * tangent.answer.change.border[own]);
            rates.extend(
                model.tendons().iter().enumerate().map(|(number, own)| tangent.of_uniform(own.tension) + found(number)),
            );
        } else {
            rates.resize(rates.len() + self.gauge.len(model), 0.0);
        }
    }

    /// Appends the rates that a parameter gives it through its own formula alone.
    pub fn add_own_rates(&self, system: &System, parameter: usize, rates: &mut Vec<f64>) {
        self.site.iter().for_each(|own| self.follow(system, Some(parameter), [&own.2, &still(system)], rates));
    }

    /// Adds the loads that work on a weighted sum of its numbers. It must be direct.
    pub fn load(&self, system @ System { setting, curve, .. }: &System, weights: &[f64], loads: &mut Loads) {
        let Some((station, e, sample)) = &self.site else {
            let found = weights.iter().enumerate().filter_map(|(number, own)| Some((pulled(system, number)?, own)));
            return found.for_each(|(place, weight)| loads.right.border[place] += weight);
        };
        let (n, part) = (setting.model.jet.n, station.place(&setting.model, &setting.uniform).0);
        let (at_nodes, mut rate, mut rates) =
            (interpolation(curve.holding(setting, part, sample.s).1), still(system), Vec::new());
        let mut work = |rate: &Sample| {
            rates.clear();
            self.follow(system, None, [sample, rate], &mut rates);
            crate::numerics::small::dot(weights, &rates)
        };
        for i in 0..n {
            rate.strain[i] = 1.0;
            loads.on_strain(curve, (*e, &at_nodes), i, work(&rate));
            rate.strain[i] = 0.0;
        }
        let on_motion = (0..n).filter(|_| matches!(self.gauge, Gauge::Sensor(..))).map(|i| {
            let zeta = (0..n).map(|k| f64::from(k == i));
            super::tangent::move_entries(&setting.model, part, (sample, zeta), &mut rate, &mut Vec::new());
            (i, work(&rate))
        });
        loads.on_section(curve, &Section::at(setting, curve, part, sample.s), on_motion);
    }
}

/// Where the tension of a tendon that is pulled taut lies in the border.
fn pulled(System { setting, channels, .. }: &System, tendon: usize) -> Option<usize> {
    let is_taut = setting.model.tendons()[tendon].pull.is_some() && channels.tendons[tendon].is_taut;
    is_taut.then_some(setting.model.tensions.start + tendon)
}

/// The rate of a state that does not change.
fn still(system: &System) -> Sample {
    let mut rate = Sample::default();
    zeros(&mut rate.strain, system.setting.model.jet.n);
    zeros(&mut rate.configuration, system.setting.model.width);
    rate
}
