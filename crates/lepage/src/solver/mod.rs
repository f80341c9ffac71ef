//! The one solver. It knows a group through its kinematics and an energy through its terms, and no physics.

mod accuracy;
mod balance;
mod border;
mod bordered;
mod bound;
mod checkpoint;
mod clearance;
mod conjugate;
pub(crate) mod continuation;
pub(crate) mod curve;
mod deflation;
mod descent;
mod direct;
pub(crate) mod engine;
mod failure;
mod forcing;
mod hessian;
mod holonomic;
mod interrupt;
pub(crate) mod mesh;
mod modes;
mod multipliers;
mod newton;
mod path;
mod pointwise;
mod rates;
mod reciprocal;
mod secant;
pub(crate) mod sensitivity;
mod separable;
pub(crate) mod setting;
mod settle;
pub(crate) mod spectrum;
mod spot;
mod stability;
pub(crate) mod start;
mod support_rates;
pub(crate) mod supports;
mod survey;
pub(crate) mod tendons;
mod unloaded;
mod valley;

#[cfg(test)]
mod tests;

pub use accuracy::Goal;
pub use checkpoint::Checkpoint;

use crate::error::{Error, Result};
use crate::{Mode, Model, Solution, Start};
use curve::Curve;
use engine::{Engine, Findings};
use failure::Outset;
use lepage_expr::simd::Isa;
use path::{Path, Stall};
use secant::Secant;
use setting::Setting;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Why a step was not taken.
#[derive(Debug)]
pub(crate) enum Setback {
    Input(Error),
    /// Something is not finite.
    Undefined,
    /// Newton's method did not contract.
    Diverged,
    /// The step would move the rod too far to be sure of its branch. One this much shorter might do.
    TooFar {
        shrink: f64,
    },
    /// The supports and the constraints cannot all be met.
    OutOfReach,
    Unstable,
    /// A term has passed its singularity.
    Singular,
    /// The mesh has reached its limit.
    TooFine,
    /// Round-off is above the tolerance.
    Inaccurate,
    /// The path has reached its limit of steps.
    TooLong,
    /// A descent did not end. It is shallow if the energy had all but stopped falling.
    Bottomless {
        is_shallow: bool,
    },
    /// Inextensible tendons cannot all be pulled as far as asked.
    Conflict,
}

/// The accuracy that each element's configuration needs, for the whole to be within `tolerance`.
fn picard_accuracy(tolerance: f64, elements: usize) -> f64 {
    (0.1 * tolerance / elements as f64).max(4e-16)
}

pub(crate) fn check_tolerance(tolerance: f64) -> Result<()> {
    let refusal = || Error::bad_input(format!("the tolerance must be from 1e-13 to 0.1, but is {tolerance:e}"));
    (1e-13..=0.1).contains(&tolerance).then_some(()).ok_or_else(refusal)
}

/// The last solution, from which a warm solve sets out.
#[derive(Default)]
struct Anchor {
    curve: Curve,
    parameters: Vec<f64>,
    between: Vec<f64>,
    signature: Option<usize>,
    neutral: bool,
    accepts_unstable: bool,
    /// Whether the engine still holds it.
    is_loaded: bool,
    /// Whether it was reached from an earlier one.
    is_warm: bool,
    /// Solves since the mesh was last coarsened.
    age: usize,
    secant: Secant,
}

/// Solves one [`Model`], again and again.
///
/// It keeps its workspace: once that has grown to the meshes that it meets, a solve allocates nothing. Use one for each
/// thread.
pub struct Solver {
    model: Model,
    parameters: Vec<f64>,
    engine: Engine,
    anchor: Anchor,
}

impl Solver {
    /// The tolerance of a new solver.
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;

    /// A solver with the problem's own parameters.
    pub fn new(model: &Model) -> Self {
        Self::with_instructions(model, Isa::best())
    }

    fn with_instructions(model: &Model, isa: Isa) -> Self {
        let engine = Engine::new(Setting::new(model.0.clone(), isa), Self::DEFAULT_TOLERANCE);
        Self { model: model.clone(), parameters: model.0.defaults.clone(), engine, anchor: Anchor::default() }
    }

