//! `[rod]` and what surrounds it, as a filament in SE(3).

use super::entry::Section;
use super::formulas::numbered;
use super::magnets::Moment;
use super::parameters::{Lengths, refuse_columns};
use super::reader::Reader;
use super::section::Layers;
use super::{ArrowKind, POSE_COLUMNS};
use super::{Law, Place, Rule, StatedMarker, StatedRod, StatedTerm, Support, tubes};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::problem::{Base, Constraint, Energy, Environment, Load, Marker, Rod, Segment, Tendon, Tip, Tube};
use crate::terms::elastic::Elastic;
use lepage_expr::{Expr, Unary, Value};
use lepage_lie::Group;

const TABLES: [&str; 20] = [
    "parameters",
    "ranges",
    "definitions",
    "rod",
    "segment",
    "tube",
    "environment",
    "base",
    "tip",
    "load",
    "tendon",
    "magnet",
    "dipole",
    "marker",
    "factor",
    "energy",
    "constraint",
    "tie",
    "integral",
    "outputs",
];
/// v2, u1 and u3.
const OUT_OF_PLANE: u128 = 0b101010;

/// What the stretches of a rod carry, for the surroundings to act on.
#[derive(Default)]
struct Matter<'g> {
    /// Each stretch, with its mass per length if it has one.
    masses: Vec<([Expr<'g>; 2], Option<Expr<'g>>)>,
    magnetization: Vec<Moment<'g>>,
}

/// What tells the terms of one stretch from those of the others.
fn suffix(number: usize, count: usize) -> String {
    if count == 1 { String::new() } else { format!(" {}", number + 1) }
}

/// The tables that each give a stretch of the rod, or a tube, and the entries of their lengths.
fn stretches<'p>(root: Section<'p>, rod: Section<'p>) -> Result<(Vec<Section<'p>>, Lengths<'p>)> {
    let (segments, tubes) = (root.tables("segment", Segment::KEYS)?, root.tables("tube", Tube::KEYS)?);
    if !tubes.is_empty() {
        if let Some(entry) = root.any(&["rod", "segment", "tendon", "factor", "constraint", "tie"]) {
            return Err(entry.key_error("cannot be used with [[tube]]"));
        }
        return tubes::lengths(&tubes).map(|lengths| (tubes, lengths));
    } else if !rod.is_present() && segments.is_empty() {
        return Err(
            root.missing("rod", "a problem needs a [rod], a [[tube]] or a [filament]; `lepage example` shows some")
        );
    } else if let Some(length) = rod.get("length").filter(|_| !segments.is_empty()) {
        return Err(length.key_error("cannot be used with [[segment]]: the segments' lengths add up to it"));
    }
    let stretches = if segments.is_empty() { vec![rod] } else { segments };
    let lengths = stretches.iter().map(|table| table.require("length", "give a length")).collect::<Result<_>>()?;
    Ok((stretches, Lengths::Sum(lengths)))
}

