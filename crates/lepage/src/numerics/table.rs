//! Rows of equal width in one reusable allocation.

use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::vectorise;
use std::ops::{Index, IndexMut};

/// One row per element. Neither resizing nor copying allocates once the table has been as large before.
#[derive(Debug, Default)]
pub struct Table<T = Lanes> {
    width: usize,
    cells: Vec<T>,
}

impl<T: Copy + Default> Table<T> {
    /// Gives it this shape. What it then holds is unspecified.
    #[inline]
    pub fn reshape(&mut self, rows: usize, width: usize) {
        self.width = width;
        if rows * width != self.cells.len() {
            self.resize(rows * width);
        }
    }

    #[inline(never)]
    fn resize(&mut self, size: usize) {
        // Growing in place would hold the old cells and the new at once, and add a third to a long rod's memory.
        if size > self.cells.capacity() {
            self.cells = Vec::new();
        }
        self.cells.resize(size, T::default());
    }

    /// Gives it this shape, and fills it with zeros.
    pub fn reset(&mut self, rows: usize, width: usize) {
        self.cells.clear();
        self.reshape(rows, width);
    }

    /// Adds a row that starts with these cells, and goes on with zeros.
    pub fn push(&mut self, cells: &[T]) {
        self.cells.extend(cells);
        self.cells.resize(self.cells.len() + self.width - cells.len(), T::default());
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn rows(&self) -> usize {
        self.cells.len().checked_div(self.width).unwrap_or(0)
    }

    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut [T] {
        &mut self.cells
    }

    /// Row `row` to read, and the next to write.
    pub fn with_next(&mut self, row: usize) -> (&[T], &mut [T]) {
        let (first, second) = self.cells[row * self.width..][..2 * self.width].split_at_mut(self.width);
        (first, second)
    }
}

impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        Self { width: self.width, cells: self.cells.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.width = source.width;
        self.cells.clone_from(&source.cells);
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.width..(row + 1) * self.width]
    }
}

impl<T> IndexMut<usize> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.width..(row + 1) * self.width]
    }
}

/// Where entry `(i, j)` of a symmetric matrix is kept: the lower triangle, row after row.
#[inline(always)]
pub const fn packed(i: usize, j: usize) -> usize {
    if i >= j { i * (i + 1) / 2 + j } else { j * (j + 1) / 2 + i }
}

/// The number of entries kept of a symmetric matrix with `n` rows.
#[inline(always)]
pub const fn triangle(n: usize) -> usize {
    n * (n + 1) / 2
}

/// The places of the bits that are set, from the lowest.
#[inline(always)]
pub fn bits(mut mask: u128) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// A function of two rows, lane by lane.
#[inline(always)]
pub fn pairwise(a: &Lanes, b: &Lanes, f: impl Fn(f64, f64) -> f64) -> Lanes {
    Lanes(std::array::from_fn(|lane| f(a.0[lane], b.0[lane])))
}

/// Puts each number in every lane.
#[inline(always)]
pub fn splat(values: &[f64], lanes: &mut [Lanes]) {
    lanes.iter_mut().zip(values).for_each(|(lanes, &value)| *lanes = Lanes::splat(value));
}

/// Looks at the bits but the sign's, which takes no branch within a cell.
pub fn is_zero(cells: &[Lanes]) -> bool {
    cells.iter().all(|cell| cell.0.iter().fold(0, |any, x| any | x.to_bits()) << 1 == 0)
}

/// Fills with zeros, which are hidden from the compiler: `memset` takes longer to start than a row takes to clear.
pub fn clear(isa: Isa, cells: &mut [Lanes]) {
    vectorise!(isa, _simd => cells.fill(Lanes::splat(std::hint::black_box(0.0))));
}
