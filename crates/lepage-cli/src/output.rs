//! Where results go. A file appears whole or not at all, and never takes an input's place.

use crate::report::Failure;
use lepage::{Error, Problem, Result};
use lepage_input::is_standard_input;
use same_file::Handle;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

pub fn print(text: &str) -> std::result::Result<(), Failure> {
    let mut out = io::stdout().lock();
    Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush())?)
}

/// What tells a regular file from all others, under any name. Opening anything else could block.
fn identity(path: &Path) -> Option<Handle> {
    let handle = if is_standard_input(path) {
        Handle::stdin()
    } else {
        Handle::from_path(Some(path).filter(|path| path.is_file())?)
    };
    handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
}

/// Whether standard output is added to this file, as by `>>`.
pub fn is_standard_output(path: &Path) -> bool {
    identity(path).is_some_and(|file| Handle::stdout().is_ok_and(|output| output == file))
}

fn refusal(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::bad_input(format!("cannot write {}: {cause}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file that is being written. Its draft has no name, so nothing is left behind however the process ends.
pub struct OutputFile {
    path: PathBuf,
    draft: File,
    /// The extension, in lower case.
    pub format: &'static str,
    /// Whether it is a table with more than ASCII, which Excel takes for UTF-8 only after a byte-order mark.
    needs_mark: bool,
}

impl OutputFile {
    /// Starts files, so that a bad name is refused before the work is done. Their extensions must be among `formats`.
    pub fn create_all(
        paths: &[PathBuf],
        formats: &[&'static str],
        inputs: &[&Path],
        problem: &Problem,
    ) -> Result<Vec<Self>> {
        let inputs: Vec<&Path> = inputs.iter().copied().chain(problem.data_files()).collect();
        paths.iter().map(|path| Self::create(path, formats, &inputs)).collect()
    }

    fn create(path: &Path, formats: &[&'static str], inputs: &[&Path]) -> Result<Self> {
        let format =
            formats.iter().find(|format| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(format)));
        let format = format.ok_or_else(|| refusal(path, format!("its name must end in .{}", formats.join(" or ."))))?;
        if identity(path).is_some_and(|file| inputs.iter().any(|input| identity(input).as_ref() == Some(&file))) {
            return Err(refusal(path, "it is one of the inputs"));
        }
        // Through any link, so that the link survives.
        let target =
            if path.is_symlink() { path.canonicalize().map_err(|cause| refusal(path, cause))? } else { path.into() };
        match target.metadata() {
            Ok(old) if !old.is_file() => return Err(refusal(path, "it is not a regular file")),
            Ok(old) if old.permissions().readonly() => return Err(refusal(path, "it is read-only")),
            _ if !folder_of(&target).is_dir() => return Err(refusal(path, "its folder does not exist")),
            _ => {}
        }
        let draft = tempfile::tempfile_in(folder_of(&target)).map_err(|cause| refusal(path, cause.kind()))?;
        Ok(Self { path: target, draft, format, needs_mark: false })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.needs_mark |= self.format == "csv" && !bytes.is_ascii();
        self.draft.write_all(bytes).map_err(|cause| refusal(&self.path, cause))
    }

    /// Gives the draft a passing name, from which it can be renamed in one step.
    fn name_draft(&mut self) -> io::Result<TempPath> {
        let mut names = tempfile::Builder::new();
        let (names, folder) = (names.prefix(".lepage-"), folder_of(&self.path));
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{AtFlags, CWD, linkat};
            let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&self.draft));
            let link = |name: &Path| Ok(linkat(CWD, &own, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
            self.draft.sync_data()?;
            if let Ok(named) = names.make_in(folder, link) {
                return Ok(named.into_temp_path());
            }
        }
        // Other systems, and some file systems, cannot name a file that has no name.
        let mut copy = names.make_in(folder, |name| File::create_new(name))?;
        self.draft.rewind()?;
        io::copy(&mut self.draft, copy.as_file_mut())?;
        copy.as_file().sync_data()?;
        Ok(copy.into_temp_path())
    }

    fn publish(&mut self) -> io::Result<()> {
        if self.needs_mark {
            let mut plain = std::mem::replace(&mut self.draft, tempfile::tempfile_in(folder_of(&self.path))?);
            self.draft.write_all("\u{feff}".as_bytes())?;
            plain.rewind()?;
            io::copy(&mut plain, &mut self.draft)?;
        }
        let named = self.name_draft()?;
        if let Ok(old) = self.path.metadata() {
            std::fs::set_permissions(&named, old.permissions())?;
        }
        Ok(named.persist(&self.path)?)
    }
}

/// Ends each file with what `content` gives for its format. None appears before all are written.
pub fn save(mut files: Vec<OutputFile>, mut content: impl FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
    files.iter_mut().try_for_each(|file| file.append(&content(file.format)?))?;
    files.iter_mut().try_for_each(|file| file.publish().map_err(|cause| refusal(&file.path, cause)))
}
