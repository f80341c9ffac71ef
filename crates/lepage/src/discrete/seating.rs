//! Puts the base of each part of an unloaded assembly on its seat, and finds how a parameter then moves the parts.

use super::curve::Curve;
use super::rates::Rates;
use super::setting::Setting;
use crate::error::Result;
use crate::kinematics::spatial::{POSITION, orientation, position};
use crate::model::field::Slot;
use crate::statement::{Port, StatedJoint};
use arrayvec::ArrayVec;
use nalgebra::{Matrix3, Vector3, Vector6};

/// A pose in lab axes, or in those of another.
#[derive(Clone, Copy)]
pub struct Frame {
    pub position: Vector3<f64>,
    pub rotation: Matrix3<f64>,
}

impl Default for Frame {
    fn default() -> Self {
        Self { position: Vector3::zeros(), rotation: Matrix3::identity() }
    }
}

impl Frame {
    pub fn of(configuration: &[f64]) -> Self {
        Self { position: position(configuration), rotation: orientation(configuration) }
    }

    /// That of a port, or of the ground.
    pub fn at(setting: &Setting, curve: &Curve, port: Option<Port<Slot>>) -> Self {
        port.map_or_else(Self::default, |port| Self::of(&curve.knots[curve.knot_of(setting.piece_at(port))]))
    }

    pub fn point(&self, offset: Vector3<f64>) -> Vector3<f64> {
        self.position + self.rotation * offset
    }

    /// The pose that has these numbers in its axes.
    pub fn carry(&self, own: &Self) -> Self {
        Self { position: self.point(own.position), rotation: self.rotation * own.rotation }
    }

    /// Another pose, in its axes.
    pub fn see(&self, other: &Self) -> Self {
        Self {
            position: self.rotation.tr_mul(&(other.position - self.position)),
            rotation: self.rotation.tr_mul(&other.rotation),
        }
    }
}

pub fn vector(numbers: &[f64], slots: [Slot; 3]) -> Vector3<f64> {
    slots.map(|slot| numbers[slot]).into()
}

/// A motion in the frame `E`, as that of the position and the turn.
pub fn halves(motion: &Vector6<f64>) -> [Vector3<f64>; 2] {
    [0, 3].map(|first| motion.fixed_rows::<3>(first).into_owned())
}

pub fn whole([first, second]: [Vector3<f64>; 2]) -> Vector6<f64> {
    Vector6::new(first.x, first.y, first.z, second.x, second.y, second.z)
}

/// The motion of a point that lies this far from one that has a `motion`, and moves rigidly with it.
pub fn carried(motion: &Vector6<f64>, arm: Vector3<f64>) -> Vector6<f64> {
    let [moved, turned] = halves(motion);
    whole([moved + turned.cross(&arm), turned])
}

/// The orientation that a joint gives its seat, if it gives one.
pub fn given_rotation(setting: &Setting, joint: &StatedJoint<Slot>) -> Result<Option<Matrix3<f64>>> {
    let Some(slots) = &joint.rotation else { return Ok(None) };
    let (given, mut placed) =
        (ArrayVec::<f64, 9>::from_iter(slots.iter().map(|&slot| setting.uniform[slot])), [0.0; 32]);
    setting.model.factors[0].kinematics.place(&given, &mut placed).map_err(|cause| joint.origins[1].error(cause))?;
    Ok(Some(orientation(&placed)))
}

/// Its spin, in the axes of what it is on.
pub fn given_spin(setting: &Setting, rates: &Rates, joint: &StatedJoint<Slot>) -> Vector3<f64> {
    let mut zeta = Vector6::zeros();
    rates.of_configuration(
        setting,
        &setting.model.factors[0],
        joint.rotation.as_deref().unwrap_or_default(),
        zeta.as_mut_slice(),
    );
    halves(&zeta)[1]
}

/// Gives a curve that has been integrated, from any bases, those of the stated poses. It must then be integrated again.
pub fn seat(setting: &Setting, curve: &mut Curve) -> Result<()> {
    let (model, width) = (&*setting.model, setting.model.width);
    for (part, joint) in model.assembly.iter().flat_map(|own| own.order.iter().map(|&part| (part, &own.joints[part]))) {
        let on = joint.on.map_or_else(Frame::default, |port| {
            let old = Frame::of(&curve.knots[curve.elements_of(setting, port.part).start]);
            Frame::of(&curve.base[port.part * width..]).carry(&old.see(&Frame::at(setting, curve, Some(port))))
        });
        let position = joint.position.map_or(Vector3::zeros(), |slots| vector(&setting.uniform, slots));
        let own =
            on.carry(&Frame { position, rotation: given_rotation(setting, joint)?.unwrap_or(Matrix3::identity()) });
        let base = &mut curve.base[part * width..][..width];
        let placed = model.factors[0].kinematics.place(own.rotation.transpose().as_slice(), base);
        placed.map_err(|cause| joint.origins[1].error(cause))?;
        base[POSITION..][..3].copy_from_slice(own.position.as_slice());
    }
    Ok(())
}

/// Adds what the seats do to the `motions` that the end of each piece has while the bases stay where they are.
pub fn move_seats(setting: &Setting, rates: &Rates, unloaded: &Curve, motions: &mut [Vector6<f64>]) {
    for (part, joint) in
        setting.model.assembly.iter().flat_map(|own| own.order.iter().map(|&part| (part, &own.joints[part])))
    {
        let [base, on] = joint.ports().map(|port| Frame::at(setting, unloaded, port));
        let slid = joint.position.map_or(Vector3::zeros(), |slots| vector(&rates.uniform, slots));
        let of_seat = joint.on.map_or(Vector6::zeros(), |port| motions[setting.piece_at(port)]);
        let motion = carried(&of_seat, base.position - on.position)
            + whole([slid, given_spin(setting, rates, joint)].map(|own| on.rotation * own));
        for piece in setting.pieces_of(part) {
            motions[piece] += carried(&motion, position(&unloaded.knots[unloaded.knot_of(piece)]) - base.position);
        }
    }
}
