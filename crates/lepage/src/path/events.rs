//! Locates the folds and bifurcations of a branch, and finds the ways in which other branches may leave them.

use super::continuation::{Bookmark, Care, Continuation, Found, Point};
use super::locus::Origin;
use crate::discrete::nodal::Nodal;
use crate::failure::Step;
use crate::thresholds::events::*;
use std::f64::consts::FRAC_PI_8;

/// Two points of a branch with an event between them.
#[derive(Clone, Copy)]
struct Bracket {
    near: Found,
    far: Found,
    /// How far the nearer is from the last point, and the farther from the nearer.
    offset: f64,
    width: f64,
    turns_back: bool,
    is_fork: bool,
    /// Whether the branch bends away sharply between them, so that the farther may lie on another.
    swerves: bool,
}

/// What came of a step that seemed to pass an event.
pub enum Passage {
    /// There is one, and the system holds it.
    Event(Box<Event>),
    /// None has been passed. The branch goes on from this point with a shorter stride. If it is new, the system holds it.
    Short { from: Found, stride: f64, is_new: bool },
}

pub struct Event {
    /// The last point before it, with the value that it has been located at. Its critical modes are not counted.
    pub at: Found,
    pub is_fold: bool,
    /// Whether the branch that has met it has one.
    pub has_neutral_mode: bool,
    /// How many eigenvalues cross zero. `None` if it could be located only roughly.
    pub multiplicity: Option<usize>,
    /// If the branch is the fork of a pitchfork: its last point, and how far along the handle there is no other event.
    fork: Option<(Bookmark, Option<f64>)>,
    /// How far ahead it is at most, and a point just beyond it.
    width: f64,
    past: Found,
}

/// A way in which a branch may leave an event.
pub struct Departure {
    pub from: Bookmark,
    /// Whether it lies between the modes of a multiple bifurcation, where there may be no branch.
    pub is_tentative: bool,
    /// How far it is known to meet no other event.
    pub clear_for: Option<f64>,
}

/// Closes in on the first event within `width` of the last point, by bisection.
fn bracket(branch: &mut Continuation, last: Found, far: Found, width: f64) -> Bracket {
    let mut own = Bracket {
        near: last,
        far,
        offset: 0.0,
        width,
        turns_back: far.rate * last.rate < 0.0,
        is_fork: false,
        swerves: false,
    };
    let (is_fold_alone, precision) =
        (far.crossed(&last) == 0, PRECISION[0] * branch.system.tolerance.min(PRECISION[1]));
    // Where the parameter truly turns back, its rate falls to zero on the way.
    let (level, floor) = (LEVEL * last.rate.abs().max(far.rate.abs()), SMALLEST_VALUE * branch.range().abs());
    loop {
        let Bracket { near, far, offset, width, turns_back, .. } = own;
        let is_precise = (far.value - near.value).abs() <= precision * (near.value.abs() + floor) || width <= NARROWEST;
        // At a fork the parameter is level, so that a wide bracket is near enough.
        if (width <= SAME_EVENT && is_precise)
            || (own.is_fork && width < FORK[0] && far.rate * last.rate < level * level)
        {
            return own;
        }
        let attempt = |fraction: &f64| {
            // This near to it, round-off along the critical modes would move a parameter that was left free.
            let exactly =
                (width <= SAME_EVENT && !turns_back).then(|| near.value + fraction * (far.value - near.value));
            Some((branch.find(offset + fraction * width, exactly, Care::Nothing).ok()?, fraction * width))
        };
        let attempted = CUTS.iter().find_map(attempt);
        own.swerves = width > SHARPEST && attempted.is_none_or(|(found, _)| found.alignment < ALIGNED);
        let Some((found, distance)) = attempted.filter(|_| !own.swerves) else { return own };
        let has_turned = found.rate * last.rate < 0.0;
        own.is_fork |= is_fold_alone && found.rate.abs() < level;
        if found.crossed(&last) == 0 && !(is_fold_alone && has_turned) {
            // Very near a bifurcation, round-off bends the branch towards the other one, and no step may set out from there.
            own.offset += distance;
            if found.alignment > SMOOTH || width > SHARPEST {
                branch.commit(found, width > TANGENT_LOST[0] && found.alignment > SMOOTH && !has_turned);
                own.offset = 0.0;
            }
            (own.near, own.width) = (found, (width - distance) * (1.0 + SAME_EVENT));
        } else {
            (own.far, own.width) = (found, distance);
            own.turns_back = if distance > TANGENT_LOST[1] { has_turned } else { turns_back };
        }
    }
}

