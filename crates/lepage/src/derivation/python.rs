//! A derivation as a Python module: the problem's own functions, set into a fixed text that holds the flows.

use super::steps::{end_of, stretches};
use crate::mechanics::Geometry;
use crate::mechanics::stretch::{Derivatives, Stretch, jump, terms_of};
use crate::statement::{Statement, Symbols};
use lepage_expr::{Expr, Printer, Syntax, Tidied, Tidier, print_number};
use std::collections::HashMap;

const TEMPLATE: &str = include_str!("template.py");
const MARKS: [&str; 2] = ["# The problem starts here.\n", "# The problem ends here.\n"];

/// A number, or an array by its shape and its entries row after row.
struct Array<'g>(&'static str, Vec<usize>, Vec<Expr<'g>>);

struct Coder<'a, 'g> {
    statement: &'a Statement<'g>,
    symbols: &'a Symbols<'g>,
}

/// The parts, one to a line.
fn lines(indent: usize, parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().map(|part| format!("{:indent$}{part}\n", "")).collect()
}

fn tuple(numbers: impl IntoIterator<Item = usize>) -> String {
    let parts: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    format!("({}{})", parts.join(", "), if parts.len() == 1 { "," } else { "" })
}

fn list(numbers: impl IntoIterator<Item = f64>) -> String {
    format!("[{}]", numbers.into_iter().map(|x| print_number(x, Syntax::Python)).collect::<Vec<_>>().join(", "))
}

impl<'g> Coder<'_, 'g> {
    /// A function's body up to its `return`, and the code for each of its results.
    fn body(&self, fibre: &[Expr<'g>], arrays: &[Array<'g>]) -> (String, Vec<String>) {
        let graph = self.statement.s.graph();
        // Each input becomes a variable whose name is the code that reads it, so no name of the problem can clash.
        let parameters =
            self.statement.parameters.iter().map(|own| (own.variable, format!("PARAMETERS[\"{}\"]", own.name)));
        let entries = self.symbols.configuration.iter().enumerate().map(|(i, &x)| (x, format!("q[{i}]")));
        let inputs =
            parameters.chain(entries).chain(fibre.iter().enumerate().map(|(i, &y)| (y, format!("fibre[{i}]"))));
        let renamed: Vec<_> = inputs.map(|(x, code)| (x, graph.variable(&code))).collect();
        let formulas: Vec<Expr> = arrays.iter().flat_map(|array| array.2.clone()).collect();
        let mut tidier = Tidier::default();
        let tidied: Vec<Tidied> =
            Expr::substitute(&formulas, &renamed).into_iter().map(|formula| tidier.tidy(formula)).collect();
        let of: HashMap<Expr, Tidied> = formulas.into_iter().zip(tidied.iter().copied()).collect();
        let printer = Printer::new(&tidier, &tidied, Syntax::Python, &str::to_owned, |_| false);
        let code = |Array(_, shape, entries): &Array<'g>| {
            if shape.is_empty() {
                return printer.print(of[&entries[0]]);
            }
            let index = |at: usize| {
                tuple(if let [_, columns] = shape[..] { vec![at / columns, at % columns] } else { vec![at] })
            };
            let kept = entries.iter().enumerate().filter(|(_, entry)| !of[entry].is_zero());
            let cells = lines(12, kept.map(|(at, entry)| format!("{}: {},", index(at), printer.print(of[entry]))));
            let cells = if cells.is_empty() { cells } else { format!("\n{cells}        ") };
            format!("filled({}, {{{cells}}})", tuple(shape.iter().copied()))
        };
        (
            lines(4, printer.definitions().into_iter().map(|(name, formula)| format!("{name} = {formula}"))),
            arrays.iter().map(code).collect(),
        )
    }

    fn stretch(&self, number: usize, stretch: &Stretch<'g>) -> String {
        let n = stretch.fibre.len();
        let vector = |name, entries: &[Expr<'g>]| Array(name, vec![entries.len()], entries.to_vec());
        let covector = |names: [&'static str; 4], value: &[Expr<'g>], d: &Derivatives<Expr<'g>>| {
            [
                vector(names[0], value),
                Array(names[1], vec![n, n], d.fibre.concat()),
                Array(names[2], vec![n, n], d.frame.concat()),
                vector(names[3], &d.s),
            ]
        };
        let rate = |entry: &Expr<'g>| {
            entry
                .graph()
                .sum(self.symbols.frame.iter().zip(&stretch.strain).map(|(field, &xi)| entry.along(field) * xi))
        };
        let force: Vec<Expr> = stretch.force.iter().zip(&stretch.applied).map(|(&force, &load)| force - load).collect();
        let rates: Vec<Expr> = self.symbols.configuration.iter().map(rate).collect();
        let mut arrays = vec![
            Array("energy", Vec::new(), vec![stretch.energy]),
            vector("strain", &stretch.strain),
            vector("force", &force),
            vector("q_rate", &rates),
        ];
        arrays.extend(covector(["p", "P", "Q", "t"], &stretch.momentum, &stretch.of_momentum));
        arrays.extend(covector(["m", "K", "Q_of_m", "t_of_m"], &stretch.stress, &stretch.of_stress));
        let (body, results) = self.body(&stretch.fibre, &arrays);
        let fields = lines(8, arrays.iter().zip(results).map(|(array, code)| format!("{}={code},", array.0)));
        let names: Vec<String> = stretch.fibre.iter().filter_map(|y| y.name()).collect();
        let about = format!("    \"\"\"The fibre is ({}).\"\"\"", names.join(", "));
        format!(
            "def stretch_{number}(s: float, q: Array, fibre: Array) -> Jets:\n{about}\n{body}    return Jets(\n{fields}    )\n\n\n"
        )
    }
}

