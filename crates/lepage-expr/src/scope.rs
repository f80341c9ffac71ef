//! The names that a formula can see.

use crate::parser::{ParseError, parse};
use crate::{Graph, Value};
use std::collections::BTreeMap;

/// Names and what they stand for. A vector `u` brings its components `u1`, `u2`, ... with it.
#[derive(Clone)]
pub struct Scope<'g> {
    graph: &'g Graph,
    names: BTreeMap<String, Value<'g>>,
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
        Self { graph, names: BTreeMap::new() }
    }

    /// The graph that formulas are built in.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// Gives `name` a meaning, in place of any that it had.
    pub fn define(&mut self, name: &str, value: impl Into<Value<'g>>) {
        self.names.insert(name.to_owned(), value.into());
    }

    /// What `name` stands for.
    pub fn lookup(&self, name: &str) -> Option<Value<'g>> {
        let component = |cut: usize| {
            let (vector, index) = name.split_at(cut);
            let index = index.parse().ok().filter(|_| !index.starts_with('0'))?;
            self.names.get(vector)?.entry(&[index]).map(Value::Scalar)
        };
        let digits = name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..name.len();
        self.names.get(name).cloned().or_else(|| digits.rev().find_map(component))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }

    /// Reads a formula.
    pub fn parse(&self, text: &str) -> Result<Value<'g>, ParseError> {
        parse(text, self)
    }
}
