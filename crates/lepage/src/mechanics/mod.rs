//! The paper's constructions, for any problem: frames, forms, the Poisson bracket and the flows.
//!
//! They live on the extended tangent bundle, whose points are `(q, ξ, s)`. With `n` the group's dimension, a vector
//! there has `2n + 1` components: along the group's left-invariant frame, along the fibre, and along `s`. Matrices are
//! lists of rows.
//!
//! Where a strain is rigid, as `v` is on a Kirchhoff rod, its momentum takes its place as the coordinate of the fibre.
//! This is the limit `1/A → 0`, and every construction carries over.
//!
//! ```
//! use lepage::mechanics::Point;
//! use lepage::{Example, Problem};
//!
//! let geometry = Problem::from_toml(Example::named("hanging-weight")?.text)?.geometry()?;
//! let here = geometry.at(&Point::new(geometry.base(), [0.5, -0.4, 0.9], 0.0))?;
//! let [p1, p2] = [geometry.observable("p1")?, geometry.observable("p2")?];
//! assert!((here.bracket(&p1, &p2)? + here.momentum()[2]).abs() < 1e-14); // {p1, p2} = −p3
//! assert!(here.rate(&geometry.observable("H")?)?.abs() < 1e-14);
//! # Ok::<(), lepage::Error>(())
//! ```

mod flow;
mod forms;
mod geometry;
pub(crate) mod jets;
mod local;
mod sleeve;
pub(crate) mod stretch;
mod tendon;

pub use flow::{Encoding, Flow, Variables};
pub use forms::Form;
pub use geometry::{Geometry, Observable, Point};
pub use local::{Frame, Local};
pub use sleeve::Sleeve;
pub use tendon::{Ellipse, TendonRod};

use lepage_lie::Matrix;

pub(crate) fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}
