//! The least front end to this crate.
//!
//! ```text
//! draw solve FILE OUTPUT                    a picture, a page or a mesh, by the extension of OUTPUT
//! draw trace FILE OUTPUT NAME FROM TO       a diagram
//! draw view FILE                            the live page, whose address is printed
//! ```

use lepage::{Problem, Solver, Trace};
use lepage_draw::{Figure, Format, LiveView, Shape};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let solver = |file: &str| Problem::from_file(file)?.compile().map(|model| Solver::new(&model));
    let (figure, solver, output) = match arguments[..] {
        ["solve", file, output] => {
            let mut solver = solver(file)?;
            (Figure::shapes([Shape::of(&solver.solve()?)?]).title(file), solver, output)
        }
        ["trace", file, output, name, from, to] => {
            let (mut solver, trace) = (solver(file)?, Trace::new(name, from.parse()?, to.parse()?).scenes(61));
            (Figure::diagram(solver.trace(&trace, |_, _| {})?).title(file), solver, output)
        }
        ["view", file] => {
            let server = LiveView::new(file).bind()?;
            println!("{}", server.url());
            return Ok(server.run()?);
        }
        _ => return Err("usage: draw solve FILE OUTPUT | trace FILE OUTPUT NAME FROM TO | view FILE".into()),
    };
    let format =
        output.rsplit('.').next().and_then(Format::from_extension).ok_or("the output has no known extension")?;
    Ok(std::fs::write(output, figure.si(solver.model().is_si()).render(format)?)?)
}
