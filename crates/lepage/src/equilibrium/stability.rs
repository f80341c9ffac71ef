//! Whether an equilibrium is stable, and how much it amplifies errors: by the cheapest proof that holds.

use super::linear::Linear;
use crate::failure::Step;
use crate::linear::Operator;
use crate::linear::bound::Bound;
use crate::linear::lanczos::Lanczos;
use crate::system::System;
use crate::thresholds::modes::SOFT;
use crate::thresholds::stability::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Verdict {
    /// How many eigenvalues are below the doubt. Without an energy, a signature that changes where a path meets another.
    pub index: usize,
    /// How many modes of the null space cannot be told from neutral.
    pub neutral: usize,
    /// The size of the least other eigenvalue, or a lower bound; at most 1.
    pub softest: f64,
    /// How far from zero the error of the shape may have put the eigenvalue of a neutral mode.
    pub doubt: f64,
    /// Whether the bound has proved it, and is still at hand.
    pub is_bounded: bool,
}

/// The doubt about the eigenvalues of a system that is within `error` of an equilibrium.
pub fn doubt(system: &System, error: f64) -> f64 {
    (NEUTRAL + SENSITIVITY * error) * if system.has_reactions() { REACTIONS } else { 1.0 } + system.round_off()
}

#[derive(Default)]
pub struct Stability {
    lanczos: Lanczos,
}

impl Stability {
    /// Judges the present state, which is within `error` of an equilibrium, and brings the null space up to date.
    /// `expected` is about what the softest eigenvalue will be.
    pub fn judge(
        &mut self,
        system: &System,
        linear: &mut Linear,
        bound: &mut Bound,
        error: f64,
        expected: f64,
    ) -> Step<Verdict> {
        let stable = |softest: f64| Verdict { softest, doubt: doubt(system, error), ..Verdict::default() };
        if let Some(softest) = self.by_bound(system, linear, bound) {
            return Ok(Verdict { is_bounded: true, doubt: 0.0, ..stable(softest) });
        } else if let Some(softest) = by_arnoldi(system, linear) {
            return Ok(stable(softest));
        } else if let Some(softest) = by_old_factors(system, linear, expected) {
            return Ok(Verdict { index: linear.signature(system), ..stable(softest) });
        }
        by_pivots(system, linear, doubt(system, error))
    }

    fn by_bound(&mut self, system: &System, linear: &Linear, bound: &mut Bound) -> Option<f64> {
        if !system.is_symmetric() || !linear.is_easy(system) || linear.stiffest > 1.0 + LARGEST_BOUND {
            return None;
        }
        let b = bound.evaluate(system.hessian());
        if b < CERTAIN { Some(1.0 - b) } else { self.lanczos.prove(system.hessian(), bound, b) }
    }
}

fn by_arnoldi(system: &System, linear: &mut Linear) -> Option<f64> {
    (!system.is_symmetric() && linear.is_easy(system)).then(|| linear.bound_from_below(system))?
}

/// The index of old factors still holds if the operator has changed too little to bring any eigenvalue near zero.
fn by_old_factors(system: &System, linear: &mut Linear, expected: f64) -> Option<f64> {
    let drift = linear.drift(system).filter(|_| linear.null_space.is_empty());
    let moved = drift.map(|drift| drift.eigenvalues).filter(|&moved| moved < CARRIED * expected)?;
    let softest = linear.find_softest(system);
    (moved < CARRIED * softest && softest - moved > SOFT).then_some(softest - moved)
}

fn by_pivots(system: &System, linear: &mut Linear, doubt: f64) -> Step<Verdict> {
    linear.factorise(system)?;
    if !linear.null_space.is_empty() {
        linear.improve(system)?;
        if linear.null_space.retain(|mode| mode.eigenvalue.abs() < SOFT.max(doubt)) {
            linear.border(system)?;
        }
    }
    let mut verdict = Verdict {
        softest: linear.gather_soft_modes(system, SOFT)?,
        index: linear.signature(system),
        doubt,
        ..Verdict::default()
    };
    for mode in linear.null_space.modes() {
        if mode.eigenvalue.abs() <= doubt {
            verdict.neutral += 1;
        } else {
            verdict.index += usize::from(mode.eigenvalue < 0.0);
            verdict.softest = verdict.softest.min(mode.eigenvalue.abs());
        }
    }
    linear.check_solves().map(|()| verdict)
}
