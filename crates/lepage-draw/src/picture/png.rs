//! A canvas as PNG.

use super::canvas::{Canvas, Mark};
use crate::colour::Colour;
use crate::style::Style;
use lepage::{Error, Result};
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Pixmap, PixmapPaint, Stroke, StrokeDash, Transform};

const MOST_PIXELS: f64 = 1.5e8;
const METRES_PER_INCH: f64 = 0.0254;

/// A transparent image, unless it would fill the memory.
pub fn blank([width, height]: [f64; 2]) -> Result<Pixmap> {
    let pixmap = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width.ceil() as u32, height.ceil() as u32));
    pixmap.flatten().ok_or_else(|| {
        Error::bad_input(format!("a picture of {width:.0} by {height:.0} pixels is too large; lower its resolution"))
    })
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

pub fn encode(pixmap: &Pixmap, dpi: f64) -> Result<Vec<u8>> {
    let is_opaque = pixmap.pixels().iter().all(|pixel| pixel.is_opaque());
    let (colour_type, channels) = if is_opaque { (png::ColorType::Rgb, 3) } else { (png::ColorType::Rgba, 4) };
    let pixels = pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    let data: Vec<u8> =
        pixels.flat_map(|p| [p.red(), p.green(), p.blue(), p.alpha()].into_iter().take(channels)).collect();
    let per_metre = (dpi / METRES_PER_INCH).round() as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(colour_type);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&data).and_then(|()| writer.finish()));
    written.map_err(|cause| Error::bad_input(format!("cannot encode the picture: {cause}")))?;
    Ok(bytes)
}

pub fn png(canvas: &Canvas, style: &Style) -> Result<Vec<u8>> {
    let mut sheet = blank(canvas.size.map(|length| length * canvas.pixels_per_unit))?;
    sheet.fill(Color::WHITE);
    let scale = Transform::from_scale(canvas.pixels_per_unit as f32, canvas.pixels_per_unit as f32);
    for mark in &canvas.marks {
        match mark {
            Mark::Fill { path, colour } | Mark::Text { path, colour, .. } => {
                sheet.fill_path(path, &paint(*colour), FillRule::Winding, scale, None);
            }
            Mark::Stroke { path, colour, width, dashes } => {
                let dash = dashes.and_then(|dashes| StrokeDash::new(dashes.to_vec(), 0.0));
                let stroke = Stroke {
                    width: *width,
                    line_cap: LineCap::Round,
                    line_join: LineJoin::Round,
                    dash,
                    ..Stroke::default()
                };
                sheet.stroke_path(path, &paint(*colour), &stroke, scale, None);
            }
            Mark::Image { pixmap, corner: [x, y] } => {
                sheet.draw_pixmap(*x, *y, pixmap.as_ref(), &PixmapPaint::default(), Transform::identity(), None);
            }
        }
    }
    encode(&sheet, style.dpi)
}
