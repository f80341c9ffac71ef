//! Traces and fits.

use crate::failure::Result;
use crate::problem::Problem;
use crate::solver::Start;
use crate::watch::Watch;
use lepage::{Fit, Measurements, Trace};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pythonize::pythonize;

type Columns<'py> = Vec<(String, PyReadonlyArray1<'py, f64>)>;

/// What to trace: the attributes of a Python object.
#[derive(FromPyObject)]
pub struct TraceOptions<'py> {
    parameter: String,
    range: [f64; 2],
    depth: usize,
    max_points: usize,
    scenes: Option<usize>,
    start: Option<Bound<'py, Start>>,
}

/// `progress` is told the branch and the parameter at each point.
#[pyfunction]
pub fn trace<'py>(
    py: Python<'py>,
    problem: &Problem,
    options: TraceOptions<'py>,
    tolerance: f64,
    progress: Option<Py<PyAny>>,
) -> Result<Bound<'py, PyAny>> {
    let TraceOptions { parameter, range: [from, to], depth, max_points, scenes, start } = options;
    let trace = Trace::new(&parameter, from, to).depth(depth).max_points(max_points);
    let trace = scenes.into_iter().fold(trace, Trace::scenes);
    let trace = start.map(|start| start.get().0.clone()).into_iter().fold(trace, Trace::start);
    let mut solver = problem.solver(tolerance)?;
    let watch = Watch::over(&mut solver);
    let tell = |branch, value| progress.iter().for_each(|tell| watch.call(|py| tell.call1(py, (branch, value))));
    Ok(pythonize(py, &watch.run(py, || solver.trace(&trace, tell))?)?)
}

fn measurements(columns: Columns) -> Measurements {
    columns.iter().fold(Measurements::new(), |all, (name, values)| all.column(name, values.as_array().to_vec()))
}

/// `progress` is told the residual of each trial.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    problem: &Problem,
    columns: Columns<'py>,
    names: Vec<String>,
    robust: Option<f64>,
    tolerance: f64,
    progress: Option<Py<PyAny>>,
) -> Result<Bound<'py, PyAny>> {
    let (fit, measurements) = (robust.into_iter().fold(Fit::new(names), Fit::robust), measurements(columns));
    let mut solver = problem.solver(tolerance)?;
    let watch = Watch::over(&mut solver);
    let tell = |residual| progress.iter().for_each(|tell| watch.call(|py| tell.call1(py, (residual,))));
    Ok(pythonize(py, &watch.run(py, || solver.fit(&fit, &measurements, tell))?)?)
}

#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    problem: &Problem,
    columns: Columns<'py>,
    tolerance: f64,
) -> Result<Bound<'py, PyAny>> {
    let (mut solver, measurements) = (problem.solver(tolerance)?, measurements(columns));
    Ok(pythonize(py, &Watch::over(&mut solver).run(py, move || solver.compare(&measurements))?)?)
}
