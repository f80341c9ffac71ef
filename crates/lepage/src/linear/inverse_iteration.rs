//! The mode of `H x = μ M x` that is nearest to a shift, by inverse iteration.

use crate::discrete::hessian::Hessian;
use crate::discrete::nodal::Nodal;
use crate::discrete::unknowns::Unknowns;
use crate::thresholds::modes::FADING;

#[derive(Default)]
pub struct InverseIteration {
    /// The start, and after an iteration a mode of unit size.
    pub mode: Nodal,
    /// `M` times the mode.
    pub weighted: Unknowns,
    /// Of the angle by which the last iteration turned it: the sign of a real eigenvalue, and less for a complex one.
    pub cosine: f64,
    /// Whether the growth was still falling at the end. An operator that is not symmetric can magnify a change for a while,
    /// and have no small eigenvalue.
    pub is_fading: bool,
}

impl InverseIteration {
    /// Iterates with a solver for `H + shift M`, at `most` so often, until the estimate changes by less than a share
    /// `settled` of itself. Returns that estimate of `|μ + shift|`, which is too large if anything; or infinity.
    pub fn run(
        &mut self,
        hessian: Hessian,
        (most, settled): (usize, f64),
        mut solve: impl FnMut(&Unknowns, &mut Unknowns),
    ) -> f64 {
        let space = hessian.space();
        let (mode, weighted, mut growth) = (self.mode.on(space), &mut self.weighted, 0.0);
        for iteration in 0..=most {
            hessian.metric(mode, weighted);
            let last = std::mem::replace(&mut growth, space.dot(mode, weighted).sqrt());
            self.is_fading = growth < FADING * last;
            if !growth.is_normal() {
                return f64::INFINITY;
            } else if iteration == most || (iteration > 1 && (growth - last).abs() < settled * growth) {
                break;
            }
            space.scale(growth.recip(), weighted);
            solve(weighted, mode);
            self.cosine = space.dot(mode, weighted);
        }
        self.cosine /= growth;
        let scale = space.size(mode).recip();
        space.scale(scale, mode);
        space.scale(scale, weighted);
        growth.recip()
    }

    /// How far a residual would move the shape along the mode, were its eigenvalue 1.
    pub fn push(&self, hessian: Hessian, residual: &Unknowns) -> f64 {
        let (space, mode) = (hessian.space(), self.mode.parts().1);
        -space.dot(mode, residual) / space.dot(mode, &self.weighted)
    }
}
