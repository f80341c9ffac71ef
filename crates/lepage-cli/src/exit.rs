//! How a command that failed ends: its last message, and its exit status.

use crate::input::Source;
use crate::report::{Failure, say};
use crate::{json, output};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use lepage::{Error, ErrorKind};

fn render(error: &Error, source: &Source) -> String {
    let message = error.to_string();
    let Some(span) = error.span().filter(|span| source.text.get(span.clone()).is_some()) else {
        return format!("error: {message}");
    };
    let snippet = Snippet::source(&source.text).path(&source.name).annotation(AnnotationKind::Primary.span(span));
    Renderer::styled().render(&[Level::ERROR.primary_title(&message).element(snippet)])
}

/// Says what is left to say, and returns the exit status.
pub fn report(failure: Failure, source: &Source, as_json: bool) -> u8 {
    match failure {
        Failure::ClosedPipe => 0,
        Failure::Reported => 1,
        Failure::Error(error) => {
            if as_json {
                // The same message follows on standard error.
                let _ = output::print(&json::failure(&error));
            }
            say(render(&error, source));
            if error.kind() == ErrorKind::BadInput { 2 } else { 1 }
        }
    }
}
