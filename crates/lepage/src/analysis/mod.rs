//! What is asked of the solver beyond one equilibrium.

mod diagram;
mod events;
pub(crate) mod start;
pub(crate) mod topology;
mod trace;

pub use diagram::{Branch, BranchEnd, BranchPoint, Diagram, Event, EventKind};
pub use start::Start;
pub use topology::Topology;
pub use trace::Trace;