pub fn module<'g>(geometry: &Geometry, statement: &Statement<'g>, symbols: &Symbols<'g>) -> String {
    let (setting, coder, n) = (&geometry.setting, Coder { statement, symbols }, geometry.dim());
    let parameters = statement
        .parameters
        .iter()
        .map(|own| format!("\"{}\": {},", own.name, print_number(own.value, Syntax::Python)));
    let constants =
        geometry.group.structure_constants().iter().map(|c| format!("{}: {:?},", tuple([c.k, c.i, c.j]), c.value));
    let mut code = format!(
        "PARAMETERS: dict[str, float] = {{\n{}}}\nBASE: Sequence[float] = {}\n",
        lines(4, parameters),
        list(geometry.base())
    );
    code += &format!("STRUCTURE_CONSTANTS = filled({}, {{\n{}}})\n\n\n", tuple([n; 3]), lines(4, constants));

    let (stretches, mut ends, mut references) = (stretches(setting), Vec::new(), Vec::new());
    for (number, pieces) in stretches.iter().enumerate() {
        let (first, last) = (*pieces.start(), *pieces.end());
        code += &coder.stretch(number, &Stretch::new(statement, symbols, setting, &setting.pieces[first]));
        let (body, results) = coder.body(
            &[],
            &[Array("", vec![n], jump(&terms_of(statement, setting, &setting.pieces[last].points), symbols))],
        );
        code += &format!("def jump_{number}(s: float, q: Array) -> Array:\n{body}    return {}\n\n\n", results[0]);
        ends.push(Array("", Vec::new(), vec![end_of(statement, setting, last)]));
        references.push(list(geometry.reference_fibre(first - 1, setting.pieces[first].start).iter().copied()));
    }
    let (body, ends) = coder.body(&[], &ends);
    let functions =
        |name: &str| (0..stretches.len()).map(|number| format!("{name}_{number}")).collect::<Vec<_>>().join(", ");
    code += &format!(
        "def spans() -> list[tuple[float, float]]:\n    \"\"\"Where each stretch starts and ends.\"\"\"\n{body}"
    );
    code += &format!("    ends = [0.0, {}]\n    return list(zip(ends[:-1], ends[1:]))\n\n\n", ends.join(", "));
    code += &format!("STRETCHES: Sequence[Callable[[float, Array, Array], Jets]] = [{}]\n", functions("stretch"));
    code += &format!("JUMPS: Sequence[Callable[[float, Array], Array]] = [{}]\n", functions("jump"));
    code += &format!(
        "REFERENCE: Sequence[Sequence[float]] = [{}]  # where the search for a strain starts\n",
        references.join(", ")
    );
    let (head, rest) = TEMPLATE.split_once(MARKS[0]).unwrap_or_default();
    format!("{head}{code}{}", rest.split_once(MARKS[1]).unwrap_or_default().1)
}
