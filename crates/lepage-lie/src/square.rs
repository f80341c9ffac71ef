//! Elements of a group, and their exponential and logarithm, off the heap.

use smallvec::SmallVec;
use std::ops::{Index, IndexMut, Mul};

/// A square matrix, such as an element of a group. With up to 32 rows, nothing that is done with it allocates.
#[derive(Clone, Debug, PartialEq)]
pub struct Square {
    size: usize,
    entries: SmallVec<[f64; 32 * 32]>,
}

impl Square {
    /// The matrix with these entries, by row and column.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, entries: (0..size * size).map(|at| entry(at / size, at % size)).collect() }
    }

    /// The matrix whose rows `entries` begins with, one after another.
    ///
    /// # Panics
    /// If there are fewer than `size²` entries.
    pub fn from_rows(size: usize, entries: &[f64]) -> Self {
        Self { size, entries: SmallVec::from_slice(&entries[..size * size]) }
    }

    /// The neutral element.
    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |i, j| f64::from(i == j))
    }

    /// The entries, one row after another.
    pub fn rows(&self) -> &[f64] {
        &self.entries
    }

    /// The Frobenius norm of the difference.
    pub fn distance(&self, other: &Self) -> f64 {
        self.entries.iter().zip(&other.entries).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }

    /// The inverse, or `None` if it is not finite.
    pub fn inverse(&self) -> Option<Self> {
        let (m, mut left, mut right) = (self.size, self.clone(), Self::identity(self.size));
        for k in 0..m {
            let best = (k..m).max_by(|&i, &j| left[(i, k)].abs().total_cmp(&left[(j, k)].abs()))?;
            let pivot = left[(best, k)];
            for side in [&mut left, &mut right] {
                for j in 0..m {
                    side.entries.swap(k * m + j, best * m + j);
                    side[(k, j)] /= pivot;
                }
            }
            for i in (0..m).filter(|&i| i != k) {
                let share = left[(i, k)];
                for side in [&mut left, &mut right] {
                    (0..m).for_each(|j| side[(i, j)] -= share * side[(k, j)]);
                }
            }
        }
        right.norm().is_finite().then_some(right)
    }

    pub(crate) fn norm(&self) -> f64 {
        self.entries.iter().map(|x| x * x).sum::<f64>().sqrt()
    }

    /// Becomes `factor · self + diagonal · I`.
    fn scale_and_shift(&mut self, factor: f64, diagonal: f64) {
        self.entries.iter_mut().for_each(|x| *x *= factor);
        (0..self.size).for_each(|i| self[(i, i)] += diagonal);
    }

    /// `Σ c_k Aᵏ` from `k = 1` to 17, which is to round-off for the small `A` of `exp` and `log`.
    fn series(&self, coefficient: impl Fn(u8) -> f64) -> Self {
        let mut sum = Self::from_fn(self.size, |_, _| 0.0);
        for k in (1..18).rev() {
            sum.scale_and_shift(1.0, coefficient(k));
            sum = self * &sum;
        }
        sum
    }

    /// By scaling and squaring. `None` if it overflows.
    pub(crate) fn exp(mut self) -> Option<Self> {
        let mut squarings = Some(self.norm()).filter(|norm| *norm < 1e15)?.max(0.5).log2().ceil() as i32 + 1;
        self.scale_and_shift(0.5f64.powi(squarings), 0.0);
        // Near the identity, `E = exp − I` is squared as `E (E + 2 I)`, so that a long shift costs a turn no digits.
        let mut power = self.series(|k| (1..=k).map(f64::from).product::<f64>().recip());
        while squarings > 0 && (0..self.size).all(|i| power[(i, i)].abs() < 0.25) {
            let mut other = power.clone();
            other.scale_and_shift(1.0, 2.0);
            (power, squarings) = (&power * &other, squarings - 1);
        }
        power.scale_and_shift(1.0, 1.0);
        (0..squarings).for_each(|_| power = &power * &power);
        power.norm().is_finite().then_some(power)
    }

    /// By the iteration of Denman and Beavers.
    fn root(mut self) -> Option<Self> {
        let mut inverse = Self::identity(self.size);
        let mean = |a: &Self, b: Self| Self::from_fn(a.size, |i, j| (a[(i, j)] + b[(i, j)]) / 2.0);
        for _ in 0..40 {
            let next = mean(&self, inverse.inverse()?);
            if next == self {
                break;
            }
            (inverse, self) = (mean(&inverse, self.inverse()?), next);
        }
        Some(self)
    }

    /// The principal logarithm, if there is one: square roots are taken until the series converges quickly.
    pub(crate) fn log(mut self) -> Option<Self> {
        let (identity, mut scale) = (Self::identity(self.size), 1.0);
        while self.distance(&identity) > 0.1 && scale < 1e12 {
            (self, scale) = (self.root()?, 2.0 * scale);
        }
        self.scale_and_shift(-1.0, 1.0);
        Some(self.series(|k| -scale / f64::from(k)))
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Square {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.size + column]
    }
}

impl Mul for &Square {
    type Output = Square;

    fn mul(self, other: Self) -> Square {
        let (m, a, b) = (self.size, self.rows(), other.rows());
        Square::from_fn(m, |i, j| (0..m).map(|k| a[i * m + k] * b[k * m + j]).sum())
    }
}
