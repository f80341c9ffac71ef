//! The factors `L U` of a matrix that gains a row and a column at a time, and can lose its last ones.

use super::small::dot;

#[derive(Default)]
pub struct Growing {
    /// The rows of `L` and the columns of `U`, one after another, without their diagonals.
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub pivots: Vec<f64>,
}

/// Where the row `k` of a strict triangle starts.
fn start(k: usize) -> usize {
    k * k.saturating_sub(1) / 2
}

/// `a·b`, in four sums that do not wait for each other.
fn product(a: &[f64], b: &[f64]) -> f64 {
    let ((fours, rest), (others, other_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let sums = fours.iter().zip(others).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    sums.iter().sum::<f64>() + dot(rest, other_rest)
}

impl Growing {
    pub fn truncate(&mut self, size: usize) {
        self.lower.truncate(start(size));
        self.upper.truncate(start(size));
        self.pivots.truncate(size);
    }

    /// Adds a row and a column, given their entries `k`.
    pub fn push(&mut self, entries: impl Fn(usize) -> [f64; 2], diagonal: f64) {
        let (size, first) = (self.pivots.len(), self.lower.len());
        for k in 0..size {
            let ([in_row, in_column], earlier) = (entries(k), start(k)..start(k + 1));
            let lower = (in_row - product(&self.upper[earlier.clone()], &self.lower[first..])) / self.pivots[k];
            self.upper.push(in_column - product(&self.lower[earlier], &self.upper[first..]));
            self.lower.push(lower);
        }
        self.pivots.push(diagonal - product(&self.lower[first..], &self.upper[first..]));
    }

    pub fn solve(&self, x: &mut [f64]) {
        for k in 0..self.pivots.len() {
            x[k] -= product(&self.lower[start(k)..start(k + 1)], x);
        }
        for k in (0..self.pivots.len()).rev() {
            let solved = x[k] / self.pivots[k];
            x[k] = solved;
            x.iter_mut().zip(&self.upper[start(k)..start(k + 1)]).for_each(|(own, entry)| *own -= entry * solved);
        }
    }
}
