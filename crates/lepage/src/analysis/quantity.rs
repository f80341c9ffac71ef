//! Formulas in what a diagram knows of each point.

use super::diagram::{BranchPoint, Diagram};
use crate::error::{Error, Result};
use lepage_expr::{Expr, Graph, Scope, Tape, Value};

impl Diagram {
    /// A formula's tape, for points with so many momenta and frequencies. Its inputs are those of [`inputs`](Self::inputs).
    pub(super) fn compile(&self, formula: &str, [momenta, modes]: [usize; 2]) -> Result<Tape> {
        let graph = Graph::new();
        let (mut scope, mut inputs) = (Scope::new(&graph), Vec::<Expr>::new());
        let middle = self.names.iter().map(|name| format!("middle_{name}"));
        let own =
            ["L", "energy", "index"].map(str::to_owned).into_iter().chain((1..=momenta).map(|i| format!("base{i}")));
        let own = own.chain((1..=modes).flat_map(|i| ["angular", "hertz", "growth"].map(|name| format!("{name}{i}"))));
        // A later name takes the place of an earlier one.
        let users = self.names.iter().chain(self.parameters.keys()).chain([&self.parameter]).cloned();
        for name in own.chain(middle).chain(users) {
            inputs.push(graph.variable(&name));
            scope.define(&name, inputs[inputs.len() - 1]);
        }
        let refusal = |cause: String| {
            let known = format!(
                "A diagram has its parameters, L, energy, index, base1 to base{momenta}, {} at the tip, and {} at \
                 half the length. A rod's link, twist and writhe are among them if they have been asked for, and so are angular1, hertz1, growth1 and so on",
                self.names.join(", "),
                self.names.iter().map(|name| format!("middle_{name}")).collect::<Vec<_>>().join(", ")
            );
            Error::bad_input(format!("a diagram cannot plot `{}`: {cause}. {known}", formula.escape_debug()))
        };
        match scope.parse(formula).map_err(|cause| refusal(cause.to_string()))? {
            Value::Scalar(number) => Ok(Tape::compile(&inputs, &[number])),
            other => Err(refusal(format!("it is {}", other.describe()))),
        }
    }

    fn inputs(&self, point: &BranchPoint, [momenta, modes]: [usize; 2]) -> Vec<f64> {
        let own =
            [point.length, point.energy, point.index.map(|index| index as f64)].map(|own| own.unwrap_or(f64::NAN));
        let padded = |numbers: &[f64], count: usize| (0..count).map(|i| *numbers.get(i).unwrap_or(&f64::NAN)).collect();
        let [middle, tip]: [Vec<f64>; 2] = [&point.middle, &point.tip].map(|own| padded(own, self.names.len()));
        let parameters = self.parameters.values().copied().chain([point.value]).collect();
        let of_modes = Vec::from_iter(point.frequencies.iter().flat_map(|own| [own.angular, own.hertz, own.growth]));
        [own.to_vec(), padded(&point.base, momenta), padded(&of_modes, 3 * modes), middle, tip, parameters].concat()
    }

    /// A formula's value at each point of each branch: NaN where it has none.
    ///
    /// It may use the parameters, `L`, `energy`, `index`, the momenta at the base (`base1`), the [`names`](Self::names) at the
    /// tip (`x`), the same at half the length (`middle_x`), and any frequencies (`angular1`, `hertz1`, `growth1`).
    pub fn evaluate(&self, formula: &str) -> Result<Vec<Vec<f64>>> {
        let points = || self.branches.iter().flat_map(|branch| &branch.points);
        let sizes = [
            points().next().map_or(0, |point| point.base.len()),
            points().map(|point| point.frequencies.len()).max().unwrap_or(0),
        ];
        let tape = self.compile(formula, sizes)?;
        let at = |point| tape.evaluate(&self.inputs(point, sizes))[0];
        Ok(self.branches.iter().map(|branch| branch.points.iter().map(at).collect()).collect())
    }
}
