//! Matrix Lie groups, each described by its generators.
//!
//! # Conventions
//! - An element of the algebra is `hat(ξ) = Σ ξ_i b_i`, where the `b_i` are the generators.
//! - Strains are left-trivialised: `q' = q hat(ξ)`.
//! - `[b_i, b_j] = Σ_k c[k][i][j] b_k`.
//! - In SE(2) and SE(3) the linear part comes first.
//!
//! ```
//! use lepage_lie::Group;
//!
//! let so3 = Group::so3();
//! assert_eq!(so3.structure_constant(2, 0, 1), 1.0); // [b1, b2] = b3
//! ```

mod casimir;
mod catalogue;
mod group;
pub mod rotation;
mod square;

pub use group::{Group, GroupError, Kind, Matrix, StructureConstant};
pub use square::Square;
