//! Turns entries into formulas, and keeps the statement that they add up to.

use super::dimensions::{Dimensions, Kind, Mismatch};
use super::entry::Entry;
use super::{Check, Demand, Rule, Statement, Variant};
use crate::error::{Error, Origin, Result};
use crate::problem::files::Files;
use crate::problem::tree::Content;
use crate::problem::units::{self, Dimension, Quantity};
use lepage_expr::{Expr, Graph, ParseError, Scope, Value};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// Arc lengths closer than this, relative to the length, are the same place.
pub const SAME_PLACE: f64 = 1e-12;

/// The stretch on which an entry may depend on `s`; `None` if it may not.
pub type Along<'g> = Option<[Expr<'g>; 2]>;

/// An unloaded shape that has been read from points.
pub struct Centerline<'g> {
    pub length: Expr<'g>,
    pub curvature: [Expr<'g>; 3],
    pub position: [Expr<'g>; 3],
    /// By rows.
    pub rotation: Vec<Expr<'g>>,
}

pub struct Reader<'g> {
    pub graph: &'g Graph,
    /// The parameters, `L` and the definitions.
    pub scope: Scope<'g>,
    pub integrals: Scope<'g>,
    /// The parameters that count copies, and so stay numbers.
    pub counts: BTreeSet<String>,
    /// How many copies have been read.
    pub copies: usize,
    /// Of the parameters that were given a unit.
    pub units: BTreeMap<String, Dimension>,
    pub dimensions: Dimensions<'g>,
    pub files: Files,
    /// The components of each parameter that is a vector.
    pub vectors: BTreeMap<String, Vec<String>>,
    /// Whether formulas may see the pose, as those of loads do.
    pub sees_pose: bool,
    pub variant: Variant,
    /// In an assembly: the parts by their names, their lengths as far as they are known, and the first that is a body.
    pub directory: BTreeMap<String, usize>,
    pub lengths: Vec<Option<Expr<'g>>>,
    pub bodies_from: usize,
    /// The number of the copy, while a part with `copies` is read.
    pub copy_of_part: Option<usize>,
    /// That of a single rod, which its parameters have needed already.
    pub centerline_of_one: Option<Centerline<'g>>,
    pub statement: Statement<'g>,
}

/// What formulas call a component of a vector: `u2`, or `u[1][2]` in a copy.
pub fn component(name: &str, number: usize) -> String {
    if name.ends_with(']') { format!("{name}[{number}]") } else { format!("{name}{number}") }
}

impl<'g> Reader<'g> {
    pub fn new(graph: &'g Graph, counts: BTreeSet<String>) -> Self {
        let statement = Statement {
            parameters: Vec::new(),
            s: graph.variable("s"),
            length: graph.constant(0.0),
            factors: Vec::new(),
            declared: 0..0,
            multipliers: 0,
            holonomic: Vec::new(),
            ties: Default::default(),
            state: Default::default(),
            scope: Scope::new(graph),
            state_scope: Scope::new(graph),
            readings: Default::default(),
            terms: Vec::new(),
            features: Vec::new(),
            rod: None,
            parts: Vec::new(),
            assembly: None,
            contact: None,
            sheathed: None,
            checks: Vec::new(),
            memories: Vec::new(),
            angles: Vec::new(),
            poles: Vec::new(),

            limits: Vec::new(),
            energy_origin: Origin { key: Some("energy.density".to_owned()), span: None },
            notes: Vec::new(),
            si: false,
        };
        let mut scope = Scope::new(graph);
        scope.define("s", statement.s);
        let mut dimensions = Dimensions::new(graph);
        dimensions.declare(statement.s, Kind::known([1, 0, 0, 0]));
        Self {
            graph,
            scope,
            integrals: Scope::new(graph),
            counts,
            copies: 0,
            units: BTreeMap::new(),
            dimensions,
            files: Files::new(),
            vectors: BTreeMap::new(),
            sees_pose: false,
            variant: Variant::AsWritten,
            directory: BTreeMap::new(),
            lengths: Vec::new(),
            bodies_from: usize::MAX,
            copy_of_part: None,
            centerline_of_one: None,
            statement,
        }
    }

