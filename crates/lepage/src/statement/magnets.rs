//! Magnetisation, `[[magnet]]` and `[[dipole]]`. A magnetic moment `m` in the material frame has the energy `−(R m)·B(r)`.

use super::ArrowKind;
use super::entry::Section;
use super::reader::Reader;
use super::surroundings::Surroundings;
use super::{Aspect, Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::problem::{Dipole, Magnet};
use lepage_expr::{Expr, dot};

/// `μ0 / 4π`, in SI.
const PERMEABILITY: f64 = 1e-7;

/// A magnetic moment on the rod, at a point or per length.
pub struct Moment<'g> {
    pub name: String,
    pub place: Place<Expr<'g>>,
    pub vector: [Expr<'g>; 3],
}

impl<'g> Reader<'g> {
    /// `B` on the centreline. A dipole `m` adds `μ0/4π (3 (m·x) x / |x|⁵ − m / |x|³)` at `x` from itself.
    pub fn magnetic_field(&mut self, root: Section, environment: Section) -> Result<[Expr<'g>; 3]> {
        let read = |reader: &mut Self| reader.vector(environment.get("magnetic_field"), Quantity::FIELD, None);
        let (mut field, base) = (self.with_pose(&["r"], read)?, Place::Point(self.zero()));
        if !self.depends_on_state(&field) {
            self.show_arrow(ArrowKind::MagneticField, base, field);
        }
        for table in root.tables("dipole", Dipole::KEYS)? {
            let position: [Expr; 3] =
                self.vector(Some(table.require("position", "say where the dipole is")?), Quantity::LENGTH, None)?;
            let moment = table.require("moment", "give its magnetic moment, in lab axes")?;
            let moment: [Expr; 3] = self.vector(Some(moment), Quantity::MAGNETIC_MOMENT, None)?;
            let x = [0, 1, 2].map(|i| self.backbone().position[i] - position[i]);
            let (square, along) = (dot(&x, &x), dot(&moment, &x));
            self.statement.poles.push((position, square));
            let strength = PERMEABILITY / (square * square.sqrt());
            field = [0, 1, 2].map(|i| field[i] + strength * (3.0 * along / square * x[i] - moment[i]));
            self.show("", Aspect::Arrow(ArrowKind::Magnet), base, [position, moment].concat());
        }
        Ok(field)
    }

    /// Adds the energies of the magnetised stretches and of the magnets.
    pub fn magnets(
        &mut self,
        root: Section,
        mut moments: Vec<Moment<'g>>,
        around: &mut Surroundings<'g>,
    ) -> Result<()> {
        for (number, table) in root.tables("magnet", Magnet::KEYS)?.into_iter().enumerate() {
            let at = table.get("at").map_or(Ok(self.statement.length), |entry| self.arc_length(entry))?;
            let moment = table.require("moment", "give its magnetic moment, in the material frame")?;
            let vector = self.vector(Some(moment), Quantity::MAGNETIC_MOMENT, None)?;
            moments.push(Moment { name: format!("magnet {}", number + 1), place: Place::Point(at), vector });
        }
        around.has_moments |= !moments.is_empty();
        for Moment { name, place, vector } in moments {
            let lab = self.frame().to_lab(vector);
            let kind = if matches!(place, Place::Point(_)) { ArrowKind::Magnet } else { ArrowKind::Magnetization };
            self.show_arrow(kind, place, lab);
            self.statement.terms.push(StatedTerm::load(name, place, Law::Formula, -dot(&lab, &around.field)));
        }
        Ok(())
    }
}
