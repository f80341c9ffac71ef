//! Exact derivatives along vector fields.

use crate::{Binary, Expr, Unary, View};
use rustc_hash::FxHashMap;

/// The derivative of a formula that moves through one subexpression alone. All directions then share it.
#[derive(Clone, Copy)]
struct Slope<'g> {
    source: Expr<'g>,
    value: Expr<'g>,
    /// Whether a plain product with the source's rate will do.
    is_bounded: bool,
}

impl<'g> Expr<'g> {
    /// The partial derivative.
    pub fn derivative(self, variable: Self) -> Self {
        self.along(&[(variable, self.number(1.0))])
    }

    /// The derivative along a vector field, given as the rate of each variable that moves.
    ///
    /// With the rates `(q b_i)` for the entries of `q`, this is the derivative along a group's frame.
    pub fn along(self, field: &[(Self, Self)]) -> Self {
        Self::all_along(&[self], field)[0]
    }

    /// [`along`](Self::along) for many formulas, in one pass.
    pub fn all_along(roots: &[Self], field: &[(Self, Self)]) -> Vec<Self> {
        let mut rates: FxHashMap<Self, Self> = field.iter().copied().collect();
        let mut slopes: FxHashMap<Self, Slope> = FxHashMap::default();
        for expr in Self::subexpressions(roots, &[]) {
            let through = |x: Self| {
                slopes.get(&x).copied().unwrap_or_else(|| Slope { source: x, value: x.number(1.0), is_bounded: true })
            };
            let moving = || expr.operands().filter(|x| rates.contains_key(x)).map(through);
            let Some(Slope { source, .. }) = moving().next() else { continue };
            let own = if moving().all(|other| other.source == source) {
                let value = expr.rate(|x| rates.contains_key(&x).then(|| through(x).value));
                let is_bounded = !expr.guards_its_rate() && moving().all(|other| other.is_bounded);
                slopes.insert(expr, Slope { source, value, is_bounded });
                if is_bounded { value * rates[&source] } else { value.chain(rates[&source]) }
            } else {
                expr.rate(|x| rates.get(&x).copied())
            };
            rates.insert(expr, own);
        }
        roots.iter().map(|root| rates.get(root).copied().unwrap_or_else(|| root.number(0.0))).collect()
    }

    /// The chain rule, from the rates of those operands that move.
    fn rate(self, of: impl Fn(Self) -> Option<Self>) -> Self {
        let of = |operand| of(operand).unwrap_or_else(|| self.number(0.0));
        match self.view() {
            View::Unary(op, a) => self.unary_rate(op, a, of(a)),
            View::Binary(op, a, b) => self.binary_rate(op, [a, b], [of(a), of(b)]),
            _ => self.number(0.0),
        }
    }

    /// Whether its rate is a product in which a zero may have to hide an infinity.
    fn guards_its_rate(self) -> bool {
        match self.view() {
            View::Binary(Binary::Pow, _, exponent) => exponent.as_constant().is_none_or(|k| k < 1.0),
            View::Unary(Unary::Sqrt, _) | View::Binary(Binary::Chain | Binary::Min | Binary::Max, ..) => true,
            _ => false,
        }
    }

    fn chain(self, other: Self) -> Self {
        self.binary(Binary::Chain, other)
    }

    fn unary_rate(self, op: Unary, a: Self, da: Self) -> Self {
        match op {
            Unary::Neg => -da,
            Unary::Sqrt => self.powi(-1).chain(0.5 * da),
            Unary::Sin => a.unary(Unary::Cos) * da,
            Unary::Cos => -(a.unary(Unary::Sin) * da),
            Unary::Tan => (1.0 + self.powi(2)) * da,
            Unary::Asin => da / (1.0 - a.powi(2)).sqrt(),
            Unary::Acos => -(da / (1.0 - a.powi(2)).sqrt()),
            Unary::Atan => da / (1.0 + a.powi(2)),
            Unary::Sinh => a.unary(Unary::Cosh) * da,
            Unary::Cosh => a.unary(Unary::Sinh) * da,
            Unary::Tanh => (1.0 - self.powi(2)) * da,
            Unary::Exp => self * da,
            Unary::Log => da / a,
            Unary::Abs => a.unary(Unary::Sign) * da,
            Unary::Sign | Unary::Steps(_) => self.number(0.0),
        }
    }

    fn binary_rate(self, op: Binary, [a, b]: [Self; 2], [da, db]: [Self; 2]) -> Self {
        match op {
            Binary::Add => da + db,
            Binary::Sub => da - db,
            Binary::Mul => da * b + a * db,
            Binary::Chain => da.chain(b) + a.chain(db),
            Binary::Div => (da - self * db) / b,
            Binary::Pow => match b.as_constant() {
                Some(k) if k >= 1.0 => b * a.pow(b - 1.0) * da,
                Some(_) => a.pow(b - 1.0).chain(b * da),
                None => b.chain(a.pow(b - 1.0)).chain(da) + self.chain(a.unary(Unary::Log)) * db,
            },
            Binary::Atan2 => (b * da - a * db) / (a.powi(2) + b.powi(2)),
            Binary::Min | Binary::Max => {
                let lead = if op == Binary::Max { a - b } else { b - a };
                let share_of_a = 0.5 * (1.0 + lead.unary(Unary::Sign));
                share_of_a.chain(da) + (1.0 - share_of_a).chain(db)
            }
        }
    }
}
