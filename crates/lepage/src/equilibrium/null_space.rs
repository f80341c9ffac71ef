//! The *soft* modes, whose eigenvalues are near zero: the one mechanism for neutral and nearly neutral modes.
//!
//! They are kept as a basis `φ`, orthonormal in the metric, and every solve is bordered with it:
//!
//! ```text
//! [ H     M φ ] [ x ]   [ r ]
//! [ φᵀM   0   ] [ λ ] = [ 0 ]
//! ```
//!
//! That is regular wherever the other modes are, so Newton's method, the index, continuation and derivatives need not know
//! of them. No solve moves the shape along them. What is left of a residual is the *push* `λ`, which is zero if a mode is
//! neutral. If not, the mode is [solved for separately](super::slide), with its eigenvalue from `T = φᵀM H⁻¹ M φ`.

use crate::discrete::mesh::stretch;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::{Space, Unknowns};
use crate::linear::Operator;
use crate::linear::direct::Direct;
use crate::numerics::pool::Pool;
use crate::numerics::small::{Indefinite, dot, set};
use crate::system::System;
use crate::thresholds::modes::*;
use nalgebra::DMatrix;

#[derive(Default)]
pub struct SoftMode {
    basis: Nodal,
    /// `M φ`, and `H⁻¹ M φ`.
    load: Unknowns,
    response: Unknowns,
    pub eigenvalue: f64,
}

#[derive(Default)]
pub struct NullSpace {
    modes: Pool<SoftMode>,
    /// How many of the first modes are orthonormal, and have their responses to the factors that it borders.
    bordered: usize,
    /// That of those factors.
    pub(super) shift: f64,
    /// `T`, by rows.
    compliance: Vec<f64>,
    factors: Indefinite,
    shares: Vec<f64>,
    work: [Unknowns; 2],
}

impl SoftMode {
    /// `φ`.
    pub fn change(&self) -> &Unknowns {
        self.basis.parts().1
    }

    /// The coordinate of a change along it.
    pub fn share(&self, space: Space, x: &Unknowns) -> f64 {
        space.dot(&self.load, x)
    }

    /// The work of a residual on it.
    pub fn push(&self, space: Space, residual: &Unknowns) -> f64 {
        space.dot(self.change(), residual) + dot(&self.change().border, &residual.border)
    }

    /// The larger of its eigenvalue and its push in radians. Both are zero if it is neutral.
    pub fn unevenness(&self, system: &System) -> f64 {
        let push = self.push(system.space(), &system.linearisation.residual) * system.space().size(self.change());
        self.eigenvalue.abs().max(push.abs())
    }
}

impl NullSpace {
    pub fn modes(&self) -> &[SoftMode] {
        &self.modes
    }

    pub fn is_empty(&self) -> bool {
        self.modes.is_empty()
    }

    /// Whether it still borders the factors that it last did, on a mesh of as many elements.
    pub fn is_bordered(&self) -> bool {
        self.bordered == self.modes.len()
    }

    pub fn clear(&mut self) {
        self.bordered = 0;
        self.modes.clear();
    }

    pub fn add(&mut self, change: &Nodal) {
        let (elements, change) = change.parts();
        self.modes.grow().basis.renew(elements).clone_from(change);
    }

    /// A copy, to be added again.
    pub fn basis(&self) -> Vec<Nodal> {
        self.modes.iter().map(|mode| mode.basis.clone()).collect()
    }

    /// Lets go of the modes that fail a test. Returns whether there were any.
    pub fn retain(&mut self, keeps: impl Fn(&SoftMode) -> bool) -> bool {
        let count = self.modes.len();
        for place in (0..count).rev() {
            if !keeps(&self.modes[place]) {
                self.remove(place);
            }
        }
        self.modes.len() < count
    }

    /// Copies the later modes forward, so that each place keeps the memory that it has grown.
    pub fn remove(&mut self, place: usize) {
        self.bordered = self.bordered.min(place);
        for later in place + 1..self.modes.len() {
            let (before, after) = self.modes.split_at_mut(later);
            let (elements, change) = after[0].basis.parts();
            before[later - 1].basis.renew(elements).clone_from(change);
            before[later - 1].eigenvalue = after[0].eigenvalue;
        }
        let left = self.modes.len() - 1;
        self.modes.truncate(left);
    }

    /// An entry of `T`.
    pub fn compliance(&self, i: usize, j: usize) -> f64 {
        self.compliance[i * self.modes.len() + j]
    }

    /// Makes these modes the basis.
    pub fn hold_only(&mut self, modes: &[Nodal]) {
        self.clear();
        modes.iter().for_each(|mode| self.add(mode));
    }

