//! What touches where: points, and stretches with a pressure. They are read off the last touches, mended, and laid out as new ones.

use super::gauge::{Gap, Gauge};
use super::patch::{Patch, are_alike, belong_together, gap_of, is_on_edge, sides, widen};
use crate::discrete::touch::{Role, Touch};
use crate::failure::Step;
use crate::numerics::gauss::LOBATTO;
use crate::thresholds::contact::{BETWEEN, DENTED, FORESEEN, ON_KNOT, SAME_TOUCH, SEEPED, SHARP, STEEP, YIELDING};

/// A force that a stretch has had, spread evenly between two arc lengths, which may be the same.
#[derive(Clone, Copy)]
struct Load {
    label: usize,
    ends: [f64; 2],
    force: f64,
}

#[derive(Default)]
pub struct Patches {
    pub all: Vec<Patch>,
    loads: Vec<Load>,
    labels: usize,
    /// The energy that bends a rod by a radian.
    pub unit: f64,
    /// Whether the energy is to be that of the shape alone, so that no point may lag behind its least gap.
    pub is_exact: bool,
}

impl Patches {
    fn push(&mut self, ends: [Gap; 2], is_stretch: bool, force: f64) -> usize {
        self.labels += 1;
        self.all.push(Patch { ends, is_stretch, force, presses: [force > 0.0; 2], label: self.labels });
        self.labels
    }

    pub fn add_point(&mut self, gauge: &Gauge, gap: Gap, force: f64) {
        self.add_beside(gauge, [gap; 2], force);
    }

    /// Adds a point that stands for the `least` gap beside it, or gives its force to one that does already.
    fn add_beside(&mut self, gauge: &Gauge, [gap, least]: [Gap; 2], force: f64) {
        let is_same = |own: &&mut Patch| {
            let (known, is_here) =
                (&own.ends[1], (own.ends[1].place.s - least.place.s).abs() <= SAME_TOUCH * gauge.setting.length);
            // One that has passed a core is found again from its other side.
            let seen = || {
                if known.near.core.is_some_and(|core| core < 0.0) { least.seen_from(&known.near.normal) } else { least }
            };
            !own.is_stretch && own.track() == (gap.place.run, gap.other) && is_here && are_alike(gauge, known, &seen())
        };
        match self.all.iter_mut().find(is_same) {
            Some(own) => {
                own.ends[0] = if force > own.force { gap } else { own.ends[0] };
                own.force += force;
                own.presses = [own.force > 0.0; 2];
            }
            None if gauge.is_blurred(&gap) && (force > 0.0 || gap.width < 0.0) => {
                self.add_stretch([gap; 2], force, gap.place.s)
            }
            None => _ = self.push([gap, least], false, force),
        }
    }

    /// Adds one whose ends share a force that has acted at `s`.
    fn add_stretch(&mut self, ends: [Gap; 2], force: f64, s: f64) {
        let (label, [from, to]) = (self.push(ends, true, force), ends.map(|end| end.place.s));
        let share = if to > from { (s - from) / (to - from) } else { 0.5 };
        self.loads.extend([(from, 1.0 - share), (to, share)].map(|(s, share)| Load {
            label,
            ends: [s; 2],
            force: force * share,
        }));
    }

    /// Starts anew from the touches of a shape that has moved since.
    pub fn read(&mut self, gauge: &mut Gauge, touches: &[Touch]) -> Step {
        self.all.clear();
        self.loads.clear();
        self.labels = 0;
        for whole in touches.chunk_by(|_, next| next.role == Role::Next) {
            if whole[0].role == Role::Point {
                self.read_point(gauge, &whole[0], whole[0].force)?;
                continue;
            }
            for touching in whole.split(|own| own.is_lifted) {
                let presses = |own: &Touch| own.force > 0.0;
                if let Some((first, last)) = touching.iter().position(presses).zip(touching.iter().rposition(presses)) {
                    self.read_stretch(gauge, &touching[first..=last])?;
                }
            }
        }
        Ok(())
    }

