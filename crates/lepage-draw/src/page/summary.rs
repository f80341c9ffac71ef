//! One equilibrium in words.

use crate::Shape;
use crate::chart::along::is_rigid_motion;
use crate::chart::branches::event_name;
use crate::chart::plane::{is_rod, written_unit};
use crate::number::{beside, largest, list, significant, with_unit};
use crate::shape::typical_force;
use lepage::{BranchPoint, Diagram, Entries, Equilibrium, Frequency, Reaction, TendonState, TubeSamples};
use serde::Serialize;

/// The places of more bodies or strands than this would bury the other facts.
const MOST_PLACES: usize = 6;
const QUATERNION: &str = "tip quaternion (w, x, y, z)";
const MOMENT: &str = "N\u{a0}m";

#[derive(Serialize)]
pub struct Summary {
    label: Option<String>,
    index: Option<usize>,
    /// By its frequencies, if those were asked for.
    stable: Option<bool>,
    margin: Option<String>,
    facts: Vec<(String, String)>,
    notes: Vec<String>,
}

/// Names with their values, and the sizes beside which a length or a force is round-off.
struct Facts {
    all: Vec<(String, String)>,
    is_si: bool,
    length: f64,
    force: f64,
}

fn entries(value: &Entries, scale: f64) -> String {
    match value {
        Entries::Scalar(number) => beside(*number, scale),
        Entries::Vector(numbers) => list(numbers, scale),
        Entries::Matrix(rows) => {
            format!("[{}]", rows.iter().map(|row| list(row, scale)).collect::<Vec<_>>().join(", "))
        }
    }
}

impl Facts {
    fn state(&mut self, name: &str, unit: &str, value: String) {
        self.all.push((with_unit(name, unit, self.is_si), value));
    }

    fn place(&mut self, name: &str, position: &[f64]) {
        self.state(name, "m", list(position, self.length));
    }

    fn reaction(&mut self, support: &str, Reaction { force, moment, .. }: &Reaction) {
        self.state(&format!("force on the {support}"), "N", list(force, self.force));
        self.state(&format!("moment on the {support}"), MOMENT, list(moment, self.force * self.length));
    }

    fn tendons(&mut self, tendons: &[TendonState]) {
        let all = |of: fn(&TendonState) -> f64| Vec::from_iter(tendons.iter().map(of));
        if !tendons.is_empty() {
            self.state("tendon tensions", "N", list(&all(|own| own.tension), self.force));
            self.place("tendon pulls", &all(|own| own.pull));
        }
        if tendons.iter().any(|own| own.end_tension != own.tension) {
            self.state("tensions at their ends", "N", list(&all(|own| own.end_tension), self.force));
        }
        if tendons.iter().any(|own| own.slack > 0.0) {
            self.place("tendon slack", &all(|own| own.slack));
        }
    }

    fn tubes(&mut self, tubes: &[TubeSamples]) {
        if !tubes.is_empty() {
            let angles = Vec::from_iter(tubes.iter().map(|own| own.end_angle.to_degrees()));
            self.all.push(("tube angles at their ends (deg)".to_owned(), list(&angles, 1.0)));
            let torques = Vec::from_iter(tubes.iter().filter_map(|own| *own.torque.first()?));
            self.state("tube torques at the base", MOMENT, list(&torques, self.force * self.length));
        }
    }

    /// A filament is told by its strands, if it has any.
    fn filament(&mut self, Equilibrium { strands, factors, outputs, .. }: &Equilibrium) {
        for strand in strands.iter().filter(|_| strands.len() <= MOST_PLACES) {
            strand.position.last().into_iter().for_each(|tip| self.place(&format!("tip of {}", strand.name), tip));
        }
        let factors = factors.iter().map(|(name, factor)| (name, &factor.configuration));
        let factors = factors.filter(|own| strands.is_empty() || !matches!(own.1.first(), Some(Entries::Matrix(_))));
        for (name, all) in factors.chain(outputs) {
            match all.last() {
                Some(Entries::Matrix(rows)) if is_rigid_motion(all) => {
                    self.place(&format!("{name}: position at the tip"), &[0, 1, 2].map(|i| rows[i][3]));
                    self.state(
                        &format!("{name}: third axis at the tip"),
                        "",
                        list(&[0, 1, 2].map(|i| rows[i][2]), 1.0),
                    );
                }
                Some(tip) => {
                    let scale = largest(all.iter().flat_map(Entries::to_vec));
                    self.state(&format!("{name} at the tip"), "", entries(tip, scale));
                }
                None => {}
            }
        }
    }

