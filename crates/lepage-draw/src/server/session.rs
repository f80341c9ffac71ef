//! The problem file as it was last read, and a solver that stays warm between the moves of a slider.

use super::LiveView;
use super::sliders::{Slider, sliders};
use crate::Shape;
use crate::page::content::Shapes;
use crate::style::Style;
use lepage::{Error, Problem, Result, Solver};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Few enough for a browser to redraw as a slider moves.
const SAMPLES: usize = 101;

/// What a page asks for.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    /// The parameters that the page has moved. The others have the file's values.
    #[serde(default)]
    values: BTreeMap<String, Moved>,
    /// Whether to follow the load path afresh, and not go on from the last shape.
    #[serde(default)]
    afresh: bool,
}

/// A slider's value counts until the file gives its parameter a new one.
#[derive(Deserialize)]
struct Moved {
    from: f64,
    to: f64,
}

#[derive(Serialize)]
pub struct Answer {
    revision: u64,
    /// Those of the last file that compiled.
    sliders: Vec<Slider>,
    shapes: Option<Shapes>,
    error: Option<String>,
}

pub struct Session {
    choices: LiveView,
    /// Compared whole at each request, since a time of change can miss two saves in quick succession.
    text: Result<String>,
    /// The tables that it names, each as it was when it was read.
    tables: Vec<(PathBuf, Stamp)>,
    /// Counts the changes of either.
    revision: u64,
    /// For the last text that compiled.
    solver: Solver,
    /// What is wrong with the present text.
    fault: Option<Error>,
}

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|own| Ok((own.modified()?, own.len()))).ok()
}

fn compile(text: &Result<String>, choices: &LiveView, tables: &mut Vec<(PathBuf, Stamp)>) -> Result<Solver> {
    tables.clear();
    let folder = choices.path.parent().unwrap_or("".as_ref());
    let mut problem = Problem::from_toml_in(text.as_ref().map_err(Error::clone)?, folder)?;
    tables.extend(problem.data_files().map(|path| (path.to_owned(), stamp(path))));
    for (name, value) in &choices.overrides {
        problem.set(name, value.as_str())?;
    }
    let mut solver = Solver::new(&problem.compile()?);
    solver.set_tolerance(choices.tolerance)?;
    Ok(solver)
}

impl Session {
    pub fn open(choices: LiveView) -> Result<Self> {
        // A pipe or a terminal cannot be read twice, and would block every request.
        if choices.path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::bad_input(format!("cannot watch {}: it is not a regular file", choices.path.display())));
        }
        let (text, mut tables) = (lepage::read_text(&choices.path), Vec::new());
        Ok(Self { solver: compile(&text, &choices, &mut tables)?, choices, text, tables, revision: 0, fault: None })
    }

    /// Reads the file again, and returns its revision.
    pub fn refresh(&mut self) -> u64 {
        let text = lepage::read_text(&self.choices.path);
        if text != self.text || self.tables.iter().any(|(path, read)| stamp(path) != *read) {
            self.fault = compile(&text, &self.choices, &mut self.tables).map(|solver| self.solver = solver).err();
            (self.text, self.revision) = (text, self.revision + 1);
        }
        self.revision
    }

    pub fn answer(&mut self, question: &Question) -> Answer {
        let revision = self.refresh();
        let sliders = sliders(self.solver.model());
        let outcome = self.fault.clone().map_or_else(|| self.solve(&sliders, question), Err);
        let error = outcome.as_ref().err().map(|error| match error.line() {
            Some(line) => format!("line {line}: {error}"),
            None => error.to_string(),
        });
        Answer { revision, sliders, shapes: outcome.ok(), error }
    }

    fn solve(&mut self, sliders: &[Slider], question: &Question) -> Result<Shapes> {
        for Slider { name, value, .. } in sliders {
            let moved = question.values.get(name).filter(|moved| moved.from == *value);
            self.solver.set(name, moved.map_or(*value, |moved| moved.to))?;
        }
        let style = Style { is_si: self.solver.model().is_si(), ..Style::default() };
        let shape = |solution: lepage::Solution| Shape::sampled(&solution, SAMPLES);
        // The way from the last shape may be barred where the load path is not.
        let warm = if question.afresh { None } else { self.solver.solve_warm().and_then(shape).ok() };
        let shape = warm.map_or_else(|| self.solver.solve().and_then(shape), Ok)?;
        Shapes::of(&[shape], &style)
    }
}
