//! Follows branches, and switches onto those that leave their bifurcations.

use super::diagram::{BranchEnd, Diagram};
use super::tracer::{Scope, Tracer};
use crate::error::{Error, ErrorKind, Result, brief};
use crate::path::continuation::Continuation;
use crate::thresholds::trace::{NUDGE, SAME_VALUE};
use crate::{Solver, Start};

/// What to trace, for [`Solver::trace`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Trace {
    parameter: String,
    scope: Scope,
    start: Option<Start>,
}

impl Trace {
    /// Varies a parameter from one value towards another.
    pub fn new(parameter: &str, from: f64, to: f64) -> Self {
        Self {
            parameter: parameter.to_owned(),
            scope: Scope { range: [from, to], depth: 1, max_points: 500, scenes: None },
            start: None,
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
        Self { scope: Scope { scenes: Some(count.clamp(2, 10_000)), ..self.scope }, ..self }
    }

    /// Finds the first point from a shape, in place of the load path.
    pub fn start(self, start: Start) -> Self {
        Self { start: Some(start), ..self }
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
    /// `progress` is told the number of the branch and the parameter at each new point.
    pub fn trace(&mut self, trace: &Trace, mut progress: impl FnMut(usize, f64)) -> Result<Diagram> {
        let ([from, to], varied) = (trace.scope.range, self.model().parameter_index(&trace.parameter)?);
        if !(to - from).is_normal() {
            return Err(Error::bad_input(format!(
                "the range must run between two different finite values, but is {from}:{to}"
            )));
        }
        let (own, names) = (self.parameters_mut()[varied], self.model().tip_names());
        let notes = self.find_outset(trace, varied);
        self.parameters_mut()[varied] = own;
        let diagram = Diagram { parameter: trace.parameter.clone(), names, notes: notes?, ..Diagram::default() };
        let (system, corrector) = self.lend();
        let branch = Continuation::new(system, corrector, varied, to - from);
        let (mut diagram, name) = (Tracer::run(branch, trace.scope, diagram, &mut progress)?, &trace.parameter);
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
