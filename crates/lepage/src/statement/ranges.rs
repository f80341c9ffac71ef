//! `[ranges]` and `[limits]`: the values that the parameters are meant to take.

use super::entry::{Entry, Section};
use super::reader::Reader;
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Expr, Value, nearest};

impl<'g> Reader<'g> {
    /// Each inequality of a chain, such as `a <= b <= c`, becomes a number that must not be negative.
    pub fn limits(&mut self, table: Section) -> Result<()> {
        for entry in table.entries() {
            let words = "an inequality in quotes, such as \"t1 <= t2\"";
            let text = entry
                .text()
                .filter(|text| text.contains(['<', '>']))
                .ok_or_else(|| entry.error(format!("must be {words}")))?;
            let sides = text.split(['<', '>']).enumerate();
            let sides =
                sides.map(|(k, side)| self.side(entry, side.strip_prefix('=').filter(|_| k > 0).unwrap_or(side)));
            let sides = sides.collect::<Result<Vec<_>>>()?;
            for (pair, sign) in sides.windows(2).zip(text.matches(['<', '>'])) {
                let room = if sign == "<" { pair[1] - pair[0] } else { pair[0] - pair[1] };
                self.statement.limits.push((entry.key().to_owned(), room));
            }
        }
        Ok(())
    }

    fn side(&mut self, entry: Entry, text: &str) -> Result<Expr<'g>> {
        let side = self.text(entry, text.trim())?.0.scalar().filter(|own| !own.depends_on(&[self.statement.s]));
        side.ok_or_else(|| entry.error("must compare single numbers that depend only on the parameters"))
    }

    pub fn ranges(&mut self, table: Section) -> Result<()> {
        for entry in table.entries() {
            let names = || self.statement.parameters.iter().map(|parameter| parameter.name.as_str());
            let Some(number) = names().position(|name| name == entry.key()) else {
                let hint =
                    nearest(entry.key(), names()).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                if self.scope.lookup(entry.key()).is_some() {
                    // A parameter that follows others keeps its range for when it is set itself.
                    continue;
                }
                return Err(entry.key_error(format!("is not one of the [parameters]{hint}")));
            };
            let quantity = Quantity { dimension: self.units.get(entry.key()).copied(), name: "the parameter's own" };
            let ends = match self.unchecked(entry, quantity, None)? {
                Value::Vector(ends) if ends.len() == 2 => ends[0].as_constant().zip(ends[1].as_constant()),
                _ => None,
            };
            let (least, most) = ends.filter(|(least, most)| least < most).ok_or_else(|| {
                entry.error("must be two numbers, the least and then the greatest, that depend on no parameter")
            })?;
            self.statement.parameters[number].range = Some([least, most]);
        }
        Ok(())
    }
}
