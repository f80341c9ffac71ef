//! Reports one equilibrium: a summary or JSON, and any file.

use crate::arguments::Report;
use crate::output::{self, OutputFile};
use crate::picture;
use crate::report::Failure;
use crate::table::{header, push_number};
use lepage::{Entries, Equilibrium};
use lepage_draw::Figure;

/// The numbers of a value, with headers such as `theta`, `x1` or `R_1_3`.
fn entries(name: &str, value: &Entries) -> impl Iterator<Item = (String, f64)> {
    let header = move |k: usize| match value {
        Entries::Scalar(_) => name.to_owned(),
        Entries::Vector(_) => format!("{name}{}", k + 1),
        Entries::Matrix(rows) => format!("{name}_{}_{}", k / rows[0].len() + 1, k % rows[0].len() + 1),
    };
    value.to_vec().into_iter().enumerate().map(move |(k, number)| (header(k), number))
}

/// One sample's numbers, each with the header of its column. NaN stands for an empty cell.
fn cells(result: &Equilibrium, i: usize) -> Vec<(String, f64)> {
    let mut cells = vec![("s".to_owned(), result.s[i])];
    let mut add =
        |headers: &str, values: &[f64]| cells.extend(headers.split(' ').map(str::to_owned).zip(values.iter().copied()));
    if result.tip.is_some() {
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
            entries(&format!("{name}{field}"), &samples[i]).for_each(|(header, value)| add(&header, &[value]));
        }
    }
    result.multipliers.iter().zip(1..).for_each(|(samples, number)| add(&format!("multiplier{number}"), &[samples[i]]));
    result.tensions.iter().zip(1..).for_each(|(samples, number)| add(&format!("tension{number}"), &[samples[i]]));
    for (tube, number) in result.tubes.iter().zip(1..) {
        add(
            &format!("angle{number} torque{number}"),
            &[tube.angle[i], tube.torque[i]].map(|own| own.unwrap_or(f64::NAN)),
        );
    }
    add("hamiltonian", &[result.hamiltonian[i]]);
    cells.extend(result.outputs.iter().flat_map(|(name, samples)| entries(name, &samples[i])));
    cells
}

fn table(result: &Equilibrium) -> Vec<u8> {
    let headers: Vec<String> = cells(result, 0).into_iter().map(|(header, _)| header).collect();
    let mut text = header(headers);
    text.pop();
    for i in 0..result.s.len() {
        for (column, (_, value)) in cells(result, i).into_iter().enumerate() {
            text.push(if column == 0 { b'\n' } else { b',' });
            if !value.is_nan() {
                push_number(&mut text, value);
            }
        }
    }
    text.push(b'\n');
    text
}

impl Report {
    /// The figure is needed only if a file is a picture.
    pub fn deliver(
        &self,
        result: &Equilibrium,
        json: impl Fn() -> String,
        figure: Option<Figure>,
        files: Vec<OutputFile>,
        summary: String,
    ) -> Result<(), Failure> {
        output::save(files, |format| match format {
            "csv" => Ok(table(result)),
            "json" => Ok(json().into_bytes()),
            _ => picture::render(figure.as_ref(), format),
        })?;
        output::print(&if self.json { json() } else { summary })
    }
}
