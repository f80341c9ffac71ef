//! Plots as plain data, which a picture and a page draw alike.

pub mod along;
pub mod branches;
pub mod map;
pub mod plane;
mod regions;
mod rods;
mod smooth;

use crate::colour::Colour;
use crate::number::subscript;
use crate::space::is_drawable;
use lepage::Entries;
use serde::Serialize;

/// Beside a typical size, what is smaller than this is the solver's error, and a plot of it would mislead.
const NOISE: f64 = 1e-7;
const MOST_POINTS: usize = 2001;

/// How a series is drawn, or what stands for a solid in a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pen {
    Solid,
    Dashed,
    Dotted,
    Dot,
    Ring,
    Diamond,
    /// A body, or a region.
    Band,
    /// A load.
    Arrow,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct KeyEntry {
    pub label: String,
    pub colour: Colour,
    pub pen: Pen,
}

impl KeyEntry {
    pub fn new(label: impl Into<String>, colour: Colour, pen: Pen) -> Self {
        Self { label: label.into(), colour, pen }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Series {
    #[serde(flatten)]
    pub look: KeyEntry,
    pub points: Vec<[f64; 2]>,
}

impl Series {
    /// Leaves out the points that cannot be drawn.
    pub fn new(look: KeyEntry, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { look, points: points.into_iter().filter(|point| point.iter().copied().all(is_drawable)).collect() }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Axis {
    pub label: String,
    /// In order, and far enough apart for ticks to differ.
    pub range: [f64; 2],
    /// Values below this are the solver's error.
    #[serde(skip)]
    pub noise: f64,
}

impl Axis {
    /// Holds drawable values, with a margin that is a fraction of their spread. Differences below `noise` are not shown.
    pub fn around(label: String, values: impl IntoIterator<Item = f64>, margin: f64, noise: f64) -> Self {
        let ends = values.into_iter().map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [least, most] = ends.unwrap_or_default();
        let (size, noise) = (least.abs().max(most.abs()), if is_drawable(noise) { noise.max(1e-100) } else { 1e-100 });
        let margin = match most - least {
            spread if spread > noise.max(1e-6 * size) => margin * spread,
            _ if size > noise => 0.1 * size,
            _ => 1.0_f64.max(10.0 * noise),
        };
        Self { label, range: [least - margin, most + margin], noise }
    }

    pub fn size(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

/// A few letters: on a line in its colour, or in ink beside a mark.
#[derive(Clone, Debug)]
pub struct Tag {
    pub place: [f64; 2],
    pub text: String,
    pub colour: Colour,
}

/// A part of a plot that is shaded.
#[derive(Clone, Debug, Serialize)]
pub struct Region {
    #[serde(flatten)]
    pub look: KeyEntry,
    /// Quadrilaterals that cover it.
    pub tiles: Vec<[[f64; 2]; 4]>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub key: Vec<KeyEntry>,
    /// A page tells of a point when it is chosen instead.
    #[serde(skip)]
    pub tags: Vec<Tag>,
    /// Only a map has any.
    pub regions: Vec<Region>,
}

impl Chart {
    pub fn is_zero(&self) -> bool {
        coordinates(&self.series, 1).all(|value| value.abs() <= self.y.noise)
    }

    /// Divides each coordinate by the size of its unit.
    pub fn in_units(mut self, sizes: [f64; 2]) -> Self {
        let tiles = self.regions.iter_mut().flat_map(|own| own.tiles.as_flattened_mut());
        for point in self.series.iter_mut().flat_map(|own| &mut own.points).chain(tiles) {
            *point = [0, 1].map(|k| point[k] / sizes[k]);
        }
        for (axis, size) in [&mut self.x, &mut self.y].into_iter().zip(sizes) {
            axis.range = axis.range.map(|end| end / size);
        }
        self
    }
}

/// The coordinates of every point along one axis.
pub fn coordinates(series: &[Series], axis: usize) -> impl Iterator<Item = f64> {
    series.iter().flat_map(|series| &series.points).map(move |point| point[axis])
}

/// One entry for each look.
pub fn key_of(series: &[Series]) -> Vec<KeyEntry> {
    let mut key: Vec<KeyEntry> = Vec::new();
    for series in series {
        if !key.contains(&series.look) {
            key.push(series.look.clone());
        }
    }
    key
}

fn indexed(symbol: &str) -> impl Fn(usize) -> String {
    move |i| format!("{symbol}{}", subscript(i + 1))
}

/// Names the numbers of values like this one.
fn entry_names(name: &str, value: Option<&Entries>) -> impl Fn(usize) -> String {
    move |i| match value {
        Some(Entries::Matrix(rows)) => {
            let width = rows.first().map_or(1, |row| row.len().max(1));
            format!("{name}{}{}", subscript(i / width + 1), subscript(i % width + 1))
        }
        Some(Entries::Vector(_)) => indexed(name)(i),
        _ => name.to_owned(),
    }
}
