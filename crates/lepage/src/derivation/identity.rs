//! Identities between algebraic formulas, tested at scattered values of all their variables.
//!
//! The parameters are scattered too, so that what is printed in their symbols does not rest on their present values.

use crate::numerics::scattered;
use lepage_expr::{Binary, Expr, Tape, Unary, View};

/// The largest difference that is round-off, as a share of the largest value.
const ROUND_OFF: f64 = 1e-11;
/// Beyond this size, a matrix has too many minors to try.
const LARGEST: usize = 12;

/// Whether no corner or narrow bump could hide between the samples. Sines and cosines have none.
fn is_tame(part: &Expr) -> bool {
    match part.view() {
        View::Unary(op, _) => matches!(op, Unary::Neg | Unary::Sqrt | Unary::Sin | Unary::Cos),
        View::Binary(Binary::Pow, _, exponent) => exponent.as_constant().is_some_and(|k| k.abs() <= 8.0),
        View::Binary(op, ..) => !matches!(op, Binary::Min | Binary::Max | Binary::Atan2),
        _ => true,
    }
}

/// Whether the formulas of each pair are shown to be equal, and not all zero.
pub fn holds(pairs: &[[Expr; 2]]) -> bool {
    let sides = pairs.concat();
    let parts = Expr::subexpressions(&sides, &[]);
    // Anything else counts as a further variable: what holds for all its values holds for those that it takes.
    let free: Vec<_> = parts.iter().filter(|part| !is_tame(part)).map(|&x| (x, x.graph().variable("_"))).collect();
    let sides = Expr::substitute(&sides, &free);
    let mut variables = Expr::subexpressions(&sides, &[]);
    variables.retain(|part| part.view() == View::Variable);
    let tape = Tape::compile(&variables, &sides);
    let sample = |k: usize| {
        // Half the samples are positive, where roots are more often defined.
        let value = |i: usize| scattered(k * variables.len() + i);
        let inputs = (0..variables.len()).map(|i| if k.is_multiple_of(2) { value(i) } else { 0.6 + 0.4 * value(i) });
        let values = tape.evaluate(&inputs.collect::<Vec<_>>());
        let size = values.iter().fold(0.0, |size, x| x.abs().max(size));
        let is_telling = size > 0.0 && values.iter().all(|x| x.is_finite());
        is_telling.then(|| values.chunks(2).all(|pair| (pair[0] - pair[1]).abs() <= ROUND_OFF * size))
    };
    let verdicts: Vec<bool> = (0..16).filter_map(sample).collect();
    verdicts.len() >= 4 && verdicts.into_iter().all(|is_equal| is_equal)
}

/// Whether a symmetric matrix is shown to have rank one.
pub fn has_rank_one(matrix: &[Vec<Expr>]) -> bool {
    let n = matrix.len();
    // Each entry times a diagonal one is the product of their two corners.
    let minor = |(i, j, k): (usize, usize, usize)| [matrix[i][j] * matrix[k][k], matrix[i][k] * matrix[k][j]];
    let triples = (0..n).flat_map(|i| (i..n).flat_map(move |j| (0..n).map(move |k| (i, j, k))));
    n <= LARGEST && holds(&triples.map(minor).collect::<Vec<_>>())
}
