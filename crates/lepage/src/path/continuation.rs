//! Pseudo-arclength continuation in one parameter.
//!
//! The system's history holds the last point of the branch. Lengths along the branch count the strain in radians and the
//! parameter in units of its range. The null space holds the neutral modes alone, so that the index changes just where
//! another eigenvalue crosses zero.

use crate::discrete::accuracy::{Goal, plan_mode};
use crate::discrete::forcing::Forcing;
use crate::discrete::nodal::{Nodal, State};
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::linear::Linear;
use crate::equilibrium::newton::{Demand, Freedom};
use crate::equilibrium::stability::doubt;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::inverse_iteration::InverseIteration;
use crate::linear::subspace::Subspace;
use crate::system::{History, System};
use crate::thresholds::continuation::*;
use crate::thresholds::linear::{EXACT_REDUCTION, SHIFT};
use crate::thresholds::newton::EXACT;

/// The last point of a branch, beside what the system's history holds of it.
#[derive(Clone, Default)]
pub struct Point {
    pub value: f64,
    /// The tangent: the parameter's rate over the range, and that of the unknowns. Either may be zero, where a branch begins.
    pub rate: f64,
    pub slope: Nodal,
}

/// A point that has been found, and that the system holds.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub value: f64,
    /// The Morse index; without an energy, the parity of the number of negative eigenvalues.
    pub count: usize,
    /// Without an energy: the eigenvalue nearest zero, if it is real and stands out. Else zero.
    pub nearest: f64,
    /// The rate of the parameter along the tangent.
    pub rate: f64,
    /// The cosine of the angle between that tangent and the last.
    pub alignment: f64,
    pub iterations: usize,
    /// It changes when something begins or ceases to touch.
    pub touching: u64,
}

impl Found {
    /// How many eigenvalues have crossed zero since another point. The parity does not see a pair.
    pub fn crossed(&self, since: &Self) -> usize {
        match self.count.abs_diff(since.count) {
            0 if self.nearest * since.nearest < 0.0 => 2,
            change => change,
        }
    }
}

/// How much is brought up to date at a new point. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Care {
    Nothing,
    Mesh,
    /// The neutral modes that there were, which is safe only away from an event.
    NullSpace,
    /// Any new ones, as where a branch begins.
    Outset,
}

/// The last point of a branch, kept to come back to.
#[derive(Clone)]
pub struct Bookmark {
    history: History,
    pub point: Point,
    pub neutral: Vec<Nodal>,
}

/// The parameter as an unknown, and the plane across the tangent that determines it.
struct Arclength {
    parameters: Vec<f64>,
    varied: usize,
    range: f64,
    last: Point,
    /// Whether the parameter stays as it is after all.
    is_fixed: bool,
    forcing: Forcing,
    /// The rate of the unknowns in the parameter over its range, negated.
    sensitivity: Unknowns,
    /// The parameter's part of Newton's step.
    change: f64,
}

impl Arclength {
    /// Finds the sensitivity, and returns the product of the tangent that it gives with the last one.
    fn differentiate(&mut self, system: &System, linear: &mut Linear) -> Step<f64> {
        let (space, slope) = (system.space(), self.last.slope.on(system.space()));
        if system.force(self.varied, false, &mut self.forcing).is_ok() {
            linear.solve(system, &self.forcing.residual, EXACT_REDUCTION, &mut self.sensitivity);
            space.scale(self.range, &mut self.sensitivity);
        } else if self.is_fixed {
            // Where two places meet there is no such rate, and the last tangent stands in.
            self.sensitivity.clone_from(slope);
            space.scale(-self.last.rate.recip(), &mut self.sensitivity);
        } else {
            return Err(StepFailure::Undefined);
        }
        Ok(self.last.rate - space.product(slope, &self.sensitivity))
    }

    fn set(&mut self, system: &mut System, value: f64) -> Step {
        self.parameters[self.varied] = value;
        system.move_parameters(&self.parameters)
    }
}

impl Freedom for Arclength {
    fn complete(&mut self, system: &System, linear: &mut Linear, step: &mut Unknowns) -> Step<f64> {
        self.change = 0.0;
        if !self.is_fixed {
            let crossing = self.differentiate(system, linear)?;
            self.change = -system.space().product(self.last.slope.parts().1, step) / crossing;
            system.space().add(step, -self.change, &self.sensitivity);
        }
        Ok(self.change.abs())
    }

