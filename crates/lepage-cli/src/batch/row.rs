//! From one row of the table to one line of the output.

use crate::output::push_number;
use crate::table::{number, push_cell};
use csv::ByteRecord;
use lepage::{Error, Result, Solver};

/// A column that sets a parameter.
pub struct Input {
    pub column: usize,
    pub header: String,
    pub parameter: usize,
    pub factor: f64,
}

/// What is the same for all rows.
pub struct Layout {
    pub inputs: Vec<Input>,
    /// The number of columns read, and of numbers that describe the tip.
    pub columns: usize,
    pub tip_entries: usize,
    pub warm: bool,
}

impl Layout {
    fn set_parameters(&self, record: &ByteRecord, solver: &mut Solver) -> Result<()> {
        if record.len() < self.columns || record.iter().skip(self.columns).any(|cell| !cell.is_empty()) {
            return Err(Error::bad_input(format!(
                "the row has {} cells, but the header has {}",
                record.len(),
                self.columns
            )));
        }
        if record.iter().next_back().is_some_and(|last| last.ends_with(b"\n")) {
            return Err(Error::bad_input("a quote in the row is never closed, so it takes in all the rows after it"));
        }
        for input in &self.inputs {
            solver.parameters_mut()[input.parameter] = number(&record[input.column], &input.header)? * input.factor;
        }
        Ok(())
    }

    /// Solves a row and appends its line, which is whole even if the row fails.
    pub fn solve(&self, record: &ByteRecord, solver: &mut Solver, line: &mut Vec<u8>) -> Result<()> {
        (0..self.columns - 1).for_each(|column| push_cell(line, record.get(column).unwrap_or_default()));
        if record.len() <= self.columns {
            push_cell(line, record.get(self.columns - 1).unwrap_or_default());
        } else {
            // Cells too many stay together in the last column.
            push_cell(line, record.iter().skip(self.columns - 1).collect::<Vec<_>>().join(&b',').as_slice());
        }
        let solved = self
            .set_parameters(record, solver)
            .and_then(|()| if self.warm { solver.solve_warm() } else { solver.solve() });
        let solution = solved.inspect_err(|error| {
            line.extend_from_slice(error.kind().status().as_bytes());
            line.extend(std::iter::repeat_n(b',', self.tip_entries + 2).chain(*b"\n"));
        })?;
        line.extend_from_slice(b"converged,");
        solution.tip_entries().for_each(|entry| {
            push_number(line, entry);
            line.push(b',');
        });
        solution.energy().into_iter().for_each(|energy| push_number(line, energy));
        line.push(b',');
        match solution.index() {
            Some(0) => line.push(b'0'),
            other => line.extend(other.iter().flat_map(|index| index.to_string().into_bytes())),
        }
        line.push(b'\n');
        Ok(())
    }
}