    /// Sets the bound on the error of positions over the length, of orientations in radians, and of a factor's entries.
    /// It may be from 1e-13 to 0.1.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        check_tolerance(tolerance)?;
        (self.engine.tolerance, self.engine.unloaded.is_current) = (tolerance, false);
        Ok(())
    }

    /// Sets where the tolerance must hold.
    pub fn set_goal(&mut self, goal: Goal) {
        (self.engine.goal, self.engine.unloaded.is_current) = (goal, false);
    }

    /// Makes all work end soon after another thread raises this flag, with [`ErrorKind::Interrupted`](crate::ErrorKind).
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.set_interrupt_check(move || flag.load(Ordering::Relaxed));
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.engine.tolerance
    }

    /// About how many elements the last solve evaluated.
    pub(crate) fn work(&self) -> usize {
        self.engine.findings.evaluations * self.engine.curve.elements.len()
    }

    /// Sets a parameter, for all later solves.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        self.parameters[self.model.parameter_index(name)?] = value;
        Ok(())
    }

    /// The values of the parameters, in the order of [`Model::parameters`].
    pub fn parameters_mut(&mut self) -> &mut [f64] {
        &mut self.parameters
    }

    /// Checks the problem's numbers at the present parameters, as a solve does first.
    pub fn check(&self) -> Result<()> {
        let checked = Setting::new(self.model.0.clone(), self.engine.setting.isa).assign(&self.parameters);
        checked.map(drop).map_err(|error| error.located(self.model.0.problem.text.as_deref()))
    }

    /// The equilibrium at the end of the load path, on which the loads grow from zero.
    ///
    /// The answer does not depend on earlier solves.
    pub fn solve(&mut self) -> Result<Solution<'_>> {
        self.begin()?;
        self.anchor.secant.forget();
        let (engine, mut signature) = (&mut self.engine, Some(0));
        let started = engine
            .unload(&self.parameters)
            .and_then(|()| if self.model.0.rests_at_reference() { Ok(()) } else { engine.relax() });
        let followed = started.map_err(Stall::at_start).and_then(|()| engine.follow(Path::Load, 0.0, &mut signature));
        match followed {
            Err(stall) if engine.may_leap(&stall.setback) => {
                let (t, error) = (stall.t, engine.explain(stall, Outset::ZeroLoad));
                engine.leap(&self.parameters, t).map_err(|_| engine.may_go_on().err().unwrap_or(error))?;
                self.finish(Ok(()), Some(0), Outset::ZeroLoad)
            }
            followed => self.finish(followed, signature, Outset::ZeroLoad),
        }
    }

    /// An equilibrium near a given shape, under the full load: the minimum downhill from it, unless it accepts an unstable one.
    pub fn solve_from(&mut self, start: &Start) -> Result<Solution<'_>> {
        self.begin()?;
        self.anchor.secant.forget();
        let engine = &mut self.engine;
        let found = engine.unload(&self.parameters).and_then(|()| {
            (engine.setting.load, engine.accepts_unstable, engine.rest) =
                (1.0, start.accepts_unstable, engine.setting.base.clone());
            engine.aim()?;
            engine.start_path();
            engine.weigh_constraints();
            engine.solve_from(&start.guess(&engine.setting).map_err(Setback::Input)?)
        });
        self.finish(found.map_err(Stall::at_start), None, Outset::Shape)
    }

    /// The `count` lowest modes of the last solution, with their motion at `samples` evenly spaced arc lengths.
    pub fn modes(&mut self, count: usize, samples: usize) -> Result<Vec<Mode>> {
        if !self.anchor.is_loaded || !self.engine.conservative {
            return Err(Error::bad_input("modes need a solution whose loads all have an energy"));
        } else if !(1..=50).contains(&count) {
            return Err(Error::bad_input(format!("the number of modes must be from 1 to 50, but is {count}")));
        }
        crate::result::modes::sampled(&mut self.engine, count, samples)
    }

    /// The model that it solves.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The engine, if it holds the last solution.
    pub(crate) fn solved(&mut self) -> Option<&mut Engine> {
        self.anchor.is_loaded.then_some(&mut self.engine)
    }

    /// Another solver with the same settings and parameters, for another goal.
    pub(crate) fn helper(&self, goal: Goal) -> Self {
        self.helper_for(&self.model, goal)
    }

    /// The same for a model whose first parameters are this one's.
    pub(crate) fn helper_for(&self, model: &Model, goal: Goal) -> Self {
        let mut other = Self::with_instructions(model, self.engine.setting.isa);
        (other.engine.tolerance, other.engine.goal) = (self.engine.tolerance, goal);
        other.engine.interrupt.clone_from(&self.engine.interrupt);
        other.parameters[..self.parameters.len()].copy_from_slice(&self.parameters);
        other
    }

    /// Another solver, which sets out from the last solution.
    pub(crate) fn fork(&self) -> Self {
        let mut other = self.helper(self.engine.goal);
        other.parameters.clone_from(&self.anchor.parameters);
        let Anchor { signature, neutral, accepts_unstable, .. } = self.anchor;
        let (parameters, between) = (other.parameters.clone(), other.parameters.clone());
        other.anchor = Anchor { parameters, between, signature, neutral, accepts_unstable, ..Anchor::default() };
        other.anchor.curve.remember(&self.anchor.curve);
        other
    }

    /// The engine, for work that leaves it somewhere else than at the last solution.
    pub(crate) fn lend_engine(&mut self) -> &mut Engine {
        self.anchor.is_loaded = false;
        &mut self.engine
    }

    /// The equilibrium that the last solution turns into, as the parameters move in a straight line to their new values.
    ///
    /// This stays on a branch where there are several, and is faster for small changes. With no solution yet, it is
    /// [`solve`](Self::solve). A failure leaves the last solution in place.
    pub fn solve_warm(&mut self) -> Result<Solution<'_>> {
        if self.anchor.curve.elements.is_empty() {
            return self.solve();
        }
        let (is_loaded, was_one_step) = (self.anchor.is_loaded, self.engine.findings.is_one_step);
        let is_finer_than_needed = self.engine.findings.error < 1e-4 * self.engine.tolerance || self.anchor.age >= 256;
        self.begin()?;
        let (engine, anchor) = (&mut self.engine, &mut self.anchor);
        engine.setting.load = 1.0;
        if !is_loaded {
            engine.rest.clone_from(&engine.setting.base);
            engine
                .restore(&anchor.curve, &anchor.parameters)
                .map_err(|setback| engine.explain(Stall::at_start(setback), Outset::LastSolution))?;
        }
        anchor.age += 1;
        if is_loaded
            && is_finer_than_needed
            && anchor.age >= 16
            && engine.curve.elements.len() > engine.unloaded.curve.elements.len()
        {
            anchor.age = 0;
            engine.start_path();
            engine.regrade(2.5);
        }
        (engine.findings.neutral, engine.accepts_unstable) = (anchor.neutral, anchor.accepts_unstable);
        let mut signature = anchor.signature;
        let again = anchor.secant.advance(&anchor.parameters, &self.parameters) * f64::from(is_loaded && was_one_step);
        let path = Path::Parameters { from: &anchor.parameters, to: &self.parameters, between: &mut anchor.between };
        let followed = engine.follow(path, again, &mut signature);
        self.finish(followed, signature, Outset::LastSolution)
    }

    fn begin(&mut self) -> Result<()> {
        if let Some(((name, _), value)) =
            self.model.parameters().zip(&self.parameters).find(|(_, value)| !value.is_finite())
        {
            return Err(Error::bad_input(format!("the parameter `{name}` must be finite, but is {value}")));
        }
        (self.engine.findings, self.anchor.is_loaded) = (Findings::default(), false);
        Ok(())
    }

    fn finish(
        &mut self,
        followed: std::result::Result<(), Stall>,
        signature: Option<usize>,
        outset: Outset,
    ) -> Result<Solution<'_>> {
        let (engine, anchor) = (&mut self.engine, &mut self.anchor);
        followed.map_err(|stall| engine.explain(stall, outset))?;
        if let Some(error) = engine.singular_stiffness() {
            return Err(error);
        }
        anchor.curve.remember(&engine.curve);
        anchor.parameters.clone_from(&self.parameters);
        anchor.between.clone_from(&self.parameters);
        (anchor.signature, anchor.neutral, anchor.is_loaded) = (signature, engine.findings.neutral, true);
        (anchor.accepts_unstable, anchor.is_warm) = (engine.accepts_unstable, outset == Outset::LastSolution);
        Solution::new(engine, anchor.is_warm)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver")
            .field("model", &self.model)
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
