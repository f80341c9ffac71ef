//! Formulas in the state, and what shortens them: `[definitions]` and `copies`.

use super::entry::{Entry, Section};
use super::parameters::taken;
use super::reader::Reader;
use crate::error::Result;
use crate::problem::tree::Content;
use crate::problem::units::Quantity;
use lepage_expr::{Expr, Value, is_builtin, is_name, names_in};
use std::collections::BTreeSet;

const MAX_COPIES: usize = 1000;
/// What the formulas of a table with `copies` call the number of the copy.
const INDEX: &str = "i";

/// The parameters that a number of copies depends on. They shape the problem, and are fixed when it is compiled.
pub fn counts(root: Section) -> BTreeSet<String> {
    let tables = root.entries().flat_map(|entry| entry.items().unwrap_or_else(|| vec![entry]));
    let mut pending: Vec<Entry> = tables.filter_map(|table| table.section()?.get("copies")).collect();
    let (parameters, mut found) = (root.table("parameters").ok(), BTreeSet::new());
    while let Some(entry) = pending.pop() {
        let new = names_in(entry.text().unwrap_or_default()).filter(|&name| found.insert(name.to_owned()));
        pending.extend(new.filter_map(|name| parameters?.get(name)));
    }
    found
}

/// `name`, or `name[2]` for a copy.
pub fn numbered(name: &str, copy: Option<usize>) -> String {
    copy.map_or(name.to_owned(), |copy| format!("{name}[{copy}]"))
}

/// The name and the arguments in `name` or `name(a, b)`.
fn signature(key: &str) -> Option<(&str, Vec<String>)> {
    let Some((name, rest)) = key.split_once('(') else { return is_name(key).then_some((key, Vec::new())) };
    let arguments: Vec<String> = rest.strip_suffix(')')?.split(',').map(|name| name.trim().to_owned()).collect();
    let is_new = |(i, own): (usize, &String)| is_name(own) && !is_builtin(own) && !arguments[..i].contains(own);
    (is_name(name.trim()) && arguments.len() <= 32 && arguments.iter().enumerate().all(is_new))
        .then(|| (name.trim(), arguments))
}

/// A value of the file as one formula.
fn spelled(entry: Entry) -> Result<String> {
    match (entry.content(), entry.items()) {
        (Content::Text(text), _) => Ok(text.clone()),
        (Content::Number(number), _) => Ok(format!("{number:?}")),
        (_, Some(items)) => Ok(format!("[{}]", items.into_iter().map(spelled).collect::<Result<Vec<_>>>()?.join(", "))),
        _ => Err(entry.mismatch("a formula in quotes")),
    }
}

impl<'g> Reader<'g> {
    pub fn definitions(&mut self, table: Section) -> Result<()> {
        for entry in table.entries() {
            let (name, arguments) = signature(entry.key()).ok_or_else(|| {
                entry.key_error("must be a name, or a name with arguments in quotes, such as \"seat(j)\"")
            })?;
            if is_builtin(name) || self.scope.has(name) {
                return Err(entry.key_error("cannot be defined: formulas already use that name. Rename it"));
            }
            self.scope.define_formula(name, arguments, &spelled(entry)?);
        }
        Ok(())
    }