    /// `T⁻¹`, less the shift, on the first `count` modes: the operator on them, with all else in equilibrium. It vanishes
    /// where they are critical.
    pub fn stiffness(&self, count: usize) -> Option<DMatrix<f64>> {
        let inverse = DMatrix::from_fn(count, count, |i, j| self.compliance(i, j)).lu().try_inverse()?;
        Some(inverse - DMatrix::identity(count, count) * self.shift)
    }

    /// Brings the basis from this mode on to the mesh and the metric of a system that has been evaluated.
    fn orthonormalise(&mut self, system: &System, mut k: usize) {
        let (hessian, space) = (system.hessian(), system.space());
        while k < self.modes.len() {
            let (earlier, rest) = self.modes.split_at_mut(k);
            let (change, load) = (rest[0].basis.on(space), &mut rest[0].load);
            // Twice, since a response to one mode is almost all another that is softer.
            for other in earlier.iter().chain(&*earlier) {
                space.add(change, -other.share(space, change), other.change());
            }
            hessian.metric(change, load);
            let scale = space.dot(change, load).sqrt().recip();
            if scale.is_normal() {
                [change, load].into_iter().for_each(|own| space.scale(scale, own));
                k += 1;
            } else {
                self.remove(k);
            }
        }
    }

    /// Brings the basis to a system's mesh. If that has only been stretched, the responses still serve with their factors.
    fn follow_mesh(&mut self, system: &System) {
        let new = &system.curve.elements[..];
        let old = self.modes.first().map_or(new, |own| own.basis.parts().0);
        if !self.is_bordered() || old != new {
            let is_stretched = self.is_bordered() && stretch(old, new).is_some();
            self.orthonormalise(system, 0);
            if !(is_stretched && self.is_bordered() && self.reduce(system.space()).is_some()) {
                self.bordered = 0;
            }
        }
    }

    /// Takes the modes out of a change.
    pub fn leave_out(&self, space: Space, x: &mut Unknowns) {
        self.modes.iter().for_each(|mode| space.add(x, -mode.share(space, x), mode.change()));
    }

    /// Takes the pushes out of a residual.
    pub fn deflate(&self, space: Space, residual: &mut Unknowns) {
        self.modes.iter().for_each(|mode| space.add(residual, -mode.push(space, residual), &mode.load));
    }

    /// The size of the system's residual without the pushes.
    pub fn measure(&mut self, system: &System) -> f64 {
        self.follow_mesh(system);
        let (space, [load, correction]) = (system.space(), &mut self.work);
        space.zero(load);
        self.modes
            .iter()
            .for_each(|mode| space.add(load, mode.push(space, &system.linearisation.residual), &mode.load));
        system.hessian().precondition(load, correction);
        space.add(correction, -1.0, &system.linearisation.correction);
        space.size(correction) + system.status.violation
    }

    /// Borders a factorisation. Returns how many of its negative eigenvalues are the basis's. `None` if it is singular.
    pub fn border(&mut self, system: &System, direct: &mut Direct) -> Option<usize> {
        self.bordered = 0;
        self.border_new(system, direct)
    }

    /// The same for the factors that it borders already, with the modes that have been added since.
    pub fn border_new(&mut self, system: &System, direct: &mut Direct) -> Option<usize> {
        self.orthonormalise(system, self.bordered);
        self.modes[self.bordered..].iter_mut().for_each(|mode| direct.solve(system, &mode.load, &mut mode.response));
        self.bordered = self.modes.len();
        self.reduce(system.space())
    }

    fn reduce(&mut self, space: Space) -> Option<usize> {
        let (count, modes) = (self.modes.len(), &mut self.modes);
        set(&mut self.compliance, modes.iter().flat_map(|row| modes.iter().map(|own| row.share(space, &own.response))));
        modes
            .iter_mut()
            .enumerate()
            .for_each(|(k, mode)| mode.eigenvalue = self.compliance[k * (count + 1)].recip() - self.shift);
        self.factors.factorise(count, |i, j| self.compliance[i * count + j])
    }

    /// Turns a solution of `H x = r` into that of the bordered system.
    pub fn hold(&mut self, space: Space, x: &mut Unknowns) {
        set(&mut self.shares, self.modes.iter().map(|mode| mode.share(space, x)));
        self.factors.solve(&mut self.shares[..self.modes.len()]);
        self.modes.iter().zip(&self.shares).for_each(|(mode, share)| space.add(x, -share, &mode.response));
    }

