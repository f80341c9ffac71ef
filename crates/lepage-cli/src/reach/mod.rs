//! `lepage reach`.

mod path;

use crate::arguments::Reach;
use crate::input::{Source, length, named_numbers};
use crate::numbers;
use crate::numbers::quantity;
use crate::output::OutputFile;
use crate::report::{Failure, say};
use crate::units::Units;
use crate::{json, picture, summary};
use lepage::{Error, Problem, Reached, Result, Solver, Target};
use lepage_draw::{Figure, Format, Shape};
use serde_json::json;

fn target(position: &[f64], rotation: &[f64], tangent: &[f64]) -> Result<Target> {
    let refuse = |message: &str| Err(Error::bad_input(message));
    let &[x, y, z] = position else { return refuse("a target needs three coordinates: x, y and z") };
    let target = Target::new([x, y, z]);
    match (rotation, tangent) {
        ([], []) => Ok(target),
        (&[a, b, c], []) => Ok(target.rotation([a, b, c])),
        (&[w, x, y, z], []) => Ok(target.quaternion([w, x, y, z])),
        ([], &[a, b, c]) => Ok(target.tangent([a, b, c])),
        _ => refuse(
            "a target's orientation is one of a rotation vector of 3 numbers, a quaternion of 4, and a tangent of 3",
        ),
    }
}

/// What the options ask of the search.
fn way(options: &Reach, problem: &Problem, names: &[&str]) -> Result<lepage::Reach> {
    let way = options.marker.iter().fold(lepage::Reach::new(names.iter().copied()), |way, name| way.marker(name));
    let way = options.margin.as_deref().map(quantity).transpose()?.into_iter().fold(way, lepage::Reach::margin);
    Ok(named_numbers("--max-step", &options.max_step, problem)?
        .iter()
        .fold(way, |way, own| way.max_step(&own.0, own.1)))
}

fn status(reached: &Reached) -> &'static str {
    if reached.is_reached { "converged" } else { "out-of-reach" }
}

/// Says by how much the target was missed, if it was.
fn shortfall(reached: &Reached) -> Option<String> {
    let angle =
        reached.angle_residual.map_or(String::new(), |angle| format!(" and {} rad", numbers::number(angle, 0.0)));
    (!reached.is_reached).then(|| {
        format!(
            "the target is out of reach: the nearest point that was found is {}{angle} from it. Vary more parameters, \
             widen their ranges, or loosen the tolerance if that is near enough",
            numbers::number(reached.residual, 0.0)
        )
    })
}

fn single(options: &Reach, problem: &Problem, names: &[&str]) -> std::result::Result<(), Failure> {
    let numbers = |texts: &[String]| texts.iter().map(|text| quantity(text)).collect::<Result<Vec<f64>>>();
    let position = options.target.iter().map(|text| length(text)).collect::<Result<Vec<f64>>>()?;
    let target = target(&position, &numbers(&options.rotation)?, &numbers(&options.tangent)?)?;
    let (model, formats) = (problem.compile()?, picture::formats(&["json", "csv"], Format::FOR_SHAPES));
    let files = OutputFile::create_all(&options.output, &formats, &[&options.problem.file], problem)?;
    options.solids.check(&files)?;
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let reached = solver.reach_with(&target, &way(options, problem, names)?)?;
    let solution = solver.solve()?;
    let mut result = solution.sample(options.report.samples)?;
    result.notes.extend(reached.notes.iter().filter(|own| !solution.notes().contains(own)).cloned());
    let shape = picture::is_wanted(&files).then(|| Shape::of(&solution)).transpose()?;
    let figure = shape.map(|shape| options.solids.apply(Figure::shapes([shape]), &options.problem.file, model.is_si()));

    let mut more = json!({ "residual": reached.residual, "angle_residual": reached.angle_residual });
    shortfall(&reached).into_iter().for_each(|message| more["message"] = json!(message));
    let document = || json::document(status(&reached), json::joined(&result, more.clone()));
    let mut lines: Vec<_> =
        names.iter().map(|&name| (name.to_owned(), numbers::precise(reached.parameters[name]))).collect();
    lines.push(("distance".to_owned(), format!("{:.1e}{}", reached.residual, if model.is_si() { " m" } else { "" })));
    lines.extend(reached.angle_residual.map(|angle| ("angle".to_owned(), format!("{angle:.1e} rad"))));
    let text = format!(
        "{}\n{}",
        summary::columns(&lines),
        summary::describe(&result, &Units::new(problem, model.is_si(), options.report.own_units), true)
    );
    options.report.deliver(&result, document, figure, files, text)?;
    shortfall(&reached).map_or(Ok(()), |message| {
        say(format!("error: {message}"));
        Err(Failure::Reported)
    })
}

pub fn run(options: &Reach, source: &mut Source) -> std::result::Result<(), Failure> {
    let (problem, names) = options.varied.apply(options.problem.read(source)?)?;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let model = problem.compile()?;
    names.iter().try_for_each(|name| model.parameter_index(name).map(drop))?;
    match &options.targets {
        Some(targets) => path::run(options, problem, &names, targets),
        None => single(options, &problem, &names),
    }
}
