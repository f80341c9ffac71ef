//! A derivation in LaTeX. All that it writes is ASCII, so that any system compiles it.

use super::Section;

#[rustfmt::skip]
const GREEK: [(char, &str); 34] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "epsilon"), ('ζ', "zeta"), ('η', "eta"),
    ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('µ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('φ', "phi"), ('χ', "chi"), ('ψ', "psi"),
    ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"),
    ('Σ', "Sigma"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

/// Any text, as text.
fn escaped(text: &str) -> String {
    let escape = |c: char| match (c, GREEK.iter().find(|letter| letter.0 == c)) {
        (_, Some((_, name))) => format!("$\\{name}$"),
        ('_' | '&' | '%' | '$' | '#' | '{' | '}', _) => format!("\\{c}"),
        ('^' | '~', _) => format!("\\{c}{{}}"),
        ('<' | '>' | '|', _) => format!("${c}$"),
        ('"', _) => "''".to_owned(),
        (' '..='z', _) if c != '\\' => c.to_string(),
        _ => format!("[{:x}]", u32::from(c)),
    };
    text.chars().map(escape).collect()
}

/// A name as mathematics: `u1`, `R[1,3]`, `theta`, `t~[2]`, `p[1]'`, `l[2] (tendon 1)`.
pub fn symbol(name: &str) -> String {
    if let Some((name, comment)) = name.split_once(' ') {
        return format!("{}\\ \\text{{{}}}", symbol(name), escaped(comment));
    }
    let bare = name.trim_end_matches('\'');
    let (stem, index) = match bare.split_once('[') {
        Some((stem, index)) => (stem, index.trim_end_matches(']')),
        None => bare.split_at(bare.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    };
    let plain = stem.trim_end_matches('~');
    let letters = match GREEK.iter().find(|letter| letter.1 == plain || plain.chars().eq([letter.0])) {
        Some((_, name)) => format!("\\{name}"),
        None if plain == "Lagrangian" => "\\mathcal{L}".to_owned(),
        None if plain.len() == 1 && plain != "_" => plain.to_owned(),
        None => format!("\\textit{{{}}}", escaped(plain)),
    };
    let letters = if plain == stem { letters } else { format!("\\tilde{{{letters}}}") };
    let index = if index.is_empty() { String::new() } else { format!("_{{{}}}", index.replace("][", ";")) };
    format!("{letters}{index}{}", &name[bare.len()..])
}

pub fn document(sections: &[Section]) -> String {
    let mut text = String::from(concat!(
        "\\documentclass{article}\n\\usepackage{amsmath}\n",
        "\\setlength{\\parindent}{0pt}\\setlength{\\parskip}{4pt}\\setlength{\\lineskip}{3pt}\n",
        "\\addtolength{\\textwidth}{4cm}\\addtolength{\\hoffset}{-2cm}\n",
        "% An equation that breaks into lines by itself.\n",
        "\\newcommand{\\eq}[1]{\\par{\\raggedright\\leftskip=2em\\hangindent=2em$\\displaystyle #1$\\par}}\n",
        "\\begin{document}\n",
    ));
    for section in sections {
        text += &format!("\n\\subsection*{{{}}}\n", escaped(&section.title));
        text.extend(section.remarks.iter().map(|remark| escaped(remark) + "\n\n"));
        text.extend(section.equations.iter().map(|[left, right]| format!("\\eq{{{left} = {right}}}\n")));
    }
    text + "\n\\end{document}\n"
}
