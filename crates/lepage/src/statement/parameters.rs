//! `[parameters]` and the length `L`, which may refer to each other in any order.

use super::Parameter;
use super::entry::{Entry, Section};
use super::reader::Reader;
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::result::TIP_COLUMNS;
use lepage_expr::{Expr, is_builtin, is_name, names_in};

const MAX_PARAMETERS: usize = 1000;

fn mentions<'p>(entry: Entry<'p>) -> impl Iterator<Item = &'p str> {
    names_in(entry.text().unwrap_or_default())
}

impl<'g> Reader<'g> {
    /// Defines the parameters and `L`, which is the sum of `lengths`. Returns those lengths.
    pub fn parameters(&mut self, section: Section, lengths: &[Entry]) -> Result<Vec<Expr<'g>>> {
        if let Some(extra) = section.entries().nth(MAX_PARAMETERS) {
            return Err(extra.key_error(format!("is past the limit of {MAX_PARAMETERS} parameters")));
        }
        let length_is_parameter = matches!(lengths, [only] if only.text().map(str::trim) == Some("L"));
        for entry in section.entries() {
            match entry.key() {
                name if !is_name(name) => return Err(entry.key_error("is not a name: use letters, digits and `_`")),
                "L" if !length_is_parameter => {
                    return Err(
                        entry.key_error("can be a parameter only if the length is \"L\", since L is the whole length")
                    );
                }
                name if is_builtin(name) || name == "s" => return Err(taken(entry)),
                _ => {}
            }
        }

        let mut pending: Vec<Entry> = section.entries().collect();
        let mut read_lengths = None;
        loop {
            let waits = |entry: Entry, has_length: bool| {
                let awaits_length = !has_length && section.get("L").is_none();
                mentions(entry)
                    .any(|name| (name == "L" && awaits_length) || pending.iter().any(|other| other.key() == name))
            };
            if read_lengths.is_none() && !lengths.iter().any(|&entry| waits(entry, true)) {
                let read = lengths.iter().map(|&entry| self.positive(entry, Quantity::LENGTH, None));
                let read = read.collect::<Result<Vec<_>>>()?;
                self.statement.length = self.graph.sum(read.iter().copied());
                self.scope.define("L", self.statement.length);
                read_lengths = Some(read);
            }
            // In "2 m" the m is a unit, even if a parameter has that name.
            let is_ready = |&entry: &Entry| !waits(entry, read_lengths.is_some()) || self.is_quantity(entry);
            match (pending.iter().position(is_ready), pending.first()) {
                (Some(next), _) => self.parameter(pending.remove(next))?,
                (None, Some(stuck)) => {
                    return Err(stuck.error("depends on itself, directly or through other parameters"));
                }
                (None, None) => return Ok(read_lengths.unwrap_or_default()),
            }
        }
    }

    fn is_quantity(&self, entry: Entry) -> bool {
        let text = entry.text().unwrap_or_default();
        self.scope.parse(text).is_err_and(|error| error.unknown.is_none())
    }

    fn parameter(&mut self, entry: Entry) -> Result<()> {
        let name = entry.key();
        let mut value = self.number(entry, Quantity::ANY, None)?;
        if let Some(text) = entry.text()
            && let (_, Some(dimension)) = self.text(entry, text)?
        {
            self.dimensions.insert(name.to_owned(), dimension);
        }
        if let Some(number) = value.as_constant() {
            value = self.graph.variable(name);
            self.statement.parameters.push(Parameter {
                name: name.to_owned(),
                variable: value,
                value: number,
                range: None,
            });
        }
        self.scope.define(name, value);
        Ok(())
    }
}

pub fn taken(entry: Entry) -> crate::Error {
    entry.key_error("cannot be a parameter: formulas already use that name. Rename it")
}

/// Refuses a parameter named like a column that a batch writes.
pub fn refuse_columns(section: Section, own_columns: &[String]) -> Result<()> {
    let is_column = |name: &str| TIP_COLUMNS.contains(&name) || own_columns.iter().any(|column| column == name);
    section.entries().find(|entry| is_column(entry.key())).map_or(Ok(()), |entry| {
        Err(entry.key_error("cannot be a parameter: `batch` writes a column of that name. Rename it"))
    })
}
