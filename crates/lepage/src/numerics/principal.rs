//! The factors `L U` of a principal part of a small matrix, grown one row and column at a time.

use std::array::from_fn;

/// Vectors and the matrix, which is kept by rows, are indexed as wholes: entries outside the part are left alone.
#[derive(Default)]
pub struct Principal {
    size: usize,
    /// The rows of the part, in the order in which they joined.
    pub members: Vec<usize>,
    /// `L` below the diagonal, `U` above it, and the reciprocals of the pivots on it.
    factors: Vec<f64>,
}

impl Principal {
    /// Empties it, for a matrix with `size` rows.
    pub fn clear(&mut self, size: usize) {
        self.size = size;
        self.members.clear();
        self.factors.resize(size * size, 0.0);
    }

    /// Adds a row and column if `accepts` takes its pivot.
    pub fn push(&mut self, matrix: &[f64], new: usize, accepts: impl FnOnce(f64) -> bool) -> bool {
        let (size, last, lu) = (self.size, self.members.len(), &mut self.factors);
        let mut pivot = matrix[new * size + new];
        for (k, &member) in self.members.iter().enumerate() {
            let (mut upper, mut lower) = (matrix[member * size + new], matrix[new * size + member]);
            for j in 0..k {
                upper -= lu[k * size + j] * lu[j * size + last];
                lower -= lu[last * size + j] * lu[j * size + k];
            }
            (lu[k * size + last], lu[last * size + k]) = (upper, lower * lu[k * size + k]);
            pivot -= upper * lu[last * size + k];
        }
        lu[last * size + last] = pivot.recip();
        let is_accepted = accepts(pivot);
        self.members.extend(is_accepted.then_some(new));
        is_accepted
    }

    pub fn solve(&self, x: &mut [f64]) {
        self.solve_each::<1>(x.as_chunks_mut().0);
    }

    /// For several right sides, side by side.
    #[inline(always)]
    pub fn solve_each<const K: usize>(&self, x: &mut [[f64; K]]) {
        let (members, row) = (&self.members, |k: usize| &self.factors[k * self.size..]);
        let less = |own: [f64; K], x: &[[f64; K]], (&j, factor): (&usize, &f64)| from_fn(|i| own[i] - factor * x[j][i]);
        for (k, &member) in members.iter().enumerate() {
            x[member] = members[..k].iter().zip(row(k)).fold(x[member], |own, known| less(own, x, known));
        }
        for (k, &member) in members.iter().enumerate().rev() {
            let rest = members.iter().zip(row(k)).skip(k + 1).fold(x[member], |own, known| less(own, x, known));
            x[member] = rest.map(|rest| rest * row(k)[k]);
        }
    }

    /// The combination of columns that has one of column `other`, and that vanishes in the rows of the part.
    pub fn cancel(&self, matrix: &[f64], other: usize, combination: &mut Vec<f64>) {
        combination.clear();
        combination.resize(self.size, 0.0);
        self.members.iter().for_each(|&i| combination[i] = -matrix[i * self.size + other]);
        self.solve(combination);
        combination[other] = 1.0;
    }
}