    fn read_point(&mut self, gauge: &mut Gauge, touch: &Touch, force: f64) -> Step {
        let Some(start) = gap_of(gauge, touch) else { return Ok(()) };
        if let Some(left) = gauge.across_crease(&start, touch.hint).filter(|_| force > 0.0) {
            self.add_point(gauge, left, 0.0);
        }
        // One that does not press is found again, unless it has a side to remember.
        if force == 0.0 && start.near.core.is_none() {
            return Ok(());
        } else if let Some(ends) = sides(gauge, &start).filter(|_| force > 0.0) {
            self.add_stretch(if gauge.spreads(&start) { [start; 2] } else { ends }, force, start.place.s);
            return Ok(());
        }
        let Some(least) = gauge.least(start)? else { return Ok(()) };
        let (apart, foreseen) = (least.place.s - start.place.s, -start.slope / start.curvature);
        let is_near = apart.abs() <= SAME_TOUCH * gauge.setting.length || start.width - least.width <= gauge.touching();
        // A force that moves turns the rod. Unless the gap curves by more than that, its least says little of where the force belongs.
        let curvature = least.near.curvature_along(&least.place.tangent).max(start.curvature.min(least.curvature));
        let is_sharp = curvature * self.unit > YIELDING * force;
        let must_move =
            start.curvature.max(curvature) * gauge.setting.length > SHARP || gauge.rods.is_end(&least.place);
        let is_dent = gauge.spreads(&start)
            && !gauge.rods.is_end(&start.place)
            && apart.abs() < DENTED * gauge.curve.elements[start.place.element].h();
        let is_near = is_near || is_dent;
        let is_foreseen =
            is_near || ((apart - foreseen).abs() < FORESEEN * apart.abs() && !gauge.rods.is_end(&start.place));
        let moves = if is_near { must_move } else { is_sharp } || (self.is_exact && is_foreseen);
        if force == 0.0 || start.slope.abs() > STEEP || moves {
            // The way to the least may lead round the obstacle, which is not to pass through it.
            let (normal, tangent) = (start.near.normal, start.place.tangent.normalize());
            let has_passed = (normal - tangent * tangent.dot(&normal)).dot(&touch.normal) < 0.0;
            self.add_point(gauge, if has_passed { least.seen_from(&touch.normal) } else { least }, force);
        } else if is_foreseen {
            self.add_beside(gauge, [start, least].map(|own| own.seen_from(&touch.normal)), force);
        } else {
            self.add_point(gauge, start.seen_from(&touch.normal), force);
            self.add_point(gauge, least, 0.0);
        }
        Ok(())
    }

    fn read_stretch(&mut self, gauge: &mut Gauge, touches: &[Touch]) -> Step {
        let (first, last, setting) = (&touches[0], &touches[touches.len() - 1], gauge.setting);
        let [Some(from), Some(to)] = [first, last].map(|own| gap_of(gauge, own).map(|gap| gap.seen_from(&own.normal)))
        else {
            return Ok(());
        };
        let is_long = to.place.s - from.place.s > ON_KNOT * setting.length && from.place.run == to.place.run;
        let spreads = gauge.spreads(&from);
        let is_point = !is_long || touches.iter().filter(|own| own.force > 0.0).count() == 1;
        if is_point && !gauge.is_blurred(&from) && !(spreads && from.curvature <= 0.0) {
            let kept = if (gauge.rods.is_end(&to.place) && last.force > 0.0) || first.force == 0.0 {
                touches.iter().rfind(|own| own.force > 0.0)
            } else {
                Some(first)
            };
            return kept.map_or(Ok(()), |kept| self.read_point(gauge, kept, touches.iter().map(|own| own.force).sum()));
        }
        // An end that has slid onto an edge is held there, as a point.
        for (end, gap, rest) in [(first, &from, &touches[1..]), (last, &to, &touches[..touches.len() - 1])] {
            if !spreads && end.force > 0.0 && is_on_edge(gauge, gap, end.force / self.unit) {
                self.read_point(gauge, end, end.force)?;
                return self.read_stretch(gauge, rest);
            }
        }
        let label = self.push([from, if is_long { to } else { from }], true, 0.0);
        self.all.last_mut().into_iter().for_each(|own| own.presses = [first.force > 0.0, last.force > 0.0]);
        for (k, touch) in touches.iter().enumerate().filter(|own| own.1.force > 0.0) {
            let (start, s) = (setting.arc_length(touch.part, touch.onset), setting.arc_length(touch.part, touch.share));
            let mut load = Load { label, ends: [start, start + touch.weight], force: touch.force };
            if !spreads && (k == 0 || k + 1 == touches.len()) {
                // The pressure follows an end that slides outwards, and takes that part of its force.
                let neighbour = if k == 0 { &touches[1] } else { &touches[k - 1] };
                let pressure = if touches.len() > 2 { neighbour.force / neighbour.weight } else { 0.0 };
                load.ends = [start.min(s), load.ends[1].max(s)];
                load.force = (pressure * (load.ends[1] - load.ends[0])).min(touch.force);
                self.loads.push(Load { label, ends: [s; 2], force: touch.force - load.force });
            }
            self.loads.push(load);
        }
        Ok(())
    }

