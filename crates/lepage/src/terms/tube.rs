//! A tube of a concentric-tube robot, and the backbone that the tubes share.
//!
//! The backbone's frame does not twist. A tube is turned from it by its own angle `θ`, so that its strain is
//! `Rz(−θ) u + θ' e3`.

use super::resistance::{Order, Resistance};
use super::{Jet, Site, Term};
use crate::numerics::table::packed;
use crate::numerics::vector::Vector;
use lepage_expr::simd::{Lanes, Simd, SimdBase, Wide, sin_cos};
use lepage_expr::{Expr, Unary, vectorise};

/// The coefficients are the diagonal of `K`, then the precurvature about d2.
const CURVATURE: usize = 3;

pub struct Tube {
    /// Where `θ'` is among the strains, and `θ` in a configuration.
    pub strain: usize,
    pub entry: usize,
    /// Whether its bending depends on its angle, as that of a straight, round tube does not.
    pub is_oriented: bool,
}

/// The stress of a tube that grows with the rate of its own strain. After that strain's past, the coefficients are the diagonal of `K`, times the damping.
pub struct ViscousTube(pub Tube);

/// A term with no energy, which only gives strains their reference values and holds some of them there.
pub struct Backbone;

impl Tube {
    pub fn formula<'g>(coefficients: &[Expr<'g>], u: &[Expr<'g>], [angle, rate]: [Expr<'g>; 2]) -> Expr<'g> {
        let (cos, sin) = (angle.unary(Unary::Cos), angle.unary(Unary::Sin));
        let own = [cos * u[0] + sin * u[1], cos * u[1] - sin * u[0] - coefficients[CURVATURE], u[2] + rate];
        angle.graph().sum((0..3).map(|i| 0.5 * coefficients[i] * own[i].powi(2)))
    }

    /// The cosine and the sine of its angle, and its own strain.
    #[inline(always)]
    fn state<S: Simd>(&self, simd: S, site: Site) -> ([Wide<S>; 2], [Wide<S>; 3]) {
        let (mut cos, mut sin) = (Wide::splat(simd, 1.0), Wide::splat(simd, 0.0));
        if self.is_oriented {
            [sin, cos] = sin_cos(simd, &site.configuration[self.entry]);
        }
        let (u1, u2, u3) = (site.strain[3].load(simd), site.strain[4].load(simd), site.strain[5].load(simd));
        ([cos, sin], [cos * u1 + sin * u2, cos * u2 - sin * u1, u3 + site.strain[self.strain].load(simd)])
    }

    /// Adds the derivatives of its energy, given its own strain, the diagonal of `K` and its moment.
    #[inline(always)]
    fn add_derivatives<S: Simd>(
        &self,
        jet: Jet,
        [cos, sin]: [Wide<S>; 2],
        [u, k, m]: [[Wide<S>; 3]; 3],
        sum: &mut [Lanes],
    ) {
        self.add_moment(jet, [cos, sin], u, m, sum);
        let p = &mut sum[jet.p()..];
        p[packed(3, 3)].accumulate(k[0] * cos * cos + k[1] * sin * sin);
        p[packed(4, 3)].accumulate((k[0] - k[1]) * cos * sin);
        p[packed(4, 4)].accumulate(k[0] * sin * sin + k[1] * cos * cos);
        p[packed(5, 5)].accumulate(k[2]);
        p[packed(self.strain, 5)].accumulate(k[2]);
        p[packed(self.strain, self.strain)].accumulate(k[2]);
        if self.is_oriented {
            // The derivatives of the force on θ, by the tube's own curvatures.
            let (q, row) = ([k[0] * u[1] - m[1], m[0] - k[1] * u[0]], self.strain * jet.n);
            sum[jet.q() + row + 3].accumulate(cos * q[0] - sin * q[1]);
            sum[jet.q() + row + 4].accumulate(sin * q[0] + cos * q[1]);
            sum[jet.j() + row + self.strain].accumulate(q[0] * u[1] - q[1] * u[0]);
        }
    }

    /// Adds the momentum and the force of a moment in its own frame.
    #[inline(always)]
    fn add_moment<S: Simd>(
        &self,
        jet: Jet,
        [cos, sin]: [Wide<S>; 2],
        u: [Wide<S>; 3],
        m: [Wide<S>; 3],
        sum: &mut [Lanes],
    ) {
        sum[Jet::MOMENTUM + 3].accumulate(cos * m[0] - sin * m[1]);
        sum[Jet::MOMENTUM + 4].accumulate(sin * m[0] + cos * m[1]);
        sum[Jet::MOMENTUM + 5].accumulate(m[2]);
        sum[Jet::MOMENTUM + self.strain].accumulate(m[2]);
        if self.is_oriented {
            sum[jet.force() + self.strain].accumulate(m[0] * u[1] - m[1] * u[0]);
        }
    }
}

