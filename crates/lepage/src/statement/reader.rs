//! Turns entries into formulas, and keeps the statement that they add up to.

use super::entry::Entry;
use super::{Check, Demand, Rule, StatedFactor, Statement};
use crate::error::{Error, Origin, Result};
use crate::kinematics;
use crate::problem::tree::Content;
use crate::problem::units::{self, Dimension, Quantity};
use lepage_expr::{Expr, Graph, ParseError, Scope, Value};
use lepage_lie::{Group, Kind};
use std::collections::{BTreeMap, BTreeSet};

/// Arc lengths closer than this, relative to the length, are the same place.
pub const SAME_PLACE: f64 = 1e-12;

/// The stretch on which an entry may depend on `s`; `None` if it may not.
pub type Along<'g> = Option<[Expr<'g>; 2]>;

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
    pub dimensions: BTreeMap<String, Dimension>,
    pub by_tension: bool,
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
            checks: Vec::new(),
            energy_origin: Origin { key: Some("energy.density".to_owned()), span: None },
            notes: Vec::new(),
            si: false,
        };
        let mut scope = Scope::new(graph);
        scope.define("s", statement.s);
        Self {
            graph,
            scope,
            integrals: Scope::new(graph),
            counts,
            copies: 0,
            dimensions: BTreeMap::new(),
            by_tension: false,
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
        words: &'static str,
        along: Along<'g>,
    ) -> Result<()> {
        let demand = Demand { rule, words, origin };
        if let (Some(tested), Some(shown)) = (tested.as_constant(), shown.as_constant()) {
            return demand.enforce(tested, shown, None);
        }
        let along = along
            .filter(|_| (tested + shown).depends_on(&[self.statement.s]) || tested.depends_on(&[self.statement.s]));
        let is_same = |known: &Check<'g>| (known.tested, known.demand.rule, known.along) == (tested, rule, along);
        if !self.statement.checks.iter().any(is_same) {
            self.statement.checks.push(Check { demand, tested, shown, along });
        }
        Ok(())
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
            Some("L") => "; the length cannot depend on itself, unless `L` is declared under [parameters]",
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
                let degrees = text.trim_end().ends_with('°').then_some([0; 4]);
                return Ok((value, self.dimensions.get(text.trim().trim_start_matches('-')).copied().or(degrees)));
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
                    self.statement.notes.extend((!self.statement.notes.contains(&note)).then_some(note));
                }
                self.graph.constant(*number).into()
            }
            Content::Text(text) => match (self.text(entry, text)?, quantity.dimension) {
                ((_, Some(given)), Some(wanted)) if given != wanted => {
                    return Err(entry.error(format!("has a unit of the wrong kind: it is {}", quantity.name)));
                }
                ((value, _), _) => value,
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
        if self.statement.parameters.iter().any(|parameter| parameter.variable == x) {
            return Ok(());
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
            Value::Vector(entries) if entries.len() == 3 => Ok(entries),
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

    /// Adds a factor to the group, at the identity. An SE(3) factor's `position` may have a name of its own.
    pub fn add_factor(
        &mut self,
        name: &str,
        position: Option<&str>,
        strain_names: &[String],
        group: Group,
    ) -> &mut StatedFactor<'g> {
        let (graph, kinematics, m) = (self.graph, kinematics::of(&group), group.size());
        let entry = |i: usize, j: usize| graph.variable(&format!("{name}[{},{}]", i + 1, j + 1));
        let square = |size: usize| (0..size * size).map(|at| entry(at / size, at % size)).collect::<Vec<_>>();
        let rows = |entries: &[Expr<'g>], size: usize| entries.chunks(size).map(<[_]>::to_vec).collect::<Vec<_>>();
        let (entries, value) = match group.kind() {
            Kind::So2 | Kind::Translations if group.dim() == 1 => {
                let x = graph.variable(name);
                (vec![x], x.into())
            }
            Kind::Translations => {
                let entries: Vec<Expr> = (1..m).map(|i| graph.variable(&component(name, i))).collect();
                (entries.clone(), Value::Vector(entries))
            }
            Kind::Se3 => {
                let position = [0, 1, 2]
                    .map(|i| position.map_or_else(|| entry(i, 3), |own| graph.variable(&component(own, i + 1))));
                let rotation = square(3);
                let mut matrix = rows(&rotation, 3);
                matrix.iter_mut().zip(position).for_each(|(row, x)| row.push(x));
                matrix.push([0.0, 0.0, 0.0, 1.0].map(|x| graph.constant(x)).to_vec());
                ([&rotation[..], &position].concat(), Value::Matrix(matrix))
            }
            _ => {
                let mut entries = square(m);
                if group.kind() == Kind::Se2 {
                    entries[6..].copy_from_slice(&[0.0, 0.0, 1.0].map(|x| graph.constant(x)));
                }
                (entries.clone(), Value::Matrix(rows(&entries, m)))
            }
        };
        let Statement { state, factors, .. } = &mut self.statement;
        let first: usize = factors.iter().map(|factor| factor.kinematics.width()).sum();
        state.strain.extend(strain_names.iter().map(|name| graph.variable(name)));
        state.entries.extend(entries.iter().copied().zip(first..).filter(|entry| entry.0.as_constant().is_none()));
        for direction in 0..group.dim() {
            let rates = entries.iter().copied().zip(kinematics.frame(&entries, direction));
            state.frame.push(rates.filter(|rate| !rate.1.is_zero()).collect());
        }
        let (name, strain_name) = (name.to_owned(), String::new());
        factors.push(StatedFactor {
            name,
            strain_name,
            group,
            kinematics,
            value,
            base: Vec::new(),
            base_origin: Origin::default(),
            base_is_free: false,
            tip: None,
            tip_origin: Origin::default(),
        });
        let last = factors.len() - 1;
        &mut factors[last]
    }
}
