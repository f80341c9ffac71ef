//! Ties that follow from each other, as the three entries of `tip(d3) - base(d3)` do.
//!
//! Their multipliers would not be determined, and away from a solution they contradict each other at second order. So they
//! are projected onto as many combinations as are independent where all are met.

use crate::discrete::setting::{Numbers, Setting};
use crate::numerics::range::Range;
use crate::numerics::small::{Indefinite, dot, set};
use crate::numerics::table::Table;
use crate::thresholds::supports::*;

/// What the tapes read after the parameters, but for the weights.
pub fn entries<'a>(setting: &'a Setting, ends: [&'a [f64]; 2]) -> impl Iterator<Item = f64> + Clone {
    ends.into_iter().flat_map(|end| setting.model.entry_places.iter().map(|&at| end[at]))
}

/// The radian or the length in which an end's motion is measured.
pub fn unit(setting: &Setting, i: usize) -> f64 {
    Some(setting.per_unit[i % setting.per_unit.len()]).filter(|&own| own > 0.0).map_or(0.0, f64::recip)
}

#[derive(Default)]
pub struct Dependence {
    /// How many equations are independent, once ends that meet them all have shown it.
    rank: Option<usize>,
    /// The most that a unit of motion changes each, to first or second order: a gradient alone may be vanishing.
    pub sizes: Vec<f64>,
    /// Over those sizes, and per unit of motion.
    values: Vec<f64>,
    gradients: Table<f64>,
    range: Range,
    ends: [Vec<f64>; 2],
    factors: Indefinite,
    registers: Vec<f64>,
}

impl Dependence {
    pub fn forget(&mut self) {
        self.rank = None;
    }

    /// Whether any follows from the others.
    pub fn is_found(&self) -> bool {
        self.range.basis.rows() < self.sizes.len()
    }

    /// The share that equation `i` has of equation `j`, once they are projected.
    pub fn share(&self, i: usize, j: usize) -> f64 {
        self.range.projector(i, j) * self.sizes[i] / self.sizes[j]
    }

    /// Chooses the combinations that suit these ends.
    pub fn update(&mut self, setting: &Setting, ends: [&[f64]; 2]) {
        let count = setting.model.ties.len();
        if count == 1 || self.rank == Some(count) {
            return;
        }
        let place = |own: &mut Self| own.ends.iter_mut().zip(ends).for_each(|(own, end)| end.clone_into(own));
        if self.rank.is_none() {
            place(self);
            self.weigh(setting);
            if self.meet(setting) {
                self.range.span(&self.gradients, count, REPEATED);
                self.rank = Some(self.range.basis.rows());
            }
        }
        if self.rank != Some(count) {
            place(self);
            self.measure(setting);
            self.range.span(&self.gradients, self.rank.unwrap_or(count), REPEATED);
            self.range.improve(&self.gradients);
        }
    }

    fn weigh(&mut self, setting: &Setting) {
        let (model, Self { ends: [tip, base], sizes, registers, .. }) = (&*setting.model, self);
        let (width, inputs) =
            (model.end_width(), setting.parameters.iter().copied().chain(entries(setting, [tip, base])));
        let rows = model.tie_tapes.equations.evaluate_in(inputs.clone(), registers).chunks_exact(1 + width);
        set(sizes, rows.map(|row| (0..width).fold(0.0, |most: f64, i| most.max(row[1 + i].abs() * unit(setting, i)))));
        for (k, size) in sizes.iter_mut().enumerate() {
            let alone = (0..model.ties.len()).map(|j| f64::from(j == k));
            let second =
                model.tie_tapes.stiffness.evaluate_in(inputs.clone().chain(alone), registers).iter().enumerate();
            let changes = second.map(|(at, own)| own.abs() * unit(setting, at / width) * unit(setting, at % width));
            *size = Some(changes.fold(*size, f64::max)).filter(|own| own.is_normal()).unwrap_or(1.0);
        }
    }

    /// Returns how far the ends are from meeting the equations.
    fn measure(&mut self, setting: &Setting) -> f64 {
        let (model, Self { ends: [tip, base], sizes, values, gradients, registers, .. }) = (&*setting.model, self);
        let inputs = setting.parameters.iter().copied().chain(entries(setting, [tip, base]));
        let rows = model.tie_tapes.equations.evaluate_in(inputs, registers).chunks_exact(1 + model.end_width());
        gradients.reshape(sizes.len(), model.end_width());
        values.clear();
        for (k, (row, size)) in rows.zip(&*sizes).enumerate() {
            values.push(row[0] / size);
            gradients[k].iter_mut().enumerate().for_each(|(i, own)| *own = row[1 + i] * unit(setting, i) / size);
        }
        dot(&*values, values).sqrt()
    }

    /// Moves the two ends alone, with nothing between them, until they meet the equations. Returns whether they do.
    ///
    /// This is the method of Levenberg and Marquardt, which converges quadratically whatever the rank.
    fn meet(&mut self, setting: &Setting) -> bool {
        for _ in 0..MAX_PROJECTIONS {
            let missed = self.measure(setting);
            let Self { values, gradients, factors, ends, .. } = self;
            let damping = (LONGEST_PROJECTION * missed).powi(2) + RAISED[0];
            let product = |i: usize, j: usize| dot(&gradients[i], &gradients[j]) + f64::from(i == j) * damping;
            if missed < PROJECTED || factors.factorise(values.len(), product).is_none() {
                return missed < PROJECTED;
            }
            factors.solve(values);
            for (end, first) in ends.iter_mut().zip([0, setting.per_unit.len()]) {
                let along = |i: usize| values.iter().enumerate().map(|(k, own)| own * gradients[k][i]).sum::<f64>();
                let zeta: Numbers =
                    (first..first + setting.per_unit.len()).map(|i| -along(i) * unit(setting, i)).collect();
                setting.displace(&zeta, end);
            }
        }
        false
    }
}
