//! Jumps at places that the problem does not name.

use crate::error::brief;
use crate::numerics::gauss::nodes_of;
use crate::system::System;
use lepage_expr::simd::{LANES, Lanes};

/// On a mesh that resolves a function, no step between nodes is so many times those beside it.
const ABRUPT: f64 = 30.0;
/// A smaller jump, in radians over the length, is the error of a loose tolerance.
const SMALLEST: f64 = 0.1;
/// A smaller jump in a force, over the largest, may be round-off.
const SMALLEST_FORCE: f64 = 1e-9;

/// The arc length and the component of the first jump within a piece, among so many components of a `field` of an element.
fn find(
    system: &System,
    count: usize,
    field: impl Fn(usize, usize) -> Lanes,
    least: impl Fn(usize) -> f64,
) -> Option<(f64, usize)> {
    let elements = &system.curve.elements;
    let jumps = |k: usize, i: usize| {
        let [a, b, c, d] = [k - 2, k - 1, k, k + 1].map(|k| field(k / LANES, i).0[k % LANES]);
        (c - b).abs() > least(i).max(ABRUPT * ((b - a).abs() + (d - c).abs()))
    };
    let mut within =
        (2..LANES * elements.len() - 1).filter(|&k| elements[(k - 2) / LANES].piece == elements[(k + 1) / LANES].piece);
    let (k, i) = within.find_map(|k| Some((k, (0..count).find(|&i| jumps(k, i))?)))?;
    Some((nodes_of(elements[k / LANES].start, elements[k / LANES].h()).0[k % LANES], i))
}

/// A jump in the strain takes an energy that is not convex. Its place is a further unknown, which the solver does not look for.
pub fn of_strain(system @ System { setting, curve, .. }: &System) -> Option<String> {
    let model = &*setting.model;
    model.terms.iter().any(|placed| placed.is_formula).then_some(())?;
    let least = |i: usize| SMALLEST / (setting.per_unit[i] * setting.length);
    let (s, i) = find(system, model.multipliers.start, |e, i| curve.unknowns.strain[e][i], least)?;
    Some(format!(
        "The strain {} jumps near s = {}, where nothing acts: the energy is not convex in it. The place of that jump is not \
         determined, so the shape need not be a minimum.",
        model.strain_names[i],
        brief(s)
    ))
}

/// A jump in a force moves with the shape. That is a stiffness at one point, which the linearisation lacks.
pub fn of_force(system @ System { setting, curve, linearisation, .. }: &System) -> Option<String> {
    let model = &*setting.model;
    model.terms.iter().any(|placed| placed.is_formula && !placed.term.is_smooth()).then_some(())?;
    let (count, force) = (model.multipliers.start, |e: usize, i: usize| linearisation.jets[e][model.jet.force() + i]);
    let sizes = (0..curve.elements.len() * count)
        .flat_map(|k| force(k / count, k % count).0.map(|own| own.abs() / setting.per_unit[k % count]));
    let largest = sizes.fold(0.0, f64::max);
    let (s, _) = find(system, count, force, |i| SMALLEST_FORCE * largest * setting.per_unit[i])?;
    Some(format!("a force jumps near s = {}, at a place that moves with the shape", brief(s)))
}
