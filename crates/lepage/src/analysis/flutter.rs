//! Flutter: where an oscillation begins to grow, along a branch and in two parameters.
//!
//! The place is bracketed by the number of modes that grow. Without damping, two frequencies meet there, and the growth rises as a square
//! root, but the square of their difference passes smoothly through zero.

use super::diagram::{BranchEnd, Diagram, EventKind, Locus, LocusPoint};
use super::loci::Map;
use super::point::Recorder;
use super::vibration::Spectrum;
use crate::Solver;
use crate::error::{Result, brief};
use crate::thresholds::modes::EQUAL;
use crate::thresholds::trace::{FIRST_STRIDE, GROWTH, SHRINK};
use crate::thresholds::vibration::{BRACKET, LOCATED, ONSET, SECANTS, SHORTEST_STEP};
use nalgebra::Vector2;

/// What a spectrum says of flutter.
#[derive(Clone, Default)]
pub struct Growths {
    /// Of the modes that oscillate and grow, over their frequencies.
    relative: Vec<f64>,
    /// How far it is from having one more of those, and one fewer. These are the two sides of one smooth function.
    margins: [f64; 2],
}

impl Growths {
    pub fn of(spectrum: &Spectrum) -> Self {
        let roots = Vec::from_iter(spectrum.roots.iter().map(|own| own.value).filter(|own| own.im > 0.0));
        let (growing, least) = (
            || roots.iter().filter(|own| own.re > 0.0),
            |least: f64, own: f64| if own > 0.0 { least.min(own) } else { least },
        );
        let margins = if spectrum.is_damped() {
            [-1.0, 1.0].map(|sign| roots.iter().map(|own| sign * own.re).fold(f64::INFINITY, least))
        } else {
            let apart =
                roots.windows(2).filter(|pair| pair[0].re == 0.0 && pair[1].im - pair[0].im > EQUAL * pair[0].im);
            let gaps = apart.map(|pair| (pair[1].im.powi(2) - pair[0].im.powi(2)).powi(2));
            [
                gaps.fold(f64::INFINITY, least),
                growing().map(|own| (4.0 * own.re * own.im).powi(2)).fold(f64::INFINITY, least),
            ]
        };
        Self { relative: growing().map(|own| own.re / own.im).collect(), margins }
    }

    pub fn count(&self) -> usize {
        self.relative.len()
    }

    /// How many modes have just begun or ceased to grow, given the other side of that place.
    pub fn onsets(&self, other: &Self) -> usize {
        let more = if self.count() > other.count() { self } else { other };
        more.relative.iter().filter(|&&own| own < ONSET).count().min(self.count().abs_diff(other.count()))
    }
}

/// Closes in on where the number of growing modes first changes between two places, to within `width`, by the Illinois method. It
/// stops early where there is nothing to `find`.
pub fn bracket(
    mut ends: [(f64, Growths); 2],
    width: f64,
    mut find: impl FnMut(f64) -> Option<Growths>,
) -> [(f64, Growths); 2] {
    let (mut last_side, mut weights) = (None, [1.0; 2]);
    for iteration in 1.. {
        let (length, is_falling) = (ends[1].0 - ends[0].0, ends[0].1.count() > ends[1].1.count());
        let [near, far] = [0, 1].map(|k| weights[k] * ends[k].1.margins[k ^ usize::from(is_falling)]);
        if length.abs() <= width {
            break;
        }
        // A margin may be that of another mode, so that halving must take its turn.
        let (share, least) = (near / (near + far), 0.4 * width / length.abs());
        let place = ends[0].0
            + length
                * if iteration % SECANTS == 0 || !(near + far).is_normal() {
                    0.5
                } else {
                    share.clamp(least, 1.0 - least)
                };
        let Some(found) = find(place) else { break };
        let side = usize::from(found.count() != ends[0].1.count());
        weights[side] = 1.0;
        weights[1 - side] *= if last_side.replace(side) == Some(side) { 0.5 } else { 1.0 };
        ends[side] = (place, found);
    }
    ends
}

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
