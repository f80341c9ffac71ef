//! The variables that a problem's equations are written in.

use super::Statement;
use lepage_expr::{Expr, Value};

pub type Field<'g> = Vec<(Expr<'g>, Expr<'g>)>;

/// The variables of a problem, and its left-invariant frame.
pub struct Symbols<'g> {
    /// The entries of each factor as formulas see them, one after another. Fixed ones have a variable that is not used.
    pub configuration: Vec<Expr<'g>>,
    /// `p_i` as a variable.
    pub momentum: Vec<Expr<'g>>,
    /// For each `E_q^i`, the rates of the entries: those of `q b_i`.
    pub frame: Vec<Field<'g>>,
}

impl<'g> Symbols<'g> {
    pub fn new(statement: &Statement<'g>) -> Self {
        let graph = statement.s.graph();
        let (mut configuration, mut frame) = (Vec::new(), Vec::new());
        for factor in &statement.factors {
            let entries = factor.value.entries();
            for (i, b) in factor.group.generators().iter().enumerate() {
                let m = b.nrows();
                let rate = |at: usize| match factor.value {
                    Value::Matrix(_) => graph.sum((0..m).map(|k| entries[at / m * m + k] * b[(k, at % m)])),
                    _ => graph.constant(f64::from(at == i)),
                };
                frame.push(
                    (0..entries.len()).map(|at| (entries[at], rate(at))).filter(|pair| !pair.1.is_zero()).collect(),
                );
            }
            configuration
                .extend(entries.iter().map(|&x| if x.as_constant().is_some() { graph.variable("_") } else { x }));
        }
        let momentum = (1..=frame.len()).map(|i| graph.variable(&format!("p[{i}]"))).collect();
        Self { configuration, momentum, frame }
    }
}