impl Bracket {
    fn value(&self) -> f64 {
        if self.width <= SAME_EVENT { 0.5 * (self.near.value + self.far.value) } else { self.near.value }
    }
}

/// Locates a pitchfork that lies near the last point of its fork. Along its handle the eigenvalues cross zero, and do not
/// merely touch it. Returns its bracket, and their number.
fn locate_on_handle(branch: &mut Continuation, distance: f64) -> Option<(Bracket, usize)> {
    let before = branch.last().value - distance * branch.range();
    branch.turn_to_parameter();
    let last = branch.find(0.0, Some(before), Care::Outset).ok()?;
    branch.commit(last, true);
    let width = ACROSS_HANDLE * distance / last.rate;
    let far = branch.find(width, None, Care::Nothing).ok().filter(|far| far.crossed(&last) > 0)?;
    let bracket = bracket(branch, last, far, width);
    let past = branch.find(bracket.offset + bracket.width + SAME_EVENT, None, Care::Nothing).unwrap_or(bracket.far);
    // With another bifurcation this near, it is not known which of them the fork belongs to.
    (bracket.width <= SAME_EVENT && past.crossed(&far) == 0).then(|| (bracket, past.crossed(&last).max(1)))
}

/// Locates the first event between the last point and one that is `width` beyond it.
pub fn locate(branch: &mut Continuation, last: Found, far: Found, width: f64) -> Step<Passage> {
    let (outset, stride) = (branch.bookmark(), RETRY * width);
    let bracket @ Bracket { near, far, offset, width, turns_back, is_fork, swerves } =
        bracket(branch, last, far, width);
    if swerves {
        return Ok(Passage::Short { from: near, stride: INTO_BEND * width, is_new: false });
    }
    let (elements, margin) =
        (branch.system.curve.elements.len(), if is_fork && width > SAME_EVENT { FORK[1] } else { SAME_EVENT });
    let past = branch.find(offset + width + margin, None, Care::Mesh);
    if branch.system.curve.elements.len() > elements {
        // The step passed several events, and its mesh was not made for the mode of this one.
        return branch.go_back(&outset, true).map(|()| Passage::Short { from: last, stride, is_new: false });
    }
    // A long step may have landed on a neighbouring branch, and then nothing happens on this one. The count leaves out any
    // remainder, and then changes beside a fold, not on it.
    let is_count_rough = branch.system.status.has_remainder;
    let is_regular = |found: &Found| {
        let is_same = found.count == last.count;
        (is_same || is_count_rough) && found.nearest.abs() > REGULAR[usize::from(is_same)]
    };
    if let Some(&found) =
        past.as_ref().ok().filter(|found| !is_fork && (found.crossed(&last) == 0 || is_regular(found)))
    {
        branch.commit(found, true);
        return Ok(Passage::Short { from: found, stride, is_new: true });
    }
    let past = past.unwrap_or(far);
    let crossed =
        past.crossed(&last).min(if is_count_rough && turns_back && past.count == last.count { 1 } else { usize::MAX });
    let (at, has_neutral_mode) =
        (Found { value: bracket.value(), count: near.count.min(past.count), ..near }, branch.has_neutral_mode());
    let mut event = Event {
        at,
        is_fold: turns_back && crossed == 1,
        has_neutral_mode,
        multiplicity: Some(crossed),
        fork: None,
        width: offset + width,
        past,
    };
    // A branch that turns back and keeps its index is the fork of a pitchfork.
    let on_handle = if crossed == 0 { event.move_to_handle(branch)? } else { None };
    branch.hold(event.at.value, on_handle.unwrap_or(offset)).map(|()| Passage::Event(Box::new(event)))
}

impl Event {
    /// Returns how far it is from the last point, if that is now on the handle.
    fn move_to_handle(&mut self, branch: &mut Continuation) -> Step<Option<f64>> {
        let fork = branch.bookmark();
        for distance in HANDLE {
            if let Some((bracket, multiplicity)) = locate_on_handle(branch, distance) {
                (self.at.value, self.multiplicity) = (bracket.value(), Some(multiplicity));
                self.fork = Some((fork, Some(distance)));
                return Ok(Some(bracket.offset));
            }
            branch.go_back(&fork, false)?;
        }
        (self.multiplicity, self.fork) = (None, Some((fork, None)));
        Ok(None)
    }

