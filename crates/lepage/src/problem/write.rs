//! From a problem back to the text of a file.

use super::tree::{Content, Item, Table, Value};
use super::{Problem, file, files, units, vectors};
use std::path::Path;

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
    root.table("parameters").map_or(&[], |table| &table.0)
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
    /// since, that is the same text, with its comments and units. It holds the numbers of any tables, in place of their paths.
    pub fn to_toml(&self) -> String {
        self.written(self.moved_to(None))
    }

    /// The same for a file in this folder, with the paths of the tables from there.
    pub fn to_toml_in(&self, folder: &Path) -> String {
        self.written(self.moved_to(Some(folder)))
    }

    fn written(&self, moved: Table) -> String {
        let patched = self.text.as_deref().and_then(|text| self.patch(text, &moved));
        patched.unwrap_or_else(|| plain_table(&moved).to_string())
    }

    fn patch(&self, text: &str, moved: &Table) -> Option<String> {
        let (mut original, mut patched) = (file::parse(text).ok()?, text.to_owned());
        vectors::spread(&mut original);
        let (old, new) = (parameters(&original), parameters(&self.root));
        let others = |root: &Table| root.0.iter().filter(|item| item.key != "parameters").cloned().collect::<Vec<_>>();
        if old.len() != new.len() || others(&original) != others(&self.root) {
            return None;
        }
        let changed = old.iter().zip(new).filter(|(old, new)| old.value != new.value);
        let mut edits: Vec<_> =
            changed.map(|(old, new)| (old.value.span.clone(), in_place_of(&old.value, &new.value))).collect();
        // What has taken the place of a path has kept its span.
        let tables =
            ["data", "rod"].into_iter().filter_map(|name| moved.get(name)).flat_map(|item| match &item.value.content {
                Content::List(list) => &list[..],
                _ => std::slice::from_ref(&item.value),
            });
        let holders = tables.flat_map(|own| if let Content::Table(own) = &own.content { &own.0[..] } else { &[] });
        let paths: Vec<_> = files::references(&mut original).map(|(value, _)| value.span.clone()).collect();
        edits.extend(
            holders
                .filter(|item| paths.contains(&item.value.span))
                .map(|item| (item.value.span.clone(), plain(&item.value))),
        );
        // From the end, so that the earlier spans stay true.
        edits.sort_by_key(|edit| edit.0.as_ref().map(|span| span.start));
        for (span, value) in edits.into_iter().rev() {
            patched.replace_range(span?, &value.to_string());
        }
        Some(patched)
    }
}
