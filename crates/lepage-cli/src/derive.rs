//! `lepage derive`.

use crate::arguments::Derive;
use crate::input::Source;
use crate::json;
use crate::output::{OutputFile, print, save};
use crate::report::Failure;

pub fn run(options: &Derive, source: &mut Source) -> Result<(), Failure> {
    let problem = options.problem.read(source)?;
    let files = OutputFile::create_all(&options.output, &["txt", "tex", "json", "py"], &[&options.problem.file])?;
    let derivation = problem.derive()?;
    let written = |format: &str| match format {
        "json" => json::success(&derivation),
        "tex" => derivation.latex().to_owned(),
        "py" => derivation.python().to_owned(),
        _ => derivation.text().to_owned(),
    };
    let asked = [(options.json, "json"), (options.latex, "tex"), (options.python, "py"), (files.is_empty(), "txt")];
    save(files, |format| Ok(written(format).into_bytes()))?;
    asked.into_iter().find(|(is_asked, _)| *is_asked).map_or(Ok(()), |(_, format)| print(&written(format)))
}
