//! A solution that outlives the solve. Only its summary is paid for at once.

use crate::failure::{Result, refuse};
use crate::quantities::Wanted;
use crate::workspace::{Settings, Shared, Workspace};
use lepage::{Checkpoint, Error, Pose};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::pythonize;
use std::sync::Mutex;

type Array<'py> = Bound<'py, PyArray1<f64>>;

pub struct Summary {
    tip: Option<Pose>,
    energy: Option<f64>,
    index: Option<usize>,
    error_estimate: f64,
}

impl Summary {
    pub fn of(solution: &lepage::Solution) -> Self {
        let (tip, energy, index) = (solution.tip(), solution.energy(), solution.index());
        Self { tip, energy, index, error_estimate: solution.error_estimate() }
    }
}

/// The position, the quaternion, and the rotation by rows.
pub fn numbers(pose: &Pose) -> [f64; 16] {
    let mut numbers = [0.0; 16];
    numbers[..3].copy_from_slice(&pose.position);
    numbers[3..7].copy_from_slice(&pose.quaternion);
    numbers[7..].copy_from_slice(pose.rotation.as_flattened());
    numbers
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Solution {
    summary: Summary,
    checkpoint: Checkpoint,
    settings: Settings,
    /// The workspace of its solver, which holds it for one generation.
    shared: (Shared, u64),
    /// One of its own, if it was asked for more after that.
    own: Mutex<Option<Box<Workspace>>>,
}

impl Solution {
    pub fn new(
        summary: Summary,
        checkpoint: Checkpoint,
        settings: Settings,
        workspace: Shared,
        generation: u64,
    ) -> Self {
        Self { summary, checkpoint, settings, shared: (workspace, generation), own: Mutex::default() }
    }

    /// A workspace of its own that holds this solution.
    pub fn apart(&self, py: Python<'_>) -> Result<Workspace> {
        let mut workspace = Workspace::new(&self.settings)?;
        workspace.watch.run(py, || workspace.solver.resume(&self.checkpoint).map(drop))?;
        Ok(workspace)
    }

    /// Does some work on a solver that holds this solution.
    pub fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lepage::Solver) -> lepage::Result<T> + Send,
    ) -> Result<T> {
        let on = |Workspace { solver, watch, .. }: &mut Workspace, must_resume: bool| {
            watch.run(py, || {
                if must_resume {
                    solver.resume(&self.checkpoint)?;
                }
                work(solver)
            })
        };
        if let Ok(mut shared) = self.shared.0.try_lock()
            && shared.generation == self.shared.1
        {
            // Work that fails may leave the workspace anywhere.
            return on(&mut shared, false).inspect_err(|_| shared.generation += 1);
        }
        let kept = self.own.lock().ok().and_then(|mut own| own.take());
        let must_resume = kept.is_none();
        let mut workspace = kept.map_or_else(|| Workspace::new(&self.settings).map(Box::new), Ok)?;
        let outcome = on(&mut workspace, must_resume)?;
        if let Ok(mut own) = self.own.lock() {
            *own = Some(workspace);
        }
        Ok(outcome)
    }
}

const NO_POSE: &str = "the filament has no pose: give it a strand, or take the derivatives of its entries";

