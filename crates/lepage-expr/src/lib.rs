//! Formulas: parsed into a shared graph, differentiated exactly, and compiled to a tape that runs on eight points
//! at once.
//!
//! This crate serves `lepage`, and its interface follows that crate's needs.
//!
//! ```
//! use lepage_expr::{Graph, Scope, Tape};
//!
//! let graph = Graph::new();
//! let x = graph.variable("x");
//! let mut scope = Scope::new(&graph);
//! scope.define("x", x);
//! let f = scope.parse("x^3 - sin(x)")?.scalar().unwrap();
//! let tape = Tape::compile(&[x], &[f, f.derivative(x)]);
//! assert_eq!(tape.evaluate(&[0.0]), [0.0, -1.0]);
//! # Ok::<(), lepage_expr::ParseError>(())
//! ```

mod build;
mod derivative;
mod forward;
mod graph;
mod interpolation;
mod interval;
mod lexer;
mod motion;
mod op;
mod parser;
mod piecewise;
mod print;
mod reverse;
mod schedule;
mod scope;
pub mod simd;
mod staircase;
mod tape;
mod tidy;
mod value;

pub use graph::{Expr, Graph, View};
pub use interval::Interval;
pub use lexer::{is_name, names_in};
pub use op::{Binary, Unary};
pub use parser::{ParseError, is_builtin};
pub use print::{Printer, Syntax, print_number};
pub use reverse::Reverse;
pub use scope::{Scope, Table, nearest};
pub use tape::Tape;
pub use tidy::{Tidied, Tidier};
pub use value::{Value, cross, dot};
