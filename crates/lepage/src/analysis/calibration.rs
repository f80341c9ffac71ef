//! One least-squares problem of a fit: some rows, and the unknowns that act on them.

use super::experiments::{Experiments, Kind, Seen};
use super::least_squares::Linearised;
use super::limits::Limits;
use crate::discrete::rates::Rates;
use crate::error::Result;
use crate::statement::Memory;
use crate::{Checkpoint, Solver};
use nalgebra::{DMatrix, DVector, Matrix3, Matrix3xX};

/// The rows for which an unknown is a parameter's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope<'a> {
    All,
    Group(&'a str),
    Row(usize),
}

#[derive(Clone, Copy)]
pub struct Unknown<'a> {
    pub parameter: usize,
    pub scope: Scope<'a>,
    /// The mean and the standard deviation of what was known of it before.
    pub prior: Option<[f64; 2]>,
}

pub struct Calibration<'a, 'b> {
    pub solver: &'b mut Solver,
    pub experiments: &'a Experiments<'a>,
    pub rows: &'b [usize],
    pub unknowns: &'b [Unknown<'a>],
    /// The solution of the row before the first, if that is solved from it.
    pub before: Option<&'b Checkpoint>,
    /// The length that distances are counted in.
    pub length: f64,
    /// How many numbers were measured, and how many things.
    pub counts: [usize; 2],
    /// The standard deviation of each residual, which the priors are scaled to.
    pub error: f64,
}

/// Shortens a miss, and its slopes, so that its square is the robust loss.
fn discount(seen: &mut Seen, scale: f64) {
    let ratio = seen.miss.norm() / scale;
    if ratio > 1e-6 {
        let (loss, direction) = ((ratio * ratio).ln_1p().sqrt(), seen.miss.normalize());
        let (across, along) = (loss / ratio, ratio / (loss * (1.0 + ratio * ratio)));
        seen.slopes =
            (Matrix3::identity() * across + direction * direction.transpose() * (along - across)) * &seen.slopes;
        seen.miss *= across;
    }
}

