//! The modes of the second variation that are nearest to neutral: `H x = λ N x`.
//!
//! `x·N x` is the mean over the length of the squared motion, with positions over L. Unlike the metric of the strains,
//! it gives a discrete spectrum that grows without bound.

use super::accuracy::Accuracy;
use super::border::MOTION;
use super::curve::blend;
use super::direct::Symmetry;
use super::engine::{Engine, hessian};
use super::hessian::{Hessian, Motion};
use super::stability::DAMPING;
use crate::numerics::table::Table;
use lepage_expr::simd::Lanes;
use lepage_lie::Matrix;

const MAX_ITERATIONS: usize = 60;

/// What eigenvalues are relative to.
#[derive(Clone, Copy, PartialEq)]
pub enum Norm {
    /// `N`.
    Motion,
    /// `M`, in which a short wave that is about to buckle is softer than a long one that is not.
    Strain,
}

pub struct Mode {
    pub eigenvalue: f64,
    /// The change of strain, of unit norm.
    pub change: Table,
}

impl Hessian<'_> {
    fn weigh(&self, norm: Norm, x: &Table, motion: &mut Motion) -> Table {
        if norm == Norm::Motion {
            return self.inertia(x, motion);
        }
        let mut out = Table::default();
        self.metric(x, &mut out);
        out
    }

    /// `N x`: the momentum of a force that is the motion itself.
    fn inertia(&self, x: &Table, motion: &mut Motion) -> Table {
        let (setting, n, count) = (self.setting, self.n(), self.count());
        self.move_by(x, motion);
        let (mut out, mut lab, mut force) = (Table::default(), vec![Lanes::ZERO; n], vec![Lanes::ZERO; n]);
        out.reset(self.rows(), n);
        motion.carry.fill(0.0);
        for e in (0..count).rev() {
            (0..n).for_each(|i| {
                force[i].0 = motion.zeta[e][i].0.map(|zeta| zeta * setting.per_unit[i].powi(2) / setting.length)
            });
            for factor in &setting.model.factors {
                let own = || factor.strain.clone();
                factor.kinematics.transmit(
                    self.curve.arc(setting, e, factor),
                    &force[own()],
                    &mut motion.carry[own()],
                    &mut lab[own()],
                    &mut out[e][own()],
                );
            }
        }
        (0..n).filter(|_| setting.model.bordered).for_each(|i| out[count][i].0[MOTION] = -motion.carry[i]);
        out
    }
}

impl Engine {
    /// Starts that settle ties: a rod's bending towards d1, about d1 and its twist, or a filament's strains in order.
    fn seeds(&mut self, count: usize) -> Vec<Table> {
        let preferred: Vec<usize> = if self.setting.model.rod.is_some() {
            vec![4, 3, 5]
        } else {
            (0..self.setting.model.multipliers.start).collect()
        };
        let mut seed = |only: Option<usize>, variant: usize| {
            self.modes.seed(hessian!(self, 0.0), only, variant);
            self.modes.mode.clone()
        };
        let mut seeds: Vec<Table> = preferred.into_iter().map(|i| seed(Some(i), 0)).collect();
        seeds.extend((0..count).map(|variant| seed(None, variant)));
        seeds
    }

