//! Values as users see them: a number, a vector or a matrix.

use crate::terms::formula::State;
use lepage_expr::{Expr, Value};
use serde::{Deserialize, Serialize};

/// A value on one factor of a filament, or that of an integral or an output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Entries {
    /// On a factor of dimension 1.
    Scalar(f64),
    /// A strain, a momentum, or a point of R(n).
    Vector(Vec<f64>),
    /// An element of a matrix group, by rows.
    Matrix(Vec<Vec<f64>>),
}

impl Entries {
    pub(crate) fn of(numbers: &[f64]) -> Self {
        if let [only] = numbers { Self::Scalar(*only) } else { Self::Vector(numbers.to_vec()) }
    }

    /// A matrix if a row has a length.
    pub(crate) fn shaped(numbers: &[f64], row: Option<usize>) -> Self {
        row.map_or_else(|| Self::of(numbers), |row| Self::Matrix(numbers.chunks(row).map(<[f64]>::to_vec).collect()))
    }

    /// All the numbers, row after row.
    pub fn to_vec(&self) -> Vec<f64> {
        match self {
            Self::Scalar(number) => vec![*number],
            Self::Vector(numbers) => numbers.clone(),
            Self::Matrix(rows) => rows.concat(),
        }
    }
}

/// How a factor's configuration is shown: as formulas see it.
pub(crate) struct Shape {
    /// Each entry's place in the solver's configuration, or its value if that is fixed.
    entries: Vec<Result<usize, f64>>,
    /// The length of a row, for a matrix.
    row: Option<usize>,
}

impl Shape {
    pub fn of<'g>(value: &Value<'g>, state: &State<'g>) -> Self {
        let place = |x: Expr<'g>| {
            state.entries.iter().find(|entry| entry.0 == x).map(|entry| entry.1).ok_or(x.as_constant().unwrap_or(0.0))
        };
        let row = if let Value::Matrix(rows) = value { Some(rows.len()) } else { None };
        Self { entries: value.entries().into_iter().map(place).collect(), row }
    }

    pub fn is_matrix(&self) -> bool {
        self.row.is_some()
    }

    pub fn numbers(&self, configuration: &[f64]) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.map_or_else(|fixed| fixed, |place| configuration[place]))
    }

    /// The rates of those numbers, from the rates of a configuration.
    pub fn rates(&self, rates: &[f64]) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.map_or(0.0, |place| rates[place]))
    }

    pub fn show(&self, configuration: &[f64]) -> Entries {
        Entries::shaped(&self.numbers(configuration).collect::<Vec<_>>(), self.row)
    }
}
