//! The derivatives of a pose, and of a filament's entries.

use super::Solver;
use crate::Goal;
use crate::derivatives::{Gauge, Obstacle, Sensitivity, Slopes, Station, Wanted, Weights, failed};
use crate::discrete::rates::Parting;
use crate::error::{Error, Result, brief};
use crate::result::robot::pose_of;
use crate::thresholds::derivatives::{BESIDE, PARTED};

/// How the tip moves. A motion is six numbers in lab axes: that of the position, then the rotation.
///
/// The pose of a filament is that of its first strand, or else of its first factor that is SE(3), SE(2), SO(3), or R(n)
/// with n up to 3. If it has none, `columns` and `neutral` are empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Jacobian {
    /// The motion per unit of each parameter, in the order asked for.
    pub columns: Vec<[f64; 6]>,
    /// By rows: the motion per added force and moment on a rod's tip, in lab axes. It is zero for a filament, which has
    /// no `[tip]` to load.
    pub compliance: [[f64; 6]; 6],
    /// The motion along each neutral mode of the shape. Any multiple of these may be added to a column, so only what they
    /// leave unchanged is determined, and the compliance holds only for loads that do no work on them.
    pub neutral: Vec<[f64; 6]>,
    /// For a filament, its [`tip_names`](crate::Model::tip_names), less those that have no derivative: what reads a
    /// momentum, a stress, a multiplier or the integral of something that may jump, and what has no finite slope.
    pub entry_names: Vec<String>,
    /// For each parameter of a filament, the derivatives of the numbers that `entry_names` names.
    pub entries: Vec<Vec<f64>>,
    /// The same along each neutral mode. Any multiple of these may be added to those of a parameter.
    pub neutral_entries: Vec<Vec<f64>>,
}

impl Solver {
    pub(super) fn differentiate(
        &mut self,
        parameters: &[usize],
        wanted: Wanted,
        weights: Option<Weights>,
    ) -> std::result::Result<&Sensitivity, Obstacle> {
        if self.path.log.is_critical {
            return Err(failed("the shape is at a fold or a bifurcation"));
        }
        let mut other = wanted.gauges.iter().any(|own| !own.is_direct(&self.model.0)).then(|| self.helper(Goal::Shape));
        let mut beside = |parameters: &[f64], gauges: &[Gauge]| {
            let Some(other) = &mut other else { return Ok(Vec::new()) };
            other.set_tolerance(other.system.tolerance.min(BESIDE))?;
            other.set_out_from(&self.anchor);
            other.parameters.copy_from_slice(parameters);
            other.remembers = false;
            other.solve_warm()?;
            gauges.iter().map(|&own| other.gauge(own)).collect()
        };
        let (sensitivity, on) =
            (self.sensitivity.get_or_insert_default(), (&mut self.system, &mut self.corrector, self.anchor.seek));
        sensitivity.differentiate(on, parameters, wanted, (weights, &mut beside))?;
        Ok(sensitivity)
    }

    /// What the neutral modes do, after [`slopes`](Self::slopes).
    pub(crate) fn neutral_slopes(&self) -> &Slopes {
        static NONE: Slopes = Slopes { motions: Vec::new(), entries: Vec::new(), numbers: Vec::new() };
        self.sensitivity.as_ref().map_or(&NONE, |found| &found.neutral)
    }

    /// A solver that holds another of the equal shapes, if there are neutral modes.
    ///
    /// A tie-break likes a place where a push along such a mode, or the change that it makes, is zero by symmetry.
    pub(crate) fn equal_shape(&self) -> Option<Self> {
        let mut other =
            (self.is_solved && self.anchor.settled.verdict.neutral > 0).then(|| self.helper(self.system.goal))?;
        other.parameters.clone_from(&self.anchor.parameters);
        other.set_out_from(&self.anchor);
        other.solve_warm().ok()?;
        let (system, corrector) = other.lend();
        corrector.wander(system, self.anchor.seek).ok()?;
        other.finish(Ok(()), self.anchor.seek).ok()?;
        Some(other)
    }

    /// What some parameters do to what is wanted. None may push along a neutral mode.
    pub(crate) fn slopes(&mut self, parameters: &[usize], wanted: Wanted) -> Result<Slopes> {
        let slopes = self.slopes_here(parameters, wanted)?;
        if !parameters.is_empty()
            && let Some(mut other) = self.equal_shape()
        {
            other.slopes_here(parameters, wanted)?;
        }
        Ok(slopes)
    }

    /// The same, but for a look at any equal shape.
    pub(crate) fn slopes_here(&mut self, parameters: &[usize], wanted: Wanted) -> Result<Slopes> {
        self.solved()?;
        let (parameter, Parting(rate)) = match self.differentiate(parameters, wanted, None) {
            Ok(found) => return Ok(found.slopes.clone()),
            Err(Obstacle::Failed(error)) => return Err(error),
            Err(Obstacle::Parting(parameter, parting)) => (parameter, parting),
        };
        let own = self.slopes_beside(parameter, rate, wanted)?;
        let others: Vec<usize> = parameters.iter().copied().filter(|&other| other != parameter).collect();
        let others = self.slopes_here(&others, wanted)?;
        let (mut all, mut taken) = (Slopes::default(), 0);
        for &which in parameters {
            let (source, number) = if which == parameter { (&own, 0) } else { (&others, taken) };
            all.add_from(source, number, wanted.stations.len());
            taken += usize::from(which != parameter);
        }
        Ok(all)
    }

