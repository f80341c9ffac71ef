//! Arithmetic that knows nothing of rods.

pub mod bishop;
pub mod complementarity;
pub mod dense;
pub mod eigen;
pub mod frontal;
pub mod gauss;
pub mod growing;
pub mod ordering;
pub mod panels;
pub mod pool;
pub mod principal;
pub mod range;
pub mod small;
pub mod smoothing;
pub mod table;
pub mod vector;
pub mod writhe;

/// Numbers in (−1, 1) without a pattern that an energy could share.
pub fn scattered(seed: usize) -> f64 {
    ((seed as f64 + 1.0).powi(2) * 0.618_033_988_749_895).fract() * 2.0 - 1.0
}
