//! What is asked of the solver beyond one equilibrium.

mod diagram;
mod events;
mod fit;
mod jacobian;
mod least_squares;
mod limits;
mod measurements;
mod motors;
mod reach;
mod search;
pub(crate) mod start;
pub(crate) mod topology;
mod trace;

pub use diagram::{Branch, BranchEnd, BranchPoint, Diagram, Event, EventKind};
pub use fit::{Fit, Fitted};
pub use jacobian::Jacobian;
pub use measurements::{Comparison, Measurements, Misfit};
pub use reach::{Reached, Target};
pub use start::Start;
pub use topology::Topology;
pub use trace::Trace;
