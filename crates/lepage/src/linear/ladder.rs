//! Trial values of the least eigenvalue, which are all tested at once.

use crate::thresholds::stability::USEFUL_BOUND;
use std::array::from_fn;

const COUNT: usize = 16;

/// From the least bound that is useful up to nearly 1, each about a sixth above the last.
const RUNGS: [f64; COUNT] = {
    let (mut rungs, mut k) = ([USEFUL_BOUND; COUNT], 1);
    while k < COUNT {
        rungs[k] = 1.16 * rungs[k - 1];
        k += 1;
    }
    rungs
};

/// A number for each rung.
#[derive(Clone, Copy)]
pub struct Ladder(pub [f64; COUNT]);

impl Ladder {
    pub const fn all(value: f64) -> Self {
        Self([value; COUNT])
    }

    /// From each rung and its number.
    #[inline(always)]
    pub fn map(&self, new: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|k| new(RUNGS[k], self.0[k])))
    }

    #[inline(always)]
    pub fn zip(&self, other: &Self, new: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|k| new(self.0[k], other.0[k])))
    }

    /// The highest rung whose number passes a test, with all those below it.
    pub fn highest(&self, passes: impl Fn(f64) -> bool) -> Option<f64> {
        self.0.iter().take_while(|own| passes(**own)).count().checked_sub(1).map(|k| RUNGS[k])
    }
}
