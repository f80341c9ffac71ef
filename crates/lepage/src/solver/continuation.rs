//! Pseudo-arclength continuation in one parameter.
//!
//! The engine's `accepted` is the last point of the branch and its `slope` the tangent there. Lengths along the branch
//! count the strain in radians and the parameter in units of its range.

use super::Setback;
use super::accuracy::Goal;
use super::curve::blend;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::mesh::{self, Element};
use super::spectrum::{Mode, Norm};
use super::stability::{DAMPING, NEUTRAL};
use crate::numerics::table::Table;

const MAX_ITERATIONS: usize = 10;
/// The step of the difference in the parameter, over its range. It shapes Newton's steps, not their limit.
const DIFFERENCE: f64 = 1e-7;
/// A shift at which the modes near neutral stand out, without one that is exactly neutral drowning the others.
const BLUR: f64 = 0.0371;

/// The parameter's part of a branch.
#[derive(Clone)]
pub struct Course {
    pub parameters: Vec<f64>,
    pub varied: usize,
    pub range: f64,
    /// At the last point: the parameter's value, and its rate over the range.
    pub value: f64,
    pub rate: f64,
}

/// A point that has been found, and that the engine holds.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub value: f64,
    /// The Morse index; without an energy, the parity of the number of negative eigenvalues.
    pub count: usize,
    /// How far below zero an eigenvalue had to be to count, so that no neutral one did.
    pub margin: f64,
    /// Without an energy: the eigenvalue nearest zero, if it is real and stands out. Else zero.
    pub nearest: f64,
    /// The rate of the parameter, on the tangent in the engine's `step`.
    pub rate: f64,
    /// The cosine of the angle between that tangent and the last.
    pub alignment: f64,
    pub iterations: usize,
}

/// The last point of a branch, kept to come back to on a finer mesh.
pub struct Bookmark {
    elements: Vec<Element>,
    tables: [Table; 2],
    base: Vec<f64>,
    course: Course,
    clearance: Option<f64>,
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

impl Engine {
    fn along(&self, a: &Table, b: &Table) -> f64 {
        self.curve.along(&self.setting, a, b)
    }

    pub fn set_value(&mut self, course: &mut Course, value: f64) -> Result<(), Setback> {
        course.parameters[course.varied] = value;
        self.move_parameters(&course.parameters)
    }

    pub fn bookmark(&mut self, course: &mut Course) -> Result<Bookmark, Setback> {
        // The elements must lie where the last point's own parameter puts them.
        self.set_value(course, course.value)?;
        let elements = self.curve.elements.clone();
        let (tables, base) = ([self.accepted.clone(), self.slope.clone()], self.accepted_base.clone());
        Ok(Bookmark { elements, tables, base, course: course.clone(), clearance: self.findings.clearance })
    }

    /// Goes back to a bookmark, on its own mesh or on the present one.
    pub fn go_back(&mut self, course: &mut Course, bookmark: Bookmark, keeps_mesh: bool) -> Result<(), Setback> {
        *course = bookmark.course;
        self.set_value(course, course.value)?;
        if !keeps_mesh {
            self.curve.elements.clone_from(&bookmark.elements);
        }
        for (old, new) in bookmark.tables.iter().zip([&mut self.accepted, &mut self.slope]) {
            mesh::transfer(&bookmark.elements, old, &self.curve.elements, new);
        }
        (self.accepted_base, self.findings.clearance) = (bookmark.base, bookmark.clearance);
        self.curve.forget_configuration(&self.setting);
        self.load_coefficients();
        self.predict(0.0);
        Ok(())
    }

    /// The residual's rate in the parameter, unless the pieces change on both sides of a value.
    fn residual_rate(&mut self, course: &mut Course, value: f64) -> Result<Option<(f64, Table)>, Setback> {
        // At the edge of what is valid, or where the pieces change, the difference is taken on the other side.
        for step in [DIFFERENCE, -DIFFERENCE] {
            let beside = self.set_value(course, value + step * course.range).and_then(|()| self.evaluate(1e-15));
            let (mut rate, count) = (self.balance.residual.clone(), self.curve.elements.len());
            self.set_value(course, value)?;
            let residual = self.evaluate(1e-15)?;
            if beside.is_ok() && count == self.curve.elements.len() {
                blend(&self.setting, step.recip(), &mut rate, -step.recip(), &self.balance.residual);
                return Ok(Some((residual, rate)));
            }
        }
        Ok(None)
    }

