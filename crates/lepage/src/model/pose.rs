//! The pose of a filament: what its Jacobians, targets and measured positions refer to.

use crate::error::Origin;
use crate::statement::{StatedFactor, StatedReading, Statement};
use lepage_expr::{Expr, Value};
use lepage_lie::Kind;

/// The position and the rotation of a factor that has a place in space.
fn of_factor<'g>(factor: &StatedFactor<'g>) -> Option<[Value<'g>; 2]> {
    let entries = factor.value.entries();
    let graph = entries.first()?.graph();
    // The size of its rotation, and the length of its rows.
    let (turned, row) = match factor.group.kind() {
        Kind::Se3 => (3, 4),
        Kind::Se2 => (2, 3),
        Kind::So3 => (3, 3),
        Kind::Translations if entries.len() <= 3 => (0, 0),
        _ => return None,
    };
    let position = |i: usize| match turned {
        0 => entries.get(i).copied(),
        _ => (i < turned && turned < row).then(|| entries[i * row + turned]),
    };
    let rotation = |i: usize, j: usize| -> Expr<'g> {
        if i.max(j) < turned { entries[i * row + j] } else { graph.constant(f64::from(i == j)) }
    };
    Some([
        Value::Vector((0..3).map(|i| position(i).unwrap_or(graph.constant(0.0))).collect()),
        Value::Matrix((0..3).map(|i| (0..3).map(|j| rotation(i, j)).collect()).collect()),
    ])
}

/// The position and the rotation of the first factor of a filament that has them.
pub fn of_factors<'g>(statement: &Statement<'g>) -> Option<[StatedReading<'g>; 2]> {
    let shown = &statement.factors[..statement.factors.len() - statement.multipliers];
    let values = shown.iter().filter(|_| statement.rod.is_none()).find_map(of_factor)?;
    Some(values.map(|value| StatedReading { name: "pose".to_owned(), value, origin: Origin::default() }))
}
