//! What there is to see of an equilibrium, as plain data in lab axes.

pub use super::scenery::Surface;
pub use crate::statement::{ArrowKind, Outline};

use super::integrals::Integrals;
use super::record::{arc_lengths, most_samples};
use super::{Pose, TendonState, contact, record, scenery};
use crate::coupling::joints;
use crate::discrete::seating::{Frame, vector};
use crate::error::Result;
use crate::kinematics::Measure;
use crate::model::field::Slot;
use crate::model::readings::Feature;
use crate::statement::{Aspect, Joint, Place, Port, Role, Support};
use crate::system::System;
use lepage_expr::simd::LANES;
use lepage_lie::rotation::quaternion_of_matrix;
use serde::{Deserialize, Serialize};
use std::array::from_fn;
use std::ops::Range;

/// A spread load is shown by about this many arrows along the whole length.
const ARROWS: usize = 12;
/// The most that a section turns from the one before, in radians, unless that takes this many times more sections.
const TURN: f64 = 0.25;
const MOST_REFINEMENT: usize = 50;
/// The rods of a large assembly share the sections of so many, but each keeps a few.
const SECTIONS_OF_RODS: usize = 20;
const FEWEST_SECTIONS: usize = 8;

/// A solid: a segment of a rod, a tube, or a strand of a filament.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Body {
    /// What it is. The segments of one rod share a name.
    pub name: String,
    /// The form of its section.
    pub outline: Outline,
    /// The arc lengths of its samples, which include both of its ends.
    pub s: Vec<f64>,
    /// The centre of each section.
    pub position: Vec<[f64; 3]>,
    /// The orientation of each section, `(w, x, y, z)`.
    pub quaternion: Vec<[f64; 4]>,
    /// The two sizes of each section.
    pub size: Vec<[f64; 2]>,
}

/// A tendon, from the base to where it is fastened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// The rod's arc length at each of its points. It goes on along a straight stretch.
    pub s: Vec<f64>,
    /// Points along it.
    pub position: Vec<[f64; 3]>,
    /// The tension at each.
    pub tension: Vec<f64>,
    /// In an assembly, the name of the rod that it runs along, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rod: Option<String>,
    /// How many of its last points lie in no channel: the end of a straight stretch, or both ends of a cable.
    #[serde(default)]
    pub free: usize,
}

/// A fluid chamber.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cavity {
    /// Points along its middle.
    pub position: Vec<[f64; 3]>,
    /// At each, the radius of a circle of its area.
    pub radius: Vec<f64>,
}

/// A rigid mass on a rod.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Payload {
    /// Its centre.
    pub position: [f64; 3],
    /// The point of the centreline that carries it.
    pub seat: [f64; 3],
    /// Its mass.
    pub mass: f64,
}

/// A rigid body of an assembly. The problem gives it no shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plate {
    /// What the problem calls it.
    pub name: String,
    /// That of its origin.
    pub pose: Pose,
    /// The points at which rods and tendons are fastened to it.
    pub seats: Vec<[f64; 3]>,
}

/// A vector at a point. None is zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Arrow {
    /// What it stands for.
    pub kind: ArrowKind,
    /// Where it acts.
    pub position: [f64; 3],
    /// In the problem's units.
    pub vector: [f64; 3],
}

/// How a [`Mount`] holds its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MountKind {
    /// It cannot turn.
    Clamp,
    /// It turns freely.
    BallJoint,
    /// It turns about an axis.
    Hinge,
}

/// What a [`Mount`] joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Footing {
    /// An end of a rod to the ground.
    #[default]
    End,
    /// A rod to the ground, between its ends.
    Between,
    /// A rigid body to the ground.
    Body,
    /// Two parts to each other.
    Parts,
}

/// The support of one end of a rod, or a joint of an assembly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mount {
    /// How it holds the end.
    pub kind: MountKind,
    /// Whether that end is the tip.
    pub is_tip: bool,
    /// What it joins.
    #[serde(default)]
    pub footing: Footing,
    /// The pose of that end.
    pub pose: Pose,
    /// A hinge's axis.
    pub axis: Option<[f64; 3]>,
    /// The direction in which it slides, if it does.
    pub slide: Option<[f64; 3]>,
}

/// An equilibrium in space, for drawing. A filament that names no strands has no bodies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scene {
    /// The solids. Tubes come innermost first, and lie inside each other.
    pub bodies: Vec<Body>,
    /// In the problem's order.
    pub tendons: Vec<Route>,
    /// In the problem's order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub chambers: Vec<Cavity>,
    /// In the problem's order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub masses: Vec<Payload>,
    /// The rigid bodies of an assembly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plates: Vec<Plate>,
    /// In the problem's order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Surface>,
    /// Loads, magnets, fields and the forces of contact.
    pub arrows: Vec<Arrow>,
    /// The places that are held, but for those that are clamped to another part.
    pub mounts: Vec<Mount>,
}

