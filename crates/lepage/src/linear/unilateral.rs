//! The [inequalities](Inequality) of an operator `K`, on top of any solver for it, and the choice of those that hold.
//!
//! With the lines `A` that are in force, their compliance `C` and their unmet equations `e`, a step `x` and multipliers `z`,
//! which are both to be subtracted, solve
//!
//! ```text
//! K x = r + Aᵀ z        (A K⁻¹ Aᵀ + C) z = e − A K⁻¹ r
//! ```
//!
//! By Haynsworth's formula the index is that of `K`, less the negative pivots of that matrix, plus those of `C`. So `K` may be
//! unstable where the gaps are not.
//!
//! The choice starts from the gaps that press, and lets the residual grow from nothing. Each gap is taken in or let go as it
//! closes or begins to pull. That is the way that the shape itself would go, and so it needs no convexity.

use crate::discrete::hessian::{Hessian, Motion};
use crate::discrete::inequality::Inequality;
use crate::discrete::touch::{GAP, LINES, RELEASE, WIDTH};
use crate::discrete::unknowns::Unknowns;
use crate::numerics::growing::Growing;
use crate::numerics::pool::Pool;
use crate::numerics::small::{set, zeros};
use crate::thresholds::contact::{ALL_BUT_TOUCHING, LEFT_OVER, LONGEST_CHOICE, MAX_SWITCHES, SLACK, TOUCHING};

/// Writes `K⁻¹ right`.
pub type Solve<'a> = &'a mut dyn FnMut(&Unknowns, &mut Unknowns);

/// The response to the load of one line.
#[derive(Default)]
struct Column {
    inequality: usize,
    line: usize,
    response: Unknowns,
    /// What all the lines read of it.
    readings: Vec<[f64; LINES]>,
}

/// One gap, on the way of a choice.
#[derive(Clone, Copy)]
struct Gap {
    column: Option<usize>,
    is_closed: bool,
    /// Its force if it is closed, and else its width.
    value: f64,
    switches: usize,
}

#[derive(Default)]
pub struct Unilateral {
    inequalities: Vec<Inequality>,
    gaps: Vec<Gap>,
    columns: Pool<Column>,
    /// The columns that are in force, in the order of the factors.
    basis: Vec<usize>,
    factors: Growing,
    /// The least compliance of a gap, with which those that repeat each other have a pivot.
    slack: f64,
    /// For each line: what is left of its equation. For each column: its multiplier.
    unmet: Vec<[f64; LINES]>,
    multipliers: Vec<f64>,
    solved: Vec<f64>,
    load: Unknowns,
    free: Unknowns,
    motion: Motion,
    /// About how many products of two numbers the last choice has taken.
    pub work: usize,
}

/// An entry of a right side, which may have none for the inequalities.
fn entry(right: &Unknowns, count: usize, inequality: usize, line: usize) -> f64 {
    if right.touches.len() == WIDTH * count { right.touches[WIDTH * inequality + line] } else { 0.0 }
}

impl Unilateral {
    pub fn is_empty(&self) -> bool {
        self.inequalities.is_empty()
    }

    /// Chooses the gaps that the linearisation's residual closes. Unless it `may_release` any, they are those that press or overlap.
    /// Returns what they add to the index, or `None` if they are singular, or too many to choose among.
    pub fn factorise(
        &mut self,
        hessian: Hessian,
        inequalities: &[Inequality],
        may_release: bool,
        solve: Solve,
    ) -> Option<isize> {
        inequalities.clone_into(&mut self.inequalities);
        self.work = 0;
        if self.is_empty() {
            return Some(0);
        }
        let (setting, residual) = (hessian.setting, &hessian.linearisation.residual);
        self.slack = SLACK[1] * setting.length.powi(2) / hessian.linearisation.energy_unit(setting);
        self.columns.clear();
        self.basis.clear();
        self.factors.truncate(0);
        let touching = TOUCHING * setting.length;
        let gap = |(k, own): (usize, &Inequality)| {
            let width = entry(residual, inequalities.len(), k, GAP) + touching;
            Gap {
                column: None,
                is_closed: own.force > 0.0 || (!may_release && width < 0.0),
                value: if own.force > 0.0 { own.force } else { width.max(touching) },
                switches: if may_release { 0 } else { MAX_SWITCHES },
            }
        };
        set(&mut self.gaps, inequalities.iter().enumerate().map(gap));
        for (k, own) in inequalities.iter().enumerate() {
            // A slide comes before the turn that it goes with, whose own pivot may be zero.
            for line in (GAP + 1..LINES).rev().filter(|&line| own.lines[line].is_some()) {
                let column = self.respond(hessian, k, line, solve);
                self.basis.push(column);
            }
        }
        for k in 0..inequalities.len() {
            if self.gaps[k].is_closed {
                self.close(hessian, k, solve);
            }
        }
        self.choose(hessian, touching, solve)?;
        let folds = may_release && self.has_cycled(touching);
        let of_compliance: usize = inequalities.iter().map(|own| own.negative).sum();
        let negative = self.factors.pivots.iter().filter(|&&pivot| pivot < 0.0).count();
        self.factors
            .pivots
            .iter()
            .all(|pivot| pivot.is_normal())
            .then(|| of_compliance as isize - negative as isize + isize::from(folds))
    }

