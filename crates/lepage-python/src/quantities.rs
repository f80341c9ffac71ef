//! What Python asks to be read or differentiated.

use crate::failure::{Result, refuse};
use lepage::{Columns, Model, Place, Quantity};
use pyo3::prelude::*;

/// The attributes of a Python object.
#[derive(FromPyObject)]
pub struct Wanted {
    of: String,
    places: Vec<f64>,
    are_fractions: bool,
    part: Option<String>,
}

impl Wanted {
    pub fn quantities(&self) -> Result<Vec<Quantity>> {
        let places = self
            .places
            .iter()
            .map(|&own| if self.are_fractions { Place::fraction(own) } else { Place::arc_length(own) });
        let places = places.map(|place| self.part.iter().fold(place, |place, part| place.on(part)));
        Ok(match self.of.as_str() {
            "pose" => places.flat_map(|own| [Quantity::Position(own.clone()), Quantity::Orientation(own)]).collect(),
            "position" => places.map(Quantity::Position).collect(),
            "orientation" => places.map(Quantity::Orientation).collect(),
            "strain" => places.map(Quantity::Strain).collect(),
            "markers" => vec![Quantity::Markers],
            "sensors" => vec![Quantity::Sensors],
            "tensions" => vec![Quantity::Tensions],
            "reactions" => vec![Quantity::Reactions],
            "energy" => vec![Quantity::Energy],
            "margin" => vec![Quantity::Margin],
            other => {
                let all =
                    "pose, position, orientation, strain, markers, sensors, tensions, reactions, energy or margin";
                return refuse(format!("`of` must be {all}, but is `{other}`"));
            }
        })
    }
}

/// The groups of further columns, the parameters of a Jacobian, and the groups that it is of.
#[derive(FromPyObject)]
pub struct Further(Vec<String>, Vec<String>, Vec<String>);

impl Further {
    pub fn columns(&self, model: &Model) -> lepage::Result<Columns> {
        let groups = |names: &[String]| names.iter().map(|own| own.parse()).collect::<lepage::Result<Vec<_>>>();
        Columns::new(model, &groups(&self.0)?, &self.1, &groups(&self.2)?)
    }
}
