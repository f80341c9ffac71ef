//! What a page shows, as data for its script. `script/types.d.ts` states the same for that side.

use super::summary::Summary;
use crate::Shape;
use crate::camera::Viewpoint;
use crate::chart::plane::Plane;
use crate::chart::{Chart, KeyEntry, along, branches, map};
use crate::film::Film;
use crate::space::Bounds;
use crate::stage::{Proportions, Stage};
use crate::style::Style;
use lepage::scene::Scene;
use lepage::{BranchPoint, Diagram, Result};
use serde::Serialize;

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

/// One shape or several.
#[derive(Serialize)]
pub struct Shapes {
    stage: Option<Stage>,
    framing: Option<Framing>,
    /// For overlaid shapes without a stage.
    key: Vec<KeyEntry>,
    charts: Vec<Chart>,
    /// What has no chart, since it is zero all along.
    zero: Vec<String>,
    summaries: Vec<Summary>,
}

impl Shapes {
    pub fn of(shapes: &[Shape], style: &Style) -> Result<Self> {
        let (staged, charts) = (Stage::of_shapes(shapes, style), along::charts(shapes, style.is_si));
        if staged.is_none() && charts.is_empty() {
            return Err(crate::shape::nothing_to_show());
        }
        let (zero, charts): (Vec<_>, _) = charts.into_iter().partition(Chart::is_zero);
        Ok(Self {
            framing: staged.as_ref().map(|(stage, view)| Framing::new(*view, stage.bounds(), style.is_si)),
            key: if staged.is_none() { along::key(shapes) } else { Vec::new() },
            stage: staged.map(|(stage, _)| stage),
            charts,
            zero: zero.into_iter().map(|own| own.y.label).collect(),
            summaries: shapes.iter().filter_map(|shape| Summary::of(shape, style.is_si)).collect(),
        })
    }
}

/// A point of a diagram that can be chosen.
#[derive(Serialize)]
struct Stop {
    place: [f64; 2],
    is_event: bool,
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
                    summary: Summary::of_point(diagram, [number, i], point, style.is_si),
                    is_event: diagram.events.iter().any(|event| (event.branch, event.point) == (number, i)),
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
