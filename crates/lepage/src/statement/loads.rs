//! `[[load]]`, and the loads of `[tip]`.

use super::ArrowKind;
use super::entry::{Entry, Section};
use super::reader::Reader;
use super::{Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::wrench::Wrench;
use lepage_expr::{Expr, Unary, dot};

const SPREAD: [&str; 4] = ["force_per_length", "moment_per_length", "from", "to"];
const POSE: [&str; 5] = ["r", "R", "d1", "d2", "d3"];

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
        self.shown_load(
            name,
            table,
            Place::Span(from, to),
            [(SPREAD[0], Quantity::FORCE_PER_LENGTH), (SPREAD[1], Quantity::FORCE)],
        )
    }

    pub fn point_load(&mut self, name: String, table: Section, at: Expr<'g>) -> Result<()> {
        self.shown_load(name, table, Place::Point(at), [("force", Quantity::FORCE), ("moment", Quantity::MOMENT)])
    }

    pub fn tip_forces(&mut self, forces: Entry, is_on_body: bool) -> Result<()> {
        let place = Place::Point(if is_on_body { self.zero() } else { self.statement.length });
        for entry in forces.items().ok_or_else(|| forces.error("must be a list of vectors"))? {
            let force = self.vector(Some(entry), Quantity::FORCE, None)?;
            self.show_arrow(ArrowKind::Force, place, force);
            self.wrench("force on the tip".to_owned(), place, [force, [self.zero(); 3]], false);
        }
        Ok(())
    }

    fn shown_load(
        &mut self,
        name: String,
        table: Section,
        place: Place<Expr<'g>>,
        keys: [(&str, Quantity); 2],
    ) -> Result<()> {
        // Which tube's frame is meant depends on `s`, at a point too.
        let along = Some(place.ends()).filter(|_| matches!(place, Place::Span(..)) || self.has_tubes());
        let [force, moment] =
            keys.map(|(key, quantity)| self.with_pose(&POSE, |reader| reader.vector(table.get(key), quantity, along)));
        let load = [force?, moment?];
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

    pub fn depends_on_state(&self, formulas: &[Expr<'g>]) -> bool {
        let state = self.statement.state.variables();
        formulas.iter().any(|formula| formula.depends_on(&state))
    }

    /// Adds a load that has no energy, from its formulas. It acts on the innermost tube present, which its moment twists.
    fn applied_load(&mut self, name: String, place: Place<Expr<'g>>, given: [[Expr<'g>; 3]; 2], follower: bool) {
        let frame = self.frame();
        let [force, moment] = given.map(|vector| if follower { frame.to_lab(vector) } else { vector });
        let directors = [0, 1, 2].map(|j| frame.rotation.map(|row| row[j]));
        let torques = self.innermost().into_iter().map(|share| share * dot(&moment, &directors[2]));
        let in_lab = force.into_iter().chain(moment).chain(torques).collect();
        let size = self.graph.sum(given.concat().into_iter().map(|component| component.unary(Unary::Abs)));
        let size = if self.depends_on_state(&[size]) { self.graph.constant(1.0) } else { size };
        let applied = if follower { given } else { given.map(|vector| directors.map(|own| dot(&vector, &own))) };
        if !size.is_zero() {
            let term = StatedTerm::load(name, place, Law::Applied(in_lab, size), self.zero());
            self.statement
                .terms
                .push(StatedTerm { applied: if self.has_tubes() { Vec::new() } else { applied.concat() }, ..term });
        }
    }

    /// Adds a force and a moment, unless both are zero.
    pub fn wrench(&mut self, name: String, place: Place<Expr<'g>>, mut load: [[Expr<'g>; 3]; 2], follower: bool) {
        if self.depends_on_state(load.as_flattened()) {
            return self.applied_load(name, place, load, follower);
        } else if self.has_tubes() {
            let none = [self.zero(); 3];
            let (fixed, turning) = if follower { (none, load) } else { (load[0], [none, load[1]]) };
            self.applied_load(name.clone(), place, turning, follower);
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
