//! Follows branches, switches onto those that leave their bifurcations, and writes them into a diagram.

use super::diagram::{Branch, BranchEnd, BranchPoint, Diagram, Event, EventKind};
use super::onset::bracket;
use super::point::Recorder;

use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::error::{Result, brief};
use crate::failure::{Step, StepFailure};
use crate::path::continuation::{Care, Continuation, Found, Point};
use crate::path::corner::{self, Corner};
use crate::path::events::{self, Departure, Passage};
use crate::path::locus::Origin;
use crate::result::redundancy;
use crate::system::System;
use crate::thresholds::clearance::COLLAPSED;
use crate::thresholds::events::{ALIGNED, SMOOTH};
use crate::thresholds::trace::*;
use crate::thresholds::vibration::LOCATED;
use lepage_lie::Kind;
use std::collections::VecDeque;
use std::f64::consts::TAU;

/// How much is traced, and kept.
#[derive(Clone, Debug)]
pub struct Scope {
    pub range: [f64; 2],
    pub depth: usize,
    pub max_points: usize,
    /// The events that branches are sought at, if not all.
    pub switches: Option<Vec<usize>>,
    /// Over the range.
    pub max_step: f64,
    pub max_work: usize,
}

/// A branch that waits to be followed, from an event that is so many bifurcations from the first branch.
struct Waiting {
    event: usize,
    depth: usize,
    departure: Departure,
}

/// How a branch goes on from its last point.
enum Advance {
    /// By a step of this length.
    Step(Found, f64),
    Corner(Corner),
}

pub struct Tracer<'a> {
    branch: Continuation<'a>,
    scope: &'a Scope,
    diagram: &'a mut Diagram,
    waiting: VecDeque<Waiting>,
    recorder: &'a mut Recorder,
    /// For each event of the first branch. A corner has none.
    origins: Vec<Option<Origin>>,
    progress: &'a mut dyn FnMut(usize, f64),
}

impl<'a> Tracer<'a> {
    /// Returns what the events of the first branch can be followed from.
    pub fn run(
        branch: Continuation<'a>,
        scope: &'a Scope,
        (diagram, recorder): (&'a mut Diagram, &'a mut Recorder),
        progress: &'a mut dyn FnMut(usize, f64),
    ) -> Result<Vec<Option<Origin>>> {
        let mut tracer =
            Self { branch, scope, diagram, waiting: VecDeque::new(), recorder, origins: Vec::new(), progress };
        tracer.follow_all();
        tracer.branch.system.may_go_on().map(|()| tracer.origins)
    }

    fn follow_all(&mut self) {
        let (work_before, mut taken) = (self.branch.work(), Vec::new());
        let first = self.branch.find(0.0, Some(self.scope.range[0]), Care::Outset);
        self.follow(first, None, 0);
        while let Some(Waiting { event, depth, departure }) = self.waiting.pop_front() {
            let is_spent = self.branch.work() - work_before > self.scope.max_work;
            if is_spent || self.diagram.branches.len() == MAX_BRANCHES {
                let limit = if is_spent { "work".to_owned() } else { format!("{MAX_BRANCHES} branches") };
                let left = self.waiting.iter().filter(|other| !other.departure.is_tentative).count() + 1;
                return self
                    .diagram
                    .notes
                    .push(format!("The limit of {limit} left {left} unexplored. A narrower range has fewer."));
            }
            let first = self.depart(&departure);
            let is_one_of_many =
                first.is_ok() && departure.from.point.rate == 0.0 && self.diagram.events[event].multiplicity > 1;
            if departure.is_tentative && self.branch.has_neutral_mode() {
                // A symmetry would have shown on the first branch, so that this is a mode too soft to be solved for.
                continue;
            } else if is_one_of_many && self.branch.has_neutral_mode() {
                // The branches of this event are turned copies of each other.
                self.waiting.retain(|other| other.event != event);
            }
            if (is_one_of_many && !self.takes_new_way(event, &departure, &mut taken))
                || (first.is_err() && (departure.is_tentative || taken.iter().any(|own| own.0 == event)))
            {
                continue;
            }
            self.follow(first, Some(event), depth);
            if self.last_branch_is_retraced() {
                self.diagram.branches.pop();
            }
        }
    }

