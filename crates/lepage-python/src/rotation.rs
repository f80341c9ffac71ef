//! Encodings of rotations.

use crate::failure::{Result, refuse};
use lepage_lie::rotation::{matrix_of_quaternion, quaternion_of_matrix, quaternion_of_vector};
use numpy::PyArray1;
use pyo3::prelude::*;

/// How far a matrix may be from a rotation, as in a problem file.
const SLACK: f64 = 1e-3;

/// The matrix of each quaternion, with all numbers in a row.
#[pyfunction]
pub fn matrices<'py>(py: Python<'py>, quaternions: Vec<[f64; 4]>) -> Bound<'py, PyArray1<f64>> {
    PyArray1::from_iter(py, quaternions.into_iter().flat_map(matrix_of_quaternion).flatten())
}

/// The quaternion of a rotation vector, or of a matrix by rows.
#[pyfunction]
pub fn quaternion(rotation: Vec<f64>) -> Result<[f64; 4]> {
    let found = match rotation[..] {
        [x, y, z] => Some(quaternion_of_vector([x, y, z])),
        [a, b, c, d, e, f, g, h, i] => quaternion_of_matrix([[a, b, c], [d, e, f], [g, h, i]], SLACK),
        _ => None,
    };
    found.map_or_else(|| refuse("the orientation is not a rotation matrix"), Ok)
}
