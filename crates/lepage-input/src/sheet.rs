//! A table, after its header.

use crate::cell::{Mark, is_number, trimmed};
use crate::header::{self, Names};
use crate::{Fault, Listener, Rows, Text};
use csv::ByteRecord;
use std::path::Path;

/// How many rows are looked at for the decimal mark, and for columns that are empty.
const SAMPLE: usize = 1000;

/// Its headers, and the rows that are still to be read.
pub struct Sheet {
    /// With the units from any row of units, as `t1 (N)`.
    pub headers: Vec<String>,
    /// Those of the data.
    pub rows: Rows,
    /// The decimal mark, if that is known without looking at the numbers.
    mark: Option<Mark>,
}

impl Sheet {
    /// Finds the header by some of its names.
    pub fn new(
        mut text: Text,
        path: &Path,
        names: &Names,
        has_decimal_commas: bool,
        say: Listener,
    ) -> Result<Self, Fault> {
        let (name, warn) = (path.display().to_string(), say.clone());
        let warning = format!("warning: {name} is not UTF-8, and is read as Windows-1252");
        text.warning = Some(Box::new(move || warn(warning)));
        let (header, mut rows) = header::read(text, names, has_decimal_commas)
            .map_err(|cause| Fault(format!("cannot read {name}: {cause}")))?;
        if let Some(line) = header.below_title {
            say(format!("note: the header of {name} is on line {line}; what is above it is skipped"));
        }
        header.doubt.iter().for_each(|doubt| say(format!("warning: {doubt}")));
        rows.listener = Some(say);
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
        let mark = has_decimal_commas.then_some(Mark::Comma).or((header.separator == b',').then_some(Mark::Point));
        Ok(Self { headers, rows, mark })
    }

    /// The mark of the first number that proves one: in the columns that are `used`, or failing that in any.
    pub fn mark(&mut self, used: &[usize]) -> Mark {
        self.mark.unwrap_or_else(|| {
            let sample = self.rows.peek(SAMPLE);
            let used = sample.iter().flat_map(|row| used.iter().filter_map(|&column| row.get(column)));
            used.chain(sample.iter().flatten()).find_map(Mark::proved_by).unwrap_or(Mark::Point)
        })
    }

    /// Refuses a row whose cells do not line up with so many headers.
    pub fn check(row: &ByteRecord, wanted: usize) -> Result<(), Fault> {
        let cells = row.len();
        if cells == wanted || (cells > wanted && row.iter().skip(wanted).all(|cell| trimmed(cell).is_empty())) {
            return Ok(());
        }
        let is_split_number = wanted == 1 && cells == 2 && row.iter().all(is_number);
        let hint = if is_split_number { "; if its comma marks decimals, give --decimal-comma" } else { "" };
        Err(Fault(format!("the row has {cells} cells, but the header has {wanted}{hint}")))
    }
}
