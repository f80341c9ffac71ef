//! The quadratic Casimir of a semisimple group.

use crate::{Group, Matrix};
use std::collections::BTreeMap;

/// The share of the squared structure constants below which an eigenvalue of the Killing form is round-off.
const DEGENERATE: f64 = 1e-10;

impl Group {
    /// The symmetric `C` for which `p·C p` commutes with every function of the momentum, if the group is semisimple.
    ///
    /// It is the inverse of the Killing form, scaled so that the first coefficient of `p·C p` is 1.
    pub fn quadratic_casimir(&self) -> Option<Matrix> {
        // With generators of unit size, no choice of their scales makes the form look degenerate.
        let (n, sizes) = (self.dim(), self.generators().iter().map(Matrix::norm).collect::<Vec<_>>());
        let (mut ad, mut scale) = (BTreeMap::<_, Vec<_>>::new(), 0.0);
        for c in self.structure_constants() {
            let value = c.value * sizes[c.k] / (sizes[c.i] * sizes[c.j]);
            ad.entry((c.k, c.j)).or_default().push((c.i, value));
            scale += value * value;
        }
        let mut killing = Matrix::zeros(n, n);
        for (&(k, j), own) in &ad {
            for &(b, y) in ad.get(&(j, k)).into_iter().flatten() {
                own.iter().for_each(|&(a, x)| killing[(a, b)] += x * y);
            }
        }
        let inverse = killing.try_inverse().filter(|inverse| inverse.norm() * scale * DEGENERATE < 1.0)?;
        let entry = |i: usize, j: usize| {
            if inverse[(i, j)].abs() < 1e-13 * inverse.amax() { 0.0 } else { inverse[(i, j)] / (sizes[i] * sizes[j]) }
        };
        let casimir = Matrix::from_fn(n, n, entry);
        let first = (0..n).find(|&j| casimir[(0, j)] != 0.0)?;
        Some(&casimir / (casimir[(0, first)] * if first == 0 { 1.0 } else { 2.0 }))
    }
}
