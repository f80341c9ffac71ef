//! The tables that only an assembly has, and those that each of its rods holds.

use super::Problem;
use super::tables::{
    Base, Chamber, Energy, Integral, Load, Magnet, Manual, Marker, Mass, Rod, Segment, Sensor, Tendon, Tip, table,
};
use super::tree::{Content, Table, Value};
use std::path::Path;

/// The tables that each rod of an assembly holds.
pub(crate) const OF_ROD: [&str; 14] = [
    "base", "tip", "segment", "support", "load", "tendon", "chamber", "mass", "magnet", "marker", "energy", "integral",
    "outputs", "sensor",
];

table! {
    /// `[assembly]`: what holds for all the rods and bodies.
    Assembly {
        /// Whether everything is held to the x-z plane.
        planar,
        /// The body, or the rod whose tip, that results call the tip. Default: the last body, or else the last rod.
                tip,
        /// Further forces on that tip, which keep their directions: a list of vectors.
        tip_forces,
    }
}

table! {
    /// `[[body]]`: a rigid body. With no mass and no load it is just a node of a frame.
    RigidBody {
        /// What `on` and results call it.
        name,
        /// Where it is stated to be. Default: the origin.
        position,
        /// Its stated orientation: a rotation vector, or a matrix as rows.
        rotation,
        /// Its mass.
        mass,
        /// In its own axes. Default: its origin.
        center_of_mass,
        /// About that centre, in its own axes: three numbers or a matrix. No equilibrium depends on it.
        inertia,
        /// A force at its origin, in lab axes.
        force,
        /// A moment, in lab axes.
        moment,
        /// Whether the force and the moment are in its own axes, and turn with it.
        follower,
        /// What holds it to the ground in its stated pose: `"free"` (the default), `"clamped"`, `"pinned"` or `"hinged"`.
        support,
        /// A hinge's axis, in lab axes.
        axis,
        /// A direction in which the support moves freely.
        slide,
        /// How many times the table counts, with `i` from 1 in its formulas and after its name.
        copies,
    }
}

table! {
    /// `[[support]]`: what holds a rod between its ends.
    Support {
        /// The arc length that is held.
        at,
        /// `"pinned"` (the default), `"clamped"` or `"hinged"`.
        support,
        /// A hinge's axis.
        axis,
        /// A direction in which the support moves freely.
        slide,
        /// Where it holds the rod. Default: where that is when unloaded, or the origin of what it is on.
        position,
        /// A clamp's orientation, reached the short way. Default: the unloaded one.
        rotation,
        /// In place of `rotation`: a rotation vector, from the unloaded orientation. Whole turns count.
        turn,
        /// A further turn about the rod's own tangent, of any size.
        twist,
        /// The body or the rod that it is on, in whose axes its other keys are. Default: `"ground"`.
        on,
        /// The arc length on that rod. Default: its tip.
        on_at,
        /// How many times the table counts, with `i` from 1 in its formulas.
        copies,
    }
}

table! {
    /// A point at which the straight stretch of a tendon ends.
    Anchor {
        /// The body or the rod that it is on. Default: `"ground"`.
        on,
        /// The arc length on that rod. Default: its tip.
        at,
        /// In the axes of what it is on. Default: their origin.
        position,
    }
}

impl From<Anchor> for Value {
    fn from(anchor: Anchor) -> Self {
        Content::Table(anchor.0).into()
    }
}

macro_rules! holds {
    ($($(#[$doc:meta])* $key:ident: $table:ident, $verb:ident;)*) => {
        /// In an assembly, each rod holds the tables that a single one has in its [`Problem`].
        impl Rod {$(
            $(#[$doc])*
            pub fn $key(mut self, $key: $table) -> Self {
                self.0.$verb(stringify!($key), Content::Table($key.0).into());
                self
            }
        )*}
    };
}

holds! {
    /// Sets its base's seat and support.
    base: Base, set;
    /// Sets its tip's seat, support and loads.
    tip: Tip, set;
    /// Adds a segment, after those already there.
    segment: Segment, push;
    /// Adds a support between its ends.
    support: Support, push;
    /// Adds a load.
    load: Load, push;
    /// Adds a tendon.
    tendon: Tendon, push;
    /// Adds a fluid chamber.
    chamber: Chamber, push;
    /// Adds a rigid mass.
    mass: Mass, push;
    /// Adds a magnet.
    magnet: Magnet, push;
    /// Adds a marker.
    marker: Marker, push;
    /// Adds a sensor.
    sensor: Sensor, push;
    /// Adds an energy term.
    energy: Energy, push;
    /// Adds an integral.
    integral: Integral, push;
}

impl Problem {
    /// Rods that are joined to each other, to the ground, and to any [bodies](Self::body).
    pub fn assembly(assembly: Assembly, rods: impl IntoIterator<Item = Rod>) -> Self {
        let empty = Self::of(Table::default()).with("assembly", assembly.0);
        rods.into_iter().fold(empty, |problem, rod| problem.with_another("rod", rod.0)).completed(Path::new(""))
    }

    /// Adds a rigid body to an assembly.
    pub fn body(self, body: RigidBody) -> Self {
        self.with_another("body", body.0)
    }

    /// Holds a single rod between its ends.
    pub fn support(self, support: Support) -> Self {
        self.with_another("support", support.0)
    }

    /// Adds a force of fixed direction on what results call the tip, be it of a rod, of tubes or of an assembly.
    pub fn tip_force(mut self, force: impl Into<Value>) -> Self {
        if !matches!(self.root.get("rod").map(|own| &own.value.content), Some(Content::List(_))) {
            return self.load(Load::new().at("L").force(force));
        } else if let Content::Table(own) = &mut self.root.entry("assembly", Content::Table(Table::default())).content {
            own.push("tip_forces", force.into());
        }
        self
    }
}
