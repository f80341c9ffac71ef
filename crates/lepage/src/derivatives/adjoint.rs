//! The gradient of one weighted sum of results in any number of parameters, from one solve.
//!
//! With `g` the gradient of that sum in the unknowns, and `H λ = g`, a parameter changes it by its own part less `λ·∂r`. For all the
//! parameters that change only data, that product comes from one sweep backwards through the formulas of the data.

use super::loads::Loads;
use super::tangent::{Cause, Tangent};
use super::{Obstacle, Sensitivity, Wanted};
use crate::discrete::forcing::Effect;
use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::rates::BLEND;
use crate::discrete::setting::{Member, Setting};
use crate::discrete::touch::{LINES, WIDTH};
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::corrector::Corrector;
use crate::linear::Operator;
use crate::model::Placed;
use crate::numerics::gauss::{WEIGHTS, nodes_of};
use crate::numerics::scattered;
use crate::numerics::small::{dot, set, zeros};
use crate::numerics::table::{pairwise, splat};
use crate::system::System;
use crate::terms::{Jet, Site};
use lepage_expr::Reverse;
use lepage_expr::simd::{LANES, Lanes};
use nalgebra::Vector6;

/// Those of each station's motion, and of the numbers of the gauges.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    pub motions: &'a [Vector6<f64>],
    pub numbers: &'a [f64],
}

#[derive(Default)]
pub struct Adjoint {
    pub gradient: Vec<f64>,
    loads: Loads,
    /// A sum of the `∂r`, whose answer shows whether the mesh resolves theirs.
    blend: Unknowns,
    data: Data,
}

/// The sweep through the data.
#[derive(Default)]
struct Data {
    /// The slopes of `λ·∂r` in the uniform numbers.
    slopes: Vec<f64>,
    /// What the momentum and the force of a term work on, in the places that a jet has them.
    dual: Vec<Lanes>,
    jet: Vec<Lanes>,
    unit: Vec<Lanes>,
    weights: Vec<Lanes>,
    room: Vec<[Lanes; 2]>,
    of_fields: Reverse<LANES>,
    of_uniform: Reverse<1>,
}

impl Data {
    fn add_term(&mut self, setting: &Setting, (member, placed): (&Member, &Placed), site: Site, s: &Lanes) {
        if placed.varied.is_empty() {
            return;
        }
        [&mut self.unit, &mut self.weights].into_iter().for_each(|own| zeros(own, placed.coefficients.len()));
        for &k in &placed.varied {
            zeros(&mut self.jet, setting.model.jet_width());
            self.unit[k] = Lanes::splat(1.0);
            placed.term.add_rates(member.site(site), &self.unit, setting.weight(placed), &mut self.jet, &mut self.room);
            self.unit[k] = Lanes::ZERO;
            let works = self.dual.iter().zip(&self.jet).skip(Jet::MOMENTUM).filter(|own| *own.0 != Lanes::ZERO);
            self.weights[k] =
                works.fold(Lanes::ZERO, |sum, (a, b)| pairwise(&sum, &pairwise(a, b, |a, b| a * b), |a, b| a + b));
        }
        placed.coefficients.pull_back(&setting.uniform, s, &self.weights, &mut self.of_fields, &mut self.slopes);
    }

    /// `λ·∂r` for every parameter that changes only data, given `λ` and its motion.
    fn pull_back(
        &mut self,
        Hessian { setting, curve, .. }: Hessian,
        adjoint: &Unknowns,
        motion: &Motion,
    ) -> &[[f64; 1]] {
        let (jet, mut room) = (setting.model.jet, Vec::new());
        zeros(&mut self.slopes, setting.uniform.len());
        for (e, element) in curve.elements.iter().enumerate().filter(|own| !own.1.is_seam()) {
            let weigh = |own: &Lanes| pairwise(own, &WEIGHTS, |own, weight| own * weight * element.h());
            zeros(&mut self.dual, jet.p());
            for i in 0..jet.n {
                self.dual[Jet::MOMENTUM + i] = weigh(&adjoint.strain[e][i]);
                self.dual[jet.force() + i] = weigh(&motion.zeta[e][i]);
            }
            let (site, s) = (curve.whole_site(setting, e, &mut room), nodes_of(element.start, element.h()));
            setting.terms(&setting.pieces[element.piece].spans).for_each(|term| self.add_term(setting, term, site, &s));
        }
        for (number, piece) in setting.pieces.iter().enumerate().filter(|own| !own.1.points.is_empty()) {
            zeros(&mut self.dual, jet.p());
            let knot = curve.knot_of(number);
            let zeta =
                if knot == 0 && adjoint.base.is_empty() { &[] } else { motion.at_end_of(curve, number, &adjoint.base) };
            self.dual[jet.force()..].iter_mut().zip(zeta).for_each(|(dual, own)| dual.0[0] = *own);
            zeros(&mut room, setting.model.width);
            splat(&curve.knots[knot], &mut room);
            let site = setting.site(&[], &room, &setting.point_coefficients[number]);
            setting.terms(&piece.points).for_each(|term| self.add_term(setting, term, site, &Lanes::splat(piece.end)));
        }
        let tape = &setting.model.uniform;
        let results = tape.outputs().iter().zip(&self.slopes).map(|(&register, &slope)| (register as usize, [slope]));
        tape.pull_back(setting.parameters.iter().map(|&own| [own]), results, &mut self.of_uniform)
    }
}

