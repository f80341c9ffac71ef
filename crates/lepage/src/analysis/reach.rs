//! Inverse kinematics: the parameters that put the tip on a target.

use super::least_squares::trial;
use super::limits::Limits;
use super::search::{Aim, Search};
use super::target::{Heading, Target};
use crate::derivatives::Station;
use crate::error::{Error, Result};
use crate::solver::{find, marker};
use crate::{Checkpoint, Goal, Model, Solver};
use nalgebra::DVector;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Two solves have the same tip if they differ by less than this share of the length: far more than round-off, and far
/// less than lies between two branches.
const SAME_TIP: f64 = 1e-6;
/// Or by this many tolerances, since each may be off by one in its position and by one in its heading.
const SAME_TOLERANCES: f64 = 4.0;

/// How to reach a [`Target`], for [`Solver::reach_with`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Reach {
    parameters: Vec<String>,
    marker: Option<String>,
    margin: Option<f64>,
    steps: Vec<(String, f64)>,
}

impl Reach {
    /// By varying these parameters.
    pub fn new(parameters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            parameters: parameters.into_iter().map(Into::into).collect(),
            marker: None,
            margin: None,
            steps: Vec::new(),
        }
    }

    /// Aims this marker, in place of the tip. Its orientation is that of its section.
    pub fn marker(self, name: &str) -> Self {
        Self { marker: Some(name.to_owned()), ..self }
    }

    /// Takes only shapes whose [margin of stability](crate::Quantity::Margin) is at least this, and to which the last solution
    /// turns without a snap. Zero asks only for the second.
    pub fn margin(self, least: f64) -> Self {
        Self { margin: Some(least), ..self }
    }

    /// Lets one of the parameters change by at most so much from its present value.
    pub fn max_step(mut self, parameter: &str, step: f64) -> Self {
        self.steps.push((parameter.to_owned(), step));
        self
    }

    /// Checks it against a model, as [`Solver::reach_with`] does first.
    pub fn check(&self, model: &Model) -> Result<()> {
        for (name, step) in &self.steps {
            find("varied parameter", name, || self.parameters.iter().map(String::as_str))?;
            if !(0.0..).contains(step) {
                return Err(Error::bad_input(format!(
                    "the longest step of `{name}` cannot be negative, but is {step}"
                )));
            }
        }
        match self.margin.filter(|own| !(0.0..f64::INFINITY).contains(own)) {
            Some(margin) => {
                Err(Error::bad_input(format!("the margin of stability must be 0 or more, but is {margin}")))
            }
            None => self.station(model).map(drop),
        }
    }

    fn station(&self, model: &Model) -> Result<Station> {
        self.marker
            .as_ref()
            .map_or(Ok(Station::Moving(model.0.tip)), |name| marker(&model.0, name).map(Station::Marker))
    }

    /// The longest step of each parameter that has one, with its place.
    fn steps(&self) -> impl Iterator<Item = (usize, f64)> {
        self.steps.iter().filter_map(|(name, step)| Some((self.parameters.iter().position(|own| own == name)?, *step)))
    }
}

/// How near the tip came to a [`Target`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reached {
    /// Whether it is on the target, to the tolerance or 100 times that up to 1e-6. If not, this is the nearest point that was found.
    pub is_reached: bool,
    /// The values of the parameters that were varied.
    pub parameters: BTreeMap<String, f64>,
    /// The distance from the target.
    pub residual: f64,
    /// The angle from its orientation or tangent, if it has one.
    pub angle_residual: Option<f64>,
    /// Whether only [`Solver::solve`] arrives there, and [`Solver::solve_warm`] does not. That can happen only if the
    /// last solve was cold.
    #[serde(default)]
    pub needs_cold_solve: bool,
    /// The [notes](crate::Solution::notes) of the solve that arrives there, and one if the other kind of solve does not.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// What one search found.
struct Found {
    values: DVector<f64>,
    /// Those of [`Target::miss`] for this length, and then the share of the margin that it lacks.
    residuals: DVector<f64>,
    length: f64,
    is_reached: bool,
    /// Whether the search was warm.
    is_warm: bool,
    /// Whether a cold and a warm solve both arrive there.
    is_agreed: bool,
    notes: Vec<String>,
}

impl Solver {
    /// The places of some parameters that are to be varied.
    pub(super) fn varied(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let varied = self.indices(names)?;
        match (0..varied.len()).find(|&j| varied[..j].contains(&varied[j])) {
            Some(j) => Err(Error::bad_input(format!("the parameter `{}` is varied twice", names[j].as_ref()))),
            None if varied.is_empty() => Err(Error::bad_input("name at least one parameter to vary")),
            None => Ok(varied),
        }
    }

    /// Sets these parameters so that the next solve puts the tip on a target, or as near to it as was found.
    ///
    /// After [`solve_warm`](Self::solve_warm) or [`solve_from`](Self::solve_from), it keeps to the branch: the answer is
    /// for one `solve_warm` from the last solution, which stays in place. Otherwise it is for [`solve`](Self::solve), and
    /// for `solve_warm` too if such a one is found. A target that only `solve_warm` reaches still counts, with a note.
    ///
    /// They stay within their [ranges](crate::Problem::range) and [limits](crate::Problem::limit), and within what is valid. Where there is freedom, they
    /// change least from their present values: in units of their ranges if all have one, else in their own units. So
    /// calls in turn with `solve_warm` follow a path of targets. The tip of a filament is that of its [pose](crate::Jacobian).
    pub fn reach(&mut self, target: &Target, parameters: &[impl AsRef<str>]) -> Result<Reached> {
        self.reach_with(target, &Reach::new(parameters.iter().map(AsRef::as_ref)))
    }

