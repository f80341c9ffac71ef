//! `lepage solve --overlay`: the shapes at several values of a parameter, in one picture.

use crate::arguments::Solve;
use crate::input::assignment;
use crate::output::{self, OutputFile};
use crate::report::{Failure, say};
use crate::units::Units;
use crate::{equilibrium, picture, summary};
use lepage::{Error, Problem, Result, to_si};
use lepage_draw::{Figure, Format, Shape};

const MAX_VALUES: usize = 32;

/// The name and the values in `NAME=A,B,C`. A comma in brackets belongs to a formula.
pub fn parse(text: &str) -> Result<(&str, Vec<&str>)> {
    let (name, list) = assignment("--overlay", text)?;
    let mut depth = 0_isize;
    let parts_values = |letter: char| {
        depth += isize::from(letter == '(') - isize::from(letter == ')');
        letter == ',' && depth == 0
    };
    let values: Vec<&str> = list.split(parts_values).map(str::trim).collect();
    if values.len() > MAX_VALUES || values.contains(&"") {
        return Err(Error::bad_input(format!("--overlay takes from 1 to {MAX_VALUES} values, as in `{name}=0,2,5`")));
    }
    Ok((name, values))
}

/// As it was typed, but with a space before any unit.
fn label(name: &str, value: &str) -> String {
    let number = (1..value.len()).rev().find(|&end| value.get(..end).is_some_and(|head| head.parse::<f64>().is_ok()));
    match number.map(|end| value.split_at(end)) {
        Some((number, unit)) if unit.starts_with(char::is_alphabetic) && to_si(value).is_ok() => {
            format!("{name} = {number} {unit}")
        }
        _ => format!("{name} = {value}"),
    }
}

pub fn run(options: &Solve, mut problem: Problem, overlay: &str) -> std::result::Result<(), Failure> {
    let (name, values) = parse(overlay)?;
    let (formats, path) = (picture::formats(&[], Format::FOR_SHAPES), &options.problem.file);
    let files = OutputFile::create_all(&options.output, &formats, &options.start.shape.inputs(path), &problem)?;
    picture::check_use("--overlay", true, &files, &formats)?;
    options.solids.check(&files)?;
    let start = options.start.read(&mut problem, &options.problem)?;
    let (mut shapes, mut summaries, mut is_si) = (Vec::new(), Vec::new(), problem.compile()?.is_si());
    for value in values {
        let label = label(name, value);
        problem.set(name, value)?;
        let solved = problem.compile().and_then(|model| {
            is_si |= model.is_si();
            equilibrium::find(options, (&problem, &model), start.as_ref(), true)
        });
        let (result, shape, _) = solved.inspect_err(|_| say(format!("at {label}:")))?;
        summaries.push(format!(
            "{label}\n{}",
            summary::describe(&result, &Units::new(&problem, is_si, options.report.own_units), true)
        ));
        shapes.extend(shape.map(|shape| Shape::label(shape, label)));
    }
    let figure = options.solids.apply(Figure::shapes(shapes), path, is_si);
    output::save(files, |format| picture::render(Some(&figure), format))?;
    output::print(&summaries.join("\n"))
}