    fn take(&mut self, system: &mut System) -> Step {
        if self.is_fixed { Ok(()) } else { self.set(system, self.parameters[self.varied] - self.change * self.range) }
    }
}

pub struct Continuation<'a> {
    pub system: &'a mut System,
    corrector: &'a mut Corrector,
    arclength: Arclength,
    /// The slope at the point that was last found.
    tangent: Nodal,
    inverse: InverseIteration,
    /// The neutral modes of the last point, while the null space holds those of a point beyond a corner.
    before_corner: Option<Vec<Nodal>>,
}

impl<'a> Continuation<'a> {
    /// Sets out from the equilibrium that a system holds, towards the far end of a range.
    pub fn new(system: &'a mut System, corrector: &'a mut Corrector, varied: usize, range: f64) -> Self {
        system.set_out();
        let (parameters, last) = (
            system.setting.parameters.clone(),
            Point { value: system.setting.parameters[varied], rate: 1.0, ..Point::default() },
        );
        let (forcing, sensitivity) = Default::default();
        let arclength =
            Arclength { parameters, varied, range, last, is_fixed: false, forcing, sensitivity, change: 0.0 };
        Self {
            system,
            corrector,
            arclength,
            tangent: Nodal::default(),
            inverse: InverseIteration::default(),
            before_corner: None,
        }
    }

    pub fn last(&self) -> &Point {
        &self.arclength.last
    }

    pub fn range(&self) -> f64 {
        self.arclength.range
    }

    pub fn has_neutral_mode(&self) -> bool {
        !self.corrector.linear.null_space.is_empty()
    }

    /// How many elements have been eliminated.
    pub fn work(&self) -> usize {
        self.corrector.linear.direct.eliminations
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark {
            history: self.system.history.clone(),
            point: self.last().clone(),
            neutral: self.corrector.linear.null_space.basis(),
        }
    }

    /// A bookmark for a branch that begins at the point that was last found.
    pub fn bookmark_here(&self, point: Point) -> Bookmark {
        let mut bookmark = Bookmark { point, ..self.bookmark() };
        self.system.curve.save(&mut bookmark.history.state);
        bookmark.history.clearance = None;
        bookmark.history.active = self.system.status.active;
        bookmark
    }

    /// Goes back to a bookmark, on its own mesh or on the present one.
    pub fn go_back(&mut self, Bookmark { history, point, neutral }: &Bookmark, keeps_mesh: bool) -> Step {
        self.arclength.last.clone_from(point);
        self.arclength.parameters[self.arclength.varied] = point.value;
        self.before_corner = None;
        self.corrector.linear.null_space.hold_only(neutral);
        let mut state = history.state.clone();
        if keeps_mesh {
            state.unknowns.on(self.system.space());
        }
        self.system.restore(&state, &self.arclength.parameters)?;
        self.system.history.clearance = history.clearance;
        self.system.history.active = history.active;
        Ok(())
    }

    /// Turns the last point into one of a branch that runs along the parameter alone. The way that it has come is
    /// then a critical mode, and joins the null space.
    pub fn turn_to_parameter(&mut self) {
        self.corrector.linear.null_space.add(&self.arclength.last.slope);
        self.arclength.last.slope.clear();
        self.arclength.last.rate = 1.0;
    }

    /// Makes the system hold the point at a value that is a very short distance along the tangent.
    pub fn hold(&mut self, value: f64, distance: f64) -> Step {
        self.arclength.set(self.system, value)?;
        self.system.predict(distance, &mut self.arclength.last.slope);
        self.system.evaluate(EXACT).map(drop)
    }

    /// Gives the last point the tangent that the branch would have a short distance on, were it in equilibrium there.
    pub fn take_tangent_beyond(&mut self, distance: f64) -> Step<Found> {
        let Point { value, rate, .. } = self.arclength.last;
        self.hold(value + distance * rate * self.range(), distance)?;
        self.corrector.linear.factorise(self.system)?;
        let found = self.describe(0)?;
        self.arclength.last.slope.clone_from(&self.tangent);
        self.arclength.last.rate = found.rate;
        Ok(found)
    }

    /// Reverses the tangent of the last point.
    pub fn turn_back(&mut self) {
        let (Point { rate, slope, .. }, space) = (&mut self.arclength.last, self.system.space());
        *rate = -*rate;
        space.scale(-1.0, slope.on(space));
    }

