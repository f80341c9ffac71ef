//! The onset of flutter, followed in two parameters.

use super::diagram::{BranchEnd, Diagram, EventKind, Locus, LocusPoint};
use super::loci::Map;
use super::onset::{Growths, bracket};
use super::point::Recorder;
use crate::Solver;
use crate::error::{Result, brief};
use crate::thresholds::trace::{FIRST_STRIDE, GROWTH, SHRINK};
use crate::thresholds::vibration::{BRACKET, LOCATED, SHORTEST_STEP};
use nalgebra::Vector2;

/// A locus of flutter, in the two parameters over their ranges.
struct Walk<'a> {
    solver: &'a mut Solver,
    map: &'a Map,
    recorder: &'a mut Recorder,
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
        self.recorder.look(self.solver.system())
    }

    /// The nearest onset on a line through a place, within about a stride. The solver then holds it.
    fn cross(&mut self, place: Vector2<f64>, across: Vector2<f64>, stride: f64) -> Option<Vector2<f64>> {
        let here = self.find(place)?;
        let offsets = std::iter::successors(Some(BRACKET[0] * stride), |own| Some(2.0 * own))
            .take_while(|&own| own <= BRACKET[1] * stride);
        let other = offsets.flat_map(|own| [own, -own]).find_map(|offset| {
            Some((offset, self.find(place + offset * across).filter(|own| own.count() != here.count())?))
        })?;
        let [near, far] = bracket([(0.0, here), other], LOCATED, |offset| self.find(place + offset * across));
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

    /// The one that the solver holds.
    fn point(&mut self, place: Vector2<f64>) -> LocusPoint {
        let [value, second] = self.values(place);
        LocusPoint { second, point: self.recorder.point(self.solver.lend().0, value, 0) }
    }

    fn run(
        &mut self,
        mut place: Vector2<f64>,
        points: &mut Vec<LocusPoint>,
        progress: &mut dyn FnMut(f64),
    ) -> BranchEnd {
        // It may set out nearly along the first parameter, so its first step is short, and its bracket long.
        let first = place + Vector2::new(0.0, SHORTEST_STEP);
        points.push(self.point(place));
        let Some(next) = self.cross(first, Vector2::x(), FIRST_STRIDE) else { return BranchEnd::Stalled };
        let (mut tangent, mut stride) = ((next - place).normalize(), FIRST_STRIDE.max((next - place).norm()));
        while points.len() < self.map.max_points {
            stride = stride.min(self.map.max_step / tangent.amax());
            match self.step(place, tangent, stride) {
                Some((next, is_on_edge)) => {
                    points.push(self.point(next));
                    progress(self.values(next)[0]);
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
        let mut walk = Walk { solver, map, recorder };
        let end = match walk.solver.solve_at(diagram, 0, event.point).is_ok() {
            true => walk.run(Vector2::new((event.value - from) / (to - from), 0.0), &mut points, &mut |value| {
                progress(number, value)
            }),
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
