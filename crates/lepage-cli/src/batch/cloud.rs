//! The tips of a batch, for a picture of its workspace.

/// More than this hide each other in a picture.
const MAX_POINTS: usize = 20_000;

/// A fair sample of the tips, of bounded size. It is the same on any number of threads.
#[derive(Default)]
pub struct Cloud {
    /// Each with a number that looks random, since every n-th row of a grid would make a pattern.
    points: Vec<(u64, [f64; 3])>,
    seen: u64,
    /// How often the sample has been halved.
    halvings: u32,
}

impl Cloud {
    pub fn add(&mut self, tip: [f64; 3]) {
        let mut lot = std::hash::DefaultHasher::new();
        std::hash::Hasher::write_u64(&mut lot, self.seen);
        let lot = std::hash::Hasher::finish(&lot);
        self.seen += 1;
        if lot.leading_zeros() >= self.halvings {
            self.points.push((lot, tip));
        }
        if self.points.len() > MAX_POINTS {
            self.halvings += 1;
            self.points.retain(|(lot, _)| lot.leading_zeros() >= self.halvings);
        }
    }

    /// Says so if some tips are left out.
    pub fn note(&self) -> Option<String> {
        let shown = self.points.len();
        (self.halvings > 0)
            .then(|| format!("note: the picture shows {shown} of the {} tips, taken at random", self.seen))
    }

    pub fn points(&self) -> Vec<[f64; 3]> {
        self.points.iter().map(|&(_, tip)| tip).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_grid_is_thinned_without_a_pattern() {
        let mut cloud = Cloud::default();
        (0..320_000).for_each(|row| cloud.add([f64::from(row % 16), f64::from(row / 20_000), 0.0]));
        let points = cloud.points();
        assert!((MAX_POINTS * 2 / 5..=MAX_POINTS).contains(&points.len()));
        for (axis, value) in (0..2).flat_map(|axis| (0..16).map(move |value| (axis, f64::from(value)))) {
            let share = points.iter().filter(|point| point[axis] == value).count() as f64 / points.len() as f64;
            assert!((16.0 * share - 1.0).abs() < 0.2, "{share} at {value}");
        }
    }
}
