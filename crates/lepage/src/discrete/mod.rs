//! One curve on a mesh: its unknowns, its energy's derivatives, and its error. All here is local in `s`.

pub mod accuracy;
pub mod border;
pub mod breaks;
pub mod clearance;
pub mod coordinates;
pub mod curve;
mod element;
pub mod forcing;
pub mod hessian;
mod holonomic;
pub mod inequality;
pub mod linearisation;
pub mod mesh;
pub mod nodal;
pub mod passage;
pub mod pointwise;
pub mod rates;
pub mod seating;
pub mod setting;
mod stored;
mod survey;
pub mod sweep;
pub mod touch;
pub mod unknowns;
pub mod unloaded;
