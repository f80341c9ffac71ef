//! Reads the problem that a command names.

use crate::arguments::ProblemFile;
use lepage::{Error, Problem, Result};
use std::io::Read;
use std::path::Path;

/// The problem's text, kept so that errors can point into it.
#[derive(Default)]
pub struct Source {
    pub name: String,
    pub text: String,
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// Splits `NAME=VALUE`.
pub fn assignment<'a>(option: &str, text: &'a str) -> Result<(&'a str, &'a str)> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    parts.ok_or_else(|| Error::bad_input(format!("`{option} {text}` needs an `=` after the parameter's name")))
}

impl ProblemFile {
    pub fn read(&self, source: &mut Source) -> Result<Problem> {
        source.name = self.file.display().to_string();
        if is_standard_input(&self.file) {
            let read = std::io::stdin().read_to_string(&mut source.text);
            read.map_err(|cause| Error::bad_input(format!("cannot read standard input: {cause}")))?;
        } else {
            source.text = lepage::read_text(&self.file)?;
        }
        let mut problem = Problem::from_toml(&source.text)?;
        for text in &self.set {
            let (name, value) = assignment("--set", text)?;
            problem.set(name, value)?;
        }
        Ok(problem)
    }
}
