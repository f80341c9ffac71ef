//! The solids of rods, tubes and strands, with sizes chosen for those whose problem gives none.

use super::sweep::{Profile, Section, Sweep};
use crate::colour::Colour;
use crate::number::largest;
use crate::space::{Bounds, Vector, is_drawable, point, rotation, thinned};
use lepage::scene::{Body, Outline, Scene};
use std::collections::BTreeMap;

/// Room for the finest scene of a `Shape`, 50 times 401 sections. More only fill the memory.
pub const MOST_SECTIONS: usize = 20_051;
/// The radius of a body without a section, over the scale of its scene.
pub const NOMINAL_RADIUS: f64 = 1.0 / 100.0;
/// The radius of a tube without a section, over that of the tube inside it.
const NESTING: f64 = 1.45;
/// Members that stay this far apart, over the scale, leave each other all the room that they need.
const APART: f64 = 0.2;

/// The bodies that share a name: the segments of one rod, tube or strand.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub segments: Vec<Sweep>,
}

impl Member {
    pub fn sections(&self) -> impl Iterator<Item = &Section> {
        self.segments.iter().flat_map(|segment| &segment.sections)
    }

    /// Zero until it has a size.
    pub fn reach(&self) -> f64 {
        largest(self.segments.iter().map(Sweep::reach))
    }

    /// Whether its ends meet smoothly, as a ring's do.
    pub fn is_closed(&self, scale: f64) -> bool {
        self.sections().next().zip(self.sections().last()).is_some_and(|(first, last)| {
            let turn = (first.frame * Vector::z() - last.frame * Vector::z()).norm();
            (first.centre - last.centre).norm() / scale + turn < 1e-4
        })
    }

    fn centre_at(&self, s: f64) -> Option<Vector> {
        let mut pairs = self.segments.iter().flat_map(|segment| segment.sections.windows(2));
        let pair = pairs.find(|pair| pair[0].s < pair[1].s && (pair[0].s..=pair[1].s).contains(&s))?;
        Some(pair[0].centre.lerp(&pair[1].centre, (s - pair[0].s) / (pair[1].s - pair[0].s)))
    }

    /// The usual distance to another, at equal arc lengths. `None` if they have none in common.
    fn distance_to(&self, other: &Self) -> Option<f64> {
        let sections: Vec<&Section> = self.sections().collect();
        let gap = |section: &&Section| Some((other.centre_at(section.s)? - section.centre).norm());
        let mut gaps: Vec<f64> = thinned(&sections, 24).iter().filter_map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        gaps.get(gaps.len() / 2).copied()
    }
}

fn sweep(body: &Body) -> Option<Sweep> {
    let (profile, is_sized) = match body.outline {
        Outline::Round => (Profile::SMOOTH, true),
        Outline::Rectangle => (Profile::Rectangle, true),
        _ => (Profile::SMOOTH, false),
    };
    let section = |i: usize| {
        let size = body.size.get(i)?.map(|size| if is_sized && is_drawable(size) { size.max(0.0) } else { 0.0 });
        let (s, centre) = (*body.s.get(i).filter(|&&s| is_drawable(s))?, point(*body.position.get(i)?)?);
        Some(Section { s, centre, frame: rotation(*body.quaternion.get(i)?), size })
    };
    let sections: Vec<Section> = (0..body.s.len()).filter_map(section).collect();
    (sections.len() > 1).then(|| Sweep::new(profile, thinned(&sections, MOST_SECTIONS), Colour::BLUE))
}

/// The members of a scene, with the sizes that it gives.
pub fn members(scene: &Scene) -> Vec<Member> {
    let mut members: Vec<Member> = Vec::new();
    let mut numbers = BTreeMap::new();
    for (body, sweep) in scene.bodies.iter().filter_map(|body| Some((body, sweep(body)?))) {
        let number = *numbers.entry(&body.name).or_insert(members.len());
        match members.get_mut(number) {
            Some(member) => member.segments.push(sweep),
            None => members.push(Member { name: body.name.clone(), segments: vec![sweep] }),
        }
    }
    members
}

/// The length to which all that has no size of its own is proportioned.
///
/// It is the length of the longest member, so that it stays the same as a rod bends, unless the members coil tightly.
/// Among the many short rods of a lattice it is a few of their lengths, as long as they can still be seen.
pub fn scale<'a>(members: impl Iterator<Item = &'a Member> + Clone) -> f64 {
    let length = |member: &Member| {
        let pairs = member.segments.iter().flat_map(|segment| segment.sections.windows(2));
        pairs.map(|pair| (pair[1].centre - pair[0].centre).norm()).sum()
    };
    let extent = Bounds::of(members.clone().flat_map(Member::sections).map(|section| section.centre)).size().norm();
    let longest = largest(members.map(length));
    let scale = longest.clamp(0.7 * extent, 1.5 * extent).min((3.0 * longest).max(extent / 6.0));
    Some(scale).filter(|&scale| scale > 1e-100).unwrap_or(1.0)
}

/// Gives a radius to each segment that has none, such that tubes nest and strands stay apart.
///
/// Sizes that the scene gives must already be as they will be drawn.
pub fn choose_sizes(members: &mut [Member], scale: f64) {
    let given: Vec<f64> = members.iter().map(Member::reach).collect();
    let boxes: Vec<Bounds> = members.iter().map(|own| Bounds::of(own.sections().map(|own| own.centre))).collect();
    for number in 0..members.len() {
        if members[number].segments.iter().all(|segment| segment.reach() > 0.0) {
            continue;
        }
        let (mut bore, mut room, mut tubes_around) = (0.0_f64, f64::INFINITY, 0);
        let is_close = |place: usize| place != number && boxes[place].gap(&boxes[number]) < APART * scale;
        for (place, other) in members.iter().enumerate().filter(|&(place, _)| is_close(place)) {
            match members[number].distance_to(other) {
                Some(gap) if gap > 2e-3 * scale => room = room.min(0.3 * gap),
                Some(_) if place < number => bore = bore.max(other.reach()),
                Some(_) => {
                    tubes_around += 1;
                    if given[place] > 0.0 {
                        room = room.min(given[place] / NESTING.powi(tubes_around));
                    }
                }
                None => {}
            }
        }
        let wanted = match (given[number], bore) {
            (0.0, 0.0) => NOMINAL_RADIUS * scale / NESTING.powi(tubes_around.min(1)),
            (0.0, _) => NESTING * bore,
            (own, _) => own,
        };
        let size = [wanted.min(room).max(1.05 * bore), bore];
        for segment in members[number].segments.iter_mut().filter(|segment| segment.reach() == 0.0) {
            segment.profile = Profile::SMOOTH;
            segment.sections.iter_mut().for_each(|section| section.size = size);
        }
    }
}
