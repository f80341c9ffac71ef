//! What a diagram plots: a formula on each axis, or else what best tells its branches apart.

use super::Axis;
use crate::number::{largest, typeset, with_unit};
use crate::space::{is_drawable, thinned};
use crate::style::Style;
use lepage::{Branch, BranchPoint, Diagram, Error, Result};

/// Ordinates are compared at this many values of the parameter.
const CUTS: u32 = 60;
/// Branches that are this far apart, over the height of the plot, are clearly two.
const CLEAR_GAP: f64 = 0.12;
/// A large step that is this much longer than those beside it is no part of a curve.
const JUMP: f64 = 20.0;

/// A column of the table of a trace.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Column {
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

pub fn is_rod(diagram: &Diagram) -> bool {
    diagram.names.iter().take(7).eq(["x", "y", "z", "qw", "qx", "qy", "qz"])
}

impl Column {
    fn all(diagram: &Diagram) -> impl Iterator<Item = Self> {
        let (entries, momenta) = (diagram.names.len(), points(diagram).next().map_or(0, |point| point.base.len()));
        let of_shape = (0..entries).map(Self::Tip).chain((0..entries).map(Self::Middle));
        of_shape.chain((0..momenta).map(Self::Base)).chain([Self::Energy])
    }

    /// The one that shows the most.
    fn best(diagram: &Diagram) -> Self {
        let merits = Self::all(diagram).map(|column| (column, column.merit(diagram)));
        // An earlier one is the plainer, and keeps its place unless another is clearly better.
        let best = merits.reduce(|best, next| if next.1 > 1.1 * best.1 { next } else { best });
        best.map_or(Self::Energy, |(column, _)| column)
    }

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
            Self::Tip(i) if ["link", "twist", "writhe"].contains(&&*diagram.names[i]) => (diagram.names[i].clone(), ""),
            Self::Tip(i) => (format!("{} at the tip", typeset(&diagram.names[i])), of_rod(i, "m", "")),
            Self::Middle(i) => (format!("{} at half the length", typeset(&diagram.names[i])), of_rod(i, "m", "")),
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
    fn place(self, point: &BranchPoint) -> Option<[f64; 2]> {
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
        let curve = |branch: &Branch| branch.points.iter().filter_map(|point| self.place(point)).collect();
        let curves: Vec<Vec<[f64; 2]>> = diagram.branches.iter().map(curve).collect();
        let along = |axis: usize| curves.iter().flatten().map(move |place| place[axis]);
        let x = Axis::around(String::new(), along(0), 0.02, 0.0);
        let y = Axis::around(String::new(), along(1), 0.06, self.noise(diagram));
        let height = y.range[1] - y.range[0];
        let Some(first) = along(1).next() else { return 0.0 };
        if along(1).all(|other| (other - first).abs() < 0.1 * height) {
            return 0.0;
        }
        let distinct = |cut: u32| {
            let value = x.range[0] + (x.range[1] - x.range[0]) * (f64::from(cut) + 0.5) / f64::from(CUTS);
            let mut crossings: Vec<f64> = curves.iter().flat_map(|curve| crossings(curve, value)).collect();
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

/// The unit that a parameter is shown in, and its size.
pub fn written_unit<'a>(diagram: &'a Diagram, name: &str) -> (&'a str, f64) {
    let written = diagram.written_units.get(name).filter(|own| own.1.is_normal() && own.1 > 0.0);
    written.map_or((diagram.units.get(name).map_or("", String::as_str), 1.0), |own| (&own.0, own.1))
}

/// A parameter's name, with that unit.
pub fn parameter_label(diagram: &Diagram, name: &str) -> String {
    with_unit(&typeset(name), written_unit(diagram, name).0, true)
}

/// One axis.
pub struct Quantity {
    pub label: String,
    /// At each point of each branch.
    values: Vec<Vec<f64>>,
    /// Changes smaller than this are the solver's error.
    pub noise: f64,
}

impl Quantity {
    fn of_column(diagram: &Diagram, column: Column, is_si: bool) -> Self {
        let at = |point| column.place(point).map_or(f64::NAN, |place| place[1]);
        let values = diagram.branches.iter().map(|branch| branch.points.iter().map(at).collect()).collect();
        Self { label: column.label(diagram, is_si), values, noise: column.noise(diagram) }
    }

    fn of_formula(diagram: &Diagram, formula: &str, is_si: bool) -> Result<Self> {
        if let Some(column) = Column::all(diagram).find(|column| column.name(diagram) == formula) {
            return Ok(Self::of_column(diagram, column, is_si));
        }
        let (mut values, size) = (diagram.evaluate(formula)?, written_unit(diagram, formula).1);
        values.iter_mut().flatten().for_each(|value| *value /= size);
        let noise = 1e-9 * largest(values.iter().flatten().copied());
        Ok(Self { label: parameter_label(diagram, formula), values, noise })
    }
}

/// The two axes of a diagram.
pub struct Plane(pub [Quantity; 2]);

impl Plane {
    pub fn of(diagram: &Diagram, style: &Style) -> Result<Self> {
        if points(diagram).next().is_none() {
            return Err(Error::bad_input("the diagram has no points to draw"));
        }
        let x = Quantity::of_formula(diagram, style.abscissa.as_ref().unwrap_or(&diagram.parameter), style.is_si)?;
        let y = match &style.ordinate {
            Some(formula) => Quantity::of_formula(diagram, formula, style.is_si)?,
            None => Quantity::of_column(diagram, Column::best(diagram), style.is_si),
        };
        let mut axes = [x, y];
        for (axis, label) in axes.iter_mut().zip(&style.labels) {
            label.iter().for_each(|label| axis.label.clone_from(label));
        }
        Ok(Self(axes))
    }

    /// Whether a quantity jumps after a point, as the link does where a rod passes through itself.
    pub fn jumps(&self, branch: usize, point: usize) -> bool {
        self.0.iter().any(|axis| {
            let step = |from: usize| Some((axis.values[branch].get(from + 1)? - axis.values[branch][from]).abs());
            let beside = [point.checked_sub(1).and_then(step), step(point + 1)];
            let is_alone = |own: f64| beside.iter().all(|other| other.is_some_and(|other| own > JUMP * other));
            step(point).is_some_and(|own| {
                is_alone(own) && own > 0.25 * largest(axis.values[branch].iter().copied()) + axis.noise
            })
        })
    }

    /// Where a point of a branch is drawn.
    pub fn place(&self, branch: usize, point: usize) -> Option<[f64; 2]> {
        let [x, y] =
            self.0.each_ref().map(|axis| axis.values.get(branch)?.get(point).copied().filter(|&own| is_drawable(own)));
        Some([x?, y?])
    }
}
