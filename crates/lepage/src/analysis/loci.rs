//! Follows the events of a diagram's first branch in a second parameter.

use super::diagram::{BranchEnd, Cusp, Diagram, EventKind, Locus as Curve, LocusPoint};
use super::point::Recorder;
use crate::equilibrium::corrector::Corrector;
use crate::error::{Result, brief};
use crate::failure::StepFailure;
use crate::path::locus::{Locus, Obstacle, Origin};
use crate::system::System;
use crate::thresholds::locus::*;
use crate::thresholds::trace::{FIRST_STRIDE, GROWTH, LONGEST, SHRINK};
use nalgebra::Vector3;

/// The rectangle of the two parameters, and the steps within it.
pub struct Map {
    pub varied: [usize; 2],
    pub ranges: [[f64; 2]; 2],
    pub parameters: Vec<f64>,
    pub max_step: f64,
    pub max_points: usize,
}

struct Walk<'a> {
    map: &'a Map,
    locus: Locus<'a>,
    curve: &'a mut Curve,
    recorder: &'a mut Recorder,
    progress: &'a mut dyn FnMut(f64),
}

impl Walk<'_> {
    fn record(&mut self) {
        let ([value, second], index) = (self.locus.values, self.locus.index());
        let point = self.recorder.point(self.locus.system, value, index);
        self.curve.points.push(LocusPoint { second, point });
        (self.progress)(value);
    }

    /// If a step would leave the rectangle: by which parameter, at which end, and the step that ends on it.
    fn edge(&self, stride: f64) -> Option<(usize, f64, f64)> {
        let ahead = |k: usize| {
            let ([from, to], rate) = (self.map.ranges[k], self.locus.tangent[1 + k]);
            let end = if rate > 0.0 { to } else { from };
            (k, end, (end - self.locus.values[k]) / ((to - from) * rate))
        };
        (0..2)
            .map(ahead)
            .filter(|own| own.2.is_finite() && own.2 < LAST_STRETCH * stride)
            .min_by(|a, b| a.2.total_cmp(&b.2))
    }

    /// A step that ends beyond an edge which it did not point to has lost its way.
    fn is_outside(&self) -> bool {
        let shares =
            self.map.ranges.iter().zip(self.locus.values).map(|([from, to], value)| (value - from) / (to - from));
        shares.into_iter().any(|share| !(-LOCATED..1.0 + LOCATED).contains(&share))
    }

    /// One step. Returns whether it has ended on an edge.
    fn step(&mut self, stride: f64) -> std::result::Result<bool, Obstacle> {
        let tangent = self.locus.tangent;
        let Some((k, end, distance)) = self.edge(stride) else {
            return self.locus.advance(tangent * stride, tangent).map(|()| false);
        };
        self.locus.advance(tangent * distance, Vector3::ith(1 + k, 1.0))?;
        self.locus.values[k] = end;
        Ok(true)
    }

    /// Goes back to the zero of the curvature, which was `before` a `stride` ago, by the Illinois method.
    fn locate_cusp(&mut self, mut before: f64, stride: f64) -> std::result::Result<(), Obstacle> {
        // How far off the other end of the bracket is.
        let mut other = -stride;
        for _ in 0..MAX_ITERATIONS {
            let now = self.locus.curvature();
            let step = other * now / (now - before);
            if !(AT_CUSP..).contains(&step.abs()) {
                break;
            }
            self.locus.advance(self.locus.tangent * step, self.locus.tangent)?;
            (other, before) =
                if self.locus.curvature() * now < 0.0 { (-step, now) } else { (other - step, before / 2.0) };
        }
        let [value, second] = self.locus.values;
        self.curve.cusps.push(Cusp { value, second, point: self.curve.points.len() });
        Ok(())
    }

    fn run(&mut self) -> std::result::Result<BranchEnd, Obstacle> {
        let (mut stride, mut side) = (FIRST_STRIDE, self.locus.curvature().signum());
        self.record();
        while self.curve.points.len() < self.map.max_points {
            let (tangent, before) = (self.locus.tangent, self.locus.curvature());
            let longest = self.map.max_step / LONGEST[1];
            stride = stride.min(longest * LONGEST[0]).min(self.map.max_step / tangent.yz().amax());
            let mut is_on_edge = match self.step(stride) {
                Err(Obstacle::Failure(failure)) if stride > SHORTEST && !failure.is_final() => {
                    // The step may have ended where another locus crosses this one, which only a longer one gets past.
                    if self.edge(LEAP * stride).is_some() || self.step(LEAP * stride).is_err() {
                        stride *= SHRINK[1];
                        continue;
                    }
                    stride *= LEAP;
                    false
                }
                stepped => stepped?,
            };
            if !is_on_edge && self.is_outside() {
                return Err(StepFailure::Diverged.into());
            }
            let now = self.locus.curvature();
            let mut most = f64::INFINITY;
            if self.curve.kind == EventKind::Fold && now * side < 0.0 {
                side = -side;
                self.locate_cusp(before, stride)?;
                is_on_edge = false;
                most = SHRINK[0] * stride;
            } else if self.curve.kind == EventKind::Fold && now.abs() < before.abs() {
                most = (PAST_CUSP * stride * now / (before - now)).max(NEAR);
            }
            self.record();
            if is_on_edge {
                return Ok(BranchEnd::Range);
            }
            stride =
                most.min(stride * if self.locus.tangent.dot(&tangent) > STRAIGHT { GROWTH } else { SHRINK[1].sqrt() });
        }
        Ok(BranchEnd::PointLimit)
    }
}

