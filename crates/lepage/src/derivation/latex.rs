//! The layout of a derivation in LaTeX. It defines no macro, so that any display can be pasted elsewhere.

use super::Section;

/// The width of a line, in letters.
const LINE: usize = 88;
/// What parts two equations on one line.
const GAP: usize = 6;

/// The text up to the brace that closes the first one, and the rest.
fn group(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth <= 0
    };
    let end = text.find(closes).filter(|_| text.starts_with('{'));
    end.map_or(("", text), |end| (&text[1..end], &text[end + 1..]))
}

/// About how many letters wide a formula is.
pub fn width(mut formula: &str) -> usize {
    let mut total = 0;
    while let Some(first) = formula.chars().next() {
        formula = &formula[first.len_utf8()..];
        if first != '\\' {
            total += usize::from(!"{}^_ ".contains(first)) + usize::from("+-=".contains(first));
            continue;
        }
        let (command, rest) =
            formula.split_at(formula.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(formula.len()));
        formula = rest;
        total += match command {
            "frac" | "tfrac" => {
                let (above, rest) = group(rest);
                let (below, rest) = group(rest);
                formula = rest;
                width(above).max(width(below)) + 1
            }
            "begin" => {
                let (body, rest) = group(rest).1.split_once("\\end").unwrap_or_default();
                formula = group(rest).1;
                let rows: Vec<Vec<usize>> =
                    body.replace("[4pt]", "").split("\\\\").map(|row| row.split('&').map(width).collect()).collect();
                let column = |j: usize| rows.iter().filter_map(|row| row.get(j)).max().map_or(0, |own| own + 2);
                (0..rows[0].len()).map(column).sum::<usize>() + 2
            }
            "" | "mathsf" | "mathcal" | "widehat" | "tilde" | "operatorname" | "text" | "textit" | "textup" => 0,
            "times" | "otimes" | "sqrt" => 2,
            _ => 1,
        };
    }
    total
}

/// Short equations share a line. One that is too long for a line is set as text, which TeX breaks by itself.
fn displays(equations: &[String]) -> String {
    let fits = |equation: &String| width(equation) <= LINE;
    let display = |run: &[String]| {
        if !fits(&run[0]) {
            return format!("\\begin{{flushleft}}\\hangindent=2em\n$\\displaystyle {}$\n\\end{{flushleft}}\n", run[0]);
        }
        let (mut text, mut used) = (run[0].clone(), width(&run[0]));
        for equation in &run[1..] {
            let is_beside = used + GAP + width(equation) <= LINE;
            text += if is_beside { ", \\qquad\n" } else { ", \\\\\n" };
            used = width(equation) + if is_beside { used + GAP } else { 0 };
            text += equation;
        }
        format!("\\begin{{gather*}}\n{text}\n\\end{{gather*}}\n")
    };
    equations.chunk_by(|a, b| fits(a) && fits(b)).map(display).collect()
}

fn system(equations: &[String]) -> String {
    if equations.len() < 2 || equations.len() > 12 || equations.iter().any(|equation| width(equation) > LINE) {
        return displays(equations);
    }
    let lines = equations.join(", \\\\\n& ");
    format!(
        "\\begin{{equation}}\n\\left\\lbrace\\begin{{aligned}}\n& {lines}\n\\end{{aligned}}\\right.\n\\end{{equation}}\n"
    )
}

/// What the letters that are not ASCII need.
fn fonts(body: &str) -> String {
    let mut others = body.chars().filter(|c| !c.is_ascii());
    let is_cjk = |c: char| matches!(c, '\u{2e80}'..='\u{d7af}');
    if body.is_ascii() {
        String::new()
    } else if others.all(|c| matches!(c, '\u{400}'..='\u{45f}')) {
        "\\usepackage[T2A]{fontenc}\n".to_owned()
    } else {
        let font = if body.chars().any(is_cjk) { "Noto Serif CJK SC" } else { "FreeSerif" };
        format!(
            "% Compile with xelatex. Any font that has the letters of the names will do.\n\\usepackage{{fontspec}}\n\\setmainfont{{{font}}}\n"
        )
    }
}

pub fn document(sections: &[Section]) -> String {
    let mut body = String::new();
    for section in sections {
        body += &format!("\n\\paragraph{{{}.}}\n", section.title);
        body.extend(section.remarks.iter().map(|remark| format!("{remark}\n")));
        if section.remarks.is_empty() {
            body += "\\mbox{}\n";
        }
        let equations: Vec<String> =
            section.equations.iter().map(|[left, right]| format!("{left} = {right}")).collect();
        let (single, joined) = equations.split_at(equations.len() - section.system);
        body += &(displays(single) + &system(joined));
    }
    let page = concat!(
        "\\addtolength{\\textwidth}{5cm}\\addtolength{\\hoffset}{-2.5cm}\n",
        "\\addtolength{\\textheight}{5cm}\\addtolength{\\voffset}{-3cm}\n",
        "\\allowdisplaybreaks\\emergencystretch=3em\n",
    );
    let fonts = fonts(&body);
    format!(
        "\\documentclass{{article}}\n\\usepackage{{amsmath}}\n{fonts}{page}\\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
}
