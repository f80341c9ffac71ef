//! `[parameters]` and the length `L`, which may refer to each other in any order.

use super::TIP_COLUMNS;
use super::dimensions::Kind;
use super::entry::{Entry, Section};
use super::reader::Reader;
use super::{Parameter, Rule};
use crate::error::Result;
use crate::problem::units::Quantity;
use lepage_expr::{Binary, Expr, is_builtin, is_name, names_in};
use std::collections::{BTreeMap, BTreeSet};

fn mentions<'p>(entry: Entry<'p>) -> impl Iterator<Item = &'p str> {
    names_in(entry.text().unwrap_or_default())
}

/// The entries that make up `L`.
pub enum Lengths<'p, 'g> {
    /// None: it is that of a centerline.
    Known(Expr<'g>),
    /// Of stretches that follow each other.
    Sum(Vec<Entry<'p>>),
    /// Of tubes, each with its translation.
    Farthest(Vec<(Entry<'p>, Option<Entry<'p>>)>),
    /// None: each rod of an assembly has its own.
    Several,
}

impl<'g> Reader<'g> {
    /// The lengths that `L` is the sum of.
    pub fn lengths_of(&mut self, lengths: &Lengths<'_, 'g>) -> Result<Vec<Expr<'g>>> {
        Ok(match lengths {
            Lengths::Several => Vec::new(),
            Lengths::Known(length) => vec![*length],
            Lengths::Sum(entries) => {
                entries.iter().map(|&entry| self.positive(entry, Quantity::LENGTH, None)).collect::<Result<_>>()?
            }
            Lengths::Farthest(tubes) => {
                let mut farthest: Option<Expr> = None;
                for &(length, translation) in tubes {
                    let base =
                        translation.map_or(Ok(self.zero()), |entry| self.number(entry, Quantity::LENGTH, None))?;
                    let tip = base + self.positive(length, Quantity::LENGTH, None)?;
                    farthest = Some(farthest.map_or(tip, |other| other.binary(Binary::Max, tip)));
                }
                let (farthest, blamed) = (farthest.unwrap_or(self.zero()), tubes[0].1.unwrap_or(tubes[0].0));
                let words = "leaves no tube beyond the base: the arc length of the farthest tip must be positive";
                self.demand(blamed.origin(), [farthest; 2], Rule::Positive, words, None)?;
                vec![farthest]
            }
        })
    }

    /// The same, and defines `L`.
    fn length(&mut self, lengths: &Lengths<'_, 'g>) -> Result<Vec<Expr<'g>>> {
        let parts = self.lengths_of(lengths)?;
        self.statement.length = self.graph.sum(parts.iter().copied());
        if !self.scope.has("L") {
            self.dimensions.define("L", self.statement.length, Kind::known([1, 0, 0, 0]));
        }
        if !parts.is_empty() {
            self.scope.define("L", self.statement.length);
        }
        Ok(parts)
    }

    /// Defines the parameters and `L`. Returns the lengths that `L` is the sum of.
    pub fn parameters(&mut self, section: Section, whole: &Lengths<'_, 'g>) -> Result<Vec<Expr<'g>>> {
        let (lengths, length_is_parameter) = match whole {
            Lengths::Known(_) => (Vec::new(), false),
            Lengths::Several => (Vec::new(), true),
            Lengths::Sum(entries) => {
                (entries.clone(), matches!(entries[..], [only] if only.text().map(str::trim) == Some("L")))
            }
            Lengths::Farthest(tubes) => {
                (tubes.iter().flat_map(|tube| tube.1.into_iter().chain([tube.0])).collect(), false)
            }
        };
        for entry in section.entries() {
            match entry.key() {
                name if !is_name(name) => return Err(entry.key_error("is not a name: use letters, digits and `_`")),
                "L" if !length_is_parameter => {
                    return Err(
                        entry.key_error("can be a parameter only if the length is \"L\", since L is the whole length")
                    );
                }
                name if is_builtin(name) || name == "s" => return Err(taken(entry)),
                _ => {}
            }
        }

