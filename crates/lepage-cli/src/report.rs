//! Messages on standard error, and the ways in which a command can fail.

use lepage::Error;
use std::io::Write;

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

/// Writes a line to standard error. If that is closed there is nobody to tell. Colours reach only a console that shows them.
pub fn say(line: impl std::fmt::Display) {
    // The test harness would not capture it, and fuzzing says a great deal.
    if !cfg!(test) {
        let _ = writeln!(anstream::stderr(), "{line}");
    }
}
