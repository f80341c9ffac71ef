//! Constraints on the configuration alone.
//!
//! The solver holds such a constraint `c` through its first derivative along `s` that involves a free strain, `c'` or
//! `c''`, with a multiplier `ν`. Integrating by parts gives back the constraint's own multiplier, `−ν'` or `ν''`, and a
//! boundary term. The gradient of that term is what the solver's momentum holds beyond the true one, and at the tip it is
//! the constraint's point reaction.

use super::setting::{Numbers, Setting};
use crate::model::Holonomic;

impl Holonomic {
    /// The value and the gradient in the frame `E` of `c`, and of `c'` if the solver holds `c''`.
    pub fn levels<'a>(
        &self,
        setting: &Setting,
        s: f64,
        configuration: &[f64],
        room: &'a mut Vec<f64>,
    ) -> impl Iterator<Item = (f64, &'a [f64])> + use<'a> {
        let entries = setting.model.entry_places.iter().map(|&at| configuration[at]);
        let values = self.tape.evaluate_in(setting.parameters.iter().copied().chain([s]).chain(entries), room);
        values.chunks(1 + setting.model.jet.n).map(|level| (level[0], &level[1..]))
    }

    /// From `ν`, `ν'` and `ν''`: the constraint's own multiplier, and the excess of the solver's momentum in lab axes.
    pub fn unfold(
        &self,
        setting: &Setting,
        s: f64,
        configuration: &[f64],
        nu: [f64; 3],
        room: &mut Vec<f64>,
    ) -> (f64, Numbers) {
        let mut gradients = self.levels(setting, s, configuration, room).map(|(_, gradient)| gradient);
        match (gradients.next().unwrap_or_default(), gradients.next()) {
            (of_c, Some(of_rate)) => (nu[2], of_rate.iter().zip(of_c).map(|(a, b)| a * nu[0] - b * nu[1]).collect()),
            (of_c, None) => (-nu[1], of_c.iter().map(|a| a * nu[0]).collect()),
        }
    }
}
