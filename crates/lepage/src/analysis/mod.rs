//! What is asked of the solver beyond one equilibrium.

mod diagram;
mod fit;
mod least_squares;
mod limits;
mod loci;
mod measurements;
mod motors;
mod point;
mod quantity;
mod reach;
mod search;
mod target;
mod trace;
mod tracer;

pub use diagram::{Branch, BranchEnd, BranchPoint, Cusp, Diagram, Event, EventKind, Locus, LocusPoint};
pub use fit::{Fit, Fitted};
pub use measurements::{Comparison, Measurements, Misfit};
pub use reach::Reached;
pub use target::Target;
pub use trace::Trace;
