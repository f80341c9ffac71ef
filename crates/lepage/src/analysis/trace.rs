//! Follows branches, and switches onto those that leave their bifurcations.

use super::diagram::{Branch, BranchEnd, BranchPoint, Diagram};
use super::events::Passage;
use super::start::Start;
use crate::error::{Error, ErrorKind, Result, brief};
use crate::numerics::table::Table;
use crate::result::redundancy;
use crate::solver::Setback;
use crate::solver::continuation::{Course, Found};
use crate::solver::curve::{Curve, blend};
use crate::solver::engine::Engine;
use crate::solver::mesh;
use crate::{Solution, Solver};
use std::collections::VecDeque;

/// The longest step, and the most of the range that one step may cover.
const LONGEST: [f64; 2] = [0.25, 0.025];
/// The least cosine of the angle by which one step may turn the tangent.
pub(super) const ALIGNED: f64 = 0.95;
const SHORTEST: f64 = 1e-9;
/// A configuration that grows by this factor is on its way to infinity.
const UNBOUNDED: f64 = 1e4;
const MAX_BRANCHES: usize = 64;
/// A rod that is compressed while it stays straight meets hundreds, on ever finer meshes.
const MAX_EVENTS: usize = 20;
/// No new branch is begun once this many elements have been eliminated: some seconds of work.
const MAX_WORK: usize = 150_000;

/// What to trace, for [`Solver::trace`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Trace {
    parameter: String,
    range: [f64; 2],
    pub(super) depth: usize,
    max_points: usize,
    scenes: Option<usize>,
    start: Option<Start>,
}

impl Trace {
    /// Varies a parameter from one value towards another.
    pub fn new(parameter: &str, from: f64, to: f64) -> Self {
        Self {
            parameter: parameter.to_owned(),
            range: [from, to],
            depth: 1,
            max_points: 500,
            scenes: None,
            start: None,
        }
    }

    /// Sets how many bifurcations a branch may be from the first. The default is 1; 0 follows the first alone.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// Sets the most points of one branch. The default is 500.
    pub fn max_points(self, max_points: usize) -> Self {
        Self { max_points, ..self }
    }

    /// Keeps the scene of every point, with about this many sections to the length.
    pub fn scenes(self, count: usize) -> Self {
        Self { scenes: Some(count.clamp(2, 10_000)), ..self }
    }

    /// Finds the first point from a shape, in place of the load path.
    pub fn start(self, start: Start) -> Self {
        Self { start: Some(start), ..self }
    }
}

/// A branch that waits to be followed.
pub(super) struct Departure {
    pub event: usize,
    pub depth: usize,
    pub curve: Curve,
    pub value: f64,
    /// The parameter's part of its tangent, and the strain's.
    pub rate: f64,
    pub direction: Table,
    /// Whether it lies between the modes of a multiple bifurcation, where there may be no branch.
    pub is_tentative: bool,
    /// How far it is known to meet no other event.
    pub clear_for: Option<f64>,
}

pub(super) struct Tracer<'a> {
    pub engine: &'a mut Engine,
    pub trace: &'a Trace,
    pub course: Course,
    pub diagram: Diagram,
    pub waiting: VecDeque<Departure>,
    /// The first output that could not be read off a point.
    fault: Option<Error>,
    pub progress: &'a mut dyn FnMut(usize, f64),
}

