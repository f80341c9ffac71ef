//! The search behind `reach`: down to the target, from other starts if need be, and then along the solutions.

use super::least_squares::{Linearised, MAX_STEPS, minimise, trial, units_of};
use super::limits::Limits;
use super::motors::Motors;
use super::target::Target;
use crate::derivatives::{Station, undetermined};
use crate::error::{Error, ErrorKind, Result};
use crate::numerics::scattered;
use crate::result::robot;
use crate::thresholds::derivatives::PUSHED;
use crate::{Checkpoint, Goal, Solver};
use nalgebra::{DMatrix, DVector, Vector6};

/// How many other starts are tried before a target counts as out of reach.
const RESTARTS: usize = 16;
/// How often the best point so far is taken up again, with its tendons tightened.
const RETRIES: usize = 4;
const MAX_SHORTENINGS: usize = 100;
/// A descent by pulls that takes longer than this is crawling along the edge of slack.
const MAX_PULLED_STEPS: usize = 30;
/// The elements that the restarts may evaluate, and the shortening too: some seconds of work.
const MAX_WORK: usize = 400_000;
/// A robot that can all but not move in some direction ends this many tolerances from a target that it can reach.
const CLOSE: f64 = 100.0;

pub struct Search<'a> {
    solver: Solver,
    /// Each trial is one warm solve straight from here, so that the way the search took leaves no mark on its answer.
    /// Without it, each is cold.
    last: Option<&'a Checkpoint>,
    target: &'a Target,
    varied: &'a [usize],
    /// The length at the start, which distances are counted in.
    pub length: f64,
    tolerance: f64,
    motors: Option<Motors>,
    work: usize,
}

impl<'a> Search<'a> {
    /// A search from these values. If they pull tendons against each other, they are let out a little.
    pub fn new(
        solver: Solver,
        last: Option<&'a Checkpoint>,
        target: &'a Target,
        varied: &'a [usize],
        values: &mut DVector<f64>,
    ) -> Result<Self> {
        let mut search = Self {
            tolerance: solver.system().tolerance,
            solver,
            last,
            target,
            varied,
            length: 0.0,
            motors: None,
            work: 0,
        };
        let solved = search.solve(values);
        if solved.as_ref().is_err_and(|error| error.kind() != ErrorKind::NoEquilibrium) {
            return solved.map(|()| search);
        }
        let system = search.solver.system();
        (search.length, search.motors) = (system.setting.length, Motors::of(system, varied));
        if let Err(error) = solved {
            *values += search.motors.as_ref().ok_or_else(|| error.clone())?.draw(|_| -1e-4 * search.length);
            search.solve(values).map_err(|_| error)?;
        }
        Ok(search)
    }

    fn solve(&mut self, values: &DVector<f64>) -> Result<()> {
        self.varied.iter().zip(values).for_each(|(&parameter, &value)| self.solver.parameters_mut()[parameter] = value);
        let solved = self.solver.solve_after(self.last).map(drop);
        self.work += self.solver.system().budget.evaluations * self.solver.system().curve.elements.len();
        solved
    }

    fn linearise(&mut self, values: &DVector<f64>) -> Result<Linearised> {
        self.solve(values)?;
        let mut limits = Limits::of_ranges(self.solver.model(), self.varied);
        let motions = self.solver.slopes(self.varied, &[Station::Moving(self.solver.model().0.tip)])?.motions;
        let system = self.solver.solved()?;
        limits.add_checks(system, self.varied);
        let (residuals, by_turn) = self.target.miss(system, self.length)?;
        let slope = |i: usize, j: usize| match i {
            0..3 => motions[j][i] / self.length,
            _ => (by_turn * motions[j].fixed_rows::<3>(3))[i - 3],
        };
        let changes = |motion: &Vector6<f64>| {
            (motion.fixed_rows::<3>(0) / self.length).norm() + (by_turn * motion.fixed_rows::<3>(3)).norm() > PUSHED
        };
        if self.solver.neutral_slopes().motions.iter().any(changes) {
            return Err(undetermined("what the target asks of the tip"));
        }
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
        let max_steps = if self.motors.is_some() { MAX_PULLED_STEPS } else { MAX_STEPS };
        let resolution = 0.01 * self.tolerance;
        let linearise = |next: &DVector<f64>| match &self.motors {
            // Helical tendons would wind the rod up without end.
            Some(motors) if motors.travel(&(next - values)) > self.length => {
                Err(Error::bad_input("the pull is too long"))
            }
            _ => self.linearise(next),
        };
        Ok(minimise(start, (resolution, max_steps), linearise)?.0)
    }