    /// Makes one of any two that the rod does not leave in between.
    pub fn join(&mut self, gauge: &mut Gauge) {
        self.all.iter_mut().filter(|own| !own.is_stretch).for_each(|own| own.ends[1] = own.ends[0]);
        self.merge_all(gauge);
        if self.all.iter().any(|own| own.is_stretch && gauge.spreads(&own.ends[0])) {
            self.all.iter_mut().for_each(|own| widen(gauge, own));
            self.merge_all(gauge);
        }
    }

    fn merge_all(&mut self, gauge: &mut Gauge) {
        self.all
            .sort_unstable_by(|a, b| a.track().cmp(&b.track()).then(a.ends[0].place.s.total_cmp(&b.ends[0].place.s)));
        let mut k = 0;
        while k < self.all.len() {
            let (own, mut partner) = (&self.all[k], None);
            for (j, later) in
                self.all.iter().enumerate().skip(k + 1).take_while(|later| later.1.track() == own.track()).take(BETWEEN)
            {
                partner = belong_together(gauge, [own, later], self.unit).then_some(j);
                let start = &later.ends[0];
                // What lies beyond a stretch on the same surface is for that to join.
                if partner.is_some()
                    || (later.is_stretch
                        && own.gap_at(gauge, start.place.s).is_some_and(|gap| are_alike(gauge, &gap, start)))
                {
                    break;
                }
            }
            match partner {
                Some(j) => self.merge(gauge, k, j),
                None => k += 1,
            }
        }
    }

    fn merge(&mut self, gauge: &Gauge, k: usize, j: usize) {
        let (second, first) = (self.all.remove(j), self.all[k]);
        // An overlap beyond an end that slides is for that end to close.
        let is_idle = |own: &Patch| {
            !self.is_exact
                && !own.is_stretch
                && own.force == 0.0
                && !gauge.rods.is_end(&own.ends[0].place)
                && !gauge.spreads(&own.ends[0])
        };
        if is_idle(&first) && second.is_stretch && second.presses[0] {
            self.all[k] = second;
            return;
        } else if is_idle(&second) && first.is_stretch && first.presses[1] {
            return;
        }
        let is_longer = second.ends[1].place.s > first.ends[1].place.s;
        let (last, label) = (if is_longer { &second } else { &first }, first.label);
        self.loads.iter_mut().filter(|own| own.label == second.label).for_each(|own| own.label = label);
        let points = [first, second].into_iter().filter(|own| !own.is_stretch);
        self.loads.extend(points.map(|own| Load { label, ends: [own.ends[0].place.s; 2], force: own.force }));
        self.all[k] = Patch {
            ends: [first.ends[0], last.ends[1]],
            is_stretch: true,
            presses: [first.presses[0], last.presses[1]],
            ..first
        };
    }

