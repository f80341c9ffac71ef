//! The factors and the inertia of a sparse matrix that is a sum of dense blocks, by the multifrontal method.
//!
//! Each unknown has a step. At that step, all the blocks that hold it are summed into a *front*, and what is complete there
//! is eliminated. The rest of the front is a block for a later step. An unknown without a safe pivot, of one row or of two,
//! waits there too: a multiplier of a rigid rod must wait for the motions that it holds.
//!
//! The pivots are chosen alike in rows and columns, so the matrix has to be nearly symmetric.

use super::pool::Pool;
use super::small::{set, zeros};
use crate::thresholds::linear::SAFE_PIVOT;
use lepage_expr::simd::Isa;
use lepage_expr::vectorise;

/// A square matrix by rows. Its first rows and columns may have been eliminated, and stay as they were then.
#[derive(Default)]
struct Block {
    unknowns: Vec<usize>,
    entries: Vec<f64>,
    pivots: Vec<Pivot>,
}

#[derive(Clone, Copy)]
struct Pivot {
    first: usize,
    rows: usize,
    inverse: [[f64; 2]; 2],
}

#[derive(Default)]
pub struct Frontal {
    steps: Vec<usize>,
    blocks: Pool<Block>,
    /// The blocks that each step takes in.
    waiting: Pool<Vec<usize>>,
    /// Where each unknown is in the front that is being summed.
    places: Vec<Option<usize>>,
    gathered: Vec<f64>,
}

impl Pivot {
    fn apply(&self, [a, b]: [f64; 2]) -> [f64; 2] {
        self.inverse.map(|row| row[0] * a + row[1] * b)
    }

    fn negative(&self) -> usize {
        let [[a, b], [c, d]] = self.inverse;
        if self.rows == 2 && a * d < b * c { 1 } else { self.rows * usize::from(a + d < 0.0) }
    }
}

impl Block {
    fn rank(&self) -> usize {
        self.pivots.last().map_or(0, |last| last.first + last.rows)
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.unknowns.len()..][..self.unknowns.len()]
    }

    fn swap(&mut self, i: usize, j: usize) {
        let size = self.unknowns.len();
        if i != j {
            self.unknowns.swap(i, j);
            (0..size).for_each(|k| self.entries.swap(i * size + k, j * size + k));
            (0..size).for_each(|k| self.entries.swap(k * size + i, k * size + j));
        }
    }

    /// The largest entry of a row that is left, but for those of a pivot.
    #[inline(always)]
    fn largest(&self, [i, j]: [usize; 2]) -> f64 {
        // Magnitudes are ordered as their bits are, and whole numbers can be compared eight at a time.
        let most = |part: &[f64]| part.iter().fold(0, |most, own| most.max(own.abs().to_bits()));
        let (row, low, high) = (self.row(i), i.min(j), i.max(j));
        f64::from_bits(
            most(&row[self.rank()..low]).max(most(&row[(low + 1).min(high)..high])).max(most(&row[high + 1..])),
        )
    }

    /// A safe pivot on this row, alone or with one of the first `complete`. Returns that other row too.
    #[inline(always)]
    fn pivot_on(&self, i: usize, complete: usize, safe: f64) -> Option<(Pivot, usize)> {
        let (first, row) = (self.rank(), self.row(i));
        if row[i].is_normal() && row[i].abs() >= safe * self.largest([i, i]) {
            return Some((Pivot { first, rows: 1, inverse: [[row[i].recip(), 0.0], [0.0; 2]] }, i));
        }
        let j = (first..complete).filter(|&j| j != i).max_by_key(|&j| row[j].abs().to_bits())?;
        let [a, b, c, d] = [row[i], row[j], self.row(j)[i], self.row(j)[j]];
        let determinant = Some(a * d - b * c).filter(|own| own.is_normal())?;
        let inverse = [[d, -b], [-c, a]].map(|own| own.map(|entry| entry / determinant));
        let others = [self.largest([i, j]), self.largest([j, i])];
        let is_safe = |own: &[f64; 2]| safe * (own[0].abs() * others[0] + own[1].abs() * others[1]) <= 1.0;
        (inverse.iter().all(is_safe) && determinant.abs() >= safe * (b * c).abs())
            .then_some((Pivot { first, rows: 2, inverse }, j))
    }

    /// Eliminates as many of the first unknowns as have safe pivots.
    #[inline(always)]
    fn eliminate(&mut self, complete: usize, safe: f64) {
        let (size, mut i, mut misses) = (self.unknowns.len(), 0, 0);
        while self.rank() + misses < complete {
            i = if (self.rank()..complete).contains(&i) { i } else { self.rank() };
            let Some((pivot @ Pivot { first, rows, inverse }, other)) = self.pivot_on(i, complete, safe) else {
                (i, misses) = (i + 1, misses + 1);
                continue;
            };
            self.swap(first, i);
            if rows == 2 {
                self.swap(first + 1, if other == first { i } else { other });
            }
            let (next, last) = (first + rows, first + rows - 1);
            let (done, rest) = self.entries.split_at_mut(next * size);
            let [upper, lower] = [first, last].map(|k| &done[k * size..][next..size]);
            for row in rest.chunks_exact_mut(size) {
                let [a, b] = [0, 1].map(|k| row[first] * inverse[0][k] + row[last] * inverse[1][k]);
                if a != 0.0 || b != 0.0 {
                    row[next..].iter_mut().zip(upper.iter().zip(lower)).for_each(|(own, (x, y))| *own -= a * x + b * y);
                }
            }
            self.pivots.push(pivot);
            (i, misses) = (i + 1, 0);
        }
    }
}

