//! Meshes for other programs. They have true sizes, in the problem's units, and no arrows or supports.

mod obj;
mod stl;
mod vtp;

pub use obj::obj;
pub use stl::stl;
pub use vtp::vtp;

use crate::Shape;
use crate::space::{Vector, point};
use crate::stage::bodies;
use crate::stage::mesh::Mesh;
use crate::stage::sweep::{Profile, Sweep};
use lepage::{Error, Result};

/// A polygon with this many sides has 99.7% of the area of its circle.
const SIDES: usize = 48;

enum Geometry {
    /// A closed surface: one segment of a body.
    Surface(Mesh),
    /// A tendon, which has no thickness.
    Line { points: Vec<Vector>, tension: f64 },
}

struct Part {
    name: String,
    /// Its place among the figure's shapes.
    shape: usize,
    geometry: Geometry,
}

fn parts_of(shape: &Shape) -> Vec<(String, Geometry)> {
    let mut members = bodies::members(&shape.scene);
    let scale = bodies::scale(members.iter());
    bodies::choose_sizes(&mut members, scale);
    let mut parts = Vec::new();
    for member in members {
        for segment in member.segments {
            let profile = if segment.profile == Profile::Rectangle { segment.profile } else { Profile::Round(SIDES) };
            parts.push((member.name.clone(), Geometry::Surface(Mesh::of(&Sweep { profile, ..segment }))));
        }
    }
    for (number, route) in shape.scene.tendons.iter().enumerate() {
        let points: Vec<Vector> = route.position.iter().copied().filter_map(point).collect();
        if points.len() > 1 {
            parts.push((format!("tendon {}", number + 1), Geometry::Line { points, tension: route.tension }));
        }
    }
    parts
}

fn parts(shapes: &[Shape]) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for (number, shape) in shapes.iter().enumerate() {
        let prefix = shape.label.as_ref().map_or(String::new(), |label| format!("{label} "));
        let part = |(name, geometry)| Part { name: format!("{prefix}{name}"), shape: number, geometry };
        parts.extend(parts_of(shape).into_iter().map(part));
    }
    if parts.iter().any(|part| matches!(part.geometry, Geometry::Surface(_))) {
        Ok(parts)
    } else {
        Err(Error::bad_input("there is no body to make a mesh of: a filament needs strands for that"))
    }
}
