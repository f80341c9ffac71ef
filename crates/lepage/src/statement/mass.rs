//! `[[mass]]`. A rigid mass `m` whose centre is at the offset `c` has the energy `−m g·(r + R c)`.

use super::entry::Section;
use super::reader::Reader;

use super::{Aspect, Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::inertia::Rigid;
use lepage_expr::{Expr, dot};

impl<'g> Reader<'g> {
    pub fn mass(&mut self, name: String, table: Section, gravity: [Expr<'g>; 3]) -> Result<()> {
        let mass = self.not_negative(table.require("mass", "give the mass")?, Quantity::MASS, None)?;
        let at = table.get("at").map_or(Ok(self.statement.length), |entry| self.arc_length(entry))?;
        let offset = self.vector(table.get("offset"), Quantity::LENGTH, None)?;
        let rotary = self.tensor(table.get("inertia"), Quantity::INERTIA, None)?;
        self.weigh(name, at, Rigid { mass, offset, rotary }, gravity);
        Ok(())
    }

    /// Adds its weight and its inertia.
    pub fn weigh(
        &mut self,
        name: String,
        at: Expr<'g>,
        rigid @ Rigid { mass, offset, .. }: Rigid<'g>,
        gravity: [Expr<'g>; 3],
    ) {
        self.carry(at, rigid);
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
