//! The range of each parameter's slider.

use crate::number::largest;
use lepage::Model;
use serde::Serialize;

#[derive(Serialize)]
pub struct Slider {
    pub name: String,
    /// The file's.
    pub value: f64,
    range: [f64; 2],
}

/// Finite ends in order, which hold the value. `typical` is a size for a parameter whose value is zero.
fn range(value: f64, given: Option<[f64; 2]>, typical: Option<f64>) -> [f64; 2] {
    // Many parameters may not change sign, so a slider stops at zero unless nothing else is known.
    let usual = match typical {
        _ if value != 0.0 => [(2.0 * value).min(0.0), (2.0 * value).max(0.0)],
        Some(size) => [0.0, 2.0 * size],
        None => [-1.0, 1.0],
    };
    let width = usual[1] - usual[0];
    let [least, most] = match given.unwrap_or(usual).map(|end| end.is_finite().then_some(end)) {
        [Some(least), Some(most)] => [least, most],
        [Some(least), None] => [least, if usual[1] > least { usual[1] } else { least + width }],
        [None, Some(most)] => [if usual[0] < most { usual[0] } else { most - width }, most],
        [None, None] => usual,
    };
    [least.min(value).max(f64::MIN), most.max(value).min(f64::MAX)]
}

pub fn sliders(model: &Model) -> Vec<Slider> {
    fn stem(name: &str) -> &str {
        name.trim_end_matches(|letter: char| letter.is_ascii_digit())
    }
    let slider = |(name, value): (&str, f64)| {
        // A slack `t3` is probably meant to pull as hard as `t1`.
        let kin = model.parameters().filter(|(other, _)| stem(other) == stem(name)).map(|(_, value)| value);
        let typical = Some(largest(kin)).filter(|&size| size > 0.0);
        Slider { name: name.to_owned(), value, range: range(value, model.range(name), typical) }
    };
    model.parameters().map(slider).collect()
}

#[cfg(test)]
mod tests {
    use super::range;

    #[test]
    fn every_slider_has_finite_ends_around_its_value() {
        const ENDLESS: f64 = f64::INFINITY;
        assert_eq!(range(3.0, None, Some(3.0)), [0.0, 6.0]);
        assert_eq!(range(-3.0, Some([-ENDLESS, ENDLESS]), None), [-6.0, 0.0]);
        assert_eq!(range(0.0, None, None), [-1.0, 1.0]);
        assert_eq!(range(0.0, None, Some(8.0)), [0.0, 16.0]);
        assert_eq!(range(0.0, Some([0.0, ENDLESS]), None), [0.0, 1.0]);
        assert_eq!(range(-3.0, Some([-ENDLESS, -1.0]), None), [-6.0, -1.0]);
        assert_eq!(range(9.0, Some([1.0, 5.0]), None), [1.0, 9.0]);
        assert_eq!(range(f64::MAX, None, None), [0.0, f64::MAX]);
    }
}
