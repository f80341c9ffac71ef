//! Reads the shape that a solve starts from.

use crate::arguments::StartOptions;
use crate::table::{Table, Wanted};
use crate::text::Text;
use lepage::{Equilibrium, Error, Problem, Result, Start};
use std::io::BufRead;
use std::path::Path;

/// Enough for a result with the most samples.
const MAX_RESULT_MEGABYTES: u64 = 1024;
const AXES: [&str; 3] = ["x", "y", "z"];

fn from_result(text: &str) -> std::result::Result<Start, String> {
    let saved: serde_json::Value = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
    if saved["format"] != Equilibrium::FORMAT || saved["status"] != "converged" {
        return Err(format!("it is not a converged result of format {}", Equilibrium::FORMAT));
    }
    let result = serde_json::from_value(saved);
    result.map(Start::from_result).map_err(|cause| format!("it is not the result of a solve: {cause}"))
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

impl StartOptions {
    /// The files that a command reads.
    pub fn inputs<'a>(&'a self, problem: &'a Path) -> Vec<&'a Path> {
        self.start.as_deref().into_iter().chain([problem]).collect()
    }

    fn read_file(&self, path: &Path, problem: &Problem) -> Result<Start> {
        let wanted = Wanted::points(problem, AXES)?;
        let read = || -> std::result::Result<Start, Box<dyn std::error::Error>> {
            let mut text = Text::open(path, self.dialect.code_page)?;
            if text.fill_buf()?.trim_ascii_start().starts_with(b"{") {
                return Ok(from_result(&text.whole(MAX_RESULT_MEGABYTES)?)?);
            }
            Ok(from_points(Table::new(text, path, &self.dialect, &wanted)?)?)
        };
        read().map_err(|cause| Error::bad_input(format!("cannot start from {}: {cause}", path.display())))
    }

    pub fn read(&self, problem: &Problem) -> Result<Option<Start>> {
        let saved = self.start.as_deref().map(|path| self.read_file(path, problem)).transpose()?;
        let start = saved.or(self.start_strain.as_deref().map(Start::from_strain));
        Ok(start.map(|start| start.accept_unstable(self.accept_unstable)))
    }
}
