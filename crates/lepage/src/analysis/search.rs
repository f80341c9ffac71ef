//! The search behind `reach`: down to the target, from other starts if need be, and then along the solutions.

use super::least_squares::{Linearised, MAX_STEPS, Patience, minimise, trial, units_of};
use super::limits::Limits;
use super::motors::{Motors, with_play};
use super::target::Target;
use crate::derivatives::{Gauge, Station, Wanted, undetermined};
use crate::error::{Error, ErrorKind, Result};
use crate::numerics::scattered;
use crate::result::robot;
use crate::thresholds::derivatives::PUSHED;
use crate::{Checkpoint, Solver};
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

/// A descent that gains less than the first share of its squared distance in a step is unlikely to arrive. The best of them is taken
/// on to the second.
const STAGNANT: [f64; 2] = [5e-2, 1e-6];
/// Steps aim at the first multiple of the least margin, since they are only linear. Its slopes are found below the second.
const MARGINS: [f64; 2] = [1.02, 3.0];
/// With a margin of 0, steps still keep this many units of energy from a fold. On the fold itself, round-off would snap the next solve.
const CLEARANCE: f64 = 1e-4;

/// What a search is to do.
#[derive(Clone)]
pub struct Aim<'a> {
    pub target: &'a Target,
    pub station: Station,
    /// The least eigenvalue that a shape may have. With one, it must not snap on its way either.
    pub margin: Option<f64>,
    pub varied: &'a [usize],
    pub limits: Limits,
}

pub struct Search<'a> {
    solver: Solver,
    /// Each trial is one warm solve straight from here, so that the way the search took leaves no mark on its answer.
    /// Without it, each is cold.
    last: Option<&'a Checkpoint>,
    aim: Aim<'a>,
    /// Whether any trial has kept the margin. Until then, its lack counts as a miss; and from then on, it rules a trial out.
    has_margin: bool,
    /// Whether trials go on from each other, and without the margin, which is far quicker a long way from the last solution.
    is_roaming: bool,
    /// The length at the start, which distances are counted in.
    pub length: f64,
    tolerance: f64,
    motors: Option<Motors>,
    work: usize,
}

