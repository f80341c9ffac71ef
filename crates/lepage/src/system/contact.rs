//! What contact asks of a system: knots that follow its forces, and a way out of an overlap.

use super::System;
use super::remesh::Remeshing;
use crate::coupling::Closed;
use crate::coupling::contact::Contact;
use crate::discrete::hessian::Motion;
use crate::discrete::mesh::{self, Element};
use crate::discrete::touch::GAP;
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::thresholds::contact::{ALL_BUT_TOUCHING, LONGEST_SPARE, MAX_SURVEYS, SLIVER};
use crate::thresholds::newton::EXACT;
use crate::thresholds::supports::SATISFIED;

impl System {
    pub fn contact(&self) -> Option<&Contact> {
        self.couplings.contact.as_deref()
    }

    /// A number that changes when a contact is made or lost.
    pub fn touching(&self) -> u64 {
        self.contact().map_or(0, |own| own.pressing)
    }

    /// What is rigid and closed: contacts, and tendons that do not stretch. Its name also changes where the data jumps.
    pub fn stops(&self) -> Closed {
        let mut closed = self.contact().map_or(Closed::default(), |own| own.blocking);
        let tendons = self.channels.tendons.iter().enumerate();
        let taut = tendons.filter(|(_, own)| own.is_taut && own.compliance == 0.0);
        taut.for_each(|(number, own)| closed.add(!number, own.tension));
        self.setting.model.stairs.iter().for_each(|&slot| closed.rename(self.setting.uniform[slot].to_bits()));
        closed
    }

    /// Takes the tension out of each tendon that has gone slack. Returns whether a span had any, which the residual then still holds.
    pub fn release_slack(&mut self) -> bool {
        let (model, mut any) = (&*self.setting.model, false);
        for (number, (stated, own)) in model.tendons().iter().zip(&self.channels.tendons).enumerate() {
            if stated.span.is_some() && stated.pull.is_some() && !own.is_taut {
                any |= std::mem::take(&mut self.curve.unknowns.border[model.tensions.start + number]) != 0.0;
            }
        }
        any
    }

    /// Takes the force from each touch that is clear of something rigid. Returns whether any had one.
    pub fn release_open_touches(&mut self) -> bool {
        let (Some(contact), mut any) = (&self.couplings.contact, false) else { return false };
        for ((touch, gap), own) in self.curve.touches.iter_mut().zip(&contact.gaps).zip(&contact.inequalities) {
            if gap.width > ALL_BUT_TOUCHING * self.setting.length && own.compliance[(GAP, GAP)] == 0.0 {
                any |= std::mem::take(&mut touch.force) > 0.0;
            }
        }
        any
    }

    /// How far a change opens the gaps that are closed but do not press, over the length.
    pub fn opening(&self, change: &Unknowns, motion: &mut Motion) -> f64 {
        let Some(contact) = self.contact() else { return 0.0 };
        motion.find(&self.setting, &self.curve, &change.base, &change.strain);
        let grazing = contact.inequalities.iter().zip(&contact.gaps);
        let grazing = grazing.filter(|(_, gap)| gap.width <= ALL_BUT_TOUCHING * self.setting.length);
        grazing.map(|(own, _)| own.read(motion)[GAP]).sum::<f64>() / self.setting.length
    }