impl<'a> Calibration<'a, '_> {
    /// The place and the parameter of each unknown that acts on a row.
    fn acting(&self, row: usize) -> Vec<(usize, usize)> {
        let acts = |own: &Unknown| match own.scope {
            Scope::All => true,
            Scope::Group(label) => self.experiments.group(row) == Some(label),
            Scope::Row(own) => own == row,
        };
        self.unknowns.iter().enumerate().filter(|own| acts(own.1)).map(|(j, own)| (j, own.parameter)).collect()
    }

    pub fn limits(&self) -> Limits {
        Limits::of_ranges(self.solver.model(), &Vec::from_iter(self.unknowns.iter().map(|own| own.parameter)))
    }

    /// Brings some values within the problem's limits, in every row.
    fn admit(&mut self, values: &mut DVector<f64>) -> Result<()> {
        let (model, limits) = (self.solver.model().clone(), self.limits());
        for &row in self.rows.iter().filter(|_| !model.0.limits.is_empty()) {
            self.experiments.set_inputs(self.solver, row);
            limits.admit(&model.0, &self.acting(row), values, self.solver.parameters_mut())?;
        }
        Ok(())
    }

    /// Solves each row at some values, and gives it to `visit` with the unknowns that act on it.
    fn each_row(
        &mut self,
        values: &DVector<f64>,
        mut visit: impl FnMut(&mut Solver, usize, &[(usize, usize)]) -> Result<()>,
    ) -> Result<()> {
        self.before.iter().for_each(|own| self.solver.go_on_from(own));
        for &row in self.rows {
            let acting = self.acting(row);
            acting.iter().for_each(|&(j, parameter)| self.solver.parameters_mut()[parameter] = values[j]);
            self.experiments.solve(self.solver, row)?;
            visit(self.solver, row, &acting)?;
        }
        Ok(())
    }

    /// What is seen in each row, without slopes.
    pub fn compare(&mut self, values: &DVector<f64>, all: &mut Vec<(usize, Seen<'a>)>) -> Result<()> {
        let experiments = self.experiments;
        self.each_row(values, |solver, row, _| {
            experiments.see(solver, row, &[]).map(|own| all.extend(own.into_iter().map(|own| (row, own))))
        })
    }

    /// That of the measurements' residuals, if there are more of them than unknowns.
    pub fn error_left(&self, found: &Linearised) -> Option<f64> {
        let priors = self.unknowns.iter().filter(|own| own.prior.is_some()).count();
        let free = (self.counts[0] - priors).checked_sub(self.unknowns.len()).filter(|&own| own > 0)?;
        Some(found.residuals.rows(0, 3 * self.counts[1]).norm() / (free as f64).sqrt())
    }

    pub fn linearise(&mut self, values: &DVector<f64>, robust: Option<f64>) -> Result<Linearised> {
        let (mut values, mut limits, experiments, mut all) =
            (values.clone(), self.limits(), self.experiments, Vec::new());
        let (mut history, mut length) = (History::new(self.solver, values.len()), self.length);
        self.admit(&mut values)?;
        self.each_row(&values, |solver, row, acting| {
            let (varied, chain) = history.advance(solver, acting, experiments.is_warm(row))?;
            let seen = experiments.see(solver, row, &varied)?;
            all.extend(seen.into_iter().map(|own| Seen { slopes: Matrix3xX::from(&own.slopes * &chain), ..own }));
            limits.add_checks(solver.solved()?, acting.iter().copied());
            length = if length > 0.0 { length } else { solver.system().setting.length };
            Ok(())
        })?;
        robust.into_iter().for_each(|scale| {
            all.iter_mut().filter(|own| own.kind == Kind::Position).for_each(|own| discount(own, scale))
        });
        let priors = Vec::from_iter(self.unknowns.iter().enumerate().filter_map(|(j, own)| Some((j, own.prior?))));
        (self.length, self.counts) =
            (length, [all.iter().map(|seen| seen.coordinates).sum::<usize>() + priors.len(), all.len()]);
        let size = 3 * all.len() + priors.len();
        let (mut residuals, mut slopes) = (DVector::zeros(size), DMatrix::zeros(size, values.len()));
        for (first, seen) in (0..).step_by(3).zip(&all) {
            residuals.rows_mut(first, 3).copy_from(&(seen.miss / seen.unit.unwrap_or(length)));
            slopes.rows_mut(first, 3).copy_from(&(&seen.slopes / seen.unit.unwrap_or(length)));
        }
        for (i, (j, [mean, sigma])) in (3 * all.len()..).zip(priors) {
            (residuals[i], slopes[(i, j)]) = ((values[j] - mean) * self.error / sigma, self.error / sigma);
        }
        Ok(Linearised { values, residuals, slopes, limits })
    }
}

/// A pull that has stood still in its backlash depends on the unknowns as it did when it last moved.
struct History {
    /// For each backlash: its place among the parameters, its pull among the uniform numbers, and the slopes of that.
    pulls: Vec<(usize, usize, DVector<f64>)>,
    count: usize,
}

impl History {
    fn new(solver: &Solver, count: usize) -> Self {
        let model = &solver.model().0;
        let pull = |(place, memory)| match memory {
            Memory::Backlash { tendon, .. } => Some((place, model.tendons()[tendon].pull?, DVector::zeros(count))),
            Memory::Sliding(_) => None,
        };
        Self { pulls: model.memories().filter_map(pull).collect(), count }
    }

    /// Takes in a row that has been solved. Returns the parameters that it depends on, and their slopes in the unknowns.
    fn advance(
        &mut self,
        solver: &Solver,
        acting: &[(usize, usize)],
        is_warm: bool,
    ) -> Result<(Vec<usize>, DMatrix<f64>)> {
        let (setting, mut rates) = (&solver.solved()?.setting, Rates::default());
        let mut varied = Vec::from_iter(
            acting.iter().map(|&(j, own)| (own, DVector::from_fn(self.count, |i, _| f64::from(i == j)))),
        );
        let standing = self.pulls.iter().filter(|own| is_warm && rates.of_uniform(setting, own.0)[own.1] != 0.0);
        varied.extend(standing.map(|own| (own.0, own.2.clone())));
        self.pulls.iter_mut().for_each(|own| own.2.fill(0.0));
        for (parameter, slopes) in varied.iter().take(if self.pulls.is_empty() { 0 } else { usize::MAX }) {
            let rates = rates.of_uniform(setting, *parameter);
            self.pulls.iter_mut().for_each(|own| own.2.axpy(rates[own.1], slopes, 1.0));
        }
        Ok((
            varied.iter().map(|own| own.0).collect(),
            DMatrix::from_fn(varied.len(), self.count, |k, j| varied[k].1[j]),
        ))
    }
}
