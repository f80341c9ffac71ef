//! A result in a few lines, for people.

mod contacts;
mod parts;

use crate::numbers::{list, number};
use crate::units::Units;
use lepage::{Entries, Equilibrium, Mode};
use std::collections::BTreeMap;

fn entries(entries: &Entries) -> String {
    match entries {
        Entries::Scalar(value) => number(*value, 0.0),
        Entries::Vector(values) => list(values),
        Entries::Matrix(rows) => format!("[{}]", rows.iter().map(|row| list(row)).collect::<Vec<_>>().join(", ")),
    }
}

/// The rates that are not zero, each after its name.
fn changes(rates: &BTreeMap<String, f64>) -> String {
    let scale = rates.values().fold(0.0, |most: f64, rate| most.max(rate.abs()));
    let shown = rates.iter().map(|(name, &rate)| (name, number(rate, scale))).filter(|(_, rate)| rate != "0");
    let shown: Vec<String> = shown.map(|(name, rate)| format!("{name} {rate}")).collect();
    if shown.is_empty() { "none changes".to_owned() } else { shown.join(", ") }
}

/// Labels and their text, in two columns.
pub fn columns(lines: &[(String, String)]) -> String {
    let width = lines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    lines.iter().map(|(label, text)| format!("{label:<width$}  {text}\n")).collect()
}

/// The lines of a summary, as they are gathered.
struct Summary<'a> {
    result: &'a Equilibrium,
    units: &'a Units,
    lines: Vec<(String, String)>,
}

