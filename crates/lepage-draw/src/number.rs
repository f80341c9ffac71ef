//! Numbers as people read them.

/// A number to so many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// Beside a typical size, what is smaller than this is round-off.
const ROUND_OFF: f64 = 1e-12;

/// Six digits, or 0 for what is round-off beside `scale`.
pub fn beside(value: f64, scale: f64) -> String {
    significant(if value.abs() <= ROUND_OFF * scale { 0.0 } else { value }, 6)
}

/// A vector of such numbers, each beside the others too.
pub fn list(values: &[f64], scale: f64) -> String {
    let scale = largest(values.iter().copied().chain([scale]));
    format!("[{}]", values.iter().map(|&value| beside(value, scale)).collect::<Vec<_>>().join(", "))
}

/// The greatest magnitude, or 0.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The greatest of 1, 2 or 5 times a power of ten that does not exceed a positive number.
pub fn round_below(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [5.0, 2.0].into_iter().map(|step| step * power).find(|&round| round <= value).unwrap_or(power)
}

/// A tick's label, with a true minus sign, and with no round-off where zero is meant.
pub fn tick(value: f64, span: f64) -> String {
    significant(if value.abs() < 1e-6 * span { 0.0 } else { value }, 9).replace('-', "−")
}

/// A length, in the unit that suits it if it is in metres.
pub fn length(value: f64, is_si: bool) -> String {
    if !is_si {
        return significant(value, 3);
    }
    let units = [(1.0, "m"), (1e-3, "mm"), (1e-6, "µm"), (1e-9, "nm")];
    let (size, unit) = units.into_iter().find(|(size, _)| value >= 0.9995 * size).unwrap_or(units[0]);
    format!("{} {unit}", significant(value / size, 3))
}

/// The name of a quantity, with its unit if the problem has units.
pub fn with_unit(name: &str, unit: &str, is_si: bool) -> String {
    if is_si && !unit.is_empty() { format!("{name} ({unit})") } else { name.to_owned() }
}

/// An index, as in `m₃`.
pub fn subscript(index: usize) -> String {
    index.to_string().chars().filter_map(|digit| "₀₁₂₃₄₅₆₇₈₉".chars().nth(digit.to_digit(10)? as usize)).collect()
}

/// A label for numbers that count a power of ten, as in `energy (10⁻³ J)`.
pub fn in_units_of(label: &str, exponent: i32) -> String {
    match label.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")) {
        // A bracket after an operator is part of a formula.
        Some((name, unit)) if name.ends_with(char::is_alphanumeric) => {
            format!("{name} ({} {})", power_of_ten(exponent), unit.strip_prefix("1/").map_or(unit, |_| &unit[1..]))
        }
        _ => format!("{label} ({})", power_of_ten(exponent)),
    }
}

/// A formula as it is printed, with Greek letters for their names and true minus signs.
pub fn typeset(formula: &str) -> String {
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
                         varsigma sigma tau upsilon phi chi psi omega";
    let word = |piece: &str| {
        let (name, rest) = piece.split_at(piece.find(|sign: char| !sign.is_alphabetic()).unwrap_or(piece.len()));
        let letter = NAMES.split(' ').zip('α'..='ω').find(|(own, _)| *own == name);
        letter.map_or(piece.to_owned(), |(_, letter)| format!("{letter}{rest}"))
    };
    formula.split_inclusive(|sign: char| !sign.is_alphabetic()).map(word).collect::<String>().replace('-', "−")
}

/// `10⁻³`.
pub fn power_of_ten(exponent: i32) -> String {
    let raised = |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    "10".chars().chain(exponent.to_string().chars().map(|sign| raised(sign).unwrap_or('⁻'))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(list(&[0.123456789, -1e-17, -2e-5], 0.0), "[0.123457, 0, -2e-5]");
        assert_eq!([0.05, 2e-6, 3.0, 0.0].map(|metres| length(metres, true)), ["50 mm", "2 µm", "3 m", "0 m"]);
        assert_eq!([tick(-0.30000000000000004, 1.0), tick(5e-17, 1.0)], ["−0.3", "0"]);
        assert_eq!([subscript(12), power_of_ten(-14)], ["₁₂", "10⁻¹⁴"]);
        assert_eq!(typeset("alpha1 - 2*pi*omega/spin"), "α1 − 2*π*ω/spin");
        let scaled = ["energy (J)", "u (1/m)", "2 * (a + b)"].map(|label| in_units_of(label, -3));
        assert_eq!(scaled, ["energy (10⁻³ J)", "u (10⁻³ /m)", "2 * (a + b) (10⁻³)"]);
        assert_eq!([1.0, 4.9, 70.0].map(round_below), [1.0, 2.0, 50.0]);
    }
}
