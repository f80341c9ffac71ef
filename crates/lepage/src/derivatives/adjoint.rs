//! The gradient of one weighted sum of results in any number of parameters, from one solve.
//!
//! With `g` the gradient of that sum in the unknowns, and `H λ = g`, a parameter changes it by its own part less `λ·∂r`. For all the
//! parameters that change only data, that product comes from one sweep backwards through the formulas of the data.

use super::data::{Data, Summand};
use super::gauge::Mounted;
use super::loads::Loads;
use super::tangent::{Cause, Tangent};
use super::variations::Partials;
use super::{Gauge, Obstacle, Sensitivity, Wanted};
use crate::discrete::forcing::Effect;
use crate::discrete::hessian::Hessian;
use crate::discrete::rates::DIRECTION;
use crate::discrete::touch::{LINES, WIDTH};
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::corrector::Corrector;
use crate::failure::Step;
use crate::linear::Operator;
use crate::numerics::scattered;
use crate::numerics::small::{dot, set, zeros};
use crate::system::System;
use crate::thresholds::derivatives::{CONFIRMED, SECOND_DIFFERENCE};
use nalgebra::Vector6;

/// Those of each station's motion, and of the numbers of the gauges.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    pub motions: &'a [Vector6<f64>],
    pub numbers: &'a [f64],
}

#[derive(Default)]
pub struct Adjoint {
    /// Not finite for a parameter that must be looked at by itself.
    pub gradient: Vec<f64>,
    loads: Loads,
    /// A sum of the `∂r`, whose answer shows whether the mesh resolves theirs.
    sum: Unknowns,
    data: Data,
}

/// The work of a residual on an answer, with that of the multipliers. Those of the touches have the other sign.
fn work(hessian: Hessian, answer: &Unknowns, residual: &Unknowns) -> f64 {
    let touches = answer.touches.chunks(WIDTH).zip(residual.touches.chunks(WIDTH));
    hessian.space().dot(answer, residual) + dot(&answer.border, &residual.border)
        - touches.map(|(a, b)| dot(&a[..LINES], &b[..LINES])).sum::<f64>()
}

/// Whether two gradients are one, in parameters with these values. A slight slope is measured against the others.
fn agree(first: &[f64], other: &[f64], values: impl Iterator<Item = f64> + Clone) -> bool {
    let steepest = first.iter().fold(0.0, |most, own| own.abs().max(most));
    let change = first.iter().zip(values.clone()).fold(0.0, |most, (own, value)| (own * value).abs().max(most));
    let is_near = |((a, b), value): ((&f64, &f64), f64)| {
        (a - b).abs() <= CONFIRMED * (change / value.abs()).min(steepest).max(a.abs())
    };
    first.iter().zip(other).zip(values).all(is_near)
}

impl Sensitivity {
    /// Whether [`pull_back`](Self::pull_back) can serve for a parameter. The solver has no transposed operator, and a neutral mode
    /// calls for a look at each parameter. The [variations](super::variations) of a rod's energy have slopes only in its data.
    pub fn has_adjoint(system: &System, corrector: &Corrector, wanted: Wanted, parameter: usize) -> bool {
        let model = &*system.setting.model;
        let is_plain = model.rod.is_some() && model.is_smooth && !model.may_lack_energy && model.multipliers.is_empty();
        let has_variations = model.is_data[parameter] && is_plain;
        let is_known = |own: &Gauge| match own {
            _ if own.is_direct(model) => true,
            // A moment has no energy out of the plane that a base may be turned from.
            Gauge::Reactions if model.assembly.is_none() && model.rod.as_ref().is_some_and(|rod| rod.planar) => false,
            Gauge::Sensor(..) => false,
            _ => has_variations,
        };
        let are_known = wanted.gauges.iter().all(is_known) && (model.rod.is_some() || wanted.stations.is_empty());
        are_known && system.is_symmetric() && corrector.settled.verdict.neutral == 0
    }

    /// Finds the gradient on the present mesh, and plans the cuts that it needs. What rests on differences is tried with two steps,
    /// and with each mode of a double margin. There is none unless they all agree.
    pub(super) fn pull_back(
        &mut self,
        (system, corrector): (&mut System, &mut Corrector),
        parameters: &[usize],
        (wanted, weights): (Wanted, Weights),
    ) -> Result<(), Obstacle> {
        let (mut adjoint, mut first) = (std::mem::take(&mut self.adjoint), Vec::new());
        self.locate(system, wanted, false);
        let modes = if wanted.gauges.contains(&Gauge::Margin) { self.differences.lowest_count() } else { 1 };
        let has_differences = wanted.gauges.iter().any(|own| matches!(own, Gauge::Margin | Gauge::Reactions));
        for trial in 0..modes.max(1 + usize::from(has_differences)) {
            adjoint.loads.clear(system.hessian());
            adjoint.data.clear(&system.setting);
            let distance = SECOND_DIFFERENCE * (1 + trial % 2) as f64;
            let mut partials = Partials { loads: &mut adjoint.loads, data: &mut adjoint.data, distance };
            let is_smooth = self.add_variations(system, (weights, trial % modes), &mut partials).is_ok();
            if is_smooth {
                self.solve_adjoint((system, corrector), parameters, weights, &mut adjoint)?;
            }
            let values = parameters.iter().map(|&own| system.setting.parameters[own]);
            if !is_smooth || (trial > 0 && !agree(&first, &adjoint.gradient, values)) {
                set(&mut first, parameters.iter().map(|_| f64::NAN));
                break;
            } else if trial == 0 {
                first = std::mem::take(&mut adjoint.gradient);
            }
        }
        adjoint.gradient = first;
        self.adjoint = adjoint;
        Ok(())
    }

