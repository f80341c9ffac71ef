//! The reduction of a Kirchhoff rod to SO(3), which needs the force across each section.
//!
//! That force is the sum of the loads beyond it. What has no closed form is a vector `N` in lab axes: the integral of loads
//! that vary with `s`, and a force on the tip that depends on the whole shape, as a reaction or a follower does.

use super::Writer;
use super::energy::position;
use crate::derivation::arrays::Shape;
use crate::discrete::setting::Setting;
use crate::statement::{Place, Statement};
use lepage_expr::Expr;
use std::ops::Range;

/// What the loads say of the force across one piece, in lab axes.
#[derive(Clone, Copy)]
pub struct Force<'g> {
    pub closed: [Expr<'g>; 3],
    /// The load per length that is left to `N`.
    spread: [Expr<'g>; 3],
}

pub struct Reduction<'g> {
    pub pieces: Vec<Force<'g>>,
    /// Whether a force on the tip follows its pose.
    pub follows_tip: bool,
    /// The name and the entries of `N`, if it is needed.
    pub rest: Option<(String, [Expr<'g>; 3])>,
}

impl<'g> Reduction<'g> {
    /// `None` unless this is a Kirchhoff rod on which no force but the tip's depends on the shape.
    pub fn of(statement: &Statement<'g>, setting: &Setting, reserve: impl FnOnce() -> String) -> Option<Self> {
        let s = statement.rod.as_ref().map(|_| statement.s)?;
        let is_kirchhoff = setting.pieces[1..].iter().all(|piece| piece.rigid & 0b111 == 0b111);
        let is_stretched =
            statement.terms.iter().filter_map(|term| term.reference(2)).any(|own| own.as_constant() != Some(1.0));
        if !is_kirchhoff || is_stretched || statement.factors.len() > 1 {
            return None;
        }
        let (state, zero) = (statement.state.variables(), s.graph().constant(0.0));
        let mut pieces = vec![Force { closed: [zero; 3], spread: [zero; 3] }; setting.pieces.len()];
        let (mut follows_tip, mut is_closed) = (false, !statement.holds_tip());
        for (number, term) in statement.terms.iter().enumerate() {
            let has = |members: &Range<usize>| setting.members[members.clone()].iter().any(|own| own.term == number);
            let Some(first) = setting.pieces.iter().position(|piece| has(&piece.spans) || has(&piece.points)) else {
                continue;
            };
            let load = position(statement).map(|x| -term.formula.derivative(x));
            if load.iter().any(|x| x.depends_on(&state)) || term.applied.iter().take(3).any(|x| !x.is_zero()) {
                (matches!(term.place, Place::Point(_)) && first + 1 == pieces.len()).then_some(())?;
                follows_tip = true;
                continue;
            }
            let varies = matches!(term.place, Place::Span(..)) && load.iter().any(|x| x.depends_on(&[s]));
            is_closed &= !varies;
            for (at, (piece, force)) in setting.pieces.iter().zip(&mut pieces).enumerate() {
                let share = |x: Expr<'g>| match term.place {
                    _ if varies => x * f64::from(has(&piece.spans)),
                    Place::Point(place) if at <= first => Expr::substitute(&[x], &[(s, place)])[0],
                    Place::Span(from, to) if at < first => x * (to - from),
                    Place::Span(_, to) if has(&piece.spans) => x * (to - s),
                    _ => zero,
                };
                let sum = if varies { &mut force.spread } else { &mut force.closed };
                *sum = [0, 1, 2].map(|i| sum[i] + share(load[i]));
            }
        }
        let name = (follows_tip || !is_closed).then(reserve);
        let rest = name.map(|name| (name.clone(), [1, 2, 3].map(|i| s.graph().variable(&format!("{name}{i}")))));
        Some(Self { pieces, follows_tip, rest })
    }

    /// The whole force across a piece.
    pub fn force(&self, piece: usize) -> [Expr<'g>; 3] {
        let closed = self.pieces[piece].closed;
        self.rest.as_ref().map_or(closed, |(_, rest)| [0, 1, 2].map(|i| closed[i] + rest[i]))
    }
}

impl Writer<'_, '_, '_> {
    /// Says what `N` is on a piece, if it is needed.
    pub fn rest_of_force(&mut self, piece: usize) {
        let Some(Reduction { pieces, follows_tip, rest: Some((name, _)) }) = &self.reduction else { return };
        let (name, spread) = (name.clone(), pieces[piece].spread.map(|x| -x));
        let at_tip = match (self.statement.holds_tip(), follows_tip) {
            (false, false) => "zero",
            (false, true) => "the force that follows its pose",
            (true, false) => "the reaction, which is the multiplier of any condition on `r` there",
            (true, true) => "the reaction, plus the force that follows its pose",
        };
        self.document.remark(format!(
            "`{name}`, with the entries `{name}1` to `{name}3` in lab axes, is the part of that force which has no closed form. \
             It is continuous, and at the tip it is {at_tip}."
        ));
        self.array(&format!("{name}'"), Shape::Column, &spread);
    }
}
