//! `lepage derive`.

use crate::arguments::Derive;
use crate::input::Source;
use crate::json;
use crate::output::{OutputFile, print, save};
use crate::report::Failure;
use lepage::mechanics::Encoding;
use lepage::{Error, Notation};

pub fn run(options: &Derive, source: &mut Source) -> Result<(), Failure> {
    let problem = options.problem.read(source)?;
    let encoding = match options.encoding.as_str() {
        "quaternion" => Encoding::Quaternion,
        "cayley" => Encoding::Cayley,
        _ => Encoding::Matrix,
    };
    let is_module = |path: &std::path::PathBuf| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("py"));
    if encoding != Encoding::Matrix && (options.python || options.output.iter().any(is_module)) {
        let words =
            format!("--encoding {} cannot be used for the Python module, which carries matrices", options.encoding);
        return Err(Error::bad_input(words).into());
    }
    let files =
        OutputFile::create_all(&options.output, &["txt", "tex", "json", "py"], &[&options.problem.file], &problem)?;
    let derivation = problem.derive_in(&Notation::new().components(options.components).encoding(encoding))?;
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
