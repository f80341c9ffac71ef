//! A problem with its compiled model.

use crate::failure::{Result, choose, refuse};
use crate::watch::abandonable;
use crate::workspace::Recent;
use lepage::mechanics::Encoding;
use lepage::{Example, Model, Notation};
use pyo3::prelude::*;
use pythonize::{depythonize, pythonize};
use std::path::PathBuf;

/// What overrides a parameter.
#[derive(FromPyObject)]
enum Override {
    Text(String),
    Number(f64),
}

#[pyclass(frozen, module = "lepage._native")]
pub struct Problem {
    pub stated: lepage::Problem,
    pub model: Model,
    pub recent: Recent,
}

impl Problem {
    fn compile(py: Python<'_>, stated: lepage::Problem) -> Result<Self> {
        Ok(Self { model: py.detach(|| stated.compile())?, stated, recent: Recent::default() })
    }

    /// A solver at the problem's own parameters.
    pub fn solver(&self, tolerance: f64) -> lepage::Result<lepage::Solver> {
        let mut solver = lepage::Solver::new(&self.model);
        solver.set_tolerance(tolerance).map(|()| solver)
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn from_toml(py: Python<'_>, text: &str, folder: PathBuf) -> Result<Self> {
        Self::compile(py, lepage::Problem::from_toml_in(text, &folder)?)
    }

    #[staticmethod]
    fn from_tables(tables: &Bound<'_, PyAny>) -> Result<Self> {
        let stated = depythonize(tables).or_else(|cause| refuse(format!("the tables cannot be read: {cause}")))?;
        Self::compile(tables.py(), stated)
    }

    /// The same problem with other values, and other ranges, for some of its parameters.
    fn changed(
        &self,
        py: Python<'_>,
        values: Vec<(String, Override)>,
        ranges: Vec<(String, [Override; 2])>,
    ) -> Result<Self> {
        let value = |given: Override| match given {
            Override::Text(text) => lepage::Value::from(text),
            Override::Number(number) => number.into(),
        };
        let mut stated = self.stated.clone();
        values.into_iter().try_for_each(|(name, given)| stated.set(&name, value(given)))?;
        Self::compile(py, ranges.into_iter().fold(stated, |stated, (name, ends)| stated.range(&name, ends.map(value))))
    }

    fn to_toml(&self) -> String {
        self.stated.to_toml()
    }

    fn to_tables<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.stated)?)
    }

    /// Those that a solver can set, with their values.
    fn parameters(&self) -> Vec<(&str, f64)> {
        self.model.parameters().collect()
    }

    /// These include the parameters that are formulas in others.
    fn parameter_names(&self) -> Vec<&str> {
        self.stated.parameter_names().collect()
    }

    fn parameter_unit(&self, name: &str) -> Option<String> {
        self.stated.parameter_unit(name)
    }

    fn components(&self, name: &str) -> Vec<String> {
        self.stated.components(name)
    }

    fn has_files(&self) -> bool {
        self.stated.data_files().next().is_some()
    }

    fn tip_names(&self) -> Vec<String> {
        self.model.tip_names()
    }

    fn column_names(&self, further: crate::quantities::Further) -> Result<Vec<String>> {
        Ok(further.columns(&self.model)?.names().to_vec())
    }

    fn names_of(&self, wanted: crate::quantities::Wanted) -> Result<Vec<String>> {
        Ok(self.model.names_of(&wanted.quantities()?)?)
    }

    fn sensed_names(&self) -> Vec<String> {
        self.model.sensed_names()
    }

    /// The same problem with further limits.
    fn limited(&self, py: Python<'_>, limits: Vec<String>) -> Result<Self> {
        Self::compile(py, limits.iter().fold(self.stated.clone(), |stated, own| stated.limit(own, own)))
    }

    fn measured_names(&self) -> Vec<String> {
        self.model.measured_names()
    }

    fn is_si(&self) -> bool {
        self.model.is_si()
    }

    fn is_assembly(&self) -> bool {
        self.model.is_assembly()
    }

    /// The fields of the derivation, then it as text, as LaTeX and as Python.
    fn derive<'py>(
        &self,
        py: Python<'py>,
        components: bool,
        encoding: &str,
    ) -> Result<(Bound<'py, PyAny>, String, String, String)> {
        let stated = self.stated.clone();
        let encodings =
            [("matrix", Encoding::Matrix), ("quaternion", Encoding::Quaternion), ("cayley", Encoding::Cayley)];
        let notation = Notation::new().components(components).encoding(choose("encoding", encoding, encodings)?);
        let derivation = abandonable(py, move || stated.derive_in(&notation))?;
        let [text, latex, python] = [derivation.text(), derivation.latex(), derivation.python()].map(str::to_owned);
        Ok((pythonize(py, &derivation)?, text, latex, python))
    }
}

#[pyfunction]
pub fn read_text(path: PathBuf) -> Result<String> {
    Ok(lepage::read_text(path)?)
}

#[pyfunction]
pub fn to_si(quantity: &str) -> Result<f64> {
    Ok(lepage::to_si(quantity)?)
}

/// The text of a built-in problem.
#[pyfunction]
pub fn example(name: &str) -> Result<&'static str> {
    Ok(Example::named(name)?.text)
}

/// The name and the summary of each.
#[pyfunction]
pub fn examples() -> Vec<(&'static str, &'static str)> {
    Example::ALL.iter().map(|example| (example.name, example.summary())).collect()
}