/// A feature at one place.
struct Reading {
    s: f64,
    values: Vec<f64>,
    /// Of all the tendons.
    tensions: Vec<f64>,
}

/// A feature's values at evenly spaced places of its own stretch, about `count` to the whole length.
fn along(system: &System, integrals: &mut Integrals, feature: &Feature, count: usize) -> Vec<Reading> {
    let setting = &system.setting;
    let [from, to] = feature.place.ends().map(|slot| setting.uniform[slot]);
    let steps = match feature.place {
        Place::Point(_) => 0,
        Place::Span(..) if to <= from => return Vec::new(),
        Place::Span(..) => ((to - from) / setting.length * (count - 1) as f64).ceil() as usize,
    };
    let room = &mut Vec::new();
    let at = |i: usize| {
        let s = from + (to - from) * i as f64 / steps.max(1) as f64;
        let sample = integrals.sample(system, s);
        Reading {
            s,
            values: feature.probe.evaluate(&setting.parameters, sample, room).to_vec(),
            tensions: sample.tensions.clone(),
        }
    };
    (0..=steps).map(at).filter(|own| own.values.iter().all(|x| x.is_finite())).collect()
}

/// How many evenly spaced sections follow the turns of a shape: `count`, or more.
fn sections(System { setting, curve, .. }: &System, part: usize, count: usize) -> usize {
    let rate = |e: usize, body: &Range<usize>, lane: usize| {
        let angles = body.clone().filter(|&i| setting.measures[i] == Measure::Angle);
        angles.map(|i| curve.unknowns.strain[e][i].0[lane].powi(2)).sum::<f64>().sqrt()
    };
    let mut fastest = 0.0f64;
    for e in curve.elements_of(setting, part).filter(|&e| curve.elements[e].start >= 0.0) {
        for body in &setting.bodies {
            fastest = (0..LANES).map(|lane| rate(e, body, lane)).fold(fastest, f64::max);
        }
    }
    // The mesh also follows what winds around the rod.
    let needed = ((fastest * setting.length / TURN) as usize).max(4 * curve.elements_of(setting, part).len());
    let count = count.min((SECTIONS_OF_RODS * count / setting.model.rods().len()).max(FEWEST_SECTIONS));
    needed.clamp(count, most_samples(setting).min(MOST_REFINEMENT * count))
}

fn route(number: usize, rod: Option<String>, state: &TendonState, samples: &[Reading]) -> Route {
    let slides = state.end_tension != state.tension;
    Route {
        s: samples.iter().map(|own| own.s).collect(),
        position: samples.iter().map(|own| three(&own.values)).collect(),
        tension: samples.iter().map(|own| if slides { own.tensions[number] } else { state.tension }).collect(),
        rod,
        free: 0,
    }
}

fn three(values: &[f64]) -> [f64; 3] {
    from_fn(|i| values[i])
}

fn body(name: &str, outline: Outline, samples: &[Reading]) -> Body {
    let orientation = |values: &[f64]| {
        quaternion_of_matrix(from_fn(|i| three(&values[3 + 3 * i..])), 1.0).unwrap_or([1.0, 0.0, 0.0, 0.0])
    };
    Body {
        name: name.to_owned(),
        outline,
        s: samples.iter().map(|own| own.s).collect(),
        position: samples.iter().map(|own| three(&own.values)).collect(),
        quaternion: samples.iter().map(|own| orientation(&own.values)).collect(),
        size: samples.iter().map(|own| [own.values[12], own.values[13]]).collect(),
    }
}

fn mount(
    System { setting, curve, .. }: &System,
    joint: &Joint<Slot>,
    [held, on]: [Option<Port<Slot>>; 2],
    role: Role,
) -> Option<Mount> {
    let kind = match joint.support {
        Support::Clamped if on.is_none() || joint.slide.is_some() => MountKind::Clamp,
        Support::Pinned => MountKind::BallJoint,
        Support::Hinged => MountKind::Hinge,
        _ => return None,
    };
    let piece = held.map_or(setting.break_at(0, 0.0), |own| setting.piece_at(own));
    let pose = record::pose(setting, setting.pieces[piece].end, &curve.knots[curve.knot_of(piece)])?;
    let in_lab = |slots| (Frame::at(setting, curve, on).rotation * vector(&setting.uniform, slots)).into();
    let footing = match role {
        _ if on.is_some() => Footing::Parts,
        _ if held.is_some_and(|own| setting.model.parts[own.part].is_body) => Footing::Body,
        Role::Between => Footing::Between,
        _ => Footing::End,
    };
    Some(Mount {
        kind,
        is_tip: role == Role::Tip,
        footing,
        pose,
        axis: (kind == MountKind::Hinge).then(|| in_lab(joint.axis)),
        slide: joint.slide.map(in_lab),
    })
}

