//! The linear elastic rod: `W = ½ (v − v̂)·A (v − v̂) + ½ (u − û)·K (u − û)`, with `A` diagonal.

use super::{Jet, Site, Term};
use crate::numerics::table::{is_zero, packed};
use crate::numerics::vector::Vector;
use lepage_expr::simd::Lanes;
use lepage_expr::{Expr, vectorise};

/// The coefficients are the reference strain, the diagonal of `A`, then `K`, packed.
const A: usize = 6;
const K: usize = 9;

pub struct Elastic;

impl Elastic {
    pub fn coefficients<'g>(reference: [Expr<'g>; 6], a: [Expr<'g>; 3], k: [[Expr<'g>; 3]; 3]) -> Vec<Expr<'g>> {
        reference.into_iter().chain(a).chain((0..3).flat_map(|i| (0..=i).map(move |j| k[i][j]))).collect()
    }

    pub fn formula<'g>(coefficients: &[Expr<'g>], strain: &[Expr<'g>]) -> Expr<'g> {
        let change = |i: usize| strain[i] - coefficients[i];
        let linear = (0..3).map(|i| 0.5 * coefficients[A + i] * change(i).powi(2));
        let angular =
            |(i, j)| coefficients[K + packed(i, j)] * (change(3 + i) * change(3 + j)) * if i == j { 0.5 } else { 1.0 };
        strain[0].graph().sum(linear.chain([(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)].map(angular)))
    }
}

impl Term for Elastic {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let coefficients = &site.coefficients[..K + 6];
            let (first, p) = sum.split_at_mut(site.jet.p());
            let (first, p) = (&mut first[..Jet::MOMENTUM + 6], &mut p[..21]);
            let dv = Vector::load(simd, site.strain) - Vector::load(simd, coefficients);
            let du = Vector::load(simd, &site.strain[3..]) - Vector::load(simd, &coefficients[3..]);
            let (mut n, mut m) = (dv, du);
            for i in 0..3 {
                let a = coefficients[A + i].load(simd) * weight;
                let row = [coefficients[K + packed(i, 0)], coefficients[K + packed(i, 1)], coefficients[K + packed(i, 2)]];
                let k = Vector::load(simd, &row) * weight;
                (n.0[i], m.0[i]) = (a * dv.0[i], k.dot(du));
                first[Jet::MOMENTUM + i].accumulate(n.0[i]);
                first[Jet::MOMENTUM + 3 + i].accumulate(m.0[i]);
                p[packed(i, i)].accumulate(a);
                for j in 0..i + 1 {
                    p[packed(3 + i, 3 + j)].accumulate(k.0[j]);
                }
            }
            first[Jet::ENERGY].accumulate((n.dot(dv) + m.dot(du)) * 0.5);
        });
    }

    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {
        add_rates::<{ K + 6 }>(self, site, rates, weight, sum);
    }
}

/// For a law of `COUNT` coefficients: its stress is linear in the stiffness, and in the reference strain that comes first.
pub fn add_rates<const COUNT: usize>(law: &impl Term, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes]) {
    let mixed = |reference: &[Lanes], stiffness: &[Lanes]| -> [Lanes; COUNT] {
        std::array::from_fn(|i| if i < A { reference[i] } else { stiffness[i] })
    };
    let own = site.coefficients;
    law.add(Site { coefficients: &mixed(own, rates), ..site }, weight, sum, &mut []);
    if is_zero(&rates[..A]) {
        return;
    }
    let before: [Lanes; Jet::MOMENTUM + A] = std::array::from_fn(|i| sum[i]);
    law.add(Site { strain: &[Lanes::ZERO; A], coefficients: &mixed(rates, own), ..site }, weight, sum, &mut []);
    // The energy changes by the work of that further stress.
    sum[Jet::ENERGY] = before[Jet::ENERGY];
    vectorise!(site.isa, simd => for i in 0..A {
        let stress = sum[Jet::MOMENTUM + i].load(simd) - before[Jet::MOMENTUM + i].load(simd);
        sum[Jet::ENERGY].accumulate(stress * (site.strain[i].load(simd) - own[i].load(simd)));
    });
}