    /// Adds the partial derivatives of the gauges that are not direct, with this one of the lowest modes.
    fn add_variations(
        &mut self,
        system: &mut System,
        (weights, mode): (Weights, usize),
        partials: &mut Partials,
    ) -> Step {
        let (model, mut rest) = (system.setting.model.clone(), weights.numbers);
        for Mounted { gauge, .. } in &self.gauges {
            match (gauge, rest.split_off(..gauge.len(&model)).unwrap_or_default()) {
                (Gauge::Energy, &[weight]) => partials.add_energy(system, weight)?,
                (Gauge::Reactions, weights) => partials.add_reactions(system, weights)?,
                (Gauge::Margin, &[weight]) => {
                    let lowest = self.differences.lowest_mode(system, mode);
                    partials.add_eigenvalue(system, lowest, weight)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds those of the rest, and solves for `λ`.
    fn solve_adjoint(
        &mut self,
        (system, corrector): (&System, &mut Corrector),
        parameters: &[usize],
        weights: Weights,
        adjoint: &mut Adjoint,
    ) -> Result<(), Obstacle> {
        let (hessian, model) = (system.hessian(), &*system.setting.model);
        self.answer.prepare(system, corrector, 2)?;
        self.stations
            .iter()
            .zip(weights.motions)
            .for_each(|(own, load)| own.load(&system.curve, load, &mut adjoint.loads));
        let direct = self.each_gauge(system, weights).filter(|own| own.0.gauge.is_direct(model));
        direct.for_each(|(own, weights)| own.load(system, weights, &mut adjoint.loads));
        adjoint.loads.transmit(hessian);
        self.answer.find(system, &mut corrector.linear, &adjoint.loads.right)?;

        let scale =
            |j: usize| scattered(j) * Some(system.setting.parameters[j].abs()).filter(|&own| own > 0.0).unwrap_or(1.0);
        zeros(&mut self.forcing.rates.direction, model.defaults.len());
        hessian.space().zero(&mut adjoint.sum);
        zeros(&mut adjoint.gradient, parameters.len());
        if parameters.iter().any(|&own| model.is_data[own]) {
            adjoint.data.add(
                &system.setting,
                &system.curve,
                -1.0,
                Summand::Work(&self.answer.change, &self.answer.motion),
            );
            let of_data = adjoint.data.finish(&system.setting);
            for (slope, &own) in adjoint.gradient.iter_mut().zip(parameters).filter(|own| model.is_data[*own.1]) {
                (*slope, self.forcing.rates.direction[own]) =
                    (self.own_slope(system, own, weights) + of_data[own][0], scale(own));
            }
            self.force(system, DIRECTION)?;
            hessian.space().add(&mut adjoint.sum, 1.0, &self.forcing.residual);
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
            hessian.space().add(&mut adjoint.sum, scale(parameter), &forcing.residual);
            carried += scale(parameter).abs() * forcing.carried(&system.setting);
        }
        self.answer.find(system, &mut corrector.linear, &adjoint.sum)?;
        self.answer.plan(system, self.resolution, carried, &mut self.plan);
        Ok(())
    }

    /// Each gauge, with its own weights.
    fn each_gauge<'a>(
        &'a self,
        system: &'a System,
        weights: Weights<'a>,
    ) -> impl Iterator<Item = (&'a Mounted, &'a [f64])> {
        self.gauges
            .iter()
            .scan(weights.numbers, |rest, own| Some((own, rest.split_off(..own.gauge.len(&system.setting.model))?)))
    }

    /// What a parameter does to the sum through the sensors' own formulas.
    fn own_slope(&self, system: &System, parameter: usize, weights: Weights) -> f64 {
        let mut rates = Vec::new();
        let holding = self.each_gauge(system, weights).filter(|own| own.0.holds(&system.setting.model, parameter));
        let slope = |(own, weights): (&Mounted, &[f64])| {
            set(&mut rates, []);
            own.add_own_rates(system, parameter, &mut rates);
            dot(&rates, weights)
        };
        holding.map(slope).sum()
    }
}
