//! The derivative of the residual, as an operator: the second variation, when the loads have an energy.
//!
//! A change `x` of the strain moves the sections beyond it by `ζ`, which changes the momentum on those before:
//! `H x = P x + Qᵀ ζ − δp`, where `δp` gathers the change of force `Q x + J ζ` and the turning of the frames.
//!
//! The *metric* `M` is `P`, made positive definite where it is not. Eigenvalues `μ` are those of `H x = μ M x`: 1 without
//! loads, and 0 at a critical load.

use super::curve::Curve;
use super::linearisation::Linearisation;
use super::pointwise;
use super::setting::{Piece, Setting};
use super::unknowns::{Space, Unknowns};
use crate::kinematics::Variation;
use crate::model::Factor;
use crate::numerics::small::dot;
use crate::numerics::table::{Table, clear, triangle};
use lepage_expr::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Hessian<'a> {
    pub setting: &'a Setting,
    pub curve: &'a Curve,
    pub linearisation: &'a Linearisation,
}

/// The motion that a change causes, and the room that a product needs.
#[derive(Default)]
pub struct Motion {
    pub zeta: Table,
    /// `ζ` at the end of each element.
    pub ends: Table<f64>,
    /// `ζ` on the way out, `δπ` on the way back.
    pub carry: Vec<f64>,
    pub force: Vec<Lanes>,
    pub(super) rows: Vec<Lanes>,
}

impl Motion {
    pub fn prepare(&mut self, count: usize, n: usize) {
        self.zeta.reshape(count, n);
        self.ends.reshape(count, n);
        self.carry.resize(n, 0.0);
        self.force.resize(n, Lanes::ZERO);
    }

    /// Finds the motion that a change of the strains causes, when the bases move in their first directions.
    pub fn find(&mut self, setting: &Setting, curve: &Curve, base: &[f64], x: &Table) {
        self.prepare(curve.elements.len(), setting.model.jet.n);
        let mut bases = base.chunks(setting.model.jet.n);
        for (e, element) in curve.elements.iter().enumerate() {
            if e == 0 || element.is_seam() {
                self.carry.fill(0.0);
                self.carry.iter_mut().zip(bases.next().unwrap_or_default()).for_each(|(zeta, own)| *zeta = *own);
            }
            self.vary(setting, curve, e, &x[e], None);
        }
    }

    /// `ζ` at the end of a piece, after [`find`](Self::find) with these motions of the bases.
    pub fn at_end_of<'a>(&'a self, curve: &Curve, piece: usize, base: &'a [f64]) -> &'a [f64] {
        curve.knot_of(piece).checked_sub(1).map_or_else(|| &base[..self.ends.width()], |e| &self.ends[e])
    }

    /// Carries `ζ` through an element, whose strain changes by `x`. If a product is to follow, only as far as that needs.
    #[inline]
    fn vary(&mut self, setting: &Setting, curve: &Curve, e: usize, x: &[Lanes], product: Option<&Linearisation>) {
        let (whole, idle) = (product.is_none(), product.map_or(0, |own| own.idle));
        for factor in setting.model.factors.iter().filter(|own| own.mask & idle == 0) {
            let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
            let whole = whole || setting.model.coupling & factor.mask != 0;
            factor.kinematics.vary(arc, &x[own()], whole, &mut self.carry[own()], &mut self.zeta[e][own()]);
        }
        if whole || setting.model.coupling != 0 {
            self.ends[e].copy_from_slice(&self.carry);
        }
    }
}

impl<'a> Hessian<'a> {
    pub fn n(&self) -> usize {
        self.setting.model.jet.n
    }

    pub fn count(&self) -> usize {
        self.curve.elements.len()
    }

