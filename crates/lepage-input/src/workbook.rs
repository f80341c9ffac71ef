//! An `.xlsx` workbook as text, so that its tables are read as any others are.

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use std::io::{self, Cursor, Read};

/// The start of a ZIP archive.
pub const SIGNATURE: &[u8] = b"PK\x03\x04";
const MAX_BYTES: u64 = 64 << 20;
const MAX_TEXT_BYTES: usize = 256 << 20;

fn spelled(cell: &DataRef) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "));
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::DateTime(days) => days.as_f64().to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(cause) => quoted(&cause.to_string()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
    }
}

/// The first visible sheet that holds anything. Each row is on the line of its own number, and all have as many cells.
pub fn text(source: impl Read) -> io::Result<Vec<u8>> {
    let refusal = |cause: &dyn std::fmt::Display| {
        io::Error::other(format!("it is not a readable .xlsx workbook, and must be saved as CSV: {cause}"))
    };
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(refusal(&format!("it is larger than the limit of {} MB", MAX_BYTES >> 20)));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|cause| refusal(&cause))?;
    let shown = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    for name in shown.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let (mut cells, mut size, mut corner) = (Vec::new(), 0, (0, 0));
        let mut add = |(row, column): (u32, u32), text: String| {
            if !text.is_empty() {
                size += text.len() + size_of::<((u32, u32), String)>();
                corner = (corner.0.max(row), corner.1.max(column));
                cells.push(((row, column), text));
            }
            if size + (corner.0 as usize + 1).saturating_mul(corner.1 as usize + 1) > MAX_TEXT_BYTES {
                return Err(refusal(&format!("its sheet is past the limit of {} MB", MAX_TEXT_BYTES >> 20)));
            }
            Ok(())
        };
        // A formula that no spreadsheet has worked out has no value, and must not pass for an empty cell.
        for of_formulas in [false, true] {
            let Ok(mut reader) = book.worksheet_cells_reader(&name) else { break };
            while !of_formulas && let Some(cell) = reader.next_cell().map_err(|cause| refusal(&cause))? {
                add(cell.get_position(), spelled(cell.get_value()))?;
            }
            while of_formulas && let Some(cell) = reader.next_formula().map_err(|cause| refusal(&cause))? {
                add(
                    cell.get_position(),
                    if cell.get_value().is_empty() { "" } else { "a formula without a value" }.to_owned(),
                )?;
            }
        }
        if !cells.is_empty() {
            return Ok(lay_out(cells, corner));
        }
    }
    Err(refusal(&"it is empty"))
}

fn lay_out(mut cells: Vec<((u32, u32), String)>, (rows, columns): (u32, u32)) -> Vec<u8> {
    // Of two at one place, the first stays.
    cells.sort_by_key(|cell| cell.0);
    cells.dedup_by_key(|cell| cell.0);
    let first = cells.iter().map(|cell| cell.0.1).min().unwrap_or(0);
    let (mut cells, mut text) = (cells.into_iter().peekable(), Vec::new());
    for place in (0..=rows).flat_map(|row| (first..=columns).map(move |column| (row, column))) {
        text.extend(cells.next_if(|cell| cell.0 == place).into_iter().flat_map(|cell| cell.1.into_bytes()));
        text.push(if place.1 == columns { b'\n' } else { b'\t' });
    }
    text
}
