//! The matrix `P` at the nodes of one element: its products, and its factors `L D Lᵀ`.
//!
//! A rigid strain has a zero in `D⁻¹`: the limit `1/A → 0`, taken exactly. Where `P` is not positive definite, its
//! diagonal is boosted until it is. The result is the *metric* `M`, which preconditions and measures all else.

use crate::numerics::gauss::mean;
use crate::numerics::table::{Table, bits, packed, triangle};
use crate::numerics::vector::Vector;
use crate::terms::Jet;
use lepage_expr::simd::{Isa, Lanes, Select, Simd, SimdBase, SimdFloat, SimdMask, Wide};
use lepage_expr::vectorise;
use std::ops::Range;

/// Compiles a kernel for a range of strains: with its ends as constants for SE(3), a Kirchhoff rod, SO(3), and two or three
/// tubes, and once for any other.
macro_rules! by_dimension {
    ($isa:expr, $strains:expr, $kernel:ident($($argument:expr),*)) => {
        vectorise!($isa, simd => by_dimension!(in simd, $strains, $kernel($($argument),*)))
    };
    (in $simd:ident, $strains:expr, $kernel:ident($($argument:expr),*)) => {
        match ($strains.start, $strains.end) {
            (0, 6) => $kernel($simd, (0, 6), $($argument),*),
            (3, 6) => $kernel($simd, (3, 6), $($argument),*),
            (0, 3) => $kernel($simd, (0, 3), $($argument),*),
            (3, 8) => $kernel($simd, (3, 8), $($argument),*),
            (3, 9) => $kernel($simd, (3, 9), $($argument),*),
            ends => $kernel($simd, ends, $($argument),*),
        }
    };
}

/// The first strain that the kernels need to look at: they skip a rigid `v`.
#[inline(always)]
pub fn first_free(n: usize, rigid: u128) -> usize {
    if n >= 6 && rigid & 0b111 == 0b111 { 3 } else { 0 }
}

/// The length of a row of factors: `L` packed, with `D⁻¹` on its diagonal, then the boosts.
pub const fn width(n: usize) -> usize {
    triangle(n) + n
}

/// Factorises. The pivots of the `dual` strains, which are multipliers, must be negative.
///
/// Returns the sum of the boosts: zero if `P` is positive definite, NaN if it is undefined.
pub fn factorise(isa: Isa, n: usize, p: &[Lanes], [rigid, dual]: [u128; 2], factors: &mut [Lanes]) -> f64 {
    let strains = first_free(n, rigid)..n;
    by_dimension!(isa, strains, factorise_in(p, [rigid, dual], factors))
}

#[inline(always)]
fn factorise_in<S: Simd>(
    simd: S,
    (first, n): (usize, usize),
    p: &[Lanes],
    [rigid, dual]: [u128; 2],
    factors: &mut [Lanes],
) -> f64 {
    let (p, (l, boosts)) = (&p[..triangle(n)], factors[..width(n)].split_at_mut(triangle(n)));
    let mut total = 0.0;
    for i in 0..first {
        (l[packed(i, i)], boosts[i]) = (Lanes::ZERO, Lanes::ZERO);
    }
    // The compiler unrolls a row's loops only if it knows the row.
    macro_rules! rows {
        ($($i:expr),*) => {$(
            if (first..n).contains(&$i) {
                total += factorise_row(simd, (first, $i), p, [rigid, dual], l, boosts);
            }
        )*};
    }
    rows!(0, 1, 2, 3, 4, 5);
    for i in 6..n {
        rows!(i);
    }
    total
}

