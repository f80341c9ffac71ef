//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::output::OutputFile;
use crate::report::Failure;
use crate::units::Units;
use crate::{equilibrium, json, overlay, picture, summary};
use lepage::Error;
use lepage_draw::{Figure, Format};

pub fn run(options: &Solve, source: &mut Source) -> Result<(), Failure> {
    let (mut problem, path) = (options.problem.read(source)?, &options.problem.file);
    if let Some(overlay) = &options.overlay {
        return overlay::run(options, problem, overlay);
    }
    let (model, formats) = (problem.compile()?, picture::formats(&["json", "csv"], Format::FOR_SHAPES));
    let files = OutputFile::create_all(&options.output, &formats, &options.start.shape.inputs(path), &problem)?;
    options.solids.check(&files)?;
    let start = options.start.read(&mut problem, &options.problem)?;
    let model = if options.start.shape.point.is_some() { problem.compile()? } else { model };
    picture::check_use(
        "--show-mode",
        options.show_mode.is_some(),
        &files,
        &picture::formats(&[], Format::FOR_MOTIONS),
    )?;
    let (result, shape, solver) =
        equilibrium::find(options, (&problem, &model), start.as_ref(), picture::is_wanted(&files))?;
    let figure = match options.show_mode.map(usize::from) {
        Some(mode) if mode > result.frequencies.len() => {
            return Err(Error::bad_input(format!(
                "--show-mode {mode} is past the {} frequencies",
                result.frequencies.len()
            ))
            .into());
        }
        Some(mode) => Some(Figure::mode(&solver, mode - 1)?),
        None => shape.map(|shape| Figure::shapes([shape])),
    };
    let figure = figure.map(|own| options.solids.apply(own, path, model.is_si()));
    let summary = summary::describe(&result, &Units::new(&problem, model.is_si(), options.report.own_units), true);
    options.report.deliver(&result, || json::success(&result), figure, files, summary)
}
