//! Formulas in pieces, of which all tables are made, and the places where pieces meet.

use crate::staircase::Staircase;
use crate::{Binary, Expr, Unary, View};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// A formula that has corners or jumps, with their places if it has more than one at zero.
type Corners<'g> = (Expr<'g>, Option<Vec<f64>>);

impl<'g> Expr<'g> {
    /// A staircase of it, which has one more value than breaks.
    pub(crate) fn staircase(self, breaks: &[f64], values: &[f64]) -> Self {
        let rises = || (0..breaks.len()).filter(|&k| values[k + 1] != values[k]);
        let breaks: Vec<f64> = rises().map(|k| breaks[k]).collect();
        if breaks.is_empty() {
            return self.number(values[0]);
        }
        let values = values[..1].iter().copied().chain(rises().map(|k| values[k + 1])).collect();
        self.unary(Unary::Steps(self.graph().add_staircase(Staircase { breaks, values })))
    }

    /// A polynomial of it on each cell between the `breaks` and beyond them, in its distance from that cell's origin. There
    /// is a row of coefficients for each power, from the constant on.
    pub fn piecewise(self, breaks: &[f64], origins: &[f64], rows: &[Vec<f64>]) -> Self {
        let distance = self - self.staircase(breaks, origins);
        rows.iter().rev().fold(self.number(0.0), |sum, row| sum * distance + self.staircase(breaks, row))
    }

    fn corners<T>(roots: &[Self], of: impl Fn(Corners<'g>) -> T) -> Vec<T> {
        let corners = |expr: Self| match expr.view() {
            View::Unary(Unary::Abs | Unary::Sign, a) => Some((a, None)),
            View::Unary(Unary::Steps(number), a) => Some((a, Some(expr.graph().staircase(number).breaks.clone()))),
            View::Binary(Binary::Min | Binary::Max, a, b) => Some((a - b, None)),
            _ => None,
        };
        let mut found: Vec<Corners> = Self::subexpressions(roots, &[]).into_iter().filter_map(corners).collect();
        found.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        found.dedup();
        found.into_iter().map(of).collect()
    }

    /// Formulas with a corner wherever these may have one, or a jump, that no function of theirs states: at the cut of an
    /// angle, and at the root of a square.
    pub fn implied_corners(roots: &[Self]) -> Vec<Self> {
        let implied = |expr: Self| match expr.view() {
            View::Binary(Binary::Atan2, y, x) if x.as_constant().is_none_or(|x| x <= 0.0) => Some(y),
            View::Unary(Unary::Sqrt, square) => match square.view() {
                View::Binary(Binary::Pow, a, b) if b.as_constant() == Some(2.0) => Some(a),
                _ => None,
            },
            _ => None,
        };
        Self::subexpressions(roots, &[]).into_iter().filter_map(implied).map(|x| x.unary(Unary::Abs)).collect()
    }

    /// The highest degree of some formulas in a variable, if they are polynomials between breaks that they state outright.
    pub fn piecewise_degree(roots: &[Self], variable: Self) -> Option<usize> {
        Self::degree_with_waves(roots, variable, 0)
    }

    /// The same, if at `most` so many sines and cosines of steady phases may count as cubics. Few such waves make nothing narrow,
    /// whatever their lengths.
    pub fn degree_with_waves(roots: &[Self], variable: Self, most: usize) -> Option<usize> {
        let mut waves = 0..most;
        // The degree of each part that varies, and whether it has breaks.
        let mut known: FxHashMap<Self, (usize, bool)> = FxHashMap::from_iter([(variable, (1, false))]);
        for part in Self::subexpressions(roots, &[]) {
            if !part.operands().any(|operand| known.contains_key(&operand)) {
                continue;
            }
            let of = |operand: Self| known.get(&operand).copied().unwrap_or_default();
            let degree = match part.view() {
                View::Unary(Unary::Steps(_), a) if of(a) == (1, false) => 0,
                _ if part.operands().all(|operand| of(operand).0 == 0) => 0,
                View::Unary(Unary::Sin | Unary::Cos, a) if of(a) == (1, false) => waves.next().map(|_| 3)?,
                View::Unary(Unary::Neg, a) => of(a).0,
                View::Binary(Binary::Add | Binary::Sub, a, b) => of(a).0.max(of(b).0),
                View::Binary(Binary::Mul | Binary::Chain, a, b) => of(a).0.checked_add(of(b).0)?,
                View::Binary(Binary::Pow, a, b) => {
                    of(a).0.checked_mul(b.as_constant().filter(|own| *own > 0.0 && own.fract() == 0.0)? as usize)?
                }
                View::Binary(Binary::Div, a, b) if of(b).0 == 0 => of(a).0,
                _ => return None,
            };
            known.insert(part, (degree, degree == 0 || part.operands().any(|operand| of(operand).1)));
        }
        Some(roots.iter().filter_map(|root| known.get(root)).fold(0, |most, own| most.max(own.0)))
    }

    /// The formulas in which these have corners or jumps, each with its values there, in increasing order.
    pub fn breaks(roots: &[Self]) -> Vec<(Self, Vec<f64>)> {
        Self::corners(roots, |(x, breaks)| (x, breaks.unwrap_or_else(|| vec![0.0])))
    }

    /// The formulas that pass through zero where these have a corner or a jump.
    pub fn switches(roots: &[Self]) -> Vec<Self> {
        Self::corners(roots, |(x, breaks)| {
            let Some(breaks) = breaks else { return x };
            // The distance from the nearest break, with signs that take turns, is continuous.
            let middles: Vec<f64> = breaks.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
            let signs: Vec<f64> = (0..breaks.len()).map(|k| if k % 2 == 0 { 1.0 } else { -1.0 }).collect();
            x.staircase(&middles, &signs) * (x - x.staircase(&middles, &breaks))
        })
    }

    /// Whole numbers that change by one at each of those places, so that any two values tell how many lie between. They are
    /// in the order of the switches.
    pub fn cells(roots: &[Self]) -> Vec<Self> {
        Self::corners(roots, |(x, breaks)| match breaks {
            Some(breaks) => x.staircase(&breaks, &(0..=breaks.len()).map(|k| k as f64).collect::<Vec<_>>()),
            None => x.staircase(&[f64::MIN_POSITIVE], &[0.0, 1.0]),
        })
    }
}
