//! Eight numbers at a time, with the instructions chosen at run time.
//!
//! A kernel is an `#[inline(always)]` function generic over [`Simd`], entered through [`vectorise!`](crate::vectorise).
//! Whatever it calls must be inlined too, or it is compiled without the wide instructions.

mod exponential;
mod lanes;
mod sine;

pub use exponential::exp;
pub use lanes::*;
pub use sine::sin_cos;
