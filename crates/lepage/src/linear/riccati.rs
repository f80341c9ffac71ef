//! The elements of a part are eliminated one by one from its tip, at a cost linear in their number.
//!
//! All that lies beyond a knot answers a motion `ζ` of it, and the multipliers `y` of the border, with a momentum and with
//! a share in the border's equations: `(δπ, −C x + D y) = Z (ζ, y) + z`. Given the *Riccati matrix* `Z` at its far end, an
//! element's equations in its strains `x` are
//!
//! ```text
//! [ K  B ] [ x      ]   [ right side ]
//! [ C  D ] [ (ζ, y) ] = [ (δπ, …)    ]
//! ```
//!
//! and `Z = D − C K⁻¹ B` at the near end. By Sylvester's law, the negative pivots of all the `K` are the Morse index with a
//! clamped base and no border. The factors hold all that a solve needs, so they outlive the state that they were made at.

use crate::discrete::border::{Carried, Owner};
use crate::discrete::hessian::{Hessian, Motion};
use crate::kinematics::{ElementMatrix, FreeStrain};
use crate::numerics::dense::{Block, TOGETHER, add_columns, at, at_mut};
use crate::numerics::gauss::WEIGHTS;
use crate::numerics::small::zeros;
use crate::numerics::table::{Table, clear};
use lepage_expr::simd::{Isa, LANES, Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;
use std::ops::Range;

#[derive(Default)]
pub struct Riccati {
    /// The group's dimension, and the number of levers that a strain has room for.
    n: usize,
    width: usize,
    /// The number of its first element in the mesh.
    first: usize,
    /// For each element: its length, and the sizes of its matrix.
    shapes: Vec<(f64, Block)>,
    free: Table<FreeStrain>,
    matrices: Table,
    levers: Table,
    transports: Table,
    /// The right side of each element, on the way to the base.
    reduced: Table,
    /// `Z`, by columns: after a factorisation, at the base.
    matrix: Table,
    /// What each column of `Z` does to the element before it.
    spread: Vec<Lanes>,
    carry: Vec<Lanes>,
}

/// How an element meets what lies beyond it.
#[derive(Clone, Copy)]
struct Transfer<'a> {
    free: &'a [FreeStrain],
    levers: &'a [Lanes],
    width: usize,
    transport: &'a [Lanes],
    n: usize,
}

impl Transfer<'_> {
    /// The column that `(δπ, …)` at the far end causes.
    #[inline(always)]
    fn spread<S: Simd>(self, simd: S, beyond: &[Lanes], column: &mut [Lanes]) {
        let (strains, trailing) = column.split_at_mut(self.free.len());
        for ((out, own), levers) in strains.iter_mut().zip(self.free).zip(self.levers.chunks_exact(self.width)) {
            let mut sum = Wide::splat(simd, 0.0);
            for (lever, k) in levers[..usize::from(own.count)].iter().zip(usize::from(own.first)..) {
                sum = lever.load(simd).mul_add(-at(beyond, k), sum);
            }
            out.store(sum);
        }
        trailing.iter_mut().zip(beyond).for_each(|(out, own)| *out = *own);
        let rows = self.n.div_ceil(LANES);
        add_columns::<S, 1>(simd, (rows, 0..rows), trailing, (self.transport, self.n), |k, _| at(beyond, k));
    }

    /// Adds to the element's matrix what its unknowns cause by moving the far end, given the `spread` of `Z`. The
    /// levers must have the weights of their nodes.
    #[inline(always)]
    fn attach<S: Simd>(self, simd: S, height: usize, spread: &[Lanes], matrix: &mut [Lanes]) {
        let (strains, trailing) = matrix.split_at_mut(self.free.len() * LANES * height);
        let panels = strains.chunks_exact_mut(LANES * height).zip(self.free).zip(self.levers.chunks_exact(self.width));
        for ((panel, own), levers) in panels {
            let sources = (&spread[usize::from(own.first) * height..], usize::from(own.count));
            for (group, columns) in panel.chunks_exact_mut(TOGETHER * height).enumerate() {
                let factor = |k: usize, c: usize| levers[k].0[group * TOGETHER % LANES + c];
                add_columns::<S, TOGETHER>(simd, (height, 0..height), columns, sources, factor);
            }
        }
        trailing.iter_mut().zip(spread).for_each(|(entry, own)| entry.accumulate(own.load(simd)));
        for (k, gains) in self.transport.chunks_exact(self.n.div_ceil(LANES)).enumerate() {
            for (j, column) in trailing.chunks_exact_mut(height).take(self.n).enumerate() {
                if at(gains, j) != 0.0 {
                    add_columns::<S, 1>(simd, (height, 0..height), column, (&spread[k * height..], 1), |_, _| {
                        at(gains, j)
                    });
                }
            }
        }
    }

    /// Carries the motion `ζ` to the far end, when the free strains change by `x`.
    #[inline(always)]
    fn advance<S: Simd>(self, simd: S, h: f64, x: &[Lanes], near: &[Lanes], zeta: &mut [f64]) {
        let weights = WEIGHTS.load(simd) * h;
        for (k, gains) in self.transport.chunks_exact(near.len()).enumerate() {
            let mut sum = Wide::splat(simd, 0.0);
            for (row, (own, x)) in self.free.iter().zip(x).enumerate() {
                if let Some(lever) = k.checked_sub(usize::from(own.first)).filter(|&j| j < usize::from(own.count)) {
                    sum = self.levers[row * self.width + lever].load(simd).mul_add(x.load(simd), sum);
                }
            }
            sum *= weights;
            for (gain, near) in gains.iter().zip(near) {
                sum = gain.load(simd).mul_add(near.load(simd), sum);
            }
            zeta[k] += sum.reduce_sum();
        }
    }
}

