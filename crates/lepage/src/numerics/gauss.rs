//! Polynomials on [0, 1], known by their values at the eight Gauss nodes, one node per lane.

use lepage_expr::simd::{Isa, LANES, Lanes, Simd, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

/// A linear map of nodal values, by columns.
pub type Operator = [Lanes; LANES];

pub const NODES: Lanes = nodes();
pub const WEIGHTS: Lanes = weights();

/// Lobatto's rule of seven points, which has both ends among them: each point, and its weight.
pub const LOBATTO: [(f64, f64); 7] = [
    (0.0, 1.0 / 42.0),
    (0.084_888_051_860_716_53, 0.138_413_023_680_782_97),
    (0.265_575_603_264_642_9, 0.215_872_690_604_931_3),
    (0.5, 128.0 / 525.0),
    (0.734_424_396_735_357_1, 0.215_872_690_604_931_3),
    (0.915_111_948_139_283_5, 0.138_413_023_680_782_97),
    (1.0, 1.0 / 42.0),
];
/// `y ↦ ∫₀ˣ y` at the nodes.
pub static FROM_START: Operator = operators()[0];
/// `y ↦ ∫ₓ¹ y` at the nodes: the adjoint of [`FROM_START`] under the weights.
pub static TO_END: Operator = operators()[1];
/// `y ↦` its Legendre coefficients, degree `k` in lane `k`.
pub static SPECTRUM: Operator = operators()[2];

/// The Legendre polynomials of [0, 1], up to degree 8.
pub const fn legendre(x: f64) -> [f64; LANES + 1] {
    let mut p = [1.0; LANES + 1];
    p[1] = 2.0 * x - 1.0;
    let mut k = 1;
    while k < LANES {
        p[k + 1] = ((2 * k + 1) as f64 * p[1] * p[k] - k as f64 * p[k - 1]) / (k + 1) as f64;
        k += 1;
    }
    p
}

/// The derivative of the last Legendre polynomial.
const fn slope(x: f64) -> f64 {
    let p = legendre(x);
    LANES as f64 * (p[LANES - 1] - p[1] * p[LANES]) / (2.0 * x * (1.0 - x))
}

const fn nodes() -> Lanes {
    let mut x = [0.02, 0.1, 0.24, 0.41, 0.59, 0.76, 0.9, 0.98];
    let mut step = 0;
    while step < 6 * LANES {
        let i = step % LANES;
        x[i] -= legendre(x[i])[LANES] / slope(x[i]);
        step += 1;
    }
    Lanes(x)
}

const fn weights() -> Lanes {
    let mut w = [0.0; LANES];
    let mut i = 0;
    while i < LANES {
        let x = NODES.0[i];
        w[i] = 1.0 / (x * (1.0 - x) * slope(x) * slope(x));
        i += 1;
    }
    Lanes(w)
}

const fn operators() -> [Operator; 3] {
    let mut all = [[Lanes::ZERO; LANES]; 3];
    let mut entry = 0;
    while entry < LANES * LANES {
        let (i, j) = (entry / LANES, entry % LANES);
        let (at_i, at_j, weight) = (legendre(NODES.0[i]), legendre(NODES.0[j]), WEIGHTS.0[j]);
        // (2k + 1) ∫₀ˣ P_k = (P_{k+1} − P_{k−1}) / 2
        let (mut integral, mut k) = (NODES.0[i], 1);
        while k < LANES {
            integral += at_j[k] * (at_i[k + 1] - at_i[k - 1]) / 2.0;
            k += 1;
        }
        all[0][j].0[i] = weight * integral;
        all[1][j].0[i] = weight * (1.0 - integral);
        all[2][j].0[i] = (2 * i + 1) as f64 * weight * at_j[i];
        entry += 1;
    }
    all
}

/// The product of an operator and nodal values.
#[inline(always)]
pub fn apply<S: Simd>(operator: &Operator, y: Wide<S>) -> Wide<S> {
    let (simd, y) = (y.simd, y.to_array());
    // Two partial sums halve the chain of dependent additions.
    let mut even = operator[0].load(simd) * y[0];
    let mut odd = operator[1].load(simd) * y[1];
    for j in 1..LANES / 2 {
        even = operator[2 * j].load(simd).mul_add(y[2 * j], even);
        odd = operator[2 * j + 1].load(simd).mul_add(y[2 * j + 1], odd);
    }
    even + odd
}

/// The same for several sets of values, whose sums do not wait for each other.
#[inline(always)]
pub fn apply_each<S: Simd, const N: usize>(operator: &Operator, y: [Wide<S>; N]) -> [Wide<S>; N] {
    let (simd, mut stored, mut sums) = (y[0].simd, [Lanes::ZERO; N], y);
    for k in 0..N {
        stored[k].store(y[k]);
    }
    // A number is spread over the lanes from memory for free, but from a register by a shuffle.
    let stored = std::hint::black_box(&stored);
    for j in 0..LANES {
        let column = operator[j].load(simd);
        for k in 0..N {
            sums[k] = if j == 0 { column * stored[k].0[j] } else { column.mul_add(stored[k].0[j], sums[k]) };
        }
    }
    sums
}

/// `∫₀¹ y`.
#[inline(always)]
pub fn mean<S: Simd>(y: Wide<S>) -> f64 {
    (y * WEIGHTS.load(y.simd)).reduce_sum()
}

/// `carry + h ∫ y` at the nodes. `carry` moves on to the element's other end.
#[inline(always)]
pub fn integrate<S: Simd>(direction: &Operator, h: f64, y: Wide<S>, carry: &mut f64) -> Wide<S> {
    let at_nodes = apply(direction, y).mul_add(h, *carry);
    *carry += h * mean(y);
    at_nodes
}

/// Adds the squared Legendre coefficients of `scale * y` to `power`.
#[inline(always)]
pub fn add_power<S: Simd>(power: &mut Wide<S>, y: Wide<S>, scale: f64) {
    let coefficients = apply(&SPECTRUM, y) * scale;
    *power = coefficients.mul_add(coefficients, *power);
}

/// `1 / Π (x_i − x_j)` over the other nodes, in Lagrange's formula. The last Legendre polynomial leads with 12870.
const SCALES: Lanes = {
    let (mut scales, mut i) = (Lanes::ZERO, 0);
    while i < LANES {
        scales.0[i] = 12870.0 / slope(NODES.0[i]);
        i += 1;
    }
    scales
};

/// The weights that give a polynomial's value at `x` from its nodal values.
pub const fn interpolation(x: f64) -> Lanes {
    let (mut weights, mut before, mut after, mut i) = (SCALES, 1.0, 1.0, 0);
    while i < LANES {
        weights.0[i] *= before;
        weights.0[LANES - 1 - i] *= after;
        (before, after) = (before * (x - NODES.0[i]), after * (x - NODES.0[LANES - 1 - i]));
        i += 1;
    }
    weights
}

/// Visits rows with their polynomials' values at eight places. Relative to one node, so that a constant stays exact.
///
/// It fuses no product with a sum, and so gives the same digits with any instructions.
pub fn at_places(isa: Isa, places: &Lanes, rows: &[Lanes], mut visit: impl FnMut(usize, Lanes)) {
    vectorise!(isa, simd => {
        let (x, one) = (places.load(simd), Wide::splat(simd, 1.0));
        let (mut columns, mut before, mut after) = ([one; LANES], one, one);
        for i in 0..LANES {
            columns[i] *= before * SCALES.0[i];
            columns[LANES - 1 - i] *= after;
            (before, after) = (before * (x - NODES.0[i]), after * (x - NODES.0[LANES - 1 - i]));
        }
        for (number, Lanes(values)) in rows.iter().enumerate() {
            let (mut sum, mut found) = (Wide::splat(simd, values[0]), Lanes::ZERO);
            for j in 1..LANES {
                sum += columns[j] * (values[j] - values[0]);
            }
            found.store(sum);
            visit(number, found);
        }
    })
}

/// A polynomial's value, from the weights of [`interpolation`]. Relative to one node, so that a constant stays exact.
pub fn value_at(weights: &Lanes, values: &Lanes) -> f64 {
    values.0[0] + weighted(weights, &Lanes(values.0.map(|value| value - values.0[0])))
}

/// `y ↦ y'` at the nodes.
pub static DERIVATIVE: Operator = {
    let (mut columns, mut entry) = ([Lanes::ZERO; LANES], 0);
    while entry < LANES * LANES {
        let (i, j) = (entry / LANES, entry % LANES);
        if i != j {
            let weight = slope(NODES.0[i]) / (slope(NODES.0[j]) * (NODES.0[i] - NODES.0[j]));
            columns[j].0[i] = weight;
            columns[i].0[i] -= weight;
        }
        entry += 1;
    }
    columns
};

/// The derivative of a polynomial, at the nodes. Relative to one node, so that a constant has none.
#[inline(always)]
pub fn derivative(values: &Lanes) -> Lanes {
    let mut slopes = Lanes::ZERO;
    for (column, value) in DERIVATIVE.iter().zip(values.0).skip(1) {
        slopes = Lanes(std::array::from_fn(|i| slopes.0[i] + column.0[i] * (value - values.0[0])));
    }
    slopes
}

/// `∫₀ˣ y` at the nodes.
pub fn integral(values: &Lanes) -> Lanes {
    let add =
        |sum: Lanes, (column, value): (&Lanes, f64)| Lanes(std::array::from_fn(|i| sum.0[i] + column.0[i] * value));
    FROM_START.iter().zip(values.0).fold(Lanes::ZERO, add)
}

/// The value at `x` of the polynomial of degree 8 that has these values at the nodes and at 1, as an integral has.
pub fn integral_at(x: f64, values: &Lanes, last: f64) -> f64 {
    value_at(&interpolation(x), values) + legendre(x)[LANES] * (last - value_at(&interpolation(1.0), values))
}

/// The same as weights: those of the nodes, and that of the value at 1.
#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    pub nodes: Lanes,
    pub end: f64,
}

