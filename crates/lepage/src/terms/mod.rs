//! Energy terms: all the physics. Each adds its value and its first two derivatives to a sum, at eight points.
//!
//! A term reads its data as *coefficients*: formulas in the parameters and `s`, which the solver evaluates for it.
//! The native terms act on a rod, whose SE(3) factor comes first.

pub mod capstan;
pub mod coupled;
pub mod elastic;
pub mod formula;
pub mod inertia;
pub mod resistance;
pub mod surface;
pub mod tendon;
pub mod tube;
pub mod wrench;

#[cfg(test)]
mod tests;

use crate::numerics::table::triangle;
use lepage_expr::simd::{Isa, Lanes};
use resistance::Resistance;

/// Where the parts of a jet, the derivatives of the energy `L` at a node, lie in a row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jet {
    /// The dimension of the group.
    pub n: usize,
}

impl Jet {
    pub const ENERGY: usize = 0;
    /// Positive where the state is near enough to a term's singularity to call for [`Term::clearance`].
    pub const ALARM: usize = 1;
    /// `∂L/∂ξ_i`.
    pub const MOMENTUM: usize = 2;

    /// `f_i = E_i L`.
    pub const fn force(self) -> usize {
        Self::MOMENTUM + self.n
    }

    /// `P_ij = ∂²L/∂ξ_i∂ξ_j`, packed.
    pub const fn p(self) -> usize {
        self.force() + self.n
    }

    /// `∂f_i/∂ξ_j`, by rows: the paper's Q, in the frame `E`.
    pub const fn q(self) -> usize {
        self.p() + triangle(self.n)
    }

    /// `J_ij = E_j f_i`, by rows.
    pub const fn j(self) -> usize {
        self.q() + self.n * self.n
    }

    /// The length of a row, with or without Q and J.
    pub const fn width(self, coupled: bool) -> usize {
        if coupled { self.j() + self.n * self.n } else { self.q() }
    }
}

/// The state at eight points.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub isa: Isa,
    pub jet: Jet,
    pub strain: &'a [Lanes],
    pub configuration: &'a [Lanes],
    pub coefficients: &'a [Lanes],
}

pub trait Term: Send + Sync {
    /// Adds `weight` times its jet to `sum`.
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], scratch: &mut [Lanes]);

    /// The same, if only the energy in `sum` will be read.
    fn add_energy(&self, site: Site, weight: f64, sum: &mut [Lanes], scratch: &mut [Lanes]) {
        self.add(site, weight, sum, scratch);
    }

    /// Adds the change in its energy, its momentum and its force when its coefficients change at these `rates`.
    fn add_rates(&self, site: Site, rates: &[Lanes], weight: f64, sum: &mut [Lanes], room: &mut Vec<[Lanes; 2]>);

    /// How much scratch space [`add`](Self::add) needs.
    fn scratch(&self) -> usize {
        0
    }

    /// The directions of `E` in which it has a Q or a J, one bit each: those of a force that changes with the state, and
    /// those that change it.
    fn coupling(&self) -> u128 {
        0
    }

    /// If it shares a strain with other terms, and none of them gives the reference: that strain, the value that this
    /// term would give it, and the stiffness with which it does.
    fn preference(&self, _coefficients: &[Lanes]) -> Option<(usize, f64, f64)> {
        None
    }

    /// Whether it may fail to be convex in the strain.
    fn may_be_concave(&self) -> bool {
        false
    }

    /// Whether it has no second derivative, so that it changes the operator only through the momentum.
    fn is_linear(&self) -> bool {
        false
    }

    /// Whether, with these coefficients, it is just a constant force on a rod's centreline. It then adds its gradient, in the first lane.
    fn add_dead_force(&self, _coefficients: &[Lanes], _weight: f64, _gradient: &mut [Lanes]) -> bool {
        false
    }

    /// Whether it is a rod's [surface](surface::Surface).
    fn is_surface(&self) -> bool {
        false
    }

    /// How it resists motion, if it does.
    fn resistance(&self) -> Option<&dyn Resistance> {
        None
    }

    /// Whether it is a smooth function of the state wherever it is defined.
    fn is_smooth(&self) -> bool {
        true
    }

    /// Whether any of its *switches* passes a test: the smooth functions of the state at whose zeros it has corners.
    fn any_switch(&self, _site: Site, _scratch: &mut [Lanes], _test: &dyn Fn(&Lanes) -> bool) -> bool {
        false
    }

    /// Whether, with these coefficients, its force is the gradient of no energy.
    fn lacks_energy(&self, _coefficients: &[Lanes]) -> bool {
        false
    }

    /// If all that lacks one is a moment: that, and whether it is constant in the material frame in place of the lab's.
    fn lone_moment(&self, _coefficients: &[Lanes]) -> Option<([f64; 3], bool)> {
        None
    }

    /// If it has a singularity: a signed distance from it, positive on the side of `earlier`, another strain.
    fn clearance(&self, _site: Site, _earlier: &[Lanes]) -> Option<Lanes> {
        None
    }
}
