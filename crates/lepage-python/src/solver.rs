//! A solver, whose workspace its latest solution may go on using.

use crate::failure::{Result, refuse};
use crate::problem::Problem;
use crate::solution::{Solution, Summary};
use crate::watch::Watch;
use lepage::{Goal, Model, Target};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use pythonize::{depythonize, pythonize};
use std::sync::{Arc, Mutex, MutexGuard};

/// All that it takes to make another workspace like one in use.
#[derive(Clone)]
pub struct Settings {
    pub model: Model,
    tolerance: f64,
    goal: Goal,
}

pub struct Workspace {
    pub solver: lepage::Solver,
    pub watch: Watch,
    /// Counts the solves, so that a solution can tell whether it is still the one in here.
    pub generation: u64,
}

impl Workspace {
    pub fn new(settings: &Settings) -> lepage::Result<Self> {
        let mut solver = lepage::Solver::new(&settings.model);
        solver.set_tolerance(settings.tolerance)?;
        solver.set_goal(settings.goal);
        Ok(Self { watch: Watch::over(&mut solver), solver, generation: 0 })
    }

    fn set(&mut self, values: &Bound<'_, PyDict>) -> Result<()> {
        for (name, value) in values {
            let Ok(name) = name.cast::<PyString>() else {
                return refuse(format!("a parameter's name must be a string, but one is {name:?}"));
            };
            let name = name.to_str()?;
            let place = self.solver.model().parameter_index(name)?;
            self.solver.parameters_mut()[place] = value
                .extract()
                .or_else(|_| refuse(format!("the parameter `{name}` must be one number, but is {value:?}")))?;
        }
        Ok(())
    }

    /// Does some work at new values of the parameters. If it fails, they go back to what they were.
    fn attempt<T: Send>(
        &mut self,
        values: &Bound<'_, PyDict>,
        work: impl FnOnce(&mut lepage::Solver) -> lepage::Result<T> + Send,
    ) -> Result<T> {
        let earlier = self.solver.parameters_mut().to_vec();
        let outcome = self.set(values).and_then(|()| {
            self.generation += 1;
            self.watch.run(values.py(), || work(&mut self.solver))
        });
        outcome.inspect_err(|_| self.solver.parameters_mut().copy_from_slice(&earlier))
    }
}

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
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Solver {
    settings: Settings,
    workspace: Arc<Mutex<Workspace>>,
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
    #[new]
    fn new(problem: &Problem, tolerance: f64, tip_only: bool) -> Result<Self> {
        let goal = if tip_only { Goal::Tip } else { Goal::Shape };
        let settings = Settings { model: problem.model.clone(), tolerance, goal };
        Ok(Self { workspace: Arc::new(Mutex::new(Workspace::new(&settings)?)), settings })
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
        names: Vec<String>,
        position: [f64; 3],
        heading: Vec<f64>,
    ) -> Result<(Bound<'py, PyAny>, Solution)> {
        let target = match heading[..] {
            [] => Target::new(position),
            [x, y, z] => Target::new(position).tangent([x, y, z]),
            [w, x, y, z] => Target::new(position).quaternion([w, x, y, z]),
            _ => return refuse("a target's heading is a tangent of 3 numbers or a quaternion of 4"),
        };
        let mut workspace = self.workspace()?;
        let (reached, summary) = workspace
            .attempt(&PyDict::new(py), |solver| Ok((solver.reach(&target, &names)?, Summary::of(&solver.solve()?))))?;
        Ok((pythonize(py, &reached)?, self.solution(&workspace, summary)?))
    }
}
