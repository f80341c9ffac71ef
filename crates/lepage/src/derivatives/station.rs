//! The motion of one section, read off that of the nodes, and the loads that work on the tip's.

use super::loads::Loads;
use crate::coupling::contact::wall::origin;
use crate::discrete::accuracy::Goal;
use crate::discrete::curve::Curve;
use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::inequality::Section;
use crate::discrete::rates::Rates;
use crate::discrete::seating::{vector, whole};
use crate::discrete::setting::Setting;
use crate::discrete::unknowns::Unknowns;
use crate::error::Result;
use crate::kinematics::spatial::{POSITION, orientation, position};
use crate::model::Compiled;
use crate::model::field::Slot;
use crate::numerics::gauss::Stencil;
use crate::numerics::vector::{Rotation, Vector};
use crate::result::robot::{marker, pose_of, section};
use crate::result::sample::{Sample, Sampler};
use crate::statement::Port;
use crate::system::System;
use lepage_expr::simd::Lanes;
use lepage_expr::vectorise;
use nalgebra::{Matrix3, Vector3, Vector6};
use std::sync::OnceLock;

/// A section whose motion is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Station {
    /// On a part, at an arc length that stays as it is.
    Fixed(usize, f64),
    /// At a share of its length.
    Share(usize, f64),
    /// At an arc length that may change.
    Moving(Port<Slot>),
    /// That of a marker, about the marker.
    Marker(usize),
}

impl Station {
    /// Its part, and its arc length among some uniform numbers.
    pub fn place(self, model: &Compiled, uniform: &[f64]) -> (usize, f64) {
        match self {
            Self::Fixed(part, s) => (part, s),
            Self::Share(part, share) => (part, share * uniform[model.parts[part].length]),
            Self::Moving(Port { part, at }) => (part, uniform[at]),
            Self::Marker(number) => Self::Moving(model.markers()[number].at).place(model, uniform),
        }
    }

    /// The rate of that arc length, given those of the uniform numbers.
    pub fn rate(self, model: &Compiled, rates: &[f64]) -> f64 {
        if let Self::Fixed(..) = self { 0.0 } else { self.place(model, rates).1 }
    }

    /// Its position and its orientation.
    pub fn pose(self, system: &System) -> Result<(Vector3<f64>, Matrix3<f64>)> {
        let (model, (part, s)) = (&system.setting.model, self.place(&system.setting.model, &system.setting.uniform));
        if let Self::Marker(number) = self {
            Ok(marker(system, &model.markers()[number]))
        } else {
            pose_of(system, part, s)
        }
    }

    /// The first alone. On a mesh for the whole shape, the nodes give it to the tolerance.
    pub fn position(self, system @ System { setting, curve, goal, .. }: &System) -> Result<Vector3<f64>> {
        let (part, s) = self.place(&setting.model, &setting.uniform);
        let is_on_nodes = setting.model.rod.is_some() && *goal == Goal::Shape && s > setting.mouth(part);
        if is_on_nodes && !matches!(self, Self::Marker(_)) {
            Ok(origin(setting, &setting.uniform) + Section::at(setting, curve, part, s).position(curve))
        } else {
            self.pose(system).map(|own| own.0)
        }
    }
}

/// A station of a rod, on a mesh.
pub struct Located {
    station: Station,
    part: usize,
    s: f64,
    element: usize,
    stencil: Stencil,
    /// The innermost tube there, and the tangent that it turns about.
    tube: Option<(usize, Vector3<f64>)>,
    /// In a sheath: the arc length of its mouth, where all its nodes are.
    mouth: Option<Slot>,
    /// There, and for a marker: the section's frame, and the way from its centre.
    arm: Option<(Matrix3<f64>, Vector3<f64>)>,
    /// The motion per unit of arc length.
    advance: OnceLock<Vector6<f64>>,
}

