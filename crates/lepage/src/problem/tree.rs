//! A problem as it was written: nested tables whose entries remember where they stand in the text.

use std::ops::Range;

/// What a key of a problem is set to.
///
/// Numbers, flags and strings convert to it, and so do arrays, vectors and tuples of them. A string holds a formula,
/// a number with a unit, or a word: `("F", 0, "2 N")` is a force.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub(crate) content: Content,
    pub(crate) span: Option<Range<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
    Table(Table),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub key: String,
    pub key_span: Option<Range<usize>>,
    pub value: Value,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table(pub Vec<Item>);

impl Table {
    pub fn get(&self, key: &str) -> Option<&Item> {
        self.0.iter().find(|item| item.key == key)
    }

    /// The value of `key`, which is first given `default` if it has none.
    pub fn entry(&mut self, key: &str, default: Content) -> &mut Value {
        let index = self.0.iter().position(|item| item.key == key).unwrap_or_else(|| {
            self.0.push(Item { key: key.to_owned(), key_span: None, value: default.into() });
            self.0.len() - 1
        });
        &mut self.0[index].value
    }

    /// The table that a key holds.
    pub fn table(&self, key: &str) -> Option<&Self> {
        if let Content::Table(table) = &self.get(key)?.value.content { Some(table) } else { None }
    }

    /// Sets a key of one of its tables.
    pub fn put(&mut self, table: &str, key: &str, value: Value) {
        if let Content::Table(table) = &mut self.entry(table, Content::Table(Self::default())).content {
            table.set(key, value);
        }
    }

    /// Puts items in the place of a key of one of its tables.
    pub fn replace(&mut self, table: &str, key: &str, items: Vec<Item>) {
        if let Content::Table(Self(own)) = &mut self.entry(table, Content::Table(Self::default())).content
            && let Some(place) = own.iter().position(|item| item.key == key)
        {
            own.splice(place..=place, items);
        }
    }

    /// Adds to the list that a key holds.
    pub fn push(&mut self, key: &str, value: Value) {
        let held = self.entry(key, Content::List(Vec::new()));
        match &mut held.content {
            Content::List(list) => list.push(value),
            _ => *held = [held.clone(), value].into(),
        }
    }

    pub fn set(&mut self, key: &str, value: Value) {
        *self.entry(key, Content::Flag(false)) = value;
    }
}

impl Content {
    pub fn describe(&self) -> String {
        match self {
            Self::Number(_) => "a number".to_owned(),
            Self::Text(_) => "a string".to_owned(),
            Self::Flag(flag) => format!("`{flag}`"),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".to_owned(),
        }
    }
}

impl From<Content> for Value {
    fn from(content: Content) -> Self {
        Self { content, span: None }
    }
}

impl Value {
    /// A table of data, from its columns. A header may end in a unit, as `"span (mm)"` does.
    pub fn columns<'a>(columns: impl IntoIterator<Item = (&'a str, Vec<f64>)>) -> Self {
        let items =
            columns.into_iter().map(|(key, own)| Item { key: key.to_owned(), key_span: None, value: own.into() });
        Content::Table(Table(items.collect())).into()
    }
}

macro_rules! convert {
    ($([$($generics:tt)*] $from:ty: |$value:pat_param| $content:expr;)*) => {$(
        impl<$($generics)*> From<$from> for Value {
            fn from($value: $from) -> Self {
                $content.into()
            }
        }
    )*};
}

convert! {
    [] f64: |number| Content::Number(number);
    [] i32: |number| Content::Number(number.into());
    [] bool: |flag| Content::Flag(flag);
    [] &str: |text| Content::Text(text.to_owned());
    [] String: |text| Content::Text(text);
    [T: Into<Value>] Vec<T>: |items| Content::List(items.into_iter().map(Into::into).collect());
    [T: Into<Value>, const N: usize] [T; N]: |items| Vec::from(items);
    [A: Into<Value>, B: Into<Value>] (A, B): |(a, b)| [a.into(), b.into()];
    [A: Into<Value>, B: Into<Value>, C: Into<Value>] (A, B, C): |(a, b, c)| [a.into(), b.into(), c.into()];
}
