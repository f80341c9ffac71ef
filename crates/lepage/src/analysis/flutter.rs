//! Flutter: where an oscillation begins to grow, along a branch and in two parameters.
//!
//! Without damping, two frequencies meet there, and the growth rises as a square root. So the place is found by bisection, which asks only
//! on which side of it a point is.

use super::diagram::{BranchEnd, Diagram, EventKind, Locus, LocusPoint};
use super::loci::Map;
use super::point::Recorder;
use super::vibration::Spectrum;
use crate::Solver;
use crate::error::{Result, brief};
use crate::thresholds::trace::{FIRST_STRIDE, GROWTH, SHRINK};
use crate::thresholds::vibration::{BRACKET, LOCATED, ONSET, SHORTEST_STEP};
use nalgebra::Vector2;

/// The growths of the modes that oscillate and grow, over their frequencies.
#[derive(Clone, Default)]
pub struct Growths(Vec<f64>);

impl Growths {
    pub fn of(spectrum: &Spectrum) -> Self {
        let growing = spectrum.roots.iter().filter(|own| own.value.re > 0.0 && own.value.im > 0.0);
        Self(growing.map(|own| own.value.re / own.value.im).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// How many modes have just begun or ceased to grow, given the other side of that place.
    pub fn onsets(&self, other: &Self) -> usize {
        let more = if self.count() > other.count() { self } else { other };
        more.0.iter().filter(|&&own| own < ONSET).count().min(self.count().abs_diff(other.count()))
    }
}

/// Closes in on where the number of growing modes first changes between two places, to within `width`. It stops early where there
/// is nothing to `find`.
pub fn bisect(
    mut ends: [(f64, Growths); 2],
    width: f64,
    mut find: impl FnMut(f64) -> Option<Growths>,
) -> [(f64, Growths); 2] {
    while (ends[1].0 - ends[0].0).abs() > width {
        let middle = 0.5 * (ends[0].0 + ends[1].0);
        let Some(found) = find(middle) else { break };
        let side = usize::from(found.count() != ends[0].1.count());
        ends[side] = (middle, found);
    }
    ends
}

/// A locus of flutter, in the two parameters over their ranges.
struct Walk<'a> {
    solver: &'a mut Solver,
    map: &'a Map,
    frequencies: usize,
}

impl Walk<'_> {
    fn values(&self, place: Vector2<f64>) -> [f64; 2] {
        std::array::from_fn(|k| (1.0 - place[k]) * self.map.ranges[k][0] + place[k] * self.map.ranges[k][1])
    }

    fn find(&mut self, place: Vector2<f64>) -> Option<Growths> {
        for (varied, value) in self.map.varied.into_iter().zip(self.values(place)) {
            self.solver.parameters_mut()[varied] = value;
        }
        self.solver.solve_warm().ok()?;
        Spectrum::of(self.solver.system(), self.frequencies).ok().map(|own| Growths::of(&own))
    }

    /// The nearest onset on a line through a place, within about a stride. The solver then holds it.
    fn cross(&mut self, place: Vector2<f64>, across: Vector2<f64>, stride: f64) -> Option<Vector2<f64>> {
        let here = self.find(place)?;
        let offsets = std::iter::successors(Some(BRACKET[0] * stride), |own| Some(2.0 * own))
            .take_while(|&own| own <= BRACKET[1] * stride);
        let other = offsets.flat_map(|own| [own, -own]).find_map(|offset| {
            Some((offset, self.find(place + offset * across).filter(|own| own.count() != here.count())?))
        })?;
        let [near, far] = bisect([(0.0, here), other], LOCATED, |offset| self.find(place + offset * across));
        let onset = place + near.0 * across;
        (near.1.onsets(&far.1) > 0 && self.find(onset).is_some()).then_some(onset)
    }

