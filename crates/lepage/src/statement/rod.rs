//! `[rod]` and what surrounds it, as a filament in SE(3).

use super::POSE_COLUMNS;
use super::dimensions::Kind;
use super::entry::Section;
use super::magnets::Moment;
use super::parameters::{Lengths, refuse_columns};
use super::reader::{Centerline, Reader};
use super::section::Layers;
use super::surroundings::Surroundings;
use super::{Place, Rule, StatedMarker, StatedRod, StatedTerm, Support, tubes};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::problem::{Base, Chamber, Constraint, Energy, Load, Marker, Mass, Rod, Segment, Tendon, Tip, Tube};
use crate::terms::formula::State;

use lepage_expr::{Expr, Unary, Value};
use lepage_lie::Group;

const TABLES: [&str; 28] = [
    "parameters",
    "ranges",
    "limits",
    "data",
    "definitions",
    "rod",
    "segment",
    "tube",
    "environment",
    "base",
    "tip",
    "support",
    "load",
    "tendon",
    "chamber",
    "mass",
    "magnet",
    "dipole",
    "marker",
    "factor",
    "energy",
    "constraint",
    "tie",
    "integral",
    "outputs",
    "sensor",
    "obstacle",
    "contact",
];
/// v2, u1 and u3.
const OUT_OF_PLANE: u128 = 0b101010;

/// What the stretches of a rod carry, for the surroundings to act on.
#[derive(Default)]
pub struct Matter<'g> {
    /// Each stretch, with its mass per length if it has one.
    masses: Vec<([Expr<'g>; 2], Option<Expr<'g>>)>,
    magnetization: Vec<Moment<'g>>,
}

/// The table of each stretch of a rod, and its length.
type Stretches<'p, 'g> = Vec<(Section<'p>, Expr<'g>)>;

/// What tells the terms of one stretch from those of the others.
fn suffix(number: usize, count: usize) -> String {
    if count == 1 { String::new() } else { format!(" {}", number + 1) }
}

/// The tables that each give a stretch of the rod, or a tube, and the entries of their lengths.
pub fn stretches<'p, 'g>(
    root: Section<'p>,
    rod: Section<'p>,
    known: Option<Expr<'g>>,
) -> Result<(Vec<Section<'p>>, Lengths<'p, 'g>)> {
    let (segments, tubes) = (root.tables("segment", Segment::KEYS)?, root.tables("tube", Tube::KEYS)?);
    if !tubes.is_empty() {
        if let Some(entry) = root.any(&["rod", "segment", "tendon", "chamber", "factor", "constraint", "tie"]) {
            return Err(entry.key_error("cannot be used with [[tube]]"));
        }
        return tubes::lengths(&tubes).map(|lengths| (tubes, lengths));
    } else if !rod.is_present() && segments.is_empty() {
        return Err(
            root.missing("rod", "a problem needs a [rod], a [[tube]] or a [filament]; `lepage example` shows some")
        );
    } else if let Some(length) = known {
        return Ok((vec![rod], Lengths::Known(length)));
    } else if let Some(length) = rod.get("length").filter(|_| !segments.is_empty()) {
        return Err(length.key_error("cannot be used with [[segment]]: the segments' lengths add up to it"));
    }
    let stretches = if segments.is_empty() { vec![rod] } else { segments };
    let lengths = stretches.iter().map(|table| table.require("length", "give a length")).collect::<Result<_>>()?;
    Ok((stretches, Lengths::Sum(lengths)))
}

