//! A motion in time: a path whose steps are implicit, and whose lengths and mesh follow from the tolerance.
//!
//! The method acts on the [coordinates](crate::terms::resistance) `X`, their velocities `V` and their accelerations `A`. A stage solves
//! `X = X̂ + γh V` and `V = V̂ + γh A`, where the hats are sums over the stages before it.

use super::drive::Drive;
use super::moving::Moving;
use super::stage::Stage;
use super::stops::Stops;
use super::tableau::{EULER, FOURTH_ORDER, MAX_STAGES, Tableau};
use crate::coupling::Hold;
use crate::discrete::accuracy::Goal;
use crate::discrete::coordinates::{Coordinates, Past, Resisted};
use crate::discrete::hessian::Motion;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::null_space::NullSpace;
use crate::equilibrium::retraction::Retraction;
use crate::failure::{Step, StepFailure};
use crate::numerics::small::larger;

use crate::system::System;
use crate::thresholds::linear::EXACT_REDUCTION;
use crate::thresholds::motion::*;
use crate::thresholds::newton::EXACT;

/// Guesses the unknowns of a stage, by a parabola through the start of its step and the last two stages.
#[derive(Default)]
struct Predictor {
    /// The secant from that start to the last stage, the time of that stage, and the rate of the secant.
    secant: Nodal,
    time: f64,
    bend: Nodal,
    work: Nodal,
}

impl Predictor {
    fn forget(&mut self) {
        self.secant.clear();
        self.bend.clear();
    }

    fn predict(&mut self, system: &mut System, time: f64) {
        let (space, slope) = (system.space(), self.work.renew(&system.curve.elements));
        slope.clone_from(self.secant.on(space));
        space.add(slope, time - self.time, self.bend.on(space));
        system.predict(time, &mut self.work);
    }

    fn learn(&mut self, system: &System, massless: &NullSpace, time: f64, is_smooth: bool) {
        std::mem::swap(&mut self.secant, &mut self.bend);
        system.change_since_commit(time.recip(), &mut self.secant);
        // No solve corrects a guess along these modes, so its round-off would grow from step to step.
        massless.leave_out(system.space(), self.secant.on(system.space()));
        let (space, rate) = (system.space(), (time - std::mem::replace(&mut self.time, time)).recip());
        if is_smooth && rate.is_finite() {
            space.axpby(-rate, self.bend.on(space), rate, self.secant.on(space))
        } else {
            self.bend.clear()
        }
    }
}

/// The room for an estimate of a step's error.
#[derive(Default)]
struct Estimator {
    /// In the coordinates, and the same with that of their velocities.
    errors: [Coordinates; 2],
    resisted: Resisted,
    load: Unknowns,
    response: Unknowns,
    change: Nodal,
    motion: Motion,
    /// That of a radian of bending.
    mass: f64,
}

pub struct Integrator {
    pub system: System,
    corrector: Corrector,
    pub time: f64,
    /// The last part of that, which the state has yet to follow: too short for a step of its own.
    owed: f64,

    /// How many steps have been taken.
    pub steps: usize,
    stride: f64,
    /// About the time that its slowest vibration takes to turn a radian.
    pub scale: f64,
    /// How many more steps are of the first order, after a jump or an impact.
    restarts: usize,
    /// The longest that those may be.
    restarting: f64,
    stops: Stops,
    /// The largest recent error, over the step to its power.
    worst: f64,
    position: Coordinates,
    /// Of each stage. The first are those at the present time.
    velocities: [Coordinates; MAX_STAGES],
    accelerations: [Coordinates; MAX_STAGES],
    /// At the present time, and at a stage.
    parameters: Vec<f64>,
    driven: Vec<f64>,
    stage: Stage,
    predictor: Predictor,
    estimator: Estimator,
    /// Whether each element could have been spared in all of the last steps, and how many those are.
    spare: Vec<bool>,
    watched: usize,
}

