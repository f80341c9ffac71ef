//! The tendons, tubes and markers of a solution.

use super::integrals::Integrals;
use super::readings::SLACK;
use super::record::pose;
use super::sample::{Sample, configuration};
use super::{TendonState, TubeSamples};
use crate::coupling::channels::{Channels, Measured};
use crate::discrete::setting::TUBE_ANGLES;
use crate::error::{Result, brief};
use crate::statement::{SAME_PLACE, StatedMarker, StatedTube};
use crate::system::System;
use lepage_lie::rotation::quaternion_of_matrix;
use nalgebra::{Matrix3, Vector3};
use std::collections::BTreeMap;

/// That of a tendon at its motor.
pub fn tension(System { setting, couplings, channels, .. }: &System, number: usize) -> f64 {
    let own = &setting.model.tendons()[number];
    match own.pull.and(couplings.pulls.as_ref()) {
        // The choice of the taut tendons has taken the tensions one step further, and leaves a slack one at exactly zero.
        Some(pulls) => pulls.choice.values[number].max(0.0),
        None if own.is_driven() => channels.tendons[number].tension,
        None => setting.uniform[own.tension] * setting.load,
    }
}

pub fn tendons(system: &System) -> Vec<TendonState> {
    let (System { setting, curve, .. }, mut channels) = (system, Channels::default());
    if !setting.model.tendons().is_empty() {
        channels.measure(setting, curve, true);
    }
    let state = |(number, whole): (usize, &Measured)| {
        let whole = if setting.model.tendons()[number].is_driven() { &system.channels.tendons[number] } else { whole };
        let (given, tension) =
            (setting.model.tendons()[number].pull.map(|slot| setting.uniform[slot]), tension(system, number));
        let pull = given.unwrap_or(tension * whole.compliance - whole.lengthening);
        TendonState {
            tension,
            pull,
            end_tension: tension * whole.end_share,
            slack: given.map_or(0.0, |pull| match tension {
                0.0 => (-whole.lengthening - pull).max(0.0),
                _ => 0.0,
            }),
        }
    };
    channels.tendons.iter().enumerate().map(state).collect()
}

pub fn tubes(system: &System, samples: &[Sample]) -> Vec<TubeSamples> {
    let setting = &system.setting;
    let own = |(number, tube): (usize, &StatedTube<usize>)| {
        let end = setting.uniform[tube.tip];
        let along = |value: &dyn Fn(&Sample) -> f64| {
            samples
                .iter()
                .map(|sample| (sample.s <= end + SAME_PLACE * setting.length).then(|| value(sample)))
                .collect()
        };
        TubeSamples {
            end,
            end_angle: configuration(system, 0, end)[TUBE_ANGLES + number],
            angle: along(&|sample| sample.configuration[TUBE_ANGLES + number]),
            torque: along(&|sample| sample.momentum[6 + number]),
        }
    };
    setting.model.tubes().iter().enumerate().map(own).collect()
}

/// The centre and the orientation of the section at an arc length.
pub fn section(system: &System, part: usize, s: f64) -> (Vector3<f64>, Matrix3<f64>) {
    let (setting, length) = (&system.setting, system.setting.length_of(part));
    let found = match s < length {
        true => pose(setting, s, &configuration(system, part, s)),
        false => pose(setting, length, system.curve.end_of(setting, part)),
    };
    found.map_or_else(Default::default, |pose| (pose.position.into(), Matrix3::from(pose.rotation).transpose()))
}

/// The same for a rod or for a filament.
pub fn pose_of(system: &System, part: usize, s: f64) -> Result<(Vector3<f64>, Matrix3<f64>)> {
    let setting = &system.setting;
    if setting.model.rod.is_some() {
        return Ok(section(system, part, s));
    }
    let ([position, rotation], mut integrals) = (setting.model.readings().pose()?, Integrals::of(system, part)?);
    let (sample, room) = (integrals.sample(system, s), &mut Vec::new());
    let centre = Vector3::from_row_slice(position.evaluate(&setting.parameters, sample, room)?);
    let frame = Matrix3::from_row_slice(rotation.evaluate(&setting.parameters, sample, room)?);
    let refusal = || rotation.fault(format!("is not a rotation at s = {}", brief(s)));
    quaternion_of_matrix(frame.transpose().into(), SLACK).map(|_| (centre, frame)).ok_or_else(refusal)
}

/// The position and the orientation of a marker.
pub fn marker(system: &System, marker: &StatedMarker<usize>) -> (Vector3<f64>, Matrix3<f64>) {
    let uniform = &system.setting.uniform;
    let (centre, frame) = section(system, marker.at.part, uniform[marker.at.at]);
    (centre + frame * Vector3::from(marker.offset.map(|slot| uniform[slot])), frame)
}

/// Those on the parts that are wanted.
pub fn markers(system: &System, is_wanted: impl Fn(usize) -> bool) -> BTreeMap<String, [f64; 3]> {
    let wanted = system.setting.model.markers().iter().filter(|own| is_wanted(own.at.part));
    wanted.map(|own| (own.name.clone(), marker(system, own).0.into())).collect()
}