    /// The same for a marker, with a margin of stability, or within a step.
    pub fn reach_with(&mut self, target: &Target, reach: &Reach) -> Result<Reached> {
        target.check()?;
        let (parameters, varied, last) = (&reach.parameters, self.varied(&reach.parameters)?, self.last_solution());
        let (mut limits, given) = (Limits::of_ranges(self.model(), &varied), self.parameters_mut().to_vec());
        reach.check(self.model())?;
        reach.steps().for_each(|(j, step)| limits.narrow(j, given[varied[j]], step));
        let aim = Aim { target, station: reach.station(self.model())?, margin: reach.margin, varied: &varied, limits };
        let mut search = |is_warm: bool| self.search(&aim, last.as_ref(), is_warm);
        let found = match &last {
            None => search(false)?,
            Some(last) if !last.is_cold() || reach.margin.is_some() => search(true)?,
            // The caller may go on with either kind of solve.
            Some(_) => match search(false) {
                Ok(cold) if cold.is_reached && cold.is_agreed => cold,
                cold => {
                    let is_reached_cold = trial(cold.as_ref().map_err(Error::clone))?.is_some_and(|own| own.is_reached);
                    let is_better = |warm: &Found| warm.is_reached && (warm.is_agreed || !is_reached_cold);
                    trial(search(true))?.filter(is_better).map_or(cold, Ok)?
                }
            },
        };
        let is_held = |&(j, step): &(usize, f64)| {
            !found.is_reached && (found.values[j] - given[varied[j]]).abs() >= (1.0 - 1e-9) * step
        };
        let held = reach
            .steps()
            .find(is_held)
            .map(|(j, _)| format!("The longest step of `{}` has held it back.", parameters[j]));
        let lacking =
            (found.residuals[6] > 0.0).then_some("No shape was found that has the margin of stability.".to_owned());
        varied.iter().zip(&found.values).for_each(|(&parameter, &value)| self.parameters_mut()[parameter] = value);
        let astray = found.residuals.rows(3, 3).norm();
        let parting = (!found.is_agreed).then_some(if found.is_warm {
            "This shape depends on the way to it: at the same values, a solve from zero load does not give it."
        } else {
            "This shape is that of a solve from zero load: the last solution does not turn into it."
        });
        Ok(Reached {
            is_reached: found.is_reached,
            parameters: parameters.iter().cloned().zip(found.values.iter().copied()).collect(),
            residual: found.residuals.rows(0, 3).norm() * found.length,
            needs_cold_solve: !found.is_warm && !found.is_agreed,
            notes: found.notes.into_iter().chain(parting.map(str::to_owned)).chain(held).chain(lacking).collect(),
            angle_residual: match target.heading {
                Heading::Any => None,
                Heading::Tangent(_) => Some(2.0 * (0.5 * astray).min(1.0).asin()),
                Heading::Quaternion(_) => Some(astray),
            },
        })
    }

    /// Searches by one kind of solve, and tries the answer by both.
    fn search(&mut self, aim: &Aim, last: Option<&Checkpoint>, is_warm: bool) -> Result<Found> {
        let Aim { target, station, varied, .. } = *aim;
        // A filament's pose may read its strains.
        let (goal, own_goal) = match self.model().0.rod {
            Some(_) if matches!(station, Station::Marker(_)) => (Goal::Shape, Goal::Shape),
            Some(_) => (Goal::Tip, self.system().goal),
            None => self.model().0.readings().pose_with_rates().map(|_| (Goal::Shape, Goal::Shape))?,
        };
        let given = DVector::from_fn(varied.len(), |j, _| self.parameters_mut()[varied[j]]);
        let mut values = aim.limits.clamp(&given);
        let width = |&parameter: &usize| {
            self.model().0.ranges[parameter].map(|[least, most]| most - least).filter(|x| x.is_finite())
        };
        let ranges = varied.iter().map(width).collect::<Option<Vec<f64>>>().map(DVector::from_vec);
        let (own, other) = if is_warm { (last, None) } else { (None, last) };
        let mut search = Search::new(self.helper(goal), own, aim.clone(), &mut values)?;
        let mut best = search.best(&values, &given, ranges.as_ref())?;

        let mut solver = self.helper(own_goal);
        varied.iter().zip(&best.values).for_each(|(&parameter, &value)| solver.parameters_mut()[parameter] = value);
        let lack = best.residuals[6];
        let mut replay = |last: Option<&Checkpoint>| {
            let notes = solver.solve_after(last)?.notes();
            Ok((target.miss(solver.solved()?, station, search.length)?.0.push(lack), notes))
        };
        let same = SAME_TIP.max(SAME_TOLERANCES * self.system().tolerance);
        let (arrival, notes) = trial(replay(own))?.unzip();
        // At the very edge of a snap, the caller's finer mesh may fall on the other side. That is then the answer.
        if let Some(arrival) = arrival.filter(|arrival| arrival.metric_distance(&best.residuals) > same) {
            best.residuals = arrival;
        }
        let second = if last.is_some() { trial(replay(other))? } else { None };
        let second = second.filter(|(arrival, _)| arrival.metric_distance(&best.residuals) <= same);
        let (is_agreed, mut notes) = (last.is_none() || second.is_some(), notes.unwrap_or_default());
        // After a cold solve either kind may follow, and only one of them may snap on its way.
        if let Some((_, mut more)) = second.filter(|_| last.is_some_and(Checkpoint::is_cold)) {
            more.retain(|note| !notes.contains(note));
            notes.append(&mut more);
        }
        Ok(Found {
            is_reached: search.is_close(&best),
            values: best.values,
            residuals: best.residuals,
            length: search.length,
            is_warm,
            is_agreed,
            notes,
        })
    }
}
