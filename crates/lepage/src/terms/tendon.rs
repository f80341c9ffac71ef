//! A tendon: `T |w|`, where `w = v + u × ρ + ρ'` is the tangent of its channel.

use super::{Jet, Site, Term};
use crate::numerics::table::packed;
use crate::numerics::vector::Vector;
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::{Expr, cross, dot, vectorise};

/// The coefficients are `T`, the two components of `ρ`, those of `ρ'`, and the coefficient of friction.
///
/// Where a pull or friction decides the tension, the solver writes it here.
pub const TENSION: usize = 0;
/// Negative for a tendon that is paid out.
pub const FRICTION: usize = 5;

/// A channel is far from collapse while it advances along the rod at more than this rate.
const SAFE_ADVANCE: f64 = 0.25;

pub struct Tendon {
    pub is_pulled: bool,
    pub has_friction: bool,
}

/// `w`.
#[inline(always)]
pub fn channel<S: Simd>(simd: S, strain: &[Lanes], coefficients: &[Lanes]) -> Vector<S> {
    let (Vector(v), Vector(u)) = (Vector::load(simd, strain), Vector::load(simd, &strain[3..]));
    let (a, b) = (coefficients[1].load(simd), coefficients[2].load(simd));
    Vector([
        (-b).mul_add(u[2], v[0] + coefficients[3].load(simd)),
        a.mul_add(u[2], v[1] + coefficients[4].load(simd)),
        b.mul_add(u[0], (-a).mul_add(u[1], v[2])),
    ])
}

/// `(ρ, 0)` from the coefficients, or `(ρ', 0)` from two places on.
#[inline(always)]
fn offset<S: Simd>(simd: S, coefficients: &[Lanes]) -> Vector<S> {
    Vector::load(simd, &[coefficients[1], coefficients[2], Lanes::ZERO])
}

/// The change in `w` when the strain changes by `x`, and the coefficients at these `rates`.
#[inline(always)]
pub fn channel_change<S: Simd>(simd: S, site: Site, x: &[Lanes], rates: Option<&[Lanes]>) -> Vector<S> {
    let change = Vector::load(simd, x) + Vector::load(simd, &x[3..]).cross(offset(simd, site.coefficients));
    match rates {
        Some(rates) => {
            change + Vector::load(simd, &site.strain[3..]).cross(offset(simd, rates)) + offset(simd, &rates[2..])
        }
        None => change,
    }
}

impl Tendon {
    pub fn coefficients<'g>(
        tension: Expr<'g>,
        [a, b]: [Expr<'g>; 2],
        friction: Expr<'g>,
        s: Expr<'g>,
    ) -> Vec<Expr<'g>> {
        vec![tension, a, b, a.derivative(s), b.derivative(s), friction]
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

    /// `|w|`, with `∂|w|/∂ξ` in `gradient`.
    #[inline(always)]
    pub fn stretch_with<S: Simd>(simd: S, site: Site, gradient: &mut [Lanes]) -> Wide<S> {
        let w = channel(simd, site.strain, site.coefficients);
        let stretch = w.dot(w).sqrt();
        let tangent = w.times(1.0 / stretch);
        tangent.store(gradient);
        offset(simd, site.coefficients).cross(tangent).store(&mut gradient[3..]);
        stretch
    }

    /// The change in `|w|`, as for [`channel_change`].
    pub fn stretch_change(site: Site, x: &[Lanes], rates: &[Lanes]) -> Lanes {
        let mut change = Lanes::ZERO;
        vectorise!(site.isa, simd => {
            let w = channel(simd, site.strain, site.coefficients);
            change.store(w.dot(channel_change(simd, site, x, Some(rates))) / w.dot(w).sqrt());
        });
        change
    }
}

impl Term for Tendon {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        let coefficients = &site.coefficients[..5];
        if weight * coefficients[TENSION].0[0] == 0.0 {
            return;
        }
        vectorise!(site.isa, simd => {
            let tension = coefficients[TENSION].load(simd) * weight;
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

    fn add_energy(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        if weight * site.coefficients[TENSION].0[0] != 0.0 {
            vectorise!(site.isa, simd => {
                let w = channel(simd, site.strain, site.coefficients);
                sum[Jet::ENERGY].accumulate(w.dot(w).sqrt() * site.coefficients[TENSION].load(simd) * weight);
            });
        }
    }

    /// The momentum is the tendon's pull along its channel, and the moment of that about the centreline.
    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {
        vectorise!(site.isa, simd => {
            let (w, dw) = (channel(simd, site.strain, site.coefficients), channel_change(simd, site, &[Lanes::ZERO; 6], Some(rates)));
            let inverse = 1.0 / w.dot(w).sqrt();
            let (tangent, tension) = (w.times(inverse), site.coefficients[TENSION].load(simd) * -weight);
            let turning = (dw - tangent.times(tangent.dot(dw))).times(inverse);
            let change = tangent.times(rates[TENSION].load(simd) * -weight) + turning.times(tension);
            sum[Jet::ENERGY].accumulate(-change.dot(w) - tension * tangent.dot(dw));
            change.subtract_from(&mut sum[Jet::MOMENTUM..]);
            (offset(simd, site.coefficients).cross(change) + offset(simd, rates).cross(tangent.times(tension)))
                .subtract_from(&mut sum[Jet::MOMENTUM + 3..]);
        });
    }

    /// Friction follows the magnitude of the channel's curvature.
    fn is_smooth(&self) -> bool {
        !self.has_friction
    }

    fn lacks_energy(&self, coefficients: &[Lanes]) -> bool {
        self.has_friction && coefficients[FRICTION].0[0] != 0.0 && (self.is_pulled || coefficients[TENSION].0[0] != 0.0)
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
