//! The numbers in memory, and the choice of instructions.

use fearless_simd::{Fallback, Level};
pub use fearless_simd::{f64x8 as Wide, prelude::*};

/// The number of points that are worked on together.
pub const LANES: usize = 8;

/// One number per lane, in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; LANES]);

    /// The same number in every lane.
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Into a register.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide::load_array_ref(simd, &self.0)
    }

    /// From a register.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: Wide<S>) {
        value.store_array(&mut self.0);
    }

    /// Adds a register to what is stored.
    #[inline(always)]
    pub fn accumulate<S: Simd>(&mut self, value: Wide<S>) {
        self.store(self.load(value.simd) + value);
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Isa {
    /// 512 bits, on x86-64.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    /// 256 bits, on x86-64.
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// 128 bits, on ARM.
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// No vector instructions.
    Scalar(Fallback),
}

impl Isa {
    /// All that this processor has, the fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = [Level::new().as_avx512().map(Self::Avx512), Level::new().as_avx2().map(Self::Avx2)];
        #[cfg(target_arch = "aarch64")]
        let vector = [Level::new().as_neon().map(Self::Neon)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let vector = [None];
        vector.into_iter().flatten().chain([Self::Scalar(Fallback::new())])
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Scalar(Fallback::new()))
    }
}

/// Compiles `body` once per instruction set, and runs the copy for `isa`.
#[macro_export]
macro_rules! vectorise {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($simd) => $crate::vectorise!(@enter $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($simd) => $crate::vectorise!(@enter $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::Neon($simd) => $crate::vectorise!(@enter $simd, $body),
            $crate::simd::Isa::Scalar($simd) => $crate::simd::out_of_line(#[inline(always)] || $body),
        }
    };
    (@enter $simd:ident, $body:expr) => {
        $crate::simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}

/// Keeps the scalar copy of a kernel, and its large stack frame, out of the function that chooses.
#[doc(hidden)]
#[inline(never)]
pub fn out_of_line<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}
