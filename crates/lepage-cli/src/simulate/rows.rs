//! A motion as a table, and in words.

use crate::numbers::number;
use crate::summary;
use crate::table::{TIME, end_line, header};
use crate::units::Units;
use lepage::Trajectory;

/// The numbers of a frame, each with the header of its column. NaN stands for an empty cell.
fn cells(own: &Trajectory, frame: usize) -> Vec<(String, f64)> {
    let named = |names: &'static str, values: Vec<f64>| names.split(' ').map(str::to_owned).zip(values);
    let energies = vec![own.energy[frame].unwrap_or(f64::NAN), own.kinetic_energy[frame]];
    let mut cells = vec![(TIME.to_owned(), own.time[frame])];
    cells.extend(own.driven.iter().map(|(name, values)| (name.clone(), values[frame])));
    cells.extend(named("x y z qw qx qy qz", [&own.tip.position[frame][..], &own.tip.quaternion[frame]].concat()));
    cells.extend(own.outputs.iter().chain(&own.sensors).map(|(name, values)| (name.clone(), values[frame])));
    cells.extend(named("energy kinetic_energy", energies));
    cells.extend(
        own.tensions.get(frame).into_iter().flatten().zip(1..).map(|(&tension, i)| (format!("tension{i}"), tension)),
    );
    for (name, positions) in &own.markers {
        cells.extend(named("x y z", positions[frame].to_vec()).map(|(axis, value)| (format!("{name}_{axis}"), value)));
    }
    cells.extend(named("normal_force", own.normal_force.get(frame).copied().into_iter().collect()));
    cells
}

/// The line of the last frame, after the header if that is wanted.
pub fn last(trajectory: &Trajectory, with_header: bool) -> Vec<u8> {
    let (names, values): (Vec<_>, Vec<_>) = cells(trajectory, trajectory.time.len() - 1).into_iter().unzip();
    let mut lines = if with_header { header(names) } else { Vec::new() };
    end_line(&mut lines, values.into_iter());
    lines
}

/// How a run of so many frames has ended.
pub fn describe(own: &Trajectory, frames: usize, units: &Units) -> String {
    let last = own.time.len() - 1;
    let mut lines = vec![
        ("frames", format!("{frames}, to t = {}, in {} steps", number(own.time[last], 0.0), own.steps)),
        ("tip position", units.length.list(&own.tip.position[last])),
    ];
    lines.extend(own.energy[last].map(|energy| ("energy", units.energy.one(energy, 0.0))));
    lines.push(("kinetic energy", units.energy.one(own.kinetic_energy[last], 0.0)));
    lines.extend(own.notes.iter().map(|note| ("note", note.clone())));
    summary::columns(&Vec::from_iter(lines.into_iter().map(|(label, text)| (label.to_owned(), text))))
}
