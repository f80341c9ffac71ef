//! A picture as a list of marks, from which both SVG and PNG are made.
//!
//! Lengths are in units of 1/96 inch, from the top left corner, with y down.

use super::lettering;
use crate::chart::Pen;
use crate::colour::Colour;
use tiny_skia::{Path, PathBuilder, Pixmap, Transform};

pub const UNITS_PER_INCH: f64 = 96.0;

pub type Point = [f64; 2];

/// A rectangle on the canvas.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }
}

pub enum Mark {
    Fill {
        path: Path,
        colour: Colour,
    },
    Stroke {
        path: Path,
        colour: Colour,
        width: f32,
        dashes: Option<[f32; 2]>,
    },
    /// Text as outlines, which look the same everywhere.
    Text {
        path: Path,
        colour: Colour,
        text: String,
    },
    /// At the canvas's resolution, with its corner at a whole number of pixels.
    Image {
        pixmap: Pixmap,
        corner: [i32; 2],
    },
}

/// How text is set.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub size: f64,
    pub colour: Colour,
    /// The fraction of its width that comes before its place. Its place is at half its height.
    pub anchor: f64,
    /// Whether it reads upwards.
    pub is_upright: bool,
}

impl Type {
    pub const LABEL: Self = Self { size: 12.0, colour: Colour::INK, anchor: 0.0, is_upright: false };
    pub const SMALL: Self = Self { size: 10.5, ..Self::LABEL };

    pub const fn centred(self) -> Self {
        Self { anchor: 0.5, ..self }
    }

    pub fn width(self, text: &str) -> f64 {
        lettering::width(text) * self.size
    }
}

pub struct Canvas {
    pub size: [f64; 2],
    pub pixels_per_unit: f64,
    pub marks: Vec<Mark>,
}

fn path(points: &[Point], is_closed: bool) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (i, &[x, y]) in points.iter().enumerate() {
        if i == 0 { builder.move_to(x as f32, y as f32) } else { builder.line_to(x as f32, y as f32) }
    }
    if is_closed {
        builder.close();
    }
    builder.finish()
}

impl Canvas {
    /// An empty one, which grows to hold what is put on it.
    pub fn new(dpi: f64) -> Self {
        Self { size: [0.0; 2], pixels_per_unit: dpi / UNITS_PER_INCH, marks: Vec::new() }
    }

    /// Grows to hold a frame and a margin.
    pub fn hold(&mut self, frame: Frame, margin: f64) {
        self.size = [self.size[0].max(frame.right() + margin).ceil(), self.size[1].max(frame.bottom() + margin).ceil()];
    }

    /// A line through points, in one of the pens that draw lines.
    pub fn line(&mut self, points: &[Point], colour: Colour, width: f64, pen: Pen) {
        let width = width as f32;
        let dashes = match pen {
            Pen::Dashed => Some([3.5 * width, 2.8 * width]),
            Pen::Dotted => Some([0.3 * width, 2.2 * width]),
            _ => None,
        };
        self.marks.extend(path(points, false).map(|path| Mark::Stroke { path, colour, width, dashes }));
    }

    pub fn polygon(&mut self, points: &[Point], colour: Colour) {
        self.marks.extend(path(points, true).map(|path| Mark::Fill { path, colour }));
    }

    /// Fills tiles as one shape, so that no seam shows. It goes under all marks but the first `below`.
    pub fn shade(&mut self, tiles: impl Iterator<Item = [Point; 4]>, colour: Colour, below: usize) {
        let mut builder = PathBuilder::new();
        tiles.filter_map(|tile| path(&tile, true)).for_each(|tile| builder.push_path(&tile));
        self.marks.splice(below..below, builder.finish().map(|path| Mark::Fill { path, colour }));
    }

    pub fn arrow(&mut self, from: Point, to: Point, colour: Colour, width: f64) {
        let (length, head) = ((to[0] - from[0]).hypot(to[1] - from[1]), 3.0 + 2.5 * width);
        let [x, y] = [0, 1].map(|i| (to[i] - from[i]) / length * head);
        let neck = [to[0] - x, to[1] - y];
        self.line(&[from, neck], colour, width, Pen::Solid);
        self.polygon(&[to, [neck[0] - 0.4 * y, neck[1] + 0.4 * x], [neck[0] + 0.4 * y, neck[1] - 0.4 * x]], colour);
    }

    /// A point, in one of the pens that mark points.
    pub fn marker(&mut self, [x, y]: Point, colour: Colour, pen: Pen) {
        let circle = |radius: f32| PathBuilder::from_circle(x as f32, y as f32, radius);
        let (outline, inside) = match pen {
            Pen::Ring => (circle(3.4), Colour::WHITE),
            Pen::Diamond => (path(&[[x - 4.0, y], [x, y - 4.0], [x + 4.0, y], [x, y + 4.0]], true), colour),
            _ => (circle(1.8), colour),
        };
        if let Some(path) = outline {
            self.marks.push(Mark::Fill { path: path.clone(), colour: inside });
            self.marks.push(Mark::Stroke { path, colour, width: 1.2, dashes: None });
        }
    }

    /// A few letters on a white ground.
    pub fn tag(&mut self, text: &str, [x, y]: Point, colour: Colour) {
        let style = Type { colour, ..Type::SMALL.centred() };
        let [across, up] = [style.width(text) / 2.0 + 2.0, 6.5];
        self.polygon(
            &[[x - across, y - up], [x + across, y - up], [x + across, y + up], [x - across, y + up]],
            Colour::WHITE,
        );
        self.text(text, [x, y], style);
    }

    pub fn text(&mut self, text: &str, [x, y]: Point, style: Type) {
        let placed = Transform::from_translate(x as f32, y as f32)
            .pre_rotate(if style.is_upright { -90.0 } else { 0.0 })
            .pre_scale(style.size as f32, style.size as f32)
            .pre_translate((-style.anchor * lettering::width(text)) as f32, lettering::HALF_HEIGHT);
        let path = lettering::outline(text).and_then(|path| path.transform(placed));
        self.marks.extend(path.map(|path| Mark::Text { path, colour: style.colour, text: text.to_owned() }));
    }
}
