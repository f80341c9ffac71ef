//! Columns and matrices of formulas, laid out to fit a line.

use super::latex;
use lepage_expr::Syntax;
use std::collections::HashMap;

/// The width in letters beyond which an array's entries get a line each, and that of an entry which needs none.
const WIDE: usize = 80;
const SHORT: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Column,
    Diagonal,
    /// With this many columns, row after row.
    Rows(usize),
}

pub fn arranged(shape: Shape, cells: &[String], syntax: Syntax) -> String {
    let rows = |columns: usize, between: &str| cells.chunks(columns).map(|row| row.join(between)).collect::<Vec<_>>();
    // Fractions in adjacent rows would touch.
    let between = if cells.iter().any(|cell| cell.contains("\\frac")) { " \\\\[4pt] " } else { " \\\\ " };
    let matrix = |columns: usize| format!("\\begin{{pmatrix}} {} \\end{{pmatrix}}", rows(columns, " & ").join(between));
    match (shape, syntax) {
        (Shape::Column, Syntax::Latex) => matrix(1),
        (Shape::Rows(columns), Syntax::Latex) => matrix(columns),
        (Shape::Diagonal, Syntax::Latex) => format!("\\operatorname{{diag}}({})", cells.join(", ")),
        (Shape::Column, _) => format!("[{}]", cells.join(", ")),
        (Shape::Rows(columns), _) => format!("[[{}]]", rows(columns, ", ").join("], [")),
        (Shape::Diagonal, _) => format!("diag({})", cells.join(", ")),
    }
}

/// The equations that state an array: one, or one for each long entry and then the array of their names. A large array
/// has only its entries that are not zero.
pub fn lines(
    name: &str,
    shape: Shape,
    mut cells: Vec<String>,
    syntax: Syntax,
    spell: &dyn Fn(&str) -> String,
) -> Vec<[String; 2]> {
    let width = |text: &str| if syntax == Syntax::Latex { latex::width(text) } else { text.chars().count() };
    // LaTeX's matrices have ten columns at most, and do not break across pages.
    let columns = if let Shape::Rows(columns) = shape { columns } else { 1 };
    let is_large = columns > 10 || cells.len() > 12 * columns;
    let (mut lines, mut named) = (Vec::new(), HashMap::<String, String>::new());
    if is_large || width(&arranged(shape, &cells, syntax)) > WIDE {
        for (at, cell) in cells.iter_mut().enumerate() {
            let entry = spell(&match shape {
                Shape::Column => format!("{name}[{}]", at + 1),
                Shape::Diagonal => format!("{name}[{0},{0}]", at + 1),
                Shape::Rows(columns) => format!("{name}[{},{}]", at / columns + 1, at % columns + 1),
            });
            if width(cell) > SHORT && *cell != entry {
                let formula = std::mem::take(cell);
                *cell = named.entry(formula.clone()).or_insert(entry.clone()).clone();
                lines.extend((*cell == entry).then(|| [entry.clone(), formula]));
            }
            if is_large && *cell != "0" && *cell != entry {
                lines.push([entry, cell.clone()]);
            }
        }
    }
    if !is_large {
        lines.push([spell(name), arranged(shape, &cells, syntax)]);
    } else if lines.is_empty() {
        lines.push([spell(name), "0".to_owned()]);
    }
    lines
}
