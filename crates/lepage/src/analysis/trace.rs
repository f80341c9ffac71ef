//! Follows branches, and switches onto those that leave their bifurcations.

use super::diagram::{BranchEnd, BranchPoint, Diagram, Event, EventKind};
use super::flutter;
use super::loci::{self, Map};
use super::point::Recorder;
use super::tracer::{Scope, Tracer};
use super::vibration::{MAX_FREQUENCIES, Spectrum};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::path::continuation::Continuation;
use crate::thresholds::trace::{LONGEST, MAX_WORK, NUDGE, SAME_VALUE};
use crate::{Model, Solution, Solver, Start};
use std::collections::BTreeMap;

/// What to trace, for [`Solver::trace`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Trace {
    parameter: String,
    scope: Scope,
    scenes: Option<usize>,
    frequencies: Option<usize>,
    start: Option<Start>,
    second: Option<(String, [f64; 2])>,
    formulas: Vec<String>,
}

impl Trace {
    /// The most of the range that a step covers, unless [`max_step`](Self::max_step) says otherwise.
    pub const DEFAULT_MAX_STEP: f64 = LONGEST[1];
    /// The work after which no branch is begun, unless [`max_work`](Self::max_work) says otherwise.
    pub const DEFAULT_MAX_WORK: usize = MAX_WORK;

    /// Varies a parameter from one value towards another.
    pub fn new(parameter: &str, from: f64, to: f64) -> Self {
        Self {
            parameter: parameter.to_owned(),
            scope: Scope {
                range: [from, to],
                depth: 1,
                max_points: 500,
                switches: None,
                max_step: Self::DEFAULT_MAX_STEP,
                max_work: Self::DEFAULT_MAX_WORK,
            },
            scenes: None,
            frequencies: None,
            start: None,
            second: None,
            formulas: Vec::new(),
        }
    }

    /// Sets how many bifurcations a branch may be from the first. The default is 1; 0 follows the first alone.
    pub fn depth(self, depth: usize) -> Self {
        Self { scope: Scope { depth, ..self.scope }, ..self }
    }

    /// Sets the most points of one branch. The default is 500.
    pub fn max_points(self, max_points: usize) -> Self {
        Self { scope: Scope { max_points, ..self.scope }, ..self }
    }

    /// Keeps the scene of every point, with about this many sections to the length.
    pub fn scenes(self, count: usize) -> Self {
        Self { scenes: Some(count.clamp(2, 10_000)), ..self }
    }

    /// Gives every point this many [frequencies](Solver::frequencies) and their verdict, and finds where flutter sets in.
    pub fn frequencies(self, count: usize) -> Self {
        Self { frequencies: Some(count), ..self }
    }

    /// Finds the first point from a shape, in place of the load path.
    pub fn start(self, start: Start) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Seeks branches only at these bifurcations, by their places among the diagram's events.
    pub fn switch_at(self, events: impl Into<Vec<usize>>) -> Self {
        Self { scope: Scope { switches: Some(events.into()), ..self.scope }, ..self }
    }

    /// Sets the most of the range that a step covers, from 1e-6 to 0.2. It turns the shape by at most ten times as many radians.
    pub fn max_step(self, max_step: f64) -> Self {
        Self { scope: Scope { max_step, ..self.scope }, ..self }
    }

    /// Sets the work after which no further branch is begun, in elements that the direct solver eliminates.
    pub fn max_work(self, max_work: usize) -> Self {
        Self { scope: Scope { max_work, ..self.scope }, ..self }
    }

    /// Traces with a second parameter at `from`, and then follows each event of the first branch as it goes towards `to`.
    pub fn follow(self, parameter: &str, from: f64, to: f64) -> Self {
        Self { second: Some((parameter.to_owned(), [from, to])), ..self }
    }

    /// Has the trace refuse, before it begins, a formula that [`Diagram::evaluate`] would refuse afterwards.
    pub fn check_formula(mut self, formula: &str) -> Self {
        self.formulas.push(formula.to_owned());
        self
    }

