//! The equations of one joint, in the axes of what it is on, and how a parameter changes them.
//!
//! On the load path the seat moves from where the held place is in the unloaded assembly to where the problem puts it. Along
//! the rod it does so as the square of the load, which is how a straight rod draws back as it bends.

use super::placement::{Directions, complement};
use super::relative::Relative;
use crate::discrete::curve::Curve;
use crate::discrete::forcing::Forcing;
use crate::discrete::seating::{Frame, carried, given_rotation, given_spin, halves, vector};
use crate::discrete::setting::Setting;
use crate::error::Result;
use crate::kinematics::spatial::{spin, turn_between};
use crate::model::field::Slot;
use crate::statement::{Role, StatedJoint, Support};
use crate::thresholds::supports::{ALIGNED, GUARD};
use arrayvec::ArrayVec;
use nalgebra::{Matrix3, Rotation3, Vector3, Vector6};

#[derive(Default)]
pub struct Seat {
    /// Those at whose ends the held place and the seat are.
    pub pieces: [Option<usize>; 2],
    /// One for each direction that is held, and then for each axis.
    pub equations: ArrayVec<Relative, 6>,
    /// It must stay positive, for the equations also hold half a turn away.
    pub guard: Option<Relative>,
    /// The turn and the twist that it has been given so far.
    pub winding: [f64; 4],
    pub has_gap: bool,
    held: Directions,
    axes: Directions,
    /// A hinge's axis.
    hinge: Option<Vector3<f64>>,
    target: Frame,
    /// The two places in the unloaded assembly.
    unloaded: [Frame; 2],
}

impl Seat {
    pub fn aim(&mut self, setting: &Setting, unloaded: &Curve, stated: &StatedJoint<Slot>) -> Result<()> {
        let (StatedJoint { joint, origins, .. }, numbers, load) = (stated, &setting.uniform, setting.load);
        self.pieces = stated.ports().map(|port| port.map(|own| setting.piece_at(own)));
        self.unloaded = stated.ports().map(|port| Frame::at(setting, unloaded, port));
        let rest = self.unloaded[1].see(&self.unloaded[0]);
        let (mut end, mut turn) = (rest.position, Vector3::zeros());
        if stated.role != Role::Base {
            end = stated.position.map_or(end, |slots| vector(numbers, slots));
            turn = given_rotation(setting, stated)?
                .map_or(vector(numbers, stated.turn), |own| turn_between(rest.rotation, own));
        }
        let (slide, twist) = (joint.slide.map(|slots| vector(numbers, slots)), numbers[stated.twist]);
        let axis = (joint.support == Support::Hinged).then(|| vector(numbers, joint.axis));
        let normal = setting.model.rod.as_ref().is_some_and(|rod| rod.planar).then(Vector3::y);
        let is_across = |own: Vector3<f64>| own.xz().norm() > ALIGNED * own.norm().max(1.0);
        if normal.is_none() {
        } else if (end - rest.position).y.abs() > ALIGNED * setting.length {
            return Err(origins[0].error("must be in the plane of its rod, since the problem is planar"));
        } else if is_across(rest.rotation.column(1).into()) || is_across(turn) || twist != 0.0 {
            return Err(origins[1].error("must turn only about y, since the problem is planar"));
        } else if slide.is_some_and(|own| own.y.abs() > ALIGNED) || axis.is_some_and(is_across) {
            return Err(joint
                .origin
                .error("must slide in the x-z plane and turn about y, since the problem is planar"));
        }
        let turned =
            |load: f64| Rotation3::new(turn * load) * rest.rotation * Rotation3::new(Vector3::z() * twist * load);
        let (gap, tangent) = (end - rest.position, rest.rotation.column(2));
        self.has_gap = gap.norm() > ALIGNED * setting.length;
        self.target =
            Frame { position: end - (gap + tangent * tangent.dot(&gap) * load) * (1.0 - load), rotation: turned(load) };
        self.winding = [turn.x, turn.y, turn.z, twist].map(|own| own * load);
        self.hinge = axis
            .filter(|_| normal.is_none())
            .map(|axis| (self.target.rotation * turned(1.0).tr_mul(&axis)).normalize());
        self.held = if joint.support == Support::Free {
            Directions::new()
        } else {
            complement(slide.into_iter().chain(normal))
        };
        self.axes = match (joint.support, self.hinge) {
            (Support::Clamped, _) => normal.map_or(complement([]), |own| Directions::from_iter([own])),
            (_, Some(axis)) => complement([axis]),
            _ => Directions::new(),
        };
        self.write_equations(setting.length);
        Ok(())
    }

