//! `lepage trace`.

mod report;

use crate::arguments;
use crate::input::{Source, assignment, set_in_its_unit, with_topology};
use crate::numbers;
use crate::output::{OutputFile, print, save};
use crate::report::Failure;
use crate::{json, picture};
use indicatif::{ProgressBar, ProgressStyle};
use lepage::{Diagram, Error, Problem, Result, Solver, Trace};
use lepage_draw::{Figure, Format};

/// The sections of each shape in a page, which has a shape for every point.
const PAGE_SAMPLES: usize = 61;

/// Sets the parameter to an end of its range, which may be anything that `--set` takes. Returns its value.
fn set_to(problem: &mut Problem, name: &str, text: &str) -> Result<f64> {
    match text.trim().parse() {
        Ok(number @ f64::MIN..=f64::MAX) => set_in_its_unit(problem, name, number)?,
        _ => problem.set(name, text)?,
    }
    let model = problem.compile()?;
    let value = model.parameters().find(|(own, _)| *own == name).map(|(_, value)| value);
    value.ok_or_else(|| Error::bad_input(format!("an end of the range cannot depend on parameters, as `{text}` does")))
}

/// Reads `NAME=FROM:TO`, and leaves the parameter at its FROM.
fn range<'a>(problem: &mut Problem, option: &str, text: &'a str) -> Result<(&'a str, f64, f64)> {
    let (name, range) = assignment(option, text)?;
    let (from, to) =
        range.split_once(':').ok_or_else(|| Error::bad_input(format!("`{option} {text}` needs a range, FROM:TO")))?;
    let to = set_to(problem, name, to)?;
    Ok((name, set_to(problem, name, from)?, to))
}

impl arguments::Trace {
    fn check(&self, files: &[OutputFile]) -> Result<()> {
        self.look.check(files)?;
        picture::check_use("--camera", self.look.camera.is_some() && self.shapes.is_empty(), files, &["html"])?;
        picture::check_use("--shapes", !self.shapes.is_empty(), files, &["svg", "png", "pdf"])?;
        [
            ("--ordinate", &self.ordinate),
            ("--abscissa", &self.abscissa),
            ("--ordinate-label", &self.ordinate_label),
            ("--abscissa-label", &self.abscissa_label),
        ]
        .into_iter()
        .try_for_each(|(name, own)| picture::check_use(name, own.is_some(), files, &["svg", "png", "pdf", "html"]))
    }

    fn formulas(&self) -> impl Iterator<Item = &str> {
        self.abscissa.iter().chain(&self.ordinate).map(String::as_str)
    }

    fn figure(&self, diagram: &Diagram, is_si: bool) -> Result<Figure> {
        let figure = Figure::diagram(diagram.clone()).labels(self.abscissa_label.clone(), self.ordinate_label.clone());
        let mut figure =
            self.abscissa.iter().fold(self.ordinate.iter().fold(figure, Figure::ordinate), Figure::abscissa);
        for place in &self.shapes {
            let (branch, point) = place.locate(diagram)?;
            figure = figure.inset(branch, point);
        }
        Ok(self.look.apply(figure, &self.problem.file, is_si))
    }
}

pub fn run(options: &arguments::Trace, source: &mut Source) -> std::result::Result<(), Failure> {
    let words = options.formulas().flat_map(|formula| formula.split(|own: char| !own.is_alphanumeric() && own != '_'));
    let plotted: Vec<&str> = words.collect();
    let mut problem = with_topology(options.problem.read(source)?, |name| options.link || plotted.contains(&name))?;
    let start = options.start.read(&mut problem, &options.problem)?;
    let (name, from, to) = range(&mut problem, "--vary", &options.vary)?;
    let mut trace = Trace::new(name, from, to).depth(options.depth).max_points(options.max_points);
    if let Some(text) = &options.follow {
        let (name, from, to) = range(&mut problem, "--follow", text)?;
        trace = trace.follow(name, from, to);
    }
    trace = options.frequencies.into_iter().fold(trace, Trace::frequencies);
    let formats = picture::formats(&["json", "csv"], Format::FOR_DIAGRAMS);
    let files = OutputFile::create_all(
        &options.output,
        &formats,
        &options.start.shape.inputs(&options.problem.file),
        &problem,
    )?;
    options.check(&files)?;
    let mut solver = Solver::new(&problem.compile()?);
    solver.set_tolerance(options.accuracy.tolerance)?;
    trace = start.into_iter().fold(trace.max_step(options.max_step).max_work(options.max_work), Trace::start);
    trace = options
        .switch_at
        .clone()
        .into_iter()
        .fold(options.formulas().fold(trace, Trace::check_formula), Trace::switch_at);
    if files.iter().any(|file| file.format == "html") || !options.shapes.is_empty() {
        trace = trace.scenes(PAGE_SAMPLES);
    }

    let bar = ProgressBar::new(1000)
        .with_style(ProgressStyle::with_template("{wide_bar} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar()));
    let diagram = solver.trace(&trace, |branch, value| {
        bar.set_position((1000.0 * (value - from) / (to - from)) as u64);
        bar.set_message(format!("branch {branch}, {name} = {:<10}", numbers::number(value, 0.0)));
    });
    bar.finish_and_clear();
    let mut diagram = diagram?;
    let figure = picture::is_wanted(&files).then(|| options.figure(&diagram, solver.model().is_si())).transpose()?;
    // The result is the same whether or not a page is drawn.
    diagram.branches.iter_mut().flat_map(|branch| &mut branch.points).for_each(|point| point.scene = None);
    save(files, |format| match format {
        "csv" => Ok(report::table(&diagram)),
        "json" => Ok(json::success(&diagram).into_bytes()),
        _ => picture::render(figure.as_ref(), format),
    })?;
    print(&if options.json { json::success(&diagram) } else { report::describe(&diagram) })
}
