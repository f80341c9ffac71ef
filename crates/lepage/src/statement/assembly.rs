//! `[[rod]]` and `[[body]]`: several parts, each read as a single rod is.

use super::entry::Section;
use super::parameters::{Lengths, refuse_columns};
use super::reader::Reader;
use super::seats::{Instance, Layout};
use super::surroundings::Surroundings;
use super::{POSE_COLUMNS, StatedAssembly, StatedRod, Support};
use crate::error::Result;
use crate::problem::{Assembly, Marker, OF_ROD, RigidBody, Rod, Tendon};
use lepage_expr::{Binary, Expr};

pub const MAX_PARTS: usize = 5000;

/// What an assembly has as a whole.
const TABLES: [&str; 15] = [
    "parameters",
    "ranges",
    "limits",
    "data",
    "definitions",
    "assembly",
    "rod",
    "body",
    "environment",
    "dipole",
    "marker",
    "tendon",
    "outputs",
    "obstacle",
    "contact",
];
/// These change the group, which all the parts share.
const OF_GROUP: [&str; 4] = ["tube", "factor", "constraint", "tie"];

/// Whether a problem has several parts, or one rod that joints hold.
pub fn is_assembly(root: Section) -> bool {
    let tendons = root.tables("tendon", Tendon::KEYS).unwrap_or_default();
    root.get("rod").is_some_and(|rod| rod.items().is_some())
        || root.any(&["assembly", "body", "support"]).is_some()
        || tendons.iter().any(|tendon| tendon.any(&["from", "to"]).is_some())
}

fn refuse_group(table: Section) -> Result<()> {
    let words = "cannot be used in an assembly, with [[support]], or with a tendon that leaves the rod";
    table.any(&OF_GROUP).map_or(Ok(()), |entry| Err(entry.key_error(words)))
}

impl<'g> Reader<'g> {
    pub fn assembly(&mut self, root: Section) -> Result<()> {
        refuse_group(root)?;
        let is_one_rod = root.get("rod").is_none_or(|rod| rod.items().is_none());
        let settings = root.table("assembly")?.only(Assembly::KEYS)?;
        let instances = if is_one_rod { self.one_rod(root)? } else { self.instances(root)? };
        let planar = instances.iter().try_fold(settings.flag("planar")?, |whole, Instance { own, .. }| {
            match (own.flag("planar")?, own.get("planar")) {
                (Some(flag), _) if is_one_rod => Ok(Some(flag)),
                (Some(flag), Some(entry)) if flag != whole.unwrap_or(false) => {
                    Err(entry.key_error("must be the same for all the rods: set it under [assembly]"))
                }
                _ => Ok(whole),
            }
        })?;
        let (layouts, order) = self.lay_out(&instances)?;
        let longest =
            layouts.iter().map(|own| own.length).reduce(|a, b| a.binary(Binary::Max, b)).unwrap_or(self.zero());
        let tip = match settings.get("tip") {
            Some(entry) => self.part_named(entry)?.ok_or_else(|| entry.error("must name a rod or a body"))?,
            None => instances.len() - 1,
        };
        let joints = layouts.iter().map(|own| own.base.clone()).collect();
        self.statement.assembly = Some(StatedAssembly { joints, order, tip, is_one_rod });
        self.pose(root.table("")?, None)?;
        self.statement.rod = Some(StatedRod::new([self.zero(); 3], planar.unwrap_or(false), longest, self.no_ends()));
        self.name_state();
        if instances.iter().any(|own| own.holder.any(&["energy", "integral", "outputs", "sensor"]).is_some()) {
            self.open_state(root)?;
        }
        let around = &mut self.with_length(longest, true, |reader| reader.surroundings(root))?;
        let rods = instances.iter().filter(|own| !own.is_body).count();
        for (part, (instance, layout)) in instances.iter().zip(layouts).enumerate() {
            let (first, length) = (self.statement.terms.len(), layout.length);
            self.as_copy(instance.copy, |reader| reader.part(instance, layout, around))?;
            if let Some(forces) = settings.get("tip_forces").filter(|_| part == tip) {
                self.with_length(length, !instance.is_body, |reader| reader.tip_forces(forces, instance.is_body))?;
            }
            if !is_one_rod && part == tip && root.get("outputs").is_some() {
                self.with_length(longest, true, |reader| reader.open_state(root).and_then(|()| reader.readings(root)))?;
            }
            if !is_one_rod && part + 1 == rods {
                self.with_length(longest, true, |reader| reader.shared(root, tip))?;
            }
            let terms = self.statement.terms[first..].iter_mut().filter(|_| !is_one_rod);
            terms.for_each(|term| term.name = format!("{} of `{}`", term.name, instance.name));
            self.statement.close_part(&instance.name, instance.is_body, length, first);
            self.integrals = lepage_expr::Scope::new(self.graph);
        }
        self.statement.length = longest;
        self.note_idle(around);
        self.refuse_loose(&instances)
    }

