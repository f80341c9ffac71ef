//! A fold or a bifurcation, continued in a second parameter.
//!
//! The critical modes are held in the null space, so that Newton's method is regular at any amplitude `q` along them and
//! any values `a`, `b` of the parameters. What is left are two numbers: the push `g` along the mode, and its eigenvalue
//! `μ = ∂g/∂q`. A fold is a curve on which both vanish, and has a cusp where `∂μ/∂q` does too. At a bifurcation a symmetry
//! keeps `g` at zero, and `q` is no unknown.
//!
//! A bifurcation may move round a fold of its branch. That fold's mode, its *companion*, is then held too, and has the `q`
//! and the `g`.

use crate::discrete::accuracy::{Goal, plan_mode};
use crate::discrete::nodal::{Nodal, State};
use crate::equilibrium::Seek;
use crate::equilibrium::corrector::Corrector;
use crate::equilibrium::newton::Demand;
use crate::equilibrium::null_space::SoftMode;
use crate::failure::{Step, StepFailure};
use crate::system::System;
use crate::thresholds::continuation::{CONTRACTION, MODE_RESOLUTION, NEGLIGIBLE, TOLERANCES};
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
        let mut locus =
            Self { system, corrector, varied, ranges, parameters, values, is_fold, own, critical, jacobian, tangent };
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
        let mut may_centre = !self.is_fold;
        loop {
            let found = self.correct(x, normal).inspect_err(|_| self.system.forget_configuration())?;
            if (found - x).norm() > SWERVE * x.norm() + NEAR {
                return Err(StepFailure::Diverged.into());
            }
            x = Vector3::zeros();
            if std::mem::take(&mut may_centre) && self.push() > CENTRED {
                self.commit(found)?;
                // Another event may lie close by. If no side is free of one, the push decides.
                if !ASIDE.into_iter().any(|aside| self.centre(aside).inspect_err(|_| self.system.roll_back()).is_ok()) {
                    self.system.may_go_on().map_err(StepFailure::from)?;
                }
                continue;
            } else if self.push() > UNPUSHED {
                return Err(Obstacle::Pushed);
            } else if self.stiffness()?.amax() > TOGETHER {
                return Err(Obstacle::not_critical(self.own));
            } else if !self.commit(found)? {
                return Ok(self.reduce(x).map(drop)?);
            }
        }
    }

    /// Brings the last point of a bifurcation back onto its own branch, which need not be orthogonal to the modes: to the
    /// mean of two points of that, one on either side, where the critical modes need not be held.
    fn centre(&mut self, aside: f64) -> Step {
        let (basis, mut sum) = (self.corrector.linear.null_space.basis(), Nodal::default());
        let along = Vector3::new(-self.jacobian[(0, 1)], self.jacobian[(0, 0)], 0.0).normalize();
        for side in [aside, -aside] {
            self.reduce(along * side)?;
            let linear = &mut self.corrector.linear;
            linear.improve(self.system)?;
            for place in (0..self.own.min(linear.null_space.modes().len())).rev() {
                if linear.null_space.modes()[place].eigenvalue.abs() >= TOGETHER {
                    linear.null_space.remove(place);
                }
            }
            let corrected = self.corrector.newton.correct(self.system, linear, DEMAND, None);
            linear.null_space.hold_only(&basis);
            corrected?;
            let (space, mut change) = (self.system.space(), Nodal::default());
            self.system.change_since_commit(0.5, &mut change);
            space.add(sum.on(space), 1.0, change.parts().1);
        }
        self.move_to(Vector3::zeros())?;
        self.system.predict(1.0, &mut sum);
        self.system.set_out();
        Ok(())
    }

    fn move_to(&mut self, x: Vector3<f64>) -> Step {
        (0..2).for_each(|k| self.parameters[self.varied[k]] = self.values[k] + x[1 + k] * self.ranges[k]);
        self.system.move_parameters(&self.parameters)?;
        self.system.predict(x[0], &mut self.critical);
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
            plan_mode(space, mode.change(), MODE_RESOLUTION * TOLERANCES[1].sqrt(), plan);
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
