//! The exponential at eight points.

use super::lanes::{Lanes, Simd, SimdBase, SimdFloat, Wide};
use super::sine::ROUNDER;

/// `ln 2` in two parts. The product of the first with an exponent is exact.
const LN_2: [f64; 2] = [6.931_471_803_691_238e-1, 1.908_214_929_270_587_7e-10];
/// Within this, the result is a normal number.
const LARGEST: f64 = 700.0;

/// `1 / k!`. Within half of `ln 2`, the terms that follow are below round-off.
const TAYLOR: [f64; 14] = {
    let (mut terms, mut k) = ([1.0; 14], 2);
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

#[inline(never)]
fn far(x: &Lanes) -> Lanes {
    Lanes(x.0.map(f64::exp))
}

/// To about a unit in the last place.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, powers: &Lanes) -> Wide<S> {
    if !powers.0.iter().fold(true, |all, own| all & (own.abs() < LARGEST)) {
        return far(powers).load(simd);
    }
    let (x, mut scale) = (powers.load(simd), Lanes::ZERO);
    scale.store(x * std::f64::consts::LOG2_E + ROUNDER);
    let doublings = scale.load(simd) - ROUNDER;
    // The rounding has left that number in the last bits.
    for own in &mut scale.0 {
        *own = f64::from_bits(own.to_bits().wrapping_add(1023) << 52);
    }
    let (rest, mut sum) = (x - doublings * LN_2[0] - doublings * LN_2[1], Wide::splat(simd, TAYLOR[13]));
    for k in (0..13).rev() {
        sum = sum.mul_add(rest, Wide::splat(simd, TAYLOR[k]));
    }
    sum * scale.load(simd)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::lanes::Isa;

    #[test]
    fn it_is_that_of_the_standard_library() {
        for (isa, k) in Isa::available().flat_map(|isa| (-20_000..20_000).map(move |k| (isa, f64::from(k)))) {
            let (powers, mut found) =
                (Lanes([1e-20, 1e-5, 1e-4, 3e-4, 1e-3, 0.017, 0.033, 0.035].map(|own| own * k)), Lanes::ZERO);
            crate::vectorise!(isa, simd => found.store(exp(simd, &powers)));
            assert!(found.0.iter().zip(far(&powers).0).all(|(a, b)| (a - b).abs() <= 4e-16 * b), "{powers:?}");
        }
    }
}
