//! A workspace in a picture, with its robot and a scale of its colours.

use super::canvas::{Canvas, Type};
use super::projection::Studio;
use super::{MARGIN, no_points, points};
use crate::camera::Viewpoint;
use crate::chart::Pen;
use crate::cloud::Cloud;
use crate::colour::Colour;
use crate::number::{round_below, tick, with_unit};
use crate::space::{Vector, is_drawable, point, thinned};
use crate::stage::Stage;
use crate::stage::mesh::Mesh;
use crate::style::Style;
use lepage::{Error, Result};

/// The width and the height of the scale.
const BAR: [f64; 2] = [12.0, 180.0];

/// Balls shrink as they grow in number, so that the cloud can be seen into.
fn ball_radius(count: usize) -> f64 {
    (22.0 / (count as f64).cbrt()).clamp(0.6, 3.6)
}

/// The greatest value is the lightest. A point without one is grey.
fn colour(value: f64, [least, most]: [f64; 2]) -> Colour {
    if is_drawable(value) {
        Colour::ramp((most - value) / (most - least).max(f64::MIN_POSITIVE))
    } else {
        Colour::STEEL
    }
}

fn draw_scale(canvas: &mut Canvas, label: &str, range @ [least, most]: [f64; 2]) {
    let (left, top, span) = (canvas.size[0], MARGIN + 30.0, most - least);
    for step in 0..60 {
        let (from, bottom) = (top + BAR[1] * f64::from(step) / 60.0, top + BAR[1]);
        let corners = [[left, from], [left + BAR[0], from], [left + BAR[0], bottom], [left, bottom]];
        canvas.polygon(&corners, colour(most - span * (f64::from(step) + 0.5) / 60.0, range));
    }
    let is_level = span <= 1e-9 * most.abs().max(least.abs());
    let step = if is_level { 0.0 } else { round_below(span / 3.0) };
    let first = if is_level { most } else { (least / step).ceil() * step };
    let ticks = (0..if is_level { 1 } else { 10 }).map(|k| first + f64::from(k) * step).filter(|&own| own <= most);
    let mut width = Type::LABEL.width(label);
    for value in ticks {
        let (y, text) = (top + if is_level { 0.0 } else { BAR[1] * (most - value) / span }, tick(value, span));
        canvas.line(&[[left + BAR[0], y], [left + BAR[0] + 3.0, y]], Colour::INK, 0.8, Pen::Solid);
        canvas.text(&text, [left + BAR[0] + 6.0, y], Type::SMALL);
        width = width.max(BAR[0] + 6.0 + Type::SMALL.width(&text));
    }
    canvas.text(label, [left, top - 16.0], Type::LABEL);
    canvas.size = [(left + width + MARGIN).ceil(), canvas.size[1].max(top + BAR[1] + MARGIN)];
}

pub fn cloud(cloud: &Cloud, style: &Style) -> Result<Canvas> {
    if let Some((_, values)) = cloud.colours.as_ref().filter(|own| own.1.len() != cloud.points.len()) {
        let (points, values) = (cloud.points.len(), values.len());
        return Err(Error::bad_input(format!("there are {points} points, but {values} numbers to colour them by")));
    }
    let (numbers, tips): (Vec<usize>, Vec<Vector>) =
        cloud.points.iter().enumerate().filter_map(|(i, &own)| Some((i, point(own)?))).unzip();
    if tips.is_empty() {
        return Err(no_points());
    }
    let (stage, seen) = Stage::of_shapes(cloud.robot.as_slice(), style).unzip();
    let (stage, vertical) = (stage.unwrap_or_default(), seen.map_or(Vector::z(), |own| own.vertical));
    let meshes: Vec<Mesh> = stage.solids.iter().map(Mesh::of).collect();
    let of_robot = Vec::from_iter(stage.solids.iter().flat_map(|own| &own.sections).map(|own| own.centre));
    let all = [&tips[..], &of_robot].concat();
    // A few of the tips, so that the robot counts as much as they do.
    let view = Viewpoint::of_points(&[thinned(&tips, 60), of_robot].concat(), vertical, style.camera);

    // By default the colour repeats the height, which the projection mixes with depth.
    let (label, values): (String, Vec<f64>) = match &cloud.colours {
        Some((label, values)) => (label.clone(), numbers.iter().map(|&i| values[i]).collect()),
        None => (with_unit("height", "m", style.is_si), tips.iter().map(|own| own.dot(&view.vertical)).collect()),
    };
    let ends = values.iter().filter(|&&own| is_drawable(own)).map(|&own| [own; 2]);
    let range = ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    let range =
        range.ok_or_else(|| Error::bad_input(format!("no point has a number for `{label}` to colour it by")))?;
    let plane = cloud.cut.map(|cut| cut.plane(&tips, view.eye, view.vertical));
    let is_kept = |own: &(&Vector, &f64)| plane.is_none_or(|(normal, height)| own.0.dot(&normal) <= height);
    if !tips.iter().zip(&values).any(|own| is_kept(&own)) {
        return Err(Error::bad_input("the cut leaves no point to draw"));
    }

    let mut canvas = Canvas::new(style.dpi);
    let projection = points::walls(&mut canvas, &all, view, MARGIN, style.is_si);
    let mut studio = Studio::new(&projection, &canvas);
    studio.add_stage(&stage, &meshes);
    for (tip, &value) in tips.iter().zip(&values).filter(is_kept) {
        studio.add_ball(tip, ball_radius(tips.len()), colour(value, range));
    }
    studio.draw(&mut canvas)?;
    draw_scale(&mut canvas, &label, range);
    Ok(canvas)
}
