//! The linearised equations of a system: by an iteration where that suits it, and else by the direct solver, bordered
//! with the null space. Factors are kept for as long as they are close to the operator, from one solve to the next too.

use super::null_space::NullSpace;
use crate::discrete::mesh::stretch;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::failure::{Step, StepFailure};
use crate::linear::Operator;
use crate::linear::arnoldi::Arnoldi;
use crate::linear::conjugate::{Conjugate, Ending};
use crate::linear::direct::Direct;
use crate::linear::inverse_iteration::InverseIteration;
use crate::linear::nonsymmetric::Nonsymmetric;
use crate::system::System;
use crate::thresholds::budget::MODES_PER_SWEEP;
use crate::thresholds::linear::*;
use crate::thresholds::modes::*;

/// The state that was factorised.
#[derive(Default)]
struct Factorised {
    /// The direct solver's count of eliminations, which tells whether it still holds these factors.
    stamp: usize,
    unknowns: Nodal,
    momentum: Vec<f64>,
    uniform: Vec<f64>,
    load: f64,
}

/// How far a system is from the state that was factorised.
#[derive(Clone, Copy)]
pub struct Drift {
    /// In its shape, and in its momentum relative to itself.
    pub relative: f64,
    /// About the most that an eigenvalue can have moved for that: infinite, if a term's stiffness has changed.
    pub eigenvalues: f64,
}

#[derive(Default)]
pub struct Linear {
    pub conjugate: Conjugate,
    pub nonsymmetric: Nonsymmetric,
    pub direct: Direct,
    pub null_space: NullSpace,
    /// The softest mode outside the null space.
    pub softest: InverseIteration,
    /// The index of the factors, outside the null space.
    pub index: usize,
    /// Whether conjugate gradients have proved slower than the direct solver.
    pub is_stiff: bool,
    /// The same for the iteration without symmetry.
    is_slow: bool,
    /// A lower bound on the largest eigenvalue, from their last solve.
    pub stiffest: f64,
    /// The index of the factors as a whole.
    negative: usize,
    factorised: Factorised,
    arnoldi: Arnoldi,
    /// The counts of eliminations, sweeps and products that a budget has been charged with.
    charged: [usize; 3],
    work: Unknowns,
}

impl Linear {
    /// Starts a solve, in which the iterations get a new chance.
    pub fn begin(&mut self) {
        (self.is_stiff, self.is_slow, self.stiffest) = (false, false, 0.0);
    }

    /// Forgets all that earlier solves have left.
    pub fn forget(&mut self) {
        self.null_space.clear();
        self.softest.mode.clear();
        self.factorised.unknowns.clear();
    }

    /// Whether an iteration, and the proof of stability that goes with it, are worth trying.
    pub fn is_easy(&self, system: &System) -> bool {
        system.is_like_its_metric() && self.null_space.is_empty() && !self.is_stiff && !self.is_slow
    }

    pub fn products(&self) -> usize {
        self.conjugate.products + self.nonsymmetric.products()
    }

    fn counts(&self) -> [usize; 3] {
        [self.direct.eliminations, self.direct.sweeps, self.products()]
    }

    fn unpaid(&self, system: &System) -> [usize; 2] {
        let [eliminations, sweeps, products] = std::array::from_fn(|k| self.counts()[k] - self.charged[k]);
        [
            eliminations,
            sweeps + sweeps * self.null_space.modes().len() / MODES_PER_SWEEP + products * system.curve.elements.len(),
        ]
    }

    /// Charges a system's budget with the work since the last time.
    pub fn charge(&mut self, system: &mut System) {
        system.budget.charge(self.unpaid(system));
        self.charged = self.counts();
    }

    /// Evaluates a system, and returns the size of its residual outside the null space.
    pub fn evaluate(&mut self, system: &mut System, accuracy: f64) -> Step<f64> {
        self.charge(system);
        let residual = system.evaluate(accuracy)?;
        Ok(if self.null_space.is_empty() { residual } else { self.null_space.measure(system) })
    }