    /// A rod that is written by itself, with all its tables at the top.
    fn one_rod<'p>(&mut self, root: Section<'p>) -> Result<Vec<Instance<'p>>> {
        if let Some(entry) = root.any(&["assembly", "body"]) {
            return Err(entry.key_error("needs rods that are each headed [[rod]]"));
        }
        let (own, centerline, _) = self.rod_and_parameters(root)?;
        self.centerline_of_one = centerline;
        self.directory.insert("rod".to_owned(), 0);
        Ok(vec![Instance { name: "rod".to_owned(), copy: None, own, holder: root, is_body: false }])
    }

    /// Reads the parameters, and lists the rods and then the bodies.
    fn instances<'p>(&mut self, root: Section<'p>) -> Result<Vec<Instance<'p>>> {
        if let Some(entry) =
            root.entries().find(|entry| OF_ROD.contains(&entry.key()) && !TABLES.contains(&entry.key()))
        {
            return Err(
                entry.key_error(format!("belongs to one rod of an assembly: write it as `rod.{}`", entry.key()))
            );
        }
        let parameters = root.only(&TABLES)?.table("parameters")?;
        self.data(root)?;
        refuse_columns(parameters, &POSE_COLUMNS.map(str::to_owned))?;
        self.parameters(parameters, &Lengths::Several)?;
        self.definitions(root.table("definitions")?)?;
        let (mut instances, of_rod) = (Vec::new(), [Rod::KEYS, &OF_ROD, &OF_GROUP].concat());
        for (kind, keys) in [("rod", &of_rod[..]), ("body", RigidBody::KEYS)] {
            let first = instances.len();
            for own in root.tables_up_to(kind, keys, MAX_PARTS)? {
                refuse_group(own)?;
                for copy in self.copy_numbers(own, MAX_PARTS)? {
                    let number = instances.len();
                    let name = match own.get("name") {
                        Some(entry) => self.claim_name(entry, copy, number)?,
                        None => format!("{kind} {}", number - first + 1),
                    };
                    if number == MAX_PARTS {
                        return Err(own.error(format!("takes the rods and bodies past the limit of {MAX_PARTS}")));
                    }
                    instances.push(Instance { name, copy, own, holder: own, is_body: kind == "body" });
                }
            }
            if instances.is_empty() {
                return Err(root.missing("rod", "an assembly needs at least one [[rod]]"));
            }
        }
        Ok(instances)
    }

    fn part(&mut self, instance: &Instance, layout: Layout<'_, 'g>, around: &mut Surroundings<'g>) -> Result<()> {
        let Instance { own, holder, .. } = *instance;
        self.with_length(layout.length, !instance.is_body, |reader| {
            if instance.is_body {
                return reader.body(own, around);
            }
            let matter = reader.segments(own, &layout.stretches, layout.lengths, layout.curvature)?;
            reader.insertion(holder.table("base")?)?;
            reader.joints(holder)?;
            reader.loads(holder, &matter, around)?;
            reader.fittings(holder, matter, around)?;
            reader.formulas(holder)
        })
    }

    /// The tendons and the markers that belong to no one rod.
    fn shared(&mut self, root: Section, tip: usize) -> Result<()> {
        for table in root.tables("tendon", Tendon::KEYS)? {
            table.require("from", "give where it starts, or write it as `rod.tendon` to lead it along a rod")?;
            self.for_copies(table, |reader, _| reader.tendon(table))?;
        }
        for table in root.tables("marker", Marker::KEYS)? {
            self.for_copies(table, |reader, copy| reader.marker(table, copy, tip))?;
        }
        Ok(())
    }

    /// Reads something for a part of this length, which its formulas may call `L`.
    pub fn with_length<T>(
        &mut self,
        length: Expr<'g>,
        names_it: bool,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (outer, named) = (std::mem::replace(&mut self.statement.length, length), self.scope.lookup("L"));
        if names_it && (named.is_none() || !self.is_length_a_parameter()) {
            self.scope.define("L", length);
        }
        let read = read(self);
        self.statement.length = outer;
        match named {
            Some(value) => self.scope.define("L", value),
            None => self.scope.forget("L"),
        }
        read
    }

    fn is_length_a_parameter(&self) -> bool {
        self.statement.parameters.iter().any(|own| own.name == "L")
    }

    /// Refuses a part that no chain of joints and tendons ties to the ground, unless an energy may hold it.
    fn refuse_loose(&self, instances: &[Instance]) -> Result<()> {
        let distances = self.statement.distances(instances.iter().map(|own| own.holder.get("energy").is_some()));
        let loose: Vec<&Instance> =
            instances.iter().zip(distances).filter(|own| own.1.is_none()).map(|own| own.0).collect();
        let Some(first) = loose.first() else { return Ok(()) };
        let names = crate::error::listed(loose.iter().map(|own| own.name.as_str()));
        let is_free =
            self.statement.assembly.iter().flat_map(|own| &own.joints).all(|own| own.joint.support == Support::Free);
        let advice =
            if is_free { "Give it a `support`" } else { "Put a rod's `base` or `tip` on it, or give it a `support`" };
        Err(first.own.error(format!("is loose: nothing holds {names} to the ground. {advice}")))
    }
}
