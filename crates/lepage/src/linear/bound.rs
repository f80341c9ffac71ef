//! A bound that proves stability under light loads, for the price of a few products.
//!
//! Write `H = P + K`. A change of strain at `σ` moves all beyond it rigidly, by `A(σ) x`, and that changes the residual
//! at `s > σ` by `N(s) A(σ) x`, where the columns of `N` answer rigid motions of the whole rod. `K` is symmetric, so
//! the Hilbert-Schmidt norm `b` of `P^(-1/2) K P^(-1/2)` has
//!
//! ```text
//! b² = 2 ∫ tr( Nᵀ P⁻¹ N  W ) ds,      W(s) = ∫₀ˢ A P⁻¹ Aᵀ dσ.
//! ```
//!
//! Every eigenvalue of `P⁻¹ H` lies within `b` of 1. On a round column, `b` reaches 1 at 70% of Euler's load.

use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::pointwise;
use crate::numerics::gauss::{FROM_START, WEIGHTS, integrate};
use crate::numerics::table::{Table, packed, triangle};
use lepage_expr::simd::{Lanes, SimdBase, Wide};
use lepage_expr::vectorise;

#[derive(Default)]
pub struct Bound {
    /// The rigid motions that change the residual.
    pub directions: Vec<usize>,
    /// The columns of `N`.
    pub responses: Vec<Table>,
    still: Vec<Lanes>,
    /// For each direction: the row of `A`, and room.
    vectors: [Table; 2],
    /// On one element: `A P⁻¹ Aᵀ` and `Nᵀ P⁻¹ N`, packed.
    products: [Vec<Lanes>; 2],
    flexibility: Vec<f64>,
    motion: Motion,
}

impl Bound {
    /// `b`, for a symmetric operator whose `P` is positive definite.
    pub fn evaluate(&mut self, hessian: Hessian) -> f64 {
        let (setting, n) = (hessian.setting, hessian.n());
        let model = &*setting.model;
        let matters = |factor: &crate::model::Factor, i: usize| {
            model.coupling >> i & 1 == 1 || factor.kinematics.turns(i - factor.strain.start)
        };
        if self.responses.is_empty() {
            self.directions = model
                .factors
                .iter()
                .flat_map(|factor| factor.strain.clone().filter(move |&i| matters(factor, i)))
                .collect();
            self.responses.resize_with(self.directions.len(), Table::default);
            self.vectors.iter_mut().for_each(|table| table.reset(self.directions.len(), n));
            self.products.fill(vec![Lanes::ZERO; triangle(self.directions.len())]);
        }
        self.still.resize(n, Lanes::ZERO);
        let mut k = 0;
        while let Some(&direction) = self.directions.get(k) {
            if hessian.turn_rigidly(model.factor_of(direction), &mut self.responses[k..]) {
                k += 3;
            } else {
                hessian.rigid_product(direction, &self.still, &mut self.motion, &mut self.responses[k]);
                k += 1;
            }
        }
        self.flexibility.clear();
        self.flexibility.resize(triangle(self.directions.len()), 0.0);

        let mut square = 0.0;
        let ([levers, room], [yielding, answers]) = (&mut self.vectors, &mut self.products);
        for (e, element) in hessian.curve.elements.iter().enumerate() {
            for (k, &direction) in self.directions.iter().enumerate() {
                hessian.curve.lever(setting, e, direction, &mut levers[k]);
            }
            let metric = &hessian.linearisation.metric[e];
            pointwise::gram(setting.isa, metric, |k| &levers[k], room, yielding);
            pointwise::gram(setting.isa, metric, |k| &self.responses[k][e], room, answers);
            square += vectorise!(setting.isa, simd => {
                let mut trace = Wide::splat(simd, 0.0);
                for k in 0..self.directions.len() {
                    for l in 0..=k {
                        let w = integrate(&FROM_START, element.h(), yielding[packed(k, l)].load(simd), &mut self.flexibility[packed(k, l)]);
                        trace += w * answers[packed(k, l)].load(simd) * if k == l { 2.0 } else { 4.0 };
                    }
                }
                element.h() * (trace * WEIGHTS.load(simd)).reduce_sum()
            });
        }
        square.abs().sqrt()
    }
}
