//! Notes on a result that the rod's law, or the tolerance, does not really cover.

use crate::error::rounded;
use crate::kinematics::Measure;
use crate::model::readings::Feature;
use crate::numerics::gauss::nodes_of;
use crate::statement::{Aspect, SLIGHT_STRAIN};
use crate::system::System;
use lepage_expr::simd::{LANES, Lanes};
use std::cell::RefCell;

/// No metal or stiff plastic is linear at a tenth of this strain, and rubber only roughly at half of it.
const FAR_FROM_LINEAR: f64 = 0.5;

/// In A/m: five times the saturation of iron.
const STRONGEST: f64 = 1e7;

/// An entry's errors are measured against 1 at least, so one of this size keeps half of the usual digits.
const SLIGHT: f64 = 1e-4;
/// One whose momentum does less than this share of the most work is round-off, or does not matter.
const IDLE: f64 = 1e-3;

thread_local! {
    /// Every row of a table is examined through a shared view of its solution, and must not allocate for it.
    static REGISTERS: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
}

/// Raises `largest` to each of a feature's numbers over the nodes of the mesh, with its arc length.
fn raise(
    largest: &mut [(f64, f64); 3],
    System { setting, curve, .. }: &System,
    (part, feature): (usize, &Feature),
    room: &mut Vec<Lanes>,
) {
    let [from, to] = feature.place.ends().map(|slot| setting.uniform[slot]);
    for (e, element) in curve.elements_of(setting, part).map(|e| (e, curve.elements[e])) {
        let s = nodes_of(element.start, element.h());
        if s.0[LANES - 1] < from || to < s.0[0] || setting.pieces[element.piece].is_sheathed {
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
pub fn notes(system: &System, part: usize, notes: &mut Vec<String>) {
    let model = &*system.setting.model;
    let mut features =
        model.parts[part].readings.features.iter().filter(|own| matches!(own.aspect, Aspect::Strain { .. })).peekable();
    let worst = std::iter::from_fn(|| {
        let (name, mut largest) = (features.peek()?.name.as_str(), [(f64::NEG_INFINITY, 0.0); 3]);
        while let Some(feature) = features.next_if(|own| own.name == name) {
            if !matches!(feature.aspect, Aspect::Strain { girth } if is_slight(system, part, girth)) {
                REGISTERS.with_borrow_mut(|room| raise(&mut largest, system, (part, feature), room));
            }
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
    let named = |note: String| {
        note.replacen("The rod", &format!("The rod `{}`", model.parts[part].name), usize::from(model.is_several()))
    };
    notes.extend(worst.filter_map(note).map(named));
}

/// A magnetisation that no material has was most likely meant per volume.
pub fn strong_magnetization(system: &System) -> Option<String> {
    let (model, mut largest) = (&*system.setting.model, [(0.0, 0.0); 3]);
    let features = model
        .parts
        .iter()
        .enumerate()
        .flat_map(|(part, own)| own.readings.features.iter().map(move |feature| (part, feature)));
    for (part, feature) in features.filter(|own| model.si && own.1.aspect == Aspect::Magnetization) {
        REGISTERS.with_borrow_mut(|room| raise(&mut largest, system, (part, feature), room));
    }
    let strength = Some(largest[0].0).filter(|&own| own > STRONGEST)?;
    Some(format!(
        "The magnetization is taken per length, which makes it {strength:.0e} A/m: more than any material has. One per volume needs its unit."
    ))
}

/// A note on an entry in R(n) that matters, but is far smaller than the 1 that its errors are measured against.
pub fn slight_field(System { setting, curve, linearisation, tolerance, .. }: &System) -> Option<String> {
    let largest = |cells: &[f64], width: usize, at: usize| {
        cells.iter().skip(at).step_by(width).fold(0.0, |most, x| x.abs().max(most))
    };
    let momentum = |i: usize| largest(linearisation.knots.cells(), setting.per_unit.len(), i);
    let fields = setting.model.factors.iter().filter(|own| setting.measures[own.strain.start] == Measure::Entry);
    let entries = fields.flat_map(|field| {
        let sizes = field.configuration.clone().map(|at| largest(curve.knots.cells(), setting.model.width, at));
        sizes
            .zip(field.strain.clone())
            .zip(&field.entry_names)
            .map(|((size, i), name)| (name, size, size * momentum(i)))
    });
    entries.clone().find(|own| own.1 < SLIGHT)?;
    let others = (0..setting.model.multipliers.start).filter(|&i| setting.measures[i] != Measure::Entry);
    // The errors about a field that is zero do less work than the tolerance squared, as a rule.
    let works = others.map(|i| momentum(i) / setting.per_unit[i]).chain(entries.clone().map(|own| own.2));
    let least = IDLE * works.fold(tolerance.powi(2), f64::max);
    let (name, size, _) = entries.into_iter().find(|own| own.1 < SLIGHT && own.2 > least)?;
    Some(format!(
        "`{name}` is at most {size:.0e}, but its errors are measured against 1, so it may be wrong. Write it in a smaller unit."
    ))
}

/// Whether a rod's strain is slight at all its nodes, as it mostly is. That is far quicker to see than the strain of its fibres.
fn is_slight(System { setting, curve, .. }: &System, part: usize, girth: f64) -> bool {
    let bounds = [(0.0, 1.0), (0.0, 1.0), (1.0, 1.0), (0.0, girth), (0.0, girth), (0.0, girth)];
    let is_within = |(row, (plain, scale)): (&Lanes, (f64, f64))| {
        row.0.iter().fold(true, |all, own| all & ((own - plain).abs() * scale < SLIGHT_STRAIN))
    };
    girth.is_finite()
        && curve.elements_of(setting, part).all(|e| curve.unknowns.strain[e].iter().zip(bounds).all(is_within))
}
