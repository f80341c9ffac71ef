//! A canvas as SVG.

use super::canvas::{Canvas, Mark};
use crate::format::escape;
use crate::style::Style;
use base64::prelude::{BASE64_STANDARD, Engine};
use lepage::Result;
use tiny_skia::{Path, PathSegment, Point};

fn outline(path: &Path) -> String {
    let short = |number: f32| (number * 100.0).round() / 100.0;
    let command = |letter: char, points: &[Point]| {
        let points: Vec<String> = points.iter().map(|point| format!("{} {}", short(point.x), short(point.y))).collect();
        format!("{letter}{}", points.join(" "))
    };
    let segment = |segment| match segment {
        PathSegment::MoveTo(to) => command('M', &[to]),
        PathSegment::LineTo(to) => command('L', &[to]),
        PathSegment::QuadTo(control, to) => command('Q', &[control, to]),
        PathSegment::CubicTo(first, second, to) => command('C', &[first, second, to]),
        PathSegment::Close => command('Z', &[]),
    };
    path.segments().map(segment).collect()
}

fn element(mark: &Mark, canvas: &Canvas, dpi: f64) -> Result<String> {
    Ok(match mark {
        Mark::Fill { path, colour } => format!(r#"<path fill="{colour}" d="{}"/>"#, outline(path)),
        Mark::Text { path, colour, text } => {
            format!(r#"<path aria-label="{}" fill="{colour}" d="{}"/>"#, escape(text), outline(path))
        }
        Mark::Stroke { path, colour, width, dashes } => {
            let dashes = dashes.map_or(String::new(), |[on, off]| format!(r#" stroke-dasharray="{on:.2} {off:.2}""#));
            format!(r#"<path fill="none" stroke="{colour}" stroke-width="{width}"{dashes} d="{}"/>"#, outline(path))
        }
        Mark::Image { pixmap, corner } => {
            let [x, y] = corner.map(|pixels| f64::from(pixels) / canvas.pixels_per_unit);
            let [width, height] =
                [pixmap.width(), pixmap.height()].map(|pixels| f64::from(pixels) / canvas.pixels_per_unit);
            let data = BASE64_STANDARD.encode(super::png::encode(pixmap, dpi)?);
            format!(
                r#"<image x="{x}" y="{y}" width="{width}" height="{height}" xlink:href="data:image/png;base64,{data}"/>"#
            )
        }
    })
}

pub fn svg(canvas: &Canvas, style: &Style) -> Result<Vec<u8>> {
    let [width, height] = canvas.size;
    let mut lines = vec![format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">"
    )];
    lines.extend(style.title.as_ref().map(|title| format!("<title>{}</title>", escape(title))));
    lines.push(format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#));
    for mark in &canvas.marks {
        lines.push(element(mark, canvas, style.dpi)?);
    }
    lines.push("</svg>\n".to_owned());
    Ok(lines.join("\n").into_bytes())
}
