//! A view of the equilibrium that a solver holds.

use super::integrals::Integrals;
use super::record::{arc_lengths, entries, pose};
use super::sample::{Sample, configuration};
use super::{Equilibrium, Pose, Reaction, Scene, TendonState, doubts, jumps, redundancy, robot, winding};
use crate::coupling::ties::Ties;
use crate::discrete::hessian::Motion;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::corrector::Settled;
use crate::equilibrium::null_space::SoftMode;
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::model::Compiled;
use crate::path::homotopy::Log;
use crate::system::System;
use crate::thresholds::derivatives::PUSHED;
use std::array::from_fn;

/// How a solve set out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Outset {
    #[default]
    ZeroLoad,
    LastSolution,
    /// From a given shape, under the full load.
    Shape,
}

/// What a solver keeps for reading its solution.
#[derive(Default)]
pub(crate) struct Report {
    pub outset: Outset,
    /// Whether the neutral modes leave the centreline where it is.
    only_spins: bool,
    motion: Motion,
    /// The note on a result that is far from its start, or that starts on an event.
    pub departure: Option<String>,
    /// The integrals and outputs at the tip, and the room in which they are found, if the problem has any.
    tip_readings: Vec<f64>,
    integrals: Option<Box<Integrals>>,
}

impl Report {
    pub fn new(model: &Compiled) -> Self {
        Self { integrals: model.readings.columns().next().map(|_| Box::default()), ..Self::default() }
    }

