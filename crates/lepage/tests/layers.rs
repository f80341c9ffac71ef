//! The source keeps to the layers of ARCHITECTURE.md.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn layers() -> Vec<String> {
    let page = fs::read_to_string(root().join("../../ARCHITECTURE.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| layer")).skip(2);
    rows.map_while(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0.to_owned())).collect()
}

/// The files of a module, less its tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(folder) => folder.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") || path.extension().is_some_and(|own| own != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The first name of each path from the crate's root.
fn imports(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| words(path).next()).collect()
}

#[test]
fn each_layer_uses_only_those_above_it() {
    let (layers, library) = (layers(), code(&root().join("src/lib.rs")));
    let mut modules: Vec<&str> =
        library.split("mod ").skip(1).filter_map(|declaration| words(declaration).next()).collect();
    let mut listed = layers.clone();
    modules.sort_unstable();
    listed.sort();
    assert_eq!(listed, modules);
    // A public name belongs to the module that the root takes it from.
    let exporter = |name: &str| {
        let mut exports = library.split("pub use ").skip(1).map(|rest| rest.split(';').next().unwrap());
        exports.find(|export| words(export).any(|word| word == name)).and_then(|export| words(export).next())
    };
    let rank = |name: &str| layers.iter().position(|layer| layer == name);
    for (own, layer) in layers.iter().enumerate() {
        for path in files(&root().join("src").join(layer)) {
            for name in imports(&code(&path)) {
                let used = rank(name).or_else(|| rank(exporter(name)?));
                assert!(used.is_some_and(|used| used <= own), "{} uses {name}", path.display());
            }
        }
    }
}

#[test]
fn algorithms_name_no_kind_of_problem() {
    for path in ["linear", "equilibrium", "path"].into_iter().flat_map(|layer| files(&root().join("src").join(layer))) {
        for word in words(&code(&path).to_lowercase()).flat_map(|name| name.split('_')) {
            let kinds = ["tendon", "tube", "rod", "pull", "friction", "ring", "filament"];
            assert!(!kinds.contains(&word.trim_end_matches('s')), "{} names a {word}", path.display());
        }
    }
}
