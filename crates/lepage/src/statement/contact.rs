//! `[[obstacle]]` and `[contact]`, and what a rod has for them: a surface, and a sheath.

use super::entry::{Entry, Section};
use super::feature::Outline;
use super::reader::{Reader, SAME_PLACE};
use super::section::Layers;
use super::{Law, Place, Rule, StatedTerm};
use crate::error::{Origin, Result};
use crate::geometry::Point;
use crate::geometry::channel::Channel;
use crate::geometry::mesh::Mesh;
use crate::problem::files::Held;
use crate::problem::units::Quantity;
use crate::problem::{Contact, Obstacle};
use crate::terms::surface::Surface;
use lepage_expr::{Binary, Expr, Tape, Value};
use std::sync::Arc;

/// A table of points, with its coordinates and any radii.
type Rows = (lepage_expr::Table, [Vec<f64>; 3], Option<Vec<f64>>);

/// Each shape, with the keys that it takes beside those that all do.
const SHAPES: [(&str, &[&str]); 6] = [
    ("plane", &["normal"]),
    ("sphere", &["radius"]),
    ("cylinder", &["axis", "radius", "length"]),
    ("box", &["rotation", "size"]),
    ("channel", &["points", "file", "radius", "rotation", "scale"]),
    ("mesh", &["file", "rotation", "scale"]),
];
const OF_ALL: [&str; 3] = ["inside", "stiffness", "copies"];

/// What an obstacle is, which says what its sizes are.
#[derive(Clone)]
pub enum Form {
    Plane,
    /// The radius.
    Sphere,
    /// The radius and the length.
    Cylinder {
        has_ends: bool,
    },
    /// The three sides.
    Box,
    /// The radius, unless it has its own.
    Channel(Arc<Channel>),
    Mesh(Arc<Mesh>),
    /// From the parameters and a position, to the distance, its gradient and the rows of its second derivative.
    Formula(Arc<Tape>),
}

pub struct StatedObstacle<T> {
    /// What messages call it.
    pub name: String,
    pub form: Form,
    pub position: [T; 3],
    /// A normal or an axis, in place of a rotation.
    pub direction: Option<[T; 3]>,
    pub rotation: Vec<T>,
    pub sizes: [T; 3],
    pub scale: T,
    /// Zero if it is rigid.
    pub compliance: T,
    pub is_inside: bool,
    pub origin: Origin,
}

pub struct StatedContact<T> {
    pub obstacles: Vec<StatedObstacle<T>>,
    pub between_rods: bool,
}

impl<T: Copy> StatedContact<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> StatedContact<U> {
        let obstacle = |own: StatedObstacle<T>| StatedObstacle {
            position: own.position.map(&mut f),
            direction: own.direction.map(|own| own.map(&mut f)),
            rotation: own.rotation.into_iter().map(&mut f).collect(),
            sizes: own.sizes.map(&mut f),
            scale: f(own.scale),
            compliance: f(own.compliance),
            name: own.name,
            form: own.form,
            is_inside: own.is_inside,
            origin: own.origin,
        };
        StatedContact { obstacles: self.obstacles.into_iter().map(obstacle).collect(), between_rods: self.between_rods }
    }
}

impl<'g> Reader<'g> {
    /// Sees whether there is any contact, before the rods are read.
    pub fn expect_contact(&mut self, root: Section) -> Result<()> {
        let between_rods = root.table("contact")?.only(Contact::KEYS)?.flag("rods")?.unwrap_or(false);
        let has_any = between_rods || !root.tables("obstacle", Obstacle::KEYS)?.is_empty();
        self.statement.contact = has_any.then(|| StatedContact { obstacles: Vec::new(), between_rods });
        Ok(())
    }

    /// Gives a stretch of a rod its surface, if it can touch anything.
    pub fn surface(&mut self, layers: Layers<'_, 'g>) -> Result<()> {
        let given = layers.get("contact_radius");
        let radius = match (given, self.outline(layers)?) {
            (Some(entry), _) => self.not_negative(entry, Quantity::LENGTH, Some(layers.along))?,
            (_, (Outline::Rectangle, [width, height])) => 0.5 * width.binary(Binary::Min, height),
            (_, (_, [radius, _])) => radius,
        };
        let Some(contact) = &self.statement.contact else { return Ok(()) };
        if contact.between_rods {
            let words = "must be positive for rods to touch each other";
            let origin = given.map(Entry::origin);
            if origin.is_none() && radius.is_zero() {
                return Err(layers
                    .own
                    .missing("contact_radius", &format!("it {words}, and the section has no radius")));
            }
            self.demand(origin.unwrap_or_default(), [radius; 2], Rule::Positive, words, Some(layers.along))?;
        }
        let slope = radius.derivative(self.statement.s);
        let law = Law::Native(Box::new(Surface), vec![radius, slope, slope.derivative(self.statement.s)]);
        let term =
            StatedTerm::elastic("surface".to_owned(), Place::Span(layers.along[0], layers.along[1]), law, self.zero());
        self.statement.terms.push(term);
        Ok(())
    }

