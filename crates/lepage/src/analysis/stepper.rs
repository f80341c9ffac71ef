//! A motion that a controller drives, a step at a time.

use crate::error::{Error, ErrorKind, Result, brief};
use crate::failure::StepFailure;
use crate::motion::drive::Drive;
use crate::motion::integrator::Integrator;
use crate::motion::moving::Moving;
use crate::result::record::pose;
use crate::result::sample::configuration;
use crate::result::{contact, robot};
use crate::scene::Scene;
use crate::system::System;
use crate::thresholds::motion::{BRIEF, LONGEST_DRIVEN};

use crate::{ContactState, Model, Pose, Solution, Solver, TendonState};
use std::collections::BTreeMap;

/// A rod or an assembly in motion. It chooses its own steps and its mesh, within each call of [`advance`](Self::advance).
///
/// ```
/// use lepage::{Problem, Rod, Solver, Stepper, Tendon};
///
/// let rod = Rod::new().length(1).stiffness([1.0, 1.0, 0.8]).mass_per_length(1).damping(0.01);
/// let model = Problem::rod(rod).parameter("T", 0).tendon(Tendon::new().offset([0.1, 0.0]).tension("T")).compile()?;
/// let mut solver = Solver::new(&model);
/// solver.solve()?;
/// let mut stepper = solver.stepper(Stepper::DEFAULT_TOLERANCE)?;
/// let mut tension = 0.0;
/// while stepper.time() < 1.0 {
///     tension += 0.5 * (0.2 - stepper.tip().position[0]);
///     stepper.set("T", tension)?;
///     stepper.advance(0.01)?;
/// }
/// # Ok::<(), lepage::Error>(())
/// ```
pub struct Stepper {
    model: Model,
    pub(super) integrator: Integrator,
    /// Where the parameters set out from in the next step, and where they end.
    ramp: [Vec<f64>; 2],
    energy: Option<f64>,
    kinetic_energy: f64,
}

impl Solver {
    /// A motion that starts at rest in the last solution, at the time 0.
    ///
    /// The tolerance, from 1e-10 to 0.1, bounds the error of positions over the length that a few hundred steps add up to.
    pub fn stepper(&self, tolerance: f64) -> Result<Stepper> {
        if !(1e-10..=0.1).contains(&tolerance) {
            return Err(Error::bad_input(format!(
                "the tolerance of a motion must be from 1e-10 to 0.1, but is {tolerance:e}"
            )));
        }
        let integrator = Moving::at(self.solved()?, tolerance, None).and_then(Integrator::at_rest);
        let mut integrator = integrator.map_err(|failure| explanation(failure, 0.0))?;
        let (parameters, energy) = (
            integrator.system.setting.parameters[..self.model().0.names.len()].to_vec(),
            Solution::energy_of(&mut integrator.system)?,
        );
        Ok(Stepper {
            model: self.model().clone(),
            integrator,
            ramp: [parameters.clone(), parameters],
            energy,
            kinetic_energy: 0.0,
        })
    }
}

fn explanation(failure: StepFailure, time: f64) -> Error {
    let (kind, cause) = match failure {
        StepFailure::Input(error) if time == 0.0 => return error,
        StepFailure::Input(error) if error.kind() == ErrorKind::BadInput => (ErrorKind::BadInput, error.to_string()),
        StepFailure::Input(error) => (error.kind(), error.to_string()),
        StepFailure::Singular => (ErrorKind::TendonCollapse, "a tendon collapses, or an energy meets its singularity".to_owned()),
        StepFailure::Undefined => (ErrorKind::NoEquilibrium, "the energy or a load is not finite just beyond it".to_owned()),
        StepFailure::TooFine | StepFailure::Inaccurate { .. } => (
            ErrorKind::ToleranceNotMet,
            "the mesh has reached its limit, as it does in the waves of a sudden pull or a blow. Give the rod some `damping`, or a larger tolerance".to_owned(),
        ),
        StepFailure::Unstable => (
            ErrorKind::NoEquilibrium,
            "a part that has no mass snaps, which would take no time. Give it `damping`, or a mass and a `rotary_inertia`".to_owned(),
        ),
        StepFailure::Conflict | StepFailure::OutOfReach => (ErrorKind::NoEquilibrium, "the supports, the pulls and the obstacles cannot all be met".to_owned()),
        _ => (
            ErrorKind::NoEquilibrium,
            "no step succeeds, however short. A pull, a support or a part without mass may have to jump there: drive it \
             gradually, or give the rod some `damping`".to_owned(),
        ),
    };
    Error::new(kind, format!("the motion stops at t = {}: {cause}", brief(time)))
}

impl Stepper {
    /// The tolerance unless another is asked for.
    pub const DEFAULT_TOLERANCE: f64 = crate::thresholds::motion::DEFAULT_TOLERANCE;

    pub(super) fn system(&self) -> &System {
        &self.integrator.system
    }

    /// The place of a parameter that may change in time.
    pub(super) fn drivable(&self, name: &str) -> Result<usize> {
        let words = "is part of the geometry, which cannot be driven: it changes a length, a place on a rod, or a rod's section, mass or unloaded shape";
        let place = self.model.parameter_index(name)?;
        if self.system().setting.model.geometry.contains(&place) {
            Err(Error::bad_input(format!("the parameter `{name}` {words}")))
        } else {
            Ok(place)
        }
    }

