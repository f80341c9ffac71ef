//! What touches what, and how hard.

use super::Reaction;
use crate::coupling::contact::gauge::Gap;
use crate::coupling::contact::{self, supports, wall};
use crate::discrete::touch::{self, Other, Touch};
use crate::error::rounded;
use crate::geometry::{Hint, Point};
use crate::path::homotopy::Log;
use crate::system::System;
use serde::{Deserialize, Serialize};

/// A point or a stretch on which a rod presses against something.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ContactState {
    /// The arc length at which it begins.
    pub from: f64,
    /// That at which it ends: the same, for a point.
    pub to: f64,
    /// That of the centre of its force.
    pub s: f64,
    /// Where the rod's surface touches there, in lab axes.
    pub position: [f64; 3],
    /// The sum of the forces on the rod.
    pub force: [f64; 3],
    /// The sum of their sizes.
    pub normal_force: f64,
    /// The place of the obstacle among the result's, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<usize>,
    /// If it touches a rod: the arc length on that one. A pair is listed once.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_s: Option<f64>,
    /// In an assembly: the place of the rod among the result's, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rod: Option<usize>,
    /// The same for the rod that it touches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_rod: Option<usize>,
}

/// Touches that belong together, with their gaps.
fn patches(system: &System) -> impl Iterator<Item = (&[Touch], &[Gap])> {
    let gaps = system.contact().map_or(&[][..], |own| &own.gaps);
    touch::patches(&system.curve.touches)
        .filter_map(|(first, touches)| Some((touches, gaps.get(first..first + touches.len())?)))
}

/// Where the surface touches, in lab axes.
fn point(system: &System, gap: &Gap) -> Point {
    wall::origin(&system.setting, &system.setting.uniform) + gap.place.position - gap.near.normal * gap.place.radius[0]
}

/// Where a patch presses, and how hard, in equal stretches of about `spacing`: each sum at the arc length of its centre.
fn gathered(touches: &[Touch], gaps: &[Gap], spacing: f64) -> Vec<(f64, Point)> {
    let (from, span) = (gaps[0].place.s, gaps[gaps.len() - 1].place.s - gaps[0].place.s);
    let (count, whole) = ((span / spacing).round().max(1.0), touches.iter().map(|own| own.weight).sum::<f64>());
    let (mut cells, mut end) = (vec![(0.0, 0.0, Point::zeros()); count as usize], 0.0);
    for touch in touches {
        // A touch stands for as much of the patch as its weight, here counted in cells.
        let (start, width) =
            (end, if whole > 0.0 { count * touch.weight / whole } else { count / touches.len() as f64 });
        end += width;
        for (k, (moment, size, force)) in cells.iter_mut().enumerate() {
            let [near, far] = [start, end].map(|own| own.clamp(k as f64, k as f64 + 1.0));
            let share = if far > near { touch.force * (far - near) / width } else { 0.0 };
            *moment += share * 0.5 * (near + far) / count;
            *size += share;
            *force += touch.normal * share;
        }
    }
    cells
        .into_iter()
        .filter(|own| own.1 > 0.0)
        .map(|(moment, size, force)| (from + span * moment / size, force))
        .collect()
}

/// The gap at an arc length within a patch.
fn gap_at(system: &System, gaps: &[Gap], s: f64) -> Option<Gap> {
    let nearest = gaps.iter().min_by(|a, b| (a.place.s - s).abs().total_cmp(&(b.place.s - s).abs()))?;
    if nearest.place.s == s {
        return Some(*nearest);
    }
    system.contact()?.gauge(&system.setting, &system.curve, &mut Vec::new()).moved(nearest, s)
}

/// The forces on the rods, each with where it acts. Those of a stretch are gathered into one for about each `spacing`.
pub fn forces(system: &System, spacing: f64) -> Vec<(Point, Point)> {
    let of_patch = |(touches, gaps)| {
        let placed = move |(s, force)| Some((point(system, &gap_at(system, gaps, s)?), force));
        gathered(touches, gaps, spacing).into_iter().filter_map(placed)
    };
    patches(system).flat_map(of_patch).collect()
}

fn state(system: &System, contact: &contact::Contact, (touches, gaps): (&[Touch], &[Gap])) -> Option<ContactState> {
    let spreads = contact.spreads(&gaps[0]);
    let pressing = || touches.iter().zip(gaps).filter(|own| own.0.force > 0.0 || !spreads).map(|own| own.1);
    let normal_force: f64 = touches.iter().map(|own| own.force).sum();
    let mean = |of: &dyn Fn(&Gap) -> f64| {
        touches.iter().zip(gaps).map(|(touch, gap)| touch.force / normal_force * of(gap)).sum::<f64>()
    };
    let (from, to) = (pressing().next()?.place.s, pressing().next_back()?.place.s);
    let s = mean(&|gap| gap.place.s).clamp(from, to);
    let centre = gap_at(system, gaps, s)?;
    let is_several = system.setting.model.is_several();
    let (obstacle, other) = match touches[0].other {
        Other::Wall(wall) => (Some(contact.walls[wall].obstacle), None),
        Other::Part(part) => (None, Some(part)),
    };
    Some(ContactState {
        from,
        to,
        s,
        position: point(system, &centre).into(),
        force: touches.iter().map(|own| own.normal * own.force).sum::<Point>().map(|own| own + 0.0).into(),
        normal_force,
        obstacle,
        other_s: centre.opposite.map(|own| own.s),
        rod: is_several.then_some(touches[0].part),
        other_rod: other.filter(|_| is_several),
    })
}

