//! From space to the canvas, at one scale in every direction.

use super::canvas::{Canvas, Frame, Mark, Point};
use super::shading::{self, Opacity, Primitive};
use crate::camera::Viewpoint;
use crate::colour::Colour;
use crate::space::{Bounds, Vector};
use crate::stage::Stage;
use crate::stage::mesh::Mesh;
use lepage::Result;

pub struct Projection {
    pub view: Viewpoint,
    /// Where the points that it was fitted to are seen.
    pub frame: Frame,
    /// Units of the canvas to a unit of length.
    pub scale: f64,
    /// What is seen at the middle of the frame, in the picture's axes.
    centre: Vector,
}

impl Projection {
    /// Shows points as large as `room` allows. The frame keeps its corner, and shrinks to them but not below `least`.
    pub fn fit(view: Viewpoint, points: impl IntoIterator<Item = Vector>, room: Frame, least: [f64; 2]) -> Self {
        let seen = Bounds::of(points.into_iter().map(|point| view.see(&point)));
        let size = seen.size();
        let scale =
            Some((room.width / size.x).min(room.height / size.y)).filter(|scale| scale.is_finite()).unwrap_or(1.0);
        let frame = Frame { width: (size.x * scale).max(least[0]), height: (size.y * scale).max(least[1]), ..room };
        Self { view, frame, scale, centre: seen.centre() }
    }

    /// A point's place on the canvas, and its height above it.
    fn lift(&self, point: &Vector) -> Vector {
        let (seen, frame) = ((self.view.see(point) - self.centre) * self.scale, self.frame);
        Vector::new(frame.left + frame.width / 2.0 + seen.x, frame.top + frame.height / 2.0 - seen.y, seen.z)
    }

    pub fn place(&self, point: &Vector) -> Point {
        self.lift(point).xy().into()
    }
}

/// Gathers solids, to be shaded together into one image.
pub struct Studio<'a> {
    projection: &'a Projection,
    pixels_per_unit: f64,
    /// Of the image, in the canvas's pixels.
    corner: Vector,
    primitives: Vec<Primitive>,
}

impl<'a> Studio<'a> {
    /// Balls on the edge of the frame reach beyond it.
    const BLEED: f64 = 5.0;

    pub fn new(projection: &'a Projection, canvas: &Canvas) -> Self {
        let Frame { left, top, .. } = projection.frame;
        let [x, y] = [left, top].map(|edge| ((edge - Self::BLEED) * canvas.pixels_per_unit).floor());
        Self {
            projection,
            pixels_per_unit: canvas.pixels_per_unit,
            corner: Vector::new(x, y, 0.0),
            primitives: Vec::new(),
        }
    }

    fn pixel(&self, point: &Vector) -> Vector {
        self.projection.lift(point) * self.pixels_per_unit - self.corner
    }

    /// `meshes` are those of its solids.
    pub fn add_stage(&mut self, stage: &Stage, meshes: &[Mesh]) {
        meshes.iter().zip(&stage.solids).for_each(|(mesh, own)| self.add_mesh(mesh, Opacity::of(own), own.lift.into()));
        stage.sheets.iter().for_each(|own| self.add_mesh(&own.mesh, Opacity::Faint, 0.0));
    }

    fn add_mesh(&mut self, mesh: &Mesh, opacity: Opacity, lift: f64) {
        let lift = self.projection.view.eye * lift;
        let pixels: Vec<Vector> = mesh.vertices.iter().map(|vertex| self.pixel(&(vertex.position + lift))).collect();
        self.primitives.extend(mesh.triangles.iter().map(|triangle| Primitive::Triangle {
            corners: triangle.corners.map(|corner| pixels[corner]),
            normals: triangle.normals.map(|normal| self.projection.view.see(&normal)),
            colour: triangle.colour,
            opacity,
        }));
    }

    /// The radius is in units of the canvas.
    pub fn add_ball(&mut self, centre: &Vector, radius: f64, colour: Colour) {
        self.primitives.push(Primitive::Ball {
            centre: self.pixel(centre),
            radius: radius * self.pixels_per_unit,
            colour,
        });
    }

    pub fn draw(self, canvas: &mut Canvas) -> Result<()> {
        let Frame { width, height, .. } = self.projection.frame;
        let size = [width, height].map(|length| (length + 2.0 * Self::BLEED) * self.pixels_per_unit);
        let pixmap = shading::render(&self.primitives, size)?;
        canvas.marks.push(Mark::Image { pixmap, corner: [self.corner.x as i32, self.corner.y as i32] });
        Ok(())
    }
}
