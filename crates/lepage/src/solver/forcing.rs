//! `∂r`: how a parameter changes the residual, with the strains at the nodes held fixed.

use super::border::{MOTION, MULTIPLIER, Numbers};
use super::hessian::{Hessian, Motion};
use super::pointwise;
use super::rates::{Among, Rates};
use super::support_rates::SupportRates;
use crate::kinematics::Variation;
use crate::numerics::gauss::nodes_of;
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
    pub residual: Table,
    pub motion: Motion,
    /// The change of strain that moves the rod as the parameter does.
    change: Table,
    jet: Vec<Lanes>,
    row: Vec<Lanes>,
    configuration: Vec<Lanes>,
}

impl Forcing {
    pub fn prepare(&mut self, hessian: Hessian) {
        let model = &*hessian.setting.model;
        self.motion.prepare(hessian.count(), hessian.n());
        self.jet.resize(model.jet_width(), Lanes::ZERO);
        self.row.resize(hessian.n(), Lanes::ZERO);
        self.configuration.resize(model.width, Lanes::ZERO);
    }

    /// Adds the rates of the terms at the end of a piece, and of their force as it moves by `zeta`, to `δπ`.
    fn cross_knot(
        &mut self,
        Hessian { setting, curve, balance, .. }: Hessian,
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
            let row = if own.coupled_end { &balance.point_stiffness[piece][i * jet.n..][..jet.n] } else { &[] };
            *momentum -= self.jet[jet.force() + i].0[0] + row.iter().zip(zeta).map(|(j, zeta)| j * zeta).sum::<f64>();
        }
    }

    /// Carries `δπ` back through an element, and writes its part of `∂r`.
    fn cross_element(&mut self, Hessian { setting, curve, balance, .. }: Hessian, e: usize) {
        let (jet, piece, stretch) =
            (setting.model.jet, &setting.pieces[curve.elements[e].piece], self.rates.stretch[e]);
        let (own, rigid, zeta, out) =
            (&balance.jets[e], &self.rates.rigid[e], &self.motion.zeta[e], &mut self.residual[e]);
        pointwise::multiply(
            setting.isa,
            0..jet.n,
            &own[jet.p()..],
            &balance.metric[e][triangle(jet.n)..],
            [1.0, 0.0],
            rigid,
            out,
        );
        self.row.fill(Lanes::ZERO);
        if piece.coupling != 0 {
            pointwise::couple(setting.isa, (jet.n, piece.coupling), own, [rigid, zeta], out, &mut self.row);
        }
        self.jet[..jet.p()].fill(Lanes::ZERO);
        self.rates.add_terms(setting, curve, Among::Element(e), curve.site(setting, e), &mut self.jet);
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
            let (arc, lab) = (curve.arc(setting, e, factor), &balance.lab[e][own()]);
            factor.kinematics.transmit_variation(arc, lab, variation, &mut self.motion.carry[own()], &mut out[own()]);
        }
    }

    /// Finds `∂r` for a rod that stays where it is: only some terms change. `may_skip` allows [`Effect::LoadsTip`].
    fn load(&mut self, Hessian { setting, curve, .. }: Hessian, may_skip: bool) -> Effect {
        let (Self { rates, residual, motion, jet: sum, row, configuration, .. }, jet) = (self, setting.model.jet);
        let (carry, mut is_forced) = (&mut motion.carry[..jet.n], false);
        residual.reshape(curve.elements.len(), jet.n);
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
                rates.add_in_place(setting, &piece.spans, curve.site(setting, e), || nodes_of(element.start, element.h()), sum);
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

    /// Finds `∂r` for rates that have been begun.
    pub fn find(&mut self, hessian: Hessian, supports: &SupportRates, may_skip: bool) -> Effect {
        let (Hessian { setting, curve, balance, .. }, count, n) = (hessian, hessian.count(), hessian.n());
        let motors = |rates: &Rates| setting.model.tubes().iter().any(|tube| rates.uniform[tube.rotation] != 0.0);
        let stays = !self.rates.is_shaping && !setting.model.bordered && !motors(&self.rates);
        if stays && !setting.model.is_driven {
            return self.load(hessian, may_skip);
        }
        self.rates.fill(setting, curve, false);
        self.residual.reset(hessian.rows(), n);
        if setting.model.is_driven {
            balance.tendons.add_rates(setting, curve, &mut self.rates, &mut self.residual);
        }
        if stays && self.rates.is_still {
            return Effect::Loads;
        }
        let motors = setting.model.tubes().iter().map(|tube| self.rates.uniform[tube.rotation]);
        let base: Numbers = supports.base.iter().copied().chain(motors).collect();
        self.rates.as_strain(curve, &mut self.change);
        hessian.move_from(&base, &self.change, &mut self.motion);
        self.motion.carry.fill(0.0);
        if setting.model.bordered {
            let (reaction, zeta) =
                (&balance.reaction, nalgebra::DVector::from_column_slice(&self.motion.ends[count - 1]));
            let (force, violation) = (&reaction.stiffness * &zeta, &reaction.gradient * &zeta);
            (0..6).for_each(|i| self.motion.carry[i] = -force[i] - supports.force[i]);
            (0..violation.len())
                .for_each(|k| self.residual[count][k].0[MULTIPLIER] = violation[k] + supports.violation[k]);
        }
        for (e, element) in curve.elements.iter().enumerate().rev() {
            if element.closes {
                let zeta: Numbers = self.motion.ends[e].iter().copied().collect();
                self.cross_knot(hessian, element.piece, e + 1, &zeta);
            }
            self.cross_element(hessian, e);
        }
        if setting.model.bordered {
            self.cross_knot(hessian, 0, 0, &base);
            (0..6).for_each(|i| self.residual[count][i].0[MOTION] = supports.unbalanced[i] - self.motion.carry[i]);
        }
        Effect::Moves
    }
}