impl<'g> Reader<'g> {
    pub fn rod(&mut self, root: Section) -> Result<()> {
        root.only(&TABLES)?;
        let (rod, parameters) = (root.table("rod")?.only(Rod::KEYS)?, root.table("parameters")?);
        let (stretches, lengths) = stretches(root, rod)?;
        let has_tubes = matches!(lengths, Lengths::Farthest(_));
        refuse_columns(parameters, &POSE_COLUMNS.map(str::to_owned))?;
        let lengths = self.parameters(parameters, &lengths)?;
        self.definitions(root.table("definitions")?)?;

        let (base, tip) = (root.table("base")?.only(Base::KEYS)?, root.table("tip")?.only(Tip::KEYS)?);
        self.pose(base)?;
        let origin = self.vector(base.get("position"), Quantity::LENGTH, None)?;
        let (planar, ends) = (rod.flag("planar")?.unwrap_or(false), self.ends(base, tip, origin)?);
        if has_tubes && !ends.is_cantilever() {
            let joint = if ends.tip.support == Support::Free { &ends.base } else { &ends.tip };
            return Err(joint.origin.error("cannot be chosen for tubes, whose base is clamped and whose tip is free"));
        }
        let is_loose = [&ends.base, &ends.tip]
            .iter()
            .all(|joint| joint.support == Support::Free)
            .then(|| ends.base.origin.clone());
        self.statement.rod =
            Some(StatedRod { origin, planar, ends, tendons: Vec::new(), tubes: Vec::new(), markers: Vec::new() });

        let matter = match has_tubes {
            true => Matter { masses: self.tubes(&stretches)?, ..Matter::default() },
            false => self.segments(rod, &stretches, lengths, planar)?,
        };
        let environment = root.table("environment")?.only(Environment::KEYS)?;
        self.gravity(environment, &matter.masses)?;
        self.point_load("tip load".to_owned(), tip, self.statement.length)?;
        for (number, table) in root.tables("load", Load::KEYS)?.into_iter().enumerate() {
            self.for_copies(table, |reader, copy| reader.load(numbered(&format!("load {}", number + 1), copy), table))?;
        }
        // An energy may hold it, as a foundation does, and so may a tie.
        let is_unheld = root.any(&["energy", "tie"]).is_none() && self.statement.terms.iter().any(|term| term.load);
        if let Some(origin) = is_loose.filter(|_| is_unheld) {
            return Err(
                origin.error("leaves a loaded rod that nothing holds, since the tip is free too. Clamp or pin one end")
            );
        }
        self.magnets(root, environment, matter.magnetization)?;
        for table in root.tables("tendon", Tendon::KEYS)? {
            self.for_copies(table, |reader, _| reader.tendon(table))?;
        }
        root.tables("marker", Marker::KEYS)?.into_iter().try_for_each(|table| self.marker(table))?;
        self.name_state();
        self.factors(root)?;
        let (energies, constraints) =
            (root.tables("energy", Energy::KEYS)?, root.tables("constraint", Constraint::KEYS)?);
        if !energies.is_empty()
            || !constraints.is_empty()
            || root.any(&["factor", "tie", "integral", "outputs"]).is_some()
        {
            self.open_state(root)?;
            self.readings(root)?;
            self.energies(&energies, false)?;
            self.constraints(&constraints)?;
            self.ties(root)?;
        }
        Ok(())
    }