    pub fn space(&self) -> Space<'a> {
        self.curve.space(self.setting)
    }

    pub(super) fn piece(&self, e: usize) -> &'a Piece {
        &self.setting.pieces[self.curve.elements[e].piece]
    }

    /// J of the terms on a knot, by rows, if they have one. Knot 0 is the base.
    #[inline]
    pub fn point_stiffness(&self, knot: usize) -> Option<&'a [f64]> {
        let before = knot.checked_sub(1).map(|e| self.curve.elements[e]);
        let piece = before.map_or(Some(0), |element| element.closes.then_some(element.piece))?;
        self.setting.pieces[piece].coupled_end.then(|| &self.linearisation.point_stiffness[piece])
    }

    /// Carries `ζ` through an element for a change in one factor alone, which leaves the others at rest.
    pub(super) fn vary_factor(&self, e: usize, factor: &Factor, x: &[Lanes], motion: &mut Motion) {
        let (own, arc) = (|| factor.strain.clone(), self.curve.arc(self.setting, e, factor));
        motion.zeta[e].fill(Lanes::ZERO);
        factor.kinematics.vary(arc, &x[own()], true, &mut motion.carry[own()], &mut motion.zeta[e][own()]);
    }

    /// Carries `δπ` back through that element, and writes all of its response but that of `P`.
    pub(super) fn respond_to_factor(
        &self,
        e: usize,
        factor: &Factor,
        x: &[Lanes],
        motion: &mut Motion,
        out: &mut [Lanes],
    ) {
        let (coupling, jet) = ((self.piece(e).coupling, factor.strain.clone()), &self.linearisation.jets[e]);
        pointwise::couple_part(self.setting.isa, coupling, jet, [x, &motion.zeta[e]], out, &mut motion.force);
        self.transmit(e, x, 0, motion, out);
    }

    /// Takes in the change of the forces at the far end of an element.
    #[inline(always)]
    fn cross_knot(&self, e: usize, motion: &mut Motion) {
        if let Some(stiffness) = self.point_stiffness(e + 1) {
            let rows = motion.carry.iter_mut().zip(stiffness.chunks(self.n()));
            rows.for_each(|(momentum, row)| *momentum -= dot(row, &motion.ends[e]));
        }
    }

    /// Carries the change of force back through an element, and subtracts `δp`. The directions that are `idle` have none.
    #[inline(always)]
    fn transmit(&self, e: usize, x: &[Lanes], idle: u128, motion: &mut Motion, out: &mut [Lanes]) {
        let coupling = self.piece(e).coupling;
        for factor in self.setting.model.factors.iter().filter(|own| own.mask & idle == 0) {
            let own = || factor.strain.clone();
            let force = (coupling & factor.mask != 0).then(|| &motion.force[own()]);
            let variation = Variation { strain: &x[own()], zeta: &motion.zeta[e][own()], force };
            let (arc, lab) = (self.curve.arc(self.setting, e, factor), &self.linearisation.lab[e][own()]);
            factor.kinematics.transmit_variation(arc, lab, variation, &mut motion.carry[own()], &mut out[own()]);
        }
    }

    /// `out += (H − P) x`, with a clamped base and a free tip. The motion must have been prepared.
    pub fn add_product(&self, x: &Table, motion: &mut Motion, out: &mut Table) {
        motion.carry.fill(0.0);
        (0..self.count()).for_each(|e| motion.vary(self.setting, self.curve, e, &x[e], Some(self.linearisation)));
        motion.carry.fill(0.0);
        for e in (0..self.count()).rev() {
            let (coupling, jet) = (self.piece(e).coupling, &self.linearisation.jets[e]);
            if coupling != 0 {
                let changes = [&x[e], &motion.zeta[e]];
                pointwise::couple(self.setting.isa, (self.n(), coupling), jet, changes, &mut out[e], &mut motion.force);
            }
            self.cross_knot(e, motion);
            self.transmit(e, &x[e], self.linearisation.idle, motion, &mut out[e]);
        }
    }

    /// The change in the residual when the base moves by a unit in one direction. `still` is a row of zeros.
    pub fn rigid_product(&self, direction: usize, still: &[Lanes], motion: &mut Motion, out: &mut Table) {
        let factor = self.setting.model.factor_of(direction);
        out.reshape(self.count(), self.n());

        motion.prepare(self.count(), self.n());
        motion.carry.iter_mut().enumerate().for_each(|(i, zeta)| *zeta = f64::from(i == direction));
        for e in 0..self.count() {
            self.vary_factor(e, factor, still, motion);
            motion.ends[e].copy_from_slice(&motion.carry);
        }
        motion.carry.fill(0.0);
        for e in (0..self.count()).rev() {
            self.cross_knot(e, motion);
            match (self.piece(e).coupling, &self.linearisation.jets[e]) {
                (0, _) => clear(self.setting.isa, &mut out[e]),
                (coupling, jet) => {
                    let (own, changes) = ((coupling, factor.strain.clone()), [still, &motion.zeta[e]]);
                    pointwise::couple_part(self.setting.isa, own, jet, changes, &mut out[e], &mut motion.force)
                }
            }
            self.transmit(e, still, self.linearisation.idle, motion, &mut out[e]);
        }
    }

    /// The same for the three turns of a factor whose configuration no force depends on, if it has a quick way to them.
    pub fn turn_rigidly(&self, factor: &Factor, out: &mut [Table]) -> bool {
        let (own, mut carry) = (|| factor.strain.clone(), [0.0; 9]);
        let (Some([x, y, z]), 0) = (out.first_chunk_mut(), self.setting.model.coupling & factor.mask) else {
            return false;
        };
        for table in [&mut *x, y, z] {
            table.reshape(self.count(), self.n());
            if own().len() < self.n() {
                clear(self.setting.isa, table.cells_mut());
            }
        }
        (0..self.count()).rev().all(|e| {
            let (arc, lab) = (self.curve.arc(self.setting, e, factor), &self.linearisation.lab[e][own()]);
            factor.kinematics.turn_rigidly(arc, lab, &mut carry, [&mut x[e][own()], &mut y[e][own()], &mut z[e][own()]])
        })
    }

    /// `z = M⁻¹ r`, but with the whole energy for a base.
    pub fn precondition(&self, r: &Unknowns, z: &mut Unknowns) {
        self.space().shape(z);
        pointwise::solve_all(self.setting.isa, &self.linearisation.metric, &r.strain, &mut z.strain);
        for (i, (z, r)) in z.base.iter_mut().zip(&r.base).enumerate().filter(|(_, (_, r))| **r != 0.0) {
            *z = r / self.linearisation.base_metric(self.setting, i);
        }
    }

    /// The share of its energy that the motion of a base has in the metric. A slight bend moves the far bases of a long chain
    /// by many lengths, and must not pass for a soft mode.
    pub fn base_share(&self) -> f64 {
        self.setting.model.structure.depth.powi(-4)
    }

    /// `out = M x`, in which multipliers have no part.
    pub fn metric(&self, x: &Unknowns, out: &mut Unknowns) {
        let (setting, primal) = (self.setting, self.setting.model.multipliers.start);
        self.space().shape(out);
        for e in 0..self.count() {
            let p = &self.linearisation.jets[e][setting.model.jet.p()..];
            let boosts = &self.linearisation.metric[e][triangle(self.n())..];
            let strains = pointwise::first_free(primal, self.piece(e).rigid)..primal;
            pointwise::multiply(setting.isa, strains, p, boosts, [0.0, 1.0], &x.strain[e], &mut out.strain[e]);
            out.strain[e][primal..].fill(Lanes::ZERO);
        }
        for (i, (out, x)) in out.base.iter_mut().zip(&x.base).enumerate() {
            *out = x * self.linearisation.base_metric(setting, i) * self.base_share();
        }
    }

    /// `out = N x`: the momentum of a force that is the motion itself, with positions over the length. `x·N x` is the mean
    /// of the squared motion.
    pub fn mass(&self, x: &Unknowns, motion: &mut Motion, out: &mut Unknowns) {
        motion.find(self.setting, self.curve, &x.base, &x.strain);
        self.weigh(motion, out);
    }

    /// The same for a motion that is given.
    pub fn weigh(&self, motion: &mut Motion, out: &mut Unknowns) {
        let setting = self.setting;
        self.space().zero(out);
        let Motion { zeta, carry, force, rows, .. } = motion;
        rows.resize(self.n(), Lanes::ZERO);
        carry.fill(0.0);
        let mut bases = out.base.chunks_mut(self.n()).rev();
        for e in (0..self.count()).rev() {
            for (i, per_unit) in setting.per_unit.iter().enumerate() {
                force[i].0 = zeta[e][i].0.map(|zeta| zeta * per_unit.powi(2) / setting.length);
            }
            for factor in &setting.model.factors {
                let (own, arc) = (|| factor.strain.clone(), self.curve.arc(setting, e, factor));
                let residual = &mut out.strain[e][own()];
                factor.kinematics.transmit(arc, &force[own()], &mut carry[own()], &mut rows[own()], residual);
            }
            if e == 0 || self.curve.elements[e].is_seam() {
                bases.next().into_iter().flatten().zip(&*carry).for_each(|(out, momentum)| *out = -*momentum);
                carry.fill(0.0);
            }
        }
    }
}
