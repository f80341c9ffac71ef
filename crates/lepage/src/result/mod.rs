//! What a solve gives back.

mod doubts;
mod equilibrium;
pub(crate) mod integrals;
pub(crate) mod modes;
mod readings;
pub(crate) mod record;
pub(crate) mod redundancy;
pub(crate) mod robot;
pub(crate) mod sample;
pub mod scene;
mod solution;

pub use equilibrium::{
    Conserved, Entries, Equilibrium, FactorSamples, Mode, Pose, Reaction, StrandSamples, TendonState, TubeSamples,
};
pub(crate) use scene::{ArrowKind, Outline, Scene};
pub use solution::Solution;

use crate::terms::formula::State;
use lepage_expr::{Expr, Value};

/// The columns that a batch writes for any problem, and those for the pose of a rod's tip.
pub(crate) const TIP_COLUMNS: [&str; 3] = ["status", "energy", "index"];
pub(crate) const POSE_COLUMNS: [&str; 7] = ["x", "y", "z", "qw", "qx", "qy", "qz"];

/// What tables call the entries of a value: `theta`, `x1`, `R_1_3`, and `g_2_1_4` in the copy `g[2]`.
pub(crate) fn entry_names(name: &str, value: &Value) -> Vec<String> {
    let (joint, name) = (if name.ends_with(']') { "_" } else { "" }, &name.replace('[', "_").replace(']', ""));
    match value {
        Value::Scalar(_) => vec![name.to_owned()],
        Value::Vector(entries) => (1..=entries.len()).map(|i| format!("{name}{joint}{i}")).collect(),
        Value::Matrix(rows) => {
            (1..=rows.len()).flat_map(|i| (1..=rows[0].len()).map(move |j| format!("{name}_{i}_{j}"))).collect()
        }
    }
}

/// The numbers that tables give at a fraction of the length.
pub(crate) fn entries_at(engine: &crate::solver::engine::Engine, fraction: f64) -> crate::Result<Vec<f64>> {
    let s = fraction * engine.setting.length;
    let configuration = sample::configuration(engine, s);
    let mut readings = Vec::new();
    if engine.integrals.is_some() {
        integrals::Integrals::default().read_columns(engine, s, &mut readings)?;
    }
    Ok(record::entries(&engine.setting, s, &configuration).chain(readings).collect())
}

/// How a factor's configuration is shown: as formulas see it.
pub(crate) struct Shape {
    /// Each entry's place in the solver's configuration, or its value if that is fixed.
    entries: Vec<Result<usize, f64>>,
    /// The length of a row, for a matrix.
    row: Option<usize>,
}

impl Shape {
    pub fn of<'g>(value: &Value<'g>, state: &State<'g>) -> Self {
        let place = |x: Expr<'g>| {
            state.entries.iter().find(|entry| entry.0 == x).map(|entry| entry.1).ok_or(x.as_constant().unwrap_or(0.0))
        };
        let row = if let Value::Matrix(rows) = value { Some(rows.len()) } else { None };
        Self { entries: value.entries().into_iter().map(place).collect(), row }
    }

    pub fn is_matrix(&self) -> bool {
        self.row.is_some()
    }

    pub fn numbers(&self, configuration: &[f64]) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.map_or_else(|fixed| fixed, |place| configuration[place]))
    }

    pub fn show(&self, configuration: &[f64]) -> Entries {
        Entries::shaped(&self.numbers(configuration).collect::<Vec<_>>(), self.row)
    }
}
