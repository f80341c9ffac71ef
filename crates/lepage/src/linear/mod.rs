//! Linear algebra on the linearisation: solves, inertia and eigenvalues. Nothing here knows any mechanics.

pub mod arnoldi;
pub mod bound;
pub mod conjugate;
pub mod direct;
mod gcr;
pub mod inverse_iteration;
mod ladder;
pub mod lanczos;
pub mod nonsymmetric;
pub mod quadratic;
pub mod reciprocal;
mod riccati;
mod schur;
mod separable;
pub mod subspace;
mod unilateral;

use crate::discrete::border::Border;
use crate::discrete::hessian::Hessian;
use crate::discrete::inequality::Inequality;
use crate::discrete::unknowns::Unknowns;

/// The derivative of a residual: a local part, a border, and perhaps a remainder that fits neither, and inequalities.
pub trait Operator {
    fn hessian(&self) -> Hessian<'_>;

    fn is_symmetric(&self) -> bool;

    fn fill_border(&self, border: &mut Border);

    fn inequalities(&self) -> &[Inequality];

    fn has_remainder(&self) -> bool;

    /// `out += F x`, for the remainder `F`.
    fn add_remainder(&self, x: &Unknowns, out: &mut Unknowns);

    /// Turns `z = M⁻¹ r` into the solution with the border's equations held. Returns its square in the metric, and the
    /// part of that which holding them took away.
    fn project(&self, r: &Unknowns, z: &mut Unknowns, work: &mut Unknowns) -> [f64; 2];
}