    /// The first point of a branch that leaves a bifurcation.
    fn depart(&mut self, Departure { from, is_tentative, clear_for }: &Departure) -> Step<Found> {
        let distances = match from.point.rate {
            _ if *is_tentative => BETWEEN_MODES,
            0.0 => ALONG_MODE,
            _ => ALONG_HANDLE,
        };
        let mut outcome = Err(StepFailure::Diverged);
        for &distance in clear_for.iter().chain(distances) {
            self.branch.go_back(from, false)?;
            outcome = self.branch.find(distance, None, Care::Outset);
            let is_close = |value: f64| (value - from.point.value).abs() < CLOSE * self.branch.range().abs();
            let serves =
                |found: &Found| is_close(found.value) || (distance == SHORT && self.edge(found.value).is_none());
            // A symmetry that holds only up to a corner says nothing of the branches beyond it.
            if outcome.as_ref().is_ok_and(serves) && !(*is_tentative && self.branch.has_neutral_mode()) {
                break;
            }
        }
        outcome
    }

    /// Whether the first point of a branch lies in a direction that no other of its event has `taken`. Adds it to those.
    fn takes_new_way(&self, event: usize, departure: &Departure, taken: &mut Vec<(usize, Unknowns)>) -> bool {
        let (System { setting, curve, .. }, (elements, outset)) =
            (&*self.branch.system, departure.from.state().unknowns.parts());
        let (space, mut here) = (Space { setting, elements }, Nodal::default());
        here.renew(&curve.elements).clone_from(&curve.unknowns);
        let way = here.on(space);
        space.add(way, -1.0, outset);
        space.scale(space.product(way, way).sqrt().recip(), way);
        let is_new = !taken.iter().any(|(own, other)| *own == event && space.product(way, other) > SAME_WAY);
        taken.push((event, way.clone()));
        is_new
    }

    /// Whether the last branch leaves its bifurcation the way that an earlier one arrived there, and met nothing new.
    fn last_branch_is_retraced(&self) -> bool {
        let Some((last, earlier)) = self.diagram.branches.split_last() else { return false };
        let step = |from: &BranchPoint, to: &BranchPoint| {
            let pairs = to.tip.iter().zip(&from.tip).chain(to.middle.iter().zip(&from.middle));
            nalgebra::DVector::from_iterator(2 * to.tip.len(), pairs.map(|(to, from)| to - from)).normalize()
        };
        let retraces = |other: &Branch| match (&last.points[..], &other.points[..]) {
            ([start, next, ..], [.., before, end]) => {
                self.is_same(start, end) && step(start, next).dot(&step(end, before)) > RETRACED
            }
            _ => false,
        };
        last.end == BranchEnd::Closed
            && self.diagram.events.iter().all(|event| event.branch < earlier.len())
            && earlier.iter().any(retraces)
    }

    /// Adds the state that the system holds to the last branch.
    fn record(&mut self, found: Found) {
        self.recorder.look(self.branch.system);
        self.record_seen(found);
    }

    /// The same, if the recorder has looked at it.
    fn record_seen(&mut self, found: Found) {
        let (system, number) = (&mut *self.branch.system, self.diagram.branches.len() - 1);
        self.diagram.branches[number].points.push(self.recorder.point_seen(system, found.value, found.count));
        self.diagram.notes.extend(redundancy::note(system).filter(|note| !self.diagram.notes.contains(note)));
        (self.progress)(number, found.value);
    }

    fn largest_entry(&self) -> f64 {
        let System { setting, curve, .. } = &*self.branch.system;
        curve.knots.cells().iter().fold(setting.length.max(1.0), |most, x| most.max(x.abs()))
    }

    /// The end of the range that a value lies beyond, if any.
    fn edge(&self, value: f64) -> Option<f64> {
        let fraction = (value - self.scope.range[0]) / self.branch.range();
        (!(-ON_EDGE..=1.0).contains(&fraction)).then(|| self.scope.range[usize::from(fraction > 1.0)])
    }

    fn follow(&mut self, first: Step<Found>, from_event: Option<usize>, depth: usize) {
        if first.as_ref().is_ok_and(|first| self.edge(first.value).is_some()) {
            return;
        }
        let (number, event) = (self.diagram.branches.len(), from_event.map(|event| &self.diagram.events[event]));
        let points =
            event.map(|event| self.diagram.branches[event.branch].points[event.point].clone()).into_iter().collect();
        self.diagram.branches.push(Branch { from_event, end: BranchEnd::Range, points });
        let end = match first.and_then(|first| self.walk(first, depth)) {
            Ok(end) => end,
            Err(_) if self.branch.system.history.clearance.is_some_and(|distance| distance < COLLAPSED) => {
                BranchEnd::TendonCollapse
            }
            Err(StepFailure::Input(error)) => {
                self.diagram.notes.push(format!("Beyond branch {number}, {error}."));
                BranchEnd::Stalled
            }
            Err(_) => BranchEnd::Stalled,
        };
        self.diagram.branches[number].end = end;
        let reason = match end {
            BranchEnd::PointLimit => format!("it has reached the limit of {} points", self.scope.max_points),
            BranchEnd::EventLimit => format!("it has reached the limit of {MAX_EVENTS} events"),
            BranchEnd::TendonCollapse => "a tendon collapses".to_owned(),
            BranchEnd::Unbounded => "the configuration grows without bound".to_owned(),
            BranchEnd::Stalled => "no step from there succeeded".to_owned(),
            BranchEnd::Range | BranchEnd::Closed => return,
        };
        let value = self.diagram.branches[number].points.last().map_or(self.branch.last().value, |point| point.value);
        self.diagram.notes.push(format!(
            "Branch {number} ends at {} = {}: {reason}.",
            self.diagram.parameter,
            brief(value)
        ));
    }

