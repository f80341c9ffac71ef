//! `lepage._native`: the compiled half of the Python package, whose public face is in `python/lepage`.
//!
//! Results cross as the plain data of `--json`, so a new field needs nothing here. No lock is ever waited for while the
//! interpreter is held.

mod analysis;
mod batch;
mod failure;
mod figure;
mod geometry;
mod motion;
mod problem;
mod quantities;
mod rotation;
mod solution;
mod solver;
mod watch;
mod workspace;

use pyo3::pymodule;

// Python aligns an object to 16 bytes, whatever it holds.
const _: () = assert!(align_of::<motion::Stepper>() <= 16 && align_of::<solver::Solver>() <= 16);

#[pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::{
        analysis::{compare, evaluate_diagram, fit, trace},
        batch::{batch, check_batch, differentiable},
        figure::Figure,
        geometry::{Geometry, Observable},
        motion::{Stepper, simulate},
        problem::{Problem, example, examples, read_text, to_si},
        rotation::{matrices, quaternion},
        solution::Solution,
        solver::{Solver, Start},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const FORMAT: u32 = lepage::Equilibrium::FORMAT;
    #[pymodule_export]
    const DEFAULT_SAMPLES: usize = lepage::Equilibrium::DEFAULT_SAMPLES;
    #[pymodule_export]
    const DEFAULT_TOLERANCE: f64 = lepage::Solver::DEFAULT_TOLERANCE;
    #[pymodule_export]
    const DEFAULT_FRAMES: usize = lepage::Simulation::DEFAULT_FRAMES;
    #[pymodule_export]
    const MOTION_TOLERANCE: f64 = lepage::Stepper::DEFAULT_TOLERANCE;

    /// Runs the `lepage` command, and returns its exit status.
    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| lepage_cli::run(arguments))
    }
}
