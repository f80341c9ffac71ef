//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::output::OutputFile;
use crate::report::Failure;
use crate::{json, overlay, picture, summary};
use lepage::{Equilibrium, Error, Model, Result, Solver, Start};
use lepage_draw::{Figure, Format, Shape};

/// Solves, and finds all that the options ask for.
pub fn equilibrium(
    options: &Solve,
    model: &Model,
    start: Option<&Start>,
    is_drawn: bool,
) -> Result<(Equilibrium, Option<Shape>)> {
    let mut solver = Solver::new(model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let solution = if let Some(start) = start { solver.solve_from(start) } else { solver.solve() }?;
    let mut result = solution.sample(options.report.samples)?;
    let shape = is_drawn.then(|| Shape::of(&solution)).transpose()?;
    if options.link {
        let refusal = || Error::bad_input("only a single rod has a link, a twist and a writhe");
        result.topology = Some(solution.topology().ok_or_else(refusal)?);
    }
    if let Some(names) = &options.jacobian {
        let names: Vec<&str> = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
        let jacobian = solver.jacobian(&names)?;
        result.jacobian = names.into_iter().map(str::to_owned).zip(jacobian.columns).collect();
        result.compliance = Some(jacobian.compliance);
    }
    result.modes = options.modes.map_or(Ok(Vec::new()), |count| solver.modes(count, options.report.samples))?;
    Ok((result, shape))
}

pub fn run(options: &Solve, source: &mut Source) -> std::result::Result<(), Failure> {
    let (problem, path) = (options.problem.read(source)?, &options.problem.file);
    if let Some(overlay) = &options.overlay {
        return overlay::run(options, problem, overlay);
    }
    let (model, formats) = (problem.compile()?, picture::formats(&["json", "csv"], Format::FOR_SHAPES));
    let files = OutputFile::create_all(&options.output, &formats, &options.start.inputs(path))?;
    options.solids.check(&files)?;
    let start = options.start.read(&problem)?;
    let (result, shape) = equilibrium(options, &model, start.as_ref(), picture::is_wanted(&files))?;
    let figure = shape.map(|shape| options.solids.apply(Figure::shapes([shape]), path, model.is_si()));
    let summary = summary::describe(&result, model.is_si(), true);
    options.report.deliver(&result, || json::success(&result), figure, files, summary)
}
