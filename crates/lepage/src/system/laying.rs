//! Lays a shape onto the surfaces that constraints on its configuration describe, from the base onwards.
//!
//! Such a constraint fixes the curvature at each place by the pose there. Newton's method for the whole length would
//! linearise it far from its surface, where it means nothing. Element by element, it is only ever met close by.

use super::System;
use crate::failure::Step;
use crate::numerics::table::{bits, packed, pairwise};
use crate::statement::MAX_DIMENSION;
use crate::thresholds::start::*;
use lepage_expr::simd::{LANES, Lanes};

impl System {
    /// The least change of an element's strain that meets the constraints of second order in its present poses. Returns the turn that it makes.
    fn project(&self, e: usize, change: &mut [Lanes]) -> f64 {
        let (Self { setting, linearisation, .. }, element) = (self, self.curve.elements[e]);
        let strains = setting.model.multipliers.start;
        let free = || bits(!setting.pieces[element.piece].rigid).take_while(|&j| j < strains);
        let (p, mut turn) = (&linearisation.jets[e][setting.model.jet.p()..], 0.0f64);
        change.fill(Lanes::ZERO);
        let surfaces = setting.model.holonomic.iter().filter(|own| own.order == 2);
        for (i, lane) in surfaces.flat_map(|own| (0..LANES).map(|lane| (own.multiplier, lane))) {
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

    /// The angle nearest to `phase` at which the bend `curvature (sin, cos)` keeps a rod on its surface at the base, if that does not.
    pub(super) fn phase_on_surface(&mut self, phase: f64, curvature: f64) -> Option<f64> {
        let i = self.setting.model.holonomic.iter().find(|own| own.order == 2)?.multiplier;
        self.evaluate(LAID).ok()?;
        let slopes = [3, 4].map(|j| self.linearisation.jets[0][self.setting.model.jet.p() + packed(i, j)].0[0]);
        let present: f64 = (0..2).map(|j| slopes[j] * self.curve.unknowns.strain[0][3 + j].0[0]).sum();
        let steepness = slopes[0].hypot(slopes[1]);
        let missed = self.linearisation.residual.strain[0][i].0[0] / steepness;
        let normal = present / steepness - missed;
        let (middle, aside) = (slopes[0].atan2(slopes[1]), (normal / curvature).clamp(-1.0, 1.0).acos());
        let side = if (phase - middle).sin() < -LEANING { -1.0 } else { 1.0 };
        Some(middle + side * aside).filter(|own| own.is_finite() && missed.abs() > LAID * curvature)
    }

    /// For a shape whose tip is free. If it cannot be done, the shape stays that of the last commit.
    pub(super) fn lay_on_surfaces(&mut self) {
        if self.lay().is_err() {
            self.roll_back();
        }
    }

    fn lay(&mut self) -> Step {
        let (mut change, mut laid, mut passes) = ([Lanes::ZERO; MAX_DIMENSION], 0.0, 0);
        while self.setting.model.holonomic.iter().any(|own| own.order == 2) {
            self.evaluate(LAID)?;
            let is_next = |&e: &usize| self.curve.elements[e].start >= laid;
            let turns = (0..self.curve.elements.len()).filter(is_next).map(|e| (e, self.project(e, &mut change)));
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