    /// Integrates the strain and finds the touches, on a mesh that has a knot where each of them needs one.
    pub(super) fn advance_in_contact(&mut self, accuracy: f64) -> Step {
        let mut needs_knots =
            std::mem::take(&mut self.curve.is_recalled) || self.contact().is_some_and(|own| !own.follows);
        let mut surveys = 0;
        while surveys < MAX_SURVEYS {
            if needs_knots {
                self.follow_touches();
            }
            self.advance(accuracy)?;
            let Self { setting, curve, couplings, remeshing, .. } = self;
            let Some(contact) = &mut couplings.contact else { break };
            needs_knots = contact.survey(setting, curve)?;
            contact.plan_narrows(setting, curve, &mut remeshing.plan);
            if remeshing.plan.cuts_any() {
                contact.take_back(curve);
                self.split_as_planned()?;
            } else if needs_knots {
                surveys += 1;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// A step that slides a force gives the strain a jump at its old knot. Each side continues to the new one without it.
    fn follow_touches(&mut self) {
        let Self { setting, curve, couplings, remeshing, .. } = self;
        couplings.contact.iter().for_each(|own| own.corners(setting, curve, &mut remeshing.corners));
        remeshing.next.clone_from(&curve.elements);
        if !mesh::align(&remeshing.corners, &mut remeshing.next) || remeshing.next.len() > mesh::limit(setting) {
        } else if mesh::continue_onto(&curve.elements, &mut curve.unknowns.strain, &remeshing.next) {
            curve.elements.clone_from(&remeshing.next);
            self.take_mesh();
        } else {
            self.move_to_next_mesh();
        }
    }

    /// Keeps the history as it is on its present mesh, if knots may move.
    pub fn keep_sharp(&mut self) {
        if self.contact().is_some() {
            let (elements, unknowns) = self.history.state.unknowns.parts();
            self.history.sharp.renew(elements).strain.clone_from(&unknowns.strain);
        }
    }

    /// Goes back to the mesh that was kept. The curve must then be recalled.
    #[inline]
    pub(super) fn recall_mesh(&mut self) {
        let ((elements, sharp), next) = (self.history.sharp.parts(), &mut self.remeshing.next);
        if !elements.is_empty() {
            elements.clone_into(next);
            if mesh::restretch(&self.setting, next) && *next != self.curve.elements {
                self.curve.elements.clone_from(next);
                for unknowns in [self.history.state.unknowns.renew(next), &mut self.curve.unknowns] {
                    unknowns.strain.clone_from(&sharp.strain);
                }
                self.forget_configuration();
                // Any failure was met when the parameters moved.
                let _ = self.follow_data();
            }
        }
    }

    /// Takes out the knots that forces have left behind: beside a sliver, and between elements that can spare them.
    pub fn drop_knots(&mut self, can_spare: impl Fn(usize) -> bool) {
        let Self { setting, curve, couplings, remeshing: Remeshing { corners, next, .. }, .. } = self;
        let Some(contact) = &couplings.contact else { return };
        contact.corners(setting, curve, corners);
        next.clear();
        let mut is_open = false;
        for (e, element) in curve.elements.iter().enumerate() {
            let is_spare = can_spare(e) && element.h() < LONGEST_SPARE * setting.length;
            let is_free = |last: &&mut Element| {
                let (shorter, longer) = (last.h().min(element.h()), last.h().max(element.h()));
                let is_corner =
                    corners.iter().any(|own| own.piece == last.piece && 2.0 * (own.s - last.end).abs() <= shorter);
                !last.closes && !is_corner && (SLIVER * shorter < longer || (is_open && is_spare))
            };
            match next.last_mut().filter(is_free) {
                Some(last) => (last.end, last.closes, is_open) = (element.end, element.closes, false),
                None => {
                    next.push(*element);
                    is_open = is_spare;
                }
            }
        }
        if next.len() < curve.elements.len() {
            self.move_to_next_mesh();
        }
    }

    /// Makes it touch nothing, until it is next [measured](Self::measure_overlap).
    pub fn ignore_contact(&mut self) {
        self.couplings.contact.iter_mut().for_each(|own| own.overlap = f64::INFINITY);
    }

    /// Measures how far the unloaded shape overlaps, which the load path then takes away. Returns whether it overlaps a wall on a rod
    /// that can be fed in instead.
    pub fn measure_overlap(&mut self) -> Step<bool> {
        let Some(contact) = &mut self.couplings.contact else { return Ok(false) };
        contact.overlap = 0.0;
        let can_be_fed = self.setting.model.parts.iter().any(|own| own.can_be_fed) && !contact.walls.is_empty();
        let evaluated = self.evaluate(EXACT);
        self.curve.touches.clear();
        let (Some(contact), parts) = (&mut self.couplings.contact, &self.setting.model.parts) else { return Ok(false) };
        match evaluated {
            // Its centreline goes through a wall.
            Err(failure) if failure.is_local() && can_be_fed => return Ok(true),
            evaluated => evaluated?,
        };
        let [fed, other] =
            [true, false].map(|wanted| contact.deepest(|part, of_wall| (of_wall && parts[part].can_be_fed) == wanted));
        let least = SATISFIED * self.setting.length;
        let other = other.max(contact.buried * f64::from(!can_be_fed));
        contact.overlap = if other > least { other } else { 0.0 };
        Ok(fed > least)
    }

    /// Lets the rods that can be fed in come out by a share of their length, and carries the state over to that.
    pub fn feed(&mut self, share: f64) -> Step {
        self.setting.set_feed(share);
        let mut parameters = std::mem::take(&mut self.history.parameters);
        parameters.clone_from(&self.setting.parameters);
        let moved = self.move_parameters(&parameters);
        self.history.parameters = parameters;
        moved
    }
}
