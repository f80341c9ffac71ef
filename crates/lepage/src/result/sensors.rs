//! What the sensors of a solution read.

use super::integrals::Integrals;
use super::sample::{Sample, Sampler};
use crate::error::Result;
use crate::model::Entries;
use crate::model::readings::Sensor;
use crate::system::System;
use std::collections::BTreeMap;

/// The state at a sensor, with any integrals that it may read.
pub fn sample(system: &System, part: usize, sensor: &Sensor) -> Result<Sample> {
    let (s, mut sample) = (system.setting.uniform[sensor.at], Sample::default());
    if !sensor.is_local {
        return Ok(Integrals::of(system, part)?.sample(system, s).clone());
    }
    Sampler::of(part).take_shape(system, s, &mut sample);
    Ok(sample)
}

pub fn read(system: &System, part: usize, sensor: &Sensor) -> Result<Vec<f64>> {
    let sample = sample(system, part, sensor)?;
    sensor.reading.evaluate(&system.setting.parameters, &sample, &mut Vec::new()).map(<[f64]>::to_vec)
}

pub fn all(system: &System) -> Result<BTreeMap<String, Entries>> {
    let named =
        |(part, own): (usize, &Sensor)| Ok((own.reading.name.clone(), own.reading.show(&read(system, part, own)?)));
    system.setting.model.sensors().map(named).collect()
}
