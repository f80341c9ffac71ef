//! A group from its generators.

use crate::Square;
use nalgebra::{DMatrix, DVector};
use smallvec::SmallVec;
use std::ops::Deref;

/// An element of an algebra, or a linear map of its coordinates.
pub type Matrix = DMatrix<f64>;

/// What is left of a matrix outside a span, relative to its size, and still counts as round-off.
const ROUND_OFF: f64 = 1e-10;

/// Which family a group belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Rotations of the plane.
    So2,
    /// Rotations of space.
    So3,
    /// Rigid motions of the plane.
    Se2,
    /// Rigid motions of space.
    Se3,
    /// R(n).
    Translations,
    /// Any other group.
    General,
}

/// Why some matrices do not generate a Lie algebra. Generators are counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GroupError {
    /// There are no generators.
    #[error("a group needs at least one generator")]
    Empty,
    /// This generator is not a finite square matrix of the same size as the first.
    #[error("generator {0} must be a square matrix of finite numbers, of the same size as the others")]
    Malformed(usize),
    /// This generator is zero or a combination of earlier ones.
    #[error("the generators are dependent: generator {0} is zero or a combination of those before it")]
    Dependent(usize),
    /// The bracket of these two leaves the span.
    #[error(
        "the generators are not closed under the bracket: the commutator of generators {0} and {1} is not a \
         combination of them; add it as a generator"
    )]
    NotClosed(usize, usize),
}

/// One structure constant that is not zero: `[b_i, b_j]` holds `value` times `b_k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StructureConstant {
    /// The component of the bracket.
    pub k: usize,
    /// The bracket's first argument.
    pub i: usize,
    /// The bracket's second argument.
    pub j: usize,
    /// `c[k][i][j]`.
    pub value: f64,
}

/// A matrix Lie group.
///
/// Methods that take coordinates or matrices expect the group's own [`dim`](Self::dim) and [`size`](Self::size).
#[derive(Clone, Debug)]
pub struct Group {
    kind: Kind,
    generators: Vec<Matrix>,
    /// The dual basis: `dual[k] · b_j = δ_kj` in the Frobenius product.
    dual: Vec<Matrix>,
    constants: Vec<StructureConstant>,
}

impl Group {
    /// The group whose algebra has this basis.
    pub fn from_generators(generators: Vec<Matrix>) -> Result<Self, GroupError> {
        let size = generators.first().ok_or(GroupError::Empty)?.nrows();
        if let Some(bad) = generators.iter().position(|b| b.shape() != (size, size) || !b.norm().is_finite()) {
            return Err(GroupError::Malformed(bad + 1));
        }
        let dual = dual_basis(&generators)?;
        let mut group = Self { kind: Kind::General, generators, dual, constants: Vec::new() };
        for i in 0..group.dim() {
            for j in 0..i {
                group.add_bracket(j, i)?;
            }
        }
        Ok(group)
    }

    fn add_bracket(&mut self, i: usize, j: usize) -> Result<(), GroupError> {
        let (a, b) = (&self.generators[i], &self.generators[j]);
        let (commutator, scale) = (a * b - b * a, a.norm() * b.norm());
        if commutator.norm() == 0.0 {
            return Ok(());
        }
        let coordinates = self.vee(&commutator);
        if (self.hat(&coordinates) - commutator).norm() > ROUND_OFF * scale {
            return Err(GroupError::NotClosed(i + 1, j + 1));
        }
        for (k, value) in coordinates.into_iter().enumerate() {
            if value.abs() * self.generators[k].norm() > 1e-14 * scale {
                self.constants.push(StructureConstant { k, i, j, value });
                self.constants.push(StructureConstant { k, i: j, j: i, value: -value });
            }
        }
        Ok(())
    }

    pub(crate) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// The direct product: block-diagonal matrices, with the factors' coordinates one after another.
    pub fn product(factors: &[Group]) -> Result<Self, GroupError> {
        let size = factors.iter().map(Group::size).sum();
        let mut product = Self { kind: Kind::General, generators: vec![], dual: vec![], constants: vec![] };
        let mut corner = 0;
        for factor in factors {
            let first = product.dim();
            let embed = |block: &Matrix| {
                let mut whole = Matrix::zeros(size, size);
                whole.view_mut((corner, corner), block.shape()).copy_from(block);
                whole
            };
            product.generators.extend(factor.generators.iter().map(embed));
            product.dual.extend(factor.dual.iter().map(embed));
            let shift =
                |c: &StructureConstant| StructureConstant { k: c.k + first, i: c.i + first, j: c.j + first, ..*c };
            product.constants.extend(factor.constants.iter().map(shift));
            corner += factor.size();
        }
        if factors.is_empty() { Err(GroupError::Empty) } else { Ok(product) }
    }

    /// The family.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The number of generators.
    pub fn dim(&self) -> usize {
        self.generators.len()
    }

