//! Notes on a result that the rod's law does not really cover.

use super::sample::Sample;
use crate::error::brief;
use crate::model::readings::Feature;
use crate::numerics::gauss::nodes_of;
use crate::statement::Aspect;
use crate::system::System;
use lepage_expr::simd::LANES;

/// No metal or stiff plastic is linear at a tenth of this strain, and rubber only roughly at half of it.
const FAR_FROM_LINEAR: f64 = 0.5;

/// The largest of each of a feature's numbers over the nodes of the mesh, with its arc length.
fn extremes(system: &System, feature: &Feature) -> [(f64, f64); 3] {
    let (System { setting, curve, .. }, mut largest) = (system, [(f64::NEG_INFINITY, 0.0); 3]);
    let ([from, to], n) = (feature.place.ends().map(|slot| setting.uniform[slot]), setting.model.jet.n);
    let mut sample = Sample { momentum: vec![0.0; n], stress: vec![0.0; n], ..Sample::default() };
    let room = &mut Vec::new();
    for (e, element) in curve.elements.iter().enumerate() {
        for lane in [0, LANES / 2, LANES - 1] {
            sample.s = nodes_of(element.start, element.h()).0[lane];
            if (from..=to).contains(&sample.s) {
                sample.strain = curve.unknowns.strain[e].iter().map(|row| row.0[lane]).collect();
                sample.configuration = curve.nodes[e].iter().map(|row| row.0[lane]).collect();
                for (largest, &value) in
                    largest.iter_mut().zip(feature.probe.evaluate(&setting.parameters, &sample, room))
                {
                    *largest = if value > largest.0 { (value, sample.s) } else { *largest };
                }
            }
        }
    }
    largest
}

/// For each body, only the gravest doubt.
pub fn notes(system: &System) -> Vec<String> {
    let mut worst: Vec<(&str, [(f64, f64); 3])> = Vec::new();
    for feature in system.setting.model.readings.features.iter().filter(|own| own.aspect == Aspect::Strain) {
        let own = extremes(system, feature);
        match worst.last_mut().filter(|last| last.0 == feature.name) {
            Some((_, last)) => last.iter_mut().zip(own).filter(|(a, b)| b.0 > a.0).for_each(|(a, b)| *a = b),
            None => worst.push((&feature.name, own)),
        }
    }
    let place = |s: f64| brief(format!("{s:.2e}").parse().unwrap_or(s));
    let note = |(name, [crushed, folded, strain]): (&str, [(f64, f64); 3])| match () {
        () if crushed.0 >= 0.0 => Some(format!(
            "The {name} is compressed to nothing or beyond (v3 is not positive), which the linear law allows but no material does."
        )),
        () if folded.0 > 0.0 => Some(format!(
            "The {name} is bent tighter than its own radius near s = {}, so that its sections pass through each other.",
            place(folded.1)
        )),
        () if strain.0 > FAR_FROM_LINEAR => Some(format!(
            "The {name} is strained by {:.0}% near s = {}: far beyond the linear law that this result rests on.",
            100.0 * strain.0,
            place(strain.1)
        )),
        () => None,
    };
    worst.into_iter().filter_map(note).collect()
}
