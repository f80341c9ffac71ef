//! Whether a solve has ended far from the shape that it set out from.

use crate::failure::Step;
use crate::result::record::pose;
use crate::result::sample::configuration;
use crate::system::{Guess, System};
use crate::thresholds::newton::EXACT;
use nalgebra::Vector3;

/// Shapes are compared at this many steps, enough to see one loop of a hundredth of the length.
const STEPS: usize = 256;
/// A sketch of a rod is seldom off by this share of the length.
const FAR: f64 = 0.15;
/// A rod that bows the other way has left its start, if both bows are about this share of the length: enough to be meant.
const VISIBLE: f64 = 0.0025;
/// A factor has no length to go by. It is far when it has changed by this share of its largest entry.
const FAR_IN_ENTRIES: f64 = 0.5;

/// The configurations of a rod or a filament, at evenly spaced arc lengths.
pub struct Departure(Vec<Vec<f64>>);

impl Departure {
    fn of(system: &System, part: usize) -> Self {
        let length = system.setting.length_of(part);
        Self((0..=STEPS).map(|i| configuration(system, part, length * (i as f64 / STEPS as f64))).collect())
    }

    /// The shapes of a guess. The system must be unloaded before, and again afterwards.
    pub fn at(system: &mut System, guesses: &[Guess]) -> Step<Vec<Self>> {
        system.adopt(guesses)?;
        system.evaluate(EXACT)?;
        Ok(system.setting.model.rods().map(|part| Self::of(system, part)).collect())
    }

    /// A rod's positions, as shares of its length, and its tangents.
    fn centreline(&self, System { setting, .. }: &System) -> Option<Vec<[Vector3<f64>; 2]>> {
        let poses = self.0.iter().map(|own| pose(setting, 0.0, own));
        poses
            .map(|own| {
                own.map(|own| [Vector3::from(own.position) / setting.length, own.rotation.map(|row| row[2]).into()])
            })
            .collect()
    }

    /// What to tell the user, if the system's solution is far from here.
    pub fn note(&self, system: &System, part: usize) -> Option<String> {
        let (end, model) = (Self::of(system, part), &system.setting.model);
        let how = match self.centreline(system).zip(end.centreline(system)) {
            Some((from, to)) => rod_change(&from, &to)?,
            None => self.factor_change(&end, system)?,
        };
        let how =
            if model.is_several() { how.replace("the rod", &format!("`{}`", model.parts[part].name)) } else { how };
        Some(format!("The result is far from the start: {how}. It may not be the equilibrium that was meant."))
    }

    fn factor_change(&self, end: &Self, System { setting, .. }: &System) -> Option<String> {
        setting.model.shown_factors().iter().find_map(|factor| {
            let pairs = self.0.iter().zip(&end.0).flat_map(|(a, b)| factor.configuration.clone().map(|i| (a[i], b[i])));
            let unit = factor.strain.clone().map(|i| setting.per_unit[i].recip()).fold(0.0, f64::max);
            let (change, size) = pairs.fold((0.0, unit), |(change, size), (a, b)| {
                ((a - b).abs().max(change), size.max(a.abs()).max(b.abs()))
            });
            (change > FAR_IN_ENTRIES * size).then(|| format!("`{}` has changed by up to {change:.1e}", factor.name))
        })
    }
}

fn rod_change(from: &[[Vector3<f64>; 2]], to: &[[Vector3<f64>; 2]]) -> Option<String> {
    let moved = from.iter().zip(to).map(|(a, b)| (a[0] - b[0]).norm()).fold(0.0, f64::max);
    let bow =
        |line: &[[Vector3<f64>; 2]], i: usize| line[i][0] - line[0][0].lerp(&line[STEPS][0], i as f64 / STEPS as f64);
    let agreement: f64 = (0..=STEPS).map(|i| bow(from, i).dot(&bow(to, i))).sum();
    if moved > FAR {
        Some(format!("the rod has moved by up to {:.0}% of its length", 100.0 * moved))
    } else if from.iter().zip(to).any(|(a, b)| a[1].dot(&b[1]) < 0.0) {
        Some("a part of the rod has turned by more than a right angle".to_owned())
    } else {
        (agreement < -(STEPS as f64) * VISIBLE.powi(2)).then(|| "the rod bows the other way".to_owned())
    }
}