    /// Sees what the soft modes of a solution do.
    pub fn look_at(&mut self, system: &System, modes: &[SoftMode]) {
        let (setting, motion) = (&system.setting, &mut self.motion);
        let is_spin = |mode: &Unknowns| {
            motion.find(setting, &system.curve, &mode.base, &mode.strain);
            let moves =
                motion.zeta.cells().chunks_exact(setting.model.jet.n).flat_map(|row| &row[..3]).flat_map(|own| own.0);
            moves.fold(0.0, |most: f64, x| most.max(x.abs())) < PUSHED * setting.length * system.space().size(mode)
        };
        self.only_spins = setting.model.rod.is_some()
            && setting.model.declared_factors().is_empty()
            && modes.iter().map(SoftMode::change).all(is_spin);
    }
}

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
            integrals.read_columns(system, system.setting.length, &mut report.tip_readings)?;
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

    /// The number of elements of the mesh.
    pub fn elements(&self) -> usize {
        self.system.curve.elements.len()
    }

    /// The pose of a rod's tip. `None` for a filament.
    pub fn tip(&self) -> Option<Pose> {
        pose(&self.system.setting, self.system.setting.length, self.system.curve.tip())
    }

    /// The pose of a rod at an arc length. `None` for a filament, and off the rod.
    pub fn pose_at(&self, s: f64) -> Option<Pose> {
        (0.0..=self.system.setting.length)
            .contains(&s)
            .then(|| pose(&self.system.setting, s, &configuration(self.system, s)))?
    }

    /// The state of the tip, as the numbers that [`Model::tip_names`](crate::Model::tip_names) names.
    pub fn tip_entries(&self) -> impl Iterator<Item = f64> + use<'a> {
        let System { setting, curve, .. } = self.system;
        entries(setting, setting.length, curve.tip()).chain(self.report.tip_readings.iter().copied())
    }

    /// A rod's link, twist and writhe. `None` for a filament, and for tubes.
    pub fn topology(&self) -> Option<super::Topology> {
        self.tip().filter(|_| self.system.setting.model.tubes().is_empty()).map(|_| super::topology::of(self.system))
    }

    /// The tendons, in the problem's order.
    pub fn tendons(&self) -> Vec<TendonState> {
        robot::tendons(self.system)
    }

    /// What there is to see, with about `count` sections to the whole length. A shape that coils or twists gets up to
    /// 50 times as many, so that each turns a quarter of a radian from the last.
    pub fn scene(&self, count: usize) -> Result<Scene> {
        Scene::of(self.system, count)
    }

    /// What else the user should know, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let (Self { log, settled, .. }, mut notes) = (self, self.system.setting.model.notes.clone());
        let way = if self.report.outset == Outset::LastSolution { "way from the last solution" } else { "load" };
        let percent = |t: f64| rounded(100.0 * t);
        notes.extend(log.buckled_at.map(|t| {
            if t == 0.0 && self.system.couplings.ties.as_ref().is_some_and(Ties::are_closed_at_once) {
                return "The ties follow from each other, so they were closed at once, downhill to a local minimum of the energy.".to_owned();
            }
            let place = if t == 0.0 { "its very start".to_owned() } else { format!("{}% of the {way}", percent(t)) };
            format!("The load path lost stability at {place}, and went on from a local minimum of the energy.")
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
        notes.extend(
            doubts::notes(self.system)
                .into_iter()
                .chain(redundancy::note(self.system))
                .chain(jumps::of_strain(self.system)),
        );
        notes.extend(doubts::slight_field(self.system).into_iter().chain(doubts::strong_magnetization(self.system)));
        notes.extend(jumps::of_force(self.system).filter(|_| self.system.is_conservative).map(|jump| {
            format!("The verdict on stability may be wrong: {jump}. Smooth the formula, or use `spline` for a table.")
        }));
        notes.extend(winding::notes(self.system, self.report.outset));
        let is_clamped =
            || self.system.couplings.supports.as_ref().is_some_and(|own| own.placement.freedoms.is_empty());
        if settled.verdict.neutral > 0 && self.report.only_spins && self.system.is_limp() && is_clamped() {
            notes.push(
                "The rod is so limp that round-off hides what holds its twist, which changes no position.".to_owned(),
            );
        } else if settled.verdict.neutral > 0 && self.report.only_spins {
            notes.push(
                "The rod is free to spin about its own centreline: a neutral mode, which changes no position."
                    .to_owned(),
            );
        } else if settled.verdict.neutral > 0 {
            notes.push("The shape has a neutral mode: it can move in some way at no cost in energy.".to_owned());
        }
        notes
    }

    /// The whole equilibrium, at `count` evenly spaced arc lengths from the base to the tip.
    pub fn sample(&self, count: usize) -> Result<Equilibrium> {
        let setting = &self.system.setting;
        let mut integrals = Integrals::of(self.system)?;
        let samples: Vec<Sample> =
            arc_lengths(setting, count)?.map(|s| integrals.sample(self.system, s).clone()).collect();
        let mut equilibrium = Equilibrium::record(setting, &samples)?;
        equilibrium.add_readings(setting, &samples)?;
        (equilibrium.error_estimate, equilibrium.energy, equilibrium.index) =
            (self.error_estimate(), self.energy, self.index());
        (equilibrium.notes, equilibrium.tendons) = (self.notes(), self.tendons());
        // A slack tendon takes no part in the solve, so nothing has looked at its route yet.
        if let Some(number) =
            equilibrium.tendons.iter().position(|own| !(own.pull + own.slack + own.end_tension).is_finite())
        {
            return Err(Error::bad_input(format!("the length of tendon {} overflows: check its route", number + 1)));
        }
        (equilibrium.tubes, equilibrium.markers) = (robot::tubes(self.system, &samples), robot::markers(self.system));
        if setting.model.tendons().iter().any(|tendon| tendon.has_friction) {
            let along = |i: usize| samples.iter().map(|sample| sample.tensions[i]).collect();
            equilibrium.tensions = (0..equilibrium.tendons.len()).map(along).collect();
        }
        equilibrium.constraint_reactions = samples[count - 1].excess.clone();
        let linearisation = &self.system.linearisation;
        let on_support =
            |i: usize| linearisation.base_gradient.get(i).map_or(linearisation.knots[0][i], |own| 0.0 - own);
        let at_base: Vec<f64> = (0..setting.model.multipliers.start)
            .map(|i| on_support(i) - samples[0].excess.iter().map(|own| own[i]).sum::<f64>())
            .collect();
        equilibrium.base =
            self.tip().map(|_| Reaction { force: from_fn(|i| at_base[i]), moment: from_fn(|i| at_base[3 + i]) });
        let supports = self.tip().and(self.system.couplings.supports.as_ref());
        let held = supports.filter(|own| !own.placement.equations.is_empty()).map(|own| &own.force);
        equilibrium.tip_reaction =
            held.map(|force| Reaction { force: from_fn(|i| force[i]), moment: from_fn(|i| force[3 + i]) });
        Ok(equilibrium)
    }
}

impl std::fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solution").field("tip", &self.tip()).field("energy", &self.energy).finish_non_exhaustive()
    }
}
