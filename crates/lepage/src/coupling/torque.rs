//! Moments on a hinged end. The hinge takes up all but their torque `M` about its axis, which has the energy `−M φ`.
//!
//! Their terms give the force already. At the base, `φ` is one of the unknowns. At the tip it is kept in the border, in the
//! last place of the reactions, so that it counts whole turns: a hinge leaves that place free, and a path predicts it with
//! the rest.

use super::Evaluation;
use super::placement::angle_about;
use crate::discrete::curve::Curve;
use crate::discrete::setting::Setting;
use crate::kinematics::spatial::orientation;
use crate::numerics::gauss::WEIGHTS;
use crate::statement::{Joint, Support};
use lepage_expr::simd::LANES;
use nalgebra::{Matrix3, Vector3};
use std::f64::consts::TAU;

fn angle_place(setting: &Setting) -> usize {
    setting.model.reactions.end - 1
}

/// The axis of a hinge in lab axes, and the moments on it under the full load.
#[derive(Clone, Copy)]
struct Hinge {
    axis: Vector3<f64>,
    fixed: Vector3<f64>,
    follower: Vector3<f64>,
}

#[derive(Default)]
pub struct Torque {
    base: Option<Hinge>,
    tip: Option<Hinge>,
    /// J of what was last added at the tip.
    j: Matrix3<f64>,
}

impl Hinge {
    /// An end, at the end of a piece, if it is hinged and its loads without an energy are all moments.
    fn find(setting: &Setting, joint: &Joint<usize>, piece: usize) -> Option<Self> {
        let mut moments = [Vector3::zeros(); 2];
        for (member, placed) in setting.terms(&setting.pieces[piece].points) {
            let own = &setting.point_coefficients[piece][member.coefficients.clone()];
            if placed.term.lacks_energy(own) {
                let (moment, follows) = placed.term.lone_moment(own)?;
                moments[usize::from(follows)] += Vector3::from(moment);
            }
        }
        let ([fixed, follower], axis) = (moments, joint.axis.map(|slot| setting.uniform[slot]).into());
        (joint.support == Support::Hinged && moments != [Vector3::zeros(); 2]).then_some(Self { axis, fixed, follower })
    }

    /// The torque, from any orientation that the hinge allows.
    fn torque(&self, frame: Matrix3<f64>) -> f64 {
        self.axis.dot(&(self.fixed + frame * self.follower))
    }
}

impl Torque {
    /// Looks at the loads on the ends. Returns whether it gives an energy to those of the base, and to those of the tip.
    pub fn find(&mut self, setting: &Setting) -> [bool; 2] {
        let ends =
            setting.model.rod.as_ref().filter(|rod| setting.model.may_lack_energy && !rod.planar).map(|rod| &rod.ends);
        self.base = ends.and_then(|ends| Hinge::find(setting, &ends.base, 0));
        self.tip = ends.and_then(|ends| Hinge::find(setting, &ends.tip, setting.pieces.len() - 1));
        [self.base.is_some(), self.tip.is_some()]
    }

    /// Returns the energy.
    pub fn apply(&mut self, on: &mut Evaluation, unturned: Matrix3<f64>, stiffness: &mut [f64]) -> f64 {
        let turned = |hinge: Hinge| hinge.axis.dot(&Vector3::from_column_slice(&on.curve.unknowns.base[3..6]));
        let at_base = self.base.map_or(0.0, |hinge| -hinge.torque(orientation(&on.setting.base)) * turned(hinge));
        on.setting.force_share()
            * (at_base + self.tip.map_or(0.0, |hinge| self.apply_at_tip(hinge, on, unturned, stiffness)))
    }

    /// Off the hinge, the gradient of the energy differs from the moments: adds the difference and its J.
    fn apply_at_tip(
        &mut self,
        hinge: Hinge,
        on: &mut Evaluation,
        unturned: Matrix3<f64>,
        stiffness: &mut [f64],
    ) -> f64 {
        let (Hinge { axis, fixed, follower }, frame) = (hinge, orientation(on.curve.tip()));
        let (torque, turn, held) = (hinge.torque(unturned), frame * unturned.transpose(), unturned.tr_mul(&axis));
        let (seen, angle) = (angle_about(axis, turn), &mut on.curve.unknowns.border[angle_place(on.setting)]);
        *angle = seen + TAU * ((*angle - seen) / TAU).round();
        // The gradient of φ is (a + b) / (1 + a·b), where the tip has taken the axis a to b.
        let (taken, mut energy) = (turn * axis, -torque * *angle);
        let mut moment = fixed + frame * follower - (axis + taken) * (torque / (1.0 + axis.dot(&taken)));
        let mut j = axis.cross_matrix() * (0.5 * torque) - (frame * follower).cross_matrix();
        // The moments across the axis are the gradients of energies c·v that vanish on the hinge, where v turns with the tip.
        for (c, v) in [(axis.cross(&fixed), taken), (axis, frame * follower.cross(&held))] {
            energy += c.dot(&v);
            moment += v.cross(&c);
            j += v * c.transpose() - Matrix3::identity() * c.dot(&v);
        }
        self.j = j * on.setting.force_share();
        for i in 0..3 {
            on.held[on.setting.pieces.len() - 1][3 + i] += on.setting.force_share() * moment[i];
            (0..3).for_each(|k| stiffness[(3 + i) * on.setting.model.jet.n + 3 + k] += self.j[(i, k)]);
        }
        energy
    }

    /// The difference stays zero on a tip that a moving hinge carries with this spin, so its rate is `−J spin`.
    pub fn add_rates(&self, spin: Vector3<f64>, tip_force: &mut [f64]) {
        if self.tip.is_some() {
            tip_force[3..6].iter_mut().zip(&(self.j * spin)).for_each(|(sum, own)| *sum -= own);
        }
    }

    /// Guesses the tip's whole turns in a shape that no path has led to, from how much more it turns than the unloaded one.
    pub fn count_turns(&self, setting: &Setting, curve: &mut Curve, unloaded: &Curve) {
        let Some(Hinge { axis, .. }) = self.tip else { return };
        let turned = |curve: &Curve| {
            let at_node = |e: usize, k: usize| {
                let frame = Matrix3::from_fn(|i, j| curve.nodes[e][3 * i + j].0[k]);
                let strain = Vector3::from_fn(|i, _| curve.unknowns.strain[e][3 + i].0[k]);
                WEIGHTS.0[k] * curve.elements[e].h() * axis.dot(&(frame * strain))
            };
            (0..curve.elements.len()).flat_map(|e| (0..LANES).map(move |k| at_node(e, k))).sum::<f64>()
        };
        curve.unknowns.border[angle_place(setting)] = turned(curve) - turned(unloaded);
    }
}
