//! R(n), and SO(2) as its unwrapped angle: `q' = ξ` and `p = π`.

use super::{Advance, Arc, Kinematics, Measure, Variation};
use crate::numerics::gauss::{FROM_START, TO_END, integrate};
use lepage_expr::simd::Lanes;
use lepage_expr::{Expr, vectorise};

pub struct Abelian {
    pub dim: usize,
    pub measure: Measure,
}

impl Kinematics for Abelian {
    fn width(&self) -> usize {
        self.dim
    }

    fn measure(&self, _: usize) -> Measure {
        self.measure
    }

    fn turns(&self, _: usize) -> bool {
        false
    }

    fn frame<'g>(&self, entries: &[Expr<'g>], direction: usize) -> Vec<Expr<'g>> {
        (0..self.dim).map(|i| entries[i].graph().constant(f64::from(i == direction))).collect()
    }

    fn place(&self, given: &[f64], configuration: &mut [f64]) -> Result<(), &'static str> {
        configuration.fill(0.0);
        configuration[..given.len()].copy_from_slice(given);
        Ok(())
    }

    fn place_rate(&self, _: &[f64], rates: &[f64], zeta: &mut [f64]) {
        zeta.fill(0.0);
        zeta[..rates.len()].copy_from_slice(rates);
    }

    fn displace(&self, zeta: &[f64], configuration: &mut [f64]) {
        configuration.iter_mut().zip(zeta).for_each(|(q, zeta)| *q += zeta);
    }

    fn advance(&self, Advance { isa, h, strain, start, nodes, end, .. }: Advance) -> f64 {
        end.copy_from_slice(start);
        self.vary(Arc { isa, h, strain, nodes: &[] }, strain, true, end, nodes);
        0.0
    }

    fn vary(&self, arc: Arc, x: &[Lanes], _: bool, carry: &mut [f64], zeta: &mut [Lanes]) {
        vectorise!(arc.isa, simd => for i in 0..self.dim {
            zeta[i].store(integrate(&FROM_START, arc.h, x[i].load(simd), &mut carry[i]));
        });
    }

    fn transmit(&self, arc: Arc, force: &[Lanes], carry: &mut [f64], lab: &mut [Lanes], residual: &mut [Lanes]) {
        vectorise!(arc.isa, simd => for i in 0..self.dim {
            lab[i].store(integrate(&TO_END, -arc.h, force[i].load(simd), &mut carry[i]));
            residual[i].accumulate(-lab[i].load(simd));
        });
    }

    fn transmit_variation(
        &self,
        arc: Arc,
        _: &[Lanes],
        variation: Variation,
        carry: &mut [f64],
        residual: &mut [Lanes],
    ) {
        vectorise!(arc.isa, simd => for i in 0..self.dim {
            let force = variation.force.map_or(Lanes::ZERO, |force| force[i]);
            residual[i].accumulate(-integrate(&TO_END, -arc.h, force.load(simd), &mut carry[i]));
        });
    }

    fn lever(&self, _: Arc, direction: usize, momentum: &mut [Lanes]) {
        momentum.fill(Lanes::ZERO);
        momentum[direction] = Lanes::splat(1.0);
    }

    /// The rates are the strain, which is counted already.
    fn add_rates(&self, _: Arc, _: f64, _: &mut Lanes) {}
}
