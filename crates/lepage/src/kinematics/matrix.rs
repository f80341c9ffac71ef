//! Any matrix group, from its generators.
//!
//! The frame is right-invariant, `δq = hat(ζ) q`. A configuration holds `q` and `A = Ad_q`, both by rows:
//!
//! ```text
//! q' = q hat(ξ)     A' = A ad(ξ)     ζ' = A δξ     π' = f     p = Aᵀ π     δp = Aᵀ (δπ + ad(ζ)ᵀ π)
//! ```

use super::{Advance, Arc, Kinematics, MAX_SWEEPS, Measure, SLACK, Variation};
use crate::numerics::gauss::{FROM_START, TO_END, add_power, apply, integrate, mean};
use crate::numerics::small::larger;
use lepage_expr::simd::{Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::{Expr, vectorise};
use lepage_lie::{Group, Kind, Matrix, Square};

/// A representation `X(ξ)` of the algebra: for each column, its terms `(row, component of ξ, factor)`.
struct Representation(Vec<Vec<(usize, usize, f64)>>);

impl Representation {
    fn new(size: usize, dim: usize, entry: impl Fn(usize, usize, usize) -> f64) -> Self {
        let terms = |column| {
            let all = (0..size).flat_map(|row| (0..dim).map(move |k| (row, k)));
            all.map(|(row, k)| (row, k, entry(k, row, column))).filter(|term| term.2 != 0.0).collect()
        };
        Self((0..size).map(terms).collect())
    }

    fn size(&self) -> usize {
        self.0.len()
    }

    /// An entry of `y X(ξ)`, for a row `y`.
    #[inline(always)]
    fn rate<S: Simd>(&self, simd: S, y: &[Lanes], strain: &[Lanes], column: usize) -> Wide<S> {
        let mut sum = Wide::splat(simd, 0.0);
        for &(row, k, factor) in &self.0[column] {
            sum = (y[row].load(simd) * factor).mul_add(strain[k].load(simd), sum);
        }
        sum
    }

    /// Solves `Y' = Y X(ξ)`, row by row. Fails if the iteration does not settle.
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, element: &mut Advance, first: usize) -> bool {
        let Advance { h, strain, accuracy, .. } = *element;
        for row in 0..self.size() {
            let range = first + row * self.size()..first + (row + 1) * self.size();
            let (start, y) = (&element.start[range.clone()], &mut element.nodes[range.clone()]);
            let mut sweeps = 0;
            loop {
                let mut largest = 0.0;
                for column in 0..self.size() {
                    let next = apply(&FROM_START, self.rate(simd, y, strain, column)).mul_add(h, start[column]);
                    let change = (next - y[column].load(simd)).abs().reduce_sum();
                    largest = larger(largest, change / (8.0 * (1.0 + next.abs().reduce_max())));
                    y[column].store(next);
                }
                sweeps += 1;
                match (largest <= accuracy, sweeps) {
                    (true, _) => break element.unsettled.0[0] += largest * largest,
                    (false, MAX_SWEEPS..) => return false,
                    _ => {}
                }
            }
            for (column, end) in element.end[range].iter_mut().enumerate() {
                *end = start[column] + h * mean(self.rate(simd, y, strain, column));
            }
        }
        true
    }
}

pub struct MatrixGroup {
    group: Group,
    defining: Representation,
    adjoint: Representation,
}

impl MatrixGroup {
    pub fn new(group: Group) -> Self {
        let n = group.dim();
        let ad: Vec<Matrix> = group.generators().iter().map(|b| group.ad(&group.vee(b))).collect();
        let defining = Representation::new(group.size(), n, |k, i, j| group.generators()[k][(i, j)]);
        Self { defining, adjoint: Representation::new(n, n, |k, i, j| ad[k][(i, j)]), group }
    }

    /// Row `k` of `A`.
    #[inline(always)]
    fn adjoint_row<'a>(&self, nodes: &'a [Lanes], k: usize) -> &'a [Lanes] {
        &nodes[self.defining.size().pow(2) + k * self.adjoint.size()..][..self.adjoint.size()]
    }

    /// `residual −= Aᵀ e_k value`.
    #[inline(always)]
    fn subtract_in_body<S: Simd>(&self, nodes: &[Lanes], k: usize, value: Wide<S>, residual: &mut [Lanes]) {
        for (residual, entry) in residual.iter_mut().zip(self.adjoint_row(nodes, k)) {
            residual.accumulate(-value * entry.load(value.simd));
        }
    }
}

impl Kinematics for MatrixGroup {
    fn width(&self) -> usize {
        self.group.size().pow(2) + self.group.dim().pow(2)
    }

    fn measure(&self, component: usize) -> Measure {
        if self.group.kind() == Kind::Se2 && component < 2 { Measure::Length } else { Measure::Angle }
    }

    fn turns(&self, _: usize) -> bool {
        true
    }

