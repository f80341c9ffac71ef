//! Where a tip should be.

use crate::derivatives::Station;
use crate::error::{Error, Result};
use crate::kinematics::spatial::turn_between;
use crate::system::System;
use lepage_lie::rotation::{matrix_of_quaternion, quaternion_of_vector};
use nalgebra::{DVector, Matrix3, Vector3, Vector4};

#[derive(Clone, Copy, Debug)]
pub(super) enum Heading {
    Any,
    Tangent(Vector3<f64>),
    Quaternion(Vector4<f64>),
}

/// Where the tip should be, for [`Solver::reach`](crate::Solver::reach).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Target {
    pub(super) position: Vector3<f64>,
    pub(super) heading: Heading,
}

impl Target {
    /// A position in lab axes, with any orientation.
    pub fn new(position: [f64; 3]) -> Self {
        Self { position: position.into(), heading: Heading::Any }
    }

    /// Also asks for the direction of d3, with any turn about it.
    pub fn tangent(self, direction: [f64; 3]) -> Self {
        Self { heading: Heading::Tangent(Vector3::from(direction).normalize()), ..self }
    }

    /// Also asks for the whole orientation, `(w, x, y, z)`.
    pub fn quaternion(self, quaternion: [f64; 4]) -> Self {
        Self { heading: Heading::Quaternion(Vector4::from(quaternion).normalize()), ..self }
    }

    /// The same by a rotation vector, in lab axes.
    pub fn rotation(self, vector: [f64; 3]) -> Self {
        self.quaternion(quaternion_of_vector(vector))
    }

    /// By how much a station misses: its position over `length`, then its heading. Also the slope of the latter by a turn.
    pub(super) fn miss(&self, system: &System, station: Station, length: f64) -> Result<(DVector<f64>, Matrix3<f64>)> {
        let (position, frame) = station.pose(system)?;
        let (astray, by_turn) = match self.heading {
            Heading::Any => (Vector3::zeros(), Matrix3::zeros()),
            Heading::Tangent(wanted) => (frame.column(2) - wanted, -frame.column(2).cross_matrix()),
            Heading::Quaternion(wanted) => (
                turn_between(Matrix3::from(matrix_of_quaternion(wanted.into())).transpose(), frame),
                Matrix3::identity(),
            ),
        };
        let away = (position - self.position) / length;
        Ok((DVector::from_iterator(6, away.iter().chain(&astray).copied()), by_turn))
    }

    pub(super) fn check(&self) -> Result<()> {
        let heading = match self.heading {
            Heading::Any => 1.0,
            Heading::Tangent(tangent) => tangent.norm(),
            Heading::Quaternion(quaternion) => quaternion.norm(),
        };
        let refusal = || Error::bad_input("the target must be finite, and its direction or quaternion cannot be zero");
        (self.position.norm() + heading).is_finite().then_some(()).ok_or_else(refusal)
    }
}