    /// The pushes of the residual that was last solved for.
    pub fn last_pushes(&self, space: Space, residual: &Unknowns) -> impl Iterator<Item = f64> {
        self.modes.iter().zip(&self.shares).map(move |(mode, rest)| mode.push(space, residual) + rest)
    }

    /// The strongest of them, in radians.
    pub fn last_push(&self, space: Space, residual: &Unknowns) -> f64 {
        let pushes = self.last_pushes(space, residual).zip(self.modes.iter());
        pushes.fold(0.0, |most, (push, mode)| most.max((push * space.size(mode.change())).abs()))
    }

    /// Turns the basis into the modes of the factorisation that it borders, by subspace iteration. Returns what
    /// [`border`](Self::border) does.
    pub fn improve(&mut self, system: &System, direct: &mut Direct) -> Option<usize> {
        let (space, mut negative) = (system.space(), Some(0));
        for _ in 0..MAX_IMPROVEMENTS {
            let moved = (0..self.modes.len()).map(|k| self.astray(space, k)).fold(0.0, f64::max);
            let ratio = self.modes.iter().fold(0.0, |most, own| (own.eigenvalue + self.shift).abs().max(most)) / SOFT;
            let is_last = moved < NEARLY_IMPROVED && moved * ratio < IMPROVED * IMPROVED;
            negative = if is_last { self.project(system) } else { self.iterate(system, direct) };
            if system.is_symmetric() && self.modes.len() > 1 {
                self.diagonalise(space);
                negative = self.reduce(space);
            }
            if is_last || moved < IMPROVED {
                break;
            }
        }
        negative
    }

    /// The share of a mode's response that lies outside the basis.
    fn astray(&mut self, space: Space, k: usize) -> f64 {
        let (count, [rest, _]) = (self.modes.len(), &mut self.work);
        rest.clone_from(&self.modes[k].response);
        (0..count).for_each(|j| space.add(rest, -self.compliance[j * count + k], self.modes[j].change()));
        space.size(rest) / space.size(&self.modes[k].response)
    }

    /// Takes the responses as the basis. Each mode keeps its sign.
    fn iterate(&mut self, system: &System, direct: &mut Direct) -> Option<usize> {
        for SoftMode { basis, response, eigenvalue, .. } in self.modes.iter_mut() {
            system.space().axpby(0.0, basis.on(system.space()), *eigenvalue + self.shift, response);
        }
        self.border(system, direct)
    }

    /// Takes the responses times `T⁻¹` as the basis, which changes it only by what lay outside it. So they still answer it, to
    /// within that times the ratio of the eigenvalues, and a neutral mode needs no further solve.
    fn project(&mut self, system: &System) -> Option<usize> {
        let (space, count) = (system.space(), self.modes.len());
        for k in 0..count {
            set(&mut self.shares, (0..count).map(|j| f64::from(j == k)));
            self.factors.solve(&mut self.shares);
            space.zero(&mut self.work[0]);
            self.modes
                .iter()
                .zip(&self.shares)
                .for_each(|(own, &share)| space.add(&mut self.work[0], share, &own.response));
            self.modes[k].basis.on(space).clone_from(&self.work[0]);
        }
        self.orthonormalise(system, 0);
        self.reduce(space)
    }

    /// Jacobi's rotations of the basis, until `T` is diagonal. Modes that are equal are left as they are.
    fn diagonalise(&mut self, space: Space) {
        let count = self.modes.len();
        for (p, q) in (0..JACOBI_SWEEPS).flat_map(|_| (0..count).flat_map(|q| (0..q).map(move |p| (p, q)))) {
            let (before, after) = self.modes.split_at_mut(q);
            let (a, b) = (&mut before[p], &mut after[0]);
            let [aa, bb] = [&*a, &*b].map(|own| own.share(space, &own.response));
            // The response to the stiffer mode has the less round-off.
            let ab = if aa.abs() < bb.abs() { b.share(space, &a.response) } else { a.share(space, &b.response) };
            if ab.abs() > EQUAL * (aa * bb).abs().sqrt() {
                let (sin, cos) = (0.5 * (2.0 * ab / (aa - bb)).atan()).sin_cos();
                let pairs = [
                    (a.basis.on(space), b.basis.on(space)),
                    (&mut a.load, &mut b.load),
                    (&mut a.response, &mut b.response),
                ];
                for (x, y) in pairs {
                    self.work[0].clone_from(x);
                    space.axpby(cos, x, sin, y);
                    space.axpby(cos, y, -sin, &self.work[0]);
                }
            }
        }
    }
}