    /// Adds the column of a line, and returns its number.
    fn respond(&mut self, hessian: Hessian, inequality: usize, line: usize, solve: Solve) -> usize {
        let (own, column) = (&self.inequalities[inequality], self.columns.grow());
        hessian.space().zero(&mut self.load);
        for (section, load) in own.sections.iter().zip(own.lines[line].iter().flatten()) {
            section.add_load(hessian, load, &mut self.load);
        }
        solve(&self.load, &mut column.response);
        (column.inequality, column.line) = (inequality, line);
        self.motion.find(hessian.setting, hessian.curve, &column.response.base, &column.response.strain);
        set(&mut column.readings, self.inequalities.iter().map(|own| own.read(&self.motion)));
        self.columns.len() - 1
    }

    /// Extends the factors to all of the basis.
    fn extend(&mut self) {
        let Self { inequalities, columns, basis, factors, slack, .. } = self;
        let entry = |row: &Column, column: &Column| {
            let is_same = row.inequality == column.inequality;
            let compliance =
                if is_same { inequalities[row.inequality].compliance[(row.line, column.line)] } else { 0.0 };
            column.readings[row.inequality][row.line] + compliance
        };
        for own in basis[factors.pivots.len()..].iter().map(|&number| &columns[number]) {
            let give = if own.line == GAP { *slack + SLACK[0] * entry(own, own).abs() } else { 0.0 };
            factors.push(|k| [entry(own, &columns[basis[k]]), entry(&columns[basis[k]], own)], entry(own, own) + give);
        }
    }

    fn close(&mut self, hessian: Hessian, k: usize, solve: Solve) {
        let column = self.gaps[k].column.unwrap_or_else(|| self.respond(hessian, k, GAP, solve));
        (self.gaps[k].column, self.gaps[k].is_closed) = (Some(column), true);
        self.basis.push(column);
    }

    fn open(&mut self, k: usize) {
        self.gaps[k].is_closed = false;
        let Some(place) = self.basis.iter().position(|&own| Some(own) == self.gaps[k].column) else { return };
        self.factors.truncate(place);
        self.basis.remove(place);
    }

    /// Finds what the lines leave unmet after `free = K⁻¹ right`.
    fn measure(&mut self, hessian: Hessian, right: &Unknowns, free: &Unknowns) {
        self.motion.find(hessian.setting, hessian.curve, &free.base, &free.strain);
        let unmet = |(k, own): (usize, &Inequality)| {
            let readings = own.read(&self.motion);
            std::array::from_fn(|line| entry(right, self.inequalities.len(), k, line) - readings[line])
        };
        set(&mut self.unmet, self.inequalities.iter().enumerate().map(unmet));
    }

    /// What is left of a line's equation, with the present multipliers.
    fn left(&self, inequality: usize, line: usize) -> f64 {
        let met = self.columns.iter().zip(&self.multipliers).map(|(column, z)| z * column.readings[inequality][line]);
        self.unmet[inequality][line] - met.sum::<f64>()
    }

    /// The width of a gap that is open, which no longer has the give of its force.
    fn width(&self, k: usize) -> f64 {
        let lost = self.gaps[k].column.map_or(0.0, |column| self.multipliers[column]);
        self.left(k, GAP) - self.inequalities[k].compliance[(GAP, GAP)] * lost
    }

