//! `lepage fit`.

use crate::input::{Source, length, named_numbers};
use crate::numbers;
use crate::output::{OutputFile, print, save};
use crate::report::{Failure, say};
use crate::table::{self, Table, Wanted, end_line, push_cell};
use crate::{arguments, json, picture, summary};
use indicatif::ProgressBar;
use lepage::{Comparison, Error, Fit, Fitted, FittedGroup, Measurements, Misfit, Problem, Result, Solver};
use lepage_draw::{Figure, Format};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Of the groups, and of the rows, in a summary.
const MOST_SHOWN: usize = 12;

/// Reads a table, and frees any derived parameter that it sets.
fn measurements(problem: &mut Problem, path: &Path, options: &arguments::Fit) -> Result<Measurements> {
    let model = problem.compile()?;
    let (positions, readings) = (model.measured_names(), model.sensed_names());
    let wanted = Wanted::new(problem, positions.iter().map(String::as_str), &options.columns.column)?;
    let mut table = Table::open(path, &options.columns.dialect, &wanted.with_readings(&readings))?;
    table::compile(problem, &table.columns.setters)?;
    let refusal = |header: &str| Error::bad_input(format!("`--group {header}` names no column of {}", path.display()));
    let group = options
        .group
        .as_deref()
        .map(|name| table.columns.headers.iter().position(|own| own == name).ok_or_else(|| refusal(name)));
    let (group, mut labels, mut columns) =
        (group.transpose()?, Vec::new(), vec![Vec::new(); table.columns.setters.len()]);
    table.read_all(|_, row, values| {
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        labels.extend(group.map(|own| String::from_utf8_lossy(&row[own]).trim().to_owned()));
        Ok(())
    })?;
    let named = table.columns.setters.iter().zip(columns);
    let all = named.fold(Measurements::new(), |all, (setter, values)| all.column(&setter.name, values));
    let all = named_numbers("--sigma", &options.sigma, problem)?.iter().fold(all, |all, own| all.sigma(&own.0, own.1));
    let all = if group.is_some() { all.groups(labels) } else { all };
    Ok(if options.in_order { all.in_order() } else { all })
}

/// The problem with its bounds, what to fit, and the parameters that all rows share.
fn plan(options: &arguments::Fit, problem: Problem) -> Result<(Problem, Fit, Vec<String>)> {
    let (problem, names) = options.varied.apply(problem)?;
    let (problem, of_groups) = arguments::Vary::bound(&options.per_group, problem)?;
    let (problem, of_rows) = arguments::Vary::bound(&options.per_row, problem)?;
    let fit = Fit::new(&names).per_group(of_groups).per_row(of_rows);
    let fit = named_numbers("--prior", &options.prior, &problem)?.iter().fold(fit, |fit, own| fit.prior(&own.0, own.1));
    Ok((problem, options.robust.as_deref().map(length).transpose()?.into_iter().fold(fit, Fit::robust), names))
}

fn estimate(value: f64, error: Option<f64>) -> String {
    format!(
        "{:<14} {}",
        numbers::precise(value),
        error.map_or("not determined".to_owned(), |error| format!("± {error:.1e}"))
    )
}

fn describe(fitted: &Fitted, names: &[String], misfits: &[(&str, &Misfit)], is_si: bool) -> String {
    let size = |value: f64, is_distance: bool| format!("{value:.3e}{}", if is_si && is_distance { " m" } else { "" });
    let mut lines = Vec::from_iter(
        names.iter().map(|name| (name.clone(), estimate(fitted.parameters[name], fitted.standard_errors[name]))),
    );
    for (kind, all) in [("group", &fitted.groups), ("row", &fitted.rows)] {
        for FittedGroup { label, parameters, standard_errors, .. } in all.iter().take(MOST_SHOWN) {
            lines.extend(
                parameters.iter().map(|(name, &value)| {
                    (format!("{name} in {kind} {label}"), estimate(value, standard_errors[name]))
                }),
            );
        }
        lines.extend(
            (all.len() > MOST_SHOWN)
                .then(|| (format!("{} more {kind}s", all.len() - MOST_SHOWN), "--json or -o has them all".to_owned())),
        );
    }
    for (label, misfit) in misfits {
        let positions = Vec::from_iter(misfit.points.iter().filter(|own| !own.is_reading));
        let [residual, worst] = [misfit.residual, misfit.worst].map(|own| size(own, !positions.is_empty()));
        let count = if positions.is_empty() { misfit.points.len() } else { positions.len() };
        lines.push((format!("{label} error"), format!("{residual} RMS, at most {worst}, over {count} points")));
        for (name, &residual) in misfit.residuals.iter().filter(|_| misfit.residuals.len() > 1) {
            lines.push((
                format!("  {name}"),
                format!("{} RMS", size(residual, positions.iter().any(|own| own.name == *name))),
            ));
        }
    }
    summary::columns(&lines)
}

