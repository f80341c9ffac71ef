//! Changes of mesh. The curve and its history move at once; all other [`Nodal`] data follows when it is next used.

use super::System;
use crate::discrete::mesh::{self, Corner, Element, Plan};
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Space;
use crate::failure::{Step, StepFailure};
use crate::thresholds::mesh::{DATA_COARSENESS, LAYER_WIDTHS, UNLIKE};
use crate::thresholds::supports::LIMP;

#[derive(Default)]
pub struct Remeshing {
    pub plan: Plan,
    pub next: Vec<Element>,
    pub corners: Vec<Corner>,
    pub(super) carried: Nodal,
}

impl System {
    /// Cuts the elements, and says whether the plan cuts any.
    pub fn split(&mut self, plan: &Plan) -> Step<bool> {
        if plan.cuts_any() {
            self.remeshing.plan.0.clone_from(&plan.0);
            self.split_as_planned()?;
        }
        Ok(plan.cuts_any())
    }

    pub(super) fn split_as_planned(&mut self) -> Step {
        if !mesh::split(&self.setting, &self.curve.elements, &self.remeshing.plan, &mut self.remeshing.next) {
            return Err(StepFailure::TooFine);
        }
        self.move_to_next_mesh();
        Ok(())
    }

    /// Halves the elements at the ends of each piece down to the boundary layers of a limp shape, or of stiff springs.
    /// Returns whether it had to.
    ///
    /// Collocation does not damp a layer that it does not resolve, so no estimate could tell where its error comes from.
    pub fn resolve_layers(&mut self) -> Step<bool> {
        // A layer is as thin as the square root of a tension, and the fourth root of a spring.
        let has_springs = self.setting.model.coupling != 0 && self.setting.model.rod.is_some();
        let thinness = if has_springs { self.limpness().max(self.stiffest_spring().sqrt()) } else { self.limpness() };
        let (count, width) = (self.curve.elements.len(), LAYER_WIDTHS * self.setting.length / thinness.sqrt());
        while thinness > LIMP && width.is_normal() {
            let (elements, plan) = (&self.curve.elements, &mut self.remeshing.plan);
            plan.clear(elements.len());
            for (e, element) in elements.iter().enumerate().filter(|(_, element)| element.h() > width) {
                plan.cut(e, 1 + usize::from(e == 0 || element.closes || elements[e - 1].closes));
            }
            if !plan.cuts_any() {
                break;
            }
            self.split_as_planned()?;
        }
        Ok(self.curve.elements.len() > count)
    }

    /// Plans the cuts that the couplings ask for.
    pub fn plan_couplings(&self, target: f64, for_derivatives: bool, plan: &mut Plan) {
        self.couplings.iter().for_each(|coupling| coupling.plan(target, for_derivatives, plan));
    }

    /// Puts knots on the corners of the couplings, so that each element is smooth. Returns whether it had to.
    pub fn align_with_corners(&mut self, tolerance: f64) -> bool {
        let mut corners = std::mem::take(&mut self.remeshing.corners);
        corners.clear();
        self.couplings.iter().for_each(|coupling| coupling.add_corners(self.context(), tolerance, &mut corners));
        let next = &mut self.remeshing.next;
        let is_changed = !corners.is_empty() && {
            next.clone_from(&self.curve.elements);
            mesh::align(&corners, next) && next.len() <= mesh::limit(&self.setting)
        };
        self.remeshing.corners = corners;
        if is_changed {
            self.move_to_next_mesh();
        }
        is_changed
    }

    /// Joins pairs of like elements that can both be spared, as those are that a moving feature has left behind.
    ///
    /// The knots that the unloaded shape needs stay, and so do the elements at the ends of pieces.
    pub fn coarsen(&mut self, can_spare: impl Fn(usize) -> bool) {
        let (elements, guide, next) = (&self.curve.elements, &self.unloaded.outset, &mut self.remeshing.next);
        next.clear();
        let mut is_open = false;
        for (e, element) in elements.iter().enumerate() {
            let is_free = e > 0 && !element.closes && !elements[e - 1].closes && can_spare(e);
            let longest = guide[mesh::locate_on(guide, element.piece, element.end)].h();
            let fits = |last: &&mut Element| {
                last.h().max(element.h()) < UNLIKE * last.h().min(element.h()) && element.end - last.start <= longest
            };
            match next.last_mut().filter(|_| is_open && is_free).filter(fits) {
                Some(last) => (last.end, is_open) = (element.end, false),
                None => {
                    next.push(*element);
                    is_open = is_free;
                }
            }
        }
        self.move_to_next_mesh();
    }

    /// Moves to the unloaded shape's mesh, refined until it is at most `coarseness` times as coarse as the present one.
    pub fn regrade(&mut self, coarseness: f64) {
        self.remeshing.grade(&self.unloaded.outset, &self.curve.elements, coarseness);
        self.move_to_next_mesh();
    }

    /// Refines until it is at most `coarseness` times as coarse as another mesh of the same parts.
    pub fn refine_to(&mut self, guide: &[Element], coarseness: f64) {
        self.remeshing.grade(&self.curve.elements, guide, coarseness);
        self.move_to_next_mesh();
    }

    /// Goes back to a mesh that the present one was made from.
    pub fn return_to(&mut self, elements: &[Element]) {
        if elements != self.curve.elements {
            elements.clone_into(&mut self.remeshing.next);
            self.move_to_next_mesh();
        }
    }

    /// Refines to the unloaded shape's mesh, which has seen any feature of the data that has appeared or moved.
    pub fn follow_data(&mut self) -> Step {
        let (own, guide) = (&self.curve.elements, &self.unloaded.outset);
        let varies = self.setting.model.terms.iter().any(|term| term.coefficients.varies());
        self.remeshing.grade(own, guide, if varies { DATA_COARSENESS } else { f64::INFINITY });
        if self.remeshing.next.len() > mesh::limit(&self.setting) {
            return Err(StepFailure::TooFine);
        } else if self.remeshing.next.len() > own.len() {
            self.move_to_next_mesh();
        } else {
            self.take_mesh();
        }
        Ok(())
    }

    pub(super) fn move_to_next_mesh(&mut self) {
        let (Remeshing { next, carried, .. }, curve) = (&mut self.remeshing, &mut self.curve);
        carried.renew(&curve.elements).clone_from(&curve.unknowns);
        curve.unknowns.clone_from(carried.on(Space { setting: &self.setting, elements: next }));
        curve.elements.clone_from(next);
        self.forget_configuration();
        self.take_mesh();
    }

    /// Brings what follows from the mesh up to date.
    pub(super) fn take_mesh(&mut self) {
        self.history.state.unknowns.on(self.curve.space(&self.setting));
        self.load_coefficients();
        self.curve.hold_rigid(&self.setting);
    }
}

impl Remeshing {
    fn grade(&mut self, elements: &[Element], guide: &[Element], coarseness: f64) {
        let mut seams = elements.iter().filter(|own| own.is_seam());
        self.next.clear();
        for (own, guide) in mesh::by_part(elements).zip(mesh::by_part(guide)) {
            own.iter()
                .for_each(|&element| mesh::grade(element, own[own.len() - 1].end, guide, coarseness, &mut self.next));
            self.next.extend(seams.next());
        }
    }
}
