//! Encodings of a rotation of space. Quaternions are `(w, x, y, z)`, and matrices are given by rows.

use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion, Vector3};

/// A rotation matrix, by rows.
pub type Rows = [[f64; 3]; 3];

fn components(q: UnitQuaternion<f64>) -> [f64; 4] {
    [q.w, q.i, q.j, q.k]
}

fn unit([w, x, y, z]: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z))
}

/// The matrix of a quaternion of any length but zero.
pub fn matrix_of_quaternion(quaternion: [f64; 4]) -> Rows {
    unit(quaternion).to_rotation_matrix().matrix().transpose().into()
}

/// The unit quaternion, with `w ≥ 0`, of a matrix that is a rotation to within `slack`.
pub fn quaternion_of_matrix(rows: Rows, slack: f64) -> Option<[f64; 4]> {
    let matrix = Matrix3::from(rows).transpose();
    let is_rotation = (matrix.tr_mul(&matrix) - Matrix3::identity()).norm() <= slack && matrix.determinant() > 0.0;
    is_rotation.then(|| {
        let rough = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(matrix));
        let q = components(unit(components(rough)));
        if q[0] < 0.0 { q.map(|x| -x) } else { q }
    })
}

/// The unit quaternion of the turn by `|vector|` about `vector`.
pub fn quaternion_of_vector(vector: [f64; 3]) -> [f64; 4] {
    let angle = Vector3::from(vector).norm();
    let scale = if angle < 1e-8 { 0.5 } else { (angle / 2.0).sin() / angle };
    [(angle / 2.0).cos(), scale * vector[0], scale * vector[1], scale * vector[2]]
}

/// The shortest rotation vector of a quaternion.
pub fn vector_of_quaternion([w, x, y, z]: [f64; 4]) -> [f64; 3] {
    let sine = Vector3::new(x, y, z).norm();
    let scale = if sine == 0.0 { 0.0 } else { 2.0 * sine.atan2(w.abs()) / sine.copysign(w) };
    [scale * x, scale * y, scale * z]
}

/// The quaternion of the rotation `R(a) R(b)`.
pub fn compose(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    components(unit(a) * unit(b))
}

/// The quaternion of the inverse rotation.
pub fn inverse([w, x, y, z]: [f64; 4]) -> [f64; 4] {
    [w, -x, -y, -z]
}

/// `q' = ½ q ⊗ (0, u)`, for `R' = R u×`.
pub fn quaternion_rate([w, x, y, z]: [f64; 4], u: [f64; 3]) -> [f64; 4] {
    let rate = Quaternion::new(w, x, y, z) * Quaternion::from_imag(Vector3::from(u) / 2.0);
    [rate.w, rate.i, rate.j, rate.k]
}

/// The unit quaternion of the Cayley vector `η = tan(φ/2) × axis`.
pub fn quaternion_of_cayley([x, y, z]: [f64; 3]) -> [f64; 4] {
    components(unit([1.0, x, y, z]))
}

/// `η' = ½ (u + η × u + (η·u) η)`, for `R' = R u×`.
pub fn cayley_rate(eta: [f64; 3], u: [f64; 3]) -> [f64; 3] {
    let (eta, u) = (Vector3::from(eta), Vector3::from(u));
    ((u + eta.cross(&u) + eta * eta.dot(&u)) / 2.0).into()
}