impl Term for Tube {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let (own, ([cos, sin], u)) = (site.coefficients, self.state(simd, site));
            let k = [own[0].load(simd) * weight, own[1].load(simd) * weight, own[2].load(simd) * weight];
            let bent = u[1] - own[CURVATURE].load(simd);
            let m = [k[0] * u[0], k[1] * bent, k[2] * u[2]];
            sum[Jet::ENERGY].accumulate((m[0] * u[0] + m[1] * bent + m[2] * u[2]) * 0.5);
            self.add_derivatives(site.jet, [cos, sin], [u, k, m], sum);
        });
    }

    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {
        vectorise!(site.isa, simd => {
            let (own, (angle, u)) = (site.coefficients, self.state(simd, site));
            let (bent, relief) = (u[1] - own[CURVATURE].load(simd), own[1].load(simd) * rates[CURVATURE].load(simd));
            let bending = rates[1].load(simd) * bent - relief;
            let m = [rates[0].load(simd) * u[0] * weight, bending * weight, rates[2].load(simd) * u[2] * weight];
            sum[Jet::ENERGY].accumulate((m[0] * u[0] + (m[1] - relief * weight) * bent + m[2] * u[2]) * 0.5);
            self.add_moment(site.jet, angle, u, m, sum);
        });
    }

    fn coupling(&self) -> u128 {
        u128::from(self.is_oriented) << self.strain
    }

    fn preference(&self, coefficients: &[Lanes]) -> Option<(usize, f64, f64)> {
        Some((4, coefficients[CURVATURE].0[0], coefficients[1].0[0]))
    }
}

impl Term for ViscousTube {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let ((angle, u), k) = (self.0.state(simd, site), Vector::load(simd, &site.coefficients[3..]) * weight);
            let change = Vector(u) - Vector::load(simd, site.coefficients);
            self.0.add_derivatives(site.jet, angle, [u, k.0, [k.0[0] * change.0[0], k.0[1] * change.0[1], k.0[2] * change.0[2]]], sum);
        });
    }

    fn add_rates(&self, _: Site, _: &[Lanes], _: f64, _: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {}

    fn coupling(&self) -> u128 {
        self.0.coupling()
    }

    fn resistance(&self) -> Option<&dyn Resistance> {
        Some(self)
    }
}

impl Resistance for ViscousTube {
    fn order(&self) -> Order {
        Order::Velocity
    }

    fn width(&self) -> usize {
        3
    }

    fn read(&self, site: Site, coordinates: &mut [Lanes]) {
        vectorise!(site.isa, simd => Vector(self.0.state(simd, site).1).store(coordinates));
    }

    fn vary(&self, site: Site, strain: &[Lanes], zeta: &[Lanes], change: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let ((_, u), (_, x)) = (self.0.state(simd, site), self.0.state(simd, Site { strain, ..site }));
            let turn = zeta[self.0.strain].load(simd);
            Vector([x[0] + turn * u[1], x[1] - turn * u[0], x[2]]).store(change);
        });
    }
}

impl Term for Backbone {
    fn add(&self, _: Site, _: f64, _: &mut [Lanes], _: &mut [Lanes]) {}

    fn add_rates(&self, _: Site, _: &[Lanes], _: f64, _: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {}
}