#[pymethods]
impl Solution {
    fn tip<'py>(&self, py: Python<'py>) -> Option<Array<'py>> {
        self.summary.tip.map(|tip| PyArray1::from_slice(py, &numbers(&tip)))
    }

    fn energy(&self) -> Option<f64> {
        self.summary.energy
    }

    fn index(&self) -> Option<usize> {
        self.summary.index
    }

    fn error_estimate(&self) -> f64 {
        self.summary.error_estimate
    }

    /// The fields of the result.
    fn sample<'py>(&self, py: Python<'py>, count: usize) -> Result<Bound<'py, PyAny>> {
        let mut result = self.with(py, |solver| solver.solution()?.sample(count))?;
        let Summary { tip, energy, index, error_estimate } = self.summary;
        (result.tip, result.energy, result.index, result.error_estimate) = (tip, energy, index, error_estimate);
        Ok(pythonize(py, &result)?)
    }

    /// The position and the quaternion at each sample, if it is of one rod.
    fn centreline<'py>(&self, py: Python<'py>, count: usize) -> Result<Option<(Array<'py>, Array<'py>)>> {
        if self.summary.tip.is_none() || self.settings.model.is_assembly() {
            return Ok(None);
        }
        let poses = self.with(py, |solver| solver.solution()?.poses(count))?;
        let positions = Vec::from_iter(poses.iter().map(|own| own.position)).into_flattened();
        let quaternions = Vec::from_iter(poses.iter().map(|own| own.quaternion)).into_flattened();
        Ok(Some((PyArray1::from_vec(py, positions), PyArray1::from_vec(py, quaternions))))
    }

    fn tendons<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.with(py, |solver| Ok(solver.solution()?.tendons()))?)?)
    }

    /// Sixteen numbers for each arc length.
    fn poses<'py>(&self, py: Python<'py>, places: PyReadonlyArray1<'py, f64>) -> Result<Array<'py>> {
        if self.summary.tip.is_none() {
            return refuse("a filament has no pose; its `factors` hold its configuration");
        }
        let places = places.as_array().to_vec();
        let length = match self.settings.model.is_assembly() {
            true => "the length of the part that has the assembly's tip (0 for a body)",
            false => "the length",
        };
        let poses = self.with(py, |solver| {
            let solution = solver.solution()?;
            let at = |&s: &f64| {
                let refusal = || Error::bad_input(format!("the arc length must be from 0 to {length}, but is {s}"));
                solution.pose_at(s).as_ref().map(numbers).ok_or_else(refusal)
            };
            places.iter().map(at).collect::<lepage::Result<Vec<_>>>()
        })?;
        Ok(PyArray1::from_vec(py, poses.into_flattened()))
    }

    /// Six numbers for each parameter, for the tip or the section at an arc length.
    fn jacobian<'py>(&self, py: Python<'py>, names: Vec<String>, at: Option<f64>) -> Result<Array<'py>> {
        let columns = self.with(py, |solver| match at {
            None => solver.jacobian(&names).map(|jacobian| jacobian.columns),
            Some(s) => solver.jacobian_at(s, &names),
        })?;
        if columns.len() < names.len() {
            return refuse(NO_POSE);
        }
        Ok(PyArray1::from_slice(py, columns.as_flattened()))
    }

    fn read<'py>(&self, py: Python<'py>, wanted: Wanted) -> Result<Array<'py>> {
        let quantities = wanted.quantities()?;
        Ok(PyArray1::from_vec(py, self.with(py, |solver| solver.read(&quantities))?))
    }

    /// Those of one parameter after another.
    fn derivatives<'py>(&self, py: Python<'py>, wanted: Wanted, names: Vec<String>) -> Result<Array<'py>> {
        let quantities = wanted.quantities()?;
        Ok(PyArray1::from_vec(py, self.with(py, |solver| solver.derivatives(&quantities, &names))?.columns.concat()))
    }

    fn gradient<'py>(
        &self,
        py: Python<'py>,
        wanted: Wanted,
        weights: PyReadonlyArray1<'py, f64>,
        names: Vec<String>,
    ) -> Result<Array<'py>> {
        let (quantities, weights) = (wanted.quantities()?, weights.as_array().to_vec());
        Ok(PyArray1::from_vec(py, self.with(py, |solver| solver.gradient(&quantities, &weights, &names))?))
    }

    /// Six numbers for each neutral mode.
    fn neutral<'py>(&self, py: Python<'py>) -> Result<Array<'py>> {
        let jacobian = self.with(py, |solver| solver.jacobian(&[""; 0]))?;
        if jacobian.neutral.len() < jacobian.neutral_entries.len() {
            return refuse(NO_POSE);
        }
        Ok(PyArray1::from_slice(py, jacobian.neutral.as_flattened()))
    }

    /// The names of a filament's entries, and their rates for each parameter and for each neutral mode.
    fn entry_jacobian<'py>(&self, py: Python<'py>, names: Vec<String>) -> Result<Bound<'py, PyAny>> {
        if self.summary.tip.is_some() {
            return refuse("only a filament has derivatives of its entries; a rod has `jacobian`");
        }
        let jacobian = self.with(py, |solver| solver.jacobian(&names))?;
        Ok(pythonize(py, &(jacobian.entry_names, jacobian.entries, jacobian.neutral_entries))?)
    }

    fn compliance<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        if self.summary.tip.is_none() {
            return refuse("a filament has no compliance: give it a load with a parameter, and take the `jacobian`");
        }
        let jacobian = self.with(py, |solver| solver.jacobian(&[""; 0]))?;
        Ok(PyArray1::from_slice(py, jacobian.compliance.as_flattened()).reshape([6, 6])?.into_any())
    }

    fn modes<'py>(&self, py: Python<'py>, count: usize, samples: usize) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.with(py, |solver| solver.modes(count, samples))?)?)
    }

    /// The frequencies, whether it is stable, and the notes.
    fn frequencies<'py>(&self, py: Python<'py>, count: usize, samples: usize) -> Result<Bound<'py, PyAny>> {
        let found = self.with(py, |solver| solver.frequencies(count, samples))?;
        Ok(pythonize(py, &(found.frequencies, found.stable, found.notes))?)
    }

    fn topology<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        match self.with(py, |solver| Ok(solver.solution()?.topology()))? {
            Some(topology) => Ok(pythonize(py, &topology)?),
            None => refuse("only a single rod has a link, a twist and a writhe"),
        }
    }

    fn scene<'py>(&self, py: Python<'py>, count: usize) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.with(py, |solver| solver.solution()?.scene(count))?)?)
    }
}
