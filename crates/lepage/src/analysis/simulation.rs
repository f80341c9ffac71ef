//! A run from rest, under parameters that follow formulas or a table.

use super::drives::{Drives, Inputs};
use super::{Stepper, Trajectory};
use crate::Solver;
use crate::error::{Error, Result, brief};
use crate::motion::drive::Drive;
use crate::statement::SAME_PLACE;
use crate::thresholds::motion::{JUMP, LONGEST_DRIVEN};

const MAX_FRAMES: usize = 100_000_000;

/// What to simulate, for [`Solver::simulate`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation {
    until: f64,
    frames: usize,
    tolerance: f64,
    formulas: Vec<(String, String)>,
    inputs: Option<Inputs>,
}

impl Simulation {
    /// The number of frames unless another is asked for.
    pub const DEFAULT_FRAMES: usize = 101;

    /// From the time 0 to this one.
    pub fn until(until: f64) -> Self {
        Self {
            until,
            frames: Self::DEFAULT_FRAMES,
            tolerance: Stepper::DEFAULT_TOLERANCE,
            formulas: Vec::new(),
            inputs: None,
        }
    }

    /// Sets how many evenly spaced times are reported, with both ends.
    pub fn frames(self, frames: usize) -> Self {
        Self { frames, ..self }
    }

    /// Sets the tolerance, as for a [stepper](Solver::stepper).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Has a parameter follow a formula in the time `t`. Any parameter in that has the value that it starts with.
    pub fn drive(mut self, parameter: &str, formula: &str) -> Self {
        self.formulas.push((parameter.to_owned(), formula.to_owned()));
        self
    }

    /// Has parameters follow the columns of a table: linear between its times, which must increase, and constant beyond them.
    pub fn inputs(self, time: impl Into<Vec<f64>>, columns: impl IntoIterator<Item = (String, Vec<f64>)>) -> Self {
        Self { inputs: Some(Inputs { time: time.into(), columns: columns.into_iter().collect() }), ..self }
    }

    /// The parameters that it drives.
    pub fn driven(&self) -> impl Iterator<Item = &str> {
        let columns = self.inputs.iter().flat_map(|own| &own.columns).map(|own| own.0.as_str());
        self.formulas.iter().map(|own| own.0.as_str()).chain(columns)
    }

    fn check(&self) -> Result<()> {
        let twice = self.driven().enumerate().find(|&(k, name)| self.driven().take(k).any(|own| own == name));
        let cause = match twice {
            _ if !(self.until.is_normal() && self.until > 0.0) => {
                format!("the time to run until must be positive, but is {}", self.until)
            }
            _ if !(2..=MAX_FRAMES).contains(&self.frames) => {
                format!("the number of frames must be from 2 to {MAX_FRAMES}, but is {}", self.frames)
            }
            Some((_, name)) => format!("the parameter `{name}` is driven twice"),
            None => return self.inputs.as_ref().map_or(Ok(()), Inputs::check),
        };
        Err(Error::bad_input(cause))
    }
}

/// A run that is under way.
struct Run<'a> {
    simulation: &'a Simulation,
    stepper: Stepper,
    drives: Drives<'a>,
    /// The places of the driven parameters, each with its size. Those that follow formulas come first.
    driven: Vec<(usize, f64)>,
}

impl Run<'_> {
    /// Moves on to a corner of the drives, or to a frame. They are read only well within that stretch, since they may jump at its ends.
    fn advance(&mut self, end: f64, margin: f64) -> Result<()> {
        let Self { simulation, stepper, drives, driven } = self;
        let (first, last, mut has_jumped) = (stepper.time() + margin, end - margin, false);

        for ((&(place, size), name), value) in driven.iter().zip(simulation.driven()).zip(drives.at(first)) {
            if !value.is_finite() {
                return Err(Error::bad_input(format!(
                    "the drive of `{name}` is not finite at t = {}",
                    brief(stepper.time())
                )));
            }
            has_jumped |= (value - stepper.parameters()[place]).abs() > JUMP * size;
        }
        if has_jumped {
            stepper.integrator.restart();
        }
        let longest = if drives.is_timed { LONGEST_DRIVEN * simulation.until } else { f64::INFINITY };
        let write = &mut |time: f64, parameters: &mut [f64]| {
            driven.iter().zip(drives.at(time.max(first).min(last))).for_each(|(own, value)| parameters[own.0] = value);
        };
        stepper.follow(end, &mut Drive { write, curved: &driven[..simulation.formulas.len()], longest })
    }
}

impl Solver {
    /// The motion that starts at rest in the last solution. A run that cannot go on keeps its frames, and says why it has
    /// [`stopped`](Trajectory::stopped).
    pub fn simulate(&self, simulation: &Simulation) -> Result<Trajectory> {
        let mut trajectory = Trajectory::of(simulation);
        match self.simulate_with(simulation, |stepper| trajectory.push(stepper)) {
            Err(error) if trajectory.time.is_empty() => Err(error),
            outcome => Ok(Trajectory { stopped: outcome.err(), ..trajectory }),
        }
    }

    /// The same, but it keeps nothing: `visit` sees each frame as it is reached, and may end the run with an error.
    pub fn simulate_with<E: From<Error>>(
        &self,
        simulation: &Simulation,
        mut visit: impl FnMut(&Stepper) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        simulation.check()?;
        let (stepper, &Simulation { until, frames, .. }) = (self.stepper(simulation.tolerance)?, simulation);
        let places = simulation.driven().map(|name| stepper.drivable(name)).collect::<Result<Vec<_>>>()?;
        let mut drives = Drives::new(
            self.model(),
            &stepper.system().setting.parameters,
            &simulation.formulas,
            simulation.inputs.as_ref(),
        )?;
        let driven = places.iter().copied().zip(drives.sizes(places.len(), until)).collect();
        let (mut run, margin) = (Run { simulation, stepper, drives, driven }, 2.0 * SAME_PLACE * until);
        visit(&run.stepper)?;
        for frame in 1..frames {
            let stretch = [run.stepper.time(), until * (frame as f64 / (frames - 1) as f64)];
            run.drives.stops(stretch, until, 4.0 * margin).into_iter().try_for_each(|end| run.advance(end, margin))?;
            visit(&run.stepper)?;
        }
        Ok(())
    }
}