    pub fn zero(&self) -> Expr<'g> {
        self.graph.constant(0.0)
    }

    /// Demands `rule` of `tested`: now if it is a number, else whenever the parameters change.
    pub fn demand(
        &mut self,
        origin: Origin,
        [tested, shown]: [Expr<'g>; 2],
        rule: Rule,
        words: impl Into<Cow<'static, str>>,
        along: Along<'g>,
    ) -> Result<()> {
        let demand = Demand { rule, words: words.into(), origin };
        if let (Some(tested), Some(shown)) = (tested.as_constant(), shown.as_constant()) {
            return demand.enforce(tested, shown, None);
        }
        let along = along
            .filter(|_| (tested + shown).depends_on(&[self.statement.s]) || tested.depends_on(&[self.statement.s]));
        let is_same = |known: &Check<'g>| (known.tested, known.demand.rule, known.along) == (tested, rule, along);
        if !self.statement.checks.iter().any(is_same) {
            self.statement.checks.push(Check { demand, tested, shown, along, part: self.statement.parts.len() });
        }
        Ok(())
    }

    pub fn note(&mut self, note: String) {
        self.statement.notes.extend((!self.statement.notes.contains(&note)).then_some(note));
    }

    /// Demands that the `xs` increase, in the tables of the formulas that have been read since the last time.
    pub fn require_increasing(&mut self, origin: Origin) -> Result<()> {
        for gap in self.graph.take_conditions() {
            let subject = if origin.key.is_some() { "has" } else { "a formula has" };
            let words = format!("{subject} an `interp`, `steps` or `spline`, whose xs");
            if gap.depends_on(&[self.statement.s]) || gap.depends_on(&self.statement.state.variables()) {
                return Err(origin.error(format!("{words} can depend only on parameters")));
            }
            let words = format!("{words} must increase: a difference or a common factor of them must be positive");
            self.demand(origin.clone(), [gap; 2], Rule::Positive, words, None)?;
        }
        Ok(())
    }

    /// Refuses a formula whose units cannot fit, and notes one where they do only if a plain number has a unit.
    pub fn match_units(
        &mut self,
        entry: Entry,
        (kinds, faults): (Vec<Kind>, Vec<Mismatch>),
        wanted: Quantity,
    ) -> Result<()> {
        for fault in faults.into_iter().chain(kinds.into_iter().filter_map(|kind| kind.against(wanted))) {
            match fault {
                Mismatch::Certain(words) => return Err(entry.error(words)),
                Mismatch::Possible(words) => self.note(format!(
                    "{}. That is right only if a plain number in it has the missing unit: if so, give it that under [parameters].",
                    entry.error(words)
                )),
            }
        }
        Ok(())
    }

    /// The kinds of those numbers of an entry that have one.
    pub fn kinds(&self, entry: Entry) -> Vec<Kind> {
        let text = entry.text().unwrap_or_default();
        match (entry.items(), units::parse(text)) {
            (Some(items), _) => items.into_iter().flat_map(|item| self.kinds(item)).collect(),
            (_, Some(Ok((_, dimension)))) => vec![Kind::given(dimension)],
            _ => self.dimensions.follow(&self.scope, text).0,
        }
    }

    pub fn formula_error(entry: Entry, error: &ParseError) -> Error {
        let mut origin = entry.origin();
        // A string on one line and without escapes stands in the file as it is, inside its quotes.
        if let (Some(span), Some(text)) = (&mut origin.span, entry.text())
            && span.len() == text.len() + 2
        {
            let start = span.start + 1 + error.offset;
            let token = error
                .unknown
                .as_ref()
                .map_or(text[error.offset..].chars().next().map_or(1, char::len_utf8), String::len);
            *span = start..start + token;
        }
        let advice = match error.unknown.as_deref() {
            Some("L") => {
                "; a length cannot depend on itself, nor anything in an assembly on a length that it sets, unless `L` is declared under [parameters]"
            }
            Some("i") => "; it is the number of the copy in a table that has `copies`",
            Some("x" | "y" | "z") => "; a rod's position is `r1`, `r2`, `r3`, and the arc length is `s`",
            Some(name) if name.eq_ignore_ascii_case("free") => "; an end that nothing holds is \"free\"",
            Some(_) if !error.message.ends_with('?') => "; declare it under [parameters]",
            _ => "",
        };
        origin.error(format!("cannot be read: {error}{advice}"))
    }

    /// What a string stands for, and its dimension if it has a unit.
    pub fn text(&mut self, entry: Entry, text: &str) -> Result<(Value<'g>, Option<Dimension>)> {
        let error = match self.scope.parse(text) {
            Ok(value) => {
                self.require_increasing(entry.origin())?;
                let degrees = text.trim_end().ends_with('°').then_some([0; 4]);
                return Ok((value, self.units.get(text.trim().trim_start_matches('-')).copied().or(degrees)));
            }
            Err(error) => error,
        };
        let is_unit = |word: &str| units::is_unit(word) && !self.scope.has(word) && word != "s";
        match units::parse(text) {
            Some(Ok((value, dimension))) => {
                self.statement.si |= dimension != [0; 4];
                Ok((self.graph.constant(value).into(), Some(dimension)))
            }
            Some(Err(cause))
                if error.unknown.is_none() && !lepage_expr::names_in(text).any(|name| self.scope.has(name)) =>
            {
                Err(entry.error(format!("has {cause}")))
            }
            _ if error.unknown.is_none()
                && text[error.offset..].split(|letter: char| !letter.is_alphabetic()).next().is_some_and(is_unit) =>
            {
                Err(entry.error(format!("has {}", units::IN_A_FORMULA)))
            }
            _ => Err(Self::formula_error(entry, &error)),
        }
    }

    /// A number, a vector or a matrix, whose entries may be infinite.
    pub fn unchecked(&mut self, entry: Entry, quantity: Quantity, along: Along<'g>) -> Result<Value<'g>> {
        let value = match entry.content() {
            Content::Number(number) => {
                if quantity == Quantity::ANGLE && number.abs() >= 15.0 && number % 5.0 == 0.0 {
                    let key = entry.origin().key.unwrap_or_default();
                    let note = format!(
                        "`{key}` has {number}, which is taken in radians; for degrees, write \"{number} deg\"."
                    );
                    self.note(note);
                }
                self.graph.constant(*number).into()
            }
            Content::Text(text) => match (self.text(entry, text)?, quantity.dimension) {
                ((_, Some(given)), Some(wanted)) if given != wanted => {
                    return Err(entry.error(format!(
                        "has a unit of the wrong kind: it is {}{}",
                        quantity.name,
                        quantity.advice(given)
                    )));
                }
                ((value, _), _) => {
                    self.match_units(entry, self.dimensions.follow(&self.scope, text), quantity).map(|()| value)?
                }
            },
            Content::List(_) => {
                let items =
                    entry.items().unwrap_or_default().into_iter().map(|item| self.unchecked(item, quantity, along));
                Value::list(&items.collect::<Result<Vec<_>>>()?)
                    .ok_or_else(|| entry.error("must hold numbers, or rows of numbers of one length"))?
            }
            _ => return Err(entry.mismatch("a number or a formula")),
        };
        if along.is_none() && value.entries().iter().any(|x| x.depends_on(&[self.statement.s])) {
            return Err(entry.error("cannot depend on `s`"));
        }
        Ok(value)
    }

    pub fn finite(&mut self, entry: Entry, x: Expr<'g>, along: Along<'g>) -> Result<()> {
        // A parameter is finite already.
        if x.as_constant().is_some_and(f64::is_finite) || self.statement.parameters.iter().any(|own| own.variable == x)
        {
            return Ok(());
        } else if self.sees_pose && x.depends_on(&self.statement.state.variables()) {
            let parts = Expr::invariants(&[x], &self.statement.state.variables());
            return parts.into_iter().try_for_each(|part| self.finite(entry, part, along));
        }
        self.demand(entry.origin(), [x, x], Rule::Finite, "must be finite", along)
    }

    /// A finite number, vector or matrix.
    pub fn value(&mut self, entry: Entry, quantity: Quantity, along: Along<'g>) -> Result<Value<'g>> {
        let value = self.unchecked(entry, quantity, along)?;
        value.entries().into_iter().try_for_each(|x| self.finite(entry, x, along)).map(|()| value)
    }

    pub fn number(&mut self, entry: Entry, quantity: Quantity, along: Along<'g>) -> Result<Expr<'g>> {
        let value = self.value(entry, quantity, along)?;
        value.scalar().ok_or_else(|| entry.error(format!("must be one number, but is {}", value.describe())))
    }

    pub fn positive(&mut self, entry: Entry, quantity: Quantity, along: Along<'g>) -> Result<Expr<'g>> {
        let x = self.number(entry, quantity, along)?;
        self.demand(entry.origin(), [x, x], Rule::Positive, "must be positive", along).map(|()| x)
    }

    pub fn not_negative(&mut self, entry: Entry, quantity: Quantity, along: Along<'g>) -> Result<Expr<'g>> {
        let x = self.number(entry, quantity, along)?;
        self.demand(entry.origin(), [x, x], Rule::NotNegative, "cannot be negative", along).map(|()| x)
    }

    /// `N` numbers, which are zeros if there is no entry.
    pub fn vector<const N: usize>(
        &mut self,
        entry: Option<Entry>,
        quantity: Quantity,
        along: Along<'g>,
    ) -> Result<[Expr<'g>; N]> {
        let Some(entry) = entry else { return Ok([self.zero(); N]) };
        match self.value(entry, quantity, along)? {
            Value::Vector(entries) if entries.len() == N => Ok(std::array::from_fn(|i| entries[i])),
            other => Err(entry.error(format!("must be a list of {N} numbers, but is {}", other.describe()))),
        }
    }

    /// A rotation vector or the entries of a matrix.
    pub fn rotation(&mut self, entry: Entry) -> Result<Vec<Expr<'g>>> {
        match self.value(entry, Quantity::ANGLE, None)? {
            Value::Vector(entries) if entries.len() == 3 => {
                self.statement.angles.extend(&entries);
                Ok(entries)
            }
            Value::Matrix(rows) if rows.len() == 3 && rows[0].len() == 3 => Ok(rows.concat()),
            other => {
                Err(entry.error(format!("must be a rotation vector or a 3x3 matrix, but is {}", other.describe())))
            }
        }
    }

    /// A place on the filament.
    pub fn arc_length(&mut self, entry: Entry) -> Result<Expr<'g>> {
        let at = self.not_negative(entry, Quantity::LENGTH, None)?;
        let room = self.statement.length * (1.0 + SAME_PLACE) - at;
        self.demand(entry.origin(), [room, at], Rule::NotNegative, "cannot lie beyond the tip", None).map(|()| at)
    }

    /// The stretch between two entries, which default to the ends.
    pub fn stretch(&mut self, from: Option<Entry>, to: Option<Entry>) -> Result<[Expr<'g>; 2]> {
        let start = from.map_or(Ok(self.zero()), |entry| self.arc_length(entry))?;
        let end = to.map_or(Ok(self.statement.length), |entry| self.arc_length(entry))?;
        if let (Some(_), Some(to)) = (from, to) {
            self.demand(to.origin(), [end - start, end], Rule::NotNegative, "cannot come before `from`", None)?;
        }
        Ok([start, end])
    }
}
