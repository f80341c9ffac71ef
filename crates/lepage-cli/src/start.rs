//! Reads the shape that a solve starts from.

use crate::arguments::StartOptions;
use lepage::{Equilibrium, Error, Result, Start};
use std::path::Path;

fn from_file(path: &Path) -> std::result::Result<Start, String> {
    let text = std::fs::read_to_string(path).map_err(|cause| cause.to_string())?;
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if text.starts_with('{') {
        let saved: serde_json::Value = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
        if saved["format"] != Equilibrium::FORMAT || saved["status"] != "converged" {
            return Err(format!("it is not a converged result of format {}", Equilibrium::FORMAT));
        }
        return serde_json::from_value(saved)
            .map(Start::from_result)
            .map_err(|cause| format!("it is not the result of a solve: {cause}"));
    }
    let mut table = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let headers = table.headers().map_err(|cause| cause.to_string())?.clone();
    let columns = ["x", "y", "z"].map(|name| headers.iter().position(|header| header.eq_ignore_ascii_case(name)));
    if columns.iter().flatten().count() < 2 {
        return Err("a table of points needs the columns x, y, z, or two of them".to_owned());
    }
    let mut points = Vec::new();
    for record in table.records() {
        let record = record.map_err(|cause| cause.to_string())?;
        let number = |column: usize| {
            record[column]
                .parse()
                .map_err(|_| format!("point {} has `{}` for a number", points.len() + 1, record[column].escape_debug()))
        };
        let [x, y, z] = columns.map(|column| column.map_or(Ok(0.0), number));
        points.push([x?, y?, z?]);
    }
    Ok(Start::from_points(points))
}

impl StartOptions {
    /// The files that a command reads.
    pub fn inputs<'a>(&'a self, problem: &'a Path) -> Vec<&'a Path> {
        self.start.as_deref().into_iter().chain([problem]).collect()
    }

    pub fn read(&self) -> Result<Option<Start>> {
        let read = |path: &Path| {
            from_file(path).map_err(|cause| Error::bad_input(format!("cannot start from {}: {cause}", path.display())))
        };
        let start =
            self.start.as_deref().map(read).transpose()?.or(self.start_strain.as_deref().map(Start::from_strain));
        Ok(start.map(|start| start.accept_unstable(self.accept_unstable)))
    }
}
