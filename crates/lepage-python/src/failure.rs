//! From the library's errors to the package's exceptions.

use lepage::Error;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// What any function here fails with.
pub enum Failure {
    Library(Error),
    Python(PyErr),
}

pub type Result<T> = std::result::Result<T, Failure>;

pub fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::bad_input(message).into())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<pythonize::PythonizeError> for Failure {
    fn from(error: pythonize::PythonizeError) -> Self {
        Self::Python(error.into())
    }
}

fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let details = PyDict::new(py);
    details.set_item("key", error.key())?;
    details.set_item("line", error.line())?;
    details.set_item("load_reached", error.load_reached())?;
    if let Some(collapse) = error.collapse() {
        details.set_item("collapse_tension", collapse.tension)?;
        details.set_item("collapse_place", collapse.place)?;
        details.set_item("collapse_tendon", collapse.tendon)?;
    }
    py.import("lepage._errors")?.call_method1("from_status", (error.kind().status(), error.to_string(), details))
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Python(error) => error,
            Failure::Library(error) => Python::attach(|py| exception(py, &error).map_or_else(|e| e, Self::from_value)),
        }
    }
}

pub fn choose<T: Copy>(what: &str, word: &str, choices: [(&str, T); 3]) -> Result<T> {
    let [a, b, c] = choices.map(|(name, _)| name);
    let found = choices.iter().find(|(name, _)| *name == word).map(|&(_, choice)| choice);
    found.map_or_else(|| refuse(format!("the {what} must be \"{a}\", \"{b}\" or \"{c}\", but is \"{word}\"")), Ok)
}
