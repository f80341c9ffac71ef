//! Gaussian elimination of the leading rows of a matrix, which leaves their Schur complement in the rest.
//!
//! No rows are exchanged, so the negative pivots of a symmetric matrix are its negative eigenvalues, and those of any other
//! give the sign of its determinant. General libraries offer neither the partial elimination nor these signs, and at
//! these sizes their overhead outweighs the arithmetic.
//!
//! The work goes by panels of eight columns. A panel's own square `L D U` is replaced by `(L D)⁻¹` on and below its
//! diagonal and `U⁻¹` above it, so that a solve is a few products and waits for no division.

use super::gauss::{Operator, apply};
use lepage_expr::simd::{Isa, LANES, Lanes, Select, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

const LANE_NUMBERS: Lanes = Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// How many panels are worked on together: as many as stay in the cache.
const PANELS: usize = 8;
/// How many columns are updated together: as many as there are registers for.
pub const TOGETHER: usize = 4;

/// The sizes of a matrix kept by columns, eight rows to a [`Lanes`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    /// How many panels are eliminated.
    pub panels: usize,
    /// How many more rows and columns there are.
    pub trailing: usize,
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

/// Adds `factor(k, c)` times column `k` of the `sources` to column `c` of the `targets`, in some `rows`.
#[inline(always)]
pub fn add_columns<S: Simd, const C: usize>(
    simd: S,
    (height, rows): (usize, std::ops::Range<usize>),
    targets: &mut [Lanes],
    (sources, count): (&[Lanes], usize),
    factor: impl Fn(usize, usize) -> f64,
) {
    for i in rows {
        let mut sums = [Wide::splat(simd, 0.0); C];
        for c in 0..C {
            sums[c] = targets[c * height + i].load(simd);
        }
        for k in 0..count {
            let source = sources[k * height + i].load(simd);
            for c in 0..C {
                sums[c] = source.mul_add(factor(k, c), sums[c]);
            }
        }
        for c in 0..C {
            targets[c * height + i].store(sums[c]);
        }
    }
}

/// Replaces a square by its packed inverse factors, and counts the negative pivots.
#[inline(always)]
fn invert<S: Simd>(simd: S, square: &mut Operator) -> Option<usize> {
    let (lanes, zero, one) = (LANE_NUMBERS.load(simd), Wide::splat(simd, 0.0), Wide::splat(simd, 1.0));
    let mut inverses = [0.0; LANES];
    // Column operations clear the upper triangle, and the same operations on the identity fill it with U⁻¹.
    for k in 0..LANES {
        inverses[k] = square[k].0[k].recip();
        let is_pivot = lanes.simd_eq(k as f64);
        let own = is_pivot.select(one, square[k].load(simd)) * -inverses[k];
        for j in k + 1..LANES {
            square[j].store(own.mul_add(square[j].0[k], is_pivot.select(zero, square[j].load(simd))));
        }
    }
    let mut lower = [zero; LANES];
    for j in (0..LANES).rev() {
        let mut column = lanes.simd_eq(j as f64).select(one, zero);
        for k in (j + 1..LANES).rev() {
            column = lower[k].mul_add(-square[j].0[k], column);
        }
        lower[j] = column * inverses[j];
        square[j].store(lanes.simd_lt(j as f64).select(square[j].load(simd), lower[j]));
    }
    inverses.iter().all(|x| x.is_normal()).then(|| inverses.iter().filter(|&&x| x < 0.0).count())
}

/// One of the two triangles of a panel's square: `(L D)⁻¹`, or else `U⁻¹` without its diagonal of ones.
#[inline(always)]
fn triangle<S: Simd>(simd: S, panel: &[Lanes], (height, top): (usize, usize), is_lower: bool) -> Operator {
    let (mut triangle, zero) = ([Lanes::ZERO; LANES], Wide::splat(simd, 0.0));
    for j in 0..LANES {
        let (is_above, own) = (LANE_NUMBERS.load(simd).simd_lt(j as f64), panel[j * height + top].load(simd));
        triangle[j].store(if is_lower { is_above.select(zero, own) } else { is_above.select(own, zero) });
    }
    triangle
}

/// Applies a panel's pivots to `C` later columns. Their rows at the `top` become those of `−U`.
#[inline(always)]
fn update<S: Simd, const C: usize>(
    simd: S,
    (height, top): (usize, usize),
    (panel, lower): (&[Lanes], &Operator),
    columns: &mut [Lanes],
) {
    let mut factors = [Lanes::ZERO; C];
    for c in 0..C {
        let own = &mut columns[c * height + top];
        let (mut even, mut odd) = (lower[0].load(simd) * own.0[0], lower[1].load(simd) * own.0[1]);
        for k in 1..LANES / 2 {
            even = lower[2 * k].load(simd).mul_add(own.0[2 * k], even);
            odd = lower[2 * k + 1].load(simd).mul_add(own.0[2 * k + 1], odd);
        }
        factors[c].store(-even - odd);
        *own = factors[c];
    }
    // Strains that are far apart in a large group do not meet.
    if height <= top + LANES || !super::table::is_zero(&factors) {
        let factors = std::hint::black_box(&factors);
        add_columns::<S, C>(simd, (height, top + 1..height), columns, (panel, LANES), |k, c| factors[c].0[k]);
    }
}

impl Block {
    /// How many rows and columns are eliminated.
    pub fn leading(self) -> usize {
        self.panels * LANES
    }

    /// The number of [`Lanes`] in a column.
    pub fn height(self) -> usize {
        self.panels + self.trailing.div_ceil(LANES)
    }

    pub fn cells(self) -> usize {
        (self.leading() + self.trailing) * self.height()
    }

    /// Eliminates in place, and counts the negative pivots; `None` if one is zero or undefined.
    pub fn eliminate(self, isa: Isa, matrix: &mut [Lanes]) -> Option<usize> {
        let (mut negative, cells) = (0, LANES * self.height());
        for first in (0..self.cells().div_ceil(cells)).step_by(PANELS) {
            let end = self.cells().min((first + PANELS) * cells);
            let (earlier, mut rest) = matrix[..end].split_at_mut(first * cells);
            for (top, panel) in earlier.chunks_exact(cells).take(self.panels).enumerate() {
                self.apply_panel(isa, top, panel, rest);
            }
            for top in first..self.panels.min(first + PANELS) {
                let panel;
                (panel, rest) = rest.split_at_mut(cells);
                negative += self.eliminate_panel(isa, top, panel)?;
                self.apply_panel(isa, top, panel, rest);
            }
        }
        Some(negative)
    }

    /// Inverts the square in a panel's rows at the `top`, and multiplies the rows below by `U⁻¹`.
    fn eliminate_panel(self, isa: Isa, top: usize, panel: &mut [Lanes]) -> Option<usize> {
        let height = self.height();
        vectorise!(isa, simd => {
            let mut square = [Lanes::ZERO; LANES];
            for j in 0..LANES {
                square[j] = panel[j * height + top];
            }
            let negative = invert(simd, &mut square);
            for j in 0..LANES {
                panel[j * height + top] = square[j];
            }
            for i in top + 1..height {
                let mut row = [Wide::splat(simd, 0.0); LANES];
                for j in 0..LANES {
                    row[j] = panel[j * height + i].load(simd);
                    let mut sum = row[j];
                    for k in 0..j {
                        sum = row[k].mul_add(square[j].0[k], sum);
                    }
                    panel[j * height + i].store(sum);
                }
            }
            negative
        })
    }

    fn apply_panel(self, isa: Isa, top: usize, panel: &[Lanes], later: &mut [Lanes]) {
        let place @ (height, _) = (self.height(), top);
        vectorise!(isa, simd => {
            let lower = triangle(simd, panel, place, true);
            let mut groups = later.chunks_exact_mut(TOGETHER * height);
            for columns in &mut groups {
                update::<_, TOGETHER>(simd, place, (panel, &lower), columns);
            }
            for column in groups.into_remainder().chunks_exact_mut(height) {
                update::<_, 1>(simd, place, (panel, &lower), column);
            }
        });
    }

    /// Does to a further column what [`eliminate`](Self::eliminate) did to the matrix.
    #[inline(always)]
    pub fn reduce<S: Simd>(self, simd: S, matrix: &[Lanes], right: &mut [Lanes]) {
        let height = self.height();
        for (top, panel) in matrix.chunks_exact(LANES * height).take(self.panels).enumerate() {
            update::<_, 1>(simd, (height, top), (panel, &triangle(simd, panel, (height, top), true)), right);
        }
    }

    /// Turns a reduced column into the leading unknowns, given the trailing ones.
    #[inline(always)]
    pub fn substitute<S: Simd>(self, simd: S, matrix: &[Lanes], trailing: &[f64], right: &mut [Lanes]) {
        let (height, columns) = (self.height(), &matrix[self.leading() * self.height()..]);
        for own in &mut right[..self.panels] {
            own.store(-own.load(simd));
        }
        add_columns::<S, 1>(simd, (height, 0..self.panels), right, (columns, trailing.len()), |k, _| trailing[k]);
        for top in (0..self.panels).rev() {
            let (panel, own) = (&matrix[top * LANES * height..], right[top].load(simd));
            right[top].store(own + apply(&triangle(simd, panel, (height, top), false), own));
            let solved = right[top];
            add_columns::<S, 1>(simd, (height, 0..top), right, (panel, LANES), |k, _| solved.0[k]);
        }
    }
}
