//! The motion of one section, read off that of the nodes, and the loads that work on the tip's.

use super::border::MOTION;
use super::engine::Engine;
use super::hessian::{Hessian, Motion};
use super::mesh::holding;
use super::supports::position;
use crate::kinematics::spatial::POSITION;
use crate::numerics::gauss::{integral_at, interpolation, value_at};
use crate::numerics::table::Table;
use crate::numerics::vector::{Rotation, Vector};
use crate::result::robot::section;
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;
use nalgebra::{Vector3, Vector6};

/// A station, located.
pub struct Spot {
    pub s: f64,
    pub element: usize,
    x: f64,
    /// The innermost tube there, and the tangent that it turns about.
    tube: Option<(usize, Vector3<f64>)>,
    /// The motion per unit of arc length.
    pub advance: Vector6<f64>,
}

impl Spot {
    pub fn new(engine: &Engine, s: f64, is_tip: bool) -> Self {
        let (setting, (element, x), frame) =
            (&engine.setting, holding(&engine.curve.elements, s), section(engine, s).1);
        let mut advance = Vector6::zeros();
        if !is_tip {
            let (sample, weights) = (crate::result::sample::configuration(engine, s), interpolation(x));
            let strain = |i: usize| value_at(&weights, &engine.curve.strain[element][i]);
            let twist = setting.innermost(s).map_or(0.0, |tube| strain(6 + tube));
            let [v, u] =
                [0, 3].map(|first| super::supports::orientation(&sample) * Vector3::from_fn(|i, _| strain(first + i)));
            advance = Vector6::from_iterator(v.iter().chain(&(u + frame.column(2) * twist)).copied());
        }
        Self { s, element, x, tube: setting.innermost(s).map(|tube| (tube, frame.column(2).into_owned())), advance }
    }

    pub fn read(&self, motion: &Motion) -> Vector6<f64> {
        let (zeta, end) = (&motion.zeta[self.element], &motion.ends[self.element]);
        let at = |i: usize| if self.x == 1.0 { end[i] } else { integral_at(self.x, &zeta[i], end[i]) };
        let spin = self.tube.map_or(Vector3::zeros(), |(tube, tangent)| tangent * at(6 + tube));
        Vector6::from_fn(|i, _| at(i) + if i < 3 { 0.0 } else { spin[i - 3] })
    }
}

/// Writes the momenta of unit forces and moments on the tip, in lab axes.
pub fn load_tip(hessian: Hessian, loads: &mut [Table; 6]) {
    let (Hessian { setting, curve, .. }, count, n) = (hessian, hessian.count(), hessian.n());
    for load in &mut *loads {
        if hessian.rows() > count || n > 6 { load.reset(hessian.rows(), n) } else { load.reshape(count, n) }
    }
    let (tip, (forces, moments)) = (curve.tip(), loads.split_at_mut(3));
    vectorise!(setting.isa, simd => for e in 0..count {
        let rotation = Rotation::load(simd, &curve.nodes[e]);
        let arm = rotation.to_body(Vector::splat(simd, &tip[POSITION..]) - Vector::load(simd, &curve.nodes[e][POSITION..]));
        for (axis, row) in rotation.0.into_iter().enumerate() {
            row.store(&mut forces[axis][e]);
            arm.cross(row).store(&mut forces[axis][e][3..]);
            Vector::splat(simd, &[0.0; 3]).store(&mut moments[axis][e]);
            row.store(&mut moments[axis][e][3..]);
        }
    });
    for axis in 0..3 {
        if let Some(tube) = setting.innermost(setting.length) {
            (0..count).for_each(|e| moments[axis][e][6 + tube] = Lanes::splat(tip[3 * axis + 2]));
        }
        if setting.model.bordered {
            let moment = (position(tip) - position(&curve.knots[0])).cross(&Vector3::ith(axis, 1.0));
            (forces[axis][count][axis].0[MOTION], moments[axis][count][3 + axis].0[MOTION]) = (1.0, 1.0);
            (0..3).for_each(|i| forces[axis][count][3 + i].0[MOTION] = moment[i]);
        }
    }
}
