//! Each parameter's slider and box: its range, its unit, and how a typed value is read.

use crate::number::{largest, significant};
use lepage::{Error, Model, Problem, Result};
use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct Slider {
    pub name: String,
    /// The file's. This and the range are in SI.
    pub value: f64,
    pub range: [f64; 2],
    /// The unit that the file writes it in, and the size of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<(String, f64)>,
}

impl Slider {
    /// Reads a value as `--set` does, but refuses one that does not mean what it seems to beside the file's unit.
    pub fn read(&self, problem: &Problem, text: &str) -> Result<f64> {
        let (mut typed, name) = (problem.clone(), &self.name);
        typed.set(name, text)?;
        let value = typed.compile()?.parameters().find(|own| own.0 == name).map(|own| own.1);
        let refusal = |words: String| Error::bad_input(format!("`{text}` {words}"));
        let value = value.ok_or_else(|| refusal("reads other parameters, which only the file can do".to_owned()))?;
        let Some((unit, size)) = &self.unit else { return Ok(value) };
        let has_unit = lepage::to_si(text).is_ok();
        let kind = |text: String| problem.clone().parameter(name, text).parameter_unit(name);
        if has_unit && kind(text.to_owned()) != kind(format!("1 {unit}")) {
            Err(refusal(format!("is of another kind than `{name}`, which is in {unit}")))
        } else if !has_unit && *size != 1.0 && value != 0.0 {
            Err(refusal(format!("needs a unit, as in `{} {unit}`", significant(value, 12))))
        } else {
            Ok(value)
        }
    }

    /// Gives a problem a value of it, in the file's unit.
    pub fn write(&self, problem: &mut Problem, value: f64) -> Result<()> {
        match &self.unit {
            Some((unit, size)) => problem.set(&self.name, format!("{} {unit}", significant(value / size, 15))),
            None => problem.set(&self.name, value),
        }
    }
}

/// Finite ends in order, which hold the value. `typical` is a size for a parameter whose value is zero.
fn range(value: f64, given: Option<[f64; 2]>, typical: Option<f64>, unit: f64) -> [f64; 2] {
    // Many parameters may not change sign, so a slider stops at zero unless nothing else is known.
    let usual = match typical {
        _ if value != 0.0 => [(2.0 * value).min(0.0), (2.0 * value).max(0.0)],
        Some(size) => [0.0, 2.0 * size],
        // A few of a small unit, such as millimetres or degrees, would hardly show.
        None if unit < 1.0 => [-100.0 * unit, 100.0 * unit],
        None => [-unit, unit],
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

pub fn sliders(model: &Model, problem: &Problem) -> Vec<Slider> {
    let units = problem.written_units();
    fn stem(name: &str) -> &str {
        name.trim_end_matches(|letter: char| letter.is_ascii_digit())
    }
    let slider = |(name, value): (&str, f64)| {
        // A slack `t3` is probably meant to pull as hard as `t1`.
        let kin = model.parameters().filter(|(other, _)| stem(other) == stem(name)).map(|(_, value)| value);
        let typical = Some(largest(kin)).filter(|&size| size > 0.0);
        let unit = units.get(name).cloned();
        let size = unit.as_ref().map_or(1.0, |own| own.1);
        Slider { name: name.to_owned(), value, range: range(value, model.range(name), typical, size), unit }
    };
    model.parameters().map(slider).collect()
}

#[cfg(test)]
mod tests {
    fn range(value: f64, given: Option<[f64; 2]>, typical: Option<f64>) -> [f64; 2] {
        super::range(value, given, typical, 1.0)
    }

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