impl Summary<'_> {
    fn line(&mut self, label: &str, text: String) {
        self.lines.push((label.to_owned(), text));
    }

    /// Adds nothing if there is no such sample.
    fn sample(&mut self, label: &str, sample: Option<&Entries>) {
        self.lines.extend(sample.map(|sample| (label.to_owned(), entries(sample))));
    }

    fn ends(&mut self) {
        if let Some(tip) = &self.result.tip {
            self.line("tip position", self.units.length.list(&tip.position));
            self.line("tip tangent", list(&tip.rotation.map(|row| row[2])));
            self.line("tip quaternion", list(&tip.quaternion) + " (w, x, y, z)");
        }
        for (name, factor) in &self.result.factors {
            self.sample(&format!("{name} at the tip"), factor.configuration.last());
            self.sample(&format!("{name} base momentum"), factor.momentum.first());
        }
    }

    fn tendons(&mut self) {
        let (length, newtons, metres) = (self.result.length, &self.units.force, &self.units.length);
        let count = self.result.tendons.len();
        for (i, tendon) in self.result.tendons.iter().enumerate().take(self.shown(count)) {
            let (tension, pull) = (newtons.one(tendon.tension, 0.0), metres.one(tendon.pull, length));
            let mut text = format!("tension {tension}, pull {pull}");
            if tendon.end_tension != tendon.tension {
                text += &format!(", at its end {}", newtons.one(tendon.end_tension, 0.0));
            } else if tendon.slack > 1e-9 * length {
                text += &format!(", slack by {}", metres.one(tendon.slack, 0.0));
            }
            self.line(&format!("tendon {}", i + 1), text);
        }
        self.rest(count, "tendons");
    }

    fn tubes(&mut self) {
        let (tubes, units) = (&self.result.tubes, self.units);
        let greatest_torque =
            tubes.iter().filter_map(|tube| *tube.torque.first()?).fold(0.0, |most: f64, x| most.max(x.abs()));
        for (i, tube) in tubes.iter().enumerate() {
            let (angle, end) = (units.angle.one(tube.end_angle, 1.0), units.length.one(tube.end, 0.0));
            let torque = units.moment.one(tube.torque.first().copied().flatten().unwrap_or_default(), greatest_torque);
            self.line(
                &format!("tube {}", i + 1),
                format!("ends at s = {end} at the angle {angle}, base torque {torque}"),
            );
        }
    }

    fn outputs_and_markers(&mut self) {
        for (name, samples) in &self.result.outputs {
            self.sample(&format!("{name} at the tip"), samples.last());
        }
        let count = self.result.markers.len();
        for (name, position) in self.result.markers.iter().take(self.shown(count)) {
            self.line(&format!("marker {name}"), self.units.length.list(position));
        }
        self.rest(count, "markers");
        let count = self.result.sensors.len();
        for (name, read) in self.result.sensors.iter().take(self.shown(count)) {
            self.sample(&format!("sensor {name}"), Some(read));
        }
        self.rest(count, "sensors");
    }

    fn derivatives(&mut self) {
        if self.result.compliance.is_some() && !self.units.are_plain() {
            self.line("derivatives", "in SI".to_owned());
        }
        let moves = |motion: &[f64; 6]| format!("moves {}, turns {}", list(&motion[..3]), list(&motion[3..]));
        for (name, motion) in &self.result.jacobian {
            self.line(&format!("tip per {name}"), moves(motion));
        }
        for (name, rates) in &self.result.jacobian_entries {
            self.line(&format!("entries per {name}"), changes(rates));
        }
        for (i, motion) in self.result.neutral.iter().enumerate() {
            self.line(&format!("tip in neutral mode {}", i + 1), moves(motion));
        }
        for (i, rates) in self.result.neutral_entries.iter().enumerate() {
            self.line(&format!("entries in neutral mode {}", i + 1), changes(rates));
        }
        for (row, label) in self.result.compliance.iter().flatten().zip(["compliance", "", "", "", "", ""]) {
            self.line(label, list(row));
        }
    }

    fn reactions(&mut self) {
        let between = self.result.supports.iter().zip(1..).map(|(&own, i)| (format!("support {i}"), Some(own)));
        let [base, tip] = [("base".to_owned(), self.result.base), ("tip support".to_owned(), self.result.tip_reaction)];
        for (place, reaction) in [base].into_iter().chain(between).chain([tip]) {
            if let Some(reaction) = reaction {
                self.line(&format!("{place} force"), self.units.force.list(&reaction.force));
                self.line(&format!("{place} moment"), self.units.moment.list(&reaction.moment));
            }
        }
    }

    fn topology(&mut self) {
        if let Some(topology) = &self.result.topology {
            let [link, twist, writhe] =
                [topology.link, topology.twist, topology.writhe].map(|turns| number((turns * 1e5).round() / 1e5, 1.0));
            self.line("link", format!("{link} turns: twist {twist}, writhe {writhe}"));
        }
    }

    fn eigenvalues(&mut self) {
        let shown = |mode: &Mode| if mode.neutral { "0 (neutral)".to_owned() } else { number(mode.eigenvalue, 0.0) };
        if !self.result.modes.is_empty() {
            self.line("eigenvalues", self.result.modes.iter().map(shown).collect::<Vec<_>>().join(", "));
        }
    }

    fn frequencies(&mut self) {
        let Units { frequency, rate, .. } = self.units;
        for (own, i) in self.result.frequencies.iter().zip(1..) {
            let growth =
                if own.growth == 0.0 { String::new() } else { format!(", growth {}", rate.one(own.growth, 0.0)) };
            self.line(
                &format!("frequency {i}"),
                format!("{}, angular {}{growth}", frequency.one(own.hertz, 0.0), rate.one(own.angular, 0.0)),
            );
        }
    }

    fn energy_and_error(&mut self) {
        if let Some(energy) = self.result.energy {
            self.line("energy", self.units.energy.one(energy, 0.0));
        }
        self.line("error estimate", format!("{:.1e}", self.result.error_estimate));
    }

    fn stability(&mut self) {
        let verdict = match (self.result.index, self.result.stable) {
            (Some(0), _) => "stable (index 0)".to_owned(),
            (Some(index), _) => format!("unstable (index {index})"),
            (None, Some(true)) => "stable: no small motion grows".to_owned(),
            (None, Some(false)) => "unstable: a small motion grows".to_owned(),
            (None, None) => "not judged: a load has no energy".to_owned(),
        };
        self.line("stability", verdict);
    }

    fn tip_momenta(&mut self) {
        if let Some(momentum) = self.result.momentum.last() {
            self.line("tip momentum", list(momentum));
        }
        for (name, factor) in &self.result.factors {
            self.sample(&format!("{name} tip momentum"), factor.momentum.last());
        }
    }

    fn drifts(&mut self) {
        let conserved = self.result.conserved.iter();
        let drifts: Vec<String> =
            conserved.map(|found| format!("{} {:.0e}", found.name, found.drift).replace("0e0", "0")).collect();
        if !drifts.is_empty() {
            self.line("drift of conserved", drifts.join(", "));
        }
    }
}

/// `is_solved` says that the result meets the conditions at both ends, and so has been judged.
pub fn describe(result: &Equilibrium, units: &Units, is_solved: bool) -> String {
    let mut summary = Summary { result, units, lines: Vec::new() };
    summary.counts();
    summary.ends();
    summary.bodies();
    summary.tendons();
    summary.tubes();
    summary.outputs_and_markers();
    summary.derivatives();
    summary.reactions();
    summary.joints();
    summary.contacts();
    summary.topology();
    summary.eigenvalues();
    summary.frequencies();
    summary.energy_and_error();
    if is_solved {
        summary.stability();
    } else {
        summary.tip_momenta();
    }
    summary.drifts();
    result.notes.iter().for_each(|note| summary.line("note", note.clone()));
    columns(&summary.lines)
}