    /// Finds the multipliers, for what has been measured.
    fn balance(&mut self, right: &Unknowns) {
        zeros(&mut self.multipliers, self.columns.len());
        let mut is_released = false;
        for (k, column) in
            self.gaps.iter().enumerate().filter_map(|(k, own)| Some((k, own.column.filter(|_| !own.is_closed)?)))
        {
            self.multipliers[column] = entry(right, self.gaps.len(), k, RELEASE);
            is_released |= self.multipliers[column] != 0.0;
        }
        let mut solved = std::mem::take(&mut self.solved);
        let unmet = |own: &Column| {
            if is_released { self.left(own.inequality, own.line) } else { self.unmet[own.inequality][own.line] }
        };
        set(&mut solved, self.basis.iter().map(|&own| unmet(&self.columns[own])));
        self.factors.solve(&mut solved);
        self.basis.iter().zip(&solved).for_each(|(&own, z)| self.multipliers[own] = *z);
        self.solved = solved;
    }

    /// The force or the width that a gap would end with, if no other changed.
    fn target(&self, k: usize, touching: f64) -> f64 {
        match self.gaps[k] {
            Gap { is_closed: true, column: Some(column), .. } => self.inequalities[k].force - self.multipliers[column],
            _ => self.width(k) + touching,
        }
    }

    fn choose(&mut self, hessian: Hessian, touching: f64, solve: Solve) -> Option<()> {
        let (residual, mut free) = (&hessian.linearisation.residual, std::mem::take(&mut self.free));
        solve(residual, &mut free);
        self.measure(hessian, residual, &free);
        self.free = free;
        loop {
            let [known, wanted] = [self.factors.pivots.len(), self.basis.len()].map(|own| own.saturating_pow(3) / 3);
            self.work = (self.work + self.columns.len() * self.gaps.len()).saturating_add(wanted - known);
            (self.work < LONGEST_CHOICE).then_some(())?;
            self.extend();
            self.balance(residual);
            let mut targets = std::mem::take(&mut self.solved);
            set(&mut targets, (0..self.gaps.len()).map(|k| self.target(k, touching)));
            let switching = self
                .gaps
                .iter()
                .zip(&targets)
                .enumerate()
                .filter(|(_, (own, target))| **target < 0.0 && own.switches < MAX_SWITCHES);
            let first = switching
                .map(|(k, (own, target))| (own.value / (own.value - target), k))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            for (own, target) in self.gaps.iter_mut().zip(&targets) {
                own.value = (own.value + first.map_or(1.0, |own| own.0) * (target - own.value)).max(0.0);
            }
            self.solved = targets;
            let Some((_, k)) = first else { return Some(()) };
            (self.gaps[k].value, self.gaps[k].switches) = (0.0, self.gaps[k].switches + 1);
            if self.gaps[k].is_closed { self.open(k) } else { self.close(hessian, k, solve) }
        }
    }

    /// Whether the choice has ended with a gap that pulls or overlaps. Its way has then met a fold, where no stable shape is near.
    fn has_cycled(&self, touching: f64) -> bool {
        let strongest = self.inequalities.iter().fold(0.0, |most, own| own.force.max(most));
        let is_left = |(k, own): (usize, &Gap)| {
            self.target(k, touching)
                < -if own.is_closed { LEFT_OVER * strongest } else { ALL_BUT_TOUCHING / TOUCHING * touching }
        };
        self.gaps.iter().enumerate().filter(|own| own.1.switches == MAX_SWITCHES).any(is_left)
    }

    /// Turns `x = K⁻¹ right` into the solution with the lines that have been chosen.
    pub fn hold(&mut self, hessian: Hessian, right: &Unknowns, x: &mut Unknowns) {
        self.measure(hessian, right, x);
        self.balance(right);
        for (column, &z) in self.columns.iter().zip(&self.multipliers).filter(|own| *own.1 != 0.0) {
            hessian.space().add(x, z, &column.response);
        }
        zeros(&mut x.touches, WIDTH * self.gaps.len());
        self.columns
            .iter()
            .zip(&self.multipliers)
            .for_each(|(own, &z)| x.touches[WIDTH * own.inequality + own.line] = z);
        for k in (0..self.gaps.len()).filter(|&k| !self.gaps[k].is_closed) {
            x.touches[WIDTH * k + RELEASE] = self.width(k);
        }
    }
}
