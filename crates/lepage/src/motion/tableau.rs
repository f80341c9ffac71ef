//! Diagonally implicit Runge-Kutta methods whose first stage is the state that a step sets out from, and whose last is its result.

pub struct Tableau {
    /// The diagonal, which all stages share, and so one factorisation.
    pub gamma: f64,
    /// For each implicit stage: the weights of the stages before it.
    pub rows: &'static [&'static [f64]],
    /// The weights of a method of lower order, which estimates the error, and the power of the step that that goes with.
    pub embedded: &'static [f64],
    pub power: i32,
}

pub const MAX_STAGES: usize = 6;

/// Backward Euler. It needs no acceleration to set out with, and it ends an impact without a bounce.
pub const EULER: Tableau = Tableau { gamma: 1.0, rows: &[&[0.0]], embedded: &[0.5, 0.5], power: 2 };

/// The implicit part of ARK4(3)6L\[2\]SA, from C. A. Kennedy and M. H. Carpenter, *Additive Runge-Kutta schemes for
/// convection-diffusion-reaction equations*. It has the order 4, and the stage order 2. It is L-stable, so that a mode which is too fast
/// for the step dies out, and one that the step resolves loses amplitude only at the order 6.
pub const FOURTH_ORDER: Tableau = Tableau {
    gamma: 0.25,
    rows: &[
        &[0.25],
        &[8611.0 / 62500.0, -1743.0 / 31250.0],
        &[5012029.0 / 34652500.0, -654441.0 / 2922500.0, 174375.0 / 388108.0],
        &[15267082809.0 / 155376265600.0, -71443401.0 / 120774400.0, 730878875.0 / 902184768.0, 2285395.0 / 8070912.0],
        &[82889.0 / 524892.0, 0.0, 15625.0 / 83664.0, 69875.0 / 102672.0, -2260.0 / 8211.0],
    ],
    embedded: &[
        4586570599.0 / 29645900160.0,
        0.0,
        178811875.0 / 945068544.0,
        814220225.0 / 1159782912.0,
        -3700637.0 / 11593932.0,
        61727.0 / 225920.0,
    ],
    power: 4,
};

impl Tableau {
    /// How far through the step an implicit stage is.
    pub fn node(&self, stage: usize) -> f64 {
        if stage + 1 == self.rows.len() { 1.0 } else { self.rows[stage].iter().sum::<f64>() + self.gamma }
    }

    /// The nodes and the weights with which it integrates over a step.
    pub fn quadrature(&self) -> impl Iterator<Item = (f64, f64)> {
        let nodes = [0.0].into_iter().chain((0..self.rows.len()).map(|stage| self.node(stage)));
        nodes.zip(self.rows[self.rows.len() - 1].iter().copied().chain([self.gamma]))
    }

    /// The weights of its result, less those of the embedded method.
    pub fn errors(&self) -> impl Iterator<Item = f64> {
        self.quadrature().zip(self.embedded).map(|((_, weight), lower)| weight - lower)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn the_conditions_of_order_hold() {
        let Tableau { gamma, rows, embedded, .. } = FOURTH_ORDER;
        let entry = |i: usize, j: usize| if i == 0 || j > i { 0.0 } else { *rows[i - 1].get(j).unwrap_or(&gamma) };
        let a = DMatrix::from_fn(6, 6, entry);
        let (b, c) = (a.row(5).transpose(), a.column_sum());
        let (square, ac) = (c.component_mul(&c), &a * &c);
        assert!((&ac - &square / 2.0).amax() < 1e-15);
        let third = [(DVector::repeat(6, 1.0), 1.0), (c.clone(), 2.0), (square.clone(), 3.0)];
        for (tree, density) in &third {
            assert!((DVector::from_column_slice(embedded).dot(tree) - 1.0 / density).abs() < 1e-15);
        }
        for (tree, density) in third.into_iter().chain([(square.component_mul(&c), 4.0), (&a * &square, 12.0)]) {
            assert!((b.dot(&tree) - 1.0 / density).abs() < 1e-15);
        }
    }
}