    /// Tries to solve for the residual by an iteration. Fails if that meets a mode whose eigenvalue is below `least`.
    pub fn iterate(&mut self, system: &System, reduction: f64, least: f64, x: &mut Unknowns) -> Step<bool> {
        if !system.is_symmetric() {
            self.is_slow = !self.nonsymmetric.solve(system, reduction, x);
            return Ok(!self.is_slow);
        }
        let ending = self.conjugate.solve(system, 0.0, reduction, x);
        match ending {
            Ending::Solved(stiffest) => self.stiffest = stiffest,
            Ending::Indefinite(eigenvalue) if eigenvalue < least => return Err(StepFailure::Unstable),
            Ending::Indefinite(_) => {}
            Ending::TooSlow => self.is_stiff = true,
        }
        Ok(matches!(ending, Ending::Solved(_)))
    }

    /// Without symmetry or factors: a lower bound on the real parts of the eigenvalues, if there is a useful one.
    pub fn bound_from_below(&mut self, system: &System) -> Option<f64> {
        system.seed(None, 0, &mut self.arnoldi.basis[0]);
        self.nonsymmetric.prove(system, &mut self.arnoldi)
    }

    pub fn factorise(&mut self, system: &System) -> Step {
        self.factorise_with(system, SHIFT[usize::from(!self.null_space.is_empty())])
    }

    pub fn factorise_with(&mut self, system: &System, shift: f64) -> Step {
        self.null_space.shift = shift;
        let Factorised { stamp, unknowns, momentum, uniform, load } = &mut self.factorised;
        unknowns.clear();
        let negative = self.direct.factorise(system, shift);
        if shift < PROPPED && !system.inequalities().is_empty() && self.direct.is_singular() {
            return self.factorise_with(system, PROPPED);
        }
        self.negative = negative.ok_or(StepFailure::Unstable)?;
        if system.has_steady_operator() {
            *stamp = self.direct.eliminations;
            *load = system.setting.force_share();
            unknowns.renew(&system.curve.elements).clone_from(&system.curve.unknowns);
            system.linearisation.knots.cells().clone_into(momentum);
            uniform.clone_from(&system.setting.uniform);
        }
        self.border(system)
    }

    /// Borders the factors with the null space as it now is.
    pub fn border(&mut self, system: &System) -> Step {
        let soft = self.null_space.border(system, &mut self.direct);
        self.count(soft)
    }

    /// Makes the null space's basis the modes of the factors.
    pub fn improve(&mut self, system: &System) -> Step {
        let soft = self.null_space.improve(system, &mut self.direct);
        self.count(soft)
    }

    fn count(&mut self, soft: Option<usize>) -> Step {
        self.index = self.negative.abs_diff(soft.ok_or(StepFailure::Unstable)?);
        Ok(())
    }

    /// How far the system has drifted from the factors, if they can serve for it at all.
    pub fn drift(&mut self, system: &System) -> Option<Drift> {
        let (Factorised { stamp, unknowns, momentum, uniform, load }, setting) = (&self.factorised, &system.setting);
        let (elements, unknowns) = unknowns.parts();
        let stretch = stretch(elements, &system.curve.elements)
            .filter(|_| *stamp == self.direct.eliminations && self.null_space.is_bordered())?;
        self.work.clone_from(unknowns);
        system.space().add(&mut self.work, -1.0, &system.curve.unknowns);
        let (shape, unit) = (system.space().size(&self.work), system.linearisation.energy_unit(setting));
        let (mut largest, mut change) = (unit, 0.0f64);
        for ((now, then), per_unit) in
            system.linearisation.knots.cells().iter().zip(momentum).zip(setting.per_unit.iter().cycle())
        {
            largest = largest.max(now.abs() / per_unit);
            change = change.max((now - then).abs() / per_unit);
        }
        let relative = stretch + shape + change / largest;
        let eigenvalues =
            if setting.is_as_stiff(uniform, *load) { DRIFT_GAIN * relative * largest / unit } else { f64::INFINITY };
        Some(Drift { relative, eigenvalues })
    }

