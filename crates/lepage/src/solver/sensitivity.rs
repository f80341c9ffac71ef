//! The derivatives of a rod's pose by its parameters, from the linearisation at an equilibrium.
//!
//! With the strains at the nodes held fixed, a parameter moves the rod by `ζ` and changes the residual by `∂r`. The
//! strains answer with `−H⁻¹ ∂r`. Under light loads, when only the tip is wanted, the six answers to loads on the tip
//! give that for every parameter, by reciprocity.

use super::accuracy::Accuracy;
use super::border::{MOTION, MULTIPLIER, Numbers};
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::hessian::{Hessian, Motion};
use super::pointwise;
use super::rates::{Among, Parting, Rates};
use super::reciprocal::Reciprocal;
use super::spot::Spot;
use super::support_rates::SupportRates;
use crate::error::{Error, ErrorKind};
use crate::kinematics::Variation;
use crate::model::Placed;
use crate::numerics::table::{Table, clear, is_zero, pairwise, splat, triangle};
use crate::terms::Jet;
use lepage_expr::simd::Lanes;
use nalgebra::{Matrix6, Vector6};

/// An element shorter than this, relative to the length, counts for little in the norms.
const SLIVER: f64 = 1e-2;

/// A section whose motion is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Station {
    /// At an arc length that stays as it is.
    Fixed(f64),
    /// At the arc length in this slot, which may change.
    Moving(usize),
}

/// Why there are no derivatives.
pub enum Obstacle {
    /// This parameter parts two breaks, or pulls a tendon that is just slack.
    Parting(usize, Parting),
    Failed(Error),
}

#[derive(Default)]
pub struct Sensitivity {
    pub rates: Rates,
    /// The motion of each station, for one parameter after another.
    pub motions: Vec<Vector6<f64>>,
    pub compliance: Matrix6<f64>,
    /// The momenta of unit loads on the tip, and their answers.
    loads: [Table; 6],
    reciprocal: Reciprocal,
    spots: Vec<Spot>,
    right: Table,
    change: Table,
    motion: Motion,
    jet: Vec<Lanes>,
    row: Vec<Lanes>,
    configuration: Vec<Lanes>,
}

