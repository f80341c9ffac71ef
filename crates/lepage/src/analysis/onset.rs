//! Where an oscillation begins to grow, along a line.
//!
//! The place is bracketed by the number of modes that grow. Without damping, two frequencies meet there, and the growth rises as a square
//! root, but the square of their difference passes smoothly through zero.

use super::vibration::Spectrum;
use crate::thresholds::modes::EQUAL;
use crate::thresholds::vibration::{ONSET, SECANTS};

/// What a spectrum says of flutter.
#[derive(Clone, Default)]
pub struct Growths {
    /// Of the modes that oscillate and grow, over their frequencies.
    relative: Vec<f64>,
    /// How far it is from having one more of those, and one fewer. These are the two sides of one smooth function.
    margins: [f64; 2],
}

impl Growths {
    pub fn of(spectrum: &Spectrum) -> Self {
        let roots = Vec::from_iter(spectrum.roots.iter().map(|own| own.value).filter(|own| own.im > 0.0));
        let (growing, least) = (
            || roots.iter().filter(|own| own.re > 0.0),
            |least: f64, own: f64| if own > 0.0 { least.min(own) } else { least },
        );
        let margins = if spectrum.is_damped() {
            [-1.0, 1.0].map(|sign| roots.iter().map(|own| sign * own.re).fold(f64::INFINITY, least))
        } else {
            let apart =
                roots.windows(2).filter(|pair| pair[0].re == 0.0 && pair[1].im - pair[0].im > EQUAL * pair[0].im);
            let gaps = apart.map(|pair| (pair[1].im.powi(2) - pair[0].im.powi(2)).powi(2));
            [
                gaps.fold(f64::INFINITY, least),
                growing().map(|own| (4.0 * own.re * own.im).powi(2)).fold(f64::INFINITY, least),
            ]
        };
        Self { relative: growing().map(|own| own.re / own.im).collect(), margins }
    }

    pub fn count(&self) -> usize {
        self.relative.len()
    }

    /// How many modes have just begun or ceased to grow, given the other side of that place.
    pub fn onsets(&self, other: &Self) -> usize {
        let more = if self.count() > other.count() { self } else { other };
        more.relative.iter().filter(|&&own| own < ONSET).count().min(self.count().abs_diff(other.count()))
    }
}

/// Closes in on where the number of growing modes first changes between two places, to within `width`, by the Illinois method. It
/// stops early where there is nothing to `find`.
pub fn bracket(
    mut ends: [(f64, Growths); 2],
    width: f64,
    mut find: impl FnMut(f64) -> Option<Growths>,
) -> [(f64, Growths); 2] {
    let (mut last_side, mut weights) = (None, [1.0; 2]);
    for iteration in 1.. {
        let (length, is_falling) = (ends[1].0 - ends[0].0, ends[0].1.count() > ends[1].1.count());
        let [near, far] = [0, 1].map(|k| weights[k] * ends[k].1.margins[k ^ usize::from(is_falling)]);
        if length.abs() <= width {
            break;
        }
        // A margin may be that of another mode, so that halving must take its turn.
        let (share, least) = (near / (near + far), 0.4 * width / length.abs());
        let place = ends[0].0
            + length
                * if iteration % SECANTS == 0 || !(near + far).is_normal() {
                    0.5
                } else {
                    share.clamp(least, 1.0 - least)
                };
        let Some(found) = find(place) else { break };
        let side = usize::from(found.count() != ends[0].1.count());
        weights[side] = 1.0;
        weights[1 - side] *= if last_side.replace(side) == Some(side) { 0.5 } else { 1.0 };
        ends[side] = (place, found);
    }
    ends
}
