//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::report::Failure;
use crate::summary;
use lepage::Solver;

pub fn run(options: &Solve, source: &mut Source) -> Result<(), Failure> {
    let model = options.problem.read(source)?.compile()?;
    let file = options.report.open(&options.problem.file)?;
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let result = solver.solve()?.sample(options.report.samples)?;
    options.report.deliver(&result, file, summary::describe(&result, model.is_si(), true))
}