impl Riccati {
    /// An entry of `Z` at the base.
    pub fn at_base(&self, row: usize, column: usize) -> f64 {
        at(&self.matrix[column], row)
    }

    /// Eliminates `H + shift M`, and counts the negative pivots. `None` if one is zero.
    pub fn factorise(
        &mut self,
        hessian: Hessian,
        (part, border): (usize, &Carried),
        shift: f64,
        motion: &mut Motion,
    ) -> Option<usize> {
        let (n, elements, isa) = (hessian.n(), hessian.curve.elements_of(hessian.setting, part), hessian.setting.isa);
        let (ends, first) = (border.at_ends.width(), elements.start);
        self.lay_out(hessian, elements.clone(), ends + border.lines.len());
        self.start_at_tip(border);
        let (mut negative, mut links) = (0, border.links.iter().enumerate().rev().peekable());
        for (e, element) in hessian.curve.elements[elements].iter().enumerate().rev() {
            self.cross_knot(hessian.point_stiffness(first + e + 1));
            if element.closes && !border.ports.is_empty() {
                self.attach_lines(border, |owner| owner == Owner::Port(element.piece));
            }
            let ((h, block), width) = (self.shapes[e], self.width);
            let (free, matrix, height) =
                (&self.free[e][..block.panels], &mut self.matrices[e][..block.cells()], block.height());
            let (levers, transport) = (&mut self.levers[e], &mut self.transports[e]);
            clear(isa, matrix);
            clear(isa, transport);
            hessian.assemble(first + e, shift, ElementMatrix { block, free, matrix, levers, transport }, motion);
            while let Some((k, link)) = links.next_if(|(_, link)| link.element == first + e) {
                let place = block.leading() + ends + link.line;
                for (row, own) in free.iter().enumerate() {
                    for (lane, gradient) in border.gradients[k][usize::from(own.strain)].0.into_iter().enumerate() {
                        matrix[place * height + row].0[lane] += link.share.0[lane] * gradient;
                        *at_mut(&mut matrix[(row * LANES + lane) * height..], place) -= h * WEIGHTS.0[lane] * gradient;
                    }
                }
            }
            let transfer = Transfer { free, levers, width, transport, n };
            vectorise!(isa, simd => {
                let (spread, weighted) = self.spread.split_at_mut(block.trailing * height);
                for (k, column) in spread.chunks_exact_mut(height).enumerate() {
                    transfer.spread(simd, &self.matrix[k], column);
                }
                for (weighted, lever) in weighted.iter_mut().zip(transfer.levers) {
                    weighted.store(lever.load(simd) * (WEIGHTS.load(simd) * h));
                }
                Transfer { levers: weighted, ..transfer }.attach(simd, height, spread, matrix);
            });
            negative += block.eliminate(isa, matrix)?;
            for (k, column) in matrix.chunks_exact(height).skip(block.leading()).enumerate() {
                self.matrix[k].iter_mut().zip(&column[block.panels..]).for_each(|(kept, own)| *kept = *own);
            }
        }
        self.cross_knot(hessian.point_stiffness(first));
        self.matrix.cells().iter().flat_map(|cell| cell.0).all(f64::is_finite).then_some(negative)
    }

