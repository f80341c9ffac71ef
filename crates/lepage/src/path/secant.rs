//! A guess at a warm step from the one before, for parameters that move along a smooth path.

use crate::thresholds::path::{ALIKE, LONGEST_REPEAT, MEMORY};

#[derive(Default)]
pub struct Secant {
    /// For each parameter: its last step, and the usual square of its steps, which makes all units alike.
    steps: Vec<[f64; 2]>,
}

impl Secant {
    pub fn forget(&mut self) {
        self.steps.clear();
    }

    /// Takes in a step. Returns the multiple of the last one that it is close to, or zero.
    pub fn advance(&mut self, from: &[f64], to: &[f64]) -> f64 {
        self.steps.resize(from.len(), [0.0; 2]);
        let [mut old, mut mixed, mut new] = [0.0; 3];
        for ([last, usual], (from, to)) in self.steps.iter_mut().zip(from.iter().zip(to)) {
            let step = to - from;
            *usual = (MEMORY * *usual).max(step * step);
            if usual.is_normal() {
                let weight = usual.recip();
                old += *last * *last * weight;
                mixed += *last * step * weight;
                new += step * step * weight;
            }
            *last = step;
        }
        if mixed * mixed > ALIKE * old * new && mixed.abs() <= LONGEST_REPEAT * old { mixed / old } else { 0.0 }
    }
}
