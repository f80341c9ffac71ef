//! On which side of a mount the ground is drawn.

use crate::space::{Vector, direction, rotation};
use lepage::scene::{ArrowKind, Footing, Mount, Scene};

/// The direction from the end of a rod into its support.
pub fn behind(mount: &Mount) -> Vector {
    rotation(mount.pose.quaternion) * Vector::z() * if mount.is_tip { 1.0 } else { -1.0 }
}

fn nearest_axis(direction: Vector) -> Vector {
    Vector::ith(direction.iamax(), direction[direction.iamax()].signum())
}

/// Where the ground is, seen from a mount: along a lab axis. `None` for a joint between two parts.
pub fn ground(mount: &Mount, scene: &Scene) -> Option<Vector> {
    let gravity = scene.arrows.iter().find(|own| own.kind == ArrowKind::Gravity).and_then(|own| direction(own.vector));
    let (down, behind) = (gravity.map_or(-Vector::z(), nearest_axis), behind(mount));
    match mount.footing {
        Footing::End => Some(nearest_axis(behind)),
        Footing::Body => Some(down),
        Footing::Between => [down, -Vector::z(), Vector::x()].into_iter().find(|side| side.dot(&behind).abs() < 0.75),
        _ => None,
    }
}
