//! The lowest modes of a solution, sampled.

use super::Mode;
use super::record::arc_lengths;
use crate::discrete::hessian::Motion;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::spectrum::lowest_modes;
use crate::error::{Error, ErrorKind, Result};
use crate::linear::subspace;
use crate::numerics::gauss::{interpolation, weighted};
use crate::system::System;

/// The motions of the samples of a single rod, or else of each rod; and those of the bodies.
pub type Motions = (Vec<Vec<f64>>, Vec<Vec<Vec<f64>>>, Vec<Vec<f64>>);

pub fn motions(system: &System, change: &Unknowns, samples: usize) -> Result<Motions> {
    let (System { setting, curve, .. }, mut motion) = (system, Motion::default());
    let model = &*setting.model;
    motion.find(setting, curve, &change.base, &change.strain);
    let at = |part: usize, s: f64| {
        let (e, x) = curve.holding(setting, part, s);
        let weights = interpolation(x);
        motion.zeta[e][..model.multipliers.start].iter().map(|row| weighted(&weights, row)).collect()
    };
    let along = |part: usize| Ok(arc_lengths(setting, part, samples)?.map(|s| at(part, s)).collect());
    let mut rods = model.rods().map(along).collect::<Result<Vec<_>>>()?;
    let bodies = (model.rods().end..model.parts.len()).map(|part| at(part, 0.0)).collect();
    Ok((if model.is_several() { Vec::new() } else { rods.remove(0) }, rods, bodies))
}

pub fn sampled(
    system: &mut System,
    corrector: &mut Corrector,
    seek: Seek,
    count: usize,
    samples: usize,
) -> Result<Vec<Mode>> {
    let failure = |_| Error::new(ErrorKind::ToleranceNotMet, "the modes could not be resolved; ask for fewer");
    let found = lowest_modes(system, corrector, seek, count).map_err(failure)?;
    let describe = |(subspace::Mode { eigenvalue, change }, neutral)| {
        motions(system, &change, samples).map(|(motion, rods, bodies)| Mode {
            eigenvalue,
            neutral,
            motion,
            rods,
            bodies,
        })
    };
    found.into_iter().map(describe).collect()
}
