//! Elements, and nodal values moved from one set of them to another.
//!
//! The parts of an assembly follow each other in one mesh, each with its own arc length. Before each but the first lies a *seam*:
//! an element of no length, which starts at the tip of one part and ends at the base of the next. A body is only that.

use super::setting::Setting;
use super::survey::Survey;
use crate::numerics::gauss::{at_places, interpolation, nodes_of, value_at};
use crate::numerics::table::Table;
use crate::thresholds::mesh::CONTINUED;
use crate::thresholds::mesh::*;
use lepage_expr::simd::{Isa, Lanes};
use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    pub start: f64,
    pub end: f64,
    pub piece: usize,
    /// Whether it is the last of its piece.
    pub closes: bool,
}

impl Element {
    pub fn h(&self) -> f64 {
        self.end - self.start
    }

    #[inline(always)]
    pub fn is_seam(&self) -> bool {
        self.end == self.start
    }

    /// Its equal parts.
    pub fn parts(self, count: usize) -> impl Iterator<Item = Self> {
        let knot = move |i: usize| if i == count { self.end } else { self.start + self.h() * i as f64 / count as f64 };
        (0..count).map(move |i| Self {
            start: knot(i),
            end: knot(i + 1),
            closes: self.closes && i + 1 == count,
            ..self
        })
    }
}

/// How many parts each element is to be cut into.
#[derive(Default)]
pub struct Plan(pub Vec<usize>);

impl Plan {
    /// Leaves each of so many elements whole.
    pub fn clear(&mut self, count: usize) {
        self.0.clear();
        self.0.resize(count, 1);
    }

    /// Asks for at least so many parts of an element.
    #[inline]
    pub fn cut(&mut self, e: usize, parts: usize) {
        self.0[e] = self.0[e].max(parts);
    }

    pub fn cuts_any(&self) -> bool {
        self.0.iter().any(|&parts| parts > 1)
    }
}

/// Halves the elements whose nodes miss more than `tolerance` of a term's coefficients, which have these `sizes`.
pub fn plan_data(
    setting: &Setting,
    survey: &mut Survey,
    (term, sizes): (usize, &mut [f64]),
    tolerance: f64,
    elements: &[Element],
    plan: &mut Plan,
) {
    let (field, allowed) = (&setting.model.terms[term].coefficients, (DATA_SHARE * tolerance).max(FINEST_DATA));
    for (e, element) in elements.iter().enumerate() {
        let acts = setting.terms(&setting.pieces[element.piece].spans).any(|(member, _)| member.term == term);
        if acts && survey.missed(field, [element.start, element.end], sizes) > allowed {
            plan.cut(e, 2);
        }
    }
}

/// The most elements that a solve may use.
pub fn limit(setting: &Setting) -> usize {
    (MAX_ENTRIES / setting.model.jet.n.pow(2)).min(MAX_ELEMENTS)
}

/// Cuts each element into its number of parts. Fails, and leaves `finer` unspecified, past the limit.
pub fn split(setting: &Setting, elements: &[Element], Plan(parts): &Plan, finer: &mut Vec<Element>) -> bool {
    let fits = parts.iter().fold(0, |sum: usize, &count| sum.saturating_add(count)) <= limit(setting);
    let counts =
        elements.iter().zip(parts).map(|(element, &count)| (element, if element.is_seam() { 1 } else { count }));
    let is_too_short =
        |(element, count): (&Element, usize)| count > 1 && element.h() < SHORTEST * setting.length * count as f64;
    let is_possible = fits && !counts.clone().any(is_too_short);
    if is_possible {
        finer.clear();
        finer.extend(counts.flat_map(|(element, count)| element.parts(count)));
    }
    is_possible
}

/// A place that calls for a knot within `reach` of it.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub piece: usize,
    pub s: f64,
    pub reach: f64,
}