/// The work of a residual on an answer, with that of the multipliers. Those of the touches have the other sign.
fn work(hessian: Hessian, answer: &Unknowns, residual: &Unknowns) -> f64 {
    let touches = answer.touches.chunks(WIDTH).zip(residual.touches.chunks(WIDTH));
    hessian.space().dot(answer, residual) + dot(&answer.border, &residual.border)
        - touches.map(|(a, b)| dot(&a[..LINES], &b[..LINES])).sum::<f64>()
}

impl Sensitivity {
    /// Whether [`pull_back`](Self::pull_back) can serve. The solver has no transposed operator, and a neutral mode calls for a
    /// look at each parameter.
    pub fn has_adjoint(system: &System, corrector: &Corrector, wanted: Wanted) -> bool {
        let model = &*system.setting.model;
        let is_direct =
            wanted.gauges.iter().all(|own| own.is_direct(model)) && (model.rod.is_some() || wanted.stations.is_empty());
        is_direct && system.is_symmetric() && corrector.settled.verdict.neutral == 0
    }

    /// Finds the gradient on the present mesh, and plans the cuts that it needs.
    pub(super) fn pull_back(
        &mut self,
        (system, corrector): (&System, &mut Corrector),
        parameters: &[usize],
        (wanted, weights): (Wanted, Weights),
    ) -> Result<(), Obstacle> {
        let (hessian, model, mut adjoint) =
            (system.hessian(), &*system.setting.model, std::mem::take(&mut self.adjoint));
        self.locate(system, wanted, false);
        self.answer.prepare(system, corrector, 2)?;
        adjoint.loads.clear(hessian);
        self.stations
            .iter()
            .zip(weights.motions)
            .for_each(|(own, load)| own.load(&system.curve, load, &mut adjoint.loads));
        self.each_gauge(system, weights).for_each(|(own, weights)| own.load(system, weights, &mut adjoint.loads));
        adjoint.loads.transmit(hessian);
        self.answer.find(system, &mut corrector.linear, &adjoint.loads.right)?;

        let scale =
            |j: usize| scattered(j) * Some(system.setting.parameters[j].abs()).filter(|&own| own > 0.0).unwrap_or(1.0);
        zeros(&mut self.forcing.rates.blend, model.defaults.len());
        hessian.space().zero(&mut adjoint.blend);
        zeros(&mut adjoint.gradient, parameters.len());
        if parameters.iter().any(|&own| model.is_data[own]) {
            let of_data = adjoint.data.pull_back(hessian, &self.answer.change, &self.answer.motion);
            for (slope, &own) in adjoint.gradient.iter_mut().zip(parameters).filter(|own| model.is_data[*own.1]) {
                (*slope, self.forcing.rates.blend[own]) =
                    (self.own_slope(system, own, weights) - of_data[own][0], scale(own));
            }
            self.force(system, BLEND)?;
            hessian.space().add(&mut adjoint.blend, 1.0, &self.forcing.residual);
        }
        let mut carried = 0.0;
        for (slope, &parameter) in adjoint.gradient.iter_mut().zip(parameters).filter(|own| !model.is_data[*own.1]) {
            let moves = self.force(system, parameter)? == Effect::Moves;
            let (Self { forcing, answer, stations, gauges, .. }, mut rates) = (&*self, Vec::new());
            let tangent = Tangent { system, cause: Some(Cause { parameter, forcing, moves }), answer, share: 0.0 };
            gauges.iter().for_each(|own| own.add_rates(tangent, &mut rates));
            let motions =
                stations.iter().map(|own| own.motion(system, &forcing.rates, moves.then_some(&forcing.motion)));
            let of_stations: f64 = motions.zip(weights.motions).map(|(own, weight)| own.dot(weight)).sum();
            *slope = of_stations + dot(&rates, weights.numbers) - work(hessian, &answer.change, &forcing.residual);
            hessian.space().add(&mut adjoint.blend, scale(parameter), &forcing.residual);
            carried += scale(parameter).abs() * forcing.carried(&system.setting);
        }
        self.answer.find(system, &mut corrector.linear, &adjoint.blend)?;
        self.answer.plan(system, self.resolution, carried, &mut self.plan);
        self.adjoint = adjoint;
        Ok(())
    }

    /// Each gauge, with its own weights.
    fn each_gauge<'a>(
        &'a self,
        system: &'a System,
        weights: Weights<'a>,
    ) -> impl Iterator<Item = (&'a super::gauge::Mounted, &'a [f64])> {
        self.gauges
            .iter()
            .scan(weights.numbers, |rest, own| Some((own, rest.split_off(..own.gauge.len(&system.setting.model))?)))
    }

    /// What a parameter does to the sum through the sensors' own formulas.
    fn own_slope(&self, system: &System, parameter: usize, weights: Weights) -> f64 {
        let mut rates = Vec::new();
        let holding = self.each_gauge(system, weights).filter(|own| own.0.holds(&system.setting.model, parameter));
        let slope = |(own, weights): (&super::gauge::Mounted, &[f64])| {
            set(&mut rates, []);
            own.add_own_rates(system, parameter, &mut rates);
            dot(&rates, weights)
        };
        holding.map(slope).sum()
    }
}
