//! `[[chamber]]`. A fluid at the pressure `p` has the energy `−p V`, and a chamber of the area `A` at the offset `ρ` holds
//! `A (v + u × ρ)·d3` of volume per length.

use super::entry::Section;
use super::reader::Reader;
use super::{Aspect, Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::cross;
use std::f64::consts::PI;

impl Reader<'_> {
    pub fn chamber(&mut self, name: String, table: Section) -> Result<()> {
        let along @ [from, to] = self.stretch(table.get("from"), table.get("to"))?;
        let [x, y] = self.offset(table, along)?.unwrap_or([self.zero(); 2]);
        let area = self.not_negative(
            table.require("area", "give the area of the chamber's section")?,
            Quantity::AREA,
            Some(along),
        )?;
        let pressure = table.require("pressure", "give it, above that of the surroundings")?;
        let pressure = self.number(pressure, Quantity::PRESSURE, None)?;
        let (strain, offset, place) = (&self.statement.state.strain, [x, y, self.zero()], Place::Span(from, to));
        let energy = -pressure * area * (strain[2] + cross(&strain[3..6], &offset)[2]);
        self.show("", Aspect::Chamber, place, [&self.frame().point(offset)[..], &[(area / PI).sqrt()]].concat());
        self.statement.terms.push(StatedTerm::load(name, place, Law::Formula, energy));
        Ok(())
    }
}