    /// Reads a table once, or once for each of its copies, with the copy's number.
    pub fn for_copies<T>(
        &mut self,
        table: Section,
        mut read: impl FnMut(&mut Self, Option<usize>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some(entry) = table.get("copies") else { return Ok(vec![read(self, None)?]) };
        let count = self.number(entry, Quantity::PURE, None)?.as_constant();
        let count = count.filter(|count| count.fract() == 0.0 && (1.0..=MAX_COPIES as f64).contains(count));
        let count = count.ok_or_else(|| entry.error(format!("must be a whole number from 1 to {MAX_COPIES}")))?;
        self.copies += count as usize;
        if self.copies > MAX_COPIES {
            return Err(entry.error(format!("takes the copies of all tables past the limit of {MAX_COPIES}")));
        } else if self.scope.has(INDEX) || self.statement.state_scope.has(INDEX) || self.integrals.has(INDEX) {
            return Err(entry.key_error("needs the name `i` for the number of the copy: rename the other `i`"));
        }
        let copies = (1..=count as usize).map(|copy| {
            self.scope.define(INDEX, self.graph.constant(copy as f64));
            read(self, Some(copy))
        });
        let copies = copies.collect();
        self.scope.forget(INDEX);
        copies
    }

    /// Reads each copy of each table of a kind, with a name such as `load 2[1]`.
    pub fn each_table(
        &mut self,
        root: Section,
        kind: &str,
        keys: &[&str],
        read: impl Fn(&mut Self, String, Section) -> Result<()>,
    ) -> Result<()> {
        for (table, number) in root.tables(kind, keys)?.into_iter().zip(1..) {
            self.for_copies(table, |reader, copy| read(reader, numbered(&format!("{kind} {number}"), copy), table))?;
        }
        Ok(())
    }

    /// Reads something whose formulas may see these parts of a rod's pose, as far as the problem leaves their names free.
    pub fn with_pose<T>(&mut self, names: &[&str], read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let is_free = |name: &&str| !self.scope.has(name) && !self.scope.has(name.trim_end_matches(['1', '2', '3']));
        let names: Vec<&str> = names.iter().copied().filter(is_free).collect();
        for name in &names {
            self.statement.state_scope.lookup(name).into_iter().for_each(|value| self.scope.define(name, value));
        }
        self.sees_pose = true;
        let read = read(self);
        self.sees_pose = false;
        names.iter().for_each(|name| self.scope.forget(name));
        read
    }

    /// Lets formulas see the state, whose names no parameter or definition may hide.
    pub fn open_state(&mut self, root: Section) -> Result<()> {
        let state = &self.statement.state_scope;
        if let Some(entry) = root.table("parameters")?.entries().find(|entry| state.has(entry.key())) {
            return Err(taken(entry));
        }
        let hides = |entry: &Entry| signature(entry.key()).is_some_and(|(name, _)| state.has(name));
        if let Some(entry) = root.table("definitions")?.entries().chain(root.table("data")?.entries()).find(hides) {
            return Err(entry.key_error("cannot be defined: formulas already use that name. Rename it"));
        }
        let conjugates = |name| self.statement.state.strain.iter().map(|_| self.graph.variable(name)).collect();
        (self.statement.readings.momentum, self.statement.readings.stress) =
            (conjugates("momentum"), conjugates("stress"));
        Ok(())
    }

    /// A formula in all that can be read off a solution.
    pub fn reading(&self, entry: Entry) -> Result<Value<'g>> {
        let value = match (entry.content(), entry.items()) {
            (Content::Number(number), _) => self.graph.constant(*number).into(),
            (_, Some(items)) => {
                Value::list(&items.into_iter().map(|item| self.reading(item)).collect::<Result<Vec<_>>>()?)
                    .ok_or_else(|| entry.error("must hold numbers, or rows of numbers of one length"))?
            }
            (Content::Text(text), _) => {
                let (mut scope, readings) = (self.scope.clone(), &self.statement.readings);
                scope.extend(&self.statement.state_scope);
                scope.extend(&self.integrals);
                for (name, partners) in [("momentum", &readings.momentum), ("stress", &readings.stress)] {
                    let strains = self.statement.state.strain.iter().copied();
                    scope.define_conjugates(name, strains.zip(partners.iter().copied()).collect());
                }
                scope.parse(text).map_err(|error| Self::formula_error(entry, &error))?
            }
            _ => return Err(entry.mismatch("a formula in quotes")),
        };
        Ok(value)
    }

    /// A formula in the state alone, which can take part in finding a solution.
    pub fn formula(&self, entry: Entry) -> Result<Value<'g>> {
        let (value, late) = (self.reading(entry)?, self.statement.readings.variables());
        let parts = Expr::subexpressions(&value.entries(), &[]);
        if late.iter().any(|variable| parts.binary_search(variable).is_ok()) {
            return Err(entry.error(
                "cannot depend on a stress, a momentum or an [[integral]], which are read off the solution. \
                 To use an integral here, make it a factor R(n), with a constraint on its strain",
            ));
        }
        Ok(value)
    }
}
