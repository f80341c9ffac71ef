//! `lepage solve`.

use crate::arguments::Solve;
use crate::input::Source;
use crate::output::{OutputFile, print, push_number};
use crate::report::Failure;
use crate::{json, summary};
use lepage::{Entries, Equilibrium, Solver};

/// One sample's numbers, each with the header of its column.
fn cells(result: &Equilibrium, i: usize) -> Vec<(String, f64)> {
    let mut cells = vec![("s".to_owned(), result.s[i])];
    let mut add =
        |headers: &str, values: &[f64]| cells.extend(headers.split(' ').map(str::to_owned).zip(values.iter().copied()));
    if result.factors.is_empty() {
        add("x y z", &result.position[i]);
        add("qw qx qy qz", &result.quaternion[i]);
        add("v1 v2 v3 u1 u2 u3", &result.strain[i]);
        add("stress_n1 stress_n2 stress_n3 stress_m1 stress_m2 stress_m3", &result.stress[i]);
        add("n1 n2 n3 m1 m2 m3", &result.momentum[i]);
    }
    for (name, factor) in &result.factors {
        let fields = [
            ("", &factor.configuration),
            ("_strain", &factor.strain),
            ("_stress", &factor.stress),
            ("_momentum", &factor.momentum),
        ];
        for (field, samples) in fields {
            for (k, value) in samples[i].to_vec().into_iter().enumerate() {
                let index = match &samples[i] {
                    Entries::Scalar(_) => String::new(),
                    Entries::Vector(_) => (k + 1).to_string(),
                    Entries::Matrix(rows) => format!("_{}_{}", k / rows.len() + 1, k % rows.len() + 1),
                };
                add(&format!("{name}{field}{index}"), &[value]);
            }
        }
    }
    add("hamiltonian", &[result.hamiltonian[i]]);
    cells
}

fn table(result: &Equilibrium) -> Vec<u8> {
    let headers: Vec<String> = cells(result, 0).into_iter().map(|(header, _)| header).collect();
    let mut text = headers.join(",").into_bytes();
    for i in 0..result.s.len() {
        for (column, (_, value)) in cells(result, i).into_iter().enumerate() {
            text.push(if column == 0 { b'\n' } else { b',' });
            push_number(&mut text, value);
        }
    }
    text.push(b'\n');
    text
}

pub fn run(options: &Solve, source: &mut Source) -> Result<(), Failure> {
    let model = options.problem.read(source)?.compile()?;
    let output =
        options.output.as_deref().map(|path| OutputFile::create(path, &["json", "csv"], &[&options.problem.file]));
    let output = output.transpose()?;
    let mut solver = Solver::new(&model);
    solver.set_tolerance(options.accuracy.tolerance)?;
    let result = solver.solve()?.sample(options.samples)?;
    if let Some(mut file) = output {
        let bytes = if file.format == "csv" { table(&result) } else { json::success(&result).into_bytes() };
        file.writer().write_all(&bytes)?;
        file.finish()?;
    }
    print(&if options.json { json::success(&result) } else { summary::describe(&result, model.is_si()) })
}
