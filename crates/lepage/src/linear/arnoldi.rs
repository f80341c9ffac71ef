//! The eigenvalues to the left of zero of `H x = μ M x` where `H` is not symmetric, so that its pivots do not count them.
//!
//! `A = H⁻¹ M − I` is compact, and its eigenvalue `1/μ − 1` is to the left of −1 just if `μ` is to the left of 0. So Arnoldi's method finds
//! those among its first. It sees a multiple eigenvalue once.

use crate::discrete::hessian::Hessian;
use crate::discrete::unknowns::Unknowns;
use crate::thresholds::arnoldi::*;
use nalgebra::{Complex, SMatrix, SVector};

type Hessenberg = SMatrix<f64, STEPS, STEPS>;

#[derive(Default)]
pub struct Arnoldi {
    /// The first is the start.
    pub basis: [Unknowns; STEPS + 1],
    weighted: Unknowns,
}

/// The residual of a Ritz value, from the recurrence for its vector. `beyond` is the entry below the last column.
fn ritz_residual(matrix: &Hessenberg, size: usize, beyond: f64, value: Complex<f64>) -> f64 {
    let mut vector = SVector::<Complex<f64>, STEPS>::ith(size - 1, 1.0.into());
    for i in (1..size).rev() {
        vector[i - 1] = (value * vector[i] - matrix.row(i).map(Complex::from).tr_dot(&vector)) / matrix[(i, i - 1)];
    }
    beyond / vector.norm()
}

/// Whether all its eigenvalues are within 1 of zero, as they are if any power of it has a norm below 1.
fn has_small_spectrum(matrix: &Hessenberg) -> bool {
    std::iter::successors(Some(*matrix), |own| Some(own * own)).take(SQUARINGS + 1).any(|own| own.norm_squared() < 1.0)
}

/// A bound on the share that the start has of any mode to the left of −1.
///
/// That share times the characteristic polynomial there is at most the product of the entries below the diagonal. The polynomial
/// is at least the determinant of the symmetric part of `I + matrix`, if that is definite, by Ostrowski and Taussky's inequality.
struct Unseen {
    /// Cholesky's, of that symmetric part.
    factor: Hessenberg,
    share: f64,
}

impl Unseen {
    /// Takes in a column, and the entry below it. The bound is NaN once there is none.
    fn after(&mut self, matrix: &Hessenberg, k: usize, beyond: f64) -> f64 {
        for j in 0..=k {
            let entry = 0.5 * (matrix[(k, j)] + matrix[(j, k)]) + f64::from(j == k) * (1.0 + HELD);
            let left = entry - (0..j).map(|i| self.factor[(k, i)] * self.factor[(j, i)]).sum::<f64>();
            self.factor[(k, j)] = if j == k { left.sqrt() } else { left / self.factor[(j, j)] };
        }
        self.share *= beyond / self.factor[(k, k)].powi(2);
        self.share
    }
}

impl Arnoldi {
    /// Counts them, given a solver for `H`.
    pub fn count_negative(&mut self, hessian: Hessian, mut solve: impl FnMut(&Unknowns, &mut Unknowns)) -> usize {
        let (space, Self { basis, weighted }) = (hessian.space(), self);
        let (mut matrix, mut size, mut beyond) = (Hessenberg::zeros(), 0, 1.0);
        let mut unseen = Unseen { factor: Hessenberg::zeros(), share: 1.0 };
        hessian.metric(&basis[0], weighted);
        let scale = space.dot(&basis[0], weighted).sqrt().recip();
        [&mut basis[0], &mut *weighted].into_iter().for_each(|own| space.scale(scale, own));
        while size < STEPS && beyond > INVARIANT {
            if size > 0 {
                matrix[(size, size - 1)] = beyond;
            }
            let (earlier, rest) = basis.split_at_mut(size + 1);
            let next = &mut rest[0];
            solve(weighted, next);
            hessian.metric(next, weighted);
            for (i, other) in earlier.iter().enumerate() {
                let share = space.dot(other, weighted);
                space.add(next, -share, other);
                matrix[(i, size)] = share - f64::from(i == size);
            }
            hessian.metric(next, weighted);
            beyond = space.dot(next, weighted).sqrt();
            [next, &mut *weighted].into_iter().for_each(|own| space.scale(beyond.recip(), own));
            size += 1;
            if unseen.after(&matrix, size - 1, beyond) < UNSEEN {
                return 0;
            }
        }
        if has_small_spectrum(&matrix) {
            return 0;
        }
        let Some(schur) = matrix.try_schur(f64::EPSILON, MAX_QR_ITERATIONS) else { return 0 };
        let values = schur.complex_eigenvalues();
        let negative = values.iter().filter(|value| value.re < -1.0 - HELD);
        negative
            .filter(|&&value| ritz_residual(&matrix, size, beyond, value) < CONVERGED * value.re.hypot(value.im))
            .count()
    }
}