    /// The same after taking up any slack, which hides the effect of a pull.
    fn descend_tight(&mut self, values: &DVector<f64>, limits: &Limits) -> Result<Option<Linearised>> {
        let is_solved = self.motors.is_some() && trial(self.solve(values))?.is_some();
        let tight = match self.motors.as_ref().filter(|_| is_solved) {
            Some(motors) => limits.clamp(&(values + motors.tighten(self.solver.solved()?))),
            None => values.clone(),
        };
        match trial(self.descend(&tight))? {
            None if tight != *values => trial(self.descend(values)),
            found => Ok(found),
        }
    }

    /// Takes a point up again for as long as that brings it nearer.
    fn persist(&mut self, mut best: Linearised) -> Result<Linearised> {
        for _ in 0..RETRIES {
            if self.is_reached(&best) || self.work > MAX_WORK {
                break;
            }
            let again = self.descend_tight(&best.values, &best.limits)?;
            let Some(next) = again.filter(|next| next.residuals.norm() < 0.9 * best.residuals.norm()) else { break };
            best = next;
        }
        Ok(best)
    }

    /// The nearest point from the start, and if that misses, from starts scattered ever more widely around it.
    fn nearest(&mut self, start: &Linearised, ranges: Option<&DVector<f64>>) -> Result<Linearised> {
        let (mut best, count) =
            (self.descend(&start.values).and_then(|first| self.persist(first))?, start.values.len());
        let natural = units_of(&start.effects(&start.values));
        let unknown = |j: usize| start.values[j].abs().max(0.02 * self.length);
        let units = DVector::from_fn(count, |j, _| {
            let unit = if natural[j] > 0.0 { natural[j] } else { unknown(j) };
            ranges.map_or(unit, |ranges| unit.min(0.3 * ranges[j]))
        });
        for restart in 0..RESTARTS {
            if self.is_reached(&best) || (self.is_close(&best) && restart >= 2) || self.work > MAX_WORK {
                break;
            }
            let away = DVector::from_fn(count, |j, _| (0.3 + 0.25 * restart as f64) * scattered(restart * count + j));
            let values = start.limits.step(&start.values, &units, DMatrix::identity(count, count), &away);
            let to_beat = best.residuals.norm() - self.tolerance;
            let to_beat = if self.is_close(&best) { 2.0 * self.tolerance } else { to_beat };
            if let Some(other) =
                self.descend_tight(&values, &start.limits)?.filter(|other| other.residuals.norm() < to_beat)
            {
                best = self.persist(other)?;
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
        let found = match self.by_tension(&start)? {
            Some(found) if self.is_close(&found) => found,
            other => {
                let found = self.nearest(&start, ranges)?;
                other.filter(|other| other.residuals.norm() < found.residuals.norm()).unwrap_or(found)
            }
        };
        self.shorten(found, given, ranges)
    }

    /// Searches among the tensions of pulled tendons, and goes on from the pulls that those take. The solver must hold
    /// the start.
    ///
    /// Among pulls, the search runs along edges: a slack tendon has no effect, and inextensible ones conflict.
    fn by_tension(&mut self, start: &Linearised) -> Result<Option<Linearised>> {
        let model = self.solver.model().clone();
        let Some((motors, twin)) = self.motors.as_ref().and_then(|motors| Some((motors, model.by_tension()?))) else {
            return Ok(None);
        };
        let before = robot::tendons(self.solver.solved()?);
        let mut solver = self.solver.helper_for(twin, Goal::Tip);
        let others: Vec<usize> = (0..self.varied.len()).filter(|&place| !motors.is_motor(place)).collect();
        let mut varied: Vec<usize> = others.iter().map(|&place| self.varied[place]).collect();
        let pulled = (0..before.len()).filter(|&tendon| model.0.tendons()[tendon].pull.is_some());
        for (tendon, parameter) in pulled.zip(model.parameters().len()..) {
            solver.parameters_mut()[parameter] = before[tendon].tension;
            varied.extend(motors.pulls(tendon).then_some(parameter));
        }
        let mut values = DVector::from_fn(varied.len(), |j, _| solver.parameters_mut()[varied[j]]);
        let found = Search::new(solver, None, self.target, &varied, &mut values).and_then(|mut search| {
            let found = search.linearise(&values).and_then(|start| search.nearest(&start, None))?;
            search.solve(&found.values)?;
            Ok((found.values, robot::tendons(search.solver.solved()?)))
        });
        let Some((found, after)) = trial(found)? else { return Ok(None) };
        let mut values = &start.values + motors.draw(|tendon| after[tendon].pull - before[tendon].pull);
        others.iter().zip(&found).for_each(|(&place, &value)| values[place] = value);
        trial(self.descend(&start.limits.clamp(&values)))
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
        let (mut share, most_work) = (1.0, self.work + MAX_WORK);
        for _ in 0..MAX_SHORTENINGS {
            let step = homeward(&here);
            if share * step.norm() <= self.tolerance.max(1e-8) * away(&here).norm()
                || share < 1e-3
                || self.work > most_work
            {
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