impl Integrator {
    pub fn at_rest(moving: Moving) -> Step<Self> {
        let (scale, mass) = moving.typical_mode().map(|(frequency, mass)| (frequency.recip(), mass))?;
        let Moving { mut system, mut corrector, .. } = moving;
        corrector.polish(&mut system, Seek::Any)?;
        system.set_in_motion();
        system.commit();
        let mut parameters = system.setting.parameters.clone();
        system.setting.model.remember_pulls(&system.setting.uniform, &mut parameters);
        let mut integrator = Self {
            stops: Stops::new(system.stops()),
            parameters,
            driven: Vec::new(),
            system,
            corrector,
            time: 0.0,
            owed: 0.0,

            steps: 0,
            stride: FIRST_STEP * scale,
            scale,
            restarts: 0,
            restarting: f64::INFINITY,
            worst: 0.0,
            position: Coordinates::default(),
            velocities: Default::default(),
            accelerations: Default::default(),
            stage: Stage::default(),
            predictor: Predictor::default(),
            estimator: Estimator { mass, ..Estimator::default() },
            spare: Vec::new(),
            watched: 0,
        };
        let Self { system: System { setting, curve, .. }, position, velocities, accelerations, .. } = &mut integrator;
        position.read(setting, curve);
        [velocities, accelerations].into_iter().for_each(|own| own[0].zero(setting, &curve.elements));
        Ok(integrator)
    }

    pub fn kinetic_energy(&mut self) -> f64 {
        self.velocities[0].move_to(&self.system.setting, &self.system.curve.elements);
        self.velocities[0].kinetic_energy(&self.system.setting, &self.system.curve)
    }

    /// About the time in which it moves by a radian: as it vibrates, or at its present speed.
    fn radian(&mut self) -> f64 {
        let System { setting, curve, .. } = &self.system;
        let velocity = &mut self.estimator.errors[0];
        velocity.copy_from(&self.velocities[0]);
        velocity.move_to(setting, &curve.elements);
        self.scale.min((0.5 * self.estimator.mass / velocity.kinetic_energy(setting, curve)).abs().sqrt())
    }

    /// Has the next steps do without the acceleration, since something is about to jump.
    ///
    /// They damp any motion by the square of their length, also one on a circle, where no estimate sees it. A controller may ask for
    /// thousands.
    pub fn restart(&mut self) {
        self.restarting = self.radian() * (SHARES[0] * self.system.tolerance).sqrt().max(BRIEFEST);
        self.restarts = RESTARTS;
        self.stride = self.stride.min(FIRST_STEP * self.scale);
        self.predictor.forget();
    }

    /// Moves on to a later time, under parameters that are smooth until then. After a failure it is at the end of its last step.
    pub fn advance(&mut self, until: f64, drive: &mut Drive) -> Step {
        if until - self.time + self.owed < INSTANT * self.scale {
            self.skip(until, drive);
        }
        if self.restarting.is_finite() {
            // They also take a drive at their ends alone, and one may be brief.
            let brief = drive.pace([self.time, until], &self.parameters) * (SHARES[0] * self.system.tolerance).sqrt();
            self.restarting = self.restarting.min(brief.max(BRIEFEST * self.scale));
        }
        let (mut outcome, mut rejections) = (Ok(()), 0);

        while self.time < until && outcome.is_ok() {
            let left = until - self.time;
            let longest = drive.longest.min(self.stops.ceiling).min(self.restarting);
            let count = (left / self.stride.min(longest) - ON_TIME).ceil().max(1.0);
            let end = if count == 1.0 { until } else { self.time + left / count };

            outcome = match self.step(end, drive) {
                Ok(()) => {
                    rejections = 0;
                    Ok(())
                }
                Err(failure) => {
                    rejections += 1;
                    self.recover(failure, end - self.time, rejections)
                }
            };
        }
        if outcome.is_err() {
            // So that it can be read where it is. The failure that matters has been met already.
            let interrupt = self.system.interrupt.take();
            let _ = self.go_back();
            self.system.interrupt = interrupt;
        }
        self.system.setting.resisting = [0.0; 2];
        outcome
    }

    /// Leaves an instant to the next step. What a drive does in it is a jump.
    fn skip(&mut self, until: f64, drive: &mut Drive) {
        self.driven.clone_from(&self.parameters);
        (drive.write)(until, &mut self.driven);
        if self.driven.iter().zip(&self.parameters).any(|(new, old)| (new - old).abs() > JUMP * old.abs()) {
            self.restart();
        }
        (self.owed, self.time) = (self.owed + (until - self.time), until);
    }

    fn go_back(&mut self) -> Step {
        self.system.move_parameters(&self.parameters)?;
        self.system.roll_back();
        self.take_mesh()
    }

