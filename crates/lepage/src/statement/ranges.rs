//! `[ranges]`: the values that each parameter is meant to take.

use super::entry::Section;
use super::reader::Reader;
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Value, nearest};

impl Reader<'_> {
    pub fn ranges(&mut self, table: Section) -> Result<()> {
        for entry in table.entries() {
            let names = || self.statement.parameters.iter().map(|parameter| parameter.name.as_str());
            let Some(number) = names().position(|name| name == entry.key()) else {
                let hint =
                    nearest(entry.key(), names()).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                if self.scope.lookup(entry.key()).is_some() {
                    // A parameter that follows others keeps its range for when it is set itself.
                    continue;
                }
                return Err(entry.key_error(format!("is not one of the [parameters]{hint}")));
            };
            let quantity = Quantity { dimension: self.units.get(entry.key()).copied(), name: "the parameter's own" };
            let ends = match self.unchecked(entry, quantity, None)? {
                Value::Vector(ends) if ends.len() == 2 => ends[0].as_constant().zip(ends[1].as_constant()),
                _ => None,
            };
            let (least, most) = ends.filter(|(least, most)| least < most).ok_or_else(|| {
                entry.error("must be two numbers, the least and then the greatest, that depend on no parameter")
            })?;
            self.statement.parameters[number].range = Some([least, most]);
        }
        Ok(())
    }
}
