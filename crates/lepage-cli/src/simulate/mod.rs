//! `lepage simulate`.

mod rows;
mod series;

use crate::arguments::Simulate;
use crate::input::{Source, assignment, time};
use crate::output::{self, OutputFile};
use crate::report::{Failure, say};
use crate::table::{TIME, Table, Wanted};
use crate::units::Units;
use crate::{json, picture};
use indicatif::{ProgressBar, ProgressStyle};
use lepage::scene::Scene;
use lepage::{Error, Problem, Result, Simulation, Solver, Stepper, Trajectory};
use lepage_draw::{Figure, Format};
use series::Series;
use std::io::IsTerminal;
use std::path::Path;

fn with_inputs(simulation: Simulation, options: &Simulate, problem: &Problem, path: &Path) -> Result<Simulation> {
    let mut table =
        Table::open(path, &options.columns.dialect, &Wanted::new(problem, [TIME], &options.columns.column)?)?;
    let refusal = || {
        Error::bad_input(format!("the table of inputs needs a column `{TIME}`; `--column {TIME}=HEADER` names another"))
    };
    let (of_time, mut columns) =
        (table.columns.find(TIME).ok_or_else(refusal)?, vec![Vec::new(); table.columns.setters.len()]);
    table.read_all(|_, _, values| {
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        Ok(())
    })?;
    let mut named = Vec::from_iter(table.columns.setters.into_iter().map(|own| own.name).zip(columns));
    Ok(simulation.inputs(named.remove(of_time).1, named))
}

fn simulation(options: &Simulate, problem: &Problem) -> Result<Simulation> {
    let mut simulation = Simulation::until(time(&options.until)?).frames(options.frames).tolerance(options.tolerance);
    for text in &options.drive {
        let (name, formula) = assignment("--drive", text)?;
        simulation = simulation.drive(name, formula);
    }
    options.inputs.iter().try_fold(simulation, |simulation, table| with_inputs(simulation, options, problem, table))
}

/// Takes each frame to where it is wanted. It keeps only what a picture or JSON needs.
struct Recorder<'a> {
    simulation: &'a Simulation,
    files: Vec<OutputFile>,
    prints_rows: bool,
    keeps_frames: bool,
    trajectory: Trajectory,
    /// A picture has the scene of every so many frames.
    scenes: Option<(usize, Vec<(f64, Scene)>)>,
    series: Vec<Series>,
    count: usize,
    progress: ProgressBar,
}

impl Recorder<'_> {
    fn take(&mut self, stepper: &Stepper) -> std::result::Result<(), Failure> {
        if !self.keeps_frames {
            let notes = std::mem::replace(&mut self.trajectory, Trajectory::of(self.simulation)).notes;
            self.trajectory.notes = notes;
        }
        self.trajectory.push(stepper)?;
        if self.prints_rows || self.files.iter().any(|own| own.format == "csv") {
            let lines = rows::last(&self.trajectory, self.count == 0);
            self.files.iter_mut().filter(|own| own.format == "csv").try_for_each(|own| own.append(&lines))?;
            self.prints_rows.then(|| output::print(&String::from_utf8_lossy(&lines))).transpose()?;
        }
        if let Some((_, scenes)) = self.scenes.as_mut().filter(|own| self.count.is_multiple_of(own.0)) {
            scenes.push((stepper.time(), stepper.scene(Figure::MOTION_SECTIONS)?));
        }
        self.series.iter_mut().try_for_each(|own| own.add(stepper))?;
        self.count += 1;
        self.progress.set_position(self.count as u64);
        Ok(())
    }
}

fn progress_bar(frames: usize, prints_rows: bool) -> ProgressBar {
    // Rows that scroll past on the terminal show the progress themselves.
    if prints_rows && std::io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} frame {pos} of {len}, {eta} left");
    ProgressBar::new(frames as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn document(trajectory: &Trajectory) -> String {
    match &trajectory.stopped {
        None => json::success(trajectory),
        Some(error) => json::document(
            error.kind().status(),
            json::joined(trajectory, serde_json::json!({ "message": error.to_string() })),
        ),
    }
}

pub fn run(options: &Simulate, source: &mut Source) -> std::result::Result<(), Failure> {
    let (mut problem, path) = (options.problem.read(source)?, &options.problem.file);
    let inputs = Vec::from_iter(options.start.inputs(path).into_iter().chain(options.inputs.as_deref()));
    let files = OutputFile::create_all(
        &options.output,
        &picture::formats(&["csv", "json", "pvd"], Format::FOR_MOTIONS),
        &inputs,
        &problem,
    )?;
    options.look.check(&files)?;
    picture::check_use("--magnify", options.magnify.is_some(), &files, &picture::formats(&[], Format::FOR_MOTIONS))?;
    let start = options.start.read(&mut problem, &options.problem, &options.columns.dialect)?;
    let simulation = simulation(options, &problem)?;
    let mut solver = Solver::new(&problem.compile()?);
    let mut trajectory = Trajectory::of(&simulation);
    trajectory.notes = solver.solve_next(start.as_ref(), false)?.notes();

    let (is_drawn, prints_rows) = (picture::is_wanted(&files), files.is_empty() && !options.json);
    let mut recorder = Recorder {
        simulation: &simulation,
        prints_rows,
        keeps_frames: is_drawn || options.json || files.iter().any(|own| own.format == "json"),
        trajectory,
        scenes: is_drawn.then(|| (Figure::frames_per_scene(options.frames), Vec::new())),
        series: files
            .iter()
            .filter(|own| own.format == "pvd")
            .map(|own| Series::beside(own.path(), &inputs, &problem))
            .collect(),
        files,
        count: 0,
        progress: progress_bar(options.frames, prints_rows),
    };
    let outcome = solver.simulate_with(&simulation, |stepper| recorder.take(stepper));
    let Recorder { files, mut trajectory, scenes, series, count, progress, .. } = recorder;
    progress.finish_and_clear();
    trajectory.stopped = match outcome {
        Err(Failure::Error(error)) if count > 0 => Some(error),
        outcome => outcome.map(|()| None)?,
    };

    let figure =
        scenes.map(|own| options.look.apply(Figure::motion(trajectory.clone(), own.1), path, solver.model().is_si()));
    let (figure, mut series) =
        (figure.map(|own| options.magnify.into_iter().fold(own, Figure::magnify)), series.iter());
    output::save(files, |format| match format {
        "csv" => Ok(Vec::new()),
        "json" => Ok(document(&trajectory).into_bytes()),
        "pvd" => Ok(series.next().map(Series::index).unwrap_or_default().into_bytes()),
        _ => picture::render(figure.as_ref(), format),
    })?;
    if options.json {
        output::print(&document(&trajectory))?;
    } else if prints_rows {
        trajectory.notes.iter().for_each(|note| say(format!("note: {note}")));
    } else {
        let units = Units::new(&problem, solver.model().is_si(), false);
        output::print(&rows::describe(&trajectory, count, &units))?;
    }
    trajectory.stopped.map_or(Ok(()), |error| {
        say(format!("error: {error}"));
        Err(Failure::Reported)
    })
}
