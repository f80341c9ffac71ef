//! The equations of the ties, with their derivatives in the frames `E` of the tip and of the base.

use crate::statement::{StatedTies, Statement};
use lepage_expr::{Expr, Tape};

/// The tapes read the parameters, the entries at the tip, those at the base, and a weight for each equation.
#[derive(Default)]
pub struct TieTapes {
    /// Each equation's value, followed by its gradient.
    pub equations: Tape,
    /// J of their weighted sum, by rows.
    pub stiffness: Tape,
}

impl TieTapes {
    pub fn compile(statement: &Statement) -> Self {
        let StatedTies { zeros, entries, frame } = &statement.ties;
        if zeros.is_empty() {
            return Self::default();
        }
        let weights: Vec<Expr> = zeros.iter().map(|zero| zero.graph().variable("weight")).collect();
        let parameters = statement.parameters.iter().map(|parameter| parameter.variable);
        let inputs: Vec<Expr> = parameters.chain(entries.iter().chain(&weights).copied()).collect();
        let along = |roots: &[_]| frame.iter().map(|field| Expr::all_along(roots, field)).collect::<Vec<_>>();
        let first = along(zeros);
        let equation = |k: usize| [zeros[k]].into_iter().chain(first.iter().map(move |column| column[k]));
        let second = along(&first.iter().map(|column| lepage_expr::dot(&weights, column)).collect::<Vec<_>>());
        let rows = (0..frame.len()).flat_map(|i| second.iter().map(move |column| column[i]));
        Self {
            equations: Tape::compile(&inputs, &(0..zeros.len()).flat_map(equation).collect::<Vec<_>>()),
            stiffness: Tape::compile(&inputs, &rows.collect::<Vec<_>>()),
        }
    }
}
