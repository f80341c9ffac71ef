//! Conjugate gradients, preconditioned by the pointwise metric: the fast way to a Newton step under moderate loads.

use super::curve::blend;
use super::hessian::{Hessian, Motion};
use super::mesh::Element;
use super::pointwise;
use crate::numerics::table::{Table, clear};
use lepage_expr::simd::{Lanes, SimdFloat};
use lepage_expr::vectorise;

/// About as many products as the direct solver costs: on a mesh that fits in the cache, and on one that does not.
const MAX_ITERATIONS: [usize; 2] = [60, 12];
/// About how many elements fit there.
const CACHED: usize = 2000;

#[derive(Default)]
pub struct Conjugate {
    residual: Table,
    preconditioned: Table,
    direction: Table,
    /// The metric times the direction.
    weighted: Table,
    product: Table,
    rest: Table,
    motion: Motion,
    tensions: Vec<f64>,
    /// How many products have been taken.
    pub products: usize,
    /// Whether the last solve failed for want of iterations.
    pub has_run_out: bool,
    /// A lower bound on the largest eigenvalue, from the last solve.
    pub stiffest: f64,
}

impl Conjugate {
    /// Makes the direction the preconditioned residual and a `share` of the last direction, and multiplies it by `H`.
    ///
    /// The metric's part of that product, with the momentum of any change in tension, is the same sum of residuals.
    fn turn(&mut self, hessian: Hessian, share: f64) {
        let Self { residual, preconditioned, direction, weighted, product, .. } = self;
        let (strains, scale) = (hessian.count() * hessian.n(), 1.0 + hessian.shift);
        vectorise!(hessian.setting.isa, simd => {
            // The first direction of a solve must not see what the last solve left.
            for (d, z) in direction.cells_mut().iter_mut().zip(preconditioned.cells()) {
                d.store(if share == 0.0 { z.load(simd) } else { d.load(simd).mul_add(share, z.load(simd)) });
            }
            for ((out, w), r) in product.cells_mut().iter_mut().zip(weighted.cells_mut()).zip(&residual.cells()[..strains]) {
                w.store(if share == 0.0 { r.load(simd) } else { w.load(simd).mul_add(share, r.load(simd)) });
                out.store(w.load(simd) * scale);
            }
        });
        hessian.add_product(direction, &mut self.motion, product);
        self.products += 1;
    }

    /// Preconditions the residual, with any lengths held. Returns its square, and the part that holding them took away.
    fn precondition(&mut self, hessian: Hessian) -> (f64, f64) {
        let (Hessian { setting, curve, .. }, tendons) = (hessian, &hessian.balance.tendons);
        hessian.precondition(&self.residual, &mut self.preconditioned);
        if setting.model.tension_rows == 0 {
            return (hessian.dot(&self.residual, &self.preconditioned), 0.0);
        }
        let held = tendons.project(setting, curve, &self.residual, &mut self.preconditioned, &mut self.tensions);
        // The part of the residual that the tensions take up would drown the rest in round-off.
        self.rest.clone_from(&self.residual);
        tendons.add_momenta(setting, |i| -self.tensions[i], &mut self.rest);
        let stretch: f64 = tendons.wholes.iter().zip(&self.tensions).map(|(whole, t)| whole.compliance * t * t).sum();
        (hessian.dot(&self.rest, &self.preconditioned) + stretch, held)
    }

    /// Moves `x` along the direction, and returns the square of the new residual.
    fn step(&mut self, hessian: Hessian, length: f64, x: &mut Table) -> f64 {
        let Hessian { setting, curve, balance, .. } = hessian;
        if hessian.rows() > hessian.count() {
            blend(setting, 1.0, x, length, &self.direction);
            blend(setting, 1.0, &mut self.residual, -length, &self.product);
            return self.precondition(hessian).0;
        }
        let on_element = |(e, element): (usize, &Element)| {
            let given = [&self.direction[e], &self.product[e]];
            let changed = [&mut x[e], &mut self.residual[e], &mut self.preconditioned[e]];
            element.h() * pointwise::step(setting.isa, &balance.metric[e], length, given, changed)
        };
        curve.elements.iter().enumerate().map(on_element).sum()
    }

    /// Solves `H x = r` for the balance's residual, until the error has fallen by `reduction`.
    ///
    /// Where `P` is not positive definite, the metric takes its place.
    /// Fails if that takes too long, or if `H` proves not to be positive definite.
    pub fn solve(&mut self, hessian: Hessian, reduction: f64, x: &mut Table) -> bool {
        let (setting, is_held) = (hessian.setting, hessian.setting.model.tension_rows > 0);
        (self.has_run_out, self.stiffest) = (false, 0.0);
        for table in [&mut *x, &mut self.direction, &mut self.weighted, &mut self.product] {
            table.reshape(hessian.rows(), hessian.n());
        }
        clear(setting.isa, x.cells_mut());
        if hessian.rows() > hessian.count() {
            self.product.cells_mut()[hessian.count() * hessian.n()..].fill(Lanes::ZERO);
        }
        self.motion.prepare(hessian.count(), hessian.n());
        self.residual.clone_from(&hessian.balance.residual);
        let (mut square, held) = if is_held {
            self.precondition(hessian)
        } else {
            self.preconditioned.clone_from(&hessian.balance.correction);
            (hessian.dot(&self.residual, &self.preconditioned), 0.0)
        };
        let (first, mut travelled) = (square + held, held);
        let (mut goal, mut share) = (first * reduction * reduction, 0.0);
        if is_held {
            // A whole first step meets the lengths, and the later ones keep them.
            x.clone_from(&self.preconditioned);
            self.turn(hessian, 0.0);
            blend(setting, 1.0, &mut self.residual, -1.0, &self.product);
            self.residual.cells_mut()[hessian.count() * hessian.n()..].fill(Lanes::ZERO);
            square = self.precondition(hessian).0;
        }
        // Adding the preconditioned residual costs no product, and leaves about this share of the square.
        let mut left = 1.0;
        for _ in 0..MAX_ITERATIONS[usize::from(hessian.count() > CACHED)] {
            if left * square <= goal {
                // It also brings the tensions, which the norm does not see.
                if left < 1.0 || is_held {
                    blend(setting, 1.0, x, 1.0, &self.preconditioned);
                }
                return true;
            }
            self.turn(hessian, share);
            let length = square / hessian.dot(&self.direction, &self.product);
            if !(0.0..1e4).contains(&length) {
                return false;
            }
            // Under stiff springs the step is much shorter than the residual, and it is the step that must be accurate.
            self.stiffest = self.stiffest.max(length.recip());
            travelled += length * length * square;
            goal = first.min(16.0 * travelled) * reduction * reduction;
            let next = self.step(hessian, length, x);
            (share, square) = (next / square, next);
            // An eigenvalue μ leaves (1 − μ)². The last direction shows their mean and spread; the next are closer to 1.
            let shown = ((length - 1.0).powi(2) + share) / (length * length);
            left = if shown < 0.25 && self.stiffest < 1.5 { 0.25 * shown } else { 1.0 };
        }
        self.has_run_out = true;
        false
    }
}
