//! Corners of a branch, where an inequality changes its state or the energy has a kink.
//!
//! The tangent jumps there, and may turn by more than a right angle. No plane across the old tangent then meets the branch
//! beyond, so that the new tangent must be found first.

use super::continuation::{Care, Continuation, Found};
use crate::thresholds::corner::*;
use crate::thresholds::events::SMOOTH;

/// A corner, as the branch arrives at it and as it leaves.
pub struct Corner {
    pub arriving: Found,
    pub leaving: Found,
}

/// Closes in on a corner within `width` of the last point, and makes it the last point, with the tangent that leads on.
/// The system then holds it. `None` if there is no such corner.
pub fn round(branch: &mut Continuation, last: Found, mut width: f64) -> Option<Corner> {
    let mut arriving = last;
    while width > LOCATED {
        width /= 2.0;
        let is_before =
            |found: &Found| found.alignment > SMOOTH && found.crossed(&last) == 0 && found.touching == last.touching;
        if let Some(found) = branch.find(width, None, Care::Nothing).ok().filter(is_before) {
            branch.commit(found, true);
            arriving = found;
        }
    }
    let other = branch.take_tangent_beyond(BEYOND).ok()?;
    // The tangent jumps at a bifurcation too. Only the kinks of a formula cannot be told by the active inequalities.
    let may_be_kink = !branch.system.setting.model.is_smooth && (other.alignment < SMOOTH || other.crossed(&last) > 0);
    if !(branch.system.has_switched() || may_be_kink) {
        return None;
    }
    // One sense of that tangent is the extension that the corner forbids. Beside a neutral mode, both may do.
    if other.rate * arriving.rate > 0.0 {
        branch.turn_back();
    }
    let onward = (0..2).find_map(|_| {
        branch.turn_back();
        // A branch that turns back changes its index. With the same, it is the one that has led here.
        let leads_on = |found: &Found| found.rate * arriving.rate >= 0.0 || found.crossed(&arriving) > 0;
        branch.find(ONWARD, None, Care::Nothing).ok().filter(|found| found.alignment > SMOOTH && leads_on(found))
    })?;
    if onward.rate * arriving.rate > 0.0 && onward.crossed(&arriving) > 0 {
        // It is a bifurcation, and is located and left as any other.
        return None;
    }
    branch.hold(arriving.value, 0.0).ok()?;
    Some(Corner { arriving, leaving: Found { value: arriving.value, ..onward } })
}

/// Steps across a place that the parameter passes but no plane across the tangent does, as where two breaks of the mesh
/// change their order. Returns the length of that step too.
pub fn step_over(branch: &mut Continuation, last: &Found) -> Option<(Found, f64)> {
    let value = last.value + ONWARD * last.rate * branch.range();
    let found = branch.find(ONWARD, Some(value), Care::Mesh).ok()?;
    (found.crossed(last) == 0 && found.rate * last.rate > PASSING).then_some((found, ONWARD))
}
