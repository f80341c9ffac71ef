//! The derivatives of an equilibrium by its parameters, from the linearisation.
//!
//! With the unknowns held fixed, a parameter moves the curve by `ζ` and changes the residual by `∂r`. The unknowns answer
//! with `−H⁻¹ ∂r`, outside any neutral modes. Under light loads, when only the tip is wanted, the six answers to loads on
//! the tip give that for every parameter, by reciprocity.

mod filament;
mod quadrature;
mod station;
mod tangent;

pub use station::Station;

use crate::discrete::accuracy::{plan_change, plan_mode};
use crate::discrete::forcing::{Effect, Forcing};
use crate::discrete::hessian::Motion;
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
use nalgebra::{Matrix6, Vector6};
use station::{Located, load_tip};
use tangent::{Cause, Tangent};

/// Why there are no derivatives.
pub enum Obstacle {
    /// This parameter parts two breaks, or leaves a corner of a coupling.
    Parting(usize, Parting),
    Failed(Error),
}

fn failed(message: &str) -> Obstacle {
    Obstacle::Failed(Error::new(ErrorKind::NoEquilibrium, format!("the derivatives are not determined: {message}")))
}

/// The error for a quantity that a neutral mode changes.
pub fn undetermined(what: &str) -> Error {
    let message = format!("{what} is not determined: the shape has a neutral mode, along which it changes at no cost");
    Error::new(ErrorKind::NoEquilibrium, message)
}

/// What some parameters, or some modes, do.
#[derive(Clone, Default)]
pub struct Slopes {
    /// The motion of each station, for one after another.
    pub motions: Vec<Vector6<f64>>,
    /// For each, the rates of a filament's entries. Those that are not known are not finite.
    pub entries: Vec<Vec<f64>>,
}

impl Slopes {
    fn clear(&mut self) {
        self.motions.clear();
        self.entries.clear();
    }

    fn add_filament(&mut self, tangent: Tangent, station: Station) -> Result<(), Obstacle> {
        let (motion, entries) = filament::read(tangent, station).map_err(Obstacle::Failed)?;
        self.motions.push(motion);
        self.entries.push(entries);
        Ok(())
    }

    /// Adds what the one of this number among `others` does to so many stations.
    pub fn add_from(&mut self, others: &Self, number: usize, stations: usize) {
        self.motions.extend(others.motions.iter().skip(number * stations).take(stations));
        self.entries.extend(others.entries.get(number).cloned());
    }
}

#[derive(Default)]
pub struct Sensitivity {
    /// By the parameters.
    pub slopes: Slopes,
    /// Along the neutral modes, each scaled to a size of 1. Any multiple of these may be added to a parameter's.
    pub neutral: Slopes,
    /// If a rod's tip is the only station: its motion under unit loads.
    pub compliance: Matrix6<f64>,
    pub forcing: Forcing,
    /// The momenta of those loads, and their answers if they give all else.
    loads: [Unknowns; 6],
    reciprocal: Reciprocal,
    is_reciprocal: bool,
    /// Those of a rod, or the one of a filament.
    stations: Vec<Located>,
    filament_station: Option<Station>,
    /// How well an answer must be resolved, and the cuts that this takes.
    resolution: f64,
    plan: Plan,
    answer: Answer,
}

/// The answer of the unknowns to a change in the residual.
#[derive(Default)]
struct Answer {
    change: Unknowns,
    motion: Motion,
    /// The size that it would have without any loads or couplings.
    bare: f64,
}

impl Answer {
    fn find(&mut self, system: &System, linear: &mut Linear, right: &Unknowns, resolution: f64, plan: &mut Plan) {
        let (space, Self { change, motion, bare }) = (system.space(), self);
        system.hessian().precondition(right, change);
        *bare = space.size(change);
        linear.solve(system, right, REDUCTION * system.tolerance, change);
        motion.find(&system.setting, &system.curve, &change.base, &change.strain);
        // What a support takes up leaves only round-off, which no mesh resolves.
        plan_change(system.hessian(), change, resolution * (space.size(change) + TAKEN_UP * *bare), plan);
    }
}

/// Balances the strains that the norms hardly see, and that decide what moving their ends does: those on very short
/// elements, and those of very short stretches behind the base.
fn balance_slivers(system: &mut System) -> Step {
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
    }
    Ok(())
}

impl Sensitivity {
    /// Finds the derivatives of the last equilibrium, on a mesh that resolves them.
    pub fn differentiate(
        &mut self,
        system: &mut System,
        corrector: &mut Corrector,
        seek: Seek,
        parameters: &[usize],
        stations: &[Station],
    ) -> Result<(), Obstacle> {
        if let Some(jump) = jumps::of_force(system) {
            return Err(failed(&format!("{jump}. Smooth the formula, or use `spline` for a table")));
        }
        let unresolved = |_| failed("the mesh that they need could not be reached. Loosen the tolerance");
        loop {
            balance_slivers(system).map_err(unresolved)?;
            self.plan.clear(system.curve.elements.len());
            system.plan_couplings(system.tolerance, true, &mut self.plan);
            if !self.plan.cuts_any() {
                self.prepare(system, corrector, stations)?;
                parameters
                    .iter()
                    .try_for_each(|&parameter| self.add_column(system, &mut corrector.linear, parameter))?;
            }
            if !self.plan.cuts_any() {
                break;
            }
            system.set_out();
            system.split(&self.plan).and_then(|_| corrector.settle(system, None, seek)).map_err(unresolved)?;
        }
        let mut numbers = self
            .slopes
            .motions
            .iter()
            .chain(&self.neutral.motions)
            .flat_map(Vector6::as_slice)
            .chain(self.compliance.as_slice());
        numbers
            .all(|x| x.is_finite())
            .then_some(())
            .ok_or_else(|| failed("a formula has no finite slope at these parameters"))
    }

