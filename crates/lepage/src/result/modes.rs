//! The lowest modes of a solution, sampled.

use super::Mode;
use super::record::arc_lengths;
use crate::discrete::hessian::Motion;
use crate::discrete::mesh::holding;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::spectrum::lowest_modes;
use crate::error::{Error, ErrorKind, Result};
use crate::linear::subspace;
use crate::numerics::gauss::{interpolation, weighted};
use crate::system::System;

pub fn sampled(
    system: &mut System,
    corrector: &mut Corrector,
    seek: Seek,
    count: usize,
    samples: usize,
) -> Result<Vec<Mode>> {
    let failure = |_| Error::new(ErrorKind::ToleranceNotMet, "the modes could not be resolved; ask for fewer");
    let found = lowest_modes(system, corrector, seek, count).map_err(failure)?;
    let (System { setting, curve, .. }, mut motion) = (&*system, Motion::default());
    let places: Vec<f64> = arc_lengths(setting, samples)?.collect();
    let describe = |(subspace::Mode { eigenvalue, change }, neutral)| {
        motion.find(setting, curve, &change.base, &change.strain);
        let at = |&s: &f64| {
            let (e, x) = holding(&curve.elements, s);
            let weights = interpolation(x);
            motion.zeta[e][..setting.model.multipliers.start].iter().map(|row| weighted(&weights, row)).collect()
        };
        Mode { eigenvalue, neutral, motion: places.iter().map(at).collect() }
    };
    Ok(found.into_iter().map(describe).collect())
}
