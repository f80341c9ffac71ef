//! What the algorithms act on: a curve, which may have several parts, and its couplings, at some parameters and under some share of the load.
//!
//! It can be evaluated, applied as an operator, moved and remeshed. Its unknowns are all that an algorithm sees of it.

mod budget;
mod contact;
mod guess;
mod history;
mod laying;
mod multipliers;
mod operator;
mod remesh;
mod steps;

#[cfg(test)]
mod tests;

pub use budget::{Budget, Excess};
pub use guess::Guess;
pub use history::History;

use crate::coupling::channels::Channels;
use crate::coupling::{Context, Couplings, Evaluation, Status};
use crate::discrete::accuracy::Goal;
use crate::discrete::clearance::{Clearance, Clearances};
use crate::discrete::coordinates::Past;
use crate::discrete::curve::{Advanced, Curve};
use crate::discrete::linearisation::Linearisation;
use crate::discrete::mesh;
use crate::discrete::nodal::State;
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::discrete::unloaded::Unloaded;
use crate::error::{Error, ErrorKind, Result};
use crate::failure::{Step, StepFailure};
use crate::kinematics::Measure;
use crate::kinematics::spatial::{ANGLE, orientation, turn_between};
use crate::linear::Operator;
use crate::numerics::table::Table;
use crate::thresholds::corrector::UNBALANCED;
use crate::thresholds::{self, clearance::*, mesh::RESHAPED_COARSENESS};
use remesh::Remeshing;
use std::sync::Arc;
use steps::Lookout;

/// Says whether the work must stop.
pub type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

pub fn check_tolerance(tolerance: f64) -> Result<()> {
    let [least, most] = thresholds::TOLERANCES;
    let refusal = || Error::bad_input(format!("the tolerance must be from {least:e} to {most}, but is {tolerance:e}"));
    (least..=most).contains(&tolerance).then_some(()).ok_or_else(refusal)
}

pub struct System {
    pub setting: Setting,
    pub tolerance: f64,
    pub goal: Goal,
    pub interrupt: Option<Interrupt>,
    pub unloaded: Unloaded,
    pub curve: Curve,
    pub linearisation: Linearisation,
    pub couplings: Couplings,
    pub channels: Channels,
    pub status: Status,
    /// Whether every load has an energy.
    pub is_conservative: bool,
    pub history: History,
    pub budget: Budget,
    /// If it is in motion.
    pub past: Option<Box<Past>>,
    lookout: Lookout,
    /// Where the load path takes a filament's held tip from. While this is empty, that tip is free, and no tie holds.
    rest: Vec<f64>,
    /// The usual weight of each pointwise constraint's square.
    weights: Vec<f64>,
    /// Whether penalties stand in for the equations.
    is_penalised: bool,
    held: Table<f64>,
    /// Those of an assembly, before its parameters last moved.
    stated_bases: Vec<f64>,
    remeshing: Remeshing,
}

impl System {
    pub fn new(setting: Setting) -> Self {
        Self {
            couplings: Couplings::of(&setting.model),
            setting,
            tolerance: thresholds::DEFAULT_TOLERANCE,
            goal: Goal::default(),
            interrupt: None,
            unloaded: Unloaded::default(),
            curve: Curve::default(),
            linearisation: Linearisation::default(),
            channels: Channels::default(),
            status: Status::default(),
            is_conservative: true,
            history: History::default(),
            budget: Budget::default(),
            past: None,
            lookout: Lookout::default(),
            rest: Vec::new(),
            weights: Vec::new(),
            is_penalised: false,
            held: Table::default(),
            stated_bases: Vec::new(),
            remeshing: Remeshing::default(),
        }
    }

