//! Which columns of a table set which parameters.

use crate::input::assignment;
use crate::report::say;
use lepage::{Error, Problem, Result, to_si};

pub struct Setter {
    pub column: usize,
    pub parameter: String,
    /// The size of the column's unit.
    pub factor: f64,
}

fn shown(names: &[impl AsRef<str>]) -> String {
    names.iter().take(20).map(|name| format!("`{}`", name.as_ref().escape_debug())).collect::<Vec<_>>().join(", ")
}

/// Reads `NAME=HEADER[:UNIT]`.
fn mapped(problem: &Problem, mapping: &str, headers: &[String]) -> Result<Setter> {
    let (parameter, source) = assignment("--column", mapping)?;
    let find = |header: &str| headers.iter().position(|known| known == header.trim());
    let (column, factor) = match (find(source), source.rsplit_once(':')) {
        (None, Some((header, unit))) => {
            // The problem refuses a unit of the wrong kind for the keys that the parameter stands in.
            let (one, mut trial) = (format!("1 {unit}"), problem.clone());
            let factor = to_si(&one)?;
            trial.set(parameter, one).and_then(|()| trial.compile())?;
            (find(header), factor)
        }
        (column, _) => (column, 1.0),
    };
    let column = column.ok_or_else(|| {
        Error::bad_input(format!("`--column {mapping}` names no column; the table has {}", shown(headers)))
    })?;
    Ok(Setter { column, parameter: parameter.to_owned(), factor })
}

/// Whether a header looks like a slip for a parameter's name, or like that name with a unit.
fn resembles(header: &str, parameter: &str) -> bool {
    let plain =
        |text: &str| text.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace([' ', '_', '-'], "");
    let (header, parameter) = (plain(header), plain(parameter));
    let shorter = header.chars().count().min(parameter.chars().count());
    header == parameter || (shorter > 1 && strsim::osa_distance(&header, &parameter) <= 1 + shorter / 6)
}

pub fn setters(problem: &Problem, headers: &[String], mappings: &[String]) -> Result<Vec<Setter>> {
    let mut setters: Vec<Setter> =
        mappings.iter().map(|mapping| mapped(problem, mapping, headers)).collect::<Result<_>>()?;
    let parameters: Vec<&str> = problem.parameter_names().collect();
    for (column, header) in headers.iter().enumerate() {
        let is_mapped =
            setters[..mappings.len()].iter().any(|setter| setter.column == column || setter.parameter == *header);
        if !is_mapped && parameters.contains(&header.as_str()) {
            setters.push(Setter { column, parameter: header.clone(), factor: 1.0 });
        }
    }
    for (number, setter) in setters.iter().enumerate() {
        if setters[..number].iter().any(|earlier| earlier.parameter == setter.parameter) {
            return Err(Error::bad_input(format!("two columns set the parameter `{}`", setter.parameter)));
        }
    }
    for (_, header) in
        headers.iter().enumerate().filter(|(column, _)| setters.iter().all(|setter| setter.column != *column))
    {
        let is_unset = |name: &&&str| setters.iter().all(|setter| setter.parameter != **name);
        let near = || parameters.iter().filter(|name| resembles(header, name));
        if let Some(near) = near().find(is_unset).or(near().next()) {
            say(format!(
                "warning: the column `{header}` sets nothing, but looks like the parameter `{near}`; `--column '{near}={header}'` would use it"
            ));
        }
    }
    if setters.is_empty() {
        let known =
            if parameters.is_empty() { "none: declare them under [parameters]".to_owned() } else { shown(&parameters) };
        return Err(Error::bad_input(format!(
            "the table sets no parameter. Its comma-separated columns are {}, and the problem's parameters are {known}",
            shown(headers)
        )));
    }
    Ok(setters)
}
