//! What is asked of the solver beyond one equilibrium.

mod diagram;
mod drives;
mod fit;
mod flutter;
mod least_squares;
mod limits;
mod loci;
mod measurements;
mod motors;
mod point;
mod quantity;
mod reach;
mod search;
mod simulation;
mod stepper;
mod target;
mod trace;
mod tracer;
mod trajectory;
mod vibration;

pub use diagram::{Branch, BranchEnd, BranchPoint, Cusp, Diagram, Event, EventKind, Locus, LocusPoint};
pub use fit::{Fit, Fitted};
pub use measurements::{Comparison, Measurements, Misfit};
pub use reach::Reached;
pub use simulation::Simulation;
pub use stepper::Stepper;
pub use target::Target;
pub use trace::Trace;
pub use trajectory::{TipTrajectory, Trajectory};
pub use vibration::Vibration;
