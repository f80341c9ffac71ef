//! What tables call their columns.

use lepage_expr::Value;

/// The columns that a batch writes for any problem, and those for the pose of a rod's tip.
pub const TIP_COLUMNS: [&str; 3] = ["status", "energy", "index"];
pub const POSE_COLUMNS: [&str; 7] = ["x", "y", "z", "qw", "qx", "qy", "qz"];

/// What tables call the entries of a value: `theta`, `x1`, `R_1_3`, and `g_2_1_4` in the copy `g[2]`.
pub fn entry_names(name: &str, value: &Value) -> Vec<String> {
    let (joint, name) = (if name.ends_with(']') { "_" } else { "" }, &name.replace('[', "_").replace(']', ""));
    match value {
        Value::Scalar(_) => vec![name.to_owned()],
        Value::Vector(entries) => (1..=entries.len()).map(|i| format!("{name}{joint}{i}")).collect(),
        Value::Matrix(rows) => {
            (1..=rows.len()).flat_map(|i| (1..=rows[0].len()).map(move |j| format!("{name}_{i}_{j}"))).collect()
        }
    }
}
