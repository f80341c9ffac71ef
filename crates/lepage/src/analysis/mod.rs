//! What is asked of the solver beyond one equilibrium.

mod calibration;
mod columns;
mod diagram;
mod drives;
mod experiments;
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
mod uncertainty;
mod vibration;

pub use columns::{ColumnGroup, Columns};
pub use diagram::{Branch, BranchEnd, BranchPoint, Cusp, Diagram, Event, EventKind, Locus, LocusPoint};
pub use fit::{Fit, Fitted, FittedGroup};
pub use measurements::{Comparison, Measurements, Misfit};
pub use reach::{Reach, Reached};
pub use simulation::Simulation;
pub use stepper::Stepper;
pub use target::Target;
pub use trace::Trace;
pub use trajectory::{TipTrajectory, Trajectory};
pub use vibration::Vibration;
