//! Formulas between vectors and matrices, from their text to LaTeX. The text is their only source, so the two agree.

use super::letters::escaped;

const OPERATORS: &str = "+-*/^=(),. ";

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Bond {
    Sum,
    /// A scalar, vector or tensor product.
    Pair,
    Product,
    Atom,
}

struct Piece(String, Bond);

impl Piece {
    fn within(&self, bond: Bond) -> String {
        if self.1 >= bond { self.0.clone() } else { format!("({})", self.0) }
    }
}

struct Reader<'a> {
    rest: &'a str,
    spell: &'a dyn Fn(&str) -> String,
}

impl Reader<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Piece {
        let mut sum = if self.eat('-') {
            Piece(format!("-{}", self.product().within(Bond::Pair)), Bond::Sum)
        } else {
            self.product()
        };
        while let Some(sign) = ['+', '-', '='].into_iter().find(|&sign| self.eat(sign)) {
            let next = if sign == '=' { self.sum().0 } else { self.product().within(Bond::Pair) };
            sum = Piece(format!("{} {sign} {next}", sum.0), Bond::Sum);
        }
        sum
    }

    fn product(&mut self) -> Piece {
        let mut left = self.power();
        while let Some(operator) = ['*', '/', '.'].into_iter().find(|&operator| self.eat(operator)) {
            let right = self.power();
            left = match operator {
                '.' => Piece(format!("{} \\cdot {}", left.0, right.0), Bond::Pair),
                '/' if right.0 == "2" => Piece(format!("\\tfrac{{1}}{{2}}\\,{}", left.within(Bond::Pair)), Bond::Pair),
                '/' => Piece(format!("\\frac{{{}}}{{{}}}", left.0, right.0), Bond::Product),
                _ => Piece(format!("{}\\,{}", left.within(Bond::Product), right.within(Bond::Product)), Bond::Product),
            };
        }
        left
    }

    fn power(&mut self) -> Piece {
        let base = self.atom();
        if !self.eat('^') {
            return base;
        }
        let sign = if self.eat('-') { "-" } else { "" };
        Piece(format!("{{{}}}^{{{sign}{}}}", base.within(Bond::Atom), self.atom().0), Bond::Product)
    }

    fn list(&mut self, close: char) -> Vec<Piece> {
        let mut items = vec![self.sum()];
        while self.eat(',') {
            items.push(self.sum());
        }
        self.eat(close);
        items
    }

    /// A name with its indices and primes, or a number.
    fn word(&mut self) -> &str {
        let text = self.rest.trim_start();
        let (is_number, mut depth, mut last) = (text.starts_with(|c: char| c.is_ascii_digit()), 0, ' ');
        let ends = |c: char| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            let is_in_number = is_number && (c == '.' || (c == '-' && last == 'e'));
            last = c;
            depth < 0 || (depth == 0 && OPERATORS.contains(c) && !is_in_number)
        };
        let (word, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    fn atom(&mut self) -> Piece {
        let joined = |items: &[Piece]| items.iter().map(|item| item.0.as_str()).collect::<Vec<_>>().join(", ");
        if self.eat('(') {
            let inner = self.sum();
            self.eat(')');
            return inner;
        } else if self.eat('[') {
            return Piece(format!("[{}]", joined(&self.list(']'))), Bond::Atom);
        }
        let word = self.word().to_owned();
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            let number = word.split_once('e').map(|(digits, power)| format!("{digits} \\cdot 10^{{{power}}}"));
            return Piece(number.unwrap_or(word), Bond::Atom);
        } else if !self.eat('(') {
            return Piece((self.spell)(&word), Bond::Atom);
        }
        let arguments = self.list(')');
        let pair = |a: &Piece, sign: &str, b: &Piece| {
            Piece(format!("{} \\{sign} {}", a.within(Bond::Product), b.within(Bond::Product)), Bond::Pair)
        };
        let marked = |a: &Piece, mark: &str| Piece(format!("{{{}}}^{{{mark}}}", a.within(Bond::Atom)), Bond::Product);
        match (word.as_str(), &arguments[..]) {
            ("dot", [a, b]) => pair(a, "cdot", b),
            ("cross", [a, b]) => pair(a, "times", b),
            ("outer", [a, b]) => pair(a, "otimes", b),
            ("skew", [a]) => marked(a, "\\times"),
            ("hat", [a]) => marked(a, "\\wedge"),
            ("transpose", [a]) => marked(a, "T"),
            ("norm", [a]) => Piece(format!("\\lvert {}\\rvert", a.0), Bond::Atom),
            ("trace", [a]) => Piece(format!("\\operatorname{{tr}} {}", a.within(Bond::Atom)), Bond::Product),
            ("stack", _) => Piece(format!("({})", joined(&arguments)), Bond::Atom),
            ("diag" | "Ad", _) => Piece(format!("\\operatorname{{{word}}}({})", joined(&arguments)), Bond::Atom),
            _ => Piece(format!("{}({})", (self.spell)(&word), joined(&arguments)), Bond::Atom),
        }
    }
}

/// A formula, or an equation.
pub fn formula(text: &str, spell: &dyn Fn(&str) -> String) -> String {
    let mut reader = Reader { rest: text, spell };
    let read = reader.sum().0;
    if reader.rest.is_empty() { read } else { format!("{read}\\text{{{}}}", escaped(reader.rest)) }
}

/// Words, with formulas between backticks.
pub fn prose(text: &str, spell: &dyn Fn(&str) -> String) -> String {
    let part = |(at, part): (usize, &str)| {
        if at % 2 == 0 { escaped(part).replace(" ''", " ``") } else { format!("${}$", formula(part, spell)) }
    };
    text.split('`').enumerate().map(part).collect()
}