    /// One step, which stops at an end of the range. Returns its length too.
    fn step(&mut self, stride: f64) -> Step<(Found, f64)> {
        let (&Point { value, rate, .. }, range) = (self.branch.last(), self.branch.range());
        let mut edge = self.edge(value + STRETCH * stride * rate * range);
        if edge.is_none() {
            let found = self.branch.find(stride, None, Care::NullSpace)?;
            edge = self.edge(found.value);
            // A branch that has turned back has an event before its end.
            if edge.is_none() || found.rate * rate < 0.0 {
                return Ok((found, stride));
            }
        }
        let distance = edge.map_or(stride, |edge| ((edge - value) / (rate * range)).clamp(0.0, STRETCH * stride));
        self.branch.find(distance, edge, Care::NullSpace).map(|found| (found, distance))
    }

    /// A step that is short enough to stay on the branch, and to pass few events. Shortens the stride to that.
    fn safe_step(&mut self, last: &mut Found, stride: &mut f64) -> Step<Advance> {
        *stride = stride
            .min(LONGEST[0] * self.scope.max_step / LONGEST[1])
            .min(self.scope.max_step / self.branch.last().rate.abs());
        let (mut outset, mut may_meet_corner) = (self.branch.bookmark(), self.branch.system.has_corners());
        loop {
            let stepped = self.step(*stride);
            let is_smooth =
                stepped.as_ref().is_ok_and(|(found, _)| found.alignment > ALIGNED && found.touching == last.touching);
            if !is_smooth && *stride < AT_CORNER && std::mem::take(&mut may_meet_corner) {
                self.branch.go_back(&outset, true)?;
                if let Some(corner) = corner::round(&mut self.branch, *last, *stride) {
                    return Ok(Advance::Corner(corner));
                }
                self.branch.go_back(&outset, true)?;
                continue;
            }
            let (shrink, keeps_mesh) = match stepped {
                // The mesh beyond a crowd of events would be far too fine for the first of them.
                Ok((found, _)) if found.count.abs_diff(last.count) > 2 && *stride > INSEPARABLE => (SHRINK[0], false),
                Ok((found, length)) if is_smooth || *stride < AT_CORNER => return Ok(Advance::Step(found, length)),
                Err(failure) if *stride < SHORTEST => {
                    self.branch.go_back(&outset, true)?;
                    let (found, length) = corner::step_over(&mut self.branch, last).ok_or(failure)?;
                    *stride = FIRST_STRIDE;
                    return Ok(Advance::Step(found, length));
                }
                _ => (SHRINK[1], true),
            };
            self.branch.go_back(&outset, keeps_mesh)?;
            *stride *= shrink;
            if *stride < SHORT
                && keeps_mesh
                && let Ok(Some(count)) = self.branch.hold_new_modes()
            {
                (last.count, outset) = (count, self.branch.bookmark());
            }
        }
    }

