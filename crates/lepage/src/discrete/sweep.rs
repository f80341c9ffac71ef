//! The shapes that a step sweeps through. Its two ends do not show what it has passed on the way.

use super::curve::{Advanced, Curve};
use super::mesh::{self, Element, Plan};
use super::seating::whole;
use super::setting::Setting;
use super::unknowns::{Space, Unknowns};
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::terms::Jet;
use crate::thresholds::sweep::*;
use lepage_expr::simd::Lanes;
use nalgebra::Vector3;

#[derive(Default)]
pub struct Sweep {
    pub curve: Curve,
    /// The unknowns before the step, and their change.
    ends: [Unknowns; 2],
    /// How the parameters have moved a rod's base in that step.
    carried: [f64; 6],
    plan: Plan,
    jet: Vec<Lanes>,
    configuration: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

impl Sweep {
    /// Takes the step that has led from `before` to a curve, on elements no longer than `longest`. Returns its size.
    pub fn begin(&mut self, setting: &Setting, curve: &Curve, before: &Unknowns, longest: f64) -> f64 {
        self.carried = [0.0; 6];
        let parts = |element: &Element| element.parts(((element.h() / longest).ceil() as usize).max(1));
        self.curve.elements.clear();
        self.curve.elements.extend(curve.elements.iter().flat_map(parts));
        for (own, given) in self.ends.iter_mut().zip([before, &curve.unknowns]) {
            own.clone_from(given);
            mesh::transfer(setting.isa, &curve.elements, &given.strain, &self.curve.elements, &mut own.strain);
        }
        let (space, [before, change]) = (Space { setting, elements: &self.curve.elements }, &mut self.ends);
        space.add(change, -1.0, before);
        let size = space.size(change);
        self.curve.forget_configuration(setting);
        size
    }

    /// Adds a rigid motion of a rod's base to that step. Returns its size.
    pub fn carry(&mut self, setting: &Setting, [shift, turn]: [Vector3<f64>; 2]) -> f64 {
        self.carried = whole([shift, turn]).into();
        shift.norm() / setting.length + turn.norm()
    }

    /// Integrates the shape at a share of the way, from the `base` that the step has ended with. Returns whether it could.
    pub fn visit(&mut self, setting: &Setting, base: &[f64], share: f64) -> bool {
        let (curve, [before, change]) = (&mut self.curve, &self.ends);
        curve.unknowns.clone_from(before);
        Space { setting, elements: &curve.elements }.add(&mut curve.unknowns, 1.0, change);
        base.clone_into(&mut curve.base);
        curve.displace(setting, share - 1.0, change);
        if self.carried != [0.0; 6] {
            setting.model.factors[0].kinematics.displace(&self.carried.map(|own| (share - 1.0) * own), &mut curve.base);
        }
        curve.advance(setting, ACCURACY, &mut self.plan) == Advanced::Done
    }

    /// The energy of the steep terms in the shape that was last visited. The coefficients must have been loaded.
    pub fn steep_energy(&mut self, setting: &Setting) -> f64 {
        let Self { curve, jet, configuration, scratch, .. } = self;
        jet.resize(setting.model.jet_width(), Lanes::ZERO);
        scratch.resize(setting.model.scratch, Lanes::ZERO);
        let mut energy = 0.0;
        for (e, element) in curve.elements.iter().enumerate() {
            let piece = &setting.pieces[element.piece];
            jet[Jet::ENERGY] = Lanes::ZERO;
            setting.add_terms(&piece.spans, |placed| placed.is_steep, curve.site(setting, e), jet, scratch);
            energy += element.h() * weighted(&WEIGHTS, &jet[Jet::ENERGY]);
            if element.closes {
                configuration.clear();
                configuration.extend(curve.knots[e + 1].iter().copied().map(Lanes::splat));
                jet[Jet::ENERGY] = Lanes::ZERO;
                let site = setting.site(&[], configuration, &setting.point_coefficients[element.piece]);
                setting.add_terms(&piece.points, |placed| placed.is_steep, site, jet, scratch);
                energy += jet[Jet::ENERGY].0[0];
            }
        }
        energy
    }
}
