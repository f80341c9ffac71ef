//! The crate as its users see it. Pages in a browser, and meshes in other programs, are tested from Python.

mod assemblies;
mod bad_input;
mod diagrams;
mod scenes;
mod server;
mod shapes;

use lepage::{Example, Problem, Solver};
use lepage_draw::{Figure, Format, Shape};

fn solver(example: &str) -> Solver {
    Solver::new(&Problem::from_toml(Example::named(example).unwrap().text).unwrap().compile().unwrap())
}

fn shape(example: &str) -> Shape {
    Shape::of(&solver(example).solve().unwrap()).unwrap()
}

fn text(figure: &Figure, format: Format) -> String {
    String::from_utf8(figure.clone().dpi(24.0).render(format).unwrap()).unwrap()
}

/// All the lettering of a figure, as an XML parser reads it from the SVG.
fn labels(figure: &Figure) -> Vec<String> {
    let svg = text(figure, Format::Svg);
    let document = roxmltree::Document::parse(&svg).unwrap();
    document.descendants().filter_map(|node| node.attribute("aria-label")).map(str::to_owned).collect()
}

fn has_label(figure: &Figure, label: &str) -> bool {
    labels(figure).iter().any(|own| own == label)
}

/// The places of the pixels of a figure's PNG that pass a test of their red, green and blue.
fn pixels(figure: &Figure, passes: impl Fn([i32; 3]) -> bool) -> Vec<[f64; 2]> {
    let bytes = figure.clone().dpi(96.0).render(Format::Png).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut data = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut data).unwrap().width as usize;
    let passing = data.chunks(3).enumerate().filter(|(_, pixel)| passes([0, 1, 2].map(|i| pixel[i].into())));
    passing.map(|(i, _)| [(i % width) as f64, (i / width) as f64]).collect()
}
