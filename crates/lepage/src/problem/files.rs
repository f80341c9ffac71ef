//! The tables that a problem names by their paths. It holds them once it has been read, and so goes anywhere.

use super::Problem;
use super::tree::{Content, Item, Table, Value};
use lepage_input::{Data, Fault};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// By their paths as they are written.
pub(crate) type Files = BTreeMap<String, Arc<File>>;

#[derive(Debug)]
pub(crate) struct File {
    path: PathBuf,
    /// A fault is told when the problem is compiled, with the key that has it.
    pub data: Result<Data, Fault>,
}

/// Each value that is a path, with the names of the columns that are expected in it.
pub(super) fn references(root: &mut Table) -> impl Iterator<Item = (&mut Value, &'static [&'static str])> {
    root.0.iter_mut().flat_map(|Item { key: table, value, .. }| {
        let tables = match value {
            Value { content: Content::List(list), .. } => &mut list[..],
            _ => std::slice::from_mut(value),
        };
        let items = tables
            .iter_mut()
            .flat_map(|own| if let Content::Table(own) = &mut own.content { &mut own.0[..] } else { &mut [] });
        items.filter_map(|Item { key, value, .. }| match (table.as_str(), key.as_str(), &value.content) {
            ("data", _, Content::Text(_)) => Some((value, &[][..])),
            ("rod", "centerline", Content::Text(_)) => Some((value, &["x", "y", "z"][..])),
            _ => None,
        })
    })
}

impl File {
    /// Its columns of numbers, as a problem may state them in place of the path.
    fn inline(&self) -> Option<Value> {
        let mut table = Table::default();
        for column in &self.data.as_ref().ok()?.columns {
            column.values.iter().for_each(|values| table.set(&column.header, values.clone().into()));
        }
        Some(Content::Table(table).into())
    }

    /// Its path from a folder.
    fn seen_from(&self, folder: &Path) -> Option<Value> {
        let [path, folder] = [&self.path, &Path::new(".").join(folder)].map(|own| own.canonicalize().ok());
        let path = folder.and_then(|folder| pathdiff::diff_paths(path.as_ref()?, folder)).or(path)?;
        Some(path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/").into())
    }
}

impl Problem {
    /// Reads the tables that it does not hold yet.
    pub(super) fn read_files(&mut self, folder: &Path) {
        for (value, names) in references(&mut self.root) {
            let Content::Text(written) = &value.content else { continue };
            let path = folder.join(written);
            let read =
                || File { data: Data::read(&path, names), path: std::path::absolute(&path).unwrap_or(path) }.into();
            self.files.entry(written.clone()).or_insert_with(read);
        }
    }

    /// The files that its tables were read from.
    pub fn data_files(&self) -> impl Iterator<Item = &Path> {
        self.files.values().map(|file| file.path.as_path())
    }

    /// Its tree with each path replaced: by the path from a folder, or else by the table itself.
    pub(super) fn moved_to(&self, folder: Option<&Path>) -> Table {
        let mut root = self.root.clone();
        for (value, _) in references(&mut root) {
            let Content::Text(written) = &value.content else { continue };
            let moved = |file: &Arc<File>| folder.and_then(|folder| file.seen_from(folder)).or_else(|| file.inline());
            if let Some(moved) = self.files.get(written).and_then(moved) {
                value.content = moved.content;
            }
        }
        root
    }
}
