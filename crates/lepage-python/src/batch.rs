//! One solve for each row of a table, on several threads.

use crate::failure::{Result, refuse};
use crate::problem::Problem;
use crate::solver::Start;
use crate::watch::PAUSE;
use lepage::{ColumnGroup, Error, Goal, Solver};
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

struct Sweep<'a, Shares> {
    /// The parameter that each column sets.
    places: &'a [usize],
    values: &'a [f64],
    /// The numbers of a result: those of the tip, the energy, the index and those of the groups.
    width: usize,
    groups: &'a [ColumnGroup],
    warm: bool,
    start: Option<&'a lepage::Start>,
    /// The first row of each share that is left, with the room for its results.
    shares: Mutex<Shares>,
    done: AtomicUsize,
    stop: Arc<AtomicBool>,
}

impl<'a, Shares: Iterator<Item = (usize, &'a mut [f64])>> Sweep<'_, Shares> {
    /// Returns the notes of the row.
    fn solve(&self, solver: &mut Solver, row: usize, result: &mut [f64]) -> lepage::Result<Vec<String>> {
        let values = &self.values[row * self.places.len()..];
        self.places.iter().zip(values).for_each(|(&place, &value)| solver.parameters_mut()[place] = value);
        let solution = solver.solve_next(self.start, self.warm)?;
        let verdict = [solution.energy(), solution.index().map(|index| index as f64)];
        let further = self.groups.iter().flat_map(|&group| solution.columns(group)).map(Some);
        for (cell, number) in result.iter_mut().zip(solution.tip_entries().map(Some).chain(verdict).chain(further)) {
            *cell = number.unwrap_or(f64::NAN);
        }
        Ok(solution.notes())
    }

    /// Solves shares until none is left, and then sends its remarks.
    fn work(&self, mut solver: Solver, finished: Sender<Remarks>) {
        solver.set_goal(Goal::Tip);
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

/// The results, row after row, with NaN where there is no number; and the rows that failed, and those with notes.
///
/// `threads` is `None` for a warm sweep. `progress` is told how many rows are done.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "the interpreter is one of them")]
pub fn batch<'py>(
    py: Python<'py>,
    problem: &Problem,
    names: Vec<String>,
    groups: Vec<String>,
    values: PyReadonlyArray2<'py, f64>,
    tolerance: f64,
    threads: Option<usize>,
    start: Option<Bound<'py, Start>>,
    progress: Option<Py<PyAny>>,
) -> Result<(Bound<'py, PyArray1<f64>>, Remarks)> {
    let (places, (rows, columns)) = (places(problem, &names)?, values.as_array().dim());
    if columns != places.len() {
        return refuse(format!("the table has {columns} columns for {} parameters", places.len()));
    }
    // A copy, since another thread may write to the array once the interpreter is let go.
    let values: Vec<f64> = values.as_array().iter().copied().collect();
    let count = threads.unwrap_or(1).min(rows).clamp(1, MAX_THREADS);
    let solvers = (0..count).map(|_| problem.solver(tolerance)).collect::<lepage::Result<Vec<_>>>()?;
    let further = problem.column_names(groups.clone())?.len();
    let groups = groups.iter().map(|own| own.parse()).collect::<lepage::Result<Vec<_>>>()?;
    let (width, share) = (problem.model.tip_names().len() + 2 + further, (rows / (8 * count)).clamp(1, SHARE));
    let mut results = vec![f64::NAN; rows * width];
    let sweep = Sweep {
        places: &places,
        values: &values,
        width,
        groups: &groups,
        warm: threads.is_none(),
        start: start.as_ref().map(|start| &start.get().0),
        shares: Mutex::new((0..).step_by(share).zip(results.chunks_mut(share * width))),
        done: AtomicUsize::new(0),
        stop: Arc::default(),
    };
    let (mut failures, mut noted) = py.detach(|| sweep.run(solvers, progress.as_ref()))?;
    failures.sort_unstable();
    noted.sort_unstable();
    Ok((PyArray1::from_vec(py, results), (failures, noted)))
}
