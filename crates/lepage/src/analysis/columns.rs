//! Further numbers of a solution, for the rows of a table.

use super::vibration::Spectrum;
use crate::error::{Error, ErrorKind, Result};
use crate::{Goal, Model, Place, Quantity, Solver};
use std::str::FromStr;

/// A group of columns that a table can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnGroup {
    /// `x`, `y`, `z`, and the rotation vector `rx`, `ry`, `rz`, whose derivative is the turn in lab axes.
    Tip,
    /// `energy`.
    Energy,
    /// `tension1` and so on.
    Tensions,
    /// `NAME_x`, `NAME_y` and `NAME_z` for each marker.
    Markers,
    /// One for each number that a sensor reads.
    Sensors,
    /// `base_fx` to `base_mz`, and the same for a held tip or for each joint.
    Reactions,
    /// `margin`, the lowest eigenvalue that is not neutral.
    Margin,
    /// `contacts`, their number; `normal_force`, the sum of theirs; and `obstacle1_fx` to `obstacle1_mz` and so on, what the rods put on
    /// each obstacle.
    Contacts,
    /// `snapped`: 1 if it lost its stability on the way, and else 0.
    Snapped,
    /// `error`, the estimate.
    Error,
    /// `frequency`, the lowest natural one, in cycles per time.
    Frequency,
}

const NAMED: [(&str, ColumnGroup); 11] = [
    ("tip", ColumnGroup::Tip),
    ("energy", ColumnGroup::Energy),
    ("tensions", ColumnGroup::Tensions),
    ("markers", ColumnGroup::Markers),
    ("sensors", ColumnGroup::Sensors),
    ("reactions", ColumnGroup::Reactions),
    ("margin", ColumnGroup::Margin),
    ("contacts", ColumnGroup::Contacts),
    ("snapped", ColumnGroup::Snapped),
    ("error", ColumnGroup::Error),
    ("frequency", ColumnGroup::Frequency),
];

impl FromStr for ColumnGroup {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        NAMED.iter().find(|own| own.0 == name.trim()).map(|own| own.1).ok_or_else(|| {
            let all = NAMED.map(|own| own.0).join(", ");
            Error::bad_input(format!("there is no group of columns `{}`; there are {all}", name.trim()))
        })
    }
}

impl ColumnGroup {
    fn name(self) -> &'static str {
        NAMED.iter().find(|own| own.1 == self).map_or("", |own| own.0)
    }

    /// Its numbers, if they have derivatives.
    fn quantities(self) -> Option<Vec<Quantity>> {
        Some(match self {
            Self::Tip => vec![Quantity::Position(Place::TIP), Quantity::Orientation(Place::TIP)],
            Self::Energy => vec![Quantity::Energy],
            Self::Tensions => vec![Quantity::Tensions],
            Self::Markers => vec![Quantity::Markers],
            Self::Sensors => vec![Quantity::Sensors],
            Self::Reactions => vec![Quantity::Reactions],
            Self::Margin => vec![Quantity::Margin],
            Self::Contacts | Self::Snapped | Self::Error | Self::Frequency => return None,
        })
    }

    fn names(self, model: &Model) -> Result<Vec<String>> {
        let of_obstacle =
            |number: usize| ["fx", "fy", "fz", "mx", "my", "mz"].map(|own| format!("obstacle{number}_{own}"));
        let names = match self.quantities() {
            Some(own) => model.names_of(&own)?,
            None if self == Self::Contacts => {
                let count = model.0.contact.as_ref().map_or(0, |own| own.obstacles.len());
                ["contacts", "normal_force"]
                    .map(str::to_owned)
                    .into_iter()
                    .chain((1..=count).flat_map(of_obstacle))
                    .collect()
            }
            None => vec![self.name().to_owned()],
        };
        Some(names)
            .filter(|own| !own.is_empty())
            .ok_or_else(|| Error::bad_input(format!("the problem has no {}", self.name())))
    }

    fn read(self, solver: &mut Solver) -> Result<Vec<f64>> {
        Ok(match (self, self.quantities()) {
            (_, Some(own)) => solver.read(&own)?,
            (Self::Contacts, _) => {
                let solution = solver.solution()?;
                let (contacts, obstacles) = (solution.contacts(), solution.obstacles());
                let sums = [contacts.len() as f64, contacts.iter().fold(0.0, |sum, own| sum + own.normal_force)];
                sums.into_iter()
                    .chain(obstacles.into_iter().flat_map(|own| [own.force, own.moment]).flatten())
                    .collect()
            }
            (Self::Snapped, _) => vec![f64::from(solver.solution()?.has_snapped())],
            (Self::Error, _) => vec![solver.solution()?.error_estimate()],
            _ => Spectrum::of(solver.solved()?, 1)?.frequencies(1).map(|own| own.hertz).collect(),
        })
    }
}

