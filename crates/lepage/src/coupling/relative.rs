//! A function of one pose relative to another, `⟨W, R_bᵀ R_a⟩ + w·R_bᵀ (r_a − r_b) − t`. Every equation of a joint is one.
//!
//! With `F = R_b w`, `A = R_a Wᵀ R_bᵀ` and `M` the axial vector of `Aᵀ − A`, its gradient is the load `(F, M)` on `a`, and the
//! opposite one on `b`.

use crate::discrete::border::{Gradient, Stiffness};
use crate::discrete::seating::Frame;
use nalgebra::{Matrix3, Vector3};

#[derive(Clone, Copy, Default)]
pub struct Relative {
    pub of_rotation: Matrix3<f64>,
    pub of_position: Vector3<f64>,
    pub target: f64,
}

impl Relative {
    pub fn angular(of_rotation: Matrix3<f64>, target: f64) -> Self {
        Self { of_rotation, target, ..Self::default() }
    }

    pub fn linear(of_position: Vector3<f64>, target: f64) -> Self {
        Self { of_position, target, ..Self::default() }
    }

    /// At the pose of `a` in the axes of `b`.
    pub fn value(&self, seen: &Frame) -> f64 {
        self.of_rotation.dot(&seen.rotation) + self.of_position.dot(&seen.position) - self.target
    }

    /// Adds a multiple of another's weights.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.of_rotation += other.of_rotation * factor;
        self.of_position += other.of_position * factor;
    }

    fn in_lab(&self, [a, b]: &[Frame; 2]) -> (Vector3<f64>, Matrix3<f64>) {
        (b.rotation * self.of_position, a.rotation * (b.rotation * self.of_rotation).transpose())
    }

    pub fn gradient(&self, frames @ [a, b]: &[Frame; 2]) -> Gradient {
        let (force, own) = self.in_lab(frames);
        let moment = Vector3::new(own.m23 - own.m32, own.m31 - own.m13, own.m12 - own.m21);
        let parts = [force, moment, -force, -moment - (a.position - b.position).cross(&force)];
        Gradient::from_fn(|i, _| parts[i / 3][i % 3])
    }

    /// Its J.
    pub fn stiffness(&self, frames @ [a, b]: &[Frame; 2]) -> Stiffness {
        let (force, own) = self.in_lab(frames);
        let (force, of_a) = (force.cross_matrix(), own - Matrix3::identity() * own.trace());
        let of_b = of_a.transpose();
        let mut stiffness = Stiffness::zeros();
        for (i, j, block) in [
            (0, 3, -force),
            (1, 1, of_a),
            (1, 3, -of_b),
            (2, 3, force),
            (3, 0, force),
            (3, 1, -of_a),
            (3, 2, -force),
            (3, 3, of_b + (a.position - b.position).cross_matrix() * force),
        ] {
            stiffness.fixed_view_mut::<3, 3>(3 * i, 3 * j).copy_from(&block);
        }
        stiffness
    }
}
