//! The motion of one section, read off that of the nodes.

use super::engine::Engine;
use super::hessian::Motion;
use super::mesh::holding;
use crate::numerics::gauss::{integral_at, interpolation, value_at};
use crate::result::robot::section;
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
