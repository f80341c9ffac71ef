//! Follows the stable equilibrium from `t = 0` to `t = 1`, in one step if that is safe, and downhill where it is lost.

use super::opening::Opening;
use super::secant::Repeat;
use super::stride::Stride;
use crate::discrete::clearance::Clearance;
use crate::discrete::mesh::Element;
use crate::discrete::nodal::Nodal;
use crate::equilibrium::Seek;
use crate::equilibrium::bearing::Bearing;
use crate::equilibrium::corrector::{Corrector, Settled};
use crate::equilibrium::descent::Descent;
use crate::equilibrium::newton::Newton;
use crate::equilibrium::stability::Verdict;
use crate::failure::{Step, StepFailure};
use crate::numerics::small::set;
use crate::system::System;
use crate::thresholds::clearance::{COLLAPSED, NEAR};
use crate::thresholds::modes::SOFT;
use crate::thresholds::newton::CAUTION;
use crate::thresholds::path::*;

/// What changes with `t`.
pub enum Route<'a> {
    /// The loads grow from zero.
    Load,
    /// The rods come out of their bases, before any load acts. `t` is the share that has, and starts above 0.
    Feed,
    /// The forces that the load path has held back grow to their full size. `t` is their share, and starts above 0.
    Forces,
    /// The parameters move in a straight line. The first guess repeats the last steps.
    Parameters { from: &'a [f64], to: &'a [f64], repeat: Repeat },
}

/// Where and why a path ended early.
pub struct Stall {
    pub failure: StepFailure,
    pub t: f64,
    /// The singularity that ended it, with `t` at the point where the clearance vanishes.
    pub singularity: Option<Clearance>,
}

impl From<StepFailure> for Stall {
    fn from(failure: StepFailure) -> Self {
        Self { failure, t: 0.0, singularity: None }
    }
}

/// What happened on the way, each at its value of `t`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Log {
    /// Whether it is known to end at a fold or a bifurcation.
    pub is_critical: bool,

    /// Stability was first lost.
    pub buckled_at: Option<f64>,
    /// It first went through a branch point, for loads without an energy or since any index will do.
    pub branched_at: Option<f64>,
    /// The load path was given up for another way.
    pub abandoned_at: Option<f64>,
    /// Whether the rods were first fed in, and the share of their length at which they snapped then.
    pub was_fed: bool,
    pub snapped_in_feed: Option<f64>,
    /// The overlap that the path has taken away.
    pub overlap: f64,
    /// Whether the path was followed in one step.
    pub is_one_step: bool,
}

#[derive(Default)]
pub struct Homotopy {
    pub log: Log,
    pub descent: Descent,
    opening: Opening,
    /// Where a warm path with neutral modes has set out.
    bearing: Bearing,
    /// The rate of the unknowns in `t`, by the last secant.
    slope: Nodal,
    change: Nodal,
    /// The guess that the secant alone made of the last warm step.
    secant: Nodal,
    between: Vec<f64>,
    /// The mesh that the last attempt set out on.
    mesh: Vec<Element>,
}

/// The eigenvalue nearest to zero, or 0 if that is not known. A bound says too little of it.
fn softness(Settled { verdict, .. }: &Settled) -> f64 {
    if verdict.is_bounded { 1.0 } else { verdict.softest }
}

/// One path.
struct Run<'a> {
    work: &'a mut Homotopy,
    system: &'a mut System,
    corrector: &'a mut Corrector,
    route: Route<'a>,
    seek: Seek,
    /// The last point, and the clearances there and at the one before.
    t: f64,
    approach: [Option<(f64, Clearance)>; 2],
    /// If a descent has led to the last point: where it set out, and how far it moved per unit of `t`.
    leap: Option<[f64; 2]>,
    /// How far the shape has moved in steps, if its energy has corners.
    way: f64,
    /// How many elements the mesh was last left with by a coarsening, or began with.
    elements: f64,
}

