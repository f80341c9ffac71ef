//! Small dense matrices whose size is known only at run time, worked on in place. The library's own methods allocate.

use nalgebra::{DMatrix, Dyn, OMatrix, U1, VecStorage};

/// Gives a matrix this shape and fills it with zeros, in the memory that it has.
pub fn reset(matrix: &mut DMatrix<f64>, rows: usize, columns: usize) {
    let mut entries: Vec<f64> = std::mem::take(matrix).data.into();
    entries.clear();
    entries.resize(rows * columns, 0.0);
    *matrix = OMatrix::from_data(VecStorage::new(Dyn(rows), Dyn(columns), entries));
}

/// The same for a vector, with these entries.
pub fn refill(vector: &mut nalgebra::DVector<f64>, new: impl IntoIterator<Item = f64>) {
    let mut entries: Vec<f64> = std::mem::take(vector).data.into();
    entries.clear();
    entries.extend(new);
    *vector = OMatrix::from_data(VecStorage::new(Dyn(entries.len()), U1, entries));
}

pub fn dot<'a>(a: impl IntoIterator<Item = &'a f64>, b: &[f64]) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The factors of a square matrix, with its rows exchanged for the largest pivots.
#[derive(Default)]
pub struct Lu {
    factors: DMatrix<f64>,
    exchanges: Vec<usize>,
}

impl Lu {
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        let a = &mut self.factors;
        reset(a, size, size);
        a.iter_mut().enumerate().for_each(|(at, own)| *own = entry(at % size, at / size));
        self.exchanges.clear();
        for k in 0..size {
            let best = (k..size).fold(k, |best, i| if a[(i, k)].abs() > a[(best, k)].abs() { i } else { best });
            a.swap_rows(k, best);
            self.exchanges.push(best);
            for i in k + 1..size {
                a[(i, k)] /= a[(k, k)];
                (k + 1..size).for_each(|j| a[(i, j)] -= a[(i, k)] * a[(k, j)]);
            }
        }
    }

    /// If the matrix is singular, the answer is not finite.
    pub fn solve(&self, x: &mut [f64]) {
        let (a, size) = (&self.factors, x.len());
        self.exchanges.iter().enumerate().for_each(|(k, &other)| x.swap(k, other));
        for i in 0..size {
            x[i] -= (0..i).map(|j| a[(i, j)] * x[j]).sum::<f64>();
        }
        for i in (0..size).rev() {
            x[i] = (x[i] - (i + 1..size).map(|j| a[(i, j)] * x[j]).sum::<f64>()) / a[(i, i)];
        }
    }

    pub fn has_negative_determinant(&self) -> bool {
        let signs = |(k, &other): (usize, &usize)| usize::from(other != k) + usize::from(self.factors[(k, k)] < 0.0);
        self.exchanges.iter().enumerate().map(signs).sum::<usize>() % 2 == 1
    }
}

/// The number of negative eigenvalues of a matrix's symmetric part, by Jacobi's rotations in `work`.
pub fn negative_eigenvalues(size: usize, entry: impl Fn(usize, usize) -> f64, work: &mut DMatrix<f64>) -> usize {
    reset(work, size, size);
    work.iter_mut().enumerate().for_each(|(at, own)| *own = entry(at % size, at / size) + entry(at / size, at % size));
    for _ in 0..40 {
        let mut is_settled = true;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let (a, b, c) = (work[(p, p)], work[(q, q)], work[(p, q)]);
            // Scaled to a unit diagonal, the matrix is then diagonally dominant, and the diagonal has the signs.
            if c.abs() * 2.0 * size as f64 <= a.abs().sqrt() * b.abs().sqrt() {
                continue;
            }
            is_settled = false;
            let cot = (b - a) / (2.0 * c);
            let tan = 1f64.copysign(cot) / (cot.abs() + cot.hypot(1.0));
            let cos = tan.hypot(1.0).recip();
            for k in 0..size {
                let (x, y) = (work[(k, p)], work[(k, q)]);
                (work[(k, p)], work[(k, q)]) = (cos * (x - tan * y), cos * (y + tan * x));
                (work[(p, k)], work[(q, k)]) = (work[(k, p)], work[(k, q)]);
            }
            (work[(p, p)], work[(q, q)], work[(p, q)], work[(q, p)]) = (a - tan * c, b + tan * c, 0.0, 0.0);
        }
        if is_settled {
            break;
        }
    }
    (0..size).filter(|&k| work[(k, k)] < 0.0).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};

    #[test]
    fn solutions_signs_and_inertia_are_the_librarys() {
        let (mut rng, mut lu) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), Lu::default());
        for size in (1..13).cycle().take(240) {
            let a = DMatrix::from_fn(size, size, |_, _| rng.random_range(-1.0..1.0));
            let mut x = nalgebra::DVector::from_element(size, 1.0);
            lu.factorise(size, |i, j| a[(i, j)]);
            lu.solve(x.as_mut_slice());
            assert!((&a * &x).add_scalar(-1.0).norm() < 1e-13 * (1.0 + x.norm()));
            assert_eq!(lu.has_negative_determinant(), a.determinant() < 0.0);
            let negative = (&a + a.transpose()).symmetric_eigenvalues().iter().filter(|&&x| x < 0.0).count();
            // Scaling the rows and the columns alike leaves the inertia as it is.
            let scaled = |i: usize, j: usize| a[(i, j)] * 10f64.powi((i % 4 + j % 4) as i32);
            assert_eq!(negative_eigenvalues(size, scaled, &mut DMatrix::default()), negative);
        }
    }
}
