//! The bifurcation diagram.

use super::{Axis, Chart, KeyEntry, Pen, Series, coordinates, key_of};
use crate::colour::Colour;
use crate::number::{largest, with_unit};
use crate::space::{is_drawable, thinned};
use lepage::{Branch, BranchEnd, BranchPoint, Diagram, Error, EventKind, Result};

/// Ordinates are compared at this many values of the parameter.
const CUTS: u32 = 60;
/// Branches that are this far apart, over the height of the plot, are clearly two.
const CLEAR_GAP: f64 = 0.12;

/// What can be plotted against the parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ordinate {
    Tip(usize),
    Middle(usize),
    Base(usize),
    Energy,
}

fn points(diagram: &Diagram) -> impl Iterator<Item = &BranchPoint> {
    diagram.branches.iter().flat_map(|branch| &branch.points)
}

/// The heights at which a curve has a value of the parameter.
fn crossings(curve: &[[f64; 2]], value: f64) -> impl Iterator<Item = f64> {
    curve.windows(2).filter_map(move |step| {
        let fraction = (value - step[0][0]) / (step[1][0] - step[0][0]);
        (-1e-9..=1.0 + 1e-9).contains(&fraction).then(|| step[0][1] + (step[1][1] - step[0][1]) * fraction)
    })
}

fn is_rod(diagram: &Diagram) -> bool {
    diagram.names == ["x", "y", "z", "qw", "qx", "qy", "qz"]
}

impl Ordinate {
    fn all(diagram: &Diagram) -> impl Iterator<Item = Self> {
        let (entries, momenta) = (diagram.names.len(), points(diagram).next().map_or(0, |point| point.base.len()));
        let of_shape = (0..entries).map(Self::Tip).chain((0..entries).map(Self::Middle));
        of_shape.chain((0..momenta).map(Self::Base)).chain([Self::Energy])
    }

    /// The one with this name, or else the one that shows the most.
    pub fn choose(diagram: &Diagram, name: Option<&str>) -> Result<Self> {
        if points(diagram).next().is_none() {
            return Err(Error::bad_input("the diagram has no points to draw"));
        }
        let Some(name) = name else {
            let merits = Self::all(diagram).map(|ordinate| (ordinate, ordinate.merit(diagram)));
            // An earlier one is the plainer, and keeps its place unless another is clearly better.
            let best = merits.reduce(|best, next| if next.1 > 1.1 * best.1 { next } else { best });
            return Ok(best.map_or(Self::Energy, |(ordinate, _)| ordinate));
        };
        Self::all(diagram).find(|ordinate| ordinate.name(diagram) == name).ok_or_else(|| {
            let names = Self::all(diagram).map(|ordinate| ordinate.name(diagram)).collect::<Vec<_>>().join(", ");
            Error::bad_input(format!("a diagram cannot plot `{}`; it has {names}", name.escape_debug()))
        })
    }

    /// Its column in the table of a trace.
    fn name(self, diagram: &Diagram) -> String {
        match self {
            Self::Tip(i) => diagram.names[i].clone(),
            Self::Middle(i) => format!("middle_{}", diagram.names[i]),
            Self::Base(i) => format!("base{}", i + 1),
            Self::Energy => "energy".to_owned(),
        }
    }

    fn label(self, diagram: &Diagram, is_si: bool) -> String {
        let of_rod =
            |i: usize, linear, angular| [linear, angular, ""][if is_rod(diagram) { (i / 3).min(1) } else { 2 }];
        let (label, unit) = match self {
            Self::Tip(i) => (format!("{} at the tip", diagram.names[i]), of_rod(i, "m", "")),
            Self::Middle(i) => (format!("{} at half the length", diagram.names[i]), of_rod(i, "m", "")),
            Self::Base(i) if is_rod(diagram) => {
                let (what, axis) = (of_rod(i, "force along", "moment about"), ["x", "y", "z"][i % 3]);
                (format!("base {what} {axis}"), of_rod(i, "N", "N m"))
            }
            Self::Base(i) => (format!("base momentum {}", i + 1), ""),
            Self::Energy => ("energy".to_owned(), "J"),
        };
        with_unit(&label, unit, is_si)
    }

    /// A point's place in the diagram.
    pub fn place(self, point: &BranchPoint) -> Option<[f64; 2]> {
        let height = match self {
            Self::Tip(i) => point.tip.get(i).copied(),
            Self::Middle(i) => point.middle.get(i).copied(),
            Self::Base(i) => point.base.get(i).copied(),
            Self::Energy => point.energy,
        };
        Some([point.value, height?]).filter(|place| place.iter().copied().all(is_drawable))
    }

    /// Changes smaller than this are the solver's error.
    fn noise(self, diagram: &Diagram) -> f64 {
        1e-6 * largest(points(diagram).flat_map(|point| match self {
            Self::Tip(_) | Self::Middle(_) => [&point.tip[..], &point.middle].concat(),
            Self::Base(_) => point.base.clone(),
            Self::Energy => point.energy.into_iter().collect(),
        }))
    }

