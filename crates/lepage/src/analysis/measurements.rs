//! What has been measured, and the names of its columns.

use crate::{Model, Quantity};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
pub(super) const QUATERNION: [&str; 4] = ["qw", "qx", "qy", "qz"];

/// A table of experiments: the parameters that each one set, and what was measured in it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Measurements {
    pub(super) columns: Vec<(String, Vec<f64>)>,
    pub(super) sigmas: Vec<(String, f64)>,
    pub(super) groups: Option<Vec<String>>,
    pub(super) is_in_order: bool,
}

impl Measurements {
    /// With no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, named after a parameter, or as one of [`Model::measured_names`] or [`Model::sensed_names`]. NaN is a
    /// measurement that is missing.
    pub fn column(mut self, name: &str, values: impl Into<Vec<f64>>) -> Self {
        self.columns.push((name.to_owned(), values.into()));
        self
    }

    /// Gives the standard deviation of the errors in something that is measured, which weighs it.
    ///
    /// The name is `"tip"`, `"orientation"`, or that of a marker, a sensor or a column; or `"markers"`, `"sensors"` or `"tensions"` for
    /// all of those. The default is a hundredth of the length, of a radian, or of the largest root mean square among the sensors or the tensions. Orientations and
    /// tensions count only if they have one, or if nothing else is measured.
    pub fn sigma(mut self, name: &str, sigma: f64) -> Self {
        self.sigmas.push((name.to_owned(), sigma));
        self
    }

    /// Puts each row into a group, such as a recording, by its label.
    pub fn groups(self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { groups: Some(labels.into_iter().map(Into::into).collect()), ..self }
    }

    /// Takes the rows as a path: each is solved warm from the one before it in its group.
    pub fn in_order(self) -> Self {
        Self { is_in_order: true, ..self }
    }
}

/// Whether a column of this name is a coordinate of the tip. A filament's parameter may have such a name, and keeps it.
pub(super) fn is_axis(model: &Model, name: &str) -> bool {
    let is_free = || model.0.readings().pose().is_ok() && model.0.problem.parameter_names().all(|own| own != name);
    AXES.contains(&name) && (model.0.rod.is_some() || is_free())
}

/// The entries of a filament that can be measured, each with its place among the [`Model::tip_names`].
pub(super) fn entries(model: &Model) -> impl Iterator<Item = (usize, String)> {
    let names = if model.0.rod.is_none() { model.tip_names() } else { Vec::new() };
    names.into_iter().enumerate().filter(|(_, name)| !is_axis(model, name))
}

impl Model {
    /// The columns that [`Measurements`] can give positions in: `x`, `y`, `z` for the tip, then `NAME_x` and so on for
    /// each marker. A filament has the first three if it has a [pose](crate::Jacobian), and then its other
    /// [`tip_names`](Self::tip_names), each of which counts as a position of one coordinate.
    pub fn measured_names(&self) -> Vec<String> {
        let of_tip = AXES.into_iter().filter(|axis| is_axis(self, axis)).map(str::to_owned);
        let of_markers = self.names_of(&[Quantity::Markers]).unwrap_or_default();
        of_tip.chain(of_markers).chain(entries(self).map(|entry| entry.1)).collect()
    }

    /// The other columns that they can give: those of the sensors, `tension1` and so on, and `qw` to `qz` for the orientation of a rod's
    /// tip. A parameter that has such a name keeps it.
    pub fn sensed_names(&self) -> Vec<String> {
        let mut names = self.names_of(&[Quantity::Sensors, Quantity::Tensions]).unwrap_or_default();
        names.extend(QUATERNION.into_iter().filter(|_| self.0.rod.is_some()).map(str::to_owned));
        names.retain(|name| self.0.problem.parameter_names().all(|own| own != name));
        names
    }
}
