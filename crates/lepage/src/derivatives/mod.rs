//! The derivatives of an equilibrium by its parameters, from the linearisation.
//!
//! With the unknowns held fixed, a parameter moves the curve by `ζ` and changes the residual by `∂r`. The unknowns answer
//! with `−H⁻¹ ∂r`, outside any neutral modes. Under light loads, when only the tip is wanted, the six answers to loads on
//! the tip give that for every parameter, by reciprocity.

mod adjoint;
mod answer;
mod data;
mod differences;
mod filament;
mod gauge;
mod loads;
mod quadrature;
mod station;
mod tangent;
mod variations;

pub use adjoint::Weights;
pub use differences::lowest;
pub use gauge::Gauge;
pub use station::Station;

use crate::discrete::accuracy::plan_mode;
use crate::discrete::forcing::{Effect, Forcing};

use crate::discrete::mesh::Plan;
use crate::discrete::rates::Parting;
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::linear::Linear;
use crate::error::{Error, ErrorKind};
use crate::failure::Step;
use crate::linear::Operator;
use crate::linear::reciprocal::Reciprocal;
use crate::model::Placed;
use crate::numerics::small::set;
use crate::numerics::table::pairwise;
use crate::result::jumps;
use crate::system::System;
use crate::thresholds::derivatives::*;
use crate::thresholds::newton::NOISE;
use adjoint::Adjoint;
use answer::Answer;
use differences::{Beside, Differences};
use gauge::Mounted;
use nalgebra::{Matrix6, Vector6};
use station::{Located, load_tip};
use tangent::{Cause, Tangent};

/// Why there are no derivatives.
pub enum Obstacle {
    /// This parameter parts two breaks, or leaves a corner of a coupling.
    Parting(usize, Parting),
    Failed(Error),
}

fn not_determined(cause: &str) -> Error {
    Error::new(ErrorKind::NoEquilibrium, format!("the derivatives are not determined: {cause}"))
}

pub fn failed(cause: &str) -> Obstacle {
    Obstacle::Failed(not_determined(cause))
}

/// The error for a quantity that a neutral mode changes.
pub fn undetermined(what: &str) -> Error {
    let message = format!("{what} is not determined: the shape has a neutral mode, along which it changes at no cost");
    Error::new(ErrorKind::NoEquilibrium, message)
}

/// What is to be differentiated.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub stations: &'a [Station],
    pub gauges: &'a [Gauge],
}

impl<'a> Wanted<'a> {
    pub fn stations(stations: &'a [Station]) -> Self {
        Self { stations, gauges: &[] }
    }
}

/// What some parameters, or some modes, do.
#[derive(Clone, Default)]
pub struct Slopes {
    /// The motion of each station, for one after another.
    pub motions: Vec<Vector6<f64>>,
    /// For each, the rates of a filament's entries at its first station. Those that are not known are not finite.
    pub entries: Vec<Vec<f64>>,
    /// For each, the rates of the gauges' numbers, if there are any.
    pub numbers: Vec<Vec<f64>>,
}

impl Slopes {
    fn clear(&mut self) {
        self.motions.clear();
        self.entries.clear();
        self.numbers.clear();
    }

    /// Adds what a tangent does to the stations of a filament, and to some gauges.
    fn add(&mut self, tangent: Tangent, stations: &[Station], gauges: &[Mounted]) -> Result<(), Obstacle> {
        for (number, &station) in stations.iter().enumerate() {
            let (motion, entries) = filament::read(tangent, station).map_err(Obstacle::Failed)?;
            self.motions.push(motion);
            self.entries.extend((number == 0).then_some(entries));
        }
        let mut rates = Vec::new();
        gauges.iter().for_each(|own| own.add_rates(tangent, &mut rates));
        self.numbers.extend((!gauges.is_empty()).then_some(rates));
        Ok(())
    }

