//! The rigid contacts and tendons of a motion, as they close and open.
//!
//! What a stop holds has its velocity only to the order 2, and keeps that error once it is free. So the steps shorten as a steady
//! force runs out. Any other change of the stops is a jump in the acceleration.

use crate::coupling::Closed;
use crate::thresholds::motion::{APPROACH, GROWTH, RELEASING, STEADY, WORTH_GROWING};

pub struct Stops {
    /// At the end of the last step, and at its start.
    last: Closed,
    before: Closed,
    /// For how many steps the least force has been falling.
    easing: usize,
    /// The longest step that the nearness of a release allows, and whether that shortens them.
    pub ceiling: f64,
    is_releasing: bool,
}

impl Stops {
    pub fn new(closed: Closed) -> Self {
        Self { last: closed, before: closed, easing: 0, ceiling: f64::INFINITY, is_releasing: false }
    }

    /// Whether they have changed since the last step, but for a release that was foreseen. One that wavers has no speed to strike with.
    pub fn is_abrupt(&self, now: Closed) -> bool {
        let wavers = now.names == self.before.names && self.last.count < self.before.count;
        now.names != self.last.names && !(self.is_releasing && (now.count < self.last.count || wavers))
    }

    /// Takes in a step, with its length unless it was of the first order. A force has only that order, so the ceiling rises slowly
    /// whatever it says.
    pub fn commit(&mut self, now: Closed, smooth: Option<f64>, usual: f64, tolerance: f64) {
        let Some(step) = smooth else { return *self = Self::new(now) };
        let eased = self.last.least_force - now.least_force;
        let has_eased = self.last.names == now.names && eased > 0.0;
        self.easing = if has_eased || self.is_releasing { self.easing + 1 } else { 0 };
        let left = if has_eased && self.easing >= STEADY { step * now.least_force / eased } else { f64::INFINITY };
        let raised = self.ceiling * if now.count == 0 { GROWTH } else { WORTH_GROWING };
        self.ceiling = (APPROACH * left).max(RELEASING * usual * tolerance.powf(0.25)).min(raised);
        self.is_releasing = self.ceiling < usual;
        self.before = std::mem::replace(&mut self.last, now);
    }
}
