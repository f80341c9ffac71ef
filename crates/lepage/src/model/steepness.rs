//! Which formulas may rise and fall again between the nodes of a mesh that resolves the shape.

use super::field::{Slot, Slots};
use crate::statement::{Law, StatedTerm, Statement};
use lepage_expr::{Binary, Expr, Unary, View};
use std::collections::HashSet;

/// What a step could jump over.
pub struct Ridges {
    pub exist: bool,
    /// Whether any may be narrow. Else they are those of the poles, and as wide as those are far.
    pub are_narrow: bool,
    pub poles: Vec<[Slot; 3]>,
}

impl Ridges {
    pub fn of<'g>(statement: &Statement<'g>, slots: &mut Slots<'g>) -> Self {
        let without = Vec::from_iter(statement.poles.iter().map(|own| (own.1, own.1.graph().constant(1.0))));
        let exist = statement.terms.iter().any(|own| is_steep(formulas(own), statement, &[]));
        let is_narrow = |own| is_steep(&Expr::substitute(formulas(own), &without), statement, &[]);
        let poles = statement.poles.iter().filter(|_| exist).map(|own| own.0);
        Self {
            exist,
            are_narrow: exist && (without.is_empty() || statement.terms.iter().any(is_narrow)),
            poles: slots.as_data(|slots| poles.map(|own| own.map(|x| slots.of(x))).collect()),
        }
    }
}

/// Those of a term that may be steep.
pub fn formulas<'a, 'g>(stated: &'a StatedTerm<'g>) -> &'a [Expr<'g>] {
    match &stated.law {
        Law::Formula => std::slice::from_ref(&stated.formula),
        Law::Applied(load, _) => load,
        Law::Native(..) => &[],
    }
}

/// Whether a formula has a corner in the configuration, or can have a bump: on a rod by being no polynomial in it,
/// and on a filament, whose angles bring in trigonometry, by an exponential or a quotient. Any `further` variables count too.
pub fn is_steep<'g>(formulas: &[Expr<'g>], statement: &Statement<'g>, further: &[Expr<'g>]) -> bool {
    let entries = statement.state.entries.iter().map(|entry| entry.0);
    let mut moving: HashSet<Expr> = entries.chain(further.iter().copied()).collect();
    // Each part comes after those that it is made of.
    Expr::subexpressions(formulas, &[]).into_iter().any(|part| {
        let (moves, is_sharp, is_polynomial) = match part.view() {
            View::Unary(op, x) => {
                let is_sharp = matches!(op, Unary::Abs | Unary::Steps(_) | Unary::Exp | Unary::Tanh | Unary::Cosh);
                (moving.contains(&x), is_sharp, op == Unary::Neg)
            }
            View::Binary(op, x, y) => {
                let is_sharp = match op {
                    Binary::Div => moving.contains(&y) && !moving.contains(&x),
                    Binary::Pow => !y.as_constant().is_some_and(|power| power > 0.0),
                    _ => matches!(op, Binary::Min | Binary::Max),
                };
                let is_polynomial = op != Binary::Atan2 && !(op == Binary::Div && moving.contains(&y));
                (moving.contains(&x) || moving.contains(&y), is_sharp, is_polynomial)
            }
            _ => (false, false, true),
        };
        moves && moving.insert(part) && (is_sharp || (statement.rod.is_some() && !is_polynomial))
    })
}
