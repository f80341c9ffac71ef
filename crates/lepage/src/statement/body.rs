//! `[[body]]`: a rigid part, which has only the terms of one point.

use super::entry::Section;
use super::reader::Reader;
use super::surroundings::Surroundings;
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::inertia::Rigid;

impl<'g> Reader<'g> {
    pub fn body(&mut self, table: Section, around: &mut Surroundings<'g>) -> Result<()> {
        if let Some(entry) = table.get("mass") {
            let mass = self.not_negative(entry, Quantity::MASS, None)?;
            let offset = self.vector(table.get("center_of_mass"), Quantity::LENGTH, None)?;
            let rotary = self.tensor(table.get("inertia"), Quantity::INERTIA, None)?;
            self.weigh("weight".to_owned(), self.zero(), Rigid { mass, offset, rotary }, around.gravity);
            around.has_weight = true;
        } else if let Some(entry) = table.any(&["center_of_mass", "inertia"]) {
            return Err(entry.key_error("has no meaning without a `mass`"));
        }
        self.point_load("load".to_owned(), table, self.zero())
    }
}
