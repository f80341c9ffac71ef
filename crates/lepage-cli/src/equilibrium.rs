//! One solve of `lepage solve`, whether it stands alone or in an overlay.

use crate::arguments::Solve;
use lepage::{Equilibrium, Error, Model, Result, Solver, Start};
use lepage_draw::Shape;

/// Solves, and finds all that the options ask for.
pub fn find(
    options: &Solve,
    model: &Model,
    start: Option<&Start>,
    is_drawn: bool,
) -> Result<(Equilibrium, Option<Shape>)> {
    let mut solver = Solver::new(model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let solution = if let Some(start) = start { solver.solve_from(start) } else { solver.solve() }?;
    let mut result = solution.sample(options.report.samples)?;
    let shape = is_drawn.then(|| Shape::of(&solution)).transpose()?;
    if options.link {
        let refusal = || Error::bad_input("only a single rod has a link, a twist and a writhe");
        result.topology = Some(solution.topology().ok_or_else(refusal)?);
    }
    if let Some(names) = &options.jacobian {
        let names: Vec<&str> = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
        let jacobian = solver.jacobian(&names)?;
        result.jacobian = names.into_iter().map(str::to_owned).zip(jacobian.columns).collect();
        result.compliance = Some(jacobian.compliance);
    }
    result.modes = options.modes.map_or(Ok(Vec::new()), |count| solver.modes(count, options.report.samples))?;
    Ok((result, shape))
}