#[inline(always)]
fn factorise_row<S: Simd>(
    simd: S,
    (first, i): (usize, usize),
    p: &[Lanes],
    [rigid, dual]: [u128; 2],
    l: &mut [Lanes],
    boosts: &mut [Lanes],
) -> f64 {
    // The row first holds L D, and then L.
    for j in first..i {
        let mut entry = p[packed(i, j)].load(simd);
        for k in first..j {
            entry = (-l[packed(i, k)].load(simd)).mul_add(l[packed(j, k)].load(simd), entry);
        }
        l[packed(i, j)].store(entry);
    }
    let diagonal = p[packed(i, i)].load(simd);
    let mut pivot = diagonal;
    for j in first..i {
        let entry = l[packed(i, j)].load(simd);
        let scaled = entry * l[packed(j, j)].load(simd);
        pivot = (-entry).mul_add(scaled, pivot);
        l[packed(i, j)].store(scaled);
    }
    boosts[i] = Lanes::ZERO;
    if rigid >> i & 1 == 1 {
        l[packed(i, i)] = Lanes::ZERO;
        return 0.0;
    }
    let sign = if dual >> i & 1 == 1 { -1.0 } else { 1.0 };
    let is_positive = (pivot * sign).simd_gt(diagonal.abs() * 1e-14);
    if is_positive.all_true() {
        l[packed(i, i)].store(1.0 / pivot);
        return 0.0;
    }
    let (pivot, mut trace) = (pivot * sign, Wide::splat(simd, 0.0));
    for k in 0..boosts.len() {
        trace += p[packed(k, k)].load(simd).abs();
    }
    let floor = trace.simd_gt(0.0).select(trace * 1e-3, Wide::splat(simd, 1.0));
    let boosted = is_positive.select(pivot, pivot.abs().max(floor));
    boosts[i].store((boosted - pivot) * sign);
    l[packed(i, i)].store(sign / boosted);
    (boosted - pivot).reduce_sum()
}

/// `z = M⁻¹ r`, which is zero in the rigid strains.
pub fn solve(isa: Isa, n: usize, factors: &[Lanes], r: &[Lanes], z: &mut [Lanes]) {
    vectorise!(isa, simd => solve_with(simd, n, factors, r, z));
}

/// The same on every element.
pub fn solve_all(isa: Isa, factors: &Table, r: &Table, z: &mut Table) {
    vectorise!(isa, simd => for e in 0..factors.rows() {
        solve_with(simd, r.width(), &factors[e], &r[e], &mut z[e]);
    });
}

/// The same from within a kernel.
#[inline(always)]
pub fn solve_with<S: Simd>(simd: S, n: usize, factors: &[Lanes], r: &[Lanes], z: &mut [Lanes]) {
    let strains = factorised(n, factors);
    by_dimension!(in simd, strains, solve_in(factors, r, z));
}

/// The factors of a rigid `v` are not filled in, but for the zeros on the diagonal.
#[inline(always)]
pub fn factorised(n: usize, factors: &[Lanes]) -> Range<usize> {
    let is_rigid = n >= 6 && (0..3).all(|i| factors[packed(i, i)].0[0] == 0.0);
    3 * usize::from(is_rigid)..n
}

/// A step of conjugate gradients: `x += a d`, `r −= a H d` and `z = M⁻¹ r`. Returns the mean of `r·z`.
pub fn step(isa: Isa, factors: &[Lanes], a: f64, [d, product]: [&[Lanes]; 2], [x, r, z]: [&mut [Lanes]; 3]) -> f64 {
    let strains = factorised(d.len(), factors);
    by_dimension!(isa, strains, step_in(factors, a, [d, product], [x, r, z]))
}

#[inline(always)]
fn step_in<S: Simd>(
    simd: S,
    (first, n): (usize, usize),
    factors: &[Lanes],
    a: f64,
    [d, product]: [&[Lanes]; 2],
    [x, r, z]: [&mut [Lanes]; 3],
) -> f64 {
    let (d, product, x, r) = (&d[..n], &product[..n], &mut x[..n], &mut r[..n]);
    for i in first..n {
        x[i].store(d[i].load(simd).mul_add(a, x[i].load(simd)));
        r[i].store(product[i].load(simd).mul_add(-a, r[i].load(simd)));
    }
    solve_in(simd, (first, n), factors, r, z);
    mean(dot(simd, &r[first..], &z[first..n]))
}

