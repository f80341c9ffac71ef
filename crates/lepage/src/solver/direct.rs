//! The direct solver: elements are eliminated one by one from the tip, at a cost linear in their number.
//!
//! All that lies beyond a knot answers a motion `ζ` of it with a momentum `δπ = V ζ + v`. Given `V` at its far end, an
//! element's equations in its strains `x` and the motion of its near end are
//!
//! ```text
//! [ K  B ] [ x ]   [ right side ]
//! [ C  D ] [ ζ ] = [ δπ         ]
//! ```
//!
//! and `V = D − C K⁻¹ B` at the near end. By Sylvester's law, the negative pivots of all the `K` are the Morse index.
//! The columns come from the same products as the iterative solver takes, so the two cannot disagree.

use super::bordered::Border;
use super::hessian::{Hessian, Motion};
use super::tendons::{HeldLengths, Sliding};
use crate::numerics::dense::{Block, at, at_mut};
use crate::numerics::gauss::WEIGHTS;
use crate::numerics::table::{Table, packed};
use lepage_expr::simd::{LANES, Lanes};

/// What is known of the operator's symmetry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    Symmetric,
    /// Rows are exchanged, and the count is 1 if the determinant has the sign of an odd index, else 0.
    General,
    /// Rows are exchanged, and the negative pivots of each block's symmetric part are counted.
    GeneralCounted,
}

#[derive(Default)]
pub struct Direct {
    matrices: Table,
    exchanges: Table<u32>,
    reduced: Table,
    /// `V`, by columns.
    pub tail: Vec<f64>,
    scales: Vec<f64>,
    unit: Vec<Lanes>,
    response: Vec<Lanes>,
    symmetric: Vec<Lanes>,
    pub motion: Motion,
    pub border: Border,
    pub lengths: HeldLengths,
    pub sliding: Sliding,
    /// How many elements have been eliminated.
    pub eliminations: usize,
}

/// The strains of an element that are not rigid.
fn free(hessian: &Hessian, e: usize) -> impl Iterator<Item = usize> + Clone + use<> {
    let rigid = hessian.setting.fixed(hessian.curve.elements[e].piece);
    (0..hessian.n()).filter(move |i| rigid >> i & 1 == 0)
}

fn block(hessian: &Hessian, e: usize) -> Block {
    let (strains, n) = (free(hessian, e).count(), hessian.n());
    Block { leading: LANES * strains, columns: LANES * strains + n, height: strains + n.div_ceil(LANES) }
}

/// Writes an element's response and the momentum at its near end as one column.
fn gather(free: impl Iterator<Item = usize>, response: &[Lanes], momentum: &[f64], column: &mut [Lanes]) {
    let mut rows = 0;
    for i in free {
        column[rows] = response[i];
        rows += 1;
    }
    column[rows..].fill(Lanes::ZERO);
    momentum.iter().enumerate().for_each(|(k, &value)| *at_mut(&mut column[rows..], k) = value);
}

impl Direct {
    /// Factorises, and counts the negative pivots. `None` if the operator is singular.
    pub fn factorise(&mut self, hessian: Hessian, symmetry: Symmetry) -> Option<usize> {
        let (n, count, isa) = (hessian.n(), hessian.count(), hessian.setting.isa);
        let largest = (0..count).map(|e| block(&hessian, e)).max_by_key(|block| block.leading)?;
        self.matrices.reshape(count, largest.cells());
        self.exchanges.reshape(count, largest.leading);
        self.reduced.reshape(count, largest.height);
        self.motion.prepare(count, n);
        self.response.resize(n, Lanes::ZERO);
        self.tail.clear();
        self.tail.resize(n * n, 0.0);
        self.unit.clear();
        self.unit.resize(n, Lanes::ZERO);
        self.eliminations += count;

        let model = &*hessian.setting.model;
        if model.bordered {
            self.hold_tip(&hessian);
        }

        let mut negative = 0;
        for e in (0..count).rev() {
            let block = block(&hessian, e);
            self.probe(&hessian, e, block);
            if symmetry == Symmetry::Symmetric {
                negative += block.eliminate(isa, &mut self.matrices[e], None, &mut self.exchanges[e])?;
            } else {
                if symmetry == Symmetry::GeneralCounted {
                    negative += self.count_symmetric_part(&hessian, e, block)?;
                }
                self.scales.clear();
                self.scales.extend(
                    free(&hessian, e).flat_map(|i| hessian.balance.metric[e][packed(i, i)].0.map(|x| x.abs().sqrt())),
                );
                let signs =
                    block.eliminate(isa, &mut self.matrices[e], Some(&mut self.scales), &mut self.exchanges[e])?;
                if symmetry == Symmetry::General {
                    negative += signs
                        + self.exchanges[e][..block.leading].iter().zip(0..).filter(|(row, k)| **row != *k).count();
                }
            }
            let complement = self.matrices[e].chunks_exact(block.height).skip(block.leading);
            for (tail, column) in self.tail.chunks_exact_mut(n).zip(complement) {
                tail.iter_mut().enumerate().for_each(|(k, entry)| *entry = at(column, block.leading + k));
            }
        }
        // Each multiplier of a constraint, at each node, has a negative pivot of its own.
        let of_multipliers = LANES * count * (model.multiplier_mask() & !hessian.setting.frozen).count_ones() as usize;
        let negative =
            if symmetry == Symmetry::General { negative % 2 } else { negative.saturating_sub(of_multipliers) };
        let negative = self.tail.iter().all(|entry| entry.is_finite()).then_some(negative)?;
        let negative = if model.bordered { self.factorise_border(hessian, symmetry, negative)? } else { negative };
        let held = if model.tension_rows > 0 { self.hold_lengths(hessian)? } else { 0 };
        Some(if symmetry == Symmetry::General { (negative + held) % 2 } else { negative.saturating_sub(held) })
    }

