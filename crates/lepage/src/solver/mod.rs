//! The one solver: a system, the algorithms that act on it, and the last solution.

mod checkpoint;
mod explanation;
mod jacobian;
mod quantities;
mod start;

#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use jacobian::Jacobian;
pub use quantities::{Derivatives, Place, Quantity};
pub(crate) use quantities::{find, marker};
pub use start::Start;

use crate::derivatives::Sensitivity;
use crate::discrete::accuracy::Goal;
use crate::discrete::nodal::State;
use crate::discrete::setting::Setting;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::{Corrector, Settled};
use crate::error::{Error, Result};
use crate::path::homotopy::{Homotopy, Route, Stall};
use crate::path::outset;
use crate::path::secant::{Repeat, Secant};
use crate::result::{Outset, Report};
use crate::scene::Scene;
use crate::system::{System, check_tolerance};
use crate::thresholds::{self, mesh::*};
use crate::{Equilibrium, Mode, Model, Problem, Solution};
use lepage_expr::simd::Isa;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What defines a solution, from which a warm solve sets out.
#[derive(Clone, Default)]
struct Anchor {
    state: State,
    parameters: Vec<f64>,
    settled: Settled,
    seek: Seek,
}

/// Solves one [`Model`], again and again.
///
/// It keeps its workspace: once that has grown to the meshes that it meets, a solve allocates nothing. Use one for each
/// thread.
pub struct Solver {
    model: Model,
    parameters: Vec<f64>,
    system: System,
    corrector: Corrector,
    path: Homotopy,
    sensitivity: Option<Box<Sensitivity>>,
    report: Report,
    anchor: Anchor,
    /// Whether the system still holds the last solution.
    is_solved: bool,
    /// Warm solves since the mesh was last coarsened.
    age: usize,
    secant: Secant,
    /// Whether a warm solve sets the memories of the drives.
    remembers: bool,
}

impl Problem {
    /// Solves once, with the default tolerance and 101 samples.
    pub fn solve(&self) -> Result<Equilibrium> {
        Solver::new(&self.compile()?).solve()?.sample(Equilibrium::DEFAULT_SAMPLES)
    }
}

impl Solver {
    /// The tolerance of a new solver.
    pub const DEFAULT_TOLERANCE: f64 = thresholds::DEFAULT_TOLERANCE;

    /// A solver with the problem's own parameters.
    pub fn new(model: &Model) -> Self {
        Self::with_instructions(model, Isa::best())
    }

    fn with_instructions(model: &Model, isa: Isa) -> Self {
        Self {
            model: model.clone(),
            parameters: model.0.defaults.clone(),
            system: System::new(Setting::new(model.0.clone(), isa)),
            corrector: Corrector::default(),
            path: Homotopy::default(),
            sensitivity: None,
            report: Report::new(&model.0),
            anchor: Anchor::default(),
            is_solved: false,
            age: 0,
            secant: Secant::default(),
            remembers: true,
        }
    }

