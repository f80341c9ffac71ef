//! `[[energy]]`.

use super::entry::{Entry, Section};
use super::formulas::numbered;
use super::reader::Reader;
use super::{Law, Place, StatedTerm, Statement};
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::Expr;

impl<'g> Reader<'g> {
    /// Adds the terms. `first_is_internal` is what holds if none is marked.
    pub fn energies(&mut self, tables: &[Section], mut first_is_internal: bool) -> Result<()> {
        for table in tables {
            first_is_internal &= table.flag("internal")? != Some(true);
        }
        if let Some(first) = tables.iter().find_map(|table| table.get("density")) {
            self.statement.energy_origin = first.origin();
        }
        for (number, &table) in tables.iter().enumerate() {
            table.either(&["density", "from", "to"], &["potential", "at"])?;
            let (internal, load) = (table.flag("internal")?, table.flag("load")?);
            self.for_copies(table, |reader, copy| {
                let (place, formula) = reader.placed_energy(table)?;
                let Statement { rod, declared, state, .. } = &reader.statement;
                // What gives a rod's further field its stiffness must be there from the start.
                let is_stiffness = rod.is_some() && !declared.is_empty() && formula.depends_on(&state.strain[6..]);
                let internal = internal.unwrap_or(is_stiffness || (first_is_internal && number == 0));
                let load = load.unwrap_or(declared.is_empty() || !internal);
                let term =
                    StatedTerm::load(numbered(&format!("energy {}", number + 1), copy), place, Law::Formula, formula);
                reader.statement.terms.push(StatedTerm { internal, load, ..term });
                Ok(())
            })?;
        }
        Ok(())
    }

    fn placed_energy(&mut self, table: Section) -> Result<(Place<Expr<'g>>, Expr<'g>)> {
        if table.any(&["potential", "at"]).is_some() {
            let at = self.arc_length(table.require("at", "say where the potential acts, such as at = \"L\"")?)?;
            return Ok((Place::Point(at), self.energy(table, "potential")?));
        }
        let [from, to] = self.stretch(table.get("from"), table.get("to"))?;
        Ok((Place::Span(from, to), self.energy(table, "density")?))
    }

    pub fn scalar_formula(&self, entry: Entry) -> Result<Expr<'g>> {
        let value = self.formula(entry)?;
        value.scalar().ok_or_else(|| entry.error(format!("must be a number, but is {}", value.describe())))
    }

    fn energy(&mut self, table: Section, key: &str) -> Result<Expr<'g>> {
        let entry = table.require(key, "give the energy as a formula")?;
        let energy = self.scalar_formula(entry)?;
        if key == "potential" && energy.depends_on(&self.statement.state.strain) {
            return Err(entry.error("cannot depend on a strain, which has no value at a single point; use a density"));
        }
        self.require_increasing(entry.origin())?;
        if let Some(text) = entry.text().filter(|_| self.statement.rod.is_some()) {
            let mut scope = self.scope.clone();
            scope.extend(&self.statement.state_scope);
            let wanted = if key == "potential" {
                Quantity::MOMENT
            } else {
                Quantity { name: "an energy per length (N)", ..Quantity::FORCE }
            };
            self.match_units(entry, self.dimensions.follow(&scope, text), wanted)?;
        }
        let constants = Expr::subexpressions(&[energy], &[]).into_iter().filter(|part| part.as_constant().is_some());
        let invariants = Expr::invariants(&[energy], &self.statement.state.variables());
        let along = Some(self.stretch(table.any(&["from", "at"]), table.any(&["to", "at"]))?);
        constants.chain(invariants).try_for_each(|part| self.finite(entry, part, along)).map(|()| energy)
    }
}
