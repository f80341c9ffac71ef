//! Evaluates the text of a derivation as a reader would. It shares no code with what wrote that text.

use nalgebra::DMatrix;
use std::collections::HashMap;

/// A number is a matrix of one entry, and a vector is a column.
pub type Array = DMatrix<f64>;

pub fn column(entries: &[f64]) -> Array {
    Array::from_column_slice(entries.len(), 1, entries)
}

#[derive(Default)]
pub struct Page {
    /// What is known beforehand.
    pub facts: HashMap<String, Array>,
    /// The formula for any other name.
    pub definitions: HashMap<String, String>,
    /// The generators that `hat` may mean.
    pub bases: Vec<Vec<Array>>,
}

fn is_name(c: char) -> bool {
    c.is_alphanumeric() || "_~'".contains(c)
}

/// A number is added to a square matrix as that multiple of the identity, and zero to anything.
fn plus(a: Array, b: Array) -> Array {
    match (a.len(), b.len()) {
        (1, 2..) if a[0] == 0.0 => b,
        (1, 2..) => Array::identity(b.ncols(), b.ncols()) * a[0] + b,
        (2.., 1) => plus(b, a),
        _ => a + b,
    }
}

fn skew(x: &Array) -> Array {
    assert_eq!(x.shape(), (3, 1));
    Array::from_row_slice(3, 3, &[0.0, -x[2], x[1], x[2], 0.0, -x[0], -x[1], x[0], 0.0])
}

fn eat(text: &mut &str, symbol: char) -> bool {
    text.trim_start().strip_prefix(symbol).map(|rest| *text = rest).is_some()
}

impl Page {
    pub fn evaluate(&self, mut text: &str) -> Array {
        let value = self.sum(&mut text);
        assert!(text.is_empty(), "cannot read {text}");
        value
    }

    /// The size of the difference between the sides of an equation, and that of their largest term.
    pub fn misfit(&self, left: &str, right: &str) -> [f64; 2] {
        let (left, right) = (self.evaluate(left), self.evaluate(right));
        [plus(left.clone(), -&right).norm(), left.norm().max(right.norm())]
    }

    fn sum(&self, text: &mut &str) -> Array {
        let mut sum = if eat(text, '-') { -self.product(text) } else { self.product(text) };
        while let Some(sign) = ['+', '-'].into_iter().find(|&sign| eat(text, sign)) {
            sum = plus(sum, self.product(text) * if sign == '+' { 1.0 } else { -1.0 });
        }
        sum
    }

    fn product(&self, text: &mut &str) -> Array {
        let mut left = self.power(text);
        while let Some(operator) = ['*', '/'].into_iter().find(|&operator| eat(text, operator)) {
            let right = self.power(text);
            left = match (operator, left.len(), right.len()) {
                ('/', _, 1) => left / right[0],
                ('*', _, 1) => left * right[0],
                ('*', 1, _) => right * left[0],
                ('*', ..) => left * right,
                _ => panic!("a division by an array"),
            };
        }
        left
    }

    fn power(&self, text: &mut &str) -> Array {
        let base = self.atom(text);
        if !eat(text, '^') {
            base
        } else if let Some(rest) = text.strip_prefix("-1") {
            *text = rest;
            base.try_inverse().unwrap()
        } else {
            assert_eq!(base.len(), 1);
            column(&[base[0].powf(self.atom(text)[0])])
        }
    }

    fn list(&self, text: &mut &str, close: char) -> Vec<Array> {
        let mut items = vec![self.sum(text)];
        while eat(text, ',') {
            items.push(self.sum(text));
        }
        assert!(eat(text, close), "{close} is missing before {text}");
        items
    }

    fn atom(&self, text: &mut &str) -> Array {
        if eat(text, '(') {
            return self.list(text, ')').remove(0);
        } else if eat(text, '[') {
            return Array::from_rows(
                &self.list(text, ']').iter().map(|row| row.column(0).transpose()).collect::<Vec<_>>(),
            );
        }
        let all = text.trim_start();
        let (is_number, mut last, mut is_index) = (all.starts_with(|c: char| c.is_ascii_digit()), ' ', false);
        let ends = |c: char| {
            let goes_on = is_index || is_name(c) || c == '[' || (is_number && (c == '.' || (c == '-' && last == 'e')));
            (last, is_index) = (c, c == '[' || (is_index && c != ']'));
            !goes_on
        };
        let (word, rest) = all.split_at(all.find(ends).unwrap_or(all.len()));
        *text = rest;
        if is_number {
            column(&[word.parse().unwrap()])
        } else if eat(text, '(') {
            self.call(word, &self.list(text, ')'))
        } else {
            self.named(word).unwrap_or_else(|| panic!("`{word}` is not defined"))
        }
    }

    fn named(&self, name: &str) -> Option<Array> {
        if let Some(known) = self.facts.get(name).cloned().or_else(|| Some(self.evaluate(self.definitions.get(name)?)))
        {
            return Some(known);
        }
        // An entry, as `K[2,2]`, `p[2]'` or `lambda2`.
        let bare = name.trim_end_matches('\'');
        let (stem, index) =
            bare.rsplit_once('[').unwrap_or(bare.split_at(bare.trim_end_matches(char::is_numeric).len()));
        let index: Vec<usize> =
            index.trim_end_matches(']').split(',').map(|i| i.parse().ok()).collect::<Option<_>>()?;
        let whole = self.named(&format!("{stem}{}", &name[bare.len()..]))?;
        Some(column(&[whole[(index[0] - 1, index.get(1).map_or(0, |j| j - 1))]]))
    }

    fn call(&self, name: &str, arguments: &[Array]) -> Array {
        match (name, arguments) {
            ("dot", [a, b]) => column(&[a.dot(b)]),
            ("cross", [a, b]) => skew(a) * b,
            ("outer", [a, b]) => a * b.transpose(),
            ("skew", [a]) => skew(a),
            ("transpose", [a]) => a.transpose(),
            ("norm", [a]) => column(&[a.norm()]),
            ("trace", [a]) => column(&[a.trace()]),
            ("stack", _) => column(&arguments.iter().flatten().copied().collect::<Vec<_>>()),
            ("hat", [a]) => {
                let basis = self.bases.iter().find(|basis| basis.len() == a.len()).unwrap();
                basis.iter().zip(a).map(|(b, x)| b * *x).reduce(plus).unwrap()
            }
            ("diag", _) => arguments.iter().fold(Array::zeros(0, 0), |so_far, block| {
                let (at, n) = (so_far.nrows(), so_far.nrows() + block.nrows());
                let mut whole = so_far.resize(n, n, 0.0);
                whole.view_mut((at, at), block.shape()).copy_from(block);
                whole
            }),
            ("sqrt", [a]) => a.map(f64::sqrt),
            ("sin", [a]) => a.map(f64::sin),
            ("cos", [a]) => a.map(f64::cos),
            ("tanh", [a]) => a.map(f64::tanh),
            _ => panic!("there is no function {name}"),
        }
    }
}