    /// Holds any mode that has become neutral on the way to the last point, as the place of a buckle does once it has
    /// localised. Returns the index there, if there was one.
    pub fn hold_new_modes(&mut self) -> Step<Option<usize>> {
        let (system, linear) = (&mut *self.system, &mut self.corrector.linear);
        let count = linear.null_space.modes().len();
        system.evaluate(EXACT)?;
        linear.factorise(system)?;
        linear.gather_soft_modes(system, doubt(system, ERROR))?;
        Ok((linear.null_space.modes().len() > count)
            .then_some(linear.index % if system.is_conservative { usize::MAX } else { 2 }))
    }

    /// Makes the point that was last found the last point, and with `turns` takes its tangent too.
    pub fn commit(&mut self, found: Found, turns: bool) {
        self.system.commit();
        self.before_corner = None;
        let last = &mut self.arclength.last;
        last.value = found.value;
        if turns {
            last.slope.clone_from(&self.tangent);
            last.rate = found.rate;
        }
    }

    /// Finds the branch at a distance along the tangent, or else at the value `exactly`.
    pub fn find(&mut self, distance: f64, exactly: Option<f64>, care: Care) -> Step<Found> {
        if let Some(neutral) = self.before_corner.take() {
            self.corrector.linear.null_space.hold_only(&neutral);
        }
        let neutral = self.corrector.linear.null_space.basis();
        let found =
            self.try_to_find(distance, exactly, care, false).inspect_err(|_| self.system.forget_configuration());
        if !self.system.has_switched() {
            return found;
        }
        // Beyond a corner there may be other symmetries, and so other neutral modes.
        self.corrector.linear.null_space.hold_only(&neutral);
        self.before_corner = Some(neutral);
        self.try_to_find(distance, exactly, care, true).inspect_err(|_| self.system.forget_configuration())
    }

    fn try_to_find(&mut self, distance: f64, exactly: Option<f64>, care: Care, is_beyond_corner: bool) -> Step<Found> {
        let Point { value, rate, .. } = self.arclength.last;
        self.arclength.is_fixed = exactly.is_some();
        self.arclength.set(self.system, exactly.unwrap_or(value + distance * rate * self.range()))?;
        self.system.predict(distance, &mut self.arclength.last.slope);
        self.system.drop_knots(|_| false);
        let tolerance = (TOLERANCE_SHARE * self.system.tolerance).clamp(TOLERANCES[0], TOLERANCES[1]);
        // The first step off a bifurcation is taken where it is nearly singular, and the second may only undo it.
        let contraction = [if [0.0, 1.0].contains(&rate.abs()) { f64::INFINITY } else { CONTRACTION }, CONTRACTION];
        let mut demand = Demand {
            tolerance,
            seek: Seek::Any,
            mesh: None,
            amplification: 0.0,
            may_hold: is_beyond_corner,
            negligible: NEGLIGIBLE * tolerance,
            contraction,
        };
        let mut iterations = 0;
        loop {
            let Corrector { newton, linear, .. } = self.corrector;
            iterations = iterations.max(newton.correct(self.system, linear, demand, Some(&mut self.arclength))?.steps);
            demand.may_hold = false;
            if care >= Care::Mesh && self.resolve(tolerance)? {
                continue;
            }
            if care < Care::NullSpace && !is_beyond_corner {
                // An event is being located, and would move with the shift.
                break self.corrector.linear.factorise_with(self.system, SHIFT[0])?;
            } else if !self.update_null_space(if is_beyond_corner { Care::Outset } else { care })? {
                break;
            }
        }
        self.system.keep_clear()?;
        self.describe(iterations)
    }

    /// Finds the tangent and the count of the state that has been factorised.
    fn describe(&mut self, iterations: usize) -> Step<Found> {
        let (system, linear) = (&*self.system, &mut self.corrector.linear);
        let (crossing, count) = (self.arclength.differentiate(system, linear)?, linear.index);
        let (sensitivity, tangent) = (&self.arclength.sensitivity, self.tangent.renew(&system.curve.elements));
        let norm = (1.0 + system.space().product(sensitivity, sensitivity)).sqrt().copysign(crossing);
        tangent.clone_from(sensitivity);
        system.space().scale(-norm.recip(), tangent);
        let (count, nearest) =
            if system.is_conservative { (count, 0.0) } else { (count % 2, self.nearest_eigenvalue()) };
        let value = self.arclength.parameters[self.arclength.varied];
        norm.is_finite()
            .then_some(Found {
                touching: self.system.touching(),
                value,
                count,
                nearest,
                rate: norm.recip(),
                alignment: crossing / norm,
                iterations,
            })
            .ok_or(StepFailure::Undefined)
    }

