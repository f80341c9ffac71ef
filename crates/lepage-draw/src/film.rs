//! Shapes that follow each other in time: the frames of a motion, or the phases of a mode.

use crate::Shape;
use crate::chart::{Axis, Chart, KeyEntry, Pen, Series, coordinates, key_of};
use crate::colour::Colour;
use crate::format::escape;
use crate::number::{significant, with_unit};
use lepage::scene::Scene;
use lepage::{Result, Solver, Trajectory};

/// The sections of each shape, of which a page has hundreds.
pub const SECTIONS: usize = 61;
/// After the first. More would make a page heavy, and no smoother.
pub const MOST_FRAMES: usize = 300;
/// More overlaid shapes than this cannot be told apart.
const MOST_STILLS: usize = 9;
/// A multiple of 4, so that both extremes and the equilibrium are among them.
const PHASES: usize = 32;
/// A plot has no more points than this. Each stands for the least and the most of several frames, so that no swing is lost.
const MOST_POINTS: usize = 2000;

#[derive(Clone, Debug)]
pub struct Film {
    pub frames: Vec<(f64, Shape)>,
    /// What a picture overlays.
    pub stills: Vec<Shape>,
    pub trajectory: Option<Trajectory>,
    /// How many seconds a page takes to play it.
    pub duration: f64,
}

impl Film {
    pub fn of_motion(scenes: Vec<(f64, Scene)>, trajectory: Trajectory) -> Self {
        let shape =
            |(time, scene): (f64, Scene)| (time, Shape::new(scene).label(format!("t = {}", significant(time, 4))));
        let frames: Vec<(f64, Shape)> = scenes.into_iter().map(shape).collect();
        let count = frames.len().min(MOST_STILLS);
        let stills = (0..count).map(|k| frames[k * (frames.len() - 1) / (count - 1).max(1)].1.clone()).collect();
        Self { duration: (frames.len() as f64 / 25.0).max(3.0), frames, stills, trajectory: Some(trajectory) }
    }

    pub fn of_mode(solver: &Solver, mode: usize) -> Result<Self> {
        let (scenes, own) =
            (solver.mode_scenes(mode, PHASES, SECTIONS)?, &solver.frequencies(mode + 1, 2)?.frequencies[mode]);
        let unit = if solver.model().is_si() { "Hz" } else { "cycles per unit of time" };
        let growth = if own.growth == 0.0 { String::new() } else { format!(", growth {}", significant(own.growth, 4)) };
        let label = format!("mode {}: {} {unit}{growth}", mode + 1, significant(own.hertz, 4));
        let still = |phase: usize, label: &str| Shape::new(scenes[phase * PHASES / 4].clone()).label(label);
        let stills = vec![still(0, &label), still(1, "a quarter of a period later"), still(2, "half a period later")];
        let frames = scenes.into_iter().zip(0..).map(|(scene, k)| (f64::from(k), Shape::new(scene).label(&label)));
        Ok(Self { frames: frames.collect(), stills, trajectory: None, duration: 2.0 })
    }

    /// The tip's displacement, the energies, and any drives, against the time.
    pub fn charts(&self, is_si: bool) -> Vec<Chart> {
        let Some(Trajectory { time, tip, energy, kinetic_energy, driven, .. }) =
            self.trajectory.as_ref().filter(|own| !own.time.is_empty())
        else {
            return Vec::new();
        };
        let chart = |label: String, lines: Vec<(&str, Vec<f64>)>| {
            let line = |(k, (name, values)): (usize, &(&str, Vec<f64>))| {
                Series::new(KeyEntry::new(*name, Colour::nth(k), Pen::Solid), thinned(time, values))
            };
            let series: Vec<Series> = lines.iter().enumerate().map(line).filter(|own| !own.points.is_empty()).collect();
            let (x, y) = (
                Axis::around(with_unit("time", "s", is_si), time.iter().copied(), 0.0, 0.0),
                Axis::around(label, coordinates(&series, 1), 0.06, 0.0),
            );
            Chart { x, y, key: key_of(&series), series, tags: Vec::new(), regions: Vec::new() }
        };
        let moved = |axis: usize| tip.position.iter().map(|own| own[axis] - tip.position[0][axis]).collect();
        let potential = Vec::from_iter(energy.iter().map(|own| own.unwrap_or(f64::NAN)));
        let total = potential.iter().zip(kinetic_energy).map(|(a, b)| a + b).collect();
        let mut charts = vec![
            chart(
                with_unit("the tip's displacement", "m", is_si),
                ["x", "y", "z"].into_iter().zip((0..3).map(moved)).collect(),
            ),
            chart(
                with_unit("energy", "J", is_si),
                vec![("kinetic", kinetic_energy.clone()), ("potential", potential), ("total", total)],
            ),
        ];
        charts.extend((!driven.is_empty()).then(|| {
            chart(with_unit("drives", "SI", is_si), driven.iter().map(|own| (own.0.as_str(), own.1.clone())).collect())
        }));
        charts
    }
}

fn thinned(time: &[f64], values: &[f64]) -> Vec<[f64; 2]> {
    let points = Vec::from_iter(time.iter().zip(values).map(|(&time, &value)| [time, value]));
    if points.len() <= MOST_POINTS {
        return points;
    }
    let extremes = |some: &[[f64; 2]]| {
        let order = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
        let mut both = Vec::from_iter(some.iter().min_by(order).into_iter().chain(some.iter().max_by(order)).copied());
        both.sort_by(|a, b| a[0].total_cmp(&b[0]));
        both
    };
    points.chunks(points.len().div_ceil(MOST_POINTS / 2)).flat_map(extremes).collect()
}

/// The text of a `.pvd` file, with which ParaView plays a series of meshes: each has a time, and a path from that file's folder.
pub fn series<'a>(meshes: impl IntoIterator<Item = (f64, &'a str)>) -> String {
    let line = |(time, path): (f64, &str)| format!("<DataSet timestep=\"{time}\" file=\"{}\"/>\n", escape(path));
    let lines: String = meshes.into_iter().map(line).collect();
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n{lines}</Collection>\n</VTKFile>\n"
    )
}