    fn lay_out(&mut self, hessian: Hessian, elements: Range<usize>, trailing: usize) {
        let (n, count) = (hessian.n(), elements.len());
        (self.n, self.width, self.first) = (n, hessian.setting.model.widest_factor, elements.start);
        self.free.reshape(count, n);
        self.shapes.clear();
        for (e, element) in hessian.curve.elements[elements].iter().enumerate() {
            let panels = self.free[e]
                .iter_mut()
                .zip(hessian.free_strains(self.first + e))
                .map(|(kept, own)| *kept = own)
                .count();
            self.shapes.push((element.h(), Block { panels, trailing }));
        }
        let largest = Block { panels: self.shapes.iter().fold(0, |most, own| most.max(own.1.panels)), trailing };
        self.matrices.reshape(count, largest.cells());
        self.levers.reshape(count, largest.panels * self.width);
        self.transports.reshape(count, n * n.div_ceil(LANES));
        self.reduced.reshape(count, largest.height());
        self.matrix.reset(trailing, trailing.div_ceil(LANES));
        self.spread.resize(trailing * largest.height() + largest.panels * self.width, Lanes::ZERO);
    }

    /// `Z = −[J + ρ Cᵀ C, Cᵀ; C, −D]`, with the lines' springs `ρ`.
    fn start_at_tip(&mut self, border: &Carried) {
        let n = border.at_ends.width();
        self.stiffen(border.stiffness.cells(), n);
        self.attach_lines(border, |owner| matches!(owner, Owner::Unknown(_)));
        border.compliance.iter().for_each(|&(i, j, entry)| *at_mut(&mut self.matrix[n + j], n + i) += entry);
    }

    /// Adds the lines that read the knot which the elimination has come to.
    fn attach_lines(&mut self, border: &Carried, is_here: impl Fn(Owner) -> bool) {
        let n = border.at_ends.width();
        for (k, line) in border.lines.iter().enumerate().filter(|(_, line)| is_here(line.owner)) {
            for (j, &entry) in border.at_ends[k].iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                *at_mut(&mut self.matrix[n + k], j) = -entry;
                let column = &mut self.matrix[j];
                *at_mut(column, n + k) = -entry;
                border.at_ends[k]
                    .iter()
                    .enumerate()
                    .for_each(|(i, other)| *at_mut(column, i) -= line.spring * entry * other);
            }
        }
    }

    fn cross_knot(&mut self, stiffness: Option<&[f64]>) {
        self.stiffen(stiffness.unwrap_or_default(), self.n);
    }

    fn stiffen(&mut self, rows: &[f64], width: usize) {
        for (i, row) in rows.chunks_exact(width).enumerate() {
            row.iter().enumerate().for_each(|(j, entry)| *at_mut(&mut self.matrix[j], i) -= entry);
        }
    }

    /// The sweep to the base. `carry` is `−z`: at the tip, and on return at the base.
    pub fn reduce(&mut self, isa: Isa, right: &Table, carry: &mut [f64]) {
        let Self { n, width, first, shapes, free, matrices, levers, transports, reduced, carry: beyond, .. } = self;
        zeros(beyond, carry.len().div_ceil(LANES));
        carry.iter().enumerate().for_each(|(k, &own)| *at_mut(beyond, k) = own);
        vectorise!(isa, simd => for (e, (_, block)) in shapes.iter().enumerate().rev() {
            let (free, column) = (&free[e][..block.panels], &mut reduced[e][..block.height()]);
            Transfer { free, levers: &levers[e], width: *width, transport: &transports[e], n: *n }.spread(simd, beyond, column);
            for (entry, own) in column.iter_mut().zip(free) {
                entry.accumulate(right[*first + e][usize::from(own.strain)].load(simd));
            }
            block.reduce(simd, &matrices[e], column);
            beyond.iter_mut().zip(&column[block.panels..]).for_each(|(kept, own)| *kept = *own);
        });
        carry.iter_mut().enumerate().for_each(|(k, own)| *own = at(beyond, k));
    }

    /// The sweep back to the tip, from `(ζ, y)` at the base. Writes the free strains.
    pub fn substitute(&mut self, isa: Isa, trailing: &mut [f64], x: &mut Table) {
        let Self { n, width, first, shapes, free, matrices, levers, transports, reduced, carry: near, .. } = self;
        zeros(near, n.div_ceil(LANES));
        vectorise!(isa, simd => for (e, &(h, block)) in shapes.iter().enumerate() {
            let (free, column) = (&free[e][..block.panels], &mut reduced[e]);
            block.substitute(simd, &matrices[e], trailing, column);
            free.iter().zip(&*column).for_each(|(own, solved)| x[*first + e][usize::from(own.strain)] = *solved);
            trailing[..*n].iter().enumerate().for_each(|(k, &own)| *at_mut(near, k) = own);
            Transfer { free, levers: &levers[e], width: *width, transport: &transports[e], n: *n }.advance(simd, h, column, near, trailing);
        });
    }
}
