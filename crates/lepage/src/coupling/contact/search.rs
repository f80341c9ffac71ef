//! Finds every place at which a gap is least, so that a step knows what it may run into, and no overlap goes unseen.

use super::centreline::Place;
use super::gauge::{Gap, Gauge};
use super::patches::Patches;
use crate::discrete::touch::Other;
use crate::error::brief;
use crate::failure::{Step, StepFailure};
use crate::geometry::Hint;
use crate::geometry::mesh::Mesh;
use crate::thresholds::contact::{LEVEL, NEARBY, NEIGHBOURS, REACH, SAGGING, STRIDE, THINNEST};
use crate::thresholds::supports::SATISFIED;

/// An arc length of a part that a support or a joint holds.
#[derive(Clone, Copy)]
pub struct Held {
    pub part: usize,
    pub s: f64,
    /// Whether it cannot move at all.
    pub is_fixed: bool,
}

pub struct Search<'a, 'b> {
    pub gauge: &'a mut Gauge<'b>,
    pub patches: &'a mut Patches,
    pub held: &'a [Held],
    /// For each element: the least gap that a stretch leaves between its touches.
    pub deepest: &'a mut [f64],
    pub narrows: &'a mut Vec<(usize, f64)>,
    /// The least distance of a centreline from what a step could pass through.
    pub clearance: f64,
    /// The deepest overlap with a wall at a place that is held.
    pub buried: f64,
    pub triangles: &'a mut Vec<(usize, f64)>,
    pub facing: &'a mut Vec<Place>,
}

/// Whether a gap cannot be closed or opened, since supports hold both of its sides.
pub fn is_held(gauge: &Gauge, held: &[Held], gap: &Gap) -> bool {
    let is_near =
        |place: &Place, own: &Held, reach: f64| own.part == gauge.rods.part(place) && (own.s - place.s).abs() <= reach;
    match &gap.opposite {
        None => held.iter().any(|own| own.is_fixed && is_near(&gap.place, own, SATISFIED * gauge.setting.length)),
        Some(opposite) => {
            let reach = NEIGHBOURS * (gap.place.radius[0] + opposite.radius[0]);
            [&gap.place, opposite].into_iter().all(|place| held.iter().any(|own| is_near(place, own, reach)))
        }
    }
}

/// Finds the samples within `reach` of a place at which the distance is least, on a rod that bends by no less than `radius`.
fn nearest_samples(place: &Place, samples: &[Place], [reach, radius]: [f64; 2], found: &mut Vec<Place>) {
    found.clear();
    let (mut j, mut was_nearing) = (0, true);
    while let Some(own) = samples.get(j) {
        let offset = own.position - place.position;
        let (distance, rate, is_last) = (offset.norm(), offset.dot(&own.tangent), j + 1 == samples.len());
        if std::mem::replace(&mut was_nearing, rate < 0.0) && rate >= 0.0 || (is_last && rate < 0.0) {
            found.extend((distance <= reach).then_some(*own));
        }
        // The rate `d d'` changes by `1 + d κ` at most, and cannot fall while `d κ < 1`.
        let rising = if rate >= 0.0 { radius - distance } else { 0.0 };
        let skipped = (rate.abs() / (1.0 + (distance + rate.abs()) / radius)).max(rising).max(distance - reach);
        let ahead =
            samples[j..].partition_point(|later| (later.s - own.s) * own.tangent.norm_squared().max(1.0) <= skipped);
        j += ahead.saturating_sub(1).max(1);
    }
}

impl Search<'_, '_> {
    pub fn run(&mut self) -> Step {
        (0..self.gauge.walls.len()).try_for_each(|wall| self.along_wall(wall))?;
        if self.gauge.setting.model.contact.as_ref().is_some_and(|own| own.between_rods) {
            let runs = self.gauge.rods.runs.len();
            (0..runs).flat_map(|a| (a..runs).map(move |b| [a, b])).try_for_each(|pair| self.between_runs(pair))?;
        }
        Ok(())
    }

    /// Whether a stretch keeps this gap open already. How well it does is noted.
    fn is_covered(&mut self, gap: &Gap) -> bool {
        let gauge = &mut *self.gauge;
        let is_single = matches!(gap.other, Other::Wall(wall) if gauge.walls[wall].mesh(gauge.setting).is_none());
        let mut stretches = self.patches.all.iter().filter(|own| own.is_stretch && own.spans(gap));
        let is_covered = stretches.any(|own| {
            is_single || own.gap_at(gauge, gap.place.s).is_some_and(|own| own.width <= gap.width + gauge.touching())
        });
        if is_covered {
            self.deepest[gap.place.element] = self.deepest[gap.place.element].min(gap.width);
        }
        is_covered
    }