    fn recover(&mut self, failure: StepFailure, step: f64, rejections: usize) -> Step {
        self.system.forget_configuration();
        self.predictor.bend.clear();
        self.predictor.time = 0.0;
        self.stage.forget_factors();
        self.stride =
            step * if let StepFailure::TooFar { shrink } = failure { shrink.max(SHRINK[0]) } else { SHRINK[1] };
        let is_hopeless = rejections > MAX_REJECTIONS || self.stride < SHORTEST * self.scale.max(self.time);
        if failure.is_final() || is_hopeless { Err(failure) } else { Ok(()) }
    }

    /// Tries a step. One that is only to be tried again, in another way, fails as too far by a factor of 1.
    fn step(&mut self, end: f64, drive: &mut Drive) -> Step {
        let (tableau, step) = (if self.restarts > 0 { &EULER } else { &FOURTH_ORDER }, end - self.time + self.owed);
        let allowed = self.system.tolerance * SHARES[usize::from(self.restarts > 0)];
        let mut has_corner = false;
        for stage in 0..tableau.rows.len() {
            self.solve_stage(tableau, stage, step, drive)?;
            has_corner |= self.restarts == 0 && self.system.has_switched();
            if self.stops.is_abrupt(self.system.stops()) {
                self.meet_jump(step, tableau.node(stage))?;
            }
        }
        let imposed = self.system.imposed();
        if imposed > 1.0 && self.restarts == 0 {
            return Err(StepFailure::TooFar { shrink: CAUTION / imposed });
        }
        let missed = drive.missed(tableau, self.time, end - self.time, &mut self.driven) / self.system.tolerance;
        let of_drive = missed * step / (step + BRIEF[usize::from(self.restarts > 0)] * self.scale);
        let turn = self.turn();
        let of_turn = (turn / self.longest_turn()).powi(tableau.power);
        let of_turn = if self.restarts > 0 { 0.0 } else { of_turn };
        // Across a corner of the force the order is low, and what a short step gets wrong is a velocity, which acts long after it.
        let horizon = (tableau.gamma * step).max(CORNER_HORIZON * self.scale * f64::from(has_corner));
        let error = larger(self.estimate(tableau, step, horizon) / allowed, of_drive.max(of_turn));
        let shrink = CAUTION * error.powf(-1.0 / f64::from(tableau.power));
        if error > 1.0 || error.is_nan() {
            return Err(StepFailure::TooFar { shrink });
        }
        self.system.stay_before_obstacles()?;
        self.system.keep_clear()?;
        if self.refine()? {
            return Err(StepFailure::TooFar { shrink: 1.0 });
        }
        self.choose_stride(tableau, step, error);
        self.stage.age_by(turn * f64::from(self.system.has_reactions()));
        let (smooth, usual) = (Some(step).filter(|_| self.restarts == 0), self.stride.min(drive.longest));
        self.stops.commit(self.system.stops(), smooth, usual, self.system.tolerance);
        self.commit(tableau, end)
    }

    /// The stops have changed within this share of a step. Fails until that is brief, and of the first order: it errs by its own length.
    fn meet_jump(&mut self, step: f64, share: f64) -> Step {
        let brief = self.radian() * (LOCATED * self.system.tolerance).max(BRIEFEST);
        if step > brief {
            return Err(StepFailure::TooFar { shrink: (SHORT_OF_JUMP * share).max(CAUTION * brief / step) });
        }
        // They then lengthen again, to move by more than a gap that counts as closed.
        self.restarting = f64::INFINITY;
        let was_smooth = std::mem::replace(&mut self.restarts, RESTARTS + 1) == 0;
        if was_smooth { Err(StepFailure::TooFar { shrink: 1.0 }) } else { Ok(()) }
    }

