//! What a page shows, as data for its script. `script/types.d.ts` states the same for that side.

use crate::Shape;
use crate::camera::Viewpoint;
use crate::chart::branches::{self, event_name};
use crate::chart::plane::Plane;
use crate::chart::{Chart, KeyEntry, along, map};
use crate::film::Film;
use crate::number::{list, significant, with_unit};
use crate::space::Bounds;
use crate::stage::{Proportions, Stage};
use crate::style::Style;
use lepage::scene::Scene;
use lepage::{BranchPoint, Diagram, Entries, Equilibrium, Frequency, Result};
use serde::Serialize;

/// The places of more bodies than this would bury the other facts.
const MOST_BODIES: usize = 6;

/// Where the camera starts, and what it must take in.
#[derive(Serialize)]
pub struct Framing {
    eye: [f64; 3],
    up: [f64; 3],
    bounds: Bounds,
    si: bool,
}

impl Framing {
    fn new(view: Viewpoint, bounds: Bounds, is_si: bool) -> Self {
        Self { eye: view.eye.into(), up: view.vertical.into(), bounds, si: is_si }
    }
}

/// One equilibrium in words.
#[derive(Serialize)]
pub struct Summary {
    label: Option<String>,
    index: Option<usize>,
    /// By its frequencies, if those were asked for.
    stable: Option<bool>,
    facts: Vec<(String, String)>,
    notes: Vec<String>,
}

fn entries(value: &Entries) -> String {
    match value {
        Entries::Scalar(number) => significant(*number, 6),
        Entries::Vector(numbers) => list(numbers),
        Entries::Matrix(rows) => format!("[{}]", rows.iter().map(|row| list(row)).collect::<Vec<_>>().join(", ")),
    }
}

fn hertz(frequencies: &[Frequency]) -> String {
    list(&Vec::from_iter(frequencies.iter().map(|own| own.hertz)))
}

impl Summary {
    fn of(equilibrium: &Equilibrium, label: Option<String>, is_si: bool) -> Self {
        let mut facts = Vec::new();
        let mut state = |name: &str, unit: &str, value: String| facts.push((with_unit(name, unit, is_si), value));
        if let Some(tip) = &equilibrium.tip {
            state("tip position", "m", list(&tip.position));
            state("tip tangent", "", list(&tip.rotation.map(|row| row[2])));
            state("tip quaternion", "", list(&tip.quaternion));
        }
        for body in equilibrium.bodies.iter().filter(|_| equilibrium.bodies.len() <= MOST_BODIES) {
            state(&format!("{} origin", body.name), "m", list(&body.position));
        }
        let factors = equilibrium.factors.iter().map(|(name, factor)| (name, &factor.configuration));
        for (name, tip) in factors.chain(&equilibrium.outputs).filter_map(|(name, all)| Some((name, all.last()?))) {
            state(&format!("{name} at the tip"), "", entries(tip));
        }
        if !equilibrium.tendons.is_empty() {
            state("tendon pulls", "m", list(&equilibrium.tendons.iter().map(|tendon| tendon.pull).collect::<Vec<_>>()));
        }
        if let Some(contacts) = &equilibrium.contacts {
            state("contact forces", "N", list(&contacts.iter().map(|own| own.normal_force).collect::<Vec<_>>()));
        }
        if !equilibrium.frequencies.is_empty() {
            state("frequencies", "Hz", hertz(&equilibrium.frequencies));
        }
        equilibrium.energy.iter().for_each(|&energy| state("energy", "J", significant(energy, 6)));
        state("error estimate", "", format!("{:.1e}", equilibrium.error_estimate));
        Self { label, index: equilibrium.index, stable: equilibrium.stable, facts, notes: equilibrium.notes.clone() }
    }

    fn of_point(diagram: &Diagram, [branch, place]: [usize; 2], point: &BranchPoint) -> Self {
        let event = diagram.events.iter().find(|event| (event.branch, event.point) == (branch, place));
        let event = event.map_or(String::new(), |event| format!(": {}", event_name(event.kind)));
        let label = format!("{} = {}{event}", diagram.parameter, significant(point.value, 6));
        let mut facts = vec![(format!("tip ({})", diagram.names.join(", ")), list(&point.tip))];
        facts.extend(point.energy.map(|energy| ("energy".to_owned(), significant(energy, 6))));
        facts.extend((!point.frequencies.is_empty()).then(|| ("frequencies".to_owned(), hertz(&point.frequencies))));
        Self { label: Some(label), index: point.index, stable: point.stable, facts, notes: diagram.notes.clone() }
    }
}

