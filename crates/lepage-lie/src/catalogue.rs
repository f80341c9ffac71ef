//! The groups that have names.

use crate::{Group, GroupError, Kind, Matrix};

/// The generator that moves along `axis`, in homogeneous matrices of this size.
fn translation(size: usize, axis: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| f64::from((i, j) == (axis, size - 1)))
}

/// The generator that turns axis `from` towards axis `to`.
fn rotation(size: usize, from: usize, to: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| f64::from((i, j) == (to, from)) - f64::from((i, j) == (from, to)))
}

fn rotations_of_space(size: usize) -> impl Iterator<Item = Matrix> {
    (0..3).map(move |axis| rotation(size, (axis + 1) % 3, (axis + 2) % 3))
}

fn named(kind: Kind, generators: Vec<Matrix>) -> Group {
    Group::from_generators(generators).expect("the classical algebras are closed").of_kind(kind)
}

impl Group {
    /// Rotations of the plane. A positive strain turns x towards y.
    pub fn so2() -> Self {
        named(Kind::So2, vec![rotation(2, 0, 1)])
    }

    /// Rotations of space: `hat(u) x = u × x`.
    pub fn so3() -> Self {
        named(Kind::So3, rotations_of_space(3).collect())
    }

    /// Rigid motions of the plane, as 3×3 matrices, with the strain `(v1, v2, u)`.
    pub fn se2() -> Self {
        named(Kind::Se2, vec![translation(3, 0), translation(3, 1), rotation(3, 0, 1)])
    }

    /// Rigid motions of space, as 4×4 matrices, with the strain `(v, u)`.
    pub fn se3() -> Self {
        named(Kind::Se3, (0..3).map(|axis| translation(4, axis)).chain(rotations_of_space(4)).collect())
    }

    /// R(n), as homogeneous matrices with `n + 1` rows.
    pub fn translations(n: usize) -> Result<Self, GroupError> {
        Ok(Self::from_generators((0..n).map(|axis| translation(n + 1, axis)).collect())?.of_kind(Kind::Translations))
    }
}
