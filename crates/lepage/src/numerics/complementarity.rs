//! Finds `x ≥ 0` with `S x ≥ b`, and equality wherever `x` is positive, for a small `S` that may be singular.
//!
//! The rows that hold with equality and are independent make the *basis*. It changes one row at a time, as in Lawson and
//! Hanson's method for least squares without negative weights.

use super::principal::Principal;

/// An entry of a combination of columns that is smaller than this is round-off.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Default)]
pub struct Complementarity {
    /// `S`, by rows.
    pub matrix: Vec<f64>,
    pub right: Vec<f64>,
    /// For each row: a pivot below this share of its diagonal makes it depend on the basis.
    pub floors: Vec<f64>,
    /// How far a row that depends on the basis may be from holding.
    pub margin: f64,
    /// How far it may be if no other choice would meet it, and after a failure how far it is.
    pub forgiven: f64,
    pub shortfall: f64,
    /// `x`: on entry a guess.
    pub values: Vec<f64>,
    pub basis: Principal,
    /// After a failure, the rows that cannot all hold.
    pub conflict: Vec<usize>,
    trial: Principal,
    work: Vec<f64>,
    rows: Vec<usize>,
    /// Orthonormal directions in which `x` can move at no cost, one after another.
    idle: Vec<f64>,
    /// For finding the least `x` along those.
    inner: Option<Box<Self>>,
}

impl Complementarity {
    /// Makes it a problem of zeros.
    pub fn clear(&mut self, size: usize) {
        for (list, length) in [
            (&mut self.matrix, size * size),
            (&mut self.right, size),
            (&mut self.floors, size),
            (&mut self.values, size),
        ] {
            list.clear();
            list.resize(length, 0.0);
        }
    }

    fn size(&self) -> usize {
        self.right.len()
    }

    fn violation(&self, i: usize) -> f64 {
        self.right[i] - self.matrix[i * self.size()..].iter().zip(&self.values).map(|(s, x)| s * x).sum::<f64>()
    }

    fn admit(&mut self, i: usize) -> bool {
        let floor = self.floors[i] * self.matrix[i * self.size() + i];
        self.basis.push(&self.matrix, i, |pivot| pivot > floor)
    }

    /// Makes a basis of the rows whose values are positive.
    pub fn gather(&mut self) {
        self.basis.clear(self.size());
        for i in 0..self.size() {
            if !(self.values[i] > 0.0 && self.admit(i)) {
                self.values[i] = 0.0;
            }
        }
    }

    /// Moves the values by at most `most` times `work`. Returns whether one of them reached zero and stopped the move.
    fn advance(&mut self, most: f64, negligible: f64) -> bool {
        let falling = self.basis.members.iter().filter(|&&i| self.work[i] < -negligible);
        let first = falling.map(|&i| (i, -self.values[i] / self.work[i])).min_by(|a, b| a.1.total_cmp(&b.1));
        let first = first.filter(|first| first.1 < most);
        let distance = first.map_or(most, |first| first.1);
        if distance.is_finite() {
            self.values.iter_mut().zip(&self.work).for_each(|(x, change)| *x += distance * change);
        }
        first.inspect(|first| self.values[first.0] = 0.0).is_some()
    }

    /// Returns whether there is a solution.
    pub fn solve(&mut self) -> bool {
        self.gather();
        self.rows.clear();
        // Each round lowers a convex function, so only round-off could use them all.
        for _ in 0..8 * self.size() + 8 {
            self.work.clear();
            self.work.resize(self.size(), 0.0);
            for k in 0..self.basis.members.len() {
                let i = self.basis.members[k];
                self.work[i] = self.violation(i);
            }
            self.basis.solve(&mut self.work);
            if self.advance(1.0, 0.0) {
                self.gather();
                continue;
            }
            let outside = (0..self.size()).filter(|i| !self.basis.members.contains(i) && !self.rows.contains(i));
            let worst = outside.map(|i| (i, self.violation(i))).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((new, violation)) = worst.filter(|worst| worst.1 > 1e-5 * self.margin) else { break };
            if self.admit(new) {
                continue;
            } else if violation <= self.margin {
                self.rows.push(new);
                continue;
            }
            self.basis.cancel(&self.matrix, new, &mut self.work);
            if !self.advance(f64::INFINITY, NEGLIGIBLE) {
                if violation <= self.forgiven {
                    self.rows.push(new);
                    continue;
                }
                self.shortfall = violation;
                self.conflict.clear();
                self.conflict.extend((0..self.work.len()).filter(|&i| self.work[i] > NEGLIGIBLE));
                return false;
            }
            self.gather();
        }
        true
    }

    /// Lists the rows outside the basis that hold with equality, and says whether there are any.
    pub fn find_tight(&mut self) -> bool {
        let mut rows = std::mem::take(&mut self.rows);
        rows.clear();
        rows.extend((0..self.size()).filter(|i| !self.basis.members.contains(i) && self.violation(*i) >= -self.margin));
        self.rows = rows;
        !self.rows.is_empty()
    }

