//! The lines of a summary that only an assembly has.

use super::{Summary, list};
use lepage::{Reaction, RodSamples};

/// An assembly's list of one kind is whole up to this length. A longer one is cut to its first few.
const LONGEST_LIST: usize = 12;
const FIRST_FEW: usize = 4;

/// What a rod puts on each thing that holds it, with a label.
fn reactions(rod: &RodSamples) -> impl Iterator<Item = (String, &Reaction)> {
    let between = rod.supports.iter().zip(1..).map(|(own, i)| (format!("support {i}"), own));
    let tip = rod.tip_reaction.iter().map(|own| ("tip".to_owned(), own));
    let all = [("base".to_owned(), &rod.base)].into_iter().chain(between).chain(tip);
    all.map(|(place, own)| (format!("{} {place}", rod.name), own))
}

fn size([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

impl Summary<'_> {
    /// How many of a list get a line.
    pub(super) fn shown(&self, count: usize) -> usize {
        if count > LONGEST_LIST && !self.result.rods.is_empty() { FIRST_FEW } else { count }
    }

    /// Says so if a list was cut.
    pub(super) fn rest(&mut self, count: usize, kind: &str) {
        if let left @ 1.. = count - self.shown(count) {
            self.line("...", format!("{left} more {kind}, which --json lists"));
        }
    }

    pub(super) fn counts(&mut self) {
        let counted = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        let rods = counted(self.result.rods.len(), "rod", "rods");
        match (self.result.rods.len(), self.result.bodies.len()) {
            (0, _) => {}
            (_, 0) => self.line("assembly", rods),
            (_, bodies) => self.line("assembly", format!("{rods}, {}", counted(bodies, "body", "bodies"))),
        }
    }

    pub(super) fn bodies(&mut self) {
        let bodies = &self.result.bodies;
        for body in &bodies[..self.shown(bodies.len())] {
            let position = self.units.length.list_beside(&body.position, self.result.length);
            self.line(&body.name, format!("at {position}, quaternion {}", list(&body.quaternion)));
        }
        self.rest(bodies.len(), "bodies");
    }

    /// What the bodies put on the ground, and the rods on whatever holds them.
    pub(super) fn joints(&mut self) {
        let (result, units) = (self.result, self.units);
        let grounded =
            result.bodies.iter().filter_map(|own| Some((format!("{} support", own.name), own.reaction.as_ref()?)));
        let grounded: Vec<_> = grounded.collect();
        let of_rods = || result.rods.iter().flat_map(reactions);
        let scale =
            of_rods().fold(0.0, |most: f64, (_, own)| most.max(size(own.force)).max(size(own.moment) / result.length));
        let text = |own: &Reaction| {
            let moment = units.moment.list_beside(&own.moment, scale * result.length);
            format!("force {}, moment {moment}", units.force.list_beside(&own.force, scale))
        };
        grounded[..self.shown(grounded.len())].iter().for_each(|(label, own)| self.line(label, text(own)));
        self.rest(grounded.len(), "supports of bodies");
        let shown = self.shown(result.rods.len());
        result.rods[..shown].iter().flat_map(reactions).for_each(|(label, own)| self.line(&label, text(own)));
        self.rest(result.rods.len(), "rods");
        if shown < result.rods.len() {
            let greatest = |of: fn(&Reaction) -> [f64; 3]| {
                of_rods()
                    .map(|(label, own)| (label, size(of(own))))
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .unwrap_or_default()
            };
            let [(pushed, force), (bent, moment)] = [greatest(|own| own.force), greatest(|own| own.moment)];
            self.line("greatest joint force", format!("{}, at {pushed}", units.force.one(force, scale)));
            self.line(
                "greatest joint moment",
                format!("{}, at {bent}", units.moment.one(moment, scale * result.length)),
            );
        }
    }
}