    /// Writes the touches, each with its gap.
    pub fn lay_out(&mut self, gauge: &mut Gauge, touches: &mut Vec<Touch>, gaps: &mut Vec<Gap>) {
        touches.clear();
        gaps.clear();
        for patch in &self.all {
            let (first, mut start) = (touches.len(), patch.ends[0].place.s);
            let mut add = |gauge: &Gauge, gap: Gap, role: Role, weight: f64| {
                let (part, Gap { other, hint, .. }) = (gauge.rods.part(&gap.place), gap);
                let (share, normal) = (gauge.setting.share(part, gap.place.s), gap.near.normal);
                touches.push(Touch {
                    part,
                    share,
                    other,
                    hint,
                    role,
                    normal,
                    force: 0.0,
                    weight,
                    onset: gauge.setting.share(part, start),
                    gap: gap.width,
                    is_lifted: false,
                });
                start += weight;
                gaps.push(gap);
            };
            let [from, to] = patch.ends.each_ref().map(|end| end.place.s);
            let (elements, slack) =
                (gauge.rods.runs[patch.ends[0].place.run].elements.clone(), ON_KNOT * gauge.setting.length);
            let cells = gauge.curve.elements[elements].iter().map(|own| [own.start.max(from), own.end.min(to)]);
            let mut cells = cells.filter(|own| patch.is_stretch && own[1] - own[0] > slack).peekable();
            let Some(opening) = cells.peek().map(|own| LOBATTO[0].1 * (own[1] - own[0])) else {
                add(gauge, patch.ends[0], Role::Point, 0.0);
                touches[first].force = patch.force;
                continue;
            };
            let mut gap = patch.ends[0];
            add(gauge, gap, Role::First, opening);
            while let Some([start, end]) = cells.next() {
                for &(x, weight) in &LOBATTO[1..] {
                    let shared = cells.peek().filter(|_| x == 1.0).map(|next| next[1] - next[0]);
                    let next = if x == 1.0 && shared.is_none() {
                        Some(patch.ends[1])
                    } else {
                        gauge.moved(&gap, start + x * (end - start))
                    };
                    if let Some(next) = next {
                        let (normal, tangent) = (gap.near.normal, gap.place.tangent);
                        gap = next.seen_from(&(normal - tangent * tangent.dot(&normal)));
                        add(gauge, gap, Role::Next, weight * (end - start + shared.unwrap_or(0.0)));
                    }
                }
            }
            self.share_out(gauge, patch, &mut touches[first..]);
        }
    }

    /// Gives each touch of a stretch the loads that have acted on its length, so that their sum stays the same.
    fn share_out(&self, gauge: &Gauge, patch: &Patch, touches: &mut [Touch]) {
        let (last, part) = (touches.len() - 1, touches[0].part);
        let start = |own: &Touch| gauge.setting.arc_length(part, own.onset);
        for &Load { ends: [from, to], force, .. } in self.loads.iter().filter(|own| own.label == patch.label) {
            let [first, end] = [from, to].map(|s| touches[1..].partition_point(|own| start(own) <= s));
            let mut left = 1.0;
            for k in first..=end {
                let share = if k == end { left } else { left - (to - start(&touches[k + 1])) / (to - from) };
                touches[k].force += share * force;
                left -= share;
            }
        }
        // What has only seeped in from a neighbour would keep a gap closed that has let go.
        for k in 0..=last {
            let beside = [k.saturating_sub(1), last.min(k + 1)]
                .map(|k| touches[k].force / touches[k].weight)
                .into_iter()
                .fold(0.0, f64::max);
            let s = gauge.setting.arc_length(part, touches[k].share);
            let has_pressed = || {
                self.loads.iter().any(|own| {
                    own.label == patch.label
                        && own.force > 0.0
                        && (own.ends[0] - s).max(s - own.ends[1]) <= SAME_TOUCH * touches[k].weight
                })
            };
            if touches[k].force < SEEPED * beside * touches[k].weight && !has_pressed() {
                touches[k].force = 0.0;
            }
        }
    }
}
