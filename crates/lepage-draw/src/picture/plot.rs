//! A chart in a picture.

use super::backend::{Backend, STEPS, place};
use super::canvas::{Canvas, Frame, Point, Type};
use super::key;
use crate::chart::{Axis, Chart, Pen};
use crate::colour::Colour;
use crate::number::{largest, power_of_ten, tick};
use lepage::{Error, Result};
use plotters::prelude::{ChartBuilder, Color, IntoDrawingArea, IntoFont, RGBColor};

/// The room for the ticks and the label of the axis at the left, and of the one below.
const GUTTER: [f64; 2] = [62.0, 36.0];
/// The last tick's label reaches past the end of its axis.
const OVERHANG: f64 = 12.0;

/// An axis whose ticks are short, because a power of ten has moved into its label.
struct Scaled {
    label: String,
    unit: f64,
    range: std::ops::Range<f64>,
}

impl Scaled {
    fn new(axis: &Axis) -> Self {
        let exponent = largest(axis.range).log10().floor() as i32;
        let (label, unit) = match 3 * exponent.div_euclid(3) {
            _ if (-2..4).contains(&exponent) => (axis.label.clone(), 1.0),
            exponent => (format!("{} × {}", axis.label, power_of_ten(exponent)), 10f64.powi(exponent)),
        };
        Self { label, unit, range: axis.range[0] / unit..axis.range[1] / unit }
    }

    fn tick(&self, value: f64) -> String {
        tick(value, self.range.end - self.range.start)
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::bad_input(format!("cannot draw a plot: {cause}"))
}

/// Draws the axes, ticks and grid, and returns the places of each series' points, and then those of the tags.
fn axes(canvas: &mut Canvas, chart: &Chart, [x, y]: [&Scaled; 2], frame: Frame) -> Result<Vec<Vec<Point>>> {
    let steps = |length: f64| (length * STEPS) as i32;
    let ink = |Colour([red, green, blue])| RGBColor(red, green, blue);
    let area = Backend { canvas, frame }.into_drawing_area();
    let mut plot = ChartBuilder::on(&area)
        .margin_right(steps(OVERHANG))
        .y_label_area_size(steps(GUTTER[0]))
        .x_label_area_size(steps(GUTTER[1]))
        .build_cartesian_2d(x.range.clone(), y.range.clone())
        .map_err(failure)?;
    plot.configure_mesh()
        .x_labels((frame.width / 48.0) as usize)
        .y_labels((frame.height / 40.0).max(6.0) as usize)
        .x_label_formatter(&|&value| x.tick(value))
        .y_label_formatter(&|&value| y.tick(value))
        .label_style(("sans-serif", Type::SMALL.size * STEPS).into_font().color(&ink(Colour::INK)))
        .set_all_tick_mark_size(steps(3.0))
        .max_light_lines(0)
        .light_line_style(ink(Colour::WHITE).stroke_width(0))
        .bold_line_style(ink(Colour::GRID).stroke_width(steps(0.6) as u32))
        .axis_style(ink(Colour::INK).stroke_width(steps(0.8) as u32))
        .draw()
        .map_err(failure)?;
    let place = |point: &[f64; 2]| place(frame, plot.backend_coord(&(point[0] / x.unit, point[1] / y.unit)));
    let tags = chart.tags.iter().map(|tag| place(&tag.place)).collect();
    Ok(chart.series.iter().map(|series| series.points.iter().map(place).collect()).chain([tags]).collect())
}

/// Draws charts in a row of equal cells, with their axes level however long their keys are. Returns their bottom.
pub fn draw_row(canvas: &mut Canvas, charts: &[Chart], first: Frame, key_style: Type) -> Result<f64> {
    let cells = || {
        charts
            .iter()
            .enumerate()
            .map(|(i, chart)| (chart, Frame { left: first.left + i as f64 * first.width, ..first }))
    };
    let key = |(chart, cell): (&Chart, Frame)| {
        key::draw(canvas, &chart.key, [cell.left + GUTTER[0], cell.top], cell.width - GUTTER[0], key_style)
    };
    let key_height = largest(cells().map(key)) + 4.0;
    for (chart, cell) in cells() {
        draw(canvas, chart, Frame { top: cell.top + key_height, ..cell })?;
    }
    Ok(first.bottom() + key_height)
}

fn draw(canvas: &mut Canvas, chart: &Chart, frame: Frame) -> Result<()> {
    let (x, y) = (Scaled::new(&chart.x), Scaled::new(&chart.y));
    let mut places = axes(canvas, chart, [&x, &y], frame)?;
    let tags = places.pop().unwrap_or_default();
    for (series, points) in chart.series.iter().zip(places) {
        let (colour, pen) = (series.look.colour, series.look.pen);
        match pen {
            Pen::Dot | Pen::Ring | Pen::Diamond => points.iter().for_each(|&point| canvas.marker(point, colour, pen)),
            _ => canvas.line(&points, colour, 1.5, pen),
        }
    }
    for (tag, [x, y]) in chart.tags.iter().zip(tags) {
        canvas.tag(&tag.text, [x, y], tag.colour);
    }
    let middle =
        [(frame.left + GUTTER[0] + frame.right() - OVERHANG) / 2.0, (frame.top + frame.bottom() - GUTTER[1]) / 2.0];
    // A long label is set smaller, to stay beside its axis.
    let size = Type::LABEL.size * ((frame.height - 16.0) / Type::LABEL.width(&y.label)).min(1.0);
    canvas.text(&x.label, [middle[0], frame.bottom() - 10.0], Type::LABEL.centred());
    canvas.text(&y.label, [frame.left + 14.0, middle[1]], Type { size, is_upright: true, ..Type::LABEL.centred() });
    canvas.hold(frame, 2.0);
    Ok(())
}
