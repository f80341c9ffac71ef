//! A canvas as PDF.

use super::canvas::{Canvas, Mark, UNITS_PER_INCH};
use crate::colour::Colour;
use crate::style::Style;
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, TextStr};
use tiny_skia::{Path, PathSegment, Pixmap, Point};

const POINTS_PER_UNIT: f32 = 72.0 / UNITS_PER_INCH as f32;
/// The usual level of zlib.
const COMPRESSION: u8 = 6;

fn outline(content: &mut Content, path: &Path) {
    let mut here = Point::zero();
    for segment in path.segments() {
        let (controls, to) = match segment {
            PathSegment::MoveTo(to) => {
                content.move_to(to.x, to.y);
                (None, to)
            }
            PathSegment::LineTo(to) => {
                content.line_to(to.x, to.y);
                (None, to)
            }
            // The format has only cubic curves.
            PathSegment::QuadTo(control, to) => {
                let towards =
                    |end: Point| Point::from_xy((end.x + 2.0 * control.x) / 3.0, (end.y + 2.0 * control.y) / 3.0);
                (Some([here, to].map(towards)), to)
            }
            PathSegment::CubicTo(first, second, to) => (Some([first, second]), to),
            PathSegment::Close => {
                content.close_path();
                (None, here)
            }
        };
        if let Some([first, second]) = controls {
            content.cubic_to(first.x, first.y, second.x, second.y, to.x, to.y);
        }
        here = to;
    }
}

/// Writes an image as its colours, and as the mask of its opacity in the next object.
fn image(pdf: &mut Pdf, pixmap: &Pixmap, [colours, mask]: [Ref; 2]) {
    let pixels = || pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    let planes: [Vec<u8>; 2] =
        [pixels().flat_map(|p| [p.red(), p.green(), p.blue()]).collect(), pixels().map(|p| p.alpha()).collect()];
    for (id, plane) in [colours, mask].into_iter().zip(planes) {
        let data = compress_to_vec_zlib(&plane, COMPRESSION);
        let mut image = pdf.image_xobject(id, &data);
        image.filter(Filter::FlateDecode);
        image.width(pixmap.width() as i32).height(pixmap.height() as i32).bits_per_component(8);
        if id == mask {
            image.color_space().device_gray();
        } else {
            image.s_mask(mask).color_space().device_rgb();
        }
    }
}

pub fn pdf(canvas: &Canvas, style: &Style) -> Vec<u8> {
    let (mut pdf, mut content, mut next, mut images) = (Pdf::new(), Content::new(), Ref::new(1), Vec::new());
    let [catalog, pages, page, stream, info] = [(); 5].map(|()| next.bump());
    let [width, height] = canvas.size.map(|length| length as f32 * POINTS_PER_UNIT);
    content.transform([POINTS_PER_UNIT, 0.0, 0.0, -POINTS_PER_UNIT, 0.0, height]);
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    let shares = |colour: &Colour| colour.0.map(|own| f32::from(own) / 255.0);
    for mark in &canvas.marks {
        match mark {
            Mark::Fill { path, colour } | Mark::Text { path, colour, .. } => {
                let [red, green, blue] = shares(colour);
                outline(content.set_fill_rgb(red, green, blue), path);
                content.fill_nonzero();
            }
            Mark::Stroke { path, colour, width, dashes } => {
                let [red, green, blue] = shares(colour);
                content.set_stroke_rgb(red, green, blue).set_line_width(*width);
                outline(content.set_dash_pattern(dashes.iter().flatten().copied(), 0.0), path);
                content.stroke();
            }
            Mark::Image { pixmap, corner } => {
                let (name, ids) = (format!("I{}", images.len()), [next.bump(), next.bump()]);
                let pixels = [corner[0], corner[1], pixmap.width() as i32, pixmap.height() as i32];
                let [x, y, across, down] = pixels.map(|own| (f64::from(own) / canvas.pixels_per_unit) as f32);
                content.save_state().transform([across, 0.0, 0.0, -down, x, y + down]);
                content.x_object(Name(name.as_bytes())).restore_state();
                image(&mut pdf, pixmap, ids);
                images.push((name, ids[0]));
            }
        }
    }
    pdf.stream(stream, &compress_to_vec_zlib(&content.finish(), COMPRESSION)).filter(Filter::FlateDecode);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    pdf.page(page)
        .parent(pages)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(stream)
        .resources()
        .x_objects()
        .pairs(images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    pdf.document_info(info).title(TextStr(style.title.as_deref().unwrap_or_default()));
    pdf.finish()
}
