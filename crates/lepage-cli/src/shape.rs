//! Reports one equilibrium: a summary or JSON, and any file.

use crate::arguments::Report;
use crate::output::{self, OutputFile};
use crate::picture;
use crate::report::Failure;
use crate::table::{end_line, header, push_cell};
use lepage::{Entries, Equilibrium, RodSamples};
use lepage_draw::Figure;

/// The columns that every rod has, after `s`.
const ROD_HEADERS: &str = "x y z qw qx qy qz v1 v2 v3 u1 u2 u3 stress_n1 stress_n2 stress_n3 stress_m1 stress_m2 stress_m3 \
                           n1 n2 n3 m1 m2 m3";

/// The numbers of a value, with headers such as `theta`, `x1` or `R_1_3`.
fn entries(name: &str, value: &Entries) -> impl Iterator<Item = (String, f64)> {
    let header = move |k: usize| match value {
        Entries::Scalar(_) => name.to_owned(),
        Entries::Vector(_) => format!("{name}{}", k + 1),
        Entries::Matrix(rows) => format!("{name}_{}_{}", k / rows[0].len() + 1, k % rows[0].len() + 1),
    };
    value.to_vec().into_iter().enumerate().map(move |(k, number)| (header(k), number))
}

fn contact_cells(gaps: &[Option<f64>], pressures: &[f64], i: usize) -> impl Iterator<Item = (String, f64)> {
    let values = gaps.get(i).map(|gap| [gap.unwrap_or(f64::NAN), pressures[i]]);
    ["gap", "contact_pressure"].map(str::to_owned).into_iter().zip(values.into_iter().flatten())
}

/// One sample's numbers, each with the header of its column. NaN stands for an empty cell.
fn cells(result: &Equilibrium, i: usize) -> Vec<(String, f64)> {
    let mut cells = vec![("s".to_owned(), result.s[i])];
    let mut add =
        |headers: &str, values: &[f64]| cells.extend(headers.split(' ').map(str::to_owned).zip(values.iter().copied()));
    if result.tip.is_some() {
        let fields =
            [&result.position[i][..], &result.quaternion[i], &result.strain[i], &result.stress[i], &result.momentum[i]];
        add(ROD_HEADERS, &fields.concat());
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
    cells.extend(contact_cells(&result.gap, &result.contact_pressure, i));
    cells.extend(result.outputs.iter().flat_map(|(name, samples)| entries(name, &samples[i])));
    cells
}

/// The same for a rod of an assembly.
fn rod_cells(rod: &RodSamples, i: usize) -> Vec<(String, f64)> {
    let values = [&rod.position[i][..], &rod.quaternion[i], &rod.strain[i], &rod.stress[i], &rod.momentum[i]].concat();
    let mut cells = vec![("s".to_owned(), rod.s[i])];
    cells.extend(ROD_HEADERS.split(' ').map(str::to_owned).zip(values));
    cells.push(("hamiltonian".to_owned(), rod.hamiltonian[i]));
    cells.extend(rod.tensions.iter().zip(1..).map(|(samples, number)| (format!("tension{number}"), samples[i])));
    cells.extend(contact_cells(&rod.gap, &rod.contact_pressure, i));
    cells.extend(rod.outputs.iter().flat_map(|(name, samples)| entries(name, &samples[i])));
    cells
}

/// One rod below another. A column that only some of them have is empty for the others.
fn table_of_rods(rods: &[RodSamples]) -> Vec<u8> {
    let mut headers: Vec<String> = Vec::new();
    let mut columns_of = |rod| {
        let mut columns = Vec::new();
        for (name, _) in rod_cells(rod, 0) {
            // An output may have the name of one of the rod's other columns.
            let column = (0..headers.len()).find(|own| headers[*own] == name && !columns.contains(own));
            columns.push(column.unwrap_or(headers.len()));
            headers.extend(column.is_none().then_some(name));
        }
        columns
    };
    let columns: Vec<Vec<usize>> = rods.iter().map(&mut columns_of).collect();
    let mut row = vec![f64::NAN; headers.len()];
    let mut text = header(["rod".to_owned()].into_iter().chain(headers).collect());
    for (rod, columns) in rods.iter().zip(columns) {
        row.fill(f64::NAN);
        for i in 0..rod.s.len() {
            columns.iter().zip(rod_cells(rod, i)).for_each(|(&column, (_, value))| row[column] = value);
            push_cell(&mut text, rod.name.as_bytes());
            end_line(&mut text, row.iter().copied());
        }
    }
    text
}

fn table(result: &Equilibrium) -> Vec<u8> {
    if !result.rods.is_empty() {
        return table_of_rods(&result.rods);
    }
    let headers: Vec<String> = cells(result, 0).into_iter().map(|(header, _)| header).collect();
    let mut text = header(headers);
    for i in 0..result.s.len() {
        end_line(&mut text, cells(result, i).into_iter().map(|(_, value)| value));
    }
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
