//! What the keys of a problem measure.

use super::Problem;
use super::tree::{Content, Item, Value};
use crate::error::{Error, Result};
pub(crate) use lepage_input::units::*;
use std::collections::{BTreeMap, BTreeSet};

/// What a key measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    /// `None` if any unit will do.
    pub dimension: Option<Dimension>,
    pub name: &'static str,
}

macro_rules! quantities {
    ($($constant:ident $dimension:expr, $name:literal;)*) => {
        impl Quantity {
            pub const ANY: Self = Self { dimension: None, name: "a number" };
            $(pub const $constant: Self = Self { dimension: Some($dimension), name: $name };)*
        }
    };
}

quantities! {
    PURE [0, 0, 0, 0], "a pure number";
    ANGLE [0, 0, 0, 0], "an angle (rad, deg)";
    LENGTH [1, 0, 0, 0], "a length (m, mm)";
    AREA [2, 0, 0, 0], "an area (m^2, mm^2)";
    CURVATURE [-1, 0, 0, 0], "a curvature (1/m, deg/mm)";
    FORCE [1, 1, -2, 0], "a force (N)";
    MOMENT [2, 1, -2, 0], "a moment or an energy (N m)";
    FORCE_PER_LENGTH [0, 1, -2, 0], "a force per length (N/m)";
    STIFFNESS [3, 1, -2, 0], "a bending stiffness (N m^2)";
    MODULUS [-1, 1, -2, 0], "a modulus (Pa, GPa)";
    PRESSURE [-1, 1, -2, 0], "a pressure (Pa, bar)";
    MASS [0, 1, 0, 0], "a mass (kg, g)";
    INERTIA [2, 1, 0, 0], "a moment of inertia (kg m^2)";
    INERTIA_PER_LENGTH [1, 1, 0, 0], "a moment of inertia per length (kg m)";
    TIME [0, 0, 1, 0], "a time (s, ms)";
    DRAG [-1, 1, -1, 0], "a force per length, per velocity (N s/m^2)";
    DENSITY [-3, 1, 0, 0], "a density (kg/m^3)";
    MASS_PER_LENGTH [-1, 1, 0, 0], "a mass per length (kg/m)";
    ACCELERATION [1, 0, -2, 0], "an acceleration (m/s^2)";
    FIELD [0, 1, -2, -1], "a magnetic field (T, mT)";
    MAGNETIC_MOMENT [2, 0, 0, 1], "a magnetic moment (A m^2)";
    MAGNETIZATION [1, 0, 0, 1], "a magnetic moment per length (A m), or per volume (A/m) in every entry";
    VOLUME_MAGNETIZATION [-1, 0, 0, 1], "a magnetic moment per volume (A/m), as the other entries are";
}

impl Quantity {
    /// What else to say to one who has given it this dimension.
    pub fn advice(self, given: Dimension) -> &'static str {
        let lacks = |wanted: Dimension| std::array::from_fn(|i| wanted[i] - given[i]);
        let is_weight = given[1] == 1 && self.dimension.map(lacks) == Self::ACCELERATION.dimension;
        if is_weight { ". The weight of a mass is written with lbf, ozf, gf or kgf" } else { "" }
    }
}

/// A number with a unit, in SI: `to_si("15 mm")` is `0.015`.
pub fn to_si(text: &str) -> Result<f64> {
    match parse(text) {
        Some(Ok((value, _))) => Ok(value),
        Some(Err(cause)) => Err(Error::bad_input(format!("`{text}` has {cause}"))),
        None => Err(Error::bad_input(format!("`{text}` is not a number with a unit"))),
    }
}

fn first_unit(value: &Value, dimension: Dimension) -> Option<(String, f64)> {
    match &value.content {
        Content::Text(text) => {
            let unit = split(text).map(|own| own.1).filter(|unit| unit != "%")?;
            size_of(&unit).ok().filter(|own| own.1 == dimension).map(|own| (unit, own.0))
        }
        Content::List(items) => items.iter().find_map(|item| first_unit(item, dimension)),
        Content::Table(table) => {
            let items = table.get("length").into_iter().chain(&table.0);
            items.map(|item| &item.value).find_map(|value| first_unit(value, dimension))
        }
        _ => None,
    }
}

/// Adds the names in all the formulas of a value that stand under this key, or under any.
fn add_names<'p>(value: &'p Value, key: Option<&str>, names: &mut Vec<&'p str>) {
    match &value.content {
        Content::Text(text) if key.is_none() => names.extend(lepage_expr::names_in(text)),
        Content::List(items) => items.iter().for_each(|item| add_names(item, key, names)),
        Content::Table(table) => {
            table.0.iter().for_each(|item| add_names(&item.value, key.filter(|&key| key != item.key), names))
        }
        _ => {}
    }
}

impl Problem {
    /// Whether a `magnetization` reads a name, directly or through parameters and definitions.
    pub(super) fn magnetization_reads(&self, name: &str) -> bool {
        let (mut pending, mut seen) = (Vec::new(), BTreeSet::new());
        ["rod", "segment"]
            .iter()
            .filter_map(|table| self.root.get(table))
            .for_each(|own| add_names(&own.value, Some("magnetization"), &mut pending));
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                let named = ["parameters", "definitions"]
                    .iter()
                    .filter_map(|table| self.root.table(table))
                    .flat_map(|table| &table.0);
                let is_it = |item: &&Item| item.key.split('(').next().map(str::trim) == Some(next);
                named.filter(is_it).for_each(|item| add_names(&item.value, None, &mut pending));
            }
        }
        seen.contains(name)
    }

    /// The unit that each parameter is written in, if any, and its size: `("g", 0.001)` for `"20 g"`. That of a file outlasts
    /// any other value that the parameter is [set](Self::set) to.
    pub fn written_units(&self) -> BTreeMap<String, (String, f64)> {
        let mut original = self.text.as_deref().and_then(|text| super::file::parse(text).ok()).unwrap_or_default();
        super::vectors::spread(&mut original);
        let written = |item: &Item| {
            let Content::Text(text) = &item.value.content else { return None };
            let unit = split(text)?.1;
            size_of(&unit).ok().map(|(size, _)| (item.key.clone(), (unit, size)))
        };
        let tables = [&self.root, &original].into_iter().filter_map(|root| root.table("parameters"));
        tables.flat_map(|table| &table.0).filter_map(written).collect()
    }

    /// The unit of the same kind as this one that the problem is written in, and its size: `("mm", 0.001)` for `"m"`.
    ///
    /// It is the first that the rod uses, beginning with its length, or else the first of all.
    pub fn unit_like(&self, unit: &str) -> Option<(String, f64)> {
        let (dimension, rods) = (size_of(unit).ok()?.1, ["rod", "segment", "tube"].map(|name| self.root.get(name)));
        rods.into_iter().flatten().chain(&self.root.0).find_map(|item| first_unit(&item.value, dimension))
    }
}
