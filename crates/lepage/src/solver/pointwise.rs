//! The matrix `P` at the nodes of one element: its products, and its factors `L D Lᵀ`.
//!
//! A rigid strain has a zero in `D⁻¹`: the limit `1/A → 0`, taken exactly. Where `P` is not positive definite, its
//! diagonal is boosted until it is. The result is the *metric* `M`, which preconditions and measures all else.

use crate::numerics::table::{bits, packed, triangle};
use crate::terms::Jet;
use lepage_expr::simd::{Isa, Lanes, Select, Simd, SimdBase, SimdFloat, SimdMask, Wide};
use lepage_expr::vectorise;

/// Compiles a kernel with the dimensions of SE(3) and SO(3) as constants, and once for any other.
macro_rules! by_dimension {
    ($isa:expr, $n:expr, $kernel:ident($($argument:expr),*)) => {
        vectorise!($isa, simd => match $n {
            6 => $kernel(simd, 6, $($argument),*),
            3 => $kernel(simd, 3, $($argument),*),
            n => $kernel(simd, n, $($argument),*),
        })
    };
}

/// The length of a row of factors: `L` packed, with `D⁻¹` on its diagonal, then the boosts.
pub const fn width(n: usize) -> usize {
    triangle(n) + n
}

/// Factorises. The pivots of the `dual` strains, which are multipliers, must be negative.
///
/// Returns the sum of the boosts: zero if `P` is positive definite, NaN if it is undefined.
pub fn factorise(isa: Isa, n: usize, p: &[Lanes], [rigid, dual]: [u128; 2], factors: &mut [Lanes]) -> f64 {
    by_dimension!(isa, n, factorise_in(p, [rigid, dual], factors))
}

#[inline(always)]
fn factorise_in<S: Simd>(simd: S, n: usize, p: &[Lanes], [rigid, dual]: [u128; 2], factors: &mut [Lanes]) -> f64 {
    let (p, (l, boosts)) = (&p[..triangle(n)], factors[..width(n)].split_at_mut(triangle(n)));
    let mut total = 0.0;
    for i in 0..n {
        // The row first holds L D, and then L.
        for j in 0..i {
            let mut entry = p[packed(i, j)].load(simd);
            for k in 0..j {
                entry = (-l[packed(i, k)].load(simd)).mul_add(l[packed(j, k)].load(simd), entry);
            }
            l[packed(i, j)].store(entry);
        }
        let diagonal = p[packed(i, i)].load(simd);
        let mut pivot = diagonal;
        for j in 0..i {
            let entry = l[packed(i, j)].load(simd);
            let scaled = entry * l[packed(j, j)].load(simd);
            pivot = (-entry).mul_add(scaled, pivot);
            l[packed(i, j)].store(scaled);
        }
        boosts[i] = Lanes::ZERO;
        if rigid >> i & 1 == 1 {
            l[packed(i, i)] = Lanes::ZERO;
            continue;
        }
        let sign = if dual >> i & 1 == 1 { -1.0 } else { 1.0 };
        pivot *= sign;
        let is_positive = pivot.simd_gt(diagonal.abs() * 1e-14);
        if !is_positive.all_true() {
            let mut trace = Wide::splat(simd, 0.0);
            for k in 0..n {
                trace += p[packed(k, k)].load(simd).abs();
            }
            let floor = trace.simd_gt(0.0).select(trace * 1e-3, Wide::splat(simd, 1.0));
            let boosted = is_positive.select(pivot, pivot.abs().max(floor));
            boosts[i].store((boosted - pivot) * sign);
            total += (boosted - pivot).reduce_sum();
            pivot = boosted;
        }
        l[packed(i, i)].store(sign / pivot);
    }
    total
}

/// `z = M⁻¹ r`, which is zero in the rigid strains.
pub fn solve(isa: Isa, n: usize, factors: &[Lanes], r: &[Lanes], z: &mut [Lanes]) {
    by_dimension!(isa, n, solve_in(factors, r, z));
}

#[inline(always)]
fn solve_in<S: Simd>(simd: S, n: usize, l: &[Lanes], r: &[Lanes], z: &mut [Lanes]) {
    let (l, r, z) = (&l[..triangle(n)], &r[..n], &mut z[..n]);
    for i in 0..n {
        let mut entry = r[i].load(simd);
        for j in 0..i {
            entry = (-l[packed(i, j)].load(simd)).mul_add(z[j].load(simd), entry);
        }
        z[i].store(entry);
    }
    for i in (0..n).rev() {
        let mut entry = z[i].load(simd) * l[packed(i, i)].load(simd);
        for j in (i + 1..n).rev() {
            entry = (-l[packed(j, i)].load(simd)).mul_add(z[j].load(simd), entry);
        }
        z[i].store(entry);
    }
}

/// `out = (a P + b M) x`.
pub fn multiply(isa: Isa, n: usize, p: &[Lanes], boosts: &[Lanes], [a, b]: [f64; 2], x: &[Lanes], out: &mut [Lanes]) {
    by_dimension!(isa, n, multiply_in(p, boosts, [a, b], x, out));
}

#[inline(always)]
fn multiply_in<S: Simd>(
    simd: S,
    n: usize,
    p: &[Lanes],
    boosts: &[Lanes],
    [a, b]: [f64; 2],
    x: &[Lanes],
    out: &mut [Lanes],
) {
    let (p, boosts, x, out) = (&p[..triangle(n)], &boosts[..n], &x[..n], &mut out[..n]);
    for i in 0..n {
        let mut entry = Wide::splat(simd, 0.0);
        for j in 0..n {
            entry = p[packed(i, j)].load(simd).mul_add(x[j].load(simd), entry);
        }
        out[i].store(entry.mul_add(a + b, boosts[i].load(simd) * x[i].load(simd) * b));
    }
}

/// The parts of a jet that join strain and configuration: `out += Qᵀ ζ`, and `force = Q x + J ζ`. Only the rows of Q and
/// J that are in `coupling` are read.
pub fn couple(
    isa: Isa,
    (n, coupling): (usize, u128),
    jet: &[Lanes],
    [x, zeta]: [&[Lanes]; 2],
    out: &mut [Lanes],
    force: &mut [Lanes],
) {
    by_dimension!(isa, n, couple_in(coupling, jet, [x, zeta], out, force));
}

#[inline(always)]
fn couple_in<S: Simd>(
    simd: S,
    n: usize,
    coupling: u128,
    jet: &[Lanes],
    [x, zeta]: [&[Lanes]; 2],
    out: &mut [Lanes],
    force: &mut [Lanes],
) {
    let (x, zeta, out, force) = (&x[..n], &zeta[..n], &mut out[..n], &mut force[..n]);
    force.fill(Lanes::ZERO);
    for row in bits(coupling) {
        let (q, j) = (&jet[Jet { n }.q() + row * n..][..n], &jet[Jet { n }.j() + row * n..][..n]);
        let (mut change, own) = (dot(simd, q, x), zeta[row].load(simd));
        for k in 0..n {
            out[k].store(q[k].load(simd).mul_add(own, out[k].load(simd)));
        }
        for k in bits(coupling) {
            change = j[k].load(simd).mul_add(zeta[k].load(simd), change);
        }
        force[row].store(change);
    }
}

/// `a·b` at each node.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[Lanes], b: &[Lanes]) -> Wide<S> {
    let mut sum = Wide::splat(simd, 0.0);
    for (a, b) in a.iter().zip(b) {
        sum = a.load(simd).mul_add(b.load(simd), sum);
    }
    sum
}
