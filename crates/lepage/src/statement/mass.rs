//! `[[mass]]`. A rigid mass `m` whose centre is at the offset `c` has the energy `−m g·(r + R c)`.

use super::entry::Section;
use super::reader::Reader;
use super::stiffness::square;
use super::{Aspect, Law, Place, Rule, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Expr, dot};

impl<'g> Reader<'g> {
    pub fn mass(&mut self, name: String, table: Section, gravity: [Expr<'g>; 3]) -> Result<()> {
        let mass = self.not_negative(table.require("mass", "give the mass")?, Quantity::MASS, None)?;
        let at = table.get("at").map_or(Ok(self.statement.length), |entry| self.arc_length(entry))?;
        let offset = self.vector(table.get("offset"), Quantity::LENGTH, None)?;
        self.inertia(table)?;
        self.weigh(name, at, (mass, offset), gravity);
        Ok(())
    }

    pub fn inertia(&mut self, table: Section) -> Result<()> {
        if let Some(entry) = table.get("inertia") {
            let value = self.value(entry, Quantity::INERTIA, None)?;
            let inertia = square::<3>(&value).ok_or_else(|| {
                entry.error(format!("must be 3 numbers or a 3x3 matrix, but is {}", value.describe()))
            })?;
            (0..3).try_for_each(|i| {
                self.demand(entry.origin(), [inertia[i][i]; 2], Rule::NotNegative, "cannot be negative", None)
            })?;
            self.symmetric(entry, &inertia, None)?;
        }
        Ok(())
    }

    pub fn weigh(
        &mut self,
        name: String,
        at: Expr<'g>,
        (mass, offset): (Expr<'g>, [Expr<'g>; 3]),
        gravity: [Expr<'g>; 3],
    ) {
        let (frame, weight, place) = (self.frame(), gravity.map(|g| mass * g), Place::Point(at));
        self.show("", Aspect::Mass, place, [&frame.point(offset)[..], &frame.position, &[mass]].concat());
        // The weight on the centreline is a plain force, which costs less than a formula.
        self.wrench(name.clone(), place, [weight, [self.zero(); 3]], false);
        let energy = -dot(&weight, &frame.to_lab(offset));
        self.statement.terms.extend(
            (!energy.is_zero()).then(|| StatedTerm::load(format!("offset of {name}"), place, Law::Formula, energy)),
        );
    }
}
