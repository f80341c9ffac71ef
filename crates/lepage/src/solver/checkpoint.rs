//! Coming back to a solution.

use super::{Anchor, Solver};
use crate::error::{Error, Result};
use crate::path::homotopy::Log;
use crate::result::Outset;
use crate::{Model, Solution};
use std::sync::Arc;

/// The little that defines a solution, from which [`Solver::resume`] finds it again.
pub struct Checkpoint {
    model: Model,
    anchor: Anchor,
    log: Log,
    outset: Outset,
}

impl Checkpoint {
    /// Whether it was sought along the load path.
    pub(crate) fn is_cold(&self) -> bool {
        self.outset == Outset::ZeroLoad
    }
}

impl Solver {
    /// Keeps the solution of the last solve, for a small fraction of what [sampling](Solution::sample) it costs.
    pub fn checkpoint(&self) -> Result<Checkpoint> {
        self.solved()?;
        Ok(self.keep())
    }

    fn keep(&self) -> Checkpoint {
        Checkpoint {
            model: self.model.clone(),
            anchor: self.anchor.clone(),
            log: self.path.log,
            outset: self.report.outset,
        }
    }

    /// Forgets the last solution, so that the next solve or [`reach`](Self::reach) sets out from zero load. The
    /// parameters keep their values.
    pub fn reset(&mut self) {
        self.anchor.state.unknowns.clear();
        self.is_solved = false;
    }

    /// The solution that a warm solve would set out from, which outlasts a failure.
    pub(crate) fn last_solution(&self) -> Option<Checkpoint> {
        (!self.anchor.state.unknowns.is_empty()).then(|| self.keep())
    }

    /// Solves at the present parameters as if `last` had been the last solution: warm from it, or cold without one.
    pub(crate) fn solve_after(&mut self, last: Option<&Checkpoint>) -> Result<Solution<'_>> {
        let Some(last) = last else { return self.solve() };
        self.go_on_from(last);
        self.solve_warm()
    }

    /// Makes it the solution that a warm solve sets out from.
    pub(crate) fn go_on_from(&mut self, last: &Checkpoint) {
        self.anchor_at(&last.anchor);
    }

    /// Goes back to a solution of the same model, and to its parameters. It is the same to within the tolerance.
    pub fn resume(&mut self, checkpoint: &Checkpoint) -> Result<Solution<'_>> {
        if !Arc::ptr_eq(&self.model.0, &checkpoint.model.0) {
            return Err(Error::bad_input("the checkpoint is of another model"));
        }
        self.set_out_from(&checkpoint.anchor);
        self.solve_warm()?;
        // What happened on the way to it is part of a solution.
        self.path.log = Log { is_one_step: self.path.log.is_one_step, ..checkpoint.log };
        self.report.outset = checkpoint.outset;
        self.solution()
    }

    /// Takes the parameters of a solution, and makes it the one that a warm solve sets out from.
    pub(super) fn set_out_from(&mut self, anchor: &Anchor) {
        self.parameters.clone_from(&anchor.parameters);
        self.anchor_at(anchor);
    }

    pub(super) fn anchor_at(&mut self, anchor: &Anchor) {
        self.anchor.clone_from(anchor);
        self.is_solved = false;
        self.secant.forget();
    }
}

impl std::fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Checkpoint").field("parameters", &self.anchor.parameters).finish_non_exhaustive()
    }
}
