//! `[[tendon]]`.

use super::entry::Section;
use super::reader::Reader;
use super::{Anchor, Aspect, Law, Parameter, Place, Port, Rule, StatedTendon, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::tendon::Tendon;
use lepage_expr::{Expr, Unary};

impl<'g> Reader<'g> {
    /// The coefficient of friction, with the sign of the tendon's sliding. The `drive` is its pull, or else its tension.
    fn friction(&mut self, table: Section, drive: Expr<'g>) -> Result<Expr<'g>> {
        let friction = table.get("friction").map(|entry| self.not_negative(entry, Quantity::PURE, None)).transpose()?;
        let Some(entry) = table.get("sliding") else { return Ok(friction.unwrap_or(self.zero())) };
        let friction = friction.ok_or_else(|| entry.key_error("has no meaning without `friction`"))?;
        let sense = match entry.text() {
            Some("in") => return Ok(friction),
            Some("out") => return Ok(-friction),
            Some("auto") if !self.scope.has("auto") => return Ok(friction * self.last_sense(drive)),
            _ => self.number(entry, Quantity::PURE, None)?,
        };
        let words = "must be \"in\", \"out\", \"auto\", or a number from 1 for the first to -1 for the second";
        self.demand(entry.origin(), [1.0 - sense * sense, sense], Rule::NotNegative, words, None)
            .map(|()| friction * sense)
    }

    /// The place of a channel in the section, along d1 and d2, if a table gives one.
    pub fn offset(&mut self, table: Section, along: [Expr<'g>; 2]) -> Result<Option<[Expr<'g>; 2]>> {
        table.either(&["offset"], &["radius", "angle"])?;
        if table.any(&["radius", "angle"]).is_none() {
            return table
                .get("offset")
                .map(|entry| self.vector(Some(entry), Quantity::LENGTH, Some(along)))
                .transpose();
        }
        let radius = table.require("radius", "give the distance from the centreline that goes with `angle`")?;
        let radius = self.not_negative(radius, Quantity::LENGTH, Some(along))?;
        let angle =
            table.get("angle").map_or(Ok(self.zero()), |angle| self.number(angle, Quantity::ANGLE, Some(along)))?;
        Ok(Some([radius * angle.unary(Unary::Cos), radius * angle.unary(Unary::Sin)]))
    }

    /// The offset of a tendon's channel, and the arc length at which that ends.
    fn channel(&mut self, table: Section) -> Result<([Expr<'g>; 2], Expr<'g>)> {
        let [from, to] = self.stretch(None, table.get("end"))?;
        if let Some(end) = table.get("end") {
            self.demand(end.origin(), [to, to], Rule::Positive, "must be positive", None)?;
        }
        let missing = || table.missing("offset", "give the channel's offset, or its radius and angle");
        Ok((self.offset(table, [from, to])?.ok_or_else(missing)?, to))
    }

    /// The ends of its straight stretch, if it has one after a channel that ends here.
    fn span_of(&mut self, table: Section, end: Expr<'g>) -> Result<Option<[Anchor<Expr<'g>>; 2]>> {
        if table.any(&["from", "to"]).is_none() {
            return Ok(None);
        }
        table.either(&["to"], &["friction"])?;
        let to = self.anchor(table.require("to", "give where it is fastened")?)?;
        if let Some(from) = table.get("from") {
            return Ok(Some([self.anchor(from)?, to]));
        }
        self.scope.define("s", end);
        let offset = self.offset(table, [end; 2]);
        self.scope.define("s", self.statement.s);
        let ([x, y], on) = (offset?.unwrap_or([self.zero(); 2]), Port { part: self.statement.parts.len(), at: end });
        Ok(Some([Anchor { on: Some(on), position: [x, y, self.zero()] }, to]))
    }

    pub fn tendon(&mut self, table: Section) -> Result<()> {
        table.either(&["from"], &["offset", "radius", "angle", "end"])?;
        let (from, has_channel) = (self.zero(), table.get("from").is_none());
        let (offset, to) = if has_channel { self.channel(table)? } else { ([from; 2], from) };
        let span = self.span_of(table, to)?;
        table.either(&["tension"], &["pull"])?;
        let mut pull = table.get("pull").map(|entry| self.number(entry, Quantity::LENGTH, None)).transpose()?;
        let mut tension = self.zero();
        if pull.is_none() {
            let entry = table.require("tension", "give the tendon's tension, or its `pull`")?;
            tension = self.number(entry, Quantity::FORCE, None)?;
            self.demand(
                entry.origin(),
                [tension; 2],
                Rule::NotNegative,
                "cannot be negative, since a tendon cannot push",
                None,
            )?;
        } else if self.variant == super::Variant::ByTension {
            (pull, tension) = (None, self.graph.variable("T"));
            let (name, range) = ("T".to_owned(), Some([0.0, f64::INFINITY]));
            self.statement.parameters.push(Parameter { name, variable: tension, value: 0.0, range });
        }
        if let Some(entry) = table.get("backlash") {
            table.get("pull").ok_or_else(|| entry.key_error("has no meaning without a `pull`"))?;
            let play = self.not_negative(entry, Quantity::LENGTH, None)?;
            pull = pull.map(|motor| if play.is_zero() { motor } else { self.with_backlash(motor, play) });
        }
        let friction = self.friction(table, pull.unwrap_or(tension))?;
        let compliance = match table.get("stiffness") {
            Some(entry)
                if self.unchecked(entry, Quantity::FORCE, None)? != self.graph.constant(f64::INFINITY).into() =>
            {
                1.0 / self.positive(entry, Quantity::FORCE, None)?
            }
            _ => self.zero(),
        };
        let lead_length =
            table.get("lead_length").map_or(Ok(self.zero()), |lead| self.not_negative(lead, Quantity::LENGTH, None))?;

        let route = self.frame().point([offset[0], offset[1], self.zero()]);
        self.show("", Aspect::Tendon, Place::Span(from, to), route.to_vec());
        let statement = &mut self.statement;
        let coefficients = Tendon::coefficients(tension, offset, friction, statement.s);
        let formula = Tendon::formula(&coefficients, &statement.state.strain);
        if let Some(rod) = &mut statement.rod {
            let (term, has_friction) = (statement.terms.len(), !friction.is_zero());
            rod.tendons.push(StatedTendon {
                term,
                tension,
                pull,
                compliance,
                lead_length,
                has_friction,
                has_channel,
                span,
            });
            let tendon = Tendon { is_pulled: pull.is_some(), has_friction };
            let (name, law) = (format!("tendon {}", rod.tendons.len()), Law::Native(Box::new(tendon), coefficients));
            statement.terms.push(StatedTerm::load(name, Place::Span(from, to), law, formula));
        }
        Ok(())
    }
}