    /// Evaluates and factorises at a value, and leaves in `sensitivity` the strain's rate in the parameter, negated.
    ///
    /// Where two places meet there is no such rate. Then `is_corner` is set, and the last tangent stands in.
    fn linearise(
        &mut self,
        course: &mut Course,
        value: f64,
        is_corner: &mut bool,
        sensitivity: &mut Table,
    ) -> Result<f64, Setback> {
        let rate = if *is_corner { None } else { self.residual_rate(course, value)? };
        *is_corner = rate.is_none();
        let residual = rate.as_ref().map_or_else(|| self.evaluate(1e-15), |rate| Ok(rate.0))?;
        let mut shift = if self.findings.neutral { DAMPING + (10.0 * residual).min(1e-3) } else { 0.01 * NEUTRAL };
        // Just past a bifurcation, the shift may cancel an eigenvalue. The opposite shift then does not.
        let size = self.shifted_step(shift)?;
        if self.findings.neutral && size > residual.max(1e-6) {
            if self.shifted_step(-shift).is_ok_and(|other| other < 0.7 * size) {
                shift = -shift;
            } else {
                self.shifted_step(shift)?;
            }
        }
        if let Some((_, rate)) = rate {
            self.direct.solve(hessian!(self, shift), &rate, sensitivity);
        } else {
            sensitivity.clone_from(&self.slope);
            blend(&self.setting, 0.0, sensitivity, -course.rate.recip(), &self.slope);
        }
        Ok(residual)
    }

    /// Factorises with a shift, and solves for Newton's step. Returns its size.
    fn shifted_step(&mut self, shift: f64) -> Result<f64, Setback> {
        self.direct.factorise(hessian!(self, shift), Symmetry::General).ok_or(Setback::Undefined)?;
        self.direct.solve(hessian!(self, shift), &self.balance.residual, &mut self.step);
        Ok(self.curve.size(&self.setting, &self.step))
    }

    /// Refines until the shape is resolved, and the modes that may soon cross zero too. Returns whether it had to.
    fn resolve(&mut self, tolerance: f64) -> Result<bool, Setback> {
        self.setting.rescale(self.curve.knots.cells());
        self.accuracy.estimate(&self.setting, &self.curve, Goal::Tip);
        let mut must_split = self.accuracy.plan(tolerance, &mut self.parts);
        if !must_split && self.direct.factorise(hessian!(self, BLUR), Symmetry::General).is_some() {
            self.modes.seed(hessian!(self, BLUR), None, 0);
            // An eigenvalue's error is the square of its mode's, and matters only near zero.
            if self.modes.iterate(hessian!(self, BLUR), &mut self.direct, 5) > 2.5 {
                must_split = super::accuracy::Accuracy::plan_mode(
                    &self.setting,
                    &self.curve,
                    &self.modes.mode,
                    3.0 * tolerance.sqrt(),
                    &mut self.parts,
                );
            }
        }
        if must_split { self.split().map(|()| true) } else { Ok(false) }
    }

    /// Finds the branch at a distance along the tangent, or else at the value `exactly`. `refine` lets the mesh change.
    pub fn reach(
        &mut self,
        course: &mut Course,
        distance: f64,
        exactly: Option<f64>,
        refine: bool,
    ) -> Result<Found, Setback> {
        let tolerance = (0.01 * self.tolerance).clamp(1e-13, 1e-11);
        let (mut value, mut sensitivity) =
            (exactly.unwrap_or(course.value + distance * course.rate * course.range), Table::default());
        // A step this short need not shrink: beside a neutral mode, it may undo what the shift did to the one before.
        let harmless = if self.findings.neutral { 2e-4 } else { 1e-6 };
        self.predict(distance);
        let (mut iterations, mut since_split, mut last, mut is_corner) = (0, 0, f64::INFINITY, false);
        loop {
            let residual = self.linearise(course, value, &mut is_corner, &mut sensitivity)?;
            if is_corner && exactly.is_none() {
                return Err(Setback::Undefined);
            }
            let crossing = course.rate - self.along(&self.slope, &sensitivity);
            let change = if exactly.is_some() { 0.0 } else { -self.along(&self.slope, &self.step) / crossing };
            blend(&self.setting, 1.0, &mut self.step, -change, &sensitivity);
            let size = self.curve.size(&self.setting, &self.step) + change.abs();
            // Beside a bifurcation, round-off keeps the step long when the residual is gone.
            let is_converged = residual <= 100.0 * tolerance
                && (size <= tolerance || size > 0.3 * last || residual <= 1e-3 * tolerance);
            if is_converged && refine && self.resolve(tolerance)? {
                (since_split, last) = (0, f64::INFINITY);
                continue;
            } else if is_converged {
                self.keep_clear()?;
                let norm = (1.0 + self.along(&sensitivity, &sensitivity)).sqrt().copysign(crossing);
                self.step.clone_from(&sensitivity);
                blend(&self.setting, 0.0, &mut self.step, -norm.recip(), &sensitivity);
                let margin = if self.findings.neutral { 3.0 * NEUTRAL + 100.0 * residual } else { 1e-3 * NEUTRAL };
                return Ok(Found {
                    value,
                    count: self.count_negative(margin)?,
                    margin,
                    nearest: if self.conservative || self.findings.neutral { 0.0 } else { self.nearest_eigenvalue() },
                    rate: norm.recip(),
                    alignment: crossing / norm,
                    iterations,
                });
            } else if since_split >= MAX_ITERATIONS || size.is_nan() || size > 0.7 * last.max(harmless) || size > 0.5 {
                return Err(Setback::Diverged);
            }
            self.curve.displace(&self.setting, -1.0, &self.step);
            // The first step off a bifurcation is taken where it is nearly singular, and the second may only undo it.
            let is_leaving = iterations == 0 && [0.0, 1.0].contains(&course.rate.abs());
            (value, last) = (value - change * course.range, if is_leaving { f64::INFINITY } else { size });
            (iterations, since_split) = (iterations.max(since_split + 1), since_split + 1);
        }
    }