    fn write_equations(&mut self, length: f64) {
        let Frame { position, rotation } = self.target;
        let pins = self.held.iter().map(|own| Relative::linear(own / length, own.dot(&position) / length));
        let weights = |own: &Vector3<f64>| match self.hinge {
            Some(axis) => own * rotation.tr_mul(&axis).transpose(),
            None => own.cross_matrix() * rotation / 2.0,
        };
        self.equations = pins.chain(self.axes.iter().map(|own| Relative::angular(weights(own), 0.0))).collect();
        self.guard = (!self.axes.is_empty()).then(|| match self.hinge {
            Some(axis) => Relative::angular(weights(&axis), GUARD),
            // The cosine of an angle is half the trace, less a half.
            None => Relative::angular(rotation / 2.0, 0.5 + GUARD),
        });
    }

    /// The motion of the target's position, and its spin.
    fn motion(
        &self,
        setting: &Setting,
        Forcing { rates, rests, .. }: &Forcing,
        stated: &StatedJoint<Slot>,
    ) -> [Vector3<f64>; 2] {
        let ([held, on], [a, b]) =
            (self.unloaded, self.pieces.map(|piece| piece.map_or(Vector6::zeros(), |own| rests[own])));
        let [moved, turned] =
            halves(&(a - carried(&b, held.position - on.position))).map(|own| on.rotation.tr_mul(&own));
        let [turn, turn_rate] = [&setting.uniform, &rates.uniform].map(|all| vector(all, stated.turn));
        let turned = match stated.rotation {
            Some(_) => given_spin(setting, rates, stated),
            None => spin(turn, turn_rate) + Rotation3::new(turn) * turned,
        };
        let twisted = self.target.rotation.column(2) * rates.uniform[stated.twist];
        [stated.position.map_or(moved, |slots| vector(&rates.uniform, slots)), turned + twisted]
    }

    /// The rates of the equations, under the full load. They leave out any turning of directions within the space that they span.
    pub fn rates(&self, setting: &Setting, forcing: &Forcing, stated: &StatedJoint<Slot>) -> ArrayVec<Relative, 6> {
        let (Frame { position, rotation }, [moved, turned]) = (self.target, self.motion(setting, forcing, stated));
        let (rates, length) = (&forcing.rates.uniform, setting.length);
        let carrying = |slots: [Slot; 3]| vector(&setting.uniform, slots).cross(&vector(rates, slots));
        let (sliding, swinging) = (stated.joint.slide.map_or(Vector3::zeros(), carrying), carrying(stated.joint.axis));
        let pin = |own: &Vector3<f64>| {
            let turning = (sliding.cross(own) - own * (rates[setting.model.length] / length)) / length;
            Relative::linear(turning, turning.dot(&position) + own.dot(&moved) / length)
        };
        let weights = |own: &Vector3<f64>| -> Matrix3<f64> {
            let Some(axis) = self.hinge else { return own.cross_matrix() * turned.cross_matrix() * rotation / 2.0 };
            let [fixed, slip] = [axis, (swinging - turned).cross(&axis)].map(|x| rotation.tr_mul(&x).transpose());
            own * slip + swinging.cross(own) * fixed
        };
        self.held.iter().map(pin).chain(self.axes.iter().map(|own| Relative::angular(weights(own), 0.0))).collect()
    }
}
