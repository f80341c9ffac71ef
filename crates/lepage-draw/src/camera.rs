//! Where a picture is seen from.

use crate::space::{Bounds, Vector, across, direction, perpendicular, point, thinned};
use lepage::scene::{ArrowKind, Scene};
use lepage::{Error, Result};
use nalgebra::Matrix3;
use std::collections::BTreeSet;

/// A direction to look from. The projection is parallel, so that lengths have one scale all over the picture.
///
/// It parses from `"AZIMUTH,ELEVATION"` in degrees, or from a direction `"X,Y,Z"`. Either may be followed by `":X,Y,Z"`,
/// the direction that is [up](Self::up).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    eye: Vector,
    up: Option<Vector>,
}

fn unit(vector: [f64; 3]) -> Result<Vector> {
    direction(vector).ok_or_else(|| Error::bad_input("a camera's directions must be finite, and not zero"))
}

impl Camera {
    /// Looks from the side to which a vector points, in lab axes.
    pub fn from_direction(direction: [f64; 3]) -> Result<Self> {
        Ok(Self { eye: unit(direction)?, up: None })
    }

    /// Looks from an azimuth, from x towards y, and an elevation, towards z. Both are in degrees.
    pub fn from_angles(azimuth: f64, elevation: f64) -> Result<Self> {
        let ((y, x), (z, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
        Self::from_direction([level * x, level * y, z])
    }

    /// Sets the direction that points up in the picture. The default is against gravity, or z if there is none.
    pub fn up(self, direction: [f64; 3]) -> Result<Self> {
        Ok(Self { up: Some(unit(direction)?), ..self })
    }
}

impl std::str::FromStr for Camera {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal = || {
            Error::bad_input(format!(
                "a camera is AZIMUTH,ELEVATION in degrees or a direction X,Y,Z, then perhaps :X,Y,Z for up, but not `{}`",
                text.escape_debug()
            ))
        };
        let numbers =
            |list: &str| list.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<f64>>>();
        let (eye, up) = text.split_once(':').map_or((text, None), |(eye, up)| (eye, Some(up)));
        let camera = match numbers(eye).as_deref() {
            Some(&[azimuth, elevation]) => Self::from_angles(azimuth, elevation),
            Some(&[x, y, z]) => Self::from_direction([x, y, z]),
            _ => Err(refusal()),
        }?;
        up.map_or(Ok(camera), |up| camera.up(numbers(up).and_then(|up| up.try_into().ok()).ok_or_else(refusal)?))
    }
}

/// The axes of a picture, in lab axes: a right-handed set of unit vectors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewpoint {
    pub right: Vector,
    pub up: Vector,
    /// Out of the picture.
    pub eye: Vector,
    /// What a page orbits about.
    pub vertical: Vector,
}

impl Viewpoint {
    fn new(eye: Vector, vertical: Vector) -> Self {
        let vertical = [vertical, Vector::z(), Vector::y()].into_iter().find(|axis| across(axis, &eye).is_some());
        let vertical = vertical.unwrap_or_else(|| perpendicular(&eye));
        let up = across(&vertical, &eye).unwrap_or(vertical);
        Self { right: up.cross(&eye), up, eye, vertical }
    }

    /// A vector in the picture's axes.
    pub fn see(&self, vector: &Vector) -> Vector {
        Vector::new(self.right.dot(vector), self.up.dot(vector), self.eye.dot(vector))
    }

