//! Locates the folds and bifurcations of a branch.

use super::diagram::{BranchPoint, Event, EventKind};
use super::trace::{ALIGNED, Departure, Tracer};
use crate::error::brief;
use crate::numerics::table::Table;
use crate::solver::Setback;
use crate::solver::continuation::Found;
use crate::solver::curve::{Curve, blend};
use lepage_expr::simd::Lanes;
use lepage_lie::Kind;
use std::f64::consts::TAU;

/// Events closer than this along a branch are one.
const SAME_EVENT: f64 = 1e-6;
/// Where a pitchfork's fork meets its handle, an eigenvalue only touches zero. This near, its sign is round-off.
const FORK: f64 = 1e-3;
/// How far from there, as a share of the range, the handle is sought.
const HANDLE: [f64; 5] = [1e-3, 1e-4, 1e-5, 1e-6, 1e-2];
/// An imperfection that bends the branch within less than this passes for a bifurcation: round-off does the same.
const SHARPEST: f64 = 3e-5;

/// Two points of a branch with an event between them. The nearer is the engine's last point.
struct Bracket {
    near: Found,
    far: Found,
    width: f64,
    turns_back: bool,
    is_fork: bool,
    /// Whether the branch bends away sharply between them, so that the farther may lie on another.
    swerves: bool,
}

/// What came of a step that seemed to pass an event.
pub enum Passage {
    /// It is recorded, and this is the last point.
    Beyond(Found),
    /// None has been passed. The branch goes on from this point, with a shorter stride.
    Short { from: Found, stride: f64 },
    /// The diagram has it already.
    Known,
}

