//! A bifurcation diagram in a picture, with its map beside it and small shapes below.

use super::canvas::{Canvas, Frame, Type};
use super::projection::{Projection, Studio};

use super::{MARGIN, plot};
use crate::camera::Viewpoint;
use crate::chart::plane::Plane;
use crate::chart::{KeyEntry, Pen, Series, Tag, branches, map};
use crate::colour::Colour;
use crate::stage::mesh::Mesh;
use crate::stage::{Proportions, Stage};
use crate::style::Style;
use lepage::scene::Scene;
use lepage::{Diagram, Error, Result};

const PLOT: Frame = Frame { left: 4.0, top: MARGIN, width: 520.0, height: 350.0 };
/// The room of a small shape, how many stand in a row, and where a full row begins.
const CELL: f64 = 112.0;
const COLUMNS: usize = 4;
const FIRST_CELL: f64 = 66.0;

/// Draws each shape under its letter, all in one view and at one scale.
fn insets(canvas: &mut Canvas, scenes: &[&Scene], top: f64, style: &Style) -> Result<()> {
    let (proportions, view) =
        (Proportions::of(scenes, style.magnification), Viewpoint::of_scenes(scenes, style.camera));
    let stage = |scene: &&Scene| Stage::new(&[(scene, None)], &proportions);
    let stages: Option<Vec<Stage>> = scenes.iter().map(stage).collect();
    let stages = stages.ok_or_else(|| Error::bad_input("this filament has no shape to draw below its diagram"))?;
    let meshes: Vec<Vec<Mesh>> = stages.iter().map(|stage| stage.solids.iter().map(Mesh::of).collect()).collect();
    let fit = |stage: &Stage, meshes: &[Mesh], room: Frame| {
        let points = meshes
            .iter()
            .chain(stage.sheets.iter().map(|own| &own.mesh))
            .flat_map(|mesh| &mesh.vertices)
            .map(|vertex| vertex.position);
        Projection::fit(view, points, room, [room.width, room.height])
    };
    let left = FIRST_CELL + COLUMNS.saturating_sub(scenes.len()) as f64 * CELL / 2.0;
    let room = Frame { left, top: top + 24.0, width: CELL - 14.0, height: CELL - 14.0 };
    let scale =
        stages.iter().zip(&meshes).map(|(stage, own)| fit(stage, own, room).scale).fold(f64::INFINITY, f64::min);
    for (number, (stage, meshes)) in stages.iter().zip(&meshes).enumerate() {
        let [column, row] = [number % COLUMNS, number / COLUMNS].map(|place| place as f64);
        let room = Frame { left: room.left + column * CELL, top: room.top + row * (CELL + 8.0), ..room };
        let mut projection = fit(stage, meshes, room);
        projection.scale = scale;
        let mut studio = Studio::new(&projection, canvas);
        studio.add_stage(stage, meshes);
        studio.draw(canvas)?;
        canvas.text(&letter(number), [room.left + room.width / 2.0, room.top - 9.0], Type::LABEL.centred());
        canvas.hold(room, MARGIN);
    }
    Ok(())
}

fn letter(number: usize) -> String {
    ('a'..='z').nth(number).into_iter().collect()
}

pub fn diagram(diagram: &Diagram, style: &Style) -> Result<Canvas> {
    if style.insets.len() > 26 {
        return Err(Error::bad_input("a diagram has room for 26 shapes, one for each letter"));
    }
    let plane = Plane::of(diagram, style)?;
    let (mut letters, mut scenes) = (Vec::new(), Vec::new());
    for (number, &(branch, point)) in style.insets.iter().enumerate() {
        let scene = diagram.branches.get(branch).and_then(|own| own.points.get(point)?.scene.as_ref());
        let refusal = || Error::bad_input(format!("the diagram has no shape at point {point} of branch {branch}"));
        scenes.push(scene.ok_or_else(refusal)?);
        letters.extend(plane.place(branch, point).map(|place| Tag {
            place,
            text: letter(number),
            colour: Colour::INK,
        }));
    }
    let dots = Series::new(KeyEntry::new("", Colour::INK, Pen::Dot), letters.iter().map(|letter| letter.place));
    let mut chart = branches::chart(diagram, &plane, letters);
    chart.series.push(dots);
    let (mut canvas, charts) =
        (Canvas::new(style.dpi), [chart].into_iter().chain(map::chart(diagram)).collect::<Vec<_>>());
    let bottom = plot::draw_row(&mut canvas, &charts, PLOT, Type::LABEL)?;
    if !scenes.is_empty() {
        insets(&mut canvas, &scenes, bottom, style)?;
    }
    Ok(canvas)
}
