//! Solves and a verdict without factors, under moderate loads that have no energy: what [conjugate gradients](super::conjugate)
//! and the [bound](super::bound) are where there is one.
//!
//! Both work on `A = M⁻¹ H − I`, with the border's equations held. It is compact, so a few products show all that matters of it.

use super::Operator;
use super::arnoldi::Arnoldi;
use super::gcr::Gcr;
use crate::discrete::hessian::Motion;
use crate::discrete::unknowns::Unknowns;
use crate::thresholds::linear::MAX_GCR_PRODUCTS;

#[derive(Default)]
struct Compact {
    product: Unknowns,
    work: Unknowns,
    motion: Motion,
    products: usize,
}

#[derive(Default)]
pub struct Nonsymmetric {
    compact: Compact,
    gcr: Gcr,
}

impl Compact {
    fn apply(&mut self, operator: &impl Operator, x: &Unknowns, image: &mut Unknowns) {
        let (hessian, Self { product, work, motion, products }) = (operator.hessian(), self);
        hessian.space().zero(product);
        motion.prepare(hessian.count(), hessian.n());
        hessian.add_product(&x.strain, motion, &mut product.strain);
        if operator.has_remainder() {
            operator.add_remainder(x, product);
        }
        precondition(operator, product, image, work);
        *products += 1;
    }
}

fn precondition(operator: &impl Operator, right: &Unknowns, x: &mut Unknowns, work: &mut Unknowns) {
    operator.hessian().precondition(right, x);
    if x.has_border() {
        operator.project(right, x, work);
    }
}

impl Nonsymmetric {
    /// How many products have been taken.
    pub fn products(&self) -> usize {
        self.compact.products
    }

    /// Solves for the linearisation's residual, until that has fallen by `reduction`. Fails if that takes too long.
    pub fn solve(&mut self, operator: &impl Operator, reduction: f64, x: &mut Unknowns) -> bool {
        let (hessian, Self { compact, gcr }) = (operator.hessian(), self);
        precondition(operator, &hessian.linearisation.residual, x, &mut compact.work);
        gcr.solve(hessian.space(), x, (reduction, MAX_GCR_PRODUCTS), |x, image| compact.apply(operator, x, image))
    }

    /// A lower bound on the real parts of the eigenvalues, if it finds a useful one. The basis must hold a start.
    pub fn prove(&mut self, operator: &impl Operator, arnoldi: &mut Arnoldi) -> Option<f64> {
        arnoldi.bound_from_below(operator.hessian(), |x, image| self.compact.apply(operator, x, image))
    }
}
