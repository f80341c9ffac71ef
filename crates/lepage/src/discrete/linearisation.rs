//! The energy of a curve, its derivatives at the nodes, and how far the curve is from equilibrium.
//!
//! The residual is the paper's: `∂L/∂ξ` less the momentum `p` that the loads beyond each section put on it.

use super::curve::Curve;
use super::mesh::Element;
use super::pointwise;
use super::setting::Setting;
use super::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::kinematics::Measure;
use crate::kinematics::spatial::POSITION;
use crate::model::{Factor, Placed};
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::numerics::small::zeros;
use crate::numerics::table::pairwise;
use crate::numerics::table::{Table, bits, clear, is_zero, packed, splat};
use crate::terms::Jet;
use crate::thresholds::supports::{FELT, LEVERAGE, LIGHT, TENSION_SHARE};
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;

#[derive(Default)]
pub struct Linearisation {
    pub energy: f64,
    /// Whether `P` is positive definite everywhere.
    pub is_convex: bool,
    /// Whether a term is near its singularity.
    pub is_near_singularity: bool,
    /// The directions of the factors that carry no momentum and that no force depends on, as the backbone of tubes without loads.
    pub idle: u128,
    pub jets: Table,
    /// The factors of the metric.
    pub metric: Table,
    /// The momentum `π` at the nodes.
    pub lab: Table,
    /// `π` at the base and then at the end of each element, on the base's side of any point load.
    pub knots: Table<f64>,
    /// With supports: the gradient of the energy in the motion of each base.
    pub base_gradient: Vec<f64>,
    /// J of the terms at the end of each piece.
    pub point_stiffness: Table<f64>,
    pub residual: Unknowns,
    /// `M⁻¹` times the residual: the change of strain that would balance it if `p` stayed as it is.
    pub correction: Unknowns,
    /// A typical energy, if there are supports to compare with it.
    pub unit: f64,
    /// The same for a motion of the base: less, if the loads are so light that a pendulum would else pass for neutral.
    pub base_unit: f64,
    /// With supports: the largest momentum, as an energy.
    pub load: f64,
    work: Work,
}

#[derive(Default)]
struct Work {
    jet: Vec<Lanes>,
    configuration: Vec<Lanes>,
    scratch: Vec<Lanes>,
    room: Vec<Lanes>,
    carry: Vec<f64>,
}

impl Work {
    fn prepare(&mut self, setting: &Setting) {
        let model = &*setting.model;
        self.jet.resize(model.jet_width(), Lanes::ZERO);
        self.configuration.resize(model.width, Lanes::ZERO);
        self.scratch.resize(model.scratch, Lanes::ZERO);
    }

    /// Sums the wanted terms at the end of a piece, in the first lane of `self.jet`. Returns whether it has any terms.
    fn point(
        &mut self,
        setting: &Setting,
        piece: usize,
        configuration: &[f64],
        wanted: impl Fn(&Placed) -> bool,
    ) -> bool {
        let (members, jet) = (&setting.pieces[piece].points, setting.model.jet);
        if members.is_empty() {
            return false;
        } else if setting.dead_force(piece, &wanted, &mut self.jet[jet.force()..jet.p()]) {
            let gradient = self.jet[jet.force()..jet.p()].iter().zip(configuration.iter().skip(POSITION).take(3));
            self.jet[Jet::ENERGY].0[0] = gradient.map(|(own, r)| own.0[0] * r).sum();
            return true;
        }
        vectorise!(setting.isa, _simd => splat(configuration, &mut self.configuration));
        self.jet[..if setting.pieces[piece].coupled_end { jet.width(true) } else { jet.p() }].fill(Lanes::ZERO);
        let site = setting.site(&[], &self.configuration, &setting.point_coefficients[piece]);
        setting.add_terms(members, wanted, site, &mut self.jet, &mut self.scratch);
        true
    }
}

