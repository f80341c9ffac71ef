//! The colours. They can be told apart with the common kinds of colour blindness.

use std::fmt;

/// Red, green and blue, in sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const INK: Self = Self::hex(0x202328);
    pub const GREY: Self = Self::hex(0x70757d);
    pub const STEEL: Self = Self::hex(0xb9bdc4);
    /// Of rigid bodies, which must stand out from rods and from supports.
    pub const SLATE: Self = Self::hex(0x7d8ba1);
    /// Of obstacles.
    pub const SAND: Self = Self::hex(0xc2a273);
    pub const GRID: Self = Self::hex(0xe4e6ea);
    pub const BLUE: Self = Self::hex(0x2b7fc3);
    pub const ORANGE: Self = Self::hex(0xe8961e);
    pub const GREEN: Self = Self::hex(0x1ba078);
    pub const RED: Self = Self::hex(0xd5452b);
    pub const PURPLE: Self = Self::hex(0x9b5bb5);
    /// Of a mode, which no part has.
    pub const MAGENTA: Self = Self::hex(0xf0149b);

    const fn hex(code: u32) -> Self {
        Self([(code >> 16) as u8, (code >> 8) as u8, code as u8])
    }

    /// One of a cycle, for things that have no order.
    pub fn nth(number: usize) -> Self {
        let others = [0x62b8e8, 0x8c613c, 0xe58fb8, 0x70757d].map(Self::hex);
        let cycle = [&[Self::BLUE, Self::ORANGE, Self::GREEN, Self::RED, Self::PURPLE][..], &others].concat();
        cycle[number % cycle.len()]
    }

    /// The same, but unlike a rod's blue and a force's red. They run through the hues in threes, as tendons often come.
    pub fn of_tendon(number: usize) -> Self {
        let cycle = [
            0xe8961e, 0x1ba078, 0x9b5bb5, 0x8c613c, 0x9ccb3b, 0xe58fb8, 0x202328, 0x35c4d6, 0x8a1253, 0xe0cb2a,
            0x0b5a3c, 0x4b3fb0,
        ];
        Self::hex(cycle[number % cycle.len()])
    }

    /// From gold at 0 to violet at 1. It darkens all the way, so that it keeps its order in grey.
    pub fn ramp(fraction: f64) -> Self {
        let stops = [0xf2c12e, 0x74c05a, 0x1fa596, 0x2f74c0, 0x64359c].map(Self::hex);
        let place = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (place as usize).min(stops.len() - 2);
        stops[below].towards(stops[below + 1], place - below as f64)
    }

    /// The colour of one of several overlaid shapes.
    pub fn of_overlay(number: usize, count: usize) -> Self {
        if count <= 2 { Self::nth(number) } else { Self::ramp(number as f64 / (count - 1) as f64) }
    }

    pub fn towards(self, other: Self, fraction: f64) -> Self {
        let mix = |from: u8, to: u8| (f64::from(from) * (1.0 - fraction) + f64::from(to) * fraction).round() as u8;
        Self(std::array::from_fn(|i| mix(self.0[i], other.0[i])))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl serde::Serialize for Colour {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