    /// The same for one parameter that parts two places at this rate, on one side of their meeting.
    fn slopes_beside(&self, parameter: usize, rate: f64, wanted: Wanted) -> Result<Slopes> {
        let (value, mut beside) = (self.anchor.parameters[parameter], self.helper(self.system.goal));
        let step = (PARTED * self.system.setting.length / rate).max(4.0 * f64::EPSILON * value.abs());
        beside.set_out_from(&self.anchor);
        beside.remembers = false;
        let mut move_by = |side: f64| {
            beside.parameters[parameter] = value + side * step;
            beside.sensitivity.get_or_insert_default().differences.side = side;
            beside.solve_warm().map(drop)
        };
        move_by(1.0).or_else(|_| move_by(-1.0))?;
        match beside.differentiate(&[parameter], wanted, None) {
            Ok(found) => Ok(found.slopes.clone()),
            Err(Obstacle::Failed(error)) => Err(error),
            Err(Obstacle::Parting(..)) => {
                let name = self.model.0.name(parameter);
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

    /// Refuses a filament that has no pose at an arc length, or one without a derivative.
    pub(super) fn check_pose(&self, s: f64) -> Result<()> {
        if self.model.0.rod.is_none() {
            self.model.0.readings().pose_with_rates()?;
            pose_of(self.solved()?, 0, s)?;
        }
        Ok(())
    }

    /// The derivatives of the tip in the last solution, by these parameters and, for a rod, by a load on the tip.
    ///
    /// They are those of the linearised equations, good to about the tolerance. Slack tendons stay slack. Where a
    /// parameter would part two places that coincide, such as the tips of two tubes, or would pull a tendon that is
    /// just straight, the derivative is that for its increase, unless only a decrease is allowed.
    pub fn jacobian(&mut self, parameters: &[impl AsRef<str>]) -> Result<Jacobian> {
        let is_rod = self.model.0.rod.is_some();
        let has_pose = is_rod || self.model.0.readings().pose().is_ok();
        if has_pose {
            self.check_pose(self.solved()?.setting.length)?;
        }
        let slopes = self.slopes(&self.indices(parameters)?, Wanted::stations(&[Station::Moving(self.model.0.tip)]))?;
        let (neutral, found) = (self.neutral_slopes(), self.sensitivity.as_ref().filter(|_| is_rod));
        let motions = |of: &Slopes| of.motions.iter().filter(|_| has_pose).map(|&motion| motion.into()).collect();
        let names = if is_rod { Vec::new() } else { self.model.tip_names() };
        let is_known = |&i: &usize| slopes.entries.iter().chain(&neutral.entries).all(|own| own[i].is_finite());
        let known: Vec<usize> = (0..names.len()).filter(is_known).collect();
        let entries = |of: &Slopes| of.entries.iter().map(|own| known.iter().map(|&i| own[i]).collect()).collect();
        Ok(Jacobian {
            columns: motions(&slopes),
            compliance: found.map_or([[0.0; 6]; 6], |found| found.compliance.transpose().into()),
            neutral: motions(neutral),
            entry_names: known.iter().map(|&i| names[i].clone()).collect(),
            entries: entries(&slopes),
            neutral_entries: entries(neutral),
        })
    }

    /// Only its columns, for parameters by their [places](crate::Model::parameter_index). For a rod with no neutral mode, this
    /// allocates nothing once the workspace has grown, unless two places coincide.
    pub fn jacobian_into(&mut self, parameters: &[usize], columns: &mut Vec<[f64; 6]>) -> Result<()> {
        let (model, count) = (self.model.clone(), self.model.0.names.len());
        if let Some(place) = parameters.iter().find(|&&own| own >= count) {
            return Err(Error::bad_input(format!("there are {count} parameters, so none has the place {place}")));
        }
        columns.clear();
        let is_plain = self.is_solved && model.0.rod.is_some() && self.anchor.settled.verdict.neutral == 0;
        match is_plain.then(|| self.differentiate(parameters, Wanted::stations(&[Station::Moving(model.0.tip)]), None))
        {
            Some(Ok(found)) => columns.extend(found.slopes.motions.iter().map(|&motion| <[f64; 6]>::from(motion))),
            _ => *columns = self.jacobian(&Vec::from_iter(parameters.iter().map(|&own| &model.0.names[own])))?.columns,
        }
        Ok(())
    }

    /// The same columns for the section at an arc length, which stays as it is when lengths change.
    pub fn jacobian_at(&mut self, s: f64, parameters: &[impl AsRef<str>]) -> Result<Vec<[f64; 6]>> {
        let length = self.solved()?.setting.length_of(self.model.0.tip.part);
        if !(0.0..=length).contains(&s) {
            return Err(Error::bad_input(format!("the arc length must be from 0 to {}, but is {s}", brief(length))));
        }
        self.check_pose(s)?;
        let slopes =
            self.slopes(&self.indices(parameters)?, Wanted::stations(&[Station::Fixed(self.model.0.tip.part, s)]))?;
        Ok(slopes.motions.into_iter().map(Into::into).collect())
    }
}
