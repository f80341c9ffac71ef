//! SO(3) and SE(3), by quaternions.
//!
//! The frame is `ζ = (δr, θ)` with `δR = θ × R`, so that `π = (n, m)` is the force and the moment about the section's
//! own centre, in lab axes. With the tangent `t = R v`:
//!
//! ```text
//! θ' = R δu     δr' = θ × t + R δv     n' = f_r     m' = n × t + f_θ     p = (Rᵀ n, Rᵀ m)
//! ```

use super::{Advance, Arc, ElementMatrix, Kinematics, MAX_SWEEPS, Measure, SLACK, Variation};
use crate::numerics::gauss::{FROM_START, TO_END, add_power, apply_each, derivative, integrate, mean};
use crate::numerics::vector::{Rotation, Vector};
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, SimdMask, Wide};
use lepage_expr::{Expr, cross, vectorise};
use lepage_lie::rotation::{
    compose, matrix_of_quaternion, quaternion_of_matrix, quaternion_of_vector, vector_of_quaternion,
};
use nalgebra::{Matrix3, Vector3};

/// A configuration holds the rows of `R`, then for SE(3) the position, then what formulas do not see.
pub const POSITION: usize = 9;
pub const QUATERNION: usize = 12;
/// `R v`, at the nodes alone.
pub const TANGENT: usize = 16;
/// `∫ u2`: the unwrapped angle of a planar rod.
pub const ANGLE: usize = 19;

/// Picard's iteration converges briskly on an element that turns no further than this.
const MAX_TURN: f64 = 6.0;

pub fn orientation(configuration: &[f64]) -> Matrix3<f64> {
    Matrix3::from_row_slice(&configuration[..9])
}

pub fn position(configuration: &[f64]) -> Vector3<f64> {
    Vector3::from_column_slice(&configuration[POSITION..][..3])
}

/// The shortest turn, in lab axes, from one orientation to another.
pub fn turn_between(from: Matrix3<f64>, to: Matrix3<f64>) -> Vector3<f64> {
    quaternion_of_matrix((from * to.transpose()).into(), 1.0)
        .map_or(Vector3::zeros(), |q| vector_of_quaternion(q).into())
}

/// The spin of `exp(turn)` in lab axes, when the rotation vector has this rate.
pub fn spin(turn: Vector3<f64>, rate: Vector3<f64>) -> Vector3<f64> {
    let Some(axis) = turn.try_normalize(0.0) else { return rate };
    let (angle, across) = (turn.norm(), rate - axis * axis.dot(&rate));
    rate + across * (angle.sin() / angle - 1.0) + axis.cross(&rate) * (2.0 * (0.5 * angle).sin().powi(2) / angle)
}

/// SE(3) if it `MOVES`, else SO(3).
pub struct Spatial<const MOVES: bool>;

impl<const MOVES: bool> Spatial<MOVES> {
    /// The first angular component.
    const U: usize = if MOVES { 3 } else { 0 };
}

type Quaternion<S> = [Wide<S>; 4];

#[inline(always)]
fn load_quaternion<S: Simd>(simd: S, nodes: &[Lanes]) -> Quaternion<S> {
    let q = &nodes[QUATERNION..QUATERNION + 4];
    [q[0].load(simd), q[1].load(simd), q[2].load(simd), q[3].load(simd)]
}

/// `q ⊗ (0, u)`.
#[inline(always)]
fn times_vector<S: Simd>([w, x, y, z]: Quaternion<S>, Vector([a, b, c]): Vector<S>) -> Quaternion<S> {
    [
        (-x).mul_sub(a, y.mul_add(b, z * c)),
        w.mul_add(a, y.mul_sub(c, z * b)),
        w.mul_add(b, z.mul_sub(a, x * c)),
        w.mul_add(c, x.mul_sub(b, y * a)),
    ]
}

/// The nine entries of a quaternion's rotation, for numbers and for lanes alike.
macro_rules! rotation_entries {
    ($q:expr) => {{
        let [w, x, y, z] = $q;
        let scale = 2.0 / (w * w + x * x + (y * y + z * z));
        let (sx, sy, sz) = (scale * x, scale * y, scale * z);
        let (xx, yy, zz, xy, xz, yz, wx, wy, wz) =
            (sx * x, sy * y, sz * z, sx * y, sx * z, sy * z, sx * w, sy * w, sz * w);
        [-(yy + zz) + 1.0, xy - wz, xz + wy, xy + wz, -(xx + zz) + 1.0, yz - wx, xz - wy, yz + wx, -(xx + yy) + 1.0]
    }};
}

