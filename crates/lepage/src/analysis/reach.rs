//! Inverse kinematics: the parameters that put the tip on a target.

use super::least_squares::{Linearised, minimise, trial, units_of};
use super::limits::Limits;
use crate::error::{Error, Result};
use crate::mechanics::conserved::scattered;
use crate::model::field::Slot;
use crate::result::robot::section;
use crate::solver::sensitivity::Station;
use crate::solver::supports::turn_between;
use crate::statement::StatedTendon;
use crate::{Goal, Solver};
use lepage_lie::rotation::{matrix_of_quaternion, quaternion_of_vector};
use nalgebra::{DMatrix, DVector, Matrix3, Vector3, Vector4};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::mem::take;

/// How many other starts are tried before a target counts as out of reach.
const RESTARTS: usize = 16;
const MAX_SHORTENINGS: usize = 100;
/// How far inextensible tendons stretch during a search, as a share of how far they shorten their channels.
const GIVE: f64 = 0.1;
/// A robot that can all but not move in some direction ends this many tolerances from a target that it can reach.
const CLOSE: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
enum Heading {
    Any,
    Tangent(Vector3<f64>),
    Quaternion(Vector4<f64>),
}

/// Where the tip should be, for [`Solver::reach`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Target {
    position: Vector3<f64>,
    heading: Heading,
}

impl Target {
    /// A position in lab axes, with any orientation.
    pub fn new(position: [f64; 3]) -> Self {
        Self { position: position.into(), heading: Heading::Any }
    }

    /// Also asks for the direction of d3, with any turn about it.
    pub fn tangent(self, direction: [f64; 3]) -> Self {
        Self { heading: Heading::Tangent(Vector3::from(direction).normalize()), ..self }
    }

    /// Also asks for the whole orientation, `(w, x, y, z)`.
    pub fn quaternion(self, quaternion: [f64; 4]) -> Self {
        Self { heading: Heading::Quaternion(Vector4::from(quaternion).normalize()), ..self }
    }

    /// The same by a rotation vector, in lab axes.
    pub fn rotation(self, vector: [f64; 3]) -> Self {
        self.quaternion(quaternion_of_vector(vector))
    }

    fn check(&self) -> Result<()> {
        let heading = match self.heading {
            Heading::Any => 1.0,
            Heading::Tangent(tangent) => tangent.norm(),
            Heading::Quaternion(quaternion) => quaternion.norm(),
        };
        let refusal = || Error::bad_input("the target must be finite, and its direction or quaternion cannot be zero");
        (self.position.norm() + heading).is_finite().then_some(()).ok_or_else(refusal)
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
}

struct Search<'a> {
    solver: Solver,
    target: &'a Target,
    varied: &'a [usize],
    /// The length at the start, which distances are counted in.
    length: f64,
    tolerance: f64,
}