        // The parameters are numbered in their order, and the length comes after them.
        let entries: Vec<Entry> = section.entries().collect();
        let length = entries.len();
        let mut numbers: BTreeMap<&str, usize> = entries.iter().map(|entry| entry.key()).zip(0..).collect();
        numbers.entry("L").or_insert(length);
        let mut vectors = std::mem::take(&mut self.vectors);
        vectors.retain(|name, _| !self.scope.has(name) && !numbers.contains_key(name.as_str()));

        let with_components = |name| vectors.get(name).into_iter().flatten().map(String::as_str).chain([name]);
        let needs = |entry| mentions(entry).flat_map(with_components).filter_map(|name| numbers.get(name).copied());
        // In "2 m" the m is a unit, even if a parameter has that name.
        let mut awaited: Vec<BTreeSet<usize>> = entries
            .iter()
            .map(|&entry| if self.is_quantity(entry) { BTreeSet::new() } else { needs(entry).collect() })
            .collect();
        awaited.push(lengths.iter().flat_map(|&entry| needs(entry)).filter(|&number| number != length).collect());
        let mut users = vec![Vec::new(); awaited.len()];
        for (user, own) in awaited.iter().enumerate() {
            own.iter().for_each(|&number| users[number].push(user));
        }

        for (name, components) in &vectors {
            self.scope.define_formula(name, Vec::new(), &format!("[{}]", components.join(", ")));
        }
        let mut ready: BTreeSet<usize> = (0..=length).filter(|&number| awaited[number].is_empty()).collect();
        let mut read_lengths = Vec::new();
        while let Some(next) = ready.take(&length).or_else(|| ready.pop_first()) {
            match entries.get(next) {
                Some(&entry) => self.parameter(entry)?,
                None => read_lengths = self.length(whole)?,
            }
            for &user in &users[next] {
                awaited[user].remove(&next);
                ready.extend(awaited[user].is_empty().then_some(user));
            }
        }
        // They are defined again with the other definitions, which checks their names.
        vectors.keys().for_each(|name| self.scope.forget(name));
        match entries.iter().zip(&awaited).find(|(_, own)| !own.is_empty()) {
            Some((stuck, _)) => Err(stuck.error("depends on itself, directly or through other parameters")),
            None => Ok(read_lengths),
        }
    }

    fn is_quantity(&self, entry: Entry) -> bool {
        let text = entry.text().unwrap_or_default();
        self.scope.parse(text).is_err_and(|error| error.unknown.is_none())
    }

    fn parameter(&mut self, entry: Entry) -> Result<()> {
        let name = entry.key();
        if entry.items().is_some_and(|items| !items.is_empty()) {
            return Err(
                entry.error(format!("is a vector, but its name or one of {name}1, {name}2, ... is taken. Rename it"))
            );
        }
        let mut value = self.number(entry, Quantity::ANY, None)?;
        let mut kind = Kind::PLAIN;
        if let Some(text) = entry.text() {
            let given = self.text(entry, text)?.1;
            self.units.extend(given.map(|dimension| (name.to_owned(), dimension)));
            kind = given.map(Kind::given).or_else(|| self.dimensions.follow(&self.scope, text).0.pop()).unwrap_or(kind);
        }
        if let Some(number) = value.as_constant().filter(|_| !self.counts.contains(name)) {
            value = self.graph.variable(name);
            self.statement.parameters.push(Parameter {
                name: name.to_owned(),
                variable: value,
                value: number,
                range: None,
            });
        }
        self.scope.define(name, value);
        self.dimensions.define(name, value, kind);
        Ok(())
    }
}

pub fn taken(entry: Entry) -> crate::Error {
    entry.key_error("cannot be a parameter: formulas already use that name. Rename it")
}

/// Refuses a parameter named like a column that a batch writes.
pub fn refuse_columns(section: Section, own_columns: &[String]) -> Result<()> {
    let is_column = |name: &str| TIP_COLUMNS.contains(&name) || own_columns.iter().any(|column| column == name);
    section.entries().find(|entry| is_column(entry.key())).map_or(Ok(()), |entry| {
        Err(entry.key_error("cannot be a parameter: `batch` writes a column of that name. Rename it"))
    })
}
