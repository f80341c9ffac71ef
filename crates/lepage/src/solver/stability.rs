//! Whether an equilibrium is stable, and how much it amplifies errors.
//!
//! Eigenvalues `μ` are those of `H x = μ M x`: 1 without loads, 0 at a critical load.

use super::direct::Symmetry;
use super::engine::{Engine, hessian};

/// An eigenvalue this small is zero, however accurate the shape.
pub const NEUTRAL: f64 = 1e-9;
/// The least shift that a step takes beside a neutral mode, so that round-off does not drift along it.
pub const DAMPING: f64 = 1e-7;
/// A bound below this proves stability, with room for the error of its own quadrature.
pub const CERTAIN: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// With an estimate of the smallest `|μ|`, if it was asked for.
    Stable {
        softest: f64,
    },
    /// An eigenvalue is no farther from zero than the shape is from equilibrium.
    Marginal,
    Unstable {
        index: usize,
    },
    /// The loads have no energy. The signature changes where the path may have met another.
    Unjudged {
        signature: Option<usize>,
        softest: f64,
    },
}

impl Engine {
    fn softest(&mut self, shift: f64) -> f64 {
        self.modes.seed(hessian!(self, shift), None, 0);
        (self.modes.iterate(hessian!(self, shift), &mut self.direct, 4).recip() - shift).min(1.0)
    }

    /// Judges the present state, which is within `error` of an equilibrium.
    pub fn judge(&mut self, error: f64, wants_softest: bool) -> Verdict {
        if !self.conservative {
            let shift = if self.setting.model.bordered { DAMPING } else { 0.0 };
            let signature = self.direct.factorise(hessian!(self, shift), Symmetry::GeneralCounted);
            return Verdict::Unjudged {
                signature,
                softest: if signature.is_some() { self.softest(shift).abs() } else { 0.0 },
            };
        }
        if self.balance.convex && self.setting.model.is_plain() {
            let bound = self.bound.evaluate(hessian!(self, 0.0));
            if bound < CERTAIN {
                return Verdict::Stable { softest: 1.0 - bound };
            }
        }
        let doubt = NEUTRAL + 10.0 * error;
        if self.direct.factorise(hessian!(self, NEUTRAL), Symmetry::Symmetric) == Some(0) {
            let softest = if wants_softest { self.softest(NEUTRAL) } else { 1.0 };
            if softest > doubt { Verdict::Stable { softest } } else { Verdict::Marginal }
        } else {
            match self.direct.factorise(hessian!(self, doubt), Symmetry::Symmetric) {
                Some(0) => Verdict::Marginal,
                index => Verdict::Unstable { index: index.unwrap_or(1) },
            }
        }
    }
}
