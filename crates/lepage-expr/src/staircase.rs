//! A function that is constant between breaks. It is looked up in a logarithmic time.

use crate::simd::Lanes;

/// It has each value but the first from its break on.
#[derive(Debug)]
pub(crate) struct Staircase {
    pub breaks: Vec<f64>,
    pub values: Vec<f64>,
}

impl Staircase {
    pub fn at(&self, x: f64) -> f64 {
        if x.is_nan() { x } else { self.values[self.breaks.partition_point(|&own| own <= x)] }
    }

    /// The nodes of an element are in one cell as a rule, which is then sought only once.
    #[inline(never)]
    pub fn at_lanes(&self, x: &Lanes) -> Lanes {
        let cell = self.breaks.partition_point(|&own| own <= x.0[0]);
        let from = cell.checked_sub(1).map_or(f64::NEG_INFINITY, |before| self.breaks[before]);
        let within = from..self.breaks.get(cell).copied().unwrap_or(f64::INFINITY);
        Lanes(x.0.map(|x| if within.contains(&x) { self.values[cell] } else { self.at(x) }))
    }
}
