//! Numbers as people type and read them.

use lepage::Result;

/// A number on the command line, which may have a unit.
pub fn quantity(text: &str) -> Result<f64> {
    text.trim().replace('−', "-").parse().or_else(|_| lepage::to_si(text))
}

/// Six significant digits. What is negligible beside `scale` is round-off, and prints as 0.
pub fn number(value: f64, scale: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        size if size <= 1e-13 * scale => "0".to_owned(),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// Ten significant digits, for a number that may be typed in again.
pub fn precise(value: f64) -> String {
    format!("{:?}", format!("{value:.9e}").parse().unwrap_or(value))
}

pub fn list(values: &[f64]) -> String {
    list_beside(values, 0.0)
}

/// What is negligible beside `scale`, or beside the other values, prints as 0.
pub fn list_beside(values: &[f64], scale: f64) -> String {
    let scale = values.iter().fold(scale, |most: f64, value| most.max(value.abs()));
    format!("[{}]", values.iter().map(|&value| number(value, scale)).collect::<Vec<_>>().join(", "))
}
