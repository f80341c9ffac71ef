//! Tidied formulas as text, LaTeX or Python, with names for what is long and repeated.

use crate::tidy::{Form, Number, ONE, Tidied, Tidier};
use std::collections::BTreeMap;
use std::f64::consts::PI;

/// A form of more symbols than this is named even if it is used once. That also bounds the depth of what is printed.
const LONG: usize = 120;

/// The most entries of a table that LaTeX shows.
const LISTED: usize = 6;

/// A language to print in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// The syntax of problem files.
    Text,
    /// Mathematics in LaTeX.
    Latex,
    /// Python, with NumPy as `np`.
    Python,
}

/// Prints a set of formulas.
pub struct Printer<'a, 'g> {
    tidier: &'a Tidier<'g>,
    names: BTreeMap<usize, String>,
    syntax: Syntax,
    spell: &'a dyn Fn(&str) -> String,
}

/// A positive number as a ratio of small whole numbers, if its decimals never end.
fn ratio(value: f64) -> Option<(f64, f64)> {
    let is_whole = |x: f64| (0.5..1e4).contains(&x) && (x - x.round()).abs() < 1e-14 * x;
    let below = (1..=100u32).find(|&below| is_whole(value * f64::from(below)))?;
    (1_000_000 % below != 0).then(|| ((value * f64::from(below)).round(), f64::from(below)))
}

/// A number in a language. Text and LaTeX write a third as a fraction, and round other numbers to 12 digits.
pub fn print_number(value: f64, syntax: Syntax) -> String {
    let sign = if value < 0.0 { "-" } else { "" };
    match (syntax, ratio(value.abs())) {
        (Syntax::Text, Some((above, below))) => return format!("{sign}{above}/{below}"),
        (Syntax::Latex, Some((above, below))) => return format!("{sign}\\frac{{{above}}}{{{below}}}"),
        _ => {}
    }
    let rounded: f64 = if syntax == Syntax::Python { value } else { format!("{value:.11e}").parse().unwrap_or(value) };
    let scientific = format!("{rounded:e}");
    match (syntax, scientific.split_once('e')) {
        (Syntax::Python, _) => format!("{value:?}").replace("inf", "np.inf").replace("NaN", "np.nan"),
        _ if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) => rounded.to_string(),
        (Syntax::Latex, Some((mantissa, exponent))) => format!("{mantissa} \\cdot 10^{{{exponent}}}"),
        _ => scientific,
    }
}

impl<'a, 'g> Printer<'a, 'g> {
    /// Prepares to print `roots`. `spell` writes a variable's name, and `is_taken` says which names are not to be given.
    ///
    /// Roots are named `Lambda1`, `Lambda2`, ... and other subexpressions `lambda1`, `lambda2`, ...
    pub fn new(
        tidier: &'a Tidier<'g>,
        roots: &[Tidied],
        syntax: Syntax,
        spell: &'a dyn Fn(&str) -> String,
        is_taken: impl Fn(&str) -> bool,
    ) -> Self {
        Self::with_stem(tidier, roots, syntax, spell, "lambda", is_taken)
    }

    /// The same, with another stem than `lambda` for the names of subexpressions.
    pub fn with_stem(
        tidier: &'a Tidier<'g>,
        roots: &[Tidied],
        syntax: Syntax,
        spell: &'a dyn Fn(&str) -> String,
        stem: &str,
        is_taken: impl Fn(&str) -> bool,
    ) -> Self {
        let mut uses = vec![0usize; tidier.forms.len()];
        roots.iter().for_each(|root| uses[root.form] += 1);
        for form in (0..uses.len()).rev() {
            if uses[form] > 0 {
                tidier.operands(form).into_iter().for_each(|operand| uses[operand] += 1);
            }
        }
        let (mut names, mut sizes, mut counts) = (BTreeMap::new(), vec![1; uses.len()], [0, 0]);
        for form in (1..uses.len()).filter(|&form| uses[form] > 0) {
            sizes[form] += tidier.operands(form).into_iter().map(|operand| sizes[operand]).sum::<usize>();
            let is_root = matches!(tidier.forms[form], Form::Call("sqrt", _));
            let saving = (uses[form] - 1) * (sizes[form] - 1);
            let is_worth_naming = match tidier.forms[form] {
                Form::Product(_) => sizes[form] > 12 && saving > 24,
                _ => {
                    (sizes[form] > 3 && saving > 12)
                        || (is_root && uses[form] > 1)
                        || (sizes[form] > 8 && uses[form] > 1)
                }
            };
            if is_worth_naming || sizes[form] > LONG {
                let fresh = std::iter::repeat_with(|| {
                    counts[usize::from(is_root)] += 1;
                    format!("{}{}", if is_root { "Lambda" } else { stem }, counts[usize::from(is_root)])
                });
                names.extend(fresh.into_iter().find(|name| !is_taken(name)).map(|name| (form, name)));
                sizes[form] = 1;
            }
        }
        Self { tidier, names, syntax, spell }
    }

