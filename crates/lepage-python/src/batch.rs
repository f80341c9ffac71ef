//! One solve for each row of a table, on several threads.

use crate::failure::{Result, refuse};
use crate::problem::Problem;
use crate::quantities::{Further, Wanted};
use crate::solver::Start;
use crate::watch::PAUSE;
use lepage::{Error, Goal, Place, Quantity, Solver};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};

/// The most rows that a thread takes at a time.
const SHARE: usize = 64;
const MAX_THREADS: usize = 1024;

/// A row that failed: its number, its status and the message.
type Failed = (usize, &'static str, String);
/// A row that has notes: its number, and those.
type Noted = (usize, Vec<String>);
/// What there is to say about some rows.
type Remarks = (Vec<Failed>, Vec<Noted>);

/// Solves at a row's parameters, writes its results, and returns its notes.
type Task<'a> = &'a (dyn Fn(&mut Solver, usize, &mut [f64]) -> lepage::Result<Vec<String>> + Sync);

struct Sweep<'a, Shares> {
    /// The parameter that each column sets.
    places: &'a [usize],
    values: &'a [f64],
    /// How many numbers a result has.
    width: usize,
    task: Task<'a>,
    /// The first row of each share that is left, with the room for its results.
    shares: Mutex<Shares>,
    done: AtomicUsize,
    stop: Arc<AtomicBool>,
}

impl<'a, Shares: Iterator<Item = (usize, &'a mut [f64])>> Sweep<'_, Shares> {
    fn solve(&self, solver: &mut Solver, row: usize, result: &mut [f64]) -> lepage::Result<Vec<String>> {
        let values = &self.values[row * self.places.len()..];
        self.places.iter().zip(values).for_each(|(&place, &value)| solver.parameters_mut()[place] = value);
        (self.task)(solver, row, result).inspect_err(|_| result.fill(f64::NAN))
    }

    /// Solves shares until none is left, and then sends its remarks.
    fn work(&self, mut solver: Solver, finished: Sender<Remarks>) {
        solver.set_interrupt(self.stop.clone());
        let (mut failures, mut noted) = Remarks::default();
        while let Some((first, results)) = self.shares.lock().ok().and_then(|mut shares| shares.next()) {
            for (row, result) in (first..).zip(results.chunks_mut(self.width)) {
                if self.stop.load(Relaxed) {
                    return;
                }
                match self.solve(&mut solver, row, result) {
                    Ok(notes) if notes.is_empty() => {}
                    Ok(notes) => noted.push((row, notes)),
                    Err(error) => failures.push((row, error.kind().status(), error.to_string())),
                }
                self.done.fetch_add(1, Relaxed);
            }
        }
        // Nobody listens if the sweep has just been stopped.
        let _ = finished.send((failures, noted));
    }
}

impl<'a, Shares: Iterator<Item = (usize, &'a mut [f64])> + Send> Sweep<'_, Shares> {
    /// Gives each solver a thread, while this one attends to Python.
    fn run(&self, solvers: Vec<Solver>, progress: Option<&Py<PyAny>>) -> PyResult<Remarks> {
        let attend = |py: Python<'_>| {
            py.check_signals()?;
            progress.map(|tell| tell.call1(py, (self.done.load(Relaxed),))).transpose().map(drop)
        };
        let (finished, reports) = mpsc::channel();
        std::thread::scope(|scope| {
            let supervise = || {
                for solver in solvers {
                    let finished = finished.clone();
                    std::thread::Builder::new().spawn_scoped(scope, || self.work(solver, finished))?;
                }
                drop(finished);
                let mut remarks = Remarks::default();
                loop {
                    match reports.recv_timeout(PAUSE) {
                        Ok((failures, noted)) => {
                            remarks.0.extend(failures);
                            remarks.1.extend(noted);
                        }
                        Err(RecvTimeoutError::Timeout) => Python::attach(attend)?,
                        Err(RecvTimeoutError::Disconnected) => return Ok(remarks),
                    }
                }
            };
            supervise().inspect_err(|_| self.stop.store(true, Relaxed))
        })
    }
}

fn places(problem: &Problem, names: &[String]) -> lepage::Result<Vec<usize>> {
    names.iter().map(|name| problem.model.parameter_index(name)).collect()
}

/// Refuses a problem that is wrong whatever the table says: one that fails alike for two sets of values.
#[pyfunction]
pub fn check_batch(problem: &Problem, names: Vec<String>, tolerance: f64) -> Result<()> {
    let mut solver = problem.solver(tolerance)?;
    let first: Option<Error> = solver.check().err();
    for place in places(problem, &names)? {
        let value = &mut solver.parameters_mut()[place];
        *value = 1.1 * *value + 0.1;
    }
    solver.check().err().filter(|again| Some(again) == first.as_ref()).map_or(Ok(()), |error| Err(error.into()))
}

/// Rows of values of some parameters, and how to solve them: the attributes of a Python object.
#[derive(FromPyObject)]
pub struct Rows<'py> {
    names: Vec<String>,
    values: PyReadonlyArray2<'py, f64>,
    tolerance: f64,
    /// `None` for a warm sweep.
    threads: Option<usize>,
}

