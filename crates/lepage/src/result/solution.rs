//! A view of the equilibrium that a solver holds.

use super::integrals::Integrals;
use super::record::{arc_lengths, entries, pose};
use super::sample::{Sample, configuration};
use super::{Equilibrium, Pose, Reaction, Scene, TendonState, doubts, redundancy, robot};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::solver::engine::Engine;
use std::array::from_fn;

/// The equilibrium that a [`Solver`](crate::Solver) has just found.
///
/// The tip, the energy and the verdict cost nothing more. [`sample`](Self::sample) makes data to keep.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    engine: &'a Engine,
    energy: Option<f64>,
    warm: bool,
}

impl<'a> Solution<'a> {
    pub(crate) fn new(engine: &'a mut Engine, warm: bool) -> Result<Self> {
        if let Some(mut integrals) = engine.integrals.take() {
            let mut numbers = std::mem::take(&mut engine.tip_readings);
            let read = integrals.read_columns(engine, engine.setting.length, &mut numbers);
            (engine.integrals, engine.tip_readings) = (Some(integrals), numbers);
            read?;
        }
        Ok(Self { energy: Self::energy_of(engine)?, engine, warm })
    }

    pub(crate) fn energy_of(engine: &mut Engine) -> Result<Option<f64>> {
        let mut energy = engine.balance.energy;
        if engine.conservative && engine.setting.model.rod.is_some() {
            let Engine { setting, curve, unloaded, balance, .. } = engine;
            // The solver writes the tensions that it finds among the coefficients.
            let is_alike = curve.elements == unloaded.curve.elements && !setting.model.is_driven;
            if !is_alike {
                unloaded.curve.load_coefficients(setting);
            }
            let coefficients = if is_alike { &curve.coefficients } else { &unloaded.curve.coefficients };
            energy -= balance.energy_at_rest(setting, &unloaded.curve, coefficients);
        }
        let message = "the energy of the unloaded shape, from which energies are counted, is not finite";
        if energy.is_finite() {
            Ok(engine.conservative.then_some(energy))
        } else {
            Err(Error::new(ErrorKind::NoEquilibrium, message))
        }
    }

    /// The estimated error, in the terms of the tolerance.
    pub fn error_estimate(&self) -> f64 {
        self.engine.findings.error
    }

    /// Elastic plus potential energy, zero for the unloaded shape of a rod. `None` if a load has no energy.
    pub fn energy(&self) -> Option<f64> {
        self.energy
    }

    /// The number of unstable directions: 0 is stable. `None` if a load has no energy.
    pub fn index(&self) -> Option<usize> {
        self.engine.conservative.then_some(self.engine.findings.index)
    }

    /// The number of elements of the mesh.
    pub fn elements(&self) -> usize {
        self.engine.curve.elements.len()
    }

    /// The pose of a rod's tip. `None` for a filament.
    pub fn tip(&self) -> Option<Pose> {
        pose(&self.engine.setting, self.engine.setting.length, self.engine.curve.tip())
    }

    /// The pose of a rod at an arc length. `None` for a filament, and off the rod.
    pub fn pose_at(&self, s: f64) -> Option<Pose> {
        (0.0..=self.engine.setting.length)
            .contains(&s)
            .then(|| pose(&self.engine.setting, s, &configuration(self.engine, s)))?
    }

    /// The state of the tip, as the numbers that [`Model::tip_names`](crate::Model::tip_names) names.
    pub fn tip_entries(&self) -> impl Iterator<Item = f64> + use<'a> {
        let Engine { setting, curve, tip_readings, .. } = self.engine;
        entries(setting, setting.length, curve.tip()).chain(tip_readings.iter().copied())
    }

    /// A rod's link, twist and writhe. `None` for a filament, and for tubes.
    pub fn topology(&self) -> Option<crate::Topology> {
        self.tip()
            .filter(|_| self.engine.setting.model.tubes().is_empty())
            .map(|_| crate::analysis::topology::of(self.engine))
    }

    /// The tendons, in the problem's order.
    pub fn tendons(&self) -> Vec<TendonState> {
        robot::tendons(self.engine)
    }

    /// What there is to see, with about `count` sections to the whole length. A shape that coils or twists gets up to
    /// 50 times as many, so that each turns a quarter of a radian from the last.
    pub fn scene(&self, count: usize) -> Result<Scene> {
        Scene::of(self.engine, count)
    }

    /// What else the user should know, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let (findings, mut notes) = (self.engine.findings, self.engine.setting.model.notes.clone());
        let way = if self.warm { "way from the last solution" } else { "load" };
        let percent = |t: f64| brief(format!("{:.2e}", 100.0 * t).parse().unwrap_or(t));
        notes.extend(findings.buckled_at.map(|t| {
            let place = if t == 0.0 { "its very start".to_owned() } else { format!("{}% of the {way}", percent(t)) };
            format!("The load path lost stability at {place}, and went on from a local minimum of the energy.")
        }));
        notes.extend(findings.branched_at.map(|t| {
            format!(
                "The load path met or passed close to a branch point at {}% of the {way}: beyond it, this shape may be unstable.",
                percent(t)
            )
        }));
        notes.extend(findings.abandoned_at.map(|t| {
            format!(
                "The tip could not be led along the constraint beyond {}% of the load path. This shape is a local minimum \
                 of the energy, downhill from the unloaded one.",
                percent(t)
            )
        }));
        if findings.nearly_neutral {
            notes.push(format!("The shape has a nearly neutral mode, along which round-off may move it by {:.0e}: more than the tolerance.", findings.error));
        }
        if findings.is_opposed && findings.error > self.engine.tolerance {
            notes.push(format!(
                "Inextensible tendons oppose each other so exactly that the last digits of their pulls decide their tensions, \
                 and may move the shape by {:.0e}: more than the tolerance. A tendon `stiffness` would settle them.",
                findings.error
            ));
        }
        notes.extend(doubts::notes(self.engine).into_iter().chain(redundancy::note(self.engine)));
        if findings.neutral {
            notes.push("The shape has a neutral mode: it can move in some way at no cost in energy.".to_owned());
        }
        notes
    }

    /// The whole equilibrium, at `count` evenly spaced arc lengths from the base to the tip.
    pub fn sample(&self, count: usize) -> Result<Equilibrium> {
        let setting = &self.engine.setting;
        let mut integrals = Integrals::of(self.engine)?;
        let samples: Vec<Sample> =
            arc_lengths(setting, count)?.map(|s| integrals.sample(self.engine, s).clone()).collect();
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
        (equilibrium.tubes, equilibrium.markers) = (robot::tubes(self.engine, &samples), robot::markers(self.engine));
        if setting.model.tendons().iter().any(|tendon| tendon.has_friction) {
            let along = |i: usize| samples.iter().map(|sample| sample.tensions[i]).collect();
            equilibrium.tensions = (0..equilibrium.tendons.len()).map(along).collect();
        }
        equilibrium.constraint_reactions = samples[count - 1].excess.clone();
        let at_base: Vec<f64> = (0..setting.model.multipliers.start)
            .map(|i| self.engine.balance.knots[0][i] - samples[0].excess.iter().map(|own| own[i]).sum::<f64>())
            .collect();
        equilibrium.base =
            self.tip().map(|_| Reaction { force: from_fn(|i| at_base[i]), moment: from_fn(|i| at_base[3 + i]) });
        let held = self
            .tip()
            .and(Some(&self.engine.balance.reaction.force))
            .filter(|_| !setting.supports.equations.is_empty());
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
