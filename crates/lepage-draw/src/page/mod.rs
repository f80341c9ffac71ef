//! The page: one HTML file that holds its style, its scripts and its data.

pub mod content;
mod summary;

use crate::Shape;
use crate::film::Film;
use crate::format::escape;
use crate::style::Style;
use base64::prelude::{BASE64_STANDARD, Engine};
use lepage::{Diagram, Error, Result};
use serde::Serialize;

/// What the page may load: nothing but itself, and answers from the server that sent it.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; \
                      img-src data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'";

macro_rules! modules {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("script/", $name, ".js")))),*] };
}

const MODULES: [(&str, &str); 17] = modules![
    "main", "dom", "camera", "compass", "solids", "paint", "gestures", "stage", "plot", "charts", "shapes", "branches",
    "film", "server", "controls", "handle", "live"
];

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Content {
    Shapes(Box<content::Shapes>),
    Branches(Box<content::Branches>),
    Film(Box<content::Frames>),
    Live,
}

/// JSON that cannot end the script element that holds it.
fn json(value: &impl Serialize) -> Result<String> {
    let text =
        serde_json::to_string(value).map_err(|cause| Error::bad_input(format!("cannot write a page: {cause}")))?;
    Ok(text.replace('<', "\\u003c"))
}

/// Lets the scripts import each other by name, with no files to fetch and no bundler.
fn import_map() -> Result<String> {
    let entry = |(name, code): (&str, &str)| {
        (format!("lepage/{name}"), format!("data:text/javascript;base64,{}", BASE64_STANDARD.encode(code)).into())
    };
    json(&serde_json::json!({ "imports": serde_json::Map::from_iter(MODULES.map(entry)) }))
}

fn document(title: Option<&str>, content: &Content) -> Result<Vec<u8>> {
    let page = format!(
        include_str!("page.html"),
        policy = POLICY,
        title = escape(title.unwrap_or("Lepage")),
        style = include_str!("page.css"),
        content = json(content)?,
        import_map = import_map()?,
    );
    Ok(page.into_bytes())
}

pub fn shapes(shapes: &[Shape], style: &Style) -> Result<Vec<u8>> {
    document(style.title.as_deref(), &Content::Shapes(content::Shapes::of(shapes, style)?.into()))
}

pub fn diagram(diagram: &Diagram, style: &Style) -> Result<Vec<u8>> {
    document(style.title.as_deref(), &Content::Branches(content::Branches::of(diagram, style)?.into()))
}

pub fn film(film: &Film, style: &Style) -> Result<Vec<u8>> {
    document(style.title.as_deref(), &Content::Film(content::Frames::of(film, style)?.into()))
}

/// The page that asks a server for its shapes.
pub fn live(title: &str) -> Result<Vec<u8>> {
    document(Some(title), &Content::Live)
}
