//! A force and a moment, at a point or per length. Gravity is one of them.

use super::{Jet, Site, Term};
use crate::kinematics::spatial::{ANGLE, POSITION};
use crate::numerics::vector::{Rotation, Vector};
use lepage_expr::simd::Lanes;
use lepage_expr::{Expr, dot, vectorise};

/// The coefficients are the force, then the moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrench {
    /// Constant in lab axes. The force has the energy `−F·r`; the moment has none.
    Fixed,
    /// The same on a planar rod, where the moment has the energy `−(M·d2) ∫ u2`.
    Planar,
    /// Constant in the material frame.
    Follower,
}

impl Wrench {
    /// The energy of a fixed force, and what is left as a load in the material frame.
    pub fn formula<'g>(self, coefficients: &[Expr<'g>], configuration: &[Expr<'g>]) -> (Expr<'g>, Vec<Expr<'g>>) {
        let zero = configuration[0].graph().constant(0.0);
        if self == Self::Follower {
            return (zero, coefficients.to_vec());
        }
        let moment = [0, 1, 2].map(|j| dot(&coefficients[3..], &[0, 3, 6].map(|row| configuration[row + j])));
        (-dot(&coefficients[..3], &configuration[POSITION..]), [[zero; 3], moment].concat())
    }
}

impl Term for Wrench {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], _: &mut [Lanes]) {
        vectorise!(site.isa, simd => {
            let mut loads = [Vector::load(simd, site.coefficients) * weight, Vector::load(simd, &site.coefficients[3..]) * weight];
            if *self == Self::Follower {
                for (part, load) in loads.iter_mut().enumerate() {
                    *load = Rotation::load(simd, site.configuration).to_lab(*load);
                    // f = −load turns with the section: δf = load × θ.
                    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                        let row = site.jet.j() + (3 * part + i) * site.jet.n + 3;
                        sum[row + k].accumulate(load.0[j]);
                        sum[row + j].accumulate(-load.0[k]);
                    }
                }
            } else {
                sum[Jet::ENERGY].accumulate(-loads[0].dot(Vector::load(simd, &site.configuration[POSITION..])));
            }
            if *self == Self::Planar {
                let bending = loads[1].dot(Rotation::load(simd, site.configuration).director(1));
                sum[Jet::ENERGY].accumulate(-bending * site.configuration[ANGLE].load(simd));
            }
            loads[0].subtract_from(&mut sum[site.jet.force()..]);
            loads[1].subtract_from(&mut sum[site.jet.force() + 3..]);
        });
    }

    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {
        self.add(Site { coefficients: rates, ..site }, weight, sum, &mut []);
    }

    fn coupling(&self) -> u128 {
        if *self == Self::Follower { 0b111111 } else { 0 }
    }

    fn is_linear(&self) -> bool {
        *self != Self::Follower
    }

    fn add_dead_force(&self, coefficients: &[Lanes], weight: f64, gradient: &mut [Lanes]) -> bool {
        gradient.iter_mut().zip(&coefficients[..3]).for_each(|(sum, force)| sum.0[0] -= weight * force.0[0]);
        *self != Self::Follower && coefficients[3..6].iter().all(|moment| moment.0[0] == 0.0)
    }

    fn lone_moment(&self, coefficients: &[Lanes]) -> Option<([f64; 3], bool)> {
        let follows = *self == Self::Follower;
        (!follows || coefficients[..3] == [Lanes::ZERO; 3]).then(|| ([3, 4, 5].map(|i| coefficients[i].0[0]), follows))
    }

    fn lacks_energy(&self, coefficients: &[Lanes]) -> bool {
        let without_energy = match self {
            Self::Fixed => 3..6,
            Self::Planar => 0..0,
            Self::Follower => 0..6,
        };
        coefficients[without_energy].iter().any(|component| *component != Lanes::ZERO)
    }
}
