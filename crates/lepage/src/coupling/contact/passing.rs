//! Whether a step has taken a rod through a wall or through a rod, which its two ends do not show.

use super::Contact;
use super::wall::{Pose, Wall, is_soft};
use crate::discrete::curve::Curve;
use crate::discrete::inequality::Section;
use crate::discrete::nodal::State;
use crate::discrete::setting::Setting;
use crate::discrete::sweep::Sweep;
use crate::discrete::touch::{Other, Touch};
use crate::geometry::{Hint, Point};
use crate::kinematics::spatial::POSITION;
use crate::numerics::gauss::nodes_of;
use crate::numerics::small::{set, zeros};
use crate::statement::Form;
use crate::thresholds::contact::{CELL, CLOSING, MAX_CELLS, PLUNGE, POLYGON, RETREAT, SAGGING, SMALLEST_CELL};
use crate::thresholds::sweep::SHORT_MOVE;
use lepage_expr::simd::LANES;

/// A node or a knot, before a short move and after it.
#[derive(Clone, Copy)]
struct Vertex {
    part: usize,
    s: f64,
    places: [Point; 2],
}

/// What has placed the walls before a step.
#[derive(Clone, Default)]
pub struct Earlier {
    pub poses: Vec<Pose>,
    pub parameters: Vec<f64>,
}

#[derive(Default)]
pub struct Passing {
    vertices: Vec<Vertex>,
    /// For each part, the crossings of other sides by its own, counted with their signs.
    crossings: Vec<isize>,
    /// The walls at which a touch may have changed sides.
    doubted: Vec<usize>,
    room: Vec<f64>,
}

/// The surface that one side sweeps, against one wall.
struct Cells<'a> {
    setting: &'a Setting,
    wall: &'a Wall,
    room: &'a mut Vec<f64>,
    /// No cell is smaller than this, and no more than so many are looked at.
    floor: f64,
    left: usize,
}

impl Cells<'_> {
    /// A bound on it, which may be too short by a factor `slack`.
    fn distance(&mut self, point: &Point, slack: f64) -> f64 {
        let distance =
            self.wall.nearest(self.setting, (point, slack), &mut Hint::default(), self.room).distance / slack;
        if matches!(self.wall.stated(self.setting).form, Form::Channel(_)) { distance.abs() } else { distance }
    }

    /// Whether a cell may meet the wall. It is halved across its longer sides until it is clear of that.
    fn meet(&mut self, [a, b, c, d]: [Point; 4]) -> bool {
        let centre = (a + b + c + d) / 4.0;
        let (size, distance) = (
            [a, b, c, d].iter().fold(0.0, |most, own| (own - centre).norm().max(most)),
            self.distance(&centre, self.wall.slack(self.setting)),
        );
        self.left = self.left.saturating_sub(1);
        if distance > size || distance < 0.0 || size < self.floor || self.left == 0 {
            return distance <= size;
        }
        let [a, b, c, d] =
            if (b - a).norm() + (d - c).norm() > (c - a).norm() + (d - b).norm() { [a, b, c, d] } else { [a, c, b, d] };
        let (near, far) = (a.lerp(&b, 0.5), c.lerp(&d, 0.5));
        self.meet([a, near, c, far]) || self.meet([near, b, far, d])
    }
}

/// The sign with which two sides cross as their ends move in straight lines, or 0.
fn crossing(ends: [&Vertex; 4]) -> isize {
    let at = |time: f64| {
        let [a, b, c, d] = ends.map(|own| own.places[0].lerp(&own.places[1], time));
        (b - a, d - c, c - a)
    };
    let volume = |(first, second, apart): (Point, Point, Point)| first.cross(&second).dot(&apart);
    let (before, after) = (volume(at(0.0)), volume(at(1.0)));
    let (first, second, apart) = at(before / (before - after));
    let normal = first.cross(&second);
    let is_within = |other: Point| (0.0..1.0).contains(&(apart.cross(&other).dot(&normal) / normal.norm_squared()));
    if before * after < 0.0 && is_within(first) && is_within(second) { after.signum() as isize } else { 0 }
}