impl Homotopy {
    /// Starts a solve.
    pub fn begin(&mut self) {
        self.log = Log::default();
        self.descent.work = 0;
    }

    /// Follows a route from the equilibrium that a system holds.
    pub fn follow(
        &mut self,
        system: &mut System,
        corrector: &mut Corrector,
        route: Route,
        seek: Seek,
    ) -> Result<(), Stall> {
        let may_drift = matches!(route, Route::Parameters { .. }) && corrector.settled.verdict.neutral > 0;
        if may_drift {
            self.bearing.set_out(system);
        }
        self.take_steps(system, corrector, route, seek)?;
        // The steps after a buckling are too sensitive to choose among equal shapes.
        if may_drift && self.log.buckled_at.is_some() {
            self.bearing.regain(system, corrector, AFTER_DESCENT)?;
            corrector.settle(system, None, seek)?;
        }
        Ok(())
    }

    fn take_steps(
        &mut self,
        system: &mut System,
        corrector: &mut Corrector,
        route: Route,
        seek: Seek,
    ) -> Result<(), Stall> {
        let elements = system.curve.elements.len() as f64;
        let (t, length) = match route {
            Route::Forces => [system.setting.lightness; 2].into(),
            Route::Feed => [system.setting.feed(); 2].into(),
            _ => (0.0, 1.0),
        };
        let reach = if matches!(route, Route::Parameters { .. }) { WARM_REACH } else { 1.0 };
        let mut run =
            Run { work: self, system, corrector, route, seek, t, approach: [None; 2], leap: None, way: 0.0, elements };

        let (mut stride, mut work) = (Stride::new(length, reach), 0);
        run.set_out();
        (run.corrector.newton.first_residual, run.corrector.newton.first_limpness) = (0.0, 0.0);
        for _ in 0..MAX_ATTEMPTS {
            work += run.system.curve.elements.len();
            if work > run.system.allowance(MAX_WORK) {
                break;
            }
            if run.corrector.settled.verdict.neutral > 0 {
                stride.round();
            }
            let (t, next) = (run.t, stride.next(run.t));
            match run.try_step(next) {
                Ok(_) if next == 1.0 => {
                    run.judge_leap(next);
                    run.work.log.is_one_step = t == 0.0;
                    return Ok(());
                }
                Ok(settled) => {
                    run.commit(next, &settled);
                    stride.succeed(t, &settled);
                }
                Err(failure) if failure.is_final() => return Err(run.stall(failure)),
                Err(failure) => run.recover(failure, &mut stride)?,
            }
            if run.t == 1.0 {
                return Ok(());
            }
        }
        Err(run.stall(StepFailure::TooLong))
    }
}

