//! Chambers.

use super::bodies::MOST_SECTIONS;
use super::sweep::Sweep;
use crate::colour::Colour;
use crate::space::{point, thinned};
use lepage::scene::Cavity;

pub fn chamber(cavity: &Cavity, colour: Colour) -> Option<Sweep> {
    let samples: Vec<_> =
        cavity.position.iter().zip(&cavity.radius).filter_map(|(&own, &radius)| Some((point(own)?, radius))).collect();
    let (points, radii): (Vec<_>, Vec<f64>) = thinned(&samples, MOST_SECTIONS).into_iter().unzip();
    let mut tube = (points.len() > 1).then(|| Sweep::wire(&points, 0.0, colour))?;
    tube.sections.iter_mut().zip(radii).for_each(|(section, radius)| section.size[0] = radius);
    Some(tube)
}
