//! `∂r`: how a parameter changes the residual, with the strains at the nodes held fixed.

use super::border::Border;
use super::curve::Curve;
use super::hessian::{Hessian, Motion};
use super::pointwise;
use super::rates::{Among, Parting, Rates};
use super::setting::{Numbers, Setting};
use super::unknowns::Unknowns;
use crate::kinematics::Variation;
use crate::numerics::gauss::nodes_of;
use crate::numerics::small::{dot, zeros};
use crate::numerics::table::{Table, clear, is_zero, pairwise, splat, triangle};
use crate::terms::Jet;
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;

/// What a parameter does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// It changes the residual, and leaves the rod where it is.
    Loads,
    /// It also moves the rod, by the `motion`.
    Moves,
    /// It loads the tip alone, with the `δπ` that the `motion` carries. There is no `∂r`.
    LoadsTip,
}

#[derive(Default)]
pub struct Forcing {
    pub rates: Rates,
    /// The motion of the base, and the change in the gradient of what acts on the tip.
    pub base: Vec<f64>,
    pub tip_force: Vec<f64>,
    /// The motion of the unloaded tip.
    pub rest: Vec<f64>,
    border: Border,
    pub residual: Unknowns,
    pub motion: Motion,
    /// The change of strain that moves the rod as the parameter does.
    change: Table,
    jet: Vec<Lanes>,
    row: Vec<Lanes>,
    room: Vec<Lanes>,
    configuration: Vec<Lanes>,
}

impl Forcing {
    /// Finds the rates of the problem's own numbers.
    pub fn begin(&mut self, hessian: Hessian, parameter: usize) -> Result<(), Parting> {
        let model = &*hessian.setting.model;
        self.motion.prepare(hessian.count(), hessian.n());
        self.jet.resize(model.jet_width(), Lanes::ZERO);
        self.row.resize(hessian.n(), Lanes::ZERO);
        self.configuration.resize(model.width, Lanes::ZERO);
        self.rates.begin(hessian.setting, parameter)?;
        [&mut self.base, &mut self.tip_force, &mut self.rest].into_iter().for_each(|own| zeros(own, hessian.n()));
        self.rates.of_base(hessian.setting, &mut self.base);
        Ok(())
    }

    /// Finds the motion of the unloaded tip, from which supports are placed.
    pub fn move_unloaded_tip(&mut self, setting: &Setting, unloaded: &Curve) {
        self.rates.fill(setting, unloaded, true);
        self.rates.as_strain(unloaded, &mut self.change);
        self.motion.find(setting, unloaded, &self.base, &self.change);
        self.rest.clone_from(&self.motion.carry);
    }

    /// Adds the rates of the terms at the end of a piece, and of their force as it moves by `zeta`, to `δπ`.
    fn cross_knot(
        &mut self,
        Hessian { setting, curve, linearisation }: Hessian,
        piece: usize,
        knot: usize,
        zeta: &[f64],
    ) {
        let (own, jet) = (&setting.pieces[piece], setting.model.jet);
        if !own.coupled_end && !self.rates.moves_any(setting, &own.points) {
            return;
        }
        splat(&curve.knots[knot], &mut self.configuration);
        self.jet[..jet.p()].fill(Lanes::ZERO);
        let site = setting.site(&[], &self.configuration, &setting.point_coefficients[piece]);
        self.rates.add_terms(setting, curve, Among::EndOf(piece), site, &mut self.jet);
        for (i, momentum) in self.motion.carry.iter_mut().enumerate() {
            let row = if own.coupled_end { &linearisation.point_stiffness[piece][i * jet.n..][..jet.n] } else { &[] };
            *momentum -= self.jet[jet.force() + i].0[0] + row.iter().zip(zeta).map(|(j, zeta)| j * zeta).sum::<f64>();
        }
    }

    /// Carries `δπ` back through an element, and writes its part of `∂r`.
    fn cross_element(&mut self, Hessian { setting, curve, linearisation }: Hessian, e: usize) {
        let (jet, piece, stretch) =
            (setting.model.jet, &setting.pieces[curve.elements[e].piece], self.rates.stretch[e]);
        let (own, rigid, zeta, out) =
            (&linearisation.jets[e], &self.rates.rigid[e], &self.motion.zeta[e], &mut self.residual.strain[e]);
        pointwise::multiply(
            setting.isa,
            0..jet.n,
            &own[jet.p()..],
            &linearisation.metric[e][triangle(jet.n)..],
            [1.0, 0.0],
            rigid,
            out,
        );
        self.row.fill(Lanes::ZERO);
        if piece.coupling != 0 {
            pointwise::couple(setting.isa, (jet.n, piece.coupling), own, [rigid, zeta], out, &mut self.row);
        }
        self.jet[..jet.p()].fill(Lanes::ZERO);
        self.rates.add_terms(
            setting,
            curve,
            Among::Element(e),
            curve.whole_site(setting, e, &mut self.room),
            &mut self.jet,
        );
        for i in 0..jet.n {
            out[i] = pairwise(&out[i], &self.jet[Jet::MOMENTUM + i], |a, b| a + b);
            let direct =
                pairwise(&self.jet[jet.force() + i], &own[jet.force() + i], |rate, force| rate + stretch * force);
            self.row[i] = pairwise(&self.row[i], &direct, |a, b| a + b);
        }
        for factor in &setting.model.factors {
            let own = || factor.strain.clone();
            let variation =
                Variation { strain: &self.change[e][own()], zeta: &zeta[own()], force: Some(&self.row[own()]) };
            let (arc, lab) = (curve.arc(setting, e, factor), &linearisation.lab[e][own()]);
            factor.kinematics.transmit_variation(arc, lab, variation, &mut self.motion.carry[own()], &mut out[own()]);
        }
    }

