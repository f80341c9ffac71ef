//! Levenberg and Marquardt's method, within limits on the parameters.

use super::limits::Limits;
use crate::error::{ErrorKind, Result};
use nalgebra::{DMatrix, DVector};

pub const MAX_STEPS: usize = 300;
const DAMPING: [f64; 3] = [1e-12, 0.03, 1e12];
/// A parameter whose whole value moves the residuals by less than this moves them by round-off alone.
const NO_EFFECT: f64 = 1e-11;

/// Damping below this holds no step back.
const UNDAMPED: f64 = 1e-6;

/// When a descent ends: once a step would change the residuals by less than `resolution`, or has gained less than a share of their
/// square; or after so many steps.
#[derive(Clone, Copy)]
pub struct Patience {
    pub resolution: f64,
    pub gain: f64,
    pub steps: usize,
}

/// Residuals without dimension, and their slopes, at some values of the parameters.
#[derive(Clone)]
pub struct Linearised {
    pub values: DVector<f64>,
    pub residuals: DVector<f64>,
    pub slopes: DMatrix<f64>,
    pub limits: Limits,
}

impl Linearised {
    /// The length of each column of the slopes, or zero if it is round-off beside the parameter's `typical` size.
    pub fn effects(&self, typical: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(self.values.len(), |j, _| {
            let effect = self.slopes.column(j).norm();
            if typical[j] != 0.0 && effect * typical[j].abs().max(self.values[j].abs()) < NO_EFFECT {
                0.0
            } else {
                effect
            }
        })
    }

    /// The slopes for steps that are counted in these units.
    pub fn scaled_slopes(&self, units: &DVector<f64>) -> DMatrix<f64> {
        &self.slopes * DMatrix::from_diagonal(units)
    }
}

/// The units in which parameters with these effects all count alike. One without effect does not move.
pub fn units_of(effects: &DVector<f64>) -> DVector<f64> {
    effects.map(|effect| if effect > 0.0 { effect.recip() } else { 0.0 })
}

/// Keeps a failure that should end the search, and drops one that only rules a trial out.
pub fn trial<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        other => Ok(other.ok()),
    }
}

/// Goes down the sum of squares. Returns where it ends, and whether it had steps enough.
pub fn minimise(
    mut here: Linearised,
    Patience { resolution, gain, steps }: Patience,
    mut linearise: impl FnMut(&DVector<f64>) -> Result<Linearised>,
) -> Result<(Linearised, bool)> {
    let (typical, count) = (here.limits.typical(&here.values), here.values.len());
    let (mut effects, mut damping, mut has_failed) = (DVector::zeros(count), DAMPING[1], false);
    for _ in 0..steps {
        effects = (effects * 0.5).sup(&here.effects(&typical));
        let units = units_of(&effects);
        let slopes = here.scaled_slopes(&units);
        let curvature = slopes.tr_mul(&slopes) + DMatrix::identity(count, count) * damping;
        let values = here.limits.step(&here.values, &units, curvature, &slopes.tr_mul(&here.residuals));
        let change = &here.slopes * (&values - &here.values);
        if change.norm() <= resolution || damping > DAMPING[2] {
            // Damping may be all that keeps the step short.
            if has_failed || damping <= DAMPING[0] {
                return Ok((here, true));
            }
            damping = DAMPING[0];
            continue;
        }
        let (before, hoped) = (here.residuals.norm_squared(), -change.dot(&(&here.residuals * 2.0 + &change)));
        let next = trial(linearise(&values))?;
        let gained = next.as_ref().map_or(f64::NEG_INFINITY, |next| before - next.residuals.norm_squared());
        // Near the minimum the sum no longer resolves the gain, but the slopes still point the way.
        let is_unresolved = hoped.abs().max(gained.abs()) <= 1e-13 * before;
        if hoped.max(gained) < gain * before && (has_failed || damping <= UNDAMPED) {
            return Ok((next.filter(|_| gained > 0.0).unwrap_or(here), true));
        }
        match next.filter(|_| gained > 0.0 || is_unresolved) {
            Some(next) => {
                let factor = if is_unresolved || gained < 0.25 * hoped {
                    3.0
                } else if gained > 0.75 * hoped {
                    0.1
                } else {
                    1.0
                };
                (here, damping, has_failed) = (next, (damping * factor).max(DAMPING[0]), factor > 1.0);
            }
            None => (damping, has_failed) = ((6.0 * damping).max(1e-7), true),
        }
    }
    Ok((here, false))
}