    /// The places of its parameters in a model: the second is the first, if there is none.
    fn varied(&self, model: &Model) -> Result<[usize; 2]> {
        let place = |name: &str, [from, to]: [f64; 2]| match (to - from).is_normal() {
            true => model.parameter_index(name),
            false => Err(Error::bad_input(format!(
                "the range must run between two different finite values, but is {from}:{to}"
            ))),
        };
        let first = place(&self.parameter, self.scope.range)?;
        let second = self.second.as_ref().map(|(name, range)| place(name, *range)).transpose()?;
        if second == Some(first) {
            return Err(Error::bad_input(format!(
                "events are followed in another parameter than `{}`",
                self.parameter
            )));
        } else if !(1e-6..=0.2).contains(&self.scope.max_step) {
            let step = self.scope.max_step;
            return Err(Error::bad_input(format!(
                "the largest step must be from 1e-6 to 0.2 of the range, but is {step}"
            )));
        }
        Ok([first, second.unwrap_or(first)])
    }
}

impl Solver {
    /// Solves at the start of the range, and returns the notes on that.
    ///
    /// If the parameter breaks a symmetry there, the branch along it leaves only some of the equal shapes. A short way along
    /// the range and back leads to one of those.
    fn find_outset(&mut self, trace: &Trace, varied: usize) -> Result<Vec<String>> {
        let [from, to] = trace.scope.range;
        let solve = |solver: &mut Self| {
            solver.parameters_mut()[varied] = from;
            let solution = if let Some(start) = &trace.start { solver.solve_from(start) } else { solver.solve() }?;
            Ok((solution.notes(), solution.energy()))
        };
        let (notes, energy) = solve(self)?;
        trace.frequencies.into_iter().try_for_each(|count| Spectrum::of(self.system(), count).map(drop))?;
        let (system, corrector) = self.lend();
        if !Continuation::new(system, corrector, varied, to - from).let_go_of_driven_modes() {
            return Ok(notes);
        }
        let mut back = Ok(None);
        for value in [from + NUDGE * (to - from), from] {
            self.parameters_mut()[varied] = value;
            back = back.and_then(|_| self.solve_warm().map(|solution| solution.energy()));
        }
        let is_equal = back.ok().flatten().zip(energy).is_some_and(|(a, b)| (a - b).abs() <= SAME_VALUE * b.abs());
        if is_equal { Ok(notes) } else { solve(self).map(|_| notes) }
    }

    /// The branch through the equilibrium at the range's start, and those that leave it.
    ///
    /// `progress` is told the number of the branch and the parameter at each new point. Loci are numbered after the branches.
    pub fn trace(&mut self, trace: &Trace, mut progress: impl FnMut(usize, f64)) -> Result<Diagram> {
        let own = self.parameters_mut().to_vec();
        let diagram = self.draw_up(trace, &mut progress);
        self.parameters_mut().copy_from_slice(&own);
        remark(diagram?, &trace.scope, self.model().0.is_smooth)
    }

    fn draw_up(&mut self, trace: &Trace, progress: &mut dyn FnMut(usize, f64)) -> Result<Diagram> {
        let (model, &Scope { range, max_step, max_points, .. }) = (self.model().clone(), &trace.scope);
        let (varied, second) = (trace.varied(&model)?, trace.second.as_ref().map_or(range, |second| second.1));
        self.parameters_mut()[varied[1]] = second[0];
        self.parameters_mut()[varied[0]] = range[0];
        let parameters = [self.parameters_mut(), &model.0.defaults[model.0.names.len()..]].concat();
        let names = || model.0.names.iter().cloned();
        let mut diagram = Diagram {
            parameter: trace.parameter.clone(),
            names: model.tip_names(),
            parameters: names().zip(parameters.iter().copied()).collect(),
            units: names().filter_map(|name| model.0.problem.parameter_unit(&name).map(|unit| (name, unit))).collect(),
            written_units: model.0.problem.written_units(),
            second_parameter: trace.second.as_ref().map(|second| second.0.clone()),
            ..Diagram::default()
        };
        trace.formulas.iter().try_for_each(|own| {
            diagram
                .compile(own, [model.0.multipliers.start, trace.frequencies.unwrap_or(0).min(MAX_FREQUENCIES)])
                .map(drop)
        })?;
        diagram.notes = self.find_outset(trace, varied[0])?;
        let ((system, corrector), recorder) =
            (self.lend(), &mut Recorder::new(trace.scenes, trace.frequencies.unwrap_or(0)));
        let branch = Continuation::new(system, corrector, varied[0], range[1] - range[0]);
        let origins = Tracer::run(branch, &trace.scope, (&mut diagram, recorder), progress)?;
        if trace.second.is_some() {
            let (map, first) =
                (Map { varied, ranges: [range, second], parameters, max_step, max_points }, diagram.branches.len());
            recorder.scenes = None;
            let progress = &mut |own, value| progress(first + own, value);
            loci::follow(self.lend(), (&map, &origins), (&mut diagram, recorder), progress)?;
            flutter::follow(self, &map, (&mut diagram, recorder), progress)?;
        }
        recorder.fault.take().map_or(Ok(diagram), Err)
    }