impl Stencil {
    /// The polynomial's value at `x`, given the weights of [`interpolation`] there.
    pub fn new(x: f64, weights: &Lanes) -> Self {
        const AT_END: Lanes = interpolation(1.0);
        let end = legendre(x)[LANES];
        Self { nodes: Lanes(std::array::from_fn(|k| weights.0[k] - end * AT_END.0[k])), end }
    }

    #[inline]
    pub fn read(&self, values: &Lanes, last: f64) -> f64 {
        // Relative to the last, whose own weight then drops out.
        let [a, b, c, d, e, f, g, h]: [f64; LANES] = std::array::from_fn(|k| self.nodes.0[k] * (values.0[k] - last));
        last + (((a + e) + (c + g)) + ((b + f) + (d + h)))
    }
}

/// `Σ a_i b_i`.
pub fn weighted(a: &Lanes, b: &Lanes) -> f64 {
    (0..LANES).map(|i| a.0[i] * b.0[i]).sum()
}

/// The nodes of `[start, start + h]`.
pub fn nodes_of(start: f64, h: f64) -> Lanes {
    Lanes(NODES.0.map(|x| start + h * x))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power(k: i32) -> Lanes {
        Lanes(NODES.0.map(|x| x.powi(k)))
    }

    #[test]
    fn the_rule_is_exact_to_degree_15_and_no_further() {
        let error = |k: i32| (weighted(&WEIGHTS, &power(k)) - 1.0 / f64::from(k + 1)).abs();
        assert!((0..16).all(|k| error(k) < 1e-15) && error(16) > 1e-10);
    }

    #[test]
    fn integration_and_interpolation_are_exact_to_degree_7() {
        for k in 0..8 {
            assert!((weighted(&interpolation(0.3), &power(k)) - 0.3f64.powi(k)).abs() < 1e-14);
            for i in 0..LANES {
                let row = |operator: &Operator| weighted(&Lanes(operator.map(|column| column.0[i])), &power(k));
                assert!((row(&FROM_START) * f64::from(k + 1) - power(k + 1).0[i]).abs() < 1e-14);
                assert!((row(&TO_END) * f64::from(k + 1) - 1.0 + power(k + 1).0[i]).abs() < 1e-14);
            }
        }
    }
}
