//! Pictures for [Lepage](lepage): figures, pages, meshes and a live view.
//!
//! A [`Figure`] says what to show, and [renders](Figure::render) to the bytes of a file in any [`Format`] that suits it.
//! Nothing here writes a file, and no picture depends on the fonts of the machine.
//!
//! ```
//! use lepage::{Example, Problem, Solver};
//! use lepage_draw::{Figure, Format, Shape};
//!
//! let model = Problem::from_toml(Example::named("helical-tendon")?.text)?.compile()?;
//! let mut solver = Solver::new(&model);
//! let mut shapes = Vec::new();
//! for tension in [0.0, 5.0] {
//!     solver.set("T", tension)?;
//!     shapes.push(Shape::of(&solver.solve()?)?.label(format!("T = {tension} N")));
//! }
//! let svg = Figure::shapes(shapes).si(model.is_si()).render(Format::Svg)?;
//! assert!(svg.starts_with(b"<svg"));
//! # Ok::<(), lepage::Error>(())
//! ```
//!
//! A [`LiveView`] serves the same page as [`Format::Html`], with a slider for each parameter of a problem file.

// Data flows one way. Scenes become a `stage` of solids, and numbers become `chart`s. From those two, `picture` makes
// SVG and PNG, `page` makes HTML, and `export` makes meshes. `server` keeps a page up to date.
mod camera;
mod chart;
mod cloud;
mod colour;
mod export;
mod figure;
mod film;
mod format;
mod number;
mod page;
mod palette;
mod picture;
mod server;
mod shape;
mod space;
mod stage;
mod style;

pub use camera::Camera;
pub use cloud::Cut;
pub use figure::Figure;
pub use film::series;
pub use format::Format;
pub use server::{LiveView, Server};
pub use shape::Shape;
