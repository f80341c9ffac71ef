//! What can go wrong, and where.

use std::ops::Range;

/// The result of anything that can fail here.
pub type Result<T> = std::result::Result<T, Error>;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The problem or an option is wrong.
    BadInput,
    /// A tendon's channel shrinks to a point before the full load is reached.
    TendonCollapse,
    /// The load path turns back, and the loads have no energy to descend.
    Fold,
    /// No equilibrium was found.
    NoEquilibrium,
    /// An equilibrium was found, but not to the tolerance.
    ToleranceNotMet,
    /// The solver's [flag](crate::Solver::set_interrupt) was raised.
    Interrupted,
}

impl ErrorKind {
    /// The word for it in results, such as `"bad-input"`.
    pub fn status(self) -> &'static str {
        match self {
            Self::BadInput => "bad-input",
            Self::TendonCollapse => "tendon-collapse",
            Self::Fold => "fold",
            Self::NoEquilibrium => "no-equilibrium",
            Self::ToleranceNotMet => "tolerance-not-met",
            Self::Interrupted => "interrupted",
        }
    }
}

/// Where in a problem something was said.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Origin {
    pub key: Option<String>,
    pub span: Option<Range<usize>>,
}

impl Origin {
    /// Bad input here. The message continues a sentence that starts with the key.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        let sentence = self.key.as_ref().map_or(message.to_string(), |key| format!("`{key}` {message}"));
        let mut error = Error::bad_input(sentence);
        error.0.origin = self.clone();
        error
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    origin: Origin,
    line: Option<usize>,
    load_reached: Option<f64>,
    collapse: Option<Collapse>,
}

/// The end of a load path on which a tendon's channel shrinks to a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collapse {
    /// Which tendon, counted from 0.
    pub tendon: usize,
    /// Its tension there.
    pub tension: f64,
    /// The arc length at which the channel collapses.
    pub place: f64,
}

/// A failure. It prints as a sentence that gives the cause and what to try.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Details>);

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            kind,
            message,
            origin: Origin::default(),
            line: None,
            load_reached: None,
            collapse: None,
        }))
    }

    /// Bad input that belongs to no key of the problem, for front ends to report their own in the same way.
    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }

    /// Says where it happened, before the cause.
    pub(crate) fn within(mut self, place: &str) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    pub(crate) fn at_load(mut self, fraction: f64) -> Self {
        self.0.load_reached = Some(fraction);
        self
    }

    pub(crate) fn with_collapse(mut self, collapse: Collapse) -> Self {
        self.0.collapse = Some(collapse);
        self
    }

    /// Works out the line, from the problem's text.
    pub(crate) fn located(mut self, text: Option<&str>) -> Self {
        let before =
            |(text, span): (&str, &Range<usize>)| text.bytes().take(span.start).filter(|&b| b == b'\n').count();
        self.0.line = text.zip(self.0.origin.span.as_ref()).map(before).map(|lines| lines + 1);
        self
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The key at fault, as table and name: `"rod.length"`.
    pub fn key(&self) -> Option<&str> {
        self.0.origin.key.as_deref()
    }

    /// The line at fault, counted from 1, if the problem came from text.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The bytes at fault in the problem's text.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.origin.span.clone()
    }

    /// The fraction of the load path that was followed before the failure.
    pub fn load_reached(&self) -> Option<f64> {
        self.0.load_reached
    }

    /// Which tendon collapses, where, and at what tension.
    pub fn collapse(&self) -> Option<Collapse> {
        self.0.collapse
    }
}

/// A number for a message: six significant digits, without trailing zeros.
pub(crate) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// The same to three digits.
pub(crate) fn rounded(x: f64) -> String {
    brief(format!("{x:.2e}").parse().unwrap_or(x))
}

/// The first few of some names, for a message.
pub(crate) fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let mut names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        let more = names.drain(SHOWN - 1..).count();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
