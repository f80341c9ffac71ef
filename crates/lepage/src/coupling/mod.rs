//! All that is not local in `s`: supports, ties, joints, pulled lengths, friction, the straight spans of tendons, and contact.
//!
//! A coupling owns its multipliers, their equations, and their columns in the border. The index counts one multiplier for
//! each line that it adds there, so an inequality adds a line only while it is active.

pub mod channels;
pub mod contact;
mod dependence;
mod equation;
mod friction;
pub mod joints;
mod overlap;
mod placement;
mod placement_rates;
mod pulls;
mod relative;
mod seat;
pub mod spans;
pub mod supports;
pub mod ties;
mod torque;

use crate::discrete::border::Border;
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Hessian;
use crate::discrete::linearisation::Linearisation;
use crate::discrete::mesh::{Corner, Plan};
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::model::Compiled;
use crate::numerics::table::Table;
use crate::thresholds::supports::PENALTY;
use channels::Channels;
use contact::Contact;
use friction::Friction;
use joints::Joints;
use pulls::Pulls;
use spans::Spans;
use supports::Supports;
use ties::Ties;

/// A curve that is being evaluated.
pub struct Evaluation<'a> {
    pub setting: &'a Setting,
    pub curve: &'a mut Curve,
    pub channels: &'a mut Channels,
    /// The gradient of all that holds the end of each piece, in the frame `E`.
    pub held: &'a mut Table<f64>,
}

/// The entries of such gradients that belong to the tip of a curve of one part, and then those of its base.
fn at_ends(held: &mut Table<f64>) -> impl Iterator<Item = &mut f64> {
    let width = held.width();
    let mut rows = held.cells_mut().chunks_exact_mut(width);
    [rows.next_back(), rows.next()].into_iter().flatten().flatten()
}

/// A curve that has been evaluated.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub hessian: Hessian<'a>,
    pub channels: &'a Channels,
}

/// What an evaluation has found out about the couplings.
#[derive(Clone, Copy, Default)]
pub struct Status {
    /// What their unmet equations add to the size of the residual.
    pub violation: f64,
    /// How far the shape is from equations that only a multiplier or a penalty can hold, in radians.
    pub infeasibility: f64,
    /// The part of that which no penalty stands in for.
    pub overlap: f64,
    /// Whether the shape is so far from them that they no longer say how far.
    pub is_astray: bool,
    /// Whether an inequality has changed between active and not: a corner of the energy.
    pub has_switched: bool,
    /// A number that tells which of them are active.
    pub active: u64,
    /// Whether equations so nearly repeat each other that round-off decides their multipliers.
    pub is_degenerate: bool,
    /// Whether the operator has a remainder.
    pub has_remainder: bool,
}

/// Some inequalities that are active.
#[derive(Clone, Copy, Default)]
pub struct Closed {
    pub count: usize,
    /// A number that tells which.
    pub names: u64,
    pub least_force: f64,
}

impl Closed {
    pub fn add(&mut self, name: usize, force: f64) {
        self.least_force = if self.count == 0 { force } else { force.min(self.least_force) };
        self.count += 1;
        self.rename(name as u64);
    }

    pub fn rename(&mut self, name: u64) {
        self.names = self.names.wrapping_mul(31).wrapping_add(name);
    }
}

/// How a descent asks for multipliers to be held, since it needs an energy of the shape alone.
#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    /// As unknowns.
    Exactly,
    /// Those of inequalities follow the shape, by springs that agree with the present state.
    Inequalities,
    /// Also, those of equations stay as they are, and a spring of this relative strength is added to each.
    Penalty(f64),
}

impl Hold {
    /// The stiffness of the spring that stands in for an equation without dimension, or zero.
    fn penalty(self, linearisation: &Linearisation) -> f64 {
        if let Self::Penalty(strength) = self { strength * PENALTY * linearisation.support_unit() } else { 0.0 }
    }
}

pub trait Coupling {
    /// Acts on a curve before its terms are summed. Returns its energy.
    fn apply(&mut self, on: &mut Evaluation) -> f64;

    /// After the terms are summed: writes its equations into the residual, and decides which are active.
    fn equate(&mut self, on: &mut Evaluation, linearisation: &mut Linearisation, status: &mut Status) -> Step;

