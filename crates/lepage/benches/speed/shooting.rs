//! The usual way to solve a tendon robot: guess the strain at the base, integrate with Runge-Kutta steps, and correct
//! the guess by Newton's method with a difference Jacobian. It gives no error estimate and no verdict on stability.

use crate::robots::Robot;
use nalgebra::{Matrix3, Matrix6, Quaternion, SVector, UnitQuaternion, Vector3, Vector6};
use std::f64::consts::PI;

/// Position, quaternion, strain.
type State = SVector<f64, 13>;

pub struct Shooter<'a> {
    robot: &'a Robot,
    stiffness: Vector6<f64>,
    ends: Vec<f64>,
    /// In each segment.
    steps: u32,
    guess: Vector6<f64>,
}

const STRAIGHT: Vector6<f64> = Vector6::new(0.0, 0.0, 1.0, 0.0, 0.0, 0.0);

fn rotation(y: &State) -> Matrix3<f64> {
    UnitQuaternion::from_quaternion(Quaternion::new(y[3], y[4], y[5], y[6])).to_rotation_matrix().into_inner()
}

impl<'a> Shooter<'a> {
    pub fn new(robot: &'a Robot, steps: u32) -> Self {
        let (area, moment) = (PI * robot.radius.powi(2), PI / 4.0 * robot.radius.powi(4));
        let (e, g) = (robot.youngs_modulus, robot.shear_modulus);
        let stiffness = Vector6::new(g * area, g * area, e * area, e * moment, e * moment, 2.0 * g * moment);
        let mut ends: Vec<f64> = robot.tendons.iter().map(|tendon| tendon[2]).collect();
        ends.dedup();
        Self { robot, stiffness, ends, steps, guess: STRAIGHT }
    }

    /// The force and moment in the rod and in the tendons that reach `end`, and their derivative in the strain.
    fn section(&self, strain: &Vector6<f64>, tensions: &[f64], end: f64) -> (Vector6<f64>, Matrix6<f64>) {
        let (mut wrench, mut tangent) =
            (self.stiffness.component_mul(&(strain - STRAIGHT)), Matrix6::from_diagonal(&self.stiffness));
        for (&[a, b, _], tension) in self.robot.tendons.iter().zip(tensions).filter(|(tendon, _)| tendon[2] >= end) {
            let w = Vector3::new(
                strain[0] - b * strain[5],
                strain[1] + a * strain[5],
                strain[2] + b * strain[3] - a * strain[4],
            );
            let (t, k) = (w / w.norm(), tension / w.norm());
            let line = Vector6::new(t.x, t.y, t.z, b * t.z, -a * t.z, a * t.y - b * t.x);
            wrench += line * *tension;
            tangent -= line * k * line.transpose();
            // The Cholesky factorisation reads the lower triangle only.
            let rest = [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (3, 2, b), (4, 2, -a), (5, 0, -b), (5, 1, a)];
            for (i, j, entry) in
                rest.into_iter().chain([(3, 3, b * b), (4, 3, -a * b), (4, 4, a * a), (5, 5, a * a + b * b)])
            {
                tangent[(i, j)] += k * entry;
            }
        }
        (wrench, tangent)
    }

    fn rate(&self, y: &State, tensions: &[f64], end: f64) -> Option<State> {
        let (strain, rotation) = (y.fixed_rows::<6>(7).into_owned(), rotation(y));
        let (wrench, tangent) = self.section(&strain, tensions, end);
        let [v, u, n, m] =
            [(&strain, 0), (&strain, 3), (&wrench, 0), (&wrench, 3)].map(|(x, i)| x.fixed_rows::<3>(i).into_owned());
        let (dn, dm) = (n.cross(&u) - rotation.row(0).transpose() * self.robot.weight, m.cross(&u) + n.cross(&v));
        let change = tangent.cholesky()?.solve(&Vector6::new(dn.x, dn.y, dn.z, dm.x, dm.y, dm.z));
        let (dr, dq) = (rotation * v, Quaternion::new(y[3], y[4], y[5], y[6]) * Quaternion::from_imag(u * 0.5));
        let mut rate = State::from([dr.x, dr.y, dr.z, dq.w, dq.i, dq.j, dq.k, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        rate.fixed_rows_mut::<6>(7).copy_from(&change);
        Some(rate)
    }

    /// The tip's position, and the load that is unbalanced there.
    fn shoot(&self, strain: &Vector6<f64>, row: &[f64]) -> Option<(Vector3<f64>, Vector6<f64>)> {
        let (mut y, mut start, mut wrench) = (State::zeros(), 0.0, Vector6::zeros());
        y[3] = 1.0;
        y.fixed_rows_mut::<6>(7).copy_from(strain);
        for &end in &self.ends {
            // Where tendons end, the strain jumps and the total force and moment do not.
            for _ in 0..if start > 0.0 { 3 } else { 0 } {
                let (now, tangent) = self.section(&y.fixed_rows::<6>(7).into_owned(), row, end);
                let corrected = y.fixed_rows::<6>(7) + tangent.cholesky()?.solve(&(wrench - now));
                y.fixed_rows_mut::<6>(7).copy_from(&corrected);
            }
            let h = (end - start) / f64::from(self.steps);
            for _ in 0..self.steps {
                let k1 = self.rate(&y, row, end)?;
                let k2 = self.rate(&(y + k1 * (h / 2.0)), row, end)?;
                let k3 = self.rate(&(y + k2 * (h / 2.0)), row, end)?;
                y += (k1 + (k2 + k3) * 2.0 + self.rate(&(y + k3 * h), row, end)?) * (h / 6.0);
            }
            (start, wrench) = (end, self.section(&y.fixed_rows::<6>(7).into_owned(), row, end).0);
        }
        let force = rotation(&y).tr_mul(&Vector3::from_column_slice(&row[row.len() - 3..]));
        Some((y.xyz(), wrench - Vector6::new(force.x, force.y, force.z, 0.0, 0.0, 0.0)))
    }

    /// Guesses that no force or moment crosses the base.
    pub fn restart(&mut self, row: &[f64]) -> Option<()> {
        let (wrench, tangent) = self.section(&STRAIGHT, row, 0.0);
        self.guess = STRAIGHT - tangent.cholesky()?.solve(&wrench);
        Some(())
    }

    /// The tip, from the present guess. The Jacobian is kept for as long as it works well.
    pub fn solve(&mut self, row: &[f64]) -> Option<[f64; 3]> {
        let (mut jacobian, mut last) = (None, f64::INFINITY);
        let scale = Vector6::new(self.robot.length, self.robot.length, self.robot.length, 1.0, 1.0, 1.0)
            * self.robot.length
            / self.stiffness[3];
        for _ in 0..40 {
            let (tip, miss) = self.shoot(&self.guess, row)?;
            let size = miss.component_mul(&scale).norm();
            if size < 1e-7 {
                return Some(tip.into());
            }
            if jacobian.is_none() || size > 0.2 * last {
                let mut columns = Matrix6::zeros();
                for i in 0..6 {
                    let step = if i < 3 { 1e-10 } else { 1e-6 };
                    columns.set_column(i, &((self.shoot(&(self.guess + Vector6::ith(i, step)), row)?.1 - miss) / step));
                }
                jacobian = Some(columns.lu());
            }
            self.guess -= jacobian.as_ref()?.solve(&miss)?;
            last = size;
        }
        None
    }
}