impl<'g> Reader<'g> {
    /// Reads the names that formulas use. Returns `[rod]`, its centerline, and its stretches with their lengths.
    pub fn rod_and_parameters<'p>(
        &mut self,
        root: Section<'p>,
    ) -> Result<(Section<'p>, Option<Centerline<'g>>, Stretches<'p, 'g>)> {
        root.only(&TABLES)?;
        let (rod, parameters) = (root.table("rod")?.only(Rod::KEYS)?, root.table("parameters")?);
        if let Some(entry) = rod.get("copies") {
            return Err(entry.key_error("needs an assembly, whose rods are each headed [[rod]]"));
        }
        self.data(root)?;
        let centerline = self.centerline(root, rod)?;
        let (stretches, lengths) = stretches(root, rod, centerline.as_ref().map(|own| own.length))?;
        refuse_columns(parameters, &POSE_COLUMNS.map(str::to_owned))?;
        let lengths = self.parameters(parameters, &lengths)?;
        self.definitions(root.table("definitions")?)?;
        Ok((rod, centerline, stretches.into_iter().zip(lengths.into_iter().cycle()).collect()))
    }

    pub fn rod(&mut self, root: Section) -> Result<()> {
        let (rod, centerline, stretches) = self.rod_and_parameters(root)?;
        let (stretches, lengths): (Vec<_>, Vec<_>) = stretches.into_iter().unzip();
        let has_tubes = stretches[0].name == "tube";
        let (base, tip) = (root.table("base")?.only(Base::KEYS)?, root.table("tip")?.only(Tip::KEYS)?);
        let origin = self.pose(base, centerline.as_ref())?;
        let (planar, ends) = (rod.flag("planar")?.unwrap_or(false), self.ends(base, tip, origin)?);
        if has_tubes && !ends.is_cantilever() {
            let joint = if ends.tip.support == Support::Free { &ends.base } else { &ends.tip };
            return Err(joint.origin.error("cannot be chosen for tubes, whose base is clamped and whose tip is free"));
        }
        let is_loose = [&ends.base, &ends.tip]
            .iter()
            .all(|joint| joint.support == Support::Free)
            .then(|| ends.base.origin.clone());
        self.statement.rod = Some(StatedRod::new(origin, planar, self.statement.length, ends));
        let matter = match has_tubes {
            true => Matter { masses: self.tubes(&stretches)?, ..Matter::default() },
            false => self.segments(rod, &stretches, lengths, centerline.map(|own| own.curvature))?,
        };
        self.insertion(base)?;
        self.name_state();
        let around = &mut self.surroundings(root)?;
        self.loads(root, &matter, around)?;
        // An energy may hold it, as a foundation does, and so may a tie or an obstacle.
        if let Some(origin) =
            is_loose.filter(|_| root.any(&["energy", "tie", "obstacle"]).is_none() && self.is_loaded())
        {
            return Err(
                origin.error("leaves a loaded rod that nothing holds, since the tip is free too. Clamp or pin one end")
            );
        }
        self.fittings(root, matter, around)?;
        self.note_idle(around);
        self.factors(root)?;
        self.formulas(root)
    }

    /// Whether any load so far acts at the values that the parameters have. One that does not may yet be driven, in a motion.
    fn is_loaded(&self) -> bool {
        let values =
            Vec::from_iter(self.statement.parameters.iter().map(|own| (own.variable, self.graph.constant(own.value))));
        let formulas = self
            .statement
            .terms
            .iter()
            .filter(|term| term.load)
            .flat_map(|term| [&[term.formula], &term.applied[..]].concat());
        !Expr::substitute(&Vec::from_iter(formulas), &values).iter().all(|own| own.is_zero())
    }

    /// A rod's weight, and the loads that are applied to it.
    pub fn loads(
        &mut self,
        holder: Section,
        Matter { masses, .. }: &Matter<'g>,
        around: &mut Surroundings<'g>,
    ) -> Result<()> {
        for (number, &([from, to], mass)) in masses.iter().enumerate() {
            let weight = [around.gravity.map(|g| mass.unwrap_or(self.zero()) * g), [self.zero(); 3]];
            self.wrench(format!("gravity{}", suffix(number, masses.len())), Place::Span(from, to), weight, false);
        }
        self.each_table(holder, "mass", Mass::KEYS, |reader, name, table| reader.mass(name, table, around.gravity))?;
        around.is_carrying |= holder.get("mass").is_some();
        around.has_weight |= around.is_carrying || masses.iter().any(|(_, mass)| mass.is_some());
        self.point_load("tip load".to_owned(), holder.table("tip")?, self.statement.length)?;
        self.each_table(holder, "load", Load::KEYS, Self::load)
    }

    /// Its magnets, tendons, chambers and markers.
    pub fn fittings(&mut self, holder: Section, matter: Matter<'g>, around: &mut Surroundings<'g>) -> Result<()> {
        self.magnets(holder, matter.magnetization, around)?;
        for table in holder.tables("tendon", Tendon::KEYS)? {
            self.for_copies(table, |reader, _| reader.tendon(table))?;
        }
        self.each_table(holder, "chamber", Chamber::KEYS, Self::chamber)?;
        for table in holder.tables("marker", Marker::KEYS)? {
            self.for_copies(table, |reader, copy| reader.marker(table, copy, reader.statement.parts.len()))?;
        }
        Ok(())
    }

    /// Its energies, constraints, ties and readings, if it has any.
    pub fn formulas(&mut self, holder: Section) -> Result<()> {
        let (energies, constraints) =
            (holder.tables("energy", Energy::KEYS)?, holder.tables("constraint", Constraint::KEYS)?);
        let has_others = holder.any(&["factor", "tie", "integral", "outputs", "sensor"]).is_some();
        if has_others || !energies.is_empty() || !constraints.is_empty() {
            self.open_state(holder)?;
            self.readings(holder)?;
            self.energies(&energies, false)?;
            self.constraints(&constraints)?;
            self.ties(holder)?;
        }
        Ok(())
    }

    pub fn segments(
        &mut self,
        rod: Section,
        stretches: &[Section],
        lengths: Vec<Expr<'g>>,
        curvature: Option<[Expr<'g>; 3]>,
    ) -> Result<Matter<'g>> {
        let (cosserat, mut natural_length) = (Self::is_cosserat(rod)?, self.zero());
        let (mut from, mut matter) = (self.zero(), Matter::default());
        for (number, (&table, length)) in stretches.iter().zip(lengths).enumerate() {
            let (suffix, to) = (suffix(number, stretches.len()), from + length);
            let layers = Layers { own: table, rod, along: [from, to] };
            let stretch = self.elastic(format!("elastic{suffix}"), layers, cosserat, curvature)?;
            natural_length = natural_length
                + if stretch.depends_on(&[self.statement.s]) {
                    self.graph.constant(f64::INFINITY)
                } else {
                    stretch * length
                };
            let outline = self.outline(layers)?;
            self.show_body("rod", layers.along, self.frame(), outline);
            self.surface(layers)?;
            let mass = self.mass_per_length(layers)?;
            self.section_inertia(layers, mass, None)?;
            matter.masses.push((layers.along, mass));
            let vector = self.magnetization(layers)?;
            if vector.iter().any(|component| !component.is_zero()) {
                matter.magnetization.push(Moment {
                    name: format!("magnetization{suffix}"),
                    place: Place::Span(from, to),
                    vector,
                });
            }
            from = to;
        }
        self.statement.rod.iter_mut().for_each(|rod| rod.natural_length = natural_length);
        if !cosserat && stretches.iter().chain([&rod]).any(|table| table.get("axial_stiffness").is_some()) {
            self.note("`axial_stiffness` has no effect unless `model` is \"cosserat\".".to_owned());
        }
        Ok(matter)
    }

    /// It is on this part, unless it names another.
    pub fn marker(&mut self, table: Section, copy: Option<usize>, part: usize) -> Result<()> {
        let entry = table.require("name", "give the name that its columns in a table start with")?;
        let name = self.name_of_copy(entry, copy)?;
        let part = match table.get("on") {
            Some(entry) => self.part_named(entry)?.ok_or_else(|| entry.error("must name a rod or a body"))?,
            None => part,
        };
        let at = self.port_on(part, table.get("at"))?;
        let offset = self.vector(table.get("offset"), Quantity::LENGTH, None)?;
        let Some(rod) = &mut self.statement.rod else { return Ok(()) };
        if rod.markers.iter().any(|other| other.name == name) {
            return Err(entry.error(format!("is `{name}`, as that of another marker is")));
        }
        rod.markers.push(StatedMarker { name, at, offset });
        Ok(())
    }

    /// Adds the factor SE(3), and returns the position of the base. `[base]` may move a centerline elsewhere.
    pub fn pose(&mut self, base: Section, centerline: Option<&Centerline<'g>>) -> Result<[Expr<'g>; 3]> {
        let rotation = base.get("rotation").map(|entry| Ok((self.rotation(entry)?, entry.origin()))).transpose()?;
        let factor =
            self.add_factor("R", Some("r"), &["v1", "v2", "v3", "u1", "u2", "u3"].map(str::to_owned), Group::se3());
        let of_centerline = centerline.map(|own| (own.rotation.clone(), Default::default()));
        (factor.base, factor.base_origin) = rotation.or(of_centerline).unwrap_or_default();
        match (base.get("position"), centerline) {
            (None, Some(centerline)) => Ok(centerline.position),
            (entry, _) => self.vector(entry, Quantity::LENGTH, None),
        }
    }

    /// Adds the elastic energy of a stretch, whose curvature may be `known`. Returns its natural length per unit of `s`.
    fn elastic(
        &mut self,
        name: String,
        layers: Layers<'_, 'g>,
        cosserat: bool,
        known: Option<[Expr<'g>; 3]>,
    ) -> Result<Expr<'g>> {
        let (curvature, planar) = (layers.get("curvature"), self.statement.rod.as_ref().is_some_and(|rod| rod.planar));
        let [u1, u2, u3] = known.map_or_else(|| self.vector(curvature, Quantity::CURVATURE, Some(layers.along)), Ok)?;
        let stretch = layers.get("stretch").map(|entry| self.positive(entry, Quantity::PURE, Some(layers.along)));
        let stretch = stretch.unwrap_or(Ok(self.graph.constant(1.0)))?;
        if let Some(entry) = curvature.filter(|_| planar) {
            for u in [u1, u3] {
                let words = "must be zero about d1 and d3 on a planar rod, which bends about d2";
                self.demand(entry.origin(), [-(u * u), u], Rule::NotNegative, words, Some(layers.along))?;
            }
        }
        let law = self.stiffness(layers, cosserat)?;
        self.viscosity(layers, &law)?;
        let reference = [self.zero(), self.zero(), stretch, u1, u2, u3];
        let (outline, strain) = (self.outline(layers)?, self.statement.state.strain.clone());
        self.watch("rod", layers.along, outline, [&strain, &reference]);
        let ((law, formula), rigid) = (law.law(reference, &strain), law.rigid | if planar { OUT_OF_PLANE } else { 0 });
        let place = Place::Span(layers.along[0], layers.along[1]);
        let term = StatedTerm::elastic(name, place, law, formula);
        self.statement.terms.push(StatedTerm { references: 0..6, rigid, ..term });
        Ok(stretch)
    }

    /// What a rod's formulas can see of the state.
    pub fn name_state(&mut self) {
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
        let State { strain, entries, .. } = &self.statement.state;
        let of_strains = strain.iter().zip([0, 0, 0, -1, -1, -1]);
        for (&variable, metres) in
            of_strains.chain(entries.iter().map(|entry| &entry.0).zip([[0; 3], [0; 3], [0; 3], [1; 3]].concat()))
        {
            self.dimensions.declare(variable, Kind::known([metres, 0, 0, 0]));
        }
    }
}
