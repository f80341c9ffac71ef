//! From the options of a picture to the bytes of its file.

use crate::arguments::{Look, Solids};
use crate::output::OutputFile;
use lepage::{Error, Result};
use lepage_draw::{Figure, Format};
use std::path::Path;

/// The extensions that a command can write: those of its numbers, then those of its pictures.
pub fn formats(numbers: &[&'static str], pictures: &[Format]) -> Vec<&'static str> {
    numbers.iter().copied().chain(pictures.iter().map(|format| format.extension())).collect()
}

pub fn is_wanted(files: &[OutputFile]) -> bool {
    files.iter().any(|file| Format::from_extension(file.format).is_some())
}

/// Refuses an option that is given, but that none of the files would show.
pub fn check_use(option: &str, is_given: bool, files: &[OutputFile], formats: &[&str]) -> Result<()> {
    if is_given && !files.iter().any(|file| formats.contains(&file.format)) {
        return Err(Error::bad_input(format!(
            "{option} needs `-o` with a name that ends in .{}",
            formats.join(" or .")
        )));
    }
    Ok(())
}

/// The file of a figure, for an extension.
pub fn render(figure: Option<&Figure>, extension: &str) -> Result<Vec<u8>> {
    let refusal = || Error::bad_input(format!("there is no picture to write as .{extension}"));
    figure.zip(Format::from_extension(extension)).ok_or_else(refusal).and_then(|(figure, format)| figure.render(format))
}

impl Look {
    pub fn check(&self, files: &[OutputFile]) -> Result<()> {
        check_use("--camera", self.camera.is_some(), files, &["svg", "png", "pdf", "html"])?;
        check_use("--dpi", self.dpi.is_some(), files, &["svg", "png", "pdf"])
    }

    /// Gives a figure these choices, and the name of the problem's file as its title.
    pub fn apply(&self, figure: Figure, problem: &Path, is_si: bool) -> Figure {
        let figure = figure.si(is_si).dpi(self.dpi.map_or(Figure::DEFAULT_DPI, f64::from));
        let title = problem.file_name().filter(|name| *name != "-").map(|name| name.to_string_lossy());
        self.camera.into_iter().fold(title.into_iter().fold(figure, Figure::title), Figure::camera)
    }
}

impl Solids {
    pub fn check(&self, files: &[OutputFile]) -> Result<()> {
        self.look.check(files)?;
        check_use("--plots", self.plots, files, &["svg", "png", "pdf", "html"])?;
        check_use("--magnify", self.magnify.is_some(), files, &["svg", "png", "pdf", "html"])
    }

    pub fn apply(&self, figure: Figure, problem: &Path, is_si: bool) -> Figure {
        self.magnify.into_iter().fold(self.look.apply(figure, problem, is_si).plots(self.plots), Figure::magnify)
    }
}
