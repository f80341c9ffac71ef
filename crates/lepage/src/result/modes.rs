//! The lowest modes of a solution, sampled.

use super::Mode;
use super::record::arc_lengths;
use super::scene::Scene;
use crate::discrete::hessian::Motion;
use crate::discrete::mesh::Plan;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::spectrum::lowest_modes;
use crate::error::{Error, ErrorKind, Result};
use crate::linear::subspace;
use crate::numerics::gauss::{interpolation, weighted};
use crate::system::System;

/// How far a mode is moved to be seen: by this share of the length, unless it would bend or twist by more than so many radians.
const SHOWN: [f64; 2] = [0.12, 2.0];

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

/// The shape after each of some changes, which are enlarged alike until they are plain to see.
pub fn scenes(system: &mut System, changes: &[Unknowns], sections: usize) -> Result<Vec<Scene>> {
    let (mut motion, mut factor) = (Motion::default(), f64::INFINITY);
    for change in changes {
        motion.find(&system.setting, &system.curve, &change.base, &change.strain);
        let moves = motion.zeta.cells().chunks_exact(motion.zeta.width()).flat_map(|own| own.iter().take(3));
        let farthest = moves.flat_map(|own| own.0).fold(0.0, |most, own| own.abs().max(most)) / system.setting.length;
        factor = factor.min(SHOWN[0] / farthest).min(SHOWN[1] / system.space().size(change));
    }
    let show = |change: &Unknowns| {
        system.displace(factor, change);
        system.curve.advance(&system.setting, system.tolerance, &mut Plan::default());
        let scene = Scene::of(system, sections);
        system.displace(-factor, change);
        scene
    };
    changes.iter().map(show).collect()
}

fn lowest(
    system: &mut System,
    corrector: &mut Corrector,
    seek: Seek,
    count: usize,
) -> Result<Vec<(subspace::Mode, bool)>> {
    let failure = || Error::new(ErrorKind::ToleranceNotMet, "the modes could not be resolved; ask for fewer");
    lowest_modes(system, corrector, seek, count).or_else(|_| system.may_go_on().and(Err(failure())))
}

/// The lowest mode, to one side and to the other.
pub fn softest(system: &mut System, corrector: &mut Corrector, seek: Seek, sections: usize) -> Result<Vec<Scene>> {
    let mut changes = Vec::new();
    for (subspace::Mode { mut change, .. }, _) in lowest(system, corrector, seek, 1)? {
        change.touches.clear();
        changes.push(change.clone());
        system.space().scale(-1.0, &mut change);
        changes.push(change);
    }
    scenes(system, &changes, sections)
}

pub fn sampled(
    system: &mut System,
    corrector: &mut Corrector,
    seek: Seek,
    count: usize,
    samples: usize,
) -> Result<Vec<Mode>> {
    let found = lowest(system, corrector, seek, count)?;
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
