//! The tips of a batch, for a picture of its workspace.

use std::collections::BTreeMap;

/// More than this hide each other in a picture.
const MAX_POINTS: usize = 20_000;

/// Its position, and the number that it is coloured by.
pub type Tip = ([f64; 3], f64);

/// A fair sample of the tips, of bounded size. It is the same on any number of threads.
#[derive(Default)]
pub struct Cloud {
    /// Those with the least of some numbers that look random, since every n-th row of a grid would make a pattern.
    tips: BTreeMap<(u64, u64), Tip>,
    seen: u64,
}

impl Cloud {
    pub fn add(&mut self, tip: Tip) {
        let mut lot = std::hash::DefaultHasher::new();
        std::hash::Hasher::write_u64(&mut lot, self.seen);
        self.tips.insert((std::hash::Hasher::finish(&lot), self.seen), tip);
        self.seen += 1;
        if self.tips.len() > MAX_POINTS {
            self.tips.pop_last();
        }
    }

    /// Says so if some tips are left out.
    pub fn note(&self) -> Option<String> {
        (self.seen > MAX_POINTS as u64)
            .then(|| format!("note: the picture shows {MAX_POINTS} of the {} tips, taken at random", self.seen))
    }

    pub fn tips(&self) -> (Vec<[f64; 3]>, Vec<f64>) {
        self.tips.values().copied().unzip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_grid_is_thinned_without_a_pattern() {
        let mut cloud = Cloud::default();
        (0..320_000).for_each(|row| cloud.add(([f64::from(row % 16), f64::from(row / 20_000), 0.0], 0.0)));
        let points = cloud.tips().0;
        assert_eq!(points.len(), MAX_POINTS);
        for (axis, value) in (0..2).flat_map(|axis| (0..16).map(move |value| (axis, f64::from(value)))) {
            let share = points.iter().filter(|point| point[axis] == value).count() as f64 / points.len() as f64;
            assert!((16.0 * share - 1.0).abs() < 0.2, "{share} at {value}");
        }
    }
}
