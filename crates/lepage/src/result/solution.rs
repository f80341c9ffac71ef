//! A view of the equilibrium that a solver holds.

use super::contact::{self, ContactState};
use super::integrals::Integrals;
use super::record::{arc_lengths, entries, pose};
use super::report::{Outset, Report};
use super::sample::{Sample, Sampler, configuration};
use super::{
    Equilibrium, Pose, Reaction, RodSamples, Scene, TendonState, assembly, doubts, jumps, reactions, redundancy, robot,
    sensors, winding,
};
use crate::coupling::ties::Ties;
use crate::equilibrium::corrector::Settled;
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::path::homotopy::Log;
use crate::statement::Role;
use crate::system::System;

/// The equilibrium that a [`Solver`](crate::Solver) has just found.
///
/// The tip, the energy and the verdict cost nothing more. [`sample`](Self::sample) makes data to keep.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    system: &'a System,
    settled: &'a Settled,
    log: &'a Log,
    report: &'a Report,
    energy: Option<f64>,
}

impl<'a> Solution<'a> {
    pub(crate) fn new(
        system: &'a mut System,
        settled: &'a Settled,
        log: &'a Log,
        report: &'a mut Report,
    ) -> Result<Self> {
        if let Some(integrals) = &mut report.integrals {
            integrals.read_columns(
                system,
                system.setting.length_of(system.setting.model.tip.part),
                &mut report.tip_readings,
            )?;
        }
        Ok(Self { energy: Self::energy_of(system)?, system, settled, log, report })
    }

    pub(crate) fn energy_of(system: &mut System) -> Result<Option<f64>> {
        let mut energy = system.linearisation.energy;
        if system.is_conservative && system.setting.model.rod.is_some() {
            let System { setting, curve, unloaded, linearisation, .. } = system;
            // The solver writes the tensions that it finds among the coefficients.
            let is_alike = curve.elements == unloaded.curve.elements && !setting.model.is_driven;
            if !is_alike {
                unloaded.curve.load_coefficients(setting);
            }
            let coefficients = if is_alike { &curve.coefficients } else { &unloaded.curve.coefficients };
            energy -= linearisation.energy_at_rest(setting, &unloaded.curve, coefficients);
        }
        let message = "the energy overflows: check the sizes and units of the loads";
        if energy.is_finite() {
            Ok(system.is_conservative.then_some(energy))
        } else {
            Err(Error::new(ErrorKind::NoEquilibrium, message))
        }
    }

    /// The estimated error, in the terms of the tolerance.
    pub fn error_estimate(&self) -> f64 {
        self.settled.error
    }

    /// Elastic plus potential energy, zero for the unloaded shape of a rod. `None` if a load has no energy.
    pub fn energy(&self) -> Option<f64> {
        self.energy
    }

    /// The number of unstable directions: 0 is stable. `None` if a load has no energy.
    pub fn index(&self) -> Option<usize> {
        self.system.is_conservative.then_some(self.settled.verdict.index)
    }

    /// Whether it is that of an [assembly](crate::Model::is_assembly).
    pub fn is_assembly(&self) -> bool {
        self.system.setting.model.is_several()
    }

    /// The number of elements of the mesh.
    pub fn elements(&self) -> usize {
        self.system.curve.elements.len()
    }

    /// The arc length and the configuration of the tip.
    fn end(&self) -> (f64, &'a [f64]) {
        let System { setting, curve, .. } = self.system;
        (setting.length_of(setting.model.tip.part), curve.end_of(setting, setting.model.tip.part))
    }

    /// The arc length of the tip.
    pub fn length(&self) -> f64 {
        self.end().0
    }

    /// The pose of a rod's tip, or of the part that an assembly has as its tip. `None` for a filament.
    pub fn tip(&self) -> Option<Pose> {
        let (s, configuration) = self.end();
        pose(&self.system.setting, s, configuration)
    }

    /// The pose of that rod at an arc length. `None` for a filament, and off the rod.
    pub fn pose_at(&self, s: f64) -> Option<Pose> {
        let setting = &self.system.setting;
        (0.0..=self.end().0)
            .contains(&s)
            .then(|| pose(setting, s, &configuration(self.system, setting.model.tip.part, s)))?
    }

    /// The poses of the rod that has the tip, as [`sample`](Self::sample) gives them, for a small part of its cost.
    pub fn poses(&self, count: usize) -> Result<Vec<Pose>> {
        let (setting, part) = (&self.system.setting, self.system.setting.model.tip.part);
        let (mut sampler, mut configuration) = (Sampler::of(part), Vec::new());
        let places = arc_lengths(setting, part, count)?;
        if setting.model.rod.is_none() || setting.model.parts[part].is_body {
            return Err(Error::bad_input("only a rod has poses along it, and this tip is a filament's or a body's"));
        }
        sampler.expect(self.system, count);
        let mut poses = Vec::with_capacity(count);
        for s in places {
            sampler.configuration(self.system, s, &mut configuration);
            poses.extend(pose(setting, s, &configuration));
        }
        Ok(poses)
    }

