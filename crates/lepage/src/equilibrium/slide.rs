//! Steps along the soft modes, which Newton's method leaves alone.
//!
//! The energy has a valley along such a mode, as when a buckle whirls about a rod that is nearly round. The valley is
//! curved, so a step along it climbs its side by far more than it falls, and the eigenvalue means nothing until Newton's
//! method has come back to the floor. So steps in the soft modes alone take turns with that method.

use super::Seek;
use super::null_space::{NullSpace, SoftMode};
use super::stability::Verdict;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::numerics::small::set;
use crate::system::System;
use crate::thresholds::descent::{EQUALLY_SOFT, NO_PUSH};
use crate::thresholds::modes::LEAST_OVERLAP;
use crate::thresholds::slide::*;

/// The floor of the valley, where a step is to be taken.
#[derive(Clone, Copy)]
pub struct Floor<'a> {
    pub null_space: &'a NullSpace,
    pub verdict: Verdict,
    /// How far the shape is from that floor, and how far Newton's method had to go to get there.
    pub error: f64,
    pub climb: f64,
}

#[derive(Default)]
pub struct Slide {
    /// The longest step that may be taken downhill, and the size of the last.
    radius: f64,
    last: f64,
    /// Whether the energy has curved down on the way.
    pub has_fallen: bool,
    /// How far the shape is left from its equilibrium along the modes.
    pub left: f64,
    pushes: Vec<f64>,
    step: Unknowns,
    fall: Unknowns,
    seed: Unknowns,
    before: Nodal,
}

impl Slide {
    pub fn reset(&mut self) {
        (self.radius, self.last) = (RADIUS[0], f64::INFINITY);
        self.has_fallen = false;
        self.left = 0.0;
    }

    /// Takes a step, unless the shape is within `tolerance` of its equilibrium along the modes. Returns whether it did.
    pub fn step(&mut self, system: &mut System, floor: Floor, seek: Seek, tolerance: f64) -> Step<bool> {
        let (space, modes) = (system.space(), floor.null_space.modes());
        self.left = 0.0;
        if modes.is_empty() {
            return Ok(false);
        }
        // A push that the error of the shape can explain is none.
        let push = |mode: &SoftMode| {
            let (own, is_level) =
                (mode.push(space, &system.linearisation.residual), mode.eigenvalue.abs() <= floor.verdict.doubt);
            own * f64::from(
                !is_level
                    || own.abs() * space.size(mode.change()) > LEVEL + PUSH_ERROR * (floor.error + system.round_off()),
            )
        };
        set(&mut self.pushes, modes.iter().map(push));
        let is_pushed = |k: usize| {
            let least = tolerance.max(NO_PUSH) * modes[k].eigenvalue.abs();
            self.pushes[k].abs() * space.size(modes[k].change()) > least.max(ROUND_OFF[1])
        };
        // Until the pushes are met, a neutral mode may seem to curve down, and is no crest to leave.
        let is_at_rest = !(0..modes.len()).any(is_pushed);
        let falls = |k: usize| {
            let is_resolved = if is_at_rest {
                modes[k].eigenvalue < -floor.verdict.doubt || self.pushes[k] != 0.0
            } else {
                is_pushed(k)
            };
            seek == Seek::Downhill && modes[k].eigenvalue <= 0.0 && is_resolved
        };
        space.zero(&mut self.step);
        let mut strongest = 0.0f64;
        for (i, mode) in modes.iter().enumerate().filter(|&(i, _)| !falls(i) && self.pushes[i] != 0.0) {
            // Without an energy, the modes of a complex pair move together.
            let others = (0..modes.len()).filter(|&j| j == i || !system.is_conservative);
            space.add(
                &mut self.step,
                -others.map(|j| floor.null_space.compliance(i, j) * self.pushes[j]).sum::<f64>(),
                mode.change(),
            );
            strongest = strongest.max(self.pushes[i].abs() * space.size(mode.change()));
        }
        if (0..modes.len()).any(falls) {
            self.has_fallen |= modes.iter().any(|mode| mode.eigenvalue < -floor.verdict.doubt);
            let weights =
                |k: usize| falls(k).then(|| -self.pushes[k] / modes[k].eigenvalue.abs().max(floor.verdict.doubt));
            way_down(system, modes, weights, [&mut self.fall, &mut self.seed]);
            space.add(&mut self.step, RADIUS[1] / space.size(&self.fall), &self.fall);
            strongest = f64::INFINITY;
        }
        let size = space.size(&self.step);
        let contracts = size < CONTRACTION * self.last;
        if size <= tolerance || strongest < ROUND_OFF[usize::from(!contracts)] {
            self.left = size;
            return Ok(false);
        } else if !size.is_finite() || (seek != Seek::Downhill && !(contracts && size < RADIUS[1])) {
            return Err(StepFailure::Diverged);
        }
        let length = if seek == Seek::Downhill { size.min(self.adapt_radius(system, floor.climb)) } else { size };
        self.last = length;
        self.before.renew(&system.curve.elements).clone_from(&self.step);
        system.displace(length / size, &self.step);
        Ok(true)
    }

    /// A step climbs as its square. One that turns back has passed the minimum, which is then bisected.
    fn adapt_radius(&mut self, system: &System, climb: f64) -> f64 {
        let space = system.space();
        if self.last.is_finite() && space.product(self.before.on(space), &self.step) < 0.0 {
            self.radius = self.last / 2.0;
        } else if self.last == self.radius {
            self.radius = (self.radius * (CLIMB / climb).sqrt().min(GROWTH)).min(RADIUS[1]);
        }
        self.radius
    }
}

/// The direction in which to leave a crest: that of the `weights` of the modes that fall, if they are pushed. Else it is a
/// tie, which goes to the softest, and among equals to the first of the system's seeds.
fn way_down(
    system: &System,
    modes: &[SoftMode],
    weights: impl Fn(usize) -> Option<f64>,
    [fall, seed]: [&mut Unknowns; 2],
) {
    let space = system.space();
    space.zero(fall);
    (0..modes.len()).for_each(|k| space.add(fall, weights(k).unwrap_or(0.0), modes[k].change()));
    if space.size(fall) > NO_PUSH {
        return;
    }
    let lowest = modes.iter().fold(0.0f64, |lowest, mode| lowest.min(mode.eigenvalue));
    for only in system.setting.model.preferred_strains().map(Some).chain([None]) {
        system.seed(only, 0, seed);
        space.zero(fall);
        for mode in modes.iter().filter(|mode| EQUALLY_SOFT * mode.eigenvalue <= lowest) {
            space.add(fall, mode.share(space, seed), mode.change());
        }
        if space.size(fall) > LEAST_OVERLAP * space.size(seed) {
            return;
        }
    }
}
