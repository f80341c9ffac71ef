//! A diagram as a table, and in words.

use crate::numbers;
use crate::summary;
use crate::table::{header, push_number};
use lepage::{Branch, BranchPoint, Diagram};

/// The word that JSON has for a value.
fn word(value: impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}

pub fn table(diagram: &Diagram) -> Vec<u8> {
    let middle = diagram.names.iter().map(|name| format!("middle_{name}"));
    let first = diagram.branches.iter().flat_map(|branch| &branch.points).take(1);
    let momenta = first.flat_map(|point| (1..=point.base.len()).map(|i| format!("base{i}")));
    let of_loci = diagram.second_parameter.iter().flat_map(|second| ["locus".to_owned(), second.clone()]);
    let lead = ["branch", "event", "index", &diagram.parameter, "energy"].map(str::to_owned);
    let count = diagram
        .branches
        .iter()
        .flat_map(|branch| &branch.points)
        .map(|point| point.frequencies.len())
        .max()
        .unwrap_or(0);
    let of_modes = (1..=count)
        .flat_map(|i| [format!("angular{i}"), format!("growth{i}")])
        .chain((count > 0).then(|| "stable".to_owned()));
    let mut text = header(
        lead.into_iter()
            .chain(diagram.names.clone())
            .chain(middle)
            .chain(momenta)
            .chain(of_modes)
            .chain(of_loci)
            .collect(),
    );
    let mut row = |lead: String, point: &BranchPoint, locus: String, second: Option<f64>| {
        text.extend(format!("{lead},{}", point.index.map(|index| index.to_string()).unwrap_or_default()).bytes());
        let numbers = point.tip.iter().chain(&point.middle).chain(&point.base).copied().map(Some);
        let modes = (0..count)
            .map(|i| point.frequencies.get(i))
            .flat_map(|own| [own.map(|own| own.angular), own.map(|own| own.growth)]);
        let stable = (count > 0).then(|| point.stable.map(f64::from));
        for cell in [Some(point.value), point.energy].into_iter().chain(numbers).chain(modes).chain(stable) {
            text.push(b',');
            cell.into_iter().for_each(|number| push_number(&mut text, number));
        }
        if let Some(second) = second {
            text.extend(format!(",{locus},").bytes());
            push_number(&mut text, second);
        }
        text.push(b'\n');
    };
    let second = diagram.second_parameter.as_ref().and_then(|name| diagram.parameters.get(name).copied());
    for (number, branch) in diagram.branches.iter().enumerate() {
        for (place, point) in branch.points.iter().enumerate() {
            let event = diagram.events.iter().find(|event| (event.branch, event.point) == (number, place));
            row(
                format!("{number},{}", event.map(|event| word(event.kind)).unwrap_or_default()),
                point,
                String::new(),
                second,
            );
        }
    }
    for (number, locus) in diagram.loci.iter().enumerate() {
        for (place, own) in locus.points.iter().enumerate() {
            let event =
                if locus.cusps.iter().any(|cusp| cusp.point == place) { "cusp".to_owned() } else { word(locus.kind) };
            row(format!(",{event}"), &own.point, number.to_string(), Some(own.second));
        }
    }
    text
}

pub fn describe(diagram: &Diagram) -> String {
    let at = |value: f64| format!("{} = {}", diagram.parameter, numbers::number(value, 0.0));
    let course = |branch: &Branch| {
        let mut indices: Vec<String> = branch
            .points
            .iter()
            .skip(usize::from(branch.from_event.is_some()))
            .map(|point| match (point.index, point.stable) {
                (Some(index), _) => index.to_string(),
                (None, Some(stable)) => if stable { "stable" } else { "unstable" }.to_owned(),
                (None, None) => "not judged".to_owned(),
            })
            .collect();
        indices.dedup();
        let [first, last] = [branch.points.first(), branch.points.last()]
            .map(|point| point.map_or("nowhere".to_owned(), |point| at(point.value)));
        let lead = if indices.iter().all(|own| own.ends_with("stable")) { ", " } else { ", index " };
        let indices = if indices.is_empty() { String::new() } else { format!("{lead}{}", indices.join(" then ")) };
        format!("from {first} to {last} ({}), {} points{indices}", word(branch.end), branch.points.len())
    };
    let mut lines = Vec::new();
    for (number, branch) in diagram.branches.iter().enumerate() {
        lines.push((format!("branch {number}"), course(branch)));
        for (place, event) in diagram.events.iter().enumerate().filter(|(_, event)| event.branch == number) {
            let modes =
                if event.multiplicity > 1 { format!(", {} modes at once", event.multiplicity) } else { String::new() };
            lines.push((format!("  {}", word(event.kind)), format!("{}{modes} (event {place})", at(event.value))));
        }
    }
    let name = diagram.second_parameter.as_deref().unwrap_or_default();
    let at_both = |value: f64, second: f64| format!("{}, {name} = {}", at(value), numbers::number(second, 0.0));
    for (number, locus) in diagram.loci.iter().enumerate() {
        let last = locus.points.last().map_or("nowhere".to_owned(), |last| at_both(last.point.value, last.second));
        let course =
            format!("the {} goes to {last} ({}), {} points", word(locus.kind), word(locus.end), locus.points.len());
        lines.push((format!("locus {number}"), course));
        lines.extend(locus.cusps.iter().map(|cusp| ("  cusp".to_owned(), at_both(cusp.value, cusp.second))));
    }
    lines.extend(diagram.notes.iter().map(|note| ("note".to_owned(), note.clone())));
    summary::columns(&lines)
}
