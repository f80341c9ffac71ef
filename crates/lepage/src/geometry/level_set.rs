//! The zeros of a function, as a surface.

use super::{Bend, Near, Point, across};
use crate::thresholds::geometry::{FLAT, ON_SURFACE, PROJECTIONS};
use nalgebra::{Matrix2, Matrix3, Matrix4};

/// A function's value and its first two derivatives, at a place.
pub struct Level {
    pub place: Point,
    pub value: f64,
    pub gradient: Point,
    pub second: Matrix3<f64>,
}

impl Level {
    /// The same at the zero that is nearest, by Newton's method, with the distance of this place from there. Both are `None` if the
    /// function over its slope is that distance already, or if no such zero is near.
    fn foot(&self, at: &mut impl FnMut(Point) -> Self, length: f64) -> Option<(Self, f64)> {
        let (slope, normal) = (self.gradient.norm(), self.gradient.normalize());
        let rough = self.value / slope;
        if (self.second * normal).norm() / slope * rough * rough <= ON_SURFACE * length || !rough.is_finite() {
            return None;
        }
        // The foot `y` has `y + t ∇f(y) = x` and `f(y) = 0`.
        let (mut foot, mut t) = (at(self.place - normal * rough), rough / slope);
        for _ in 0..PROJECTIONS {
            let mut matrix = Matrix4::zeros();
            matrix.fixed_view_mut::<3, 3>(0, 0).copy_from(&(Matrix3::identity() + foot.second * t));
            matrix.set_column(3, &foot.gradient.push(0.0));
            matrix.set_row(3, &foot.gradient.push(0.0).transpose());
            let step = matrix.lu().solve(&(foot.place + foot.gradient * t - self.place).push(foot.value))?;
            if step.xyz().norm() <= ON_SURFACE * length {
                let distance =
                    (self.place - foot.place).dot(&foot.gradient.normalize()) + foot.value / foot.gradient.norm();
                return (foot.gradient.dot(&normal) > 0.0 && distance * rough > 0.0).then_some((foot, distance));
            }
            (foot, t) = (at(foot.place - step.xyz()), t - step.w);
        }
        None
    }

    /// Where the surface is to be read for a point, and how far along the normal the point is from there. Far from the surface, or
    /// across a crease, there may be no foot: the function over its slope then stands for the distance.
    pub fn read(point: Point, mut at: impl FnMut(Point) -> Self, length: f64) -> (Self, Option<f64>) {
        let own = at(point);
        own.foot(&mut at, length).map_or((own, None), |(foot, distance)| (foot, Some(distance)))
    }

    /// The surface, for a point that is here or at a `distance`.
    pub fn near(&self, distance: Option<f64>, length: f64) -> Near {
        let (Self { value, gradient, second, .. }, slope) =
            (self, Some(self.gradient.norm()).filter(|own| own.is_normal()));
        // Without a slope, as on the axis of a pipe, no surface is near.
        let is_level = *gradient == Point::zeros() && *value != 0.0;
        let Some(slope) = slope else {
            return Near::plane(if is_level { length.copysign(*value) } else { *value }, Point::x());
        };
        let normal = gradient / slope;
        let tangents = [across(&normal), normal.cross(&across(&normal))];
        let shape = Matrix2::from_fn(|i, j| tangents[i].dot(&(second * tangents[j])) / slope);
        let (sin, cos) = (0.5 * (2.0 * shape.m12).atan2(shape.m11 - shape.m22)).sin_cos();
        let bends = [tangents[0] * cos + tangents[1] * sin, tangents[1] * cos - tangents[0] * sin].map(|direction| {
            let curvature = direction.dot(&(second * direction)) / slope;
            (curvature.abs() > FLAT / length)
                .then(|| Bend { direction, radius: curvature.recip() + distance.unwrap_or(0.0) })
        });
        Near { distance: distance.unwrap_or(value / slope), normal, bends, core: None }
    }
}
