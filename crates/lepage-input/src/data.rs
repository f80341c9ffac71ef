//! A whole table of numbers, as a problem holds it.

use crate::cell::{shown, trimmed};
use crate::header::Names;
use crate::{Fault, Sheet, Text, line};
use csv::ByteRecord;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

/// One column. It may end before the others do.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// With any unit.
    pub header: String,
    /// Its numbers as they are written, or what is wrong with the first cell that is none.
    pub values: Result<Vec<f64>, String>,
}

/// Its columns, and where they come from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Data {
    /// In the table's order.
    pub columns: Vec<Column>,
    /// The line of each row in its file. Empty if there is no file.
    pub lines: Vec<u64>,
    /// What a user should know of how it was read.
    pub notes: Vec<String>,
}

impl Data {
    /// The most cells that a table may have.
    pub const MAX_CELLS: usize = 500_000;

    /// Reads a file, and looks for a header that has any of these `names`, or else any at all.
    pub fn read(path: &Path, names: &[&str]) -> Result<Self, Fault> {
        let name = path.display();
        let unreadable = |cause: &dyn std::fmt::Display| Fault(format!("cannot read {name}: {cause}"));
        // A pipe or a device would never end.
        if !path.metadata().map_err(|cause| unreadable(&cause))?.is_file() {
            return Err(unreadable(&"it is not a regular file"));
        }
        let file = std::fs::File::open(path).map_err(|cause| unreadable(&cause))?;
        let text = Text::new(Box::new(file), None, None).map_err(|cause| unreadable(&cause))?;
        let said = Arc::new(Mutex::new(Vec::new()));
        let heard = said.clone();
        let say = Arc::new(move |note: String| heard.lock().unwrap_or_else(PoisonError::into_inner).push(note));
        let sheet = Sheet::new(text, path, &Names::new(names.iter().copied(), true), false, say)?;
        let data = Self::of(sheet).map_err(|cause| unreadable(&cause))?;
        let said = said.lock().unwrap_or_else(PoisonError::into_inner);
        // A title is no news, each time that the problem is solved.
        let notes =
            said.iter().filter(|note| !note.contains("what is above it")).filter_map(|note| note.split_once(": "));
        Ok(Self { notes: notes.map(|note| note.1.to_owned()).collect(), ..data })
    }

    fn of(mut sheet: Sheet) -> Result<Self, Fault> {
        let (mark, mut row, mut lines) = (sheet.mark(&[]), ByteRecord::new(), Vec::new());
        let mut columns: Vec<Column> =
            sheet.headers.iter().map(|header| Column { header: header.clone(), values: Ok(Vec::new()) }).collect();
        while sheet.rows.read_data(&mut row)? {
            // A row may be short where its last columns have ended, but spaces do not show which those are.
            Sheet::check(&row, if sheet.rows.is_aligned { columns.len() } else { columns.len().min(row.len()) })
                .map_err(|cause| Fault(format!("on line {}, {cause}", line(&row))))?;
            if (lines.len() + 1) * columns.len().max(1) > Self::MAX_CELLS {
                return Err(Fault(format!("it has more than the limit of {} cells", Self::MAX_CELLS)));
            }
            for (column, cell) in columns.iter_mut().zip(&row).filter(|(_, cell)| !trimmed(cell).is_empty()) {
                let Ok(values) = &mut column.values else { continue };
                let text = || shown(&String::from_utf8_lossy(trimmed(cell)));
                match (lines.get(values.len()), mark.number(cell)) {
                    (None, Ok(number)) if number.is_finite() => values.push(number),
                    (Some(gap), _) => column.values = Err(format!("is empty on line {gap}")),
                    (_, read) => {
                        let fault = read.err().unwrap_or("which is not finite");
                        let fault = fault.replace("give --decimal-comma, or ", "");
                        column.values = Err(format!("holds `{}` on line {}, {fault}", text(), line(&row)));
                    }
                }
            }
            lines.push(line(&row));
        }
        Ok(Self { columns, lines, notes: Vec::new() })
    }
}
