//! Boxes and cylinders with ends, in their own axes.

use super::{Near, Point};

/// A box with these half sides, from outside.
pub fn cuboid(point: &Point, half: &Point) -> Near {
    let beyond = point.abs() - half;
    let offset = beyond.zip_map(point, |beyond, own| beyond.max(0.0).copysign(own));
    match beyond.iter().filter(|&&own| own > 0.0).count() {
        3 => Near { core: None, ..Near::sphere(offset, 0.0) },
        2 => Near { core: None, ..Near::cylinder(offset, &Point::ith(beyond.imin(), 1.0), 0.0) },
        _ => Near::plane(beyond.max(), Point::ith(beyond.imax(), 1f64.copysign(point[beyond.imax()]))),
    }
}

/// One of its six faces, from within. Two or three can press on one point, so each is a surface of its own.
pub fn inner_face(point: &Point, half: &Point, face: usize) -> Near {
    let (axis, sign) = (face / 2, [1.0, -1.0][face % 2]);
    Near::plane(half[axis] - sign * point[axis], Point::ith(axis, -sign))
}

/// A cylinder about z that reaches `half` its length to each side, from outside.
pub fn drum(point: &Point, radius: f64, half: f64) -> Near {
    let (side, axis) = (Near::cylinder(*point, &Point::z(), radius), Point::z() * 1f64.copysign(point.z));
    match (side.distance, point.z.abs() - half) {
        (radial, axial) if radial > 0.0 && axial > 0.0 => {
            Near { core: None, ..Near::circle(point - axis * half, &axis, radius) }
        }
        (radial, axial) if axial > radial => Near::plane(axial, axis),
        _ => side,
    }
}