impl<'a> Search<'a> {
    /// A search from these values. If they pull tendons against each other, they are let out a little.
    pub fn new(solver: Solver, last: Option<&'a Checkpoint>, aim: Aim<'a>, values: &mut DVector<f64>) -> Result<Self> {
        let (tolerance, varied) = (solver.system().tolerance, aim.varied);
        let mut search = Self {
            tolerance,
            solver,
            last,
            aim,
            has_margin: false,
            is_roaming: false,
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

    /// Solves at some values, which it first brings within the limits.
    fn solve(&mut self, values: &mut DVector<f64>) -> Result<()> {
        let (model, varied) =
            (self.solver.model().clone(), Vec::from_iter(self.aim.varied.iter().copied().enumerate()));
        self.aim.limits.admit(&model.0, &varied, values, self.solver.parameters_mut())?;
        let solved = if self.is_roaming { self.solver.solve_warm() } else { self.solver.solve_after(self.last) };
        let has_snapped = solved.map(|own| own.has_snapped());
        self.work += self.solver.system().budget.evaluations * self.solver.system().curve.elements.len();
        let refusal = || Error::new(ErrorKind::NoEquilibrium, "it snaps on its way from the last solution");
        (!(has_snapped? && self.aim.margin.is_some() && self.last.is_some())).then_some(()).ok_or_else(refusal)
    }

    /// Keeps steps from the last solve to the margin. Returns the share of that which it lacks, and the slopes of this.
    fn keep_margin(&mut self, values: &DVector<f64>, limits: &mut Limits) -> Result<(f64, DVector<f64>)> {
        let none = (0.0, DVector::zeros(values.len()));
        let Some(asked) = self.aim.margin.filter(|_| !self.is_roaming) else { return Ok(none) };
        let system = self.solver.system();
        let least = if asked > 0.0 { asked } else { CLEARANCE * system.linearisation.energy_unit(&system.setting) };
        let margin = match self.solver.gauge(Gauge::Margin) {
            // Loads without an energy have no margin, and 0 asks for none.
            Err(error) if asked == 0.0 && error.kind() != ErrorKind::Interrupted => return Ok(none),
            found => found?[0],
        };
        if margin < least && self.has_margin {
            return Err(Error::new(ErrorKind::NoEquilibrium, "its margin of stability is too small"));
        }
        self.has_margin |= margin >= least;
        if margin > MARGINS[1] * least || (asked == 0.0 && !self.has_margin) {
            return Ok(none);
        }
        // Where it has a corner, the steps find it by failing.
        let slopes =
            trial(self.solver.slopes_here(self.aim.varied, Wanted { stations: &[], gauges: &[Gauge::Margin] }))?;
        let slopes = slopes.map_or(none.1.clone(), |own| DVector::from_vec(own.numbers.concat()));
        if self.has_margin {
            limits.add_wall(values, slopes, (margin - MARGINS[0] * least).max(0.0));
            return Ok(none);
        }
        Ok((MARGINS[0] - margin / least, slopes / -least))
    }

    fn linearise(&mut self, values: &DVector<f64>) -> Result<Linearised> {
        let (mut values, Aim { target, station, varied, mut limits, .. }) = (values.clone(), self.aim.clone());
        self.solve(&mut values)?;
        let (lack, of_lack) = self.keep_margin(&values, &mut limits)?;
        let motions = self.solver.slopes(varied, Wanted::stations(&[station]))?.motions;
        let system = self.solver.solved()?;
        limits.add_checks(system, varied.iter().copied().enumerate());
        let (residuals, by_turn) = target.miss(system, station, self.length)?;
        let slope = |i: usize, j: usize| match i {
            0..3 => motions[j][i] / self.length,
            3..6 => (by_turn * motions[j].fixed_rows::<3>(3))[i - 3],
            _ => of_lack[j],
        };
        let changes = |motion: &Vector6<f64>| {
            (motion.fixed_rows::<3>(0) / self.length).norm() + (by_turn * motion.fixed_rows::<3>(3)).norm() > PUSHED
        };
        if self.solver.neutral_slopes().motions.iter().any(changes) {
            return Err(undetermined("what the target asks of the tip"));
        }
        Ok(Linearised {
            slopes: DMatrix::from_fn(7, values.len(), slope),
            values,
            residuals: residuals.push(lack),
            limits,
        })
    }

    fn is_reached(&self, point: &Linearised) -> bool {
        point.residuals.norm() <= 2.0 * self.tolerance
    }

    pub fn is_close(&self, point: &Linearised) -> bool {
        point.residuals.norm() <= (CLOSE * self.tolerance).min(1e-6).max(2.0 * self.tolerance)
    }

    fn descend(&mut self, values: &DVector<f64>) -> Result<Linearised> {
        let start = self.linearise(values)?;
        self.descend_from(start, STAGNANT[0])
    }

    /// A descent from another start. One that ends nearer than `to_beat` is tried again as an answer must be.
    fn restart(&mut self, values: &DVector<f64>, limits: &Limits, to_beat: f64) -> Result<Option<Linearised>> {
        // Pulls conflict on the way between two trials, and a drive may remember it.
        let other = if self.motors.is_some() || self.solver.model().0.memories().next().is_some() {
            self.descend_tight(values, limits)?
        } else {
            let Some(start) = trial(self.linearise(values))? else { return Ok(None) };
            self.is_roaming = true;
            let roamed = trial(self.descend_from(start, STAGNANT[0]));
            self.is_roaming = false;
            roamed?
                .filter(|own| own.residuals.norm() < to_beat)
                .map_or(Ok(None), |own| trial(self.descend(&own.values)))?
        };
        Ok(other.filter(|own| own.residuals.norm() < to_beat))
    }

    fn descend_from(&mut self, start: Linearised, gain: f64) -> Result<Linearised> {
        let steps = if self.motors.is_some() { MAX_PULLED_STEPS } else { MAX_STEPS };
        let (patience, values) = (Patience { resolution: 0.01 * self.tolerance, gain, steps }, &start.values.clone());
        let linearise = |next: &DVector<f64>| match &self.motors {
            // Helical tendons would wind the rod up without end.
            Some(motors) if motors.travel(&(next - values)) > self.length => {
                Err(Error::bad_input("the pull is too long"))
            }
            _ => self.linearise(next),
        };
        Ok(minimise(start, patience, linearise)?.0)
    }

    /// The same after taking up any slack, which hides the effect of a pull.
    fn descend_tight(&mut self, values: &DVector<f64>, limits: &Limits) -> Result<Option<Linearised>> {
        let is_solved = self.motors.is_some() && trial(self.solve(&mut values.clone()))?.is_some();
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
            (self.descend_from(start.clone(), STAGNANT[0]).and_then(|first| self.persist(first))?, start.values.len());
        let natural = units_of(&start.effects(&start.limits.typical(&start.values)));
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
            let to_beat =
                if self.is_close(&best) { 2.0 * self.tolerance } else { best.residuals.norm() - self.tolerance };
            if let Some(other) = self.restart(&values, &start.limits, to_beat)? {
                best = self.persist(other)?;
            }
        }
        if self.is_reached(&best) { Ok(best) } else { self.descend_from(best, STAGNANT[1]) }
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
        let (before, varied) = (robot::tendons(self.solver.solved()?), self.aim.varied);
        let mut solver = self.solver.helper_for(twin, self.solver.system().goal);
        let others: Vec<usize> = (0..varied.len()).filter(|&place| !motors.is_motor(place)).collect();
        let mut varied: Vec<usize> = others.iter().map(|&place| varied[place]).collect();
        let pulled = (0..before.len()).filter(|&tendon| model.0.tendons()[tendon].pull.is_some());
        for (tendon, parameter) in pulled.zip(model.parameters().len()..) {
            solver.parameters_mut()[parameter] = before[tendon].tension;
            varied.extend(motors.pulls(tendon).then_some(parameter));
        }
        let mut values = DVector::from_fn(varied.len(), |j, _| solver.parameters_mut()[varied[j]]);
        let aim = Aim { varied: &varied, limits: Limits::of_ranges(twin, &varied), margin: None, ..self.aim.clone() };
        let found = Search::new(solver, None, aim, &mut values).and_then(|mut search| {
            let mut found = search.linearise(&values).and_then(|start| search.nearest(&start, None))?;
            search.solve(&mut found.values)?;
            Ok((found.values, robot::tendons(search.solver.solved()?)))
        });
        let Some((found, after)) = trial(found)? else { return Ok(None) };
        let system = self.solver.solved()?;
        let mut values = &start.values + motors.draw(|own| with_play(system, own, after[own].pull - before[own].pull));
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