    /// Finds what all the parameters share: the factors or the six answers, the compliance, and the neutral motions.
    fn prepare(&mut self, system: &System, corrector: &mut Corrector, stations: &[Station]) -> Result<(), Obstacle> {
        let (Corrector { linear, newton, settled, .. }, hessian) = (corrector, system.hessian());
        let is_rod = system.setting.model.rod.is_some();
        let is_tip = is_rod && stations == [Station::Moving(system.setting.model.tip)];
        set(
            &mut self.stations,
            stations.iter().filter(|_| is_rod).map(|&station| Located::new(system, station, is_tip)),
        );
        self.filament_station = stations.first().copied().filter(|_| !is_rod);
        self.slopes.clear();
        self.neutral.clear();
        self.resolution = if is_tip { TIP_RESOLUTION * system.tolerance.sqrt() } else { RESOLUTION * system.tolerance };
        self.resolution = self.resolution.max(NOISE * system.round_off());
        if is_tip {
            load_tip(hessian, &mut self.loads);
        }
        self.is_reciprocal = is_tip
            && settled.verdict.is_bounded
            && self.reciprocal.solve(system, &newton.bound, &self.loads, system.tolerance);
        if self.is_reciprocal {
            for (direction, load) in self.loads.iter().enumerate() {
                self.compliance.row_mut(direction).copy_from_slice(&self.reciprocal.work(hessian, load));
            }
            // A blend of the answers, equal in energy, is as rough as any of them.
            let share =
                |k: usize| Some(self.compliance[(k, k)].sqrt().recip()).filter(|x| x.is_normal()).unwrap_or(0.0);
            self.reciprocal.blend(hessian, std::array::from_fn(share), &mut self.answer.change);
            plan_mode(system.hessian(), &self.answer.change, self.resolution, &mut self.plan);
            return Ok(());
        }
        linear.null_space.retain(|mode| mode.eigenvalue.abs() <= settled.verdict.doubt);
        linear.factorise(system).map_err(|_| failed("the shape is at a critical point"))?;
        for (direction, load) in self.loads.iter().enumerate().filter(|_| is_tip) {
            self.answer.find(system, linear, load, self.resolution, &mut self.plan);
            self.compliance.set_column(direction, &self.stations[0].read(&self.answer.motion));
        }
        for mode in linear.null_space.modes().iter().map(|mode| mode.change()) {
            self.answer.motion.find(&system.setting, &system.curve, &mode.base, &mode.strain);
            let size = system.space().size(mode);
            self.neutral.motions.extend(self.stations.iter().map(|station| station.read(&self.answer.motion) / size));
            if let Some(station) = self.filament_station {
                self.answer.change.clone_from(mode);
                let tangent = Tangent { system, cause: None, answer: &self.answer, share: size.recip() };
                self.neutral.add_filament(tangent, station)?;
            }
        }
        Ok(())
    }

    fn add_column(&mut self, system: &System, linear: &mut Linear, parameter: usize) -> Result<(), Obstacle> {
        let Self { forcing, slopes: Slopes { motions, .. }, stations, answer, plan, .. } = self;
        let (model, hessian, first) = (&*system.setting.model, system.hessian(), motions.len());
        let effect = system.force(parameter, self.is_reciprocal && hessian.n() == 6, forcing);
        let effect = effect.and_then(|effect| system.leaves_corner(forcing).map_or(Ok(effect), Err));
        let effect = effect.map_err(|parting| Obstacle::Parting(parameter, parting))?;
        let has_rough_terms = model.terms.iter().any(Placed::may_be_rough);
        if has_rough_terms {
            forcing.rates.plan(&system.setting, &system.curve, system.tolerance, plan);
        }
        let carried = Some(&forcing.motion).filter(|_| effect == Effect::Moves);
        motions.extend(stations.iter().map(|station| station.motion(system, &forcing.rates, carried)));
        if effect == Effect::LoadsTip {
            motions[first] += self.compliance.tr_mul(&Vector6::from_column_slice(&forcing.motion.carry));
        } else if self.is_reciprocal {
            motions[first] -= Vector6::from(self.reciprocal.work(hessian, &forcing.residual));
            let is_rough = |(term, &is_moving): (&Placed, &bool)| is_moving && term.may_be_rough();
            if has_rough_terms && model.terms.iter().zip(&forcing.rates.is_moving).any(is_rough) {
                hessian.precondition(&forcing.residual, &mut answer.change);
                plan_mode(system.hessian(), &answer.change, self.resolution, plan);
            }
        } else {
            answer.find(system, linear, &forcing.residual, self.resolution, plan);
            motions[first..]
                .iter_mut()
                .zip(stations)
                .for_each(|(motion, station)| *motion -= station.read(&answer.motion));
            let size = answer.bare + system.space().size(&answer.change);
            let scale = Some(system.setting.parameters[parameter].abs()).filter(|&own| own > 0.0).unwrap_or(1.0);
            if linear.null_space.last_push(system.space(), &forcing.residual) > PUSHED * size + CANCELLED / scale {
                return Err(failed(&format!(
                    "the shape has a neutral mode, along which it can move at no cost, and `{}` pushes it that way",
                    model.names[parameter]
                )));
            }
        }
        let Some(station) = self.filament_station else { return Ok(()) };
        let cause = Some(Cause { parameter, forcing, moves: effect == Effect::Moves });
        self.slopes.add_filament(Tangent { system, cause, answer, share: -1.0 }, station)
    }
}
