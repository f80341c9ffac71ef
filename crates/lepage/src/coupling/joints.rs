//! The joints of an assembly. Every base is free, and the multipliers `μ` of equations `c = 0` hold each place to its seat.
//!
//! The energy is that of [supports](super::supports), in the pose of the place relative to what it is on.

use super::relative::Relative;
use super::seat::Seat;
use super::{Context, Coupling, Evaluation, Hold, Status};
use crate::discrete::border::{Border, Gradient, Junction, Stiffness, add_forces};
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::seating::Frame;
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::error::Result;
use crate::failure::Step;
use crate::model::field::Slot;
use crate::statement::{StatedJoint, Support};
use crate::thresholds::supports::SPRING;
use arrayvec::ArrayVec;
use nalgebra::Vector6;

/// The places that each joint has in the border.
pub const PLACES: usize = 6;

/// A joint, as it was last evaluated.
#[derive(Default)]
pub struct Joint {
    pub seat: Seat,
    frames: [Frame; 2],
    values: ArrayVec<f64, PLACES>,
    /// By how much its guard is missed.
    astray: f64,
    /// The sum of its equations, each times its multiplier.
    weighted: Relative,
}

#[derive(Default)]
pub struct Joints {
    pub all: Vec<Joint>,
    penalty: f64,
}

pub fn stated(setting: &Setting) -> &[StatedJoint<Slot>] {
    setting.model.assembly.as_ref().map_or(&[], |own| &own.joints)
}

/// The directions of the frame `E` in which a base may move.
pub fn freedoms(setting: &Setting) -> impl Iterator<Item = usize> + Clone + use<> {
    (0..6).step_by(1 + usize::from(setting.model.rod.as_ref().is_some_and(|rod| rod.planar)))
}

/// The poses at the ends of two pieces.
pub fn frames(curve: &Curve, pieces: [Option<usize>; 2]) -> [Frame; 2] {
    pieces.map(|piece| piece.map_or_else(Frame::default, |own| Frame::of(&curve.knots[curve.knot_of(own)])))
}

impl Joint {
    /// What the held place puts on its seat, and then the opposite about the place that the seat is on.
    pub fn load(&self) -> Gradient {
        self.weighted.gradient(&self.frames)
    }

    /// How far it is from being met, in radians or lengths.
    pub fn missed(&self) -> f64 {
        self.values.iter().map(|own| own * own).sum::<f64>().sqrt()
    }

    /// Returns its energy.
    fn evaluate(&mut self, curve: &Curve, multipliers: &[f64], penalty: f64) -> f64 {
        self.frames = frames(curve, self.seat.pieces);
        let (seen, mut energy) = (self.frames[1].see(&self.frames[0]), 0.0);
        self.values = self.seat.equations.iter().map(|own| own.value(&seen)).collect();
        self.weighted = Relative::default();
        for ((equation, c), multiplier) in self.seat.equations.iter().zip(&self.values).zip(multipliers) {
            self.weighted.add(multiplier + penalty * c, equation);
            energy += (multiplier + 0.5 * penalty * c) * c;
        }
        self.astray = self.seat.guard.map_or(0.0, |guard| (-guard.value(&seen)).max(0.0));
        self.seat.guard.iter().for_each(|guard| self.weighted.add(-2.0 * penalty * self.astray, guard));
        energy + penalty * self.astray * self.astray
    }

    fn junction(&self, first: usize, penalty: f64, scale: f64) -> Junction {
        let gradients = self.seat.equations.iter().map(|own| own.gradient(&self.frames));
        let (pieces, stiffness) = (self.seat.pieces, self.weighted.stiffness(&self.frames));
        if penalty == 0.0 {
            return Junction { pieces, stiffness, lines: (first..).zip(gradients).collect(), scale, shared: None };
        }
        let guard = self.seat.guard.filter(|_| self.astray > 0.0).map(|own| own.gradient(&self.frames) * 2f64.sqrt());
        let springs: Stiffness = gradients.chain(guard).map(|own| own * own.transpose()).sum();
        Junction { pieces, stiffness: stiffness + springs * penalty, lines: ArrayVec::new(), scale, shared: None }
    }
}

impl Joints {
    /// Places the seats, for the present parameters and load.
    pub fn aim(&mut self, setting: &Setting, unloaded: &Curve) -> Result<()> {
        self.all.resize_with(stated(setting).len(), Joint::default);
        self.all.iter_mut().zip(stated(setting)).try_for_each(|(own, stated)| own.seat.aim(setting, unloaded, stated))
    }

    /// Whether any seat is elsewhere than its place is in the unloaded assembly.
    pub fn have_gap(&self) -> bool {
        self.all.iter().any(|own| own.seat.has_gap)
    }