    /// The whole equilibrium at a point of a diagram of this model, stable or not. The parameters take their values there.
    pub fn solve_at(&mut self, diagram: &Diagram, branch: usize, point: usize) -> Result<Solution<'_>> {
        let start = Start::from_point(diagram, branch, point)?;
        diagram.parameters_at(branch, point)?.iter().try_for_each(|(name, &value)| self.set(name, value))?;
        self.solve_from(&start)
    }
}

impl Start {
    /// A point of a diagram of the same problem. The solve follows its branch from there to the present parameters, and
    /// accepts an unstable shape unless told otherwise.
    pub fn from_point(diagram: &Diagram, branch: usize, point: usize) -> Result<Self> {
        let event = diagram.events.iter().find(|event| (event.branch, event.point) == (branch, point));
        Self::on_diagram(diagram.point(branch, point)?, diagram.parameters_at(branch, point)?, event)
    }

    /// The same for a point of one of its loci.
    pub fn from_locus(diagram: &Diagram, locus: usize, point: usize) -> Result<Self> {
        let parameters = diagram.parameters_on_locus(locus, point)?;
        Self::on_diagram(&diagram.loci[locus].points[point].point, parameters, diagram.events.get(locus))
    }

    fn on_diagram(point: &BranchPoint, parameters: BTreeMap<String, f64>, event: Option<&Event>) -> Result<Self> {
        let words = "the diagram has not kept the state of that point: it is very large, or of an earlier release";
        let state = point.state.clone().ok_or_else(|| Error::bad_input(words))?;
        Ok(Self::from_state(
            state,
            parameters,
            event.filter(|own| own.kind != EventKind::Flutter).map_or(0, |event| event.multiplicity),
        ))
    }
}

/// Adds the notes on a diagram as a whole.
fn remark(mut diagram: Diagram, scope: &Scope, is_smooth: bool) -> Result<Diagram> {
    let ([from, to], name) = (scope.range, &diagram.parameter);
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
    let unresolved = points().filter(|point| point.stable.is_none()).count();
    if unresolved > 0 && points().any(|point| point.stable.is_some()) {
        diagram.notes.push(format!("The frequencies could not be resolved at {unresolved} of the points."));
    } else if points().any(|point| point.index.is_none() && point.stable.is_none()) {
        diagram.notes.push("A load has no energy, so stability is not judged.".to_owned());
    }
    if !is_smooth {
        let words = "A force has a corner in the state, which a trace does not resolve: its points may be off by 1e-5";
        diagram.notes.push(format!("{words}. Solve from one to meet the tolerance."));
    }
    let is_unmet = |&&event: &&usize| diagram.events.get(event).is_none_or(|own| own.kind != EventKind::Bifurcation);
    let unmet = scope.switches.iter().flatten().find(is_unmet);
    diagram.notes.extend(unmet.map(|event| format!("There is no bifurcation with the number {event} to switch at.")));
    if diagram.second_parameter.is_some() && diagram.loci.is_empty() {
        diagram.notes.push("Branch 0 has no event to follow.".to_owned());
    }
    Ok(diagram)
}
