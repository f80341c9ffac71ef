//! `lepage derive`.

use crate::arguments::Derive;
use crate::input::Source;
use crate::json;
use crate::output::{OutputFile, print};
use crate::report::Failure;

pub fn run(options: &Derive, source: &mut Source) -> Result<(), Failure> {
    let problem = options.problem.read(source)?;
    let file = options
        .output
        .as_deref()
        .map(|path| OutputFile::create(path, &["txt", "tex", "json", "py"], &[&options.problem.file]));
    let (file, derivation) = (file.transpose()?, problem.derive()?);
    let written = |format: &str| match format {
        "json" => json::success(&derivation),
        "tex" => derivation.latex().to_owned(),
        "py" => derivation.python().to_owned(),
        _ => derivation.text().to_owned(),
    };
    let asked = [(options.json, "json"), (options.latex, "tex"), (options.python, "py"), (file.is_none(), "txt")];
    if let Some(file) = file {
        let text = written(file.format);
        file.save(text.as_bytes())?;
    }
    asked.into_iter().find(|(is_asked, _)| *is_asked).map_or(Ok(()), |(_, format)| print(&written(format)))
}
