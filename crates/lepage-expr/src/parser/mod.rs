//! The grammar of formulas.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | indexed ["^" signed]
//! indexed = atom {"[" sums "]"}
//! atom    = number | name | table "." name | copies "[" sum "]" | name "(" sums ")" | "(" sum ")" | "[" sums "]"
//! ```

use crate::lexer::{Token, tokens};
use crate::{Binary, Scope, Unary, Value, cross, dot, interpolation, motion, nearest};
use names::Expansion;

mod names;

/// Deeper nesting is refused, so that no formula can overflow the stack.
const MAX_DEPTH: usize = 100;
/// A graph that grows past this many operations is refused, so that no formula can exhaust the memory.
const MAX_OPERATIONS: usize = 1_000_000;
const OTHER_FUNCTIONS: [&str; 7] = ["atan2", "min", "max", "dot", "cross", "norm", "transpose"];

/// Why a formula could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The cause.
    pub message: String,
    /// The byte of the formula at which it shows.
    pub offset: usize,
    /// The name that has no meaning, if that is the cause.
    pub unknown: Option<String>,
}

type Parsed<'g> = Result<Value<'g>, ParseError>;

fn functions() -> impl Iterator<Item = &'static str> {
    Unary::FUNCTIONS.into_iter().map(Unary::name).chain(OTHER_FUNCTIONS)
}

/// Whether every formula already gives `name` a meaning.
pub fn is_builtin(name: &str) -> bool {
    matches!(name, "pi" | "π" | "inf") || functions().any(|function| function == name)
}

fn fail<T>(offset: usize, message: impl Into<String>) -> Result<T, ParseError> {
    Err(ParseError { message: message.into(), offset, unknown: None })
}

fn unknown<'a>(offset: usize, what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> ParseError {
    let elsewhere = [("ln", "log"), ("arcsin", "asin"), ("arccos", "acos"), ("arctan", "atan"), ("arctan2", "atan2")];
    let own = elsewhere.iter().find(|pair| what == "function" && pair.0 == name).map(|pair| pair.1);
    let hint = own.or_else(|| nearest(name, known)).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
    ParseError { message: format!("unknown {what} `{name}`{hint}"), offset, unknown: Some(name.to_owned()) }
}

impl<'g> Scope<'g> {
    /// Reads a formula.
    pub fn parse(&self, text: &str) -> Result<Value<'g>, ParseError> {
        self.parse_with(text, &Self::new(self.graph()))
    }

    /// The same, with other meanings for the names that an `overlay` has.
    pub fn parse_with(&self, text: &str, overlay: &Self) -> Result<Value<'g>, ParseError> {
        let (arguments, expansion) = (Scope::new(self.graph()), &mut Expansion::default());
        Parser { tokens: tokens(text), next: 0, depth: 0, scope: self, overlay, arguments, expansion }.whole()
    }
}

struct Parser<'a, 'g> {
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
    depth: usize,
    scope: &'a Scope<'g>,
    overlay: &'a Scope<'g>,
    /// Those of the definition that is being read.
    arguments: Scope<'g>,
    expansion: &'a mut Expansion<'g>,
}

