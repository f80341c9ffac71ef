//! The dimensions of formulas, followed from the parameters and the columns that have units.
//!
//! A plain number is in SI, and may stand for a quantity of any kind. So a mismatch is certain only where no plain number could
//! make it up. Numbers lose their dimensions as a formula is built, so it is read once more with variables in their place.

use crate::problem::units::{Dimension, Quantity, si_unit};
use lepage_expr::{Binary, Expr, Graph, Scope, Table, Unary, Value, View};
use std::collections::HashMap;
use std::rc::Rc;

/// A longer formula has been written by a program, and is not worth reading twice.
const LONGEST: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    /// A root leaves fractions.
    powers: [f64; 4],
    /// Whether no plain number is a factor of it.
    is_certain: bool,
    /// Whether it holds anything that was given a unit. Without one, `sin(s)` is as its author meant it.
    has_unit: bool,
    /// Whether its power of length is in doubt, as after `L - 0.2` or `1 + s`.
    is_open: bool,
    /// Whether it holds a column with a unit, whose numbers pass for plain ones.
    is_tabulated: bool,
    /// Whether it holds a magnetic quantity that is no moment per length, such as one in A/m or in T.
    is_field: bool,
}

/// The end of a sentence that starts with the key.
pub enum Mismatch {
    Certain(String),
    Possible(String),
}

impl Kind {
    pub const PLAIN: Self = Self {
        powers: [0.0; 4],
        is_certain: false,
        has_unit: false,
        is_open: false,
        is_tabulated: false,
        is_field: false,
    };

    /// That of a number with a unit. An angle counts as a plain number, since it may be one per length.
    pub fn given(dimension: Dimension) -> Self {
        let is_field = dimension[3] != 0 && dimension != [1, 0, 0, 1];
        if dimension == [0; 4] { Self::PLAIN } else { Self { has_unit: true, is_field, ..Self::known(dimension) } }
    }

    /// That of a part of the problem, such as `s`.
    pub fn known(dimension: Dimension) -> Self {
        Self { powers: dimension.map(f64::from), is_certain: true, ..Self::PLAIN }
    }

    pub fn is(self, dimension: Dimension) -> bool {
        self.powers
            .iter()
            .zip(dimension)
            .skip(usize::from(self.is_open))
            .all(|(own, other)| (own - f64::from(other)).abs() < 1e-6)
    }

    /// Whether it is a magnetisation per volume, and whether that is sure. `None` if it cannot be one.
    pub fn is_per_volume(self) -> Option<[bool; 2]> {
        let fits = self.is([-1, 0, 0, 1]);
        (if self.is_certain { fits } else { self.is_field || (fits && !self.is_open) })
            .then_some([fits && (self.is_certain || self.is_tabulated), self.is_certain])
    }

    fn dimension(self) -> Option<Dimension> {
        Some(self.powers.map(|power| power.round() as i32)).filter(|&own| self.is(own))
    }

    fn unit(self) -> String {
        self.dimension().map_or("a root of a unit".to_owned(), |own| si_unit(own).unwrap_or("a pure number".to_owned()))
    }

    fn times(self, other: Self, power: f64) -> Self {
        let powers = std::array::from_fn(|i| self.powers[i] + power * other.powers[i]);
        Self {
            powers,
            is_certain: self.is_certain && other.is_certain,
            has_unit: self.has_unit || other.has_unit,
            is_open: self.is_open || other.is_open,
            is_tabulated: self.is_tabulated || other.is_tabulated,
            is_field: self.is_field || other.is_field,
        }
    }

    fn mismatch(self, words: String) -> Option<Mismatch> {
        self.has_unit.then_some(if self.is_certain { Mismatch::Certain(words) } else { Mismatch::Possible(words) })
    }

    /// What is wrong with it, as that of a key.
    pub fn against(self, wanted: Quantity) -> Option<Mismatch> {
        // The doubt about a magnetisation has a note of its own.
        let is_noted = wanted == Quantity::MAGNETIZATION && self.is_per_volume().is_some_and(|own| !own[1]);
        wanted.dimension.filter(|&own| !self.is(own) && !is_noted)?;
        let advice = self.dimension().map_or("", |given| wanted.advice(given));
        self.mismatch(format!("is {}, but its formula comes to {}{advice}", wanted.name, self.unit()))
    }

    fn plus(self, other: Self, faults: &mut Vec<Mismatch>) -> Self {
        let (ratio, adapts) = (self.times(other, -1.0), |own: Self| !own.is_certain && !own.has_unit);
        match (adapts(self), adapts(other)) {
            _ if ratio.is([0; 4]) => Self {
                powers: self.powers,
                is_certain: !ratio.is_open && (self.is_certain || other.is_certain),
                ..ratio
            },
            _ if !ratio.has_unit => {
                Self { is_open: true, is_certain: false, ..if adapts(self) { other } else { self } }
            }
            (true, _) => other,
            (_, true) => self,
            _ => {
                faults.extend(ratio.mismatch(format!("adds or compares {} and {}", self.unit(), other.unit())));
                if other.is_certain { other } else { self }
            }
        }
    }