    /// A step, which stops on an edge of the rectangle. Returns whether it has.
    fn step(&mut self, from: Vector2<f64>, tangent: Vector2<f64>, stride: f64) -> Option<(Vector2<f64>, bool)> {
        let leaves = |to: Vector2<f64>| {
            let shares = (0..2)
                .filter(|&k| !(0.0..=1.0).contains(&to[k]))
                .map(|k| (k, (to[k].clamp(0.0, 1.0) - from[k]) / (to[k] - from[k])));
            shares.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(k, share)| {
                let mut on_edge = from.lerp(&to, share);
                on_edge[k] = to[k].clamp(0.0, 1.0);
                (k, on_edge)
            })
        };
        let mut to = from + stride * tangent;
        if leaves(to).is_none() {
            to = self.cross(to, Vector2::new(tangent.y, -tangent.x), stride)?;
        }
        let Some((k, on_edge)) = leaves(to) else { return Some((to, false)) };
        Some((self.cross(on_edge, Vector2::ith(1 - k, 1.0), stride)?, true))
    }

    fn run(&mut self, mut place: Vector2<f64>, record: &mut dyn FnMut(&mut Solver, [f64; 2]) -> usize) -> BranchEnd {
        // It may set out nearly along the first parameter, so its first step is short, and its bracket long.
        let (mut count, first) = (record(self.solver, self.values(place)), place + Vector2::new(0.0, SHORTEST_STEP));
        let Some(next) = self.cross(first, Vector2::x(), FIRST_STRIDE) else { return BranchEnd::Stalled };
        let (mut tangent, mut stride) = ((next - place).normalize(), FIRST_STRIDE.max((next - place).norm()));
        while count < self.map.max_points {
            stride = stride.min(self.map.max_step / tangent.amax());
            match self.step(place, tangent, stride) {
                Some((next, is_on_edge)) => {
                    count = record(self.solver, self.values(next));
                    if is_on_edge {
                        return BranchEnd::Range;
                    }
                    (tangent, place, stride) = ((next - place).normalize(), next, GROWTH * stride);
                }
                None if stride < SHORTEST_STEP || self.solver.system().may_go_on().is_err() => {
                    return BranchEnd::Stalled;
                }
                None => stride *= SHRINK[1],
            }
        }
        BranchEnd::PointLimit
    }
}

/// Fills in the loci of the events that are flutter. `progress` is told the locus and the first parameter.
pub fn follow(
    solver: &mut Solver,
    map: &Map,
    (diagram, recorder): (&mut Diagram, &mut Recorder),
    progress: &mut dyn FnMut(usize, f64),
) -> Result<()> {
    for number in
        (0..diagram.loci.len()).filter(|&own| diagram.events[own].kind == EventKind::Flutter).collect::<Vec<_>>()
    {
        let ((event, [from, to]), mut points) = ((&diagram.events[number], map.ranges[0]), Vec::new());
        let mut walk = Walk { solver, map, frequencies: recorder.frequencies };
        let mut record = |solver: &mut Solver, [value, second]: [f64; 2]| {
            points.push(LocusPoint { second, point: recorder.point(solver.lend().0, value, 0) });
            progress(number, value);
            points.len()
        };
        let end = match walk.solver.solve_at(diagram, 0, event.point).is_ok() {
            true => walk.run(Vector2::new((event.value - from) / (to - from), 0.0), &mut record),
            false => BranchEnd::Stalled,
        };
        solver.system().may_go_on()?;
        let last = points.last().map_or([event.value, map.ranges[1][0]], |last| [last.point.value, last.second]);
        let [a, b] = [0, 1].map(|k| format!("{} = {}", solver.model().0.names[map.varied[k]], brief(last[k])));
        let reason = match end {
            BranchEnd::Range => None,
            BranchEnd::PointLimit => Some(format!("it has reached the limit of {} points", map.max_points)),
            _ => Some("no onset of flutter lies just beyond it. Its frequency may have fallen to zero; or it jumps, as it does at the least damping".to_owned()),
        };
        diagram.notes.extend(reason.map(|reason| format!("Locus {number} ends at {a}, {b}: {reason}.")));
        diagram.loci[number] = Locus { kind: EventKind::Flutter, end, points, cusps: Vec::new() };
    }
    Ok(())
}
