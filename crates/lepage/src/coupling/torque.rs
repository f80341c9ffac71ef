//! A fixed moment on a hinged tip, about the hinge's own axis. Only there does it have an energy: `−M φ`.
//!
//! Its term gives the force already. The angle `φ` counts whole turns, so it is kept in the border, in the last place of
//! the reactions: a hinge leaves that one free, and a path predicts it with the rest.

use super::Evaluation;
use super::placement::angle_about;
use crate::discrete::curve::Curve;
use crate::discrete::setting::Setting;
use crate::kinematics::spatial::orientation;
use crate::numerics::gauss::WEIGHTS;
use crate::statement::Support;
use crate::thresholds::supports::ALIGNED;
use lepage_expr::simd::LANES;
use nalgebra::{Matrix3, Vector3};
use std::f64::consts::TAU;

const ANGLE: usize = 5;

#[derive(Default)]
pub struct Torque {
    axis: Vector3<f64>,
    /// Under the full load. Zero if there is none.
    size: f64,
}

impl Torque {
    /// Looks at the loads on the tip. Returns whether such a moment is the only one of them without an energy of its own.
    pub fn find(&mut self, setting: &Setting) -> bool {
        self.size = 0.0;
        let tip = setting.model.rod.as_ref().map(|rod| &rod.ends.tip).filter(|tip| tip.support == Support::Hinged);
        let (Some(tip), last) = (tip, setting.pieces.len() - 1) else { return false };
        let mut moment = Vector3::zeros();
        for (member, placed) in setting.terms(&setting.pieces[last].points) {
            let own = &setting.point_coefficients[last][member.coefficients.clone()];
            match placed.term.fixed_moment(own) {
                Some(fixed) => moment += Vector3::from(fixed),
                None if placed.term.lacks_energy(own) => return false,
                None => {}
            }
        }
        self.axis = tip.axis.map(|slot| setting.uniform[slot]).into();
        let is_about_axis = moment.cross(&self.axis).norm() <= ALIGNED * moment.norm();
        self.size = moment.dot(&self.axis) * f64::from(is_about_axis);
        is_about_axis
    }

    /// Returns its energy. Off the hinge, the gradient of that differs from a fixed moment: adds the difference and its J.
    pub fn apply(&self, on: &mut Evaluation, unturned: Matrix3<f64>, stiffness: &mut [f64]) -> f64 {
        if self.size == 0.0 {
            return 0.0;
        }
        let (size, turn) = (on.setting.load * self.size, orientation(on.curve.tip()) * unturned.transpose());
        let (seen, angle) = (angle_about(self.axis, turn), &mut on.curve.unknowns.border[ANGLE]);
        *angle = seen + TAU * ((*angle - seen) / TAU).round();
        // The gradient of φ is (a + b) / (1 + a·b), where the tip has taken the axis a to b.
        let taken = turn * self.axis;
        let moment = (self.axis - (self.axis + taken) / (1.0 + self.axis.dot(&taken))) * size;
        let skew = self.axis.cross_matrix() * (0.5 * size);
        for i in 0..3 {
            on.tip_force[3 + i] += moment[i];
            (0..3).for_each(|j| stiffness[(3 + i) * 6 + 3 + j] += skew[(i, j)]);
        }
        -size * *angle
    }

    /// Guesses the whole turns of a shape that no path has led to, from how much more it turns than the unloaded one.
    pub fn count_turns(&self, curve: &mut Curve, unloaded: &Curve) {
        let turned = |curve: &Curve| {
            let at_node = |e: usize, k: usize| {
                let frame = Matrix3::from_fn(|i, j| curve.nodes[e][3 * i + j].0[k]);
                let strain = Vector3::from_fn(|i, _| curve.unknowns.strain[e][3 + i].0[k]);
                WEIGHTS.0[k] * curve.elements[e].h() * self.axis.dot(&(frame * strain))
            };
            (0..curve.elements.len()).flat_map(|e| (0..LANES).map(move |k| at_node(e, k))).sum::<f64>()
        };
        if self.size != 0.0 {
            curve.unknowns.border[ANGLE] = turned(curve) - turned(unloaded);
        }
    }
}
