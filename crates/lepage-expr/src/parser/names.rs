//! What a name in a formula stands for: a value, one of several copies, a column, or a definition.

use super::{ParseError, Parsed, Parser, fail, unknown};
use crate::lexer::{Token, tokens};
use crate::scope::{Definition, Meaning, components};
use crate::{Expr, Scope, Table, Value, nearest};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Definitions that call each other can double a formula at each level, without adding to the graph.
const MAX_TOKENS: usize = 1_000_000;

/// The state of the definitions within one formula.
#[derive(Default)]
pub struct Expansion<'g> {
    /// The values of those without arguments.
    known: BTreeMap<String, Value<'g>>,
    under_way: Vec<String>,
    tokens: usize,
    /// The columns that have been read, by their tables.
    columns: Vec<(Rc<Table>, usize)>,
}

impl<'g> Parser<'_, 'g> {
    pub(super) fn named(&mut self, offset: usize, name: &str) -> Parsed<'g> {
        let scope = self.scope;
        if let Some(value) = self.arguments.lookup(name) {
            return Ok(value);
        }
        match self.overlay.meaning(name).or(scope.meaning(name)) {
            Some(Meaning::Table(table, factors)) => return self.column(offset, name, table, factors),
            Some(Meaning::Value(value)) => return Ok(value.clone()),
            Some(Meaning::Copies(copies)) => return self.copy(offset, name, copies),
            Some(Meaning::Definition(definition)) => return self.expand(offset, name, definition, &[]),
            Some(Meaning::Pairs(_)) => return fail(offset, format!("`{name}` is a function: write {name}(...)")),
            None => {}
        }
        for (vector, index) in components(name) {
            if let Some(Meaning::Definition(definition)) = scope.meaning(vector)
                && definition.arguments.is_empty()
                && let Some(entry) = self.expand(offset, vector, definition, &[])?.entry(&[index])
            {
                return Ok(entry.into());
            }
        }
        scope.lookup(name).ok_or_else(|| unknown(offset, "name", name, scope.names()))
    }

    fn column(&mut self, offset: usize, name: &str, table: &Rc<Table>, factors: &[Expr<'g>]) -> Parsed<'g> {
        let names = || table.columns.iter().map(|column| column.0.as_str());
        let listed = || names().collect::<Vec<_>>().join(", ");
        let (true, (Token::Name(wanted), offset)) = (self.eat('.'), self.peek()) else {
            return fail(offset, format!("`{name}` is a table: write {name}.COLUMN, for one of {}", listed()));
        };
        self.next += 1;
        let (source, Some(place)) = (&table.source, names().position(|own| own == wanted)) else {
            let hint = nearest(wanted, names())
                .map_or(format!("it has {}", listed()), |near| format!("did you mean `{near}`?"));
            return fail(offset, format!("{} has no column `{wanted}`; {hint}", table.source));
        };
        self.expansion.columns.push((table.clone(), place));
        match &table.columns[place].1 {
            Ok(numbers) => Ok(Value::Vector(numbers.iter().map(|&number| factors[place] * number).collect())),
            Err(fault) => fail(offset, format!("the column `{wanted}` of {source} {fault}")),
        }
    }

    /// Says where some `xs` fail to increase: in the file, if a column that the formula has read does so there.
    pub(super) fn setback(&self, xs: &[Expr<'g>], place: usize) -> String {
        let found = self.expansion.columns.iter().find_map(|(table, column)| {
            let (name, Ok(own)) = &table.columns[*column] else { return None };
            let fails = own.len() == xs.len() && own[place] <= own[place - 1];
            fails.then(|| format!("`{name}` on {}", table.place(place)))
        });
        format!("{} is not above the one before", found.unwrap_or(format!("entry {}", place + 1)))
    }

    fn copy(&mut self, offset: usize, name: &str, copies: &[Value<'g>]) -> Parsed<'g> {
        let count = copies.len() as f64;
        if !self.eat('[') {
            return fail(offset, format!("`{name}` has {count} copies: choose one, as in {name}[1] or {name}[i]"));
        }
        let index = self.sum()?.scalar().and_then(|index| index.as_constant());
        self.close(']')?;
        match index.filter(|i| i.fract() == 0.0 && (1.0 - count..=2.0 * count).contains(i)) {
            Some(index) => Ok(copies[(index - 1.0).rem_euclid(count) as usize].clone()),
            None => fail(offset, format!("`{name}` has no such copy; they are numbered from 1 to {count}")),
        }
    }

    /// The value of a call, if the scope defines the function.
    pub(super) fn call_defined(&mut self, offset: usize, name: &str, arguments: &[Value<'g>]) -> Option<Parsed<'g>> {
        match self.scope.meaning(name)? {
            Meaning::Definition(own) if !own.arguments.is_empty() => Some(self.expand(offset, name, own, arguments)),
            Meaning::Pairs(pairs) => {
                let partner = |x| pairs.iter().find(|pair| pair.0 == x).map(|pair| pair.1);
                Some(match arguments {
                    [value] if value.entries().into_iter().all(|x| partner(x).is_some()) => {
                        Ok(value.map(|x| partner(x).unwrap_or(x)))
                    }
                    _ => fail(offset, format!("`{name}` applies to a strain or to its components, as in {name}(u)")),
                })
            }
            _ => None,
        }
    }

    fn expand(&mut self, offset: usize, name: &str, definition: &Definition, given: &[Value<'g>]) -> Parsed<'g> {
        let (expansion, mut arguments) = (&mut *self.expansion, Scope::new(self.scope.graph()));
        if given.len() != definition.arguments.len() {
            return fail(offset, format!("`{name}` is defined as {name}({})", definition.arguments.join(", ")));
        } else if let Some(value) = expansion.known.get(name) {
            return Ok(value.clone());
        } else if expansion.under_way.iter().any(|other| other == name) {
            return fail(offset, format!("`{name}` depends on itself"));
        }
        let tokens = tokens(&definition.text);
        expansion.tokens += tokens.len();
        if expansion.tokens > MAX_TOKENS {
            return fail(offset, format!("with its definitions written out, it has more than {MAX_TOKENS} symbols"));
        }
        definition.arguments.iter().zip(given).for_each(|(name, value)| arguments.define(name, value.clone()));
        expansion.under_way.push(name.to_owned());
        let read = Parser {
            tokens,
            next: 0,
            depth: self.depth,
            scope: self.scope,
            overlay: self.overlay,
            arguments,
            expansion,
        }
        .whole();
        let value = read.map_err(|error| {
            let is_placed = error.message.starts_with("in the definition");
            let place = if is_placed { String::new() } else { format!("in the definition of `{name}`, ") };
            ParseError { message: place + &error.message, offset, unknown: None }
        })?;
        self.expansion.under_way.pop();
        if given.is_empty() {
            self.expansion.known.insert(name.to_owned(), value.clone());
        }
        Ok(value)
    }
}