/// The results, row after row, with NaN where there is no number; and the rows that failed, and those with notes.
type Swept<'py> = (Bound<'py, PyArray1<f64>>, Remarks);

impl<'py> Rows<'py> {
    fn sweep(
        &self,
        problem: &Problem,
        (goal, width): (Goal, usize),
        task: Task,
        progress: Option<&Py<PyAny>>,
    ) -> Result<Swept<'py>> {
        let (py, places, (rows, columns)) =
            (self.values.py(), places(problem, &self.names)?, self.values.as_array().dim());
        if columns != places.len() {
            return refuse(format!("the table has {columns} columns for {} parameters", places.len()));
        }
        // A copy, since another thread may write to the array once the interpreter is let go.
        let values: Vec<f64> = self.values.as_array().iter().copied().collect();
        let count = self.threads.unwrap_or(1).min(rows).clamp(1, MAX_THREADS);
        let mut solvers = (0..count).map(|_| problem.solver(self.tolerance)).collect::<lepage::Result<Vec<_>>>()?;
        solvers.iter_mut().for_each(|own| own.set_goal(goal));
        let (share, mut results) = ((rows / (8 * count)).clamp(1, SHARE), vec![f64::NAN; rows * width]);
        let shares = Mutex::new((0..).step_by(share).zip(results.chunks_mut(share * width)));
        let sweep = Sweep {
            places: &places,
            values: &values,
            width,
            task,
            shares,
            done: AtomicUsize::new(0),
            stop: Arc::default(),
        };
        let (mut failures, mut noted) = py.detach(|| sweep.run(solvers, progress))?;
        failures.sort_unstable();
        noted.sort_unstable();
        Ok((PyArray1::from_vec(py, results), (failures, noted)))
    }
}

/// The tip, the energy, the index and the further columns of each row. `progress` is told how many rows are done.
#[pyfunction]
pub fn batch<'py>(
    problem: &Problem,
    rows: Rows<'py>,
    further: Further,
    start: Option<Bound<'py, Start>>,
    progress: Option<Py<PyAny>>,
) -> Result<Swept<'py>> {
    let (further, start, is_warm) =
        (further.columns(&problem.model)?, start.as_ref().map(|own| &own.get().0), rows.threads.is_none());
    let task = |solver: &mut Solver, _, result: &mut [f64]| {
        let (solution, mut cells) = (solver.solve_next(start, is_warm)?, result.iter_mut());
        let mut write =
            |number: Option<f64>| cells.next().into_iter().for_each(|cell| *cell = number.unwrap_or(f64::NAN));
        let verdict = [solution.energy(), solution.index().map(|index| index as f64)];
        solution.tip_entries().map(Some).chain(verdict).for_each(&mut write);
        let notes = solution.notes();
        Ok([notes, further.read(solver, write)?].concat())
    };
    let width = problem.model.tip_names().len() + 2 + further.names().len();
    rows.sweep(problem, (further.goal(), width), &task, progress.as_ref())
}

/// Some quantities in each row; or with a row of weights for each, the gradient of their sum in the rows' parameters.
///
/// With `has_slopes`, the quantities are followed by their derivatives in each parameter, which are NaN unless all exist.
#[pyfunction]
pub fn differentiable<'py>(
    problem: &Problem,
    rows: Rows<'py>,
    wanted: Wanted,
    weights: Option<PyReadonlyArray2<'py, f64>>,
    has_slopes: bool,
) -> Result<Swept<'py>> {
    let (quantities, names) = (wanted.quantities()?, &rows.names);
    let count = problem.model.names_of(&quantities)?.len();
    if count == 0 {
        return refuse("the problem has none of what `of` asks for");
    } else if names.is_empty()
        || weights.as_ref().is_some_and(|own| own.as_array().dim() != (rows.values.as_array().nrows(), count))
    {
        return refuse("a function needs at least one parameter, and a weight for each result");
    }
    let weights = weights.map(|own| Vec::from_iter(own.as_array().iter().copied()));
    let task = |solver: &mut Solver, row: usize, result: &mut [f64]| {
        let solution = solver.solve()?;
        let notes = if weights.is_none() { solution.notes() } else { Vec::new() };
        let found = match &weights {
            Some(weights) => solver.gradient(&quantities, &weights[row * count..][..count], names)?,
            None => match has_slopes.then(|| solver.derivatives(&quantities, names)) {
                Some(Ok(own)) => own.values.into_iter().chain(own.columns.into_iter().flatten()).collect(),
                _ => solver.read(&quantities)?,
            },
        };
        result.fill(f64::NAN);
        result[..found.len()].copy_from_slice(&found);
        Ok(notes)
    };
    let width = if weights.is_some() { names.len() } else { count * (1 + usize::from(has_slopes) * names.len()) };
    let goal = if quantities == [Quantity::Position(Place::TIP)] { Goal::Tip } else { Goal::Shape };
    rows.sweep(problem, (goal, width), &task, None)
}
