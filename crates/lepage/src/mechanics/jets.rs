//! A stretch's formulas as numbers at one point, and the flow that they define there.

use super::stretch::{Derivatives, Stretch};
use crate::statement::{Statement, Symbols};
use lepage_expr::{Expr, Tape};
use lepage_lie::{Group, Matrix};
use nalgebra::DVector;

pub type Vector = DVector<f64>;

/// A covector with its derivatives. A row of a matrix is one derivative of all components.
#[derive(Clone, Debug)]
pub struct Covector {
    pub value: Vector,
    pub fibre: Matrix,
    pub frame: Matrix,
    pub s: Vector,
}

#[derive(Clone, Debug)]
pub struct Jets {
    pub rigid: u128,
    pub energy: f64,
    pub strain: Vector,
    pub interaction: Vector,
    pub force: Vector,
    pub applied: Vector,
    pub momentum: Covector,
    /// The coordinates of the frame C.
    pub stress: Covector,
}

/// A stretch, compiled.
pub struct Law {
    tape: Tape,
    pub rigid: u128,
    pub momentum_is_affine: bool,
    pub stress_is_affine: bool,
}

impl Law {
    pub fn compile<'g>(statement: &Statement<'g>, symbols: &Symbols<'g>, stretch: &Stretch<'g>) -> Self {
        let flat = |value: &[Expr<'g>], d: &Derivatives<Expr<'g>>| {
            [value, &d.fibre.concat(), &d.frame.concat(), &d.s].concat()
        };
        let (momentum, stress) =
            (flat(&stretch.momentum, &stretch.of_momentum), flat(&stretch.stress, &stretch.of_stress));
        let outputs = [
            &[stretch.energy],
            &stretch.strain[..],
            &stretch.interaction,
            &stretch.force,
            &stretch.applied,
            &momentum,
            &stress,
        ];
        Self {
            tape: Tape::compile(&stretch.inputs(statement, symbols), &outputs.concat()),
            rigid: stretch.rigid,
            momentum_is_affine: stretch.is_affine(&stretch.of_momentum),
            stress_is_affine: stretch.is_affine(&stretch.of_stress),
        }
    }

    /// `None` if anything is not finite.
    pub fn evaluate(&self, parameters: &[f64], s: f64, configuration: &[f64], fibre: &[f64]) -> Option<Jets> {
        let (values, n) = (self.tape.evaluate(&[parameters, &[s], configuration, fibre].concat()), fibre.len());
        let vector = |first: usize| Vector::from_column_slice(&values[first..][..n]);
        let matrix = |first: usize| Matrix::from_row_slice(n, n, &values[first..][..n * n]);
        let covector = |at: usize| Covector {
            value: vector(at),
            fibre: matrix(at + n),
            frame: matrix(at + n + n * n),
            s: vector(at + n + 2 * n * n),
        };
        values.iter().all(|value| value.is_finite()).then(|| Jets {
            rigid: self.rigid,
            energy: values[0],
            strain: vector(1),
            interaction: vector(1 + n),
            force: vector(1 + 2 * n),
            applied: vector(1 + 3 * n),
            momentum: covector(1 + 4 * n),
            stress: covector(1 + 6 * n + 2 * n * n),
        })
    }
}

/// The inverse of a symmetric matrix whose rows may be in different units; `None` if it is singular.
pub fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let size = |i: usize| if matrix[(i, i)] == 0.0 { matrix.row(i).amax() } else { matrix[(i, i)].abs() };
    let scale = Vector::from_fn(matrix.nrows(), |i, _| size(i).sqrt().recip());
    let scales = &scale * scale.transpose();
    let scaled = Some(matrix.component_mul(&scales)).filter(|scaled| scaled.iter().all(|x| x.is_finite()))?;
    Some(scaled.try_inverse().filter(|inverse| inverse.amax() < 1e13)?.component_mul(&scales))
}

/// `(I + M)⁻¹`, by rational operations alone where the paper has a way.
///
/// For `M` of rank one it is `I − M / (1 + tr M)`. For three rows, with the invariants of `M`, it is
/// `(M² − (1 + I1) M + (1 + I1 + I2) I) / (1 + I1 + I2 + I3)`.
pub fn inverse_of_identity_plus(m: &Matrix) -> Option<Matrix> {
    let (identity, square, i1) = (Matrix::identity(m.nrows(), m.nrows()), m * m, m.trace());
    let inverse = if has_rank_one(m) {
        identity - m / (1.0 + i1)
    } else if m.nrows() == 3 {
        let i2 = (i1 * i1 - square.trace()) / 2.0;
        (square - m * (1.0 + i1) + identity * (1.0 + i1 + i2)) / (1.0 + i1 + i2 + m.determinant())
    } else {
        (identity + m).try_inverse()?
    };
    inverse.iter().all(|x| x.abs() < 1e30).then_some(inverse)
}

/// Whether `M² = tr(M) M`, entry by entry, as it is for a matrix of rank one or zero.
pub fn has_rank_one(m: &Matrix) -> bool {
    let (excess, size) = (m * m - m * m.trace(), m.abs() * m.abs());
    excess.iter().zip(&size).all(|(excess, size)| excess.abs() <= 1e-13 * size + 1e-30)
}

impl Covector {
    /// Its rate along a curve, were the fibre's coordinates to stay fixed: `ξ Q + t`.
    pub fn drift(&self, strain: &Vector) -> Vector {
        self.frame.tr_mul(strain) + &self.s
    }
}

impl Jets {
    /// `p'_j = E_j L + c[k][i][j] p_k ξ_i`, less any applied load.
    pub fn momentum_rate(&self, group: &Group) -> Vector {
        let mut rate = &self.force - &self.applied;
        for c in group.structure_constants() {
            rate[c.j] += c.value * self.momentum.value[c.k] * self.strain[c.i];
        }
        rate
    }

    /// `ξ' = (p' − ξ Q − t) P⁻¹`.
    pub fn fibre_rate(&self, group: &Group) -> Option<Vector> {
        Some(inverse(&self.momentum.fibre)? * (self.momentum_rate(group) - self.momentum.drift(&self.strain)))
    }

    /// `K⁻¹ L`, where `L = P − K` is the Hessian of the interactions.
    pub fn relative_interaction(&self) -> Option<Matrix> {
        Some(inverse(&self.stress.fibre)? * (&self.momentum.fibre - &self.stress.fibre))
    }

    /// `G = P⁻¹ K = (I + K⁻¹ L)⁻¹`.
    pub fn g(&self) -> Option<Matrix> {
        inverse_of_identity_plus(&self.relative_interaction()?)
    }

    /// `m' = t~ + ξ Q~ + (p' − ξ Q − t) G`.
    pub fn stress_rate(&self, group: &Group) -> Option<Vector> {
        let unexplained = self.momentum_rate(group) - self.momentum.drift(&self.strain);
        Some(self.stress.drift(&self.strain) + self.g()?.tr_mul(&unexplained))
    }

    pub fn hamiltonian(&self) -> f64 {
        self.momentum.value.dot(&self.strain) - self.energy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_rational_inverses_are_inverses() {
        let full = Matrix::from_row_slice(3, 3, &[0.3, 1.0, -2.0, 0.5, 0.7, 0.1, -1.0, 0.2, 0.9]);
        let rank_one = full.column(0) * full.row(1);
        assert!(has_rank_one(&rank_one) && !has_rank_one(&full));
        for m in [full, rank_one] {
            let identity = Matrix::identity(3, 3);
            assert!((inverse_of_identity_plus(&m).unwrap() * (&identity + &m) - identity).norm() < 1e-14);
        }
    }
}
