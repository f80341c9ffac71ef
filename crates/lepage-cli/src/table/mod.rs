//! Tables, as people, programs and spreadsheets write them. Every command reads them through [`Table`].

mod columns;
#[cfg(test)]
mod fuzz;
mod notes;

pub use columns::{Setter, TIME, Wanted, compile};
pub use lepage_input::cell::{push_cell, push_number};
pub use lepage_input::{Rows, line, on_line};
pub use notes::{NOTES, Notes, push_notes};

use crate::arguments::Dialect;
use crate::report::say;
use csv::ByteRecord;
use lepage::{Error, Result};
use lepage_input::cell::{Mark, shown, trimmed};
use lepage_input::{Fault, Sheet, Text};
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// Limits on a table that is held in memory.
const MAX_ROWS: usize = 1_000_000;
const MAX_BYTES: u64 = 256 << 20;

/// What is the same for all rows of a table.
pub struct Columns {
    pub headers: Vec<String>,
    pub setters: Vec<Setter>,
    mark: Mark,
}

/// A table, after its header.
pub struct Table {
    pub columns: Columns,
    pub rows: Rows,
    /// In bytes, if that is known.
    pub size: Option<u64>,
}

pub fn refused(fault: Fault) -> Error {
    Error::bad_input(fault.0)
}

fn unreadable(path: &Path, cause: std::io::Error) -> Error {
    Error::bad_input(format!("cannot read {}: {cause}", path.display()))
}

impl Table {
    pub fn open(path: &Path, dialect: &Dialect, wanted: &Wanted) -> Result<Self> {
        let text = Text::open(path, dialect.code_page).map_err(|cause| unreadable(path, cause))?;
        Self::new(text, path, dialect, wanted)
    }

    pub fn new(text: Text, path: &Path, dialect: &Dialect, wanted: &Wanted) -> Result<Self> {
        let size = text.size;
        let hint = |note: &str| if note.ends_with("Windows-1252") { "; --code-page names another" } else { "" };
        let listener = std::sync::Arc::new(move |note: String| say(format!("{note}{}", hint(&note))));
        let mut sheet = Sheet::new(text, path, &wanted.names(), dialect.decimal_comma, listener).map_err(refused)?;
        let setters = wanted.setters(&sheet.headers)?;
        let mark = sheet.mark(&setters.iter().map(|setter| setter.column).collect::<Vec<_>>());
        Ok(Self { columns: Columns { headers: sheet.headers, setters, mark }, rows: sheet.rows, size })
    }

    /// Visits every row but a summary, with the numbers of its setters. An empty cell is NaN.
    pub fn read_all(&mut self, mut visit: impl FnMut(&Columns, &ByteRecord, Vec<f64>) -> Result<()>) -> Result<()> {
        let (mut row, mut count) = (ByteRecord::new(), 0);
        while self.rows.read_data(&mut row).map_err(refused)? {
            count += 1;
            if count > MAX_ROWS || self.rows.bytes() > MAX_BYTES {
                return Err(Error::bad_input(format!(
                    "the table is past the limit of {MAX_ROWS} rows or {} MB; only `batch` takes one of any length",
                    MAX_BYTES >> 20
                )));
            }
            let value = |setter: &Setter| match trimmed(&row[setter.column]) {
                [] => Ok(f64::NAN),
                _ => self.columns.number(&row, setter),
            };
            let values = self.columns.check(&row).and_then(|()| self.columns.setters.iter().map(value).collect());
            values
                .and_then(|values| visit(&self.columns, &row, values))
                .map_err(|cause| Error::bad_input(on_line(line(&row), cause)))?;
        }
        Ok(())
    }
}

impl Columns {
    /// The place among the setters of the one with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.setters.iter().position(|setter| setter.name == name)
    }

    /// Refuses a row whose cells do not line up with the header's.
    pub fn check(&self, row: &ByteRecord) -> Result<()> {
        Sheet::check(row, self.headers.len()).map_err(refused)
    }

    /// A number of a row that has been [checked](Self::check), in the problem's units.
    pub fn number(&self, row: &ByteRecord, setter: &Setter) -> Result<f64> {
        let cell = &row[setter.column];
        self.mark.number(cell).map(|number| number * setter.factor).map_err(|fault| {
            let (header, cell) = (shown(&self.headers[setter.column]), shown(&String::from_utf8_lossy(trimmed(cell))));
            let fault = if cell.is_empty() { "is empty".to_owned() } else { format!("holds `{cell}`, {fault}") };
            Error::bad_input(format!("the column `{header}` {fault}"))
        })
    }

    /// The number in a cell, in the unit that it is written in.
    pub fn plain_number(&self, row: &ByteRecord, column: usize) -> Option<f64> {
        self.mark.number(row.get(column)?).ok()
    }

    /// The header of an output that has these columns, and then others. Those keep their names.
    pub fn header_with(&self, others: &[String]) -> Vec<u8> {
        let own = self.headers.iter().map(|header| {
            if !others.contains(header) {
                return header.clone();
            }
            say(format!("warning: the result has a column `{header}`, so the table's own is renamed `input_{header}`"));
            format!("input_{header}")
        });
        header(own.chain(others.iter().cloned()).collect())
    }

    /// Appends one cell for each column, and a comma, however many cells the row has.
    pub fn push_echo(&self, line: &mut Vec<u8>, row: &ByteRecord) {
        let last = self.headers.len() - 1;
        (0..last).for_each(|column| self.mark.push_echo(line, row.get(column).unwrap_or_default()));
        if row.len() > last + 1 && self.check(row).is_err() {
            // Cells too many stay together in the last column.
            push_cell(line, &row.iter().skip(last).collect::<Vec<_>>().join(&b','));
        } else {
            self.mark.push_echo(line, row.get(last).unwrap_or_default());
        }
    }
}

/// Ends a line with these numbers. NaN stands for an empty cell.
pub fn end_line(line: &mut Vec<u8>, numbers: impl Iterator<Item = f64>) {
    for number in numbers {
        if !number.is_nan() {
            push_number(line, number);
        }
        line.push(b',');
    }
    line.pop();
    line.push(b'\n');
}

/// The first line of a table. Of columns that have one name, the last keeps it, and the others are numbered.
pub fn header(mut names: Vec<String>) -> Vec<u8> {
    let (mut taken, mut counts) = (names.iter().cloned().collect::<HashSet<_>>(), HashMap::new());
    let last: HashMap<String, usize> = names.iter().cloned().zip(0..).collect();
    for (place, name) in names.iter_mut().enumerate() {
        let (stem, count) = (name.clone(), counts.entry(name.clone()).or_insert(0));
        while last[&stem] != place && (*name == stem || !taken.insert(name.clone())) {
            *count += 1;
            *name = format!("{stem}_{count}");
        }
    }
    let mut line = Vec::new();
    names.iter().for_each(|name| push_cell(&mut line, name.as_bytes()));
    line.pop();
    line.push(b'\n');
    line
}
