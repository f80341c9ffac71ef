//! Where a descent has set out, which chooses among the equal shapes that it may land on.
//!
//! A descent drifts along a neutral mode as its round-off happens to lead it. So where it lands is put right afterwards:
//! of the equal shapes, the one is taken that is nearest to its start, or to the line on which a tie-break has left that.

use super::Seek;
use super::corrector::{Corrector, Settled};
use crate::discrete::nodal::{Nodal, State};
use crate::discrete::unknowns::Unknowns;
use crate::failure::Step;
use crate::system::System;
use crate::thresholds::bearing::*;

#[derive(Default)]
pub struct Bearing {
    start: State,
    way: Nodal,
    /// The drift along the neutral modes, the one before it, and the move between the two.
    drift: Nodal,
    before: Nodal,
    moved: Nodal,
    gap: Unknowns,
}

impl Bearing {
    pub fn set_out(&mut self, system: &System) {
        system.curve.save(&mut self.start);
        self.way.clear();
    }

    /// Notes the first tie of a descent. Later ones are among shapes that it has already set apart.
    pub fn take(&mut self, system: &System, way: &Unknowns) {
        if self.way.is_empty() {
            self.way.renew(&system.curve.elements).clone_from(way);
        }
    }

    /// Takes back the drift of a shape that has settled to within `rough`, by the secant method.
    pub fn regain(&mut self, system: &mut System, corrector: &mut Corrector, rough: f64) -> Step<Settled> {
        self.moved.clear();
        self.before.clear();
        for moves in 0..if corrector.settled.verdict.neutral > 0 { MAX_MOVES } else { 0 } {
            let (size, distance) = self.measure(system, corrector);
            if size <= REGAINED * distance {
                break;
            }
            let space = system.space();
            let (drift, before, moved) = (self.drift.on(space), self.before.on(space), self.moved.on(space));
            space.add(before, -1.0, drift);
            let secant = -space.product(moved, moved) / space.product(moved, before);
            if moves > 0 && FELT * secant.abs() > 1.0 {
                break;
            }
            let gain = if secant > 0.0 { secant } else { 1.0 };
            space.axpby(0.0, moved, -gain.min(LONGEST_MOVE * distance / size), drift);
            before.clone_from(drift);
            system.set_out();
            system.displace(1.0, moved);
            if corrector.settle(system, Some(rough), Seek::Stable).is_err() {
                // An obstacle may end the equal shapes.
                system.roll_back();
                return corrector.settle(system, Some(rough), Seek::Downhill);
            }
        }
        Ok(corrector.settled)
    }

    /// Finds the drift. Returns its size, and how far the shape is from the start.
    fn measure(&mut self, system: &System, corrector: &Corrector) -> (f64, f64) {
        let (space, gap) = (system.space(), &mut self.gap);
        system.change_from(&mut self.start, gap);
        let distance = space.size(gap);
        if !self.way.is_empty() {
            let way = self.way.on(space);
            space.add(gap, -distance / space.size(way), way);
        }
        let drift = self.drift.renew(space.elements);
        space.zero(drift);
        corrector.neutral_modes().for_each(|mode| space.add(drift, mode.share(space, gap), mode.change()));
        (space.size(drift), distance)
    }
}