    /// Finds `∂r` for a curve without couplings that stays where it is: only some terms change. `may_skip` allows [`Effect::LoadsTip`].
    pub fn find_in_place(&mut self, Hessian { setting, curve, .. }: Hessian, may_skip: bool) -> Effect {
        let (Self { rates, residual, motion, jet: sum, row, room, configuration, .. }, jet) = (self, setting.model.jet);
        let (carry, mut is_forced) = (&mut motion.carry[..jet.n], false);
        curve.space(setting).shape(residual);
        let residual = &mut residual.strain;
        vectorise!(setting.isa, _simd => {
            carry.fill(0.0);
            for (e, element) in curve.elements.iter().enumerate().rev() {
                let piece = &setting.pieces[element.piece];
                let mut left = rates.moving;
                if element.closes && rates.moves_any(setting, &piece.points) {
                    splat(&curve.knots[e + 1], configuration);
                    clear(setting.isa, &mut sum[..jet.p()]);
                    let site = setting.site(&[], configuration, &setting.point_coefficients[element.piece]);
                    left -= rates.add_in_place(setting, &piece.points, site, || Lanes::splat(piece.end), sum);
                    carry.iter_mut().zip(&sum[jet.force()..]).for_each(|(momentum, force)| *momentum -= force.0[0]);
                    is_forced = true;
                }
                if may_skip && left == 0 && e + 1 == curve.elements.len() {
                    return Effect::LoadsTip;
                }
                clear(setting.isa, &mut sum[..jet.p()]);
                let site = curve.whole_site(setting, e, room);
                rates.add_in_place(setting, &piece.spans, site, || nodes_of(element.start, element.h()), sum);
                residual[e].iter_mut().zip(&sum[Jet::MOMENTUM..]).for_each(|(out, momentum)| *out = *momentum);
                is_forced = is_forced || !is_zero(&sum[jet.force()..jet.p()]);
                for factor in setting.model.factors.iter().filter(|_| is_forced) {
                    let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
                    let force = &sum[jet.force()..][own()];
                    factor.kinematics.transmit(arc, force, &mut carry[own()], &mut row[own()], &mut residual[e][own()]);
                }
            }
            Effect::Loads
        })
    }

    /// Finds `∂r`, once the couplings have added their own rates.
    pub fn find(&mut self, hessian: Hessian, fill_border: impl FnOnce(&mut Border)) -> Effect {
        let (Hessian { setting, curve, .. }, n) = (hessian, hessian.n());
        if self.rates.is_still && self.base.iter().chain(&self.tip_force).all(|&rate| rate == 0.0) {
            return Effect::Loads;
        }
        fill_border(&mut self.border);
        self.rates.as_strain(curve, &mut self.change);
        self.motion.find(setting, curve, &self.base, &self.change);
        let (ends, border) = (self.motion.ends[hessian.count() - 1].iter().chain(&self.base), &self.border);
        for (i, momentum) in self.motion.carry.iter_mut().enumerate() {
            *momentum = -self.tip_force[i] - dot(ends.clone(), &border.stiffness[i]);
        }
        for (unbalanced, i) in self.residual.base.iter_mut().zip(n..border.stiffness.rows()) {
            *unbalanced += dot(ends.clone(), &border.stiffness[i]);
        }
        for (k, line) in border.lines.iter().enumerate() {
            self.residual.border[line.unknown] += dot(ends.clone(), &border.at_ends[k]);
        }
        for (e, element) in curve.elements.iter().enumerate().rev() {
            if element.closes {
                let zeta: Numbers = self.motion.ends[e].iter().copied().collect();
                self.cross_knot(hessian, element.piece, e + 1, &zeta);
            }
            self.cross_element(hessian, e);
        }
        self.cross_knot(hessian, 0, 0, &Numbers::from_iter(self.base.iter().copied()));
        self.residual.base.iter_mut().zip(&self.motion.carry).for_each(|(unbalanced, change)| *unbalanced -= change);
        Effect::Moves
    }
}