impl Search<'_> {
    fn linearise(&mut self, values: &DVector<f64>) -> Result<Linearised> {
        self.varied.iter().zip(values).for_each(|(&parameter, &value)| self.solver.parameters_mut()[parameter] = value);
        self.solver.solve()?;
        let mut limits = Limits::of_ranges(self.solver.model(), self.varied);
        let motions = self.solver.motions(self.varied, &[Station::Moving(self.solver.model().0.length)])?;
        let engine = self.solver.solved_rod()?;
        limits.add_checks(engine, self.varied);
        let (position, frame) = section(engine, engine.setting.length);
        let (astray, by_turn) = match self.target.heading {
            Heading::Any => (Vector3::zeros(), Matrix3::zeros()),
            Heading::Tangent(wanted) => (frame.column(2) - wanted, -frame.column(2).cross_matrix()),
            Heading::Quaternion(wanted) => (
                turn_between(Matrix3::from(matrix_of_quaternion(wanted.into())).transpose(), frame),
                Matrix3::identity(),
            ),
        };
        let miss = (position - self.target.position) / self.length;
        let slope = |i: usize, j: usize| match i {
            0..3 => motions[j][i] / self.length,
            _ => (by_turn * motions[j].fixed_rows::<3>(3))[i - 3],
        };
        let residuals = DVector::from_iterator(6, miss.iter().chain(&astray).copied());
        Ok(Linearised { values: values.clone(), residuals, slopes: DMatrix::from_fn(6, values.len(), slope), limits })
    }

    fn is_reached(&self, point: &Linearised) -> bool {
        point.residuals.norm() <= 2.0 * self.tolerance
    }

    fn is_close(&self, point: &Linearised) -> bool {
        point.residuals.norm() <= (CLOSE * self.tolerance).min(1e-6).max(2.0 * self.tolerance)
    }

    fn descend(&mut self, values: &DVector<f64>) -> Result<Linearised> {
        let start = self.linearise(values)?;
        Ok(minimise(start, 0.01 * self.tolerance, |values| self.linearise(values))?.0)
    }

    /// The nearest point from the start, and if that misses, from starts scattered ever more widely around it.
    fn nearest(&mut self, start: &Linearised, ranges: Option<&DVector<f64>>) -> Result<Linearised> {
        let (mut best, count) = (self.descend(&start.values)?, start.values.len());
        let natural = units_of(&start.effects(&start.values));
        let unknown = |j: usize| start.values[j].abs().max(0.02 * self.length);
        let units = DVector::from_fn(count, |j, _| {
            let unit = if natural[j] > 0.0 { natural[j] } else { unknown(j) };
            ranges.map_or(unit, |ranges| unit.min(0.3 * ranges[j]))
        });
        for restart in 0..RESTARTS {
            if self.is_reached(&best) {
                break;
            }
            let away = DVector::from_fn(count, |j, _| (0.3 + 0.25 * restart as f64) * scattered(restart * count + j));
            let values = start.limits.step(&start.values, &units, DMatrix::identity(count, count), &away);
            let to_beat = best.residuals.norm() - self.tolerance;
            let to_beat = if self.is_close(&best) { 2.0 * self.tolerance } else { to_beat };
            if let Some(other) = trial(self.descend(&values))?.filter(|other| other.residuals.norm() < to_beat) {
                best = other;
            }
        }
        Ok(best)
    }

    /// The nearest point, and among those on the target the one that changes `given` least.
    fn best(
        &mut self,
        start: &DVector<f64>,
        given: &DVector<f64>,
        ranges: Option<&DVector<f64>>,
    ) -> Result<Linearised> {
        let start = self.linearise(start)?;
        let found = self.nearest(&start, ranges)?;
        self.shorten(found, given, ranges)
    }

    /// The same through tendons that stretch, if the parameters pull any that do not.
    ///
    /// Inextensible tendons that oppose each other leave the search a knife's edge between conflict and slack. With
    /// their stretch taken off the pulls again, they give the same shape.
    fn with_give(
        &mut self,
        start: &DVector<f64>,
        given: &DVector<f64>,
        ranges: Option<&DVector<f64>>,
    ) -> Result<Option<Linearised>> {
        let engine = self.solver.solved_rod()?;
        let (setting, rates) = (&mut engine.setting, &mut engine.sensitivity.rates);
        let is_rigid = |tendon: &&StatedTendon<Slot>| setting.uniform[tendon.compliance] == 0.0;
        let pulls = setting.model.tendons().iter().map(|tendon| Some(tendon).filter(is_rigid)?.pull);
        let pulls: Vec<Option<Slot>> = pulls.collect();
        let mut slopes = DMatrix::zeros(pulls.len(), self.varied.len());
        for (mut column, &parameter) in slopes.column_iter_mut().zip(self.varied) {
            let rates = rates.of_uniform(setting, parameter);
            column.iter_mut().zip(&pulls).for_each(|(slope, pull)| *slope = pull.map_or(0.0, |slot| rates[slot]));
        }
        if slopes.norm() == 0.0 || !slopes.norm().is_finite() {
            return Ok(None);
        }
        for (tendon, _) in slopes.row_iter().enumerate().filter(|(_, row)| row.norm() > 0.0) {
            setting.give[tendon] = GIVE * engine.balance.tendons.rod_compliance(tendon);
        }
        let found = self.best(start, given, ranges).and_then(|found| self.linearise(&found.values));
        let engine = self.solver.lend_engine();
        let stretches = engine.setting.give.iter_mut().zip(&engine.balance.tendons.wholes);
        let stretches = DVector::from_iterator(pulls.len(), stretches.map(|(give, whole)| take(give) * whole.tension));
        let (Some(found), Ok(change)) = (trial(found)?, slopes.svd(true, true).solve(&stretches, 1e-12)) else {
            return Ok(None);
        };
        let taken_up = self.descend(&found.limits.clamp(&(found.values - change)));
        trial(taken_up.and_then(|found| self.shorten(found, given, ranges)))
    }

    /// Moves along the solutions, towards the start.
    fn shorten(
        &mut self,
        mut here: Linearised,
        start: &DVector<f64>,
        ranges: Option<&DVector<f64>>,
    ) -> Result<Linearised> {
        if !self.is_close(&here) {
            return Ok(here);
        }
        let units = &ranges.cloned().unwrap_or(DVector::repeat(start.len(), 1.0));
        let allowed = here.residuals.norm().max(2.0 * self.tolerance);
        let away = |point: &Linearised| (&point.values - start).component_div(units);
        let homeward = |point: &Linearised| {
            let slopes = point.scaled_slopes(units);
            let held = slopes.tr_mul(&slopes) * (1e10 / slopes.norm_squared().max(f64::MIN_POSITIVE));
            let curvature = held + DMatrix::identity(start.len(), start.len());
            (point.limits.step(&point.values, units, curvature, &away(point)) - &point.values).component_div(units)
        };
        let mut share = 1.0;
        for _ in 0..MAX_SHORTENINGS {
            let step = homeward(&here);
            if share * step.norm() <= self.tolerance.max(1e-8) * away(&here).norm() || share < 1e-3 {
                break;
            }
            let next = trial(self.descend(&here.limits.clamp(&(&here.values + step.component_mul(units) * share))))?;
            // The distance soon stops resolving the gain, which the next step still shows.
            let is_better = |next: &Linearised| {
                let gain = away(&here).norm() - away(next).norm();
                next.residuals.norm() <= allowed
                    && (gain > 1e-9 * away(&here).norm()
                        || (gain > -1e-9 * away(&here).norm() && homeward(next).norm() < 0.95 * step.norm()))
            };
            match next.filter(is_better) {
                Some(next) => (here, share) = (next, (1.5 * share).min(1.0)),
                None => share *= 0.4,
            }
        }
        Ok(here)
    }
}

