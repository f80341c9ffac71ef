//! A rod's surface. It has no energy, and is a term so that its radius is cut into pieces, resolved and differentiated as all data is.

use super::{Site, Term};
use lepage_expr::simd::Lanes;

/// The coefficients are the radius and its first two derivatives along the rod.
pub struct Surface;

impl Term for Surface {
    fn add(&self, _: Site, _: f64, _: &mut [Lanes], _: &mut [Lanes]) {}

    fn add_rates(&self, _: Site, _: &[Lanes], _: f64, _: &mut [Lanes], _: &mut Vec<[Lanes; 2]>) {}

    fn is_linear(&self) -> bool {
        true
    }

    fn is_surface(&self) -> bool {
        true
    }
}
