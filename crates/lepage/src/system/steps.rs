//! What a step from the last commit has passed on its way.

use super::{Budget, System};
use crate::coupling::contact::passing::Passing;
use crate::coupling::contact::wall::origin;
use crate::discrete::passage::{Passage, may_loop};
use crate::discrete::seating::vector;
use crate::discrete::setting::Setting;
use crate::discrete::sweep::Sweep;
use crate::failure::{Step, StepFailure};
use crate::kinematics::spatial::{POSITION, orientation, position};
use crate::thresholds::path::{LONGEST_ANGLE, LONGEST_TURN};
use crate::thresholds::sweep::*;
use lepage_expr::simd::LANES;
use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The room for looking, and what has been seen since the solve began.
#[derive(Default)]
pub struct Lookout {
    /// A solution looks only when it is asked for its notes, through a shared reference.
    room: Mutex<(Sweep, Passage, Passing)>,
    has_passed_through_itself: bool,
}

impl Lookout {
    fn room(&self) -> MutexGuard<'_, (Sweep, Passage, Passing)> {
        self.room.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Their places, in the coordinates of the rods' configurations.
pub(super) fn poles(setting: &Setting) -> impl Iterator<Item = Vector3<f64>> {
    setting.model.ridges.poles.iter().map(|&own| vector(&setting.uniform, own) - origin(setting, &setting.uniform))
}

impl System {
    pub fn may_have_ridges(&self) -> bool {
        self.setting.model.ridges.exist
    }

    #[inline]
    pub(super) fn seat(&self, base: &[f64]) -> Option<(Vector3<f64>, Matrix3<f64>)> {
        let may_pass = self.setting.model.rod.is_some() && (self.contact().is_some() || self.may_have_ridges());
        may_pass.then(|| (origin(&self.setting, &self.setting.uniform), orientation(base)))
    }

    pub(super) fn exposed(&self) -> f64 {
        (0..self.setting.model.parts.len()).map(|part| self.setting.exposed(part)).sum()
    }

    /// That of the nearest node from a place, over the length.
    fn distance(&self, place: &Vector3<f64>) -> f64 {
        let nodes = (0..self.curve.elements.len())
            .flat_map(|e| (0..LANES).map(move |k| Vector3::from_fn(|i, _| self.curve.nodes[e][POSITION + i].0[k])));
        nodes.fold(f64::INFINITY, |least, own| (own - place).norm_squared().min(least)).sqrt() / self.setting.length
    }

    /// What the problem has imposed since the last commit, over the most that a step may: an angle forgets its whole turns, and a
    /// look at the shapes in between does not see a rod grow through a ridge, or a pole go past it.
    pub fn imposed(&self) -> f64 {
        let angles = self.setting.model.angles.iter().zip(&self.history.angles);
        let turned = angles.fold(0.0, |most, (&slot, then)| (self.setting.uniform[slot] - then).abs().max(most));
        let (ridges, length) = (&self.setting.model.ridges, self.setting.length);
        let grown = if ridges.exist { (self.exposed() - self.history.exposed).abs() / length } else { 0.0 };
        let passing = |(now, then): (Vector3<f64>, &Vector3<f64>)| {
            let moved = (now - then).norm() / length + grown;
            if moved > 0.0 {
                moved / (POLE_SHARE * self.distance(&now).min(self.distance(then))).max(LONGEST_GROWTH)
            } else {
                0.0
            }
        };
        let of_angles = (self.turned() / LONGEST_TURN).max(turned / LONGEST_ANGLE);
        let of_narrow = if ridges.are_narrow { grown / LONGEST_GROWTH } else { 0.0 };
        poles(&self.setting).zip(&self.history.poles).map(passing).fold(of_angles.max(of_narrow), f64::max)
    }

    /// How far the parameters have shifted and turned the base since the last commit.
    fn carried(&self) -> [Vector3<f64>; 2] {
        match self.history.seat.zip(self.seat(&self.history.state.base)) {
            Some((then, now)) if then != now => {
                let turn = Rotation3::from_matrix_unchecked(now.1 * then.1.transpose());
                [now.0 - then.0, UnitQuaternion::from_rotation_matrix(&turn).scaled_axis()]
            }
            _ => [Vector3::zeros(); 2],
        }
    }

    /// Fails if the step to the state that has been evaluated has passed through anything.
    #[inline]
    pub fn stay_before_obstacles(&self) -> Step {
        if let Some(contact) = self.contact() {
            let (sweep, _, passing) = &mut *self.lookout.room();
            let passed = contact.passed(
                (&self.setting, &self.curve),
                (&self.history.state, &self.history.walls, self.carried()[1]),
                (sweep, passing),
            );
            passed.map_or(Ok(()), |shrink| Err(StepFailure::TooFar { shrink }))?;
        }
        self.stay_before_ridges()
    }

