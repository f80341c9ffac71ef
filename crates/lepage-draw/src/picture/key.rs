//! The key to colours and lines.

use super::canvas::{Canvas, Point, Type};
use crate::chart::{KeyEntry, Pen};

/// Sets entries in rows no wider than `width`, from a top left corner. Returns the height that they take.
pub fn draw(canvas: &mut Canvas, entries: &[KeyEntry], [left, top]: Point, width: f64, style: Type) -> f64 {
    let (row, sample, gap) = (1.5 * style.size, 1.7 * style.size, 0.45 * style.size);
    let (mut x, mut y) = (left, top + row / 2.0);
    for KeyEntry { label, colour, pen } in entries {
        let needed = sample + gap + style.width(label);
        if x > left && x + needed > left + width {
            (x, y) = (left, y + row);
        }
        match pen {
            Pen::Solid | Pen::Dashed | Pen::Dotted => canvas.line(&[[x, y], [x + sample, y]], *colour, 1.5, *pen),
            Pen::Band => canvas.line(&[[x + 3.0, y], [x + sample - 3.0, y]], *colour, 6.0, Pen::Solid),
            Pen::Arrow => canvas.arrow([x, y], [x + sample, y], *colour, 2.0),
            Pen::Dot | Pen::Ring | Pen::Diamond => canvas.marker([x + sample - 5.0, y], *colour, *pen),
        }
        canvas.text(label, [x + sample + gap, y], style);
        canvas.size[0] = canvas.size[0].max((x + needed).ceil());
        x += needed + 2.4 * gap;
    }
    if entries.is_empty() { 0.0 } else { y + row / 2.0 - top }
}