    /// Adds what the one of this number among `others` does to so many stations.
    pub fn add_from(&mut self, others: &Self, number: usize, stations: usize) {
        self.motions.extend(others.motions.iter().skip(number * stations).take(stations));
        self.entries.extend(others.entries.get(number).cloned());
        self.numbers.extend(others.numbers.get(number).cloned());
    }
}

#[derive(Default)]
pub struct Sensitivity {
    /// By the parameters.
    pub slopes: Slopes,
    /// Along the neutral modes, each scaled to a size of 1. Any multiple of these may be added to a parameter's.
    pub neutral: Slopes,
    /// If a rod's tip is all that is wanted: its motion under unit loads.
    pub compliance: Matrix6<f64>,
    pub adjoint: Adjoint,
    pub differences: Differences,
    forcing: Forcing,
    /// The momenta of those loads, and their answers if they give all else.
    loads: [Unknowns; 6],
    reciprocal: Reciprocal,
    is_reciprocal: bool,
    /// Those of a rod, or else of a filament.
    stations: Vec<Located>,
    of_filament: Vec<Station>,
    gauges: Vec<Mounted>,
    /// How well an answer must be resolved, and the cuts that this takes.
    resolution: f64,
    plan: Plan,
    answer: Answer,
}

/// Balances the strains that the norms hardly see, and that decide what moving their ends does: those on very short
/// elements, and those of very short stretches behind the base. `given` is room for the unknowns as they were.
fn balance_slivers(system: &mut System, given: &mut Unknowns) -> Step {
    let residual = |system: &System| system.space().size(&system.linearisation.correction);
    let allowed = 2.0 * residual(system) + system.tolerance;
    given.clone_from(&system.curve.unknowns);

    // Tension ties the strains of a limp shape together, so that none can be balanced by itself.
    for _ in 0..if system.is_limp() { 0 } else { MAX_BALANCINGS } {
        let (mut is_changed, length) = (false, system.setting.length);
        for (e, element) in system.curve.elements.iter().enumerate() {
            let floor = if element.start < 0.0 { 0.0 } else { length.recip() };
            for (strain, correction) in
                system.curve.unknowns.strain[e].iter_mut().zip(&system.linearisation.correction.strain[e])
            {
                let (size, error) = (strain.0[0].abs() + floor, correction.0[0].abs());
                let is_sliver =
                    if element.start < 0.0 { size * length < SLIVER } else { element.h() < SLIVER * length };
                if is_sliver && error > system.tolerance * size && error * length > f64::EPSILON.powi(2) {
                    *strain = pairwise(strain, correction, |a, b| a - b);
                    is_changed = true;
                }
            }
        }
        if !is_changed {
            break;
        }
        system.evaluate(REDUCTION * system.tolerance)?;
        // So does a stiff load, under which this would diverge.
        if residual(system) > allowed && given.strain.rows() == system.curve.elements.len() {
            system.curve.unknowns.clone_from(given);
            return system.evaluate(REDUCTION * system.tolerance).map(drop);
        }
    }
    Ok(())
}

