//! What the parts of an assembly are on: names, ports and seats.

use super::entry::{Entry, Section};
use super::reader::Reader;
use super::{Anchor, Joint, Port, Role, StatedJoint, Statement, Support};
use crate::error::{Origin, Result};
use crate::problem::units::Quantity;
use crate::problem::{self, Tip};
use lepage_expr::{Expr, nearest};

const GROUND: &str = "ground";

impl<'g> Reader<'g> {
    /// Enters a part's name, followed by the number of its copy.
    pub fn claim_name(&mut self, entry: Entry, copy: Option<usize>, part: usize) -> Result<String> {
        let name = entry.name()?.to_owned() + &copy.map_or(String::new(), |copy| copy.to_string());
        match name == GROUND || self.directory.insert(name.clone(), part).is_some() {
            true => Err(entry.error(format!("is `{name}`, which already names something else"))),
            false => Ok(name),
        }
    }

    /// `None` for the ground. A copy is `leg2`, or `leg[i + 1]` with any formula that comes to its number.
    pub fn part_named(&mut self, entry: Entry) -> Result<Option<usize>> {
        let text = entry.text().ok_or_else(|| entry.mismatch("the name of a rod or a body, in quotes"))?.trim();
        let name = match text.strip_suffix(']').and_then(|own| own.split_once('[')) {
            None => text.to_owned(),
            Some((stem, formula)) => {
                let value =
                    self.scope.parse(formula).map_err(|error| entry.error(format!("cannot be read: {error}")))?;
                let number = value.scalar().and_then(Expr::as_constant);
                format!("{stem}{}", number.ok_or_else(|| entry.error("must have a fixed number in its brackets"))?)
            }
        };
        let known = || self.directory.keys().map(String::as_str).chain([GROUND]);
        match (self.directory.get(&name), nearest(&name, known())) {
            (Some(&part), _) => Ok(Some(part)),
            _ if name == GROUND => Ok(None),
            _ if name != text => {
                Err(entry.error(format!("comes to `{name}`, which no part is called: check the number of copies")))
            }
            (_, Some(near)) => {
                Err(entry.error(format!("is `{name}`, which no part is called; did you mean `{near}`?")))
            }
            _ => Err(entry
                .error(format!("is `{name}`, which no part is called; there are {}", crate::error::listed(known())))),
        }
    }

