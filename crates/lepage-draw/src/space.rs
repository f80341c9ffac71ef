//! Points, directions and boxes.

pub type Vector = nalgebra::Vector3<f64>;
pub type Rotation = nalgebra::UnitQuaternion<f64>;

/// Whether a number can be drawn: it is finite, and so is its square.
pub fn is_drawable(number: f64) -> bool {
    number.abs() < 1e100
}

/// The point with these coordinates, if it can be drawn.
pub fn point(coordinates: [f64; 3]) -> Option<Vector> {
    coordinates.into_iter().all(is_drawable).then(|| coordinates.into())
}

/// The unit vector along a vector, unless that is zero or not finite.
pub fn direction(vector: impl Into<Vector>) -> Option<Vector> {
    let vector = vector.into();
    // Scaled first, so that the norm can neither overflow nor vanish.
    point((vector / vector.amax()).into()).map(|scaled| scaled.normalize())
}

/// The rotation of a quaternion `(w, x, y, z)`. What is no rotation counts as none.
pub fn rotation([w, x, y, z]: [f64; 4]) -> Rotation {
    let quaternion = nalgebra::Quaternion::new(w, x, y, z);
    Rotation::try_new(quaternion, 1e-9).filter(|_| is_drawable(quaternion.norm())).unwrap_or_default()
}

/// The least rotation that takes one direction to another.
pub fn turn(from: &Vector, to: &Vector) -> Rotation {
    let sum = from + to;
    let halfway = sum.try_normalize(1e-6).unwrap_or_else(|| perpendicular(from));
    let axis = from.cross(&halfway);
    rotation([from.dot(&halfway), axis.x, axis.y, axis.z])
}

/// A unit vector at right angles to a direction.
pub fn perpendicular(unit: &Vector) -> Vector {
    let least_aligned = Vector::ith(unit.iamin(), 1.0);
    across(&least_aligned, unit).unwrap_or(least_aligned)
}

/// The direction of the part of a unit vector that is at right angles to another, unless they are parallel.
pub fn across(unit: &Vector, axis: &Vector) -> Option<Vector> {
    (unit - axis * unit.dot(axis)).try_normalize(1e-3)
}

/// A box with sides along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Bounds {
    pub least: [f64; 3],
    pub most: [f64; 3],
}

impl Bounds {
    /// The smallest that holds the points, or the origin if there are none.
    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        let corners = points.into_iter().map(|point| (point, point)).reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1)));
        corners.map_or_else(Self::default, |(least, most)| Self { least: least.into(), most: most.into() })
    }

    pub fn size(&self) -> Vector {
        Vector::from(self.most) - Vector::from(self.least)
    }

    pub fn centre(&self) -> Vector {
        (Vector::from(self.most) + Vector::from(self.least)) / 2.0
    }

    /// The widest gap to another box along an axis. Negative if they overlap.
    pub fn gap(&self, other: &Self) -> f64 {
        (0..3).map(|i| (self.least[i] - other.most[i]).max(other.least[i] - self.most[i])).fold(f64::MIN, f64::max)
    }

    pub fn corners(&self) -> [Vector; 8] {
        std::array::from_fn(|n| Vector::from_fn(|i, _| if n >> i & 1 == 0 { self.least[i] } else { self.most[i] }))
    }
}

/// At most about `count` of the items, evenly spaced, with the first and the last among them.
pub fn thinned<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    if items.len() <= count {
        return items.to_vec();
    }
    (0..count).map(|i| items[i * (items.len() - 1) / (count - 1)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_reaches_any_direction() {
        for to in [Vector::z(), -Vector::z(), Vector::x(), Vector::new(0.6, 0.0, -0.8)] {
            assert!((turn(&Vector::z(), &to) * Vector::z() - to).norm() < 1e-12);
        }
    }

    #[test]
    fn only_finite_vectors_that_are_not_zero_have_a_direction() {
        assert_eq!(direction([0.0, 1e-300, 0.0]), Some(Vector::y()));
        assert_eq!(direction([-1e300, 0.0, 0.0]), Some(-Vector::x()));
        for vector in [[0.0; 3], [1.0, f64::NAN, 0.0], [f64::INFINITY, 0.0, 0.0]] {
            assert_eq!(direction(vector), None);
        }
    }
}
