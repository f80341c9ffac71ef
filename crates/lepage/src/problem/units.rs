//! Numbers with units, turned into SI.

use crate::error::{Error, Result};
use std::f64::consts::PI;

/// The powers of the metre, the kilogram, the second and the ampere.
pub(crate) type Dimension = [i32; 4];

/// What a key measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    /// `None` if any unit will do.
    pub dimension: Option<Dimension>,
    pub name: &'static str,
}

macro_rules! quantities {
    ($($constant:ident $dimension:expr, $name:literal;)*) => {
        impl Quantity {
            pub const ANY: Self = Self { dimension: None, name: "a number" };
            $(pub const $constant: Self = Self { dimension: Some($dimension), name: $name };)*
        }
    };
}

quantities! {
    PURE [0, 0, 0, 0], "a pure number";
    ANGLE [0, 0, 0, 0], "an angle (rad, deg)";
    LENGTH [1, 0, 0, 0], "a length (m, mm)";
    CURVATURE [-1, 0, 0, 0], "a curvature (1/m, deg/mm)";
    FORCE [1, 1, -2, 0], "a force (N)";
    MOMENT [2, 1, -2, 0], "a moment or an energy (N m)";
    FORCE_PER_LENGTH [0, 1, -2, 0], "a force per length (N/m)";
    STIFFNESS [3, 1, -2, 0], "a bending stiffness (N m^2)";
    MODULUS [-1, 1, -2, 0], "a modulus (Pa, GPa)";
    DENSITY [-3, 1, 0, 0], "a density (kg/m^3)";
    MASS_PER_LENGTH [-1, 1, 0, 0], "a mass per length (kg/m)";
    ACCELERATION [1, 0, -2, 0], "an acceleration (m/s^2)";
    FIELD [0, 1, -2, -1], "a magnetic field (T, mT)";
    MAGNETIC_MOMENT [2, 0, 0, 1], "a magnetic moment (A m^2)";
    MAGNETIZATION [1, 0, 0, 1], "a magnetic moment per length (A m)";
}

pub(crate) const IN_A_FORMULA: &str =
    "a unit within a formula; give the number with its unit a name under [parameters], and use that name";

const NEWTON: Dimension = [1, 1, -2, 0];
const PASCAL: Dimension = [-1, 1, -2, 0];
const POUND_FORCE: f64 = 4.4482216152605;

/// The units that take a prefix: symbol, power of ten, dimension.
const METRIC: [(&str, i32, Dimension); 10] = [
    ("m", 0, [1, 0, 0, 0]),
    ("g", -3, [0, 1, 0, 0]),
    ("s", 0, [0, 0, 1, 0]),
    ("A", 0, [0, 0, 0, 1]),
    ("N", 0, NEWTON),
    ("Pa", 0, PASCAL),
    ("J", 0, [2, 1, -2, 0]),
    ("Nm", 0, [2, 1, -2, 0]),
    ("T", 0, [0, 1, -2, -1]),
    ("rad", 0, [0; 4]),
];

const PREFIXES: [(&str, i32); 12] = [
    ("", 0),
    ("p", -12),
    ("n", -9),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("m", -3),
    ("c", -2),
    ("d", -1),
    ("k", 3),
    ("M", 6),
    ("G", 9),
];

const OTHERS: [(&str, f64, Dimension); 14] = [
    ("1", 1.0, [0; 4]),
    ("deg", PI / 180.0, [0; 4]),
    ("°", PI / 180.0, [0; 4]),
    ("turn", 2.0 * PI, [0; 4]),
    ("in", 0.0254, [1, 0, 0, 0]),
    ("ft", 0.3048, [1, 0, 0, 0]),
    ("lb", 0.45359237, [0, 1, 0, 0]),
    ("lbf", POUND_FORCE, NEWTON),
    ("gf", 9.80665e-3, NEWTON),
    ("kgf", 9.80665, NEWTON),
    ("Nmm", 1e-3, [2, 1, -2, 0]),
    ("bar", 1e5, PASCAL),
    ("psi", POUND_FORCE / (0.0254 * 0.0254), PASCAL),
    ("ksi", 1e3 * POUND_FORCE / (0.0254 * 0.0254), PASCAL),
];

/// A unit's size as a factor and a power of ten, kept apart so that `"15 mm"` is exactly `0.015`.
fn unit(symbol: &str) -> Option<(f64, i32, Dimension)> {
    let metric = PREFIXES.iter().find_map(|(prefix, decade)| {
        let found = METRIC.iter().find(|unit| Some(unit.0) == symbol.strip_prefix(prefix))?;
        Some((1.0, decade + found.1, found.2))
    });
    metric.or_else(|| OTHERS.iter().find(|unit| unit.0 == symbol).map(|unit| (unit.1, 0, unit.2)))
}

pub(crate) fn is_unit(symbol: &str) -> bool {
    unit(symbol).is_some()
}

