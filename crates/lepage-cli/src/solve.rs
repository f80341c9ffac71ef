//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::report::Failure;
use crate::summary;
use lepage::Solver;

pub fn run(options: &Solve, source: &mut Source) -> Result<(), Failure> {
    let model = options.problem.read(source)?.compile()?;
    let file = options.report.open(&options.start.inputs(&options.problem.file))?;
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let solution = if let Some(start) = options.start.read()? { solver.solve_from(&start) } else { solver.solve() }?;
    let mut result = solution.sample(options.report.samples)?;
    if options.link {
        result.topology = Some(
            solution
                .topology()
                .ok_or_else(|| lepage::Error::bad_input("only a single rod has a link, a twist and a writhe"))?,
        );
    }
    if let Some(names) = &options.jacobian {
        let names: Vec<&str> = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()).collect();
        let jacobian = solver.jacobian(&names)?;
        result.jacobian = names.into_iter().map(str::to_owned).zip(jacobian.columns).collect();
        result.compliance = Some(jacobian.compliance);
    }
    result.modes = options.modes.map_or(Ok(Vec::new()), |count| solver.modes(count, options.report.samples))?;
    options.report.deliver(&result, file, summary::describe(&result, model.is_si(), true))
}
