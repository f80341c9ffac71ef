//! The derivatives of a rod's pose.

use super::Solver;
use crate::derivatives::{Obstacle, Sensitivity, Station};
use crate::discrete::rates::Parting;
use crate::error::{Error, Result, brief};
use crate::system::System;
use crate::thresholds::derivatives::PARTED;
use nalgebra::Vector6;

/// How a rod's tip moves. A motion is six numbers in lab axes: that of the position, then the rotation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Jacobian {
    /// The motion per unit of each parameter, in the order asked for.
    pub columns: Vec<[f64; 6]>,
    /// By rows: the motion per added force and moment on the tip, in lab axes.
    pub compliance: [[f64; 6]; 6],
    /// The motion along each neutral mode of the shape. Any multiple of these may be added to a column, so only what they
    /// leave unchanged is determined, and the compliance holds only for loads that do no work on them.
    pub neutral: Vec<[f64; 6]>,
}

impl Solver {
    /// The system with the last solution, which must be a rod's.
    pub(crate) fn solved_rod(&self) -> Result<&System> {
        let system = self.solved().ok().filter(|system| system.setting.model.rod.is_some());
        system.ok_or_else(|| Error::bad_input("derivatives of a pose need the solution of a rod or of tubes"))
    }

    fn differentiate(
        &mut self,
        parameters: &[usize],
        stations: &[Station],
    ) -> std::result::Result<&Sensitivity, Obstacle> {
        let sensitivity = self.sensitivity.get_or_insert_default();
        sensitivity.differentiate(&mut self.system, &mut self.corrector, self.anchor.seek, parameters, stations)?;
        Ok(sensitivity)
    }

    /// The motion of each station along each neutral mode, after [`motions`](Self::motions).
    pub(crate) fn neutral_motions(&self) -> &[Vector6<f64>] {
        self.sensitivity.as_ref().map_or(&[], |found| &found.neutral)
    }

    /// The motion of each station, for one parameter after another.
    pub(crate) fn motions(&mut self, parameters: &[usize], stations: &[Station]) -> Result<Vec<Vector6<f64>>> {
        self.solved_rod()?;
        let (parameter, Parting(rate)) = match self.differentiate(parameters, stations) {
            Ok(found) => return Ok(found.motions.clone()),
            Err(Obstacle::Failed(error)) => return Err(error),
            Err(Obstacle::Parting(parameter, parting)) => (parameter, parting),
        };
        let own = self.motions_beside(parameter, rate, stations)?;
        let others: Vec<usize> = parameters.iter().copied().filter(|&other| other != parameter).collect();
        let others = self.motions(&others, stations)?;
        let mut rest = others.chunks(stations.len());
        let column = |&which: &usize| if which == parameter { &own[..] } else { rest.next().unwrap_or_default() };
        Ok(parameters.iter().flat_map(column).copied().collect())
    }

    /// The same for one parameter that parts two places at this rate, on one side of their meeting.
    fn motions_beside(&self, parameter: usize, rate: f64, stations: &[Station]) -> Result<Vec<Vector6<f64>>> {
        let (value, mut beside) = (self.anchor.parameters[parameter], self.helper(self.system.goal));
        let step = (PARTED * self.system.setting.length / rate).max(4.0 * f64::EPSILON * value.abs());
        beside.set_out_from(&self.anchor);
        let mut move_to = |value: f64| {
            beside.parameters[parameter] = value;
            beside.solve_warm().map(drop)
        };
        move_to(value + step).or_else(|_| move_to(value - step))?;
        match beside.differentiate(&[parameter], stations) {
            Ok(found) => Ok(found.motions.clone()),
            Err(Obstacle::Failed(error)) => Err(error),
            Err(Obstacle::Parting(..)) => {
                let name = &self.model.0.names[parameter];
                Err(Error::bad_input(format!("the places that `{name}` moves lie too close together for a derivative")))
            }
        }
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
        let neutral = self.neutral_motions().iter().map(|&motion| motion.into()).collect();
        let compliance = self.sensitivity.as_ref().map(|found| found.compliance.transpose().into()).unwrap_or_default();
        Ok(Jacobian { columns: motions.into_iter().map(Into::into).collect(), compliance, neutral })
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
