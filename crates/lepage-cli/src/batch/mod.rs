//! `lepage batch`.

mod cloud;
mod pipeline;
mod row;

use crate::arguments::Batch;
use crate::input::{Source, with_topology};
use crate::output::{self, OutputFile};
use crate::picture;
use crate::report::{Failure, say};
use crate::table::{self, Table, Wanted};
use cloud::Cloud;
use indicatif::{ProgressBar, ProgressStyle};
use lepage::{Columns, Error, ErrorKind, Model, Problem, Result, Solver, Start};
use lepage_draw::{Figure, Format, Shape};
use pipeline::Pipeline;
use row::Layout;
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
fn check_problem(model: &Model, parameters: &[usize]) -> Result<()> {
    let mut solver = Solver::new(model);
    let Some(error) = solver.check().err() else { return Ok(()) };
    for &parameter in parameters {
        let value = &mut solver.parameters_mut()[parameter];
        *value = 1.1 * *value + 0.1;
    }
    if error.kind() == ErrorKind::BadInput && solver.check().err().as_ref() == Some(&error) {
        Err(error)
    } else {
        Ok(())
    }
}

/// Writes lines to every file that is a table, or to standard output if there are no files.
fn write(files: &mut [OutputFile], lines: &[u8]) -> std::result::Result<(), Failure> {
    if files.is_empty() {
        let mut out = std::io::stdout().lock();
        out.write_all(lines).and_then(|()| out.flush())?;
    }
    Ok(files.iter_mut().filter(|file| file.format == "csv").try_for_each(|file| file.append(lines))?)
}

fn create_files(options: &Batch, problem: &Problem) -> Result<Vec<OutputFile>> {
    if options.output.is_empty() && output::is_standard_output(&options.table) {
        return Err(Error::bad_input("standard output goes into the table itself; name another file with -o"));
    }
    let formats = picture::formats(&["csv"], Format::FOR_POINTS);
    let inputs = [options.start.inputs(&options.problem.file), vec![&options.table]].concat();
    let files = OutputFile::create_all(&options.output, &formats, &inputs, problem)?;
    for (option, is_given) in [("--colour-by", options.colour_by.is_some()), ("--cut", options.cut.is_some())] {
        picture::check_use(option, is_given, &files, &formats[1..])?;
    }
    options.look.check(&files).map(|()| files)
}

/// The place of a column in the output: one that the solves write, or else one of the table's by its header or its parameter.
fn find_column(name: &str, columns: &table::Columns, written: &[String]) -> Result<usize> {
    let own = written.iter().position(|own| own == name).map(|place| columns.headers.len() + place);
    let set = || columns.setters.iter().find(|own| own.name == name).map(|own| own.column);
    own.or_else(|| columns.headers.iter().position(|own| own == name)).or_else(set).ok_or_else(|| {
        let known = [&columns.headers, written].concat().join(", ");
        Error::bad_input(format!("`--colour-by {name}` names no column; there are {known}, and `--columns` adds more"))
    })
}

/// What a colour bar says of a column, and the size of the unit that it names.
fn colour_label(header: &str, problem: &Problem, is_si: bool) -> (String, f64) {
    let unit = match header.trim_end_matches(|own: char| own.is_ascii_digit()) {
        "x" | "y" | "z" => "m",
        "energy" | "margin" => "J",
        "tension" => "N",
        "frequency" => "Hz",
        _ => "",
    };
    let own = || Some((unit.to_owned(), 1.0)).filter(|_| is_si && !unit.is_empty());
    let unit = problem.written_units().remove(header).or_else(own);
    unit.map_or((header.to_owned(), 1.0), |(unit, size)| (format!("{header} ({unit})"), size))
}

/// The workspace, with the robot at the problem's own values if it has a shape there.
fn figure(
    options: &Batch,
    cloud: &Cloud,
    label: Option<(String, f64)>,
    (model, start): (&Model, Option<&Start>),
) -> Figure {
    let (points, values) = cloud.tips();
    let mut figure = options.cut.into_iter().fold(Figure::cloud(points), Figure::cut);
    if let Some((label, size)) = label {
        figure = figure.colour_by(label, Vec::from_iter(values.iter().map(|own| own / size)));
    }
    match Solver::new(model).solve_next(start, false).and_then(|solution| Shape::of(&solution)) {
        Ok(shape) => figure = figure.robot(shape),
        Err(error) => say(format!("note: the picture has no robot, since at the problem's own values {error}")),
    }
    options.look.apply(figure, &options.problem.file, model.is_si())
}

