//! Traces and fits.

use crate::failure::Result;
use crate::problem::Problem;
use crate::solver::Start;
use crate::watch::Watch;
use lepage::{Diagram, Fit, Measurements, Trace};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pythonize::{depythonize, pythonize};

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
    follow: Option<(String, f64, f64)>,
    switch_at: Option<Vec<usize>>,
    max_step: Option<f64>,
    max_work: Option<usize>,
    frequencies: Option<usize>,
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
    let TraceOptions {
        parameter,
        range: [from, to],
        depth,
        max_points,
        scenes,
        start,
        follow,
        switch_at,
        max_step,
        max_work,
        frequencies,
    } = options;
    let trace = Trace::new(&parameter, from, to).depth(depth).max_points(max_points);
    let trace = follow.into_iter().fold(trace, |trace, (name, from, to)| trace.follow(&name, from, to));
    let trace = switch_at.into_iter().fold(max_step.into_iter().fold(trace, Trace::max_step), Trace::switch_at);
    let trace = max_work.into_iter().fold(trace, Trace::max_work);
    let trace = frequencies.into_iter().fold(trace, Trace::frequencies);
    let trace = scenes.into_iter().fold(trace, Trace::scenes);
    let trace = start.map(|start| start.get().0.clone()).into_iter().fold(trace, Trace::start);
    let mut solver = problem.solver(tolerance)?;
    let watch = Watch::over(&mut solver);
    let tell = |branch, value| progress.iter().for_each(|tell| watch.call(|py| tell.call1(py, (branch, value))));
    Ok(pythonize(py, &watch.run(py, || solver.trace(&trace, tell))?)?)
}

/// A formula's value at each point of each branch of a diagram.
#[pyfunction]
pub fn evaluate_diagram(fields: &Bound<'_, PyAny>, formula: &str) -> Result<Vec<Vec<f64>>> {
    Ok(depythonize::<Diagram>(fields)?.evaluate(formula)?)
}

/// What has been measured: the attributes of a Python object.
#[derive(FromPyObject)]
pub struct Data<'py> {
    columns: Columns<'py>,
    sigmas: Vec<(String, f64)>,
    groups: Option<Vec<String>>,
    in_order: bool,
}

fn measurements(Data { columns, sigmas, groups, in_order }: Data) -> Measurements {
    let all =
        columns.iter().fold(Measurements::new(), |all, (name, values)| all.column(name, values.as_array().to_vec()));
    let all =
        groups.into_iter().fold(sigmas.iter().fold(all, |all, own| all.sigma(&own.0, own.1)), Measurements::groups);
    if in_order { all.in_order() } else { all }
}

/// What to fit, likewise.
#[derive(FromPyObject)]
pub struct FitOptions {
    shared: Vec<String>,
    per_group: Vec<String>,
    per_row: Vec<String>,
    priors: Vec<(String, f64)>,
    robust: Option<f64>,
}

/// `progress` is told the residual of each trial.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    problem: &Problem,
    data: Data<'py>,
    options: FitOptions,
    tolerance: f64,
    progress: Option<Py<PyAny>>,
) -> Result<Bound<'py, PyAny>> {
    let fit = Fit::new(options.shared).per_group(options.per_group).per_row(options.per_row);
    let fit = options
        .priors
        .iter()
        .fold(options.robust.into_iter().fold(fit, Fit::robust), |fit, own| fit.prior(&own.0, own.1));
    let measurements = measurements(data);
    let mut solver = problem.solver(tolerance)?;
    let watch = Watch::over(&mut solver);
    let tell = |residual| progress.iter().for_each(|tell| watch.call(|py| tell.call1(py, (residual,))));
    Ok(pythonize(py, &watch.run(py, || solver.fit(&fit, &measurements, tell))?)?)
}

#[pyfunction]
pub fn compare<'py>(py: Python<'py>, problem: &Problem, data: Data<'py>, tolerance: f64) -> Result<Bound<'py, PyAny>> {
    let (mut solver, measurements) = (problem.solver(tolerance)?, measurements(data));
    Ok(pythonize(py, &Watch::over(&mut solver).run(py, move || solver.compare(&measurements))?)?)
}