    fn solve_stage(&mut self, tableau: &Tableau, stage: usize, step: f64, drive: &mut Drive) -> Step {
        let tolerance = self.newton_tolerance(step);
        let (system, time, share) = (&mut self.system, tableau.node(stage) * step, tableau.gamma * step);
        let mut past = system.past.take().unwrap_or_default();
        self.driven.clone_from(&self.parameters);
        (drive.write)(self.time + tableau.node(stage) * (step - self.owed), &mut self.driven);
        if self.driven != system.setting.parameters {
            system.move_parameters(&self.driven)?;
        }
        self.predictor.predict(system, time);
        let Past { position, velocity, step: weight } = &mut *past;
        position.copy_from(&self.position);
        velocity.copy_from(&self.velocities[0]);
        for (j, &own) in tableau.rows[stage].iter().enumerate().filter(|(_, own)| **own != 0.0) {
            position.axpby(&system.setting, 1.0, own * step, &self.velocities[j]);
            velocity.axpby(&system.setting, 1.0, own * step, &self.accelerations[j]);
        }
        *weight = share;
        self.velocities[stage + 1].copy_from(velocity);
        (system.past, system.setting.resisting) = (Some(past), [share.recip(), share.powi(-2)]);
        system.recall_past();

        self.stage.solve(system, &mut self.corrector.linear, tolerance)?;
        let is_smooth = self.restarts == 0 && system.contact().is_none();
        self.predictor.learn(system, &self.corrector.linear.null_space, time, is_smooth);

        // The stage may have moved the knots. What is brought back to those of the step is small, and so then is the error of that.
        let (System { setting, curve, past, .. }, acceleration) = (&*system, &mut self.accelerations[stage + 1]);
        acceleration.read(setting, curve);
        if let Some(Past { position, velocity, .. }) = past.as_deref() {
            acceleration.axpby(setting, 1.0, -1.0, position);
            acceleration.axpby(setting, share.powi(-2), -share.recip(), velocity);
        }
        acceleration.move_to(setting, self.position.elements());
        self.velocities[stage + 1].axpby(setting, 1.0, share, acceleration);
        Ok(())
    }

    /// How far the step's error moves any section, over the length. It is taken as a load on the last stage, and not as a
    /// displacement: so it leaves out what the supports forbid, and what has no mass.
    /// An error of the velocity counts for the `horizon`.
    fn estimate(&mut self, tableau: &Tableau, step: f64, horizon: f64) -> f64 {
        let (system, Estimator { errors: [of_position, of_both], resisted, load, response, motion, mass, .. }) =
            (&self.system, &mut self.estimator);
        let System { setting, curve, .. } = system;
        // Scaled up, so that the round-off of the coordinates does not drown it.
        let scale = step / system.tolerance;
        [&mut *of_position, of_both].into_iter().for_each(|own| own.zero(setting, self.position.elements()));
        for (j, weight) in tableau.errors().enumerate() {
            of_position.axpby(setting, 1.0, scale * weight, &self.velocities[j]);
            of_both.axpby(setting, 1.0, scale * weight * horizon, &self.accelerations[j]);
        }
        of_both.axpby(setting, 1.0, 1.0, of_position);
        [&mut *of_position, of_both].into_iter().for_each(|own| own.move_to(setting, &curve.elements));
        resisted.find(setting, curve, [(setting.resisting[0], of_position), (setting.resisting[1], of_both)], load);
        self.corrector.linear.solve(system, load, EXACT_REDUCTION, response);
        of_position.vary(setting, curve, response, motion);
        // A turn counts by its inertia. In full, it would call for the fast waves of twist in a thin rod, which move nothing.
        let by_inertia = MOVE_PER_TURN * (2.0 * of_position.kinetic_energy(setting, curve) / *mass).abs().sqrt();
        let positions =
            motion.zeta.cells().chunks_exact(setting.model.jet.n).flat_map(|own| &own[..3]).flat_map(|own| own.0);
        system.tolerance
            * positions
                .map(|own| own.abs() / setting.length)
                .fold(by_inertia, |most, own| if own > most { own } else { most })
    }

    fn longest_turn(&self) -> f64 {
        LONGEST_TURN * self.system.tolerance.cbrt()
    }

    /// What a stage leaves undone passes for a velocity. A vibration soon turns that round, but a part that is free to move keeps it.
    fn newton_tolerance(&self, step: f64) -> f64 {
        let brevity = (step / (FIRST_STEP * self.scale)).min(1.0);
        let kept = if self.system.has_reactions() { (self.longest_turn() / USUAL_PHASE).powi(2) } else { 1.0 };
        NEWTON_SHARE * SHARES[0] * self.system.tolerance * brevity.min(kept)
    }

    /// How far the step has turned any section.
    fn turn(&mut self) -> f64 {
        let (system, change) = (&self.system, &mut self.estimator.change);
        system.change_since_commit(1.0, change);
        let change = change.on(system.space());
        change.base.chunks_mut(system.setting.model.jet.n).for_each(|own| own[..3].fill(0.0));
        system.space().size(change)
    }

