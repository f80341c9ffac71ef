//! A quantity that may be conserved.

/// A quadratic form in the momentum: the sum of `weight p_i p_j`.
pub type Quadratic = Vec<(usize, usize, f64)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Hamiltonian,
    Casimir(Quadratic),
    /// The weights of a combination of the `J`.
    Noether(Vec<f64>),
}

/// A quantity, whether it is shown to be conserved, and why.
pub struct Finding {
    pub name: String,
    pub quantity: Option<Quantity>,
    pub reason: String,
}
