//! From one row of the table to one line of the output.

use super::cloud::Tip;
use crate::table::{self, Columns, push_notes, push_number};
use csv::ByteRecord;
use lepage::{Result, Solver, Start};

/// What is the same for all rows.
pub struct Layout {
    pub columns: Columns,
    /// The parameter of each setter.
    pub parameters: Vec<usize>,
    /// How many cells a solve adds to its row.
    pub cells: usize,
    pub further: lepage::Columns,
    pub warm: bool,
    pub start: Option<Start>,
    pub keeps_tips: bool,
    /// The column that colours them, among those of the output.
    pub colour: Option<usize>,
    /// Whether the notes have a column.
    pub writes_notes: bool,
}

/// What some rows gave.
#[derive(Default)]
pub struct Solved {
    pub lines: Vec<u8>,
    pub tips: Vec<Tip>,
    /// Each with its line of the table.
    pub notes: Vec<(u64, String)>,
}

impl Layout {
    fn set_parameters(&self, row: &ByteRecord, solver: &mut Solver) -> Result<()> {
        self.columns.check(row)?;
        let values = solver.parameters_mut();
        for (setter, &parameter) in self.columns.setters.iter().zip(&self.parameters) {
            values[parameter] = self.columns.number(row, setter)?;
        }
        Ok(())
    }

    /// `added` is what the solve has added to the row.
    fn colour_of(&self, row: &ByteRecord, added: &[u8]) -> Option<f64> {
        match self.colour?.checked_sub(self.columns.headers.len()) {
            None => self.columns.plain_number(row, self.colour?),
            Some(cell) => std::str::from_utf8(added.split(|&own| own == b',').nth(cell)?).ok()?.parse().ok(),
        }
    }

    /// Solves a row and appends its line, which is whole even if the row fails.
    pub fn solve(
        &self,
        row: &ByteRecord,
        solver: &mut Solver,
        Solved { lines, tips, notes }: &mut Solved,
    ) -> Result<()> {
        self.columns.push_echo(lines, row);
        let echoed = lines.len();
        let solved = self.set_parameters(row, solver).and_then(|()| solver.solve_next(self.start.as_ref(), self.warm));
        let solution = solved.inspect_err(|error| {
            lines.extend_from_slice(error.kind().status().as_bytes());
            lines.extend(std::iter::repeat_n(b',', self.cells - 1).chain(*b"\n"));
        })?;
        lines.extend_from_slice(b"converged,");
        solution.tip_entries().for_each(|entry| {
            push_number(lines, entry);
            lines.push(b',');
        });
        solution.energy().into_iter().for_each(|energy| push_number(lines, energy));
        lines.push(b',');
        match solution.index() {
            Some(0) => lines.push(b'0'),
            other => lines.extend(other.iter().flat_map(|index| index.to_string().into_bytes())),
        }
        let (mut own, tip) = (solution.notes(), solution.tip().filter(|_| self.keeps_tips));
        own.extend(self.further.read(solver, |cell| {
            lines.push(b',');
            cell.into_iter().for_each(|number| push_number(lines, number));
        })?);
        if self.writes_notes {
            push_notes(lines, &own);
        }
        notes.extend(own.into_iter().map(|note| (table::line(row), note)));
        tips.extend(tip.map(|own| (own.position, self.colour_of(row, &lines[echoed..]).unwrap_or(f64::NAN))));
        lines.push(b'\n');
        Ok(())
    }
}