    /// Refines until the shape is resolved, and the modes that may soon cross zero too. Returns whether it had to.
    fn resolve(&mut self, tolerance: f64) -> Step<bool> {
        let (system, Corrector { newton, linear, plan, .. }) = (&mut *self.system, &mut *self.corrector);
        system.rescale();
        newton.accuracy.estimate(&system.setting, &system.curve, Goal::Tip);
        newton.accuracy.plan(tolerance, plan);
        if !plan.cuts_any() && linear.direct.factorise(system, BLUR).is_some() {
            system.seed(None, 0, self.inverse.mode.renew(&system.curve.elements));
            // An eigenvalue's error is the square of its mode's, and matters only near zero.
            if self.inverse.run(system.hessian(), (ITERATIONS, 0.0), |right, x| linear.direct.solve(system, right, x))
                < SOON
            {
                plan_mode(system.hessian(), self.inverse.mode.parts().1, MODE_RESOLUTION * tolerance.sqrt(), plan);
            }
        }
        system.split(plan)
    }

    /// Keeps just the modes that are neutral here. Returns whether it let go of any, which are then yet to be solved for.
    fn update_null_space(&mut self, care: Care) -> Step<bool> {
        let (system, linear, neutral) = (&*self.system, &mut self.corrector.linear, doubt(self.system, ERROR));
        linear.factorise(system)?;
        linear.improve(system)?;
        let has_let_go = linear.null_space.retain(|mode| mode.unevenness(system) < neutral);
        if !has_let_go && care == Care::Outset {
            linear.gather_soft_modes(system, neutral)?;
            if self.let_go_of_driven_modes() {
                self.corrector.linear.factorise(self.system)?;
            }
        }
        Ok(has_let_go)
    }

    /// A neutral mode that the parameter pushes along is the way that the branch itself goes. Returns whether there was one.
    pub fn let_go_of_driven_modes(&mut self) -> bool {
        let (system, null_space) = (&*self.system, &mut self.corrector.linear.null_space);
        let Arclength { varied, range, forcing, sensitivity, last, .. } = &mut self.arclength;
        if null_space.is_empty() || system.force(*varied, false, forcing).is_err() {
            return false;
        }
        system.hessian().precondition(&forcing.residual, sensitivity);
        let (space, share) = (system.space(), DRIVEN[usize::from(last.rate != 0.0)]);
        let least = share * (space.size(sensitivity) + range.abs().recip());
        null_space.retain(|mode| mode.push(space, &forcing.residual).abs() * space.size(mode.change()) < least)
    }

    /// By inverse iteration, if that settles on one real mode.
    fn nearest_eigenvalue(&mut self) -> f64 {
        let (system, linear, inverse) = (&*self.system, &mut self.corrector.linear, &mut self.inverse);
        let solve = |right: &Unknowns, x: &mut Unknowns| linear.solve(system, right, EXACT_REDUCTION, x);
        system.seed(None, 0, inverse.mode.renew(&system.curve.elements));
        let size = inverse.run(system.hessian(), (ITERATIONS + 1, 0.0), solve);
        if inverse.cosine.abs() > REAL_MODE && size < STANDS_OUT { size.copysign(inverse.cosine) } else { 0.0 }
    }

    /// The modes that are nearest to zero at the point that was last found, but for the neutral ones, each of unit length.
    ///
    /// They are relative to the metric, in which a short wave that is about to buckle is softer than a long one that is not.
    pub fn critical_modes(&mut self, count: usize) -> Step<Vec<Unknowns>> {
        let (system, linear, space) = (&*self.system, &mut self.corrector.linear, self.system.space());
        linear.factorise(system)?;
        let weigh = &mut |x: &Unknowns| {
            let mut out = Unknowns::default();
            system.hessian().metric(x, &mut out);
            out
        };
        let solve = &mut |right: &Unknowns, x: &mut Unknowns| linear.solve(system, right, EXACT_REDUCTION, x);
        let seeds = system.seeds(Subspace::starts_for(count));
        Ok(Subspace { space, unit: 1.0, weigh, solve }
            .nearest(count, &seeds, MODE_ACCURACY)
            .into_iter()
            .map(|mode| mode.change)
            .collect())
    }
}

impl Bookmark {
    pub fn state(&self) -> &State {
        &self.history.state
    }
}
