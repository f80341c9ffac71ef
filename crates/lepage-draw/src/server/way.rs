//! The values that a tab has gone through. They decide its branch, so a new solver finds that again by going through them.

use super::messages::Question;
use super::sliders::Slider;
use std::collections::BTreeMap;

/// Beyond so many, the slightest corner of the way is cut.
const MOST_STOPS: usize = 200;
/// A detour that is no more than round-off, over the ranges of the sliders.
const STRAIGHT: f64 = 1e-12;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stop {
    pub values: BTreeMap<String, f64>,
    /// On the tip.
    pub force: [f64; 3],
}

impl Stop {
    pub fn of(question: &Question, sliders: &[Slider]) -> Self {
        let value = |Slider { name, value, .. }: &Slider| {
            (name.clone(), question.values.get(name).filter(|own| own.from == *value).map_or(*value, |own| own.to))
        };
        Self { values: sliders.iter().map(value).collect(), force: question.force }
    }

    /// A parameter that it knows nothing of has the file's value.
    pub fn value(&self, slider: &Slider) -> f64 {
        self.values.get(&slider.name).copied().unwrap_or(slider.value)
    }

    pub fn is_pulled(&self) -> bool {
        self.force != [0.0; 3]
    }
}

#[derive(Clone, Default)]
pub struct Way {
    pub stops: Vec<Stop>,
    pub has_snapped: bool,
}

impl Way {
    pub fn push(&mut self, stop: Stop, sliders: &[Slider]) {
        self.stops.push(stop);
        let strongest = crate::number::largest(self.stops.iter().flat_map(|own| own.force)).max(f64::MIN_POSITIVE);
        let apart = |a: &Stop, b: &Stop| {
            let values = sliders.iter().map(|own| (a.value(own) - b.value(own)) / (own.range[1] - own.range[0]));
            let forces = (0..3).map(|i| (a.force[i] - b.force[i]) / strongest);
            values.chain(forces).filter(|own| own.is_finite()).fold(0.0, f64::hypot)
        };
        let detour = |own: &[Stop]| apart(&own[0], &own[1]) + apart(&own[1], &own[2]) - apart(&own[0], &own[2]);
        let slightest = self.stops.windows(3).map(detour).zip(1..).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, place)) = slightest.filter(|own| own.0 < STRAIGHT || self.stops.len() > MOST_STOPS) {
            self.stops.remove(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_way_keeps_its_turns_and_stays_short() {
        let (mut way, stop) = (Way::default(), |x: f64, y: f64| Stop { force: [x, y, 0.0], ..Stop::default() });
        (0..=10).chain((5..10).rev()).for_each(|x| way.push(stop(x.into(), 0.0), &[]));
        assert_eq!(way.stops, [stop(0.0, 0.0), stop(10.0, 0.0), stop(5.0, 0.0)]);
        (1..1000).map(|k| f64::from(k) / 300.0).for_each(|angle| way.push(stop(5.0 * angle.cos(), angle.sin()), &[]));
        assert!(way.stops.len() == MOST_STOPS && way.stops[1] == stop(10.0, 0.0));
    }
}
