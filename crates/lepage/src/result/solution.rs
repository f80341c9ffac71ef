//! A view of the equilibrium that a solver holds.

use super::sample::{Sample, sample};
use super::{Entries, Equilibrium, Pose, Reaction, TendonState};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::kinematics::spatial::{POSITION, QUATERNION};
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::solver::curve::Curve;
use crate::solver::engine::Engine;
use crate::terms::tendon::Tendon;
use std::array::from_fn;

const MAX_SAMPLES: usize = 1_000_000;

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
        let mut energy = engine.balance.energy;
        if engine.conservative && engine.setting.model.rod.is_some() {
            engine.unloaded.curve.load_coefficients(&engine.setting);
            let at_rest = engine.balance.energy_at_rest(&engine.setting, &engine.unloaded.curve);
            if !at_rest.is_finite() {
                let message = "the energy of the unloaded shape, from which energies are counted, is not finite";
                return Err(Error::new(ErrorKind::NoEquilibrium, message));
            }
            energy -= at_rest;
        }
        Ok(Self { energy: engine.conservative.then_some(energy), engine, warm })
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
        self.engine.conservative.then_some(0)
    }

    /// The number of elements of the mesh.
    pub fn elements(&self) -> usize {
        self.engine.curve.elements.len()
    }

    fn pose(&self, configuration: &[f64]) -> Option<Pose> {
        let setting = &self.engine.setting;
        let origin = setting.model.rod.as_ref()?.origin;
        Some(Pose {
            position: from_fn(|i| setting.uniform[origin[i]] + configuration[POSITION + i]),
            quaternion: from_fn(|i| configuration[QUATERNION + i]),
            rotation: from_fn(|i| from_fn(|j| configuration[3 * i + j])),
        })
    }

    /// The pose of a rod's tip. `None` for a filament.
    pub fn tip(&self) -> Option<Pose> {
        self.pose(self.engine.curve.tip())
    }

    /// The pose of a rod at an arc length. `None` for a filament, and off the rod.
    pub fn pose_at(&self, s: f64) -> Option<Pose> {
        (0.0..=self.engine.setting.length).contains(&s).then(|| self.pose(&sample(self.engine, s).configuration))?
    }

    /// The configuration of the tip, as the numbers that [`Model::tip_names`](crate::Model::tip_names) names.
    pub fn tip_entries(&self) -> impl Iterator<Item = f64> + use<'a> {
        let (pose, engine) = (self.tip(), self.engine);
        let factors = engine.setting.model.factors.iter().filter(move |_| pose.is_none());
        let of_rod = pose.into_iter().flat_map(|pose| pose.position.into_iter().chain(pose.quaternion));
        of_rod.chain(factors.flat_map(|factor| factor.shape.numbers(engine.curve.tip())))
    }

    /// The length of a tendon's channel along a curve.
    fn channel_length(&self, curve: &Curve, term: usize) -> f64 {
        let setting = &self.engine.setting;
        let on_element = |(e, element): (usize, &crate::solver::mesh::Element)| {
            let (member, _) =
                setting.terms(&setting.pieces[element.piece].spans).find(|(member, _)| member.term == term)?;
            Some(element.h() * weighted(&WEIGHTS, &Tendon::stretch(member.site(curve.site(setting, e)))))
        };
        curve.elements.iter().enumerate().filter_map(on_element).sum()
    }

    /// The tendons, in the problem's order.
    pub fn tendons(&self) -> Vec<TendonState> {
        let Engine { setting, curve, .. } = self.engine;
        let mut at_rest = Curve::default();
        at_rest.elements.clone_from(&curve.elements);
        at_rest.rest(setting);
        let tendons = setting.model.rod.iter().flat_map(|rod| &rod.tendons);
        let state = |tendon: &crate::statement::StatedTendon<usize>| {
            let [tension, compliance, lead] =
                [tendon.tension, tendon.compliance, tendon.lead_length].map(|slot| setting.uniform[slot]);
            let unloaded = self.channel_length(&at_rest, tendon.term);
            let pull = unloaded - self.channel_length(curve, tendon.term) + tension * compliance * (unloaded + lead);
            TendonState { tension, pull, end_tension: tension }
        };
        tendons.map(state).collect()
    }

    /// What else the user should know, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let (findings, mut notes) = (self.engine.findings, self.engine.setting.model.notes.clone());
        let way = if self.warm { "way from the last solution" } else { "load" };
        let percent = |t: f64| brief(format!("{:.2e}", 100.0 * t).parse().unwrap_or(t));
        notes.extend(findings.buckled_at.map(|t| {
            format!(
                "The load path lost stability at {}% of the {way}, and went on from a local minimum of the energy.",
                percent(t)
            )
        }));
        notes.extend(findings.branched_at.map(|t| {
            format!(
                "The load path crossed a branch point at {}% of the {way}: beyond it, this shape may be unstable.",
                percent(t)
            )
        }));
        if findings.neutral {
            notes.push("The shape has a neutral mode: it can move in some way at no cost in energy.".to_owned());
        }
        notes
    }

    /// The whole equilibrium, at `count` evenly spaced arc lengths from the base to the tip.
    pub fn sample(&self, count: usize) -> Result<Equilibrium> {
        if !(2..=MAX_SAMPLES).contains(&count) {
            return Err(Error::bad_input(format!(
                "the number of samples must be from 2 to {MAX_SAMPLES}, but is {count}"
            )));
        }
        let Engine { setting, balance, .. } = self.engine;
        let at_base = &balance.knots[0];
        let mut equilibrium = Equilibrium {
            error_estimate: self.error_estimate(),
            energy: self.energy,
            index: self.index(),
            notes: self.notes(),
            length: setting.length,
            parameters: setting.model.names.iter().cloned().zip(setting.parameters.iter().copied()).collect(),
            tip: self.tip(),
            base: self.tip().map(|_| Reaction { force: from_fn(|i| at_base[i]), moment: from_fn(|i| at_base[3 + i]) }),
            tendons: self.tendons(),
            ..Equilibrium::default()
        };
        for s in (0..count).map(|i| setting.length * (i as f64 / (count - 1) as f64)) {
            let sample = sample(self.engine, s);
            if !(sample.hamiltonian + sample.stress.iter().sum::<f64>()).is_finite() {
                return Err(Error::new(
                    ErrorKind::NoEquilibrium,
                    format!("the energy is not finite at s = {}", brief(s)),
                ));
            }
            self.push(&mut equilibrium, s, &sample);
        }
        Ok(equilibrium)
    }

    fn push(&self, equilibrium: &mut Equilibrium, s: f64, sample: &Sample) {
        equilibrium.s.push(s);
        equilibrium.hamiltonian.push(sample.hamiltonian);
        if let Some(pose) = self.pose(&sample.configuration) {
            equilibrium.position.push(pose.position);
            equilibrium.quaternion.push(pose.quaternion);
            equilibrium.strain.push(from_fn(|i| sample.strain[i]));
            equilibrium.stress.push(from_fn(|i| sample.stress[i]));
            equilibrium.momentum.push(from_fn(|i| sample.momentum[i]));
            return;
        }
        for factor in &self.engine.setting.model.factors {
            let samples = equilibrium.factors.entry(factor.name.clone()).or_default();
            samples.configuration.push(factor.shape.show(&sample.configuration));
            samples.strain.push(Entries::of(&sample.strain[factor.strain.clone()]));
            samples.momentum.push(Entries::of(&sample.momentum[factor.strain.clone()]));
            samples.stress.push(Entries::of(&sample.stress[factor.strain.clone()]));
        }
    }
}

impl std::fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solution").field("tip", &self.tip()).field("energy", &self.energy).finish_non_exhaustive()
    }
}
