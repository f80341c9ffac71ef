//! Gaussian elimination of the leading rows of a matrix, which leaves their Schur complement in the rest.
//!
//! General libraries offer neither the partial elimination nor the signs of the pivots, and at these sizes their
//! overhead outweighs the arithmetic.

use lepage_expr::simd::{Isa, LANES, Lanes, Select, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

const LANE_NUMBERS: Lanes = Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// The sizes of a matrix kept by columns, eight rows to a [`Lanes`].
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// How many rows and columns are eliminated.
    pub leading: usize,
    pub columns: usize,
    /// The number of [`Lanes`] in a column.
    pub height: usize,
}

/// Row `row` of a column.
#[inline(always)]
pub fn at(column: &[Lanes], row: usize) -> f64 {
    column[row / LANES].0[row % LANES]
}

#[inline(always)]
pub fn at_mut(column: &mut [Lanes], row: usize) -> &mut f64 {
    &mut column[row / LANES].0[row % LANES]
}

fn swap_rows(column: &mut [Lanes], a: usize, b: usize) {
    (*at_mut(column, a), *at_mut(column, b)) = (at(column, b), at(column, a));
}

/// `target −= factor × source` in the rows after `k`.
#[inline(always)]
fn subtract_below<S: Simd>(simd: S, target: &mut [Lanes], source: &[Lanes], k: usize, factor: f64) {
    let (target, source) = (&mut target[k / LANES..], &source[k / LANES..]);
    let below = LANE_NUMBERS.load(simd).simd_gt((k % LANES) as f64);
    let first = target[0].load(simd);
    target[0].store(below.select(source[0].load(simd).mul_add(-factor, first), first));
    for (target, source) in target.iter_mut().zip(source).skip(1) {
        target.store(source.load(simd).mul_add(-factor, target.load(simd)));
    }
}

impl Block {
    pub fn cells(self) -> usize {
        self.columns * self.height
    }

    /// Eliminates in place, and counts the negative pivots; `None` if one is zero or undefined.
    ///
    /// With `scales`, one per leading row, rows are exchanged for the largest scaled pivot. Without, the count is the
    /// inertia of a symmetric matrix. `exchanges` records the choices.
    pub fn eliminate(
        self,
        isa: Isa,
        matrix: &mut [Lanes],
        mut scales: Option<&mut [f64]>,
        exchanges: &mut [u32],
    ) -> Option<usize> {
        vectorise!(isa, simd => {
            let mut negative = 0;
            for k in 0..self.leading {
                let (own, later) = matrix[k * self.height..self.cells()].split_at_mut(self.height);
                let mut chosen = k;
                if let Some(scales) = &mut scales {
                    let merit = |row: usize| at(own, row).abs() * scales[row];
                    chosen = (k..self.leading).fold(k, |best, row| if merit(row) > 4.0 * merit(best) { row } else { best });
                    if chosen != k {
                        scales.swap(k, chosen);
                        swap_rows(own, k, chosen);
                        later.chunks_exact_mut(self.height).for_each(|column| swap_rows(column, k, chosen));
                    }
                }
                exchanges[k] = chosen as u32;
                let inverse = at(own, k).recip();
                if !inverse.is_normal() {
                    return None;
                }
                negative += usize::from(inverse < 0.0);
                for column in later.chunks_exact_mut(self.height) {
                    subtract_below(simd, column, own, k, at(column, k) * inverse);
                }
                *at_mut(own, k) = inverse;
            }
            Some(negative)
        })
    }

    /// Does to a further column what [`eliminate`](Self::eliminate) did to the matrix.
    pub fn reduce(self, isa: Isa, matrix: &[Lanes], exchanges: &[u32], right: &mut [Lanes]) {
        vectorise!(isa, simd => {
            for (k, column) in matrix.chunks_exact(self.height).take(self.leading).enumerate() {
                if exchanges[k] as usize != k {
                    swap_rows(right, k, exchanges[k] as usize);
                }
                subtract_below(simd, right, column, k, at(right, k) * at(column, k));
            }
        });
    }

    /// Turns a reduced column into the leading unknowns, given the others.
    pub fn substitute(self, isa: Isa, matrix: &[Lanes], others: &[f64], right: &mut [Lanes]) {
        vectorise!(isa, simd => {
            for (k, column) in matrix[..self.cells()].chunks_exact(self.height).enumerate().rev() {
                let (rows, unknown) = match k.checked_sub(self.leading) {
                    Some(other) => (self.leading, others[other]),
                    None => (k, at(right, k) * at(column, k)),
                };
                for block in 0..rows.div_ceil(LANES) {
                    let above = LANE_NUMBERS.load(simd).simd_lt((rows - block * LANES) as f64);
                    let entries = above.select(column[block].load(simd), Wide::splat(simd, 0.0));
                    right[block].accumulate(entries * -unknown);
                }
                if k < self.leading {
                    *at_mut(right, k) = unknown;
                }
            }
        });
    }
}
