//! The eigenvalues to the left of zero of `H x = μ M x` where `H` is not symmetric, so that its pivots do not count them.
//!
//! `A = H⁻¹ M − I` is compact, and its eigenvalue `1/μ − 1` is to the left of −1 just if `μ` is to the left of 0. So Arnoldi's method finds
//! those among its first. It sees a multiple eigenvalue once. The same holds of `M⁻¹ H − I`, which needs no factors, and serves where no
//! eigenvalue is near zero.

use super::ladder::Ladder;
use crate::discrete::hessian::Hessian;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::table::{packed, triangle};
use crate::thresholds::arnoldi::*;
use crate::thresholds::stability::SHARP_BOUND;
use nalgebra::{Complex, SMatrix, SVector};
use std::ops::{Mul, Sub};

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

/// A bound on the share that the start has of any mode to the left of a place, for each of several places.
///
/// That share times the characteristic polynomial there is at most the product of the entries below the diagonal. The polynomial
/// is at least the determinant of the symmetric part of the matrix less that place, if that is definite, by Ostrowski and
/// Taussky's inequality.
struct Unseen {
    /// How far each place is to the left of zero.
    margins: Ladder,
    /// `L` of those symmetric parts, packed, with `D⁻¹` on its diagonal.
    factors: [Ladder; triangle(STEPS)],
    /// NaN where there is no bound.
    shares: Ladder,
}

impl Unseen {
    fn new(margins: Ladder) -> Self {
        Self { margins, factors: [margins; triangle(STEPS)], shares: Ladder::all(1.0) }
    }

    /// Takes in a column, and the entry below it.
    fn take(&mut self, matrix: &Hessenberg, k: usize, beyond: f64) {
        let factors = &mut self.factors;
        let mut pivot = self.margins.map(|_, margin| margin + matrix[(k, k)]);
        // The row first holds L D, and then L.
        for j in 0..k {
            let mut entry = Ladder::all(0.5 * (matrix[(k, j)] + matrix[(j, k)]));
            for i in 0..j {
                entry = entry.zip(&factors[packed(k, i)].zip(&factors[packed(j, i)], f64::mul), f64::sub);
            }
            factors[packed(k, j)] = entry;
        }
        for j in 0..k {
            let scaled = factors[packed(k, j)].zip(&factors[packed(j, j)], f64::mul);
            pivot = pivot.zip(&scaled.zip(&factors[packed(k, j)], f64::mul), f64::sub);
            factors[packed(k, j)] = scaled;
        }
        factors[packed(k, k)] = pivot.map(|_, own| if own > 0.0 { own.recip() } else { f64::NAN });
        self.shares = self.shares.zip(&factors[packed(k, k)], |share, inverse| share * beyond * inverse);
    }
}

impl Arnoldi {
    fn begin(&mut self, hessian: Hessian) {
        let (space, Self { basis, weighted }) = (hessian.space(), self);
        hessian.metric(&basis[0], weighted);
        let scale = space.dot(&basis[0], weighted).sqrt().recip();
        [&mut basis[0], weighted].into_iter().for_each(|own| space.scale(scale, own));
    }

    /// Makes the vector after this one orthonormal to all before it, and fills this column. Returns the entry below that.
    fn extend(&mut self, hessian: Hessian, matrix: &mut Hessenberg, column: usize) -> f64 {
        let (space, Self { basis, weighted }) = (hessian.space(), self);
        let (earlier, rest) = basis.split_at_mut(column + 1);
        let next = &mut rest[0];
        hessian.metric(next, weighted);
        let mut beyond = space.dot(next, weighted).sqrt();
        // Once more where little is left, or an eigenvalue that stands out would come back with false ones beside it.
        for _ in 0..2 {
            for (i, other) in earlier.iter().enumerate() {
                let share = space.dot(other, weighted);
                space.add(next, -share, other);
                matrix[(i, column)] += share;
            }
            hessian.metric(next, weighted);
            let before = std::mem::replace(&mut beyond, space.dot(next, weighted).sqrt());
            if beyond > CANCELLED * before {
                break;
            }
        }
        [next, weighted].into_iter().for_each(|own| space.scale(beyond.recip(), own));
        if column + 1 < STEPS {
            matrix[(column + 1, column)] = beyond;
        }
        beyond
    }

    /// A lower bound on the real parts of the `μ`, if it finds a useful one, given the product with `M⁻¹ H − I`.
    pub fn bound_from_below(
        &mut self,
        hessian: Hessian,
        mut apply: impl FnMut(&Unknowns, &mut Unknowns),
    ) -> Option<f64> {
        let (mut matrix, mut unseen) = (Hessenberg::zeros(), Unseen::new(Ladder::all(1.0).map(|rung, one| one - rung)));
        let mut best = None;
        self.begin(hessian);
        for column in 0..STEPS {
            let (earlier, rest) = self.basis.split_at_mut(column + 1);
            apply(&earlier[column], &mut rest[0]);
            let beyond = self.extend(hessian, &mut matrix, column);
            unseen.take(&matrix, column, beyond);
            let upper = unseen.shares.highest(|share| !share.is_nan())?;
            best = unseen.shares.highest(|share| share < UNSEEN);
            if best.is_some_and(|own| own >= SHARP_BOUND * upper) {
                break;
            }
        }
        best
    }

    /// Counts those to the left of zero, given a solver for `H`.
    pub fn count_negative(&mut self, hessian: Hessian, mut solve: impl FnMut(&Unknowns, &mut Unknowns)) -> usize {
        let (mut matrix, mut size, mut beyond) = (Hessenberg::zeros(), 0, 1.0);
        let mut unseen = Unseen::new(Ladder::all(1.0 + HELD));
        self.begin(hessian);
        while size < STEPS && beyond > INVARIANT {
            solve(&self.weighted, &mut self.basis[size + 1]);
            beyond = self.extend(hessian, &mut matrix, size);
            matrix[(size, size)] -= 1.0;
            unseen.take(&matrix, size, beyond);
            size += 1;
            if unseen.shares.0[0] < UNSEEN {
                return 0;
            }
        }
        matrix.rows_range_mut(size..).fill(0.0);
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
