//! Mass and time: small motions about an equilibrium, and any motion from it.
//!
//! Both use the operator of statics, with the terms that [resist motion](crate::terms::resistance) added.

pub mod drive;
pub mod integrator;
pub mod moving;
pub mod spectrum;
mod stage;
mod stops;
mod tableau;
