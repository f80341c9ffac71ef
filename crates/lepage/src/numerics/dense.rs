//! Gaussian elimination of the leading rows of a matrix, which leaves their Schur complement in the rest.
//!
//! General libraries offer neither the partial elimination nor the signs of the pivots, and at these sizes their
//! overhead outweighs the arithmetic.

use super::gauss::{Operator, apply};
use lepage_expr::simd::{Isa, LANES, Lanes, Select, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use std::array::from_fn;
use std::slice::{from_mut, from_ref};

const LANE_NUMBERS: Lanes = Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// How many panels of eight columns are worked on together.
const PANELS: usize = 8;

/// The sizes of a matrix kept by columns, eight rows to a [`Lanes`].
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// How many rows and columns are eliminated: a multiple of eight.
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
        scales: Option<&mut [f64]>,
        exchanges: &mut [u32],
    ) -> Option<usize> {
        if scales.is_some() {
            // An exchange of rows has to reach all the columns that are still to come.
            return self.eliminate_panel(isa, 0, &mut matrix[..self.cells()], scales, exchanges);
        }
        let (mut negative, cells) = (0, LANES * self.height);
        // A few panels at a time, which stay in the cache while all the earlier ones are applied to them.
        for first in (0..self.columns).step_by(PANELS * LANES) {
            let end = self.columns.min(first + PANELS * LANES);
            let (earlier, mut rest) = matrix[..end * self.height].split_at_mut(first * self.height);
            for (top, panel) in earlier.chunks_exact(cells).take(self.leading / LANES).enumerate() {
                self.update(isa, top, panel, rest);
            }
            for first in (first..end.min(self.leading)).step_by(LANES) {
                let panel;
                (panel, rest) = rest.split_at_mut(cells);
                negative += self.eliminate_panel(isa, first, panel, None, exchanges)?;
                self.update(isa, first / LANES, panel, rest);
            }
        }
        Some(negative)
    }

    /// Eliminates within some columns, of which the first is column `first`.
    fn eliminate_panel(
        self,
        isa: Isa,
        first: usize,
        panel: &mut [Lanes],
        mut scales: Option<&mut [f64]>,
        exchanges: &mut [u32],
    ) -> Option<usize> {
        vectorise!(isa, simd => {
            let mut negative = 0;
            for k in first..self.leading.min(first + panel.len() / self.height) {
                let (own, later) = panel[(k - first) * self.height..].split_at_mut(self.height);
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

    /// Applies the eight pivots of a panel, which lie in the rows of the Lanes `top`, to the later columns at once.
    fn update(self, isa: Isa, top: usize, panel: &[Lanes], later: &mut [Lanes]) {
        vectorise!(isa, simd => {
            let sources: [&[Lanes]; LANES] = from_fn(|k| &panel[k * self.height..][top + 1..self.height]);
            // The inverse of the panel's own triangle of L, which turns a column's top rows into those of U.
            let mut upper: Operator = from_fn(|j| Lanes(from_fn(|i| f64::from(i == j))));
            let inverses = Lanes(from_fn(|k| panel[k * self.height + top].0[k]));
            for (j, column) in upper.iter_mut().enumerate() {
                for k in j..LANES - 1 {
                    let factor = column.0[k] * inverses.0[k];
                    subtract_below(simd, from_mut(column), from_ref(&panel[k * self.height + top]), k, factor);
                }
            }
            for column in later.chunks_exact_mut(self.height) {
                let (own, below) = column[top..].split_at_mut(1);
                let solved = apply(&upper, own[0].load(simd));
                own[0].store(solved);
                let factors = (solved * -inverses.load(simd)).to_array();
                // Strains that are far apart in a large group do not meet.
                if factors == [0.0; LANES] {
                    continue;
                }
                let [a, b, c, d, e, f, g, h] = sources.map(|source| &source[..below.len()]);
                for (i, target) in below.iter_mut().enumerate() {
                    let mut even = a[i].load(simd).mul_add(factors[0], target.load(simd));
                    let mut odd = b[i].load(simd) * factors[1];
                    even = c[i].load(simd).mul_add(factors[2], even);
                    odd = d[i].load(simd).mul_add(factors[3], odd);
                    even = e[i].load(simd).mul_add(factors[4], even);
                    odd = f[i].load(simd).mul_add(factors[5], odd);
                    even = g[i].load(simd).mul_add(factors[6], even);
                    odd = h[i].load(simd).mul_add(factors[7], odd);
                    target.store(even + odd);
                }
            }
        });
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
