//! `[[energy]]`.

use super::entry::Section;
use super::parameters::taken;
use super::reader::Reader;
use super::{Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::tree::Content;
use lepage_expr::{Expr, Scope};

impl<'g> Reader<'g> {
    /// The parameters together with the names of the state, which no parameter may hide.
    pub fn state_scope(&self, parameters: Section) -> Result<Scope<'g>> {
        let (mut own, mut scope) = (Scope::new(self.graph), self.scope.clone());
        for (name, value) in self.statement.state_names.clone() {
            own.define(&name, value.clone());
            scope.define(&name, value);
        }
        parameters
            .entries()
            .find(|entry| own.lookup(entry.key()).is_some())
            .map_or(Ok(scope), |entry| Err(taken(entry)))
    }

    /// Adds the terms. `first_is_internal` is what holds if none is marked.
    pub fn energies(&mut self, tables: &[Section], scope: &Scope<'g>, mut first_is_internal: bool) -> Result<()> {
        for table in tables {
            first_is_internal &= table.flag("internal")? != Some(true);
        }
        if let Some(first) = tables.iter().find_map(|table| table.get("density")) {
            self.statement.energy_origin = first.origin();
        }
        for (number, &table) in tables.iter().enumerate() {
            table.either(&["density", "from", "to"], &["potential", "at"])?;
            let (place, formula) = if table.any(&["potential", "at"]).is_some() {
                let at = self.arc_length(table.require("at", "say where the potential acts, such as at = \"L\"")?)?;
                (Place::Point(at), self.energy(table, "potential", scope)?)
            } else {
                let [from, to] = self.stretch(table.get("from"), table.get("to"))?;
                (Place::Span(from, to), self.energy(table, "density", scope)?)
            };
            let internal = table.flag("internal")?.unwrap_or(first_is_internal && number == 0);
            let load = table.flag("load")?.unwrap_or(self.statement.rod.is_some() || !internal);
            let term = StatedTerm::load(format!("energy {}", number + 1), place, Law::Formula, formula);
            self.statement.terms.push(StatedTerm { internal, load, ..term });
        }
        Ok(())
    }

    fn energy(&mut self, table: Section, key: &str, scope: &Scope<'g>) -> Result<Expr<'g>> {
        let entry = table.require(key, "give the energy as a formula")?;
        let value = match entry.content() {
            Content::Text(text) => scope.parse(text).map_err(|error| Self::formula_error(entry, &error))?,
            Content::Number(number) => self.graph.constant(*number).into(),
            _ => return Err(entry.mismatch("a formula in quotes")),
        };
        let energy =
            value.scalar().ok_or_else(|| entry.error(format!("must be a number, but is {}", value.describe())))?;
        if key == "potential" && energy.depends_on(&self.statement.state.strain) {
            return Err(entry.error("cannot depend on a strain, which has no value at a single point; use a density"));
        }
        let constants = Expr::subexpressions(&[energy], &[]).into_iter().filter(|part| part.as_constant().is_some());
        let invariants = Expr::invariants(&[energy], &self.statement.state.variables());
        let along = Some(self.stretch(table.any(&["from", "at"]), table.any(&["to", "at"]))?);
        constants.chain(invariants).try_for_each(|part| self.finite(entry, part, along)).map(|()| energy)
    }
}
