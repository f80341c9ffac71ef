//! `∂r`: how a parameter changes the residual, with the strains at the nodes held fixed.

use super::border::{Border, Gradient, Junction, add_forces};
use super::curve::Curve;
use super::hessian::{Hessian, Motion};
use super::pointwise;
use super::rates::{Among, Parting, Rates};
use super::seating;
use super::setting::{Numbers, Setting};
use super::unknowns::Unknowns;
use crate::kinematics::Variation;
use crate::numerics::gauss::nodes_of;
use crate::numerics::small::{dot, zeros};
use crate::numerics::table::{Table, clear, is_zero, pairwise, splat, triangle};
use crate::terms::Jet;
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;
use nalgebra::Vector6;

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
    /// The motion of the base, and the change in the gradient of what holds the end of each piece.
    pub base: Vec<f64>,
    pub held: Table<f64>,
    /// The motion of the unloaded tip, and in an assembly that of the end of each piece.
    pub rest: Vec<f64>,
    pub rests: Vec<Vector6<f64>>,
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
        [&mut self.base, &mut self.rest].into_iter().for_each(|own| zeros(own, hessian.n()));
        self.held.reset(if model.has_supports() { hessian.setting.pieces.len() } else { 0 }, hessian.n());
        zeros(&mut self.rests, if model.assembly.is_some() { hessian.setting.pieces.len() } else { 0 });
        self.rates.of_base(hessian.setting, &mut self.base);
        Ok(())
    }

    /// How far the parameter moves the base, in radians or lengths.
    pub fn carried(&self, setting: &Setting) -> f64 {
        self.base
            .iter()
            .zip(setting.per_unit.iter().cycle())
            .fold(0.0, |most, (own, unit)| (own * unit).abs().max(most))
    }

    /// The change in the gradient of what holds the tip of a curve of one part.
    pub fn tip_force(&mut self) -> &mut [f64] {
        let last = self.held.rows() - 1;
        &mut self.held[last]
    }

    /// Finds the motion of the unloaded shape, from which supports are placed.
    pub fn move_unloaded(&mut self, setting: &Setting, unloaded: &Curve) {
        self.rates.fill(setting, unloaded, true);
        self.rates.as_strain(unloaded, &mut self.change);
        self.motion.find(setting, unloaded, &self.base, &self.change);
        self.rest.clone_from(&self.motion.carry);
        for (piece, rest) in self.rests.iter_mut().enumerate() {
            rest.copy_from_slice(self.motion.at_end_of(unloaded, piece, &self.base));
        }
        seating::move_seats(setting, &self.rates, unloaded, &mut self.rests);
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
        let held = self.held.cells().iter().skip(piece * jet.n);
        self.motion.carry.iter_mut().zip(held).for_each(|(momentum, force)| *momentum -= force);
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

    /// Adds what the motion of the tip and of a tied base does to the supports.
    fn move_ends(&mut self, hessian: Hessian) {
        let (ends, border) = (self.motion.ends[hessian.count() - 1].iter().chain(&self.base), &self.border.parts[0]);
        let on_tip = self.held.cells_mut().iter_mut().skip((hessian.setting.pieces.len() - 1) * hessian.n());
        for (force, i) in on_tip.chain(&mut self.residual.base).zip(0..border.stiffness.rows()) {
            *force += dot(ends.clone(), &border.stiffness[i]);
        }
        for (k, unknown) in border.lines.iter().enumerate().filter_map(|(k, line)| Some((k, line.unknown()?))) {
            self.residual.border[unknown] += dot(ends.clone(), &border.at_ends[k]);
        }
    }

    /// The same for the places of the junctions.
    fn move_junctions(&mut self, curve: &Curve) {
        for Junction { pieces, stiffness, lines, shared, .. } in &self.border.junctions {
            let zeta = Gradient::from_fn(|i, _| {
                pieces[i / 6].map_or(0.0, |own| self.motion.at_end_of(curve, own, &self.base)[i % 6])
            });
            add_forces(&mut self.held, *pieces, &(stiffness * zeta));
            let shared = shared
                .and_then(|(part, line, gradient)| Some((self.border.parts[part].lines[line].unknown()?, gradient)));
            lines
                .iter()
                .chain(&shared)
                .for_each(|(unknown, gradient)| self.residual.border[*unknown] += gradient.dot(&zeta));
        }
    }

    /// Finds `∂r`, once the couplings have added their own rates.
    pub fn find(&mut self, hessian: Hessian, fill_border: impl FnOnce(&mut Border)) -> Effect {
        let (Hessian { setting, curve, .. }, n) = (hessian, hessian.n());
        if self.rates.is_still && self.base.iter().chain(self.held.cells()).all(|&rate| rate == 0.0) {
            return Effect::Loads;
        }
        fill_border(&mut self.border);
        self.rates.as_strain(curve, &mut self.change);
        self.motion.find(setting, curve, &self.base, &self.change);
        self.move_ends(hessian);
        self.move_junctions(curve);
        self.motion.carry.fill(0.0);
        let close = |forcing: &mut Self, part: usize| {
            let unbalanced = forcing.residual.base.iter_mut().skip(part * n);
            unbalanced.zip(&mut forcing.motion.carry).for_each(|(own, change)| *own -= std::mem::take(change));
        };
        for (e, element) in curve.elements.iter().enumerate().rev() {
            if element.closes {
                let zeta: Numbers = self.motion.ends[e].iter().copied().collect();
                self.cross_knot(hessian, element.piece, e + 1, &zeta);
            }
            match element.is_seam() {
                true => close(self, setting.pieces[element.piece].part),
                false => self.cross_element(hessian, e),
            }
        }
        self.cross_knot(hessian, 0, 0, &Numbers::from_iter(self.base.iter().copied()));
        close(self, 0);
        Effect::Moves
    }
}