    fn count_negative(&mut self, shift: f64) -> Result<usize, Setback> {
        let symmetry = if self.conservative { Symmetry::Symmetric } else { Symmetry::General };
        self.direct.factorise(hessian!(self, shift), symmetry).ok_or(Setback::Undefined)
    }

    /// By inverse iteration with the operator that has just been factorised, if that settles on one real mode.
    fn nearest_eigenvalue(&mut self) -> f64 {
        let hessian = hessian!(self, 1e-3 * NEUTRAL);
        self.modes.seed(hessian, None, 0);
        self.modes.iterate(hessian, &mut self.direct, 4);
        self.spare.clone_from(&self.modes.mode);
        let growth = self.modes.iterate(hessian, &mut self.direct, 1);
        let product = |a: &Table, b: &Table| self.curve.along(&self.setting, a, b);
        let (before, after) = (&self.spare, &self.modes.mode);
        let cosine = product(before, after) / (product(before, before) * product(after, after)).sqrt();
        if cosine.abs() > 0.9 && growth > 2.0 { growth.recip().copysign(cosine) } else { 0.0 }
    }

    /// How many eigenvalues are zero at the present state. Without an energy, only their parity is known.
    pub fn count_neutral(&mut self) -> usize {
        let symmetry = if self.conservative { Symmetry::Symmetric } else { Symmetry::General };
        let [above, below] = [-DAMPING, DAMPING].map(|shift| self.direct.factorise(hessian!(self, shift), symmetry));
        let change = |(above, below): (usize, usize)| {
            if self.conservative { above.saturating_sub(below) } else { above.abs_diff(below) }
        };
        above.zip(below).map_or(0, change)
    }

    /// Makes the present state the last point of the branch, and with `turn` takes its tangent too.
    pub fn move_on(&mut self, course: &mut Course, found: Found, turn: bool) {
        self.accept();
        self.watch_hinge();
        course.value = found.value;
        self.findings.clearance = self.clearance().map(|near| near.distance);
        if turn {
            self.slope.clone_from(&self.step);
            course.rate = found.rate;
        }
    }

    /// The modes that have just crossed zero: those nearest to it but for the neutral ones.
    pub fn critical_modes(&mut self, multiplicity: usize, neutral: usize, accuracy: f64) -> Vec<Mode> {
        if self.direct.factorise(hessian!(self, DAMPING), Symmetry::General).is_none() {
            return Vec::new();
        }
        self.nearest_modes(neutral + multiplicity, Norm::Strain, DAMPING, accuracy).into_iter().skip(neutral).collect()
    }

    /// The directions in which branches may leave a bifurcation that has just been passed, each of unit length: one for
    /// each mode, and then some between each pair of modes.
    pub fn leaving_directions(&mut self, multiplicity: usize, neutral: usize) -> Vec<Table> {
        let modes = self.critical_modes(multiplicity, neutral, 1e-6);
        let mut directions: Vec<Table> = modes.into_iter().map(|mode| mode.change).collect();
        let angles = [2.0, 6.0, 1.0, 3.0, 5.0, 7.0].map(|eighths| eighths * std::f64::consts::FRAC_PI_8);
        for (i, j, angle) in (0..directions.len()).flat_map(|j| (0..j).flat_map(move |i| angles.map(|own| (i, j, own))))
        {
            let mut between = directions[i].clone();
            blend(&self.setting, angle.cos(), &mut between, angle.sin(), &directions[j]);
            directions.push(between);
        }
        for direction in &mut directions {
            blend(&self.setting, self.along(direction, direction).sqrt().recip(), direction, 0.0, &self.slope);
        }
        directions
    }
}
