//! The outlines of text, from a font that is compiled in. Lengths are in ems.

use std::sync::LazyLock;
use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// From the baseline to the middle of a digit.
pub const HALF_HEIGHT: f32 = 0.36;
/// Longer text is cut short, because it would not fit any picture.
const MOST_LETTERS: usize = 80;

static FACE: LazyLock<Option<Face<'static>>> = LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// Each glyph with its advance, in the font's units. A letter that the font lacks is a box.
fn glyphs(face: &Face, text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    let letters = text.chars().take(MOST_LETTERS).chain(text.chars().nth(MOST_LETTERS).map(|_| '…'));
    let glyphs =
        letters.map(|letter| face.glyph_index(if letter.is_control() { ' ' } else { letter }).unwrap_or_default());
    glyphs.map(|glyph| (glyph, f32::from(face.glyph_hor_advance(glyph).unwrap_or(0))))
}

pub fn width(text: &str) -> f64 {
    let width =
        |face: &Face| glyphs(face, text).map(|(_, advance)| advance).sum::<f32>() / f32::from(face.units_per_em());
    FACE.as_ref().map_or(0.0, width).into()
}

/// Starts at the origin, on the baseline. `None` if nothing would be seen.
pub fn outline(text: &str) -> Option<Path> {
    let face = FACE.as_ref()?;
    let mut tracer = Tracer { path: PathBuilder::new(), left: 0.0, em: f32::from(face.units_per_em()) };
    for (glyph, advance) in glyphs(face, text) {
        face.outline_glyph(glyph, &mut tracer);
        tracer.left += advance;
    }
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    left: f32,
    em: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        ((self.left + x) / self.em, -y / self.em)
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
