//! The length of each step of a homotopy.

use crate::equilibrium::corrector::Settled;
use crate::failure::StepFailure;
use crate::thresholds::path::*;

pub struct Stride {
    pub length: f64,
    /// The share of Newton's reach that a step may use.
    reach: f64,
    may_grow: bool,
    /// The first length that failed at `t = 0` for another cause than being long.
    pub opening: Option<f64>,
    pub failures: usize,
}

impl Stride {
    pub fn new(length: f64, reach: f64) -> Self {
        Self { length, reach, may_grow: true, opening: None, failures: 0 }
    }

    /// Leaves it only a few digits, so that round-off does not choose the steps. They decide where a path ends along a neutral mode.
    pub fn round(&mut self) {
        let grain = 1 << (f64::MANTISSA_DIGITS - STRIDE_DIGITS);
        self.length = f64::from_bits((self.length.to_bits() + grain / 2) / grain * grain);
    }

    /// Where the step from `t` ends.
    pub fn next(&mut self, t: f64) -> f64 {
        let next = if t + LAST_STRETCH * self.length >= 1.0 { 1.0 } else { t + self.length };
        self.length = next - t;
        next
    }

    /// After a secant, both the first correction and its contraction grow as the stride squared.
    pub fn succeed(&mut self, t: f64, Settled { first, .. }: &Settled) {
        let effort = (first.contraction / AIMED_CONTRACTION)
            .max(f64::from(t > 0.0) * first.first_step / (AIMED_FIRST_STEP * self.reach));
        self.length *= effort.sqrt().recip().clamp(SHRINK[1], if self.may_grow { GROWTH } else { 1.0 });
        self.may_grow = true;
    }

    pub fn fail(&mut self, t: f64, failure: &StepFailure) {
        self.may_grow = t == 0.0;
        self.length *= match *failure {
            StepFailure::TooFar { shrink } => shrink.clamp(f64::from(t > 0.0) * SHRINK[0], SHRINK[1]),
            _ => CUT,
        };
    }

    /// Whether it has shrunk to a share of the way behind it.
    pub fn has_stalled(&self, t: f64, share: f64) -> bool {
        self.length <= share * t + self.opening.filter(|_| t == 0.0).map_or(SHORTEST, |opening| NO_OPENING * opening)
    }
}
