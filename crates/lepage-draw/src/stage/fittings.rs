//! What a rod carries: chambers and masses.

use super::bodies::MOST_SECTIONS;
use super::sweep::Sweep;
use crate::colour::Colour;
use crate::space::{point, thinned};
use lepage::scene::{Cavity, Payload};

/// The radius of the heaviest mass, over the scale. The others have the same density.
const BALL: f64 = 1.0 / 45.0;
/// The radius of the arm that holds one, over its own.
const ARM: f64 = 0.15;

pub fn chamber(cavity: &Cavity, colour: Colour) -> Option<Sweep> {
    let samples: Vec<_> =
        cavity.position.iter().zip(&cavity.radius).filter_map(|(&own, &radius)| Some((point(own)?, radius))).collect();
    let (points, radii): (Vec<_>, Vec<f64>) = thinned(&samples, MOST_SECTIONS).into_iter().unzip();
    let mut tube = (points.len() > 1).then(|| Sweep::wire(&points, 0.0, colour))?;
    tube.sections.iter_mut().zip(radii).for_each(|(section, radius)| section.size[0] = radius);
    Some(tube)
}

/// A ball, which shows outside a rod of this `girth`, and an arm to it.
pub fn mass(payload: &Payload, heaviest: f64, [scale, girth]: [f64; 2], colour: Colour) -> Vec<Sweep> {
    let Some((centre, seat)) = point(payload.position).zip(point(payload.seat)).filter(|_| payload.mass > 0.0) else {
        return Vec::new();
    };
    let radius = girth + BALL * scale * (payload.mass / heaviest).cbrt();
    let arm = ((centre - seat).norm() > radius).then(|| Sweep::wire(&[seat, centre], ARM * radius, colour));
    [Sweep::ball(centre, radius, colour)].into_iter().chain(arm).collect()
}