fn mounts(system: &System) -> Vec<Mount> {
    let model = &*system.setting.model;
    let ends = model.rod.iter().filter(|_| model.assembly.is_none()).flat_map(|rod| {
        [
            mount(system, &rod.ends.base, [None; 2], Role::Base),
            mount(system, &rod.ends.tip, [Some(model.tip), None], Role::Tip),
        ]
    });
    let joints = joints::stated(&system.setting).iter().map(|own| mount(system, &own.joint, own.ports(), own.role));
    ends.chain(joints).flatten().collect()
}

fn plates(System { setting, curve, .. }: &System) -> Vec<Plate> {
    let (model, frame) = (&*setting.model, |port| Frame::at(setting, curve, port));
    let plate = |part: usize| {
        let pose = record::pose(setting, 0.0, curve.end_of(setting, part))?;
        Some(Plate { name: model.parts[part].name.clone(), pose, seats: Vec::new() })
    };
    let mut plates: Vec<Plate> = (model.rods().end..model.parts.len()).filter_map(plate).collect();
    let of_joints = joints::stated(setting).iter().map(|own| (own.on, frame(Some(own.held)).position));
    let anchors = model.tendons().iter().filter_map(|own| own.span).flatten();
    for (on, seat) in
        of_joints.chain(anchors.map(|own| (own.on, frame(own.on).point(vector(&setting.uniform, own.position)))))
    {
        let plate = on.and_then(|port| plates.get_mut(port.part.checked_sub(model.rods().end)?));
        plate.into_iter().for_each(|own| own.seats.push(seat.into()));
    }
    plates
}

impl Scene {
    pub(crate) fn of(system: &System, count: usize) -> Result<Self> {
        arc_lengths(&system.setting, 0, count).map(drop)?;
        let (mut scene, tendons) =
            (Self { mounts: mounts(system), plates: plates(system), ..Self::default() }, super::robot::tendons(system));
        for part in 0..system.setting.model.parts.len() {
            let first = scene.bodies.len();
            scene.add_part(system, part, count, &tendons)?;
            for body in scene.bodies[first..].iter_mut().filter(|own| own.outline == Outline::Unspecified) {
                if let Some(size) = scenery::sections(system, part, &body.s) {
                    (body.outline, body.size) = (Outline::Round, size);
                }
            }
        }
        scene.obstacles = scenery::obstacles(system, count);
        for (position, force) in contact::forces(system, system.setting.length / ARROWS as f64) {
            scene.arrows.push(Arrow { kind: ArrowKind::Contact, position: position.into(), vector: force.into() });
        }
        for span in system.couplings.spans.iter().flat_map(|own| &own.all) {
            let (route, [from, to]) = (&mut scene.tendons[span.tendon], span.chord.ends());
            let start = route.s.last().copied();
            for (s, end) in [(0.0, from), ((to - from).norm(), to)].into_iter().skip(usize::from(start.is_some())) {
                route.s.push(start.unwrap_or(0.0) + s);
                route.free += 1;
                route.position.push(end.into());
                route.tension.push(tendons[span.tendon].tension);
            }
        }
        Ok(scene)
    }

    fn add_part(&mut self, system: &System, part: usize, count: usize, tendons: &[TendonState]) -> Result<()> {
        let (model, count, mut integrals) =
            (&*system.setting.model, sections(system, part, count), Integrals::of(system, part)?);
        for feature in &model.parts[part].readings.features {
            match feature.aspect {
                Aspect::Body(outline) => {
                    let samples = along(system, &mut integrals, feature, count);
                    self.bodies.extend((samples.len() > 1).then(|| {
                        body(
                            if model.is_several() { &model.parts[part].name } else { &feature.name },
                            outline,
                            &samples,
                        )
                    }));
                }
                Aspect::Strain { .. } | Aspect::Magnetization => {}
                Aspect::Chamber => {
                    let samples = along(system, &mut integrals, feature, count);
                    let (position, radius) = samples.iter().map(|own| (three(&own.values), own.values[3])).unzip();
                    self.chambers.push(Cavity { position, radius });
                }
                Aspect::Mass => {
                    let payload = |Reading { values, .. }| Payload {
                        position: three(&values),
                        seat: three(&values[3..]),
                        mass: values[6],
                    };
                    self.masses.extend(along(system, &mut integrals, feature, count).into_iter().map(payload));
                }
                Aspect::Tendon => {
                    let (number, samples) = (self.tendons.len(), along(system, &mut integrals, feature, count));
                    let rod = (model.is_several() && !samples.is_empty()).then(|| model.parts[part].name.clone());
                    self.tendons.push(route(number, rod, &tendons[number], &samples));
                }
                Aspect::Arrow(kind) => {
                    let arrow =
                        |Reading { values, .. }| Arrow { kind, position: three(&values), vector: three(&values[3..]) };
                    let arrows = along(system, &mut integrals, feature, ARROWS).into_iter().map(arrow);
                    self.arrows.extend(arrows.filter(|arrow| arrow.vector != [0.0; 3]));
                }
            }
        }
        Ok(())
    }
}
