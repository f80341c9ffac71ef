//! One solve of `lepage solve`, whether it stands alone or in an overlay.

use crate::arguments::Solve;
use lepage::{Equilibrium, Error, Jacobian, Model, Problem, Result, Solver, Start};
use lepage_draw::Shape;

fn add_jacobian(result: &mut Equilibrium, names: &[&str], jacobian: Jacobian, model: &Model) -> Result<()> {
    let is_rod = result.tip.is_some();
    if !is_rod && names.is_empty() {
        return Err(Error::bad_input("a filament has no compliance: give --jacobian the names of some parameters"));
    }
    let names = || names.iter().map(|&name| name.to_owned());
    let named = |rates: Vec<f64>| jacobian.entry_names.iter().cloned().zip(rates).collect();
    result.jacobian = names().zip(jacobian.columns).collect();
    result.jacobian_entries = names().zip(jacobian.entries.into_iter().map(named)).collect();
    result.neutral = jacobian.neutral;
    result.neutral_entries = jacobian.neutral_entries.into_iter().map(named).collect();
    result.compliance = is_rod.then_some(jacobian.compliance);
    if !(result.neutral.is_empty() && result.neutral_entries.is_empty()) {
        let note = "Any multiple of the motion along a neutral mode may be added to a derivative, so only what those \
                    motions leave unchanged is determined.";
        result.notes.push(note.to_owned());
    }
    let mut missing = if is_rod { Vec::new() } else { model.tip_names() };
    missing.retain(|name| !jacobian.entry_names.contains(name));
    if !missing.is_empty() {
        result.notes.push(format!(
            "No derivative is given of what has no finite slope, or reads a momentum, a stress, a multiplier or the \
             integral of something that may jump: {}.",
            missing.join(", ")
        ));
    }
    Ok(())
}

/// Solves, and finds all that the options ask for.
pub fn find(
    options: &Solve,
    (problem, model): (&Problem, &Model),
    start: Option<&Start>,
    is_drawn: bool,
) -> Result<(Equilibrium, Option<Shape>, Solver)> {
    let mut solver = Solver::new(model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let solution = if let Some(start) = start { solver.solve_from(start) } else { solver.solve() }?;
    let mut result = solution.sample(options.report.samples)?;
    let mut shape = is_drawn.then(|| Shape::of(&solution)).transpose()?;
    if options.link {
        let refusal = || Error::bad_input("only a single rod has a link, a twist and a writhe");
        result.topology = Some(solution.topology().ok_or_else(refusal)?);
    }
    if let Some(names) = &options.jacobian {
        let names = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
        let names: Vec<String> = names.flat_map(|name| problem.components(name)).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        add_jacobian(&mut result, &names, solver.jacobian(&names)?, model)?;
    }
    if let Some(count) = options.frequencies {
        let vibration = solver.frequencies(count, options.report.samples)?;
        shape = shape.map(|own| own.vibration(vibration.clone()));
        vibration.add_to(&mut result);
    }
    result.modes = options.modes.map_or(Ok(Vec::new()), |count| solver.modes(count, options.report.samples))?;
    Ok((result, shape, solver))
}
