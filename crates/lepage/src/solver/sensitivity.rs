//! The derivatives of a rod's pose by its parameters, from the linearisation at an equilibrium.
//!
//! With the strains at the nodes held fixed, a parameter moves the rod by `ζ` and changes the residual by `∂r`. The
//! strains answer with `−H⁻¹ ∂r`. Under light loads, when only the tip is wanted, the six answers to loads on the tip
//! give that for every parameter, by reciprocity.

use super::accuracy::Accuracy;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::forcing::{Effect, Forcing};
use super::hessian::Motion;
use super::rates::Parting;
use super::reciprocal::Reciprocal;
use super::spot::{Spot, load_tip};
use crate::error::{Error, ErrorKind};
use crate::model::Placed;
use crate::numerics::table::{Table, pairwise};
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
    pub forcing: Forcing,
    /// The motion of each station, for one parameter after another.
    pub motions: Vec<Vector6<f64>>,
    pub compliance: Matrix6<f64>,
    /// The momenta of unit loads on the tip, and their answers.
    loads: [Table; 6],
    reciprocal: Reciprocal,
    spots: Vec<Spot>,
    change: Table,
    motion: Motion,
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

    /// Plans to split the elements near which a tendon's curvature turns sharply. Friction's derivative follows its
    /// direction, and is the rougher for it. Returns whether there are any.
    fn plan_friction(&mut self) -> bool {
        let excess = self.balance.tendons.unseen.iter().map(|[_, unseen]| unseen / self.tolerance.max(1e-11));
        self.parts.clear();
        self.parts.extend(excess.map(|excess| (excess.powf(0.125).ceil() as usize).clamp(1, 4)));
        self.parts.iter().any(|&parts| parts > 1)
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
        work.forcing.prepare(hessian);
        self.parts.clear();
        self.parts.resize(hessian.count(), 1);
        // At the tip, the errors of the mesh multiply.
        let resolution = if is_tip { 0.3 * self.tolerance.sqrt() } else { 10.0 * self.tolerance };
        if is_tip {
            load_tip(hessian, &mut work.loads);
        }
        let is_reciprocal = is_tip
            && self.findings.bound.is_some()
            && work.reciprocal.solve(hessian, &self.bound, &work.loads, self.tolerance);
        if is_reciprocal {
            for (direction, load) in work.loads.iter().enumerate() {
                work.compliance.row_mut(direction).copy_from_slice(&work.reciprocal.work(hessian, load));
            }
            // A blend of the answers, equal in energy, is as rough as any of them.
            let share =
                |k: usize| Some(work.compliance[(k, k)].sqrt().recip()).filter(|x| x.is_normal()).unwrap_or(0.0);
            work.reciprocal.blend(hessian, std::array::from_fn(share), &mut work.change);
            Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
        } else {
            self.direct
                .factorise(hessian, Symmetry::General)
                .ok_or_else(|| failed("the shape is at a critical point"))?;
            for (direction, load) in work.loads.iter().enumerate().filter(|_| is_tip) {
                self.direct.sliding.enough = Some(0.01 * self.tolerance);
                self.direct.solve(hessian, load, &mut work.change);
                hessian.move_by(&work.change, &mut work.motion);
                work.compliance.set_column(direction, &work.spots[0].read(&work.motion));
                Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
            }
        }

        work.motions.clear();
        let has_rough_terms = model.terms.iter().any(Placed::may_be_rough);
        let forcing = &mut work.forcing;
        for &parameter in parameters {
            let rates = &mut forcing.rates;
            rates.begin(&self.setting, parameter).map_err(|parting| Obstacle::Parting(parameter, parting))?;
            let supports = self.support_rates(rates).map_err(Obstacle::Failed)?;
            if let Some(rate) = self.balance.tendons.tightening(&self.setting, &rates.uniform) {
                return Err(Obstacle::Parting(parameter, Parting(rate)));
            }
            if has_rough_terms {
                rates.plan(&self.setting, &self.curve, self.tolerance, &mut self.parts);
            }
            let effect = forcing.find(hessian, &supports, is_reciprocal && hessian.n() == 6);
            let (rates, first) = (&forcing.rates, work.motions.len());
            let origin = model.rod.as_ref().map_or([0.0; 3], |rod| rod.origin.map(|slot| rates.uniform[slot]));
            for (spot, station) in work.spots.iter().zip(stations) {
                let own = if let Station::Moving(slot) = *station { rates.uniform[slot] } else { 0.0 };
                let (of_mesh, _) = rates.of_place(&self.setting, self.curve.elements[spot.element].piece, spot.s);
                let origin = Vector6::new(origin[0], origin[1], origin[2], 0.0, 0.0, 0.0);
                let carried = if effect == Effect::Moves { spot.read(&forcing.motion) } else { Vector6::zeros() };
                work.motions.push(carried + spot.advance * (own - of_mesh) + origin);
            }
            if effect == Effect::LoadsTip {
                work.motions[first] += work.compliance.tr_mul(&Vector6::from_column_slice(&forcing.motion.carry));
            } else if is_reciprocal {
                work.motions[first] -= Vector6::from(work.reciprocal.work(hessian, &forcing.residual));
                let is_rough = |(term, &is_moving): (&Placed, &bool)| is_moving && term.may_be_rough();
                if has_rough_terms && model.terms.iter().zip(&rates.is_moving).any(is_rough) {
                    hessian.precondition(&forcing.residual, &mut work.change);
                    Accuracy::plan_mode(&self.setting, &self.curve, &work.change, resolution, &mut self.parts);
                }
            } else {
                self.direct.sliding.enough = Some(0.01 * self.tolerance);
                self.direct.solve(hessian, &forcing.residual, &mut work.change);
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
            if !self.plan_friction() && !self.try_sensitivity(work, parameters, stations)? {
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