impl Solver {
    /// The branch through the equilibrium at the range's start, and those that leave it.
    ///
    /// `progress` is told the number of the branch and the parameter at each new point.
    pub fn trace(&mut self, trace: &Trace, mut progress: impl FnMut(usize, f64)) -> Result<Diagram> {
        let ([from, to], varied) = (trace.range, self.model().parameter_index(&trace.parameter)?);
        if !(to - from).is_normal() {
            return Err(Error::bad_input(format!(
                "the range must run between two different finite values, but is {from}:{to}"
            )));
        }
        let (own, names) = (std::mem::replace(&mut self.parameters_mut()[varied], from), self.model().tip_names());
        let notes = if let Some(start) = &trace.start { self.solve_from(start) } else { self.solve() }
            .map(|solution| solution.notes());
        let course =
            Course { parameters: self.parameters_mut().to_vec(), varied, range: to - from, value: from, rate: 1.0 };
        self.parameters_mut()[varied] = own;
        let diagram = Diagram { parameter: trace.parameter.clone(), names, notes: notes?, ..Diagram::default() };
        let mut tracer = Tracer {
            engine: self.lend_engine(),
            trace,
            course,
            diagram,
            waiting: VecDeque::new(),
            fault: None,
            progress: &mut progress,
        };
        tracer.run();
        tracer.fault.take().map_or_else(|| tracer.engine.may_go_on(), Err)?;
        let (mut diagram, name) = (tracer.diagram, &trace.parameter);
        let points = || diagram.branches.iter().flat_map(|branch| &branch.points);
        let Some(end) = diagram.branches[0].points.last() else {
            let words = "no branch could be followed from the equilibrium at the start of the range, which is singular. \
                         Start a little beside it";
            return Err(Error::new(ErrorKind::NoEquilibrium, words));
        };
        if diagram.branches[0].end == BranchEnd::Range && end.value == from && points().all(|point| point.value != to) {
            diagram.notes.push(format!(
                "No branch reaches {name} = {}: branch 0 turns back, and leaves the range where it began. To follow it \
                 further, start the range before {name} = {}.",
                brief(to),
                brief(from)
            ));
        }
        if points().any(|point| point.index.is_none()) {
            diagram.notes.push("A load has no energy, so stability is not judged.".to_owned());
        }
        Ok(diagram)
    }
}