impl Tracer<'_> {
    /// Closes in on the first event within `width` of the last point, by bisection.
    fn bracket(&mut self, last: Found, mut far: Found, mut width: f64, neutral: usize) -> Bracket {
        let (mut near, is_fold_alone) = (last, far.crossed(&last) == 0);
        let precision = 0.01 * self.engine.tolerance.min(1e-6);
        // Where the parameter truly turns back, its rate falls to zero on the way.
        let (mut turns_back, level, mut is_fork) =
            (far.rate * last.rate < 0.0, 0.03 * last.rate.abs().max(far.rate.abs()), false);
        while width > SAME_EVENT
            || ((far.value - near.value).abs() > precision * (near.value.abs() + 1e-3 * self.course.range.abs())
                && width > 1e-14)
        {
            // Exactly on a bifurcation the equations are singular, so a failure tries beside the middle.
            let attempt = |fraction: &f64| {
                // This near to it, round-off along the critical modes would move a parameter that was left free.
                let exactly =
                    (width <= SAME_EVENT && !turns_back).then(|| near.value + fraction * (far.value - near.value));
                Some((self.engine.reach(&mut self.course, fraction * width, exactly, false).ok()?, fraction * width))
            };
            let attempted = [0.5, 0.3, 0.7].iter().find_map(attempt);
            if neutral == 0 && width > SHARPEST && attempted.is_none_or(|(found, _)| found.alignment < ALIGNED) {
                return Bracket { near, far, width, turns_back, is_fork, swerves: true };
            }
            let Some((found, distance)) = attempted else { break };
            let has_turned = found.rate * last.rate < 0.0;
            // The damping of a neutral mode keeps the rate from falling so far.
            is_fork |=
                is_fold_alone && (found.rate.abs() < level || (neutral > 0 && has_turned && found.alignment > 0.999));
            if found.crossed(&last) == 0 && !(is_fold_alone && has_turned) {
                // Too near the event, the tangent is lost in round-off.
                self.engine.move_on(&mut self.course, found, width > 1e-2 && found.alignment > 0.99 && !has_turned);
                (near, width) = (found, (width - distance) * 1.000_001);
            } else {
                (far, width) = (found, distance);
                turns_back = if width > 1e-3 { has_turned } else { turns_back };
            }
            // The parameter is level there, so this is near enough.
            if is_fork && width < if neutral > 0 { FORK } else { 0.1 * FORK } && far.rate * last.rate < level * level {
                break;
            }
        }
        Bracket { near, far, width, turns_back, is_fork, swerves: false }
    }

    /// The parameter where the eigenvalues are zero. Beside a neutral mode they are counted only below a margin, which
    /// their slope turns into a correction.
    fn critical_value(&mut self, bracket: &Bracket, past: Found, neutral: usize) -> f64 {
        let Bracket { near, far, width, .. } = *bracket;
        let value = if width <= SAME_EVENT { 0.5 * (near.value + far.value) } else { near.value };
        if neutral == 0 || !self.engine.conservative || bracket.turns_back {
            return value;
        }
        let beyond = self.engine.reach(&mut self.course, width + 1e-4, None, false).ok();
        let correction = beyond.filter(|beyond| beyond.count == past.count).and_then(|beyond| {
            let (critical, margin) = (self.engine.critical_modes(past.crossed(&near), neutral, 1e-9), near.margin);
            let eigenvalue = critical.last().map(|mode| mode.eigenvalue).filter(|own| own.abs() > 100.0 * margin)?;
            Some((beyond.value - value) * margin / (eigenvalue + margin))
        });
        value + correction.unwrap_or(0.0)
    }

    /// Locates a pitchfork that lies near the last point of its fork. Along its handle the eigenvalues cross zero, and all
    /// of them can be counted. Returns the value and their number, and leaves the last point there.
    fn locate_on_handle(&mut self, distance: f64) -> Option<(f64, usize)> {
        let before = self.course.value - distance * self.course.range;
        self.engine.slope.cells_mut().fill(Lanes::ZERO);
        self.course.rate = 1.0;
        let last = self.engine.reach(&mut self.course, 0.0, Some(before), false).ok()?;
        let neutral = self.engine.count_neutral();
        self.engine.findings.neutral = neutral > 0;
        self.engine.move_on(&mut self.course, last, true);
        // The middle must not be the singular point itself.
        let width = 2.3 * distance / last.rate;
        let far = self.engine.reach(&mut self.course, width, None, false).ok().filter(|far| far.crossed(&last) > 0)?;
        let bracket = self.bracket(last, far, width, neutral);
        let past = self.engine.reach(&mut self.course, bracket.width + SAME_EVENT, None, false).unwrap_or(bracket.far);
        // With another bifurcation this near, it is not known which of them the fork belongs to.
        (bracket.width <= SAME_EVENT && past.crossed(&far) == 0)
            .then(|| (self.critical_value(&bracket, past, neutral), past.crossed(&last).max(1)))
    }

    /// Adds the last point to the branch, as that of an event.
    fn record_last(&mut self, found: Found) -> Result<(), Setback> {
        let value = self.course.value;
        self.engine.set_value(&mut self.course, value)?;
        self.engine.predict(0.0);
        self.engine.evaluate(1e-15)?;
        self.record(found);
        Ok(())
    }

    /// Records the point where a fork meets its handle. Returns the curve there. If it was located, also its
    /// multiplicity, and how far along the handle there is no other event.
    fn record_pitchfork(&mut self, near: Found) -> Result<(Curve, Option<(usize, f64)>), Setback> {
        let (mut curve, was_neutral) = (Curve::default(), self.engine.findings.neutral);
        for distance in HANDLE.map(Some).into_iter().chain([None]) {
            let fork = self.engine.bookmark(&mut self.course)?;
            let located = distance.and_then(|distance| self.locate_on_handle(distance));
            if located.is_some() || distance.is_none() {
                self.record_last(Found { value: located.map_or(near.value, |(value, _)| value), ..near })?;
                curve.remember(&self.engine.curve);
            }
            self.engine.go_back(&mut self.course, fork, false)?;
            self.engine.findings.neutral = was_neutral;
            if let Some(((_, multiplicity), distance)) = located.zip(distance) {
                return Ok((curve, Some((multiplicity, distance))));
            }
        }
        Ok((curve, None))
    }

    /// Finds a point well beyond an event, but so much nearer to it than to the next that its own modes are the softest.
    fn get_clear(&mut self, width: f64, value: f64, past: Found, neutral: usize) -> Result<Found, Setback> {
        for distance in [1e-3, 1e-4, 1e-5] {
            let farther = self.engine.reach(&mut self.course, width + 3.0 * distance, None, false);
            if farther.is_ok_and(|farther| farther.count != past.count) {
                continue;
            }
            let Ok(clear) = self.engine.reach(&mut self.course, width + distance, None, false) else { continue };
            let is_near =
                (clear.value - value).abs() <= 0.02 * value.abs() && (neutral > 0 || clear.alignment > ALIGNED);
            if clear.count == past.count && (is_near || distance == 1e-5) {
                return Ok(clear);
            }
        }
        self.engine.reach(&mut self.course, width + SAME_EVENT, None, false)
    }

    /// Whether the diagram has an event at the last point of its last branch.
    fn is_known(&self, neutral: usize) -> bool {
        let (branches, number) = (&self.diagram.branches, self.diagram.branches.len() - 1);
        let Some(here) = branches[number].points.last() else { return false };
        self.diagram.events.iter().enumerate().any(|(known, event)| {
            // A branch with a neutral mode may come back to a turned copy of where it has been.
            let may_be_copy = neutral > 0 && (event.branch == number || branches[number].from_event == Some(known));
            self.is_same(&branches[event.branch].points[event.point], here)
                || (may_be_copy && self.is_same_value(event.value, here.value))
        })
    }

    /// Locates the first event within `width` of the last point, records it, and moves just past it.
    pub fn event(
        &mut self,
        last: Found,
        far: Found,
        width: f64,
        depth: usize,
        neutral: usize,
    ) -> Result<Passage, Setback> {
        let (outset, retry) = (self.engine.bookmark(&mut self.course)?, 0.05 * width);
        let bracket @ Bracket { near, far, width, turns_back, is_fork, swerves } =
            self.bracket(last, far, width, neutral);
        if swerves {
            self.engine.curve.forget_configuration(&self.engine.setting);
            return Ok(Passage::Short { from: near, stride: 0.3 * width });
        }
        let elements = self.engine.curve.elements.len();
        let margin = if is_fork && width > SAME_EVENT { FORK } else { SAME_EVENT };
        let past = self.engine.reach(&mut self.course, width + margin, None, true);
        if self.engine.curve.elements.len() > elements {
            // The step passed several events, and its mesh was not made for the mode of this one.
            return self
                .engine
                .go_back(&mut self.course, outset, true)
                .map(|()| Passage::Short { from: last, stride: retry });
        }
        // A long step may have landed on a neighbouring branch, and then nothing happens on this one.
        // Under friction the count is that of frozen tensions, and changes beside a fold, not on it.
        let slides = self.engine.balance.tendons.slides;
        let is_regular = |found: &Found| found.nearest.abs() > if found.count == last.count { 1e-3 } else { 1e-4 };
        if let Ok(found) = past
            && (found.crossed(&last) == 0 || ((slides || found.count == last.count) && is_regular(&found)))
            && !is_fork
        {
            // A neutral mode blurs the count, so the event may yet lie just ahead, and spoil the tangent.
            let turns = neutral == 0 || found.alignment > 0.99;
            self.engine.move_on(&mut self.course, found, turns);
            self.record(found);
            return Ok(Passage::Short { from: Found { rate: self.course.rate, ..found }, stride: retry });
        }
        let past = past.unwrap_or(far);
        let crossed = if slides && turns_back && past.count == last.count {
            past.crossed(&last).min(1)
        } else {
            past.crossed(&last)
        };
        // A branch that turns back and keeps its index is the fork of a pitchfork.
        let (handle, multiplicity) = if crossed == 0 {
            let (curve, located) = self.record_pitchfork(near)?;
            let (multiplicity, clear_for) = located.unzip();
            (Some((curve, clear_for)), multiplicity)
        } else {
            let value = self.critical_value(&bracket, past, neutral);
            self.record_last(Found { value, ..near }).map(|()| (None, Some(crossed)))?
        };
        if self.is_known(neutral) {
            return Ok(Passage::Known);
        }
        let number = self.diagram.branches.len() - 1;
        let point = self.diagram.branches[number].points.len() - 1;
        let value = self.diagram.branches[number].points[point].value;
        if multiplicity.is_none() {
            self.diagram.notes.push(format!(
                "The bifurcation at {} = {} could be located only roughly, and may be multiple.",
                self.diagram.parameter,
                brief(value)
            ));
        }

        let kind = if turns_back && crossed == 1 { EventKind::Fold } else { EventKind::Bifurcation };
        self.diagram.events.push(Event { kind, value, branch: number, point, multiplicity: multiplicity.unwrap_or(1) });

        let switches = depth < self.trace.depth;
        let departure = |tracer: &Self, from: &Curve, value: f64, rate: f64, direction: Table| {
            let (event, mut curve) = (tracer.diagram.events.len() - 1, Curve::default());
            curve.remember(from);
            Departure { event, depth: depth + 1, curve, value, rate, direction, is_tentative: false, clear_for: None }
        };
        if let Some((handle, clear_for)) = handle.filter(|_| switches) {
            let mut still = self.engine.slope.clone();
            still.cells_mut().fill(Lanes::ZERO);
            let both_ways =
                [1.0, -1.0].map(|rate| Departure { clear_for, ..departure(self, &handle, value, rate, still.clone()) });
            self.waiting.extend(both_ways);
        }

        let clear = self.get_clear(width, value, past, neutral)?;
        if kind == EventKind::Bifurcation && switches && crossed > 0 {
            for (number, mut direction) in self.engine.leaving_directions(crossed, neutral).into_iter().enumerate() {
                for _ in 0..2 {
                    let own = departure(self, &self.engine.curve, clear.value, 0.0, direction.clone());
                    self.waiting.push_back(Departure { is_tentative: number >= crossed, ..own });
                    blend(&self.engine.setting, -1.0, &mut direction, 0.0, &self.engine.slope);
                }
            }
        }
        // Where another event follows closely, the tangent is lost in round-off.
        self.engine.move_on(&mut self.course, clear, clear.count == past.count && clear.alignment > 0.9);
        Ok(Passage::Beyond(clear))
    }

    fn is_same_value(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= 0.1 * SAME_EVENT * self.course.range.abs()
    }

    pub fn is_same(&self, a: &BranchPoint, b: &BranchPoint) -> bool {
        let scale =
            |name: &String| if ["x", "y", "z"].contains(&name.as_str()) { self.engine.setting.length } else { 1.0 };
        // A loop may bring an angle back a whole turn on, and change the outputs with it.
        let names = &self.diagram.names;
        let of_configuration = &names[..names.len() - self.engine.setting.model.readings.columns().count()];
        let circles = || self.engine.setting.model.factors.iter().filter(|factor| factor.group.kind() == Kind::So2);
        let gap = |x: f64, name: &String| match circles().any(|factor| factor.entry_names.contains(name)) {
            true => x - TAU * (x / TAU).round(),
            false => x,
        };
        let is_near = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).zip(of_configuration).all(|((a, b), name)| gap(a - b, name).abs() <= 1e-3 * scale(name))
        };
        // Mirror images may share their tip and their middle.
        let unit = self.engine.balance.energy_unit(&self.engine.setting, self.engine.curve.elements.len());
        let momenta = || a.base.iter().zip(&b.base).zip(&self.engine.setting.per_unit);
        let size = momenta().map(|((a, _), per_unit)| a.abs() / per_unit).fold(unit, f64::max);
        momenta().all(|((a, b), per_unit)| (a - b).abs() <= 0.01 * size * per_unit)
            && self.is_same_value(a.value, b.value)
            && is_near(&a.tip, &b.tip)
            && is_near(&a.middle, &b.middle)
    }
}
