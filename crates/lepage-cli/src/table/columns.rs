//! Which columns of a table set which parameters, and which hold positions.

use crate::input::{assignment, length, time};
use crate::report::say;
use lepage::{Error, Model, Problem, Result, to_si};
use lepage_input::cell::shown;
use lepage_input::header::{Names, folded, is_unit, split_unit};
use lepage_input::units::size_of;

/// The one coordinate that is no length.
pub const TIME: &str = "time";
/// Columns of the output of `batch`, which is often the input of `fit`.
const QUATERNION: [&str; 4] = ["qw", "qx", "qy", "qz"];

const MOST_LISTED: usize = 20;

pub struct Setter {
    pub column: usize,
    /// A parameter, or the coordinate of a position.
    pub name: String,
    /// The size of the column's unit.
    pub factor: f64,
    /// That unit in SI, if it is a magnetisation's: it says whether the number is per length or per volume.
    magnetic: Option<&'static str>,
}

/// The columns that a command looks for.
pub struct Wanted<'a> {
    problem: &'a Problem,
    is_si: bool,
    parameters: Vec<&'a str>,
    coordinates: Vec<&'a str>,
    /// Those among them that may have any unit.
    readings: &'a [String],
    /// The two sides of each `--column`.
    mappings: Vec<(&'a str, &'a str)>,
}

fn listed(names: &[impl AsRef<str>]) -> String {
    let first = names.iter().take(MOST_LISTED).map(|name| format!("`{}`", shown(name.as_ref())));
    let rest = (names.len() > MOST_LISTED).then(|| format!("and {} more", names.len() - MOST_LISTED));
    first.chain(rest).collect::<Vec<_>>().join(", ")
}

/// The column that `#3` or `3` means, counted from 0.
fn position(source: &str) -> Option<usize> {
    source.trim().trim_start_matches('#').parse::<usize>().ok()?.checked_sub(1)
}

/// The unit in a header like `t1_N`, if that is this name with a unit.
fn suffixed_unit<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let (stem, unit) = header.rsplit_once(['_', ' '])?;
    (folded(stem) == folded(name) && is_unit(unit)).then_some(unit)
}

/// Whether two folded names differ by a slip.
fn resemble(header: &str, name: &str) -> bool {
    let [own, other] = [header, name].map(|text| text.chars().count());
    let slips = if own.min(other) > 1 { 1 + own.min(other) / 6 } else { 0 };
    own.abs_diff(other) <= slips && strsim::osa_distance(header, name) <= slips
}

impl<'a> Wanted<'a> {
    /// Coordinates alone.
    pub fn points(problem: &'a Problem, coordinates: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let (is_si, coordinates) = (problem.compile()?.is_si(), coordinates.into_iter().collect());
        Ok(Self { problem, is_si, parameters: Vec::new(), coordinates, readings: &[], mappings: Vec::new() })
    }

    /// The problem's parameters and any coordinates, some of them under other names.
    pub fn new(
        problem: &'a Problem,
        coordinates: impl IntoIterator<Item = &'a str>,
        mappings: &'a [String],
    ) -> Result<Self> {
        let mappings = mappings.iter().map(|text| assignment("--column", text)).collect::<Result<_>>()?;
        Ok(Self { parameters: problem.parameter_names().collect(), mappings, ..Self::points(problem, coordinates)? })
    }

    /// Also columns that hold no position.
    pub fn with_readings(mut self, readings: &'a [String]) -> Self {
        self.coordinates.extend(readings.iter().map(String::as_str));
        Self { readings, ..self }
    }

