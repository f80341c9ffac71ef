//! Natural frequencies, and the verdict that they give.

use crate::discrete::hessian::Motion;

use crate::discrete::unknowns::Unknowns;
use crate::error::{Error, ErrorKind, Result};
use crate::failure::StepFailure;
use crate::linear::Operator;
use crate::linear::quadratic::Root;
use crate::motion::moving::Moving;
use crate::result::modes::{motions, scenes};
use crate::scene::Scene;
use crate::system::System;
use crate::thresholds::vibration::JUDGED;
use crate::{Equilibrium, Frequency, Solver};
use std::f64::consts::TAU;

pub const MAX_FREQUENCIES: usize = 50;

/// The slowest small motions about an equilibrium.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Vibration {
    /// The slowest first. A conjugate pair counts once, and a double frequency twice.
    pub frequencies: Vec<Frequency>,
    /// Whether no small motion grows.
    pub stable: bool,
    /// What else the user should know.
    pub notes: Vec<String>,
}

impl Vibration {
    /// Writes it into the equilibrium that it belongs to.
    pub fn add_to(self, equilibrium: &mut Equilibrium) {
        (equilibrium.frequencies, equilibrium.stable) = (self.frequencies, Some(self.stable));
        equilibrium.notes.extend(self.notes);
    }
}

/// The roots at an equilibrium: at least as many as were asked for, if there are so many.
pub struct Spectrum {
    moving: Moving,
    pub roots: Vec<Root>,
}

impl Spectrum {
    pub fn of(resting: &System, count: usize) -> Result<Self> {
        Self::after(None, resting, count)
    }

    /// The same, more quickly, after that of an equilibrium close by.
    pub fn after(last: Option<Self>, resting: &System, count: usize) -> Result<Self> {
        if !(1..=MAX_FREQUENCIES).contains(&count) {
            return Err(Error::bad_input(format!(
                "the number of frequencies must be from 1 to {MAX_FREQUENCIES}, but is {count}"
            )));
        }
        let found = Moving::at(resting, resting.tolerance, last.map(|own| own.moving)).and_then(|mut moving| {
            let mut roots = moving.roots(if resting.is_conservative { count } else { count.max(JUDGED) })?;
            // Beyond flutter, two modes have one size.
            let is_alike = |a: &Root, b: &Root| (a.value + b.value.conj()).norm() < 1e-6 * a.value.norm();
            roots.chunk_by_mut(is_alike).for_each(|pair| pair.sort_by(|a, b| b.value.re.total_cmp(&a.value.re)));
            Ok(Self { moving, roots })
        });
        found.map_err(|failure| match failure {
            StepFailure::Input(error) => error,
            _ => Error::new(
                ErrorKind::ToleranceNotMet,
                "the frequencies could not be resolved; ask for fewer, or for a larger tolerance",
            ),
        })
    }

    pub fn is_damped(&self) -> bool {
        self.moving.is_damped()
    }

    /// The pivots also see what diverges fast, or has no mass.
    pub fn is_stable(&self) -> bool {
        let index = self.moving.corrector.settled.verdict.index;
        if self.moving.system.is_conservative {
            index == 0
        } else {
            index.is_multiple_of(2) && self.roots.iter().all(|own| own.value.re <= 0.0)
        }
    }

    /// The first few, without their motions.
    pub fn frequencies(&self, count: usize) -> impl Iterator<Item = Frequency> {
        let describe = |Root { value, .. }: &Root| Frequency {
            angular: value.im,
            hertz: value.im / TAU,
            growth: value.re,
            ..Frequency::default()
        };
        self.roots.iter().take(count).map(describe)
    }

    /// A mode at a phase, with a mean square of 1 at the phase 0.
    fn change(&self, mode: usize, phase: f64) -> Unknowns {
        let (system, [real, imaginary], mut change) =
            (&self.moving.system, &self.roots[mode].change, Unknowns::default());
        system.hessian().mass(real, &mut Motion::default(), &mut change);
        let scale = system.space().dot(real, &change).sqrt().recip();
        change.clone_from(real);
        system.space().axpby(scale * phase.cos(), &mut change, -scale * phase.sin(), imaginary);
        change.touches.clear();
        change
    }
}

impl Solver {
    /// The `count` slowest small motions about the last solution, each at `samples` evenly spaced arc lengths.
    ///
    /// Tendons have no mass, pulls are held, and contacts that press stay closed.
    pub fn frequencies(&self, count: usize, samples: usize) -> Result<Vibration> {
        let spectrum = Spectrum::of(self.solved()?, count)?;
        let with_motion = |(mode, own): (usize, Frequency)| {
            let (motion, rods, bodies) = motions(&spectrum.moving.system, &spectrum.change(mode, 0.0), samples)?;
            Ok(Frequency { motion, rods, bodies, ..own })
        };
        let frequencies = spectrum.frequencies(count).enumerate().map(with_motion).collect::<Result<Vec<_>>>()?;
        let (stable, mut notes) = (spectrum.is_stable(), Vec::new());
        if frequencies.len() < count {
            let words = "The masses can move in no other way, or only so fast that round-off hides it.";
            notes.push(
                format!("Of the {count} frequencies, {} were found. {words}", frequencies.len())
                    .replace(" 1 were", " 1 was"),
            );
        }
        if !stable && frequencies.iter().all(|own| own.growth <= 0.0) {
            notes.push("The motion that grows is not among these: it is faster, or it has no mass.".to_owned());
        }
        Ok(Vibration { frequencies, stable, notes })
    }

    /// What there is to see of one of those motions, counted from 0, at evenly spaced phases of its period. It is enlarged
    /// until it is plain to see. The scenes have about `sections` sections.
    pub fn mode_scenes(&self, mode: usize, phases: usize, sections: usize) -> Result<Vec<Scene>> {
        let mut spectrum = Spectrum::of(self.solved()?, mode.saturating_add(1))?;
        if mode >= spectrum.roots.len() {
            return Err(Error::bad_input(format!(
                "there is no mode {}: the last is mode {}",
                mode + 1,
                spectrum.roots.len()
            )));
        }
        let changes = Vec::from_iter((0..phases).map(|k| spectrum.change(mode, TAU * k as f64 / phases as f64)));
        scenes(&mut spectrum.moving.system, &changes, sections)
    }
}