    fn energy_and_frequencies(&mut self, energy: Option<f64>, frequencies: &[Frequency]) {
        if !frequencies.is_empty() {
            self.state("frequencies", "Hz", list(&Vec::from_iter(frequencies.iter().map(|own| own.hertz)), 0.0));
        }
        energy.into_iter().for_each(|energy| self.state("energy", "J", beside(energy, self.force * self.length)));
    }
}

impl Summary {
    pub fn of(shape: &Shape, is_si: bool) -> Option<Self> {
        let own = shape.equilibrium.as_ref()?;
        let facts = &mut Facts { all: Vec::new(), is_si, length: own.length, force: typical_force(own) };
        if let Some(tip) = &own.tip {
            facts.place("tip position", &tip.position);
            facts.state("tip tangent", "", list(&tip.rotation.map(|row| row[2]), 1.0));
            facts.state(QUATERNION, "", list(&tip.quaternion, 1.0));
        }
        for body in own.bodies.iter().filter(|_| own.bodies.len() <= MOST_PLACES) {
            facts.place(&format!("{} origin", body.name), &body.position);
        }
        facts.filament(own);
        facts.tendons(&Vec::from_iter(own.rods.iter().flat_map(|rod| &rod.tendons).chain(&own.tendons).copied()));
        facts.tubes(&own.tubes);
        own.base.iter().for_each(|base| facts.reaction("base", base));
        own.tip_reaction.iter().for_each(|tip| facts.reaction("tip's support", tip));
        for rod in own.rods.iter().filter(|_| own.rods.len() <= MOST_PLACES) {
            facts.reaction(&format!("base of {}", rod.name), &rod.base);
        }
        if let Some(contacts) = &own.contacts {
            let forces = Vec::from_iter(contacts.iter().map(|own| own.normal_force));
            facts.state("contact forces", "N", if forces.is_empty() { "none".to_owned() } else { list(&forces, 0.0) });
        }
        facts.energy_and_frequencies(own.energy, &own.frequencies);
        facts.state("error estimate", "", format!("{:.1e}", own.error_estimate));
        Some(Self {
            label: shape.label.clone(),
            index: own.index,
            stable: own.stable,
            margin: shape.margin.map(|margin| significant(margin, 4) + if is_si { " J" } else { "" }),
            facts: std::mem::take(&mut facts.all),
            notes: own.notes.clone(),
        })
    }

    pub fn of_point(diagram: &Diagram, [branch, place]: [usize; 2], point: &BranchPoint, is_si: bool) -> Self {
        let event = diagram.events.iter().find(|event| (event.branch, event.point) == (branch, place));
        let event = event.map_or(String::new(), |event| format!(": {}", event_name(event.kind)));
        let (unit, size) = written_unit(diagram, &diagram.parameter);
        let label = format!("{} = {} {unit}", diagram.parameter, significant(point.value / size, 6));
        let length = largest(point.tip.iter().take(3).chain(point.middle.iter().take(3)).copied());
        let force = largest(point.base.iter().take(3).copied());
        let (mut facts, mut named) = (Facts { all: Vec::new(), is_si, length, force }, 0);
        if let (true, Some(pose)) = (is_rod(diagram), point.tip.get(..7)) {
            facts.place("tip position", &pose[..3]);
            facts.state(QUATERNION, "", list(&pose[3..], 1.0));
            named = pose.len();
        }
        if let (Some(names @ [_, ..]), Some(values)) = (diagram.names.get(named..), point.tip.get(named..)) {
            facts.state(&format!("{} at the tip", names.join(", ")), "", list(values, 0.0));
        }
        facts.energy_and_frequencies(point.energy, &point.frequencies);
        let (label, notes) = (Some(label.trim_end().to_owned() + &event), diagram.notes.clone());
        Self { label, index: point.index, stable: point.stable, margin: None, facts: facts.all, notes }
    }
}