    /// The place on a part that an entry gives, or else its far end.
    pub fn port_on(&mut self, part: usize, at: Option<Entry>) -> Result<Port<Expr<'g>>> {
        let length = self.lengths.get(part).copied().flatten().unwrap_or(self.statement.length);
        let at = match at {
            Some(entry) if part >= self.bodies_from => return Err(entry.key_error("has no meaning on a body")),
            Some(entry) => self.with_length(length, false, |reader| reader.arc_length(entry))?,
            None => length,
        };
        Ok(Port { part, at })
    }

    /// What a table is `on`, at the arc length under this key. `None` for the ground.
    pub fn port(&mut self, table: Section, key: &str) -> Result<Option<Port<Expr<'g>>>> {
        match (table.get("on").map(|entry| self.part_named(entry)).transpose()?.flatten(), table.get(key)) {
            (Some(part), at) => self.port_on(part, at).map(Some),
            (None, Some(entry)) => Err(entry.key_error("has no meaning unless `on` names a rod")),
            (None, None) => Ok(None),
        }
    }

    pub fn anchor(&mut self, entry: Entry) -> Result<Anchor<Expr<'g>>> {
        let table = entry
            .section()
            .ok_or_else(|| entry.mismatch("a table, such as { on = \"hook\", position = [0, 0, 0] }"))?;
        let table = table.only(problem::Anchor::KEYS)?;
        Ok(Anchor {
            on: self.port(table, "at")?,
            position: self.vector(table.get("position"), Quantity::LENGTH, None)?,
        })
    }

    /// A seat on the ground that holds nothing.
    pub fn seat(&self, held: Port<Expr<'g>>, role: Role) -> StatedJoint<Expr<'g>> {
        let (joint, zero) = (self.no_ends().tip, self.zero());
        let origins = Default::default();
        StatedJoint {
            held,
            on: None,
            role,
            joint,
            position: None,
            rotation: None,
            turn: [zero; 3],
            twist: zero,
            origins,
        }
    }

    pub fn read_seat(&mut self, table: Section, held: Port<Expr<'g>>, role: Role) -> Result<StatedJoint<Expr<'g>>> {
        let usual = match role {
            Role::Between => "pinned",
            _ if table.name == "base" || table.get("on").is_some() => "clamped",
            _ => "free",
        };
        let others = ["clamped", "pinned", "hinged", "free"].into_iter().filter(|&own| own != usual);
        let joint = self.joint(table, &Vec::from_iter([usual].into_iter().chain(others)))?;
        let on = self.port(table, if role == Role::Between { "on_at" } else { "at" })?;
        table.either(&["rotation"], &["turn"])?;
        let blame =
            |keys: &[&str], joint: &Joint<_>| -> Origin { table.any(keys).map_or(joint.origin.clone(), Entry::origin) };
        let position =
            table.get("position").map(|entry| self.vector(Some(entry), Quantity::LENGTH, None)).transpose()?;
        Ok(StatedJoint {
            position: position.or(on.map(|_| [self.zero(); 3])),
            rotation: table.get("rotation").map(|entry| self.rotation(entry)).transpose()?,
            turn: self.vector(table.get("turn"), Quantity::ANGLE, None)?,
            twist: table.get("twist").map_or(Ok(self.zero()), |entry| self.number(entry, Quantity::ANGLE, None))?,
            origins: [blame(&["position", "on"], &joint), blame(&["rotation", "turn", "twist"], &joint)],
            joint,
            on,
            ..self.seat(held, role)
        })
    }

    /// Those of the rod that is being read, beyond its base.
    pub fn joints(&mut self, holder: Section) -> Result<()> {
        let (part, tip) = (self.statement.parts.len(), holder.table("tip")?.only(Tip::KEYS)?);
        let is_only_aimed =
            holder.any(&["length", "centerline", "segment"]).is_none() && tip.any(&["on", "support"]).is_none();
        let mut joints = Vec::new();
        if !(is_only_aimed && holder.name == "rod") {
            let own = self.read_seat(tip, Port { part, at: self.statement.length }, Role::Tip)?;
            joints.extend((own.joint.support != Support::Free).then_some(own));
        }
        for table in holder.tables("support", problem::Support::KEYS)? {
            let entry = table.require("at", "give the arc length at which the rod is held")?;
            joints.extend(self.for_copies(table, |reader, _| {
                let at = reader.arc_length(entry)?;
                reader.read_seat(table, Port { part, at }, Role::Between)
            })?);
        }
        self.statement.assembly.iter_mut().for_each(|own| own.joints.append(&mut joints));
        Ok(())
    }
}

impl Statement<'_> {
    /// The pairs of parts that a joint or a tendon ties together. `None` is the ground.
    pub fn ties_between_parts(&self) -> impl Iterator<Item = [Option<usize>; 2]> {
        let joints = self.assembly.iter().flat_map(|own| &own.joints).filter(|own| own.joint.support != Support::Free);
        let spans = self.rod.iter().flat_map(|rod| &rod.tendons).filter_map(|tendon| tendon.span);
        let pairs = joints.map(StatedJoint::ports).chain(spans.map(|ends| ends.map(|own| own.on)));
        pairs.map(|ports| ports.map(|port| port.map(|own| own.part)))
    }

    /// For each part, the fewest rods on a way to it from the ground or from a part that `is_held` anyway, itself included.
    pub fn distances(&self, is_held: impl Iterator<Item = bool>) -> Vec<Option<usize>> {
        let ground = self.parts.len();
        let mut neighbours = vec![Vec::new(); ground + 1];
        for [a, b] in self.ties_between_parts().map(|pair| pair.map(|own| own.unwrap_or(ground))) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        neighbours[ground].extend(is_held.enumerate().filter(|own| own.1).map(|own| own.0));
        let (mut distances, mut pending) = (vec![None; ground + 1], std::collections::BTreeSet::from([(0, ground)]));
        while let Some((distance, part)) = pending.pop_first() {
            if distances[part].is_none() {
                distances[part] = Some(distance);
                let rods = neighbours[part].iter().filter(|&&other| other < ground);
                pending.extend(rods.map(|&other| (distance + usize::from(!self.parts[other].is_body), other)));
            }
        }
        distances.truncate(ground);
        distances
    }
}