fn reason(obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::Pushed => {
            "something pushes along a critical mode, as when the second parameter makes a bifurcation imperfect"
                .to_owned()
        }
        Obstacle::Parted => {
            "the second parameter parts its modes. Start that one's range a little further on".to_owned()
        }
        Obstacle::Failure(StepFailure::Input(error)) => format!("beyond it, {error}"),
        Obstacle::Failure(_) => "no step from there succeeded".to_owned(),
    }
}

/// Adds a locus for each origin. An event without one is a corner. `progress` is told the locus and the first parameter.
pub fn follow(
    (system, corrector): (&mut System, &mut Corrector),
    (map, origins): (&Map, &[Option<Origin>]),
    (diagram, recorder): (&mut Diagram, &mut Recorder),
    progress: &mut dyn FnMut(usize, f64),
) -> Result<()> {
    let lengths = map.ranges.map(|[from, to]| to - from);
    for (number, origin) in origins.iter().enumerate() {
        let event = &diagram.events[number];
        let mut curve = Curve { kind: event.kind, end: BranchEnd::Stalled, points: Vec::new(), cusps: Vec::new() };
        let walk = |origin| {
            let locus =
                Locus::new((&mut *system, &mut *corrector), map.parameters.clone(), (map.varied, lengths), origin)?;
            Walk { map, locus, curve: &mut curve, recorder, progress: &mut |value| progress(number, value) }.run()
        };
        let (end, reason) = match origin.as_ref().map(walk) {
            // It is no singular point, and is followed in another way.
            None if event.kind == EventKind::Flutter => (BranchEnd::Stalled, None),
            None => (BranchEnd::Stalled, Some("it is a corner, where no eigenvalue passes zero".to_owned())),
            Some(Ok(BranchEnd::PointLimit)) => {
                (BranchEnd::PointLimit, Some(format!("it has reached the limit of {} points", map.max_points)))
            }
            Some(Ok(end)) => (end, None),
            Some(Err(obstacle)) => (BranchEnd::Stalled, Some(reason(&obstacle))),
        };
        system.may_go_on()?;
        let last = curve.points.last().map_or([event.value, map.ranges[1][0]], |last| [last.point.value, last.second]);
        let [a, b] = [0, 1].map(|k| format!("{} = {}", system.setting.model.names[map.varied[k]], brief(last[k])));
        diagram.notes.extend(reason.map(|reason| format!("Locus {number} ends at {a}, {b}: {reason}.")));
        diagram.loci.push(Curve { end, ..curve });
    }
    Ok(())
}