    /// Its strain there, or that of a filament. `None` off it.
    pub fn strain_at(&self, s: f64) -> Option<Vec<f64>> {
        let (model, mut sample) = (&self.system.setting.model, Sample::default());
        ((0.0..=self.end().0).contains(&s) && !model.parts[model.tip.part].is_body).then_some(())?;
        Sampler::of(model.tip.part).take_shape(self.system, s, &mut sample);
        sample.strain.truncate(if model.rod.is_some() { 6 } else { model.multipliers.start });
        Some(sample.strain)
    }

    /// Whether it lost its stability on the way here, and went on from a minimum downhill.
    pub fn has_snapped(&self) -> bool {
        self.log.buckled_at.is_some()
    }

    /// The state of the tip, as the numbers that [`Model::tip_names`](crate::Model::tip_names) names.
    pub fn tip_entries(&self) -> impl Iterator<Item = f64> + use<'a> {
        let (s, configuration) = self.end();
        entries(&self.system.setting, s, configuration).chain(self.report.tip_readings.iter().copied())
    }

    /// A rod's link, twist and writhe. `None` for a filament, for tubes and for an assembly.
    pub fn topology(&self) -> Option<super::Topology> {
        let model = &self.system.setting.model;
        self.tip().filter(|_| model.tubes().is_empty() && !model.is_several()).map(|_| super::topology::of(self.system))
    }

    /// The tendons, in the problem's order.
    pub fn tendons(&self) -> Vec<TendonState> {
        robot::tendons(self.system)
    }

    /// Only their tensions at the motors, which take no time and no memory to read.
    pub fn tensions(&self) -> impl Iterator<Item = f64> + use<'a> {
        let system = self.system;
        (0..system.setting.model.tendons().len()).map(move |number| robot::tension(system, number))
    }

    /// The points and the stretches that press, in the order of the rods and along each.
    pub fn contacts(&self) -> Vec<ContactState> {
        contact::contacts(self.system).unwrap_or_default()
    }

    /// What the rods put on each obstacle, about the origin.
    pub fn obstacles(&self) -> Vec<Reaction> {
        contact::obstacles(self.system)
    }

    /// What there is to see, with about `count` sections to the whole length. A shape that coils or twists gets up to
    /// 50 times as many, so that each turns a quarter of a radian from the last.
    pub fn scene(&self, count: usize) -> Result<Scene> {
        Scene::of(self.system, count)
    }

    /// What else the user should know, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let (Self { log, settled, .. }, mut notes) = (self, Vec::new());
        notes.extend_from_slice(&self.system.setting.model.notes);
        let way = if self.report.outset == Outset::LastSolution { "way from the last solution" } else { "load" };
        let percent = |t: f64| rounded(100.0 * t);
        contact::notes(self.system, log, &mut notes);
        notes.extend(log.buckled_at.map(|t| {
            if t == 0.0 && self.system.couplings.ties.as_ref().is_some_and(Ties::are_closed_at_once) {
                return "The ties follow from each other, so they were closed at once, downhill to a local minimum of the energy.".to_owned();
            }
            let place = if t == 0.0 { "its very start".to_owned() } else { format!("{}% of the {way}", percent(t)) };
            // An energy with a corner is felt at the nodes alone, and one that passes from node to node can look unstable.
            let is_in_doubt = t > 0.0 && self.system.may_have_ridges() && !self.system.setting.model.is_smooth;
            let or_else = if is_in_doubt { " or met a corner of a steep energy there," } else { "" };
            format!("The load path lost stability at {place},{or_else} and went on from a local minimum of the energy.")
        }));
        notes.extend(log.branched_at.map(|t| {
            format!(
                "The load path met or passed close to a branch point at {}% of the {way}: beyond it, this shape may be unstable.",
                percent(t)
            )
        }));
        notes.extend(log.abandoned_at.map(|t| {
            format!(
                "The tip could not be led along the constraint beyond {}% of the load path. This shape is a local minimum \
                 of the energy, which was reached another way.",
                percent(t)
            )
        }));
        notes.extend(self.report.departure.clone());
        if settled.is_nearly_neutral {
            notes.push(format!("The shape has a nearly neutral mode, along which round-off may move it by {:.0e}: more than the tolerance.", settled.error));
        }
        if settled.is_noisy {
            notes.push(format!(
                "The rod is so limp that round-off may turn its sections by {:.0e}: more than the tolerance.",
                settled.error
            ));
        }
        if settled.is_degenerate && settled.error > self.system.tolerance {
            notes.push(format!(
                "Inextensible tendons oppose each other so exactly that the last digits of their pulls decide their tensions, \
                 and may move the shape by {:.0e}: more than the tolerance. A tendon `stiffness` would settle them.",
                settled.error
            ));
        }
        self.system.setting.model.rods().for_each(|part| doubts::notes(self.system, part, &mut notes));
        notes.extend(redundancy::note(self.system).into_iter().chain(self.report.on_redundant_joints(self.system)));
        notes.extend(redundancy::of_straight_span(self.system));
        notes.extend(jumps::of_strain(self.system));
        notes.extend(doubts::slight_field(self.system).into_iter().chain(doubts::strong_magnetization(self.system)));
        notes.extend(jumps::of_force(self.system).filter(|_| self.system.is_conservative).map(|jump| {
            format!("The verdict on stability may be wrong: {jump}. Smooth the formula, or use `spline` for a table.")
        }));
        notes.extend(winding::notes(self.system, self.report.outset));
        notes.extend((settled.verdict.neutral > 0).then(|| self.report.on_neutral_modes(self.system)));
        notes
    }

    /// The whole equilibrium, at `count` evenly spaced arc lengths from the base to the tip of each rod.
    pub fn sample(&self, count: usize) -> Result<Equilibrium> {
        let (setting, model, tendons) = (&self.system.setting, &*self.system.setting.model, self.tendons());
        // A slack tendon takes no part in the solve, so nothing has looked at its route yet.
        if let Some(number) = tendons.iter().position(|own| !(own.pull + own.slack + own.end_tension).is_finite()) {
            return Err(Error::bad_input(format!("the length of tendon {} overflows: check its route", number + 1)));
        }
        let mut equilibrium = self.sample_part(model.tip.part, count, &tendons)?;
        if model.is_several() {
            let rod = |part: usize| {
                self.sample_part(part, count, &tendons).map(|own| RodSamples::of(&model.parts[part].name, own))
            };
            let rods = model.rods().filter_map(|part| rod(part).transpose()).collect::<Result<_>>()?;
            let Equilibrium { tip, parameters, outputs, .. } = equilibrium;
            let (length, bodies) = (setting.length, assembly::bodies(self.system));
            equilibrium = Equilibrium { length, tip, parameters, outputs, rods, bodies, ..Equilibrium::default() };
        }
        let (error_estimate, energy, index, notes) = (self.error_estimate(), self.energy, self.index(), self.notes());
        Ok(Equilibrium {
            error_estimate,
            energy,
            index,
            notes,
            tendons,
            markers: robot::markers(self.system, |_| true),
            sensors: sensors::all(self.system)?,
            obstacles: self.obstacles(),
            contacts: contact::contacts(self.system),
            ..equilibrium
        })
    }

    fn sample_part(&self, part: usize, count: usize, tendons: &[TendonState]) -> Result<Equilibrium> {
        let (setting, model) = (&self.system.setting, &*self.system.setting.model);
        let mut integrals = Integrals::of(self.system, part)?;
        let places = arc_lengths(setting, part, count)?.take(if model.parts[part].is_body { 1 } else { count });
        integrals.expect(self.system, count);
        let samples: Vec<Sample> = places.map(|s| integrals.sample(self.system, s).clone()).collect();
        let mut equilibrium = Equilibrium::record(setting, &samples)?;
        equilibrium.add_readings(setting, part, &samples)?;
        if model.contact.is_some() && !model.parts[part].is_body {
            equilibrium.gap = contact::gaps(self.system, part, &equilibrium.s);
            equilibrium.contact_pressure =
                equilibrium.s.iter().map(|&s| contact::pressure(self.system, part, s)).collect();
        }
        if setting.mouth(part) > 0.0 || self.system.curve.touches.iter().any(|own| own.force > 0.0) {
            equilibrium.conserved.clear();
        }
        (equilibrium.tubes, equilibrium.markers) =
            (robot::tubes(self.system, &samples), robot::markers(self.system, |own| own == part));
        let runs_along =
            |&i: &usize| model.tendons()[i].has_channel && model.terms[model.tendons()[i].term].part == part;
        let own = || (0..tendons.len()).filter(|i| !model.is_several() || runs_along(i));
        equilibrium.tendons = own().map(|i| tendons[i]).collect();
        if model.tendons().iter().any(|tendon| tendon.has_friction) {
            equilibrium.tensions = own().map(|i| samples.iter().map(|sample| sample.tensions[i]).collect()).collect();
        }
        if model.assembly.is_some() {
            let reactions = |role| assembly::reactions(self.system, part, role);
            (equilibrium.base, equilibrium.tip_reaction) = (reactions(Role::Base).next(), reactions(Role::Tip).next());
            return Ok(Equilibrium { supports: reactions(Role::Between).collect(), ..equilibrium });
        }
        equilibrium.constraint_reactions = samples[count - 1].excess.clone();
        if model.rod.is_some() {
            equilibrium.base = Some(reactions::on_base(self.system, &samples[0]));
            equilibrium.tip_reaction = reactions::on_tip(self.system);
        }
        Ok(equilibrium)
    }
}

impl std::fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solution").field("tip", &self.tip()).field("energy", &self.energy).finish_non_exhaustive()
    }
}
