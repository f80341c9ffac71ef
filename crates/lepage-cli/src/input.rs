//! Reads the problem that a command names.

use crate::arguments::{ProblemFile, Vary};
use crate::numbers::quantity;
use lepage::{Base, Error, Problem, Result, Rod};
use lepage_input::{Text, is_standard_input};

/// The limit of [`lepage::read_text`], which reads only files.
const MAX_PROBLEM_MEGABYTES: u64 = 4;

/// The problem's text, kept so that errors can point into it.
#[derive(Default)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// Splits `NAME=VALUE`.
pub fn assignment<'a>(option: &str, text: &'a str) -> Result<(&'a str, &'a str)> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    parts.ok_or_else(|| Error::bad_input(format!("`{option} {text}` needs an `=` after the parameter's name")))
}

/// The numbers of an option that is given as `NAME=NUMBER`, with each component of a vector by itself.
pub fn named_numbers(option: &str, texts: &[String], problem: &Problem) -> Result<Vec<(String, f64)>> {
    let mut all = Vec::new();
    for text in texts {
        let (name, value) = assignment(option, text)?;
        let value = quantity(value)?;
        all.extend(problem.components(name).into_iter().map(|own| (own, value)));
    }
    Ok(all)
}

/// A [`quantity`], if any unit is one of length.
pub fn length(text: &str) -> Result<f64> {
    let number = quantity(text)?;
    // Only a problem knows what kind a unit is.
    let refusal =
        Problem::rod(Rod::new().length(1).stiffness([1.0; 3])).base(Base::new().position([text; 3])).compile();
    match refusal {
        Err(_) if number.is_finite() => Err(Error::bad_input(format!("`{text}` is not a length"))),
        _ => Ok(number),
    }
}

/// A [`quantity`], if any unit is one of time.
pub fn time(text: &str) -> Result<f64> {
    let number = quantity(text)?;
    let refusal =
        Problem::rod(Rod::new().length(1).stiffness([1.0; 3]).damping(text.trim().trim_start_matches('-'))).compile();
    if refusal.is_err() && number.is_finite() {
        Err(Error::bad_input(format!("`{text}` is not a time")))
    } else {
        Ok(number)
    }
}

/// Gives a parameter a value in SI. It keeps its dimension, and so the problem keeps its units.
pub fn set_in_its_unit(problem: &mut Problem, name: &str, value: f64) -> Result<()> {
    match problem.parameter_unit(name) {
        Some(unit) => problem.set(name, format!("{value:e} {unit}")),
        None => problem.set(name, value),
    }
}

/// Makes those of a rod's link, twist and writhe that are `wanted` its outputs, unless it has other numbers of those names.
pub fn with_topology(mut problem: Problem, wanted: impl Fn(&str) -> bool) -> Result<Problem> {
    let names: Vec<&str> = ["link", "twist", "writhe"].into_iter().filter(|name| wanted(name)).collect();
    let taken = if names.is_empty() { Vec::new() } else { problem.compile()?.tip_names() };
    for name in names {
        if !taken.iter().map(String::as_str).chain(problem.parameter_names()).any(|own| own == name) {
            problem = problem.output(name, name);
            problem.compile().map_err(|_| Error::bad_input("only a single rod has a link, a twist and a writhe"))?;
        }
    }
    Ok(problem)
}

impl Vary {
    /// The problem with any bounds that were given, and the names, with those of a vector's components for its own.
    pub fn apply(&self, mut problem: Problem) -> Result<(Problem, Vec<String>)> {
        problem = self.limit.iter().fold(problem, |problem, text| problem.limit(text, text));
        Self::bound(&self.vary, problem)
    }

    /// The same for any list of names, each perhaps with its bounds.
    pub fn bound(texts: &[String], mut problem: Problem) -> Result<(Problem, Vec<String>)> {
        let mut names = Vec::new();
        for text in texts {
            let (name, range) =
                text.split_once('=').map_or((text.trim(), None), |(name, range)| (name.trim(), Some(range)));
            let components = problem.components(name);
            problem.clone().set(&components[0], 0.0)?;
            if let Some(range) = range {
                let refusal = || {
                    Error::bad_input(format!("`--vary {text}` needs its bounds as LEAST:MOST; either may be left out"))
                };
                let (least, most) = range.split_once(':').ok_or_else(refusal)?;
                let or =
                    |end: &str, default: &str| if end.trim().is_empty() { default.to_owned() } else { end.to_owned() };
                let ends = [or(least, "-inf"), or(most, "inf")];
                problem = components.iter().fold(problem, |problem, own| problem.range(own, ends.clone()));
                // An error would otherwise name a key of the file, which was never written.
                if let Some(cause) =
                    problem.compile().err().filter(|cause| cause.key() == Some(&format!("ranges.{}", components[0])))
                {
                    return Err(Error::bad_input(format!("`--vary {text}` has bad bounds: {cause}")));
                }
            }
            names.extend(components);
        }
        Ok((problem, names))
    }
}

impl ProblemFile {
    pub fn read(&self, source: &mut Source) -> Result<Problem> {
        source.name = self.file.display().to_string();
        if is_standard_input(&self.file) {
            let read = Text::open(&self.file, None).and_then(|text| text.whole(MAX_PROBLEM_MEGABYTES));
            source.text = read.map_err(|cause| Error::bad_input(format!("cannot read standard input: {cause}")))?;
        } else {
            source.text = lepage::read_text(&self.file)?;
        }
        let mut problem = Problem::from_toml_in(&source.text, self.file.parent().unwrap_or("".as_ref()))?;
        for text in &self.set {
            let (name, value) = assignment("--set", text)?;
            problem.set(name, value)?;
        }
        Ok(problem)
    }
}
