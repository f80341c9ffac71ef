//! `lepage reach`.

use crate::arguments::Reach;
use crate::input::{Source, quantity};
use crate::output::{OutputFile, print, push_number};
use crate::report::{Failure, say};
use crate::table::{Table, push_cell};
use crate::{columns, json, summary};
use indicatif::ProgressIterator;
use lepage::{Error, Problem, Reached, Result, Solver, Target};
use serde_json::json;
use std::path::Path;

const OUT_OF_REACH: &str = "out-of-reach";
const COORDINATES: [&str; 10] = ["x", "y", "z", "qw", "qx", "qy", "qz", "tx", "ty", "tz"];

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

fn shortfall(reached: &Reached) -> String {
    let angle =
        reached.angle_residual.map_or(String::new(), |angle| format!(" and {} rad", summary::number(angle, 0.0)));
    format!(
        "the target is out of reach: the nearest point that was found is {}{angle} from it. Vary more parameters, widen \
         their ranges, or loosen the tolerance if that is near enough",
        summary::number(reached.residual, 0.0)
    )
}

fn single(options: &Reach, problem: &Problem, names: &[&str]) -> std::result::Result<(), Failure> {
    let numbers = |texts: &[String]| texts.iter().map(|text| quantity(text)).collect::<Result<Vec<f64>>>();
    let target = target(&numbers(&options.target)?, &numbers(&options.rotation)?, &numbers(&options.tangent)?)?;
    let (model, file) = (problem.compile()?, options.report.open(&[&options.problem.file])?);
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let reached = solver.reach(&target, names)?;
    let result = solver.solve()?.sample(options.report.samples)?;

    let mut more = json!({ "residual": reached.residual, "angle_residual": reached.angle_residual });
    if !reached.is_reached {
        more["message"] = json!(shortfall(&reached));
    }
    let document = || {
        json::document(if reached.is_reached { "converged" } else { OUT_OF_REACH }, json::joined(&result, more.clone()))
    };
    let mut lines: Vec<_> =
        names.iter().map(|&name| (name.to_owned(), summary::precise(reached.parameters[name]))).collect();
    lines.push(("distance".to_owned(), format!("{:.1e}", reached.residual)));
    lines.extend(reached.angle_residual.map(|angle| ("angle".to_owned(), format!("{angle:.1e}"))));
    let text = format!("{}\n{}", summary::columns(&lines), summary::describe(&result, model.is_si(), true));
    options.report.deliver_as(&result, document, file, text)?;
    if !reached.is_reached {
        say(format!("error: {}", shortfall(&reached)));
        return Err(Failure::Reported);
    }
    Ok(())
}

fn path(options: &Reach, mut problem: Problem, names: &[&str], targets: &Path) -> std::result::Result<(), Failure> {
    let mut table = Table::open(targets)?;
    let setters = columns::setters(&problem, &table.headers, &options.columns.column, &COORDINATES.map(str::to_owned))?;
    let model = columns::compile(&mut problem, &setters)?;
    if let Some(setter) = setters.iter().find(|setter| names.contains(&setter.name.as_str())) {
        return Err(Error::bad_input(format!(
            "the parameter `{}` cannot be varied, since a column sets it",
            setter.name
        ))
        .into());
    }
    let inputs = [options.problem.file.as_path(), targets];
    let file = options.report.output.as_deref().map(|path| OutputFile::create(path, &["csv"], &inputs)).transpose()?;
    let (mut solver, mut text, mut missed) = (Solver::new(&model), Vec::new(), 0);
    solver.set_tolerance(options.accuracy.tolerance)?;
    table.record.iter().for_each(|header| push_cell(&mut text, header));
    text.extend(format!("status,{},residual,angle_residual\n", names.join(",")).bytes());

    let rows = table.rows(&setters)?;
    for (record, values) in rows.iter().progress() {
        let value = |name: &&str| setters.iter().position(|setter| setter.name == *name).map(|column| values[column]);
        let [position, quaternion, tangent] =
            [0..3, 3..7, 7..10].map(|own| COORDINATES[own].iter().filter_map(value).collect::<Vec<_>>());
        if quaternion.len() == 3 {
            return Err(Error::bad_input("a quaternion needs all of the columns qw, qx, qy and qz").into());
        }
        let target = target(&position, &quaternion, &tangent)?;
        for (setter, &value) in
            setters.iter().zip(values).filter(|(setter, _)| !COORDINATES.contains(&setter.name.as_str()))
        {
            solver.set(&setter.name, value)?;
        }
        record.iter().for_each(|cell| push_cell(&mut text, cell));
        let (status, cells, trouble) = match solver.reach(&target, names) {
            Ok(reached) => {
                let cells = names
                    .iter()
                    .map(|&name| Some(reached.parameters[name]))
                    .chain([Some(reached.residual), reached.angle_residual]);
                let trouble = (!reached.is_reached).then(|| shortfall(&reached));
                (if reached.is_reached { "converged" } else { OUT_OF_REACH }, cells.collect(), trouble)
            }
            Err(error) => (error.kind().status(), vec![None; names.len() + 2], Some(error.to_string())),
        };
        text.extend(status.bytes());
        for cell in cells {
            text.push(b',');
            cell.into_iter().for_each(|number| push_number(&mut text, number));
        }
        text.push(b'\n');
        missed += usize::from(trouble.is_some());
        if let Some(trouble) = trouble.filter(|_| missed <= 10) {
            say(format!("line {} of the table: {trouble}", record.position().map_or(0, csv::Position::line)));
        }
    }
    file.map_or_else(|| print(&String::from_utf8_lossy(&text)), |file| file.save(&text))?;
    if missed > 0 {
        say(format!("{missed} of {} targets were missed; the column `status` says why", rows.len()));
        return Err(Failure::Reported);
    }
    Ok(())
}

pub fn run(options: &Reach, source: &mut Source) -> std::result::Result<(), Failure> {
    let (problem, names) = options.varied.apply(options.problem.read(source)?)?;
    let model = problem.compile()?;
    names.iter().try_for_each(|name| model.parameter_index(name).map(drop))?;
    match &options.targets {
        Some(targets) => path(options, problem, &names, targets),
        None => single(options, &problem, &names),
    }
}
