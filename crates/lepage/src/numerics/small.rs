//! Small dense matrices whose size is known only at run time, worked on in place. The library's own methods allocate.

pub fn dot<'a>(a: impl IntoIterator<Item = &'a f64>, b: &[f64]) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `matrix += factor x xᵀ`.
pub fn add_square(matrix: &mut [f64], factor: f64, x: &[f64]) {
    for (row, a) in matrix.chunks_exact_mut(x.len()).zip(x) {
        row.iter_mut().zip(x).for_each(|(entry, b)| *entry += factor * a * b);
    }
}

/// Replaces what a list holds, in the memory that it has.
#[inline]
pub fn set<T>(list: &mut Vec<T>, new: impl IntoIterator<Item = T>) {
    list.clear();
    list.extend(new);
}

/// It is undefined if either is.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a >= b || a.is_nan() { a } else { b }
}

/// The same with zeros.
#[inline]
pub fn zeros<T: Clone + Default>(list: &mut Vec<T>, len: usize) {
    list.clear();
    list.resize(len, T::default());
}

/// The factors of a square matrix, with its inertia if it is symmetric, and else the sign of its determinant.
///
/// Each pivot is the largest on the diagonal. Where that is small beside another entry, a second row and column are first
/// added to its own, which is a congruence too.
#[derive(Default)]
pub struct Indefinite {
    /// By rows. A pivot's column and row stay as they were when it was taken.
    factors: Vec<f64>,
    /// Each pivot's row, with the row that was added to it and the multiple of that.
    pivots: Vec<(usize, usize, f64)>,
}

impl Indefinite {
    /// Counts the negative pivots; `None` if one is zero or undefined.
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<usize> {
        set(&mut self.factors, (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).map(|(i, j)| entry(i, j)));
        set(&mut self.pivots, (0..size).map(|row| (row, row, 0.0)));
        let mut negative = 0;
        for k in 0..size {
            self.choose_pivot(k);
            let (a, p) = (&mut self.factors, self.pivots[k].0);
            let inverse = Some(a[p * size + p].recip()).filter(|inverse| inverse.is_normal())?;
            negative += usize::from(inverse < 0.0);
            for &(i, ..) in &self.pivots[k + 1..] {
                let factor = a[i * size + p] * inverse;
                self.pivots[k + 1..].iter().for_each(|&(j, ..)| a[i * size + j] -= factor * a[p * size + j]);
            }
        }
        Some(negative)
    }

    pub fn least_pivot(&self) -> f64 {
        let size = self.pivots.len();
        self.pivots.iter().map(|&(p, ..)| self.factors[p * (size + 1)].abs()).fold(f64::INFINITY, f64::min)
    }

    fn choose_pivot(&mut self, k: usize) {
        let (size, a, rest) = (self.pivots.len(), &mut self.factors, &mut self.pivots[k..]);
        let larger = |best: (f64, usize), own: (f64, usize)| if own.0 > best.0 { own } else { best };
        let (diagonal, place) = (0..rest.len()).map(|at| (a[rest[at].0 * (size + 1)].abs(), at)).fold((0.0, 0), larger);
        rest.swap(0, place);
        let mut largest = (2.0 * diagonal, 0, 0);
        for (at, &(i, ..)) in rest.iter().enumerate() {
            for &(j, ..) in &rest[..at] {
                let own = 0.5 * (a[i * size + j] + a[j * size + i]).abs();
                largest = if own > largest.0 { (own, at, j) } else { largest };
            }
        }
        if let (_, at @ 1.., other) = largest {
            rest.swap(0, at);
            let p = rest[0].0;
            rest[0] = (p, other, 1.0);
            rest.iter().for_each(|&(j, ..)| a[p * size + j] += a[other * size + j]);
            rest.iter().for_each(|&(i, ..)| a[i * size + p] += a[i * size + other]);
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        let (size, a) = (self.pivots.len(), &self.factors);
        for (k, &(p, other, multiple)) in self.pivots.iter().enumerate() {
            x[p] = (x[p] + multiple * x[other]) / a[p * size + p];
            self.pivots[k + 1..].iter().for_each(|&(i, ..)| x[i] -= a[i * size + p] * x[p]);
        }
        for (k, &(p, other, multiple)) in self.pivots.iter().enumerate().rev() {
            x[p] -= self.pivots[k + 1..].iter().map(|&(j, ..)| a[p * size + j] * x[j]).sum::<f64>() / a[p * size + p];
            x[other] += multiple * x[p];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::{Rng, SeedableRng};

    #[test]
    fn solutions_signs_and_inertia_are_the_librarys() {
        let (mut rng, mut factors) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), Indefinite::default());
        for (round, size) in (2..13).cycle().take(330).enumerate() {
            // Every other one has no pivot on its diagonal.
            let entry = |i, j| if i == j && round % 2 == 0 { 0.0 } else { rng.random_range(-1.0..1.0) };
            let (a, mut x) = (DMatrix::from_fn(size, size, entry), DVector::from_element(size, 1.0));
            let negative = factors.factorise(size, |i, j| a[(i, j)]).unwrap();
            factors.solve(x.as_mut_slice());
            assert!((&a * &x).add_scalar(-1.0).norm() < 1e-13 * (1.0 + x.norm()));
            assert_eq!(negative % 2 == 1, a.determinant() < 0.0);
            let symmetric = &a + a.transpose();
            let negative = symmetric.symmetric_eigenvalues().iter().filter(|&&x| x < 0.0).count();
            // Scaling the rows and the columns alike leaves the inertia as it is.
            let scaled = |i: usize, j: usize| symmetric[(i, j)] * 10f64.powi((i % 4 + j % 4) as i32);
            assert_eq!(factors.factorise(size, scaled), Some(negative));
        }
    }
}
