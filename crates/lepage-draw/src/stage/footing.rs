//! What a mount stands on. The scene does not say, so it is told from what meets there.

use super::bodies::Member;
use crate::space::{Bounds, Vector, direction, rotation};
use lepage::scene::{ArrowKind, Mount, MountKind, Scene};

/// Points closer than this, over the scale, are one. A chord between two sections misses its arc by less.
const NEAR: f64 = 2e-3;

/// The direction from the end of a rod into its support.
pub fn behind(mount: &Mount) -> Vector {
    rotation(mount.pose.quaternion) * Vector::z() * if mount.is_tip { 1.0 } else { -1.0 }
}

fn nearest_axis(direction: Vector) -> Vector {
    Vector::ith(direction.iamax(), direction[direction.iamax()].signum())
}

/// Where the ground is, seen from a mount: along a lab axis. `None` for a joint between two parts.
pub fn ground(mount: &Mount, scene: &Scene, members: &[Member], scale: f64) -> Option<Vector> {
    let (place, near, behind) = (Vector::from(mount.pose.position), NEAR * scale, behind(mount));
    let is_here = |position: &[f64; 3]| (Vector::from(*position) - place).norm() < near;
    let gravity = scene.arrows.iter().find(|own| own.kind == ArrowKind::Gravity).and_then(|own| direction(own.vector));
    let down = gravity.map_or(-Vector::z(), nearest_axis);
    // A body's own support has its very pose.
    if !mount.is_tip && scene.plates.iter().any(|plate| plate.pose == mount.pose) {
        return Some(down);
    }
    let passing: Vec<f64> = members.iter().filter_map(|member| member.passes(place, near)).collect();
    let parts = passing.len() + scene.plates.iter().filter(|plate| plate.seats.iter().any(is_here)).count();
    let mounts = scene.mounts.iter().filter(|own| is_here(&own.pose.position)).count();
    // A scene has no mount for a clamp between parts.
    let is_clamp = mount.kind == MountKind::Clamp && mount.slide.is_none();
    // Tubes start at one place and run together, so they are one part.
    let starts = Bounds::of(members.iter().filter_map(|member| member.sections().next()).map(|own| own.centre));
    let run_together = passing.iter().all(|s| (s - passing[0]).abs() < 2.0 * near);
    let are_nested = scene.plates.is_empty() && starts.size().norm() < near && run_together;
    if parts > mounts && !is_clamp && !are_nested {
        return None;
    }
    if mount.is_tip || passing.is_empty() || passing.iter().any(|&s| s < near) {
        return Some(nearest_axis(behind));
    }
    // Between its ends, a rod is held from the side.
    [down, -Vector::z(), Vector::x()].into_iter().find(|side| side.dot(&behind).abs() < 0.75)
}
