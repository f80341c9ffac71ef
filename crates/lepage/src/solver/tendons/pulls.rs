//! Which pulled tendons are taut, and the metric with their lengths held.
//!
//! With `G` the momenta of unit tensions, `g` the gradients of the lengths and `C` the tendons' compliance, a step
//! `(x, t)` that is to be subtracted from the strains and the taut tensions solves
//!
//! ```text
//! [ H   G ] [ x ]   [ residual  ]
//! [ gᵀ −C ] [ t ] = [ gap − C T ]
//! ```
//!
//! Which tendons are taut is decided with the metric in place of `H`. That is exact where the residual vanishes.

use super::{Link, Tendons};
use crate::numerics::gauss::mean;
use crate::numerics::table::Table;
use crate::solver::curve::Curve;
use crate::solver::pointwise::{self, dot};
use crate::solver::setting::Setting;
use lepage_expr::simd::{Lanes, Simd, SimdFloat, Wide};
use lepage_expr::vectorise;

/// A tendon with less slack than this, relative to the length, is tight.
const MARGIN: f64 = 1e-10;
/// Pulls that conflict by less than this were rounded when they were written.
const ROUNDED: f64 = 1e-8;
/// The pivots below which a tendon's length follows from those of others: if it is inextensible, and if not.
const DEPENDENT: [f64; 2] = [1e-8, 1e-13];

/// `y += factor x`.
#[inline(always)]
fn add<S: Simd>(y: &mut [Lanes], factor: Wide<S>, x: &[Lanes]) {
    for (y, x) in y.iter_mut().zip(x) {
        y.store(x.load(factor.simd).mul_add(factor, y.load(factor.simd)));
    }
}

impl Tendons {
    pub fn taut(&self) -> &[usize] {
        &self.choice.basis.members
    }

    /// The links of the taut tendons, each with its `g`.
    pub fn taut_links(&self) -> impl Iterator<Item = (&Link, &[Lanes])> {
        let all = self.links.iter().enumerate().map(|(k, link)| (link, &self.gradients[k]));
        all.filter(|(link, _)| self.taut().contains(&link.tendon))
    }

    /// Sets `changes` to `gᵀ x`: how much `x` lengthens each channel.
    pub fn lengthen(&self, setting: &Setting, curve: &Curve, x: &Table, changes: &mut Vec<f64>) {
        changes.clear();
        changes.resize(self.wholes.len(), 0.0);
        vectorise!(setting.isa, simd => for (k, link) in self.links.iter().enumerate() {
            changes[link.tendon] += curve.elements[link.element].h() * mean(dot(simd, &self.gradients[k], &x[link.element]));
        });
    }

    /// `out += G t`.
    pub fn add_momenta(&self, setting: &Setting, t: impl Fn(usize) -> f64, out: &mut Table) {
        vectorise!(setting.isa, simd => for (k, link) in self.links.iter().enumerate() {
            add(&mut out[link.element], link.share.load(simd) * t(link.tendon), &self.gradients[k]);
        });
    }

    /// `out += M⁻¹ G t`.
    fn add_yields(&self, setting: &Setting, t: impl Fn(usize) -> f64, out: &mut Table) {
        vectorise!(setting.isa, simd => for (k, link) in self.links.iter().enumerate() {
            add(&mut out[link.element], Lanes::splat(t(link.tendon)).load(simd), &self.yields[k]);
        });
    }

    /// Fills the yields, and `bare` with `gᵀ M⁻¹ G`.
    fn couple(&mut self, setting: &Setting, curve: &Curve, metric: &Table) {
        let (size, n) = (self.wholes.len(), setting.model.jet.n);
        self.yields.reshape(self.links.len(), n);
        for (k, link) in self.links.iter().enumerate() {
            pointwise::solve(setting.isa, n, &metric[link.element], &self.gradients[k], &mut self.yields[k]);
        }
        self.bare.clear();
        self.bare.resize(size * size, 0.0);
        let mut first = 0;
        vectorise!(setting.isa, simd => for (k, link) in self.links.iter().enumerate() {
            first = if self.links[first].element == link.element { first } else { k };
            let h = curve.elements[link.element].h();
            for (j, Link { tendon, share, .. }) in self.links.iter().enumerate().take(k + 1).skip(first) {
                let product = dot(simd, &self.gradients[j], &self.yields[k]) * h;
                let forth = mean(product * link.share.load(simd));
                self.bare[tendon * size + link.tendon] += forth;
                if j < k {
                    self.bare[link.tendon * size + tendon] += if self.slides { mean(product * share.load(simd)) } else { forth };
                }
            }
            for entry in &mut self.yields[k] {
                entry.store(entry.load(simd) * link.share.load(simd));
            }
        });
    }

