//! `[[load]]`, and the loads of `[tip]`.

use super::ArrowKind;
use super::entry::Section;
use super::reader::Reader;
use super::{Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::wrench::Wrench;
use lepage_expr::{Expr, Unary, dot};

const SPREAD: [&str; 4] = ["force_per_length", "moment_per_length", "from", "to"];

impl<'g> Reader<'g> {
    pub fn load(&mut self, name: String, table: Section) -> Result<()> {
        table.either(&["at", "force", "moment"], &SPREAD)?;
        if table.any(&["force", "moment", SPREAD[0], SPREAD[1]]).is_none() {
            return Err(table.missing("force", "a load needs a force or a moment, at a point or per length"));
        }
        if table.any(&SPREAD).is_none() {
            let at = self.arc_length(table.require("at", "give the arc length at which the load acts")?)?;
            return self.point_load(name, table, at);
        }
        let [from, to] = self.stretch(table.get("from"), table.get("to"))?;
        let force = self.vector(table.get("force_per_length"), Quantity::FORCE_PER_LENGTH, Some([from, to]))?;
        let moment = self.vector(table.get("moment_per_length"), Quantity::FORCE, Some([from, to]))?;
        self.shown_load(name, table, Place::Span(from, to), [force, moment])
    }

    pub fn point_load(&mut self, name: String, table: Section, at: Expr<'g>) -> Result<()> {
        let force = self.vector(table.get("force"), Quantity::FORCE, None)?;
        let moment = self.vector(table.get("moment"), Quantity::MOMENT, None)?;
        self.shown_load(name, table, Place::Point(at), [force, moment])
    }

    fn shown_load(
        &mut self,
        name: String,
        table: Section,
        place: Place<Expr<'g>>,
        load: [[Expr<'g>; 3]; 2],
    ) -> Result<()> {
        let follower = table.flag("follower")?.unwrap_or(false);
        let kinds = match place {
            Place::Point(_) => [ArrowKind::Force, ArrowKind::Moment],
            Place::Span(..) => [ArrowKind::ForcePerLength, ArrowKind::MomentPerLength],
        };
        for (kind, vector) in kinds.into_iter().zip(load) {
            self.show_arrow(kind, place, if follower { self.frame().to_lab(vector) } else { vector });
        }
        self.wrench(name, place, load, follower);
        Ok(())
    }

    /// Adds a load that has no energy, in lab axes, on the innermost tube present: its moment twists that tube.
    fn load_tube(&mut self, name: String, place: Place<Expr<'g>>, given: [[Expr<'g>; 3]; 2], follower: bool) {
        let frame = self.frame();
        let [force, moment] = given.map(|vector| if follower { frame.to_lab(vector) } else { vector });
        let torque = dot(&moment, &frame.rotation.map(|row| row[2]));
        let applied = force.into_iter().chain(moment).chain(self.innermost().into_iter().map(|share| share * torque));
        let size = self.graph.sum(given.concat().into_iter().map(|component| component.unary(Unary::Abs)));
        if !size.is_zero() {
            self.statement.terms.push(StatedTerm::load(
                name,
                place,
                Law::Applied(applied.collect(), size),
                self.zero(),
            ));
        }
    }

    /// Adds a force and a moment, unless both are zero.
    pub fn wrench(&mut self, name: String, place: Place<Expr<'g>>, mut load: [[Expr<'g>; 3]; 2], follower: bool) {
        if self.has_tubes() {
            let none = [self.zero(); 3];
            let (fixed, turning) = if follower { (none, load) } else { (load[0], [none, load[1]]) };
            self.load_tube(name.clone(), place, turning, follower);
            load = [fixed, none];
        }
        let coefficients = load.concat();
        let wrench = match self.statement.rod.as_ref().is_some_and(|rod| rod.planar) {
            _ if coefficients.iter().all(|component| component.is_zero()) => return,
            _ if follower => Wrench::Follower,
            true => Wrench::Planar,
            false => Wrench::Fixed,
        };
        let configuration: Vec<Expr> = self.statement.state.entries.iter().map(|entry| entry.0).collect();
        let (formula, applied) = wrench.formula(&coefficients, &configuration);
        let term = StatedTerm::load(name, place, Law::Native(Box::new(wrench), coefficients), formula);
        self.statement.terms.push(StatedTerm { applied, ..term });
    }
}
