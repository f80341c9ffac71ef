//! The places that supports and joints hold, which no wall can push.

use super::search::Held;
use super::wall::Wall;
use crate::discrete::curve::Curve;
use crate::discrete::seating::{Frame, vector};
use crate::discrete::setting::Setting;
use crate::error::{Result, brief};
use crate::geometry::{Hint, Point};
use crate::kinematics::spatial::position;
use crate::model::field::Slot;
use crate::statement::{Form, Joint, Role, Support};
use crate::thresholds::contact::OTHER_UNITS;
use crate::thresholds::supports::SATISFIED;

/// A sentence on a mesh whose size is far from that of the rods.
pub fn on_units(setting: &Setting, wall: &Wall) -> Option<String> {
    let [least, most] = wall.mesh(setting)?.bounds();
    let (size, name) = ((most - least).norm() * wall.pose.scale, &wall.stated(setting).name);
    let ratio = Some(size / setting.length).filter(|own| own.max(own.recip()) > OTHER_UNITS)?;
    let example =
        if ratio > 1.0 { "0.001 turns millimetres into metres" } else { "1000 turns metres into millimetres" };
    Some(format!(
        "The mesh of {name} is {} across, beside a rod of the length {}. If it is in other units, give it a `scale`: {example}",
        brief(size),
        brief(setting.length)
    ))
}

fn refuse_buried(
    setting: &Setting,
    walls: &[Wall],
    (what, point): (&dyn Fn() -> String, Point),
    room: &mut Vec<f64>,
) -> Result<()> {
    for wall in walls.iter().filter(|own| own.compliance == 0.0) {
        let (stated, distance) =
            (wall.stated(setting), wall.nearest(setting, (&point, 1.0), &mut Hint::default(), room).distance);
        let is_astray = |mesh: &crate::geometry::mesh::Mesh| {
            mesh.open_edges == 0 && mesh.surrounds(&wall.pose.to_own(&point)) != stated.is_inside
        };
        let depth = if wall.mesh(setting).is_some_and(is_astray) { distance } else { -distance };
        if depth > SATISFIED * setting.length {
            let is_hollow = stated.is_inside || matches!(stated.form, Form::Channel(_));
            let (side, advice) = match stated.form {
                Form::Plane => ("inside", ". The rod stays on the side that its `normal` points to"),
                _ if is_hollow => ("outside", ". The rod must stay inside it"),
                _ => ("inside", ". If the rod is meant to stay within it, say `inside = true`"),
            };
            let units = on_units(setting, wall).map_or(String::new(), |own| format!(". {own}"));

            return Err(stated.origin.error(format!("has {} {side} it, by {}{advice}{units}", what(), brief(depth))));
        }
    }
    Ok(())
}

/// Lists the places that are held, and refuses any that lies beyond a wall.
pub fn check(
    setting: &Setting,
    unloaded: &Curve,
    walls: &[Wall],
    held: &mut Vec<Held>,
    room: &mut Vec<f64>,
) -> Result<()> {
    held.clear();
    let (model, holds) = (&*setting.model, |joint: &Joint<Slot>| joint.support != Support::Free);
    let mut add = |part: usize, s: f64, is_fixed: bool, what: &dyn Fn() -> String, point: Point| {
        held.push(Held { part, s: s.max(setting.mouth(part)), is_fixed });
        if is_fixed { refuse_buried(setting, walls, (what, point), room) } else { Ok(()) }
    };
    for own in model.assembly.iter().flat_map(|own| &own.joints).filter(|own| holds(&own.joint)) {
        let rest = Frame::at(setting, unloaded, Some(own.held)).position;
        let point =
            own.position.filter(|_| own.role != Role::Base).map_or(rest, |slots| vector(&setting.uniform, slots));
        let is_fixed = own.on.is_none() && own.joint.slide.is_none() && !model.parts[own.held.part].is_body;
        let what = || format!("a support of `{}`", model.parts[own.held.part].name);
        own.ports()
            .into_iter()
            .flatten()
            .try_for_each(|port| add(port.part, setting.uniform[port.at], is_fixed, &what, point))?;
    }
    let Some(ends) = model.rod.as_ref().filter(|_| model.assembly.is_none()).map(|rod| &rod.ends) else {
        return Ok(());
    };
    let tip = ends.position.map_or(position(unloaded.tip()), |slots| vector(&setting.uniform, slots));
    let tip = if model.is_ring() { Point::zeros() } else { tip };
    for (joint, s, what, point) in
        [(&ends.base, 0.0, "the base", Point::zeros()), (&ends.tip, setting.length, "the held tip", tip)]
    {
        if holds(joint) {
            add(0, s, joint.slide.is_none(), &|| what.to_owned(), point)?;
        }
    }
    Ok(())
}
