//! The eigenvalues and eigenvectors of a small real matrix that is not symmetric, by the shifted QR algorithm in complex numbers.
//!
//! nalgebra has no such eigenvectors, and its Schur form may not converge on the repeated eigenvalues of a round rod.

use nalgebra::{Complex, DMatrix, DVector};

pub type Number = Complex<f64>;

/// For each eigenvalue. It takes two or three, and every tenth has an odd shift, which breaks a cycle.
const MAX_SWEEPS: usize = 300;

/// The eigenvalue of the last 2×2 block that is nearer to its last entry.
fn wilkinson_shift(t: &DMatrix<Number>, last: usize) -> Number {
    let (half, product) =
        ((t[(last - 1, last - 1)] - t[(last, last)]) / 2.0, t[(last - 1, last)] * t[(last, last - 1)]);
    let root = (half * half + product).sqrt();
    let larger = if (half + root).norm_sqr() > (half - root).norm_sqr() { half + root } else { half - root };
    t[(last, last)] - if larger.norm_sqr() > 0.0 { product / larger } else { larger }
}

/// Chases the bulge of one shift from the `first` row to the `last`.
fn sweep(t: &mut DMatrix<Number>, q: &mut DMatrix<Number>, [first, last]: [usize; 2], shift: Number) {
    let size = t.nrows();
    for k in first..last {
        let (a, b) = if k == first { (t[(k, k)] - shift, t[(k + 1, k)]) } else { (t[(k, k - 1)], t[(k + 1, k - 1)]) };
        let length = a.norm().hypot(b.norm());
        let (c, s) = if length > 0.0 { (a / length, b / length) } else { continue };
        for column in t.as_mut_slice().chunks_exact_mut(size).skip(k.saturating_sub(1).max(first)) {
            (column[k], column[k + 1]) =
                (c.conj() * column[k] + s.conj() * column[k + 1], c * column[k + 1] - s * column[k]);
        }
        for (matrix, rows) in [(&mut *t, (k + 3).min(last + 1)), (&mut *q, size)] {
            let (left, right) = matrix.as_mut_slice()[k * size..].split_at_mut(size);
            for (x, y) in left[..rows].iter_mut().zip(right) {
                (*x, *y) = (*x * c + *y * s, *y * c.conj() - *x * s.conj());
            }
        }
    }
}

/// Each eigenvalue with its vector. `None` if the matrix is not finite.
pub fn eigenpairs(matrix: DMatrix<f64>) -> Option<Vec<(Number, DVector<Number>)>> {
    let (size, least) = (matrix.nrows(), f64::EPSILON * Some(matrix.norm()).filter(|own| own.is_finite())?);
    let (mut q, mut t) = Some(matrix.hessenberg().unpack()).map(|(q, h)| (q.map(Number::from), h.map(Number::from)))?;
    for last in (1..size).rev() {
        for sweeps in 1.. {
            let first = (1..=last).rev().find(|&k| t[(k, k - 1)].l1_norm() <= least).unwrap_or(0);
            if first == last {
                break;
            } else if sweeps == MAX_SWEEPS {
                return None;
            }
            let shift = wilkinson_shift(&t, last) + if sweeps % 10 == 0 { t[(last, last - 1)].norm() } else { 0.0 };
            sweep(&mut t, &mut q, [first, last], shift);
        }
    }
    let pair = |k: usize| {
        let mut y = DVector::from_fn(k + 1, |i, _| Number::from(f64::from(i == k)));
        for i in (0..k).rev() {
            let (sum, gap) = ((i + 1..=k).map(|j| t[(i, j)] * y[j]).sum::<Number>(), t[(k, k)] - t[(i, i)]);
            y[i] = sum / if gap.l1_norm() > least { gap } else { least.max(f64::MIN_POSITIVE).into() };
        }
        (t[(k, k)], (q.columns(0, k + 1) * y).normalize())
    };
    Some((0..size).map(pair).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::scattered;

    #[test]
    fn each_vector_is_scaled_by_its_value() {
        let cycle = DMatrix::from_fn(6, 6, |i, j| f64::from((i + 1) % 6 == j));
        let random = (1..20).map(|size| DMatrix::from_fn(size, size, |i, j| scattered(31 * size + 23 * i + j)));
        for matrix in random.chain([cycle.kronecker(&DMatrix::identity(2, 2)), cycle]) {
            let pairs = eigenpairs(matrix.clone()).unwrap();
            assert!((pairs.iter().map(|own| own.0).sum::<Number>() - matrix.trace()).norm() < 1e-12);
            for (value, vector) in pairs {
                assert!((matrix.map(Number::from) * &vector - &vector * value).norm() < 1e-12, "{value} of {matrix}");
            }
        }
    }
}
