//! What there is to see of contact: the obstacles, and the surfaces that touch them.

use crate::coupling::contact::wall::{Wall, origin};
use crate::geometry::facets::Facets;
use crate::geometry::{Hint, Point};
use crate::statement::Form;
use crate::system::System;
use serde::{Deserialize, Serialize};

/// What has no end is drawn so far beyond the rods, over their length.
const MARGIN: f64 = 0.1;
/// A plane is drawn so thick, so as to be seen edge on.
const SLAB: f64 = 0.015;
/// A mesh keeps this many triangles for each section of a rod, and a channel has about as many circles as that has sections.
const TRIANGLES_PER_SECTION: usize = 100;

/// An obstacle, as triangles. One that has no end is cut off near the rods, and a large mesh is simplified.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Surface {
    /// What messages call it.
    pub name: String,
    /// The corners of its triangles.
    pub vertices: Vec<[f64; 3]>,
    /// Each by the places of its corners among those.
    pub triangles: Vec<[u32; 3]>,
}

/// A box around the rods, in a wall's own axes.
fn surroundings(system: &System, wall: &Wall) -> [Point; 2] {
    let samples = system.contact().map_or(&[][..], |own| &own.rods.samples);
    let margin = |radius: f64| Point::repeat(radius + MARGIN * system.setting.length);
    let boxes = samples.iter().map(|own| (wall.pose.to_own(&own.position), margin(own.radius[0])));
    let nothing = [f64::INFINITY, f64::NEG_INFINITY].map(Point::repeat);
    boxes.fold(nothing, |[least, most], (centre, margin)| [least.inf(&(centre - margin)), most.sup(&(centre + margin))])
}

/// In its own axes.
fn facets(system: &System, wall: &Wall, count: usize) -> Facets {
    let (setting, [radius, length, _], [least, most]) =
        (&system.setting, wall.sizes.into(), surroundings(system, wall));
    let circle = |z: f64, radius: f64| (Point::z() * z, radius);
    match &wall.stated(setting).form {
        Form::Plane => {
            let depth = SLAB * setting.length * if wall.stated(setting).is_inside { 1.0 } else { -1.0 };
            Facets::cuboid([least.xy().push(depth.min(0.0)), most.xy().push(depth.max(0.0))])
        }
        Form::Sphere => Facets::sphere(radius),
        Form::Cylinder { has_ends: false } => Facets::tube(&[circle(least.z, radius), circle(most.z, radius)]),
        Form::Cylinder { .. } => Facets::tube(
            &[(-0.5, 0.0), (-0.5, radius), (0.5, radius), (0.5, 0.0)].map(|(z, own)| circle(z * length, own)),
        ),
        Form::Box => Facets::cuboid([-0.5, 0.5].map(|side| wall.sizes * side)),
        Form::Channel(channel) => Facets::tube(&Vec::from_iter(channel.sections(radius / wall.pose.scale, count))),
        Form::Mesh(mesh) => mesh.facets(TRIANGLES_PER_SECTION * count),
        Form::Formula(_) => {
            let room = &mut Vec::new();
            let margin = Point::repeat(MARGIN * setting.length);
            Facets::level_set([least - margin, most + margin], |point| {
                wall.near(setting, &wall.pose.to_lab(point), &mut Hint::default(), room).distance
            })
        }
    }
}

/// For a scene whose rods have `count` sections.
pub fn obstacles(system: &System, count: usize) -> Vec<Surface> {
    let (walls, setting) = (system.contact().map_or(&[][..], |own| &own.walls), &system.setting);
    let surface = |faces: &[Wall]| {
        let (wall, Facets { vertices, triangles }) = (&faces[0], facets(system, &faces[0], count));
        let vertices = vertices.iter().map(|own| (wall.pose.to_lab(own) + origin(setting, &setting.uniform)).into());
        Surface { name: wall.stated(setting).name.clone(), vertices: vertices.collect(), triangles }
    };
    walls.chunk_by(|a, b| a.obstacle == b.obstacle).map(surface).collect()
}

/// The outer and inner radius of the surface that a rod touches with, at some arc lengths, if it has one.
pub fn sections(system: &System, part: usize, places: &[f64]) -> Option<Vec<[f64; 2]>> {
    let (rods, mouth) =
        (&system.contact().filter(|_| system.setting.model.tubes().is_empty())?.rods, system.setting.mouth(part));
    let radius = |s: &f64| Some(rods.on_part(&system.curve, part, s.max(mouth))?.radius[0]).filter(|&own| own > 0.0);
    places.iter().map(|s| Some([radius(s)?, 0.0])).collect()
}
