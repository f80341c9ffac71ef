//! The distance from a point to a surface, with its first two derivatives. Nothing here knows of rods.

pub mod channel;
pub mod facets;
pub mod level_set;
pub mod mesh;
pub mod solids;
mod tree;
mod triangle;

use nalgebra::{Matrix3, Vector3};

pub type Point = Vector3<f64>;

/// Where on a surface the last point was nearest, so that the next one keeps to the same part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hint {
    pub triangle: usize,
    /// A parameter along a curve. On a mesh it is 1 beside a border, and else 0.
    pub place: f64,
    /// The side that is free, as ±1. It is 0 while nothing is known.
    pub side: f64,
}

/// A principal direction of the surface of equal distance, and its radius, which is negative if that is concave.
#[derive(Clone, Copy, Debug)]
pub struct Bend {
    pub direction: Point,
    pub radius: f64,
}

/// A surface, as a point sees it.
#[derive(Clone, Copy, Debug)]
pub struct Near {
    /// Negative beyond the surface.
    pub distance: f64,
    /// Its gradient.
    pub normal: Point,
    pub bends: [Option<Bend>; 2],
    /// The distance from the point or the line that the surface surrounds, if a step could pass that and find it free again.
    pub core: Option<f64>,
}

/// A unit vector across another.
pub fn across(direction: &Point) -> Point {
    direction.cross(&Point::ith(direction.iamin(), 1.0)).normalize()
}

impl Near {
    pub fn plane(distance: f64, normal: Point) -> Self {
        Self { distance, normal, bends: [None; 2], core: None }
    }

    /// A sphere, from whose centre the point lies at `offset`.
    pub fn sphere(offset: Point, radius: f64) -> Self {
        let (core, normal) = (offset.norm(), offset.try_normalize(0.0).unwrap_or(Point::x()));
        let bends =
            [across(&normal), normal.cross(&across(&normal))].map(|direction| Some(Bend { direction, radius: core }));
        Self { distance: core - radius, normal, bends, core: Some(core) }
    }

    /// A cylinder, from any point of whose axis it does.
    pub fn cylinder(offset: Point, axis: &Point, radius: f64) -> Self {
        let offset = offset - axis * axis.dot(&offset);
        let (core, normal) = (offset.norm(), offset.try_normalize(0.0).unwrap_or_else(|| across(axis)));
        let bend = Bend { direction: axis.cross(&normal), radius: core };
        Self { distance: core - radius, normal, bends: [Some(bend), None], core: Some(core) }
    }

    /// A circle, from whose centre it does.
    pub fn circle(offset: Point, axis: &Point, radius: f64) -> Self {
        let radial = Self::cylinder(offset, axis, 0.0);
        let tangent = axis.cross(&radial.normal);
        let mut own = Self::cylinder(offset - radial.normal * radius, &tangent, 0.0);
        // Nearer to its axis, the normal turns round without having passed anything.
        own.core = own.core.filter(|&core| 2.0 * core < radius);
        own.bends[1] = Bend::of(tangent, radial.distance, own.normal.dot(&radial.normal));
        own
    }

    /// The same surface, with its other side free.
    pub fn inverted(self) -> Self {
        let bends = self.bends.map(|own| own.map(|bend| Bend { radius: -bend.radius, ..bend }));
        Self { distance: -self.distance, normal: -self.normal, bends, core: None }
    }

    /// The same for a point that has come from the side of an `earlier` normal: it may have passed the core since.
    pub fn seen_from(self, earlier: &Point) -> Self {
        match self.core.filter(|_| self.normal.dot(earlier) < 0.0) {
            Some(core) => {
                Self { distance: self.distance - 2.0 * core, normal: -self.normal, core: Some(-core), ..self }
            }
            None => self,
        }
    }

    /// In other axes, which are turned and scaled.
    pub fn carried(self, rotation: &Matrix3<f64>, scale: f64) -> Self {
        let carry = |bend: Bend| Bend { direction: rotation * bend.direction, radius: scale * bend.radius };
        Self {
            distance: scale * self.distance,
            normal: rotation * self.normal,
            bends: self.bends.map(|own| own.map(carry)),
            core: self.core.map(|own| scale * own),
        }
    }

    /// The second derivative of the distance along a straight line.
    pub fn curvature_along(&self, direction: &Point) -> f64 {
        let along = |bend: &Bend| bend.direction.dot(direction).powi(2) / bend.radius;
        self.bends.iter().flatten().map(along).filter(|own| !own.is_nan()).sum()
    }
}

impl Bend {
    /// With the radius `length / share`, unless that is flat.
    pub fn of(direction: Point, length: f64, share: f64) -> Option<Self> {
        (share.abs() > crate::thresholds::geometry::FLAT).then(|| Self { direction, radius: length / share })
    }
}

#[cfg(test)]
mod tests;