    /// The same for the ridges of a steep energy.
    fn stay_before_ridges(&self) -> Step {
        let Self { setting, curve, history, linearisation, lookout, .. } = self;
        if !self.may_have_ridges() {
            return Ok(());
        }
        let (sweep, ..) = &mut *lookout.room();
        let size = sweep.begin(setting, curve, history.state.unknowns.parts().1, setting.length)
            + sweep.carry(setting, self.carried());
        let nearest = |pole: Vector3<f64>| {
            // A rod that is held by its base alone cannot leave the ball about that.
            let from_base = ((pole - position(&curve.base)).norm() - self.carried()[0].norm()) / setting.length - 1.0;
            (self.distance(&pole) - size).max(if setting.model.has_supports() { 0.0 } else { from_base })
        };
        let clear = if setting.model.ridges.are_narrow {
            0.0
        } else {
            poles(setting).map(nearest).fold(f64::INFINITY, f64::min)
        };
        let moves = (size / (POLE_SHARE * clear).max(NARROWEST_RIDGE)).ceil().min(MAX_LOOKS) as usize;
        // The well of a pole is about as wide as that is far.
        if moves < 2 || size < clear {
            return Ok(());
        }
        sweep.curve.load_coefficients(setting);
        let mut energy = |k: f64| {
            let is_defined = sweep.visit(setting, &curve.base, k / moves as f64);
            if is_defined { sweep.steep_energy(setting) } else { f64::NAN }
        };
        let force = size * (linearisation.energy_unit(setting) + linearisation.load);
        let [first, end] = [0.0, moves as f64].map(|k| [k - 1.0, k, k + 1.0].map(&mut energy));
        let (mut last, highest) = ([first[0], first[1]], first[1].max(end[1]) + LOWEST_RIDGE * force);
        // A lower one can still outweigh the stiffness, where it curves down. Its crest may be at an end of the step. A curvature that
        // both ends share hides nothing between them.
        let [from, to] = [first, end].map(|[before, middle, after]| (2.0 * middle - before - after).max(0.0));
        let sharpest = SHARPEST_RIDGE * force * size / (moves * moves) as f64 + from.min(to);
        let is_ridge = |&k: &usize| {
            let ([before, middle], after) = (last, energy(k as f64 + 1.0));
            last = [middle, after];
            middle > highest || 2.0 * middle - before - after > sharpest
        };
        match (0..=moves).find(is_ridge).map(|k| k.clamp(1, moves - 1)) {
            Some(k) => Err(StepFailure::TooFar { shrink: k as f64 / moves as f64 }),
            None => Ok(()),
        }
    }

    /// Makes the present state the last of the history, and notes whether the way to it led through itself.
    pub fn commit_step(&mut self) {
        self.lookout.has_passed_through_itself = self.has_passed_through_itself();
        self.commit();
    }

    /// The same, for a look around that leaves the couplings as they are.
    pub fn set_aside(&mut self) {
        self.lookout.has_passed_through_itself = self.has_passed_through_itself();
        self.set_out();
    }

    /// Whether it, or its last commit, is curved enough to pass through itself, and may.
    fn may_loop(&self) -> bool {
        let is_stopped = self.setting.model.contact.as_ref().is_some_and(|own| own.between_rods);
        !is_stopped
            && may_loop(
                &self.setting,
                &self.curve.elements,
                [&self.curve.unknowns, self.history.state.unknowns.parts().1],
            )
    }

    /// Whether it has passed through itself since the solve began, the last step included.
    pub fn has_passed_through_itself(&self) -> bool {
        let in_last_step = || {
            let (sweep, passage, _) = &mut *self.lookout.room();
            passage.has_passed(&self.setting, &self.curve, self.history.state.unknowns.parts().1, sweep)
        };
        self.lookout.has_passed_through_itself || (self.may_loop() && in_last_step())
    }

    /// The arc length at which its present shape crosses itself.
    pub fn crossing(&self) -> Option<f64> {
        self.may_loop().then(|| self.lookout.room().1.crossing(&self.setting, &self.curve))?
    }

    /// The way to the unloaded shape is the solver's own, and no motion of the rod.
    pub fn forget_passages(&mut self) {
        self.lookout.has_passed_through_itself = false;
    }

    /// Starts a solve.
    pub fn begin(&mut self) {
        self.budget = Budget::open();
        self.setting.lightness = 1.0;
        self.setting.set_feed(1.0);
        self.couplings.contact.iter_mut().for_each(|own| own.overlap = 0.0);
        self.forget_passages();
    }
}