impl Sensitivity {
    /// Finds the derivatives of the last equilibrium, on a mesh that resolves them: the [slopes](Self::slopes), or with `weights`
    /// the gradient of their sum, if it [has an adjoint](Self::has_adjoint).
    pub fn differentiate(
        &mut self,
        (system, corrector, seek): (&mut System, &mut Corrector, Seek),
        parameters: &[usize],
        wanted: Wanted,
        (weights, beside): (Option<Weights>, Beside),
    ) -> Result<(), Obstacle> {
        if let Some(jump) = jumps::of_force(system) {
            return Err(failed(&format!("{jump}. Smooth the formula, or use `spline` for a table")));
        }
        let unresolved = |_| failed("the mesh that they need could not be reached. Loosen the tolerance");
        loop {
            if wanted.gauges.contains(&Gauge::Margin) {
                self.differences.find_modes(system, corrector, seek).map_err(Obstacle::Failed)?;
            }
            balance_slivers(system, &mut self.answer.change).map_err(unresolved)?;
            self.plan.clear(system.curve.elements.len());
            system.plan_couplings(system.tolerance, true, &mut self.plan);
            match weights {
                _ if self.plan.cuts_any() => {}
                Some(weights) => self.pull_back((system, corrector), parameters, (wanted, weights))?,
                None => {
                    self.prepare(system, corrector, wanted, parameters.len())?;
                    parameters.iter().try_for_each(|&own| self.add_column(system, &mut corrector.linear, own))?;
                }
            }
            if !self.plan.cuts_any() {
                break;
            }
            system.set_aside();
            system.split(&self.plan).and_then(|_| corrector.settle(system, None, seek)).map_err(unresolved)?;
        }
        if weights.is_none() && self.needs_differences(system) {
            self.differences.add_to(
                system,
                (wanted.gauges, beside),
                self.neutral.numbers.iter_mut().chain(&mut self.slopes.numbers),
            )?;
        }
        let motions = self.slopes.motions.iter().chain(&self.neutral.motions).flat_map(Vector6::as_slice);
        let mut numbers = motions.chain(self.slopes.numbers.iter().flatten()).chain(self.compliance.as_slice());
        numbers
            .all(|x| x.is_finite())
            .then_some(())
            .ok_or_else(|| failed("a formula has no finite slope at these parameters"))
    }

    fn needs_differences(&self, system: &System) -> bool {
        self.gauges.iter().any(|own| !own.gauge.is_direct(&system.setting.model))
    }

    /// Finds what is wanted on the present mesh, and forgets the last slopes.
    fn locate(&mut self, system: &System, Wanted { stations, gauges }: Wanted, is_tip: bool) {
        let (of_rod, of_filament) =
            stations.split_at(if system.setting.model.rod.is_some() { stations.len() } else { 0 });
        set(&mut self.stations, of_rod.iter().map(|&station| Located::new(system, station)));
        set(&mut self.gauges, gauges.iter().map(|&gauge| Mounted::new(system, gauge)));
        of_filament.clone_into(&mut self.of_filament);
        [&mut self.slopes, &mut self.neutral].into_iter().for_each(Slopes::clear);
        self.adjoint.gradient.clear();
        self.differences.clear();
        self.resolution = if is_tip { TIP_RESOLUTION * system.tolerance.sqrt() } else { RESOLUTION * system.tolerance };
        self.resolution = self.resolution.max(NOISE * system.round_off());
        (self.is_reciprocal, self.compliance) = (false, Matrix6::zeros());
    }

    /// Finds what so many parameters share: the factors or the six answers, the compliance, and the neutral motions.
    fn prepare(
        &mut self,
        system: &System,
        corrector: &mut Corrector,
        wanted: Wanted,
        count: usize,
    ) -> Result<(), Obstacle> {
        let (hessian, model) = (system.hessian(), &*system.setting.model);
        let is_tip = model.rod.is_some() && wanted.stations == [Station::Moving(model.tip)] && wanted.gauges.is_empty();
        self.locate(system, wanted, is_tip);
        if is_tip {
            load_tip(hessian, &mut self.loads);
        }
        self.is_reciprocal = is_tip
            && corrector.settled.verdict.is_bounded
            && self.reciprocal.solve(system, &corrector.newton.bound, &self.loads, system.tolerance);
        if self.is_reciprocal {
            for (direction, load) in self.loads.iter().enumerate() {
                self.compliance.row_mut(direction).copy_from_slice(&self.reciprocal.work(hessian, load));
            }
            // A sum of the answers, equal in energy, is as rough as any of them.
            let share =
                |k: usize| Some(self.compliance[(k, k)].sqrt().recip()).filter(|x| x.is_normal()).unwrap_or(0.0);
            self.reciprocal.combine(hessian, std::array::from_fn(share), &mut self.answer.change);
            plan_mode(system.hessian(), &self.answer.change, self.resolution, &mut self.plan);
            return Ok(());
        }
        self.answer.prepare(system, corrector, count + 6 * usize::from(is_tip))?;
        for (direction, load) in self.loads.iter().enumerate().filter(|_| is_tip) {
            self.answer.find(system, &mut corrector.linear, load)?;
            self.answer.plan(system, self.resolution, 0.0, &mut self.plan);
            self.compliance.set_column(direction, &self.stations[0].read(&self.answer.motion));
        }
        for mode in corrector.linear.null_space.modes().iter().map(|mode| mode.change()) {
            self.answer.change.clone_from(mode);
            self.answer.motion.find(&system.setting, &system.curve, &mode.base, &mode.strain);
            let share = system.space().size(mode).recip();
            self.neutral.motions.extend(self.stations.iter().map(|station| station.read(&self.answer.motion) * share));
            self.neutral.add(
                Tangent { system, cause: None, answer: &self.answer, share },
                &self.of_filament,
                &self.gauges,
            )?;
            if self.needs_differences(system) {
                self.differences.keep(system, None, share, mode);
            }
        }
        Ok(())
    }

