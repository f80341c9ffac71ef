//! `lepage trace`.

use crate::arguments;
use crate::input::{Source, assignment};
use crate::output::{OutputFile, print, save};
use crate::report::Failure;
use crate::table::push_number;
use crate::{json, picture, summary};
use indicatif::{ProgressBar, ProgressStyle};
use lepage::{Branch, Diagram, Error, Problem, Solver, Trace};
use lepage_draw::{Figure, Format};

/// The sections of each shape in a page, which has a shape for every point.
const PAGE_SAMPLES: usize = 61;

/// The word that JSON has for a value.
fn word(value: impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}

fn table(diagram: &Diagram) -> Vec<u8> {
    let middle = diagram.names.iter().map(|name| format!("middle_{name}"));
    let momenta = diagram
        .branches
        .iter()
        .flat_map(|branch| &branch.points)
        .take(1)
        .flat_map(|point| (1..=point.base.len()).map(|i| format!("base{i}")));
    let names: Vec<String> = diagram.names.iter().cloned().chain(middle).chain(momenta).collect();
    let mut text = format!("branch,event,index,{},energy,{}\n", diagram.parameter, names.join(",")).into_bytes();
    for (number, branch) in diagram.branches.iter().enumerate() {
        for (place, point) in branch.points.iter().enumerate() {
            let event = diagram.events.iter().find(|event| (event.branch, event.point) == (number, place));
            let (event, index) = (event.map(|event| word(event.kind)), point.index.map(|index| index.to_string()));
            text.extend(format!("{number},{},{}", event.unwrap_or_default(), index.unwrap_or_default()).bytes());
            for cell in [Some(point.value), point.energy]
                .into_iter()
                .chain(point.tip.iter().chain(&point.middle).chain(&point.base).copied().map(Some))
            {
                text.push(b',');
                cell.into_iter().for_each(|number| push_number(&mut text, number));
            }
            text.push(b'\n');
        }
    }
    text
}

fn describe(diagram: &Diagram) -> String {
    let at = |value: f64| format!("{} = {}", diagram.parameter, summary::number(value, 0.0));
    let course = |branch: &Branch| {
        let mut indices: Vec<String> = branch
            .points
            .iter()
            .skip(usize::from(branch.from_event.is_some()))
            .map(|point| point.index.map_or("not judged".to_owned(), |index| index.to_string()))
            .collect();
        indices.dedup();
        let [first, last] = [branch.points.first(), branch.points.last()]
            .map(|point| point.map_or("nowhere".to_owned(), |point| at(point.value)));
        let indices = if indices.is_empty() { String::new() } else { format!(", index {}", indices.join(" then ")) };
        format!("from {first} to {last} ({}), {} points{indices}", word(branch.end), branch.points.len())
    };
    let mut lines = Vec::new();
    for (number, branch) in diagram.branches.iter().enumerate() {
        lines.push((format!("branch {number}"), course(branch)));
        for event in diagram.events.iter().filter(|event| event.branch == number) {
            let modes =
                if event.multiplicity > 1 { format!(", {} modes at once", event.multiplicity) } else { String::new() };
            lines.push((format!("  {}", word(event.kind)), at(event.value) + &modes));
        }
    }
    lines.extend(diagram.notes.iter().map(|note| ("note".to_owned(), note.clone())));
    summary::columns(&lines)
}

/// Sets the parameter to an end of its range, which may be anything that `--set` takes. Returns its value.
fn set_to(problem: &mut Problem, name: &str, text: &str) -> lepage::Result<f64> {
    problem.set(name, text)?;
    let model = problem.compile()?;
    let value = model.parameters().find(|(own, _)| *own == name).map(|(_, value)| value);
    value.ok_or_else(|| Error::bad_input(format!("an end of the range cannot depend on parameters, as `{text}` does")))
}

pub fn run(options: &arguments::Trace, source: &mut Source) -> Result<(), Failure> {
    let mut problem = options.problem.read(source)?;
    let (name, range) = assignment("--vary", &options.vary)?;
    let (from, to) = range
        .split_once(':')
        .ok_or_else(|| Error::bad_input(format!("`--vary {}` needs a range, FROM:TO", options.vary)))?;
    let (to, from) = (set_to(&mut problem, name, to)?, set_to(&mut problem, name, from)?);
    let (formats, path) = (picture::formats(&["json", "csv"], Format::FOR_DIAGRAMS), &options.problem.file);
    let files = OutputFile::create_all(&options.output, &formats, &options.start.inputs(path))?;
    options.look.check(&files)?;
    picture::check_use("--camera", options.look.camera.is_some(), &files, &["html"])?;
    picture::check_use("--ordinate", options.ordinate.is_some(), &files, &["svg", "png", "html"])?;
    let mut solver = Solver::new(&problem.compile()?);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let trace = Trace::new(name, from, to).depth(options.depth).max_points(options.max_points);
    let trace = options.start.read(&problem)?.into_iter().fold(trace, Trace::start);
    let trace = if files.iter().any(|file| file.format == "html") { trace.scenes(PAGE_SAMPLES) } else { trace };

    let bar = ProgressBar::new(1000)
        .with_style(ProgressStyle::with_template("{wide_bar} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar()));
    let diagram = solver.trace(&trace, |branch, value| {
        bar.set_position((1000.0 * (value - from) / (to - from)) as u64);
        bar.set_message(format!("branch {branch}, {name} = {:<10}", summary::number(value, 0.0)));
    });
    bar.finish_and_clear();
    let mut diagram = diagram?;
    let figure = picture::is_wanted(&files).then(|| {
        let figure = options.ordinate.iter().fold(Figure::diagram(diagram.clone()), Figure::ordinate);
        options.look.apply(figure, path, solver.model().is_si())
    });
    // The result is the same whether or not a page is drawn.
    diagram.branches.iter_mut().flat_map(|branch| &mut branch.points).for_each(|point| point.scene = None);
    save(files, |format| match format {
        "csv" => Ok(table(&diagram)),
        "json" => Ok(json::success(&diagram).into_bytes()),
        _ => picture::render(figure.as_ref(), format),
    })?;
    print(&if options.json { json::success(&diagram) } else { describe(&diagram) })
}