    #[inline]
    pub fn space(&self) -> Space<'_> {
        self.curve.space(&self.setting)
    }

    fn context(&self) -> Context<'_> {
        Context { hessian: self.hessian(), channels: &self.channels }
    }

    /// Whether the metric, with any lengths held, is a positive definite likeness of the operator.
    pub fn is_like_its_metric(&self) -> bool {
        let model = &*self.setting.model;
        let is_free = !model.has_supports() && model.multipliers.is_empty() && model.contact.is_none();
        self.linearisation.is_convex && is_free
    }

    /// Whether the operator can jump: at a kink of the energy, or where an inequality changes its state.
    pub fn has_corners(&self) -> bool {
        self.has_kinks() || self.couplings.pulls.is_some()
    }

    /// Whether it can jump at places that move along the rod, and so again and again on a path.
    pub fn has_kinks(&self) -> bool {
        !self.setting.model.is_smooth || self.couplings.contact.is_some()
    }

    /// Whether the operator changes only as fast as the shape and the momentum do.
    pub fn has_steady_operator(&self) -> bool {
        let model = &*self.setting.model;
        !self.has_kinks() && model.multipliers.is_empty() && !model.is_driven
    }

    /// Whether the base can move or the tip is held. Reactions then magnify every error.
    pub fn has_reactions(&self) -> bool {
        self.setting.model.has_supports()
    }

    /// The same, or whether anything that it touches may hold it.
    pub fn may_be_held(&self) -> bool {
        self.has_reactions() || self.couplings.contact.is_some()
    }

    /// What heavy loads may leave in a residual, in an eigenvalue, and in a strain that their tension does not stiffen.
    pub fn round_off(&self) -> f64 {
        f64::EPSILON * self.limpness()
    }

    /// By about how much the forces that supports hold outweigh the stiffness.
    pub fn limpness(&self) -> f64 {
        if self.has_reactions() { self.linearisation.load / self.linearisation.unit } else { 0.0 }
    }

    pub fn is_limp(&self) -> bool {
        self.limpness() > thresholds::supports::LIMP
    }

    /// Fails if the user has asked for the work to stop.
    pub fn may_go_on(&self) -> Result<()> {
        match &self.interrupt {
            Some(must_stop) if must_stop() => Err(Error::new(ErrorKind::Interrupted, "the work was interrupted")),
            _ => Ok(()),
        }
    }

    /// Integrates the strain to within `accuracy`, and linearises. Returns the size of the residual.
    pub fn evaluate(&mut self, accuracy: f64) -> Step<f64> {
        self.spend()?;
        self.setting.motors().for_each(|(entry, angle)| self.curve.base[entry] = angle);
        if self.couplings.contact.is_some() {
            self.advance_in_contact(accuracy)?
        } else {
            self.advance(accuracy)?
        }
        if self.couplings.is_empty() {
            self.linearisation.evaluate(&self.setting, &self.curve, &[])?;
        } else {
            self.evaluate_coupled()?;
        }
        let residual = self.space().size(&self.linearisation.correction) + self.status.violation;

        if self.balances_moments() {
            self.linearisation.balance_moments(&self.setting, &self.curve);
        }
        if residual.is_finite() { Ok(residual) } else { Err(StepFailure::Undefined) }
    }

    /// A load that a wall is about to take is as large and as harmless as that of a limp cable.
    #[inline]
    fn balances_moments(&self) -> bool {
        self.is_limp() || self.couplings.contact.is_some()
    }

    /// So is the inertia of a guess. This keeps it out of the operator, at a state that has been evaluated.
    pub fn balance_inertia(&mut self) {
        if !self.balances_moments() {
            self.linearisation.balance_moments(&self.setting, &self.curve);
        }
    }

    #[inline]
    fn advance(&mut self, accuracy: f64) -> Step {
        loop {
            match self.curve.advance(&self.setting, accuracy, &mut self.remeshing.plan) {
                Advanced::Done => return Ok(()),
                Advanced::MustSplit => self.split_as_planned()?,
                Advanced::Undefined => return Err(StepFailure::Undefined),
            }
        }
    }

    fn evaluate_coupled(&mut self) -> Step {
        let Self { setting, curve, channels, couplings, linearisation, held, status, .. } = self;
        held.reset(if setting.model.has_supports() { setting.pieces.len() } else { 0 }, setting.model.jet.n);
        if setting.model.is_driven {
            channels.measure(setting, curve, false);
            couplings.spans.iter_mut().for_each(|spans| spans.measure(setting, curve, channels));
        }
        let on = &mut Evaluation { setting, curve, channels, held };
        let energy: f64 = couplings.iter_mut().map(|coupling| coupling.apply(on)).sum();
        on.channels.write_tensions(on.curve);
        linearisation.evaluate(setting, on.curve, on.held.cells())?;
        linearisation.energy += energy;
        *status = Status::default();
        if !energy.is_finite() {
            return Err(StepFailure::Undefined);
        }
        couplings.iter_mut().try_for_each(|coupling| coupling.equate(on, linearisation, status))
    }

    /// Takes new parameters, and says whether the unloaded shape changed with them.
    fn assign(&mut self, parameters: &[f64]) -> Step<bool> {
        let is_current = std::mem::replace(&mut self.unloaded.is_current, false);
        let reshaped = self.setting.assign(parameters)? || !is_current;
        if reshaped {
            // The curve's coefficients are out of date, so their room can be lent.
            std::mem::swap(&mut self.curve.coefficients, &mut self.unloaded.curve.coefficients);
            let built = self.unloaded.build(&self.setting, self.tolerance, self.goal);
            std::mem::swap(&mut self.curve.coefficients, &mut self.unloaded.curve.coefficients);
            built?;
            self.setting.base.clone_from(&self.unloaded.curve.base);
        }
        self.unloaded.is_current = true;
        Ok(reshaped)
    }

    /// Makes all further changes of the parameters those of a motion in time.
    pub fn set_in_motion(&mut self) {
        self.couplings.contact.iter_mut().for_each(|own| own.rods.is_moving = true);
        self.couplings.spans.iter_mut().for_each(|own| own.is_moving = true);
    }

    /// Gives the terms that resist motion their past.
    #[inline]
    pub fn recall_past(&mut self) {
        self.past.iter_mut().for_each(|past| past.write(&mut self.setting, &mut self.curve));
    }

    fn load_coefficients(&mut self) {
        self.curve.load_coefficients(&self.setting);
        self.recall_past();
        let supports = self.couplings.supports.as_mut();
        let hinged = supports.map_or([false; 2], |supports| supports.torque.find(&self.setting));
        self.is_conservative = !self.setting.model.may_lack_energy || self.curve.is_conservative(&self.setting, hinged);
    }

    /// Places the supports, for the present parameters and load.
    fn aim(&mut self) -> Step {
        let Couplings { joints, spans, contact, .. } = &mut self.couplings;
        contact.iter_mut().try_for_each(|own| own.aim(&self.setting, &self.unloaded.curve))?;
        joints.iter_mut().try_for_each(|own| own.aim(&self.setting, &self.unloaded.curve))?;
        spans.iter_mut().try_for_each(|own| own.aim(&self.setting, &self.unloaded.curve))?;
        let Some(supports) = &mut self.couplings.supports else { return Ok(()) };
        self.couplings
            .ties
            .iter_mut()
            .for_each(|ties| ties.aim(Some(self.setting.load).filter(|_| !self.rest.is_empty())));
        supports.placement.first_twist = if self.setting.model.is_ring() { self.unloaded.curve.twist() } else { 0.0 };
        let rest = if self.setting.model.rod.is_some() { self.unloaded.curve.tip() } else { &self.rest };
        Ok(supports.placement.aim(&self.setting, Some(rest).filter(|rest| !rest.is_empty()))?)
    }

    /// Takes new parameters, no load, and the unloaded shape.
    pub fn unload(&mut self, parameters: &[f64]) -> Step {
        self.assign(parameters)?;
        self.curve.copy_from(&self.unloaded.curve);
        if self.unloaded.outset.len() < self.curve.elements.len() {
            self.curve.elements.clone_from(&self.unloaded.outset);
            self.curve.rest(&self.setting);
        }
        self.setting.rescale(&[]);
        self.load_coefficients();
        self.rest.clear();
        self.couplings.supports.iter_mut().for_each(|supports| supports.forget());
        self.couplings.ties.iter_mut().for_each(|ties| ties.forget());
        self.set_load(0.0)
    }

    pub fn set_load(&mut self, share: f64) -> Step {
        self.setting.load = share;
        self.aim()
    }

    /// Takes new parameters, and carries the present state and the history over to them.
    pub fn move_parameters(&mut self, parameters: &[f64]) -> Step {
        if self.couplings.joints.is_some() {
            self.stated_bases.clone_from(&self.setting.base);
        }
        let reshaped = self.assign(parameters)?;
        if reshaped && self.couplings.joints.is_some() {
            self.recount_angles();
        }
        if reshaped && mesh::restretch(&self.setting, &mut self.curve.elements) {
            self.follow_data()?;
        } else if reshaped {
            self.regrade(RESHAPED_COARSENESS);
        } else {
            self.load_coefficients();
        }
        let bases = [&self.history.state.unknowns.parts().1.base, &self.curve.unknowns.base];
        let travels = self.couplings.supports.as_ref().map(|own| bases.map(|moved| own.placement.travel(moved)));
        self.aim()?;
        // Joints bring their bases along by their equations.
        if self.couplings.joints.is_none() && (reshaped || self.has_reactions()) {
            let State { unknowns, base, .. } = &mut self.history.state;
            let committed = (base, unknowns.on(self.curve.space(&self.setting)));
            let states = [committed, (&mut self.curve.base, &mut self.curve.unknowns)];
            match self.couplings.supports.as_ref().zip(travels.as_ref()) {
                Some((supports, travels)) => {
                    for ((base, unknowns), travel) in states.into_iter().zip(travels) {
                        supports.placement.carry_base(&self.setting, travel, base, &mut unknowns.base);
                    }
                }
                None => states.into_iter().for_each(|(base, _)| base.clone_from(&self.setting.base)),
            }
        }
        Ok(())
    }

    /// The angle of a planar part counts from its stated pose. Takes off what the parameters have turned that by.
    fn recount_angles(&mut self) {
        let width = self.setting.model.width;
        for (part, (old, new)) in self.stated_bases.chunks(width).zip(self.setting.base.chunks(width)).enumerate() {
            let turned = turn_between(orientation(old), orientation(new)).dot(&orientation(new).column(1));
            for bases in [&mut self.history.state.base, &mut self.curve.base] {
                bases
                    .get_mut(part * width + ANGLE)
                    .into_iter()
                    .for_each(|angle| *angle += new[ANGLE] - old[ANGLE] - turned);
            }
        }
    }

    /// Goes back to a state that was in equilibrium at these parameters, on its own mesh, and sets out from there.
    pub fn restore(&mut self, state: &State, parameters: &[f64]) -> Step {
        self.assign(parameters)?;
        let (elements, unknowns) = state.unknowns.parts();
        elements.clone_into(&mut self.curve.elements);
        self.curve.unknowns.clone_from(unknowns);
        self.curve.base.clone_from(&state.base);
        self.curve.touches.clone_from(&state.touches);
        mesh::restretch(&self.setting, &mut self.curve.elements);
        self.forget_configuration();
        self.load_coefficients();
        self.rest.clone_from(&self.setting.base);
        self.set_load(1.0)?;
        self.set_out();
        Ok(())
    }

    /// Lets the couplings take in the state that has been evaluated. Returns whether any has changed for that.
    pub fn update_couplings(&mut self) -> Step<bool> {
        let is_changed = self.couplings.iter_mut().fold(false, |any, coupling| coupling.commit() | any);
        if is_changed { self.aim().map(|()| true) } else { Ok(false) }
    }

    /// The change from a state, whatever the way between the two.
    pub fn change_from(&self, state: &mut State, change: &mut Unknowns) {
        let (model, space) = (&*self.setting.model, self.space());
        change.clone_from(&self.curve.unknowns);
        space.add(change, -1.0, state.unknowns.on(space));
        // The unknowns only add up the turns of a base, which do not commute.
        let bases = state.base.chunks(model.width).zip(self.curve.base.chunks(model.width));
        for (motion, (from, to)) in change.base.chunks_mut(model.jet.n).zip(bases).filter(|_| model.rod.is_some()) {
            motion[3..6].copy_from_slice(turn_between(orientation(from), orientation(to)).as_slice());
        }
    }

    /// Measures the entries of a configuration against the largest that they now are.
    pub fn rescale(&mut self) {
        if self.setting.measures.contains(&Measure::Entry) {
            self.setting.rescale(self.curve.knots.cells());
        }
    }

    /// Whether a free base is plainly out of balance. Far enough out, its load is nothing against the unit of its entry.
    pub fn has_run_away(&self) -> bool {
        let Self { setting, linearisation: Linearisation { knots, residual, correction, .. }, .. } = self;
        residual.base.iter().zip(&correction.base).enumerate().take(setting.per_unit.len()).any(
            |(i, (unbalanced, step))| {
                let momenta = knots.cells().iter().skip(i).step_by(setting.per_unit.len());
                let is_far = setting.measures[i] == Measure::Entry && setting.per_unit[i] < 1.0;
                is_far
                    && step.abs() > self.tolerance
                    && unbalanced.abs() > UNBALANCED * momenta.fold(0.0, |most, p| p.abs().max(most))
            },
        )
    }

    pub fn displace(&mut self, factor: f64, change: &Unknowns) {
        self.curve.displace(&self.setting, factor, change);
    }

    /// Makes each strain exactly zero that is nowhere more than so many radians, unless it is held.
    pub fn flush(&mut self, radians: f64) {
        Space { setting: &self.setting, elements: &self.curve.elements }.flush(radians, &mut self.curve.unknowns);
        self.curve.hold_rigid(&self.setting);
    }

    /// The configuration is a guess for the next one, which must be finite.
    pub fn forget_configuration(&mut self) {
        self.curve.forget_configuration(&self.setting);
    }

    /// How near the terms are to their singularities, on the side of the last commit.
    pub fn clearances(&self) -> Clearances<'_> {
        Clearances { hessian: self.hessian(), earlier: &self.history.state.unknowns.parts().1.strain }
    }

    /// Fails if a step has reached a singularity, or has come so much nearer that it may have passed it.
    pub fn keep_clear(&self) -> Step<Option<Clearance>> {
        let (least, floor) =
            (self.clearances().least(), TOUCHING.max(APPROACH * self.history.clearance.unwrap_or(NEAR)));
        if least.is_none_or(|least| least.distance > floor) { Ok(least) } else { Err(StepFailure::Singular) }
    }
}
