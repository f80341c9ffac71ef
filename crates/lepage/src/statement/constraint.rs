//! `[[constraint]]`.
//!
//! A multiplier `ν` is the strain of a further factor R(1), on which nothing acts. Its momentum is then zero, and its
//! equation is `∂L/∂ν = c = 0`: the solver needs to know only that the energy is a saddle in it.

use super::Symbols;
use super::entry::Section;
use super::reader::Reader;
use super::{Law, Place, StatedHolonomic, StatedTerm};
use crate::error::{Error, Result};
use lepage_expr::Expr;
use lepage_lie::Group;

impl<'g> Reader<'g> {
    /// The derivative along `s` of a formula in the configuration, with `v = (0, 0, 1)` on a Kirchhoff rod.
    fn rate(&self, formula: Expr<'g>) -> Expr<'g> {
        let statement = &self.statement;
        // A strain that is rigid all along, with one value, is that value.
        let strain = |i: usize| {
            let mut held = statement.terms.iter().filter(|term| term.references.contains(&i));
            let first = held.clone().next().and_then(|term| term.reference(i));
            let is_held = |term: &StatedTerm<'g>| term.rigid >> i & 1 == 1 && term.reference(i) == first;
            first.filter(|_| held.all(is_held)).unwrap_or(statement.state.strain[i])
        };
        let frame = Symbols::new(statement).frame;
        self.graph.sum(frame.iter().enumerate().map(|(i, field)| strain(i) * formula.along(field)))
            + formula.derivative(statement.s)
    }

    pub fn constraints(&mut self, tables: &[Section]) -> Result<()> {
        let strains = self.statement.state.strain.clone();
        let rigid = self.statement.terms.iter().fold(0, |rigid, term| rigid | term.rigid);
        let free: Vec<_> = (0..strains.len()).filter(|i| rigid >> i & 1 == 0).map(|i| strains[i]).collect();
        for table in tables {
            let entry = table.require("zero", "give the formula that must be zero")?;
            let copies = self.for_copies(*table, |reader, _| Ok(reader.formula(entry)?.entries()))?;
            for mut zero in copies.concat() {
                let number = self.statement.multipliers + 1;
                let mut levels = Vec::new();
                while !zero.depends_on(&free) {
                    if levels.len() == 2
                        || zero.depends_on(&strains)
                        || !zero.depends_on(&self.statement.state.variables())
                    {
                        return Err(entry.error("must depend on a strain that is not rigid, or have a first or second derivative along s that does"));
                    }
                    levels.push(zero);
                    zero = self.rate(zero);
                }
                if number > free.len() || strains.len() + number > 128 {
                    return Err(entry.error("is one constraint more than there are strains to constrain"));
                }
                let group = Group::translations(1).map_err(|cause| Error::bad_input(cause.to_string()))?;
                self.add_factor(&format!("integral[{number}]"), None, &[format!("nu[{number}]")], group);
                let statement = &mut self.statement;
                statement.multipliers = number;
                let (multiplier, place) = (
                    statement.state.strain[strains.len() + number - 1],
                    Place::Span(self.graph.constant(0.0), statement.length),
                );
                if !levels.is_empty() {
                    let constraint = StatedHolonomic {
                        multiplier: strains.len() + number - 1,
                        term: statement.terms.len(),
                        levels,
                        origin: entry.origin(),
                    };
                    statement.holonomic.push(constraint);
                }
                // The square changes no equilibrium, and gives a stiffness to strains that have none of their own.
                for (formula, penalty) in [(multiplier * zero, None), (0.5 * zero.powi(2), Some(number - 1))] {
                    statement.terms.push(StatedTerm {
                        load: false,
                        penalty,
                        ..StatedTerm::load(format!("constraint {number}"), place, Law::Formula, formula)
                    });
                }
            }
        }
        Ok(())
    }
}