    /// Solves with the factors, outside the null space, until what a remainder adds has fallen by `reduction`.
    pub fn solve(&mut self, system: &System, right: &Unknowns, reduction: f64, x: &mut Unknowns) {
        if self.null_space.is_empty() {
            return self.direct.solve_roughly(system, right, reduction, x);
        }
        // A push would be magnified before it is taken out again, and the round-off with it.
        self.work.clone_from(right);
        self.null_space.deflate(system.space(), &mut self.work);
        self.direct.solve(system, &self.work, x);
        self.null_space.hold(system.space(), x);
    }

    /// Fails if a solve has not converged, since Newton's method last set out.
    pub fn check_solves(&self) -> Step {
        if self.direct.has_stalled { Err(StepFailure::IllPosed) } else { Ok(()) }
    }

    /// The size of the eigenvalue that is nearest to zero outside the null space, and at most 1.
    pub fn find_softest(&mut self, system: &System) -> f64 {
        let (space, mut softest) = (system.space(), std::mem::take(&mut self.softest));
        // The last mode is a good start, but another may have become softer.
        system.seed(None, self.null_space.modes().len(), &mut self.work);
        space.add(softest.mode.on(space), FRESH_SHARE / space.size(&self.work), &self.work);
        let found =
            softest.run(system.hessian(), SOFTEST_ITERATIONS, |right, x| self.solve(system, right, ROUGH_REDUCTION, x));
        if found.is_infinite() {
            softest.mode.clear();
        }
        self.softest = softest;
        found.min(1.0)
    }

    /// The index outside the null space. Without symmetry, a signature that changes where an eigenvalue passes zero:
    /// the pivots give its parity, and it gains two for each distinct one to the left of that.
    pub fn signature(&mut self, system: &System) -> usize {
        if system.is_symmetric() {
            return self.index;
        }
        let mut arnoldi = std::mem::take(&mut self.arnoldi);
        system.seed(None, 0, &mut arnoldi.basis[0]);
        // The last solve was for the softest mode. A remainder that leaves that alone may be left out.
        let reduction = if self.direct.is_mild() { 1.0 } else { ROUGH_REDUCTION };
        let negative = arnoldi.count_negative(system.hessian(), |right, x| self.solve(system, right, reduction, x));
        self.arnoldi = arnoldi;
        self.index % 2 + 2 * negative
    }

    /// How many more modes the null space can take.
    pub fn room(&self, system: &System) -> usize {
        (MAX_SOFT_MODES + system.curve.unknowns.base.len()).saturating_sub(self.null_space.modes().len())
    }

    /// Adds the softest other mode to the null space, if it is softer than `threshold`. If not, returns its eigenvalue.
    pub fn hold_softest(&mut self, system: &System, threshold: f64) -> Step<Option<f64>> {
        let next = self.add_softest(system, threshold)?;
        if next.is_none() {
            self.improve(system)?;
        }
        Ok(next)
    }

    /// The same for all such modes, which are improved together. Returns the next eigenvalue.
    pub fn gather_soft_modes(&mut self, system: &System, threshold: f64) -> Step<f64> {
        let count = self.null_space.modes().len();
        loop {
            match self.add_softest(system, threshold)? {
                Some(next) if self.null_space.modes().len() > count => return self.improve(system).map(|()| next),
                Some(next) => return Ok(next),
                None => {}
            }
        }
    }

    fn add_softest(&mut self, system: &System, threshold: f64) -> Step<Option<f64>> {
        system.afford(self.unpaid(system))?;
        let (softest, count) = (self.find_softest(system), self.null_space.modes().len());
        let is_soft = softest < threshold && (system.is_symmetric() || !self.softest.is_fading);
        if is_soft && self.room(system) > 0 {
            self.null_space.add(&self.softest.mode);
            self.softest.mode.clear();
            if count == 0 {
                self.factorise(system)?
            } else {
                let soft = self.null_space.border_new(system, &mut self.direct);
                self.count(soft)?
            }
        }
        Ok((self.null_space.modes().len() <= count).then_some(softest))
    }
}
