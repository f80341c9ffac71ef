//! Locates the folds and bifurcations of a branch.

use super::diagram::{BranchPoint, Event, EventKind};
use super::trace::{Departure, Tracer};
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

impl Tracer<'_> {
    /// Locates the first event within `width` of the last point by bisection, records it, and moves just past it.
    /// `None` if the diagram has it already.
    pub fn event(
        &mut self,
        last: Found,
        mut far: Found,
        mut width: f64,
        depth: usize,
        neutral: usize,
    ) -> Result<Option<Found>, Setback> {
        let (mut near, is_fold_alone) = (last, far.crossed(&last) == 0);
        let precision = 0.01 * self.engine.tolerance.min(1e-6);
        // Where the parameter truly turns back, its rate falls to zero on the way.
        let (mut turns_back, level, mut is_fork) =
            (far.rate * last.rate < 0.0, 0.03 * last.rate.abs().max(far.rate.abs()), false);
        let outset = self.engine.bookmark(&mut self.course)?;
        while width > SAME_EVENT
            || ((far.value - near.value).abs() > precision * (near.value.abs() + 1e-3 * self.course.range.abs())
                && width > 1e-14)
        {
            // Exactly on a bifurcation the equations are singular, so a failure tries beside the middle.
            let attempt = |fraction: &f64| {
                Some((self.engine.reach(&mut self.course, fraction * width, None, false).ok()?, fraction * width))
            };
            let Some((found, distance)) = [0.5, 0.3, 0.7].iter().find_map(attempt) else { break };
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
        let elements = self.engine.curve.elements.len();
        let margin = if is_fork && width > SAME_EVENT { FORK } else { SAME_EVENT };
        let past = self.engine.reach(&mut self.course, width + margin, None, true);
        if self.engine.curve.elements.len() > elements {
            // The step passed several events, and its mesh was not made for the mode of this one.
            return self.engine.go_back(&mut self.course, outset, true).map(|()| Some(last));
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
            return Ok(Some(Found { rate: self.course.rate, ..found }));
        }
        let past = past.unwrap_or(far);
        self.engine.set_value(&mut self.course, near.value)?;
        self.engine.predict(0.0);
        self.engine.evaluate(1e-15)?;
        self.record(Found {
            value: if width <= SAME_EVENT { 0.5 * (near.value + far.value) } else { near.value },
            ..near
        });
        let number = self.diagram.branches.len() - 1;
        let point = self.diagram.branches[number].points.len() - 1;
        let here = &self.diagram.branches[number].points[point];
        let is_known = |(known, event): (usize, &Event)| {
            // A branch with a neutral mode may come back to a turned copy of where it has been.
            let may_be_copy =
                neutral > 0 && (event.branch == number || self.diagram.branches[number].from_event == Some(known));
            self.is_same(&self.diagram.branches[event.branch].points[event.point], here)
                || (may_be_copy && self.is_same_value(event.value, here.value))
        };
        if self.diagram.events.iter().enumerate().any(is_known) {
            return Ok(None);
        }
        let value = here.value;

        let multiplicity = if slides && turns_back && past.count == last.count {
            past.crossed(&last).min(1)
        } else {
            past.crossed(&last)
        };
        let switches = depth < self.trace.depth;
        let departure = |tracer: &Self, value: f64, rate: f64, direction: Table| {
            let (event, mut curve) = (tracer.diagram.events.len(), Curve::default());
            curve.remember(&tracer.engine.curve);
            Departure { event, depth: depth + 1, curve, value, rate, direction }
        };
        // A branch that turns back and keeps its index is the fork of a pitchfork. Its handle goes both ways.
        for rate in [1.0, -1.0].into_iter().filter(|_| switches && multiplicity == 0) {
            let mut still = self.engine.slope.clone();
            still.cells_mut().fill(Lanes::ZERO);
            self.waiting.push_back(departure(self, value, rate, still));
        }

        let mut clear = self.engine.reach(&mut self.course, width + 1e-3, None, false)?;
        for nearer in [1e-4, 1e-5] {
            if clear.count != past.count || (clear.value - value).abs() > 0.02 * value.abs() {
                clear = self.engine.reach(&mut self.course, width + nearer, None, false)?;
            }
        }
        let kind = if turns_back && multiplicity == 1 { EventKind::Fold } else { EventKind::Bifurcation };
        if kind == EventKind::Bifurcation && switches && multiplicity > 0 {
            for mut direction in self.engine.leaving_directions(multiplicity, neutral) {
                self.waiting.push_back(departure(self, clear.value, 0.0, direction.clone()));
                blend(&self.engine.setting, -1.0, &mut direction, 0.0, &self.engine.slope);
                self.waiting.push_back(departure(self, clear.value, 0.0, direction));
            }
        }
        self.diagram.events.push(Event { kind, value, branch: number, point, multiplicity: multiplicity.max(1) });
        if clear.count == past.count {
            self.engine.move_on(&mut self.course, clear, clear.alignment > 0.9);
            return Ok(Some(clear));
        }
        // Another event follows closely.
        let beyond = self.engine.reach(&mut self.course, width + SAME_EVENT, None, false)?;
        self.engine.move_on(&mut self.course, beyond, false);
        Ok(Some(Found { rate: clear.rate, ..beyond }))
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