impl Linearisation {
    /// Evaluates a curve that has been advanced. `held` is the gradient of what else acts on the end of each piece, or empty.
    pub fn evaluate(&mut self, setting: &Setting, curve: &Curve, held: &[f64]) -> Step {
        let (model, count) = (&*setting.model, curve.elements.len());
        let (jet, n) = (model.jet, model.jet.n);
        self.jets.reshape(count, model.jet_width());
        self.metric.reshape(count, pointwise::width(n));
        self.knots.reshape(count + 1, n);
        self.point_stiffness.reshape(setting.pieces.len(), if model.coupling != 0 { n * n } else { 0 });
        self.lab.reshape(count, n);
        curve.space(setting).shape(&mut self.residual);
        curve.space(setting).shape(&mut self.correction);
        self.work.prepare(setting);
        self.work.carry.clear();
        self.work.carry.resize(n, 0.0);
        zeros(&mut self.base_gradient, model.base_width);
        (self.energy, self.is_near_singularity) = (0.0, false);

        let (mut boosts, dual) = (0.0, model.multiplier_mask());
        for (e, element) in curve.elements.iter().enumerate().rev() {
            let piece = &setting.pieces[element.piece];
            if element.closes {
                self.cross_knot(setting, element.piece, &curve.knots[e + 1], held);
            }
            let pressed = curve.pressed.cells().get(4 * e..4 * e + 4);
            if let Some(pressed) = pressed {
                self.work.carry.iter_mut().zip(&pressed[3].0[..3]).for_each(|(momentum, force)| *momentum -= force);
            }
            self.knots[e + 1].copy_from_slice(&self.work.carry);
            if element.is_seam() {
                self.work.carry.fill(0.0);
            }
            let sum = &mut self.jets[e];
            clear(setting.isa, &mut sum[..jet.q()]);
            for row in bits(piece.coupling) {
                [jet.q(), jet.j()].into_iter().for_each(|first| sum[first + row * n..][..n].fill(Lanes::ZERO));
            }
            setting.add_terms(
                &piece.spans,
                |_| true,
                curve.whole_site(setting, e, &mut self.work.room),
                sum,
                &mut self.work.scratch,
            );
            self.energy += element.h() * weighted(&WEIGHTS, &sum[Jet::ENERGY]);
            self.is_near_singularity |= sum[Jet::ALARM] != Lanes::ZERO;
            boosts += pointwise::factorise(
                setting.isa,
                n,
                &sum[jet.p()..],
                [setting.fixed(element.piece), dual],
                &mut self.metric[e],
            );

            self.residual.strain[e].copy_from_slice(&sum[Jet::MOMENTUM..][..n]);
            self.transmit(setting, curve, e, pressed);
            pointwise::solve(setting.isa, n, &self.metric[e], &self.residual.strain[e], &mut self.correction.strain[e]);
        }
        self.cross_knot(setting, 0, &curve.knots[0], held);
        self.knots[0].copy_from_slice(&self.work.carry);
        self.is_convex = boosts == 0.0;
        let is_idle = |factor: &&Factor| {
            model.coupling & factor.mask == 0 && (0..count).all(|e| is_zero(&self.lab[e][factor.strain.clone()]))
        };
        self.idle = model.factors.iter().filter(is_idle).fold(0, |all, own| all | own.mask);
        if model.has_supports() {
            self.unit = self.energy_unit(setting);
            self.measure_load(setting, curve, held);
        }
        (self.energy + boosts + self.knots[0].iter().sum::<f64>())
            .is_finite()
            .then_some(())
            .ok_or(StepFailure::Undefined)
    }

    /// Reactions count only as far as the applied forces can cause them: on a shape that is too taut, they have no bound.
    fn measure_load(&mut self, setting: &Setting, curve: &Curve, held: &[f64]) {
        let (mut whole, mut applied, n, mut is_held) = (0.0f64, 0.0f64, setting.per_unit.len(), false);
        // The sum of those beyond a knot.
        let reactions = &mut self.work.carry;
        reactions.fill(0.0);
        for (k, knot) in self.knots.cells().chunks_exact(n).enumerate().rev() {
            let before = k.checked_sub(1).map(|e| curve.elements[e]).filter(|own| own.closes && !own.is_seam());
            if curve.elements.get(k).is_some_and(Element::is_seam) {
                reactions.fill(0.0);
            }
            for (sum, own) in reactions.iter_mut().zip(before.map_or(&[][..], |own| &held[own.piece * n..])) {
                (*sum, is_held) = (*sum + own, is_held || *own != 0.0);
            }
            for vector in &setting.vectors {
                let size = |of: &dyn Fn(usize) -> f64| {
                    vector.clone().map(|i| of(i).powi(2)).sum::<f64>().sqrt() / setting.per_unit[vector.start]
                };
                whole = whole.max(size(&|i| knot[i]));
                if setting.measures[vector.start] == Measure::Length {
                    applied = applied.max(size(&|i| knot[i] + reactions[i]));
                }
            }
        }
        self.load = whole.min(LEVERAGE * applied.max(self.unit));
        // Only forces make a pendulum. One that goes straight into a support leaves only round-off in the rod.
        let is_felt = whole > FELT * applied && setting.measures.contains(&Measure::Length);
        let is_applied = is_felt && (whole < LEVERAGE * applied || !is_held);
        self.base_unit = if is_applied { (whole / LIGHT[0]).clamp(LIGHT[1] * self.unit, self.unit) } else { self.unit };
    }