    /// Reads how much of the rod has come out of its base.
    pub fn insertion(&mut self, base: Section) -> Result<()> {
        let Some(entry) = base.get("insertion") else { return Ok(()) };
        let is_ring = self.statement.rod.as_ref().is_some_and(|rod| rod.ends.tip.support == super::Support::Ring);
        if self.has_tubes() || is_ring {
            return Err(entry.key_error(if is_ring {
                "cannot be used with a ring"
            } else {
                "cannot be used with [[tube]], which has `translation`"
            }));
        }
        let (out, length) = (self.positive(entry, Quantity::LENGTH, None)?, self.statement.length);
        let room = [length * (1.0 + SAME_PLACE) - out, out];
        self.demand(entry.origin(), room, Rule::NotNegative, "cannot be more than the rod's length", None)?;
        self.statement.sheathed = Some(length - out);
        self.statement.rod.iter_mut().for_each(|rod| rod.natural_length = rod.natural_length - (length - out));
        Ok(())
    }

    /// Reads the obstacles, once all the parameters are known.
    pub fn obstacles(&mut self, root: Section) -> Result<()> {
        for (table, number) in root.tables("obstacle", Obstacle::KEYS)?.into_iter().zip(1..) {
            let read = |reader: &mut Self, copy| {
                reader.obstacle(super::formulas::numbered(&format!("obstacle {number}"), copy), table)
            };
            let mut copies = self.with_length(self.statement.length, true, |reader| reader.for_copies(table, read))?;
            self.statement.contact.iter_mut().for_each(|own| own.obstacles.append(&mut copies));
        }
        Ok(())
    }

