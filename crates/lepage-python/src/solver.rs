//! A solver, whose workspace its latest solution may go on using.

use crate::failure::{Result, refuse};
use crate::problem::Problem;
use crate::solution::{Solution, Summary};
use crate::workspace::{Settings, Shared, Workspace};
use lepage::{Goal, Reach, Target};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::{depythonize, pythonize};
use std::sync::MutexGuard;

/// The parameters to vary, the marker to aim, the margin to keep, and the longest steps.
type Way = (Vec<String>, Option<String>, Option<f64>, Vec<(String, f64)>);

/// A shape to start from.
#[pyclass(frozen, module = "lepage._native")]
pub struct Start(pub lepage::Start);

#[pymethods]
impl Start {
    #[staticmethod]
    fn from_result(data: &Bound<'_, PyAny>, accept_unstable: bool) -> Result<Self> {
        let result = depythonize(data).or_else(|cause| refuse(format!("the start is not a result: {cause}")))?;
        Ok(Self(lepage::Start::from_result(result).accept_unstable(accept_unstable)))
    }

    #[staticmethod]
    fn from_points(points: Vec<[f64; 3]>, accept_unstable: bool) -> Self {
        Self(lepage::Start::from_points(points).accept_unstable(accept_unstable))
    }

    #[staticmethod]
    fn from_strain(formulas: &str, accept_unstable: bool) -> Self {
        Self(lepage::Start::from_strain(formulas).accept_unstable(accept_unstable))
    }

    #[staticmethod]
    fn from_strains(rows: Vec<Vec<f64>>, accept_unstable: bool) -> Self {
        Self(lepage::Start::from_strains(rows).accept_unstable(accept_unstable))
    }

    #[staticmethod]
    fn from_point(diagram: &Bound<'_, PyAny>, branch: usize, point: usize) -> Result<Self> {
        Ok(Self(lepage::Start::from_point(&depythonize(diagram)?, branch, point)?))
    }
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Solver {
    settings: Settings,
    workspace: Shared,
}

impl Solver {
    fn workspace(&self) -> Result<MutexGuard<'_, Workspace>> {
        self.workspace.try_lock().or_else(|_| refuse("the solver is in use: give each thread a solver of its own"))
    }

    fn solution(&self, workspace: &Workspace, summary: Summary) -> Result<Solution> {
        let checkpoint = workspace.solver.checkpoint()?;
        Ok(Solution::new(summary, checkpoint, self.settings.clone(), self.workspace.clone(), workspace.generation))
    }

    fn solve_by(
        &self,
        values: &Bound<'_, PyDict>,
        solve: impl FnOnce(&mut lepage::Solver) -> lepage::Result<lepage::Solution<'_>> + Send,
    ) -> Result<Solution> {
        let mut workspace = self.workspace()?;
        let summary = workspace.attempt(values, |solver| solve(solver).map(|solution| Summary::of(&solution)))?;
        self.solution(&workspace, summary)
    }
}

#[pymethods]
impl Solver {
    /// Its first solve must not be warm.
    #[new]
    fn new(problem: &Problem, tolerance: f64, tip_only: bool) -> Result<Self> {
        let goal = if tip_only { Goal::Tip } else { Goal::Shape };
        let settings = Settings { model: problem.model.clone(), tolerance, goal };
        Ok(Self { workspace: problem.recent.lend(&settings)?, settings })
    }

    /// The present values, in the model's order.
    fn parameters(&self) -> Result<Vec<f64>> {
        Ok(self.workspace()?.solver.parameters_mut().to_vec())
    }

    fn solve(&self, values: &Bound<'_, PyDict>, warm: bool) -> Result<Solution> {
        self.solve_by(values, |solver| if warm { solver.solve_warm() } else { solver.solve() })
    }

    fn solve_from(&self, values: &Bound<'_, PyDict>, start: &Start) -> Result<Solution> {
        self.solve_by(values, |solver| solver.solve_from(&start.0))
    }

    /// How near the tip came, and the solution there. The heading is a tangent, a quaternion, or empty.
    fn reach<'py>(
        &self,
        py: Python<'py>,
        way: Way,
        position: [f64; 3],
        heading: Vec<f64>,
        warm: bool,
    ) -> Result<(Bound<'py, PyAny>, Solution)> {
        let target = match heading[..] {
            [] => Target::new(position),
            [x, y, z] => Target::new(position).tangent([x, y, z]),
            [w, x, y, z] => Target::new(position).quaternion([w, x, y, z]),
            _ => return refuse("a target's heading is a tangent of 3 numbers or a quaternion of 4"),
        };
        let (names, marker, margin, steps) = way;
        let way =
            margin.into_iter().fold(marker.iter().fold(Reach::new(names), |way, own| way.marker(own)), Reach::margin);
        let way = steps.iter().fold(way, |way, own| way.max_step(&own.0, own.1));
        let mut workspace = self.workspace()?;
        let (reached, summary) = workspace.attempt(&PyDict::new(py), |solver| {
            if warm {
                // All later solves are warm. One that goes nowhere makes the search keep to the branch.
                solver.solve_warm()?;
            } else {
                solver.reset();
            }
            Ok((solver.reach_with(&target, &way)?, Summary::of(&solver.solve_warm()?)))
        })?;
        Ok((pythonize(py, &reached)?, self.solution(&workspace, summary)?))
    }
}
