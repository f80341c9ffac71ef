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
    let in_element = |e: usize, i: usize| {
        // With the nodes next to it, where the piece goes on. Beyond that is NaN, which passes no test.
        let beside =
            |other: usize| elements.get(other).filter(|own| own.piece == elements[e].piece).map(|_| field(other, i).0);
        let mut row = [f64::NAN; LANES + 3];
        beside(e.wrapping_sub(1)).inspect(|own| row[..2].copy_from_slice(&own[LANES - 2..]));
        beside(e + 1).inspect(|own| row[LANES + 2] = own[0]);
        row[2..LANES + 2].copy_from_slice(&field(e, i).0);
        let steps: [f64; LANES + 2] = std::array::from_fn(|k| (row[k + 1] - row[k]).abs());
        let lane =
            (0..LANES).find(|&k| steps[k + 1] > ABRUPT * (steps[k] + steps[k + 2]) && steps[k + 1] > least(i))?;
        Some((LANES * e + lane, i))
    };
    let (k, i) = (0..elements.len()).find_map(|e| (0..count).filter_map(|i| in_element(e, i)).min())?;
    Some((nodes_of(elements[k / LANES].start, elements[k / LANES].h()).0[k % LANES], i))
}

/// A jump in the strain takes an energy that is not convex. Its place is a further unknown, which the solver does not look for.
pub fn of_strain(system @ System { setting, curve, .. }: &System) -> Option<String> {
    let model = &*setting.model;
    model.terms.iter().any(|placed| placed.term.may_be_concave()).then_some(())?;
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
