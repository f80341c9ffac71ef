//! The surface of a sweep, as triangles.

use super::sweep::{Profile, Section, Sweep};
use crate::colour::Colour;
use crate::space::{Vector, direction};
use std::f64::consts::TAU;

/// A side has a stripe if it faces within 25° of d1 or −d1. The page's `solids.js` has the same number.
const STRIPE_COSINE: f64 = 0.906;

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub position: Vector,
    /// The arc length of its section.
    pub s: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// Anticlockwise from outside.
    pub corners: [usize; 3],
    /// Those of the true surface, which the triangle approximates.
    pub normals: [Vector; 3],
    pub colour: Colour,
}

/// A closed surface. Triangles share their vertices, also across sharp edges.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
}

/// The outer wall of a sweep, or the wall of its bore.
#[derive(Clone, Copy, PartialEq)]
enum Wall {
    Outer,
    Bore,
}

fn sides(profile: &Profile) -> usize {
    match profile {
        Profile::Round(sides) => *sides,
        Profile::Rectangle => 4,
        Profile::Polygon(corners) => corners.len(),
    }
}

/// The direction, in the section's own axes, at a number of sides round from d1.
fn outward(profile: &Profile, place: f64) -> Vector {
    let (y, x) = (TAU * place / sides(profile) as f64).sin_cos();
    Vector::new(x, y, 0.0)
}

/// Side `n` faces `outward(n)`, and runs from corner `n` to the next.
fn corner(profile: &Profile, wall: Wall, section: &Section, n: usize) -> Vector {
    let towards = outward(profile, n as f64 - 0.5);
    let offset = match profile {
        Profile::Round(_) => towards * section.size[wall as usize],
        Profile::Rectangle => {
            Vector::new(section.size[0].copysign(towards.x), section.size[1].copysign(towards.y), 0.0) / 2.0
        }
        Profile::Polygon(corners) => Vector::new(corners[n][0], corners[n][1], 0.0) * section.size[0],
    };
    section.centre + section.frame * offset
}

impl Mesh {
    pub fn of(sweep: &Sweep) -> Self {
        let mut mesh = Self::default();
        if sweep.sections.len() < 2 {
            return mesh;
        }
        let is_hollow =
            sweep.profile != Profile::Rectangle && sweep.sections.iter().any(|section| section.size[1] > 0.0);
        mesh.add_wall(sweep, Wall::Outer);
        let bore = is_hollow.then_some(mesh.vertices.len());
        if is_hollow {
            mesh.add_wall(sweep, Wall::Bore);
        }
        for end in [0, sweep.sections.len() - 1] {
            mesh.add_cap(sweep, end, bore);
        }
        mesh
    }

    fn add_triangle(&mut self, mut corners: [(usize, Vector); 3], is_reversed: bool, colour: Colour) {
        if is_reversed {
            corners.reverse();
        }
        let sign = if is_reversed { -1.0 } else { 1.0 };
        self.triangles.push(Triangle { corners: corners.map(|c| c.0), normals: corners.map(|c| c.1 * sign), colour });
    }

    fn add_quadrilateral(&mut self, [a, b, c, d]: [(usize, Vector); 4], is_reversed: bool, colour: Colour) {
        self.add_triangle([a, b, c], is_reversed, colour);
        self.add_triangle([a, c, d], is_reversed, colour);
    }

    fn add_wall(&mut self, sweep: &Sweep, wall: Wall) {
        let (profile, sides, first) = (&sweep.profile, sides(&sweep.profile), self.vertices.len());
        for section in &sweep.sections {
            self.vertices
                .extend((0..sides).map(|n| Vertex { position: corner(profile, wall, section, n), s: section.s }));
        }
        for (i, pair) in sweep.sections.windows(2).enumerate() {
            let advance = (pair[1].centre - pair[0].centre).norm();
            let widening = pair[1].size[wall as usize] - pair[0].size[wall as usize];
            for side in 0..sides {
                let vertex = |along: usize, round: usize| {
                    let normal = match profile {
                        Profile::Round(_) => {
                            outward(profile, (side + round) as f64 - 0.5) * advance - Vector::z() * widening
                        }
                        Profile::Rectangle => outward(profile, side as f64),
                        Profile::Polygon(corners) => {
                            let [from, to] = [side, (side + 1) % sides].map(|n| corners[n]);
                            Vector::new(to[1] - from[1], from[0] - to[0], 0.0)
                        }
                    };
                    let normal = pair[along].frame * direction(normal).unwrap_or(Vector::z());
                    (first + (i + along) * sides + (side + round) % sides, normal)
                };
                let colour = match (sweep.stripes, outward(profile, side as f64).x) {
                    (Some([front, _]), facing) if facing > STRIPE_COSINE => front,
                    (Some([_, back]), facing) if facing < -STRIPE_COSINE => back,
                    _ => sweep.colour,
                };
                // A twisted side is not flat. Opposite ones fold along parallel diagonals, and so keep their distance.
                let mut corners = [vertex(0, 0), vertex(0, 1), vertex(1, 1), vertex(1, 0)];
                corners.rotate_left(usize::from(2 * side >= sides));
                self.add_quadrilateral(corners, wall == Wall::Bore, colour);
            }
        }
    }

    /// Closes the end at a section. `bore` is the first vertex of the inner wall.
    fn add_cap(&mut self, sweep: &Sweep, end: usize, bore: Option<usize>) {
        let (sides, section) = (sides(&sweep.profile), &sweep.sections[end]);
        let (normal, centre) = (section.frame * Vector::z(), self.vertices.len());
        if bore.is_none() {
            self.vertices.push(Vertex { position: section.centre, s: section.s });
        }
        for side in 0..sides {
            let rim = |first: usize, round: usize| (first + end * sides + (side + round) % sides, normal);
            match bore {
                Some(bore) => {
                    self.add_quadrilateral([rim(0, 0), rim(0, 1), rim(bore, 1), rim(bore, 0)], end == 0, sweep.colour)
                }
                None => self.add_triangle([rim(0, 0), rim(0, 1), (centre, normal)], end == 0, sweep.colour),
            }
        }
    }
}