    pub fn of_scenes(scenes: &[&Scene], camera: Option<Camera>) -> Self {
        let arrows = || scenes.iter().flat_map(|scene| &scene.arrows);
        let gravity = arrows().find(|arrow| arrow.kind == ArrowKind::Gravity).and_then(|arrow| direction(arrow.vector));
        let vertical = gravity.map_or(Vector::z(), |down| -down);
        let sample = |line: &Vec<[f64; 3]>| thinned(line, 200).into_iter().filter_map(point);
        let bodies = scenes.iter().flat_map(|scene| &scene.bodies).flat_map(|body| sample(&body.position));
        let tendons = scenes.iter().flat_map(|scene| &scene.tendons).flat_map(|route| sample(&route.position));
        let plates = scenes.iter().flat_map(|scene| &scene.plates).filter_map(|plate| point(plate.pose.position));
        let points: Vec<Vector> = bodies.chain(tendons).chain(plates).collect();
        Self::of_points(&points, vertical, camera)
    }

    pub fn of_points(points: &[Vector], vertical: Vector, camera: Option<Camera>) -> Self {
        if let Some(camera) = camera {
            return Self::new(camera.eye, camera.up.unwrap_or(vertical));
        }
        let bounds = Bounds::of(points.iter().copied());
        let size = bounds.size().norm().max(f64::MIN_POSITIVE);
        let points: Vec<Vector> = thinned(points, 4000).iter().map(|point| (point - bounds.centre()) / size).collect();
        match normal(&points) {
            // Of its two sides, the one from which an axis points to the right.
            Some(normal) => {
                let front = Self::new(normal, vertical);
                if front.right[front.right.iamax()] > 0.0 { front } else { Self::new(-normal, vertical) }
            }
            None => Self::oblique(&points, vertical),
        }
    }

    /// Of the views from a little above that show all three axes, the one in which the points are most spread out.
    fn oblique(points: &[Vector], vertical: Vector) -> Self {
        let first = perpendicular(&vertical);
        let second = vertical.cross(&first);
        let view = |azimuth: f64| {
            let ((y, x), (z, level)) = (azimuth.to_radians().sin_cos(), 20f64.to_radians().sin_cos());
            Self::new((first * x + second * y) * level + vertical * z, vertical)
        };
        let spread = |view: &Self| {
            let cell = |seen: Vector| [seen.x, seen.y].map(|along| (along * 40.0).floor() as i32);
            points.iter().map(|point| cell(view.see(point))).collect::<BTreeSet<_>>().len()
        };
        // The last wins a tie, and is the customary view.
        let azimuths = (0..4).flat_map(|quarter| [20, 45, 70, 30].map(|within| f64::from(90 * quarter + within)));
        azimuths.map(view).max_by_key(spread).unwrap_or_else(|| view(300.0))
    }
}

/// The normal of the plane that holds points of about unit extent, if there is one and only one.
fn normal(points: &[Vector]) -> Option<Vector> {
    let mean = points.iter().sum::<Vector>() / points.len().max(1) as f64;
    let moments: Matrix3<f64> = points.iter().map(|point| (point - mean) * (point - mean).transpose()).sum();
    let axes = moments.try_symmetric_eigen(1e-14, 100)?;
    let (thinnest, least) = axes.eigenvalues.argmin();
    let most = axes.eigenvalues.max();
    let middle = axes.eigenvalues.sum() - least - most;
    let normal = direction(axes.eigenvectors.column(thinnest))?;
    (middle > 1e-9 * most && least < 1e-4 * middle).then_some(normal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_planar_curve_is_seen_face_on() {
        let tilted = Vector::new(0.6, 0.8, 0.0);
        let arc: Vec<_> = (0..20).map(|i| f64::from(i) / 10.0).map(|t| tilted * t * t + Vector::z() * t).collect();
        let view = Viewpoint::of_points(&arc, Vector::z(), None);
        assert!(arc.iter().all(|point| view.see(point).z.abs() < 1e-9));
        assert!((view.up - Vector::z()).norm() < 1e-9);
    }

    #[test]
    fn a_view_along_the_vertical_has_another_up() {
        let view = Viewpoint::of_points(&[], Vector::z(), "0, 90".parse().ok());
        assert!((view.right - Vector::x()).norm() < 1e-9 && (view.up - Vector::y()).norm() < 1e-9);
    }
}
