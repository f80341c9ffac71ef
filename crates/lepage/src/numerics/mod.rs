//! Arithmetic that knows nothing of rods.

pub mod dense;
pub mod gauss;
pub mod table;
pub mod vector;
