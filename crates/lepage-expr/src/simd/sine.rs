//! The sine and the cosine at eight points.

use super::lanes::{Lanes, Select, Simd, SimdBase, SimdFloat, Wide};

/// `π/2` in parts of 33 bits, whose products with a whole number below `2²⁰` are exact.
const QUARTER_TURN: [f64; 3] = [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
const LARGEST: f64 = 1e6;
/// Adding it rounds to a whole number.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// `(−1)^⌊k/2⌋ / k!`. Within an eighth of a turn, the terms that follow are below round-off.
const TAYLOR: [f64; 18] = {
    let (mut terms, mut k) = ([1.0; 18], 2);
    while k < terms.len() {
        terms[k] = -terms[k - 2] / (k * (k - 1)) as f64;
        k += 1;
    }
    terms
};

#[inline(never)]
fn far(x: &Lanes) -> [Lanes; 2] {
    [f64::sin, f64::cos].map(|of| Lanes(x.0.map(of)))
}

/// Both, to about a unit in the last place.
#[inline(always)]
pub fn sin_cos<S: Simd>(simd: S, angles: &Lanes) -> [Wide<S>; 2] {
    if !angles.0.iter().fold(true, |all, own| all & (own.abs() < LARGEST)) {
        let [sin, cos] = far(angles);
        return [sin.load(simd), cos.load(simd)];
    }
    let x = angles.load(simd);
    let quarters = (x * std::f64::consts::FRAC_2_PI + ROUNDER) - ROUNDER;
    let rest = x - quarters * QUARTER_TURN[0] - quarters * QUARTER_TURN[1] - quarters * QUARTER_TURN[2];
    let square = rest * rest;
    let (mut odd, mut even) = (Wide::splat(simd, TAYLOR[17]), Wide::splat(simd, TAYLOR[16]));
    for k in (1..8).rev() {
        odd = odd.mul_add(square, Wide::splat(simd, TAYLOR[2 * k + 1]));
        even = even.mul_add(square, Wide::splat(simd, TAYLOR[2 * k]));
    }
    let (sin, cos) = ((odd * square).mul_add(rest, rest), even.mul_add(square, Wide::splat(simd, 1.0)));
    // From −2 to 2.
    let quadrant = quarters - ((quarters * 0.25 + ROUNDER) - ROUNDER) * 4.0;
    let (is_odd, sign) = (quadrant.abs().simd_eq(1.0), 1.0 - quadrant.abs());
    [is_odd.select(cos * quadrant, sin * sign), is_odd.select(-sin * quadrant, cos * sign)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::lanes::Isa;

    #[test]
    fn they_are_those_of_the_standard_library() {
        for (isa, k) in Isa::available().flat_map(|isa| (-20_000..20_000).map(move |k| (isa, f64::from(k)))) {
            let quarter = std::f64::consts::FRAC_PI_2 * k;
            let angles =
                Lanes([k * 1e-3, k * 1e-20, quarter, quarter + 0.785, k * 0.37, k * 49.0, -k * 1e-5, k * 77.0]);
            let mut found = [Lanes::ZERO; 2];
            crate::vectorise!(isa, simd => {
                let [sin, cos] = sin_cos(simd, &angles);
                found[0].store(sin);
                found[1].store(cos);
            });
            for (found, true_ones) in found.iter().zip(far(&angles)) {
                let is_near = |(a, b): (&f64, f64)| (a - b).abs() <= 4e-16 * b.abs() + 1e-30;
                assert!(found.0.iter().zip(true_ones.0).all(is_near), "{angles:?}");
            }
        }
    }
}
