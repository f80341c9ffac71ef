//! Terms that resist motion: inertia, drag and viscosity.
//!
//! Each has some *coordinates* `X`, which are functions of the state, and a constant matrix `M`. Its force is `M Ẋ` or `M Ẍ`. An implicit
//! step writes those rates as `(X − X̃)/h` and `(X − X̃)/h²`, where `X̃` follows from the past. The force then has the energy
//! `½ (X − X̃)·M (X − X̃)`, with a weight, and so is a term like any other. `X̃` is its first coefficients. It adds nothing to the energy of a jet.

use super::{Jet, Site, Term};
use lepage_expr::simd::Lanes;

/// The derivative in time that a force is proportional to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Velocity,
    Acceleration,
}

pub trait Resistance {
    fn order(&self) -> Order;

    /// The number of its coordinates.
    fn width(&self) -> usize;

    fn read(&self, site: Site, coordinates: &mut [Lanes]);

    /// Their change, when the strain changes and the section moves by `ζ`.
    fn vary(&self, site: Site, strain: &[Lanes], zeta: &[Lanes], change: &mut [Lanes]);

    /// `½ Ẋ·M Ẋ`, if it is an inertia.
    fn kinetic_energy(&self, _site: Site, _rates: &[Lanes]) -> Lanes {
        Lanes::ZERO
    }
}

/// The stress of a rod that grows with the rate of its strain: its elastic law, with the stiffness times the damping.
pub struct Viscous(pub Box<dyn Term>);

impl Term for Viscous {
    fn add(&self, site: Site, weight: f64, sum: &mut [Lanes], scratch: &mut [Lanes]) {
        let energy = sum[Jet::ENERGY];
        self.0.add(site, weight, sum, scratch);
        sum[Jet::ENERGY] = energy;
    }

    fn add_rates(&self, _: Site, _: &[Lanes], _: f64, _: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {}

    fn resistance(&self) -> Option<&dyn Resistance> {
        Some(self)
    }
}

impl Resistance for Viscous {
    fn order(&self) -> Order {
        Order::Velocity
    }

    fn width(&self) -> usize {
        6
    }

    fn read(&self, site: Site, coordinates: &mut [Lanes]) {
        coordinates.copy_from_slice(&site.strain[..6]);
    }

    fn vary(&self, _: Site, strain: &[Lanes], _: &[Lanes], change: &mut [Lanes]) {
        change.copy_from_slice(&strain[..6]);
    }
}
