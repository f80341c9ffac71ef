//! A fold or a bifurcation, continued in a second parameter.
//!
//! The critical modes are held in the null space, so that Newton's method is regular at any amplitude `q` along them and
//! any values `a`, `b` of the parameters. What is left are two numbers: the push `g` along the mode, and its eigenvalue
//! `μ = ∂g/∂q`. A fold is a curve on which both vanish, and has a cusp where `∂μ/∂q` does too. At a bifurcation a symmetry
//! keeps `g` at zero. The branch need not be orthogonal to the modes, so the shape is kept on it by the rate of `g` along the
//! branch: that is linear in the distance from it, where `g` itself is cubic.
//!
//! A bifurcation may move round a fold of its branch. That fold's mode, its *companion*, is then held too, and has the `q`
//! and the `g`.

use crate::discrete::accuracy::{Goal, plan_mode};
use crate::discrete::forcing::Forcing;
use crate::discrete::nodal::{Nodal, State};
use crate::discrete::unknowns::Unknowns;
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::newton::Demand;
use crate::equilibrium::null_space::SoftMode;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::system::System;
use crate::thresholds::continuation::{CONTRACTION, MODE_RESOLUTION, NEGLIGIBLE, TOLERANCES};
use crate::thresholds::linear::EXACT_REDUCTION;
use crate::thresholds::locus::*;
use crate::thresholds::newton::EXACT;
use nalgebra::{DMatrix, Matrix2x3, Matrix3, RowVector3, Vector2, Vector3};

const DEMAND: Demand = Demand {
    tolerance: TOLERANCES[1],
    seek: Seek::Any,
    mesh: None,
    amplification: 0.0,
    may_hold: false,
    negligible: NEGLIGIBLE * TOLERANCES[1],
    contraction: [CONTRACTION; 2],
};

/// An event of a branch, with all that it takes to set out from it.
pub struct Origin {
    pub state: State,
    pub value: f64,
    pub neutral: Vec<Nodal>,
    pub multiplicity: usize,
    /// The tangent of the branch, if it is a fold: its critical mode.
    pub fold: Option<Nodal>,
}

/// Why a locus goes no further.
pub enum Obstacle {
    Failure(StepFailure),
    /// The bifurcation has become imperfect.
    Pushed,
    /// The modes no longer vanish together.
    Parted,
}

impl Obstacle {
    /// A single mode has nothing to part from.
    fn not_critical(modes: usize) -> Self {
        if modes > 1 { Self::Parted } else { StepFailure::Diverged.into() }
    }
}

impl From<StepFailure> for Obstacle {
    fn from(failure: StepFailure) -> Self {
        Self::Failure(failure)
    }
}

/// Its coordinates are `(q, a, b)`, from the last point, with the parameters over their ranges.
pub struct Locus<'a> {
    pub system: &'a mut System,
    corrector: &'a mut Corrector,
    varied: [usize; 2],
    ranges: [f64; 2],
    parameters: Vec<f64>,
    /// The parameters at the last point.
    pub values: [f64; 2],
    is_fold: bool,
    /// How many of the modes that are held are neutral or critical.
    own: usize,
    /// The direction of `q`, if there is one.
    critical: Nodal,
    multiplicity: usize,
    /// At a bifurcation: how far the branch has moved along the critical modes since the last point, and the last rate of that.
    offset: Nodal,
    drift: Nodal,
    jacobian: Matrix2x3<f64>,
    pub tangent: Vector3<f64>,
}

impl<'a> Locus<'a> {
    /// Makes an event the last point, with the tangent along which `b` grows. The second parameter is among `parameters`.
    pub fn new(
        (system, corrector): (&'a mut System, &'a mut Corrector),
        mut parameters: Vec<f64>,
        (varied, ranges): ([usize; 2], [f64; 2]),
        origin: &Origin,
    ) -> Result<Self, Obstacle> {
        parameters[varied[0]] = origin.value;
        system.restore(&origin.state, &parameters)?;
        system.evaluate(EXACT)?;
        let linear = &mut corrector.linear;
        linear.forget();
        origin.neutral.iter().for_each(|mode| linear.null_space.add(mode));
        linear.factorise(system)?;
        for _ in 0..origin.multiplicity {
            linear
                .hold_softest(system, CRITICAL)?
                .map_or(Ok(()), |_| Err(Obstacle::not_critical(origin.multiplicity)))?;
        }
        let (values, critical) = (varied.map(|place| parameters[place]), origin.fold.clone().unwrap_or_default());
        let (jacobian, tangent) = (Matrix2x3::zeros(), Vector3::z());
        let (is_fold, own) = (origin.fold.is_some(), linear.null_space.modes().len());
        let (multiplicity, (offset, drift)) = (origin.multiplicity, Default::default());
        let mut locus = Self {
            system,
            corrector,
            varied,
            ranges,
            parameters,
            values,
            is_fold,
            own,
            critical,
            multiplicity,
            offset,
            drift,
            jacobian,
            tangent,
        };
        locus.commit(Vector3::zeros())?;
        locus.advance(Vector3::zeros(), Vector3::z())?;
        Ok(locus)
    }