impl Frontal {
    /// Starts a matrix that is eliminated in so many steps.
    pub fn begin(&mut self, steps: usize) {
        self.steps.clear();
        self.blocks.clear();
        self.waiting.clear();
        (0..steps).for_each(|_| self.waiting.grow().clear());
    }

    /// Adds unknowns that are complete at this step. Returns the number of the first.
    pub fn add_unknowns(&mut self, count: usize, step: usize) -> usize {
        self.steps.resize(self.steps.len() + count, step);
        self.steps.len() - count
    }

    /// Adds a block, in which an unknown may occur twice.
    pub fn add_block(&mut self, unknowns: impl Iterator<Item = usize>, entry: impl Fn(usize, usize) -> f64) {
        let block = self.grow();
        block.unknowns.extend(unknowns);
        let size = block.unknowns.len();
        (0..size).for_each(|i| block.entries.extend((0..size).map(|j| entry(i, j))));
        self.schedule(0);
    }

    fn grow(&mut self) -> &mut Block {
        let block = self.blocks.grow();
        block.unknowns.clear();
        block.entries.clear();
        block.pivots.clear();
        block
    }

    /// Hands what is left of the last block to the first step, from this one on, that needs it. Returns whether there is one.
    fn schedule(&mut self, earliest: usize) -> bool {
        let number = self.blocks.len() - 1;
        let left = &self.blocks[number].unknowns[self.blocks[number].rank()..];
        let step = left.iter().map(|&own| self.steps[own]).filter(|&own| own >= earliest).min();
        step.into_iter().for_each(|step| self.waiting[step].push(number));
        step.is_some() || left.is_empty()
    }

    /// Sums the front of a step. Returns how many of its unknowns, which come first, are complete.
    fn sum_front(&mut self, step: usize) -> usize {
        self.grow();
        let Self { steps, blocks, waiting, places, .. } = self;
        let Some((front, earlier)) = blocks.split_last_mut() else { return 0 };
        let (taken, mut complete) = (|| waiting[step].iter().map(|&number| &earlier[number]), 0);
        for is_complete in [true, false] {
            complete = front.unknowns.len();
            for &unknown in taken().flat_map(|own| &own.unknowns[own.rank()..]) {
                if (steps[unknown] <= step) == is_complete && places[unknown].is_none() {
                    places[unknown] = Some(front.unknowns.len());
                    front.unknowns.push(unknown);
                }
            }
        }
        let (size, place) = (front.unknowns.len(), |unknown: usize| places[unknown].unwrap_or(0));
        zeros(&mut front.entries, size * size);
        for (block, rank) in taken().map(|own| (own, own.rank())) {
            for i in rank..block.unknowns.len() {
                let row = &mut front.entries[place(block.unknowns[i]) * size..][..size];
                block.unknowns[rank..].iter().zip(&block.row(i)[rank..]).for_each(|(&j, own)| row[place(j)] += own);
            }
        }
        front.unknowns.iter().for_each(|&own| places[own] = None);
        complete
    }

    /// Counts the negative pivots; `None` if the matrix is singular or undefined.
    pub fn factorise(&mut self, isa: Isa) -> Option<usize> {
        zeros(&mut self.places, self.steps.len());
        for step in 0..self.waiting.len() {
            let complete = self.sum_front(step);
            let front = self.blocks.last_mut()?;
            vectorise!(isa, _simd => for safe in SAFE_PIVOT {
                front.eliminate(complete, safe);
            });
            self.schedule(step + 1).then_some(())?;
        }
        Some(self.blocks.iter().flat_map(|own| &own.pivots).map(Pivot::negative).sum())
    }