    /// Whether a branch lies all along the one that it leaves, to within a gap.
    fn hides(self, diagram: &Diagram, branch: &Branch, gap: f64) -> bool {
        let places = |branch: &Branch| branch.points.iter().filter_map(|point| self.place(point)).collect::<Vec<_>>();
        let parent = branch.from_event.and_then(|event| diagram.branches.get(diagram.events.get(event)?.branch));
        parent.map(places).is_some_and(|parent| {
            let is_on_parent =
                |&[value, height]: &[f64; 2]| crossings(&parent, value).any(|own| (own - height).abs() < gap);
            thinned(&places(branch), 40).iter().all(is_on_parent)
        })
    }

    /// How well it parts the equilibria that share a value of the parameter, on average. Zero if it never changes.
    fn merit(self, diagram: &Diagram) -> f64 {
        let Chart { x, y, series, .. } = chart(diagram, self, false);
        let height = y.range[1] - y.range[0];
        let Some(first) = coordinates(&series, 1).next() else { return 0.0 };
        if coordinates(&series, 1).all(|other| (other - first).abs() < 0.1 * height) {
            return 0.0;
        }
        let distinct = |cut: u32| {
            let value = x.range[0] + (x.range[1] - x.range[0]) * (f64::from(cut) + 0.5) / f64::from(CUTS);
            let mut crossings: Vec<f64> = series.iter().flat_map(|series| crossings(&series.points, value)).collect();
            crossings.sort_by(f64::total_cmp);
            crossings.windows(2).map(|pair| ((pair[1] - pair[0]) / (CLEAR_GAP * height)).min(1.0)).sum::<f64>()
        };
        // A position is the easiest to picture.
        let plainness = match self {
            Self::Tip(i) | Self::Middle(i) if i < 3 || !is_rod(diagram) => 1.0,
            Self::Tip(3..7) | Self::Middle(3..7) => 0.3,
            _ => 0.7,
        };
        let hidden = diagram.branches.iter().filter(|branch| self.hides(diagram, branch, 0.01 * height)).count();
        plainness / (1 + hidden) as f64 * (0.05 + (0..CUTS).map(distinct).sum::<f64>() / f64::from(CUTS))
    }
}

fn look(index: Option<usize>) -> KeyEntry {
    match index {
        Some(0) => KeyEntry::new("stable", Colour::BLUE.towards(Colour::INK, 0.25), Pen::Solid),
        Some(_) => KeyEntry::new("unstable", Colour::RED, Pen::Dashed),
        None => KeyEntry::new("not judged", Colour::GREY, Pen::Dotted),
    }
}

/// A series for each stretch of a branch on which the verdict stays the same.
fn stretches(diagram: &Diagram, number: usize, ordinate: Ordinate) -> Vec<Series> {
    let branch = &diagram.branches[number];
    let is_event = |place: usize| {
        (place == 0 && branch.from_event.is_some())
            || diagram.events.iter().any(|event| (event.branch, event.point) == (number, place))
            || (place + 1 == branch.points.len() && branch.end == BranchEnd::Closed)
    };
    let mut stretches: Vec<Series> = Vec::new();
    for (i, pair) in branch.points.windows(2).enumerate() {
        let Some((from, to)) = ordinate.place(&pair[0]).zip(ordinate.place(&pair[1])) else { continue };
        // The index changes at an event, so the other end speaks for the step.
        let look = look(match (is_event(i), is_event(i + 1)) {
            (true, false) => pair[1].index,
            (false, true) => pair[0].index,
            _ => pair[0].index.max(pair[1].index),
        });
        match stretches.last_mut() {
            Some(last) if last.look == look && last.points.last() == Some(&from) => last.points.push(to),
            _ => stretches.push(Series::new(look, [from, to])),
        }
    }
    if let [only] = &branch.points[..] {
        stretches.push(Series::new(KeyEntry { pen: Pen::Dot, ..look(only.index) }, ordinate.place(only)));
    }
    stretches
}

pub fn event_name(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Fold => "fold",
        EventKind::Bifurcation => "bifurcation",
        _ => "event",
    }
}

pub fn chart(diagram: &Diagram, ordinate: Ordinate, is_si: bool) -> Chart {
    let mut series: Vec<Series> = (0..diagram.branches.len()).flat_map(|n| stretches(diagram, n, ordinate)).collect();
    for event in &diagram.events {
        let point = diagram.branches.get(event.branch).and_then(|branch| branch.points.get(event.point));
        let pen = if event.kind == EventKind::Fold { Pen::Diamond } else { Pen::Ring };
        let look = KeyEntry::new(event_name(event.kind), Colour::INK, pen);
        series.push(Series::new(look, point.and_then(|point| ordinate.place(point))));
    }
    Chart {
        x: Axis::around(diagram.parameter.clone(), coordinates(&series, 0), 0.02, 0.0),
        y: Axis::around(ordinate.label(diagram, is_si), coordinates(&series, 1), 0.06, ordinate.noise(diagram)),
        key: key_of(&series),
        series,
    }
}
