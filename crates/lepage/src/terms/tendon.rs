//! A tendon at a given tension: `T |w|`, where `w = v + u × ρ + ρ'` is the tangent of its channel.

use super::{Jet, Site, Term};
use crate::numerics::table::packed;
use crate::numerics::vector::Vector;
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat};
use lepage_expr::{Expr, cross, dot, vectorise};

/// The coefficients are `T`, the two components of `ρ`, and those of `ρ'`.
pub const TENSION: usize = 0;

/// A channel is far from collapse while it advances along the rod at more than this rate.
const SAFE_ADVANCE: f64 = 0.25;

pub struct Tendon;

#[inline(always)]
fn channel<S: Simd>(simd: S, strain: &[Lanes], coefficients: &[Lanes]) -> Vector<S> {
    let (Vector(v), Vector(u)) = (Vector::load(simd, strain), Vector::load(simd, &strain[3..]));
    let (a, b) = (coefficients[1].load(simd), coefficients[2].load(simd));
    Vector([
        (-b).mul_add(u[2], v[0] + coefficients[3].load(simd)),
        a.mul_add(u[2], v[1] + coefficients[4].load(simd)),
        b.mul_add(u[0], (-a).mul_add(u[1], v[2])),
    ])
}

impl Tendon {
    pub fn coefficients<'g>(tension: Expr<'g>, [a, b]: [Expr<'g>; 2], s: Expr<'g>) -> Vec<Expr<'g>> {
        vec![tension, a, b, a.derivative(s), b.derivative(s)]
    }

    pub fn formula<'g>(coefficients: &[Expr<'g>], strain: &[Expr<'g>]) -> Expr<'g> {
        let zero = strain[0].graph().constant(0.0);
        let (turning, slope) =
            (cross(&strain[3..], &[coefficients[1], coefficients[2], zero]), [coefficients[3], coefficients[4], zero]);
        let w = [0, 1, 2].map(|i| strain[i] + turning[i] + slope[i]);
        coefficients[TENSION] * dot(&w, &w).sqrt()
    }

    /// `|w|`: the length of channel per length of rod.
    pub fn stretch(site: Site) -> Lanes {
        let mut stretch = Lanes::ZERO;
        vectorise!(site.isa, simd => {
            let w = channel(simd, site.strain, site.coefficients);
            stretch.store(w.dot(w).sqrt());
        });
        stretch
    }
}

impl Term for Tendon {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        let coefficients = &site.coefficients[..5];
        let tension = weight * coefficients[TENSION].0[0];
        if tension == 0.0 {
            return;
        }
        vectorise!(site.isa, simd => {
            let (first, p) = sum.split_at_mut(site.jet.p());
            let (first, p) = (&mut first[..Jet::MOMENTUM + 6], &mut p[..21]);
            let (a, b) = (coefficients[1].load(simd), coefficients[2].load(simd));
            let w = channel(simd, site.strain, coefficients);
            let (square, Vector([x, y, z])) = (w.dot(w), w);
            // With w = G ξ + ρ' and g = Gᵀ w: the gradient is (T/|w|) g, the Hessian (T/|w|) (GᵀG − g gᵀ/|w|²).
            let g = [x, y, z, b * z, -a * z, a.mul_sub(y, b * x)];
            let inverse_square = 1.0 / square;
            let k = square.sqrt() * (inverse_square * tension);
            first[Jet::ENERGY].accumulate(k * square);
            first[Jet::ALARM].store(first[Jet::ALARM].load(simd).max(-z + SAFE_ADVANCE));
            for i in 0..6 {
                first[Jet::MOMENTUM + i].accumulate(k * g[i]);
                let factor = -(k * g[i]) * inverse_square;
                for j in 0..6 {
                    if j <= i {
                        p[packed(i, j)].store(factor.mul_add(g[j], p[packed(i, j)].load(simd)));
                    }
                }
            }
            let (ka, kb) = (k * a, k * b);
            p[packed(0, 0)].accumulate(k);
            p[packed(1, 1)].accumulate(k);
            p[packed(2, 2)].accumulate(k);
            p[packed(3, 2)].accumulate(kb);
            p[packed(3, 3)].accumulate(kb * b);
            p[packed(4, 2)].accumulate(-ka);
            p[packed(4, 3)].accumulate(-ka * b);
            p[packed(4, 4)].accumulate(ka * a);
            p[packed(5, 0)].accumulate(-kb);
            p[packed(5, 1)].accumulate(ka);
            p[packed(5, 5)].accumulate(ka.mul_add(a, kb * b));
        });
    }

    /// The channel collapses where `w` passes through zero, and then points against its earlier direction.
    fn clearance(&self, site: Site, earlier: &[Lanes]) -> Option<Lanes> {
        let mut clearance = Lanes::ZERO;
        vectorise!(site.isa, simd => {
            let before = channel(simd, earlier, site.coefficients);
            clearance.store(channel(simd, site.strain, site.coefficients).dot(before) / before.dot(before).sqrt());
        });
        (site.coefficients[TENSION].0[0] != 0.0).then_some(clearance)
    }
}
