//! A motion as plain data. It serialises to the fields of `lepage simulate --json`.

use super::{Simulation, Stepper};
use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The pose of the tip, in each frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TipTrajectory {
    /// In lab axes.
    pub position: Vec<[f64; 3]>,
    /// `(w, x, y, z)`.
    pub quaternion: Vec<[f64; 4]>,
}

/// A motion, with one entry for each frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trajectory {
    /// Evenly spaced, from 0.
    pub time: Vec<f64>,
    /// That of a rod, or of the part that an assembly has as its tip.
    pub tip: TipTrajectory,
    /// Elastic plus potential, as in an [`Equilibrium`](crate::Equilibrium). `None` while a load has no energy.
    pub energy: Vec<Option<f64>>,
    /// That of all rods, masses and bodies.
    pub kinetic_energy: Vec<f64>,
    /// The parameters that are driven. In the first frame they have the values of the equilibrium.
    pub driven: BTreeMap<String, Vec<f64>>,
    /// The tension of each tendon.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tensions: Vec<Vec<f64>>,
    /// The position of each marker.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub markers: BTreeMap<String, Vec<[f64; 3]>>,
    /// The entries of the problem's factors, integrals and outputs, at the tip.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, Vec<f64>>,
    /// What each sensor reads, with the entries of a vector by themselves.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sensors: BTreeMap<String, Vec<f64>>,
    /// In a problem with contact: the sum of the sizes of its forces.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub normal_force: Vec<f64>,
    /// How many steps it has taken.
    pub steps: usize,
    /// What else the user should know.
    pub notes: Vec<String>,
    /// When and why it has ended early, if it has.
    #[serde(skip)]
    pub stopped: Option<Error>,
}

impl Trajectory {
    /// One with no frames yet, for those of a simulation.
    pub fn of(simulation: &Simulation) -> Self {
        Self { driven: simulation.driven().map(|name| (name.to_owned(), Vec::new())).collect(), ..Self::default() }
    }

    /// Adds the state of a stepper as a frame.
    pub fn push(&mut self, stepper: &Stepper) -> Result<()> {
        let (tip, model, entries) = (stepper.tip(), stepper.model(), stepper.tip_entries()?);
        for (name, values) in &mut self.driven {
            values.push(stepper.parameters()[model.parameter_index(name)?]);
        }
        self.time.push(stepper.time());
        self.tip.position.push(tip.position);
        self.tip.quaternion.push(tip.quaternion);
        self.energy.push(stepper.energy());
        self.kinetic_energy.push(stepper.kinetic_energy());
        self.tensions.extend(
            Some(Vec::from_iter(stepper.tendons().iter().map(|own| own.tension))).filter(|own| !own.is_empty()),
        );
        stepper.markers().into_iter().for_each(|(name, position)| self.markers.entry(name).or_default().push(position));
        for (name, value) in model.tip_names().into_iter().zip(entries).skip(crate::statement::POSE_COLUMNS.len()) {
            self.outputs.entry(name).or_default().push(value);
        }
        for (part, sensor) in model.0.sensors() {
            let read = sensor.reading.columns.iter().zip(crate::result::sensors::read(stepper.system(), part, sensor)?);
            read.for_each(|(name, value)| self.sensors.entry(name.clone()).or_default().push(value));
        }
        self.normal_force.extend(stepper.contacts().map(|all| all.iter().fold(0.0, |sum, own| sum + own.normal_force)));
        self.steps = stepper.steps();
        let crossing = "The rod has passed through itself. `rods = true` under [contact] keeps it from that.";
        if stepper.system().has_passed_through_itself() && self.notes.iter().all(|own| own != crossing) {
            self.notes.push(crossing.to_owned());
        }
        Ok(())
    }
}