    /// The `count` modes whose eigenvalues are nearest zero, the nearest first, by subspace iteration with the operator
    /// that the direct solver has factorised at `shift`. Fewer, if the mesh has no more.
    pub fn nearest_modes(&mut self, count: usize, norm: Norm, shift: f64, accuracy: f64) -> Vec<Mode> {
        let seeds = self.seeds(2 * count + 3);
        let (hessian, motion) = (hessian!(self, shift), &mut self.modes.motion);
        let unit = if norm == Norm::Motion { self.balance.energy_unit(&self.setting, hessian.count()) } else { 1.0 };
        let combine = |tables: &[Table], weights: &mut dyn Iterator<Item = f64>| {
            let mut sum = tables[0].clone();
            tables
                .iter()
                .zip(weights)
                .enumerate()
                .for_each(|(i, (table, weight))| blend(hessian.setting, f64::from(i > 0), &mut sum, weight, table));
            sum
        };
        let (mut loads, mut modes): (Vec<Table>, Vec<Mode>) = (
            seeds[seeds.len() - 2 * count - 3..].iter().map(|seed| hessian.weigh(norm, seed, motion)).collect(),
            Vec::new(),
        );
        for _ in 0..MAX_ITERATIONS {
            // Each x, with N x and H x, made orthonormal under N.
            let [mut xs, mut ns, mut hs]: [Vec<Table>; 3] = Default::default();
            for mut load in loads {
                let mut x = Table::default();
                self.direct.solve(hessian, &load, &mut x);
                let before = hessian.dot(&x, &hessian.weigh(norm, &x, motion));
                for i in (0..xs.len()).chain(0..xs.len()) {
                    let overlap = hessian.dot(&x, &ns[i]);
                    blend(hessian.setting, 1.0, &mut x, -overlap, &xs[i]);
                    blend(hessian.setting, 1.0, &mut load, -overlap, &hs[i]);
                }
                let mut own = [x.clone(), hessian.weigh(norm, &x, motion), load];
                let square = hessian.dot(&own[0], &own[1]);
                if square > 1e-28 * before {
                    own.iter_mut().for_each(|table| blend(hessian.setting, square.sqrt().recip(), table, 0.0, &x));
                    [&mut xs, &mut ns, &mut hs].into_iter().zip(own).for_each(|(list, table)| list.push(table));
                }
            }
            let projected = Matrix::from_fn(xs.len(), xs.len(), |i, j| {
                (hessian.dot(&xs[i], &hs[j]) + hessian.dot(&xs[j], &hs[i])) / 2.0
            });
            let Some(eigen) = Some(projected)
                .filter(|m| !m.is_empty() && m.iter().all(|x| x.is_finite()))
                .map(Matrix::symmetric_eigen)
            else {
                break;
            };
            let mut order: Vec<usize> = (0..xs.len()).collect();
            order.sort_by(|&a, &b| eigen.eigenvalues[a].abs().total_cmp(&eigen.eigenvalues[b].abs()));
            let ritz = |tables: &[Table], k: usize| combine(tables, &mut eigen.eigenvectors.column(k).iter().copied());
            loads = order.iter().map(|&k| ritz(&ns, k)).collect();
            let found: Vec<Mode> = order
                .iter()
                .take(count)
                .map(|&k| Mode { eigenvalue: eigen.eigenvalues[k], change: ritz(&xs, k) })
                .collect();
            let is_settled = |(new, old): (&Mode, &Mode)| {
                (new.eigenvalue - old.eigenvalue).abs() <= accuracy * (new.eigenvalue.abs() + unit)
            };
            let is_done = !modes.is_empty() && found.iter().zip(&modes).all(is_settled);
            modes = found;
            if is_done {
                break;
            }
        }
        for mode in &mut modes {
            hessian.metric(&mode.change, &mut self.spare);
            mode.eigenvalue -= shift * hessian.dot(&mode.change, &self.spare);
        }
        let seeds: Vec<_> = seeds.iter().map(|seed| (seed, hessian.weigh(norm, seed, motion))).collect();
        for cluster in
            modes.chunk_by_mut(|a, b| (a.eigenvalue - b.eigenvalue).abs() <= 1e-7 * (a.eigenvalue.abs() + unit))
        {
            // Among equal modes, and between a mode's two signs, the seeds decide.
            let (tables, mut basis): (Vec<Table>, Vec<nalgebra::DVector<f64>>) =
                (cluster.iter().map(|mode| mode.change.clone()).collect(), Vec::new());
            for (seed, load) in &seeds {
                let overlaps = nalgebra::DVector::from_fn(tables.len(), |i, _| {
                    hessian.dot(&tables[i], load) / hessian.dot(seed, load).sqrt()
                });
                basis.extend(
                    basis
                        .iter()
                        .fold(overlaps, |rest, unit| &rest - unit * unit.dot(&rest))
                        .try_normalize(1e-3)
                        .filter(|unit| unit.norm().is_finite()),
                );
            }
            cluster
                .iter_mut()
                .zip(&basis)
                .for_each(|(mode, weights)| mode.change = combine(&tables, &mut weights.iter().copied()));
        }
        modes
    }
}

impl Engine {
    /// The `count` lowest modes of the present equilibrium, on a mesh that resolves them, each with whether it is neutral.
    pub fn lowest_modes(&mut self, count: usize) -> crate::Result<Vec<(Mode, bool)>> {
        let failure =
            || crate::Error::new(crate::ErrorKind::ToleranceNotMet, "the modes could not be resolved; ask for fewer");
        self.start_path();
        loop {
            let neutral = if self.findings.neutral { self.count_neutral().max(1) } else { 0 };
            self.direct.factorise(hessian!(self, DAMPING), Symmetry::General).ok_or_else(failure)?;
            // Those nearest zero are the lowest once they include all the negative ones.
            let (mut wanted, mut modes) = (count.max(neutral), Vec::new());
            while modes.len() < wanted && wanted <= 4 * (count + self.findings.index) + 16 {
                modes = self.nearest_modes(wanted, Norm::Motion, DAMPING, 1e-10);
                let negative = modes.iter().skip(neutral).filter(|mode| mode.eigenvalue < 0.0).count();
                if modes.len() < wanted {
                    break;
                }
                wanted += 2 * self.findings.index.saturating_sub(negative);
            }
            let mut modes: Vec<(Mode, bool)> =
                modes.into_iter().enumerate().map(|(rank, mode)| (mode, rank < neutral)).collect();
            // The sort is stable, and must not reorder equal modes by their round-off.
            modes.sort_by(|a, b| (a.0.eigenvalue as f32).total_cmp(&(b.0.eigenvalue as f32)));
            modes.truncate(count);
            self.parts.clear();
            self.parts.resize(
                self.curve.elements.len(),
                if modes.len() < count && self.curve.elements.len() < count { 2 } else { 1 },
            );
            modes.iter().for_each(|(mode, _)| {
                _ = Accuracy::plan_mode(&self.setting, &self.curve, &mode.change, 1e-4, &mut self.parts)
            });
            if self.parts.iter().all(|&parts| parts == 1) {
                return Ok(modes);
            }
            self.split().and_then(|()| self.settle(None)).map_err(|_| failure())?;
        }
    }

    /// The motion `ζ` at the nodes that a change of strain causes.
    pub fn motion_of(&mut self, change: &Table) -> Table {
        hessian!(self, 0.0).move_by(change, &mut self.modes.motion);
        self.modes.motion.zeta.clone()
    }
}
