//! Reads and writes the cells of tables.

use crate::columns::Setter;
use crate::input::is_standard_input;
use csv::ByteRecord;
use lepage::{Error, Result};
use std::io::Read;
use std::path::Path;

pub type Reader = csv::Reader<Box<dyn Read + Send>>;

/// A table, after its header.
pub struct Table {
    pub reader: Reader,
    /// The header as it was written, and its names.
    pub record: ByteRecord,
    pub headers: Vec<String>,
    /// In bytes, if that is known.
    pub size: Option<u64>,
}

impl Table {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable =
            |cause: &dyn std::fmt::Display| Error::bad_input(format!("cannot read {}: {cause}", path.display()));
        let (bytes, size): (Box<dyn Read + Send>, _) = if is_standard_input(path) {
            (Box::new(std::io::stdin()), None)
        } else {
            let file = std::fs::File::open(path).map_err(|cause| unreadable(&cause))?;
            let size = file.metadata().ok().map(|metadata| metadata.len());
            (Box::new(file), size.filter(|&size| size > 0))
        };
        let mut reader = csv::ReaderBuilder::new().flexible(true).buffer_capacity(1 << 16).from_reader(bytes);
        let record = reader.byte_headers().map_err(|cause| unreadable(&cause))?.clone();
        if record.as_slice().contains(&0) {
            return Err(unreadable(&"it is not text in UTF-8; save it as \"CSV UTF-8\""));
        } else if record.is_empty() {
            return Err(unreadable(&"it is empty"));
        }
        let headers = record.iter().map(|header| String::from_utf8_lossy(header).trim().to_owned()).collect();
        Ok(Self { reader, record, headers, size })
    }

    /// All the rows that are not blank, each with the numbers of these columns. An empty cell is NaN.
    pub fn rows(&mut self, setters: &[Setter]) -> Result<Vec<(ByteRecord, Vec<f64>)>> {
        let mut rows = Vec::new();
        for record in self.reader.byte_records() {
            let record = record.map_err(|cause| Error::bad_input(format!("cannot read the table: {cause}")))?;
            let on_line = |cause: &dyn std::fmt::Display| {
                Error::bad_input(format!(
                    "line {} of the table: {cause}",
                    record.position().map_or(0, csv::Position::line)
                ))
            };
            if record.as_slice().trim_ascii().is_empty() {
                continue;
            } else if record.len() != self.headers.len() {
                return Err(on_line(&format!(
                    "the row has {} cells, but the header has {}",
                    record.len(),
                    self.headers.len()
                )));
            }
            let value = |setter: &Setter| match record[setter.column].trim_ascii() {
                [] => Ok(f64::NAN),
                cell => number(cell, &self.headers[setter.column]).map(|value| value * setter.factor),
            };
            let values = setters.iter().map(value).collect::<Result<_>>().map_err(|cause| on_line(&cause))?;
            rows.push((record, values));
        }
        Ok(rows)
    }
}

pub fn number(cell: &[u8], header: &str) -> Result<f64> {
    fast_float2::parse(cell.trim_ascii()).map_err(|_| {
        let shown: String =
            String::from_utf8_lossy(cell.trim_ascii()).chars().take(40).flat_map(char::escape_debug).collect();
        Error::bad_input(format!("the column `{header}` holds `{shown}`, which is not a number"))
    })
}

/// Appends a cell, in quotes if it needs them, and its comma.
pub fn push_cell(line: &mut Vec<u8>, cell: &[u8]) {
    if cell.iter().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
        line.push(b'"');
        cell.iter().for_each(|&byte| line.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 })));
        line.push(b'"');
    } else {
        line.extend_from_slice(cell);
    }
    line.push(b',');
}
