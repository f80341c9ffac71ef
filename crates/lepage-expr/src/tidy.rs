//! Formulas in a form fit for reading: flat sums and products, with like terms and factors gathered.
//!
//! Products are never multiplied out, so `K (u − û)` stays as its author wrote it.

use crate::{Binary, Expr, Unary, View};
use rustc_hash::FxHashMap;

/// A number that can be a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(u64);

impl Number {
    pub fn of(value: f64) -> Self {
        Self((value + 0.0).to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A tidied formula: a number times a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tidied {
    pub(crate) factor: Number,
    pub(crate) form: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Variable(String),
    /// A staircase has its breaks and its values after its argument.
    Call(&'static str, Vec<Tidied>),
    /// Unless the exponent is a whole number.
    Power(Tidied, Tidied),
    /// Forms with whole exponents. The empty product is 1.
    Product(Vec<(usize, i32)>),
    Sum(Vec<Tidied>),
}

pub(crate) const ONE: usize = 0;

/// Tidies formulas of one graph. Operands have smaller numbers than the forms that use them.
pub struct Tidier<'g> {
    pub(crate) forms: Vec<Form>,
    numbers: FxHashMap<Form, usize>,
    done: FxHashMap<Expr<'g>, Tidied>,
}

fn scaled(factor: f64, form: usize) -> Tidied {
    Tidied { factor: Number::of(factor), form: if factor == 0.0 { ONE } else { form } }
}

impl Tidied {
    /// Its value, if it is a number.
    pub fn as_constant(self) -> Option<f64> {
        (self.form == ONE).then_some(self.factor.get())
    }

    /// Whether it is the number zero.
    pub fn is_zero(self) -> bool {
        self.as_constant() == Some(0.0)
    }

    fn times(self, factor: f64) -> Self {
        scaled(self.factor.get() * factor, self.form)
    }
}

impl Default for Tidier<'_> {
    fn default() -> Self {
        let one = Form::Product(Vec::new());
        Self { forms: vec![one.clone()], numbers: [(one, ONE)].into_iter().collect(), done: FxHashMap::default() }
    }
}

impl<'g> Tidier<'g> {
    fn intern(&mut self, form: Form) -> Tidied {
        let number = *self.numbers.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            self.forms.len() - 1
        });
        scaled(1.0, number)
    }

