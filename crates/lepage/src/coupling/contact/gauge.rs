//! The gap between a section of a rod and something else, and where along the rod it is least.

use super::centreline::{Centrelines, Place};
use super::wall::{Wall, is_soft};
use crate::discrete::curve::Curve;
use crate::discrete::setting::Setting;
use crate::discrete::touch::Other;
use crate::failure::{Step, StepFailure};
use crate::geometry::{Bend, Hint, Near, Point};
use crate::thresholds::contact::{
    BISECTED, BLUNT, BRACKETED, CREEP, KINK, LEVEL, LOCATED, LONGEST_SEARCH, MAX_STEPS, NEIGHBOURS, QUICKENING,
    TOUCHING,
};
use crate::thresholds::geometry::LEAST_SLOPE;
use crate::thresholds::path::CUT;

/// A gap, with its first two derivatives along the rod.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub place: Place,
    pub other: Other,
    pub hint: Hint,
    pub near: Near,
    /// The section that is nearest, on a rod.
    pub opposite: Option<Place>,
    pub width: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// All that gaps are measured between.
pub struct Gauge<'a> {
    pub setting: &'a Setting,
    pub curve: &'a Curve,
    pub rods: &'a Centrelines,
    pub walls: &'a [Wall],
    /// The overlap that counts as touching, while a path takes the rods out of one.
    pub allowance: f64,
    pub room: &'a mut Vec<f64>,
}

/// Whether a force is spread out on the scale of the mesh, as it is by a soft wall, a rod that shears, or a motion.
pub fn spreads(rods: &Centrelines, walls: &[Wall], gap: &Gap) -> bool {
    let shears = |place: &Place| rods.runs[place.run].shears;
    is_soft(walls, gap.other) || shears(&gap.place) || gap.opposite.as_ref().is_some_and(shears)
}

impl Gap {
    /// The same if the rod has come from the side of an `earlier` normal.
    pub fn seen_from(self, earlier: &Point) -> Self {
        let near = self.near.seen_from(earlier);
        let turned = (near.normal - self.near.normal).dot(&self.place.tangent);
        Self { near, width: self.width + near.distance - self.near.distance, slope: self.slope + turned, ..self }
    }
}

