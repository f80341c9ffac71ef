//! Tendons, and the ribs that show where they run relative to the rod.

use super::bodies::{MOST_SECTIONS, Member};
use super::sweep::{Section, Sweep};
use crate::colour::Colour;
use crate::space::{Vector, point, thinned};
use lepage::scene::Route;

/// The number of ribs along a whole rod.
const RIBS: usize = 20;

/// A tendon beside the member that carries it.
pub struct Tendon {
    points: Vec<Vector>,
    /// From the centreline out to the tendon, wherever that is outside the body.
    ribs: Vec<[Vector; 2]>,
    pub is_slack: bool,
    /// Whether it runs mostly inside the body, which must then be seen through.
    pub is_buried: bool,
}

/// The section through a point of a route, which is about `expected` sections from the base.
fn section_through<'a>(point: &Vector, expected: usize, slack: usize, sections: &[&'a Section]) -> Option<&'a Section> {
    let off_plane = |section: &Section| (point - section.centre).dot(&(section.frame * Vector::z())).abs();
    let near = sections.iter().skip(expected.saturating_sub(slack)).take(2 * slack + 1);
    near.copied().min_by(|a, b| off_plane(a).total_cmp(&off_plane(b)))
}

impl Tendon {
    pub fn new(route: &Route, carrier: &Member) -> Self {
        let points: Vec<Vector> = route.position.iter().copied().filter_map(point).collect();
        let sections: Vec<&Section> = carrier.sections().collect();
        // Routes and bodies are sampled at about the same spacing, but each segment repeats a section.
        let (slack, step) = (2 * carrier.segments.len(), (sections.len() / RIBS).max(1));
        let last = points.len().saturating_sub(1);
        let places = (step..last.saturating_sub(step / 2)).step_by(step).chain([last]);
        let rib = |i: usize| {
            let end = *points.get(i).filter(|_| points.len() <= sections.len() + slack)?;
            let section = section_through(&end, i, slack, &sections)?;
            let axis = section.frame * Vector::z();
            let foot = section.centre + axis * (end - section.centre).dot(&axis);
            Some(([foot, end], (end - foot).norm() < carrier.segments[0].profile.reach(section.size)))
        };
        let (inside, outside): (Vec<_>, Vec<_>) = places.filter_map(rib).partition(|&(_, is_inside)| is_inside);
        Self {
            points: thinned(&points, MOST_SECTIONS),
            is_slack: route.tension.iter().all(|&tension| tension <= 0.0),
            is_buried: inside.len() > outside.len(),
            ribs: outside.into_iter().map(|(rib, _)| rib).collect(),
        }
    }

    /// How far from the centreline it starts.
    pub fn offset(&self) -> f64 {
        self.ribs.first().map_or(0.0, |[foot, end]| (end - foot).norm())
    }

    /// Its line, a knot where it is fastened, and its ribs.
    pub fn solids(&self, radius: f64, colour: Colour, rib_colour: Colour) -> Vec<Sweep> {
        let knot = self.points.last().map(|&end| Sweep::ball(end, 2.0 * radius, colour));
        let ribs = self.ribs.iter().map(|rib| Sweep::wire(rib, 0.6 * radius, rib_colour));
        [Sweep::wire(&self.points, radius, colour)].into_iter().chain(knot).chain(ribs).collect()
    }
}
