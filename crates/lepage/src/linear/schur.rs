//! The Schur complement: the small dense system that the elimination leaves in the base's motion and the multipliers.
//!
//! By Haynsworth's formula, the index is the number of negative pivots of the elimination and of this system, less one
//! for each multiplier. A line's spring changes neither the index nor the solution. It makes the parts beyond each knot
//! stable whenever the whole is, so that the elimination meets no small pivot.

use super::riccati::Riccati;
use crate::discrete::border::Border;
use crate::discrete::unknowns::Unknowns;
use crate::numerics::small::{Indefinite, dot, set, zeros};
use crate::thresholds::linear::SLACK;

#[derive(Default)]
pub struct Schur {
    factors: Indefinite,
    unknowns: Vec<f64>,
    /// `Z` times each freedom.
    moved: Vec<f64>,
}

impl Schur {
    /// Counts the negative pivots. `None` if one is zero.
    pub fn factorise(&mut self, riccati: &Riccati, border: &Border, shift: f64) -> Option<usize> {
        let (n, lines) = (border.at_ends.width(), &border.lines);
        let (free, trailing) = (border.freedoms.rows(), n + lines.len());
        let freedom = |j: usize| border.freedoms[j].iter().enumerate();
        let moved = |j: usize, row: usize| freedom(j).map(|(k, motion)| riccati.at_base(row, k) * motion).sum::<f64>();
        set(&mut self.moved, (0..free * trailing).map(|at| moved(at / trailing, at % trailing)));
        let column = |row: usize, j: usize| match j.checked_sub(free) {
            None => self.moved[j * trailing + row],
            Some(k) => riccati.at_base(row, n + k) * lines[k].scale,
        };
        self.factors.factorise(free + lines.len(), |i, j| match i.checked_sub(free) {
            None => f64::from(i == j) * shift - freedom(i).map(|(k, motion)| motion * column(k, j)).sum::<f64>(),
            Some(k) => -f64::from(i == j) * SLACK - lines[k].scale * column(n + k, j),
        })
    }

    pub fn least_pivot(&self) -> f64 {
        self.factors.least_pivot()
    }

    /// Finds the base's motion and the multipliers. `carry` comes from the sweep to the base, and starts the sweep back.
    pub fn solve(&mut self, border: &Border, right: &Unknowns, carry: &mut Vec<f64>, x: &mut Unknowns) {
        let (n, lines) = (border.at_ends.width(), &border.lines);
        let (freedoms, free) = (border.freedoms.cells().chunks_exact(n), border.freedoms.rows());
        let of_base = freedoms.clone().map(|freedom| dot(freedom, &right.base) - dot(freedom, carry));
        set(&mut self.unknowns, of_base.chain(lines.iter().zip(&carry[n..]).map(|(line, own)| -line.scale * own)));
        self.factors.solve(&mut self.unknowns);
        zeros(carry, n);
        for (freedom, amount) in freedoms.zip(&self.unknowns) {
            carry.iter_mut().zip(freedom).for_each(|(zeta, direction)| *zeta += amount * direction);
        }
        x.base.iter_mut().zip(&*carry).for_each(|(motion, zeta)| *motion = *zeta);
        x.border.clone_from(&right.border);
        for (line, scaled) in lines.iter().zip(&self.unknowns[free..]) {
            carry.push(line.scale * scaled);
            x.border[line.unknown] = line.scale * scaled + line.spring * right.border[line.unknown];
        }
    }
}
