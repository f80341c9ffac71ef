//! Reads a point of a diagram off a system.

use super::diagram::BranchPoint;
use super::onset::Growths;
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
    spectrum: Option<Spectrum>,
    /// The first output that could not be read off a point.
    pub fault: Option<Error>,
    state_bytes: usize,
}

impl Recorder {
    pub fn new(scenes: Option<usize>, frequencies: usize) -> Self {
        Self { scenes, frequencies, ..Self::default() }
    }

    /// Finds the spectrum of the state that a system holds, if that is wanted and can be done.
    pub fn look(&mut self, system: &System) -> Option<Growths> {
        self.spectrum =
            (self.frequencies > 0).then(|| Spectrum::after(self.spectrum.take(), system, self.frequencies).ok())?;
        self.spectrum.as_ref().map(Growths::of)
    }

    pub fn point(&mut self, system: &mut System, value: f64, index: usize) -> BranchPoint {
        self.look(system);
        self.point_seen(system, value, index)
    }

    /// The same, for the state that was last [looked](Self::look) at.
    pub fn point_seen(&mut self, system: &mut System, value: f64, index: usize) -> BranchPoint {
        self.growths = self.spectrum.as_ref().map(Growths::of).or(self.growths.take());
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
            frequencies: self.spectrum.iter().flat_map(|own| own.frequencies(self.frequencies)).collect(),
            stable: self.spectrum.as_ref().map(Spectrum::is_stable),
            state,
            scene: self.scenes.and_then(|count| crate::scene::Scene::of(system, count).ok()),
        }
    }
}
