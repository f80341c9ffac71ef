//! Conjugate gradients, preconditioned by the pointwise metric: the fast way to a Newton step under moderate loads.

use super::curve::blend;
use super::hessian::{Hessian, Motion};
use crate::numerics::table::Table;

/// About as many products as the direct solver costs.
const MAX_ITERATIONS: usize = 60;

#[derive(Default)]
pub struct Conjugate {
    residual: Table,
    preconditioned: Table,
    direction: Table,
    product: Table,
    motion: Motion,
    /// How many products have been taken.
    pub products: usize,
}

impl Conjugate {
    /// Solves `H x = residual` until the error has fallen by `reduction`.
    ///
    /// Fails if that takes too long, or if `H` proves not to be positive definite.
    pub fn solve(&mut self, hessian: Hessian, reduction: f64, x: &mut Table) -> bool {
        let (setting, balance) = (hessian.setting, hessian.balance);
        x.reset(hessian.count(), hessian.n());
        self.residual.clone_from(&balance.residual);
        self.direction.clone_from(&balance.correction);
        let mut square = hessian.dot(&self.residual, &self.direction);
        let goal = square * reduction * reduction;
        for _ in 0..MAX_ITERATIONS {
            if square <= goal {
                return true;
            }
            hessian.product(&self.direction, None, &mut self.motion, &mut self.product);
            self.products += 1;
            let length = square / hessian.dot(&self.direction, &self.product);
            if !(0.0..1e4).contains(&length) {
                return false;
            }
            blend(setting, 1.0, x, length, &self.direction);
            blend(setting, 1.0, &mut self.residual, -length, &self.product);
            hessian.precondition(&self.residual, &mut self.preconditioned);
            let next = hessian.dot(&self.residual, &self.preconditioned);
            blend(setting, next / square, &mut self.direction, 1.0, &self.preconditioned);
            square = next;
        }
        false
    }
}
