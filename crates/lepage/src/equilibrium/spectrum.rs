//! The lowest modes of the second variation, `H x = λ N x`.
//!
//! `x·N x` is the mean over the length of the squared motion, with positions over L. Unlike the metric of the strains,
//! it gives a discrete spectrum that grows without bound.

use super::Seek;
use super::corrector::Corrector;
use crate::discrete::accuracy::plan_mode;
use crate::discrete::hessian::Motion;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::direct::Direct;
use crate::linear::subspace::{Mode, Subspace};
use crate::system::System;
use crate::thresholds::modes::*;

/// The `count` modes that are nearest to zero, with the operator that has been factorised at the spectrum's shift.
fn nearest(system: &System, direct: &mut Direct, count: usize) -> Vec<Mode> {
    let (hessian, space, mut motion) = (system.hessian(), system.space(), Motion::default());
    let weigh = &mut |x: &Unknowns| {
        let mut out = Unknowns::default();
        hessian.mass(x, &mut motion, &mut out);
        out
    };
    let (unit, solve) =
        (system.linearisation.energy_unit(&system.setting), &mut |right: &_, x: &mut _| direct.solve(system, right, x));
    let seeds = system.seeds(Subspace::starts_for(count));
    let (mut modes, mut weighted) =
        (Subspace { space, unit, weigh, solve }.nearest(count, &seeds, SPECTRUM_ACCURACY), Unknowns::default());
    for mode in &mut modes {
        hessian.metric(&mode.change, &mut weighted);
        mode.eigenvalue -= SPECTRUM_SHIFT * space.dot(&mode.change, &weighted);
    }
    modes
}

/// The eigenvalues of some modes that are known to first order, by a step of inverse iteration from each. That would magnify
/// their errors along the first few, which are `neutral`, so it is kept clear of those.
pub fn eigenvalues_near(system: &System, direct: &mut Direct, modes: &mut [Nodal], neutral: usize) -> Option<Vec<f64>> {
    direct.factorise_keeping(system, SPECTRUM_SHIFT, true)?;
    let (hessian, space, mut motion) = (system.hessian(), system.space(), Motion::default());
    let [mut start, mut load, mut x, mut weighted] = <[Unknowns; 4]>::default();
    let (mut eigenvalues, mut avoided) = (Vec::new(), Vec::<[Unknowns; 2]>::new());
    let avoid = |x: &mut Unknowns, avoided: &[[Unknowns; 2]]| {
        avoided.iter().for_each(|[mode, load]| space.add(x, -space.dot(x, load) / space.dot(mode, load), mode));
    };
    for mode in modes {
        start.clone_from(mode.on(space));
        avoid(&mut start, &avoided);
        hessian.mass(&start, &mut motion, &mut load);
        direct.solve(system, &load, &mut x);
        avoid(&mut x, &avoided);
        hessian.metric(&x, &mut weighted);
        let stiffness = space.dot(&x, &load) - SPECTRUM_SHIFT * space.dot(&x, &weighted);
        hessian.mass(&x, &mut motion, &mut weighted);
        if avoided.len() < neutral {
            avoided.push([x.clone(), weighted.clone()]);
        } else {
            eigenvalues.push(stiffness / space.dot(&x, &weighted));
        }
    }
    Some(eigenvalues)
}

/// The `count` lowest modes of the last equilibrium, on a mesh that resolves them, each with whether it is neutral.
pub fn lowest_modes(
    system: &mut System,
    corrector: &mut Corrector,
    seek: Seek,
    count: usize,
) -> Step<Vec<(Mode, bool)>> {
    system.set_out();
    loop {
        let (index, neutral) = (corrector.settled.verdict.index, corrector.settled.verdict.neutral);
        corrector.linear.direct.factorise(system, SPECTRUM_SHIFT).ok_or(StepFailure::Undefined)?;
        // Those nearest zero are the lowest once they include all the negative ones.
        let (mut wanted, mut modes) = (count.max(neutral), Vec::new());
        while modes.len() < wanted && wanted <= SEARCH_WIDTH * (count + index + SEARCH_WIDTH) {
            modes = nearest(system, &mut corrector.linear.direct, wanted);
            if modes.len() < wanted {
                break;
            }
            wanted += 2 * index.saturating_sub(modes.iter().skip(neutral).filter(|mode| mode.eigenvalue < 0.0).count());
        }
        let mut modes: Vec<(Mode, bool)> =
            modes.into_iter().enumerate().map(|(rank, mode)| (mode, rank < neutral)).collect();
        // The sort is stable, and must not reorder equal modes by their round-off.
        modes.sort_by(|a, b| (a.0.eigenvalue as f32).total_cmp(&(b.0.eigenvalue as f32)));
        modes.truncate(count);
        let (elements, plan) = (system.curve.elements.len(), &mut corrector.plan);
        plan.clear(elements);
        (0..elements).filter(|_| modes.len() < count && elements < count).for_each(|e| plan.cut(e, 2));
        modes.iter().for_each(|(mode, _)| plan_mode(system.hessian(), &mode.change, SPECTRUM_RESOLUTION, plan));
        if !system.split(plan)? {
            return Ok(modes);
        }
        corrector.settle(system, None, seek)?;
    }
}
