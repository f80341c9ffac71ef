//! The headers of motion capture, which name each marker in a row above its `X`, `Y` and `Z`.
//!
//! Vicon writes the name above the first of a marker's columns. Motive writes it above each, in a row that is labelled `Name`,
//! with further rows for its type and for what is measured, and the unit among the settings on its first line.

use crate::cell::is_number;
use crate::units::abbreviated;

/// Vicon's objects have a translation `TX`.
fn axis(title: &str) -> Option<char> {
    match title.to_ascii_lowercase().as_bytes() {
        [own @ (b'w'..=b'z')] | [b't', own @ (b'x'..=b'z')] => Some(char::from(*own)),
        _ => None,
    }
}

fn cell(row: Option<&Vec<String>>, column: usize) -> &str {
    row.and_then(|row| row.get(column)).map_or("", String::as_str)
}

/// The titles as `name_x`, if the rows `above` name markers.
pub fn titles(titles: &[String], above: &[Vec<String>], is_wanted: impl Fn(&str) -> bool) -> Option<Vec<String>> {
    let first = titles.iter().position(|title| axis(title).is_some())?;
    let labelled = |label: &str| above.iter().find(|row| row.iter().take(first).any(|own| own == label));
    let names = labelled("Name").or(above.last())?;
    // A marker's name stands at or before its first column, and after the frame's number.
    let marker = |column: usize| names.get(1..names.len().min(column + 1))?.iter().rfind(|own| !own.is_empty());
    let is_axis = |column: &usize| axis(&titles[*column]).is_some();
    let markers: Vec<(usize, &String)> =
        (0..titles.len()).filter(is_axis).map(|column| Some((column, marker(column)?))).collect::<Option<_>>()?;
    let short = |name: &'_ String| name.rsplit(':').next().unwrap_or(name).trim().to_owned();
    let is_alone = markers.iter().all(|own| own.1 == markers[0].1)
        && titles.iter().filter(|own| axis(own) == Some('x')).count() == 1;
    if !names[0].is_empty()
        || is_number(markers[0].1.as_bytes())
        || (is_alone && !is_wanted(&format!("{}_x", short(markers[0].1))) && labelled("Name").is_none())
    {
        return None;
    }

    let measured = above.last().filter(|row| row.iter().any(|own| own == "Position"));
    let unit = above[0].windows(2).find(|pair| pair[0] == "Length Units").and_then(|pair| abbreviated(&pair[1]));
    let mut joined = titles.to_vec();
    for &(column, name) in &markers {
        let is_shared = markers.iter().any(|other| other.1 != name && short(other.1) == short(name));
        let stem = if is_shared { name.replace(':', "_") } else { short(name) };
        // Motive also writes where its model of a body expects each marker.
        let is_expected = cell(labelled("Type"), column).ends_with(" Marker");
        let stem = if is_expected {
            stem + "_expected_"
        } else if is_alone && !is_wanted(&format!("{stem}_x")) {
            String::new()
        } else {
            stem + "_"
        };
        let axis = axis(&titles[column])?;
        joined[column] = match (cell(measured, column), &unit) {
            ("Rotation", _) => format!("{stem}q{axis}"),
            (_, Some(unit)) => format!("{stem}{axis} ({unit})"),
            _ => format!("{stem}{axis}"),
        };
    }
    Some(joined)
}