    fn obstacle(&mut self, name: String, table: Section) -> Result<StatedObstacle<Expr<'g>>> {
        table.either(&["shape"], &["distance"])?;
        let defining = table
            .any(&["shape", "distance"])
            .ok_or_else(|| table.missing("shape", "say what the obstacle is, or give a `distance`"))?;
        let shape = if defining.key() == "shape" { defining.choice(&SHAPES.map(|own| own.0))? } else { "distance" };
        let own = SHAPES
            .iter()
            .find(|own| own.0 == shape)
            .map_or(vec!["distance"], |own| [own.1, &["shape", "position"]].concat());
        if let Some(stray) = table.entries().find(|entry| !own.contains(&entry.key()) && !OF_ALL.contains(&entry.key()))
        {
            return Err(stray.key_error(format!("has no meaning for a {shape}, which takes {}", own.join(", "))));
        }
        let (zero, one, is_inside) = (self.zero(), self.graph.constant(1.0), table.flag("inside")?);
        let positive = |reader: &mut Self, key: &str, quantity| {
            table.get(key).map(|entry| reader.positive(entry, quantity, None)).transpose()
        };
        let mut sizes =
            [positive(self, "radius", Quantity::LENGTH)?, positive(self, "length", Quantity::LENGTH)?, None]
                .map(|own| own.unwrap_or(zero));
        let needed = match shape {
            "plane" => &["normal"][..],
            "sphere" => &["radius"],
            "cylinder" => &["axis", "radius"],
            "box" => &["size"],
            "mesh" => &["file"],
            _ => &[],
        };
        needed.iter().try_for_each(|key| table.require(key, &format!("a {shape} needs it")).map(drop))?;
        if let Some(entry) = table.get("size") {
            sizes = self.vector(Some(entry), Quantity::LENGTH, None)?;
            sizes.into_iter().try_for_each(|side| {
                self.demand(entry.origin(), [side; 2], Rule::Positive, "must be positive", None)
            })?;
        }
        let form = match shape {
            "plane" => Form::Plane,
            "sphere" => Form::Sphere,
            "cylinder" => Form::Cylinder { has_ends: table.get("length").is_some() },
            "box" => Form::Box,
            "channel" => Form::Channel(Arc::new(self.channel_wall(table, is_inside)?)),
            "mesh" => Form::Mesh(self.mesh(&name, table, is_inside == Some(true))?),
            _ => Form::Formula(Arc::new(self.distance(defining)?)),
        };
        Ok(StatedObstacle {
            name,
            position: self.vector(table.get("position"), Quantity::LENGTH, None)?,
            direction: self.direction(table, if shape == "plane" { "normal" } else { "axis" })?,
            rotation: table.get("rotation").map_or(Ok(Vec::new()), |entry| self.rotation(entry))?,
            sizes,
            scale: positive(self, "scale", Quantity::ANY)?.unwrap_or(one),
            compliance: positive(self, "stiffness", Quantity::PRESSURE)?.map_or(zero, |own| one / own),
            is_inside: is_inside == Some(true) && shape != "channel",
            origin: Origin { key: Some("obstacle".to_owned()), ..defining.origin() },
            form,
        })
    }

    fn distance(&mut self, entry: Entry) -> Result<Tape> {
        let distance = self.with_pose(&["r"], |reader| reader.number(entry, Quantity::LENGTH, None))?;
        let position = Vec::from_iter(self.statement.state.entries[9..12].iter().map(|own| own.0));
        if !distance.depends_on(&position) {
            return Err(entry.error("must depend on the position `r`, which no parameter may hide"));
        }
        let gradient = Vec::from_iter(position.iter().map(|&own| distance.derivative(own)));
        let second = gradient.iter().flat_map(|row| position.iter().map(|&own| row.derivative(own)));
        let inputs =
            Vec::from_iter(self.statement.parameters.iter().map(|own| own.variable).chain(position.iter().copied()));
        Ok(Tape::compile(
            &inputs,
            &Vec::from_iter([distance].into_iter().chain(gradient.iter().copied()).chain(second)),
        ))
    }

    fn channel_wall(&mut self, table: Section, is_inside: Option<bool>) -> Result<Channel> {
        table.either(&["points"], &["file"])?;
        let entry = table
            .any(&["points", "file"])
            .ok_or_else(|| table.missing("points", "give a channel's centreline, or a `file` of it"))?;
        if let Some(inside) = table.get("inside").filter(|_| is_inside == Some(false)) {
            return Err(inside.error("must be true for a channel, which has no outside"));
        }
        let (source, [x, y, z], radii) = match entry.items() {
            Some(_) => self.rows_of_channel(entry)?,
            None => {
                let (source, coordinates) = self.coordinates(entry, 4)?;
                let named = source
                    .columns
                    .iter()
                    .find(|own| ["radius", "r", "column4"].iter().any(|name| own.0.eq_ignore_ascii_case(name)));
                let radii = named
                    .map(|own| own.1.clone().map_err(|fault| entry.error(format!("has a radius that {fault}"))))
                    .transpose()?;
                (source, coordinates, radii)
            }
        };
        match (&radii, table.get("radius")) {
            (Some(_), Some(given)) => {
                return Err(given.key_error("cannot be given twice: the points have radii of their own"));
            }
            (None, None) => return Err(table.missing("radius", "give the channel's, or one for each point")),
            (Some(radii), _) if radii.len() != x.len() || radii.iter().any(|&own| own <= 0.0) => {
                return Err(entry.error("must have a positive radius at each point"));
            }
            _ => {}
        }
        let points = Vec::from_iter((0..x.len()).map(|k| Point::new(x[k], y[k], z[k])));
        Ok(Channel::new(Self::smooth_curve(entry, &source, &points)?, radii.as_deref()))
    }

    /// The coordinates and any radii in a list of points.
    fn rows_of_channel(&mut self, entry: Entry) -> Result<Rows> {
        let rows = match self.value(entry, Quantity::LENGTH, None)? {
            Value::Matrix(rows) if (3..=4).contains(&rows[0].len()) => rows,
            other => {
                return Err(entry.error(format!(
                    "must be a list of points [x, y, z] or [x, y, z, radius], but is {}",
                    other.describe()
                )));
            }
        };
        let column = |i: usize| {
            let numbers = rows.iter().map(|row| row[i].as_constant()).collect::<Option<Vec<f64>>>();
            numbers.ok_or_else(|| {
                entry.error("cannot depend on parameters, though `position`, `rotation`, `scale` and `radius` can")
            })
        };
        let source = lepage_expr::Table { source: "the list".to_owned(), lines: Vec::new(), columns: Vec::new() };
        Ok((source, [column(0)?, column(1)?, column(2)?], (rows[0].len() == 4).then(|| column(3)).transpose()?))
    }

    fn mesh(&mut self, name: &str, table: Section, is_inside: bool) -> Result<Arc<Mesh>> {
        let entry = table.require("file", "")?;
        let mesh = match entry.text().and_then(|path| self.files.get(path)).map(|file| &file.content) {
            Some(Ok(Held::Mesh(mesh))) => mesh.clone(),
            Some(Err(fault)) => return Err(entry.error(format!("names a mesh, but {fault}"))),
            _ => {
                let (_, [x, y, z]) = self.coordinates(entry, 3)?;
                let corners = Vec::from_iter((0..x.len()).map(|k| [x[k], y[k], z[k]]));
                let whole = Some(corners.as_chunks()).filter(|own| own.1.is_empty()).and_then(|own| Mesh::new(own.0));
                Arc::new(whole.ok_or_else(|| {
                    entry.error("must have three rows for each triangle, and a triangle with an area")
                })?)
            }
        };
        if let Some(inside) = table.get("inside").filter(|_| is_inside && mesh.open_edges > 0) {
            return Err(inside.key_error(format!(
                "needs a closed mesh, but this one is open along {} edges. Leave it out: the rod then stays on the side that it starts on",
                mesh.open_edges
            )));
        } else if mesh.is_inside_out && !is_inside {
            self.note(format!("The mesh of {name} is inside out: its normals point inwards. It is taken as the solid that it surrounds."));
        }
        Ok(mesh)
    }
}