/// What was fitted for each row, and its standard errors.
fn table_of_rows(rows: &[FittedGroup]) -> Vec<u8> {
    let names = rows[0].parameters.keys().flat_map(|name| [name.clone(), format!("{name}_error")]);
    let mut text = table::header(["row".to_owned()].into_iter().chain(names).collect());
    for own in rows {
        text.extend(format!("{},", own.label).bytes());
        end_line(
            &mut text,
            own.parameters.iter().flat_map(|(name, &value)| [value, own.standard_errors[name].unwrap_or(f64::NAN)]),
        );
    }
    text
}

fn table(misfits: &[(&str, &Misfit)]) -> Vec<u8> {
    let mut text = b"table,row,name,x,y,z,model_x,model_y,model_z\n".to_vec();
    for (label, point) in
        misfits.iter().flat_map(|(label, misfit)| misfit.points.iter().map(move |point| (label, point)))
    {
        text.extend(format!("{label},{},", point.row + 1).bytes());
        push_cell(&mut text, point.name.as_bytes());
        end_line(&mut text, point.measured.into_iter().chain(point.predicted));
    }
    text
}

/// A coordinate that was not measured is drawn where the model puts it.
fn figure(misfit: &Misfit) -> Figure {
    let measured = |point: &Comparison| {
        [0, 1, 2].map(|i| if point.measured[i].is_nan() { point.predicted[i] } else { point.measured[i] })
    };
    let positions = || misfit.points.iter().filter(|own| !own.is_reading);
    Figure::fit(Vec::from_iter(positions().map(measured)), Vec::from_iter(positions().map(|point| point.predicted)))
}

pub fn run(options: &arguments::Fit, source: &mut Source) -> std::result::Result<(), Failure> {
    let mut written = options.problem.read(source)?;
    let (mut problem, fit, names) = plan(options, written.clone())?;
    let mut read = |path: &Path| measurements(&mut problem, path, options);
    let (data, other) = (read(&options.data)?, options.validate.as_deref().map(read).transpose()?);
    let inputs: Vec<&Path> =
        [&options.problem.file, &options.data].into_iter().chain(&options.validate).map(AsRef::as_ref).collect();
    let formats = picture::formats(&["toml", "json", "csv"], Format::FOR_POINTS);
    let mut files = OutputFile::create_all(&options.output, &formats, &inputs, &problem)?;
    options.look.check(&files)?;
    let model = problem.compile()?;
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;

    let spinner = ProgressBar::new_spinner();
    let fitted = solver.fit(&fit, &data, |residual| spinner.set_message(format!("error {residual:.4e}")));
    spinner.finish_and_clear();
    let fitted = fitted?;
    // A row of the second table that fails should not cost the fit.
    let validation = other.map(|other| solver.compare(&other)).transpose();
    let misfits: Vec<(&str, &Misfit)> = [("fit", &fitted.misfit)]
        .into_iter()
        .chain(validation.iter().flatten().map(|own| ("validation", own)))
        .collect();
    let document = json::success(&json::joined(&fitted, json!({ "validation": validation.as_ref().ok() })));
    let of_last = fitted.groups.last().into_iter().flat_map(|own| &own.parameters);
    fitted.parameters.iter().chain(of_last).try_for_each(|(name, &value)| written.set(name, value))?;

    if picture::is_wanted(&files) && fitted.misfit.points.iter().all(|own| own.is_reading) {
        say("no position was measured, so no picture is written");
        files.retain(|file| ["toml", "json", "csv"].contains(&file.format));
    }
    let drawn = || options.look.apply(figure(&fitted.misfit), &options.problem.file, model.is_si());
    let folders: Vec<PathBuf> =
        files.iter().filter(|own| own.format == "toml").map(|own| own.folder().into()).collect();
    let mut problems = folders.iter().map(|folder| written.to_toml_in(folder).into_bytes());
    save(files, |format| match format {
        "toml" => Ok(problems.next().unwrap_or_default()),
        "csv" if !fitted.rows.is_empty() => Ok(table_of_rows(&fitted.rows)),
        "csv" => Ok(table(&misfits)),
        "json" => Ok(document.clone().into_bytes()),
        _ => picture::render(Some(&drawn()), format),
    })?;
    print(&if options.json { document } else { describe(&fitted, &names, &misfits, model.is_si()) })?;
    fitted.notes.iter().for_each(|note| say(format!("warning: {note}")));
    validation.map(drop).map_err(|error| {
        say(format!("error: the fit could not be validated: {error}"));
        Failure::Reported
    })
}