impl Located {
    pub fn new(system: &System, station: Station) -> Self {
        let System { setting, curve, .. } = system;
        let (part, s) = station.place(&setting.model, &setting.uniform);
        let (Section { element, stencil }, frame) =
            (Section::at(setting, curve, part, s), || section(system, part, s).1);
        let tube = setting.innermost(s).map(|tube| (tube, frame().column(2).into_owned()));
        let mouth =
            setting.model.parts[part].sheathed.filter(|_| setting.pieces[curve.elements[element].piece].is_sheathed);
        let mut own = Self { station, part, s, element, stencil, tube, mouth, arm: None, advance: OnceLock::new() };
        own.arm = own.offset(setting, &setting.uniform, s).map(|offset| (frame(), frame() * offset));
        own
    }

    /// Where it is in the frame of the nodes' section, given some numbers and its arc length; or the rate of that.
    fn offset(&self, setting: &Setting, numbers: &[f64], s: f64) -> Option<Vector3<f64>> {
        let behind = self.mouth.map(|slot| Vector3::z() * (s - numbers[slot]));
        let Station::Marker(number) = self.station else { return behind };
        Some(vector(numbers, setting.model.markers()[number].offset) + behind.unwrap_or_default())
    }

    /// A motion of the backbone and a spin of the tube, as that of the station.
    fn seen(&self, velocity: Vector3<f64>, turn: Vector3<f64>, spin: impl Fn(usize) -> f64) -> Vector6<f64> {
        let turn = self.tube.map_or(turn, |(tube, tangent)| turn + tangent * spin(6 + tube));
        whole([self.arm.map_or(velocity, |(_, arm)| velocity + turn.cross(&arm)), turn])
    }

    fn find_advance(&self, system: &System) -> Vector6<f64> {
        let mut sample = Sample::default();
        Sampler::of(self.part).take_shape(system, self.s, &mut sample);
        let [v, u] = [0, 3]
            .map(|first| orientation(&sample.configuration) * Vector3::from_column_slice(&sample.strain[first..][..3]));
        self.seen(v, u, |i| sample.strain[i])
    }

    /// Its motion while the unknowns stay as they are: that which the nodes are `carried` by, and its own past them.
    pub fn motion(
        &self,
        system @ System { setting, curve, .. }: &System,
        rates: &Rates,
        carried: Option<&Motion>,
    ) -> Vector6<f64> {
        let (of_mesh, _) = rates.of_place(setting, curve.elements[self.element].piece, self.s);
        let rate = self.station.rate(&setting.model, &rates.uniform);
        let slide = if self.mouth.is_some() { 0.0 } else { rate - of_mesh };
        let mut shift = origin(setting, &rates.uniform);
        shift += self
            .arm
            .zip(self.offset(setting, &rates.uniform, rate))
            .map_or(Vector3::zeros(), |(own, rate)| own.0 * rate);
        let own = if slide == 0.0 {
            Vector6::zeros()
        } else {
            self.advance.get_or_init(|| self.find_advance(system)) * slide
        };
        carried.map_or(own, |motion| own + self.read(motion)) + whole([shift, Vector3::zeros()])
    }

    pub fn read(&self, motion: &Motion) -> Vector6<f64> {
        let (zeta, end) = (&motion.zeta[self.element], &motion.ends[self.element]);
        let at = |i: usize| self.stencil.read(&zeta[i], end[i]);
        self.seen(Vector3::from_fn(|i, _| at(i)), Vector3::from_fn(|i, _| at(3 + i)), at)
    }

    /// Adds a force and a moment on it, which work on what [`read`](Self::read) gives.
    pub fn load(&self, curve: &Curve, load: &Vector6<f64>, loads: &mut Loads) {
        let (force, moment) = (load.xyz(), load.fixed_rows::<3>(3).into_owned());
        let moment = self.arm.map_or(moment, |(_, arm)| moment + arm.cross(&force));
        let of_tube = self.tube.map(|(tube, tangent)| (6 + tube, tangent.dot(&moment)));
        let section = Section { element: self.element, stencil: self.stencil };
        loads.on_section(curve, &section, force.iter().chain(&moment).copied().enumerate().chain(of_tube));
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