    /// The gradient of a weighted sum of what the joints that hold anything put on their seats. Adds that in the multipliers, and
    /// gives that in the motions of the places of each.
    pub fn pull_back(
        &self,
        setting: &Setting,
        weights: impl Iterator<Item = Vector6<f64>>,
        border: &mut [f64],
    ) -> Vec<([Option<usize>; 2], Gradient)> {
        let pull_back = |((first, joint), weights): ((usize, &Joint), Vector6<f64>)| {
            let Junction { pieces, stiffness, lines, .. } = joint.junction(first, 0.0, 1.0);
            lines.iter().for_each(|(place, own)| border[*place] += own.fixed_rows::<6>(0).dot(&weights));
            (pieces, stiffness.fixed_rows::<6>(0).tr_mul(&weights))
        };
        let holds = |(first, _): &(usize, _)| stated(setting)[first / PLACES].joint.support != Support::Free;
        let holding = (0..).step_by(PLACES).zip(&self.all).filter(holds);
        holding.zip(weights).map(pull_back).collect()
    }

    /// Those that hold anything, each with its first place in the border.
    fn holding(&self) -> impl Iterator<Item = (usize, &Joint)> {
        (0..).step_by(PLACES).zip(&self.all).filter(|(_, own)| !own.seat.equations.is_empty())
    }
}

impl Coupling for Joints {
    fn apply(&mut self, Evaluation { curve, held, .. }: &mut Evaluation) -> f64 {
        let apply = |(joint, multipliers): (&mut Joint, &[f64])| {
            let energy = joint.evaluate(curve, multipliers, self.penalty);
            add_forces(held, joint.seat.pieces, &joint.load());
            energy
        };
        self.all.iter_mut().zip(curve.unknowns.border.chunks(PLACES)).map(apply).sum()
    }

    fn equate(&mut self, on: &mut Evaluation, linearisation: &mut Linearisation, status: &mut Status) -> Step {
        for i in (0..on.setting.model.parts.len()).flat_map(|part| freedoms(on.setting).map(move |own| 6 * part + own))
        {
            linearisation.residual.base[i] = linearisation.base_gradient[i];
            linearisation.correction.base[i] =
                linearisation.base_gradient[i] / linearisation.base_metric(on.setting, i);
        }
        let missed = self.all.iter().map(Joint::missed).fold(0.0, f64::max);
        let astray = self.all.iter().map(|own| own.astray).fold(0.0, f64::max);
        status.infeasibility += missed + astray;
        status.is_astray |= astray > 0.0;
        if self.penalty == 0.0 {
            for (first, joint) in self.holding() {
                linearisation.residual.border[first..][..joint.values.len()].copy_from_slice(&joint.values);
            }
            status.violation += missed;
        }
        Ok(())
    }

    fn add_to_border(&self, Context { hessian, .. }: Context, border: &mut Border) {
        let (setting, linearisation) = (hessian.setting, hessian.linearisation);
        // In units of the ports' springs, a rod's stiffness and its compliance are both near 1, and so are safe pivots.
        border.metric = hessian.base_share() / SPRING;
        for direction in freedoms(setting) {
            let size = (SPRING * linearisation.base_metric(setting, direction)).sqrt().recip();
            border.add_freedom(&(0..6).map(|i| f64::from(i == direction) * size).collect());
        }
        let scale = (SPRING * linearisation.support_unit()).sqrt();
        border.junctions.extend(self.holding().map(|(first, own)| own.junction(first, self.penalty, scale)));
    }

    fn add_rates(&self, Context { hessian, .. }: Context, forcing: &mut Forcing) {
        let (setting, multipliers) = (hessian.setting, &hessian.curve.unknowns.border);
        for (first, joint) in self.holding() {
            let (seen, mut weighted) = (joint.frames[1].see(&joint.frames[0]), Relative::default());
            for (rate, k) in joint.seat.rates(setting, forcing, &stated(setting)[first / PLACES]).iter().zip(first..) {
                forcing.residual.border[k] += rate.value(&seen);
                weighted.add(multipliers[k], rate);
            }
            add_forces(&mut forcing.held, joint.seat.pieces, &weighted.gradient(&joint.frames));
        }
    }

    fn has_equations(&self) -> bool {
        self.penalty == 0.0
    }

    fn hold(&mut self, Context { hessian, .. }: Context, hold: Hold) {
        self.penalty = hold.penalty(hessian.linearisation);
    }

    fn update_multipliers(&self, unknowns: &mut Unknowns) {
        for (first, joint) in self.holding() {
            unknowns.border[first..].iter_mut().zip(&joint.values).for_each(|(own, c)| *own += self.penalty * c);
        }
    }
}
