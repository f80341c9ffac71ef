//! `[[tendon]]`.

use super::entry::Section;
use super::reader::Reader;
use super::{Aspect, Law, Place, Rule, StatedTendon, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::tendon::Tendon;
use lepage_expr::Unary;

impl Reader<'_> {
    pub fn tendon(&mut self, table: Section) -> Result<()> {
        let [from, to] = self.stretch(None, table.get("end"))?;
        if let Some(end) = table.get("end") {
            self.demand(end.origin(), [to, to], Rule::Positive, "must be positive", None)?;
        }
        let along = Some([from, to]);
        table.either(&["offset"], &["radius", "angle"])?;
        let route = table.any(&["offset", "radius"]);
        let route =
            route.ok_or_else(|| table.missing("offset", "give the channel's offset, or its radius and angle"))?;
        let offset = if route.key() == "offset" {
            self.vector(Some(route), Quantity::LENGTH, along)?
        } else {
            let radius = self.not_negative(route, Quantity::LENGTH, along)?;
            let angle =
                table.get("angle").map_or(Ok(self.zero()), |angle| self.number(angle, Quantity::ANGLE, along))?;
            [radius * angle.unary(Unary::Cos), radius * angle.unary(Unary::Sin)]
        };

        let entry = table.require("tension", "give the tendon's tension")?;
        let tension = self.number(entry, Quantity::FORCE, None)?;
        self.demand(
            entry.origin(),
            [tension; 2],
            Rule::NotNegative,
            "cannot be negative, since a tendon cannot push",
            None,
        )?;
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
        let coefficients = Tendon::coefficients(tension, offset, statement.s);
        let formula = Tendon::formula(&coefficients, &statement.state.strain);
        if let Some(rod) = &mut statement.rod {
            rod.tendons.push(StatedTendon { term: statement.terms.len(), tension, compliance, lead_length });
            let (name, law) = (format!("tendon {}", rod.tendons.len()), Law::Native(Box::new(Tendon), coefficients));
            statement.terms.push(StatedTerm::load(name, Place::Span(from, to), law, formula));
        }
        Ok(())
    }
}