    /// Sets the bound on the error of positions over the length, of orientations in radians, and of a factor's entries.
    /// It may be from 1e-13 to 0.1.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        check_tolerance(tolerance)?;
        self.system.tolerance = tolerance;
        self.system.unloaded.is_current = false;
        Ok(())
    }

    /// Sets where the tolerance must hold.
    pub fn set_goal(&mut self, goal: Goal) {
        self.system.goal = goal;
        self.system.unloaded.is_current = false;
    }

    /// Makes all work end soon after another thread raises this flag, with [`ErrorKind::Interrupted`](crate::ErrorKind).
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.set_interrupt_check(move || flag.load(Ordering::Relaxed));
    }

    /// As [`set_interrupt`](Self::set_interrupt), with a question in place of the flag.
    ///
    /// The solving thread asks it before each evaluation of the energy, so it must be quick. Once it has said `true`, it
    /// must go on saying so until the work has ended.
    pub fn set_interrupt_check(&mut self, must_stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.system.interrupt = Some(Arc::new(must_stop));
    }

    /// Sets a parameter, for all later solves.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        self.parameters[self.model.parameter_index(name)?] = value;
        Ok(())
    }

    /// The values of the parameters, in the order of [`Model::parameters`].
    pub fn parameters_mut(&mut self) -> &mut [f64] {
        &mut self.parameters[..self.model.0.names.len()]
    }

    /// The model that it solves.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Checks the problem's numbers at the present parameters, as a solve does first.
    pub fn check(&self) -> Result<()> {
        let checked = Setting::new(self.model.0.clone(), self.system.setting.isa).assign(&self.parameters);
        checked.map(drop).map_err(|error| error.located(self.model.0.problem.text.as_deref()))
    }

    /// The equilibrium at the end of the load path, on which the loads grow from zero.
    ///
    /// The answer does not depend on earlier solves.
    pub fn solve(&mut self) -> Result<Solution<'_>> {
        match self.follow_from_rest(outset::load_path)? {
            Err(stall) if outset::may_detour(&self.system, &stall.failure) => {
                let (t, error) = (stall.t, explanation::of(&mut self.system, stall, Outset::ZeroLoad));
                for way in outset::DETOURS {
                    if self.follow_from_rest(way)?.is_ok() {
                        self.path.log.abandoned_at = Some(t);
                        return self.finish(Ok(()), Seek::Stable);
                    }
                }
                self.system.may_go_on().and(Err(error))
            }
            followed => self.finish(followed, Seek::Stable),
        }
    }

    fn follow_from_rest(&mut self, way: outset::Way) -> Result<std::result::Result<(), Stall>> {
        self.begin(Outset::ZeroLoad)?;
        let Self { system, corrector, path, parameters, .. } = self;
        Ok(system.unload(parameters).map_err(Stall::from).and_then(|()| way(system, corrector, path)))
    }

    /// An equilibrium near a given shape, under the full load: the minimum downhill from it, unless it accepts an unstable one.
    pub fn solve_from(&mut self, start: &Start) -> Result<Solution<'_>> {
        let seek = if start.accepts_unstable { Seek::Any } else { Seek::Stable };
        if let Some((state, parameters)) = start.equilibrium(&self.system.setting)? {
            // Its verdict is found where it is, so that the path can tell when that changes.
            let wanted = std::mem::take(&mut self.parameters);
            self.set_out_from(&Anchor { state, parameters, settled: Settled::default(), seek });
            let judged = self.solve_warm().map(drop);
            let is_there = std::mem::replace(&mut self.parameters, wanted) == self.parameters;
            judged?;
            self.path.begin();
            if is_there && start.critical > 0 {
                self.corrector.leave_out_critical(start.critical);
                self.path.log.is_critical = true;

                let words = "This is a fold or a bifurcation. Its critical modes are neither stable nor unstable";
                self.report.departure = Some(format!("{words}, and the index leaves them out."));
            }
            return if is_there { self.solution() } else { self.solve_warm() };
        }
        self.begin(Outset::Shape)?;
        let Self { system, corrector, path, .. } = self;
        let found = system.unload(&self.parameters).and_then(|()| {
            system.set_load(1.0)?;
            let guess = start.guesses(system)?;
            system.unload(&self.parameters)?;
            let departure = start::Departure::at(system, &guess)?;
            system.unload(&self.parameters)?;
            outset::from_guess(system, corrector, path, &guess, seek)?;
            self.report.departure = departure.iter().enumerate().find_map(|(part, own)| own.note(system, part));
            Ok(())
        });
        self.finish(found.map_err(Stall::from), seek)
    }

    /// The equilibrium that the last solution turns into, as the parameters move in a straight line to their new values.
    ///
    /// This stays on a branch where there are several, and is faster for small changes. With no solution yet, it is
    /// [`solve`](Self::solve). A failure leaves the last solution in place.
    pub fn solve_warm(&mut self) -> Result<Solution<'_>> {
        if self.anchor.state.unknowns.is_empty() {
            return self.solve();
        }
        if self.remembers {
            self.model.0.remember(&mut self.anchor.parameters, &mut self.parameters);
        }
        let (was_solved, was_one_step) = (self.is_solved, self.path.log.is_one_step);
        self.begin(Outset::LastSolution)?;
        let Self { system, corrector, path, anchor, .. } = self;
        if !was_solved {
            corrector.begin(false);
            corrector.settled = anchor.settled;
            let restored = system.restore(&anchor.state, &anchor.parameters);
            restored.map_err(|failure| explanation::of(system, failure.into(), Outset::LastSolution))?;
        }
        self.age += 1;
        let is_finer_than_needed = anchor.settled.error < TOO_FINE * system.tolerance || self.age > AGES[1];
        if was_solved
            // The fine elements at a corner of the energy are of no use once that has moved.
            && (!self.model.0.is_smooth || (is_finer_than_needed && self.age >= AGES[0]))
            && system.curve.elements.len() > system.unloaded.outset.len()
        {
            self.age = 0;
            system.set_out();
            system.regrade(AGED_COARSENESS);
        }
        let repeat = self.secant.advance(&anchor.parameters, &self.parameters);
        let repeat = if was_solved && was_one_step { repeat } else { Repeat::default() };
        let followed = path.follow(
            system,
            corrector,
            Route::Parameters { from: &anchor.parameters, to: &self.parameters, repeat },
            anchor.seek,
        );
        self.finish(followed, self.anchor.seek)
    }

    /// Solves the next row of a table: warm, if that is asked for and there is a last solution; or else from a start, if
    /// there is one; or else along the load path.
    pub fn solve_next(&mut self, start: Option<&Start>, is_warm: bool) -> Result<Solution<'_>> {
        match start {
            _ if is_warm && !self.anchor.state.unknowns.is_empty() => self.solve_warm(),
            Some(start) => self.solve_from(start),
            None => self.solve(),
        }
    }

    /// The solution of the last solve, once more.
    pub fn solution(&mut self) -> Result<Solution<'_>> {
        self.solved()?;
        Solution::new(&mut self.system, &self.corrector.settled, &self.path.log, &mut self.report)
    }

    /// The `count` lowest modes of the last solution, with their motion at `samples` evenly spaced arc lengths.
    pub fn modes(&mut self, count: usize, samples: usize) -> Result<Vec<Mode>> {
        self.has_modes()?;
        if !(1..=50).contains(&count) {
            return Err(Error::bad_input(format!("the number of modes must be from 1 to 50, but is {count}")));
        }
        crate::result::modes::sampled(&mut self.system, &mut self.corrector, self.anchor.seek, count, samples)
    }

    /// What there is to see of the lowest of those modes, to one side and to the other. It is enlarged until it is plain to
    /// see. The scenes have about `sections` sections.
    pub fn softest_scenes(&self, sections: usize) -> Result<Vec<Scene>> {
        self.has_modes()?;
        let mut other = self.helper(self.system.goal);
        other.resume(&self.checkpoint()?)?;
        crate::result::modes::softest(&mut other.system, &mut other.corrector, self.anchor.seek, sections)
    }

    fn has_modes(&self) -> Result<()> {
        let refusal = || Error::bad_input("modes need a solution whose loads all have an energy");
        (self.is_solved && self.system.is_conservative).then_some(()).ok_or_else(refusal)
    }

    fn begin(&mut self, outset: Outset) -> Result<()> {
        if let Some((name, value)) = self.model.0.names.iter().zip(&self.parameters).find(|own| !own.1.is_finite()) {
            return Err(Error::bad_input(format!("the parameter `{name}` must be finite, but is {value}")));
        } else if outset != Outset::LastSolution {
            self.model.0.forget(&mut self.parameters);
            self.secant.forget();
        }
        self.is_solved = false;
        self.report.outset = outset;
        self.report.departure = None;
        // What earlier work has left unpaid is no part of this solve.
        self.corrector.linear.charge(&mut self.system);
        self.system.begin();
        self.corrector.begin(outset == Outset::LastSolution);
        self.path.begin();
        Ok(())
    }

    fn finish(&mut self, followed: std::result::Result<(), Stall>, seek: Seek) -> Result<Solution<'_>> {
        followed.map_err(|stall| explanation::of(&mut self.system, stall, self.report.outset))?;
        explanation::singular_stiffness(&self.system).map_or(Ok(()), Err)?;
        self.system.curve.save(&mut self.anchor.state);
        self.anchor.parameters.clone_from(&self.parameters);
        (self.anchor.settled, self.anchor.seek) = (self.corrector.settled, seek);
        self.report.look_at(&self.system, &self.corrector);
        self.system.budget.is_open = false;
        self.is_solved = true;
        self.solution()
    }

    /// The system, which must hold the last solution.
    pub(crate) fn solved(&self) -> Result<&System> {
        let unsolved = || Error::bad_input("the solver holds no solution: its last solve failed, or there was none");
        self.is_solved.then_some(&self.system).ok_or_else(unsolved)
    }

    /// The system, wherever the last solve has left it.
    pub(crate) fn system(&self) -> &System {
        &self.system
    }

    /// The system and its corrector, for work that leaves them somewhere else than at the last solution.
    pub(crate) fn lend(&mut self) -> (&mut System, &mut Corrector) {
        self.is_solved = false;
        (&mut self.system, &mut self.corrector)
    }

    /// Another solver with the same settings and parameters, for another goal.
    pub(crate) fn helper(&self, goal: Goal) -> Self {
        self.helper_for(&self.model, goal)
    }

    /// The same for a model whose first parameters are this one's.
    pub(crate) fn helper_for(&self, model: &Model, goal: Goal) -> Self {
        let mut other = Self::with_instructions(model, self.system.setting.isa);
        (other.system.tolerance, other.system.goal) = (self.system.tolerance, goal);
        other.system.interrupt.clone_from(&self.system.interrupt);
        let named = self.model.0.names.len();
        other.parameters[..named].copy_from_slice(&self.parameters[..named]);
        other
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
