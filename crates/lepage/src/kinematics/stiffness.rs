//! An SE(3) element's matrix in closed form: what [`transmit_variation`](super::Kinematics::transmit_variation) gives
//! for each strain at each node, when no force changes and the momentum at the far end stays as it is.
//!
//! With `N θ = n × (θ × t)`, a turn `θ(s)` changes the moment by `δm = −∫ₛ N θ`, and the residual by `−Rᵀ (n × θ)` and
//! `−Rᵀ (δm + m × θ)`.

use super::{Arc, ElementMatrix};
use crate::numerics::gauss::{FROM_START, TO_END, WEIGHTS, apply_each};
use crate::numerics::vector::{Rotation, Vector};
use lepage_expr::simd::{LANES, Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

type Three = [Lanes; 3];

#[inline(always)]
fn stored<S: Simd>(vector: Vector<S>) -> Three {
    let mut three = [Lanes::ZERO; 3];
    vector.store(&mut three);
    three
}

/// `Σ x_q columns_q`, for the vector `x` at one node.
#[inline(always)]
fn combine<S: Simd>(simd: S, columns: &Three, x: &Three, node: usize) -> Wide<S> {
    let sum = columns[1].load(simd).mul_add(x[1].0[node], columns[0].load(simd) * x[0].0[node]);
    columns[2].load(simd).mul_add(x[2].0[node], sum)
}

/// For each free strain: its director, and the vector whose product with `θ` is its change in the residual.
struct Row {
    is_turn: bool,
    director: Three,
    turned: Three,
}

/// Fills a column, given `−δm` and each row's product with the turn.
#[inline(always)]
fn fill<S: Simd>(column: &mut [Lanes], rows: &[Row], lost: Vector<S>, turned: impl Fn(&Three) -> Wide<S>) {
    for (entry, row) in column.iter_mut().zip(rows) {
        let own = turned(&row.turned);
        entry.store(if row.is_turn { own + Vector::load(own.simd, &row.director).dot(lost) } else { own });
    }
}

pub fn assemble(
    arc: Arc,
    tangent: &[Lanes],
    lab: &[Lanes],
    ElementMatrix { block, free, matrix, levers, transport }: ElementMatrix,
) {
    let (h, height) = (arc.h, block.height());
    vectorise!(arc.isa, simd => {
        let (rotation, tangent) = (Rotation::load(simd, arc.nodes), Vector::load(simd, tangent));
        let ([n, m], mut chord) = ([Vector::load(simd, lab), Vector::load(simd, &lab[3..])], [0.0; 3]);
        let arm = tangent.integrate(&TO_END, h, &mut chord);
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            (transport[i].0[3 + j], transport[i].0[3 + k]) = (chord[k], -chord[j]);
        }
        let mut rows = arrayvec::ArrayVec::<Row, 6>::new();
        for (own, lever) in free.iter().zip(levers.chunks_exact_mut(6)) {
            let (is_turn, director) = (own.strain >= 3, rotation.director(usize::from(own.strain % 3)));
            (if is_turn { director.cross(arm) } else { director }).store(lever);
            (director * f64::from(is_turn)).store(&mut lever[3..]);
            rows.push(Row { is_turn, director: stored(director), turned: stored((if is_turn { m } else { n }).cross(director)) });
        }

        // The rows of N, and of what it integrates to: the columns for a turn of the near end.
        let (mut rate, mut integrated) = ([[Lanes::ZERO; 3]; 3], [[Lanes::ZERO; 3]; 3]);
        for q in 0..3 {
            let (axis, mut carry) = ([f64::from(q == 0), f64::from(q == 1), f64::from(q == 2)], [0.0; 3]);
            let own = n.cross(Vector::splat(simd, &axis).cross(tangent));
            let (lost, column) = (own.integrate(&TO_END, h, &mut carry), &mut matrix[(block.leading() + 3 + q) * height..]);
            fill(column, &rows, lost, #[inline(always)] |turned| turned[q].load(simd));
            for p in 0..3 {
                rate[p][q].store(own.0[p]);
                integrated[p][q].store(lost.0[p]);
                column[block.panels].0[3 + p] = -carry[p];
            }
        }

        for (row, columns) in rows.iter().zip(matrix.chunks_exact_mut(LANES * height)) {
            let (d, director) = (&row.director, Vector::load(simd, &row.director));
            let mut felt = n.cross(director);
            for p in 0..3 * usize::from(row.is_turn) {
                felt.0[p] = Vector::load(simd, &integrated[p]).dot(director);
            }
            let (felt, weights) = (stored(felt), stored(felt.times(WEIGHTS.load(simd) * -h)));
            for (j, column) in columns.chunks_exact_mut(height).enumerate() {
                if row.is_turn {
                    let profile = FROM_START[j].load(simd) * h;
                    let own = Vector([combine(simd, &rate[0], d, j), combine(simd, &rate[1], d, j), combine(simd, &rate[2], d, j)]);
                    let lost = Vector(apply_each(&TO_END, own.times(profile * h).0));
                    fill(column, &rows, lost, #[inline(always)] |turned| combine(simd, turned, d, j) * profile);
                } else {
                    let lost = Vector::splat(simd, &[felt[0].0[j], felt[1].0[j], felt[2].0[j]]).times(TO_END[j].load(simd) * h);
                    fill(column, &rows, lost, #[inline(always)] |_| Wide::splat(simd, 0.0));
                }
                for p in 0..3 {
                    column[block.panels].0[3 + p] = weights[p].0[j];
                }
            }
        }
    });
}
