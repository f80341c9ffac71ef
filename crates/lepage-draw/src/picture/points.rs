//! Points in space, in front of ruled walls from which their coordinates can be read.

use super::canvas::{Canvas, Frame, Point, Type};
use super::projection::Projection;
use crate::camera::Viewpoint;
use crate::chart::Pen;
use crate::colour::Colour;
use crate::number::{round_below, tick, with_unit};
use crate::space::{Bounds, Vector};

/// The room around the walls for the ticks and the names of the axes.
const GUTTER: f64 = 66.0;

/// A box around the points, with walls at round coordinates.
struct Walls {
    bounds: Bounds,
    /// Between two rules. It is the same along each axis.
    step: f64,
}

impl Walls {
    fn around(points: &[Vector]) -> Self {
        let tight = Bounds::of(points.iter().copied());
        let extent = tight.size().max().max(1e-6 * tight.centre().amax());
        let step = if extent > 1e-100 { round_below(extent / 4.5) } else { 1.0 };
        let least = tight.least.map(|end| (end / step + 1e-6).floor() * step);
        let most = std::array::from_fn(|i| ((tight.most[i] / step - 1e-6).ceil() * step).max(least[i] + step));
        Self { bounds: Bounds { least, most }, step }
    }

    fn rules(&self, axis: usize) -> impl Iterator<Item = f64> {
        let count = (self.bounds.size()[axis] / self.step).round() as usize;
        (0..=count).map(move |i| self.bounds.least[axis] + i as f64 * self.step)
    }

    /// Rules the three walls that are farthest from the eye.
    fn draw(&self, canvas: &mut Canvas, projection: &Projection) {
        let Bounds { least, most } = self.bounds;
        for wall in (0..3).filter(|&wall| projection.view.eye[wall].abs() > 1e-3) {
            for (across, along) in [((wall + 1) % 3, (wall + 2) % 3), ((wall + 2) % 3, (wall + 1) % 3)] {
                for rule in self.rules(across) {
                    let ends = [least[along], most[along]].map(|end| {
                        let mut point = Vector::from(if projection.view.eye[wall] > 0.0 { least } else { most });
                        (point[across], point[along]) = (rule, end);
                        projection.place(&point)
                    });
                    canvas.line(&ends, Colour::GRID.towards(Colour::GREY, 0.12), 0.7, Pen::Solid);
                }
            }
        }
    }

    /// Numbers the edge along an axis that is on the outline of the box, below it or to its left.
    fn label(&self, canvas: &mut Canvas, projection: &Projection, axis: usize, is_si: bool, numbered: &mut Vec<Point>) {
        let seen = projection.view.see(&Vector::ith(axis, 1.0));
        let spacing = seen.xy().norm() * self.step * projection.scale;
        if seen.xy().norm() < 0.15 {
            return;
        }
        let normal = Vector::new(seen.y, -seen.x, 0.0).normalize();
        let outward = if normal.x + 3.0 * normal.y > 0.0 { -normal } else { normal };
        let prominence = |corner: &Vector| projection.view.see(corner).dot(&outward);
        let corners = self.bounds.corners();
        let Some(&corner) = corners.iter().max_by(|a, b| prominence(a).total_cmp(&prominence(b))) else { return };
        let beside = |coordinate: f64, distance: f64| {
            let mut point = corner;
            point[axis] = coordinate;
            let [x, y] = projection.place(&point);
            [x + outward.x * distance, y - outward.y * distance]
        };
        let edge = [self.bounds.least[axis], self.bounds.most[axis]].map(|end| beside(end, 0.0));
        canvas.line(&edge, Colour::INK, 0.8, Pen::Solid);
        let is_upright = outward.x.abs() > 0.95;
        let style = Type { anchor: 0.5 - 0.5 * (1.5 * outward.x).clamp(-1.0, 1.0), ..Type::SMALL };
        for rule in self.rules(axis).step_by((if is_upright { 18.0 } else { 32.0 } / spacing).ceil().max(1.0) as usize)
        {
            canvas.line(&[beside(rule, 0.0), beside(rule, 3.0)], Colour::INK, 0.8, Pen::Solid);
            // Two axes meet at the bottom corner, which has room for one number.
            let foot = beside(rule, 0.0);
            if is_upright || numbered.iter().all(|other| (other[0] - foot[0]).hypot(other[1] - foot[1]) > 1.0) {
                canvas.text(&tick(rule, self.step), beside(rule, 7.0 + 5.0 * outward.y.abs()), style);
                numbered.extend((!is_upright).then_some(foot));
            }
        }
        let name = with_unit(["x", "y", "z"][axis], "m", is_si);
        let style = Type { is_upright, ..Type::LABEL.centred() };
        canvas.text(&name, beside(self.bounds.centre()[axis], 32.0 + 22.0 * outward.x.abs()), style);
    }
}

/// Draws the walls for points, below `top`, and returns the projection in which to draw the points themselves.
pub fn walls(canvas: &mut Canvas, points: &[Vector], view: Viewpoint, top: f64, is_si: bool) -> Projection {
    let walls = Walls::around(points);
    let room = Frame { left: GUTTER, top, width: 460.0, height: 400.0 };
    let projection = Projection::fit(view, walls.bounds.corners(), room, [160.0, 0.0]);
    walls.draw(canvas, &projection);
    let mut numbered = Vec::new();
    (0..3).for_each(|axis| walls.label(canvas, &projection, axis, is_si, &mut numbered));
    canvas.hold(projection.frame, 46.0);
    projection
}
