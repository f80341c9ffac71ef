//! Supports, in the shapes that textbooks give them.

use super::footing::behind;
use super::sweep::Sweep;
use crate::colour::Colour;
use crate::space::{Vector, across, direction, perpendicular, point, rotation};
use lepage::scene::{Mount, MountKind};

/// Where a ring of this radius is held.
pub fn collar(mount: &Mount, girth: f64) -> Option<Sweep> {
    let outline = [-girth, girth].map(|end| [end, 1.4 * girth]);
    Some(Sweep::turned(point(mount.pose.position)?, behind(mount), outline, Colour::STEEL))
}

/// A clamp is a plate, and a joint is a ball or a pin on a cone. Two rails show a slide.
/// A joint between two parts has no `ground`, and no cone.
///
/// `girth` is the radius of the body that is held, and `spread` is that of the circle on which its tendons start.
pub fn solids(mount: &Mount, ground: Option<Vector>, scale: f64, girth: f64, spread: f64) -> Vec<Sweep> {
    let Some(place) = point(mount.pose.position) else { return Vec::new() };
    let frame = rotation(mount.pose.quaternion);
    let away = ground.filter(|_| mount.kind != MountKind::Clamp).unwrap_or_else(|| behind(mount));
    let joint = match (ground, mount.kind) {
        (Some(_), _) => (scale / 55.0).max(1.3 * girth),
        // A ball must show outside the plate or the node that it lies in. The ends of a pin do anyway.
        (None, MountKind::BallJoint) => (scale / 55.0).max(1.9 * girth),
        (None, _) => (scale / 75.0).max(1.3 * girth),
    };
    let (mut solids, half_width) = match (mount.kind, mount.axis.and_then(direction)) {
        (MountKind::Clamp, _) => {
            let (half_width, depth) = ((scale / 28.0).max(1.6 * girth).max(1.2 * spread), scale / 50.0);
            let ends = if mount.is_tip { [0.0, depth] } else { [-depth, 0.0] };
            (vec![Sweep::block(place, frame, [2.0 * half_width; 2], ends, Colour::STEEL)], half_width)
        }
        (MountKind::Hinge, Some(axis)) => {
            let pin = |length: f64, radius: f64, colour| {
                Sweep::turned(place, axis, [[-length, radius], [length, radius]], colour)
            };
            (vec![pin(1.5 * joint, joint, Colour::GREY), pin(2.0 * joint, 0.4 * joint, Colour::WHITE)], 1.7 * joint)
        }
        _ => (vec![Sweep::ball(place, joint, Colour::GREY)], 1.7 * joint),
    };
    if ground.is_some() && mount.kind != MountKind::Clamp {
        solids.push(Sweep::turned(place, away, [[0.0, 0.3 * joint], [2.8 * joint, 1.7 * joint]], Colour::STEEL));
    }
    if let Some(along) = mount.slide.and_then(direction) {
        let (beside, run) = (across(&away, &along).unwrap_or_else(|| perpendicular(&along)), along * 2.2 * half_width);
        // Behind a support that slides across the rod, and on both sides of one that slides along it.
        let offsets = if away.dot(&along).abs() < 0.7 {
            [0.8, 1.1].map(|far| far * half_width.max(3.7 * joint))
        } else {
            [-1.15, 1.15].map(|far| far * half_width)
        };
        let rail = |offset: f64| {
            Sweep::wire(&[place + beside * offset - run, place + beside * offset + run], scale / 400.0, Colour::GREY)
        };
        solids.extend(offsets.map(rail));
    }
    solids
}
