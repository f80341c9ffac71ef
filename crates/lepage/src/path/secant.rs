//! A guess at a warm step from the two before it, for parameters that move along a smooth path.

use crate::thresholds::path::{ALIKE, LONGEST_REPEAT, MEMORY, STRAIGHT};

/// The next step is about `again` times the last one, and `bend` times what that kind of guess has missed of the last.
#[derive(Clone, Copy, Default)]
pub struct Repeat {
    pub again: f64,
    pub bend: f64,
}

/// The steps of one parameter.
#[derive(Clone, Copy, Default)]
struct Steps {
    last: f64,
    /// What the secant has missed of that.
    missed: f64,
    /// The usual square of a step, which makes all units alike.
    usual: f64,
}

#[derive(Default)]
pub struct Secant {
    steps: Vec<Steps>,
    again: f64,
}

impl Secant {
    pub fn forget(&mut self) {
        self.steps.clear();
        self.again = 0.0;
    }

    /// Takes in a step, and says how it follows from those before. Both shares are zero if it does not.
    pub fn advance(&mut self, from: &[f64], to: &[f64]) -> Repeat {
        self.steps.resize(from.len(), Steps::default());
        let new_steps = || from.iter().zip(to).map(|(from, to)| to - from);
        let [mut old, mut mixed, mut new] = [0.0; 3];
        for (Steps { last, usual, .. }, step) in self.steps.iter_mut().zip(new_steps()) {
            *usual = (MEMORY * *usual).max(step * step);
            let weight = if usual.is_normal() { usual.recip() } else { 0.0 };
            old += *last * *last * weight;
            mixed += *last * step * weight;
            new += step * step * weight;
        }
        let is_alike = mixed * mixed > ALIKE * old * new && mixed.abs() <= LONGEST_REPEAT * old;
        let again = if is_alike { mixed / old } else { 0.0 };
        let before = std::mem::replace(&mut self.again, again);
        // The parabola through the last three points, which are `1/before`, 1 and `again` apart.
        let bend = if again > 0.0 && before > 0.0 { again * (1.0 + again) * before / (1.0 + before) } else { 0.0 };
        let mut gained = STRAIGHT * new;
        for (own, step) in self.steps.iter_mut().zip(new_steps()) {
            let missed = step - again * own.last;
            if own.usual.is_normal() {
                gained += (missed.powi(2) - (missed - bend * own.missed).powi(2)) / own.usual;
            }
            *own = Steps { last: step, missed, ..*own };
        }
        // It magnifies noise in the parameters.
        Repeat { again, bend: if gained > 0.0 { bend } else { 0.0 } }
    }
}
