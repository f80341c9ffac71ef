//! How well the data of a fit determine its unknowns.

use super::least_squares::{Linearised, units_of};
use crate::error::listed;
use nalgebra::{DMatrix, DVector};

/// With each parameter's effect scaled to 1: a combination with less effect than the first is not determined at all, and
/// one with less than the second hardly is.
const UNSEEN: [f64; 2] = [1e-6, 2e-3];

pub struct Uncertainty {
    /// `None` in the row and the column of an unknown that is not determined.
    pub covariance: DMatrix<Option<f64>>,
    pub notes: Vec<String>,
}

/// What is known of the errors of the residuals.
pub struct Errors {
    /// How many of them are not zero by construction.
    pub count: usize,
    /// That of the solves.
    pub noise: f64,
    /// That of the measurements, unless it is to be taken from what is left.
    pub sigma: Option<f64>,
}

impl Uncertainty {
    pub fn of(found: &Linearised, typical: &DVector<f64>, errors: Errors, names: &[&str]) -> Self {
        // What a change by a parameter's whole size does must stand out from the noise of the solves.
        let sizes =
            typical.zip_map(&found.values, |first, last| if first == 0.0 { 0.0 } else { first.abs().max(last.abs()) });
        let effects = found
            .effects(typical)
            .zip_map(&sizes, |effect, size| effect * f64::from(size == 0.0 || effect * size > errors.noise));
        let (count, units) = (names.len(), units_of(&effects));
        let slopes = found.scaled_slopes(&units);
        let eigen = slopes.tr_mul(&slopes).symmetric_eigen();
        let effect = |k: usize| eigen.eigenvalues[k].max(0.0).sqrt();
        let takes_part = |j: usize, floor: f64| {
            (0..count).filter(|&k| effect(k) < floor).map(|k| eigen.eigenvectors[(j, k)].powi(2)).sum::<f64>() > floor
        };
        let seen = Vec::from_iter((0..count).filter(|&k| effect(k) >= UNSEEN[0]));
        let left = found.residuals.norm_squared() / errors.count.saturating_sub(seen.len()) as f64;
        let spread =
            DMatrix::from_fn(seen.len(), count, |k, j| units[j] * eigen.eigenvectors[(j, seen[k])] / effect(seen[k]));
        let (covariance, is_open) = (
            spread.tr_mul(&spread) * errors.sigma.map_or(left, |own| own * own),
            Vec::from_iter((0..count).map(|j| takes_part(j, UNSEEN[0]))),
        );
        let those = |is_one: &dyn Fn(usize) -> bool| {
            let mut own = Vec::from_iter((0..count).filter(|&j| is_one(j)).map(|j| names[j]));
            own.dedup();
            own
        };
        let notes = [
            (those(&|j| units[j] == 0.0), "The data do not depend on", ""),
            (
                those(&|j| units[j] > 0.0 && is_open[j]),
                "The data cannot tell apart",
                ": a change in one is undone by the others. Fix one of them, or measure under other loads",
            ),
            (
                those(&|j| !is_open[j] && takes_part(j, UNSEEN[1])),
                "The data can hardly tell apart",
                ": a change in one is nearly undone by others",
            ),
            (
                those(&|j| found.limits.holds(j, found.values[j])),
                "The fit ended on a bound of",
                ", where a standard error means little",
            ),
        ];
        let notes = notes.into_iter().filter(|note| !note.0.is_empty());
        Self {
            covariance: covariance
                .map_with_location(|i, j, own| Some(own).filter(|own| own.is_finite() && !is_open[i] && !is_open[j])),
            notes: notes.map(|(which, before, after)| format!("{before} {}{after}.", in_full(&which))).collect(),
        }
    }
}

/// All of some names, for a note.
fn in_full(names: &[&str]) -> String {
    let (others, last) = names.split_at(names.len().saturating_sub(2));
    others.iter().map(|own| format!("`{own}`, ")).collect::<String>() + &listed(last.iter().copied())
}
