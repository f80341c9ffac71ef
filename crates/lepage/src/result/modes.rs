//! The lowest modes of a solution, sampled.

use super::Mode;
use super::record::arc_lengths;
use crate::discrete::hessian::Motion;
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
    let model = &*setting.model;
    let places = model
        .rods()
        .map(|part| Ok(arc_lengths(setting, part, samples)?.collect()))
        .collect::<Result<Vec<Vec<f64>>>>()?;
    let describe = |(subspace::Mode { eigenvalue, change }, neutral)| {
        motion.find(setting, curve, &change.base, &change.strain);
        let at = |part: usize, s: f64| {
            let (e, x) = curve.holding(setting, part, s);
            let weights = interpolation(x);
            motion.zeta[e][..model.multipliers.start].iter().map(|row| weighted(&weights, row)).collect()
        };
        let mut rods: Vec<Vec<_>> =
            places.iter().enumerate().map(|(part, own)| own.iter().map(|&s| at(part, s)).collect()).collect();
        let bodies = (model.rods().end..model.parts.len()).map(|part| at(part, 0.0)).collect();
        Mode { eigenvalue, neutral, motion: if model.is_several() { Vec::new() } else { rods.remove(0) }, rods, bodies }
    };
    Ok(found.into_iter().map(describe).collect())
}