    /// Adds a gap that is least, or at an end.
    fn add(&mut self, gap: Gap) {
        // A support on a surface may still bound a stretch.
        let is_buried = is_held(self.gauge, self.held, &gap) && gap.width.abs() > SATISFIED * self.gauge.setting.length;
        if is_buried && gap.opposite.is_none() && self.gauge.compliance(gap.other) == 0.0 {
            self.buried = self.buried.max(-gap.width);
        }
        let is_mirrored = gap.opposite.is_some_and(|own| (own.run, own.s) < (gap.place.run, gap.place.s));
        let compliance = self.gauge.compliance(gap.other);
        if compliance > 0.0 && gap.width < 0.0 && gap.curvature > 0.0 && !self.gauge.rods.is_end(&gap.place) {
            // A large force on one touch alone would slip off, where the rod does not.
            let pressed = (-8.0 * gap.width / gap.curvature).sqrt();
            let is_hard = -gap.width * pressed / compliance * gap.curvature * self.gauge.setting.length.powi(2)
                > self.patches.unit;
            self.narrows.push((gap.place.element, if is_hard { 2.0 * pressed } else { gap.curvature.recip() }));
        }
        if !is_buried && !is_mirrored && !self.is_covered(&gap) {
            if self.gauge.rods.is_moving && self.gauge.is_blurred(&gap) {
                // It becomes a stretch, whose touches may all lie beside a short face or a thin peg.
                self.deepest[gap.place.element] = self.deepest[gap.place.element].min(gap.width);
            }

            self.patches.add_point(self.gauge, gap, 0.0);
        }
    }

    fn descend(&mut self, start: Gap) -> Step {
        self.gauge.least(start).map(|least| least.into_iter().for_each(|gap| self.add(gap)))
    }

    /// Looks between a gap that narrows and one that widens.
    fn bracket(&mut self, [from, to]: [&Gap; 2], is_single: bool) -> Step {
        let is_known = is_single && self.patches.all.iter().any(|own| !own.is_stretch && own.is_between([from, to]));
        let is_flat = (to.slope - from.slope) * (to.place.s - from.place.s) <= self.gauge.touching();
        let lower = if from.width < to.width { from } else { to };
        if is_known || (is_flat && self.is_covered(lower)) { Ok(()) } else { self.descend(*lower) }
    }

    /// Adds the gap at an end of a run, if it is least there or closed.
    fn at_end(&mut self, gap: &Gap) {
        let inward = if gap.place.s == self.gauge.rods.runs[gap.place.run].ends[0] { gap.slope } else { -gap.slope };
        if self.gauge.rods.is_end(&gap.place) && (inward >= -LEVEL || gap.width <= self.gauge.touching()) {
            self.add(*gap);
        }
    }

