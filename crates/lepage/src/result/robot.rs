//! The tendons, tubes and markers of a solution.

use super::record::pose;
use super::sample::{Sample, configuration};
use super::{TendonState, TubeSamples};
use crate::solver::engine::Engine;
use crate::solver::setting::TUBE_ANGLES;
use crate::solver::tendons::Tendons;
use crate::statement::{SAME_PLACE, StatedMarker, StatedTube};
use nalgebra::{Matrix3, Vector3};
use std::collections::BTreeMap;

pub fn tendons(engine: &Engine) -> Vec<TendonState> {
    let (Engine { setting, curve, balance, .. }, mut tendons) = (engine, Tendons::default());
    if !setting.model.tendons().is_empty() {
        tendons.measure(setting, curve, true);
    }
    let state = |(number, whole): (usize, &crate::solver::tendons::Whole)| {
        let given = setting.model.tendons()[number].pull.map(|slot| setting.uniform[slot]);
        // The choice of the taut tendons has taken the tensions one step further, and leaves a slack one at exactly zero.
        let tension = given.map_or(whole.tension, |_| balance.tendons.choice.values[number].max(0.0));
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
    tendons.wholes.iter().enumerate().map(state).collect()
}

pub fn tubes(engine: &Engine, samples: &[Sample]) -> Vec<TubeSamples> {
    let setting = &engine.setting;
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
            end_angle: configuration(engine, end)[TUBE_ANGLES + number],
            angle: along(&|sample| sample.configuration[TUBE_ANGLES + number]),
            torque: along(&|sample| sample.momentum[6 + number]),
        }
    };
    setting.model.tubes().iter().enumerate().map(own).collect()
}

/// The centre and the orientation of the section at an arc length.
pub fn section(engine: &Engine, s: f64) -> (Vector3<f64>, Matrix3<f64>) {
    let setting = &engine.setting;
    let found = match s < setting.length {
        true => pose(setting, s, &configuration(engine, s)),
        false => pose(setting, setting.length, engine.curve.tip()),
    };
    found.map_or_else(Default::default, |pose| (pose.position.into(), Matrix3::from(pose.rotation).transpose()))
}

pub fn markers(engine: &Engine) -> BTreeMap<String, [f64; 3]> {
    let uniform = &engine.setting.uniform;
    let place = |marker: &StatedMarker<usize>| {
        let (centre, frame) = section(engine, uniform[marker.at]);
        (marker.name.clone(), (centre + frame * Vector3::from(marker.offset.map(|slot| uniform[slot]))).into())
    };
    engine.setting.model.rod.iter().flat_map(|rod| &rod.markers).map(place).collect()
}