    /// The number of unstable directions, without the critical ones.
    pub fn index(&self) -> usize {
        self.corrector.linear.index + usize::from(self.companion().is_some_and(|mode| mode.eigenvalue < 0.0))
    }

    fn companion(&self) -> Option<&SoftMode> {
        self.corrector.linear.null_space.modes().get(self.own)
    }

    fn stiffness(&self) -> Step<DMatrix<f64>> {
        self.corrector.linear.null_space.stiffness(self.own).ok_or(StepFailure::Diverged)
    }

    /// At a bifurcation, holds a mode that has come near to critical, or lets go of one that no longer is.
    fn choose_companion(&mut self) -> Step {
        let (eigenvalue, linear) = (self.companion().map(|mode| mode.eigenvalue), &mut self.corrector.linear);
        match eigenvalue {
            _ if self.is_fold => return Ok(()),
            Some(eigenvalue) if eigenvalue.abs() > CROWDED[1] => linear.null_space.remove(self.own),
            Some(_) => {}
            None => _ = linear.hold_softest(self.system, CROWDED[0])?,
        }
        self.critical = linear.null_space.basis().into_iter().nth(self.own).unwrap_or_default();
        Ok(())
    }

    /// `∂μ/∂q` at the last point.
    pub fn curvature(&self) -> f64 {
        self.jacobian[(1, 0)]
    }

    /// Moves to the point of the locus in the plane through `x` across `normal`. The system then holds it.
    pub fn advance(&mut self, mut x: Vector3<f64>, normal: Vector3<f64>) -> Result<(), Obstacle> {
        loop {
            let found = self.correct_on_branch(x, normal).inspect_err(|_| self.system.forget_configuration())?;
            if (found - x).norm() > SWERVE * x.norm() + NEAR {
                return Err(StepFailure::Diverged.into());
            } else if self.push() > UNPUSHED {
                return Err(Obstacle::Pushed);
            } else if self.stiffness()?.amax() > TOGETHER {
                return Err(Obstacle::not_critical(self.own));
            } else if x != Vector3::zeros() && !self.offset.is_empty() {
                let space = self.system.space();
                space.axpby(0.0, self.drift.on(space), found.dot(&self.tangent).recip(), self.offset.on(space));
            }
            x = Vector3::zeros();
            if !self.commit(found)? {
                return Ok(self.reduce(x).map(drop)?);
            }
        }
    }

    /// Takes turns at finding the point, and at bringing a bifurcation back onto its branch.
    fn correct_on_branch(&mut self, mut x: Vector3<f64>, normal: Vector3<f64>) -> Step<Vector3<f64>> {
        let (space, mut last) = (self.system.space(), f64::INFINITY);
        self.offset.clear();
        if !self.drift.is_empty() {
            space.add(self.offset.on(space), x.dot(&self.tangent), self.drift.on(space));
        }
        loop {
            x = self.correct(x, normal)?;
            let rates = if self.is_fold { Vec::new() } else { self.rates_of_pushes()? };
            let (space, modes) = (self.system.space(), self.corrector.linear.null_space.modes());
            let missed = rates
                .iter()
                .zip(modes)
                .map(|(rate, mode)| (rate * space.size(mode.change())).abs())
                .fold(0.0, f64::max);
            if missed < CENTRED || (missed > CENTRING * last && missed < UNPUSHED) {
                return Ok(x);
            } else if !(..=CENTRING * last).contains(&missed) {
                return Err(StepFailure::Diverged);
            }
            let slope = self.jacobian.row(1).transpose().dot(&self.along_branch()) / self.multiplicity as f64;
            for (rate, mode) in rates.iter().zip(modes) {
                space.add(self.offset.on(space), -rate / slope, mode.change());
            }
            last = missed;
        }
    }

    fn along_branch(&self) -> Vector3<f64> {
        Vector3::new(-self.jacobian[(0, 1)], self.jacobian[(0, 0)], 0.0).normalize()
    }

    /// How fast the push on each critical mode grows along the branch. There are none where two places meet.
    fn rates_of_pushes(&mut self) -> Step<Vec<f64>> {
        let (along, mut forcing, mut response) = (self.along_branch(), Forcing::default(), Unknowns::default());
        let (system, linear, space) = (&*self.system, &mut self.corrector.linear, self.system.space());
        if system.force(self.varied[0], false, &mut forcing).is_err() {
            return Ok(Vec::new());
        }
        linear.solve(system, &forcing.residual, EXACT_REDUCTION, &mut response);
        let pushes = linear.null_space.last_pushes(space, &forcing.residual).take(self.own);
        let mut rates: Vec<f64> = pushes.map(|push| along[1] * self.ranges[0] * push).collect();
        if let Some(companion) = linear.null_space.modes().get(self.own) {
            let stiffness = linear.null_space.stiffness(self.own + 1).ok_or(StepFailure::Diverged)?;
            let moved = along[0] * companion.share(space, self.critical.on(space));
            rates.iter_mut().enumerate().for_each(|(k, rate)| *rate += stiffness[(k, self.own)] * moved);
        }
        Ok(rates)
    }

