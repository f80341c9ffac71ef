//! Where results go. A file appears whole or not at all, and never takes an input's place.

use crate::report::Failure;
use lepage::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = std::io::stdout().lock();
    Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush())?)
}

/// Appends a number with the fewest digits that give it back exactly.
pub fn push_number(line: &mut Vec<u8>, number: f64) {
    line.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
}

pub struct OutputFile {
    path: PathBuf,
    draft: NamedTempFile,
    /// The extension, in lower case.
    pub format: &'static str,
}

impl OutputFile {
    /// Starts a file in one of `formats`, chosen by its extension.
    pub fn create(path: &Path, formats: &[&'static str], inputs: &[&Path]) -> Result<Self, Error> {
        let refuse = |cause: String| Error::bad_input(format!("cannot write {}: {cause}", path.display()));
        let format =
            formats.iter().find(|format| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(format)));
        let format = format.ok_or_else(|| refuse(format!("its name must end in .{}", formats.join(" or ."))))?;
        // Through any link, so that the link survives and an input is recognised.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            return Err(refuse("it is one of the inputs".to_owned()));
        }
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refuse("it is not a regular file".to_owned()));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let open = |draft: &Path| std::fs::File::create_new(draft);
        let draft = tempfile::Builder::new()
            .prefix(".lepage-")
            .make_in(folder, open)
            .map_err(|cause| refuse(cause.kind().to_string()))?;
        Ok(Self { path: target, draft, format })
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        self.draft.as_file_mut()
    }

    /// Writes the whole file at once.
    pub fn save(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.writer().write_all(bytes)?;
        self.finish()
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.draft.persist(&self.path).map_err(|failure| failure.error)?;
        Ok(())
    }
}