pub fn run(options: &Batch, source: &mut Source) -> std::result::Result<(), Failure> {
    let mut problem = with_topology(options.problem.read(source)?, |_| options.link)?;
    let mut files = create_files(options, &problem)?;
    let start = options.start.read(&mut problem, &options.problem, &options.columns.dialect)?;
    let wanted = Wanted::new(&problem, [], &options.columns.column)?;
    let Table { columns, rows, size } = Table::open(&options.table, &options.columns.dialect, &wanted)?;
    let model = table::compile(&mut problem, &columns.setters)?;
    let parameters = columns.setters.iter().map(|setter| model.parameter_index(&setter.name));
    let parameters = parameters.collect::<Result<Vec<_>>>()?;
    check_problem(&model, &parameters)?;
    let (tip_names, keeps_tips) = (model.tip_names(), picture::is_wanted(&files));
    if keeps_tips && !tip_names.iter().take(7).eq(["x", "y", "z", "qw", "qx", "qy", "qz"]) {
        return Err(Error::bad_input("only a rod has a tip to draw; write a filament's table to a .csv file").into());
    }
    let by = Vec::from_iter(options.jacobian.iter().flat_map(|own| problem.components(own.trim())));
    let further = Columns::new(&model, &options.groups, &by, &options.of)?;
    let new_solver = || {
        let mut solver = Solver::new(&model);
        solver.set_goal(further.goal());
        solver.set_tolerance(options.accuracy.tolerance).map(|()| solver)
    };
    let threads = options.threads.or(std::thread::available_parallelism().ok()).filter(|_| !options.warm);
    let others =
        (1..threads.map_or(1, usize::from).min(MAX_THREADS)).map(|_| new_solver()).collect::<Result<Vec<_>>>()?;
    let own = new_solver()?;

    let mut written = [&["status".to_owned()], &tip_names[..], &["energy".to_owned(), "index".to_owned()]].concat();
    written.extend_from_slice(further.names());
    written.extend(options.notes.then(|| table::NOTES.to_owned()));
    let colour = options.colour_by.as_ref().map(|name| find_column(name, &columns, &written)).transpose()?;
    let is_scaled = columns.setters.iter().any(|own| Some(own.column) == colour && own.factor != 1.0);
    let header = colour.and_then(|place| columns.headers.iter().chain(&written).nth(place));
    let label =
        header.map(|own| if is_scaled { (own.clone(), 1.0) } else { colour_label(own, &problem, model.is_si()) });
    let notes = table::Notes::begin(&model);
    let progress = progress_bar(size, !files.is_empty());
    let mut writer = |lines: &[u8]| write(&mut files, lines);
    writer(&columns.header_with(&written))?;
    let layout = Layout {
        columns,
        parameters,
        cells: written.len(),
        further,
        warm: options.warm,
        start,
        keeps_tips,
        colour,
        writes_notes: options.notes,
    };
    let pipeline = Pipeline::new(&layout, rows, &mut writer, notes, progress);
    std::thread::scope(|scope| {
        for solver in others {
            // If a thread cannot start, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || pipeline.work(solver));
        }
        pipeline.work(own);
    });
    let (is_all_solved, cloud) = pipeline.finish()?;
    if keeps_tips && cloud.tips().0.is_empty() && !is_all_solved {
        say("no row has a tip to draw, so no picture is written");
        files.retain(|file| file.format == "csv");
    }
    let figure = picture::is_wanted(&files).then(|| figure(options, &cloud, label, (&model, layout.start.as_ref())));
    output::save(
        files,
        |format| if format == "csv" { Ok(Vec::new()) } else { picture::render(figure.as_ref(), format) },
    )?;
    cloud.note().into_iter().for_each(say);
    if is_all_solved { Ok(()) } else { Err(Failure::Reported) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_bar_has_the_unit_of_its_column() {
        let problem =
            Problem::from_toml("parameters.p1 = '2 mm'\nrod = { length = '1 m', stiffness = [1, 1, 1] }").unwrap();
        for (header, label, size) in
            [("p1", "p1 (mm)", 0.001), ("tension2", "tension2 (N)", 1.0), ("index", "index", 1.0)]
        {
            assert_eq!(colour_label(header, &problem, true), (label.to_owned(), size));
        }
        assert_eq!(colour_label("x", &problem, false).0, "x");
    }
}
