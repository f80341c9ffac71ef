//! Which columns of a table set which parameters, and which hold positions.

use crate::input::assignment;
use crate::report::say;
use lepage::{Error, Model, Problem, Result, to_si};

pub struct Setter {
    pub column: usize,
    /// A parameter, or the coordinate of a position.
    pub name: String,
    /// The size of the column's unit.
    pub factor: f64,
}

fn shown(names: &[impl AsRef<str>]) -> String {
    names.iter().take(20).map(|name| format!("`{}`", name.as_ref().escape_debug())).collect::<Vec<_>>().join(", ")
}

/// Reads `NAME=HEADER[:UNIT]`.
fn mapped(problem: &Problem, mapping: &str, headers: &[String], coordinates: &[String]) -> Result<Setter> {
    let (parameter, source) = assignment("--column", mapping)?;
    let find = |header: &str| headers.iter().position(|known| known == header.trim());
    let (column, factor) = match (find(source), source.rsplit_once(':')) {
        (None, Some((header, unit))) => {
            // The problem refuses a unit of the wrong kind for the keys that the parameter stands in.
            let (one, mut trial) = (format!("1 {unit}"), problem.clone());
            let factor = to_si(&one)?;
            if !coordinates.iter().any(|name| name == parameter) {
                trial.set(parameter, one).and_then(|()| trial.compile())?;
            }
            (find(header), factor)
        }
        (column, _) => (column, 1.0),
    };
    let column = column.ok_or_else(|| {
        Error::bad_input(format!("`--column {mapping}` names no column; the table has {}", shown(headers)))
    })?;
    Ok(Setter { column, name: parameter.to_owned(), factor })
}

/// Whether a header looks like a slip for a parameter's name, or like that name with a unit.
fn resembles(header: &str, parameter: &str) -> bool {
    let plain =
        |text: &str| text.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace([' ', '_', '-'], "");
    let (header, parameter) = (plain(header), plain(parameter));
    let shorter = header.chars().count().min(parameter.chars().count());
    header == parameter || (shorter > 1 && strsim::osa_distance(&header, &parameter) <= 1 + shorter / 6)
}

/// The columns that name a parameter or one of the `coordinates`. Without coordinates, some parameter must be set.
pub fn setters(
    problem: &Problem,
    headers: &[String],
    mappings: &[String],
    coordinates: &[String],
) -> Result<Vec<Setter>> {
    let mut setters: Vec<Setter> =
        mappings.iter().map(|mapping| mapped(problem, mapping, headers, coordinates)).collect::<Result<_>>()?;
    let parameters: Vec<&str> = problem.parameter_names().chain(coordinates.iter().map(String::as_str)).collect();
    for (column, header) in headers.iter().enumerate() {
        let is_mapped =
            setters[..mappings.len()].iter().any(|setter| setter.column == column || setter.name == *header);
        if !is_mapped && parameters.contains(&header.as_str()) {
            setters.push(Setter { column, name: header.clone(), factor: 1.0 });
        }
    }
    for (number, setter) in setters.iter().enumerate() {
        if setters[..number].iter().any(|earlier| earlier.name == setter.name) {
            return Err(Error::bad_input(format!("two columns set `{}`", setter.name)));
        }
    }
    for (_, header) in
        headers.iter().enumerate().filter(|(column, _)| setters.iter().all(|setter| setter.column != *column))
    {
        let is_unset = |name: &&&str| setters.iter().all(|setter| setter.name != **name);
        let is_unmapped = |name: &&&str| setters[..mappings.len()].iter().all(|setter| setter.name != **name);
        let near = || parameters.iter().filter(|name| resembles(header, name));
        if let Some(near) = near().find(is_unset).or(near().find(is_unmapped)) {
            say(format!(
                "warning: the column `{header}` sets nothing, but looks like `{near}`; `--column '{near}={header}'` would use it"
            ));
        }
    }
    if setters.is_empty() && coordinates.is_empty() {
        let known =
            if parameters.is_empty() { "none: declare them under [parameters]".to_owned() } else { shown(&parameters) };
        return Err(Error::bad_input(format!(
            "the table sets no parameter. Its comma-separated columns are {}, and the problem's parameters are {known}",
            shown(headers)
        )));
    }
    Ok(setters)
}

/// Compiles a problem, after making a free parameter of any that the file derives from others and a column sets.
pub fn compile(problem: &mut Problem, setters: &[Setter]) -> Result<Model> {
    let mut model = problem.compile()?;
    for setter in setters {
        if model.parameter_index(&setter.name).is_err() && problem.parameter_names().any(|name| name == setter.name) {
            problem.set(&setter.name, 1.0)?;
            model = problem.compile()?;
        }
    }
    Ok(model)
}