    fn walk(&mut self, mut last: Found, depth: usize) -> Step<BranchEnd> {
        let (number, first_size, mut stride) = (self.diagram.branches.len() - 1, self.largest_entry(), FIRST_STRIDE);
        self.branch.commit(last, true);
        self.record(last);
        while let points = &self.diagram.branches[number].points
            && points.len() < self.scope.max_points
        {
            let was_judged = points.last().is_some_and(|point| point.index.is_some());
            let (found, distance) = match self.safe_step(&mut last, &mut stride)? {
                Advance::Step(found, distance) => (found, distance),
                Advance::Corner(corner) => {
                    (last, stride) = (corner.leaving, FIRST_STRIDE);
                    if self.pass_corner(corner) { continue } else { return Ok(BranchEnd::Closed) }
                }
            };

            if let Some(onset) = self.pass_flutter(last, found, distance)? {
                last = onset;
                continue;
            }
            let has_crossed = was_judged == self.branch.system.is_conservative && found.crossed(&last) > 0;
            if !has_crossed && found.rate * last.rate > -f64::EPSILON {
                self.branch.commit(found, true);
                self.record_seen(found);
                if found.touching != last.touching {
                    self.add_corner(EventKind::Contact, 0);
                }
                if self.scope.range.contains(&found.value) {
                    return Ok(BranchEnd::Range);
                } else if self.close_on_event().is_some() || self.has_come_round() {
                    return Ok(BranchEnd::Closed);
                } else if self.largest_entry() > UNBOUNDED * first_size {
                    return Ok(BranchEnd::Unbounded);
                }
                stride *= if found.iterations <= EASY && found.alignment > SMOOTH { GROWTH } else { 1.0 };
                last = found;
                continue;
            }
            match events::locate(&mut self.branch, last, found, distance)? {
                Passage::Short { from, stride: shorter, is_new } => {
                    is_new.then(|| self.record(from));
                    (last, stride) = (from, shorter);
                }
                Passage::Event(event) => {
                    let Some(beyond) = self.pass(*event, depth)? else { return Ok(BranchEnd::Closed) };
                    (last, stride) = (beyond, stride.max(AFTER_EVENT));
                }
            }
            if self.diagram.events.iter().filter(|event| event.branch == number).count() == MAX_EVENTS {
                return Ok(BranchEnd::EventLimit);
            }
        }
        Ok(BranchEnd::PointLimit)
    }

    /// If other modes grow at the end of a step than at its start: makes the place where that changes the last point, and returns it.
    /// An event of the branch itself that comes before it is left for later.
    fn pass_flutter(&mut self, last: Found, found: Found, distance: f64) -> Step<Option<Found>> {
        let ends = self.recorder.growths.clone().zip(self.recorder.look(self.branch.system));
        let Some((near, far)) = ends.filter(|(near, far)| near.count() != far.count()) else { return Ok(None) };
        let [near, far] = bracket([(0.0, near), (distance, far)], LOCATED, |distance| {
            self.branch.find(distance, None, Care::Nothing).ok()?;
            self.recorder.look(self.branch.system)
        });
        let onset = self.branch.find(far.0, None, Care::Nothing)?;
        if onset.crossed(&last) > 0 || onset.rate * last.rate < 0.0 || self.edge(onset.value).is_some() {
            let on_edge = Some(found.value).filter(|value| self.scope.range.contains(value));
            self.branch.find(distance, on_edge, Care::NullSpace)?;
            self.recorder.look(self.branch.system);
            return Ok(None);
        }
        self.branch.commit(onset, true);
        self.record(onset);
        if let onsets @ 1.. = near.1.onsets(&far.1) {
            self.add_corner(EventKind::Flutter, onsets);
        }
        self.recorder.growths = Some(far.1);
        Ok(Some(onset))
    }

    /// The square of the distance between two points. A rod may come round with its sections turned, so those do not count.
    fn apart(&self, a: &BranchPoint, b: &BranchPoint) -> f64 {
        let compared = if self.branch.system.setting.model.rod.is_some() { 3 } else { usize::MAX };
        let pairs = a.tip.iter().zip(&b.tip).take(compared).chain(a.middle.iter().zip(&b.middle).take(compared));
        pairs.map(|(a, b)| (a - b).powi(2)).sum()
    }

    /// Whether the last branch is a circle of equal shapes that is within a step of its start again.
    fn has_come_round(&self) -> bool {
        let Some([first, _, _, .., before, last]) = self.diagram.branches.last().map(|branch| &branch.points[..])
        else {
            return false;
        };
        self.is_same_value(first.value, last.value)
            && self.apart(first, last) < self.apart(before, last).min(self.apart(first, before))
    }

    /// Ends a circle of equal shapes on a listed event that its last step has passed: no eigenvalue crosses there.
    fn close_on_event(&mut self) -> Option<()> {
        let branches = &self.diagram.branches;
        let [_, .., before, last] = &branches.last()?.points[..] else { return None };
        let mut listed = self.diagram.events.iter().map(|event| &branches[event.branch].points[event.point]);
        let is_passed = |point: &&BranchPoint| {
            [before, last].iter().all(|end| self.is_same_value(end.value, point.value))
                && self.apart(before, point) + self.apart(point, last) < self.apart(before, last)
                && self.apart(before, point) > 0.0
        };
        let point = listed.find(is_passed)?.clone();
        *self.diagram.branches.last_mut()?.points.last_mut()? = point;
        Some(())
    }

