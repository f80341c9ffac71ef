//! The one kind of solid: a section carried along a curve. Rods, tendons, arrows and supports are all made of it.

use crate::colour::Colour;
use crate::space::{Rotation, Vector, direction, turn};
use serde::{Serialize, Serializer};

/// The form of a section.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Profile {
    /// A regular polygon with this many sides stands for a circle. The sizes are the outer radius and the inner one.
    Round(usize),
    /// The sizes are the sides along d1 and d2.
    Rectangle,
    /// The corners of a convex figure, anticlockwise about the centre, over the first size.
    Polygon(Vec<[f64; 2]>),
}

impl Profile {
    pub const SMOOTH: Self = Self::Round(24);
    /// For what is too thin to show its facets.
    pub const WIRE: Self = Self::Round(8);

    /// The distance from the centre to the farthest point of a section.
    pub fn reach(&self, [first, second]: [f64; 2]) -> f64 {
        if *self == Self::Rectangle { first.hypot(second) / 2.0 } else { first }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Section {
    /// The arc length, on a body.
    pub s: f64,
    pub centre: Vector,
    /// Takes x, y, z to d1, d2, d3. The section lies across d3.
    pub frame: Rotation,
    pub size: [f64; 2],
}

impl Serialize for Section {
    /// As one short list in single precision, because a page may hold the shapes of a whole diagram.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let frame = [self.frame.w, self.frame.i, self.frame.j, self.frame.k].map(|entry| (entry * 1e4).round() / 1e4);
        let numbers = self.centre.iter().copied().chain(frame).chain(self.size);
        serializer.collect_seq(numbers.map(|number| number as f32))
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Sweep {
    pub profile: Profile,
    pub sections: Vec<Section>,
    pub colour: Colour,
    /// The colours of the sides towards d1 and away from it, which show the twist.
    pub stripes: Option<[Colour; 2]>,
    /// Whether what is inside shows through.
    pub translucent: bool,
    /// It counts as so much nearer to the eye, so that of two surfaces in one place the same is always seen.
    pub lift: f32,
}

impl Sweep {
    pub fn new(profile: Profile, sections: Vec<Section>, colour: Colour) -> Self {
        Self { profile, sections, colour, stripes: None, translucent: false, lift: 0.0 }
    }

    /// A solid of revolution. Its outline is pairs of a distance along the axis, which grows, and a radius.
    pub fn turned(origin: Vector, axis: Vector, outline: impl IntoIterator<Item = [f64; 2]>, colour: Colour) -> Self {
        let frame = turn(&Vector::z(), &axis);
        let section =
            |[along, radius]: [f64; 2]| Section { s: 0.0, centre: origin + axis * along, frame, size: [radius, 0.0] };
        Self::new(Profile::SMOOTH, outline.into_iter().map(section).collect(), colour)
    }

    pub fn ball(centre: Vector, radius: f64, colour: Colour) -> Self {
        let latitudes = (0..=16).map(|i| f64::from(i) * std::f64::consts::PI / 16.0);
        Self::turned(centre, Vector::z(), latitudes.map(|angle| [-radius * angle.cos(), radius * angle.sin()]), colour)
    }

    /// A block with these sides along d1 and d2, between two distances along d3.
    pub fn block(origin: Vector, frame: Rotation, size: [f64; 2], ends: [f64; 2], colour: Colour) -> Self {
        let section = |along: f64| Section { s: 0.0, centre: origin + frame * Vector::z() * along, frame, size };
        Self::new(Profile::Rectangle, ends.map(section).to_vec(), colour)
    }

    /// A thin round line through points.
    pub fn wire(points: &[Vector], radius: f64, colour: Colour) -> Self {
        // Each frame is the last one turned as little as can be, so that the facets do not wind.
        let mut frame = Rotation::identity();
        let section = |(i, &centre): (usize, &Vector)| {
            let chord = points[(i + 1).min(points.len() - 1)] - points[i.saturating_sub(1)];
            if let Some(tangent) = direction(chord) {
                frame = turn(&(frame * Vector::z()), &tangent) * frame;
            }
            Section { s: 0.0, centre, frame, size: [radius, 0.0] }
        };
        Self::new(Profile::WIRE, points.iter().enumerate().map(section).collect(), colour)
    }

    /// The distance from the centreline to the farthest point of the surface.
    pub fn reach(&self) -> f64 {
        crate::number::largest(self.sections.iter().map(|section| self.profile.reach(section.size)))
    }
}
