//! Tendons, and the ribs that show where they run relative to the rod.

use super::bodies::{MOST_SECTIONS, Member};
use super::sweep::{Section, Sweep};
use crate::colour::Colour;
use crate::space::{Vector, point, thinned};
use lepage::scene::Route;

/// The number of ribs along a whole rod.
const RIBS: usize = 20;

/// A tendon beside the member that carries it, or a straight one that none does.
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
    pub fn new(route: &Route, members: &[Member]) -> Self {
        let all: Vec<Vector> = route.position.iter().copied().filter_map(point).collect();
        let (points, is_slack) =
            (&all[..all.len().saturating_sub(route.free)], route.tension.iter().all(|&own| own <= 0.0));
        let bare = Self { points: thinned(&all, MOST_SECTIONS), ribs: Vec::new(), is_slack, is_buried: false };
        let carries = |own: &&Member| !points.is_empty() && route.rod.as_ref().is_none_or(|name| *name == own.name);
        let Some(carrier) = members.iter().find(carries) else { return bare };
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
            is_buried: inside.len() > outside.len(),
            ribs: outside.into_iter().map(|(rib, _)| rib).collect(),
            ..bare
        }
    }

    pub fn remove_ribs(&mut self) {
        self.ribs.clear();
    }

    /// How far it is from a point of its rod, if it passes through the section there.
    pub fn distance_in(&self, centre: Vector, axis: Vector) -> Option<f64> {
        let crossing = |pair: &[Vector]| {
            let share = (centre - pair[0]).dot(&axis) / (pair[1] - pair[0]).dot(&axis);
            (-0.5..=1.5).contains(&share).then(|| (pair[0].lerp(&pair[1], share) - centre).norm())
        };
        let widest = crate::number::largest(self.ribs.iter().map(|[foot, end]| (end - foot).norm()));
        self.points.windows(2).filter_map(crossing).filter(|&own| own < 1.5 * widest).reduce(f64::min)
    }

    /// How far from the centreline it starts.
    pub fn offset(&self) -> f64 {
        self.ribs.first().map_or(0.0, |[foot, end]| (end - foot).norm())
    }

    /// Its line, knots where it is fastened, and its ribs.
    pub fn solids(&self, radius: f64, colour: Colour, rib_colour: Colour) -> Vec<Sweep> {
        let (ends, size) = if let [_, _] = self.points[..] { (2, 4.0) } else { (1, 2.0) };
        let knot = self.points.iter().rev().take(ends).map(|&end| Sweep::ball(end, size * radius, colour));
        let ribs = self.ribs.iter().map(|rib| Sweep::wire(rib, 0.6 * radius, rib_colour));
        [Sweep::wire(&self.points, radius, colour)].into_iter().chain(knot).chain(ribs).collect()
    }
}