    /// Records a corner, which is a fold if the parameter turns back there. Returns false if the diagram has that already.
    fn pass_corner(&mut self, Corner { arriving, leaving }: Corner) -> bool {
        self.record(Found { count: arriving.count.min(leaving.count), ..arriving });
        let is_fold = arriving.rate * leaving.rate < 0.0;
        if is_fold && self.is_known(false) {
            return false;
        } else if is_fold {
            self.add_corner(EventKind::Fold, leaving.crossed(&arriving).max(1));
        } else if arriving.touching != leaving.touching {
            self.add_corner(EventKind::Contact, leaving.crossed(&arriving));
        }
        true
    }

    /// An event at which the operator is not singular.
    fn add_corner(&mut self, kind: EventKind, multiplicity: usize) {
        self.add_event(kind, multiplicity);
        self.origins.extend((self.diagram.branches.len() == 1).then_some(None));
    }

    /// Makes the last point of the last branch an event, and returns its number.
    fn add_event(&mut self, kind: EventKind, multiplicity: usize) -> usize {
        let branch = self.diagram.branches.len() - 1;
        let points = &self.diagram.branches[branch].points;
        let point = points.len() - 1;
        self.diagram.events.push(Event { kind, value: points[point].value, branch, point, multiplicity });
        self.diagram.events.len() - 1
    }

    /// Records an event, and returns a point just past it: `None` if the diagram has the event already.
    fn pass(&mut self, event: events::Event, depth: usize) -> Step<Option<Found>> {
        self.record(event.at);
        if self.is_known(event.has_neutral_mode) {
            return Ok(None);
        }
        if event.multiplicity.is_none() {
            let place = format!("{} = {}", self.diagram.parameter, brief(event.at.value));
            self.diagram
                .notes
                .push(format!("The bifurcation at {place} could be located only roughly, and may be multiple."));
        }
        let kind = if event.is_fold { EventKind::Fold } else { EventKind::Bifurcation };
        let number = self.add_event(kind, event.multiplicity.unwrap_or(1));
        self.origins.extend((self.diagram.branches.len() == 1).then(|| Some(event.origin(&self.branch))));
        let is_chosen = self.scope.switches.as_ref().is_none_or(|chosen| chosen.contains(&number));
        let (beyond, departures) = event.pass(&mut self.branch, depth < self.scope.depth && is_chosen)?;
        self.waiting.extend(departures.into_iter().map(|departure| Waiting {
            event: number,
            depth: depth + 1,
            departure,
        }));
        Ok(Some(beyond))
    }

    /// Whether the diagram has an event at the last point of its last branch.
    fn is_known(&self, has_neutral_mode: bool) -> bool {
        let (branches, number) = (&self.diagram.branches, self.diagram.branches.len() - 1);
        let Some(here) = branches[number].points.last() else { return false };
        self.diagram.events.iter().enumerate().any(|(known, event)| {
            // A branch with a neutral mode may come back to a turned copy of where it has been.
            let may_be_copy =
                has_neutral_mode && (event.branch == number || branches[number].from_event == Some(known));
            self.is_same(&branches[event.branch].points[event.point], here)
                || (may_be_copy && self.is_same_value(event.value, here.value))
        })
    }

    fn is_same_value(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= SAME_VALUE * self.branch.range().abs()
    }

    fn is_same(&self, a: &BranchPoint, b: &BranchPoint) -> bool {
        let (System { setting, linearisation, .. }, names) = (&*self.branch.system, &self.diagram.names);
        // A loop may bring an angle back a whole turn on, and change the outputs with it.
        let of_configuration = &names[..names.len() - setting.model.readings().columns().count()];
        let circles = || setting.model.factors.iter().filter(|factor| factor.group.kind() == Kind::So2);
        let gap = |x: f64, name: &String| match name.as_str() {
            _ if circles().any(|factor| factor.entry_names.contains(name)) => x - TAU * (x / TAU).round(),
            "x" | "y" | "z" => x / setting.length,
            _ => x,
        };
        let is_near = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).zip(of_configuration).all(|((a, b), name)| gap(a - b, name).abs() <= SAME_SHAPE)
        };
        // Mirror images may share their tip and their middle.
        let momenta = || a.base.iter().zip(&b.base).zip(&setting.per_unit);
        let size =
            momenta().map(|((a, _), per_unit)| a.abs() / per_unit).fold(linearisation.energy_unit(setting), f64::max);
        momenta().all(|((a, b), per_unit)| (a - b).abs() <= SAME_MOMENTUM * size * per_unit)
            && self.is_same_value(a.value, b.value)
            && is_near(&a.tip, &b.tip)
            && is_near(&a.middle, &b.middle)
    }
}
