//! The one solver. It knows a group through its kinematics and an energy through its terms, and no physics.

mod accuracy;
mod balance;
mod bound;
mod clearance;
mod conjugate;
pub(crate) mod curve;
mod descent;
mod direct;
pub(crate) mod engine;
mod failure;
mod hessian;
pub(crate) mod mesh;
mod modes;
mod newton;
mod path;
mod pointwise;
pub(crate) mod setting;
mod settle;
mod stability;
mod survey;
mod unloaded;

#[cfg(test)]
mod tests;

pub use accuracy::Goal;

use crate::error::{Error, Result};
use crate::{Model, Solution};
use curve::Curve;
use engine::{Engine, Findings};
use lepage_expr::simd::Isa;
use path::{Path, Stall};
use setting::Setting;

/// Why a step was not taken.
#[derive(Debug)]
pub(crate) enum Setback {
    Input(Error),
    /// Something is not finite.
    Undefined,
    /// Newton's method did not contract. A step of the path this much shorter might do.
    Diverged {
        shrink: f64,
    },
    Unstable,
    /// A term has passed its singularity.
    Singular,
    /// The mesh has reached its limit.
    TooFine,
    /// Round-off is above the tolerance.
    Inaccurate,
    /// A descent did not end.
    Bottomless,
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
    /// Whether the engine still holds it.
    is_loaded: bool,
    /// Solves since the mesh was last coarsened.
    age: usize,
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
        let (engine, mut signature) = (&mut self.engine, Some(0));
        let started = engine.assign(&self.parameters).and_then(|_| {
            engine.curve.copy_from(&engine.unloaded.curve);
            engine.setting.rescale(&[]);
            engine.load_coefficients();
            if self.model.0.rests_at_reference() { Ok(()) } else { engine.relax() }
        });
        let started = started.map_err(|setback| Stall { setback, t: 0.0, singularity: None });
        let followed = started.and_then(|()| engine.follow(Path::Load, &mut signature));
        self.finish(followed, signature, false)
    }

    /// The equilibrium that the last solution turns into, as the parameters move in a straight line to their new values.
    ///
    /// This stays on a branch where there are several, and is faster for small changes. With no solution yet, it is
    /// [`solve`](Self::solve). A failure leaves the last solution in place.
    pub fn solve_warm(&mut self) -> Result<Solution<'_>> {
        if self.anchor.curve.elements.is_empty() {
            return self.solve();
        }
        let is_loaded = self.anchor.is_loaded;
        let is_finer_than_needed = self.engine.findings.error < 1e-4 * self.engine.tolerance || self.anchor.age >= 256;
        self.begin()?;
        let (engine, anchor) = (&mut self.engine, &mut self.anchor);
        if !is_loaded {
            engine.curve.copy_from(&anchor.curve);
            engine.unloaded.is_current = false;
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
        (engine.setting.load, engine.findings.neutral) = (1.0, anchor.neutral);
        let mut signature = anchor.signature;
        let path = Path::Parameters { from: &anchor.parameters, to: &self.parameters, between: &mut anchor.between };
        let followed = engine.follow(path, &mut signature);
        self.finish(followed, signature, true)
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
        warm: bool,
    ) -> Result<Solution<'_>> {
        let (engine, anchor) = (&mut self.engine, &mut self.anchor);
        followed.map_err(|stall| engine.explain(stall, warm))?;
        if let Some(error) = engine.singular_stiffness() {
            return Err(error);
        }
        anchor.curve.copy_from(&engine.curve);
        anchor.parameters.clone_from(&self.parameters);
        anchor.between.clone_from(&self.parameters);
        (anchor.signature, anchor.neutral, anchor.is_loaded) = (signature, engine.findings.neutral, true);
        Solution::new(engine, warm)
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