    /// Tidies a formula.
    pub fn tidy(&mut self, root: Expr<'g>) -> Tidied {
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            let waiting = pending.len();
            if !self.done.contains_key(&expr) {
                pending.extend(expr.operands().filter(|operand| !self.done.contains_key(operand)));
                pending[waiting..].reverse();
                if pending.len() > waiting {
                    continue;
                }
                let tidied = self.combine(expr);
                self.done.insert(expr, tidied);
            }
            pending.pop();
        }
        self.done[&root]
    }

    fn combine(&mut self, expr: Expr<'g>) -> Tidied {
        match expr.view() {
            View::Constant(value) => scaled(value, ONE),
            View::Variable => self.intern(Form::Variable(expr.name().unwrap_or_default())),
            View::Unary(Unary::Neg, a) => self.done[&a].times(-1.0),
            View::Unary(op, a) => match self.done[&a].as_constant() {
                Some(value) => scaled(op.apply(value, &expr.graph().staircases()), ONE),
                None => {
                    let staircase =
                        if let Unary::Steps(number) = op { Some(expr.graph().staircase(number)) } else { None };
                    let numbers = staircase.iter().flat_map(|own| own.breaks.iter().chain(&own.values));
                    let arguments = [self.done[&a]].into_iter().chain(numbers.map(|&number| scaled(number, ONE)));
                    self.intern(Form::Call(op.name(), arguments.collect()))
                }
            },
            View::Binary(op, a, b) => {
                let (a, b) = (self.done[&a], self.done[&b]);
                match (op, a.as_constant(), b.as_constant()) {
                    (_, Some(a), Some(b)) => scaled(op.apply(a, b), ONE),
                    (Binary::Add, ..) => self.sum(a, b),
                    (Binary::Sub, ..) => self.sum(a, b.times(-1.0)),
                    (Binary::Mul | Binary::Chain, ..) => self.product(&[(a, 1), (b, 1)]),
                    (Binary::Div, ..) => self.product(&[(a, 1), (b, -1)]),
                    (Binary::Pow, _, Some(k)) if k.fract() == 0.0 && k.abs() < 100.0 => self.product(&[(a, k as i32)]),
                    (Binary::Pow, _, Some(k)) if k.fract().abs() == 0.5 && k.abs() < 100.0 => {
                        let root = self.intern(Form::Call("sqrt", vec![a]));
                        self.product(&[(root, (2.0 * k) as i32)])
                    }
                    (Binary::Pow, ..) => self.intern(Form::Power(a, b)),
                    (Binary::Atan2, ..) => self.intern(Form::Call("atan2", vec![a, b])),
                    (Binary::Min, ..) => self.intern(Form::Call("min", vec![a, b])),
                    (Binary::Max, ..) => self.intern(Form::Call("max", vec![a, b])),
                }
            }
        }
    }

    fn product(&mut self, powers: &[(Tidied, i32)]) -> Tidied {
        let (mut number, mut factors) = (1.0, Vec::<(usize, i32)>::new());
        for &(base, exponent) in powers {
            number = if exponent < 0 {
                number / base.factor.get().powi(-exponent)
            } else {
                number * base.factor.get().powi(exponent)
            };
            let own = if let Form::Product(own) = &self.forms[base.form] { own.clone() } else { vec![(base.form, 1)] };
            for (form, power) in own {
                match factors.iter_mut().find(|factor| factor.0 == form) {
                    Some(factor) => factor.1 = factor.1.saturating_add(power.saturating_mul(exponent)),
                    None => factors.push((form, power.saturating_mul(exponent))),
                }
            }
        }
        factors.retain(|factor| factor.1 != 0);
        // Plain variables come first: `K*(u - 1)`.
        factors.sort_by_key(|&(form, _)| (!matches!(self.forms[form], Form::Variable(_)), form));
        match factors[..] {
            [(only, 1)] => scaled(number, only),
            _ => self.intern(Form::Product(factors)).times(number),
        }
    }

    fn sum(&mut self, a: Tidied, b: Tidied) -> Tidied {
        let mut terms: Vec<Tidied> = Vec::new();
        for part in [a, b] {
            let own = match &self.forms[part.form] {
                Form::Sum(own) if part.factor.get().abs() == 1.0 => {
                    own.iter().map(|term| term.times(part.factor.get())).collect()
                }
                _ => vec![part],
            };
            for new in own {
                match terms.iter_mut().find(|term| term.form == new.form) {
                    Some(term) => {
                        let total = term.factor.get() + new.factor.get();
                        term.factor = Number::of(if total.abs() < 4.0 * f64::EPSILON * new.factor.get().abs() {
                            0.0
                        } else {
                            total
                        });
                    }
                    None => terms.push(new),
                }
            }
        }
        terms.retain(|term| term.factor.get() != 0.0);
        // A positive term leads, and otherwise a number trails.
        let lead = terms
            .iter()
            .position(|term| term.factor.get() > 0.0 && term.form != ONE)
            .or(terms.iter().position(|term| term.factor.get() > 0.0));
        if let Some(lead) = lead {
            terms[..=lead].rotate_right(1);
        }
        match terms[..] {
            [] => scaled(0.0, ONE),
            [only] => only,
            _ => self.intern(Form::Sum(terms)),
        }
    }

    pub(crate) fn operands(&self, form: usize) -> Vec<usize> {
        match &self.forms[form] {
            Form::Variable(_) => Vec::new(),
            Form::Call(_, parts) | Form::Sum(parts) => parts.iter().map(|part| part.form).collect(),
            Form::Power(base, exponent) => vec![base.form, exponent.form],
            Form::Product(factors) => factors.iter().map(|factor| factor.0).collect(),
        }
    }
}