    /// Has a parameter go to a value during the next [`advance`](Self::advance), at a constant rate.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        if !value.is_finite() {
            return Err(Error::bad_input(format!("the parameter `{name}` must be finite, but is {value}")));
        }
        let place = self.drivable(name)?;
        self.ramp[1][place] = value;
        Ok(())
    }

    /// Has it take that value at once, as the next [`advance`](Self::advance) begins. That costs some short steps.
    pub fn jump(&mut self, name: &str, value: f64) -> Result<()> {
        self.set(name, value)?;
        let place = self.drivable(name)?;
        if std::mem::replace(&mut self.ramp[0][place], value) != value {
            self.integrator.restart();
        }
        Ok(())
    }

    /// Moves on by a time. After a failure, the stepper is where its last step has ended, and its parameters stay there.
    pub fn advance(&mut self, duration: f64) -> Result<()> {
        let (start, end) = (self.time(), self.time() + duration);
        if !(end > start && end.is_finite()) {
            return Err(Error::bad_input(format!("a step must be a positive time, but is {duration}")));
        }
        let [from, to] = std::mem::take(&mut self.ramp);
        let write = &mut |time: f64, parameters: &mut [f64]| {
            let left = (end - time) / (end - start);
            parameters
                .iter_mut()
                .zip(from.iter().zip(&to))
                .for_each(|(own, (from, to))| *own = to - left * (to - from));
        };
        // What a ramp does through a formula or an obstacle may fall between the stages of a long step.
        let is_plain =
            (0..from.len()).all(|own| from[own] == to[own] || self.system().setting.model.acts_linearly(own));
        let longest =
            if is_plain { f64::INFINITY } else { (LONGEST_DRIVEN * duration).max(BRIEF[1] * self.integrator.scale) };
        let moved = self.follow(end, &mut Drive { write, curved: &[], longest });
        let reached = if moved.is_ok() { to } else { self.parameters().to_vec() };
        self.ramp = [reached.clone(), reached];
        moved
    }

    /// Moves on to a time, under a drive that is smooth until then.
    pub(super) fn follow(&mut self, until: f64, drive: &mut Drive) -> Result<()> {
        let moved = self.integrator.advance(until, drive).map_err(|failure| explanation(failure, self.time()));
        self.kinetic_energy = self.integrator.kinetic_energy();
        let energy = Solution::energy_of(&mut self.integrator.system).map(|energy| self.energy = energy);
        moved.and(energy)
    }

    /// The model that moves.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The time that it has come to.
    pub fn time(&self) -> f64 {
        self.integrator.time
    }

    /// The present values of the parameters, in the order of [`Model::parameters`].
    pub fn parameters(&self) -> &[f64] {
        &self.system().setting.parameters[..self.model.0.names.len()]
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> usize {
        self.integrator.steps
    }

    /// The number of elements of its present mesh.
    pub fn elements(&self) -> usize {
        self.system().curve.elements.len()
    }

    /// Elastic plus potential energy, as in a [`Solution`]. `None` if a load has no energy.
    pub fn energy(&self) -> Option<f64> {
        self.energy
    }

    /// That of all rods, masses and bodies.
    pub fn kinetic_energy(&self) -> f64 {
        self.kinetic_energy
    }

    /// The pose of a rod's tip, or of the part that an assembly has as its tip.
    pub fn tip(&self) -> Pose {
        let System { setting, curve, .. } = self.system();
        let part = setting.model.tip.part;
        pose(setting, setting.length_of(part), curve.end_of(setting, part)).unwrap_or(Pose {
            position: [0.0; 3],
            quaternion: [0.0; 4],
            rotation: [[0.0; 3]; 3],
        })
    }

    /// The pose of that rod at an arc length. `None` off the rod.
    pub fn pose_at(&self, s: f64) -> Option<Pose> {
        let (setting, part) = (&self.system().setting, self.model.0.tip.part);
        (0.0..=setting.length_of(part))
            .contains(&s)
            .then(|| pose(setting, s, &configuration(self.system(), part, s)))?
    }

    /// The state of the tip, as the numbers that [`Model::tip_names`] names.
    pub fn tip_entries(&self) -> Result<Vec<f64>> {
        crate::result::entries_at(self.system(), 1.0)
    }

    /// The tendons, in the problem's order.
    pub fn tendons(&self) -> Vec<TendonState> {
        robot::tendons(self.system())
    }

    /// The position of each marker.
    pub fn markers(&self) -> BTreeMap<String, [f64; 3]> {
        robot::markers(self.system(), |_| true)
    }

    /// What each sensor reads.
    pub fn sensors(&self) -> Result<BTreeMap<String, crate::Entries>> {
        crate::result::sensors::all(self.system())
    }

    /// The points and the stretches that press. `None` in a problem without contact.
    pub fn contacts(&self) -> Option<Vec<ContactState>> {
        contact::contacts(self.system())
    }

    /// What there is to see, as in a [`Solution`].
    pub fn scene(&self, count: usize) -> Result<Scene> {
        Scene::of(self.system(), count)
    }
}

impl std::fmt::Debug for Stepper {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stepper").field("time", &self.time()).field("tip", &self.tip()).finish_non_exhaustive()
    }
}