fn unknown_unit(symbol: &str) -> String {
    let metric = METRIC.iter().flat_map(|unit| PREFIXES.iter().map(|prefix| format!("{}{}", prefix.0, unit.0)));
    let known: Vec<String> = metric.chain(OTHERS.iter().map(|unit| unit.0.to_owned())).collect();
    let spelt_out = ["deg", "rad"].into_iter().find(|short| symbol.starts_with(short));
    let near = spelt_out.or_else(|| lepage_expr::nearest(symbol, known.iter().map(String::as_str)));
    format!("the unknown unit `{symbol}`{}", near.map_or(String::new(), |near| format!("; did you mean `{near}`?")))
}

/// A number and the unit after it. `None` if the text does not look like that.
pub(crate) fn split(text: &str) -> Option<(f64, String)> {
    let text =
        text.trim().replace('−', "-").replace("**", "^").replace('²', "^2").replace('³', "^3").replace('⁴', "^4");
    let numeric = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c))?.min(64);
    let (number, rest) =
        (1..=numeric).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, text[end..].trim())))?;
    (!rest.is_empty() && !rest.starts_with(['*', '+', '-', '^', '(', ','])).then(|| (number, rest.to_owned()))
}

/// Reads a number and its unit. An error names what is wrong in the unit.
pub(crate) fn parse(text: &str) -> Option<std::result::Result<(f64, Dimension), String>> {
    let (number, rest) = split(text)?;
    let (mut factor, mut decade, mut dimension) = (1.0, 0, [0; 4]);
    // Everything after a slash divides: `kg/m s^2` is a pressure.
    for (side, part) in rest.split('/').take(8).enumerate() {
        for word in part.split([' ', '*', '·', '.', '(', ')']).filter(|word| !word.is_empty()) {
            if word != "1" && word.starts_with(|letter: char| letter.is_ascii_digit()) {
                return Some(Err(IN_A_FORMULA.to_owned()));
            }
            // `mm2` is `mm^2`.
            let bare = word.strip_suffix(['2', '3', '4']).map(|symbol| word.split_at(symbol.len()));
            let (symbol, power) = word.split_once('^').or(bare).unwrap_or((word, "1"));
            let (Some(found), Ok(power @ -9..=9)) = (unit(symbol), power.parse::<i32>()) else {
                return Some(Err(unknown_unit(word)));
            };
            let power = if side == 0 { power } else { -power };
            factor *= found.0.powi(power);
            decade += found.1 * power;
            (0..4).for_each(|i| dimension[i] += found.2[i] * power);
        }
    }
    let scaled: f64 = format!("{number}e{decade}").parse().ok()?;
    (!rest.ends_with('/')).then_some(Ok((scaled * factor, dimension)))
}

/// The SI unit of a dimension: in newtons where it holds a force. `None` for a pure number.
pub(crate) fn si_unit(dimension @ [metres, kilograms, seconds, amperes]: Dimension) -> Option<String> {
    if let Some(own) = METRIC.iter().find(|unit| ["Pa", "T"].contains(&unit.0) && unit.2 == dimension) {
        return Some(own.0.to_owned());
    }
    let newtons = if seconds == -2 * kilograms { kilograms } else { 0 };
    let powers = [
        ("N", newtons),
        ("kg", kilograms - newtons),
        ("A", amperes),
        ("m", metres - newtons),
        ("s", seconds + 2 * newtons),
    ];
    let side = |sign: i32| {
        let shown = |&(symbol, power): &(&str, i32)| match sign * power {
            ..=0 => None,
            1 => Some(symbol.to_owned()),
            power => Some(format!("{symbol}^{power}").replace("^2", "²").replace("^3", "³")),
        };
        powers.iter().filter_map(shown).collect::<Vec<_>>().join(" ")
    };
    match (side(1), side(-1)) {
        (above, below) if below.is_empty() => Some(above).filter(|own| !own.is_empty()),
        (above, below) => Some(format!("{}/{below}", if above.is_empty() { "1" } else { &above })),
    }
}

/// A number with a unit, in SI: `to_si("15 mm")` is `0.015`.
pub fn to_si(text: &str) -> Result<f64> {
    match parse(text) {
        Some(Ok((value, _))) => Ok(value),
        Some(Err(cause)) => Err(Error::bad_input(format!("`{text}` has {cause}"))),
        None => Err(Error::bad_input(format!("`{text}` is not a number with a unit"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_become_si() {
        for (text, value, quantity) in [
            ("15 mm", 0.015, Quantity::LENGTH),
            ("−2.5e2µm", -250e-6, Quantity::LENGTH),
            ("200 GPa", 200e9, Quantity::MODULUS),
            ("3 N/mm²", 3e6, Quantity::MODULUS),
            ("7.85 g/cm^3", 7850.0, Quantity::DENSITY),
            ("3 N/mm2", 3e6, Quantity::MODULUS),
            ("180 deg", PI, Quantity::ANGLE),
            ("4 1/cm", 400.0, Quantity::CURVATURE),
            ("4 m^-1", 4.0, Quantity::CURVATURE),
            ("2 mN·m", 2e-3, Quantity::MOMENT),
            ("5 N*mm^2", 5e-6, Quantity::STIFFNESS),
        ] {
            assert_eq!(parse(text), Some(Ok((value, quantity.dimension.unwrap()))), "{text}");
        }
        assert_eq!(parse("2*m"), None);
        assert!(parse("2 Gpa").unwrap().unwrap_err().contains("`GPa`"));
    }
}
