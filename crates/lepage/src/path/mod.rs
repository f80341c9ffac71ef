//! Paths of equilibria: the load path, warm steps, and continuation along a branch.
//!
//! All take their steps alike. They [predict](crate::system::System::predict) from the system's history along a slope,
//! correct by [Newton's method](crate::equilibrium::newton), and then commit the step or roll it back.

pub mod continuation;
pub mod corner;
pub mod events;
pub mod homotopy;
pub mod locus;
mod opening;
pub mod outset;
pub mod secant;
mod stride;
