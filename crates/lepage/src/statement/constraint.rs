//! `[[constraint]]`.
//!
//! A multiplier `ν` is the strain of a further factor R(1), on which nothing acts. Its momentum is then zero, and its
//! equation is `∂L/∂ν = c = 0`: the solver needs to know only that the energy is a saddle in it.

use super::entry::Section;
use super::reader::Reader;
use super::{Law, Place, StatedTerm};
use crate::error::{Error, Result};
use lepage_expr::Scope;
use lepage_lie::Group;

impl<'g> Reader<'g> {
    pub fn constraints(&mut self, tables: &[Section], scope: &Scope<'g>) -> Result<()> {
        let strains = self.statement.state.strain.clone();
        let rigid = self.statement.terms.iter().fold(0, |rigid, term| rigid | term.rigid);
        let free: Vec<_> = (0..strains.len()).filter(|i| rigid >> i & 1 == 0).map(|i| strains[i]).collect();
        for table in tables {
            let entry = table.require("zero", "give the formula that must be zero")?;
            let value = scope.parse(entry.text().ok_or_else(|| entry.mismatch("a formula in quotes"))?);
            for zero in value.map_err(|error| Self::formula_error(entry, &error))?.entries() {
                let number = self.statement.multipliers + 1;
                if !zero.depends_on(&free) {
                    return Err(entry.error(
                        "must depend on a strain that is not rigid. To hold the configuration, constrain the rate of this \
                         formula along s instead, and let the base satisfy it",
                    ));
                } else if number > free.len() || strains.len() + number > 128 {
                    return Err(entry.error("is one constraint more than there are strains to constrain"));
                }
                let group = Group::translations(1).map_err(|cause| Error::bad_input(cause.to_string()))?;
                self.add_factor(&format!("integral[{number}]"), &[format!("nu[{number}]")], group);
                let statement = &mut self.statement;
                statement.multipliers = number;
                let (multiplier, place) = (
                    statement.state.strain[strains.len() + number - 1],
                    Place::Span(self.graph.constant(0.0), statement.length),
                );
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
