//! Names and words in LaTeX. Latin and Greek letters become ASCII; those of other scripts stay as they are.

#[rustfmt::skip]
const GREEK: [(char, &str); 41] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ϵ', "epsilon"), ('ζ', "zeta"), ('η', "eta"),
    ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('µ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('ϕ', "phi"), ('χ', "chi"), ('ψ', "psi"),
    ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"),
    ('Σ', "Sigma"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"), ('ε', "varepsilon"), ('φ', "varphi"),
    ('ϑ', "vartheta"), ('ϱ', "varrho"), ('ς', "varsigma"), ('ℓ', "ell"),
];
/// TeX writes these Greek letters with Latin ones.
const LIKE_LATIN: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"];
/// An accent in text and in mathematics, letters with it, and the same without.
const ACCENTS: [[&str; 4]; 8] = [
    ["'", "acute", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeiouycnszAEIOUYCNSZ"],
    ["`", "grave", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"],
    ["^", "hat", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"],
    ["\"", "ddot", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"],
    ["~", "tilde", "ãñõũÃÑÕŨ", "anouANOU"],
    ["v", "check", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"],
    ["r", "mathring", "åůÅŮ", "auAU"],
    ["c", "", "çşÇŞ", "csCS"],
];
const LATIN: [(char, &str); 7] =
    [('ß', "ss"), ('ø', "o"), ('Ø', "O"), ('æ', "ae"), ('Æ', "AE"), ('ł', "l"), ('Ł', "L")];

fn partner(letter: char, from: &str, to: &str) -> Option<char> {
    from.chars().zip(to.chars()).find(|pair| pair.0 == letter).map(|pair| pair.1)
}

fn accented(letter: char) -> Option<([&'static str; 2], char)> {
    ACCENTS.iter().find_map(|&[text, maths, with, without]| Some(([text, maths], partner(letter, with, without)?)))
}

/// Any text, as text.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| {
        if let Some((_, name)) = GREEK.iter().find(|letter| letter.0 == c) {
            return format!("\\ensuremath{{\\{name}}}");
        } else if let Some((_, name)) = LATIN.iter().find(|letter| letter.0 == c) {
            return format!("\\{name}{{}}");
        } else if let Some(([accent, _], plain)) = accented(c) {
            return format!("\\{accent}{{{plain}}}");
        }
        match c {
            '_' | '&' | '%' | '$' | '#' | '{' | '}' => format!("\\{c}"),
            '^' | '~' => format!("\\{c}{{}}"),
            '<' | '>' | '|' => format!("\\ensuremath{{{c}}}"),
            '"' => "''".to_owned(),
            '\\' => "\\textbackslash{}".to_owned(),
            _ if c.is_control() => " ".to_owned(),
            _ => partner(c, LIKE_LATIN[0], LIKE_LATIN[1]).unwrap_or(c).to_string(),
        }
    };
    text.chars().map(escape).collect()
}

/// A letter that mathematics has a symbol for.
fn letter(c: char) -> Option<String> {
    if let Some((_, name)) = GREEK.iter().find(|letter| letter.0 == c) {
        return Some(format!("\\{name}"));
    } else if let Some(([_, accent], plain)) = accented(c).filter(|found| !found.0[1].is_empty()) {
        return Some(format!("\\{accent}{{{plain}}}"));
    }
    partner(c, LIKE_LATIN[0], LIKE_LATIN[1]).or(c.is_ascii_alphabetic().then_some(c)).map(String::from)
}

/// A part of a name: a number, a letter, the name of a Greek letter, or a word in this style.
fn word(text: &str, style: &str) -> String {
    let letters: Option<Vec<String>> = text.chars().map(letter).collect();
    let has_greek = text.chars().any(|c| GREEK.iter().any(|letter| letter.0 == c));
    match letters {
        _ if GREEK.iter().any(|letter| letter.1 == text) => format!("\\{text}"),
        _ if text.chars().all(|c| c.is_ascii_digit()) => text.to_owned(),
        Some(letters) if letters.len() == 1 || has_greek => letters.join(" "),
        _ => format!("\\{style}{{{}}}", escaped(text)),
    }
}

/// A name as mathematics: `u1`, `R[1,3]`, `theta_0`, `t~[2]`, `p[1]'`, `l[2] (tendon 1)`.
pub fn symbol(name: &str) -> String {
    spelled(name, &|_| None)
}

/// The same, where `own` may know how to write the name, or what its index and its primes are added to.
pub fn spelled(name: &str, own: &dyn Fn(&str) -> Option<String>) -> String {
    if let Some((name, comment)) = name.split_once(' ') {
        return format!("{}\\ \\text{{{}}}", spelled(name, own), escaped(comment));
    }
    let bare = name.trim_end_matches('\'');
    let (primes, (stem, index)) = (&name[bare.len()..], bare.split_once('[').unwrap_or((bare, "")));
    let index = index.trim_end_matches(']').replace("][", ";");
    // Indices of one digit need no commas.
    let index = if index.split(',').all(|part| part.len() == 1) { index.replace(',', "") } else { index };
    match (own(bare), own(stem)) {
        (Some(whole), _) => return format!("{whole}{primes}"),
        (_, Some(stem)) => return format!("{{{stem}}}_{{{index}}}{primes}"),
        _ => {}
    }
    let plain = stem.trim_end_matches('~');
    let lowered = |c: char| partner(c, "₀₁₂₃₄₅₆₇₈₉", "0123456789").unwrap_or(c);
    let lowered: String = plain.chars().map(lowered).collect();
    // An underscore that parts nothing stays, or `a` and `a_` would look alike.
    let parts: Vec<&str> =
        if lowered.split('_').any(str::is_empty) { vec![&lowered] } else { lowered.split('_').collect() };
    let head = Some(parts[0].trim_end_matches(|c: char| c.is_ascii_digit())).filter(|head| !head.is_empty());
    let (head, digits) = parts[0].split_at(head.unwrap_or(parts[0]).len());
    let below = [digits].into_iter().chain(parts[1..].iter().copied()).map(|part| word(part, "textup")).chain([index]);
    let below: Vec<String> = below.filter(|part| !part.is_empty()).collect();
    let letters = word(head, "textit");
    let letters = if plain == stem { letters } else { format!("\\tilde{{{letters}}}") };
    if below.is_empty() { format!("{letters}{primes}") } else { format!("{letters}_{{{}}}{primes}", below.join(",")) }
}
