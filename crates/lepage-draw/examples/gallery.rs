//! Draws the manual's gallery: `cargo run --release -p lepage-draw --example gallery`, from the root of the repository.
//!
//! It writes `docs/gallery.md` and the pictures in `docs/gallery/`. Names as arguments choose which pictures are redrawn.

use lepage::{Example, Problem, Solver, Trace};
use lepage_draw::{Figure, Format, Shape};
use std::error::Error;
use std::path::Path;

/// Sharp on a screen, and small in the repository.
const DPI: f64 = 144.0;

/// What is drawn of an example.
#[derive(Clone, Copy)]
enum Subject {
    /// Its shape.
    Alone,
    /// Its shape beside its plots.
    Plots,
    /// Its shapes at several values of a parameter, which has this unit.
    Overlay(&'static str, &'static [f64], &'static str),
    /// Its diagram as a parameter goes from 0 to a value, with an ordinate unless the automatic one will do.
    Diagram(&'static str, f64, Option<&'static str>),
    /// Its tips, with each of these parameters between 0 and a value.
    Workspace(&'static [&'static str], f64),
}
use Subject::{Alone, Diagram, Overlay, Plots, Workspace};

/// A built-in example, what is drawn of it, and a camera unless the automatic one will do.
type Picture = (&'static str, Subject, Option<&'static str>);

#[rustfmt::skip]
const GALLERY: &[(&str, &[Picture])] = &[
    ("The paper's figures", &[
        ("paper-straight", Overlay("T", &[0.0, 0.1, 0.2, 0.4, 0.7], ""), None),
        ("paper-twisted", Overlay("T", &[0.0, 0.5, 1.0, 1.5], ""), None),
        ("paper-extrados", Overlay("T", &[0.0, 0.8, 1.6, 2.4], ""), None),
        ("paper-intrados", Overlay("T", &[0.0, 0.4, 0.8], ""), None),
        ("paper-perversion", Overlay("T", &[0.0, 0.5, 1.0], ""), None),
    ]),
    ("Robots", &[
        ("tendon-robot", Plots, Some("0.2,1,0.35")),
        ("two-segment-robot", Alone, None),
        ("helical-tendon", Overlay("T", &[0.0, 5.0, 10.0, 20.0], " N"), None),
        ("soft-arm", Alone, None),
        ("tendon-robot", Workspace(&["t1", "t2", "t3"], 25.0), None),
    ]),
    ("Rods and filaments", &[
        ("elastica", Overlay("F", &[0.5, 1.0, 2.0, 4.0, 10.0], ""), None),
        ("elastic-foundation", Alone, None),
        ("wire-loop", Alone, None),
        ("hanging-weight", Plots, None),
    ]),
    ("Buckling", &[
        ("column", Overlay("P", &[2.0, 2.6, 3.0, 4.0, 8.0], ""), None),
        ("column", Diagram("P", 25.0, None), None),
        ("clamped-strip", Overlay("push", &[0.05, 0.2, 0.4, 0.6], ""), Some("0,1,0:1,0,0")),
        ("arch", Overlay("P", &[0.0, 5.0, 8.5], ""), Some("0,-1,0:0.301,0,0.954")),
        ("arch", Diagram("P", 15.0, None), None),
        ("twisted-ring", Alone, Some("-20,25")),
        ("twisted-ring", Diagram("twist", 15.0, Some("base6")), None),
    ]),
];

/// Tips at points that fill the cube of parameters evenly: square multiples of irrational numbers, modulo 1.
fn workspace(solver: &mut Solver, parameters: &[&str], most: f64) -> lepage::Result<Vec<[f64; 3]>> {
    let mut tips = Vec::new();
    for multiple in 0..3000 {
        for (name, prime) in parameters.iter().zip([2.0_f64, 3.0, 5.0, 7.0, 11.0, 13.0]) {
            solver.set(name, most * (f64::from(multiple * multiple) * prime.sqrt()).fract())?;
        }
        tips.extend(solver.solve()?.tip().map(|tip| tip.position));
    }
    Ok(tips)
}

fn figure((example, subject, camera): Picture) -> lepage::Result<Figure> {
    let model = Problem::from_toml(Example::named(example)?.text)?.compile()?;
    let mut solver = Solver::new(&model);
    let figure = match subject {
        Alone | Plots => Figure::shapes([Shape::of(&solver.solve()?)?]).plots(matches!(subject, Plots)),
        Overlay(name, values, unit) => {
            let shape = |&value: &f64| {
                solver.set(name, value)?;
                Ok(Shape::of(&solver.solve()?)?.label(format!("{name} = {value}{unit}")))
            };
            Figure::shapes(values.iter().map(shape).collect::<lepage::Result<Vec<_>>>()?)
        }
        Diagram(name, to, ordinate) => {
            let figure = Figure::diagram(solver.trace(&Trace::new(name, 0.0, to), |_, _| {})?);
            ordinate.into_iter().fold(figure, Figure::ordinate)
        }
        Workspace(parameters, most) => Figure::cloud(workspace(&mut solver, parameters, most)?),
    };
    let figure = figure.si(model.is_si()).dpi(DPI);
    Ok(if let Some(camera) = camera { figure.camera(camera.parse()?) } else { figure })
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new("docs/gallery");
    if !folder.is_dir() {
        return Err("run this from the root of the repository, which has docs/gallery".into());
    }
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let mut page =
        "# Gallery\n\n`cargo run --release -p lepage-draw --example gallery` writes this page and its pictures, \
                    from the table in\n`crates/lepage-draw/examples/gallery.rs`. `lepage example NAME` prints each \
                    problem, and [Pictures](pictures.md)\nsays how to read them.\n"
            .to_owned();
    for (heading, pictures) in GALLERY {
        page += &format!("\n## {heading}\n");
        for &picture @ (example, subject, _) in *pictures {
            let (name, caption) = match subject {
                Diagram(parameter, ..) => {
                    (format!("{example}-diagram"), format!("Its equilibria as `{parameter}` varies."))
                }
                Workspace(..) => (format!("{example}-workspace"), "The places that its tip can reach.".to_owned()),
                _ => (example.to_owned(), Example::named(example)?.summary().to_owned()),
            };
            page += &format!("\n`{example}`: {caption}\n\n![{name}](gallery/{name}.png)\n");
            if chosen.is_empty() || chosen.contains(&name) {
                let bytes = figure(picture).and_then(|figure| figure.render(Format::Png));
                std::fs::write(folder.join(format!("{name}.png")), bytes.map_err(|cause| format!("{name}: {cause}"))?)?;
            }
        }
    }
    Ok(std::fs::write("docs/gallery.md", page)?)
}
