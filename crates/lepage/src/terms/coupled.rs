//! The linear elastic rod with any 6×6 stiffness: `W = ½ (ξ − ξ̂)·C (ξ − ξ̂)`.

use super::{Jet, Site, Term};
use crate::numerics::table::{packed, triangle};
use lepage_expr::simd::{Lanes, SimdBase, SimdFloat, Wide};
use lepage_expr::{Expr, vectorise};

/// The coefficients are the reference strain, then `C`, packed.
const C: usize = 6;
const COUNT: usize = C + triangle(6);

pub struct Coupled;

fn lower_triangle() -> impl Iterator<Item = (usize, usize)> {
    (0..6).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

impl Coupled {
    pub fn coefficients<'g>(reference: [Expr<'g>; 6], c: &[[Expr<'g>; 6]; 6]) -> Vec<Expr<'g>> {
        reference.into_iter().chain(lower_triangle().map(|(i, j)| c[i][j])).collect()
    }

    pub fn formula<'g>(coefficients: &[Expr<'g>], strain: &[Expr<'g>]) -> Expr<'g> {
        let change = |i: usize| strain[i] - coefficients[i];
        let part = |(i, j)| coefficients[C + packed(i, j)] * (change(i) * change(j)) * if i == j { 0.5 } else { 1.0 };
        strain[0].graph().sum(lower_triangle().map(part))
    }
}

impl Term for Coupled {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => for i in 0..6 {
            let mut stress = Wide::splat(simd, 0.0);
            for j in 0..6 {
                let c = site.coefficients[C + packed(i, j)].load(simd) * weight;
                stress = c.mul_add(site.strain[j].load(simd) - site.coefficients[j].load(simd), stress);
                if j <= i {
                    sum[site.jet.p() + packed(i, j)].accumulate(c);
                }
            }
            sum[Jet::MOMENTUM + i].accumulate(stress);
            sum[Jet::ENERGY].accumulate(stress * (site.strain[i].load(simd) - site.coefficients[i].load(simd)) * 0.5);
        });
    }

    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {
        super::elastic::add_rates::<COUNT>(self, site, rates, weight, sum);
    }
}
