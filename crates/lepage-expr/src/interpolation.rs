//! `steps`, `interp` and `spline`: a polynomial on each cell between the `xs`, and a constant beyond them.
//!
//! Numbers, or numbers times one formula, go into staircases, however many they are. Other entries each cost a few operations.

use crate::{Expr, Unary, View};
use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Sub};

/// By their degrees: 0, 1 and 3. These are functions only where they are called, so a parameter may have one's name.
pub(crate) const FUNCTIONS: [&str; 3] = ["steps", "interp", "spline"];

/// A number or a formula.
trait Entry:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Mul<f64, Output = Self>
{
}
impl Entry for f64 {}
impl Entry for Expr<'_> {}

/// The slopes at the knots of the cubic spline whose first two and last two cells are each one cubic ("not-a-knot"), from the
/// widths `h` of the cells and the slopes `d` of their chords.
fn spline_slopes<T: Entry>(h: &[T], d: &[T]) -> Vec<T> {
    let last = h.len() - 1;
    if last == 0 {
        return vec![d[0]; 2];
    } else if last == 1 {
        let bend = (d[1] - d[0]) / (h[0] + h[1]);
        return vec![d[0] - bend * h[0], d[0] + bend * h[0], d[1] + bend * h[1]];
    }
    let end = |a: usize, b: usize| ((h[a] * 3.0 + h[b] * 2.0) * h[b] * d[a] + h[a] * h[a] * d[b]) / (h[a] + h[b]);
    // Thomas's algorithm: each row becomes `m[k] + upper m[k + 1] = right`.
    let mut rows = vec![((h[0] + h[1]) / h[1], end(0, 1) / h[1])];
    for k in 1..=last {
        let (upper, right) = rows[k - 1];
        let pivot = (h[k - 1] + h[k]) * 2.0 - h[k] * upper;
        rows.push((h[k - 1] / pivot, ((h[k] * d[k - 1] + h[k - 1] * d[k]) * 3.0 - h[k] * right) / pivot));
    }
    let ((upper, right), lower) = (rows[last], h[last] + h[last - 1]);
    let mut slopes = vec![(end(last, last - 1) - lower * right) / (h[last - 1] - lower * upper)];
    for (upper, right) in rows.into_iter().rev() {
        slopes.push(right - upper * slopes[slopes.len() - 1]);
    }
    slopes.reverse();
    slopes
}

/// The origins of the cells, with one before the first `x`, and then a row of coefficients for each power.
fn polynomials<T: Entry>(name: &str, xs: &[T], ys: &[T]) -> Vec<Vec<T>> {
    let differences = |own: &[T]| own.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<T>>();
    let (h, zero) = (differences(xs), xs[0] * 0.0);
    let d: Vec<T> = differences(ys).into_iter().zip(&h).map(|(rise, &h)| rise / h).collect();
    let within = |of: &dyn Fn(usize) -> T| [zero].into_iter().chain((0..h.len()).map(of)).chain([zero]).collect();
    let mut rows = vec![[&xs[..1], xs].concat(), [&ys[..1], ys].concat()];
    if name == "interp" {
        rows.push(within(&|k| d[k]));
    } else if name == "spline" && !h.is_empty() {
        let m = spline_slopes(&h, &d);
        rows.push(within(&|k| m[k]));
        rows.push(within(&|k| (d[k] * 3.0 - m[k] * 2.0 - m[k + 1]) / h[k]));
        rows.push(within(&|k| (m[k] + m[k + 1] - d[k] * 2.0) / (h[k] * h[k])));
    }
    rows
}

/// A formula as a number times the rest.
fn factored(entry: Expr<'_>) -> (f64, Expr<'_>) {
    match entry.view() {
        View::Constant(number) => (number, entry.number(1.0)),
        View::Unary(Unary::Neg, rest) => (-factored(rest).0, factored(rest).1),
        _ => entry.scaled().unwrap_or((1.0, entry)),
    }
}

