//! `lepage fit`.

use crate::input::{Source, length};
use crate::numbers;
use crate::output::{OutputFile, print, save};
use crate::report::{Failure, say};
use crate::table::{self, Table, Wanted, end_line, push_cell};
use crate::{arguments, json, picture, summary};
use indicatif::ProgressBar;
use lepage::{Comparison, Fit, Fitted, Measurements, Misfit, Problem, Result, Solver};
use lepage_draw::{Figure, Format};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Reads a table, and frees any derived parameter that it sets.
fn measurements(problem: &mut Problem, path: &Path, options: &arguments::Columns) -> Result<Measurements> {
    let positions = problem.compile()?.measured_names();
    let wanted = Wanted::new(problem, positions.iter().map(String::as_str), &options.column)?;
    let mut table = Table::open(path, &options.dialect, &wanted)?;
    table::compile(problem, &table.columns.setters)?;
    let mut columns = vec![Vec::new(); table.columns.setters.len()];
    table.read_all(|_, _, values| {
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        Ok(())
    })?;
    let named = table.columns.setters.iter().zip(columns);
    Ok(named.fold(Measurements::new(), |all, (setter, values)| all.column(&setter.name, values)))
}

fn describe(fitted: &Fitted, names: &[&str], misfits: &[(&str, &Misfit)], is_si: bool) -> String {
    let distance = |value: f64| format!("{value:.3e}{}", if is_si { " m" } else { "" });
    let value = |&name: &&str| {
        let error = fitted.standard_errors[name].map_or("not determined".to_owned(), |error| format!("± {error:.1e}"));
        (name.to_owned(), format!("{:<14} {error}", numbers::precise(fitted.parameters[name])))
    };
    let mut lines: Vec<_> = names.iter().map(value).collect();
    for (label, misfit) in misfits {
        let (residual, worst) = (distance(misfit.residual), distance(misfit.worst));
        lines.push((
            format!("{label} error"),
            format!("{residual} RMS, at most {worst}, over {} points", misfit.points.len()),
        ));
        let own = misfit.residuals.iter().filter(|_| misfit.residuals.len() > 1);
        lines.extend(own.map(|(name, &residual)| (format!("  {name}"), format!("{} RMS", distance(residual)))));
    }
    summary::columns(&lines)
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
    let predicted: Vec<[f64; 3]> = misfit.points.iter().map(|point| point.predicted).collect();
    Figure::fit(misfit.points.iter().map(measured).collect::<Vec<_>>(), predicted)
}

pub fn run(options: &arguments::Fit, source: &mut Source) -> std::result::Result<(), Failure> {
    let mut written = options.problem.read(source)?;
    let (mut problem, names) = options.varied.apply(written.clone())?;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut read = |path: &Path| measurements(&mut problem, path, &options.columns);
    let (data, other) = (read(&options.data)?, options.validate.as_deref().map(read).transpose()?);
    let inputs: Vec<&Path> =
        [&options.problem.file, &options.data].into_iter().chain(&options.validate).map(AsRef::as_ref).collect();
    let formats = picture::formats(&["toml", "json", "csv"], Format::FOR_POINTS);
    let files = OutputFile::create_all(&options.output, &formats, &inputs, &problem)?;
    options.look.check(&files)?;
    let fit = options
        .robust
        .as_deref()
        .map(length)
        .transpose()?
        .into_iter()
        .fold(Fit::new(names.iter().copied()), Fit::robust);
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
    fitted.parameters.iter().try_for_each(|(name, &value)| written.set(name, value))?;
    let drawn = || options.look.apply(figure(&fitted.misfit), &options.problem.file, model.is_si());
    let folders: Vec<PathBuf> =
        files.iter().filter(|own| own.format == "toml").map(|own| own.folder().into()).collect();
    let mut problems = folders.iter().map(|folder| written.to_toml_in(folder).into_bytes());
    save(files, |format| match format {
        "toml" => Ok(problems.next().unwrap_or_default()),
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
