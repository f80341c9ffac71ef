//! A configuration as the unknowns of a differential equation.

use crate::model::Factor;
use lepage_lie::rotation::{
    cayley_rate, compose, matrix_of_quaternion, quaternion_of_cayley, quaternion_of_matrix, quaternion_rate,
};
use lepage_lie::{Kind, Matrix};
use std::array::from_fn;

/// How the rotations of SO(3) and SE(3) factors are carried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Nine entries.
    Matrix,
    /// A unit quaternion.
    #[default]
    Quaternion,
    /// `η = tan(φ/2) × axis`, measured from a centre that moves whenever `|η|` passes 1/2.
    Cayley,
}

/// One factor's unknowns: its entries, or a rotation followed by any position.
#[derive(Clone)]
pub struct Chart<'a> {
    factor: &'a Factor,
    /// `Matrix` for any factor that has no rotation to encode.
    encoding: Encoding,
    centre: [f64; 4],
}

impl<'a> Chart<'a> {
    /// The chart around a configuration. Appends the unknowns there.
    pub fn new(factor: &'a Factor, encoding: Encoding, entries: &[f64], unknowns: &mut Vec<f64>) -> Self {
        let m = factor.group.size();
        let is_spatial = matches!(factor.group.kind(), Kind::So3 | Kind::Se3) && encoding != Encoding::Matrix;
        let Some(centre) =
            is_spatial.then(|| quaternion_of_matrix(from_fn(|i| from_fn(|j| entries[i * m + j])), 1e-6)).flatten()
        else {
            unknowns.extend(entries);
            return Self { factor, encoding: Encoding::Matrix, centre: [0.0; 4] };
        };
        unknowns.extend(if encoding == Encoding::Cayley { &[0.0; 3][..] } else { &centre });
        unknowns.extend((0..3).filter(|_| m == 4).map(|i| entries[4 * i + 3]));
        Self { factor, encoding, centre }
    }

    /// How many unknowns encode the rotation, and how many there are in all.
    fn sizes(&self) -> (usize, usize) {
        let position = self.factor.strain.len().saturating_sub(3);
        match self.encoding {
            Encoding::Matrix => (0, self.factor.entry_names.len()),
            Encoding::Quaternion => (4, 4 + position),
            Encoding::Cayley => (3, 3 + position),
        }
    }

    pub fn len(&self) -> usize {
        self.sizes().1
    }

    /// Whether an unknown is a position.
    pub fn is_position(&self, unknown: usize) -> bool {
        let (m, is_rigid_motion) =
            (self.factor.group.size(), matches!(self.factor.group.kind(), Kind::Se2 | Kind::Se3));
        if self.encoding == Encoding::Matrix {
            is_rigid_motion && unknown % m == m - 1 && unknown + 1 < m * m
        } else {
            unknown >= self.sizes().0
        }
    }

    fn quaternion(&self, unknowns: &[f64]) -> [f64; 4] {
        if self.encoding == Encoding::Cayley {
            compose(self.centre, quaternion_of_cayley(from_fn(|i| unknowns[i])))
        } else {
            from_fn(|i| unknowns[i])
        }
    }

    /// Appends the entries that formulas see.
    pub fn decode(&self, unknowns: &[f64], entries: &mut Vec<f64>) {
        if self.encoding == Encoding::Matrix {
            return entries.extend(unknowns);
        }
        let position = &unknowns[self.sizes().0..];
        for (i, row) in matrix_of_quaternion(self.quaternion(unknowns)).into_iter().enumerate() {
            entries.extend(row.into_iter().chain(position.get(i).copied()));
        }
        entries.extend([0.0, 0.0, 0.0, 1.0].into_iter().filter(|_| !position.is_empty()));
    }

    /// Appends the unknowns' rates under a strain.
    pub fn rate(&self, unknowns: &[f64], strain: &[f64], rates: &mut Vec<f64>) {
        let (m, u) = (self.factor.group.size(), || from_fn(|i| strain[strain.len() - 3 + i]));
        match self.encoding {
            Encoding::Matrix if !self.factor.shape.is_matrix() => return rates.extend(strain),
            Encoding::Matrix => {
                return rates.extend(
                    (Matrix::from_row_slice(m, m, unknowns) * self.factor.group.hat(strain)).transpose().iter(),
                );
            }
            Encoding::Quaternion => rates.extend(quaternion_rate(self.quaternion(unknowns), u())),
            Encoding::Cayley => rates.extend(cayley_rate(from_fn(|i| unknowns[i]), u())),
        }
        if m == 4 {
            rates.extend(
                matrix_of_quaternion(self.quaternion(unknowns))
                    .map(|row| (0..3).map(|j| row[j] * strain[j]).sum::<f64>()),
            );
        }
    }

    /// Moves the centre of a Cayley chart to the present rotation, if that is far from it.
    pub fn recentre(&mut self, unknowns: &mut [f64]) {
        if self.encoding == Encoding::Cayley && unknowns[..3].iter().map(|x| x * x).sum::<f64>() > 0.25 {
            self.centre = self.quaternion(unknowns);
            unknowns[..3].fill(0.0);
        }
    }
}