    /// Takes the shortest of the solutions, after [`find_tight`](Self::find_tight). `S` must be symmetric.
    pub fn take_least(&mut self) {
        let (size, dot) = (self.size(), |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>());
        let (mut can_shorten, given) = (false, self.basis.members.len());
        self.idle.clear();
        for k in 0..self.rows.len() {
            let row = self.rows[k];
            if self.admit(row) {
                continue;
            }
            self.basis.cancel(&self.matrix, row, &mut self.work);
            can_shorten |= dot(&self.work, &self.values) < -NEGLIGIBLE * dot(&self.values, &self.values).sqrt();
            for unit in self.idle.chunks(size) {
                let overlap = dot(unit, &self.work);
                self.work.iter_mut().zip(unit).for_each(|(x, unit)| *x -= overlap * unit);
            }
            let norm = dot(&self.work, &self.work).sqrt();
            self.idle.extend(self.work.iter().map(|x| x / norm));
        }
        self.basis.members.truncate(given);
        if !can_shorten {
            return;
        }
        // With N the projector on those directions, the answer is (I − N) x + N λ, complementary to λ ≥ 0.
        let inner = self.inner.get_or_insert_default();
        inner.clear(size);
        inner.floors.fill(1e-9);
        inner.margin = 1e-9 * dot(&self.values, &self.values).sqrt();
        for unit in self.idle.chunks(size) {
            (0..size * size).for_each(|at| inner.matrix[at] += unit[at / size] * unit[at % size]);
        }
        (0..size).for_each(|i| inner.right[i] = dot(&inner.matrix[i * size..], &self.values) - self.values[i]);
        if inner.solve() {
            (0..size).for_each(|i| self.values[i] = (-inner.violation(i)).max(0.0));
            let floor = inner.margin;
            self.basis.clear(size);
            (0..size).for_each(|i| _ = self.values[i] > floor && self.admit(i));
            self.find_tight();
        }
    }

    /// After [`find_tight`](Self::find_tight): adds to the basis those tight rows that others oppose, so that they bind
    /// in both directions. `bare` is the part of `S` in which they are opposed.
    pub fn hold_opposed(&mut self, bare: &[f64]) {
        let (size, mut trial) = (self.size(), std::mem::take(&mut self.trial));
        trial.clear(size);
        for &i in &self.basis.members {
            trial.push(bare, i, |pivot| pivot > NEGLIGIBLE * bare[i * size + i]);
        }
        for k in 0..self.rows.len() {
            let row = self.rows[k];
            if trial.push(bare, row, |pivot| pivot > NEGLIGIBLE * bare[row * size + row]) {
                continue;
            }
            trial.cancel(bare, row, &mut self.work);
            if self.rows.iter().all(|&i| self.work[i] > -NEGLIGIBLE) {
                for earlier in 0..k {
                    let i = self.rows[earlier];
                    if self.work[i] > NEGLIGIBLE && !self.basis.members.contains(&i) {
                        self.admit(i);
                    }
                }
            }
        }
        self.trial = trial;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::{Rng, SeedableRng};

    fn problem(matrix: &DMatrix<f64>, right: &[f64]) -> Complementarity {
        let mut problem = Complementarity::default();
        problem.clear(right.len());
        problem.floors.fill(1e-9);
        Complementarity { matrix: matrix.as_slice().to_vec(), right: right.to_vec(), margin: 1e-10, ..problem }
    }

    #[test]
    fn singular_problems_that_have_a_solution_are_solved_from_any_guess() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let size = rng.random_range(1..9);
            let root = DMatrix::from_fn(size, rng.random_range(1..=size), |_, _| rng.random_range(-1.0..1.0));
            let matrix = &root * root.transpose();
            let mut positive = || DVector::from_fn(size, |_, _| rng.random_range(-1.0..1.0f64).max(0.0));
            let mut problem = problem(&matrix, (&matrix * positive() - positive()).as_slice());
            problem.values = positive().as_slice().to_vec();
            assert!(problem.solve());
            problem.find_tight();
            problem.take_least();
            for (i, &x) in problem.values.iter().enumerate() {
                assert!(x >= 0.0 && problem.violation(i) < 1e-7 && (x * problem.violation(i)).abs() < 1e-7);
            }
        }
    }

    #[test]
    fn opposed_rows_that_ask_too_much_are_named() {
        let matrix = DMatrix::from_row_slice(3, 3, &[1.0, 0.0, -1.0, 0.0, 1.0, 0.0, -1.0, 0.0, 1.0]);
        let mut problem = problem(&matrix, &[1.0, 1.0, -0.5]);
        assert!(!problem.solve());
        assert_eq!(problem.conflict, [0, 2]);
    }
}
