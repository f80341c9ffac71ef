//! What people and their programs write: numbers with units, text in any encoding, tables and meshes.
//!
//! This crate serves `lepage` and its command, and its interface follows their needs.

pub mod cell;
mod data;
pub mod header;
mod markers;
pub mod mesh;
mod rows;
mod sheet;
mod text;
pub mod units;
mod workbook;

pub use data::{Column, Data};
pub use rows::{Rows, is_summary, line, on_line};
pub use sheet::Sheet;
pub use text::{Text, is_standard_input};

/// Why input was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

/// Hears what a reader has to remark, each with its kind first, as in `note: ...`.
pub type Listener = std::sync::Arc<dyn Fn(String) + Send + Sync>;