    fn segments(
        &mut self,
        rod: Section,
        stretches: &[Section],
        lengths: Vec<Expr<'g>>,
        planar: bool,
    ) -> Result<Matter<'g>> {
        let cosserat = Self::is_cosserat(rod)?;
        let (mut from, mut matter) = (self.zero(), Matter::default());
        for (number, (&table, length)) in stretches.iter().zip(lengths).enumerate() {
            let (suffix, to) = (suffix(number, stretches.len()), from + length);
            let layers = Layers { own: table, rod, along: [from, to] };
            self.elastic(format!("elastic{suffix}"), layers, cosserat, planar)?;
            let outline = self.outline(layers)?;
            self.show_body("rod", layers.along, self.frame(), outline);
            matter.masses.push((layers.along, self.mass_per_length(layers)?));
            let vector = self.vector(layers.get("magnetization"), Quantity::MAGNETIZATION, Some(layers.along))?;
            if vector.iter().any(|component| !component.is_zero()) {
                matter.magnetization.push(Moment {
                    name: format!("magnetization{suffix}"),
                    place: Place::Span(from, to),
                    vector,
                });
            }
            from = to;
        }
        if !cosserat && stretches.iter().chain([&rod]).any(|table| table.get("axial_stiffness").is_some()) {
            self.statement.notes.push("`axial_stiffness` has no effect unless `model` is \"cosserat\".".to_owned());
        }
        Ok(matter)
    }

    fn gravity(&mut self, environment: Section, masses: &[([Expr<'g>; 2], Option<Expr<'g>>)]) -> Result<()> {
        let acceleration = self.vector::<3>(environment.get("gravity"), Quantity::ACCELERATION, None)?;
        for (number, &([from, to], mass)) in masses.iter().enumerate() {
            let weight = [acceleration.map(|g| mass.unwrap_or(self.zero()) * g), [self.zero(); 3]];
            self.wrench(format!("gravity{}", suffix(number, masses.len())), Place::Span(from, to), weight, false);
        }
        self.show_arrow(ArrowKind::Gravity, Place::Point(self.zero()), acceleration);
        if masses.iter().all(|(_, mass)| mass.is_none()) && acceleration.iter().any(|g| !g.is_zero()) {
            self.statement
                .notes
                .push("Gravity has no effect: the rod has no `density` or `mass_per_length`.".to_owned());
        }
        Ok(())
    }

    fn marker(&mut self, table: Section) -> Result<()> {
        let entry = table.require("name", "give the name that its columns in a table start with")?;
        let name = entry.name()?.to_owned();
        let at = table.get("at").map_or(Ok(self.statement.length), |entry| self.arc_length(entry))?;
        let offset = self.vector(table.get("offset"), Quantity::LENGTH, None)?;
        let Some(rod) = &mut self.statement.rod else { return Ok(()) };
        if rod.markers.iter().any(|other| other.name == name) {
            return Err(entry.error(format!("is `{name}`, as that of another marker is")));
        }
        rod.markers.push(StatedMarker { name, at, offset });
        Ok(())
    }

    fn pose(&mut self, base: Section) -> Result<()> {
        let rotation = base.get("rotation").map(|entry| Ok((self.rotation(entry)?, entry.origin()))).transpose()?;
        let factor =
            self.add_factor("R", Some("r"), &["v1", "v2", "v3", "u1", "u2", "u3"].map(str::to_owned), Group::se3());
        (factor.base, factor.base_origin) = rotation.unwrap_or_default();
        Ok(())
    }

    fn elastic(&mut self, name: String, layers: Layers<'_, 'g>, cosserat: bool, planar: bool) -> Result<()> {
        let curvature = layers.get("curvature");
        let [u1, u2, u3] = self.vector(curvature, Quantity::CURVATURE, Some(layers.along))?;
        if let Some(entry) = curvature.filter(|_| planar) {
            for u in [u1, u3] {
                let words = "must be zero about d1 and d3 on a planar rod, which bends about d2";
                self.demand(entry.origin(), [-(u * u), u], Rule::NotNegative, words, Some(layers.along))?;
            }
        }
        let law = self.stiffness(layers, cosserat)?;
        let reference = [self.zero(), self.zero(), self.graph.constant(1.0), u1, u2, u3];
        let (outline, strain) = (self.outline(layers)?, self.statement.state.strain.clone());
        self.watch("rod", layers.along, outline, [&strain, &reference]);
        let coefficients = Elastic::coefficients(reference, law.a, law.k);
        let (formula, rigid) = (
            Elastic::formula(&coefficients, &self.statement.state.strain),
            law.rigid | if planar { OUT_OF_PLANE } else { 0 },
        );
        let place = Place::Span(layers.along[0], layers.along[1]);
        let term = StatedTerm::elastic(name, place, Law::Native(Box::new(Elastic), coefficients), formula);
        self.statement.terms.push(StatedTerm { references: 0..6, rigid, ..term });
        Ok(())
    }

    /// What a rod's `[[energy]]` can see of the state.
    fn name_state(&mut self) {
        let (strain, frame, [angle, twist]) = (&self.statement.state.strain, self.frame(), self.tube_angle());
        let (cos, sin) = (angle.unary(Unary::Cos), angle.unary(Unary::Sin));
        let u = vec![cos * strain[3] + sin * strain[4], cos * strain[4] - sin * strain[3], strain[5] + twist];
        let mut names = vec![
            ("r".to_owned(), Value::Vector(frame.position.to_vec())),
            ("R".to_owned(), Value::Matrix(frame.rotation.map(Vec::from).to_vec())),
            ("v".to_owned(), Value::Vector(strain[..3].to_vec())),
            ("u".to_owned(), Value::Vector(u)),
        ];
        names.extend((0..3).map(|j| (format!("d{}", j + 1), Value::Vector(frame.rotation.map(|row| row[j]).to_vec()))));
        names.into_iter().for_each(|(name, value)| self.statement.state_scope.define(&name, value));
    }
}
