//! From samples to an equilibrium.

use super::sample::Sample;
use super::{Equilibrium, Pose, conserved};
use crate::discrete::setting::{Setting, TUBE_ANGLES};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::kinematics::spatial::{POSITION, QUATERNION};
use crate::model::Entries;
use lepage_lie::rotation::{compose, matrix_of_quaternion, quaternion_of_vector};
use std::array::from_fn;

const MAX_SAMPLES: usize = 1_000_000;
/// The most samples times strains and readings.
const MAX_SAMPLED: usize = 20_000_000;

pub fn most_samples(setting: &Setting) -> usize {
    let size =
        setting.model.jet.n + setting.model.readings().columns().count() + 12 * setting.model.readings().strands.len();
    MAX_SAMPLES.min(MAX_SAMPLED / (size * setting.model.rods().len()))
}

/// `count` evenly spaced arc lengths from the base to the tip.
pub fn arc_lengths(setting: &Setting, part: usize, count: usize) -> Result<impl Iterator<Item = f64>> {
    let most = most_samples(setting);
    if !(2..=most).contains(&count) {
        return Err(Error::bad_input(format!("the number of samples must be from 2 to {most}, but is {count}")));
    }
    Ok((0..count).map(move |i| setting.length_of(part) * (i as f64 / (count - 1) as f64)))
}

/// The angle of the innermost tube at an arc length, from the backbone's frame.
fn tube_angle(setting: &Setting, s: f64, configuration: &[f64]) -> Option<f64> {
    setting.innermost(s).map(|tube| configuration[TUBE_ANGLES + tube])
}

/// The pose of a rod, or of the innermost tube present. `None` for a filament.
pub fn pose(setting: &Setting, s: f64, configuration: &[f64]) -> Option<Pose> {
    let origin = setting.model.rod.as_ref()?.origin;
    let position = from_fn(|i| setting.uniform[origin[i]] + configuration[POSITION + i]);
    let quaternion = from_fn(|i| configuration[QUATERNION + i]);
    Some(match tube_angle(setting, s, configuration) {
        None => Pose { position, quaternion, rotation: from_fn(|i| from_fn(|j| configuration[3 * i + j])) },
        Some(angle) => {
            let quaternion = compose(quaternion, quaternion_of_vector([0.0, 0.0, angle]));
            Pose { position, quaternion, rotation: matrix_of_quaternion(quaternion) }
        }
    })
}

/// The numbers that tables give for a configuration: a rod's position and quaternion, and the entries of each `[[factor]]`.
pub fn entries<'a>(setting: &'a Setting, s: f64, configuration: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
    let pose = pose(setting, s, configuration);
    let factors = setting.model.declared_factors().iter();
    let of_rod = pose.into_iter().flat_map(|pose| pose.position.into_iter().chain(pose.quaternion));
    of_rod.chain(factors.flat_map(|factor| factor.shape.numbers(configuration)))
}

impl Equilibrium {
    /// All that follows from samples that run from the base to the tip.
    pub(crate) fn record(setting: &Setting, samples: &[Sample]) -> Result<Self> {
        let mut equilibrium = Self {
            length: samples.last().map_or(0.0, |tip| tip.s),
            parameters: setting.model.names.iter().cloned().zip(setting.parameters.iter().copied()).collect(),
            tip: samples.last().and_then(|tip| pose(setting, tip.s, &tip.configuration)),
            multipliers: setting
                .model
                .multipliers
                .clone()
                .map(|i| samples.iter().map(|sample| sample.strain[i]).collect())
                .collect(),
            ..Self::default()
        };
        for sample in samples {
            if !(sample.hamiltonian + sample.stress.iter().sum::<f64>()).is_finite() {
                return Err(Error::new(
                    ErrorKind::NoEquilibrium,
                    format!("the energy is not finite at s = {}", brief(sample.s)),
                ));
            }
            equilibrium.push(setting, sample);
        }
        let conserved = if setting.model.assembly.is_none() { conserved::drifts(setting, samples) } else { Vec::new() };
        Ok(Self { conserved, ..equilibrium })
    }

    fn push(&mut self, setting: &Setting, sample: &Sample) {
        self.s.push(sample.s);
        self.hamiltonian.push(sample.hamiltonian);
        if let Some(pose) = pose(setting, sample.s, &sample.configuration) {
            let (sin, cos) = tube_angle(setting, sample.s, &sample.configuration).map_or((0.0, 1.0), f64::sin_cos);
            let turned = |x: &[f64]| {
                [
                    cos * x[0] + sin * x[1],
                    cos * x[1] - sin * x[0],
                    x[2],
                    cos * x[3] + sin * x[4],
                    cos * x[4] - sin * x[3],
                    x[5],
                ]
            };
            let mut strain = turned(&sample.strain);
            strain[5] += setting.innermost(sample.s).map_or(0.0, |tube| sample.strain[6 + tube]);
            self.position.push(pose.position);
            self.quaternion.push(pose.quaternion);
            self.strain.push(strain);
            self.stress.push(turned(&sample.stress));
            self.momentum.push(turned(&sample.momentum));
        }
        for factor in setting.model.declared_factors() {
            let samples = self.factors.entry(factor.name.clone()).or_default();
            samples.configuration.push(factor.shape.show(&sample.configuration));
            samples.strain.push(Entries::of(&sample.strain[factor.strain.clone()]));
            samples.momentum.push(Entries::of(&sample.momentum[factor.strain.clone()]));
            samples.stress.push(Entries::of(&sample.stress[factor.strain.clone()]));
        }
    }
}