impl Run<'_> {
    /// Foresees a warm step from the last ones, if it is short.
    fn extrapolate(&mut self, Repeat { again, bend }: Repeat) {
        let (space, Homotopy { slope, secant, change, .. }) = (self.system.space(), &mut *self.work);
        let is_curved = bend != 0.0 && !secant.is_empty() && self.system.contact().is_none();
        if is_curved {
            change.renew(space.elements).clone_from(secant.on(space));
        }
        self.system.change_since_commit(again, secant);
        let guess = slope.renew(space.elements);
        guess.clone_from(secant.on(space));
        if is_curved {
            space.axpby(1.0 + bend / again, guess, -bend, change.on(space));
        }
        if space.size(guess) > LONGEST_GUESS * (softness(&self.corrector.settled) / NEAR_CUSP).max(1.0) {
            slope.clear();
        }
    }

    /// Starts the history and the slope. Gaps that are to be closed give one too.
    fn set_out(&mut self) {
        self.work.slope.clear();
        match self.route {
            Route::Parameters { repeat, .. } if repeat.again != 0.0 => self.extrapolate(repeat),
            _ => self.work.secant.clear(),
        }
        let slope = &mut self.work.slope;
        self.system.set_out();
        self.system.drop_knots(|_| false);
        self.system.keep_sharp();
        if matches!(self.route, Route::Load) && self.system.has_gaps() {
            let (direct, room) = (&mut self.corrector.linear.direct, slope.renew(&self.system.curve.elements));
            if Opening::soft_slope(self.system, direct, room).is_err() {
                slope.clear();
            }
        }
    }

    /// Whether the solve ends at a point, which must then meet the tolerance.
    fn ends_at(&self, t: f64) -> bool {
        t == 1.0 && !matches!(self.route, Route::Feed)
    }

    fn move_to(&mut self, t: f64) -> Step {
        match self.route {
            Route::Load => self.system.set_load(t),
            Route::Feed => self.system.feed(t),
            Route::Forces => {
                self.system.setting.lightness = t;
                Ok(())
            }
            Route::Parameters { from, to, .. } => {
                set(&mut self.work.between, from.iter().zip(to).map(|(from, to)| to - (1.0 - t) * (to - from)));
                self.system.move_parameters(&self.work.between)
            }
        }
    }

    fn try_step(&mut self, next: f64) -> Step<Settled> {
        let (relative, last) = ((next - self.t) / next, self.corrector.settled);
        self.move_to(next)?;
        let imposed = self.system.imposed();
        if imposed > 1.0 && relative > STALLED[0] {
            return Err(StepFailure::TooFar { shrink: CAUTION / imposed });
        }
        self.system.predict(next - self.t, &mut self.work.slope);
        self.check_guess(next, last.verdict)?;
        // A first step that is slighter than its accuracy would pass without being an equilibrium.
        let step =
            if self.t == 0.0 && self.system.has_reactions() { (next / SLIGHT_OPENING).min(1.0) } else { relative };
        // A soft mode magnifies what is left, until it is so soft as to be solved for separately.
        let firmness =
            Some(softness(&last)).filter(|&own| own > 0.0).map_or(1.0, |own| own.clamp(SOFT, NEAR_CUSP) / NEAR_CUSP);
        let rough = (ROUGH * step * firmness).max(LEAST_ROUGH[usize::from(!self.system.is_conservative)]);
        self.work.mesh.clone_from(&self.system.curve.elements);
        if next == 1.0 && !self.system.setting.model.is_smooth && self.system.may_have_ridges() {
            // A shape beyond one is not worth a fine mesh at its corners, which may take all the work that is allowed.
            self.corrector.settle(self.system, Some(rough), self.seek)?;
            self.corrector.settled = last;
            self.system.stay_before_obstacles()?;
        }
        let settled = self.corrector.settle(self.system, Some(rough).filter(|_| !self.ends_at(next)), self.seek);
        if settled.is_err() && next == 1.0 {
            // Its mesh was made for the tolerance, which no path may depend on.
            self.system.return_to(&self.work.mesh);
        }
        let settled = settled?;
        let stays = self.system.stay_before_obstacles().and_then(|()| self.stay_in_reach(&settled));
        let stays = stays.and_then(|()| self.stay_before_folds(next, [&last, &settled]));
        stays.inspect_err(|_| self.corrector.settled = last)?;
        if (!self.system.is_conservative || self.seek == Seek::Any) && settled.verdict.index != last.verdict.index {
            self.pass_branch_point(next, [last.verdict, settled.verdict])
                .inspect_err(|_| self.corrector.settled = last)?;
        }
        Ok(settled)
    }

    /// Fails if a warm step has found its end without showing that the way there has no fold. An end may be the only equilibrium
    /// at its parameters, and still lie beyond a snap.
    fn stay_in_reach(&self, Settled { first, .. }: &Settled) -> Step {
        let excess = (first.first_step / WARM_REACH).max((first.contraction / WARM_CONTRACTION).sqrt());
        let is_doubtful = matches!(self.route, Route::Parameters { .. }) && excess > 1.0;
        if is_doubtful { Err(StepFailure::TooFar { shrink: CAUTION / excess }) } else { Ok(()) }
    }

    /// Fails if the step to `next` is so long, for the softness of its two ends, that it may have passed a pair of folds.
    fn stay_before_folds(&mut self, next: f64, ends: [&Settled; 2]) -> Step {
        let [from, to] = ends.map(softness);
        if from.min(to) == 0.0 || !(SOFT..NEAR_CUSP).contains(&from.max(to)) {
            return Ok(());
        }
        let (space, Homotopy { change, slope, .. }) = (self.system.space(), &mut *self.work);
        self.system.change_since_commit(1.0, change);
        let whole = space.size(change.on(space));
        if !slope.is_empty() {
            space.add(change.on(space), self.t - next, slope.on(space));
        }
        // A long move that was foreseen, as a coil's is, is no snap.
        let share = MOVE_PER_ROOT * (from.sqrt() + to.sqrt()) / whole.min(space.size(change.on(space)) / UNFORESEEN);
        if share < 1.0 { Err(StepFailure::TooFar { shrink: CAUTION * share }) } else { Ok(()) }
    }

    /// Fails if the guess has another index than the `last` point, since Newton's method then leads to another branch.
    /// A demand for stability sees to that by itself. Without an energy there is none, and pivots give only the parity, which is
    /// worth a look where a soft mode may have passed zero.
    fn check_guess(&mut self, next: f64, last: Verdict) -> Step {
        if last.softest == 0.0 || next - self.t <= SHORTEST_CROSSING {
            return Ok(());
        } else if self.seek != Seek::Any {
            let is_long = next - self.t > BRANCH_PRECISION;
            let may_cross = !self.system.is_conservative && last.softest < NEAR_CUSP && last.neutral == 0 && is_long;
            let has_crossed = may_cross && self.corrector.count_unstable(self.system)? % 2 != last.index % 2;
            return if has_crossed { Err(StepFailure::Unstable) } else { Ok(()) };
        }
        // Off equilibrium, a neutral mode has either sign.
        let is_alike = (last.index..=last.index + last.neutral).contains(&self.corrector.count_unstable(self.system)?);
        is_alike.then_some(()).ok_or(StepFailure::Unstable)
    }

    /// The index or the signature has changed on the way to `next`, or the step has left its branch.
    /// Fails until the step is short enough to say where.
    fn pass_branch_point(&mut self, next: f64, [from, to]: [Verdict; 2]) -> Step {
        let relative_change = |(from, to): (&f64, &f64)| {
            let [before, after] = [self.t, next].map(|t| (from + t * (to - from)).abs());
            (from - to).abs() / before.max(after)
        };
        let change = (next - self.t)
            * match self.route {
                Route::Load | Route::Forces | Route::Feed => next.recip(),
                Route::Parameters { from, to, .. } => from.iter().zip(to).map(relative_change).fold(0.0, f64::max),
            };
        // An index changes only where an eigenvalue passes zero, and so does the parity of a signature. The rest of that also
        // changes where a complex pair goes by.
        let softest = if from.softest > 0.0 { from.softest.min(to.softest) } else { to.softest };
        let may_cross = from.index % 2 != to.index % 2 || softest < CROSSING_SPEED * change;
        let (is_long, is_crossing) = match self.system.is_conservative {
            true => (next - self.t > SHORTEST_CROSSING, true),
            false => (
                may_cross && change > BRANCH_PRECISION,
                softest < NEAR_BRANCH && !self.corrector.linear.null_space.is_empty(),
            ),
        };
        if is_long {
            return Err(StepFailure::Unstable);
        } else if is_crossing {
            self.work.log.branched_at.get_or_insert(self.t);
        }
        Ok(())
    }

    /// A descent need not meet the curvature that has made it fall: it may step over a corner, or cut across a winding valley. The
    /// pace of the step after it, which has led to `next`, then shows that it was a snap.
    fn judge_leap(&mut self, next: f64) {
        let Some([t, pace]) = self.leap.take() else { return };
        self.system.change_since_commit((next - self.t).recip(), &mut self.work.change);
        if pace > SNAP * self.system.space().size(self.work.change.parts().1) {
            self.work.log.buckled_at.get_or_insert(t);
        }
    }

    fn commit(&mut self, next: f64, settled: &Settled) {
        self.judge_leap(next);
        self.system.change_since_commit((next - self.t).recip(), &mut self.work.slope);
        if self.system.has_kinks() {
            self.way += self.system.space().size(self.work.slope.parts().1) * (next - self.t);
        }
        self.system.commit_step();
        self.approach = [self.approach[1], settled.clearance.map(|clearance| (next, clearance))];
        self.t = next;
        self.system.budget.progress = self.system.budget.progress.max(next);
        if self.system.curve.elements.len() as f64 > MESH_GROWTH * self.elements.max(MANY_ELEMENTS) {
            self.corrector.coarsen(self.system);
            self.elements = self.system.curve.elements.len() as f64;
        } else {
            self.corrector.tidy(self.system);
        }
        self.system.keep_sharp();
    }

    fn stall(&self, failure: StepFailure) -> Stall {
        Stall { failure, t: self.t, singularity: None }
    }

    /// Takes the size of the load from a first step that has failed. Returns whether it holds some of that back.
    fn weigh_load(&mut self, stride: f64) -> bool {
        let Newton { first_residual, first_limpness, .. } = &mut self.corrector.newton;
        let [overload, limpness] = [first_residual, first_limpness].map(|own| std::mem::take(own) / stride);
        self.system.budget.overload = overload;
        let excess = overload.max(limpness) / LIMPEST;
        let may_wait = matches!(self.route, Route::Load) && self.system.setting.lightness == 1.0;
        let holds_back = may_wait && excess > 1.0 && self.system.has_reactions() && self.system.is_conservative;
        if holds_back {
            self.system.setting.lightness = excess.recip();
        }
        holds_back
    }

    /// Shortens the stride after a failure. Once that no longer helps, the path ends, or goes on from a descent.
    fn recover(&mut self, failure: StepFailure, stride: &mut Stride) -> Result<(), Stall> {
        let (t, is_conservative) = (self.t, self.system.is_conservative);
        self.system.forget_configuration();
        if t == 0.0 && self.system.budget.overload == 0.0 && self.weigh_load(stride.length) {
            return Ok(());
        }
        // Under reactions, or along a neutral mode, a shape may give way to any load, however small: it then has no first step.
        stride.failures += 1;
        let is_only_long = matches!(failure, StepFailure::TooFar { .. }) && stride.failures <= MAX_TOO_LONG;
        // From a soft equilibrium, or among unstable ones, it takes short steps to keep to a branch.
        let is_soft = matches!(self.route, Route::Parameters { .. })
            && softness(&self.corrector.settled) > 0.0
            && softness(&self.corrector.settled) < NEAR_CUSP;
        let may_give_way = self.corrector.settled.verdict.neutral > 0 || (self.system.has_reactions() && !is_soft);
        if t == 0.0 && may_give_way && !is_only_long && self.seek != Seek::Any {
            stride.opening.get_or_insert(stride.length);
        }
        stride.fail(t, &failure);
        let is_near_singularity = self.approach[1].is_some_and(|(_, near)| near.distance < NEAR);
        let shortest = match failure {
            StepFailure::IllPosed => ILL_POSED,
            _ => STALLED[usize::from(is_near_singularity || !is_conservative || self.seek == Seek::Any)],
        };
        if !stride.has_stalled(t, shortest) {
            return Ok(());
        } else if let [Some((before, far)), Some((_, near))] = self.approach
            && near.distance < COLLAPSED
        {
            let ahead = near.distance * (t - before) / (far.distance - near.distance);
            let t = t + if ahead.abs() < COLLAPSED * t { ahead } else { 0.0 };
            return Err(Stall { failure: StepFailure::Singular, t, singularity: Some(near) });
        } else if (!is_conservative && t > 0.0) || matches!(failure, StepFailure::Undefined) {
            return Err(self.stall(failure));
        }
        self.get_past(OVERSHOOT * if t > 0.0 { t } else { stride.opening.unwrap_or(1.0).max(LEAST_OPENING) })?;
        stride.length = if t > 0.0 { OVERSHOOT * self.t } else { self.t };
        Ok(())
    }

    /// Goes on to a minimum a little beyond the last point.
    ///
    /// Just past a critical point the minimum can be too shallow to settle in. It is then sought farther on.
    fn get_past(&mut self, mut overshoot: f64) -> Result<(), Stall> {
        if self.t > 0.0 && self.move_to(self.t).is_ok() {
            // The path's errors along the mode that gives way would pass for a load, and choose the side.
            self.system.roll_back();
            if self.corrector.polish(self.system, self.seek).is_ok() && self.system.stay_before_obstacles().is_ok() {
                self.system.commit();
            }
        }
        let mut retries = 0..MAX_RETRIES;
        loop {
            let mut beyond = (self.t + overshoot).min(1.0);
            // What had to catch up with a large turn could go the wrong way round.
            let imposed = self.move_to(beyond).map_or(0.0, |()| self.system.imposed());
            if imposed > 1.0 {
                beyond = self.t + (beyond - self.t) / imposed;
            }
            match self.descend_at(beyond) {
                Ok(()) => return Ok(()),
                Err(failure) if failure.is_local() && retries.next().is_some() => overshoot *= FARTHER,
                Err(failure) => {
                    let singularity = self.system.clearances().least().filter(|near| near.distance < NEAR);
                    return Err(Stall { singularity, ..self.stall(failure) });
                }
            }
        }
    }

    /// Loads without an energy get here only from a singular start, and go downhill as if they were held fixed.
    fn descend_at(&mut self, beyond: f64) -> Step {
        self.move_to(beyond)?;
        self.system.roll_back();
        let ends = self.ends_at(beyond);
        let Homotopy { descent, opening, log, slope, change, .. } = self.work;
        change.renew(&self.system.curve.elements).clone_from(&self.system.curve.unknowns);
        let is_opening = self.t == 0.0 && (self.system.is_constrained() || self.system.has_reactions());
        if is_opening {
            opening.choose_side(self.system, &mut descent.retraction, &mut self.corrector.linear.direct);
        }
        let settled = descent.settle(self.system, self.corrector, Some(AFTER_DESCENT).filter(|_| !ends));
        let has_fallen = settled.as_ref().map_or(descent.has_fallen, |settled| settled.has_fallen);
        // An unstable branch is lost by any descent.
        let is_lost = (self.seek == Seek::Any && self.t > 0.0) || (is_opening && opening.topples());
        let space = self.system.space();
        space.axpby(-1.0, change.on(space), 1.0, &self.system.curve.unknowns);
        let moved = space.size(change.on(space));
        let hangs = is_opening && opening.was_stable(self.system, change.on(space));
        // As a stiff corner passes from node to node, it may stop the path and look unstable. The shape then keeps its pace.
        let keeps_pace = settled.is_ok() && moved < OVERSHOOT * self.way;
        if is_lost || (has_fallen && !keeps_pace && !hangs) {
            log.buckled_at.get_or_insert(self.t);
        }
        settled?;
        self.system.commit_step();
        slope.clear();
        self.leap = (self.t > 0.0 && !keeps_pace).then_some([self.t, moved / (beyond - self.t)]);
        self.t = beyond;
        self.approach = [None; 2];
        Ok(())
    }
}