impl Passing {
    /// Makes the last shape the one before, and a curve the last.
    fn take(&mut self, setting: &Setting, curve: &Curve, is_first: bool) {
        let is_out = |e: &usize| !curve.elements[*e].is_seam() && !setting.pieces[curve.elements[*e].piece].is_sheathed;
        let along = (0..curve.elements.len()).filter(is_out).flat_map(|e| {
            let (element, end) = (curve.elements[e], Point::from_column_slice(&curve.knots[e + 1][POSITION..][..3]));
            let (part, s) = (setting.pieces[element.piece].part, nodes_of(element.start, element.h()));
            let nodes =
                (0..LANES).map(move |k| (part, s.0[k], Point::from_fn(|i, _| curve.nodes[e][POSITION + i].0[k])));
            nodes.chain([(part, element.end, end)])
        });
        if is_first {
            return set(&mut self.vertices, along.map(|(part, s, place)| Vertex { part, s, places: [place; 2] }));
        }
        self.vertices.iter_mut().zip(along).for_each(|(own, new)| own.places = [own.places[1], new.2]);
    }

    fn count_crossings(&mut self) {
        let all = &self.vertices;
        let side = |k: usize| {
            [0, 1].map(|time| (all[k + 1].places[time] - all[k].places[time]).norm()).into_iter().fold(0.0, f64::max)
        };
        let is_side = |k: &usize| all[*k].part == all[k + 1].part;
        let longest = (0..all.len() - 1).filter(is_side).map(side).fold(0.0, f64::max);
        for i in (0..all.len() - 1).filter(is_side) {
            let mut j = i + 2;
            while j + 1 < all.len() {
                let [before, after] = [0, 1].map(|time| all[j].places[time] - all[i].places[time]);
                let clear = before.norm() - (after - before).norm() - 2.0 * longest;
                if clear <= 0.0 && is_side(&j) {
                    self.crossings[all[i].part] += crossing([&all[i], &all[i + 1], &all[j], &all[j + 1]]);
                }
                j += all[j..]
                    .partition_point(|own| own.part == all[j].part && CLOSING * (own.s - all[j].s) < clear)
                    .max(1);
            }
        }
    }

    /// Whether the last short move, between these two shares of the step, has met a wall away from where it presses.
    fn meets_wall(
        &mut self,
        setting: &Setting,
        (number, wall, earlier): (usize, &Wall, Pose),
        times: [f64; 2],
        step: &Extent,
    ) -> bool {
        let cells = &mut Cells { setting, wall, room: &mut self.room, floor: step.floor, left: MAX_CELLS };
        let is_trusted = !self.doubted.contains(&number);
        self.vertices.windows(2).filter(|side| side[0].part == side[1].part).any(|side| {
            let corners = [0, 1, 2, 3].map(|k| (side[k % 2].places[k / 2], times[k / 2]));
            let [a, b, c, d] = corners.map(|(own, time)| {
                if earlier == wall.pose { own } else { wall.carry(setting, earlier, &own).lerp(&own, time) }
            });
            let (length, moved) = (side[1].s - side[0].s, (c - a).norm().max((d - b).norm()));
            // Where it presses, the touches know which side they are on, and a straight line would cut the corner.
            let is_here = |own: &Touch| {
                let apart = (setting.arc_length(own.part, own.share) - side[0].s).abs();
                (own.part, own.other) == (side[0].part, Other::Wall(number))
                    && own.force > 0.0
                    && apart <= 2.0 * length + step.farthest
            };
            let doubt = step.floor + SAGGING * step.bend * length * length;
            let ends = [(a, b, times[0] == 0.0), (c, d, times[1] == 1.0)];
            moved > step.floor
                && !(is_trusted && step.touches.iter().any(|own| own.iter().any(is_here)))
                && cells.meet([a, b, c, d])
                && ends
                    .iter()
                    .all(|own| !(is_trusted && own.2) || cells.distance(&own.0.lerp(&own.1, 0.5), 1.0) > doubt)
        })
    }
}

/// What is known of a whole step.
struct Extent<'a> {
    /// The most that any section has moved, and that any is bent.
    farthest: f64,
    bend: f64,
    /// A move that is too short to pass anything.
    floor: f64,
    touches: [&'a [Touch]; 2],
}

impl Contact {
    /// Lists the wall of each touch whose section has gone into it, or come out of it, from or to its place on the curve `before`.
    /// Returns whether any of those has moved in a way that no sweep can follow.
    fn doubt(
        &self,
        (setting, curve): (&Setting, &Curve),
        (before, earlier): (&Curve, &Earlier),
        step: &Extent,
        work: &mut Passing,
    ) -> bool {
        work.doubted.clear();
        let mut is_lost = false;
        for (touch, sign) in
            step.touches.into_iter().zip([-1.0, 1.0]).flat_map(|(all, sign)| all.iter().map(move |own| (own, sign)))
        {
            let (Other::Wall(number), s) = (touch.other, setting.arc_length(touch.part, touch.share)) else { continue };
            let Some(wall) = self.walls.get(number) else { continue };
            let [from, to] = [before, curve].map(|own| Section::at(setting, own, touch.part, s).position(own));
            let moved = to - wall.carry(setting, earlier.poses[number], &from);
            let approach =
                wall.approach(setting, &earlier.parameters, &if sign < 0.0 { from } else { to }, &mut work.room);
            // A soft wall may be entered as far as it is pressed.
            let on_wall =
                step.touches.into_iter().flatten().filter(|own| own.other == touch.other && wall.compliance > 0.0);
            let depth = on_wall.fold(0.0, |most, own| (-own.gap).max(most));
            if sign * (moved.dot(&touch.normal) - approach) > touch.gap.max(0.0) + depth + step.floor {
                work.doubted.push(number);
                is_lost |= sign < 0.0 && approach > 0.0;
            }
        }
        is_lost
    }

