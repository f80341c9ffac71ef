//! Messages on standard error, and the exit status.

use crate::input::Source;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use lepage::{Error, ErrorKind};
use std::io::{IsTerminal, Write};

/// How many rows of a table have their failure explained.
pub const MAX_ROW_MESSAGES: usize = 10;

pub enum Failure {
    Error(Error),
    /// Some rows failed or a target was missed, which has been reported.
    Reported,
    /// Whoever read the output has all that they want.
    ClosedPipe,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<std::io::Error> for Failure {
    fn from(cause: std::io::Error) -> Self {
        match cause.kind() {
            std::io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Error::bad_input(format!("cannot write the result: {cause}")).into(),
        }
    }
}

/// Writes a line to standard error. If that is closed there is nobody to tell.
pub fn say(line: impl std::fmt::Display) {
    // The test harness would not capture it, and fuzzing says a great deal.
    if !cfg!(test) {
        let _ = writeln!(std::io::stderr(), "{line}");
    }
}

fn render(error: &Error, source: &Source) -> String {
    let message = error.to_string();
    let Some(span) = error.span().filter(|span| source.text.get(span.clone()).is_some()) else {
        return format!("error: {message}");
    };
    let snippet = Snippet::source(&source.text).path(&source.name).annotation(AnnotationKind::Primary.span(span));
    let is_coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[Level::ERROR.primary_title(&message).element(snippet)])
}

impl Failure {
    pub fn report(self, source: &Source, as_json: bool) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Reported => 1,
            Self::Error(error) => {
                if as_json {
                    // The same message follows on standard error.
                    let _ = crate::output::print(&crate::json::failure(&error));
                }
                say(render(&error, source));
                if error.kind() == ErrorKind::BadInput { 2 } else { 1 }
            }
        }
    }
}