#[inline(always)]
fn solve_in<S: Simd>(simd: S, (first, n): (usize, usize), l: &[Lanes], r: &[Lanes], z: &mut [Lanes]) {
    let (l, r, z) = (&l[..triangle(n)], &r[..n], &mut z[..n]);
    z[..first].fill(Lanes::ZERO);
    for i in first..n {
        let mut entry = r[i].load(simd);
        for j in first..i {
            entry = (-l[packed(i, j)].load(simd)).mul_add(z[j].load(simd), entry);
        }
        z[i].store(entry);
    }
    for i in (first..n).rev() {
        let mut entry = z[i].load(simd) * l[packed(i, i)].load(simd);
        for j in (i + 1..n).rev() {
            entry = (-l[packed(j, i)].load(simd)).mul_add(z[j].load(simd), entry);
        }
        z[i].store(entry);
    }
}

/// `out = (a P + b M) x` within some `strains`, and zero before them.
pub fn multiply(
    isa: Isa,
    strains: Range<usize>,
    p: &[Lanes],
    boosts: &[Lanes],
    [a, b]: [f64; 2],
    x: &[Lanes],
    out: &mut [Lanes],
) {
    by_dimension!(isa, strains, multiply_in(p, boosts, [a, b], x, out));
}

#[inline(always)]
fn multiply_in<S: Simd>(
    simd: S,
    (first, n): (usize, usize),
    p: &[Lanes],
    boosts: &[Lanes],
    [a, b]: [f64; 2],
    x: &[Lanes],
    out: &mut [Lanes],
) {
    let (p, boosts, x, out) = (&p[..triangle(n)], &boosts[..n], &x[..n], &mut out[..n]);
    out[..first].fill(Lanes::ZERO);
    for i in first..n {
        let mut entry = Wide::splat(simd, 0.0);
        for j in first..n {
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
    vectorise!(isa, simd => match n {
        6 => couple_in(simd, 6, coupling, jet, [x, zeta], out, force),
        n => couple_in(simd, n, coupling, jet, [x, zeta], out, force),
    });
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

/// The same in place of what `out` holds, for an `x` and a `ζ` that are zero outside `own`, at a cost linear in the group's
/// dimension.
pub fn couple_part(
    isa: Isa,
    (coupling, own): (u128, Range<usize>),
    jet: &[Lanes],
    [x, zeta]: [&[Lanes]; 2],
    out: &mut [Lanes],
    force: &mut [Lanes],
) {
    let layout @ Jet { n } = Jet { n: x.len() };
    vectorise!(isa, simd => {
        out.fill(Lanes::ZERO);
        force.fill(Lanes::ZERO);
        for k in own.filter(|_| coupling != 0) {
            if !x[k].load(simd).simd_eq(0.0).all_true() {
                for row in bits(coupling) {
                    force[row].accumulate(jet[layout.q() + row * n + k].load(simd) * x[k].load(simd));
                }
            }
            if coupling >> k & 1 == 1 && !zeta[k].load(simd).simd_eq(0.0).all_true() {
                let zeta = zeta[k].load(simd);
                for (out, q) in out.iter_mut().zip(&jet[layout.q() + k * n..][..n]) {
                    out.accumulate(q.load(simd) * zeta);
                }
                for row in bits(coupling) {
                    force[row].accumulate(jet[layout.j() + row * n + k].load(simd) * zeta);
                }
            }
        }
    });
}

/// `a·b` at each node.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[Lanes], b: &[Lanes]) -> Wide<S> {
    // SE(3) is worth two sums that do not wait for each other, and its turns one without a loop.
    if let (6, 6) = (a.len(), b.len()) {
        return Vector::load(simd, a).dot(Vector::load(simd, b))
            + Vector::load(simd, &a[3..]).dot(Vector::load(simd, &b[3..]));
    }
    if let (3, 3) = (a.len(), b.len()) {
        return Vector::load(simd, a).dot(Vector::load(simd, b));
    }
    let mut sum = Wide::splat(simd, 0.0);
    for (a, b) in a.iter().zip(b) {
        sum = a.load(simd).mul_add(b.load(simd), sum);
    }
    sum
}
