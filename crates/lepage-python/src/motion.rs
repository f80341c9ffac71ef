//! Motions in time: a whole run, and a stepper.

use crate::failure::{Failure, Result, refuse};
use crate::solution::{Solution, numbers};
use crate::watch::Watch;
use crate::workspace::{Workspace, each_value};
use lepage::{Simulation, Trajectory};
use lepage_draw::Figure;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::pythonize;
use std::sync::{Mutex, MutexGuard};

/// What to simulate: the attributes of a Python object.
#[derive(FromPyObject)]
pub struct SimulationOptions {
    until: f64,
    frames: usize,
    tolerance: f64,
    drives: Vec<(String, String)>,
    time: Option<Vec<f64>>,
    columns: Vec<(String, Vec<f64>)>,
    keeps_scenes: bool,
}

/// The fields, the scenes, and any exception that has stopped it. `progress` is told the number of each frame.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    solution: &Solution,
    options: SimulationOptions,
    progress: Option<Py<PyAny>>,
) -> Result<(Bound<'py, PyAny>, Bound<'py, PyAny>, Option<PyErr>)> {
    let SimulationOptions { until, frames, tolerance, drives, time, columns, keeps_scenes } = options;
    let simulation = Simulation::until(until).frames(frames).tolerance(tolerance);
    let mut simulation = drives.iter().fold(simulation, |own, (name, formula)| own.drive(name, formula));
    if let Some(time) = time {
        simulation = simulation.inputs(time, columns);
    }
    let (Workspace { solver, watch, .. }, mut trajectory, mut scenes) =
        (solution.apart(py)?, Trajectory::of(&simulation), Vec::new());
    let simulation = &simulation;
    let take = |stepper: &lepage::Stepper| {
        if keeps_scenes && trajectory.time.len().is_multiple_of(Figure::frames_per_scene(frames)) {
            scenes.push((stepper.time(), stepper.scene(Figure::MOTION_SECTIONS)?));
        }
        trajectory.push(stepper)?;
        progress.iter().for_each(|tell| watch.call(|py| tell.call1(py, (trajectory.time.len(),))));
        Ok(())
    };
    let stopped = match watch.run(py, move || solver.simulate_with(simulation, take)) {
        Err(Failure::Library(error)) if !trajectory.time.is_empty() => Some(Failure::from(error).into()),
        outcome => outcome.map(|()| None)?,
    };
    Ok((pythonize(py, &trajectory)?, pythonize(py, &scenes)?, stopped))
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Stepper {
    stepper: Mutex<lepage::Stepper>,
    watch: Watch,
}

impl Stepper {
    fn own(&self) -> Result<MutexGuard<'_, lepage::Stepper>> {
        self.stepper.try_lock().or_else(|_| refuse("the stepper is in use: give each thread a stepper of its own"))
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(py: Python<'_>, solution: &Solution, tolerance: f64) -> Result<Self> {
        let Workspace { solver, watch, .. } = solution.apart(py)?;
        Ok(Self { stepper: Mutex::new(watch.run(py, move || solver.stepper(tolerance))?), watch })
    }

    fn jump(&self, values: &Bound<'_, PyDict>) -> Result<()> {
        let mut stepper = self.own()?;
        each_value(values, |name, value| stepper.jump(name, value))
    }

    fn advance(&self, duration: f64, values: &Bound<'_, PyDict>) -> Result<()> {
        let stepper = &mut *self.own()?;
        each_value(values, |name, value| stepper.set(name, value))?;
        self.watch.run(values.py(), || stepper.advance(duration))
    }

    /// The time, the energy, the kinetic energy, and the number of steps.
    fn summary(&self) -> Result<(f64, Option<f64>, f64, usize)> {
        self.own().map(|own| (own.time(), own.energy(), own.kinetic_energy(), own.steps()))
    }

    fn parameters(&self) -> Result<Vec<f64>> {
        Ok(self.own()?.parameters().to_vec())
    }

    fn tip<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_slice(py, &numbers(&self.own()?.tip())))
    }

    /// Sixteen numbers for each arc length.
    fn poses<'py>(&self, py: Python<'py>, places: Vec<f64>) -> Result<Bound<'py, PyArray1<f64>>> {
        let stepper = self.own()?;
        let at = |s: f64| {
            stepper
                .pose_at(s)
                .map_or_else(|| refuse(format!("the arc length {s} is not on the rod")), |own| Ok(numbers(&own)))
        };
        Ok(PyArray1::from_vec(py, places.into_iter().map(at).collect::<Result<Vec<_>>>()?.into_flattened()))
    }

    fn tendons<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.own()?.tendons())?)
    }

    fn markers<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.own()?.markers())?)
    }

    fn sensors<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.own()?.sensors()?)?)
    }

    fn contacts<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.own()?.contacts().unwrap_or_default())?)
    }
}
