//! The derivative of the residual, as an operator: the second variation, when the loads have an energy.
//!
//! A change `x` of the strain moves the sections beyond it by `ζ`, which changes the momentum on those before:
//! `H x = P x + Qᵀ ζ − δp`, where `δp` gathers the change of force `Q x + J ζ` and the turning of the frames.

use super::balance::Balance;
use super::border::MOTION;
use super::curve::Curve;
use super::pointwise;
use super::setting::Setting;
use crate::kinematics::Variation;
use crate::model::Factor;
use crate::numerics::table::{Table, clear, triangle};
use lepage_expr::simd::Lanes;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Hessian<'a> {
    pub setting: &'a Setting,
    pub curve: &'a Curve,
    pub balance: &'a Balance,
    /// The operator is `H + shift M`.
    pub shift: f64,
}

/// The space that a product needs.
#[derive(Default)]
pub struct Motion {
    pub zeta: Table,
    /// `ζ` at the end of each element.
    pub ends: Table<f64>,
    /// `ζ` on the way out, `δπ` on the way back.
    pub carry: Vec<f64>,
    pub force: Vec<Lanes>,
}

impl Motion {
    pub fn prepare(&mut self, count: usize, n: usize) {
        self.zeta.reshape(count, n);
        self.ends.reshape(count, n);
        self.carry.resize(n, 0.0);
        self.force.resize(n, Lanes::ZERO);
    }
}