    /// Makes the operator that of an equilibrium, by taking the momenta of a further load that would balance the moments.
    ///
    /// Newton's method stays quadratic. Without this, a limp cable's unbalanced moment would drown its tension in the operator.
    pub fn balance_moments(&mut self, setting: &Setting, curve: &Curve) {
        self.idle = 0;
        // What lies behind a base has no tangent.
        let is_out = |own: &Element| own.end > 0.0 && !setting.pieces[own.piece].is_sheathed;
        for (e, element) in curve.elements.iter().enumerate().filter(|own| is_out(own.1)) {
            let unbalanced = &mut self.work.jet[..setting.model.jet.n];
            unbalanced.copy_from_slice(&self.residual.strain[e]);
            bits(setting.pieces[element.piece].rigid).for_each(|i| unbalanced[i] = Lanes::ZERO);
            for factor in &setting.model.factors {
                let (arc, own) = (curve.arc(setting, e, factor), || factor.strain.clone());
                factor.kinematics.balance(arc, &unbalanced[own()], &mut self.lab[e][own()]);
            }
        }
    }

    /// The energy that it takes to move a held end by about the length, against the stiffness and the tension.
    pub fn support_unit(&self) -> f64 {
        self.unit + TENSION_SHARE * self.load
    }

    /// The energy that it takes to bend the whole filament by about a radian, where it is softest.
    pub fn energy_unit(&self, setting: &Setting) -> f64 {
        let mut softest = 0.0f64;
        for factors in self.metric.cells().chunks_exact(self.metric.width()) {
            for (i, per_unit) in setting.per_unit.iter().enumerate() {
                softest = softest.max(factors[packed(i, i)].0[0] * per_unit * per_unit);
            }
        }
        Some((setting.length * softest).recip()).filter(|unit| unit.is_normal()).unwrap_or(1.0)
    }

    /// The energy that goes with a motion of a base in a direction.
    pub fn base_metric(&self, setting: &Setting, direction: usize) -> f64 {
        self.base_unit * setting.per_unit[direction % setting.per_unit.len()].powi(2)
    }

    /// Carries the momentum across an element, on which contact may have `pressed`, and takes it from the residual.
    #[inline(always)]
    fn transmit(&mut self, setting: &Setting, curve: &Curve, e: usize, pressed: Option<&[Lanes]>) {
        let (model, jet, sum) = (&*setting.model, setting.model.jet, &self.jets[e]);
        for factor in &model.factors {
            let own = || factor.strain.clone();
            let (mut force, carry) = (&sum[jet.force()..][own()], &mut self.work.carry[own()]);
            // The jets stay those of the terms, which are smooth.
            if let Some(pressed) = pressed.filter(|_| factor.strain.start == 0) {
                let whole = &mut self.work.jet[..force.len()];
                whole.copy_from_slice(force);
                (0..3).for_each(|i| whole[i] = pairwise(&force[i], &pressed[i], |a, b| a + b));
                force = whole;
            }
            let (lab, residual) = (&mut self.lab[e][own()], &mut self.residual.strain[e][own()]);
            factor.kinematics.transmit(curve.arc(setting, e, factor), force, carry, lab, residual);
        }
    }

