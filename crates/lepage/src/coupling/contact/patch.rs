//! A point or a stretch on which a rod touches one thing, and the tests of what it should become.
//!
//! A *point* lies where the gap is least. One whose gap curves down cannot hold the rod on either side, and becomes a *stretch*. That
//! has the points of Lobatto's rule on each of its elements, and a force at each end, which slides until it needs no moment.
//! Where a force is [spread out](super::gauge::spreads), a stretch has no such ends, and covers whole elements instead.

use super::gauge::{Gap, Gauge};
use crate::discrete::touch::{Other, Touch};
use crate::numerics::gauss::LOBATTO;
use crate::thresholds::contact::{BETWEEN, LONGEST_SLIDE, OWN_CURVATURE, SAME_TOUCH, SHARP, YIELDING};

#[derive(Clone, Copy)]
pub struct Patch {
    /// A point has its own, and until it is joined to any other, the least gap that it stands for.
    pub ends: [Gap; 2],
    pub is_stretch: bool,
    /// The force of a point, or whether each end has any.
    pub force: f64,
    pub presses: [bool; 2],
    /// What its loads know it by.
    pub label: usize,
}

impl Patch {
    pub fn track(&self) -> (usize, Other) {
        (self.ends[0].place.run, self.ends[0].other)
    }

    pub fn spans(&self, gap: &Gap) -> bool {
        self.track() == (gap.place.run, gap.other)
            && (self.ends[0].place.s..=self.ends[1].place.s).contains(&gap.place.s)
    }

    pub fn is_between(&self, [from, to]: [&Gap; 2]) -> bool {
        self.track() == (from.place.run, from.other) && (from.place.s..=to.place.s).contains(&self.ends[1].place.s)
    }

    /// Its own gap at an arc length.
    pub fn gap_at(&self, gauge: &mut Gauge, s: f64) -> Option<Gap> {
        let [from, to] = &self.ends;
        let share = (s - from.place.s) / (to.place.s - from.place.s);
        let mut start = self.ends[usize::from(share > 0.5)];
        if from.opposite.is_some() && share.is_finite() {
            start.hint.place = from.hint.place + share * (to.hint.place - from.hint.place);
        }
        gauge.moved(&start, s)
    }
}

/// Whether two gaps at one place are to the same part of something.
pub fn are_alike(gauge: &Gauge, a: &Gap, b: &Gap) -> bool {
    let apart =
        |own: Option<_>| own.map_or(0.0, |(a, b): (super::Place, super::Place)| (a.position - b.position).norm());
    (a.near.normal - b.near.normal).norm() < SAME_TOUCH.sqrt()
        && apart(a.opposite.zip(b.opposite)) < SAME_TOUCH.sqrt() * gauge.setting.length
}

/// Whether the rod touches or overlaps all the way from one gap to another.
fn is_closed_between(gauge: &mut Gauge, from: &Gap, to: &Gap) -> bool {
    let (mut gap, closed) = (*from, from.width.max(0.0) + gauge.touching());
    for k in 1..=BETWEEN {
        match gauge.moved(&gap, from.place.s + (to.place.s - from.place.s) * k as f64 / BETWEEN as f64) {
            Some(next) if next.width <= closed || k == BETWEEN => gap = next,
            _ => return false,
        }
    }
    are_alike(gauge, &gap, to)
}

pub fn gap_of(gauge: &mut Gauge, touch: &Touch) -> Option<Gap> {
    (!matches!(touch.other, Other::Wall(wall) if wall >= gauge.walls.len())).then_some(())?;
    let place = gauge.rods.on_part(gauge.curve, touch.part, gauge.setting.arc_length(touch.part, touch.share))?;
    gauge.measure(place, touch.other, touch.hint)
}

/// Whether something curves away from the rod by more than a force bends that. The force is in units of the stiffness.
pub fn is_on_edge(gauge: &Gauge, gap: &Gap, force: f64) -> bool {
    let curvature = gap.near.curvature_along(&gap.place.tangent);
    !gauge.rods.is_end(&gap.place)
        && !gauge.spreads(gap)
        && gap.curvature.min(curvature) > (YIELDING * force).max(OWN_CURVATURE * curvature)
}

/// The two places at which the rod overlaps beside a point whose gap curves down.
pub fn sides(gauge: &mut Gauge, point: &Gap) -> Option<[Gap; 2]> {
    let reach = (2.0 * point.slope / point.curvature).abs().max(SAME_TOUCH * gauge.setting.length);
    (point.curvature < 0.0 && reach < LONGEST_SLIDE * gauge.setting.length && !gauge.rods.is_end(&point.place))
        .then_some(())?;
    let mut side = |sign: f64| {
        let start = gauge.moved(point, point.place.s + sign * reach)?;
        let least = gauge.least(start).ok()??;
        (sign * (least.place.s - point.place.s) > 0.0 && least.width < point.width - gauge.touching()).then_some(least)
    };
    Some([side(-1.0)?, side(1.0)?])
}

/// Makes a stretch whose force is spread out cover whole elements, with room for it to grow.
pub fn widen(gauge: &mut Gauge, patch: &mut Patch) {
    if !(patch.is_stretch && gauge.spreads(&patch.ends[0])) {
        return;
    }
    for (end, side) in patch.ends.iter_mut().zip([-1.0, 1.0]) {
        let beyond =
            gauge.at(end.place.run, end.place.s + side * LOBATTO[1].0 * gauge.curve.elements[end.place.element].h());
        let element = gauge.curve.elements[beyond.element];
        *end = gauge.moved(end, if side < 0.0 { element.start } else { element.end }).unwrap_or(*end);
    }
}

pub fn belong_together(gauge: &mut Gauge, [first, second]: [&Patch; 2], unit: f64) -> bool {
    let ([_, from], [to, _]) = (&first.ends, &second.ends);
    let apart = to.place.s - from.place.s;
    if apart <= 0.0 {
        return (first.is_stretch || second.is_stretch)
            && first.gap_at(gauge, to.place.s).is_some_and(|own| are_alike(gauge, &own, to));
    }
    let is_flat =
        |own: &Gap| own.width.abs() <= gauge.touching() && own.curvature * apart * apart <= SHARP * gauge.touching();
    let is_blunt =
        |own: &Gap| own.near.curvature_along(&own.place.tangent) * unit <= YIELDING * first.force.max(second.force);
    // Two points that press hold the rod clear between them, if anything does.
    let may_lie = match [first.force, second.force].map(|own| own > 0.0) {
        _ if first.is_stretch || second.is_stretch => ![first, second]
            .iter()
            .any(|own| !own.is_stretch && own.force > 0.0 && is_on_edge(gauge, &own.ends[0], own.force / unit)),
        [true, true] => is_flat(from) && is_flat(to),
        presses => presses.contains(&true) && is_blunt(from) && is_blunt(to),
    };
    let [from, to] =
        if first.is_stretch || (first.force > 0.0 && !second.is_stretch) { [from, to] } else { [to, from] };
    may_lie && to.width <= gauge.touching().max(from.width) && is_closed_between(gauge, from, to)
}
