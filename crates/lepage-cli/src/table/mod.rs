//! Tables, as people, programs and spreadsheets write them. Every command reads them through [`Table`].

mod cell;
mod columns;
#[cfg(test)]
mod fuzz;
mod header;
mod notes;
mod rows;

pub use cell::{push_cell, push_number};
pub use columns::{Setter, Wanted, compile};
pub use notes::{NOTES, Notes, push_notes};
pub use rows::{Rows, line, on_line};

use crate::arguments::Dialect;
use crate::report::say;
use crate::text::Text;
use cell::{Mark, shown, trimmed};
use csv::ByteRecord;
use lepage::{Error, Result};
use std::path::Path;

/// How many rows are looked at for the decimal mark, and for columns that are empty.
const SAMPLE: usize = 1000;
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

/// The mark of the first number that proves one: in the columns that are used, or failing that in any.
fn decimal_mark(sample: &[ByteRecord], setters: &[Setter]) -> Mark {
    let used = sample.iter().flat_map(|row| setters.iter().filter_map(|setter| row.get(setter.column)));
    used.chain(sample.iter().flatten()).find_map(Mark::proved_by).unwrap_or(Mark::Point)
}

fn unreadable(path: &Path, cause: std::io::Error) -> Error {
    Error::bad_input(format!("cannot read {}: {cause}", path.display()))
}

impl Table {
    pub fn open(path: &Path, dialect: &Dialect, wanted: &Wanted) -> Result<Self> {
        let text = Text::open(path, dialect.code_page).map_err(|cause| unreadable(path, cause))?;
        Self::new(text, path, dialect, wanted)
    }

    pub fn new(mut text: Text, path: &Path, dialect: &Dialect, wanted: &Wanted) -> Result<Self> {
        let (name, size) = (path.display(), text.size);
        text.warning =
            Some(format!("warning: {name} is not UTF-8, and is read as Windows-1252; --code-page names another"));
        let (header, mut rows) =
            header::read(text, &wanted.names(), dialect.decimal_comma).map_err(|cause| unreadable(path, cause))?;
        if let Some(line) = header.below_title {
            say(format!("note: the header of {name} is on line {line}; what is above it is skipped"));
        }
        let mut headers = header.titles;
        // A separator at the end of every line makes no column.
        while headers.last().is_some_and(String::is_empty)
            && rows
                .peek(SAMPLE)
                .iter()
                .all(|row| row.get(headers.len() - 1).is_none_or(|cell| trimmed(cell).is_empty()))
        {
            headers.pop();
        }
        let setters = wanted.setters(&headers)?;
        let mark = match header.separator {
            _ if dialect.decimal_comma => Mark::Comma,
            b',' => Mark::Point,
            _ => decimal_mark(rows.peek(SAMPLE), &setters),
        };
        Ok(Self { columns: Columns { headers, setters, mark }, rows, size })
    }

    /// Visits every row, with the numbers of its setters. An empty cell is NaN.
    pub fn read_all(&mut self, mut visit: impl FnMut(&Columns, &ByteRecord, Vec<f64>) -> Result<()>) -> Result<()> {
        let (mut row, mut count) = (ByteRecord::new(), 0);
        while self.rows.read(&mut row)? {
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
        let (cells, wanted) = (row.len(), self.headers.len());
        if cells == wanted || (cells > wanted && row.iter().skip(wanted).all(|cell| trimmed(cell).is_empty())) {
            return Ok(());
        }
        let is_split_number = wanted == 1 && cells == 2 && row.iter().all(cell::is_number);
        let hint = if is_split_number { "; if its comma marks decimals, give --decimal-comma" } else { "" };
        Err(Error::bad_input(format!("the row has {cells} cells, but the header has {wanted}{hint}")))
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

    /// The header of an output that has these columns, and then others.
    pub fn header_with(&self, others: &[String]) -> Vec<u8> {
        if let Some(twice) = self.headers.iter().find(|header| others.contains(header)) {
            say(format!("warning: the output has two columns named `{twice}`: the table's own, and then the result"));
        }
        let mut line = Vec::new();
        self.headers.iter().for_each(|header| push_cell(&mut line, header.as_bytes()));
        line.extend(others.join(",").bytes().chain(*b"\n"));
        line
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
