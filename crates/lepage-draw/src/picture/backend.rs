//! Lets `plotters` draw on a canvas.

use super::canvas::{Canvas, Frame, Point, Type};
use crate::chart::Pen;
use crate::colour::Colour;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};
use std::convert::Infallible;

/// `plotters` works in whole numbers, and is given this many to a unit of the canvas so that nothing is jagged.
pub const STEPS: f64 = 20.0;

type Outcome<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

pub struct Backend<'a> {
    pub canvas: &'a mut Canvas,
    pub frame: Frame,
}

/// The place on the canvas of a point that `plotters` gives within a frame.
pub fn place(frame: Frame, (x, y): BackendCoord) -> Point {
    [frame.left + f64::from(x) / STEPS, frame.top + f64::from(y) / STEPS]
}

fn colour(BackendColor { rgb, .. }: BackendColor) -> Colour {
    Colour(rgb.into())
}

impl DrawingBackend for Backend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        ((self.frame.width * STEPS) as u32, (self.frame.height * STEPS) as u32)
    }

    fn ensure_prepared(&mut self) -> Outcome {
        Ok(())
    }

    fn present(&mut self) -> Outcome {
        Ok(())
    }

    /// A step is far too small to be seen, and axes are drawn with lines and text alone.
    fn draw_pixel(&mut self, _: BackendCoord, _: BackendColor) -> Outcome {
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Outcome {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Outcome {
        let points: Vec<Point> = path.into_iter().map(|point| place(self.frame, point)).collect();
        self.canvas.line(&points, colour(style.color()), f64::from(style.stroke_width()) / STEPS, Pen::Solid);
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Outcome {
        let (size, [x, y]) = (style.size() / STEPS, place(self.frame, at));
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let drop = match style.anchor().v_pos {
            VPos::Top => 0.4 * size,
            VPos::Center => 0.0,
            VPos::Bottom => -0.4 * size,
        };
        self.canvas.text(text, [x, y + drop], Type { size, colour: colour(style.color()), anchor, is_upright: false });
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Outcome<(u32, u32)> {
        Ok((Type { size: style.size(), ..Type::LABEL }.width(text) as u32, style.size() as u32))
    }
}
