//! From a problem back to the text of a file.

use super::tree::{Content, Item, Table, Value};
use super::{Problem, file, units};

fn plain(value: &Value) -> toml::Value {
    match &value.content {
        Content::Number(number) => toml::Value::Float(*number),
        Content::Text(text) => toml::Value::String(text.clone()),
        Content::Flag(flag) => toml::Value::Boolean(*flag),
        Content::List(items) => toml::Value::Array(items.iter().map(plain).collect()),
        Content::Table(table) => toml::Value::Table(plain_table(table)),
    }
}

pub(super) fn plain_table(table: &Table) -> toml::Table {
    table.0.iter().map(|item| (item.key.clone(), plain(&item.value))).collect()
}

fn parameters(root: &Table) -> &[Item] {
    match root.get("parameters").map(|item| &item.value.content) {
        Some(Content::Table(table)) => &table.0,
        _ => &[],
    }
}

/// A new value, in the unit of the old one if that has a unit.
fn in_place_of(old: &Value, new: &Value) -> toml::Value {
    let (Content::Text(text), Content::Number(number)) = (&old.content, &new.content) else { return plain(new) };
    let unit = units::split(text)
        .map(|(_, unit)| unit)
        .and_then(|unit| Some((units::parse(&format!("1 {unit}"))?.ok()?.0, unit)));
    unit.map_or(plain(new), |(size, unit)| toml::Value::String(format!("{:?} {unit}", number / size)))
}

impl Problem {
    /// The text of a problem file. If the problem came from one, and only the values of its parameters have changed
    /// since, that is the same text, with its comments and units.
    pub fn to_toml(&self) -> String {
        self.text.as_deref().and_then(|text| self.patch(text)).unwrap_or_else(|| plain_table(&self.root).to_string())
    }

    fn patch(&self, text: &str) -> Option<String> {
        let (original, mut patched) = (file::parse(text).ok()?, text.to_owned());
        let (old, new) = (parameters(&original), parameters(&self.root));
        let others = |root: &Table| root.0.iter().filter(|item| item.key != "parameters").cloned().collect::<Vec<_>>();
        if old.len() != new.len() || others(&original) != others(&self.root) {
            return None;
        }
        // From the end, so that the earlier spans stay true.
        for (old, new) in old.iter().zip(new).rev().filter(|(old, new)| old.value != new.value) {
            patched.replace_range(old.value.span.clone()?, &in_place_of(&old.value, &new.value).to_string());
        }
        Some(patched)
    }
}
