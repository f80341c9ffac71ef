//! The library's solver with its watch, and the reuse of those that nobody needs any more.

use crate::failure::{Result, refuse};
use crate::watch::Watch;
use lepage::{Goal, Model};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use std::sync::{Arc, Mutex, PoisonError};

/// In `shape = problem.solve()`, the last shape holds one workspace while the next is solved in another.
const RECENT: usize = 2;

/// A solver and its solutions share one.
pub type Shared = Arc<Mutex<Workspace>>;

/// All that it takes to make another workspace like one in use.
#[derive(Clone)]
pub struct Settings {
    pub model: Model,
    pub tolerance: f64,
    pub goal: Goal,
}

pub struct Workspace {
    pub solver: lepage::Solver,
    pub watch: Watch,
    /// Counts the solves, so that a solution can tell whether it is still the one in here.
    pub generation: u64,
}

/// Hands over each parameter of a dictionary, with its number.
pub fn each_value(values: &Bound<'_, PyDict>, mut take: impl FnMut(&str, f64) -> lepage::Result<()>) -> Result<()> {
    for (name, value) in values {
        let Ok(name) = name.cast::<PyString>() else {
            return refuse(format!("a parameter's name must be a string, but one is {name:?}"));
        };
        let name = name.to_str()?;
        let number = value.extract().or_else(|_| {
            let hint = if value.is_instance_of::<PyString>() { "; `lepage.to_si` converts units" } else { "" };
            refuse(format!("the parameter `{name}` must be one number, but is {value:?}{hint}"))
        })?;
        take(name, number)?;
    }
    Ok(())
}

impl Workspace {
    pub fn new(settings: &Settings) -> lepage::Result<Self> {
        let mut solver = lepage::Solver::new(&settings.model);
        solver.set_tolerance(settings.tolerance)?;
        solver.set_goal(settings.goal);
        Ok(Self { watch: Watch::over(&mut solver), solver, generation: 0 })
    }

    /// Does some work at new values of the parameters. If it fails, they go back to what they were.
    pub fn attempt<T: Send>(
        &mut self,
        values: &Bound<'_, PyDict>,
        work: impl FnOnce(&mut lepage::Solver) -> lepage::Result<T> + Send,
    ) -> Result<T> {
        let earlier = self.solver.parameters_mut().to_vec();
        let outcome = each_value(values, |name, value| self.solver.set(name, value)).and_then(|()| {
            self.generation += 1;
            self.watch.run(values.py(), || work(&mut self.solver))
        });
        outcome.inspect_err(|_| self.solver.parameters_mut().copy_from_slice(&earlier))
    }
}

/// The latest workspaces of one problem. A new one costs more than a small solve.
#[derive(Default)]
pub struct Recent(Mutex<Vec<(Settings, Shared)>>);

impl Recent {
    /// One at the model's own parameters, which may still hold another's solution: its first solve must be cold.
    pub fn lend(&self, settings: &Settings) -> lepage::Result<Shared> {
        let mut recent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (own, shared) in recent.iter_mut() {
            if (own.tolerance, own.goal) == (settings.tolerance, settings.goal)
                && let Some(Ok(idle)) = Arc::get_mut(shared).map(Mutex::get_mut)
            {
                let defaults = settings.model.parameters().map(|(_, value)| value);
                idle.solver.parameters_mut().iter_mut().zip(defaults).for_each(|(value, default)| *value = default);
                return Ok(shared.clone());
            }
        }
        let shared = Arc::new(Mutex::new(Workspace::new(settings)?));
        recent.truncate(RECENT - 1);
        recent.insert(0, (settings.clone(), shared.clone()));
        Ok(shared)
    }
}
