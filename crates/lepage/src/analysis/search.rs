//! The search behind `reach`: down to the target, from other starts if need be, and then along the solutions.

use super::least_squares::{Linearised, minimise, trial, units_of};
use super::limits::Limits;
use super::reach::{Heading, Target};
use crate::Solver;
use crate::error::Result;
use crate::mechanics::conserved::scattered;
use crate::model::field::Slot;
use crate::result::robot::section;
use crate::solver::sensitivity::Station;
use crate::solver::supports::turn_between;
use crate::statement::StatedTendon;
use lepage_lie::rotation::matrix_of_quaternion;
use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use std::mem::take;

/// How many other starts are tried before a target counts as out of reach.
const RESTARTS: usize = 16;
const MAX_SHORTENINGS: usize = 100;
/// How far inextensible tendons stretch during a search, as a share of how far they shorten their channels.
const GIVE: f64 = 0.1;
/// A robot that can all but not move in some direction ends this many tolerances from a target that it can reach.
const CLOSE: f64 = 100.0;

pub struct Search<'a> {
    pub solver: Solver,
    pub target: &'a Target,
    pub varied: &'a [usize],
    /// The length at the start, which distances are counted in.
    pub length: f64,
    pub tolerance: f64,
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

    pub fn is_close(&self, point: &Linearised) -> bool {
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
    pub fn best(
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
    pub fn with_give(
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
