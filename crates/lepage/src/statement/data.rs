//! `[data]`: tables of numbers, from files or written out.

use super::entry::{Entry, Section};
use super::reader::Reader;
use crate::error::Result;
use crate::problem::files::Held;
use crate::problem::tree::Content;
use crate::problem::units::{Dimension, Quantity, parse, size_of};
use lepage_expr::{Table, is_builtin, is_name};
use lepage_input::header::split_unit;
use lepage_input::{Column, Data};
use std::rc::Rc;

/// What formulas call a column: `Flap stiffness` is `Flap_stiffness`, and the third without a header is `column3`.
fn column_name(header: &str) -> String {
    let words = header.split(|letter: char| !letter.is_alphabetic() && !letter.is_ascii_digit() && letter != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if is_name(&name) { name } else { format!("column{name}") }
}

/// A column that is written out. It may end early, in NaN.
fn written_column(entry: Entry) -> Result<Column> {
    let cells = entry.items().ok_or_else(|| entry.mismatch("a list of numbers"))?;
    let number = |cell: &Entry| if let Content::Number(number) = cell.content() { *number } else { f64::INFINITY };
    let mut values: Vec<f64> = cells.iter().map(number).collect();
    values.truncate(values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1));
    let fault = values
        .iter()
        .position(|value| !value.is_finite())
        .map(|row| format!("has no finite number in row {}", row + 1));
    Ok(Column { header: entry.key().to_owned(), values: fault.map_or(Ok(values), Err) })
}

impl Reader<'_> {
    /// The table that an entry names or holds, in SI, with the dimension of each column that has a unit.
    pub fn table(&mut self, entry: Entry) -> Result<(Table, Vec<Option<Dimension>>)> {
        let (source, data) = match (entry.text().and_then(|path| self.files.get_key_value(path)), entry.section()) {
            (Some((path, file)), _) => match &file.content {
                Ok(Held::Table(data)) => (path.clone(), data.clone()),
                Ok(Held::Mesh(_)) => return Err(entry.error("names a mesh, where a table is needed")),
                Err(fault) => return Err(entry.error(format!("names a table, but {fault}"))),
            },
            (_, Some(columns)) => {
                let columns = columns.entries().map(written_column).collect::<Result<_>>()?;
                (format!("the table `{}`", entry.key()), Data { columns, ..Data::default() })
            }
            _ => return Err(entry.mismatch("the path of a table, a list, or columns by their headers")),
        };
        self.statement.notes.extend(data.notes.iter().map(|note| format!("On reading {source}: {note}.")));
        let (mut table, mut dimensions) = (Table { source, lines: data.lines, columns: Vec::new() }, Vec::new());
        for Column { header, values } in data.columns {
            let (stem, unit) = split_unit(&header);
            let unit = unit
                .filter(|unit| !["", "-"].contains(unit))
                .map(size_of)
                .transpose()
                .map_err(|cause| format!("has {cause}"));
            let dimension = unit.clone().ok().flatten().map(|unit| unit.1);
            let in_si = |values: Vec<f64>| match unit? {
                _ if values.is_empty() => Err("is empty".to_owned()),
                unit => Ok(values.into_iter().map(|value| value * unit.map_or(1.0, |unit| unit.0)).collect()),
            };
            let (name, values) = (column_name(stem), values.and_then(in_si));
            self.statement.si |= values.is_ok() && dimension.is_some_and(|own| own != [0; 4]);
            if let Some(twin) = table.columns.iter_mut().find(|column| column.0 == name) {
                twin.1 = Err("is there twice".to_owned());
            } else {
                table.columns.push((name, values));
                dimensions.push(dimension);
            }
        }
        Ok((table, dimensions))
    }

    pub fn data(&mut self, root: Section) -> Result<()> {
        for entry in root.table("data")?.entries() {
            let name = entry.key();
            if !is_name(name)
                || is_builtin(name)
                || ["s", "L"].contains(&name)
                || root.table("parameters")?.get(name).is_some()
            {
                return Err(entry.key_error("must be a name that formulas do not use for something else"));
            } else if let Some(items) = entry.items() {
                let value = self.value(entry, Quantity::ANY, None)?;
                let dimensions: Vec<_> = items.iter().map(|item| Some(parse(item.text()?)?.ok()?.1)).collect();
                if dimensions.iter().any(Option::is_some) {
                    self.dimensions.define_list(name, &dimensions);
                }
                self.scope.define(name, value);
                continue;
            }
            let (table, dimensions) = self.table(entry)?;
            let table = Rc::new(table);
            self.scope.define_table(name, table.clone(), vec![self.graph.constant(1.0); dimensions.len()]);
            self.dimensions.define_table(name, table, &dimensions);
        }
        Ok(())
    }
}