impl<const MOVES: bool> Kinematics for Spatial<MOVES> {
    fn width(&self) -> usize {
        if MOVES { ANGLE + 1 } else { TANGENT }
    }

    fn measure(&self, component: usize) -> Measure {
        if self.turns(component) { Measure::Angle } else { Measure::Length }
    }

    fn turns(&self, direction: usize) -> bool {
        direction >= Self::U
    }

    fn frame<'g>(&self, entries: &[Expr<'g>], direction: usize) -> Vec<Expr<'g>> {
        let unit = |i: usize| entries[0].graph().constant(f64::from(i == direction));
        let theta = [0, 1, 2].map(|i| unit(Self::U + i));
        let turned = [0, 1, 2].map(|j| cross(&theta, &[entries[j], entries[3 + j], entries[6 + j]]));
        (0..9).map(|entry| turned[entry % 3][entry / 3]).chain((0..Self::U).map(unit)).collect()
    }

    fn place(&self, given: &[f64], configuration: &mut [f64]) -> Result<(), &'static str> {
        configuration.fill(0.0);
        let rows = |stride: usize| [0, 1, 2].map(|i| [0, 1, 2].map(|j| given[i * stride + j]));
        let quaternion = match *given {
            [] => Some([1.0, 0.0, 0.0, 0.0]),
            [x, y, z] => Some(quaternion_of_vector([x, y, z])),
            [_, _, _, x, _, _, _, y, _, _, _, z, 0.0, 0.0, 0.0, 1.0] => {
                configuration[POSITION..][..3].copy_from_slice(&[x, y, z]);
                quaternion_of_matrix(rows(4), SLACK)
            }
            _ if given.len() == 9 => quaternion_of_matrix(rows(3), SLACK),
            _ => return Err("must have the last row [0, 0, 0, 1]"),
        };
        let quaternion = quaternion
            .filter(|q| q[0].is_finite())
            .ok_or("is not a rotation: its columns must be orthogonal unit vectors, in right-handed order")?;
        configuration[..9].copy_from_slice(matrix_of_quaternion(quaternion).as_flattened());
        configuration[QUATERNION..][..4].copy_from_slice(&quaternion);
        Ok(())
    }

    fn place_rate(&self, given: &[f64], rates: &[f64], zeta: &mut [f64]) {
        zeta.fill(0.0);
        let theta = match given.len() {
            0 => return,
            3 => spin(Vector3::from_column_slice(given), Vector3::from_column_slice(rates)),
            entries => {
                let stride = entries.isqrt();
                (0..Self::U).filter(|_| stride == 4).for_each(|i| zeta[i] = rates[4 * i + 3]);
                let column = |numbers: &[f64], j: usize| Vector3::from_fn(|i, _| numbers[i * stride + j]);
                (0..3).map(|j| column(given, j).cross(&column(rates, j)) / 2.0).sum()
            }
        };
        zeta[Self::U..].copy_from_slice(theta.as_slice());
    }

    fn displace(&self, zeta: &[f64], configuration: &mut [f64]) {
        let theta: [f64; 3] = std::array::from_fn(|i| zeta[Self::U + i]);
        let quaternion = compose(quaternion_of_vector(theta), std::array::from_fn(|i| configuration[QUATERNION + i]));
        configuration[..9].copy_from_slice(matrix_of_quaternion(quaternion).as_flattened());
        configuration[QUATERNION..][..4].copy_from_slice(&quaternion);
        for i in 0..Self::U {
            configuration[POSITION + i] += zeta[i];
            configuration[ANGLE] += theta[i] * configuration[3 * i + 1];
        }
    }

    fn advance(&self, Advance { isa, h, strain, start, nodes, end, accuracy, unsettled }: Advance) -> f64 {
        vectorise!(isa, simd => {
            let (start, nodes, end) = (&start[..self.width()], &mut nodes[..self.width()], &mut end[..self.width()]);
            end.copy_from_slice(start);
            let half_turn = Vector::load(simd, &strain[Self::U..]) * (0.5 * h);
            let square = half_turn.dot(half_turn);
            if !square.simd_le(0.25 * MAX_TURN * MAX_TURN).all_true() {
                return if square.reduce_sum().is_nan() { f64::NAN } else { 2.0 * square.reduce_max().sqrt() / MAX_TURN };
            }
            let mut q = load_quaternion(simd, nodes);
            for _ in 0..MAX_SWEEPS {
                let turned = apply_each(&FROM_START, times_vector(q, half_turn));
                let mut change = Wide::splat(simd, 0.0);
                for i in 0..4 {
                    let next = turned[i] + start[QUATERNION + i];
                    change = (next - q[i]).mul_add(next - q[i], change);
                    q[i] = next;
                }
                if change.simd_le(accuracy * accuracy).all_true() {
                    unsettled.accumulate(change);
                    break;
                }
            }
            let rate = times_vector(q, half_turn);
            let mut last = [0.0; 4];
            for i in 0..4 {
                nodes[QUATERNION + i].store(q[i]);
                last[i] = start[QUATERNION + i] + mean(rate[i]);
            }
            let normaliser = 1.5 - 0.5 * (last[0] * last[0] + last[1] * last[1] + last[2] * last[2] + last[3] * last[3]);
            let (at_nodes, at_end) = (rotation_entries!(q), rotation_entries!(last));
            for i in 0..9 {
                nodes[i].store(at_nodes[i]);
                end[i] = at_end[i];
            }
            for i in 0..4 {
                end[QUATERNION + i] = normaliser * last[i];
            }
            if MOVES {
                let tangent = Rotation::load(simd, nodes).to_lab(Vector::load(simd, strain));
                tangent.store(&mut nodes[TANGENT..]);
                tangent.integrate(&FROM_START, h, &mut end[POSITION..]).store(&mut nodes[POSITION..]);
                nodes[ANGLE].store(integrate(&FROM_START, h, strain[4].load(simd), &mut end[ANGLE]));
            }
            0.0
        })
    }

    fn vary(&self, arc: Arc, x: &[Lanes], whole: bool, carry: &mut [f64], zeta: &mut [Lanes]) {
        vectorise!(arc.isa, simd => {
            let rotation = Rotation::load(simd, arc.nodes);
            let turning = rotation.to_lab(Vector::load(simd, &x[Self::U..]));
            let theta = turning.integrate(&FROM_START, arc.h, &mut carry[Self::U..]);
            theta.store(&mut zeta[Self::U..]);
            if MOVES && whole {
                let tangent = Vector::load(simd, &arc.nodes[TANGENT..]);
                (theta.cross(tangent) + rotation.to_lab(Vector::load(simd, x))).integrate(&FROM_START, arc.h, carry).store(zeta);
            }
        });
    }

    fn transmit(&self, arc: Arc, force: &[Lanes], carry: &mut [f64], lab: &mut [Lanes], residual: &mut [Lanes]) {
        vectorise!(arc.isa, simd => {
            let rotation = Rotation::load(simd, arc.nodes);
            let mut rate = Vector::load(simd, &force[Self::U..]);
            if MOVES {
                let n = Vector::load(simd, force).integrate(&TO_END, -arc.h, carry);
                n.store(lab);
                rotation.to_body(n).subtract_from(residual);
                rate = rate + n.cross(Vector::load(simd, &arc.nodes[TANGENT..]));
            }
            let m = rate.integrate(&TO_END, -arc.h, &mut carry[Self::U..]);
            m.store(&mut lab[Self::U..]);
            rotation.to_body(m).subtract_from(&mut residual[Self::U..]);
        });
    }

    fn transmit_variation(
        &self,
        arc: Arc,
        lab: &[Lanes],
        variation: Variation,
        carry: &mut [f64],
        residual: &mut [Lanes],
    ) {
        vectorise!(arc.isa, simd => {
            let rotation = Rotation::load(simd, arc.nodes);
            let theta = Vector::load(simd, &variation.zeta[Self::U..]);
            let mut rate = Vector::load(simd, variation.force.map_or(&[Lanes::ZERO; 3], |force| &force[Self::U..]));
            if MOVES {
                let (n, tangent) = (Vector::load(simd, lab), Vector::load(simd, &arc.nodes[TANGENT..]));
                let dn = match variation.force {
                    Some(force) => Vector::load(simd, force).integrate(&TO_END, -arc.h, carry),
                    None => Vector::splat(simd, carry),
                };
                rotation.to_body(dn + n.cross(theta)).subtract_from(residual);
                let dt = theta.cross(tangent) + rotation.to_lab(Vector::load(simd, variation.strain));
                rate = rate + dn.cross(tangent) + n.cross(dt);
            }
            let dm = rate.integrate(&TO_END, -arc.h, &mut carry[Self::U..]);
            rotation.to_body(dm + Vector::load(simd, &lab[Self::U..]).cross(theta)).subtract_from(&mut residual[Self::U..]);
        });
    }

    fn turn_rigidly(&self, arc: Arc, lab: &[Lanes], carry: &mut [f64; 9], residuals: [&mut [Lanes]; 3]) -> bool {
        vectorise!(arc.isa, simd => {
            let (Rotation(rows), m) = (Rotation::load(simd, arc.nodes), Vector::load(simd, &lab[Self::U..]).0);
            let n = Vector::load(simd, lab).0;
            // δm = ∫ t (n·θ) − θ (n·t), from the integrals of t nᵀ.
            let mut lost = [[Wide::splat(simd, 0.0); 3]; 3];
            for q in 0..Self::U {
                let product = Vector::load(simd, &arc.nodes[TANGENT..]).times(n[q]);
                lost[q] = product.integrate(&TO_END, arc.h, &mut carry[3 * q..]).0;
            }
            let trace = lost[0][0] + lost[1][1] + lost[2][2];
            for ((q, i, j), residual) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)].into_iter().zip(residuals) {
                let moment = rows[q].times(trace - lost[q][q]) - rows[i].times(lost[q][i] + m[j]);
                (moment + rows[j].times(m[i] - lost[q][j])).store(&mut residual[Self::U..]);
                if MOVES {
                    (rows[j].times(n[i]) - rows[i].times(n[j])).store(residual);
                }
            }
        });
        true
    }

    fn balance(&self, arc: Arc, residual: &[Lanes], lab: &mut [Lanes]) {
        vectorise!(arc.isa, simd => {
            let (moment, mut rate) = (Rotation::load(simd, arc.nodes).to_lab(Vector::load(simd, &residual[Self::U..])), [Lanes::ZERO; 3]);
            (moment + Vector::load(simd, &lab[Self::U..])).store(&mut lab[Self::U..]);
            if MOVES {
                // m' + r' × n stays as it is.
                moment.store(&mut rate);
                let (tangent, rate) = (Vector::load(simd, &arc.nodes[TANGENT..]), rate.each_ref().map(derivative));
                let shear = tangent.cross(Vector::load(simd, &rate)).times(Wide::splat(simd, arc.h.recip()) / tangent.dot(tangent));
                (shear + Vector::load(simd, lab)).store(lab);
            }
        });
    }

    fn assemble(&self, arc: Arc, lab: &[Lanes], out: ElementMatrix) -> bool {
        if MOVES {
            super::stiffness::assemble(arc, &arc.nodes[TANGENT..], lab, out);
        }
        MOVES
    }

    fn lever(&self, arc: Arc, direction: usize, momentum: &mut [Lanes]) {
        vectorise!(arc.isa, simd => {
            let row = Vector::load(simd, &arc.nodes[3 * (direction % 3)..]);
            if self.turns(direction) {
                momentum[..Self::U].fill(Lanes::ZERO);
                row.store(&mut momentum[Self::U..]);
            } else {
                let arm = Rotation::load(simd, arc.nodes).to_body(Vector::load(simd, &arc.nodes[POSITION..]));
                row.store(momentum);
                row.cross(arm).store(&mut momentum[3..]);
            }
        });
    }

    fn add_rates(&self, arc: Arc, length: f64, power: &mut Lanes) {
        vectorise!(arc.isa, simd => {
            let mut sum = power.load(simd);
            for rate in times_vector(load_quaternion(simd, arc.nodes), Vector::load(simd, &arc.strain[Self::U..])) {
                add_power(&mut sum, rate, 1.0);
            }
            for i in 0..Self::U {
                add_power(&mut sum, arc.nodes[TANGENT + i].load(simd), length.recip());
            }
            power.store(sum);
        });
    }
}
