//! Where the data of a problem have corners along the rod. The mesh has a break at each.

use super::field::{Field, Slot, Slots};
use crate::statement::Place;
use lepage_expr::Expr;

pub struct Corners {
    /// The stretch on which they count.
    pub ends: [Slot; 2],
    /// Functions of `s` at whose zeros they lie.
    pub switches: Field,
    /// Whole numbers that change there.
    pub cells: Field,
}

impl Corners {
    /// Those of some formulas in the parameters and `s`, if they have any.
    pub fn of<'g>(data: &[Expr<'g>], place: Place<Expr<'g>>, s: Expr<'g>, slots: &mut Slots<'g>) -> Option<Self> {
        let Place::Span(from, to) = place else { return None };
        let cornered = [&Expr::implied_corners(data), data].concat();
        let mut lists = [Expr::switches(&cornered), Expr::cells(&cornered)];
        lists.iter_mut().for_each(|own| own.retain(|formula| formula.depends_on(&[s])));
        lists.iter().any(|own| !own.is_empty()).then(|| {
            let [switches, cells] = lists.map(|formulas| Field::compile(&formulas, s, slots));
            Self { ends: [from, to].map(|at| slots.of(at)), switches, cells }
        })
    }
}
