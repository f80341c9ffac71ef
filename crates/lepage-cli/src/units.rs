//! The units that a summary is printed in.

use crate::numbers::{list_beside, number};
use lepage::Problem;

/// A symbol after a space, or nothing, and its size.
#[derive(Clone)]
pub struct Unit(String, f64);

impl Unit {
    /// A number, of which what is negligible beside `scale` prints as 0.
    pub fn one(&self, value: f64, scale: f64) -> String {
        number(value / self.1, scale / self.1) + &self.0
    }

    pub fn list(&self, values: &[f64]) -> String {
        self.list_beside(values, 0.0)
    }

    pub fn list_beside(&self, values: &[f64], scale: f64) -> String {
        list_beside(&values.iter().map(|value| value / self.1).collect::<Vec<_>>(), scale / self.1) + &self.0
    }
}

pub struct Units {
    pub length: Unit,
    pub force: Unit,
    pub moment: Unit,
    pub energy: Unit,
    pub angle: Unit,
    pub frequency: Unit,
    pub rate: Unit,
}

impl Units {
    /// Whether they convert nothing.
    pub fn are_plain(&self) -> bool {
        [&self.length, &self.force, &self.moment, &self.angle].iter().all(|unit| unit.1 == 1.0)
    }

    /// SI, or none if the problem states none; or with `is_own`, those that it is written in.
    pub fn new(problem: &Problem, is_si: bool, is_own: bool) -> Self {
        let own =
            |si: &str| problem.unit_like(si).filter(|_| is_own).map(|(symbol, size)| Unit(format!(" {symbol}"), size));
        let plain = |si: &str| Unit(if is_si { format!(" {si}") } else { String::new() }, 1.0);
        let [length, force] = ["m", "N"].map(|si| own(si).unwrap_or_else(|| plain(si)));
        let moment = own("N m").unwrap_or_else(|| Unit(format!("{}{}", force.0, length.0), force.1 * length.1));
        let energy = if moment.1 == 1.0 { plain("J") } else { moment.clone() };
        Self {
            length,
            force,
            moment,
            energy,
            frequency: plain("Hz"),
            rate: plain("1/s"),
            angle: own("rad").unwrap_or(Unit(String::new(), 1.0)),
        }
    }
}