    fn move_to(&mut self, x: Vector3<f64>) -> Step {
        (0..2).for_each(|k| self.parameters[self.varied[k]] = self.values[k] + x[1 + k] * self.ranges[k]);
        self.system.move_parameters(&self.parameters)?;
        self.system.predict(x[0], &mut self.critical);
        if !self.offset.is_empty() {
            let offset = self.offset.on(self.system.space());
            self.system.displace(1.0, offset);
        }
        Ok(())
    }

    /// Solves for all but the held modes, and returns `g` and `μ`. Without a direction for it, `q` stands for `g`.
    fn reduce(&mut self, x: Vector3<f64>) -> Step<Vector2<f64>> {
        self.move_to(x)?;
        let Corrector { newton, linear, .. } = self.corrector;
        newton.correct(self.system, linear, DEMAND, None)?;
        linear.factorise(self.system)?;
        let (eigenvalue, linear) = (self.stiffness()?.trace(), &self.corrector.linear);
        if self.critical.is_empty() {
            return Ok(Vector2::new(x[0], eigenvalue));
        }
        let (space, mut push, mut square) = (self.system.space(), 0.0, 0.0);
        for mode in linear.null_space.modes() {
            let share = mode.share(space, self.critical.on(space));
            push += share * mode.push(space, &self.system.linearisation.residual);
            square += share * share;
        }
        Ok(Vector2::new(push / square, eigenvalue))
    }

    /// Broyden's method, from the Jacobian of the last point.
    fn correct(&mut self, mut x: Vector3<f64>, normal: Vector3<f64>) -> Step<Vector3<f64>> {
        let (mut jacobian, mut missed) = (self.jacobian, self.reduce(x)?);
        for _ in 0..MAX_ITERATIONS {
            let rows = [jacobian.row(0).into(), jacobian.row(1).into(), normal.transpose()];
            let step = Matrix3::from_rows(&rows).lu().solve(&-missed.push(0.0)).ok_or(StepFailure::Diverged)?;
            if step.norm() < LOCATED {
                return Ok(x);
            } else if !(..LONGEST_CORRECTION).contains(&step.norm()) {
                break;
            }
            x += step;
            missed = self.reduce(x)?;
            jacobian += missed * step.transpose() / step.norm_squared();
        }
        Err(StepFailure::Diverged)
    }

    /// The strongest push on a held mode, in radians.
    fn push(&self) -> f64 {
        let (space, residual) = (self.system.space(), &self.system.linearisation.residual);
        let modes = self.corrector.linear.null_space.modes().iter();
        modes.map(|mode| (mode.push(space, residual) * space.size(mode.change())).abs()).fold(0.0, f64::max)
    }

    /// Makes the state that the system holds, at `x`, the last point. Returns whether its mesh had to be refined.
    fn commit(&mut self, x: Vector3<f64>) -> Step<bool> {
        (0..2).for_each(|k| self.values[k] += x[1 + k] * self.ranges[k]);
        self.system.commit();
        self.offset.clear();
        self.corrector.linear.improve(self.system)?;
        self.choose_companion()?;
        let (system, Corrector { newton, linear, plan, .. }) = (&mut *self.system, &mut *self.corrector);
        let space = system.space();
        if !self.critical.is_empty() {
            let critical = self.critical.on(space);
            let shares: Vec<f64> = linear.null_space.modes().iter().map(|mode| mode.share(space, critical)).collect();
            space.zero(critical);
            linear
                .null_space
                .modes()
                .iter()
                .zip(shares)
                .for_each(|(mode, share)| space.add(critical, share, mode.change()));
            space.scale(space.product(critical, critical).sqrt().recip(), critical);
        }
        newton.accuracy.estimate(&system.setting, &system.curve, Goal::Tip);
        newton.accuracy.plan(TOLERANCES[1], plan);
        for mode in linear.null_space.modes() {
            plan_mode(system.hessian(), mode.change(), MODE_RESOLUTION * TOLERANCES[1].sqrt(), plan);
        }
        let is_refined = system.split(plan)?;
        self.differentiate().map(|()| is_refined)
    }

    /// Finds the Jacobian and the tangent at the last point. Differences will do, since they do not move any point.
    fn differentiate(&mut self) -> Step {
        let here = self.reduce(Vector3::zeros())?;
        self.jacobian.set_row(0, &RowVector3::new(1.0, 0.0, 0.0));
        self.jacobian[(1, 0)] = 0.0;
        for k in usize::from(self.critical.is_empty())..3 {
            // Beyond an end of its range, a parameter may be refused.
            let mut rate = |h: f64| self.reduce(Vector3::ith(k, h)).map(|there| (there - here) / h);
            let column = rate(DIFFERENCE).or_else(|_| rate(-DIFFERENCE))?;
            self.jacobian.set_column(k, &column);
        }
        let tangent = self.jacobian.row(0).cross(&self.jacobian.row(1)).transpose().try_normalize(0.0);
        let tangent = tangent.ok_or(StepFailure::Diverged)?;
        self.tangent = tangent * tangent.dot(&self.tangent).signum();
        Ok(())
    }
}