    /// Whether a step in time has gone deep into something soft and round at once. At its core, that has no side to push to.
    fn has_plunged(&self, before: &[Touch]) -> bool {
        self.gaps.iter().any(|gap| {
            let earlier =
                || before.iter().filter(|own| own.other == gap.other).fold(0.0, |most, own| (-own.gap).max(most));
            let radius = gap.near.core.map_or(f64::INFINITY, |core| core - gap.width);
            is_soft(&self.walls, gap.other) && -gap.width - earlier() > PLUNGE * radius
        })
    }

    /// If the step from a state has passed through anything: about how far along it. The parameters may have turned the base;
    /// to shift it is to move the walls.
    pub fn passed(
        &self,
        (setting, curve): (&Setting, &Curve),
        (before, earlier, turn): (&State, &Earlier, Point),
        (sweep, work): (&mut Sweep, &mut Passing),
    ) -> Option<f64> {
        if self.rods.is_moving && self.has_plunged(&before.touches) {
            return Some(RETREAT);
        }
        let walls =
            self.walls.iter().zip(&earlier.poses).enumerate().map(|(number, (wall, &pose))| (number, wall, pose));
        let walls = walls.filter(|own| own.1.can_be_passed(setting));
        let between_rods = setting.model.contact.as_ref().is_some_and(|own| own.between_rods);
        (self.allowance() == 0.0 && (between_rods || walls.clone().next().is_some())).then_some(())?;
        let samples = &self.rods.samples;
        let (thinnest, bend) =
            samples.iter().fold((f64::INFINITY, 0.0f64), |(a, b), own| (a.min(own.radius[0]), b.max(own.bend.norm())));
        let floor = (CELL * thinnest).max(SMALLEST_CELL * setting.length);
        let carried = |(_, wall, pose): (usize, &Wall, Pose)| {
            let moved = samples
                .iter()
                .filter(|_| pose != wall.pose)
                .map(|own| (wall.carry(setting, pose, &own.position) - own.position).norm());
            moved.fold(0.0, f64::max)
        };
        let longest = if between_rods { POLYGON * (thinnest / bend).sqrt() } else { f64::INFINITY };
        let size = sweep.begin(setting, curve, before.unknowns.parts().1, longest)
            + sweep.carry(setting, [Point::zeros(), turn]);
        let farthest = size * setting.length + walls.clone().map(carried).fold(0.0, f64::max);
        let is_formula = |wall: &Wall| matches!(wall.stated(setting).form, Form::Formula(_));
        let may_have_moved = self.walls.iter().any(is_formula) && earlier.parameters != setting.parameters;
        (farthest > self.clearance || may_have_moved).then_some(())?;
        let (step, moves) = (
            Extent { farthest, bend, floor, touches: [&before.touches, &curve.touches] },
            (size / SHORT_MOVE).ceil().max(1.0),
        );
        zeros(&mut work.crossings, setting.model.parts.len());
        for k in 0..=moves as usize {
            let times = [k as f64 - 1.0, k as f64].map(|own| own / moves);
            if !sweep.visit(setting, &curve.base, times[1]) {
                return Some(times[1].max(RETREAT / moves).min(RETREAT));
            }
            if k == 0 && self.doubt((setting, curve), (&sweep.curve, earlier), &step, work) {
                return Some(RETREAT);
            }
            work.take(setting, &sweep.curve, k == 0);
            if k > 0 && walls.clone().any(|wall| work.meets_wall(setting, wall, times, &step)) {
                return Some(times[0].max(RETREAT / moves));
            } else if k > 0 && between_rods {
                work.count_crossings();
            }
        }
        // Rods that slide over each other may cut a corner and come back, which leaves their link as it was.
        work.crossings.iter().any(|&own| own != 0).then_some(RETREAT)
    }
}