    /// Decides which tendons are taut, and completes the residual and the correction. Fails if the pulls conflict.
    pub fn choose(
        &mut self,
        setting: &Setting,
        curve: &Curve,
        metric: &Table,
        residual: &mut Table,
        correction: &mut Table,
    ) -> bool {
        let size = self.wholes.len();
        self.couple(setting, curve, metric);
        let mut choice = std::mem::take(&mut self.choice);
        self.was_taut.clone_from(&choice.basis.members);
        choice.clear(size);
        choice.matrix.copy_from_slice(&self.bare);
        (choice.margin, choice.forgiven) = (MARGIN * setting.length, ROUNDED * setting.length);
        self.lengthen(setting, curve, correction, &mut choice.right);
        let tension = |i: usize| setting.model.tendons()[i].pull.map_or(0.0, |_| self.wholes[i].tension);
        for (i, whole) in self.wholes.iter().enumerate() {
            let held: f64 = (0..size).map(|j| self.bare[i * size + j] * tension(j)).sum();
            choice.right[i] = self.gap(setting, i).map_or(f64::NEG_INFINITY, |gap| gap - choice.right[i] + held);
            choice.matrix[i * size + i] += whole.compliance;
            (choice.values[i], choice.floors[i]) = (tension(i), DEPENDENT[usize::from(whole.compliance > 0.0)]);
        }
        let is_soft = !self.softened.is_empty();
        if is_soft {
            choice.gather();
        } else if !choice.solve() {
            self.choice = choice;
            return false;
        } else if choice.find_tight() && !self.slides {
            choice.take_least();
            choice.hold_opposed(&self.bare);
        }
        let is_taut = |i: usize| choice.basis.members.contains(&i);
        self.has_switched = (0..size).any(|i| is_taut(i) != self.was_taut.contains(&i));

        // The tension of a tendon that is not taut is known at once, and leaves the system.
        let change = |i: usize| tension(i) - choice.values[i];
        if (0..size).any(|i| !is_taut(i) && change(i) != 0.0) {
            self.add_momenta(setting, |i| if is_taut(i) { 0.0 } else { -change(i) }, residual);
        }
        let mut work = std::mem::take(&mut self.work);
        work.reset(curve.rows(setting), setting.model.jet.n);
        self.add_yields(setting, change, &mut work);
        self.unsettled = curve.size(setting, &work);
        crate::solver::curve::blend(setting, 1.0, correction, -1.0, &work);
        for (i, whole) in self.wholes.iter().enumerate() {
            let unmet =
                self.gap(setting, i).filter(|_| !is_soft).map_or(0.0, |gap| gap - whole.compliance * whole.tension);
            *residual.number_mut(curve.tension_place(setting, i)) = if is_taut(i) { unmet } else { change(i) };
            *correction.number_mut(curve.tension_place(setting, i)) = change(i);
        }
        (self.choice, self.work) = (choice, work);
        true
    }

    /// Turns `z = M⁻¹ r` into the solution with the lengths held, and puts the taut tensions in `t`.
    /// Returns `tᵀ (gᵀ M⁻¹ G + C) t`.
    pub fn project(&self, setting: &Setting, curve: &Curve, r: &Table, z: &mut Table, t: &mut Vec<f64>) -> f64 {
        let size = self.wholes.len();
        self.lengthen(setting, curve, z, t);
        for i in 0..size {
            t[i] = if self.taut().contains(&i) { t[i] - curve.tension(setting, r, i) } else { 0.0 };
        }
        t.extend_from_within(..);
        self.choice.basis.solve(t);
        self.add_yields(setting, |i| -t[i], z);
        for i in 0..size {
            *z.number_mut(curve.tension_place(setting, i)) =
                if self.taut().contains(&i) { t[i] } else { curve.tension(setting, r, i) };
        }
        (0..size).map(|i| t[i] * t[size + i]).sum()
    }
}
