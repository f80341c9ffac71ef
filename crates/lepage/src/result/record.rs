//! From samples to an equilibrium.

use super::sample::Sample;
use super::{Entries, Equilibrium, Pose};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::kinematics::spatial::{POSITION, QUATERNION};
use crate::mechanics::conserved;
use crate::solver::setting::Setting;
use std::array::from_fn;

const MAX_SAMPLES: usize = 1_000_000;

/// `count` evenly spaced arc lengths from the base to the tip.
pub fn arc_lengths(setting: &Setting, count: usize) -> Result<impl Iterator<Item = f64>> {
    if !(2..=MAX_SAMPLES).contains(&count) {
        return Err(Error::bad_input(format!("the number of samples must be from 2 to {MAX_SAMPLES}, but is {count}")));
    }
    Ok((0..count).map(move |i| setting.length * (i as f64 / (count - 1) as f64)))
}

/// A rod's pose. `None` for a filament.
pub fn pose(setting: &Setting, configuration: &[f64]) -> Option<Pose> {
    let origin = setting.model.rod.as_ref()?.origin;
    Some(Pose {
        position: from_fn(|i| setting.uniform[origin[i]] + configuration[POSITION + i]),
        quaternion: from_fn(|i| configuration[QUATERNION + i]),
        rotation: from_fn(|i| from_fn(|j| configuration[3 * i + j])),
    })
}

/// The numbers that tables give for a configuration: a rod's position and quaternion, or the entries of each factor.
pub fn entries<'a>(setting: &'a Setting, configuration: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
    let pose = pose(setting, configuration);
    let factors = setting.model.shown_factors().iter().filter(move |_| pose.is_none());
    let of_rod = pose.into_iter().flat_map(|pose| pose.position.into_iter().chain(pose.quaternion));
    of_rod.chain(factors.flat_map(|factor| factor.shape.numbers(configuration)))
}

impl Equilibrium {
    /// All that follows from samples that run from the base to the tip.
    pub(crate) fn record(setting: &Setting, samples: &[Sample]) -> Result<Self> {
        let mut equilibrium = Self {
            length: setting.length,
            parameters: setting.model.names.iter().cloned().zip(setting.parameters.iter().copied()).collect(),
            tip: samples.last().and_then(|tip| pose(setting, &tip.configuration)),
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
        Ok(Self { conserved: conserved::drifts(setting, samples), ..equilibrium })
    }

    fn push(&mut self, setting: &Setting, sample: &Sample) {
        self.s.push(sample.s);
        self.hamiltonian.push(sample.hamiltonian);
        if let Some(pose) = pose(setting, &sample.configuration) {
            self.position.push(pose.position);
            self.quaternion.push(pose.quaternion);
            self.strain.push(from_fn(|i| sample.strain[i]));
            self.stress.push(from_fn(|i| sample.stress[i]));
            self.momentum.push(from_fn(|i| sample.momentum[i]));
            return;
        }
        for factor in setting.model.shown_factors() {
            let samples = self.factors.entry(factor.name.clone()).or_default();
            samples.configuration.push(factor.shape.show(&sample.configuration));
            samples.strain.push(Entries::of(&sample.strain[factor.strain.clone()]));
            samples.momentum.push(Entries::of(&sample.momentum[factor.strain.clone()]));
            samples.stress.push(Entries::of(&sample.stress[factor.strain.clone()]));
        }
    }
}
