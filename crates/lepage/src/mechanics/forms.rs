//! The forms `Θ = L ds + p_i (θ^i − ξ^i ds)`, their differentials, and the kernels of those.

use super::jets::Vector;
use super::{Local, Observable, rows};
use crate::error::{Error, Result};
use lepage_lie::Matrix;

/// A one-form and its differential at a point, in the coframe `(θ, dξ, ds)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Form {
    /// `Θ(E_a)`.
    pub components: Vec<f64>,
    /// `dΘ(E_a, E_b)`.
    pub differential: Vec<Vec<f64>>,
    /// A basis of the kernel of `dΘ`, in the frame E. Each vector has an `s` component of 1, if it has one.
    pub kernel: Vec<Vec<f64>>,
}

/// The null space of an antisymmetric matrix whose rows may be in different units.
fn kernel(matrix: &Matrix) -> Vec<Vec<f64>> {
    let size = matrix.nrows();
    let (mut scale, mut scaled) = (Vector::repeat(size, 1.0), matrix.clone());
    for _ in 0..20 {
        let factors = Vector::from_fn(size, |i, _| {
            Some(scaled.row(i).amax().sqrt().recip()).filter(|x| x.is_normal()).unwrap_or(1.0)
        });
        scaled.component_mul_assign(&(&factors * factors.transpose()));
        scale.component_mul_assign(&factors);
    }
    let svd = scaled.svd(false, true);
    let null = svd.v_t.iter().flat_map(|v| v.row_iter().zip(&svd.singular_values)).filter(|(_, sigma)| **sigma < 1e-12);
    let unscale = |vector: Vector| {
        let is_level = vector[size - 1].abs() < 1e-12;
        let vector = vector.component_mul(&scale);
        (&vector / if is_level { vector.norm() } else { vector[size - 1] }).as_slice().to_vec()
    };
    null.map(|(row, _)| unscale(row.transpose())).collect()
}

impl Local<'_> {
    /// `differentials` has one row for each `dp_i`.
    fn form(&self, momenta: &Vector, differentials: &Matrix) -> Form {
        let (jets, n) = (&self.jets, self.geometry.dim());
        let mut components = vec![0.0; 2 * n + 1];
        components[..n].copy_from_slice(momenta.as_slice());
        components[2 * n] = jets.energy - momenta.dot(&jets.strain);

        // dΘ = dp_i ∧ (θ^i − ξ^i ds) + p_k dθ^k + (dL − p_i dξ^i) ∧ ds. Each a ∧ b adds a ⊗ b to `half`.
        let mut half = Matrix::zeros(2 * n + 1, 2 * n + 1);
        half.columns_mut(0, n).copy_from(&differentials.transpose());
        half.set_column(2 * n, &-differentials.tr_mul(&jets.strain));
        for i in 0..n {
            half[(i, 2 * n)] += jets.force[i];
            half[(n + i, 2 * n)] += if jets.rigid >> i & 1 == 1 { 0.0 } else { jets.momentum.value[i] - momenta[i] };
        }
        for c in self.geometry.group.structure_constants() {
            half[(c.i, c.j)] -= 0.5 * c.value * momenta[c.k];
        }
        let differential = &half - half.transpose();
        Form { components, kernel: kernel(&differential), differential: rows(&differential) }
    }

    /// The Poincaré-Cartan form `p_i θ^i − H ds`. Its kernel is the direction of the equilibrium through the point.
    pub fn cartan_form(&self) -> Form {
        let (p, n) = (&self.jets.momentum, self.geometry.dim());
        let differentials = Matrix::from_fn(n, 2 * n + 1, |i, a| match a / n {
            0 => p.frame[(a, i)],
            1 => p.fibre[(a - n, i)],
            _ => p.s[i],
        });
        self.form(&p.value, &differentials)
    }

    /// Lepage's form with any `n` functions in the place of the momenta.
    ///
    /// Each has the energy as its integral on holonomic curves, but only the Poincaré-Cartan form has a holonomic kernel.
    pub fn lepage_form(&self, momenta: &[Observable]) -> Result<Form> {
        let n = self.geometry.dim();
        if momenta.len() != n {
            return Err(Error::bad_input(format!("the form needs {n} functions, but was given {}", momenta.len())));
        }
        let values = momenta.iter().map(|p| self.geometry.evaluate(p, &self.point)).collect::<Result<Vec<_>>>()?;
        Ok(self.form(&Vector::from_fn(n, |i, _| values[i][0]), &Matrix::from_fn(n, 2 * n + 1, |i, a| values[i][1 + a])))
    }
}
