//! Numbers with units, turned into SI.

use std::f64::consts::PI;

/// The powers of the metre, the kilogram, the second and the ampere.
pub type Dimension = [i32; 4];

/// What is said of a number that follows a unit.
pub const IN_A_FORMULA: &str =
    "a unit within a formula; give the number with its unit a name under [parameters], and use that name";

const METRE: Dimension = [1, 0, 0, 0];
const KILOGRAM: Dimension = [0, 1, 0, 0];
const AMPERE: Dimension = [0, 0, 0, 1];
const NEWTON: Dimension = [1, 1, -2, 0];
const PASCAL: Dimension = [-1, 1, -2, 0];
const TESLA: Dimension = [0, 1, -2, -1];
const POUND: f64 = 0.45359237;
const POUND_FORCE: f64 = 4.4482216152605;

/// The units that take a prefix: symbol, power of ten, dimension.
const METRIC: [(&str, i32, Dimension); 12] = [
    ("m", 0, METRE),
    ("g", -3, KILOGRAM),
    ("s", 0, [0, 0, 1, 0]),
    ("A", 0, AMPERE),
    ("N", 0, NEWTON),
    ("Pa", 0, PASCAL),
    ("bar", 5, PASCAL),
    ("J", 0, [2, 1, -2, 0]),
    ("T", 0, TESLA),
    ("G", -4, TESLA),
    ("gauss", -4, TESLA),
    ("rad", 0, [0; 4]),
];

const PREFIXES: [(&str, i32); 13] = [
    ("", 0),
    ("f", -15),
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

/// Symbol, factor, power of ten, dimension.
const OTHERS: [(&str, f64, i32, Dimension); 20] = [
    ("1", 1.0, 0, [0; 4]),
    ("%", 1.0, -2, [0; 4]),
    ("deg", PI / 180.0, 0, [0; 4]),
    ("°", PI / 180.0, 0, [0; 4]),
    ("turn", 2.0 * PI, 0, [0; 4]),
    ("\u{c5}", 1.0, -10, METRE),
    ("\u{212b}", 1.0, -10, METRE),
    ("in", 0.0254, 0, METRE),
    ("ft", 0.3048, 0, METRE),
    ("cc", 1.0, -6, [3, 0, 0, 0]),
    ("lb", POUND, 0, KILOGRAM),
    ("lbs", POUND, 0, KILOGRAM),
    ("oz", POUND / 16.0, 0, KILOGRAM),
    ("lbf", POUND_FORCE, 0, NEWTON),
    ("ozf", POUND_FORCE / 16.0, 0, NEWTON),
    ("gf", 9.80665e-3, 0, NEWTON),
    ("kgf", 9.80665, 0, NEWTON),
    ("TPa", 1.0, 12, PASCAL),
    ("psi", POUND_FORCE / (0.0254 * 0.0254), 0, PASCAL),
    ("ksi", 1e3 * POUND_FORCE / (0.0254 * 0.0254), 0, PASCAL),
];

/// The units that are suggested for a slip of the letter case. Those that differ only in that are all here, or none.
const USUAL: &str = "nm mm cm m km g kg mN MN N kN Nm Nmm Pa kPa MPa GPa TPa mT deg rad psi bar lbf gauss";
const SPELT_OUT: [(&str, &str); 10] = [
    ("degree", "deg"),
    ("radian", "rad"),
    ("meter", "m"),
    ("metre", "m"),
    ("gram", "g"),
    ("newton", "N"),
    ("pascal", "Pa"),
    ("tesla", "T"),
    ("inch", "in"),
    ("second", "s"),
];

/// A size as a factor and a power of ten, kept apart so that `"15 mm"` is exactly `0.015`.
type Unit = (f64, i32, Dimension);

fn unit(symbol: &str) -> Option<Unit> {
    let metric = PREFIXES.iter().find_map(|(prefix, decade)| {
        let found = METRIC.iter().find(|unit| Some(unit.0) == symbol.strip_prefix(prefix))?;
        Some((1.0, decade + found.1, found.2))
    });
    metric.or_else(|| OTHERS.iter().find(|unit| unit.0 == symbol).map(|unit| (unit.1, unit.2, unit.3)))
}

/// A unit; or a force, a mass or a current that is written in one word with the length after it, as in `mNm`.
fn word(symbol: &str) -> Option<(Option<Unit>, Unit)> {
    let joined = |(cut, _): (usize, char)| {
        let (first, last) = (unit(&symbol[..cut])?, unit(&symbol[cut..])?);
        ([NEWTON, KILOGRAM, AMPERE].contains(&first.2) && last.2 == METRE).then_some((Some(first), last))
    };
    unit(symbol).map(|own| (None, own)).or_else(|| symbol.char_indices().take(8).find_map(joined))
}

/// Whether one word is a unit.
pub fn is_unit(symbol: &str) -> bool {
    word(symbol).is_some()
}

/// The symbol of a unit that is spelt out, such as `Millimeters`.
pub fn abbreviated(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    let prefixes = [("kilo", "k"), ("centi", "c"), ("milli", "m"), ("micro", "µ"), ("", "")];
    let (prefix, stem) = prefixes.iter().find_map(|(long, short)| Some((short, name.strip_prefix(long)?)))?;
    let found =
        SPELT_OUT.iter().find(|own| stem.strip_prefix(own.0).is_some_and(|rest| ["", "s", "es"].contains(&rest)))?;
    Some(format!("{prefix}{}", found.1)).filter(|symbol| is_unit(symbol))
}

/// Only another spelling is suggested: a unit that merely looks alike has another size.
fn unknown_unit(symbol: &str) -> String {
    let mut alike = USUAL.split(' ').filter(|own| own.eq_ignore_ascii_case(symbol));
    let near = alike.next().filter(|_| alike.next().is_none()).map(str::to_owned).or_else(|| abbreviated(symbol));
    format!("the unknown unit `{symbol}`{}", near.map_or(String::new(), |near| format!("; did you mean `{near}`?")))
}

/// Raised digits and signs after a `^`, and typographic signs as plain ones.
fn plain(text: &str) -> String {
    let (mut plain, mut is_raised) = (String::new(), false);
    for letter in text.trim().replace("**", "^").chars() {
        let lowered = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == letter);
        plain.extend((lowered.is_some() && !is_raised).then_some('^'));
        plain.push(lowered.map_or(if letter == '−' { '-' } else { letter }, |pair| pair.1));
        is_raised = lowered.is_some();
    }
    plain
}