impl Tracer<'_> {
    fn run(&mut self) {
        let work_before = self.engine.direct.eliminations;
        self.engine.start_path();
        let first = self.engine.reach(&mut self.course, 0.0, Some(self.trace.range[0]), true);
        self.follow(first, None, 0);
        let mut taken = Vec::new();
        while let Some(departure) = self.waiting.pop_front() {
            let is_spent = self.engine.direct.eliminations - work_before > MAX_WORK;
            if is_spent || self.diagram.branches.len() == MAX_BRANCHES {
                let limit = if is_spent { "work".to_owned() } else { format!("{MAX_BRANCHES} branches") };
                let left = self.waiting.iter().filter(|other| !other.is_tentative).count() + 1;
                self.diagram
                    .notes
                    .push(format!("The limit of {limit} left {left} unexplored. A narrower range has fewer."));
                return;
            }
            let first = self.depart(&departure);
            let is_one_of_many = departure.rate == 0.0 && self.diagram.events[departure.event].multiplicity > 1;
            if is_one_of_many && first.is_ok() && self.engine.count_neutral() > 0 {
                // The branches of this event are turned copies of each other.
                self.waiting.retain(|other| other.event != departure.event);
            }
            let is_repeat = is_one_of_many && first.is_ok() && !self.takes_new_way(&departure, &mut taken);
            if is_repeat || (departure.is_tentative && first.is_err()) {
                continue;
            }
            self.follow(first, Some(departure.event), departure.depth);
            if self.last_branch_is_retraced() {
                self.diagram.branches.pop();
            }
        }
    }

    /// Whether the first point of a branch lies in a direction that no other of its event has `taken`. Adds it to those.
    fn takes_new_way(&self, departure: &Departure, taken: &mut Vec<(usize, Table)>) -> bool {
        let (Engine { setting, curve, .. }, outset, mut way) = (&*self.engine, &departure.curve, Table::default());
        mesh::transfer(&curve.elements, &curve.strain, &outset.elements, &mut way);
        blend(setting, 1.0, &mut way, -1.0, &outset.strain);
        blend(setting, outset.along(setting, &way, &way).sqrt().recip(), &mut way, 0.0, &outset.strain);
        let is_new =
            !taken.iter().any(|(event, other)| *event == departure.event && outset.along(setting, &way, other) > 0.98);
        taken.push((departure.event, way));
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
                self.is_same(start, end) && step(start, next).dot(&step(end, before)) > 0.9
            }
            _ => false,
        };
        last.end == BranchEnd::Closed
            && self.diagram.events.iter().all(|event| event.branch < earlier.len())
            && earlier.iter().any(retraces)
    }

    /// The first point of a branch that leaves a bifurcation.
    fn depart(&mut self, departure: &Departure) -> std::result::Result<Found, Setback> {
        let mut outcome = Err(Setback::Diverged);
        let distances: &[f64] = match departure.rate {
            _ if departure.is_tentative => &[0.03, 0.1],
            0.0 => &[0.1, 0.03, 0.3, 0.01, 2e-3],
            _ => &[0.01, 1e-3, 1e-4],
        };
        for &distance in departure.clear_for.iter().chain(distances) {
            (self.course.value, self.course.rate) = (departure.value, departure.rate);
            self.course.parameters[self.course.varied] = departure.value;
            self.engine.restore(&departure.curve, &self.course.parameters)?;
            self.engine.slope.clone_from(&departure.direction);
            // Allow for a neutral mode, unless the event's first branches had none: its damping repels from unstable ones.
            (self.engine.findings.neutral, self.engine.findings.clearance) = (!departure.is_tentative, None);
            outcome = self.engine.reach(&mut self.course, distance, None, true);
            let is_close = |found: &Found| (found.value - departure.value).abs() < 0.05 * self.course.range.abs();
            if outcome
                .as_ref()
                .is_ok_and(|found| is_close(found) || (distance == 0.01 && self.is_outside(found.value).is_none()))
            {
                break;
            }
        }
        outcome
    }

    pub fn record(&mut self, found: Found) {
        let conservative = self.engine.conservative;
        let base = self.engine.balance.knots[0][..self.engine.setting.model.multipliers.start].to_vec();
        let (energy, number) = (Solution::energy_of(self.engine).ok().flatten(), self.diagram.branches.len() - 1);
        let [middle, tip] = [0.5, 1.0].map(|fraction| {
            crate::result::entries_at(self.engine, fraction).unwrap_or_else(|error| {
                self.fault.get_or_insert(error);
                Vec::new()
            })
        });
        self.diagram.branches[number].points.push(BranchPoint {
            value: found.value,
            index: conservative.then_some(found.count),
            energy,
            tip,
            middle,
            base,
            scene: self.trace.scenes.and_then(|count| crate::scene::Scene::of(self.engine, count).ok()),
        });
        self.diagram.notes.extend(redundancy::note(self.engine).filter(|note| !self.diagram.notes.contains(note)));
        (self.progress)(number, found.value);
    }

    fn largest_entry(&self) -> f64 {
        self.engine.curve.knots.cells().iter().fold(self.engine.setting.length.max(1.0), |most, x| most.max(x.abs()))
    }

    fn is_outside(&self, value: f64) -> Option<f64> {
        let fraction = (value - self.trace.range[0]) / self.course.range;
        (!(0.0..=1.0).contains(&fraction)).then(|| self.trace.range[usize::from(fraction > 1.0)])
    }

    fn follow(&mut self, first: std::result::Result<Found, Setback>, from_event: Option<usize>, depth: usize) {
        if first.as_ref().is_ok_and(|first| self.is_outside(first.value).is_some()) {
            return;
        }
        let (number, event) = (self.diagram.branches.len(), from_event.map(|event| &self.diagram.events[event]));
        let points =
            event.map(|event| self.diagram.branches[event.branch].points[event.point].clone()).into_iter().collect();
        self.diagram.branches.push(Branch { from_event, end: BranchEnd::Range, points });
        let end = match first.and_then(|first| self.walk(first, depth)) {
            Ok(end) => end,
            Err(_) if self.engine.findings.clearance.is_some_and(|distance| distance < 1e-3) => {
                BranchEnd::TendonCollapse
            }
            Err(Setback::Input(error)) => {
                self.diagram.notes.push(format!("Beyond branch {number}, {error}."));
                BranchEnd::Stalled
            }
            Err(_) => BranchEnd::Stalled,
        };
        self.diagram.branches[number].end = end;
        let reason = match end {
            BranchEnd::PointLimit => format!("it has reached the limit of {} points", self.trace.max_points),
            BranchEnd::EventLimit => format!("it has reached the limit of {MAX_EVENTS} events"),
            BranchEnd::TendonCollapse => "a tendon collapses".to_owned(),
            BranchEnd::Unbounded => "the configuration grows without bound".to_owned(),
            BranchEnd::Stalled => "no step from there succeeded".to_owned(),
            BranchEnd::Range | BranchEnd::Closed => return,
        };
        let value = self.diagram.branches[number].points.last().map_or(self.course.value, |point| point.value);
        self.diagram.notes.push(format!(
            "Branch {number} ends at {} = {}: {reason}.",
            self.trace.parameter,
            brief(value)
        ));
    }

    /// One step, which stops at an end of the range. Returns its length too.
    fn step(&mut self, stride: f64) -> std::result::Result<(Found, f64), Setback> {
        let Course { value, rate, range, .. } = self.course;
        let mut edge = self.is_outside(value + 1.001 * stride * rate * range);
        if edge.is_none() {
            let found = self.engine.reach(&mut self.course, stride, None, true)?;
            edge = self.is_outside(found.value);
            if edge.is_none() {
                return Ok((found, stride));
            }
        }
        let distance = edge.map_or(stride, |edge| ((edge - value) / (rate * range)).clamp(0.0, 1.001 * stride));
        self.engine.reach(&mut self.course, distance, edge, true).map(|found| (found, distance))
    }

    fn walk(&mut self, mut last: Found, depth: usize) -> std::result::Result<BranchEnd, Setback> {
        let (number, mut stride) = (self.diagram.branches.len() - 1, 0.02f64);
        let (mut neutral, first_size) = (self.engine.count_neutral(), self.largest_entry());
        self.engine.findings.neutral = neutral > 0;
        self.engine.move_on(&mut self.course, last, true);
        self.record(last);
        while self.diagram.branches[number].points.len() < self.trace.max_points {
            stride = stride.min(LONGEST[0]).min(LONGEST[1] / self.course.rate.abs());
            let outset = self.engine.bookmark(&mut self.course)?;
            let (found, distance) = match self.step(stride) {
                // The mesh beyond a crowd of events would be far too fine for the first of them.
                Ok((found, _)) if found.count.abs_diff(last.count) > 2 && stride > 1e-5 => {
                    self.engine.go_back(&mut self.course, outset, false)?;
                    stride *= 0.2;
                    continue;
                }
                Ok((found, distance)) if found.alignment > ALIGNED || stride < 1e-4 => (found, distance),
                Err(setback) if stride < SHORTEST => return Err(setback),
                _ => {
                    self.engine.curve.forget_configuration(&self.engine.setting);
                    stride *= 0.4;
                    continue;
                }
            };
            let is_comparable = self.diagram.branches[number]
                .points
                .last()
                .is_some_and(|point| point.index.is_some() == self.engine.conservative);
            let is_at_edge = self.trace.range.contains(&found.value);
            if (is_comparable && found.crossed(&last) > 0) || found.rate * last.rate < -1e-16 {
                (last, stride) = match self.event(last, found, distance, depth, neutral)? {
                    Passage::Beyond(beyond) => (beyond, stride.max(1e-3)),
                    Passage::Short { from, stride } => (from, stride),
                    Passage::Known => return Ok(BranchEnd::Closed),
                };
                if self.diagram.events.iter().filter(|event| event.branch == number).count() == MAX_EVENTS {
                    return Ok(BranchEnd::EventLimit);
                }
                continue;
            }
            self.engine.move_on(&mut self.course, found, true);
            self.record(found);
            if is_at_edge {
                return Ok(BranchEnd::Range);
            } else if self.largest_entry() > UNBOUNDED * first_size {
                return Ok(BranchEnd::Unbounded);
            }
            // A symmetry may hold at the first point alone.
            if neutral > 0 {
                neutral = self.engine.count_neutral();
                self.engine.findings.neutral = neutral > 0;
            }
            (last, stride) = (found, stride * if found.iterations <= 3 && found.alignment > 0.99 { 1.7 } else { 1.0 });
        }
        Ok(BranchEnd::PointLimit)
    }
}
