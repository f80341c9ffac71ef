//! `lepage integrate`.

use crate::arguments::Integrate;
use crate::input::Source;
use crate::numbers::quantity;
use crate::output::OutputFile;
use crate::report::Failure;
use crate::units::Units;
use crate::{json, summary};
use lepage::mechanics::{Encoding, Flow, Variables};

pub fn run(options: &Integrate, source: &mut Source) -> Result<(), Failure> {
    let problem = options.problem.read(source)?;
    let files = OutputFile::create_all(&options.output, &["json", "csv"], &[&options.problem.file], &problem)?;
    let strain = options.strain.iter().map(|text| quantity(text));
    let variables = match options.variables.as_str() {
        "strain" => Variables::Strain,
        "stress" => Variables::Stress,
        _ => Variables::Momentum,
    };
    let encoding = match options.encoding.as_str() {
        "matrix" => Encoding::Matrix,
        "cayley" => Encoding::Cayley,
        _ => Encoding::Quaternion,
    };
    let flow = Flow::from_strain(strain.collect::<lepage::Result<Vec<f64>>>()?).variables(variables).encoding(encoding);
    let result =
        problem.geometry()?.integrate(&flow.tolerance(options.accuracy.tolerance).samples(options.report.samples))?;
    let summary =
        summary::describe(&result, &Units::new(&problem, problem.compile()?.is_si(), options.report.own_units), false);
    options.report.deliver(&result, || json::success(&result), None, files, summary)
}