    /// The number of rows of an element.
    pub fn size(&self) -> usize {
        self.generators[0].nrows()
    }

    /// The basis `b_i` of the algebra.
    pub fn generators(&self) -> &[Matrix] {
        &self.generators
    }

    /// The dual basis, whose Frobenius products with a matrix are its coordinates.
    pub fn dual(&self) -> &[Matrix] {
        &self.dual
    }

    /// The structure constants that are not zero.
    pub fn structure_constants(&self) -> &[StructureConstant] {
        &self.constants
    }

    /// `c[k][i][j]`, counted from 0.
    pub fn structure_constant(&self, k: usize, i: usize, j: usize) -> f64 {
        self.constants.iter().find(|c| (c.k, c.i, c.j) == (k, i, j)).map_or(0.0, |c| c.value)
    }

    /// `Σ ξ_i b_i`.
    pub fn hat(&self, xi: &[f64]) -> Matrix {
        self.generators.iter().zip(xi).fold(Matrix::zeros(self.size(), self.size()), |sum, (b, &x)| sum + b * x)
    }

    /// The coordinates of a matrix of the algebra, or of the nearest one.
    pub fn vee(&self, matrix: &Matrix) -> Vec<f64> {
        self.dual.iter().map(|dual| dual.dot(matrix)).collect()
    }

    /// `[a, b]_k = Σ c[k][i][j] a_i b_j`.
    pub fn bracket(&self, a: &[f64], b: &[f64]) -> Vec<f64> {
        (self.ad(a) * DVector::from_column_slice(b)).as_slice().to_vec()
    }

    /// The matrix of `b ↦ [ξ, b]`.
    pub fn ad(&self, xi: &[f64]) -> Matrix {
        let mut ad = Matrix::zeros(self.dim(), self.dim());
        for c in &self.constants {
            ad[(c.k, c.j)] += c.value * xi[c.i];
        }
        ad
    }

    /// [`hat`](Self::hat), off the heap.
    fn combination(&self, xi: &[f64]) -> Square {
        Square::from_fn(self.size(), |i, j| self.generators.iter().zip(xi).map(|(b, x)| x * b[(i, j)]).sum())
    }

    /// [`vee`](Self::vee), off the heap for up to 128 generators.
    fn coordinates(&self, matrix: &Square) -> SmallVec<[f64; 128]> {
        let product = |dual: &Matrix| dual.row_iter().flatten().zip(matrix.rows()).map(|(a, b)| a * b).sum();
        self.dual.iter().map(product).collect()
    }

    /// `exp(hat(ξ))`, or `None` if it overflows.
    pub fn exp(&self, xi: &[f64]) -> Option<Square> {
        self.combination(xi).exp()
    }

    /// A `ξ` with `exp(hat(ξ)) = q`, or `None` if the principal logarithm of `q` is not in the algebra.
    pub fn log(&self, q: &Square) -> Option<impl Deref<Target = [f64]> + use<>> {
        let xi = self.coordinates(&q.clone().log()?);
        (self.exp(&xi)?.distance(q) <= 1e-6 * q.norm()).then_some(xi)
    }

    /// Writes the rows of `Ad_q`, the matrix of `ξ ↦ vee(q hat(ξ) q⁻¹)`. Returns whether `q` maps the algebra to itself.
    #[must_use]
    pub fn adjoint(&self, q: &Square, rows: &mut [f64]) -> bool {
        let Some(inverse) = q.inverse() else { return false };
        self.generators.iter().enumerate().all(|(number, b)| {
            let image = &(q * &Square::from_fn(self.size(), |i, j| b[(i, j)])) * &inverse;
            let column = self.coordinates(&image);
            rows[number..].iter_mut().step_by(self.dim()).zip(&column).for_each(|(entry, own)| *entry = *own);
            self.combination(&column).distance(&image) <= 1e-6 * image.norm()
        })
    }
}

/// Gram-Schmidt without square roots, so that orthogonal generators with simple entries get exact duals.
fn dual_basis(generators: &[Matrix]) -> Result<Vec<Matrix>, GroupError> {
    let mut orthogonal: Vec<Matrix> = Vec::new();
    let mut dual: Vec<Matrix> = Vec::new();
    for (number, b) in generators.iter().enumerate() {
        let mut rest = b.clone();
        for earlier in orthogonal.iter().chain(&orthogonal) {
            rest -= earlier * (earlier.dot(&rest) / earlier.norm_squared());
        }
        if rest.norm() <= ROUND_OFF * b.norm() {
            return Err(GroupError::Dependent(number + 1));
        }
        let own = &rest / rest.norm_squared();
        for earlier in &mut dual {
            *earlier -= &own * earlier.dot(b);
        }
        dual.push(own);
        orthogonal.push(rest);
    }
    Ok(dual)
}
