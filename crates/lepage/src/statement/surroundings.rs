//! `[environment]`: what acts on all the parts.

use super::entry::Section;
use super::reader::Reader;
use super::{ArrowKind, Place};
use crate::error::Result;
use crate::problem::Environment;
use crate::problem::units::Quantity;
use lepage_expr::Expr;

/// The fields, and whether they have found anything to act on.
pub struct Surroundings<'g> {
    pub gravity: [Expr<'g>; 3],
    pub field: [Expr<'g>; 3],
    names_gravity: bool,
    pub has_weight: bool,
    pub is_carrying: bool,
    pub has_moments: bool,
}

impl<'g> Reader<'g> {
    pub fn surroundings(&mut self, root: Section) -> Result<Surroundings<'g>> {
        let environment = root.table("environment")?.only(Environment::KEYS)?;
        let gravity = self.vector::<3>(environment.get("gravity"), Quantity::ACCELERATION, None)?;
        self.show_arrow(ArrowKind::Gravity, Place::Point(self.zero()), gravity);
        let (field, names_gravity) = (self.magnetic_field(root, environment)?, environment.get("gravity").is_some());
        Ok(Surroundings { gravity, field, names_gravity, has_weight: false, is_carrying: false, has_moments: false })
    }

    /// Notes what has nothing to act on.
    pub fn note_idle(&mut self, around: &Surroundings<'g>) {
        let [has_gravity, has_field] = [around.gravity, around.field].map(|own| own.iter().any(|x| !x.is_zero()));
        let subject = if self.lengths.len() > 1 { "no body has a `mass`, and no rod a" } else { "the rod has no" };
        let notes = [
            (
                around.is_carrying && !around.names_gravity,
                "A [[mass]] has no effect on an equilibrium: [environment] has no `gravity`.",
            ),
            (
                has_gravity && !around.has_weight,
                "Gravity has no effect: the rod has no `density` or `mass_per_length`.",
            ),
            (
                has_field && !around.has_moments,
                "The magnetic field has no effect: there is no `magnetization` and no [[magnet]].",
            ),
            (
                around.has_moments && !has_field,
                "The magnetic moments have no effect: there is no `magnetic_field` and no [[dipole]].",
            ),
        ];
        notes.into_iter().filter(|own| own.0).for_each(|own| self.note(own.1.replace("the rod has no", subject)));
    }
}
