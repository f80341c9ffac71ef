//! Notes on a result that the rod's law does not really cover.

use crate::error::rounded;
use crate::model::readings::Feature;
use crate::numerics::gauss::nodes_of;
use crate::statement::Aspect;
use crate::system::System;
use lepage_expr::simd::{LANES, Lanes};
use std::cell::RefCell;

/// No metal or stiff plastic is linear at a tenth of this strain, and rubber only roughly at half of it.
const FAR_FROM_LINEAR: f64 = 0.5;

thread_local! {
    /// Every row of a table is examined through a shared view of its solution, and must not allocate for it.
    static REGISTERS: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
}

/// Raises `largest` to each of a feature's numbers over the nodes of the mesh, with its arc length.
fn raise(
    largest: &mut [(f64, f64); 3],
    System { setting, curve, .. }: &System,
    feature: &Feature,
    room: &mut Vec<Lanes>,
) {
    let [from, to] = feature.place.ends().map(|slot| setting.uniform[slot]);
    for (e, element) in curve.elements.iter().enumerate() {
        let s = nodes_of(element.start, element.h());
        if s.0[LANES - 1] < from || to < s.0[0] {
            continue;
        }
        let state = (s, &curve.unknowns.strain[e], &curve.nodes[e]);
        let numbers = feature.probe.evaluate_lanes(setting.isa, &setting.parameters, state, room);
        for (largest, values) in largest.iter_mut().zip(numbers) {
            for lane in [0, LANES / 2, LANES - 1] {
                if values.0[lane] > largest.0 && (from..=to).contains(&s.0[lane]) {
                    *largest = (values.0[lane], s.0[lane]);
                }
            }
        }
    }
}

/// For each body, only the gravest doubt.
pub fn notes(system: &System) -> Vec<String> {
    let mut features =
        system.setting.model.readings.features.iter().filter(|own| own.aspect == Aspect::Strain).peekable();
    let worst = std::iter::from_fn(|| {
        let (name, mut largest) = (features.peek()?.name.as_str(), [(f64::NEG_INFINITY, 0.0); 3]);
        while let Some(feature) = features.next_if(|own| own.name == name) {
            REGISTERS.with_borrow_mut(|room| raise(&mut largest, system, feature, room));
        }
        Some((name, largest))
    });
    let note = |(name, [crushed, folded, strain]): (&str, [(f64, f64); 3])| match () {
        () if crushed.0 >= 0.0 => Some(format!(
            "The {name} is compressed to nothing or beyond (v3 is not positive), which the linear law allows but no material does."
        )),
        () if folded.0 > 0.0 => Some(format!(
            "The {name} is bent tighter than its own radius near s = {}, so that its sections pass through each other.",
            rounded(folded.1)
        )),
        () if strain.0 > FAR_FROM_LINEAR => Some(format!(
            "The {name} is strained by {:.0}% near s = {}: far beyond the linear law that this result rests on.",
            100.0 * strain.0,
            rounded(strain.1)
        )),
        () => None,
    };
    worst.filter_map(note).collect()
}
