//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::output::OutputFile;
use crate::report::Failure;
use crate::units::Units;
use crate::{equilibrium, json, overlay, picture, summary};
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
    let (result, shape) = equilibrium::find(options, (&problem, &model), start.as_ref(), picture::is_wanted(&files))?;
    let figure = shape.map(|shape| options.solids.apply(Figure::shapes([shape]), path, model.is_si()));
    let summary = summary::describe(&result, &Units::new(&problem, model.is_si(), options.report.own_units), true);
    options.report.deliver(&result, || json::success(&result), figure, files, summary)
}