    /// The names that were given, each with its formula, in an order in which they can be evaluated.
    pub fn definitions(&self) -> Vec<(String, String)> {
        self.names.iter().map(|(&form, name)| ((self.spell)(name), self.body(form))).collect()
    }

    /// One formula.
    pub fn print(&self, formula: Tidied) -> String {
        if formula.factor.get() == 1.0 && formula.form != ONE {
            return self.names.get(&formula.form).map_or_else(|| self.body(formula.form), |name| (self.spell)(name));
        }
        self.print_leading(formula)
    }

    fn plain(form: usize) -> Tidied {
        Tidied { factor: Number::of(1.0), form }
    }

    fn body(&self, form: usize) -> String {
        match &self.tidier.forms[form] {
            Form::Variable(name) => (self.spell)(name),
            Form::Call("steps", arguments) => self.staircase(arguments[0], &arguments[1..]),
            Form::Call(name, arguments) => {
                self.call(name, &arguments.iter().map(|&x| self.print(x)).collect::<Vec<_>>().join(", "))
            }
            Form::Power(base, exponent) => {
                let bare = |x: &Tidied| match (x.as_constant(), &self.tidier.forms[x.form]) {
                    (Some(value), _)
                        if value > 0.0 && self.syntax != Syntax::Latex && value < 1e6 && value.fract() == 0.0 =>
                    {
                        self.print(*x)
                    }
                    (_, Form::Variable(_)) if x.factor.get() == 1.0 => self.print(*x),
                    _ => format!("({})", self.print(*x)),
                };
                self.power(
                    bare(base),
                    &if self.syntax == Syntax::Latex { self.print(*exponent) } else { bare(exponent) },
                )
            }
            Form::Product(factors) => self.fraction(1.0, factors),
            Form::Sum(terms) => terms[1..].iter().fold(self.print_leading(terms[0]), |sum, &term| {
                format!("{sum} {} {}", if term.factor.get() < 0.0 { '-' } else { '+' }, self.term(term))
            }),
        }
    }

    /// As `steps`, which has its first value before its first `x` too. A page has room for only the ends of a long one.
    fn staircase(&self, x: Tidied, numbers: &[Tidied]) -> String {
        let numbers: Vec<f64> = numbers.iter().filter_map(|number| number.as_constant()).collect();
        let (breaks, values) = numbers.split_at(numbers.len() / 2);
        let list = |numbers: &[f64]| {
            let mut printed: Vec<String> = numbers.iter().map(|&own| print_number(own, self.syntax)).collect();
            if self.syntax == Syntax::Latex && printed.len() > LISTED {
                printed.splice(LISTED - 2..printed.len() - 1, ["\\dots".to_owned()]);
            }
            format!("[{}]", printed.join(", "))
        };
        if self.syntax == Syntax::Python {
            return format!(
                "np.array({})[np.searchsorted({}, {}, \"right\")]",
                list(values),
                list(breaks),
                self.print(x)
            );
        }
        let before = if breaks[0] > 0.0 { 0.0 } else { 2.0 * breaks[0] - 1.0 };
        self.call("steps", &format!("{}, {}, {}", self.print(x), list(&[&[before], breaks].concat()), list(values)))
    }

