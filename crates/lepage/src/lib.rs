//! The statics of elastic rods: energy in, equilibrium out.
//!
//! Lepage follows T. Lessinnes, *The two momenta of an elastic rod: a Hamiltonian picture on framed Lie groups*. A rod
//! is a curve in a Lie group, and its energy is a sum of terms. Lepage finds the equilibrium at the end of the load
//! path, to a tolerance, and says whether it is stable.
//!
//! # One shape
//! A [`Problem`] comes from a file, or is built from the same tables and keys.
//!
//! ```
//! use lepage::{Problem, Rod, Tendon, Tip};
//!
//! let robot = Problem::rod(Rod::new().length(0.5).radius("1 mm").youngs_modulus("200 GPa").poisson_ratio(0.3))
//!     .tendon(Tendon::new().offset(["15 mm", "0 mm"]).tension(10))
//!     .tip(Tip::new().force([0.0, 0.1, 0.0]));
//! let shape = robot.solve()?;
//! assert_eq!(shape.index, Some(0)); // stable
//! println!("the tip is at {:?}, for a pull of {}", shape.position.last(), shape.tendons[0].pull);
//! # Ok::<(), lepage::Error>(())
//! ```
//!
//! # Many shapes
//! Compile the problem to a [`Model`] once, and keep a [`Solver`] for each thread.
//!
//! ```
//! use lepage::{Goal, Problem, Rod, Solver, Tendon};
//!
//! let model = Problem::rod(Rod::new().length(1).stiffness([1.0, 1.0, 0.8]))
//!     .parameter("T", 0)
//!     .tendon(Tendon::new().offset([0.1, 0.0]).tension("T"))
//!     .compile()?;
//! let mut solver = Solver::new(&model);
//! solver.set_goal(Goal::Tip);
//! for tension in [1.0, 2.0, 3.0] {
//!     solver.set("T", tension)?;
//!     let tip = solver.solve_warm()?.tip().expect("a rod has a tip");
//!     let curvature: f64 = 0.1 * tension; // a circular arc
//!     assert!((tip.position[2] - curvature.sin() / curvature).abs() < 1e-8);
//! }
//! # Ok::<(), lepage::Error>(())
//! ```
//!
//! # Any group
//! ```
//! use lepage::{Energy, Factor, Filament, Problem};
//!
//! let hanging_weight = Problem::filament(Filament::new().length(1))
//!     .factor(Factor::new().name("R").group("SO(3)").strain("u"))
//!     .energy(Energy::new().density("0.5*((u1 - 0.3)^2 + u2^2 + 0.8*u3^2)").internal(true))
//!     .energy(Energy::new().density("1.5*R[3,3]"));
//! let shape = hanging_weight.solve()?;
//! println!("the moment at the base is {:?}", shape.factors["R"].momentum[0]);
//! # Ok::<(), lepage::Error>(())
//! ```

mod analysis;
mod coupling;
mod derivation;
mod derivatives;
mod discrete;
mod equilibrium;
mod error;
mod examples;
mod failure;
mod geometry;
mod kinematics;
mod linear;
pub mod mechanics;
mod model;
mod motion;
mod numerics;
mod path;
mod problem;
mod result;
mod solver;
mod statement;
mod system;
mod terms;
mod thresholds;

pub use analysis::{Branch, BranchEnd, BranchPoint, Cusp, Diagram, Event, EventKind, Locus, LocusPoint, Trace};
pub use analysis::{
    ColumnGroup, Columns, Comparison, Fit, Fitted, FittedGroup, Measurements, Misfit, Reach, Reached, Target,
};
pub use analysis::{Simulation, Stepper, TipTrajectory, Trajectory, Vibration};
pub use derivation::{Derivation, Notation};
pub use discrete::accuracy::Goal;
pub use error::{Collapse, Error, ErrorKind, Result};
pub use examples::Example;
pub use model::{Entries, Model};
pub use problem::{
    Anchor, Assembly, Base, Chamber, Constraint, Contact, Dipole, Energy, Environment, Factor, Filament, Integral,
    Load, Magnet, Marker, Mass, Obstacle, Problem, RigidBody, Rod, Segment, Sensor, Strand, Support, Tendon, Tie, Tip,
    Tube, Value,
};
pub use problem::{read_text, to_si};
pub use result::scene;
pub use result::{
    BodyState, Conserved, ContactState, Equilibrium, FactorSamples, Frequency, Mode, Pose, Reaction, RodSamples,
    Solution, StrandSamples, TendonState, Topology, TubeSamples,
};
pub use solver::{Checkpoint, Derivatives, Jacobian, Place, Quantity, Solver, Start};
