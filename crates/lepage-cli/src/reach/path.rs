//! `lepage reach --targets`: one target after another, each from the last.

use super::{shortfall, status, target, way};
use crate::arguments::Reach;
use crate::output::{self, OutputFile};
use crate::report::{Failure, MAX_ROW_MESSAGES, say};
use crate::table::{self, Notes, Table, Wanted, push_notes, push_number};
use indicatif::ProgressIterator;
use lepage::{Error, Problem, Reached, Result, Solver, Target};
use std::path::Path;

const COORDINATES: [&str; 10] = ["x", "y", "z", "qw", "qx", "qy", "qz", "tx", "ty", "tz"];

struct Row {
    line: u64,
    /// The start of its line of the output.
    cells: Vec<u8>,
    target: Target,
    /// One for each setter.
    values: Vec<f64>,
}

fn read(table: &mut Table) -> Result<Vec<Row>> {
    let [position, quaternion, tangent] =
        [0..3, 3..7, 7..10].map(|own| COORDINATES[own].iter().filter_map(|name| table.columns.find(name)).collect());
    let places: [Vec<usize>; 3] = [position, quaternion, tangent];
    if !matches!(places.each_ref().map(Vec::len), [3, 0, 0] | [3, 4, 0] | [3, 0, 3]) {
        return Err(Error::bad_input(
            "a table of targets needs the columns x, y, z, and may have either all of qw, qx, qy, qz or all of tx, ty, \
             tz; --column takes them from columns of other names",
        ));
    }
    let mut rows = Vec::new();
    table.read_all(|columns, row, values| {
        let [position, quaternion, tangent] =
            places.each_ref().map(|own| own.iter().map(|&place| values[place]).collect::<Vec<_>>());
        let mut cells = Vec::new();
        columns.push_echo(&mut cells, row);
        rows.push(Row { line: table::line(row), cells, target: target(&position, &quaternion, &tangent)?, values });
        Ok(())
    })?;
    Ok(rows)
}

/// Reaches for a target, and moves the solver there by one warm solve, as whoever replays the output will.
fn advance(solver: &mut Solver, target: &Target, way: &lepage::Reach) -> Result<Reached> {
    let before = solver.parameters_mut().to_vec();
    let mut reached = solver.reach_with(target, way)?;
    if reached.needs_cold_solve {
        // A warm solve that goes nowhere makes the search keep to the branch.
        solver.parameters_mut().copy_from_slice(&before);
        solver.solve_warm()?;
        reached = solver.reach_with(target, way)?;
    }
    let moved = solver.solve_warm().map(|_| reached);
    moved.inspect_err(|_| solver.parameters_mut().copy_from_slice(&before))
}

pub fn run(options: &Reach, mut problem: Problem, names: &[&str], path: &Path) -> std::result::Result<(), Failure> {
    let files = OutputFile::create_all(&options.output, &["csv"], &[&options.problem.file, path], &problem)?;
    options.solids.check(&files)?;
    let wanted = Wanted::new(&problem, COORDINATES, &options.columns.column)?;
    let mut table = Table::open(path, &options.columns.dialect, &wanted)?;
    if let Some(name) = names.iter().find(|name| table.columns.find(name).is_some()) {
        let cause =
            format!("`{name}` cannot be varied, since a column sets it; `--column {name}=` ignores that column");
        return Err(Error::bad_input(cause).into());
    }
    let mut solver = Solver::new(&table::compile(&mut problem, &table.columns.setters)?);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let (rows, way) = (read(&mut table)?, way(options, &problem, names)?);
    way.check(solver.model())?;
    let written = ["status"]
        .iter()
        .chain(names)
        .chain(&["residual", "angle_residual"])
        .chain(options.notes.then_some(&table::NOTES));
    let mut text = table.columns.header_with(&written.map(|&name| name.to_owned()).collect::<Vec<_>>());

    let (mut missed, mut notes, mut has_set_out) = (0, Notes::begin(solver.model()), false);
    for row in rows.iter().progress() {
        for (setter, &value) in table.columns.setters.iter().zip(&row.values) {
            if !COORDINATES.contains(&setter.name.as_str()) {
                solver.set(&setter.name, value)?;
            }
        }
        // The path sets out from the file's own shape. If there is none, the search explains that or finds a way round.
        has_set_out = has_set_out || solver.solve().is_ok();
        let outcome = advance(&mut solver, &row.target, &way);
        has_set_out |= outcome.is_ok();
        let (status, cells, trouble) = match &outcome {
            Ok(reached) => {
                let found = names.iter().map(|&name| Some(reached.parameters[name]));
                let cells = found.chain([Some(reached.residual), reached.angle_residual]).collect();
                (status(reached), cells, shortfall(reached))
            }
            Err(error) => (error.kind().status(), vec![None; names.len() + 2], Some(error.to_string())),
        };
        text.extend(row.cells.iter().chain(status.as_bytes()));
        for cell in cells {
            text.push(b',');
            cell.into_iter().for_each(|number| push_number(&mut text, number));
        }
        let own = outcome.map(|reached| reached.notes).unwrap_or_default();
        if options.notes {
            push_notes(&mut text, &own);
        }
        text.push(b'\n');
        own.iter().filter_map(|note| notes.admit(row.line, note)).for_each(say);
        missed += usize::from(trouble.is_some());
        trouble
            .iter()
            .filter(|_| missed <= MAX_ROW_MESSAGES)
            .for_each(|trouble| say(table::on_line(row.line, trouble)));
    }
    notes.finish();
    if files.is_empty() {
        output::print(&String::from_utf8_lossy(&text))?;
    }
    output::save(files, |_| Ok(text.clone()))?;
    if missed > 0 {
        say(format!("{missed} of {} targets were missed; the column `status` says why", rows.len()));
        return Err(Failure::Reported);
    }
    Ok(())
}