    /// The size of each pivot, with its first unknown.
    pub fn pivots(&self) -> impl Iterator<Item = (f64, usize)> {
        let size =
            |pivot: &Pivot| pivot.inverse.as_flattened().iter().fold(0.0, |most, own| own.abs().max(most)).recip();
        self.blocks
            .iter()
            .flat_map(move |own| own.pivots.iter().map(move |pivot| (size(pivot), own.unknowns[pivot.first])))
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        let Self { blocks, gathered, .. } = self;
        // The way down leaves each pivot's unknowns divided by it, so that every sum runs along a row.
        for block in blocks.iter().filter(|own| own.rank() > 0) {
            set(gathered, block.unknowns.iter().map(|&own| x[own]));
            for pivot @ &Pivot { first, rows, .. } in &block.pivots {
                let left = |i: usize| gathered[i] - dot(&block.row(i)[..first], gathered);
                let solved = pivot.apply([left(first), if rows == 2 { left(first + 1) } else { 0.0 }]);
                gathered[first..][..rows].copy_from_slice(&solved[..rows]);
            }
            for (i, &own) in block.unknowns.iter().enumerate() {
                x[own] =
                    gathered[i] - if i < block.rank() { 0.0 } else { dot(&block.row(i)[..block.rank()], gathered) };
            }
        }
        for block in blocks.iter().rev().filter(|own| own.rank() > 0) {
            set(gathered, block.unknowns.iter().map(|&own| x[own]));
            for pivot @ &Pivot { first, rows, .. } in block.pivots.iter().rev() {
                let known = |i: usize| dot(&block.row(i)[first + rows..], &gathered[first + rows..]);
                let taken = pivot.apply([known(first), if rows == 2 { known(first + 1) } else { 0.0 }]);
                for (i, taken) in (first..first + rows).zip(taken) {
                    gathered[i] -= taken;
                    x[block.unknowns[i]] = gathered[i];
                }
            }
        }
    }
}

/// Of a row with as much of `x`, in four sums that do not wait for each other.
fn dot(row: &[f64], x: &[f64]) -> f64 {
    let ((fours, rest), (others, last)) = (row.as_chunks::<4>(), x[..row.len()].as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    let [a, b, c, d] = fours.iter().zip(others).fold([0.0; 4], add);
    (a + c) + (b + d) + super::small::dot(rest, last)
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::{Rng, SeedableRng};

    #[test]
    fn solutions_and_inertia_are_those_of_the_dense_matrix() {
        let (mut rng, mut frontal) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), Frontal::default());
        for (round, steps) in (2..12).cycle().take(200).enumerate() {
            frontal.begin(steps);
            (0..steps).for_each(|step| _ = frontal.add_unknowns(3, step));
            let mut dense = DMatrix::zeros(3 * steps, 3 * steps);
            for step in 0..steps {
                let unknowns: Vec<usize> =
                    [step, rng.random_range(0..steps)].iter().flat_map(|own| 3 * own..3 * own + 3).collect();
                // In every other round, an unknown has no entry with those of its own step.
                let is_empty = |i: usize, j: usize| {
                    round % 2 == 0 && unknowns[i] / 3 == unknowns[j] / 3 && (i * j).is_multiple_of(3)
                };
                let half =
                    DMatrix::from_fn(6, 6, |i, j| if is_empty(i, j) { 0.0 } else { rng.random_range(-1.0..1.0) });
                let block = &half + half.transpose();
                frontal.add_block(unknowns.iter().copied(), |i, j| block[(i, j)]);
                (0..36).for_each(|at| dense[(unknowns[at / 6], unknowns[at % 6])] += block[(at / 6, at % 6)]);
            }
            let eigenvalues = dense.symmetric_eigenvalues();
            if eigenvalues.amin() > 1e-9 {
                assert_eq!(frontal.factorise(Isa::best()), Some(eigenvalues.iter().filter(|&&own| own < 0.0).count()));
                let mut x = DVector::from_element(3 * steps, 1.0);
                frontal.solve(x.as_mut_slice());
                assert!((&dense * &x).add_scalar(-1.0).norm() < 1e-11 * (1.0 + x.norm()));
            } else {
                assert!(round % 2 == 0);
            }
        }
    }
}