    fn along_wall(&mut self, number: usize) -> Step {
        let Gauge { setting, rods, walls, .. } = *self.gauge;
        let (mut hint, mut part) = (Hint::default(), 0);
        let (wall, mesh) = (&walls[number], walls[number].mesh(setting));
        for run in &rods.runs {
            if std::mem::replace(&mut part, run.part) != run.part {
                hint = Hint::default();
            }
            let (mut last, mut narrowing) = (None::<Gap>, None::<Gap>);
            for place in &rods.samples[run.samples.clone()] {
                let gap = self.gauge.sight(*place, (number, wall.slack(setting)), hint);
                if !gap.width.is_finite() {
                    return Err(StepFailure::Undefined);
                } else if let Some(bore) = wall.bore(setting, &gap.near).filter(|&bore| bore < place.radius[0]) {
                    let words = format!(
                        "is narrower than the rod near s = {}: its radius there is {}",
                        brief(place.s),
                        brief(bore)
                    );
                    return Err(wall
                        .stated(setting)
                        .origin
                        .error(format!("{words}, and the rod's is {}", brief(place.radius[0])))
                        .into());
                }
                hint = gap.hint;
                self.at_end(&gap);
                if gap.slope < -LEVEL {
                    narrowing = Some(gap);
                } else if let Some(from) = narrowing.take_if(|_| gap.slope > LEVEL) {
                    self.bracket([&from, &gap], mesh.is_none())?;
                }
                if let Some(last) = last.replace(gap).filter(|_| wall.can_be_passed(setting)) {
                    let bound = 0.5
                        * ((last.near.distance + gap.near.distance) / wall.slack(setting)
                            - (gap.place.position - last.place.position).norm());
                    self.clearance = self.clearance.min(bound.max(place.radius[0]));
                    if let Some(mesh) =
                        mesh.filter(|_| bound < (1.0 + NEARBY) * place.radius[0].max(last.place.radius[0]))
                    {
                        self.among_triangles(number, mesh, [last.place, gap.place], last.hint)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The nearest triangle says nothing of a second that touches too, or of one between two samples. So the rod is halved until it
    /// is straight, and each triangle within its radius is looked at.
    fn among_triangles(&mut self, number: usize, mesh: &Mesh, [from, to]: [Place; 2], like: Hint) -> Step {
        let (pose, radius) = (self.gauge.walls[number].pose, from.radius[0].max(to.radius[0]));
        let scale = radius.max(THINNEST * self.gauge.setting.length);
        let sag = SAGGING * from.bend.norm().max(to.bend.norm()) * (to.s - from.s).powi(2);
        let (chord, reach) =
            ([from, to].map(|own| pose.to_own(&own.position)), (radius + sag + NEARBY * scale) / pose.scale);
        if sag > NEARBY * scale {
            let middle = self.gauge.at(from.run, from.s.midpoint(to.s));
            let halves =
                [[from, middle], [middle, to]].into_iter().filter(|_| mesh.any_near(chord, reach, |_, _| true));
            return halves.into_iter().try_for_each(|half| self.among_triangles(number, mesh, half, like));
        }
        self.triangles.clear();
        mesh.any_near(chord, reach, |triangle, share| {
            self.triangles.push((triangle, from.s + share * (to.s - from.s)));
            false
        });
        while let Some((triangle, s)) = self.triangles.pop() {
            let gap = self.gauge.measure(self.gauge.at(from.run, s), Other::Wall(number), mesh.hint(triangle, &like));
            // One that leads to a neighbour is no least of its own.
            if let Some(gap) = gap.filter(|gap| gap.hint.triangle == triangle && !self.is_covered(gap)) {
                self.descend(gap)?;
            }
        }
        Ok(())
    }

    fn between_runs(&mut self, pair: [usize; 2]) -> Step {
        let Gauge { setting, rods, .. } = *self.gauge;
        let ([own, others], part) =
            (pair.map(|run| &rods.samples[rods.runs[run].samples.clone()]), rods.runs[pair[1]].part);
        let spacing = |samples: &[Place]| samples.windows(2).fold(0.0, |most, pair| (pair[1].s - pair[0].s).max(most));
        let reach =
            REACH * setting.length + 2.0 * (own[0].radius[0] + others[0].radius[0]) + spacing(own) + spacing(others);
        let radius = own.iter().chain(others).fold(0.0, |most, own| own.bend.norm().max(most)).recip();
        let (mut i, mut facing) = (0, std::mem::take(self.facing));
        while let Some(place) = own.get(i) {
            self.clearance = self.clearance.min(place.radius[0]);
            let rest = &others[if pair[0] == pair[1] { i } else { 0 }..];
            nearest_samples(place, rest, [reach, radius], &mut facing);
            facing.retain(|other| !self.gauge.are_neighbours(place, other));
            let width = |other: &Place| (other.position - place.position).norm() - other.radius[0] - place.radius[0];
            // A gap that is wide is as smooth as the rods are.
            let stride = facing.iter().map(width).fold(STRIDE * radius.min(reach), f64::min);
            let next = (i + own[i..].partition_point(|later| later.s - place.s < stride)).min(own.len() - 1).max(i + 1);
            for other in &facing {
                let hint = Hint { place: setting.share(part, other.s), ..Hint::default() };
                self.at_sample([Some(place), own.get(next)], Other::Part(part), hint)?;
            }
            i = next;
        }
        *self.facing = facing;
        Ok(())
    }

    /// Looks at the gap from a sample, and on the way to the next.
    fn at_sample(&mut self, places: [Option<&Place>; 2], other: Other, hint: Hint) -> Step {
        let Some(gap) = places[0].and_then(|place| self.gauge.measure(*place, other, hint)) else { return Ok(()) };
        self.at_end(&gap);
        match places[1].filter(|_| gap.slope <= 0.0).and_then(|next| self.gauge.measure(*next, other, gap.hint)) {
            Some(next) if next.slope > 0.0 => self.bracket([&gap, &next], false),
            _ => Ok(()),
        }
    }
}