    fn all(&self) -> impl Iterator<Item = &'a str> {
        self.parameters.iter().chain(&self.coordinates).copied()
    }

    pub(super) fn names(&self) -> Names {
        let sources = self.mappings.iter().map(|&(_, source)| source);
        let sources: Vec<&str> =
            sources.flat_map(|text| [text, text.rsplit_once(':').map_or(text, |own| own.0)]).collect();
        let is_by_position = sources.iter().any(|source| position(source).is_some());
        Names::new(self.all().chain(sources.into_iter().filter(|source| position(source).is_none())), is_by_position)
    }

    fn setter(&self, name: &str, (column, header): (usize, &str), unit: Option<&str>) -> Result<Setter> {
        let plain = Setter { column, name: name.to_owned(), factor: 1.0, magnetic: None };
        let Some(unit) = unit.filter(|unit| !["", "-", "1"].contains(unit)) else { return Ok(plain) };
        let factor = to_si(&format!("1 {unit}"))?;
        let (is_si, notes) = self.measure(name, unit).map_err(|cause| {
            Error::bad_input(format!("the unit of the column `{}` does not suit `{name}`: {cause}", shown(header)))
        })?;
        notes.iter().for_each(|note| say(format!("note: with the unit of the column `{}`: {note}", shown(header))));
        if is_si && !self.is_si && factor != 1.0 {
            say(format!(
                "warning: the column `{}` is turned into SI, but the problem states no units; `--column '{name}={0}:1'` \
                 takes its numbers as they are",
                shown(header)
            ));
        }
        let kind = |unit: &str| size_of(unit).map(|size| size.1);
        Ok(Setter { factor, magnetic: ["A/m", "A m"].into_iter().find(|own| kind(own) == kind(unit)), ..plain })
    }

    /// What a hint offers for the unit of a column: that, if it would be accepted, and else a blank to fill in.
    fn suited<'u>(&self, name: &str, unit: &'u str) -> &'u str {
        if self.measure(name, unit).is_ok() { unit } else { "UNIT" }
    }

    /// Whether a unit makes the problem SI, and the notes that it draws. The problem refuses one of the wrong kind for the keys that the name stands in.
    fn measure(&self, name: &str, unit: &str) -> Result<(bool, Vec<String>)> {
        let (one, mut trial) = (format!("1 {unit}"), self.problem.clone());
        if self.readings.iter().any(|own| own == name) {
            return to_si(&one).map(|_| (false, Vec::new()));
        } else if !self.parameters.contains(&name) {
            return if name == TIME { time(&one) } else { length(&one) }.map(|_| (true, Vec::new()));
        }
        let model = to_si(&one).and_then(|_| trial.set(name, one)).and_then(|()| trial.compile())?;
        let mut notes = model.notes().to_vec();
        if let Some(Ok(before)) = (!notes.is_empty()).then(|| self.problem.compile()) {
            notes.retain(|own| !before.notes().contains(own));
        }
        Ok((model.is_si(), notes))
    }

    /// Reads `NAME=HEADER[:UNIT]`. Without a header, no column sets the name.
    fn mapped(&self, name: &str, source: &str, headers: &[String]) -> Result<Option<Setter>> {
        if !self.coordinates.contains(&name) {
            self.problem.clone().set(name, 1.0)?;
        }
        if source.is_empty() {
            return Ok(None);
        }
        let find = |wanted: &str| {
            let mut alike = (0..headers.len()).filter(|&i| folded(split_unit(&headers[i]).0) == folded(wanted));
            let only = alike.next().filter(|_| alike.next().is_none());
            let numbered = position(wanted).filter(|&column| column < headers.len());
            headers.iter().position(|header| header == wanted.trim()).or(numbered).or(only)
        };
        let (column, unit) = match (find(source), source.rsplit_once(':')) {
            (None, Some((header, unit))) => (find(header), Some(unit.trim())),
            (column, _) => (column, None),
        };
        let column = column.ok_or_else(|| {
            Error::bad_input(format!("`--column {name}={source}` names no column; the table has {}", listed(headers)))
        })?;
        let header = &headers[column];
        let own_unit = split_unit(header).1.filter(|_| unit.is_none());
        if header != source {
            return self.setter(name, (column, header), unit.or(own_unit)).map(Some);
        }
        if let Some(unit) = own_unit.filter(|&unit| unit != "-" && to_si(&format!("1 {unit}")) != Ok(1.0)) {
            let unit = self.suited(name, unit);
            say(format!("warning: `--column '{name}={source}'` converts nothing; end it with `:{unit}`, or with `:1`"));
        }
        self.setter(name, (column, header), None).map(Some)
    }

    /// Adds the columns that have a wanted name: first as it is, then with a unit, then in another spelling.
    fn add_named(&self, setters: &mut Vec<Setter>, headers: &[String]) -> Result<()> {
        let stems: Vec<_> = headers.iter().map(|header| split_unit(header)).collect();
        let loose: Vec<String> = stems.iter().map(|(stem, _)| folded(stem)).collect();
        let mut respelt = Vec::new();
        for &(stem, _) in stems.iter().filter(|_| !self.parameters.is_empty()) {
            let (own, is_mapped) =
                (self.problem.components(stem), self.mappings.iter().any(|own| own.1.starts_with(stem)));
            if own != [stem] && !is_mapped {
                return Err(Error::bad_input(format!(
                    "`{stem}` is a vector: give each component a column, such as `{}`",
                    own[0]
                )));
            }
        }
        for round in 0..3 {
            let earlier = setters.len();
            for name in self.all().filter(|name| self.mappings.iter().all(|(mapped, _)| mapped != name)) {
                if setters[..earlier].iter().any(|setter| setter.name == name) {
                    continue;
                }
                let plain = folded(name);
                let is_match = |&i: &usize| [headers[i] == name, stems[i].0 == name, loose[i] == plain][round];
                for column in (0..headers.len()).filter(is_match) {
                    let (header, unit) = (&headers[column], stems[column].1);
                    if setters[..earlier].iter().any(|setter| setter.column == column) {
                        continue;
                    }
                    let setter = match self.setter(name, (column, header), unit) {
                        // It may be another quantity, as `t (s)` is beside `T`. It draws a warning later.
                        Err(_) if round == 2 || !unit.is_some_and(is_unit) => continue,
                        setter => setter?,
                    };
                    if let Some(other) = setters.iter().find(|other| other.column == column || other.name == name) {
                        let (first, second) = (shown(&headers[other.column]), shown(header));
                        return Err(Error::bad_input(if other.name == name {
                            format!("two columns set `{name}`: `{first}` and `{second}`")
                        } else {
                            format!(
                                "the column `{second}` may mean `{}` or `{name}`; say which with --column",
                                other.name
                            )
                        }));
                    }
                    respelt.extend((round == 2).then(|| format!("`{}` for `{name}`", shown(header))));
                    setters.push(setter);
                }
            }
        }
        if !respelt.is_empty() {
            let hint =
                if self.parameters.is_empty() { "" } else { "; `--column NAME=` keeps any column from setting NAME" };
            say(format!("note: the table has {}{hint}", respelt.join(", ")));
        }
        Ok(())
    }

    fn warn_of_near_misses(&self, setters: &[Setter], headers: &[String]) {
        let unmapped = self.all().filter(|name| self.mappings.iter().all(|(mapped, _)| mapped != name));
        let mut names: Vec<(&str, String)> =
            unmapped.filter(|name| !QUATERNION.contains(name)).map(|name| (name, folded(name))).collect();
        names.sort_by_cached_key(|(name, _)| setters.iter().any(|setter| setter.name == *name));
        let unused = headers.iter().enumerate().filter(|(column, _)| setters.iter().all(|own| own.column != *column));
        let warning = |(_, header): (usize, &String)| {
            let (stem, unit) = split_unit(header);
            let plain = folded(stem).replace('-', "");
            let (near, _) = names.iter().find(|(name, own)| {
                resemble(&plain, own) || (plain.starts_with(own) && suffixed_unit(header, name).is_some())
            })?;
            let unit = unit.or(suffixed_unit(header, near)).map(|unit| self.suited(near, unit));
            let (header, unit) = (shown(header), unit.map_or(String::new(), |unit| format!(":{unit}")));
            let hint = format!("; `--column '{near}={header}{unit}'` would use it");
            let hint = if self.parameters.is_empty() { "" } else { &hint };
            Some(format!("warning: the column `{header}` sets nothing, but looks like `{near}`{hint}"))
        };
        let is_result = |header: &str| QUATERNION.contains(&header) && headers.iter().any(|own| own == QUATERNION[0]);
        let is_ignored = |header: &String| is_result(header) || self.mappings.iter().any(|(name, _)| name == header);
        unused.filter(|(_, header)| !is_ignored(header)).filter_map(warning).take(20).for_each(say);
    }

    /// The columns that are wanted, in the table's order. Without coordinates, some parameter must be set.
    pub(super) fn setters(&self, headers: &[String]) -> Result<Vec<Setter>> {
        let mut setters = Vec::new();
        for (number, &(name, source)) in self.mappings.iter().enumerate() {
            if self.mappings[..number].iter().any(|earlier| earlier.0 == name) {
                return Err(Error::bad_input(format!("two columns set `{name}`")));
            }
            setters.extend(self.mapped(name, source, headers)?);
        }
        self.add_named(&mut setters, headers)?;
        self.warn_of_near_misses(&setters, headers);
        if setters.is_empty() && self.coordinates.is_empty() {
            let none = "none: declare them under [parameters]";
            return Err(Error::bad_input(format!(
                "the table sets no parameter. Its columns are {}, and the problem's parameters are {}",
                listed(headers),
                if self.parameters.is_empty() { none.to_owned() } else { listed(&self.parameters) }
            )));
        }
        setters.sort_by_key(|setter| setter.column);
        Ok(setters)
    }
}

/// Compiles a problem, after making a free parameter of any that the file derives from others and a column sets.
pub fn compile(problem: &mut Problem, setters: &[Setter]) -> Result<Model> {
    let mut model = problem.compile()?;
    for setter in setters {
        let is_unready = model.parameter_index(&setter.name).is_err() || setter.magnetic.is_some();
        if is_unready && problem.parameter_names().any(|name| name == setter.name) {
            problem.set(&setter.name, setter.magnetic.map_or("1".to_owned(), |unit| format!("1 {unit}")))?;
            model = problem.compile()?;
        }
    }
    Ok(model)
}