    /// Fills an element's matrix: one product for each strain at each node, and for each motion of the near end.
    fn probe(&mut self, hessian: &Hessian, e: usize, block: Block) {
        let (n, factors) = (hessian.n(), &hessian.setting.model.factors);
        let strains = free(hessian, e).flat_map(|i| (0..LANES).map(move |lane| (i, Some(lane))));
        let causes = strains.chain((0..n).map(|direction| (direction, None)));
        let is_last = e + 1 == hessian.count() && !hessian.setting.model.bordered;
        for ((i, lane), column) in causes.zip(self.matrices[e].chunks_exact_mut(block.height)) {
            self.motion.carry.fill(0.0);
            *lane.map_or(&mut self.motion.carry[i], |lane| &mut self.unit[i].0[lane]) = 1.0;
            let Some(factor) = factors.iter().find(|factor| factor.strain.contains(&i)) else { continue };
            hessian.vary_factor(e, factor, &self.unit, &mut self.motion);
            self.motion.carry.fill(0.0);
            for k in factor.strain.clone().filter(|_| !is_last) {
                let (tail, zeta) = (&self.tail[k * n..][..n], self.motion.ends[e][k]);
                self.motion.carry.iter_mut().zip(tail).for_each(|(momentum, entry)| *momentum += entry * zeta);
            }
            hessian.respond_to_part(e, factor.strain.clone(), &self.unit, &mut self.motion, &mut self.response);
            gather(free(hessian, e), &self.response, &self.motion.carry, column);
            self.unit[i] = Lanes::ZERO;
        }
    }

    fn count_symmetric_part(&mut self, hessian: &Hessian, e: usize, block: Block) -> Option<usize> {
        let square = Block { columns: block.leading, height: block.leading / LANES, ..block };
        let entry =
            |row: usize, column: usize| WEIGHTS.0[row % LANES] * at(&self.matrices[e][column * block.height..], row);
        self.symmetric.resize(square.cells(), Lanes::ZERO);
        for (j, column) in self.symmetric.chunks_exact_mut(square.height.max(1)).enumerate() {
            (0..block.leading).for_each(|i| *at_mut(column, i) = entry(i, j) + entry(j, i));
        }
        square.eliminate(hessian.setting.isa, &mut self.symmetric, None, &mut self.exchanges[e])
    }

    /// Solves `H x = right`, for the operator that was last factorised.
    pub fn solve(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        self.solve_at_fixed_friction(hessian, right, x);
        if hessian.balance.tendons.slides {
            self.slide(hessian, x);
        }
    }

    /// The same, with each tendon's tension changing in proportion all along it.
    pub fn solve_at_fixed_friction(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        self.solve_for_strains(hessian, right, x);
        if hessian.setting.model.tension_rows > 0 {
            self.meet_lengths(hessian, right, x);
        }
    }

    /// The same, with no tension changing.
    pub fn solve_for_strains(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        if hessian.setting.model.bordered {
            self.solve_with_border(hessian, right, x)
        } else {
            self.sweep(hessian, Some(right), None, x)
        }
    }

    /// Solves for the strains. `ends` are the motion of the base, a further force on the tip, and room for `−v` at the base.
    pub fn sweep(
        &mut self,
        hessian: Hessian,
        right: Option<&Table>,
        ends: Option<(&[f64], &[f64], &mut [f64])>,
        x: &mut Table,
    ) {
        let (count, isa, motion) = (hessian.count(), hessian.setting.isa, &mut self.motion);
        x.reset(hessian.rows(), hessian.n());
        motion.zeta.reset(count, hessian.n());
        motion.ends.reset(count, hessian.n());
        // On the way back the carry is −v, so that its response adds to the right side.
        motion.carry.fill(0.0);
        ends.iter().for_each(|(_, force, _)| motion.carry.copy_from_slice(force));
        for e in (0..count).rev() {
            let block = block(&hessian, e);
            hessian.respond_to_part(e, 0..0, &self.unit, motion, &mut self.response);
            for (response, right) in self.response.iter_mut().zip(right.map_or(&[][..], |right| &right[e])) {
                (0..LANES).for_each(|lane| response.0[lane] += right.0[lane]);
            }
            let column = &mut self.reduced[e][..block.height];
            gather(free(&hessian, e), &self.response, &motion.carry, column);
            block.reduce(isa, &self.matrices[e], &self.exchanges[e], column);
            motion.carry.iter_mut().enumerate().for_each(|(k, momentum)| *momentum = at(column, block.leading + k));
        }
        match ends {
            Some((base, _, at_base)) => {
                at_base.copy_from_slice(&motion.carry);
                motion.carry.copy_from_slice(base);
            }
            None => motion.carry.fill(0.0),
        }
        for e in 0..count {
            block(&hessian, e).substitute(isa, &self.matrices[e], &motion.carry, &mut self.reduced[e]);
            free(&hessian, e).zip(&self.reduced[e]).for_each(|(i, solved)| x[e][i] = *solved);
            hessian.vary(e, &x[e], true, motion);
        }
    }
}
