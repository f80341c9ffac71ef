//! `lepage batch`.

mod pipeline;
mod row;

use crate::arguments::Batch;
use crate::columns;
use crate::input::Source;
use crate::output::OutputFile;
use crate::report::{Failure, say};
use crate::table::{Table, push_cell};
use indicatif::{ProgressBar, ProgressStyle};
use lepage::{ErrorKind, Goal, Model, Result, Solver};
use pipeline::Pipeline;
use row::{Input, Layout};
use std::io::{IsTerminal, Write};

const MAX_THREADS: usize = 1024;

fn progress_bar(size: Option<u64>, output_is_file: bool) -> ProgressBar {
    // Rows that scroll past on the terminal show the progress themselves.
    if !output_is_file && std::io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let template = if size.is_some() { "{wide_bar} {percent:>3}%  {msg}, {eta} left" } else { "{spinner} {msg}" };
    let bar = size.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Refuses a problem that is wrong whatever the table says: one that fails alike for two sets of values.
fn check_problem(model: &Model, inputs: &[Input]) -> Result<()> {
    let mut solver = Solver::new(model);
    let Some(error) = solver.check().err() else { return Ok(()) };
    for input in inputs {
        let value = &mut solver.parameters_mut()[input.parameter];
        *value = 1.1 * *value + 0.1;
    }
    if error.kind() == ErrorKind::BadInput && solver.check().err().as_ref() == Some(&error) {
        Err(error)
    } else {
        Ok(())
    }
}

pub fn run(options: &Batch, source: &mut Source) -> std::result::Result<(), Failure> {
    let mut problem = options.problem.read(source)?;
    let Table { reader, record, headers, size } = Table::open(&options.table)?;
    problem.compile()?;
    let setters = columns::setters(&problem, &headers, &options.columns.column, &[])?;
    let model = columns::compile(&mut problem, &setters)?;
    let input = |setter: &columns::Setter| {
        let parameter = model.parameter_index(&setter.name)?;
        Ok(Input { column: setter.column, header: headers[setter.column].clone(), parameter, factor: setter.factor })
    };
    let inputs = setters.iter().map(input).collect::<Result<Vec<_>>>()?;
    check_problem(&model, &inputs)?;
    let new_solver = || {
        let mut solver = Solver::new(&model);
        solver.set_goal(Goal::Tip);
        solver.set_tolerance(options.accuracy.tolerance).map(|()| solver)
    };
    let threads = options.threads.or(std::thread::available_parallelism().ok()).filter(|_| !options.warm);
    let others =
        (1..threads.map_or(1, usize::from).min(MAX_THREADS)).map(|_| new_solver()).collect::<Result<Vec<_>>>()?;
    let own = new_solver()?;

    let written = [&["status".to_owned()], &model.tip_names()[..], &["energy".to_owned(), "index".to_owned()]].concat();
    if let Some(twice) = headers.iter().find(|header| written.contains(header)) {
        say(format!("warning: the output has two columns named `{twice}`: the table's own, and then the result"));
    }
    let mut head = Vec::new();
    record.iter().for_each(|header| push_cell(&mut head, header));
    head.extend(written.join(",").bytes().chain(*b"\n"));

    let file = options
        .output
        .as_deref()
        .map(|path| OutputFile::create(path, &["csv"], &[&options.problem.file, &options.table]));
    let (mut file, mut standard_output) = (file.transpose()?, std::io::stdout());
    let writer: &mut (dyn Write + Send) = file.as_mut().map_or(&mut standard_output, OutputFile::writer);
    writer.write_all(&head)?;
    let layout = Layout { inputs, columns: headers.len(), tip_entries: written.len() - 3, warm: options.warm };
    let pipeline = Pipeline::new(&layout, reader, writer, progress_bar(size, options.output.is_some()));
    std::thread::scope(|scope| {
        for solver in others {
            // If a thread cannot start, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || pipeline.work(solver));
        }
        pipeline.work(own);
    });
    let is_all_solved = pipeline.finish()?;
    file.map(OutputFile::finish).transpose()?;
    if is_all_solved { Ok(()) } else { Err(Failure::Reported) }
}
