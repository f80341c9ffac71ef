//! A problem as its author states it, in a file or in code.

mod assembly;
mod contact;
mod file;
pub(crate) mod files;
mod schema;
mod serial;
mod tables;
pub(crate) mod tree;
pub(crate) mod units;
mod vectors;
mod write;

pub(crate) use assembly::OF_ROD;
pub use assembly::{Anchor, Assembly, RigidBody, Support};
pub use contact::{Contact, Obstacle};
pub use file::read_text;
pub use tables::{
    Base, Chamber, Constraint, Dipole, Energy, Environment, Factor, Filament, Integral, Load, Magnet, Marker, Mass,
    Rod, Segment, Sensor, Strand, Tendon, Tie, Tip, Tube,
};
pub use tree::Value;
pub use units::to_si;

use crate::error::{Error, Result};
use std::path::Path;
use std::sync::Arc;
use tree::{Content, Table};

/// A rod or a filament with its loads: what a problem file holds.
///
/// Each method that builds one matches a table of the file, and nothing is checked before
/// [`compile`](Self::compile).
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(crate) root: Table,
    pub(crate) text: Option<Arc<str>>,
    pub(crate) files: files::Files,
}

pub(crate) fn unknown_parameter<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.collect();
    let hint = match lepage_expr::nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "declare it under [parameters]".to_owned(),
        None => format!("it has {}", known.join(", ")),
    };
    Error::bad_input(format!("the problem has no parameter `{name}`; {hint}"))
}