impl Sensitivity {
    /// Adds the rates of the terms at the end of a piece, and of their force as it moves by `zeta`, to `δπ`.
    fn cross_knot(
        &mut self,
        Hessian { setting, curve, balance, .. }: Hessian,
        piece: usize,
        knot: usize,
        zeta: &[f64],
    ) {
        let (own, jet) = (&setting.pieces[piece], setting.model.jet);
        if !own.coupled_end && !setting.terms(&own.points).any(|(member, _)| self.rates.is_moving[member.term]) {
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
            (&balance.jets[e], &self.rates.rigid[e], &self.motion.zeta[e], &mut self.right[e]);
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

    /// The same for a rod that stays where it is: only the terms change.
    fn cross_at_rest(&mut self, Hessian { setting, curve, .. }: Hessian, e: usize) {
        let jet = setting.model.jet;
        clear(setting.isa, &mut self.jet[..jet.p()]);
        self.rates.add_terms(setting, curve, Among::Element(e), curve.site(setting, e), &mut self.jet);
        self.right[e].copy_from_slice(&self.jet[Jet::MOMENTUM..jet.force()]);
        let is_forced = self.motion.carry.iter().any(|&x| x != 0.0) || !is_zero(&self.jet[jet.force()..jet.p()]);
        for factor in setting.model.factors.iter().filter(|_| is_forced) {
            let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
            let (force, carry) = (&self.jet[jet.force()..][own()], &mut self.motion.carry[own()]);
            factor.kinematics.transmit(arc, force, carry, &mut self.row[own()], &mut self.right[e][own()]);
        }
    }

    /// Finds `∂r`. Returns whether the rod moves at fixed strains, and then leaves that motion.
    fn differentiate(&mut self, hessian: Hessian, supports: &SupportRates) -> bool {
        let (Hessian { setting, curve, balance, .. }, count, n) = (hessian, hessian.count(), hessian.n());
        self.rates.fill(setting, curve, false);
        self.right.reset(hessian.rows(), n);
        if setting.model.is_driven {
            balance.tendons.add_rates(setting, curve, &mut self.rates, &mut self.right);
        }
        let motors = setting.model.tubes().iter().map(|tube| self.rates.uniform[tube.rotation]);
        let base = supports.base.as_slice().iter().copied().chain(motors);
        if !self.rates.moves_curve && !setting.model.bordered && base.clone().all(|rate| rate == 0.0) {
            self.motion.carry.fill(0.0);
            for (e, element) in
                curve.elements.iter().enumerate().rev().take(if self.rates.is_still { 0 } else { count })
            {
                if element.closes {
                    self.cross_knot(hessian, element.piece, e + 1, &[]);
                }
                self.cross_at_rest(hessian, e);
            }
            return false;
        }
        let base: Numbers = base.collect();
        self.rates.as_strain(curve, &mut self.change);
        hessian.move_from(&base, &self.change, &mut self.motion);
        self.motion.carry.fill(0.0);
        if setting.model.bordered {
            let (reaction, zeta) =
                (&balance.reaction, nalgebra::DVector::from_column_slice(&self.motion.ends[count - 1]));
            let (force, violation) = (&reaction.stiffness * &zeta, &reaction.gradient * &zeta);
            (0..6).for_each(|i| self.motion.carry[i] = -force[i] - supports.force[i]);
            (0..violation.len())
                .for_each(|k| self.right[count][k].0[MULTIPLIER] = violation[k] + supports.violation[k]);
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
            (0..6).for_each(|i| self.right[count][i].0[MOTION] = supports.unbalanced[i] - self.motion.carry[i]);
        }
        true
    }

    /// Finds the momentum of a unit load on the tip, in lab axes.
    fn load_tip(&mut self, hessian: Hessian, direction: usize) {
        let (Hessian { setting, curve, .. }, count) = (hessian, hessian.count());
        let load = &mut self.loads[direction];
        load.reset(hessian.rows(), hessian.n());
        self.row.fill(Lanes::ZERO);
        self.motion.carry.fill(0.0);
        self.motion.carry[direction] = -1.0;
        if let Some((tube, axis)) = setting.innermost(setting.length).zip(direction.checked_sub(3)) {
            self.motion.carry[6 + tube] = -curve.tip()[3 * axis + 2];
        }
        for e in (0..count).rev() {
            for factor in &setting.model.factors {
                let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
                let (carry, lab) = (&mut self.motion.carry[own()], &mut self.jet[own()]);
                factor.kinematics.transmit(arc, &self.row[own()], carry, lab, &mut load[e][own()]);
            }
        }
        (0..6).filter(|_| setting.model.bordered).for_each(|i| load[count][i].0[MOTION] = -self.motion.carry[i]);
    }
}

fn failed(message: &str) -> Obstacle {
    Obstacle::Failed(Error::new(ErrorKind::NoEquilibrium, format!("the derivatives are not determined: {message}")))
}

impl Engine {
    /// Balances the strains that the norms hardly see, and that decide what moving their ends does: those on very short
    /// elements, and those of very short transmissions.
    fn balance_slivers(&mut self) -> Result<(), super::Setback> {
        for _ in 0..8 {
            let mut is_changed = false;
            for (e, element) in self.curve.elements.iter().enumerate() {
                let (strain, correction, length) =
                    (&mut self.curve.strain[e], &self.balance.correction[e], self.setting.length);
                let floor = if element.start < 0.0 { 0.0 } else { length.recip() };
                for (strain, correction) in strain.iter_mut().zip(correction) {
                    let (size, error) = (strain.0[0].abs() + floor, correction.0[0].abs());
                    let is_sliver =
                        if element.start < 0.0 { size * length < SLIVER } else { element.h() < SLIVER * length };
                    if is_sliver && error > self.tolerance * size && error * length > 1e-30 {
                        (*strain, is_changed) = (pairwise(strain, correction, |a, b| a - b), true);
                    }
                }
            }
            if !is_changed {
                break;
            }
            self.evaluate(0.01 * self.tolerance)?;
        }
        Ok(())
    }

    /// Fills the motions, and the compliance if the only station is the tip. Returns whether the mesh must first be split
    /// into its `parts`.
    fn try_sensitivity(
        &mut self,
        work: &mut Sensitivity,
        parameters: &[usize],
        stations: &[Station],
    ) -> Result<bool, Obstacle> {
        let (is_tip, uniform) = (stations == [Station::Moving(self.setting.model.length)], &self.setting.uniform);
        let arc_length = |station: &Station| match *station {
            Station::Fixed(s) => s,
            Station::Moving(slot) => uniform[slot],
        };
        work.spots.clear();
        work.spots.extend(stations.iter().map(|station| Spot::new(self, arc_length(station), is_tip)));
        let (hessian, model) = (hessian!(self, 0.0), &*self.setting.model);
        work.motion.prepare(hessian.count(), hessian.n());
        work.jet.resize(model.jet_width(), Lanes::ZERO);
        work.row.resize(hessian.n(), Lanes::ZERO);
        work.configuration.resize(model.width, Lanes::ZERO);
        self.parts.clear();
        self.parts.resize(hessian.count(), 1);
        // At the tip, the errors of the mesh multiply.
        let resolution = if is_tip { 0.3 * self.tolerance.sqrt() } else { 10.0 * self.tolerance };
        (0..6 * usize::from(is_tip)).for_each(|direction| work.load_tip(hessian, direction));
        // The iteration ends with a plain step, which shrinks the error by the bound.
        let is_reciprocal = self.findings.bound.filter(|_| is_tip).is_some_and(|bound| {
            work.reciprocal.solve(hessian, &self.bound, &work.loads, self.tolerance / bound.clamp(0.01, 1.0))
        });
        if !is_reciprocal {
            self.direct
                .factorise(hessian, Symmetry::General)
                .ok_or_else(|| failed("the shape is at a critical point"))?;
        }
        for (direction, load) in work.loads.iter().enumerate().filter(|_| is_tip) {
            if is_reciprocal {
                work.reciprocal.answer(hessian, direction, &mut work.change);
                work.compliance.row_mut(direction).copy_from_slice(&work.reciprocal.work(hessian, load));
            } else {
                self.direct.solve(hessian, load, &mut work.change);
                hessian.move_by(&work.change, &mut work.motion);
                work.compliance.set_column(direction, &work.spots[0].read(&work.motion));
            }
            Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
        }

        work.motions.clear();
        let has_rough_terms = model.terms.iter().any(Placed::may_be_rough);
        for &parameter in parameters {
            work.rates.begin(&self.setting, parameter).map_err(|parting| Obstacle::Parting(parameter, parting))?;
            let supports = self.support_rates(&mut work.rates).map_err(Obstacle::Failed)?;
            if let Some(rate) = self.balance.tendons.tightening(&self.setting, &work.rates.uniform) {
                return Err(Obstacle::Parting(parameter, Parting(rate)));
            }
            if has_rough_terms {
                work.rates.plan(&self.setting, &self.curve, self.tolerance, &mut self.parts);
            }
            let moves = work.differentiate(hessian, &supports);
            let origin = model.rod.as_ref().map_or([0.0; 3], |rod| rod.origin.map(|slot| work.rates.uniform[slot]));
            let first = work.motions.len();
            for (spot, station) in work.spots.iter().zip(stations) {
                let own = if let Station::Moving(slot) = *station { work.rates.uniform[slot] } else { 0.0 };
                let (of_mesh, _) = work.rates.of_place(&self.setting, self.curve.elements[spot.element].piece, spot.s);
                let origin = Vector6::new(origin[0], origin[1], origin[2], 0.0, 0.0, 0.0);
                let carried = if moves { spot.read(&work.motion) } else { Vector6::zeros() };
                work.motions.push(carried + spot.advance * (own - of_mesh) + origin);
            }
            if is_reciprocal {
                work.motions[first] -= Vector6::from(work.reciprocal.work(hessian, &work.right));
                let is_rough = |(term, &is_moving): (&Placed, &bool)| is_moving && term.may_be_rough();
                if has_rough_terms && model.terms.iter().zip(&work.rates.is_moving).any(is_rough) {
                    hessian.precondition(&work.right, &mut work.change);
                    Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
                }
            } else {
                self.direct.solve(hessian, &work.right, &mut work.change);
                hessian.move_by(&work.change, &mut work.motion);
                work.motions[first..]
                    .iter_mut()
                    .zip(&work.spots)
                    .for_each(|(motion, spot)| *motion -= spot.read(&work.motion));
                Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
            }
        }
        Ok(self.parts.iter().any(|&parts| parts > 1))
    }

    /// The derivatives, on a mesh that resolves them.
    pub fn differentiate(&mut self, parameters: &[usize], stations: &[Station]) -> Result<&Sensitivity, Obstacle> {
        let mut work = self.sensitivity.take().unwrap_or_default();
        let found = self.resolve_sensitivity(&mut work, parameters, stations);
        let work = self.sensitivity.insert(work);
        found.map(|()| &**work)
    }

    fn resolve_sensitivity(
        &mut self,
        work: &mut Sensitivity,
        parameters: &[usize],
        stations: &[Station],
    ) -> Result<(), Obstacle> {
        if self.findings.neutral {
            return Err(failed(
                "the shape has a neutral mode, along which it can move at no cost. If the rod spins between ball joints, make one a hinge",
            ));
        }
        let unresolved = |_| failed("the mesh that they need could not be reached. Loosen the tolerance");
        loop {
            self.balance_slivers().map_err(unresolved)?;
            if !self.try_sensitivity(work, parameters, stations)? {
                break;
            }
            self.start_path();
            self.split().and_then(|()| self.settle(None)).map_err(unresolved)?;
        }
        let mut numbers = work.motions.iter().flat_map(Vector6::as_slice).chain(work.compliance.as_slice());
        if numbers.all(|x| x.is_finite()) {
            Ok(())
        } else {
            Err(failed("a formula has no finite slope at these parameters"))
        }
    }
}