    fn print_leading(&self, term: Tidied) -> String {
        format!("{}{}", if term.factor.get() < 0.0 { "-" } else { "" }, self.term(term))
    }

    /// A term without its sign.
    fn term(&self, term: Tidied) -> String {
        match &self.tidier.forms[term.form] {
            Form::Product(factors) if !self.names.contains_key(&term.form) => {
                self.fraction(term.factor.get().abs(), factors)
            }
            _ => self.fraction(term.factor.get().abs(), &[(term.form, 1)]),
        }
    }

    fn fraction(&self, number: f64, factors: &[(usize, i32)]) -> String {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let is_whole = |x: f64| (0.5..1000.0).contains(&x) && (x - x.round()).abs() < 1e-14 * x;
        let multiple_of_pi =
            (1..=12).map(f64::from).find(|&d| self.syntax != Syntax::Python && is_whole(number * d / PI));
        let (numerator, denominator) = match multiple_of_pi {
            Some(d) => ((number * d / PI).round(), d),
            None if number == 0.5 && !factors.is_empty() => (1.0, 2.0),
            None => ratio(number).filter(|_| self.syntax != Syntax::Python).unwrap_or((number, 1.0)),
        };
        above.extend((numerator != 1.0).then(|| print_number(numerator, self.syntax)));
        above.extend(multiple_of_pi.map(|_| (self.spell)("pi")));
        below.extend((denominator != 1.0).then(|| print_number(denominator, self.syntax)));
        for &(form, exponent) in factors {
            let needs_brackets = !self.names.contains_key(&form)
                && match self.tidier.forms[form] {
                    Form::Sum(_) => true,
                    Form::Power(..) => exponent.abs() != 1,
                    _ => false,
                };
            let base = if needs_brackets { format!("({})", self.body(form)) } else { self.print(Self::plain(form)) };
            let power = if exponent.abs() == 1 { base } else { self.power(base, &exponent.unsigned_abs().to_string()) };
            if exponent > 0 { above.push(power) } else { below.push(power) }
        }
        if above.is_empty() {
            above.push(print_number(1.0, self.syntax));
        }
        let times = if self.syntax == Syntax::Latex { "\\," } else { "*" };
        let (top, bottom) = (above.join(times), below.join(times));
        match (below.len(), self.syntax) {
            (0, _) => top,
            // A long numerator stays outside, where a line can break in it.
            (_, Syntax::Latex) if top.len() > 60 => format!("\\frac{{1}}{{{bottom}}}\\,{top}"),
            (_, Syntax::Latex) => format!("\\frac{{{top}}}{{{bottom}}}"),
            (1, _) => format!("{top}/{bottom}"),
            _ => format!("{top}/({bottom})"),
        }
    }

    fn power(&self, base: String, exponent: &str) -> String {
        match self.syntax {
            Syntax::Text => format!("{base}^{exponent}"),
            Syntax::Latex if base.ends_with(')') => format!("{base}^{{{exponent}}}"),
            Syntax::Latex => format!("{{{base}}}^{{{exponent}}}"),
            Syntax::Python => format!("{base}**{exponent}"),
        }
    }

    fn call(&self, name: &str, arguments: &str) -> String {
        match (self.syntax, name) {
            (Syntax::Text, _) => format!("{name}({arguments})"),
            (Syntax::Latex, "sqrt") => format!("\\sqrt{{{arguments}}}"),
            (Syntax::Latex, "abs") => format!("\\lvert {arguments}\\rvert"),
            (Syntax::Latex, "asin" | "acos" | "atan") => format!("\\arc{}({arguments})", &name[1..]),
            (Syntax::Latex, _) => format!("\\operatorname{{{name}}}({arguments})"),
            (Syntax::Python, "asin" | "acos" | "atan" | "atan2") => format!("np.arc{}({arguments})", &name[1..]),
            (Syntax::Python, "min" | "max") => format!("np.{name}imum({arguments})"),
            (Syntax::Python, _) => format!("np.{name}({arguments})"),
        }
    }
}