impl Problem {
    /// Reads a problem file, and the tables that it names.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_toml_in(&read_text(&path)?, path.as_ref().parent().unwrap_or(Path::new("")))
    }

    /// Reads the text of a problem file. Its paths start from the working directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::from_toml_in(text, Path::new(""))
    }

    /// The same for a file in this folder.
    pub fn from_toml_in(text: &str, folder: &Path) -> Result<Self> {
        let root = file::parse(text).map_err(|error| error.located(Some(text)))?;
        Ok(Self { text: Some(text.into()), ..Self::of(root) }.completed(folder))
    }

    fn of(root: Table) -> Self {
        Self { root, text: None, files: files::Files::new() }
    }

    /// With its vectors spread, and its tables read.
    fn completed(mut self, folder: &Path) -> Self {
        vectors::spread(&mut self.root);
        self.read_files(folder);
        self
    }

    /// A rod, by default clamped at its base and free at its tip.
    pub fn rod(rod: Rod) -> Self {
        Self::of(Table::default()).with("rod", rod.0).completed(Path::new(""))
    }

    /// A concentric-tube robot, with its tubes from the innermost.
    pub fn tubes(tubes: impl IntoIterator<Item = Tube>) -> Self {
        let empty = Self::of(Table::default());
        tubes.into_iter().fold(empty, |problem, tube| problem.with_another("tube", tube.0))
    }

    /// A filament, to be given its factors and energies.
    pub fn filament(filament: Filament) -> Self {
        Self::of(Table::default()).with("filament", filament.0)
    }

    fn with(mut self, name: &str, table: Table) -> Self {
        self.root.set(name, Content::Table(table).into());
        self
    }

    fn with_another(mut self, name: &str, table: Table) -> Self {
        self.root.push(name, Content::Table(table).into());
        self
    }

    /// Declares a parameter, which formulas can use and a [`Solver`](crate::Solver) can change. A list declares a vector.
    pub fn parameter(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.root.put("parameters", name, value.into());
        vectors::spread(&mut self.root);
        self
    }

    /// Gives a parameter the range that it is meant to stay in, as `[least, greatest]`.
    pub fn range(mut self, name: &str, ends: impl Into<Value>) -> Self {
        self.root.put("ranges", name, ends.into());
        vectors::spread(&mut self.root);
        self
    }

    /// Adds a limit that couples parameters, such as `"t1 <= t2"`, for `reach` and `fit` to keep to.
    pub fn limit(mut self, name: &str, inequality: &str) -> Self {
        self.root.put("limits", name, inequality.into());
        self
    }

    /// Names a formula, for other formulas to use. The name may have arguments: `"seat(j)"`.
    pub fn definition(mut self, name: &str, formula: impl Into<Value>) -> Self {
        self.root.put("definitions", name, formula.into());
        self
    }

    /// Adds a formula to what is reported of each solution.
    pub fn output(mut self, name: &str, formula: impl Into<Value>) -> Self {
        self.root.put("outputs", name, formula.into());
        self
    }

    /// Names a table for formulas to use: the path of a file, which is read now, or [its columns](Value::columns).
    pub fn data(mut self, name: &str, table: impl Into<Value>) -> Self {
        self.root.put("data", name, table.into());
        self.completed(Path::new(""))
    }

    /// The names under `[parameters]`, in order, with those of its [components](Self::components) for a vector's.
    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.root.table("parameters").into_iter().flat_map(|table| &table.0).map(|item| item.key.as_str())
    }

    /// A parameter's value as it is written, such as `"20 g"`, `"2*t1"` or `"0.5"`.
    pub fn parameter_text(&self, name: &str) -> Option<String> {
        match &self.root.table("parameters")?.get(name)?.value.content {
            Content::Text(text) => Some(text.clone()),
            Content::Number(number) => Some(format!("{number:?}")),
            _ => None,
        }
    }

    /// The SI unit of a parameter that is given as a number with a unit, such as `"N m"` for `"3 Nmm"`.
    pub fn parameter_unit(&self, name: &str) -> Option<String> {
        let Content::Text(text) = &self.root.table("parameters")?.get(name)?.value.content else { return None };
        units::si_unit(units::parse(text)?.ok()?.1)
    }

    /// Overrides a parameter that is already declared.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        if !self.parameter_names().any(|known| known == name) {
            return self
                .set_vector(name, &value)
                .unwrap_or_else(|| Err(unknown_parameter(name, self.parameter_names())));
        }
        // Units alone make a magnetisation per volume, so a plain number keeps that of a parameter which one reads.
        let plain = match &value.content {
            Content::Number(number) => Some(*number),
            Content::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        let kept =
            plain.filter(|number| number.is_finite() && self.magnetization_reads(name)).zip(self.parameter_unit(name));
        let value = kept.map_or(value, |(number, unit)| format!("{number:e} {unit}").into());
        self.root.put("parameters", name, value);
        Ok(())
    }

    /// Sets the surroundings.
    pub fn environment(self, environment: Environment) -> Self {
        self.with("environment", environment.0)
    }

    /// Sets the base's support and pose.
    pub fn base(self, base: Base) -> Self {
        self.with("base", base.0)
    }

    /// Sets the tip's support and loads.
    pub fn tip(self, tip: Tip) -> Self {
        self.with("tip", tip.0)
    }

    /// Adds a segment, after those already there.
    pub fn segment(self, segment: Segment) -> Self {
        self.with_another("segment", segment.0)
    }

    /// Adds a load.
    pub fn load(self, load: Load) -> Self {
        self.with_another("load", load.0)
    }

    /// Adds a tendon.
    pub fn tendon(self, tendon: Tendon) -> Self {
        self.with_another("tendon", tendon.0)
    }

    /// Adds a fluid chamber.
    pub fn chamber(self, chamber: Chamber) -> Self {
        self.with_another("chamber", chamber.0)
    }

    /// Adds a rigid mass on the rod.
    pub fn mass(self, mass: Mass) -> Self {
        self.with_another("mass", mass.0)
    }

    /// Adds a magnet on the rod.
    pub fn magnet(self, magnet: Magnet) -> Self {
        self.with_another("magnet", magnet.0)
    }

    /// Adds a dipole beside the rod.
    pub fn dipole(self, dipole: Dipole) -> Self {
        self.with_another("dipole", dipole.0)
    }

    /// Adds a sensor.
    pub fn sensor(self, sensor: Sensor) -> Self {
        self.with_another("sensor", sensor.0)
    }

    /// Adds a marker.
    pub fn marker(self, marker: Marker) -> Self {
        self.with_another("marker", marker.0)
    }

    /// Adds an energy term.
    pub fn energy(self, energy: Energy) -> Self {
        self.with_another("energy", energy.0)
    }

    /// Adds a constraint.
    pub fn constraint(self, constraint: Constraint) -> Self {
        self.with_another("constraint", constraint.0)
    }

    /// Adds an equation between the ends.
    pub fn tie(self, tie: Tie) -> Self {
        self.with_another("tie", tie.0)
    }

    /// Adds a factor to the group of a filament or a rod.
    pub fn factor(self, factor: Factor) -> Self {
        self.with_another("factor", factor.0)
    }

    /// Adds a strand to a filament.
    pub fn strand(self, strand: Strand) -> Self {
        self.with_another("strand", strand.0)
    }

    /// Adds an integral.
    pub fn integral(self, integral: Integral) -> Self {
        self.with_another("integral", integral.0)
    }
}
