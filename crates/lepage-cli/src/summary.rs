//! A result in a few lines, for people.

use lepage::{Entries, Equilibrium};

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
    let scale = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    format!("[{}]", values.iter().map(|&value| number(value, scale)).collect::<Vec<_>>().join(", "))
}

fn entries(entries: &Entries) -> String {
    match entries {
        Entries::Scalar(value) => number(*value, 0.0),
        Entries::Vector(values) => list(values),
        Entries::Matrix(rows) => format!("[{}]", rows.iter().map(|row| list(row)).collect::<Vec<_>>().join(", ")),
    }
}

/// Labels and their text, in two columns.
pub fn columns(lines: &[(String, String)]) -> String {
    let width = lines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    lines.iter().map(|(label, text)| format!("{label:<width$}  {text}\n")).collect()
}

/// `is_solved` says that the result meets the conditions at both ends, and so has been judged.
pub fn describe(result: &Equilibrium, is_si: bool, is_solved: bool) -> String {
    let unit = |symbol: &str| if is_si { format!(" {symbol}") } else { String::new() };
    let mut lines = Vec::new();
    let mut line = |label: &str, text: String| lines.push((label.to_owned(), text));
    if let Some(tip) = &result.tip {
        line("tip position", list(&tip.position) + &unit("m"));
        line("tip tangent", list(&tip.rotation.map(|row| row[2])));
        line("tip quaternion", list(&tip.quaternion) + " (w, x, y, z)");
    }
    for (name, factor) in &result.factors {
        factor.configuration.last().into_iter().for_each(|tip| line(&format!("{name} at the tip"), entries(tip)));
        factor.momentum.first().into_iter().for_each(|base| line(&format!("{name} base momentum"), entries(base)));
    }
    for (i, tendon) in result.tendons.iter().enumerate() {
        let (tension, pull) = (number(tendon.tension, 0.0), number(tendon.pull, result.length));
        let mut text = format!("tension {tension}{}, pull {pull}{}", unit("N"), unit("m"));
        if tendon.end_tension != tendon.tension {
            text += &format!(", at its end {}{}", number(tendon.end_tension, 0.0), unit("N"));
        } else if tendon.slack > 1e-9 * result.length {
            text += &format!(", slack by {}{}", number(tendon.slack, 0.0), unit("m"));
        }
        line(&format!("tendon {}", i + 1), text);
    }
    let greatest_torque =
        result.tubes.iter().filter_map(|tube| *tube.torque.first()?).fold(0.0, |most: f64, x| most.max(x.abs()));
    for (i, tube) in result.tubes.iter().enumerate() {
        let (angle, end) = (number(tube.end_angle, 1.0), number(tube.end, 0.0));
        let torque = number(tube.torque.first().copied().flatten().unwrap_or_default(), greatest_torque);
        line(
            &format!("tube {}", i + 1),
            format!("ends at s = {end}{} at the angle {angle}, base torque {torque}{}", unit("m"), unit("N m")),
        );
    }
    for (name, samples) in &result.outputs {
        samples.last().into_iter().for_each(|tip| line(&format!("{name} at the tip"), entries(tip)));
    }
    result.markers.iter().for_each(|(name, position)| line(&format!("marker {name}"), list(position) + &unit("m")));
    result.jacobian.iter().for_each(|(name, motion)| {
        line(&format!("tip per {name}"), format!("moves {}, turns {}", list(&motion[..3]), list(&motion[3..])))
    });
    for (row, label) in result.compliance.iter().flatten().zip(["compliance", "", "", "", "", ""]) {
        line(label, list(row));
    }
    if let Some(base) = &result.base {
        line("base force", list(&base.force) + &unit("N"));
        line("base moment", list(&base.moment) + &unit("N m"));
    }
    if let Some(tip) = &result.tip_reaction {
        line("tip support force", list(&tip.force) + &unit("N"));
        line("tip support moment", list(&tip.moment) + &unit("N m"));
    }
    if let Some(topology) = &result.topology {
        let [link, twist, writhe] =
            [topology.link, topology.twist, topology.writhe].map(|turns| number((turns * 1e5).round() / 1e5, 1.0));
        line("link", format!("{link} turns: twist {twist}, writhe {writhe}"));
    }
    if !result.modes.is_empty() {
        let shown =
            |mode: &lepage::Mode| if mode.neutral { "0 (neutral)".to_owned() } else { number(mode.eigenvalue, 0.0) };
        line("eigenvalues", result.modes.iter().map(shown).collect::<Vec<_>>().join(", "));
    }
    result.energy.into_iter().for_each(|energy| line("energy", number(energy, 0.0) + &unit("J")));
    line("error estimate", format!("{:.1e}", result.error_estimate));
    let verdict = match result.index {
        Some(0) => "stable (index 0)".to_owned(),
        Some(index) => format!("unstable (index {index})"),
        None => "not judged: a load has no energy".to_owned(),
    };
    if is_solved {
        line("stability", verdict);
    } else {
        result.momentum.last().into_iter().for_each(|momentum| line("tip momentum", list(momentum)));
        for (name, factor) in &result.factors {
            factor.momentum.last().into_iter().for_each(|tip| line(&format!("{name} tip momentum"), entries(tip)));
        }
    }
    if !result.conserved.is_empty() {
        let drifts: Vec<String> = result
            .conserved
            .iter()
            .map(|found| format!("{} {:.0e}", found.name, found.drift).replace("0e0", "0"))
            .collect();
        line("drift of conserved", drifts.join(", "));
    }
    result.notes.iter().for_each(|note| line("note", note.clone()));
    columns(&lines)
}
