//! Scalars, vectors and matrices of formulas, and their algebra.

use crate::{Binary, Expr};

/// What a formula stands for. Vectors and matrices are never empty, and a matrix's rows are of one length.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<'g> {
    /// A number.
    Scalar(Expr<'g>),
    /// A vector.
    Vector(Vec<Expr<'g>>),
    /// A matrix, by rows.
    Matrix(Vec<Vec<Expr<'g>>>),
}

/// The scalar product of two vectors that are not empty.
pub fn dot<'g>(a: &[Expr<'g>], b: &[Expr<'g>]) -> Expr<'g> {
    a[0].graph().sum(a.iter().zip(b).map(|(&x, &y)| x * y))
}

/// The vector product of two vectors of three components.
pub fn cross<'g>(a: &[Expr<'g>], b: &[Expr<'g>]) -> [Expr<'g>; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

fn columns<'g>(rows: &[Vec<Expr<'g>>]) -> Vec<Vec<Expr<'g>>> {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}

impl<'g> From<Expr<'g>> for Value<'g> {
    fn from(expr: Expr<'g>) -> Self {
        Self::Scalar(expr)
    }
}

impl<'g> Value<'g> {
    /// The formula, if this is a scalar.
    pub fn scalar(&self) -> Option<Expr<'g>> {
        match self {
            Self::Scalar(expr) => Some(*expr),
            _ => None,
        }
    }

    /// All entries, row after row.
    pub fn entries(&self) -> Vec<Expr<'g>> {
        match self {
            Self::Scalar(expr) => vec![*expr],
            Self::Vector(entries) => entries.clone(),
            Self::Matrix(rows) => rows.concat(),
        }
    }

    /// Its shape, in words.
    pub fn describe(&self) -> String {
        match self {
            Self::Scalar(_) => "a number".to_owned(),
            Self::Vector(entries) => format!("a vector of {}", entries.len()),
            Self::Matrix(rows) => format!("a {}x{} matrix", rows.len(), rows[0].len()),
        }
    }

    /// The same shape, with `f` applied to each entry.
    pub fn map(&self, mut f: impl FnMut(Expr<'g>) -> Expr<'g>) -> Self {
        match self {
            Self::Scalar(expr) => Self::Scalar(f(*expr)),
            Self::Vector(entries) => Self::Vector(entries.iter().copied().map(f).collect()),
            Self::Matrix(rows) => Self::Matrix(rows.iter().map(|row| row.iter().map(|&x| f(x)).collect()).collect()),
        }
    }

    /// `[a, b, ...]`: a vector of scalars, or a matrix of rows.
    pub fn list(items: &[Self]) -> Option<Self> {
        match items.first().filter(|first| items.iter().all(|item| item.describe() == first.describe()))? {
            Self::Scalar(_) => Some(Self::Vector(items.iter().flat_map(Self::entries).collect())),
            Self::Vector(_) => Some(Self::Matrix(items.iter().map(Self::entries).collect())),
            Self::Matrix(_) => None,
        }
    }

    /// A vector is its own transpose: its side of a product says whether it is a row or a column.
    pub(crate) fn transpose(&self) -> Self {
        match self {
            Self::Matrix(rows) => Self::Matrix(columns(rows)),
            other => other.clone(),
        }
    }

    /// `self op other`, if the shapes allow it.
    pub(crate) fn combine(&self, op: Binary, other: &Self) -> Option<Self> {
        use Value::{Matrix, Scalar, Vector};
        let times = |rows: &[Vec<Expr<'g>>], x: &[Expr<'g>]| rows.iter().map(|row| dot(row, x)).collect::<Vec<_>>();
        Some(match (self, op, other) {
            (Scalar(a), _, Scalar(b)) => Scalar(a.binary(op, *b)),
            (_, Binary::Add | Binary::Sub, _) if self.describe() == other.describe() => {
                let mut right = other.entries().into_iter();
                self.map(|a| right.next().map_or(a, |b| a.binary(op, b)))
            }
            (Scalar(a), Binary::Mul, _) => other.map(|b| *a * b),
            (_, Binary::Mul | Binary::Div, Scalar(b)) => self.map(|a| a.binary(op, *b)),
            (Matrix(a), Binary::Mul, Vector(x)) if a[0].len() == x.len() => Vector(times(a, x)),
            (Vector(x), Binary::Mul, Matrix(b)) if x.len() == b.len() => Vector(times(&columns(b), x)),
            (Matrix(a), Binary::Mul, Matrix(b)) if a[0].len() == b.len() => {
                let columns = columns(b);
                Matrix(a.iter().map(|row| times(&columns, row)).collect())
            }
            _ => return None,
        })
    }

    /// The entry at these indices, which start at 1.
    pub(crate) fn entry(&self, indices: &[usize]) -> Option<Expr<'g>> {
        match (self, indices) {
            (Self::Vector(entries), [i]) => entries.get(i.checked_sub(1)?).copied(),
            (Self::Matrix(rows), [i, j]) => rows.get(i.checked_sub(1)?)?.get(j.checked_sub(1)?).copied(),
            _ => None,
        }
    }
}
