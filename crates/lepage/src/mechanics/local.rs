//! The frames, the bivector and the bracket at one point.

use super::jets::{Covector, Jets, Vector, inverse};
use super::{Geometry, Observable, Point, rows};
use crate::error::Result;
use lepage_lie::Matrix;

/// A frame of the extended tangent bundle, named by the coordinates that it is dual to on the fibre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// Dual to `(θ, dξ, ds)`.
    E,
    /// Dual to `(θ, dp, ds)`.
    D,
    /// Dual to `(θ, dm, ds)`.
    C,
}

/// The geometry at one point.
#[derive(Clone, Debug)]
pub struct Local<'a> {
    pub(super) geometry: &'a Geometry,
    pub(super) point: Point,
    pub(super) jets: Jets,
    /// The direction of the equilibrium through the point, in E.
    flow: Vector,
}

/// The vectors of E in the frame dual to a covector: `[[I, Q, 0], [0, P, 0], [0, t, 1]]`, or with `inverse` the converse.
fn change_of_fibre(covector: &Covector, inverse: Option<Matrix>) -> Matrix {
    let n = covector.value.len();
    let mut change = Matrix::identity(2 * n + 1, 2 * n + 1);
    let (frame, fibre, s) = match inverse {
        Some(inverse) => (-&covector.frame * &inverse, inverse.clone(), -covector.s.transpose() * inverse),
        None => (covector.frame.clone(), covector.fibre.clone(), covector.s.transpose()),
    };
    change.view_mut((0, n), (n, n)).copy_from(&frame);
    change.view_mut((n, n), (n, n)).copy_from(&fibre);
    change.view_mut((2 * n, n), (1, n)).copy_from(&s);
    change
}

impl<'a> Local<'a> {
    pub(super) fn new(geometry: &'a Geometry, point: &Point) -> Result<Self> {
        let jets = geometry.jets(geometry.stretch_of(point)?, point.s, &point.configuration, &point.fibre);
        let jets = jets.ok_or_else(|| geometry.undefined(point.s))?;
        let rate = jets.fibre_rate(&geometry.group).ok_or_else(|| geometry.singular(point.s))?;
        let flow = Vector::from_iterator(2 * rate.len() + 1, jets.strain.iter().chain(&rate).copied().chain([1.0]));
        Ok(Self { geometry, point: point.clone(), jets, flow })
    }

    /// The energy per length, `L`.
    pub fn energy(&self) -> f64 {
        self.jets.energy
    }

    /// `H = p·ξ − L`.
    pub fn hamiltonian(&self) -> f64 {
        self.jets.hamiltonian()
    }

    /// `p = E_ξ L`.
    pub fn momentum(&self) -> Vec<f64> {
        self.jets.momentum.value.as_slice().to_vec()
    }

    /// `m = p − l`.
    pub fn stress(&self) -> Vec<f64> {
        (&self.jets.momentum.value - &self.jets.interaction).as_slice().to_vec()
    }

    /// `P_ij = E_ξ^i p_j`.
    pub fn p_matrix(&self) -> Vec<Vec<f64>> {
        rows(&self.jets.momentum.fibre)
    }

    /// `Q_ij = E_q^i p_j`.
    pub fn q_matrix(&self) -> Vec<Vec<f64>> {
        rows(&self.jets.momentum.frame)
    }

    /// `t_j = E_s p_j`.
    pub fn t_row(&self) -> Vec<f64> {
        self.jets.momentum.s.as_slice().to_vec()
    }

    /// `G = P⁻¹ K`. Refused where K is singular.
    pub fn g_matrix(&self) -> Result<Vec<Vec<f64>>> {
        self.jets.g().map(|g| rows(&g)).ok_or_else(|| self.geometry.singular_stress(self.point.s))
    }

    fn change(&self, of: Frame, into: Frame) -> Result<Matrix> {
        let covector = |frame| match frame {
            Frame::E => None,
            Frame::D => Some(&self.jets.momentum),
            Frame::C => Some(&self.jets.stress),
        };
        let mut change = Matrix::identity(self.flow.len(), self.flow.len());
        if let Some(covector) = covector(of).filter(|_| of != into) {
            change = change_of_fibre(
                covector,
                Some(inverse(&covector.fibre).ok_or_else(|| self.geometry.singular_stress(self.point.s))?),
            );
        }
        Ok(covector(into)
            .filter(|_| of != into)
            .map_or(change.clone(), |covector| change * change_of_fibre(covector, None)))
    }

    /// The vectors of the frame `of`, one to a row, by their components in the frame `basis`.
    ///
    /// A row of components in `of`, times this matrix, is the same vector in `basis`.
    pub fn frame(&self, of: Frame, basis: Frame) -> Result<Vec<Vec<f64>>> {
        self.change(of, basis).map(|change| rows(&change))
    }

    /// The tangent `X` of the equilibrium through the point, with `X_s = 1`, in a frame: `(ξ, ξ', 1)` in E, `(ξ, p', 1)`
    /// in D, and `(ξ, m', 1)` in C.
    pub fn flow(&self, frame: Frame) -> Result<Vec<f64>> {
        Ok(self.change(Frame::E, frame)?.tr_mul(&self.flow).as_slice().to_vec())
    }

    fn bivector_matrix(&self, left: Frame, right: Frame) -> Result<Matrix> {
        let n = self.geometry.dim();
        let mut plain = Matrix::zeros(2 * n + 1, 2 * n + 1);
        for i in 0..n {
            (plain[(i, n + i)], plain[(n + i, i)]) = (1.0, -1.0);
        }
        for c in self.geometry.group.structure_constants() {
            plain[(n + c.j, n + c.i)] += c.value * self.jets.momentum.value[c.k];
        }
        Ok(self.change(Frame::D, left)?.tr_mul(&plain) * self.change(Frame::D, right)?)
    }

    /// The components of the Poisson bivector, `D_q ⊗ D_p − D_p ⊗ D_q + p_a c[a][i][j] D_p^j ⊗ D_p^i`, with its left and
    /// right factors each in a frame. `(D, D)` is the plain form, and `(C, D)` the mixed one.
    pub fn bivector(&self, left: Frame, right: Frame) -> Result<Vec<Vec<f64>>> {
        self.bivector_matrix(left, right).map(|matrix| rows(&matrix))
    }

    /// The value of a function.
    pub fn value(&self, f: &Observable) -> Result<f64> {
        Ok(self.geometry.evaluate(f, &self.point)?[0])
    }

    fn differential(&self, f: &Observable) -> Result<Vector> {
        Ok(Vector::from_column_slice(&self.geometry.evaluate(f, &self.point)?[1..]))
    }

    /// The derivatives of a function along the vectors of a frame.
    pub fn derivatives(&self, f: &Observable, frame: Frame) -> Result<Vec<f64>> {
        Ok((self.change(frame, Frame::E)? * self.differential(f)?).as_slice().to_vec())
    }

    /// The Poisson bracket `{f, g}`.
    pub fn bracket(&self, f: &Observable, g: &Observable) -> Result<f64> {
        Ok(self.differential(f)?.dot(&(self.bivector_matrix(Frame::E, Frame::E)? * self.differential(g)?)))
    }

    /// `df/ds` along the equilibrium through the point. It is `{f, H} + D_s f` when every load has an energy.
    pub fn rate(&self, f: &Observable) -> Result<f64> {
        Ok(self.differential(f)?.dot(&self.flow))
    }
}