/// Formulas as numbers times one formula, if they are that.
fn in_proportion<'g>(entries: &[Expr<'g>]) -> Option<(Vec<f64>, Expr<'g>)> {
    let common =
        entries.iter().find(|entry| !entry.is_zero()).map_or(entries[0].number(1.0), |&entry| factored(entry).1);
    let number =
        |&entry: &Expr<'g>| Some(factored(entry)).filter(|own| own.1 == common || own.0 == 0.0).map(|own| own.0);
    entries.iter().map(number).collect::<Option<_>>().map(|numbers| (numbers, common))
}

/// The entry of the cell that `x` is in, with a staircase for each formula among them.
fn pick<'g>(x: Expr<'g>, breaks: &[f64], cells: &[Expr<'g>]) -> Expr<'g> {
    let mut staircases: BTreeMap<Expr, (Vec<f64>, Vec<f64>)> = BTreeMap::new();
    for (k, (number, rest)) in cells.iter().copied().map(factored).enumerate() {
        let (own, values) = staircases.entry(rest).or_insert_with(|| (Vec::new(), vec![0.0]));
        if k > 0 && own.last() != Some(&breaks[k - 1]) {
            own.push(breaks[k - 1]);
        } else {
            values.pop();
        }
        values.push(number);
        own.extend(breaks.get(k));
        values.extend(breaks.get(k).map(|_| 0.0));
    }
    x.graph().sum(staircases.into_iter().map(|(rest, (breaks, values))| rest * x.staircase(&breaks, &values)))
}

/// The value of a call, or the place of the first of the `xs` that is known not to be above the one before.
pub(crate) fn call<'g>(name: &str, x: Expr<'g>, xs: &[Expr<'g>], ys: &[Expr<'g>]) -> Result<Expr<'g>, usize> {
    let horner = |x: Expr<'g>, rows: Vec<Vec<Expr<'g>>>, pick: &dyn Fn(&[Expr<'g>]) -> Expr<'g>| {
        let distance = x - pick(&rows[0]);
        rows[1..].iter().rev().fold(x.number(0.0), |sum, row| sum * distance + pick(row))
    };
    let increase = |gap: Expr<'g>, place: usize| match gap.as_constant() {
        Some(gap) => (gap > 0.0).then_some(()).ok_or(place),
        None => {
            gap.graph().require_positive(gap);
            Ok(())
        }
    };
    let Some((breaks, scale)) = in_proportion(xs).filter(|_| xs.len() > 1) else {
        (1..xs.len()).try_for_each(|k| increase(xs[k] - xs[k - 1], k))?;
        let passed = xs.iter().map(|&own| (x - own).staircase(&[0.0], &[0.0, 1.0]));
        let passed: Vec<Expr> = [x.number(1.0)].into_iter().chain(passed).chain([x.number(0.0)]).collect();
        let pick = |cells: &[Expr<'g>]| {
            x.graph().sum(cells.iter().zip(passed.windows(2)).map(|(&own, pair)| own * (pair[0] - pair[1])))
        };
        return Ok(horner(x, polynomials(name, xs, ys), &pick));
    };
    (1..xs.len()).try_for_each(|k| (breaks[k] > breaks[k - 1]).then_some(()).ok_or(k))?;
    let x = increase(scale, 1).map(|()| x / scale)?;
    Ok(match in_proportion(ys) {
        Some((ys, factor)) => {
            let rows = polynomials(name, &breaks, &ys);
            factor * x.piecewise(&breaks, &rows[0], &rows[1..])
        }
        None => {
            let xs: Vec<Expr> = breaks.iter().map(|&own| x.number(own)).collect();
            horner(x, polynomials(name, &xs, ys), &|cells| pick(x, &breaks, cells))
        }
    })
}

/// Marks the staircases that a call of `steps` has added to its argument.
pub(crate) fn mark_jumps<'g>(value: Expr<'g>, x: Expr<'g>) {
    let within = Expr::subexpressions(&[x], &[]);
    let is_own =
        |part: &Expr<'g>| matches!(part.view(), View::Unary(Unary::Steps(_), _)) && within.binary_search(part).is_err();
    Expr::subexpressions(&[value], &[]).into_iter().filter(is_own).for_each(|part| x.graph().mark_jump(part));
}