/// Gives each corner a knot: the nearest if that is free to move, or else a new one. Returns whether any changed.
pub fn align(corners: &[Corner], elements: &mut Vec<Element>) -> bool {
    let mut is_changed = false;
    for corner in corners {
        let e = locate_on(elements, corner.piece, corner.s);
        let element = elements[e];
        let is_late = corner.s - element.start > element.end - corner.s;
        // The nearer knot is the start of this element.
        let (knot, after) = if is_late { (element.end, e + 1) } else { (element.start, e) };
        let distance = (corner.s - knot).abs();
        if distance <= corner.reach {
            continue;
        }
        let is_free = after > 0
            && !elements[after - 1].closes
            && corners.iter().all(|other| (other.s - knot).abs() > other.reach);
        if is_free {
            (elements[after - 1].end, elements[after].start) = (corner.s, corner.s);
        } else {
            elements[e].start = corner.s;
            elements.insert(e, Element { end: corner.s, closes: false, ..element });
        }
        is_changed = true;
    }
    is_changed
}

/// The element of a piece that holds `s`.
pub fn locate_on(elements: &[Element], piece: usize, s: f64) -> usize {
    elements.partition_point(|own| own.piece < piece || (own.piece == piece && own.end < s && !own.closes))
}

/// The elements of each part, without the seams.
pub fn by_part(elements: &[Element]) -> impl Iterator<Item = &[Element]> {
    elements.split(Element::is_seam)
}

/// The element of one part that holds `s`; on a knot, the one on the base's side.
fn locate(elements: &[Element], s: f64) -> usize {
    elements.partition_point(|element| element.end < s).min(elements.len() - 1)
}

/// The element that a sample at `s` is read from, and how far along it that is.
pub fn holding(elements: &[Element], s: f64) -> (usize, f64) {
    // A sample within round-off of a knot is on it, and none is behind the base.
    let slack = ON_KNOT * length(elements);
    let e = locate(elements, (s - slack).max(slack));
    (e, ((s - elements[e].start) / elements[e].h()).clamp(0.0, 1.0))
}

fn length(elements: &[Element]) -> f64 {
    elements.last().map_or(0.0, |last| last.end)
}

/// Adds `element` to `out`, halved until no part is `coarseness` times as long as a part of `guide` beside it.
pub fn grade(element: Element, total: f64, guide: &[Element], coarseness: f64, out: &mut Vec<Element>) {
    let stretch = length(guide) / total;
    let [first, last] = [0.1, 0.9].map(|x| locate(guide, stretch * (element.start + x * element.h())));
    // A short piece does not call for short elements.
    let is_whole = |i: usize| guide[i].closes && (i == 0 || guide[i - 1].closes);
    let shortest = (first..=last).filter(|&i| !is_whole(i)).map(|i| guide[i].h()).fold(f64::INFINITY, f64::min);
    if stretch * element.h() > coarseness * shortest {
        element.parts(2).for_each(|half| grade(half, total, guide, coarseness, out));
    } else {
        out.push(element);
    }
}

/// Interpolates nodal values onto other elements: at the same fraction of each piece if both have as many, and else of the
/// whole length.
pub fn transfer(isa: Isa, from: &[Element], values: &Table, to: &[Element], moved: &mut Table) {
    moved.reshape(to.len(), values.width());
    let (mut first, mut e) = (0, 0);
    for (old, new) in by_part(from).zip(by_part(to)) {
        if !new.is_empty() {
            transfer_part(isa, (old, first), values, (new, e), moved);
        }
        (first, e) = (first + old.len() + 1, e + new.len() + 1);
        if e <= to.len() {
            moved[e - 1].fill(Lanes::ZERO);
        }
    }
}

