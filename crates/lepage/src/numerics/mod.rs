//! Arithmetic that knows nothing of rods.

pub mod complementarity;
pub mod dense;
pub mod gauss;
pub mod pool;
pub mod principal;
pub mod small;
pub mod table;
pub mod vector;
