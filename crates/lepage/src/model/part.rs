//! What each rod or body has for itself, and how the parts hang together.

use super::corners::Corners;
use super::field::{Field, Slot};
use super::readings::Readings;
use crate::numerics::ordering::minimum_degree;
use crate::statement::{Demand, Statement};

/// A check on numbers that depend on `s`, with the stretch on which it must hold.
pub type Profile = (Demand, Field, [Slot; 2]);

pub struct Part {
    pub name: String,
    pub is_body: bool,
    pub length: Slot,
    /// How much of it lies in a sheath, and whether it can be drawn back into one: whether only its base holds it.
    pub sheathed: Option<Slot>,
    pub can_be_fed: bool,
    pub terms: Vec<usize>,
    /// The arc lengths at which a term begins or ends, or something is joined to it.
    pub places: Vec<Slot>,
    /// Of its terms, and of the rates of its integrals.
    pub corners: Vec<Corners>,
    pub profiles: Vec<Profile>,
    pub readings: Readings,
}

/// The graph of the parts.
pub struct Structure {
    /// The step of the joints' elimination at which each part has its turn.
    pub steps: Vec<usize>,
    /// The most rods that lie between a part and the ground, and at least 1.
    pub depth: f64,
}

impl Structure {
    pub fn of(statement: &Statement) -> Self {
        let pairs = statement.ties_between_parts().filter_map(|[a, b]| Some([a?, b?]));
        let depth = statement.distances(std::iter::empty()).into_iter().flatten().fold(1, usize::max);
        Self { steps: minimum_degree(statement.parts.len(), pairs), depth: depth as f64 }
    }
}
