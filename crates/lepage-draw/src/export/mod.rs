//! Meshes for other programs. They have true sizes, in the problem's units, and no arrows or supports.
//! Rigid bodies have no true size, and are as in a picture. So are obstacles.

mod obj;
mod stl;
mod vtp;

pub use obj::obj;
pub use stl::stl;
pub use vtp::vtp;

use crate::Shape;
use crate::colour::Colour;
use crate::number::largest;
use crate::space::{Vector, point};
use crate::stage::mesh::Mesh;
use crate::stage::sweep::{Profile, Sweep};
use crate::stage::{bodies, obstacles, plates};
use lepage::{Error, Result};
use std::collections::BTreeMap;

/// A polygon with this many sides has 99.7% of the area of its circle.
const SIDES: usize = 48;

enum Geometry {
    /// A closed surface: a body, as far as its section does not jump.
    Surface(Mesh),
    /// A tendon, which has no thickness.
    Line(Vec<RoutePoint>),
}

struct RoutePoint {
    position: Vector,
    s: f64,
    tension: f64,
}

/// Joins the segments that meet in the same section, whose two caps would coincide.
fn joined(segments: Vec<Sweep>) -> Vec<Sweep> {
    let mut whole: Vec<Sweep> = Vec::new();
    for segment in segments {
        let continues = |last: &Sweep| {
            let ends = last.sections.last().zip(segment.sections.first());
            last.profile == segment.profile
                && ends.is_some_and(|(a, b)| a.size == b.size && (a.s - b.s).abs() <= 1e-12 * b.s)
        };
        match whole.last_mut().filter(|last| continues(last)) {
            Some(last) => last.sections.extend(&segment.sections[1..]),
            None => whole.push(segment),
        }
    }
    whole
}

struct Part {
    name: String,
    /// Its place among the rods of an assembly, if it is one of them.
    rod: Option<usize>,
    /// Its place among the figure's shapes.
    shape: usize,
    geometry: Geometry,
}

fn parts_of(shape: &Shape) -> Vec<(String, Geometry)> {
    let mut members = bodies::members(&shape.scene);
    let scale = bodies::scale(members.iter());
    bodies::choose_sizes(&mut members, scale);
    let girth = largest(members.iter().map(bodies::Member::reach));
    let mut parts = Vec::new();
    for member in members {
        for segment in joined(member.segments) {
            let profile =
                if segment.profile == Profile::Rectangle { Profile::Rectangle } else { Profile::Round(SIDES) };
            parts.push((member.name.clone(), Geometry::Surface(Mesh::of(&Sweep { profile, ..segment }))));
        }
    }
    for plate in &shape.scene.plates {
        let solids = plates::solids(plate, [scale, girth], Colour::SLATE);
        parts.extend(solids.iter().map(|solid| (plate.name.clone(), Geometry::Surface(Mesh::of(solid)))));
    }
    for surface in &shape.scene.obstacles {
        parts.push((surface.name.clone(), Geometry::Surface(obstacles::mesh(surface, Colour::SAND))));
    }
    for (number, route) in shape.scene.tendons.iter().enumerate() {
        let numbers = route.position.iter().zip(&route.s).zip(&route.tension);
        let points: Vec<RoutePoint> =
            numbers.filter_map(|((&at, &s), &tension)| Some(RoutePoint { position: point(at)?, s, tension })).collect();
        if points.len() > 1 {
            parts.push((format!("tendon {}", number + 1), Geometry::Line(points)));
        }
    }
    parts
}

fn parts(shapes: &[Shape]) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for (number, shape) in shapes.iter().enumerate() {
        let prefix = shape.label.as_ref().map_or(String::new(), |label| format!("{label} "));
        let rods = shape.equilibrium.iter().flat_map(|own| &own.rods);
        let rods: BTreeMap<&String, usize> = rods.map(|rod| &rod.name).zip(0..).collect();
        let part = |(name, geometry)| Part {
            rod: rods.get(&name).copied(),
            name: format!("{prefix}{name}"),
            shape: number,
            geometry,
        };
        parts.extend(parts_of(shape).into_iter().map(part));
    }
    if parts.iter().any(|part| matches!(part.geometry, Geometry::Surface(_))) {
        Ok(parts)
    } else {
        Err(Error::bad_input("there is no body to make a mesh of: a filament needs strands for that"))
    }
}
