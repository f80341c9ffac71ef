//! A chart in a picture.

use super::backend::{Backend, STEPS, place};
use super::canvas::{Canvas, Frame, Point, Type};
use super::key;
use crate::chart::{Axis, Chart, Pen, Region};
use crate::colour::Colour;
use crate::number::{in_units_of, largest};
use lepage::{Error, Result};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{ChartBuilder, Color, IntoDrawingArea, IntoFont, RGBColor};
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

/// The room for the ticks and the label of the axis at the left, and of the one below.
const GUTTER: [f64; 2] = [62.0, 36.0];
/// The last tick's label reaches past the end of its axis.
const OVERHANG: f64 = 12.0;
/// From a mark to its letter.
const LETTER_GAP: f64 = 11.0;

/// An axis whose ticks are short, because a power of ten has moved into its label.
struct Scaled {
    label: String,
    unit: f64,
    range: Range<f64>,
    ticks: Vec<f64>,
    /// All ticks show as many.
    decimals: usize,
}

impl Scaled {
    /// With up to `count` ticks.
    fn new(axis: &Axis, count: f64) -> Self {
        let exponent = largest(axis.range).log10().floor() as i32;
        let (label, unit) = match 3 * exponent.div_euclid(3) {
            _ if (-2..4).contains(&exponent) => (axis.label.clone(), 1.0),
            exponent => (in_units_of(&axis.label, exponent), 10f64.powi(exponent)),
        };
        let range = axis.range[0] / unit..axis.range[1] / unit;
        // A tick at an end is kept in spite of round-off.
        let multiples =
            |step: f64| (range.start / step - 1e-6).ceil() as i64..=(range.end / step + 1e-6).floor() as i64;
        let power = 10f64.powf(((range.end - range.start) / count).log10().floor());
        let fits = |step: &f64| multiples(*step).nth(count as usize).is_none();
        let step = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * power).into_iter().find(fits).unwrap_or(20.0 * power);
        let ticks = multiples(step).take(count as usize).map(|multiple| multiple as f64 * step).collect();
        Self { label, unit, range, ticks, decimals: -(1.5 * step).log10().floor() as usize }
    }

    fn tick(&self, value: f64) -> String {
        format!("{value:.*}", self.decimals).replace('-', "−")
    }
}

impl Ranged for &Scaled {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limits: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limits)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::bad_input(format!("cannot draw a plot: {cause}"))
}

/// Draws the regions, axes, ticks and grid, and returns the places of each series' points, and then those of the tags.
fn axes(canvas: &mut Canvas, chart: &Chart, [x, y]: [&Scaled; 2], frame: Frame) -> Result<Vec<Vec<Point>>> {
    let steps = |length: f64| (length * STEPS) as i32;
    let ink = |Colour([red, green, blue])| RGBColor(red, green, blue);
    let earlier = canvas.marks.len();
    let area = Backend { canvas, frame }.into_drawing_area();
    let mut plot = ChartBuilder::on(&area)
        .margin_right(steps(OVERHANG))
        .y_label_area_size(steps(GUTTER[0]))
        .x_label_area_size(steps(GUTTER[1]))
        .build_cartesian_2d(x, y)
        .map_err(failure)?;
    plot.configure_mesh()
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
    let places = chart.series.iter().map(|series| series.points.iter().map(place).collect()).chain([tags]).collect();
    let tiles = |region: &Region| region.tiles.iter().map(|tile| tile.each_ref().map(place)).collect();
    let regions: Vec<Vec<[Point; 4]>> = chart.regions.iter().map(tiles).collect();
    drop((plot, area));
    for (region, tiles) in chart.regions.iter().zip(regions) {
        canvas.shade(tiles.into_iter(), region.look.colour, earlier);
    }
    Ok(places)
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

/// Where a mark's letter is clearest of the curves and of the axes. Above it, if that is as good as any.
fn beside([x, y]: Point, curves: &[Vec<Point>], inside: Frame) -> Point {
    let clearance = |[x, y]: Point| {
        let to_curves = curves.iter().flatten().map(|point| (point[0] - x).hypot(point[1] - y));
        to_curves.chain([x - inside.left, inside.bottom() - y, y - inside.top + 4.0]).fold(f64::INFINITY, f64::min)
    };
    let turns = [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0, 4.0].map(|eighths| (eighths * FRAC_PI_4).sin_cos());
    let places = turns.map(|(sin, cos)| [x + LETTER_GAP * sin, y - LETTER_GAP * cos]);
    places.into_iter().fold(places[0], |best, next| if clearance(next) > clearance(best) + 0.5 { next } else { best })
}

fn draw(canvas: &mut Canvas, chart: &Chart, frame: Frame) -> Result<()> {
    let x = Scaled::new(&chart.x, frame.width / 48.0);
    let y = Scaled::new(&chart.y, (frame.height / 40.0).max(6.0));
    let mut places = axes(canvas, chart, [&x, &y], frame)?;
    let tags = places.pop().unwrap_or_default();
    for (series, points) in chart.series.iter().zip(&places) {
        let (colour, pen) = (series.look.colour, series.look.pen);
        match pen {
            Pen::Dot | Pen::Ring | Pen::Diamond => points.iter().for_each(|&point| canvas.marker(point, colour, pen)),
            _ => canvas.line(points, colour, 1.5, pen),
        }
    }
    for (tag, place) in chart.tags.iter().zip(tags) {
        if tag.colour == Colour::INK {
            let inside = Frame { left: frame.left + GUTTER[0], height: frame.height - GUTTER[1], ..frame };
            canvas.text(&tag.text, beside(place, &places, inside), Type::LABEL.centred());
        } else {
            canvas.tag(&tag.text, place, tag.colour);
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_reach_both_ends_with_equal_decimals() {
        let ticks = |range: [f64; 2], count| {
            let axis = Scaled::new(&Axis { label: String::new(), range, noise: 0.0 }, count);
            axis.ticks.iter().map(|&value| axis.tick(value)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(ticks([2.5, 4.196], 10.0), "2.6 2.8 3.0 3.2 3.4 3.6 3.8 4.0");
        assert_eq!(ticks([-0.1, 0.1], 6.0), "−0.10 −0.05 0.00 0.05 0.10");
        assert_eq!(ticks([1e-4, 3e-4], 4.0), "100 200 300");
    }
}