    /// Adds its lines to the border.
    fn add_to_border(&self, _: Context, _: &mut Border) {}

    /// Adds the part of its product with `x` that fits no border.
    fn add_remainder(&self, _: Context, _x: &Unknowns, _out: &mut Unknowns) {}

    /// If conjugate gradients can hold its lines: see [`Operator::project`](crate::linear::Operator::project).
    fn project(&self, _: Context, _r: &Unknowns, _z: &mut Unknowns, _work: &mut Unknowns) -> Option<[f64; 2]> {
        None
    }

    /// Adds what a parameter does to it, with the unknowns held fixed and the rates filled.
    fn add_rates(&self, on: Context, forcing: &mut Forcing);

    /// Adds what it does once `∂r` is otherwise whole, and the motion of the curve is known if that `moves`.
    fn add_moving_rates(&self, _: Context, _: &mut Forcing, _moves: bool) {}

    /// Whether it holds the shape by equations, as opposed to inequalities or penalties.
    fn has_equations(&self) -> bool {
        false
    }

    /// Changes how its multipliers are held, at a state that has been evaluated.
    fn hold(&mut self, _: Context, _: Hold) {}

    /// Moves its multipliers by what their penalty carries.
    fn update_multipliers(&self, _: &mut Unknowns) {}

    /// Makes the state that was last evaluated part of its history. Returns whether it has any.
    fn commit(&mut self) -> bool {
        false
    }

    /// Cuts the elements that resolve it no better than `target`: for its own value, or for its derivatives too.
    fn plan(&self, _target: f64, _for_derivatives: bool, _: &mut Plan) {}

    /// Adds the places where it needs a knot.
    fn add_corners(&self, _: Context, _tolerance: f64, _: &mut Vec<Corner>) {}
}

/// Those that a model has.
pub struct Couplings {
    pub supports: Option<Supports>,
    pub ties: Option<Ties>,
    pub joints: Option<Joints>,
    pub friction: Option<Friction>,
    pub pulls: Option<Pulls>,
    pub spans: Option<Spans>,
    pub contact: Option<Box<Contact>>,
}

impl Couplings {
    pub fn of(model: &Compiled) -> Self {
        Self {
            supports: (model.assembly.is_none() && (model.has_supports() || !model.holonomic.is_empty()))
                .then(Supports::default),
            ties: (!model.ties.is_empty()).then(Ties::default),
            joints: model.assembly.is_some().then(Joints::default),
            spans: model.tendons().iter().any(|tendon| tendon.span.is_some()).then(Spans::default),
            friction: model.tendons().iter().any(|tendon| tendon.has_friction).then(Friction::default),
            pulls: (!model.tensions.is_empty()).then(Pulls::default),
            contact: model.contact.is_some().then(Box::default),
        }
    }

    /// The turn and the twist that each support and each joint has been given so far.
    #[inline]
    pub fn windings(&self) -> impl Iterator<Item = [f64; 4]> {
        let of_joints = self.joints.as_ref().map_or(&[][..], |own| &own.all).iter().map(|own| own.seat.winding);
        self.supports.as_ref().map(|own| own.placement.winding).into_iter().chain(of_joints)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// In the order in which they act.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &dyn Coupling> {
        let Self { supports, ties, joints, friction, pulls, spans, contact } = self;
        let all: [Option<&dyn Coupling>; _] = [
            supports.as_ref().map(|own| own as _),
            ties.as_ref().map(|own| own as _),
            joints.as_ref().map(|own| own as _),
            friction.as_ref().map(|own| own as _),
            pulls.as_ref().map(|own| own as _),
            spans.as_ref().map(|own| own as _),
            contact.as_deref().map(|own| own as _),
        ];
        all.into_iter().flatten()
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut dyn Coupling> {
        let Self { supports, ties, joints, friction, pulls, spans, contact } = self;
        let all: [Option<&mut dyn Coupling>; _] = [
            supports.as_mut().map(|own| own as _),
            ties.as_mut().map(|own| own as _),
            joints.as_mut().map(|own| own as _),
            friction.as_mut().map(|own| own as _),
            pulls.as_mut().map(|own| own as _),
            spans.as_mut().map(|own| own as _),
            contact.as_deref_mut().map(|own| own as _),
        ];
        all.into_iter().flatten()
    }
}
