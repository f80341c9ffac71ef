//! Reads a point of a diagram off a system.

use super::diagram::BranchPoint;
use super::flutter::Growths;
use super::vibration::Spectrum;
use crate::Solution;
use crate::discrete::nodal::State;
use crate::error::Error;
use crate::system::System;

/// The most text that the states of one diagram take.
const MAX_STATE_BYTES: usize = 64 << 20;

#[derive(Default)]
pub struct Recorder {
    /// The sections of each scene, if those are kept.
    pub scenes: Option<usize>,
    /// How many frequencies each point gets, and the growths at the last one that has any.
    pub frequencies: usize,
    pub growths: Option<Growths>,
    /// The first output that could not be read off a point.
    pub fault: Option<Error>,
    state_bytes: usize,
}

impl Recorder {
    pub fn new(scenes: Option<usize>, frequencies: usize) -> Self {
        Self { scenes, frequencies, ..Self::default() }
    }

    /// That of the state which a system holds, if it is wanted and can be found.
    pub fn spectrum(&self, system: &System) -> Option<Spectrum> {
        (self.frequencies > 0).then(|| Spectrum::of(system, self.frequencies).ok())?
    }

    pub fn point(&mut self, system: &mut System, value: f64, index: usize) -> BranchPoint {
        let spectrum = self.spectrum(system);
        self.point_with(system, value, index, spectrum)
    }

    /// The same, if its spectrum is at hand.
    pub fn point_with(
        &mut self,
        system: &mut System,
        value: f64,
        index: usize,
        spectrum: Option<Spectrum>,
    ) -> BranchPoint {
        self.growths = spectrum.as_ref().map(Growths::of).or(self.growths.take());
        let [middle, tip] = [0.5, 1.0].map(|fraction| {
            crate::result::entries_at(system, fraction)
                .map_err(|error| _ = self.fault.get_or_insert(error))
                .unwrap_or_default()
        });
        let state = (self.state_bytes < MAX_STATE_BYTES).then(|| {
            let mut state = State::default();
            system.curve.save(&mut state);
            state.to_text()
        });
        self.state_bytes += state.as_ref().map_or(0, String::len);
        BranchPoint {
            value,
            index: system.is_conservative.then_some(index),
            energy: Solution::energy_of(system).ok().flatten(),
            tip,
            middle,
            base: system.linearisation.knots[0][..system.setting.model.multipliers.start].to_vec(),
            length: Some(system.setting.length),
            frequencies: spectrum.iter().flat_map(|own| own.frequencies(self.frequencies)).collect(),
            stable: spectrum.as_ref().map(Spectrum::is_stable),
            state,
            scene: self.scenes.and_then(|count| crate::scene::Scene::of(system, count).ok()),
        }
    }
}
