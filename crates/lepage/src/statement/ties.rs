//! `[[tie]]`: equations between the configurations at the two ends.

use super::entry::Section;
use super::reader::Reader;
use super::symbols::Field;
use crate::error::Result;
use crate::problem::Tie;
use lepage_expr::{Expr, Value};

#[derive(Default)]
pub struct StatedTies<'g> {
    pub zeros: Vec<Expr<'g>>,
    /// The entries of the configuration at the tip, and then at the base.
    pub entries: Vec<Expr<'g>>,
    /// The frame `E` of the tip, and then that of the base.
    pub frame: Vec<Field<'g>>,
}

impl<'g> Reader<'g> {
    /// Reads them once the group is whole.
    pub fn ties(&mut self, root: Section) -> Result<()> {
        let tables = root.tables("tie", Tie::KEYS)?;
        if tables.is_empty() {
            return Ok(());
        }
        let outer = self.scope.clone();
        self.name_end("tip", self.statement.length);
        self.name_end("base", self.zero());
        for table in tables {
            self.for_copies(table, |reader, _| reader.tie(table))?;
        }
        self.scope = outer;
        Ok(())
    }

    /// Gives the entries at one end variables of their own, and formulas a function that reads them.
    fn name_end(&mut self, name: &'static str, at: Expr<'g>) {
        let (state, ties) = (&self.statement.state, &mut self.statement.ties);
        let mut pairs: Field = state.entries.iter().map(|entry| (entry.0, self.graph.variable(name))).collect();
        ties.entries.extend(pairs.iter().map(|pair| pair.1));
        for field in &state.frame {
            let (entries, rates): (Vec<Expr>, Vec<Expr>) = field.iter().copied().unzip();
            let [entries, rates] = [entries, rates].map(|own| Expr::substitute(&own, &pairs));
            ties.frame.push(entries.into_iter().zip(rates).collect());
        }
        pairs.push((self.statement.s, at));
        self.scope.define_substitution(name, pairs);
    }

    fn tie(&mut self, table: Section) -> Result<()> {
        let entry = table.require("zero", "give the formula that must be zero, such as \"tip(x) - base(x)\"")?;
        let (value, statement) = (self.formula(entry)?, &mut self.statement);
        // A pose's last row is the same at both ends.
        let is_idle = |zero: &Expr| zero.is_zero() && matches!(value, Value::Matrix(_));
        for zero in value.entries().into_iter().filter(|zero| !is_idle(zero)) {
            let fault = if zero.depends_on(&statement.state.strain) {
                "cannot depend on a strain: the momentum is what carries over from one end to the other"
            } else if zero.depends_on(&statement.state.variables()) || zero.depends_on(&[statement.s]) {
                "must say at which end each part is read, as in tip(x) - base(x)"
            } else if !zero.depends_on(&statement.ties.entries) {
                "must depend on the configuration of an end, in every entry. A periodic strain follows by itself"
            } else if statement.ties.zeros.len() == statement.ties.entries.len() {
                "is one equation more than the two ends have entries"
            } else {
                statement.ties.zeros.push(zero);
                continue;
            };
            return Err(entry.error(fault));
        }
        Ok(())
    }
}