    fn frame<'g>(&self, entries: &[Expr<'g>], direction: usize) -> Vec<Expr<'g>> {
        let (m, b) = (self.group.size(), &self.group.generators()[direction]);
        let entry = |at: usize| entries[0].graph().sum((0..m).map(|l| b[(at / m, l)] * entries[l * m + at % m]));
        (0..m * m).map(entry).collect()
    }

    fn place(&self, given: &[f64], configuration: &mut [f64]) -> Result<(), &'static str> {
        let m = self.group.size();
        let mut q = if given.is_empty() { Square::identity(m) } else { Square::from_rows(m, given) };
        if self.group.kind() == Kind::Se2 {
            let (sin, cos) = q[(1, 0)].atan2(q[(0, 0)]).sin_cos();
            let exact = Square::from_rows(3, &[cos, -sin, q[(0, 2)], sin, cos, q[(1, 2)], 0.0, 0.0, 1.0]);
            q = Some(exact).filter(|exact| exact.distance(&q) <= SLACK).ok_or("is not a rigid motion of the plane")?;
        }
        configuration[..m * m].copy_from_slice(q.rows());
        self.group.adjoint(&q, &mut configuration[m * m..]).then_some(()).ok_or("is not an element of the group")
    }

    fn place_rate(&self, given: &[f64], rates: &[f64], zeta: &mut [f64]) {
        let square = |numbers: &[f64]| Square::from_rows(self.group.size(), numbers);
        let inverse = Some(given).filter(|given| !given.is_empty()).and_then(|given| square(given).inverse());
        let Some(motion) = inverse.map(|inverse| &square(rates) * &inverse) else { return zeta.fill(0.0) };
        for (zeta, dual) in zeta.iter_mut().zip(self.group.dual()) {
            *zeta = dual.transpose().iter().zip(motion.rows()).map(|(a, b)| a * b).sum();
        }
    }

    fn displace(&self, zeta: &[f64], configuration: &mut [f64]) {
        let moved = self.group.exp(zeta).map(|step| &step * &Square::from_rows(self.group.size(), configuration));
        if moved.is_none_or(|moved| self.place(moved.rows(), configuration).is_err()) {
            configuration.fill(f64::NAN);
        }
    }

    fn advance(&self, mut element: Advance) -> f64 {
        let settled = vectorise!(element.isa, simd => {
            self.defining.advance(simd, &mut element, 0) && self.adjoint.advance(simd, &mut element, self.group.size().pow(2))
        });
        if settled {
            return 0.0;
        }
        element.end.copy_from_slice(element.start);
        if element.strain.iter().flat_map(|lanes| lanes.0).all(f64::is_finite) { 2.0 } else { f64::NAN }
    }

    fn vary(&self, arc: Arc, x: &[Lanes], _: bool, carry: &mut [f64], zeta: &mut [Lanes]) {
        vectorise!(arc.isa, simd => for k in 0..self.group.dim() {
            let mut rate = Wide::splat(simd, 0.0);
            for (entry, x) in self.adjoint_row(arc.nodes, k).iter().zip(x) {
                rate = entry.load(simd).mul_add(x.load(simd), rate);
            }
            zeta[k].store(integrate(&FROM_START, arc.h, rate, &mut carry[k]));
        });
    }

    fn transmit(&self, arc: Arc, force: &[Lanes], carry: &mut [f64], lab: &mut [Lanes], residual: &mut [Lanes]) {
        vectorise!(arc.isa, simd => for k in 0..self.group.dim() {
            lab[k].store(integrate(&TO_END, -arc.h, force[k].load(simd), &mut carry[k]));
            self.subtract_in_body(arc.nodes, k, lab[k].load(simd), residual);
        });
    }

    fn transmit_variation(
        &self,
        arc: Arc,
        lab: &[Lanes],
        variation: Variation,
        carry: &mut [f64],
        residual: &mut [Lanes],
    ) {
        vectorise!(arc.isa, simd => for k in 0..self.group.dim() {
            let force = variation.force.map_or(Lanes::ZERO, |force| force[k]);
            let change = integrate(&TO_END, -arc.h, force.load(simd), &mut carry[k]);
            self.subtract_in_body(arc.nodes, k, change + self.adjoint.rate(simd, lab, variation.zeta, k), residual);
        });
    }

    fn lever(&self, arc: Arc, direction: usize, momentum: &mut [Lanes]) {
        momentum.copy_from_slice(self.adjoint_row(arc.nodes, direction));
    }

    fn add_rates(&self, arc: Arc, length: f64, power: &mut Lanes) {
        let m = self.group.size();
        vectorise!(arc.isa, simd => {
            let mut sum = power.load(simd);
            for entry in 0..m * m {
                let is_position = self.group.kind() == Kind::Se2 && entry % m == 2;
                let unit = if is_position { length } else { arc.nodes[entry].load(simd).abs().reduce_max().max(1.0) };
                add_power(&mut sum, self.defining.rate(simd, &arc.nodes[entry / m * m..], arc.strain, entry % m), unit.recip());
            }
            power.store(sum);
        });
    }
}