    /// That of a function of it.
    fn within(self, function: &str, faults: &mut Vec<Mismatch>) -> Self {
        let words = || format!("takes {function} of {}, which needs a pure number", self.unit());
        faults.extend((!self.is([0; 4])).then(|| self.mismatch(words())).flatten());
        Self::known([0; 4])
    }
}

pub struct Dimensions<'g> {
    /// Variables, in the place of the names that stand for numbers or for formulas.
    overlay: Scope<'g>,
    kinds: HashMap<Expr<'g>, Kind>,
    has_units: bool,
}

impl<'g> Dimensions<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { overlay: Scope::new(graph), kinds: HashMap::new(), has_units: false }
    }

    pub fn declare(&mut self, variable: Expr<'g>, kind: Kind) {
        self.has_units |= kind.has_unit;
        self.kinds.insert(variable, kind);
    }

    fn variable(&mut self, kind: Kind) -> Expr<'g> {
        let variable = self.overlay.graph().variable("_");
        self.declare(variable, kind);
        variable
    }

    /// Gives a kind to a name that stands for a value.
    pub fn define(&mut self, name: &str, value: Expr<'g>, kind: Kind) {
        if value.name().is_some_and(|own| own == name) {
            self.declare(value, kind);
        } else if kind != Kind::PLAIN {
            let variable = self.variable(kind);
            self.overlay.define(name, variable);
        }
    }

    pub fn define_list(&mut self, name: &str, dimensions: &[Option<Dimension>]) {
        let entries = dimensions.iter().map(|own| self.variable(own.map_or(Kind::PLAIN, Kind::given))).collect();
        self.overlay.define(name, Value::Vector(entries));
    }

    pub fn define_table(&mut self, name: &str, table: Rc<Table>, dimensions: &[Option<Dimension>]) {
        let kind = |own: Dimension| Kind { is_tabulated: own != [0; 4], ..Kind::given(own) };
        let factors = dimensions.iter().map(|own| self.variable(own.map_or(Kind::PLAIN, kind))).collect();
        self.overlay.define_table(name, table, factors);
    }

    /// The kinds of those entries of a formula that have one, and what does not fit within it.
    pub fn follow(&self, scope: &Scope<'g>, text: &str) -> (Vec<Kind>, Vec<Mismatch>) {
        let is_worth_it =
            text.len() <= LONGEST && (self.has_units || lepage_expr::names_in(text).any(|name| name == "L"));
        let Some(value) = is_worth_it.then(|| scope.parse_with(text, &self.overlay).ok()).flatten() else {
            return Default::default();
        };
        scope.graph().take_conditions();
        let (mut kinds, mut faults) = (HashMap::<Expr, Kind>::new(), Vec::new());
        for part in Expr::subexpressions(&value.entries(), &[]) {
            let kind = self.kind_of(part, |operand| kinds.get(&operand).copied(), &mut faults);
            kinds.extend(kind.map(|kind| (part, kind)));
        }
        (value.entries().iter().filter_map(|entry| kinds.get(entry).copied()).collect(), faults)
    }

    fn kind_of(
        &self,
        part: Expr<'g>,
        of: impl Fn(Expr<'g>) -> Option<Kind>,
        faults: &mut Vec<Mismatch>,
    ) -> Option<Kind> {
        let one = Kind::known([0; 4]);
        Some(match part.view() {
            View::Constant(_) | View::Unary(Unary::Steps(_), _) => Kind::PLAIN,
            View::Variable => *self.kinds.get(&part)?,
            View::Unary(Unary::Neg | Unary::Abs, a) => of(a)?,
            View::Unary(Unary::Sqrt, a) => one.times(of(a)?, 0.5),
            View::Unary(op, a) => of(a)?.within(op.name(), faults),
            View::Binary(Binary::Mul | Binary::Chain, a, b) => of(a)?.times(of(b)?, 1.0),
            View::Binary(Binary::Div, a, b) => of(a)?.times(of(b)?, -1.0),
            View::Binary(Binary::Pow, a, b) => match b.as_constant() {
                Some(power) => one.times(of(a)?, power),
                None => of(a).filter(|base| base.is([0; 4])).and(Some(of(b)?.within("a power", faults)))?,
            },
            View::Binary(Binary::Atan2, a, b) => Some(of(a)?.plus(of(b)?, faults)).map(|_| one)?,
            View::Binary(_, a, b) => of(a)?.plus(of(b)?, faults),
        })
    }
}