impl Hessian<'_> {
    pub fn n(&self) -> usize {
        self.setting.model.jet.n
    }

    pub fn count(&self) -> usize {
        self.curve.elements.len()
    }

    pub fn rows(&self) -> usize {
        self.curve.rows(self.setting)
    }

    /// Makes room for a table of unknowns, with zeros for those that are not strains.
    fn shape(&self, table: &mut Table) {
        table.reshape(self.rows(), self.n());
        if self.rows() > self.count() {
            table.cells_mut()[self.count() * self.n()..].fill(Lanes::ZERO);
        }
    }

    /// Finds the motion that a change of all the unknowns causes.
    pub fn move_by(&self, x: &Table, motion: &mut Motion) {
        motion.prepare(self.count(), self.n());
        (0..self.n()).for_each(|i| {
            motion.carry[i] = if self.setting.model.bordered { x[self.count()][i].0[MOTION] } else { 0.0 }
        });
        (0..self.count()).for_each(|e| self.vary(e, &x[e], true, motion));
    }

    /// The same for a change of the strains alone, with the base moved in its first directions.
    pub fn move_from(&self, base: &[f64], x: &Table, motion: &mut Motion) {
        motion.prepare(self.count(), self.n());
        motion.carry.fill(0.0);
        motion.carry[..base.len()].copy_from_slice(base);
        (0..self.count()).for_each(|e| self.vary(e, &x[e], true, motion));
    }

    /// Carries `motion.carry` through an element, whose strain changes by `x`. Unless `whole`, only as far as a product needs.
    #[inline]
    pub fn vary(&self, e: usize, x: &[Lanes], whole: bool, motion: &mut Motion) {
        for factor in &self.setting.model.factors {
            let (own, arc) = (|| factor.strain.clone(), self.curve.arc(self.setting, e, factor));
            let whole = whole || self.setting.model.coupling & factor.mask != 0;
            factor.kinematics.vary(arc, &x[own()], whole, &mut motion.carry[own()], &mut motion.zeta[e][own()]);
        }
        if whole || self.setting.model.coupling != 0 {
            motion.ends[e].copy_from_slice(&motion.carry);
        }
    }

    /// The same for a change in one factor alone, which leaves the others at rest.
    pub fn vary_factor(&self, e: usize, factor: &Factor, x: &[Lanes], motion: &mut Motion) {
        let (own, arc) = (|| factor.strain.clone(), self.curve.arc(self.setting, e, factor));
        motion.zeta[e].fill(Lanes::ZERO);
        factor.kinematics.vary(arc, &x[own()], true, &mut motion.carry[own()], &mut motion.zeta[e][own()]);
        motion.ends[e].copy_from_slice(&motion.carry);
    }

    /// Carries `δπ` back through an element that has been varied, and writes its part of the product.
    #[inline]
    pub fn respond(&self, e: usize, x: &[Lanes], motion: &mut Motion, out: &mut [Lanes]) {
        let (setting, n, jet) = (self.setting, self.n(), &self.balance.jets[e]);
        let first = pointwise::first_free(n, setting.pieces[self.curve.elements[e].piece].rigid);
        let (p, boosts, primal) =
            (&jet[setting.model.jet.p()..], &self.balance.metric[e][triangle(n)..], setting.model.multipliers.start);
        if primal == n {
            pointwise::multiply(setting.isa, first..n, p, boosts, [1.0, self.shift], x, out);
        } else {
            // The shift leaves the constraints as they are.
            pointwise::multiply(setting.isa, 0..n, p, boosts, [1.0, 0.0], x, out);
            pointwise::multiply(setting.isa, 0..primal, p, boosts, [0.0, self.shift], x, &mut motion.force);
            out.iter_mut()
                .zip(&motion.force[..primal])
                .for_each(|(out, shifted)| out.0.iter_mut().zip(shifted.0).for_each(|(a, b)| *a += b));
        }
        self.add_response(e, x, motion, out);
    }

    /// Adds all of an element's response but that of `P`.
    #[inline(always)]
    fn add_response(&self, e: usize, x: &[Lanes], motion: &mut Motion, out: &mut [Lanes]) {
        let (setting, jet) = (self.setting, &self.balance.jets[e]);
        let coupling = setting.pieces[self.curve.elements[e].piece].coupling;
        if coupling != 0 {
            pointwise::couple(setting.isa, (self.n(), coupling), jet, [x, &motion.zeta[e]], out, &mut motion.force);
        }
        self.transmit(e, x, motion, out);
    }

    /// The same if only the directions `own` have been varied, at a cost linear in the group's dimension.
    pub fn respond_to_part(&self, e: usize, own: Range<usize>, x: &[Lanes], motion: &mut Motion, out: &mut [Lanes]) {
        let (setting, balance) = (self.setting, self.balance);
        pointwise::respond_to_part(
            setting.isa,
            (setting.pieces[self.curve.elements[e].piece].coupling, own),
            (self.shift, setting.model.multipliers.start),
            [&balance.jets[e], &balance.metric[e][triangle(self.n())..]],
            [x, &motion.zeta[e]],
            out,
            &mut motion.force,
        );
        self.transmit(e, x, motion, out);
    }

    /// Carries the change of force back through an element, and subtracts `δp`.
    #[inline(always)]
    fn transmit(&self, e: usize, x: &[Lanes], motion: &mut Motion, out: &mut [Lanes]) {
        let (setting, element) = (self.setting, self.curve.elements[e]);
        let piece = &setting.pieces[element.piece];
        if element.closes && piece.coupled_end {
            let rows = self.balance.point_stiffness[element.piece].chunks(self.n());
            for (momentum, row) in motion.carry.iter_mut().zip(rows) {
                *momentum -= row.iter().zip(&motion.ends[e]).map(|(entry, zeta)| entry * zeta).sum::<f64>();
            }
        }
        for factor in &setting.model.factors {
            let own = || factor.strain.clone();
            let force = (piece.coupling & factor.mask != 0).then(|| &motion.force[own()]);
            let variation = Variation { strain: &x[own()], zeta: &motion.zeta[e][own()], force };
            let (arc, lab) = (self.curve.arc(setting, e, factor), &self.balance.lab[e][own()]);
            factor.kinematics.transmit_variation(arc, lab, variation, &mut motion.carry[own()], &mut out[own()]);
        }
    }

    /// `out = H x`.
    pub fn product(&self, x: &Table, motion: &mut Motion, out: &mut Table) {
        motion.prepare(self.count(), self.n());
        self.shape(out);
        motion.carry.fill(0.0);
        (0..self.count()).for_each(|e| self.vary(e, &x[e], false, motion));
        motion.carry.fill(0.0);
        (0..self.count()).rev().for_each(|e| self.respond(e, &x[e], motion, &mut out[e]));
    }

    /// `out += (H − P) x`, without the shift. The motion must have been prepared.
    pub fn add_product(&self, x: &Table, motion: &mut Motion, out: &mut Table) {
        motion.carry.fill(0.0);
        (0..self.count()).for_each(|e| self.vary(e, &x[e], false, motion));
        motion.carry.fill(0.0);
        (0..self.count()).rev().for_each(|e| self.add_response(e, &x[e], motion, &mut out[e]));
    }

    /// The change in the residual when the base moves by a unit in one direction. `still` is a row of zeros.
    pub fn rigid_product(&self, direction: usize, still: &[Lanes], motion: &mut Motion, out: &mut Table) {
        let Some(factor) = self.setting.model.factors.iter().find(|own| own.strain.contains(&direction)) else {
            return;
        };
        motion.prepare(self.count(), self.n());
        self.shape(out);
        if self.setting.model.coupling & factor.mask != 0 {
            motion.carry.iter_mut().enumerate().for_each(|(i, zeta)| *zeta = f64::from(i == direction));
            (0..self.count()).for_each(|e| self.vary_factor(e, factor, still, motion));
        } else {
            // Only the turning matters, and every section turns alike.
            clear(self.setting.isa, motion.zeta.cells_mut());
            motion.ends.cells_mut().fill(0.0);
            (0..self.count()).for_each(|e| motion.zeta[e][direction] = Lanes::splat(1.0));
        }
        motion.carry.fill(0.0);
        for (e, element) in self.curve.elements.iter().enumerate().rev() {
            if self.setting.pieces[element.piece].coupling == 0 {
                out[e].fill(Lanes::ZERO);
                self.transmit(e, still, motion, &mut out[e]);
            } else {
                self.respond_to_part(e, factor.strain.clone(), still, motion, &mut out[e]);
            }
        }
    }

    /// `z = M⁻¹ r`.
    pub fn precondition(&self, r: &Table, z: &mut Table) {
        self.shape(z);
        (0..self.count())
            .for_each(|e| pointwise::solve(self.setting.isa, self.n(), &self.balance.metric[e], &r[e], &mut z[e]));
    }

    /// `out = M x`, in which multipliers have no part.
    pub fn metric(&self, x: &Table, out: &mut Table) {
        let (setting, multipliers) = (self.setting, self.setting.model.multipliers.clone());
        out.reset(self.rows(), self.n());
        for e in 0..self.count() {
            let p = &self.balance.jets[e][setting.model.jet.p()..];
            pointwise::multiply(
                setting.isa,
                0..multipliers.start,
                p,
                &self.balance.metric[e][triangle(self.n())..],
                [0.0, 1.0],
                &x[e],
                &mut out[e],
            );
        }
        for i in (0..multipliers.start).filter(|_| setting.model.bordered) {
            out[self.count()][i].0[MOTION] =
                self.balance.unit * setting.per_unit[i].powi(2) * x[self.count()][i].0[MOTION];
        }
    }

    pub fn dot(&self, a: &Table, b: &Table) -> f64 {
        self.curve.dot(self.setting, a, b)
    }
}