impl Solver {
    /// The places of some parameters that are to be varied.
    pub(super) fn varied(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let varied = self.indices(names)?;
        if self.model().0.rod.is_none() {
            return Err(Error::bad_input("only a rod or tubes have a tip to place; a filament has none"));
        }
        match (0..varied.len()).find(|&j| varied[..j].contains(&varied[j])) {
            Some(j) => Err(Error::bad_input(format!("the parameter `{}` is varied twice", names[j].as_ref()))),
            None if varied.is_empty() => Err(Error::bad_input("name at least one parameter to vary")),
            None => Ok(varied),
        }
    }

    /// Sets these parameters so that [`solve`](Self::solve) puts the tip on a target, or as near to it as was found.
    ///
    /// They stay within their [ranges](crate::Problem::range), and within what is valid. Where there is freedom, they
    /// change least from their present values: in units of their ranges if all have one, else in their own units. So
    /// one call after another follows a path of targets.
    pub fn reach(&mut self, target: &Target, parameters: &[impl AsRef<str>]) -> Result<Reached> {
        target.check()?;
        let varied = self.varied(parameters)?;
        let given = DVector::from_fn(varied.len(), |j, _| self.parameters_mut()[varied[j]]);
        let values = Limits::of_ranges(self.model(), &varied).clamp(&given);
        let mut solver = self.helper(Goal::Tip);
        varied.iter().zip(&values).for_each(|(&parameter, &value)| solver.parameters_mut()[parameter] = value);
        solver.solve()?;
        let (length, tolerance) = solver.solved_rod().map(|engine| (engine.setting.length, engine.tolerance))?;
        let width = |&parameter: &usize| {
            self.model().0.ranges[parameter].map(|[least, most]| most - least).filter(|x| x.is_finite())
        };
        let ranges = varied.iter().map(width).collect::<Option<Vec<f64>>>().map(DVector::from_vec);

        let mut search = Search { solver, target, varied: &varied, length, tolerance };
        let found = match search.with_give(&values, &given, ranges.as_ref())? {
            Some(found) if search.is_close(&found) => found,
            other => {
                let found = search.best(&values, &given, ranges.as_ref())?;
                other.filter(|other| other.residuals.norm() < found.residuals.norm()).unwrap_or(found)
            }
        };
        varied.iter().zip(&found.values).for_each(|(&parameter, &value)| self.parameters_mut()[parameter] = value);
        let astray = found.residuals.rows(3, 3).norm();
        Ok(Reached {
            is_reached: search.is_close(&found),
            parameters: parameters
                .iter()
                .map(|name| name.as_ref().to_owned())
                .zip(found.values.iter().copied())
                .collect(),
            residual: found.residuals.rows(0, 3).norm() * length,
            angle_residual: match target.heading {
                Heading::Any => None,
                Heading::Tangent(_) => Some(2.0 * (0.5 * astray).min(1.0).asin()),
                Heading::Quaternion(_) => Some(astray),
            },
        })
    }
}