impl Gauge<'_> {
    /// A gap that is no wider than this is closed.
    pub fn touching(&self) -> f64 {
        TOUCHING * self.setting.length
    }

    pub fn at(&self, run: usize, s: f64) -> Place {
        self.rods.at(self.curve, run, s)
    }

    pub fn spreads(&self, gap: &Gap) -> bool {
        spreads(self.rods, self.walls, gap)
    }

    /// Whether even the force of a single place is borne by the fixed touches of a stretch. In a motion it is, unless what the rod
    /// touches is too sharp for those.
    pub fn is_blurred(&self, gap: &Gap) -> bool {
        let turn = gap.near.curvature_along(&gap.place.tangent) * self.curve.elements[gap.place.element].h();
        let is_rolling = self.rods.is_moving && !self.rods.is_end(&gap.place) && turn < BLUNT;
        is_rolling || self.compliance(gap.other) > 0.0
    }

    pub fn compliance(&self, other: Other) -> f64 {
        if let Other::Wall(wall) = other { self.walls[wall].compliance } else { 0.0 }
    }

    fn gap(&self, place: Place, other: Other, hint: Hint, near: Near, opposite: Option<Place>) -> Gap {
        let Place { tangent, bend, radius, .. } = place;
        let (width, slope) = (near.distance - radius[0] + self.allowance, near.normal.dot(&tangent) - radius[1]);
        let curvature = near.curvature_along(&tangent) + near.normal.dot(&bend) - radius[2];
        Gap { place, other, hint, near, opposite, width, slope, curvature }
    }

    /// The gap to the nearest part of a wall, for a place that follows the last one along a rod.
    pub fn sight(&mut self, place: Place, (wall, slack): (usize, f64), mut hint: Hint) -> Gap {
        let near = self.walls[wall].nearest(self.setting, (&place.position, slack), &mut hint, self.room);
        self.gap(place, Other::Wall(wall), hint, near, None)
    }

    /// The gap to the part of something that is near a hint. `None` if that is the place's own neighbourhood.
    pub fn measure(&mut self, place: Place, other: Other, mut hint: Hint) -> Option<Gap> {
        let (near, opposite) = match other {
            Other::Wall(wall) => (self.walls[wall].near(self.setting, &place.position, &mut hint, self.room), None),
            Other::Part(part) => {
                let opposite = self.opposite(&place, part, hint.place)?;
                hint.place = self.setting.share(part, opposite.s);
                (self.tube(&place.position, &opposite), Some(opposite))
            }
        };
        Some(self.gap(place, other, hint, near, opposite))
    }

    /// If a gap has left the triangle of an `earlier` hint across a crease: that to the plane of that triangle. A step that knew only
    /// one face at a time would go to and fro between them.
    pub fn across_crease(&self, gap: &Gap, earlier: Hint) -> Option<Gap> {
        let Other::Wall(number) = gap.other else { return None };
        let (wall, place) = (&self.walls[number], gap.place);
        let mesh = wall
            .mesh(self.setting)
            .filter(|_| earlier.triangle != gap.hint.triangle && earlier.place == 0.0 && earlier.side != 0.0)?;
        let near =
            mesh.plane(&wall.pose.to_own(&place.position), &earlier).carried(&wall.pose.rotation, wall.pose.scale);
        (near.distance > gap.near.distance && (near.normal - gap.near.normal).norm() > KINK)
            .then(|| self.gap(place, gap.other, earlier, near, None))
    }

    /// The same gap at another arc length.
    pub fn moved(&mut self, gap: &Gap, s: f64) -> Option<Gap> {
        self.measure(self.at(gap.place.run, s), gap.other, gap.hint)
    }

    /// Whether two places are so near along one rod that their surfaces are one.
    pub fn are_neighbours(&self, a: &Place, b: &Place) -> bool {
        let apart = (a.s - b.s).abs();
        let around = if self.setting.model.is_ring() { self.setting.length - apart } else { apart };
        self.rods.part(a) == self.rods.part(b) && apart.min(around) < NEIGHBOURS * (a.radius[0] + b.radius[0])
    }

    /// The section of a part that is nearest to a place, from a share of its length on.
    fn opposite(&self, place: &Place, part: usize, share: f64) -> Option<Place> {
        let mut own = self.rods.on_part(self.curve, part, self.setting.arc_length(part, share))?;
        for _ in 0..MAX_STEPS {
            let (offset, [radius, rate, second]) = (place.position - own.position, own.radius);
            let slope = own.tangent.norm_squared() - offset.dot(&own.bend) - second * offset.norm();
            let step = (offset.dot(&own.tangent) + rate * offset.norm()) / slope.max(LEAST_SLOPE);
            let (longest, [from, to]) = (offset.norm() + radius, self.rods.runs[own.run].ends);
            let next = (own.s + step.max(-longest).min(longest)).clamp(from, to);
            if self.are_neighbours(place, &own) {
                return None;
            } else if (next - own.s).abs() <= LOCATED * self.setting.length {
                break;
            }
            own = self.at(own.run, next);
        }
        Some(own)
    }

    /// The surface around the nearest section of a rod.
    fn tube(&self, point: &Point, opposite: &Place) -> Near {
        let mut near = Near::sphere(point - opposite.position, opposite.radius[0]);
        let (distance, normal) = (near.core.unwrap_or(0.0), near.normal);
        let along = opposite.tangent - normal * normal.dot(&opposite.tangent);
        if let Some(direction) = along.try_normalize(0.0).filter(|_| !self.rods.is_end(opposite)) {
            let (bulge, length) = (-normal.dot(&opposite.bend) - opposite.radius[2], self.setting.length);
            let lengthwise = Bend::of(direction, length * (along.norm_squared() + bulge * distance), length * bulge);
            near.bends = [Some(Bend { direction: normal.cross(&direction), radius: distance }), lengthwise];
        }
        near
    }

    /// Goes along the rod to where a gap is least, by Newton's method within a bracket. Fails where the centreline has passed
    /// through what it should touch.
    pub fn least(&mut self, mut gap: Gap) -> Step<Option<Gap>> {
        let (mut bracket, [from, to]) = ([None::<Gap>; 2], self.rods.runs[gap.place.run].ends);
        let (mut creep, mut last) = (CREEP, f64::INFINITY);
        for _ in 0..MAX_STEPS {
            let (s, h) = (gap.place.s, self.curve.elements[gap.place.element].h().max(CREEP * (to - from)));
            if !gap.width.is_finite() || !gap.slope.is_finite() {
                return Err(StepFailure::Undefined);
            } else if gap.slope.abs() <= LEVEL {
                break;
            }
            // One that is open and has no normal, as in the middle of a ring, is nothing to run into.
            let is_open = gap.near.distance > gap.place.radius[0] + self.touching();
            let unless_open =
                |found: Step<Gap>| found.map(Some).or_else(|failure| if is_open { Ok(None) } else { Err(failure) });
            bracket[usize::from(gap.slope > 0.0)] = Some(gap);
            // With this, a straight rod passes a thin core in one step.
            let curvature = gap.curvature + gap.near.core.map_or(0.0, |core| gap.slope.powi(2) / core);
            let length =
                if curvature > 0.0 { (gap.slope.abs() / curvature).min(LONGEST_SEARCH * h) } else { creep * h };
            let mut next = (s - length.copysign(gap.slope)).clamp(from, to);
            creep = (QUICKENING * creep).min(LONGEST_SEARCH);
            if let [Some(before), Some(after)] = &bracket {
                if after.place.s - before.place.s <= BRACKETED * self.setting.length {
                    return unless_open(self.at_kink(before, after));
                } else if !(before.place.s < next && next < after.place.s && length < BISECTED * last) {
                    next = before.place.s.midpoint(after.place.s);
                }
            }
            last = (next - s).abs();
            if last <= LOCATED * self.setting.length {
                return if self.rods.is_end(&gap.place) { Ok(Some(gap)) } else { unless_open(self.passing(gap)) };
            }
            // Which side of a thin wall is free is known from the base onwards.
            gap.hint.side = bracket[0]
                .filter(|own| own.hint.triangle == gap.hint.triangle)
                .map_or(gap.hint.side, |own| own.hint.side);
            let Some(moved) = self.moved(&gap, next) else { return Ok(None) };
            gap = moved;
        }
        Ok(Some(gap))
    }

    /// A gap that is least where it is, but for round-off. The normal of an edge is very sensitive to that, and is taken across the rod.
    fn passing(&self, mut gap: Gap) -> Step<Gap> {
        let (tangent, near) = (gap.place.tangent, &mut gap.near);
        let normal = match &mut near.bends {
            [Some(bend), _] if gap.slope.abs() > KINK => {
                let edge = near.normal.cross(&bend.direction);
                let normal = edge.cross(&tangent).normalize();
                bend.direction = edge.cross(&normal);
                normal * normal.dot(&near.normal)
            }
            _ => near.normal - tangent * (gap.slope / tangent.norm_squared()),
        };
        // A rod that goes straight through an edge is on no side of it.
        near.normal = normal.try_normalize(KINK).ok_or(StepFailure::TooFar { shrink: CUT })?;
        Ok(Gap { slope: 0.0, ..gap })
    }

    /// Where the gap has a corner, as it has inside an edge, the normal is that between its two sides which is across the rod.
    fn at_kink(&self, before: &Gap, after: &Gap) -> Step<Gap> {
        let (edge, share) = (before.near.normal.cross(&after.near.normal), before.slope / (before.slope - after.slope));
        let normal = before.near.normal.lerp(&after.near.normal, share);
        if normal.norm() < KINK {
            return Err(StepFailure::TooFar { shrink: CUT });
        } else if edge.norm() < KINK {
            return Ok(Gap { slope: 0.0, ..*before });
        }
        let bend = Bend { direction: edge.cross(&normal).normalize(), radius: 0.0 };
        let distance = before.near.distance.min(after.near.distance) / normal.norm();
        let near = Near { distance, normal: normal.normalize(), bends: [Some(bend), None], core: None };
        Ok(Gap { slope: 0.0, ..self.gap(before.place, before.other, before.hint, near, before.opposite) })
    }
}
