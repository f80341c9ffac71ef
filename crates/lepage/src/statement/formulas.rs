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
/// Where that hides the number of a rod's copy, they call that this.
const OUTER_INDEX: &str = "j";

/// The parameters that a number of copies depends on. They shape the problem, and are fixed when it is compiled.
pub fn counts(root: Section) -> BTreeSet<String> {
    let mut pending = Vec::new();
    add_counts(root, &mut pending);
    let (parameters, mut found) = (root.table("parameters").ok(), BTreeSet::new());
    while let Some(entry) = pending.pop() {
        let text = entry.text().unwrap_or_default();
        let text = if entry.key() == "on" { text.split_once('[').map_or("", |own| own.1) } else { text };
        let new = names_in(text).filter(|&name| found.insert(name.to_owned()));
        pending.extend(new.filter_map(|name| parameters?.get(name)));
    }
    found
}

/// Adds the entries that give a number of copies, or the number of one.
fn add_counts<'p>(table: Section<'p>, found: &mut Vec<Entry<'p>>) {
    let inner = table.entries().filter(|entry| !["parameters", "data"].contains(&entry.key()));
    for own in inner.flat_map(|entry| entry.items().unwrap_or_else(|| vec![entry])).filter_map(Entry::section) {
        found.extend(["copies", "on"].into_iter().filter_map(|key| own.get(key)));
        add_counts(own, found);
    }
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

    /// The number of each copy of a table, or just `None` if it has no `copies`.
    pub fn copy_numbers(&mut self, table: Section, most: usize) -> Result<Vec<Option<usize>>> {
        let Some(entry) = table.get("copies") else { return Ok(vec![None]) };
        let count = self.number(entry, Quantity::PURE, None)?.as_constant();
        let count = count.filter(|count| count.fract() == 0.0 && (1.0..=most as f64).contains(count));
        let count = count.ok_or_else(|| entry.error(format!("must be a whole number from 1 to {most}")))?;
        let is_taken = self.scope.has(INDEX) || self.statement.state_scope.has(INDEX) || self.integrals.has(INDEX);
        if is_taken && self.copy_of_part.is_none() {
            return Err(entry.key_error("needs the name `i` for the number of the copy: rename the other `i`"));
        }
        Ok((1..=count as usize).map(Some).collect())
    }

    /// A name, followed by the numbers of its part's copy and of its own.
    pub fn name_of_copy(&self, name: Entry, copy: Option<usize>) -> Result<String> {
        let numbers = Vec::from_iter(self.copy_of_part.into_iter().chain(copy).map(|copy| copy.to_string()));
        Ok(name.name()?.to_owned() + &numbers.join("_"))
    }

    /// Reads something with a name for a number, if there is one.
    fn with_number<T>(
        &mut self,
        name: &str,
        number: Option<usize>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let Some(number) = number else { return read(self) };
        let outer = self.scope.lookup(name);
        self.scope.define(name, self.graph.constant(number as f64));
        let read = read(self);
        match outer {
            Some(value) => self.scope.define(name, value),
            None => self.scope.forget(name),
        }
        read
    }

    /// Reads something of one copy of a part.
    pub fn as_copy<T>(&mut self, copy: Option<usize>, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.copy_of_part = copy;
        let read = self.with_number(INDEX, copy, read);
        self.copy_of_part = None;
        read
    }

    /// Reads a table once, or once for each of its copies, with the copy's number.
    pub fn for_copies<T>(
        &mut self,
        table: Section,
        mut read: impl FnMut(&mut Self, Option<usize>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some(entry) = table.get("copies") else { return Ok(vec![read(self, None)?]) };
        let copies = self.copy_numbers(table, MAX_COPIES)?;
        self.copies += copies.len();
        if self.copies > MAX_COPIES {
            return Err(entry.error(format!("takes the copies of all tables past the limit of {MAX_COPIES}")));
        }
        self.with_number(OUTER_INDEX, self.copy_of_part.filter(|_| !self.scope.has(OUTER_INDEX)), |reader| {
            copies.into_iter().map(|copy| reader.with_number(INDEX, copy, |reader| read(reader, copy))).collect()
        })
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
        if !self.statement.readings.stress.is_empty() {
            return Ok(());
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