    /// What it can be followed from, while the system holds it.
    pub fn origin(&self, branch: &Continuation) -> Origin {
        let here = branch.bookmark_here(Point::default());
        let (state, fold) = (here.state().clone(), self.is_fold.then(|| branch.last().slope.clone()));
        Origin {
            state,
            value: self.at.value,
            neutral: here.neutral,
            multiplicity: self.multiplicity.unwrap_or(1),
            fold,
        }
    }

    /// Moves just past it, and returns that point. If `departs`, also the ways in which other branches may leave it.
    pub fn pass(self, branch: &mut Continuation, departs: bool) -> Step<(Found, Vec<Departure>)> {
        let mut departures = Vec::new();
        if let Some((fork, clear_for)) = &self.fork {
            for rate in [1.0, -1.0].into_iter().filter(|_| departs) {
                let from = branch.bookmark_here(Point { value: self.at.value, rate, slope: Nodal::default() });
                departures.push(Departure { from, is_tentative: false, clear_for: *clear_for });
            }
            branch.go_back(fork, false)?;
        }
        let clear = self.get_clear(branch)?;
        if departs && !self.is_fold && self.fork.is_none() {
            departures = leaving(branch, clear.value, self.multiplicity.unwrap_or(1))?;
        }
        // Where another event follows closely, the tangent is lost in round-off.
        branch.commit(clear, clear.count == self.past.count && clear.alignment > PAST_ALIGNED);
        Ok((clear, departures))
    }

    /// Finds a point well beyond it, but so much nearer to it than to the next that its own modes are the softest.
    fn get_clear(&self, branch: &mut Continuation) -> Step<Found> {
        for distance in CLEAR {
            let farther = branch.find(self.width + MUCH_NEARER * distance, None, Care::Nothing);
            if farther.is_ok_and(|farther| farther.count != self.past.count) {
                continue;
            }
            let Ok(clear) = branch.find(self.width + distance, None, Care::Nothing) else { continue };
            let is_near =
                (clear.value - self.at.value).abs() <= NEAR_VALUE * self.at.value.abs() && clear.alignment > ALIGNED;
            if clear.count == self.past.count && (is_near || Some(&distance) == CLEAR.last()) {
                return Ok(clear);
            }
        }
        branch.find(self.width + SAME_EVENT, None, Care::Nothing)
    }
}

/// The ways out of a bifurcation that has just been passed: along each mode in both senses, and then between each pair.
///
/// On the way out, the other critical modes join the null space. They stay there if a symmetry makes them neutral.
fn leaving(branch: &mut Continuation, value: f64, multiplicity: usize) -> Step<Vec<Departure>> {
    let (modes, mut departures) = (branch.critical_modes(multiplicity)?, Vec::new());
    let space = branch.system.space();
    let mixed = |(i, a): (usize, f64), (j, b): (usize, f64)| {
        let mut mix = Nodal::default();
        let own = mix.renew(space.elements);
        own.clone_from(&modes[i]);
        space.axpby(a, own, b, &modes[j]);
        space.scale(space.product(own, own).sqrt().recip(), own);
        mix
    };
    let eighths = [2.0, 6.0, 1.0, 3.0, 5.0, 7.0];
    let pairs = (0..modes.len()).flat_map(|j| (0..j).flat_map(move |i| eighths.map(|own| (i, j, own * FRAC_PI_8))));
    for (i, j, angle) in (0..modes.len()).map(|i| (i, i, 0.0f64)).chain(pairs) {
        let (sin, cos) = angle.sin_cos();
        for sign in [1.0, -1.0] {
            let mut from =
                branch.bookmark_here(Point { value, rate: 0.0, slope: mixed((i, sign * cos), (j, sign * sin)) });
            let other = |k: usize| if k == j { mixed((i, -sin), (j, cos)) } else { mixed((k, 1.0), (k, 0.0)) };
            from.neutral.extend((0..modes.len()).filter(|&k| k != i).map(other));
            departures.push(Departure { from, is_tentative: i != j, clear_for: None });
        }
    }
    Ok(departures)
}