/// The columns that a table has beside those of the tip: some groups, and the derivatives of some.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Columns {
    names: Vec<String>,
    /// Each with the number of its columns, and whether those are its derivatives.
    groups: Vec<(ColumnGroup, usize, bool)>,
    parameters: Vec<String>,
}

impl Columns {
    /// The groups, and then for each of those that it is the Jacobian `of`: `dx_dA` and so on, for one parameter after another.
    pub fn new(
        model: &Model,
        groups: &[ColumnGroup],
        parameters: &[impl AsRef<str>],
        of: &[ColumnGroup],
    ) -> Result<Self> {
        let parameters = Vec::from_iter(parameters.iter().map(|own| own.as_ref().to_owned()));
        parameters.iter().try_for_each(|own| model.parameter_index(own).map(drop))?;
        let (mut names, mut counted) = (Vec::new(), Vec::new());
        let of = of.iter().filter(|_| !parameters.is_empty());
        for (&group, is_rate) in groups.iter().map(|own| (own, false)).chain(of.map(|own| (own, true))) {
            let (own, first) = (group.names(model)?, names.len());
            if is_rate && group.quantities().is_none() {
                return Err(Error::bad_input(format!("the group `{}` has no derivatives", group.name())));
            } else if !is_rate && matches!(group, ColumnGroup::Tip | ColumnGroup::Energy) {
                return Err(Error::bad_input(format!("a table has the {} already", group.name())));
            } else if is_rate {
                names.extend(parameters.iter().flat_map(|by| own.iter().map(move |own| format!("d{own}_d{by}"))));
            } else {
                names.extend(own);
            }
            counted.push((group, names.len() - first, is_rate));
        }
        let mut seen = std::collections::BTreeSet::from_iter(model.tip_names());
        match names.iter().find(|own| !seen.insert(String::clone(own))) {
            Some(twice) => Err(Error::bad_input(format!("the table would have two columns `{twice}`"))),
            None => Ok(Self { names, groups: counted, parameters }),
        }
    }

    /// Their names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What a solver must resolve for them and for the tip.
    pub fn goal(&self) -> Goal {
        let is_along = self.groups.iter().any(|own| matches!(own.0, ColumnGroup::Markers | ColumnGroup::Sensors));
        if is_along { Goal::Shape } else { Goal::Tip }
    }

    /// Gives each cell of a solver's last solution to `take`. A group that has no numbers there has empty cells, and a note that
    /// says why. The only error is an interrupt.
    pub fn read(&self, solver: &mut Solver, mut take: impl FnMut(Option<f64>)) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for &(group, count, is_rate) in &self.groups {
            let numbers = match group.quantities().filter(|_| is_rate) {
                Some(own) => solver.derivatives(&own, &self.parameters).map(|own| own.columns.concat()),
                None => group.read(solver),
            };
            let numbers = numbers.or_else(|error| {
                let what = if is_rate { "derivatives" } else { "columns" };
                notes.push(format!("The {what} of `{}` are empty: {error}.", group.name()));
                if error.kind() == ErrorKind::Interrupted { Err(error) } else { Ok(Vec::new()) }
            })?;
            (0..count).for_each(|k| take(numbers.get(k).copied()));
        }
        Ok(notes)
    }
}
