//! A stage in a picture: its solids, with the axes and a scale bar below them.

use super::canvas::{Canvas, Frame, Point, Type};
use super::projection::{Projection, Studio};

use super::{MARGIN, key};
use crate::camera::Viewpoint;
use crate::chart::Pen;
use crate::colour::Colour;
use crate::number::{length, round_below};
use crate::space::Vector;
use crate::stage::Stage;
use crate::stage::mesh::Mesh;
use lepage::Result;

/// The most room that the solids take.
const ROOM: [f64; 2] = [560.0, 440.0];
/// Enough for what is drawn below them.
const LEAST_WIDTH: f64 = 300.0;
const FOOTER_HEIGHT: f64 = 74.0;
const AXIS_LENGTH: f64 = 26.0;

/// A direction as a named arrow. One along the line of sight is a circle, with a dot or a cross.
fn pointer(canvas: &mut Canvas, view: &Viewpoint, origin: Point, direction: &Vector, name: &str, colour: Colour) {
    let seen = view.see(direction);
    let at = |x: f64, y: f64| [origin[0] + x, origin[1] - y];
    let style = Type { colour, ..Type::SMALL.centred() };
    let shown = seen.xy().norm();
    if shown > 0.2 {
        let along = |distance: f64| at(seen.x / shown * distance, seen.y / shown * distance);
        canvas.arrow(origin, along(AXIS_LENGTH * shown), colour, 1.0);
        canvas.text(name, along(AXIS_LENGTH * shown + 7.0), style);
        return;
    }
    canvas.marker(origin, colour, Pen::Ring);
    let arm = if seen.z > 0.0 { 0.3 } else { 2.2 };
    for slope in [-1.0, 1.0] {
        canvas.line(&[at(-arm, -arm * slope), at(arm, arm * slope)], colour, 1.0, Pen::Solid);
    }
    // Away from the other axes.
    let others = view.see(&Vector::repeat(1.0));
    canvas.text(name, at(-9.0_f64.copysign(others.x), -9.0_f64.copysign(others.y)), style);
}

fn footer(canvas: &mut Canvas, stage: &Stage, projection: &Projection, frame: Frame, is_si: bool) {
    let middle = frame.top + frame.height / 2.0;
    let mut axes = [0, 1, 2].map(|i| (Vector::ith(i, 1.0), ["x", "y", "z"][i]));
    // The circle of an axis along the line of sight covers the tails of the others.
    axes.sort_by(|a, b| projection.view.eye.dot(&a.0).abs().total_cmp(&projection.view.eye.dot(&b.0).abs()));
    for (axis, name) in axes {
        pointer(canvas, &projection.view, [frame.left + 34.0, middle], &axis, name, Colour::GREY);
    }
    for field in &stage.fields {
        pointer(
            canvas,
            &projection.view,
            [frame.left + 112.0, middle],
            &field.direction.into(),
            field.symbol,
            Colour::INK,
        );
    }
    let bar = round_below(110.0 / projection.scale);
    let [left, right] = [frame.right() - bar * projection.scale, frame.right()];
    let ends = [[left, middle - 3.0], [left, middle], [right, middle], [right, middle - 3.0]];
    canvas.line(&ends, Colour::INK, 1.0, Pen::Solid);
    canvas.text(&length(bar, is_si), [(left + right) / 2.0, middle - 10.0], Type::SMALL.centred());
    if let Some(caveat) = &stage.caveat {
        canvas.text(caveat, [right, middle + 13.0], Type { colour: Colour::GREY, anchor: 1.0, ..Type::SMALL });
    }
}

/// Whether there is more room below what has been drawn than beside it.
pub fn is_wide(canvas: &Canvas) -> bool {
    canvas.size[0] > 1.3 * canvas.size[1]
}

/// Draws at the top left of the canvas.
pub fn draw(canvas: &mut Canvas, stage: &Stage, view: Viewpoint, is_si: bool) -> Result<()> {
    let meshes: Vec<Mesh> = stage.solids.iter().map(Mesh::of).collect();
    let sheets = stage.sheets.iter().map(|own| &own.mesh);
    let points = meshes.iter().chain(sheets).flat_map(|mesh| &mesh.vertices).map(|vertex| vertex.position);
    let room = Frame { left: MARGIN, top: MARGIN, width: ROOM[0], height: ROOM[1] };
    let mut projection = Projection::fit(view, points, room, [LEAST_WIDTH, 0.0]);
    let key_height = key::draw(canvas, &stage.key, [MARGIN, MARGIN], projection.frame.width, Type::LABEL);
    projection.frame.top += key_height + 8.0;

    let mut studio = Studio::new(&projection, canvas);
    studio.add_stage(stage, &meshes);
    studio.draw(canvas)?;

    let below = Frame { top: projection.frame.bottom() + 4.0, height: FOOTER_HEIGHT, ..projection.frame };
    footer(canvas, stage, &projection, below, is_si);
    canvas.hold(Frame { height: below.height - 6.0, ..below }, MARGIN);
    Ok(())
}