/// A number and the unit after it. `None` if the text does not look like that.
pub fn split(text: &str) -> Option<(f64, String)> {
    let text = plain(text);
    let numeric = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c))?.min(64);
    let (number, rest) =
        (1..=numeric).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, text[end..].trim())))?;
    (!rest.is_empty() && !rest.starts_with(['*', '+', '-', '^', '(', ','])).then(|| (number, rest.to_owned()))
}

/// The words of a product. A hyphen before a letter parts two, and any other is the sign of a power.
fn words(product: &str) -> Vec<String> {
    let after = product.chars().skip(1).chain([' ']);
    let parts = |(own, next): (char, char)| {
        own.is_whitespace() || "*·⋅∙•×.()".contains(own) || (own == '-' && next.is_alphabetic())
    };
    let spaced: String = product.chars().zip(after).map(|pair| if parts(pair) { ' ' } else { pair.0 }).collect();
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Reads a number and its unit. An error names what is wrong in the unit.
pub fn parse(text: &str) -> Option<Result<(f64, Dimension), String>> {
    let (number, rest) = split(text)?;
    let (mut factor, mut decade, mut dimension) = (1.0, 0, [0; 4]);
    // Everything after a slash divides: `kg/m s^2` is a pressure.
    for (side, part) in rest.split('/').enumerate() {
        for own in words(part) {
            if own != "1" && own.starts_with(|letter: char| letter.is_ascii_digit()) {
                return Some(Err(IN_A_FORMULA.to_owned()));
            }
            // `mm2` is `mm^2`, and `m-1` is `m^-1`.
            let bare = own.strip_suffix(['2', '3', '4']).map(str::len);
            let bare = own.find('-').or(bare).map(|cut| own.split_at(cut));
            let (symbol, power) = own.split_once('^').or(bare).unwrap_or((&own, "1"));
            let (Some((first, last)), Ok(power @ -9..=9)) = (word(symbol), power.parse::<i32>()) else {
                return Some(Err(unknown_unit(&own)));
            };
            if symbol == "Gs" || (symbol == "ms" && power < 0) {
                return Some(Err(format!(
                    "the unit `{own}`, which has two meanings; write `gauss`, `m/s^2` or `1/ms`"
                )));
            }
            // A power belongs to the last unit alone: `mNm^2` is `mN m^2`.
            for (found, power) in first.map(|first| (first, 1)).into_iter().chain([(last, power)]) {
                let power = if side == 0 { power } else { -power };
                factor *= found.0.powi(power);
                decade += found.1 * power;
                (0..4).for_each(|i| dimension[i] += found.2[i] * power);
            }
        }
    }
    let scaled: f64 = format!("{number}e{decade}").parse().ok()?;
    (!rest.ends_with('/')).then_some(Ok((scaled * factor, dimension)))
}

/// The size and the dimension of a unit that stands alone.
pub fn size_of(unit: &str) -> Result<(f64, Dimension), String> {
    parse(&format!("1 {unit}")).unwrap_or_else(|| Err(unknown_unit(unit)))
}

/// The SI unit of a dimension: in newtons where it holds a force. `None` for a pure number.
pub fn si_unit(dimension @ [metres, kilograms, seconds, amperes]: Dimension) -> Option<String> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_become_si() {
        for (text, value, si) in [
            ("15 mm", 0.015, "m"),
            ("−2.5e2µm", -250e-6, "m"),
            ("3.4 Å", 3.4e-10, "m"),
            ("200 GPa", 200e9, "Pa"),
            ("1 TPa", 1e12, "Pa"),
            ("20 mbar", 2e3, "Pa"),
            ("3 N/mm²", 3e6, "Pa"),
            ("3 N/mm2", 3e6, "Pa"),
            ("7.85 g/cm^3", 7850.0, "kg/m³"),
            ("7.85 g/cc", 7850.0, "kg/m³"),
            ("16 oz", POUND, "kg"),
            ("5 fN", 5e-15, "N"),
            ("180 deg", PI, ""),
            ("5%", 0.05, ""),
            ("4 1/cm", 400.0, "1/m"),
            ("4 m^-1", 4.0, "1/m"),
            ("4 mm⁻¹", 4e3, "1/m"),
            ("2 mN·m", 2e-3, "N m"),
            ("2 N⋅m", 2.0, "N m"),
            ("2 N-m", 2.0, "N m"),
            ("2 Ncm", 2e-2, "N m"),
            ("2 Nmm", 2e-3, "N m"),
            ("2 kNm", 2e3, "N m"),
            ("5 N*mm^2", 5e-6, "N m²"),
            ("5 Nm^2", 5.0, "N m²"),
            ("5 Nmm²", 5e-6, "N m²"),
            ("5 mNm^2", 5e-3, "N m²"),
            ("5 kNm2", 5e3, "N m²"),
            ("5 mAm^2", 5e-3, "A m²"),
            ("5 1/kNm^2", 5e-3, "1/N m²"),
            ("300 gauss", 0.03, "T"),
            ("3 kG", 0.3, "T"),
        ] {
            let (found, dimension) = parse(text).unwrap().unwrap();
            assert_eq!((found, si_unit(dimension).unwrap_or_default()), (value, si.to_owned()), "{text}");
        }
        assert_eq!(parse("2*m"), None);
    }

    #[test]
    fn no_unit_of_another_size_is_suggested() {
        let hint = |unit: &str| size_of(unit).unwrap_err().split('`').nth(3).map(str::to_owned);
        for (slip, meant) in [("Gpa", "GPa"), ("mpa", "MPa"), ("KN", "kN"), ("Millimetres", "mm"), ("degrees", "deg")] {
            assert_eq!(hint(slip).as_deref(), Some(meant));
        }
        ["mn", "NM", "hPa", "kip", "mil", "dyn", "t"]
            .into_iter()
            .for_each(|unit| assert_eq!(hint(unit), None, "{unit}"));
    }
}
