//! Parameters that change in time, and how well the stages of a step see them.

use super::tableau::Tableau;
use crate::numerics::gauss::{WEIGHTS, nodes_of};

pub struct Drive<'a> {
    /// Writes the parameters at a time.
    pub write: &'a mut dyn FnMut(f64, &mut [f64]),
    /// The places of those that are not linear in time, each with its size.
    pub curved: &'a [(usize, f64)],
    pub longest: f64,
}

impl Drive<'_> {
    /// The time in which it would change any of these parameters by its own size, as it does between two times.
    pub fn pace(&mut self, times: [f64; 2], parameters: &[f64]) -> f64 {
        let [from, to] = times.map(|time| {
            let mut own = parameters.to_vec();
            (self.write)(time, &mut own);
            own
        });
        let shares = from.iter().zip(&to).map(|(from, to)| (to - from).abs() / from.abs().max(to.abs()));
        (times[1] - times[0]) / shares.fold(0.0, f64::max)
    }

    /// By what share of its size a step misses the mean of any parameter.
    ///
    /// A drive that is too fast for the stages moves little in one step, so the motion's own error does not show it. But steps
    /// that keep in time with it would each take the same false mean from it.
    pub fn missed(&mut self, tableau: &Tableau, start: f64, step: f64, parameters: &mut [f64]) -> f64 {
        let mut missed = vec![(0.0, 0.0); self.curved.len()];
        let of_stages = tableau.quadrature().map(|(node, weight)| (start + node * step, -weight));
        let samples = nodes_of(start, step).0.into_iter().zip(WEIGHTS.0).chain(of_stages);
        for (time, weight) in samples.filter(|_| !self.curved.is_empty()) {
            (self.write)(time, parameters);
            for ((sum, largest), own) in missed.iter_mut().zip(self.curved) {
                (*sum, *largest) =
                    (*sum + weight * parameters[own.0], parameters[own.0].abs().max(own.1).max(*largest));
            }
        }
        missed.into_iter().fold(0.0, |most, (sum, size)| (sum / size).abs().max(most))
    }
}