    /// Takes in the terms at the end of a piece, and what is `held` there. At a base, that is no part of the momentum.
    fn cross_knot(&mut self, setting: &Setting, piece: usize, configuration: &[f64], held: &[f64]) {
        let n = setting.model.jet.n;
        let held = held.get(piece * n..).unwrap_or_default();
        let is_base = !held.is_empty() && setting.is_base(piece);
        self.work.carry.iter_mut().zip(held).filter(|_| !is_base).for_each(|(momentum, force)| *momentum -= force);
        if self.work.point(setting, piece, configuration, |_| true) {
            let (Work { jet: sum, carry, .. }, jet) = (&mut self.work, setting.model.jet);
            self.energy += sum[Jet::ENERGY].0[0];
            carry.iter_mut().zip(&sum[jet.force()..]).for_each(|(momentum, force)| *momentum -= force.0[0]);
            if setting.pieces[piece].coupled_end {
                self.point_stiffness[piece]
                    .iter_mut()
                    .zip(&sum[jet.j()..])
                    .for_each(|(kept, entry)| *kept = entry.0[0]);
            }
        }
        if is_base {
            let unbalanced = held.iter().zip(&self.work.carry).map(|(force, momentum)| force - momentum);
            self.base_gradient[setting.pieces[piece].part * n..]
                .iter_mut()
                .zip(unbalanced)
                .for_each(|(kept, own)| *kept = own);
        }
    }

    /// The energy of a curve at its reference strain, with these coefficients, leaving all else here as it is.
    ///
    /// A term that is singular there, as Sadowsky's is on a straight strip, counts as zero.
    pub fn energy_at_rest(&mut self, setting: &Setting, curve: &Curve, coefficients: &Table) -> f64 {
        let counts = |placed: &Placed| !placed.is_elastic && placed.penalty.is_none();
        let whole = self.energy_of(setting, curve, coefficients, counts);
        if whole.is_finite() {
            return whole;
        }
        let terms = setting.model.terms.iter().filter(|term| counts(term));
        let energies = terms.map(|term| self.energy_of(setting, curve, coefficients, |own| std::ptr::eq(own, term)));
        energies.filter(|energy| energy.is_finite()).sum()
    }

    fn energy_of(
        &mut self,
        setting: &Setting,
        curve: &Curve,
        coefficients: &Table,
        wanted: impl Fn(&Placed) -> bool + Copy,
    ) -> f64 {
        let work = &mut self.work;
        work.prepare(setting);
        let mut energy = if work.point(setting, 0, &curve.knots[0], wanted) { work.jet[Jet::ENERGY].0[0] } else { 0.0 };
        for (e, element) in curve.elements.iter().enumerate() {
            work.jet[Jet::ENERGY] = Lanes::ZERO;
            let site = setting.site(&curve.unknowns.strain[e], &curve.nodes[e], &coefficients[e]);
            let site = curve.complete(setting, e, site, &mut work.room);
            for (member, placed) in setting.terms(&setting.pieces[element.piece].spans).filter(|own| wanted(own.1)) {
                placed.term.add_energy(member.site(site), setting.weight(placed), &mut work.jet, &mut work.scratch);
            }
            energy += element.h() * weighted(&WEIGHTS, &work.jet[Jet::ENERGY]);
            if element.closes && work.point(setting, element.piece, &curve.knots[e + 1], wanted) {
                energy += work.jet[Jet::ENERGY].0[0];
            }
        }
        energy
    }

    /// Finds a term whose jet is not finite on a curve, and the place.
    pub fn undefined_term(&mut self, setting: &Setting, curve: &Curve) -> Option<(usize, f64)> {
        let work = &mut self.work;
        work.prepare(setting);
        let is_undefined = |jet: &[Lanes]| !jet.iter().flat_map(|lanes| lanes.0).all(f64::is_finite);
        for (e, element) in curve.elements.iter().enumerate() {
            let piece = &setting.pieces[element.piece];
            for (members, s) in [(&piece.spans, element.start), (&piece.points, element.end)] {
                for (member, suspect) in setting.terms(members) {
                    work.jet.fill(Lanes::ZERO);
                    if *members == piece.spans {
                        suspect.term.add(
                            member.site(curve.whole_site(setting, e, &mut work.room)),
                            setting.weight(suspect),
                            &mut work.jet,
                            &mut work.scratch,
                        );
                    } else if element.closes {
                        work.point(setting, element.piece, &curve.knots[e + 1], |placed| std::ptr::eq(placed, suspect));
                    }
                    if is_undefined(&work.jet) {
                        return Some((member.term, s));
                    }
                }
            }
        }
        None
    }
}
