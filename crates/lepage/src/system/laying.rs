//! Lays a shape onto the surfaces that constraints on its configuration describe, from the base onwards.
//!
//! Such a constraint fixes the curvature at each place by the pose there. Newton's method for the whole length would
//! linearise it far from its surface, where it means nothing. Element by element, it is only ever met close by.

use super::System;
use crate::failure::Step;
use crate::numerics::table::{bits, packed, pairwise};
use crate::thresholds::start::*;
use lepage_expr::simd::{LANES, Lanes};

impl System {
    /// The multipliers of the constraints that are held through their second derivatives.
    fn surfaces(&self) -> Vec<usize> {
        let (setting, room) = (&self.setting, &mut Vec::new());
        let all = setting.model.holonomic.iter();
        all.filter(|own| own.levels(setting, 0.0, &self.curve.base, room).count() == 2)
            .map(|own| own.multiplier)
            .collect()
    }

    /// The least change of an element's strain that meets those constraints in its present poses. Returns the turn that it makes.
    fn project(&self, e: usize, surfaces: &[usize], change: &mut Vec<Lanes>) -> f64 {
        let (Self { setting, linearisation, .. }, element) = (self, self.curve.elements[e]);
        let strains = setting.model.multipliers.start;
        let free = || bits(!setting.pieces[element.piece].rigid).take_while(|&j| j < strains);
        let (p, mut turn) = (&linearisation.jets[e][setting.model.jet.p()..], 0.0f64);
        change.clear();
        change.resize(strains, Lanes::ZERO);
        for (&i, lane) in surfaces.iter().flat_map(|i| (0..LANES).map(move |lane| (i, lane))) {
            let slope = |j: usize| p[packed(i, j)].0[lane] / setting.per_unit[j];
            let steepness = free().map(slope).fold(0.0, f64::hypot);
            let size = linearisation.residual.strain[e][i].0[lane] / steepness;
            if size.is_finite() {
                free().for_each(|j| change[j].0[lane] -= size * slope(j) / (steepness * setting.per_unit[j]));
                turn = turn.max(size.abs() * element.h());
            }
        }
        turn
    }

    pub(super) fn lay_on_surfaces(&mut self) -> Step {
        let (surfaces, mut change, mut laid, mut passes) = (self.surfaces(), Vec::new(), 0.0, 0);
        while !surfaces.is_empty() {
            self.evaluate(LAID)?;
            let is_next = |&e: &usize| self.curve.elements[e].start >= laid;
            let turns =
                (0..self.curve.elements.len()).filter(is_next).map(|e| (e, self.project(e, &surfaces, &mut change)));
            let Some((e, turn)) = { turns }.find(|own| own.1 > LAID) else { break };
            let element = self.curve.elements[e];
            passes = if element.start > laid { 0 } else { passes + 1 };
            laid = if passes < MAX_PASSES { element.start } else { element.end };
            if turn > LONGEST_LAID {
                self.remeshing.plan.clear(self.curve.elements.len());
                self.remeshing.plan.cut(e, 2);
                self.split_as_planned()?;
            } else {
                let pairs = self.curve.unknowns.strain[e].iter_mut().zip(&change);
                pairs.for_each(|(own, change)| *own = pairwise(own, change, |own, change| own + change));
            }
        }
        Ok(())
    }
}
