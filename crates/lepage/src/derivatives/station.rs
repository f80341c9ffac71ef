//! The motion of one section, read off that of the nodes, and the loads that work on the tip's.

use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::rates::Rates;
use crate::discrete::unknowns::Unknowns;
use crate::kinematics::spatial::{POSITION, orientation, position};
use crate::model::field::Slot;
use crate::numerics::gauss::{integral_at, interpolation, value_at};
use crate::numerics::vector::{Rotation, Vector};
use crate::result::robot::section;
use crate::result::sample::configuration;
use crate::statement::Port;
use crate::system::System;
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;
use nalgebra::{Vector3, Vector6};

/// A section whose motion is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Station {
    /// At an arc length that stays as it is, on the part that has the tip.
    Fixed(f64),
    /// At an arc length that may change.
    Moving(Port<Slot>),
}

/// A station on a mesh.
pub struct Located {
    station: Station,
    s: f64,
    element: usize,
    x: f64,
    /// The innermost tube there, and the tangent that it turns about.
    tube: Option<(usize, Vector3<f64>)>,
    /// The motion per unit of arc length.
    advance: Vector6<f64>,
}

impl Located {
    pub fn new(system: &System, station: Station, is_tip: bool) -> Self {
        let System { setting, curve, .. } = system;
        let (part, s) = match station {
            Station::Fixed(s) => (setting.model.tip.part, s),
            Station::Moving(Port { part, at }) => (part, setting.uniform[at]),
        };
        let ((element, x), tangent) =
            (curve.holding(setting, part, s), section(system, part, s).1.column(2).into_owned());
        let mut advance = Vector6::zeros();
        if !is_tip {
            let (frame, weights) = (orientation(&configuration(system, part, s)), interpolation(x));
            let strain = |i: usize| value_at(&weights, &curve.unknowns.strain[element][i]);
            let twist = setting.innermost(s).map_or(0.0, |tube| strain(6 + tube));
            let [v, u] = [0, 3].map(|first| frame * Vector3::from_fn(|i, _| strain(first + i)));
            advance = Vector6::from_iterator(v.iter().chain(&(u + tangent * twist)).copied());
        }
        Self { station, s, element, x, tube: setting.innermost(s).map(|tube| (tube, tangent)), advance }
    }

    /// Its motion while the unknowns stay as they are: that which the nodes are `carried` by, and its own past them.
    pub fn motion(
        &self,
        System { setting, curve, .. }: &System,
        rates: &Rates,
        carried: Option<&Motion>,
    ) -> Vector6<f64> {
        let own = if let Station::Moving(port) = self.station { rates.uniform[port.at] } else { 0.0 };
        let (of_mesh, _) = rates.of_place(setting, curve.elements[self.element].piece, self.s);
        let [x, y, z] = setting.model.rod.as_ref().map_or([0.0; 3], |rod| rod.origin.map(|slot| rates.uniform[slot]));
        carried.map_or(Vector6::zeros(), |motion| self.read(motion))
            + self.advance * (own - of_mesh)
            + Vector6::new(x, y, z, 0.0, 0.0, 0.0)
    }

    pub fn read(&self, motion: &Motion) -> Vector6<f64> {
        let (zeta, end) = (&motion.zeta[self.element], &motion.ends[self.element]);
        let at = |i: usize| if self.x == 1.0 { end[i] } else { integral_at(self.x, &zeta[i], end[i]) };
        let spin = self.tube.map_or(Vector3::zeros(), |(tube, tangent)| tangent * at(6 + tube));
        Vector6::from_fn(|i, _| at(i) + if i < 3 { 0.0 } else { spin[i - 3] })
    }
}

/// Writes the momenta of unit forces and moments on the tip, in lab axes.
pub fn load_tip(hessian: Hessian, loads: &mut [Unknowns; 6]) {
    let (Hessian { setting, curve, .. }, part, n) = (hessian, hessian.setting.model.tip.part, hessian.n());
    let elements = curve.elements_of(setting, part);
    for load in &mut *loads {
        if n > 6 || elements.len() < hessian.count() { hessian.space().zero(load) } else { hessian.space().shape(load) }
    }
    let (tip, (forces, moments)) = (curve.end_of(setting, part), loads.split_at_mut(3));
    vectorise!(setting.isa, simd => for e in elements.clone() {
        let rotation = Rotation::load(simd, &curve.nodes[e]);
        let arm = rotation.to_body(Vector::splat(simd, &tip[POSITION..]) - Vector::load(simd, &curve.nodes[e][POSITION..]));
        for (axis, row) in rotation.0.into_iter().enumerate() {
            row.store(&mut forces[axis].strain[e]);
            arm.cross(row).store(&mut forces[axis].strain[e][3..]);
            Vector::splat(simd, &[0.0; 3]).store(&mut moments[axis].strain[e]);
            row.store(&mut moments[axis].strain[e][3..]);
        }
    });
    for axis in 0..3 {
        if let Some(tube) = setting.innermost(setting.length) {
            elements.clone().for_each(|e| moments[axis].strain[e][6 + tube] = Lanes::splat(tip[3 * axis + 2]));
        }
        if setting.model.has_supports() {
            let moment = (position(tip) - position(&curve.knots[elements.start])).cross(&Vector3::ith(axis, 1.0));
            forces[axis].base[part * n + axis] = 1.0;
            forces[axis].base[part * n..][3..6].copy_from_slice(moment.as_slice());
            moments[axis].base[part * n + 3 + axis] = 1.0;
        }
    }
}