/// One shape or several.
#[derive(Serialize)]
pub struct Shapes {
    stage: Option<Stage>,
    framing: Option<Framing>,
    /// For overlaid shapes without a stage.
    key: Vec<KeyEntry>,
    charts: Vec<Chart>,
    summaries: Vec<Summary>,
}

impl Shapes {
    pub fn of(shapes: &[Shape], style: &Style) -> Result<Self> {
        let (staged, charts) = (Stage::of_shapes(shapes, style), along::charts(shapes, style.is_si));
        if staged.is_none() && charts.is_empty() {
            return Err(crate::shape::nothing_to_show());
        }
        let summary = |shape: &Shape| Some(Summary::of(shape.equilibrium.as_ref()?, shape.label.clone(), style.is_si));
        Ok(Self {
            framing: staged.as_ref().map(|(stage, view)| Framing::new(*view, stage.bounds(), style.is_si)),
            key: if staged.is_none() { along::key(shapes) } else { Vec::new() },
            stage: staged.map(|(stage, _)| stage),
            charts,
            summaries: shapes.iter().filter_map(summary).collect(),
        })
    }
}

/// A point of a diagram that can be chosen.
#[derive(Serialize)]
struct Stop {
    place: [f64; 2],
    summary: Summary,
    stage: Option<Stage>,
}

/// A diagram, with all of its shapes in the same proportions and the same view.
#[derive(Serialize)]
pub struct Branches {
    chart: Chart,
    map: Option<Chart>,
    framing: Framing,
    branches: Vec<Vec<Stop>>,
}

impl Branches {
    pub fn of(diagram: &Diagram, style: &Style) -> Result<Self> {
        let plane = Plane::of(diagram, style)?;
        let points = diagram.branches.iter().flat_map(|branch| &branch.points);
        let scenes: Vec<&Scene> = points.filter_map(|point| point.scene.as_ref()).collect();
        let proportions = Proportions::of(&scenes, style.magnification);
        let stops = |(number, branch): (usize, &lepage::Branch)| {
            let stop = |(i, point): (usize, &BranchPoint)| {
                let stage = point.scene.as_ref().and_then(|scene| Stage::new(&[(scene, None)], &proportions));
                Some(Stop {
                    place: plane.place(number, i)?,
                    summary: Summary::of_point(diagram, [number, i], point),
                    stage,
                })
            };
            branch.points.iter().enumerate().filter_map(stop).collect()
        };
        let branches: Vec<Vec<Stop>> = diagram.branches.iter().enumerate().map(stops).collect();
        let stages = branches.iter().flatten().filter_map(|stop| stop.stage.as_ref());
        let bounds = Bounds::of(stages.flat_map(|stage| stage.bounds().corners()));
        let framing = Framing::new(Viewpoint::of_scenes(&scenes, style.camera), bounds, style.is_si);
        Ok(Self { chart: branches::chart(diagram, &plane, Vec::new()), map: map::chart(diagram), framing, branches })
    }
}

#[derive(Serialize)]
struct Frame {
    time: f64,
    label: Option<String>,
    stage: Stage,
}

/// A film, with all of its shapes in the same proportions and the same view.
#[derive(Serialize)]
pub struct Frames {
    frames: Vec<Frame>,
    duration: f64,
    framing: Framing,
    charts: Vec<Chart>,
    notes: Vec<String>,
}

impl Frames {
    pub fn of(film: &Film, style: &Style) -> Result<Self> {
        let scenes: Vec<&Scene> = film.frames.iter().map(|own| &own.1.scene).collect();
        let proportions = Proportions::of(&scenes, style.magnification);
        let frame = |(time, shape): &(f64, Shape)| {
            Some(Frame {
                time: *time,
                label: shape.label.clone(),
                stage: Stage::new(&[(&shape.scene, None)], &proportions)?,
            })
        };
        let frames = film.frames.iter().map(frame).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
        let frames = frames.ok_or_else(crate::shape::nothing_to_show)?;
        let bounds = Bounds::of(frames.iter().flat_map(|own| own.stage.bounds().corners()));
        let framing = Framing::new(Viewpoint::of_scenes(&scenes, style.camera), bounds, style.is_si);
        let notes = film
            .trajectory
            .iter()
            .flat_map(|own| own.notes.iter().cloned().chain(own.stopped.iter().map(|error| error.to_string())));
        Ok(Self { frames, duration: film.duration, framing, charts: film.charts(style.is_si), notes: notes.collect() })
    }
}