/// In the order of the rods, and along each. `None` if the problem has no contact.
pub fn contacts(system: &System) -> Option<Vec<ContactState>> {
    let contact = system.contact()?;
    let mut all = Vec::from_iter(patches(system).filter_map(|patch| state(system, contact, patch)));
    all.sort_by(|a, b| a.rod.cmp(&b.rod).then(a.s.total_cmp(&b.s)));
    Some(all)
}

/// What the rods put on each obstacle, about the origin.
pub fn obstacles(system: &System) -> Vec<Reaction> {
    let mut sums = vec![[Point::zeros(); 2]; wall::stated(&system.setting).len()];
    for (touch, gap) in patches(system).flat_map(|(touches, gaps)| touches.iter().zip(gaps)) {
        if let (Other::Wall(wall), Some(contact)) = (touch.other, system.contact()) {
            let ([force, moment], own) = (&mut sums[contact.walls[wall].obstacle], touch.normal * -touch.force);
            *force += own;
            *moment += point(system, gap).cross(&own);
        }
    }
    sums.into_iter().map(|[force, moment]| Reaction { force: force.into(), moment: moment.into() }).collect()
}

/// The force per length at an arc length of a part. The forces at points are no part of it.
pub fn pressure(system: &System, part: usize, s: f64) -> f64 {
    let on_side = |touches: &[Touch], gaps: &[Gap], place: &dyn Fn(&Gap) -> Option<f64>| {
        let spreads = system.contact().is_some_and(|own| own.spreads(&gaps[0]));
        // At an end, it is that of the neighbour.
        let at = |k: usize| touch::inward(touches, k).filter(|_| !spreads).unwrap_or(&touches[k]);
        (1..touches.len()).find_map(|k| {
            let [from, to] = [place(&gaps[k - 1])?, place(&gaps[k])?];
            let share = Some((s - from) / (to - from)).filter(|own| (0.0..=1.0).contains(own))?;
            let [before, after] = [k - 1, k].map(|k| at(k).force / at(k).weight);
            Some((before + share * (after - before)) * ((gaps[k].place.s - gaps[k - 1].place.s) / (to - from)).abs())
        })
    };
    let of_patch = |(touches, gaps): (&[Touch], &[Gap])| {
        let own = on_side(touches, gaps, &|gap| Some(gap.place.s).filter(|_| touches[0].part == part));
        let opposite =
            on_side(touches, gaps, &|gap| gap.opposite.map(|own| own.s).filter(|_| gap.other == Other::Part(part)));
        own.unwrap_or(0.0) + opposite.unwrap_or(0.0)
    };
    patches(system).map(of_patch).fold(0.0, |sum, own| sum + own)
}

/// The distance from a rod's surface to the nearest thing that it could touch, at arc lengths that increase.
pub fn gaps(system: &System, part: usize, places: &[f64]) -> Vec<Option<f64>> {
    let (System { setting, curve, .. }, room) = (system, &mut Vec::new());
    let Some(contact) = system.contact() else { return Vec::new() };
    let (mut gauge, mut hints) = (contact.gauge(setting, curve, room), vec![Hint::default(); contact.walls.len()]);
    let others = if setting.model.contact.as_ref().is_some_and(|own| own.between_rods) {
        &contact.rods.samples[..]
    } else {
        &[]
    };
    let at = |&s: &f64| {
        let (place, mut least) = (contact.rods.on_part(curve, part, s)?, f64::INFINITY);
        for (wall, hint) in hints.iter_mut().enumerate() {
            let gap = gauge.sight(place, (wall, 1.0), *hint);
            (*hint, least) = (gap.hint, least.min(gap.width));
        }
        let distance = |j: usize, run: usize| {
            others
                .get(j)
                .filter(|own| own.run == run)
                .map_or(f64::INFINITY, |own| (own.position - place.position).norm())
        };
        for (j, other) in others.iter().enumerate() {
            if [j.wrapping_sub(1), j + 1].into_iter().all(|k| distance(j, other.run) <= distance(k, other.run)) {
                let part = contact.rods.part(other);
                let gap = gauge.measure(
                    place,
                    Other::Part(part),
                    Hint { place: setting.share(part, other.s), ..Hint::default() },
                );
                least = gap.map_or(least, |gap| least.min(gap.width));
            }
        }
        least.is_finite().then_some(least)
    };
    places.iter().map(at).collect()
}

pub fn notes(system: &System, log: &Log, notes: &mut Vec<String>) {
    let Some(contact) = system.contact() else { return };
    if log.was_fed {
        notes.push("The unloaded rod overlaps an obstacle, so it was first fed in through its base.".to_owned());
    }
    notes.extend(log.snapped_in_feed.map(|share| {
        format!(
            "It lost stability with {}% of it fed in, and went on from a local minimum of the energy.",
            rounded(100.0 * share)
        )
    }));
    if log.overlap > 0.0 {
        notes.push(format!(
            "The unloaded shape overlaps by {}, and was moved out by the shortest way as the loads grew.",
            rounded(log.overlap)
        ));
    }
    notes
        .extend(contact.walls.iter().filter_map(|wall| supports::on_units(&system.setting, wall)).map(|own| own + "."));
}