/// Each comes with the number of its first element.
fn transfer_part(
    isa: Isa,
    (from, mut first): (&[Element], usize),
    values: &Table,
    (to, mut e): (&[Element], usize),
    moved: &mut Table,
) {
    let is_alike = from[from.len() - 1].piece - from[0].piece == to[to.len() - 1].piece - to[0].piece;
    let together = |a: &Element, b: &Element| !is_alike || a.piece == b.piece;
    for (old, new) in from.chunk_by(together).zip(to.chunk_by(together)) {
        let [old_start, new_start] = if is_alike { [old[0].start, new[0].start] } else { [0.0; 2] };
        let stretch = (length(old) - old_start) / (length(new) - new_start);
        for element in new {
            let (start, h) = (old_start + stretch * (element.start - new_start), stretch * element.h());
            let (s, slack) = (nodes_of(start, h), SAME_ELEMENT * h);
            let same = locate(old, s.0[0]);
            if (old[same].start - start).abs() <= slack && (old[same].h() - h).abs() <= slack {
                moved[e].copy_from_slice(&values[first + same]);
            } else {
                let sources = s.0.map(|s| locate(old, s));
                let places = Lanes(from_fn(|lane| (s.0[lane] - old[sources[lane]].start) / old[sources[lane]].h()));
                let (moved, mut lane) = (&mut moved[e], 0);
                // The nodes that lie in one old element, and for now those after them.
                for run in sources.chunk_by(|a, b| a == b) {
                    at_places(isa, &places, &values[first + run[0]], |row, found| match lane {
                        0 => moved[row] = found,
                        _ => moved[row].0[lane..].copy_from_slice(&found.0[lane..]),
                    });
                    lane += run.len();
                }
            }
            e += 1;
        }
        first += old.len();
    }
}

/// The same for knots that have moved a little with the corners that they lie on: each element continues its own polynomials.
/// Returns false, and does nothing, if they have moved too far for that.
pub fn continue_onto(from: &[Element], values: &mut Table, to: &[Element]) -> bool {
    let is_near =
        |(old, new): (&Element, &Element)| (old.start - new.start).max(new.end - old.end) <= CONTINUED * old.h();
    let is_possible = from.len() == to.len() && from.iter().zip(to).all(is_near);
    for (e, (old, new)) in from.iter().zip(to).enumerate().filter(|(_, (old, new))| is_possible && old != new) {
        let weights = nodes_of((new.start - old.start) / old.h(), new.h() / old.h()).0.map(interpolation);
        values[e].iter_mut().for_each(|row| *row = Lanes(weights.each_ref().map(|own| value_at(own, row))));
    }
    is_possible
}

/// If two meshes differ only in the lengths of their elements: by what share at most.
pub fn stretch(from: &[Element], to: &[Element]) -> Option<f64> {
    let change = |most: f64, (old, new): (&Element, &Element)| {
        let own = if old.h() == new.h() { 0.0 } else { (new.h() / old.h() - 1.0).abs() };
        (old.piece == new.piece && own < SLIGHT_STRETCH).then_some(most.max(own))
    };
    from.iter().zip(to).try_fold(0.0, change).filter(|_| from.len() == to.len())
}

/// Stretches the elements of each piece to its new ends. Fails, and changes nothing, if the number of pieces has changed.
pub fn restretch(setting: &Setting, elements: &mut [Element]) -> bool {
    let is_last = |last: &Element| last.piece + 1 == setting.pieces.len();
    if !elements.last().is_some_and(is_last) || elements.iter().any(|own| own.is_seam() != setting.is_base(own.piece)) {
        return false;
    }
    for (own, piece) in elements.chunk_by_mut(|a, b| a.piece == b.piece).zip(&setting.pieces[1..]) {
        let (start, end) = (own[0].start, own[own.len() - 1].end);
        let moved = |s: f64| {
            if s == end { piece.end } else { piece.start + (s - start) * ((piece.end - piece.start) / (end - start)) }
        };
        own.iter_mut().for_each(|element| (element.start, element.end) = (moved(element.start), moved(element.end)));
    }
    true
}
