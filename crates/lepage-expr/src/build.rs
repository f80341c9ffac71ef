//! Constructors that simplify as they build. Signs move outwards and numbers to the left, so that equal
//! subexpressions meet.

use crate::graph::Node;
use crate::{Binary, Expr, Unary, View};
use std::ops::{Add, Div, Mul, Neg, Sub};

impl<'g> Expr<'g> {
    pub(crate) fn number(self, value: f64) -> Self {
        self.graph().constant(value)
    }

    /// `op(self)`.
    pub fn unary(self, op: Unary) -> Self {
        match (op, self.view()) {
            (_, View::Constant(x)) => self.number(op.apply(x, &self.graph().staircases())),
            (Unary::Neg, View::Unary(Unary::Neg, a)) => a,
            (Unary::Cos | Unary::Cosh | Unary::Abs, View::Unary(Unary::Neg, a)) => a.unary(op),
            _ => self.graph().intern(Node::Unary(op, self.id)),
        }
    }

    /// `op(self, other)`.
    pub fn binary(self, op: Binary, other: Self) -> Self {
        if let (Some(a), Some(b)) = (self.as_constant(), other.as_constant()) {
            return self.number(op.apply(a, b));
        }
        let simpler = match op {
            Binary::Add => self.simpler_sum(other),
            Binary::Sub => self.simpler_difference(other),
            Binary::Mul => self.simpler_product(other).or_else(|| other.simpler_product(self)),
            Binary::Div => self.simpler_quotient(other),
            Binary::Pow => self.simpler_power(other),
            Binary::Chain if self.as_constant().or(other.as_constant()).is_some() => Some(self * other),
            _ => None,
        };
        simpler.unwrap_or_else(|| {
            let rank = |expr: Self| (expr.as_constant().is_none(), expr.id);
            let swap = matches!(op, Binary::Add | Binary::Mul) && rank(other) < rank(self);
            let (a, b) = if swap { (other, self) } else { (self, other) };
            self.graph().intern(Node::Binary(op, a.id, b.id))
        })
    }

    /// `x`, if this is `−x` or a negative number.
    fn negated(self) -> Option<Self> {
        match self.view() {
            View::Unary(Unary::Neg, a) => Some(a),
            View::Constant(x) if x < 0.0 => Some(self.number(-x)),
            _ => None,
        }
    }

    /// `(c, x)`, if this is a number `c` times `x`.
    pub(crate) fn scaled(self) -> Option<(f64, Self)> {
        match self.view() {
            View::Binary(Binary::Mul, a, b) => Some((a.as_constant()?, b)),
            _ => None,
        }
    }

    fn simpler_sum(self, other: Self) -> Option<Self> {
        match (self.negated(), other.negated()) {
            _ if self.is_zero() => Some(other),
            _ if other.is_zero() => Some(self),
            _ if self == other => Some(self * 2.0),
            (_, Some(b)) => Some(self - b),
            (Some(a), _) => Some(other - a),
            _ => None,
        }
    }

    fn simpler_difference(self, other: Self) -> Option<Self> {
        match (self.negated(), other.negated()) {
            _ if self.is_zero() => Some(-other),
            _ if other.is_zero() => Some(self),
            _ if self == other => Some(self.number(0.0)),
            (_, Some(b)) => Some(self + b),
            (Some(a), _) => Some(-(a + other)),
            _ => None,
        }
    }

    fn simpler_product(self, other: Self) -> Option<Self> {
        if let Some(a) = self.negated() {
            return Some(-(a * other));
        }
        match (self.as_constant(), other.scaled()) {
            (Some(0.0), _) => Some(self),
            (Some(1.0), _) => Some(other),
            (Some(a), Some((b, x))) => Some(x * (a * b)),
            _ if self == other => Some(self.powi(2)),
            _ => None,
        }
    }

    fn simpler_quotient(self, other: Self) -> Option<Self> {
        match (self.negated(), other.negated(), other.as_constant()) {
            _ if self.is_zero() => Some(self),
            (Some(a), ..) => Some(-(a / other)),
            (_, Some(b), _) => Some(-(self / b)),
            // A power of two has an exact reciprocal.
            (.., Some(c)) if c.is_normal() && c.to_bits() << 12 == 0 => Some(self * c.recip()),
            _ => None,
        }
    }

    fn simpler_power(self, exponent: Self) -> Option<Self> {
        match (self.view(), exponent.as_constant()?) {
            (_, 0.0) => Some(self.number(1.0)),
            (_, 1.0) => Some(self),
            (_, 0.5) => Some(self.sqrt()),
            (View::Unary(Unary::Sqrt, a), k) if k % 2.0 != 0.0 || a.is_square_sum() => {
                Some(a.pow(self.number(k / 2.0)))
            }
            (View::Unary(Unary::Neg | Unary::Abs, a), k) if k % 2.0 == 0.0 => Some(a.pow(exponent)),
            _ => None,
        }
    }

    /// Whether it is plainly never negative, so that squaring its root hides no undefined value.
    fn is_square_sum(self) -> bool {
        let mut pending = vec![self];
        for _ in 0..256 {
            match pending.pop().map(Self::view) {
                None => return true,
                Some(View::Binary(Binary::Add | Binary::Mul, a, b)) => pending.extend([a, b]),
                Some(View::Binary(Binary::Pow, _, k)) if k.as_constant().is_some_and(|k| k % 2.0 == 0.0) => {}
                Some(View::Constant(c)) if c >= 0.0 => {}
                Some(_) => break,
            }
        }
        false
    }

    /// `self^exponent`.
    pub fn pow(self, exponent: Self) -> Self {
        self.binary(Binary::Pow, exponent)
    }

    /// `self^exponent`.
    pub fn powi(self, exponent: i32) -> Self {
        self.pow(self.number(exponent.into()))
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }
}

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operator {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Expr<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$name, other)
            }
        }

        impl $name<f64> for Expr<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$name, self.number(other))
            }
        }

        impl<'g> $name<Expr<'g>> for f64 {
            type Output = Expr<'g>;
            fn $method(self, other: Expr<'g>) -> Expr<'g> {
                other.number(self).binary(Binary::$name, other)
            }
        }
    )*};
}

operator!(Add add, Sub sub, Mul mul, Div div);
