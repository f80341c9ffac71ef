//! Further numbers of a solution, for the rows of a table.

use super::Solution;
use crate::error::{Error, Result};
use crate::model::Model;
use std::str::FromStr;

/// A group of columns that a table can have beside those of the tip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnGroup {
    /// `contacts`, their number; `normal_force`, the sum of theirs; and `obstacle1_fx` to `obstacle1_mz` and so on, what the rods put on
    /// each obstacle.
    Contacts,
}

impl FromStr for ColumnGroup {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim() {
            "contacts" => Ok(Self::Contacts),
            name => Err(Error::bad_input(format!("there is no group of columns `{name}`; there is `contacts`"))),
        }
    }
}

impl Model {
    /// The names of the numbers that [`Solution::columns`] gives.
    pub fn column_names(&self, ColumnGroup::Contacts: ColumnGroup) -> Vec<String> {
        let count = self.0.contact.as_ref().map_or(0, |own| own.obstacles.len());
        let of_obstacle =
            |number: usize| ["fx", "fy", "fz", "mx", "my", "mz"].map(|own| format!("obstacle{number}_{own}"));
        ["contacts", "normal_force"].map(str::to_owned).into_iter().chain((1..=count).flat_map(of_obstacle)).collect()
    }
}

impl Solution<'_> {
    /// The numbers that [`Model::column_names`] names.
    pub fn columns(&self, ColumnGroup::Contacts: ColumnGroup) -> Vec<f64> {
        let contacts = self.contacts();
        let sums = [contacts.len() as f64, contacts.iter().fold(0.0, |sum, own| sum + own.normal_force)];
        sums.into_iter().chain(self.obstacles().into_iter().flat_map(|own| [own.force, own.moment]).flatten()).collect()
    }
}
