//! A jump in the strain where nothing acts. It takes an energy that is not convex, and then its place is a further unknown,
//! which the solver does not look for.

use crate::error::brief;
use crate::numerics::gauss::nodes_of;
use crate::system::System;
use lepage_expr::simd::LANES;

/// On a mesh that resolves a function, no step between nodes is so many times those beside it.
const ABRUPT: f64 = 30.0;
/// A smaller jump, in radians over the length, is the error of a loose tolerance.
const SMALLEST: f64 = 0.1;

pub fn note(System { setting, curve, .. }: &System) -> Option<String> {
    let model = &*setting.model;
    model.terms.iter().any(|placed| placed.is_formula).then_some(())?;
    let node = |k: usize| (&curve.elements[k / LANES], &curve.unknowns.strain[k / LANES], k % LANES);
    let jumps = |k: usize, i: usize| {
        let [a, b, c, d] =
            [k - 2, k - 1, k, k + 1].map(|k| node(k).1[i].0[k % LANES] * setting.per_unit[i] * setting.length);
        (c - b).abs() > SMALLEST.max(ABRUPT * ((b - a).abs() + (d - c).abs()))
    };
    let mut within = (2..LANES * curve.elements.len() - 1).filter(|&k| node(k - 2).0.piece == node(k + 1).0.piece);
    let (k, i) = within.find_map(|k| Some((k, (0..model.multipliers.start).find(|&i| jumps(k, i))?)))?;
    let (element, _, lane) = node(k);
    Some(format!(
        "The strain {} jumps near s = {}, where nothing acts: the energy is not convex in it. The place of that jump is not \
         determined, so the shape need not be a minimum.",
        model.strain_names[i],
        brief(nodes_of(element.start, element.h()).0[lane])
    ))
}
