//! Conjugate gradients, preconditioned by the pointwise metric: the fast way to a Newton step under moderate loads.

use super::Operator;
use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::mesh::Element;
use crate::discrete::pointwise;
use crate::discrete::unknowns::Unknowns;
use crate::thresholds::linear::*;
use lepage_expr::simd::SimdFloat;
use lepage_expr::vectorise;

/// How a solve ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// With a lower bound on the largest eigenvalue.
    Solved(f64),
    /// The operator is not positive definite, or hardly so. It has an eigenvalue that is at most this.
    Indefinite(f64),
    TooSlow,
}

#[derive(Default)]
pub struct Conjugate {
    residual: Unknowns,
    preconditioned: Unknowns,
    direction: Unknowns,
    /// The metric times the direction.
    weighted: Unknowns,
    product: Unknowns,
    work: Unknowns,
    motion: Motion,
    /// How many products have been taken.
    pub products: usize,
}

impl Conjugate {
    /// Makes the direction the preconditioned residual and a `share` of the last direction, and multiplies it by `H`.
    ///
    /// The metric's part of that product, with the momentum of any change in the multipliers, is the same sum of residuals.
    fn turn(&mut self, hessian: Hessian, shift: f64, share: f64) {
        let Self { residual, preconditioned, direction, weighted, product, .. } = self;
        vectorise!(hessian.setting.isa, simd => {
            // The first direction of a solve must not see what the last solve left.
            for (d, z) in direction.strain.cells_mut().iter_mut().zip(preconditioned.strain.cells()) {
                d.store(if share == 0.0 { z.load(simd) } else { d.load(simd).mul_add(share, z.load(simd)) });
            }
            let both = product.strain.cells_mut().iter_mut().zip(weighted.strain.cells_mut());
            for ((out, w), r) in both.zip(residual.strain.cells()) {
                w.store(if share == 0.0 { r.load(simd) } else { w.load(simd).mul_add(share, r.load(simd)) });
                out.store(w.load(simd) * (1.0 + shift));
            }
        });
        direction.border.iter_mut().zip(&preconditioned.border).for_each(|(d, z)| *d = share * *d + z);
        hessian.add_product(&direction.strain, &mut self.motion, &mut product.strain);
        self.products += 1;
    }

    /// Preconditions the residual, with the border held. Returns its square, and the part that holding it took away.
    fn project(&mut self, operator: &impl Operator) -> [f64; 2] {
        operator.hessian().precondition(&self.residual, &mut self.preconditioned);
        operator.project(&self.residual, &mut self.preconditioned, &mut self.work)
    }

    /// Moves `x` along the direction, and returns the square of the new residual.
    fn step(&mut self, operator: &impl Operator, length: f64, x: &mut Unknowns) -> f64 {
        let hessian @ Hessian { setting, curve, linearisation } = operator.hessian();
        if x.has_border() {
            hessian.space().add(x, length, &self.direction);
            hessian.space().add(&mut self.residual, -length, &self.product);
            return self.project(operator)[0];
        }
        let on_element = |(e, element): (usize, &Element)| {
            let given = [&self.direction.strain[e], &self.product.strain[e]];
            let changed = [&mut x.strain[e], &mut self.residual.strain[e], &mut self.preconditioned.strain[e]];
            element.h() * pointwise::step(setting.isa, &linearisation.metric[e], length, given, changed)
        };
        curve.elements.iter().enumerate().map(on_element).sum()
    }

    /// Solves `(H + shift M) x = r` for the linearisation's residual, until the error has fallen by `reduction`.
    ///
    /// Where `P` is not positive definite, the metric takes its place.
    pub fn solve(&mut self, operator: &impl Operator, shift: f64, reduction: f64, x: &mut Unknowns) -> Ending {
        let linearisation = operator.hessian().linearisation;
        self.solve_for(operator, [&linearisation.residual, &linearisation.correction], (shift, reduction), x)
    }

    /// The same for another right side, given with its product by `M⁻¹`.
    pub fn solve_for(
        &mut self,
        operator: &impl Operator,
        [right, bare]: [&Unknowns; 2],
        (shift, reduction): (f64, f64),
        x: &mut Unknowns,
    ) -> Ending {
        let (hessian, space) = (operator.hessian(), operator.hessian().space());
        [&mut self.direction, &mut self.weighted, &mut self.product].into_iter().for_each(|own| space.shape(own));
        space.zero(x);
        self.motion.prepare(hessian.count(), hessian.n());
        self.residual.clone_from(right);
        let [mut square, held] = if x.has_border() {
            self.project(operator)
        } else {
            self.preconditioned.clone_from(bare);
            [space.dot(&self.residual, &self.preconditioned), 0.0]
        };
        let (first, mut travelled) = (square + held, held);
        let (mut goal, mut share, mut stiffest) = (first * reduction * reduction, 0.0, 0.0f64);
        if x.has_border() {
            // A whole first step meets the border's equations, and the later ones keep them.
            x.clone_from(&self.preconditioned);
            self.turn(hessian, shift, 0.0);
            space.add(&mut self.residual, -1.0, &self.product);
            self.residual.border.fill(0.0);
            square = self.project(operator)[0];
        }
        // Adding the preconditioned residual costs no product, and leaves about this share of the square.
        let mut left = 1.0;
        for _ in 0..MAX_PRODUCTS[usize::from(hessian.count() > CACHED_ELEMENTS)] {
            if left * square <= goal {
                // It also brings the multipliers, which the norm does not see.
                if left < 1.0 || x.has_border() {
                    space.add(x, 1.0, &self.preconditioned);
                }
                return Ending::Solved(stiffest);
            }
            self.turn(hessian, shift, share);
            let length = square / space.dot(&self.direction, &self.product);
            if !(0.0..LONGEST_STEP).contains(&length) {
                let curvature = space.dot(&self.direction, &self.product) / space.dot(&self.direction, &self.weighted);
                return Ending::Indefinite(curvature);
            }
            stiffest = stiffest.max(length.recip());
            travelled += length * length * square;
            goal = first.min(SHORT_ANSWER * travelled) * reduction * reduction;
            let next = self.step(operator, length, x);
            share = next / square;
            square = next;
            // An eigenvalue μ leaves (1 − μ)². The last direction shows their mean and spread; the next are closer to 1.
            let shown = ((length - 1.0).powi(2) + share) / (length * length);
            let is_clustered = shown < CLUSTER * CLUSTER && stiffest < 1.0 + CLUSTER;
            left = if is_clustered { CLUSTER * CLUSTER * shown } else { 1.0 };
        }
        Ending::TooSlow
    }
}
