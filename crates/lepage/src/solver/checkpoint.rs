//! Coming back to a solution.

use super::Solver;
use super::curve::Curve;
use super::engine::Findings;
use crate::error::{Error, Result};
use crate::{Model, Solution};
use std::sync::Arc;

/// The little that defines a solution, from which [`Solver::resume`] finds it again.
pub struct Checkpoint {
    model: Model,
    parameters: Vec<f64>,
    curve: Curve,
    findings: Findings,
    signature: Option<usize>,
    accepts_unstable: bool,
    is_warm: bool,
}

fn unsolved() -> Error {
    Error::bad_input("the solver holds no solution: its last solve failed, or there was none")
}

impl Solver {
    /// The solution of the last solve, once more.
    pub fn solution(&mut self) -> Result<Solution<'_>> {
        let is_warm = self.anchor.is_warm;
        Solution::new(self.solved().ok_or_else(unsolved)?, is_warm)
    }

    /// Keeps the solution of the last solve, for a small fraction of what [sampling](Solution::sample) it costs.
    pub fn checkpoint(&self) -> Result<Checkpoint> {
        let anchor = Some(&self.anchor).filter(|anchor| anchor.is_loaded).ok_or_else(unsolved)?;
        let mut curve = Curve::default();
        curve.remember(&anchor.curve);
        Ok(Checkpoint {
            model: self.model.clone(),
            parameters: anchor.parameters.clone(),
            curve,
            findings: self.engine.findings,
            signature: anchor.signature,
            accepts_unstable: anchor.accepts_unstable,
            is_warm: anchor.is_warm,
        })
    }

    /// Goes back to a solution of the same model, and to its parameters. It is the same to within the tolerance.
    pub fn resume(&mut self, checkpoint: &Checkpoint) -> Result<Solution<'_>> {
        if !Arc::ptr_eq(&self.model.0, &checkpoint.model.0) {
            return Err(Error::bad_input("the checkpoint is of another model"));
        }
        let anchor = &mut self.anchor;
        for parameters in [&mut self.parameters, &mut anchor.parameters, &mut anchor.between] {
            parameters.clone_from(&checkpoint.parameters);
        }
        anchor.curve.remember(&checkpoint.curve);
        (anchor.signature, anchor.neutral) = (checkpoint.signature, checkpoint.findings.neutral);
        (anchor.accepts_unstable, anchor.is_loaded) = (checkpoint.accepts_unstable, false);
        anchor.secant.forget();
        self.solve_warm()?;
        // What happened on the way to it is part of a solution.
        let (findings, earlier) = (&mut self.engine.findings, &checkpoint.findings);
        (findings.buckled_at, findings.branched_at, findings.abandoned_at) =
            (earlier.buckled_at, earlier.branched_at, earlier.abandoned_at);
        self.anchor.is_warm = checkpoint.is_warm;
        self.solution()
    }
}

impl std::fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Checkpoint").field("parameters", &self.parameters).finish_non_exhaustive()
    }
}
