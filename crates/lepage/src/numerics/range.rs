//! The range of a small matrix: its dimension, and an orthonormal basis of it.

use super::small::{dot, set};
use super::table::Table;

/// Each gains the square of the ratio between the singular values that are kept and those that are not.
const ITERATIONS: usize = 12;

#[derive(Default)]
pub struct Range {
    /// By rows.
    pub basis: Table<f64>,
    work: Vec<f64>,
}

impl Range {
    /// Takes the basis out of `work`, and returns the length that is left.
    fn reduce(&mut self, count: usize) -> f64 {
        // Twice, since what is left may be little more than the round-off of the first time.
        for j in (0..count).chain(0..count) {
            let share = dot(&self.basis[j], &self.work);
            self.work.iter_mut().zip(&self.basis[j]).for_each(|(rest, own)| *rest -= share * own);
        }
        dot(&self.work, &self.work).sqrt()
    }

    /// Gram and Schmidt's method, with the longest column first: for at most `most` columns, which keep more than `least`.
    pub fn span(&mut self, matrix: &Table<f64>, most: usize, least: f64) {
        self.basis.reset(0, matrix.rows());
        while self.basis.rows() < most {
            let mut left = |column: usize| {
                set(&mut self.work, matrix.cells().iter().skip(column).step_by(matrix.width()).copied());
                self.reduce(self.basis.rows())
            };
            let longest = (0..matrix.width()).map(|j| (left(j), j)).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some(length) = longest.filter(|own| own.0 > least).map(|own| left(own.1)) else { break };
            self.work.iter_mut().for_each(|x| *x /= length);
            self.basis.push(&self.work);
        }
    }

    /// Turns the basis towards the leading singular vectors, which unlike the longest columns change smoothly with the matrix.
    pub fn improve(&mut self, matrix: &Table<f64>) {
        let rank = self.basis.rows();
        for j in (0..ITERATIONS).flat_map(|_| 0..rank) {
            let product =
                |i: usize| self.basis[j].iter().enumerate().map(|(k, x)| x * dot(&matrix[k], &matrix[i])).sum();
            set(&mut self.work, (0..matrix.rows()).map(product));
            let length = self.reduce(j);
            self.basis[j].iter_mut().zip(&self.work).for_each(|(own, x)| *own = x / length);
        }
    }

    /// An entry of the orthogonal projector onto it.
    pub fn projector(&self, i: usize, j: usize) -> f64 {
        (0..self.basis.rows()).map(|k| self.basis[k][i] * self.basis[k][j]).sum()
    }
}
