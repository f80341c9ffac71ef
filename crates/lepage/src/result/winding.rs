//! Notes on how a rod has wound: through itself, or up.

use super::{Outset, topology};
use crate::error::rounded;
use crate::kinematics::spatial::orientation;
use crate::statement::Support;
use crate::system::System;
use std::f64::consts::TAU;

/// A link is a whole number of turns from what it should be, so that half of one tells.
const ANOTHER_LINK: f64 = 0.5;
/// Shear and a near miss blur it by less than this.
const BLURRED: f64 = 0.1;
/// The ends are aligned if their tangents have this cosine.
const ALIGNED: f64 = 1.0 - 1e-6;

/// The link, to two decimals, if it is not that of the twist that the tip is given.
fn other_link(system: &System, twist: usize) -> Option<f64> {
    let is_other = |turns: &f64| (turns - system.setting.uniform[twist] / TAU).abs() > ANOTHER_LINK;
    // The writhe is dear, and a shape that keeps its twist has none to speak of.
    Some(system.curve.twist() / TAU).filter(is_other)?;
    Some((topology::of(system).link * 100.0).round() / 100.0 + 0.0).filter(is_other)
}

pub fn notes(system: &System, outset: Outset) -> Vec<String> {
    let is_cold = outset == Outset::ZeroLoad;
    let (System { setting, curve, unloaded, .. }, mut notes) = (system, Vec::new());
    let Some(ends) = setting.model.rod.as_ref().filter(|_| setting.model.parts.len() == 1).map(|rod| &rod.ends) else {
        return notes;
    };
    let unhindered = "which nothing stops without `[contact] rods = true`";
    let is_new_ring = outset != Outset::LastSolution && ends.tip.support == Support::Ring;
    let link = is_new_ring.then(|| other_link(system, ends.twist)).flatten();
    // Each passage changes it by two.
    let is_odd = |link: &f64| ((link - setting.uniform[ends.twist] / TAU).rem_euclid(2.0) - 1.0).abs() < 1.0 - BLURRED;
    if is_cold && link.is_some_and(|link| is_odd(&link)) {
        return vec![format!(
            "The ring has passed through itself or lies on itself, {unhindered}. Its link is not defined."
        )];
    } else if let Some(link) = link.filter(|_| !is_cold) {
        notes.push(format!("The start has led to a ring whose link is {}, which is not its `twist`.", rounded(link)));
    }
    if let Some(link) = link.filter(|_| is_cold) {
        notes.push(format!("The ring has passed through itself, {unhindered}. Its link is now {}.", rounded(link)));
    } else if let Some(s) = system.crossing() {
        notes.push(format!("The rod passes through itself near s = {}, {unhindered}.", rounded(s)));
    } else if system.has_passed_through_itself() {
        notes.push(format!("The rod has passed through itself on the way to this shape, {unhindered}."));
    }
    let tangent = |end: &[f64]| orientation(end).column(2).into_owned();
    let is_clamped = !ends.rotation.is_empty() && ends.base.support == Support::Clamped;
    let is_aligned = is_clamped && tangent(&curve.base).dot(&tangent(curve.tip())) > ALIGNED;
    let is_coiled = || unloaded.curve.space(setting).size(&unloaded.curve.unknowns) > 0.5 * TAU;
    if let Some(link) = (is_cold && is_aligned && is_coiled()).then(|| other_link(system, ends.twist)).flatten() {
        notes.push(format!(
            "The load path keeps the turns of the unloaded shape, and has wound the rod up to a link of {}. If it is straight \
             when its ends are clamped, start from the strain 0, 0, 0.",
            rounded(link)
        ));
    }
    notes
}
