//! Whether an equilibrium is stable, and how much it amplifies errors.
//!
//! Eigenvalues `μ` are those of `H x = μ M x`: 1 without loads, 0 at a critical load.

use super::deflation::LARGEST_BOUND;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};

/// An eigenvalue this small is zero, however accurate the shape.
pub const NEUTRAL: f64 = 1e-9;
/// The least shift that a step takes beside a neutral mode, so that round-off does not drift along it.
pub const DAMPING: f64 = 1e-7;
/// The shift for a step beside a neutral mode, whose eigenvalue off equilibrium is of the order of the residual.
///
/// Held ends bring symmetries that the mesh breaks, such as a ring's sliding through its clamp. The force that is then left
/// along the mode must not move the shape by more than its own square root.
pub fn damping(residual: f64, is_held: bool) -> f64 {
    DAMPING + (10.0 * residual).min(0.05) + if is_held { (3.0 * residual.sqrt()).min(1e-3) } else { 0.0 }
}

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

    /// Plans to split the elements on which a mode that is nearly neutral is not resolved. Returns whether there are any.
    pub fn plan_soft_mode(&mut self) -> bool {
        const NEARLY: f64 = 0.01;
        if self.direct.factorise(hessian!(self, NEARLY), Symmetry::Symmetric) != Some(0)
            || self.softest(NEARLY) > 0.1 * NEARLY
        {
            return false;
        }
        self.parts.clear();
        self.parts.resize(self.curve.elements.len(), 1);
        super::accuracy::Accuracy::plan_mode(&self.setting, &self.curve, &self.modes.mode, 1e-5, &mut self.parts)
    }

    /// Takes the neutral modes out of the path's slope. Nothing else slows a drift along them, whose second order spoils
    /// every prediction.
    pub fn stop_drift(&mut self) {
        let hessian = hessian!(self, 1e-4);
        if self.direct.factorise(hessian, Symmetry::Symmetric) == Some(0) {
            self.modes.mode.clone_from(&self.slope);
            if self.modes.iterate(hessian, &mut self.direct, 3) * hessian.shift > 0.9 {
                self.modes.remove_from(hessian, &mut self.slope);
            }
        }
    }

    /// Judges the present state, which is within `error` of an equilibrium.
    /// `factors` is the shift of a factorisation at a state close by, if the direct solver holds one.
    pub fn judge(&mut self, error: f64, wants_softest: bool, factors: Option<f64>) -> Verdict {
        self.findings.bound = None;
        if !self.conservative {
            let shift = if self.setting.model.bordered { DAMPING } else { 0.0 };
            let signature = self.direct.factorise(hessian!(self, shift), Symmetry::GeneralCounted);
            return Verdict::Unjudged {
                signature,
                softest: if signature.is_some() { self.softest(shift).abs() } else { 0.0 },
            };
        }
        // It had no negative pivot, and the state has since changed far too little to bring so large an eigenvalue to zero.
        if let Some(softest @ 0.03..) = factors.filter(|_| !self.accepts_unstable).map(|shift| self.softest(shift)) {
            return Verdict::Stable { softest };
        }
        if self.balance.convex
            && self.setting.model.is_plain()
            && !self.findings.is_stiff
            && self.findings.stiffest < 1.0 + LARGEST_BOUND
        {
            let bound = self.bound.evaluate(hessian!(self, 0.0));
            let deflated = || self.deflation.prove(hessian!(self, 0.0), &self.bound, bound);
            if let Some(softest) = (bound < CERTAIN).then_some(1.0 - bound).or_else(deflated) {
                self.findings.bound = Some(bound);
                return Verdict::Stable { softest };
            }
        }
        // Supports add the error of their reactions, which are some tens of the rod's own scale of force.
        let doubt = if self.setting.model.bordered { 30.0 } else { 1.0 } * (NEUTRAL + 10.0 * error);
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
