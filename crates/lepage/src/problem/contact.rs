//! The tables that say what a rod touches.

use super::Problem;
use super::tables::{Manual, table};
use super::tree::{Table, Value};
use std::path::Path;

table! {
    /// `[contact]`.
    Contact {
        /// Whether rods are kept from passing through themselves and each other. Default: false.
        rods,
    }
}

table! {
    /// `[[obstacle]]`: something that the rods touch without friction, and never pass through.
    Obstacle {
        /// `"plane"`, `"sphere"`, `"cylinder"`, `"box"`, `"channel"` or `"mesh"`.
        shape,
        /// In place of a shape: a signed distance, as a formula in the position `r`. The rod stays where it is positive.
        distance,
        /// A point of a plane, the centre of a solid, or the origin of a channel or a mesh. Default: the origin.
        position,
        /// Of a plane. The rod stays on the side that it points to.
        normal,
        /// Of a cylinder.
        axis,
        /// Of a sphere, a cylinder or a channel.
        radius,
        /// Of a cylinder. Without it, that has no ends.
        length,
        /// Of a box, a channel or a mesh: a rotation vector, or a matrix as rows.
        rotation,
        /// The three sides of a box.
        size,
        /// A channel's centreline: rows of x, y, z and perhaps the radius.
        points,
        /// The path of a table of those, or of a mesh in STL or OBJ. Or the columns x, y, z, with three rows for each triangle.
        file,
        /// The length of a unit of a channel's or a mesh's coordinates. Default: 1.
        scale,
        /// Whether the rod stays within it. Default: false, but for a channel.
        inside,
        /// Makes it soft: the force per length of rod, per depth. Default: rigid.
        stiffness,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

impl Problem {
    /// Says whether rods touch themselves and each other.
    pub fn contact(self, contact: Contact) -> Self {
        self.with("contact", contact.0)
    }

    /// Adds an obstacle. A file that it names is read now.
    pub fn obstacle(self, obstacle: Obstacle) -> Self {
        self.with_another("obstacle", obstacle.0).completed(Path::new(""))
    }
}
