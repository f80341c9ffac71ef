//! The lowest modes of a solution, sampled.

use super::Mode;
use super::record::arc_lengths;
use crate::error::Result;
use crate::numerics::gauss::{interpolation, weighted};
use crate::solver::engine::Engine;
use crate::solver::mesh::holding;

pub fn sampled(engine: &mut Engine, count: usize, samples: usize) -> Result<Vec<Mode>> {
    let found = engine.lowest_modes(count)?;
    let places: Vec<f64> = arc_lengths(&engine.setting, samples)?.collect();
    let describe = |(mode, is_neutral): (crate::solver::spectrum::Mode, bool)| {
        let zeta = engine.motion_of(&mode.change);
        let at = |&s: &f64| {
            let (e, x) = holding(&engine.curve.elements, s);
            let weights = interpolation(x);
            zeta[e][..engine.setting.model.multipliers.start].iter().map(|row| weighted(&weights, row)).collect()
        };
        Mode { eigenvalue: mode.eigenvalue, neutral: is_neutral, motion: places.iter().map(at).collect() }
    };
    Ok(found.into_iter().map(describe).collect())
}