impl<'a, 'g> Parser<'a, 'g> {
    fn whole(mut self) -> Parsed<'g> {
        let value = self.sum()?;
        match self.peek() {
            (Token::End, _) => Ok(value),
            _ => self.expected("an operator such as `*` or `+`"),
        }
    }

    fn peek(&self) -> (Token<'a>, usize) {
        self.tokens[self.next]
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek().0 == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expected<T>(&self, what: &str) -> Result<T, ParseError> {
        let (token, offset) = self.peek();
        let found = match token {
            Token::Number(number) => format!("`{number}`"),
            Token::Name(name) => format!("`{name}`"),
            Token::Symbol(symbol) => format!("`{}`", symbol.escape_debug()),
            Token::End => "the end of the formula".to_owned(),
        };
        fail(offset, format!("expected {what}, found {found}"))
    }

    fn close(&mut self, symbol: char) -> Result<(), ParseError> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    fn combine(&self, offset: usize, a: &Value<'g>, op: Binary, b: &Value<'g>) -> Parsed<'g> {
        if self.scope.graph().size() > MAX_OPERATIONS {
            return fail(offset, format!("the formulas hold more than {MAX_OPERATIONS} operations"));
        }
        a.combine(op, b).map_or_else(
            || {
                let vectors = matches!((a, op, b), (Value::Vector(_), Binary::Mul, Value::Vector(_)));
                let hint = if vectors { "; use dot or cross" } else { "" };
                fail(offset, format!("this operation does not apply to {} and {}{hint}", a.describe(), b.describe()))
            },
            Ok,
        )
    }

    fn chain(&mut self, operators: [(char, Binary); 2], operand: fn(&mut Self) -> Parsed<'g>) -> Parsed<'g> {
        let mut value = operand(self)?;
        loop {
            let offset = self.peek().1;
            let Some((_, op)) = operators.into_iter().find(|&(symbol, _)| self.eat(symbol)) else { return Ok(value) };
            let right = operand(self)?;
            value = self.combine(offset, &value, op, &right)?;
        }
    }

    fn sum(&mut self) -> Parsed<'g> {
        self.chain([('+', Binary::Add), ('-', Binary::Sub)], Self::product)
    }

    fn product(&mut self) -> Parsed<'g> {
        self.chain([('*', Binary::Mul), ('/', Binary::Div)], Self::signed)
    }

    fn signed(&mut self) -> Parsed<'g> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return fail(self.peek().1, format!("the formula is nested more than {MAX_DEPTH} deep"));
        }
        let value = if self.eat('-') {
            self.signed()?.map(|x| -x)
        } else if self.eat('+') {
            self.signed()?
        } else {
            let base = self.indexed()?;
            let offset = self.peek().1;
            if self.eat('^') {
                let exponent = self.signed()?;
                self.combine(offset, &base, Binary::Pow, &exponent)?
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn sums(&mut self, closing: char) -> Result<Vec<Value<'g>>, ParseError> {
        let mut items = vec![self.sum()?];
        while self.eat(',') {
            items.push(self.sum()?);
        }
        self.close(closing).map(|()| items)
    }

    fn indexed(&mut self) -> Parsed<'g> {
        let value = self.atom()?;
        let offset = self.peek().1;
        if self.eat('°') {
            return Ok(value.map(|x| x * 1f64.to_radians()));
        }
        if !self.eat('[') {
            return Ok(value);
        }
        let whole = |index: &Value| index.scalar()?.as_constant().filter(|i| i.fract() == 0.0).map(|i| i as usize);
        let indices: Option<Vec<usize>> = self.sums(']')?.iter().map(whole).collect();
        match indices.and_then(|indices| value.entry(&indices)) {
            Some(entry) => Ok(entry.into()),
            None => fail(offset, format!("{} has no such entry; indices are whole numbers from 1", value.describe())),
        }
    }

    fn atom(&mut self) -> Parsed<'g> {
        let (token, offset) = self.peek();
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Symbol('(' | '[')) {
            return self.expected("a number, a name or `(`");
        }
        self.next += 1;
        let number = |value| Ok(self.scope.graph().constant(value).into());
        match token {
            Token::Number(value) if value.is_finite() => number(value),
            Token::Number(_) => fail(offset, "this number is too large"),
            Token::Name("pi" | "π") => number(std::f64::consts::PI),
            Token::Name("inf") => number(f64::INFINITY),
            Token::Name(name) if self.eat('(') => {
                let arguments = self.sums(')')?;
                self.call_defined(offset, name, &arguments).unwrap_or_else(|| self.call(offset, name, &arguments))
            }
            Token::Name(name) if is_builtin(name) => fail(offset, format!("`{name}` is a function: write {name}(...)")),
            Token::Name(name) => self.named(offset, name),
            Token::Symbol('(') => {
                let value = self.sum()?;
                self.close(')').map(|()| value)
            }
            _ => Value::list(&self.sums(']')?)
                .map_or_else(|| fail(offset, "a list must hold numbers, or rows of one length"), Ok),
        }
    }

    fn call(&self, offset: usize, name: &str, arguments: &[Value<'g>]) -> Parsed<'g> {
        use Value::{Scalar, Vector};
        let unary = Unary::FUNCTIONS.into_iter().find(|op| op.name() == name);
        let substituted = || if let [only] = arguments { self.scope.substitute(name, only) } else { None };
        if let Some(value) = motion::call(name, arguments).or_else(substituted) {
            return Ok(value);
        }
        Ok(match (name, arguments, unary) {
            (_, [Scalar(x)], Some(op)) => x.unary(op).into(),
            ("atan2", [Scalar(y), Scalar(x)], _) => y.binary(Binary::Atan2, *x).into(),
            ("min" | "max", [Scalar(first), rest @ ..], _) if !rest.is_empty() => {
                let op = if name == "min" { Binary::Min } else { Binary::Max };
                rest.iter().try_fold(Scalar(*first), |best, next| self.combine(offset, &best, op, next))?
            }
            ("dot", [Vector(a), Vector(b)], _) if a.len() == b.len() => dot(a, b).into(),
            ("cross", [Vector(a), Vector(b)], _) if a.len() == 3 && b.len() == 3 => Vector(cross(a, b).to_vec()),
            ("norm", [Scalar(x)], _) => x.unary(Unary::Abs).into(),
            ("norm", [value], _) => dot(&value.entries(), &value.entries()).sqrt().into(),
            ("transpose", [value], _) => value.transpose(),
            (_, [Scalar(x), Vector(xs), Vector(ys)], _)
                if interpolation::FUNCTIONS.contains(&name) && xs.len() == ys.len() =>
            {
                let refusal =
                    |place| fail(offset, format!("the xs of `{name}` must increase, but {}", self.setback(xs, place)));
                let value = interpolation::call(name, *x, xs, ys).or_else(refusal)?;
                if name == "steps" {
                    interpolation::mark_jumps(value, *x);
                }
                value.into()
            }
            _ if interpolation::FUNCTIONS.contains(&name) => {
                let given: Vec<String> = arguments.iter().take(4).map(Value::describe).collect();
                return fail(
                    offset,
                    format!("`{name}` takes a number and two vectors of one length, but has {}", given.join(", ")),
                );
            }
            _ if is_builtin(name) || motion::FUNCTIONS.contains(&name) => {
                let given: Vec<String> = arguments.iter().take(4).map(Value::describe).collect();
                return fail(offset, format!("`{name}` does not apply to {}", given.join(" and ")));
            }
            _ => {
                let known = functions().chain(motion::FUNCTIONS).chain(interpolation::FUNCTIONS);
                return Err(ParseError { unknown: None, ..unknown(offset, "function", name, known) });
            }
        })
    }
}