    /// Finds `∂r` for a parameter, and plans the cuts that the rates of the data need.
    fn force(&mut self, system: &System, parameter: usize) -> Result<Effect, Obstacle> {
        let effect = system.force(parameter, self.is_reciprocal && system.setting.model.jet.n == 6, &mut self.forcing);
        let effect = effect.and_then(|effect| system.leaves_corner(&self.forcing).map_or(Ok(effect), Err));
        let effect = effect.map_err(|parting| Obstacle::Parting(parameter, parting))?;
        if system.setting.model.terms.iter().any(Placed::may_be_rough) {
            self.forcing.rates.plan(&system.setting, &system.curve, system.tolerance, &mut self.plan);
        }
        Ok(effect)
    }

    fn add_column(&mut self, system: &System, linear: &mut Linear, parameter: usize) -> Result<(), Obstacle> {
        let (effect, needs_differences) = (self.force(system, parameter)?, self.needs_differences(system));
        let Self { forcing, slopes: Slopes { motions, .. }, stations, answer, plan, .. } = self;
        let (model, hessian, first) = (&*system.setting.model, system.hessian(), motions.len());
        let carried = Some(&forcing.motion).filter(|_| effect == Effect::Moves);
        motions.extend(stations.iter().map(|station| station.motion(system, &forcing.rates, carried)));
        if effect == Effect::LoadsTip {
            motions[first] += self.compliance.tr_mul(&Vector6::from_column_slice(&forcing.motion.carry));
            return Ok(());
        } else if self.is_reciprocal {
            motions[first] -= Vector6::from(self.reciprocal.work(hessian, &forcing.residual));
            let is_rough = |(term, &is_moving): (&Placed, &bool)| is_moving && term.may_be_rough();
            if model.terms.iter().zip(&forcing.rates.is_moving).any(is_rough) {
                hessian.precondition(&forcing.residual, &mut answer.change);
                plan_mode(system.hessian(), &answer.change, self.resolution, plan);
            }
            return Ok(());
        }
        answer.find(system, linear, &forcing.residual)?;
        answer.plan(system, self.resolution, forcing.carried(&system.setting), plan);
        motions[first..].iter_mut().zip(stations).for_each(|(motion, station)| *motion -= station.read(&answer.motion));
        let size = answer.bare + system.space().size(&answer.change);
        let scale = Some(system.setting.parameters[parameter].abs()).filter(|&own| own > 0.0).unwrap_or(1.0);
        if linear.null_space.last_push(system.space(), &forcing.residual) > PUSHED * size + CANCELLED / scale {
            return Err(failed(&format!(
                "the shape has a neutral mode, along which it can move at no cost, and `{}` pushes it that way",
                model.name(parameter)
            )));
        } else if needs_differences {
            self.differences.keep(system, Some(parameter), -1.0, &answer.change);
        }
        let cause = Some(Cause { parameter, forcing, moves: effect == Effect::Moves });
        self.slopes.add(Tangent { system, cause, answer, share: -1.0 }, &self.of_filament, &self.gauges)
    }
}
