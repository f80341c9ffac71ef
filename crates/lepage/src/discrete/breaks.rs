//! The places where some data have a corner or a jump, which are those where their cells change.
//!
//! A cell whose argument is not monotone can change and change back between any two samples. So stretches are halved for as
//! long as interval arithmetic leaves a change possible.

use crate::model::corners::Corners;
use crate::statement::SAME_PLACE;
use crate::thresholds::mesh::MAX_ELEMENTS;
use crate::thresholds::survey::*;
use lepage_expr::Interval;
use lepage_expr::simd::{Isa, LANES, Lanes};

/// The most cells that are evaluated in one pass, in a buffer on the stack.
const BATCH: usize = 32;

/// Stretches that may hold a break, and the room to halve them in.
#[derive(Default)]
pub struct Brackets {
    open: Vec<Interval>,
    halves: Vec<Interval>,
    pub registers: Vec<Interval>,
}

pub struct Search<'a> {
    pub isa: Isa,
    pub uniform: &'a [f64],
    pub length: f64,
    pub corners: &'a Corners,
    pub scratch: &'a mut [Lanes],
    pub breaks: &'a mut Vec<f64>,
}

/// Moves most of the points to the numbers next to where a switch seems to vanish. The three that stay make sure of progress.
fn close_in(s: &mut Lanes, switch: &Lanes, [from, to]: [f64; 2]) {
    let distance = |i: usize| switch.0[i].abs() + switch.0[i + 1].abs();
    let i = (1..LANES - 1).fold(0, |best, i| if distance(i) < distance(best) { i } else { best });
    let zero = s.0[i] - switch.0[i] * (s.0[i + 1] - s.0[i]) / (switch.0[i + 1] - switch.0[i]);
    if !zero.is_nan() {
        let (zero, kept) = (zero.clamp(from, to), [1, LANES / 2, LANES - 2].map(|i| s.0[i]));
        let near = [zero.next_down().next_down(), zero.next_down(), zero, zero.next_up(), zero.next_up().next_up()];
        s.0.iter_mut().zip(near.into_iter().chain(kept)).for_each(|(own, new)| *own = new.clamp(from, to));
        s.0.sort_unstable_by(f64::total_cmp);
    }
}

impl Search<'_> {
    /// Adds their breaks.
    pub fn run(&mut self, brackets: &mut Brackets) {
        // On the ends themselves, the data may jump or be undefined.
        let ([from, to], margin) = (self.corners.ends.map(|slot| self.uniform[slot]), SAME_PLACE * self.length);
        brackets.open.clear();
        brackets
            .open
            .extend(Some([from + margin, to - margin]).filter(|own| own[0] < own[1] && self.corners.cells.varies()));
        while self.corners.cells.degree.is_none() && brackets.open.first().is_some_and(|own| own[1] - own[0] > margin) {
            self.halve(brackets);
            if brackets.open.len() > OPEN_PER_CHANGE * MAX_ELEMENTS {
                // That is more than any mesh has room for, which is then said.
                return self.breaks.extend(brackets.open.iter().map(|own| own[1]));
            }
        }
        for (&ends, first) in brackets
            .open
            .iter()
            .flat_map(|ends| (0..self.corners.cells.len()).step_by(BATCH).map(move |first| (ends, first)))
        {
            for (formula, own) in (first..self.corners.cells.len()).zip(self.cells_at(first, ends)) {
                self.narrow(formula, [0, 1].map(|i| (ends[i], own.0[i])));
            }
        }
    }

    fn cells_at(&mut self, first: usize, ends: Interval) -> [Lanes; BATCH] {
        let (s, mut values) = (Lanes(std::array::from_fn(|i| ends[i % 2])), [Lanes::ZERO; BATCH]);
        self.corners.cells.fill_from(first, self.isa, self.uniform, &s, self.scratch, &mut values);
        values
    }

    fn has_changed(&mut self, ends: Interval) -> bool {
        let differs = |own: &Lanes| (own.0[1] - own.0[0]).abs() > 0.5;
        (0..self.corners.cells.len()).step_by(BATCH).any(|first| self.cells_at(first, ends).iter().any(differs))
    }

    fn halve(&mut self, Brackets { open, halves, registers }: &mut Brackets) {
        halves.clear();
        for &[from, to] in &*open {
            let middle = from + UNEVEN_HALF * (to - from);
            let may_change =
                |half: &Interval| self.corners.cells.bounds(self.uniform, *half, registers).any(|own| own[0] != own[1]);
            halves.extend([[from, middle], [middle, to]].into_iter().filter(may_change));
        }
        // An argument that stays on its corner has no bounds that tell so.
        if halves.len() > MANY_OPEN
            && halves.len() > OPEN_PER_CHANGE * halves.iter().filter(|&&own| self.has_changed(own)).count()
        {
            halves.retain(|&own| self.has_changed(own));
        }
        std::mem::swap(open, halves);
    }

    /// Cuts a bracket into parts, down to round-off, until it has found as many changes as its two ends differ by.
    fn narrow(&mut self, formula: usize, [(from, first), (to, last)]: [(f64, f64); 2]) {
        if !(0.5..).contains(&(last - first).abs()) {
            return;
        } else if to - from <= f64::EPSILON * to.abs().max(SAME_PLACE * self.length) {
            return self.breaks.push(to);
        }
        let mut s = Lanes(std::array::from_fn(|i| from + (to - from) * (i + 1) as f64 / (LANES + 1) as f64));
        let (mut values, mut before) = ([Lanes::ZERO], (from, first));
        if (last - first).abs() < 2.0 {
            self.corners.switches.fill_from(formula, self.isa, self.uniform, &s, self.scratch, &mut values);
            close_in(&mut s, &values[0], [from, to]);
        }
        self.corners.cells.fill_from(formula, self.isa, self.uniform, &s, self.scratch, &mut values);
        for (s, cell) in s.0.into_iter().zip(values[0].0).chain([(to, last)]) {
            // Only progress counts, so that round-off in a formula that stays near a corner adds no breaks.
            let next = (s, cell.max(before.1.min(last)).min(before.1.max(last)));
            self.narrow(formula, [before, next]);
            before = next;
        }
    }
}
