//! The derivatives of a rod's pose.

use crate::Solver;
use crate::error::{Error, Result, brief};
use crate::solver::engine::Engine;
use crate::solver::sensitivity::{Obstacle, Station};
use nalgebra::Vector6;

/// How far apart, relative to the length, two places are moved to find the derivative on one side of their meeting.
const PARTED: f64 = 1e-10;

/// How a rod's tip moves. A motion is six numbers in lab axes: that of the position, then the rotation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Jacobian {
    /// The motion per unit of each parameter, in the order asked for.
    pub columns: Vec<[f64; 6]>,
    /// By rows: the motion per added force and moment on the tip, in lab axes.
    pub compliance: [[f64; 6]; 6],
}

impl Solver {
    /// The engine with the last solution, which must be a rod's.
    pub(crate) fn solved_rod(&mut self) -> Result<&mut Engine> {
        let engine = self.solved().filter(|engine| engine.setting.model.rod.is_some());
        engine.ok_or_else(|| Error::bad_input("derivatives of a pose need the solution of a rod or of tubes"))
    }

    /// The motion of each station, for one parameter after another.
    pub(crate) fn motions(&mut self, parameters: &[usize], stations: &[Station]) -> Result<Vec<Vector6<f64>>> {
        let engine = self.solved_rod()?;
        let (parameter, rate) = match engine.differentiate(parameters, stations) {
            Ok(found) => return Ok(found.motions.clone()),
            Err(Obstacle::Failed(error)) => return Err(error),
            Err(Obstacle::Parting(parameter, parting)) => (parameter, parting.0),
        };
        let (value, step) = (engine.setting.parameters[parameter], PARTED * engine.setting.length / rate);
        let step = step.max(4.0 * f64::EPSILON * value.abs());
        let mut beside = self.fork();
        let mut move_to = |value: f64| {
            beside.parameters_mut()[parameter] = value;
            beside.solve_warm().map(drop)
        };
        move_to(value + step).or_else(|_| move_to(value - step))?;
        let own = match beside.solved_rod()?.differentiate(&[parameter], stations) {
            Ok(found) => found.motions.clone(),
            Err(Obstacle::Failed(error)) => return Err(error),
            Err(Obstacle::Parting(..)) => {
                let name = &self.model().0.names[parameter];
                return Err(Error::bad_input(format!(
                    "the places that `{name}` moves lie too close together for a derivative"
                )));
            }
        };
        let others: Vec<usize> = parameters.iter().copied().filter(|&other| other != parameter).collect();
        let others = self.motions(&others, stations)?;
        let mut rest = others.chunks(stations.len());
        let column = |&which: &usize| if which == parameter { &own[..] } else { rest.next().unwrap_or_default() };
        Ok(parameters.iter().flat_map(column).copied().collect())
    }

    pub(crate) fn indices(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let mut indices = Vec::with_capacity(names.len());
        for name in names {
            indices.push(self.model().parameter_index(name.as_ref())?);
        }
        Ok(indices)
    }

    /// The derivatives of the tip's pose in the last solution, by these parameters and by a load on the tip.
    ///
    /// They are those of the linearised equations, good to about the tolerance. Slack tendons stay slack. Where a
    /// parameter would part two places that coincide, such as the tips of two tubes, or would pull a tendon that is
    /// just straight, the derivative is that for its increase, unless only a decrease is allowed.
    pub fn jacobian(&mut self, parameters: &[impl AsRef<str>]) -> Result<Jacobian> {
        let motions = self.motions(&self.indices(parameters)?, &[Station::Moving(self.model().0.length)])?;
        let compliance = self
            .solved_rod()?
            .sensitivity
            .as_ref()
            .map(|found| found.compliance.transpose().into())
            .unwrap_or_default();
        Ok(Jacobian { columns: motions.into_iter().map(Into::into).collect(), compliance })
    }

    /// The same columns for the section at an arc length, which stays as it is when lengths change.
    pub fn jacobian_at(&mut self, s: f64, parameters: &[impl AsRef<str>]) -> Result<Vec<[f64; 6]>> {
        let length = self.solved_rod()?.setting.length;
        if !(0.0..=length).contains(&s) {
            return Err(Error::bad_input(format!("the arc length must be from 0 to {}, but is {s}", brief(length))));
        }
        Ok(self.motions(&self.indices(parameters)?, &[Station::Fixed(s)])?.into_iter().map(Into::into).collect())
    }
}
