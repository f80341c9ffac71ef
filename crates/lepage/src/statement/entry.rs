//! Views of a problem's tree that know their own key and place, and so can blame them.

use crate::error::{Error, Origin, Result};
use crate::problem::tree::{Content, Item, Table, Value};
use lepage_expr::{is_name, nearest};

/// Of one kind, and the most entries in a table of names.
const MAX_TABLES: usize = 1000;

static EMPTY: Table = Table(Vec::new());

/// A table.
#[derive(Clone, Copy)]
pub struct Section<'p> {
    /// Empty for the root.
    pub name: &'p str,
    table: &'p Table,
    whole: Option<&'p Value>,
}

/// A key's value, or a part of it.
#[derive(Clone, Copy)]
pub struct Entry<'p> {
    section: &'p str,
    item: &'p Item,
    value: &'p Value,
}

impl<'p> Section<'p> {
    pub fn root(table: &'p Table) -> Self {
        Self { name: "", table, whole: None }
    }

    pub fn is_present(self) -> bool {
        self.whole.is_some()
    }

    pub fn entries(self) -> impl Iterator<Item = Entry<'p>> {
        self.table.0.iter().map(move |item| Entry { section: self.name, item, value: &item.value })
    }

    pub fn get(self, key: &str) -> Option<Entry<'p>> {
        self.entries().find(|entry| entry.key() == key)
    }

    /// The first of `keys` that is there.
    pub fn any(self, keys: &[&str]) -> Option<Entry<'p>> {
        keys.iter().find_map(|key| self.get(key))
    }

    /// Blames the table as a whole.
    pub fn error(self, message: impl std::fmt::Display) -> Error {
        Origin { key: Some(self.name.to_owned()), span: self.whole.and_then(|whole| whole.span.clone()) }.error(message)
    }

    /// Blames a key that is not there.
    pub fn missing(self, key: &str, advice: &str) -> Error {
        let key = if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) };
        Origin { key: Some(key), span: self.whole.and_then(|whole| whole.span.clone()) }
            .error(format!("is missing: {advice}"))
    }

    pub fn require(self, key: &str, advice: &str) -> Result<Entry<'p>> {
        self.get(key).ok_or_else(|| self.missing(key, advice))
    }

    /// Refuses keys of both lists together.
    pub fn either(self, first: &[&str], second: &[&str]) -> Result<()> {
        match (self.any(first), self.any(second)) {
            (Some(a), Some(b)) => Err(b.key_error(format!("cannot be used with `{}`: give one or the other", a.key()))),
            _ => Ok(()),
        }
    }

    pub fn flag(self, key: &str) -> Result<Option<bool>> {
        let read = |entry: Entry| match entry.content() {
            Content::Flag(flag) => Ok(*flag),
            _ => Err(entry.mismatch("true or false, without quotes")),
        };
        self.get(key).map(read).transpose()
    }

    /// Refuses any key but these.
    pub fn only(self, keys: &[&str]) -> Result<Self> {
        let Some(stray) = self.entries().find(|entry| !keys.contains(&entry.key())) else { return Ok(self) };
        Err(stray.key_error(match nearest(stray.key(), keys.iter().copied()) {
            Some(near) => format!("is not a known key; did you mean `{near}`?"),
            None => format!("is not a known key; here they are {}", keys.join(", ")),
        }))
    }

    /// `[name]`, which is empty if it is not there.
    pub fn table(self, name: &'p str) -> Result<Self> {
        match self.get(name) {
            None => Ok(Self { name, table: &EMPTY, whole: None }),
            Some(entry) => {
                let own =
                    entry.section().ok_or_else(|| entry.key_error(format!("must be one table, headed [{name}]")))?;
                match own.entries().nth(MAX_TABLES) {
                    Some(extra) => {
                        Err(extra.key_error(format!("is past the limit of {MAX_TABLES} entries in [{name}]")))
                    }
                    None => Ok(own),
                }
            }
        }
    }

    /// Every `[[name]]`, with no key but `keys`. A single `[name]` counts as one.
    pub fn tables(self, name: &str, keys: &[&str]) -> Result<Vec<Self>> {
        self.tables_up_to(name, keys, MAX_TABLES)
    }

    pub fn tables_up_to(self, name: &str, keys: &[&str], most: usize) -> Result<Vec<Self>> {
        let Some(entry) = self.get(name) else { return Ok(Vec::new()) };
        let read = |part: Entry<'p>| {
            part.section().ok_or_else(|| entry.key_error(format!("must be tables, each headed [[{name}]]")))?.only(keys)
        };
        let tables = entry.items().unwrap_or_else(|| vec![entry]);
        if tables.len() > most {
            return Err(entry.key_error(format!("has more than the limit of {most} tables")));
        }
        tables.into_iter().map(read).collect()
    }
}

impl<'p> Entry<'p> {
    pub fn key(self) -> &'p str {
        &self.item.key
    }

    pub fn content(self) -> &'p Content {
        &self.value.content
    }

    fn path(self) -> String {
        if self.section.is_empty() { self.key().to_owned() } else { format!("{}.{}", self.section, self.key()) }
    }

    pub fn section(self) -> Option<Section<'p>> {
        let Content::Table(table) = self.content() else { return None };
        Some(Section { name: self.key(), table, whole: Some(self.value) })
    }

    pub fn origin(self) -> Origin {
        Origin { key: Some(self.path()), span: self.value.span.clone() }
    }

    pub fn error(self, message: impl std::fmt::Display) -> Error {
        self.origin().error(message)
    }

    /// An error that points at the key, not at its value.
    pub fn key_error(self, message: impl std::fmt::Display) -> Error {
        Origin { key: Some(self.path()), span: self.item.key_span.clone() }.error(message)
    }

    pub fn mismatch(self, expected: &str) -> Error {
        self.error(format!("must be {expected}, but is {}", self.content().describe()))
    }

    pub fn text(self) -> Option<&'p str> {
        let Content::Text(text) = self.content() else { return None };
        Some(text)
    }

    /// Its text, which formulas and tables must be able to refer to.
    pub fn name(self) -> Result<&'p str> {
        let name = self.text().filter(|text| is_name(text));
        name.ok_or_else(|| self.error("must be a name in quotes, of letters, digits and `_`"))
    }

    /// The parts of a list.
    pub fn items(self) -> Option<Vec<Self>> {
        let Content::List(items) = self.content() else { return None };
        Some(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// Which of `words` it is, in any letter case.
    pub fn choice(self, words: &[&'static str]) -> Result<&'static str> {
        let text = self.text().unwrap_or_default();
        words.iter().copied().find(|word| word.eq_ignore_ascii_case(text)).ok_or_else(|| {
            let hint = nearest(text, words.iter().copied())
                .map_or(String::new(), |near| format!("; did you mean \"{near}\"?"));
            self.error(format!("must be \"{}\"{hint}", words.join("\" or \"")))
        })
    }
}