    /// The error of a vibration passes through zero, so the worst of the last steps counts. The stride stays, and the factors with
    /// it, unless there is something to gain.
    fn choose_stride(&mut self, tableau: &Tableau, step: f64, error: f64) {
        let recent = if self.restarts > 0 { 0.0 } else { MEMORY * self.worst };
        let worst = recent.max(error / step.powi(tableau.power));
        let wanted = (CAUTION * worst.powf(-1.0 / f64::from(tableau.power))).min(self.stride.max(GROWTH * step));
        if !(1.0..WORTH_GROWING).contains(&(wanted / self.stride)) {
            self.stride = wanted;
        }
        // Euler's velocity lags on a curved stop. A step that is about as short would take that for a force, and let go.
        if self.restarts == 1 && self.system.stops().count > 0 {
            self.stride = self.stride.max(RESUMED * step);
        }
        self.worst = if self.restarts > 0 { 0.0 } else { worst };
    }

    /// If the mesh does not resolve the end of the step, goes back to its start on a finer one. Returns whether it had to.
    fn refine(&mut self) -> Step<bool> {
        let (system, Corrector { newton, plan, .. }) = (&mut self.system, &mut self.corrector);
        let target = MESH_SHARE * system.tolerance;
        newton.accuracy.estimate(&system.setting, &system.curve, Goal::Shape);
        newton.accuracy.plan(target, plan);
        system.plan_couplings(system.tolerance, false, plan);
        if !system.split(plan)? {
            if self.spare.len() != system.curve.elements.len() {
                (self.spare, self.watched) = (vec![true; system.curve.elements.len()], 0);
            }
            self.spare.iter_mut().enumerate().for_each(|(e, own)| *own &= newton.accuracy.can_spare(e, target));
            return Ok(false);
        }
        system.keep_sharp();
        self.go_back().map(|()| true)
    }

    fn commit(&mut self, tableau: &Tableau, end: f64) -> Step {
        let last = tableau.rows.len();
        [&mut self.velocities, &mut self.accelerations].into_iter().for_each(|own| own.swap(0, last));
        self.predictor.time = self.time - end - std::mem::take(&mut self.owed);
        (self.time, self.steps, self.restarts) = (end, self.steps + 1, self.restarts.saturating_sub(1));
        self.restarting = if self.restarts == 0 { f64::INFINITY } else { self.restarting };
        self.parameters.clone_from(&self.system.setting.parameters);
        self.system.setting.model.remember_pulls(&self.system.setting.uniform, &mut self.parameters);
        self.system.commit_step();
        self.watched += 1;
        let (count, is_due) = (self.system.curve.elements.len(), self.watched >= WATCHED);
        let can_spare = |e: usize| is_due && self.spare[e];
        if self.system.contact().is_some() {
            self.system.drop_knots(can_spare);
        } else if (0..count).all(can_spare) {
            self.system.regrade(HALVED);
        } else if is_due {
            self.system.coarsen(can_spare);
        }
        if is_due {
            self.spare.clear();
        }
        if is_due || self.system.curve.elements.len() != count {
            return self.take_mesh();
        }
        self.read();
        Ok(())
    }

    /// Takes the coordinates afresh from the strain on the present mesh, which they would else miss by the error of the last.
    fn take_mesh(&mut self) -> Step {
        self.system.evaluate(EXACT)?;
        // A new mesh has other touches. One that inherits a force must not draw the rod to itself.
        if self.system.status.overlap > 0.0 && self.system.release_open_touches() {
            self.system.set_out();
            self.system.evaluate(EXACT)?;
        }
        let overlap = self.system.status.overlap;
        if overlap > 0.0 {
            // A step would take the overlap that a new mesh finds for a velocity, and the shorter it is, the more energy it would add.
            self.system.hold(Hold::Inequalities);
            let cleared = Retraction::default().retract(&mut self.system, &mut self.corrector.linear.direct);
            self.system.hold(Hold::Exactly);
            self.stage.forget_factors();
            // Among many touches it may stall, and the step clears what is left.
            match cleared {
                Err(StepFailure::OutOfReach) if self.system.status.overlap > overlap => self.system.roll_back(),
                Err(StepFailure::OutOfReach) | Ok(_) => {}
                Err(failure) => return Err(failure),
            }
            self.system.evaluate(EXACT)?;
        }
        self.system.set_out();
        self.read();
        Ok(())
    }

    fn read(&mut self) {
        let System { setting, curve, .. } = &self.system;
        self.position.read(setting, curve);
        [&mut self.velocities, &mut self.accelerations]
            .into_iter()
            .for_each(|own| own[0].move_to(setting, &curve.elements));
    }
}
