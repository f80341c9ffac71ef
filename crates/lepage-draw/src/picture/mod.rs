//! Still pictures: what goes where on the canvas, for each subject.

mod backend;
mod canvas;
mod cloud;
mod diagram;
mod key;
mod lettering;
mod pdf;
mod plot;
mod png;
mod points;
mod projection;
mod shading;
mod solids;
mod svg;

pub use cloud::cloud;
pub use diagram::diagram;
pub use pdf::pdf;
pub use png::png;
pub use svg::svg;

use crate::Shape;
use crate::camera::Viewpoint;
use crate::chart::{Axis, Chart, KeyEntry, Pen, Series, along, coordinates};
use crate::colour::Colour;
use crate::number::{length, with_unit};
use crate::space::{Vector, point};
use crate::stage::Stage;
use crate::style::Style;
use canvas::{Canvas, Frame, Type};
use lepage::{Error, Result};

const MARGIN: f64 = 12.0;
/// The size of a plot along the length, without its key.
const PANEL: [f64; 2] = [290.0, 176.0];

pub fn shapes(shapes: &[Shape], style: &Style) -> Result<Canvas> {
    let staged = Stage::of_shapes(shapes, style);
    let charts = if style.has_plots || staged.is_none() { along::charts(shapes, style.is_si) } else { Vec::new() };
    beside_charts(staged, (&charts, &along::key(shapes)), style)
}

/// A stage with some plots. Without a stage, those have a key above them.
pub fn beside_charts(
    staged: Option<(Stage, Viewpoint)>,
    (charts, key): (&[Chart], &[KeyEntry]),
    style: &Style,
) -> Result<Canvas> {
    let mut canvas = Canvas::new(style.dpi);
    let [left, mut top] = match staged {
        Some((stage, view)) => {
            solids::draw(&mut canvas, &stage, view, style.is_si)?;
            if solids::is_wide(&canvas) { [0.0, canvas.size[1]] } else { [canvas.size[0] + MARGIN, MARGIN] }
        }
        None if charts.is_empty() => return Err(crate::shape::nothing_to_show()),
        None => [0.0, MARGIN + key::draw(&mut canvas, key, [MARGIN; 2], 2.0 * PANEL[0], Type::LABEL)],
    };
    for pair in charts.chunks(2) {
        let first = Frame { left, top, width: PANEL[0], height: PANEL[1] };
        top = plot::draw_row(&mut canvas, pair, first, Type::SMALL)? + 6.0;
    }
    Ok(canvas)
}

fn no_points() -> Error {
    Error::bad_input("there are no finite points to draw")
}

/// The distance within each pair, against its number from 1, and their root mean square.
fn misfits(pairs: &[(usize, [Vector; 2])], is_si: bool) -> Chart {
    let distances = pairs.iter().map(|(i, [measured, predicted])| [(i + 1) as f64, (measured - predicted).norm()]);
    let rms = (distances.clone().map(|[_, distance]| distance * distance).sum::<f64>() / pairs.len() as f64).sqrt();
    let dots = Series::new(KeyEntry::new("distance", Colour::INK, Pen::Dot), distances);
    let x = Axis::around("measurement".to_owned(), dots.points.iter().map(|point| point[0]), 0.04, 0.0);
    let look = KeyEntry::new(format!("root mean square, {}", length(rms, is_si)), Colour::RED, Pen::Dashed);
    let series = vec![dots, Series::new(look.clone(), x.range.map(|end| [end, rms]))];
    let label = with_unit("distance from the prediction", "m", is_si);
    Chart {
        x,
        y: Axis::around(label, coordinates(&series, 1).chain([0.0]), 0.04, 0.0),
        series,
        key: vec![look],
        tags: Vec::new(),
        regions: Vec::new(),
    }
}

pub fn fit(measured: &[[f64; 3]], predicted: &[[f64; 3]], style: &Style) -> Result<Canvas> {
    if measured.len() != predicted.len() {
        let (measured, predicted) = (measured.len(), predicted.len());
        return Err(Error::bad_input(format!("there are {measured} measured points, but {predicted} predicted ones")));
    }
    let pair = |i: usize| Some((i, [point(measured[i])?, point(predicted[i])?]));
    let pairs: Vec<(usize, [Vector; 2])> = (0..measured.len()).filter_map(pair).collect();
    if pairs.is_empty() {
        return Err(no_points());
    }
    // Noise takes the measured points out of the plane of a planar model, so the view goes by the predicted ones.
    let of_model: Vec<Vector> = pairs.iter().map(|(_, [_, predicted])| *predicted).collect();
    let view = Viewpoint::of_points(&of_model, Vector::z(), style.camera);
    let all: Vec<Vector> = pairs.iter().flat_map(|(_, pair)| *pair).collect();

    let mut canvas = Canvas::new(style.dpi);
    let looks =
        [KeyEntry::new("measured", Colour::ORANGE, Pen::Ring), KeyEntry::new("predicted", Colour::BLUE, Pen::Dot)];
    let top = MARGIN + key::draw(&mut canvas, &looks, [MARGIN, MARGIN], 400.0, Type::LABEL) + 8.0;
    let projection = points::walls(&mut canvas, &all, view, top, style.is_si);
    // Flat marks, with the dots last: a ball would hide its partner just where the fit is good.
    let places: Vec<_> = pairs.iter().map(|(_, pair)| pair.map(|point| projection.place(&point))).collect();
    places.iter().for_each(|pair| canvas.marker(pair[0], looks[0].colour, looks[0].pen));
    places.iter().for_each(|pair| canvas.line(pair, Colour::GREY, 0.7, Pen::Solid));
    places.iter().for_each(|pair| canvas.marker(pair[1], looks[1].colour, looks[1].pen));
    let beside = Frame { left: canvas.size[0], top: MARGIN, width: 330.0, height: (canvas.size[1] - 40.0).max(240.0) };
    plot::draw_row(&mut canvas, &[misfits(&pairs, style.is_si)], beside, Type::LABEL)?;
    Ok(canvas)
}
