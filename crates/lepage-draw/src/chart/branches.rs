//! The bifurcation diagram.

use super::plane::Plane;
use super::smooth::smoothed;
use super::{Axis, Chart, KeyEntry, Pen, Series, Tag, coordinates, key_of};
use crate::colour::Colour;
use lepage::{BranchEnd, BranchPoint, Diagram, EventKind};

/// A stretch that is shorter than this, over the size of the plot, has no room for its index.
const TAGGED_LENGTH: f64 = 0.08;
/// A tag this near to another would cover it.
const TAG_SIZE: f64 = 0.04;

fn look(index: Option<usize>) -> KeyEntry {
    match index {
        Some(0) => KeyEntry::new("stable", Colour::BLUE.towards(Colour::INK, 0.25), Pen::Solid),
        Some(_) => KeyEntry::new("unstable", Colour::RED, Pen::Dashed),
        None => KeyEntry::new("not judged", Colour::GREY, Pen::Dotted),
    }
}

/// Without an energy, its frequencies may tell a stable point from an unstable one, which then counts as of index 1.
pub fn verdict(point: &BranchPoint) -> Option<usize> {
    point.index.or(point.stable.map(|stable| usize::from(!stable)))
}

/// The index on the step of a branch that follows its point `i`.
pub fn step_index(diagram: &Diagram, number: usize, i: usize) -> Option<usize> {
    let branch = &diagram.branches[number];
    let is_event = |place: usize| {
        (place == 0 && branch.from_event.is_some())
            || diagram.events.iter().any(|event| (event.branch, event.point) == (number, place))
            || (place + 1 == branch.points.len() && branch.end == BranchEnd::Closed)
    };
    // The index changes at an event, so the other end speaks for the step.
    let [before, after] = [i, i + 1].map(|place| verdict(&branch.points[place]));
    match (is_event(i), is_event(i + 1)) {
        (true, false) => after,
        (false, true) => before,
        _ => before.max(after),
    }
}

/// A series for each stretch of a branch on which the index stays the same.
fn stretches(diagram: &Diagram, number: usize, plane: &Plane) -> Vec<(Option<usize>, Series)> {
    let branch = &diagram.branches[number];
    let mut stretches: Vec<(Option<usize>, Series)> = Vec::new();
    for i in 0..branch.points.len().saturating_sub(1) {
        let Some((from, to)) =
            plane.place(number, i).zip(plane.place(number, i + 1)).filter(|_| !plane.jumps(number, i))
        else {
            continue;
        };
        let index = step_index(diagram, number, i);
        match stretches.last_mut() {
            Some((own, last)) if *own == index && last.points.last() == Some(&from) => last.points.push(to),
            _ => stretches.push((index, Series::new(look(index), [from, to]))),
        }
    }
    if let [only] = &branch.points[..] {
        stretches.push((None, Series::new(KeyEntry { pen: Pen::Dot, ..look(verdict(only)) }, plane.place(number, 0))));
    }
    stretches
}

pub fn event_name(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Fold => "fold",
        EventKind::Bifurcation => "bifurcation",
        EventKind::Contact => "contact",
        EventKind::Flutter => "flutter",
        _ => "event",
    }
}

/// The index of a stretch, at a place along it that no other tag has taken.
fn tag(index: usize, series: &Series, sizes: [f64; 2], others: &[Tag]) -> Option<Tag> {
    let apart = |a: &[f64; 2], b: &[f64; 2]| ((a[0] - b[0]) / sizes[0]).hypot((a[1] - b[1]) / sizes[1]);
    let steps = || series.points.windows(2).map(|pair| (apart(&pair[0], &pair[1]), pair[1]));
    let length = Some(steps().map(|step| step.0).sum::<f64>()).filter(|&length| length > TAGGED_LENGTH)?;
    let at_share = |share: f64| {
        let mut left = share * length;
        steps().find_map(|(step, place)| {
            left -= step;
            (left <= 0.0).then_some(place)
        })
    };
    let (text, is_near) = (index.to_string(), |tag: &Tag, place: &[f64; 2]| apart(&tag.place, place) < TAG_SIZE);
    let is_free = |place: &[f64; 2]| !others.iter().any(|tag| is_near(tag, place) && tag.text != text);
    let place = [0.55, 0.75, 0.3, 0.42, 0.65, 0.88, 0.15].into_iter().filter_map(at_share).find(is_free)?;
    (!others.iter().any(|tag| is_near(tag, &place))).then_some(Tag { place, text, colour: series.look.colour })
}

/// `letters` name some points, and the indices keep clear of them.
pub fn chart(diagram: &Diagram, plane: &Plane, letters: Vec<Tag>) -> Chart {
    let (indices, mut series): (Vec<_>, Vec<_>) =
        (0..diagram.branches.len()).flat_map(|n| stretches(diagram, n, plane)).unzip();
    let [x, y] = [(0, 0.02), (1, 0.06)].map(|(k, margin): (usize, f64)| {
        Axis::around(plane.0[k].label.clone(), coordinates(&series, k), margin, plane.0[k].noise)
    });
    let has_indices =
        diagram.branches.iter().flat_map(|own| &own.points).all(|own| own.index.is_some() || own.stable.is_none());
    let (sizes, mut tags) = ([x.size(), y.size()], letters);
    for (index, series) in indices.into_iter().zip(&mut series) {
        series.points = smoothed(&series.points, sizes);
        tags.extend(index.filter(|_| has_indices).and_then(|index| tag(index, series, sizes, &tags)));
    }
    for event in &diagram.events {
        let pen = match event.kind {
            EventKind::Fold => Pen::Diamond,
            EventKind::Contact | EventKind::Flutter => Pen::Dot,
            _ => Pen::Ring,
        };
        let look = KeyEntry::new(event_name(event.kind), Colour::INK, pen);
        series.push(Series::new(look, plane.place(event.branch, event.point)));
    }
    Chart { x, y, key: key_of(&series), series, tags, regions: Vec::new() }
}
