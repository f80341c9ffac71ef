//! The names that a formula can see.

use crate::{Expr, Graph, Value};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Names and what they stand for. A vector `u` brings its components `u1`, `u2`, ... with it.
#[derive(Clone)]
pub struct Scope<'g> {
    graph: &'g Graph,
    names: BTreeMap<String, Meaning<'g>>,
    /// Functions that replace variables. They have names of their own, and so take none from a value.
    substitutions: Vec<(&'static str, Pairs<'g>)>,
}

type Pairs<'g> = Rc<[(Expr<'g>, Expr<'g>)]>;

/// Columns of numbers, which formulas name as `table.column`.
pub struct Table {
    /// What messages call it.
    pub source: String,
    /// The line of each row, if it comes from a file.
    pub lines: Vec<u64>,
    /// Each with its name, and its numbers or the end of a sentence that says why it has none.
    pub columns: Vec<(String, Result<Vec<f64>, String>)>,
}

impl Table {
    /// Where a row is, in words.
    pub fn place(&self, row: usize) -> String {
        let place = self.lines.get(row).map_or(format!("row {}", row + 1), |line| format!("line {line}"));
        format!("{place} of {}", self.source)
    }
}

/// A formula that is read where its name is used.
pub(crate) struct Definition {
    pub arguments: Vec<String>,
    pub text: String,
}

#[derive(Clone)]
pub(crate) enum Meaning<'g> {
    Value(Value<'g>),
    Copies(Rc<[Value<'g>]>),
    /// With a factor for each column.
    Table(Rc<Table>, Rc<[Expr<'g>]>),
    Definition(Rc<Definition>),
    /// A function that is known only at some variables.
    Pairs(Pairs<'g>),
}

/// The ways to read `name` as a vector's name and the number of a component.
pub(crate) fn components(name: &str) -> impl Iterator<Item = (&str, usize)> {
    let digits = name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..name.len();
    digits.rev().filter_map(|cut| {
        let (vector, index) = name.split_at(cut);
        Some((vector, index.parse().ok().filter(|_| !index.starts_with('0'))?))
    })
}

/// The candidate that `name` is most likely a slip for, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    let distance = |candidate: &str| strsim::osa_distance(&name, &candidate.to_lowercase());
    let close = candidates.into_iter().map(|candidate| (distance(candidate), candidate));
    close.filter(|&(distance, _)| distance < length && distance <= 1 + length / 5).min().map(|(_, found)| found)
}

impl<'g> Scope<'g> {
    /// A scope with only `pi` and the functions.
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph, names: BTreeMap::new(), substitutions: Vec::new() }
    }

    /// The graph that formulas are built in.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// Gives `name` a meaning, in place of any that it had.
    pub fn define(&mut self, name: &str, value: impl Into<Value<'g>>) {
        self.names.insert(name.to_owned(), Meaning::Value(value.into()));
    }

    /// Makes `name[1]`, `name[2]`, ... stand for these values. The indices go round once to either side.
    pub fn define_copies(&mut self, name: &str, values: Vec<Value<'g>>) {
        self.names.insert(name.to_owned(), Meaning::Copies(values.into()));
    }

    /// Makes `name.column` stand for each column of a table, times its factor.
    pub fn define_table(&mut self, name: &str, table: Rc<Table>, factors: Vec<Expr<'g>>) {
        self.names.insert(name.to_owned(), Meaning::Table(table, factors.into()));
    }

    /// Makes `name`, or `name(a, b, ...)` if there are arguments, stand for a formula that is read at each use.
    pub fn define_formula(&mut self, name: &str, arguments: Vec<String>, text: &str) {
        let definition = Definition { arguments, text: text.to_owned() };
        self.names.insert(name.to_owned(), Meaning::Definition(definition.into()));
    }

    /// Makes `name(x)` stand for the partner of each strain in `x`, unless `name` has a meaning.
    pub fn define_conjugates(&mut self, name: &str, pairs: Vec<(Expr<'g>, Expr<'g>)>) {
        self.names.entry(name.to_owned()).or_insert(Meaning::Pairs(pairs.into()));
    }

    /// Makes `name(x)` stand for `x`, with the first of each pair replaced by the second.
    pub fn define_substitution(&mut self, name: &'static str, pairs: Vec<(Expr<'g>, Expr<'g>)>) {
        self.substitutions.push((name, pairs.into()));
    }

    /// Takes the meaning of `name` away.
    pub fn forget(&mut self, name: &str) {
        self.names.remove(name);
    }

    /// Adds all the names of another scope.
    pub fn extend(&mut self, other: &Self) {
        self.names.extend(other.names.iter().map(|(name, meaning)| (name.clone(), meaning.clone())));
    }

    /// Whether `name` has a meaning of any kind.
    pub fn has(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.lookup(name).is_some()
    }

    /// The value that `name` stands for.
    pub fn lookup(&self, name: &str) -> Option<Value<'g>> {
        let value = |name: &str| if let Meaning::Value(value) = self.names.get(name)? { Some(value) } else { None };
        let component = |(vector, index)| value(vector)?.entry(&[index]).map(Value::Scalar);
        value(name).cloned().or_else(|| components(name).find_map(component))
    }

    pub(crate) fn meaning(&self, name: &str) -> Option<&Meaning<'g>> {
        self.names.get(name)
    }

    pub(crate) fn substitute(&self, name: &str, value: &Value<'g>) -> Option<Value<'g>> {
        let (_, pairs) = self.substitutions.iter().find(|own| own.0 == name)?;
        let mut replaced = Expr::substitute(&value.entries(), pairs).into_iter();
        Some(value.map(|x| replaced.next().unwrap_or(x)))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }
}
