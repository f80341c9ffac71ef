//! The direct solver with the lengths of the taut tendons held, by their Schur complement `S = gᵀ H⁻¹ G + C`.
//!
//! Each negative eigenvalue of `S` is an unstable direction that the tendons take away.

use crate::numerics::principal::Principal;
use crate::numerics::table::Table;
use crate::solver::curve::blend;
use crate::solver::direct::Direct;
use crate::solver::hessian::Hessian;

/// A compliance, relative to the rod's, that keeps a length which the supports hold too from making `S` singular.
const SLACK: f64 = 1e-15;

#[derive(Default)]
pub struct HeldLengths {
    /// `H⁻¹ G`, for each tendon.
    responses: Vec<Table>,
    complement: Vec<f64>,
    factors: Principal,
    momentum: Table,
    changes: Vec<f64>,
}

impl Direct {
    /// Factorises `S`, and counts its negative pivots.
    pub fn hold_lengths(&mut self, hessian: Hessian) -> Option<usize> {
        let (Hessian { setting, curve, .. }, tendons) = (hessian, &hessian.balance.tendons);
        let (mut held, size) = (std::mem::take(&mut self.lengths), tendons.wholes.len());
        held.responses.resize_with(size, Table::default);
        held.complement.resize(size * size, 0.0);
        for &j in tendons.taut() {
            held.momentum.reset(hessian.rows(), hessian.n());
            tendons.add_momenta(setting, |i| f64::from(i == j), &mut held.momentum);
            self.solve_for_strains(hessian, &held.momentum, &mut held.responses[j]);
            tendons.lengthen(setting, curve, &held.responses[j], &mut held.changes);
            (0..size).for_each(|i| held.complement[i * size + j] = held.changes[i]);
            held.complement[j * size + j] +=
                tendons.wholes[j].compliance + SLACK * tendons.bare[j * size + j] / (1.0 + hessian.shift);
        }
        held.factors.clear(size);
        let mut negative = 0;
        let is_regular = tendons.taut().iter().all(|&j| {
            held.factors.push(&held.complement, j, |pivot| {
                negative += usize::from(pivot < 0.0);
                pivot.is_normal()
            })
        });
        self.lengths = held;
        is_regular.then_some(negative)
    }

    /// Completes a solution `x` that left the lengths free.
    pub fn meet_lengths(&mut self, hessian: Hessian, right: &Table, x: &mut Table) {
        let (Hessian { setting, curve, .. }, tendons, held) = (hessian, &hessian.balance.tendons, &mut self.lengths);
        tendons.lengthen(setting, curve, x, &mut held.changes);
        for (i, change) in held.changes.iter_mut().enumerate() {
            let given = curve.tension(setting, right, i);
            *change = if tendons.taut().contains(&i) { *change - given } else { given };
        }
        held.factors.solve(&mut held.changes);
        tendons.taut().iter().for_each(|&j| blend(setting, 1.0, x, -held.changes[j], &held.responses[j]));
        held.changes
            .iter()
            .enumerate()
            .for_each(|(i, &change)| *x.number_mut(curve.tension_place(setting, i)) = change);
    }
}
