//! Reads the shape that a solve starts from.

use crate::arguments::{Dialect, ProblemFile, StartOptions, StartShape};
use crate::input::{assignment, set_in_its_unit};
use crate::place::Place;
use crate::table::{Table, Wanted};
use lepage::{Diagram, Equilibrium, Error, Problem, Result, Start};
use lepage_input::Text;
use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

/// Enough for a result with the most samples.
const MAX_RESULT_MEGABYTES: u64 = 1024;
const AXES: [&str; 3] = ["x", "y", "z"];

/// A start, and the values that it gives to parameters.
type Read = (Start, BTreeMap<String, f64>);

fn from_result(text: &str, place: Option<Place>) -> std::result::Result<Read, Box<dyn std::error::Error>> {
    let saved: serde_json::Value = serde_json::from_str(text)?;
    if saved["format"] != Equilibrium::FORMAT || saved["status"] != "converged" {
        return Err(format!("it is not a converged result of format {}", Equilibrium::FORMAT).into());
    } else if let Some(place) = place {
        let diagram: Diagram =
            serde_json::from_value(saved).map_err(|cause| format!("it is not a diagram: {cause}"))?;
        if let Place::Locus(locus, point) = place {
            return Ok((Start::from_locus(&diagram, locus, point)?, diagram.parameters_on_locus(locus, point)?));
        }
        let (branch, point) = place.locate(&diagram)?;
        return Ok((Start::from_point(&diagram, branch, point)?, diagram.parameters_at(branch, point)?));
    } else if saved["branches"].is_array() {
        return Err("it is a diagram, and not the result of a solve: say with --point where on it to start".into());
    }
    let result = serde_json::from_value(saved).map_err(|cause| format!("it is not the result of a solve: {cause}"))?;
    Ok((Start::from_result(result), BTreeMap::new()))
}

fn from_points(mut table: Table) -> Result<Start> {
    let columns = AXES.map(|name| table.columns.find(name));
    if columns.iter().flatten().count() < 2 {
        return Err(Error::bad_input("a table of points needs the columns x, y, z, or two of them"));
    }
    let mut points = Vec::new();
    table.read_all(|_, _, values| {
        points.push(columns.map(|column| column.map_or(0.0, |column| values[column])));
        let is_whole = values.iter().all(|value| value.is_finite());
        is_whole.then_some(()).ok_or_else(|| Error::bad_input("a coordinate is missing, or is not finite"))
    })?;
    Ok(Start::from_points(points))
}

impl StartShape {
    /// The files that a command reads.
    pub fn inputs<'a>(&'a self, problem: &'a Path) -> Vec<&'a Path> {
        self.start.as_deref().into_iter().chain([problem]).collect()
    }

    fn read_file(&self, path: &Path, problem: &Problem, dialect: &Dialect) -> Result<Read> {
        let wanted = Wanted::points(problem, AXES)?;
        let read = || -> std::result::Result<Read, Box<dyn std::error::Error>> {
            let mut text = Text::open(path, dialect.code_page)?;
            if text.fill_buf()?.trim_ascii_start().starts_with(b"{") {
                return from_result(&text.whole(MAX_RESULT_MEGABYTES)?, self.point);
            } else if self.point.is_some() {
                return Err("--point needs the .json file of a trace".into());
            }
            Ok((from_points(Table::new(text, path, dialect, &wanted)?)?, BTreeMap::new()))
        };
        read().map_err(|cause| Error::bad_input(format!("cannot start from {}: {cause}", path.display())))
    }

    /// A point of a diagram also gives the problem its parameters, but for those that have been `--set`.
    pub fn read(&self, problem: &mut Problem, file: &ProblemFile, dialect: &Dialect) -> Result<Option<Start>> {
        let saved = self.start.as_deref().map(|path| self.read_file(path, problem, dialect)).transpose()?;
        let is_set = |name: &str| file.set.iter().any(|text| assignment("--set", text).is_ok_and(|own| own.0 == name));
        for (name, &value) in saved.iter().flat_map(|saved| &saved.1).filter(|own| !is_set(own.0)) {
            set_in_its_unit(problem, name, value)?;
        }
        let start = saved.map(|saved| saved.0).or(self.start_strain.as_deref().map(Start::from_strain));
        Ok(start.map(|start| start.accept_unstable(self.accept_unstable || self.point.is_some())))
    }
}

impl StartOptions {
    pub fn read(&self, problem: &mut Problem, file: &ProblemFile) -> Result<Option<Start>> {
        self.shape.read(problem, file, &self.dialect)
    }
}
