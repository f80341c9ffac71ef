//! Every threshold of the solver, with its reason, in a module for each algorithm.
//!
//! None has a dimension. Sizes of changes and residuals are in radians, or in positions over the length. Eigenvalues are
//! relative to the metric: 1 without loads, and 0 at a critical load.

mod of_couplings;
mod of_derivatives;
mod of_discrete;
mod of_equilibrium;
mod of_linear;
mod of_motion;
mod of_path;
mod of_tracing;

pub use of_couplings::*;
pub use of_derivatives::*;
pub use of_discrete::*;
pub use of_equilibrium::*;
pub use of_linear::*;
pub use of_motion::*;
pub use of_path::*;
pub use of_tracing::*;

/// Half the digits of a number, which is cheap at the order 16.
pub const DEFAULT_TOLERANCE: f64 = 1e-8;
/// From what round-off allows to where the estimates no longer hold.
pub const TOLERANCES: [f64; 2] = [1e-13, 0.1];
