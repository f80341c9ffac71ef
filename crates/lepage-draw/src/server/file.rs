//! The problem file as it was last read.

use super::LiveView;
use super::sliders::{Slider, sliders};
use lepage::{Error, Model, Problem, Result, Solver};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// A text of the file that has compiled.
pub struct Edition {
    pub problem: Problem,
    pub model: Model,
    pub tolerance: f64,
    pub sliders: Vec<Slider>,
    /// The parameters that are not at the file's values.
    pub overridden: Vec<String>,
}

/// The file at one moment.
#[derive(Clone)]
pub struct Reading {
    /// Counts the changes of the file, and of the tables that it names.
    pub revision: u64,
    pub edition: Arc<Edition>,
    /// What is wrong with the present text. The edition is then an earlier one.
    pub fault: Option<Error>,
}

/// A value that stands in for the file's, until the file is given a new one.
struct Override {
    name: String,
    value: String,
    written: Option<Vec<Option<String>>>,
}

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|own| Ok((own.modified()?, own.len()))).ok()
}

struct Source {
    path: PathBuf,
    tolerance: f64,
    overrides: Vec<Override>,
    /// Compared whole at each request, since a time of change can miss two saves in quick succession.
    text: Result<String>,
    /// The tables that it names, each as it was when it was read.
    tables: Vec<(PathBuf, Stamp)>,
}

impl Source {
    fn compile(&mut self) -> Result<Arc<Edition>> {
        self.tables.clear();
        let folder = self.path.parent().unwrap_or("".as_ref());
        let written = Problem::from_toml_in(self.text.as_ref().map_err(Error::clone)?, folder)?;
        self.tables.extend(written.data_files().map(|path| (path.to_owned(), stamp(path))));
        let holds = |own: &mut Override| {
            let texts = Vec::from_iter(written.components(&own.name).iter().map(|name| written.parameter_text(name)));
            *own.written.get_or_insert_with(|| texts.clone()) == texts
        };
        let (mut problem, mut overridden) = (written.clone(), Vec::new());
        for own in self.overrides.iter_mut().filter_map(|own| holds(own).then_some(own)) {
            problem.set(&own.name, own.value.as_str())?;
            overridden.push(own.name.clone());
        }
        let model = problem.compile()?;
        Solver::new(&model).set_tolerance(self.tolerance)?;
        self.overrides.retain(|own| overridden.contains(&own.name));
        let sliders = sliders(&model, &problem);
        Ok(Arc::new(Edition { problem, model, tolerance: self.tolerance, sliders, overridden }))
    }
}

pub struct File {
    source: Source,
    last: Reading,
}

impl File {
    pub fn open(LiveView { path, overrides, tolerance, .. }: LiveView) -> Result<Self> {
        // A pipe or a terminal cannot be read twice, and would block every request.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::bad_input(format!("cannot watch {}: it is not a regular file", path.display())));
        }
        let overrides = overrides.into_iter().map(|(name, value)| Override { name, value, written: None }).collect();
        let mut source = Source { text: lepage::read_text(&path), path, tolerance, overrides, tables: Vec::new() };
        Ok(Self { last: Reading { revision: 0, edition: source.compile()?, fault: None }, source })
    }

    pub fn read(&mut self) -> Reading {
        let Self { source, last } = self;
        let text = lepage::read_text(&source.path);
        if text != source.text || source.tables.iter().any(|(path, read)| stamp(path) != *read) {
            source.text = text;
            last.fault = source.compile().map(|edition| last.edition = edition).err();
            last.revision += 1;
        }
        last.clone()
    }
}
