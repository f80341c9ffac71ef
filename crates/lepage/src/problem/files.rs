//! The tables and meshes that a problem names by their paths. It holds them once it has been read, and so goes anywhere.

use super::Problem;
use super::tree::{Content, Item, Table, Value};
use crate::geometry::mesh::Mesh;
use lepage_input::{Data, Fault, mesh};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// By their paths as they are written.
pub(crate) type Files = BTreeMap<String, Arc<File>>;

#[derive(Debug)]
pub(crate) struct File {
    path: PathBuf,
    /// A fault is told when the problem is compiled, with the key that has it.
    pub content: Result<Held, Fault>,
}

#[derive(Debug)]
pub(crate) enum Held {
    Table(Data),
    Mesh(Arc<Mesh>),
}

/// What is expected in a file.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    /// With the names of some of its columns.
    Table(&'static [&'static str]),
    Mesh,
}

/// Each value that is a path.
pub(super) fn references(root: &mut Table) -> impl Iterator<Item = (&mut Value, Expected)> {
    root.0.iter_mut().flat_map(|Item { key: table, value, .. }| {
        let tables = match value {
            Value { content: Content::List(list), .. } => &mut list[..],
            _ => std::slice::from_mut(value),
        };
        let items = tables.iter_mut().flat_map(|own| {
            let items = if let Content::Table(own) = &mut own.content { &mut own.0[..] } else { &mut [] };
            let is_mesh = |own: &Item| {
                own.key == "shape"
                    && matches!(&own.value.content, Content::Text(shape) if shape.eq_ignore_ascii_case("mesh"))
            };
            let is_mesh = items.iter().any(is_mesh);
            items.iter_mut().map(move |item| (item, is_mesh))
        });
        items.filter_map(|(Item { key, value, .. }, is_mesh)| match (table.as_str(), key.as_str(), &value.content) {
            ("data", _, Content::Text(_)) => Some((value, Expected::Table(&[]))),
            ("obstacle", "file", Content::Text(_)) if is_mesh => Some((value, Expected::Mesh)),
            ("rod", "centerline", Content::Text(_)) | ("obstacle", "file", Content::Text(_)) => {
                Some((value, Expected::Table(&["x", "y", "z"])))
            }
            _ => None,
        })
    })
}

impl File {
    fn read(path: PathBuf, expected: Expected) -> Self {
        let content = match expected {
            Expected::Table(names) => Data::read(&path, names).map(Held::Table),
            Expected::Mesh => mesh::read(&path).and_then(|triangles| {
                let mesh = Mesh::new(&triangles)
                    .ok_or_else(|| Fault(format!("no triangle of {} has an area", path.display())))?;
                Ok(Held::Mesh(Arc::new(mesh)))
            }),
        };
        Self { content, path: std::path::absolute(&path).unwrap_or(path) }
    }

    /// Its columns of numbers, as a problem may state them in place of the path.
    fn inline(&self) -> Option<Value> {
        let mut table = Table::default();
        match self.content.as_ref().ok()? {
            Held::Table(data) => {
                for column in &data.columns {
                    column.values.iter().for_each(|values| table.set(&column.header, values.clone().into()));
                }
            }
            Held::Mesh(mesh) => {
                for (i, axis) in ["x", "y", "z"].into_iter().enumerate() {
                    table.set(
                        axis,
                        Vec::from_iter((0..mesh.len()).flat_map(|own| mesh.corners(own)).map(|own| own[i])).into(),
                    );
                }
            }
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
        for (value, expected) in references(&mut self.root) {
            let Content::Text(written) = &value.content else { continue };
            self.files.entry(written.clone()).or_insert_with(|| File::read(folder.join(written), expected).into());
        }
    }

    /// The files that its tables and meshes were read from.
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
