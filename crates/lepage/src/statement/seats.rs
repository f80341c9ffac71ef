//! Where each part of an assembly is in the stated poses, and how long it is.

use super::entry::{Entry, Section};
use super::feature::Frame;
use super::parameters::Lengths;
use super::reader::Reader;
use super::rod::stretches;
use super::{Port, Role, Rule, StatedJoint};
use crate::error::{Result, listed};
use crate::problem::units::Quantity;
use crate::problem::{Base, Segment, Tip};
use lepage_expr::{Binary, Expr, Unary, dot};
use std::array::from_fn;

/// One copy of the table of a part.
pub struct Instance<'p> {
    pub name: String,
    pub copy: Option<usize>,
    pub own: Section<'p>,
    /// The table that holds its base, its loads and so on.
    pub holder: Section<'p>,
    pub is_body: bool,
}

/// Keeps the root of a squared angle smooth at zero, and changes no angle.
const TINY: f64 = 1e-60;
/// The square of the angle within which a direction is opposite to z.
const OPPOSITE: f64 = 1e-14;

type Matrix<'g> = [[Expr<'g>; 3]; 3];

pub struct Layout<'p, 'g> {
    pub stretches: Vec<Section<'p>>,
    pub lengths: Vec<Expr<'g>>,
    /// That of a centerline.
    pub curvature: Option<[Expr<'g>; 3]>,
    pub length: Expr<'g>,
    pub base: StatedJoint<Expr<'g>>,
    /// The pose of its base, unless that has to be integrated.
    frame: Option<Frame<'g>>,
    is_straight: bool,
}

fn product<'g>(a: Matrix<'g>, b: Matrix<'g>) -> Matrix<'g> {
    a.map(|row| from_fn(|j| dot(&row, &b.map(|own| own[j]))))
}

fn transpose(a: Matrix) -> Matrix {
    from_fn(|i| a.map(|row| row[i]))
}

/// The quaternion may have any size.
fn matrix_of_quaternion([w, x, y, z]: [Expr; 4]) -> Matrix {
    let scale = 2.0 / (w * w + x * x + y * y + z * z);
    [
        [1.0 - scale * (y * y + z * z), scale * (x * y - w * z), scale * (x * z + w * y)],
        [scale * (x * y + w * z), 1.0 - scale * (x * x + z * z), scale * (y * z - w * x)],
        [scale * (x * z - w * y), scale * (y * z + w * x), 1.0 - scale * (x * x + y * y)],
    ]
}

/// The short turn from z onto a unit vector, and about y onto −z. Both quaternions lead there, and so does any blend.
fn turn_onto([x, y, z]: [Expr; 3]) -> Matrix {
    let zero = x.graph().constant(0.0);
    let is_opposite = (1.0 - (x * x + y * y + (1.0 + z) * (1.0 + z)) / OPPOSITE).binary(Binary::Max, zero);
    // 1 + z, without cancellation.
    let abs = z.unary(Unary::Abs);
    let w = (x * x + y * y) / (1.0 + abs) + (abs + z);
    let (short, over) = ([w, -y, x, zero], [x, zero, 1.0 - z, y]);
    matrix_of_quaternion(from_fn(|i| short[i] + is_opposite * over[i]))
}

impl<'g> Reader<'g> {
    /// Of none, of a rotation vector, or of the entries of a matrix.
    fn matrix(&self, rotation: &[Expr<'g>]) -> Matrix<'g> {
        match *rotation {
            [] => from_fn(|i| from_fn(|j| self.graph.constant(f64::from(i == j)))),
            [x, y, z] => {
                let angle = (dot(rotation, rotation) + TINY).sqrt();
                let share = (0.5 * angle).unary(Unary::Sin) / angle;
                matrix_of_quaternion([(0.5 * angle).unary(Unary::Cos), share * x, share * y, share * z])
            }
            _ => from_fn(|i| from_fn(|j| rotation[3 * i + j])),
        }
    }

    /// The layout of each part, and an order in which each follows those that it is placed by.
    pub fn lay_out<'p>(&mut self, instances: &[Instance<'p>]) -> Result<(Vec<Layout<'p, 'g>>, Vec<usize>)> {
        let given = instances.iter().map(|own| self.as_copy(own.copy, |reader| reader.given_length(own)));
        let mut given = given.collect::<Result<Vec<_>>>()?;
        self.lengths = given.iter().map(|own| own.as_ref().map(|own| own.length)).collect();
        self.bodies_from = instances.iter().filter(|own| !own.is_body).count();
        let known = self.lengths.iter().copied().reduce(|a, b| Some(a?.binary(Binary::Max, b?))).flatten();
        let (mut layouts, order): (Vec<Option<Layout>>, _) =
            (instances.iter().map(|_| None).collect(), self.order(instances)?);
        for &part in &order {
            let (instance, own) = (&instances[part], given[part].take());
            let length = if instance.is_body { known } else { self.lengths[part] };
            let layout = self.as_copy(instance.copy, |reader| {
                reader.with_length(length.unwrap_or(reader.zero()), length.is_some(), |reader| match own {
                    Some(own) => reader.place(part, instance, own, &layouts),
                    None => reader.span(part, instance, &layouts),
                })
            })?;
            self.lengths[part] = Some(layout.length);
            layouts[part] = Some(layout);
        }
        Ok((layouts.into_iter().flatten().collect(), order))
    }

    /// A layout that is yet to be placed. `None` for a rod that runs between its seats.
    fn given_length<'p>(
        &mut self,
        &Instance { own, holder, is_body, .. }: &Instance<'p>,
    ) -> Result<Option<Layout<'p, 'g>>> {
        let mut base = self.seat(Port { part: 0, at: self.zero() }, Role::Base);
        let is_between_seats = own.any(&["length", "centerline"]).or(holder.get("segment")).is_none();
        if !is_body
            && is_between_seats
            && holder.table("tip")?.any(&["on", "position"]).is_some()
            && holder.name == "rod"
        {
            return Ok(None);
        }
        let centerline = match self.centerline_of_one.take() {
            None if !is_body => self.centerline(holder, own)?,
            known => known,
        };
        let (stretches, lengths) = match is_body {
            true => (Vec::new(), Lengths::Known(self.zero())),
            false => stretches(holder, own, centerline.as_ref().map(|own| own.length))?,
        };
        let lengths = self.lengths_of(&lengths)?;
        (base.position, base.rotation) = centerline.as_ref().map(|own| (own.position, own.rotation.clone())).unzip();
        let is_shaped = |table: &Section| table.any(&["curvature", "stretch", "centerline"]).is_some();
        let is_straight = !holder.tables("segment", Segment::KEYS)?.iter().chain([&own]).any(is_shaped);
        let (length, curvature) = (self.graph.sum(lengths.iter().copied()), centerline.map(|own| own.curvature));
        Ok(Some(Layout { stretches, lengths, curvature, length, base, frame: None, is_straight }))
    }

    /// Puts each part after what its base is on, and a rod that runs between its seats after both.
    fn order(&mut self, instances: &[Instance]) -> Result<Vec<usize>> {
        let (mut users, mut awaited) = (vec![Vec::new(); instances.len()], vec![0; instances.len()]);
        for (part, instance) in instances.iter().enumerate().filter(|own| !own.1.is_body) {
            for end in ["base", "tip"].into_iter().take(if self.lengths[part].is_some() { 1 } else { 2 }) {
                let Some(entry) = instance.holder.table(end)?.get("on") else { continue };
                if let Some(other) = self.as_copy(instance.copy, |reader| reader.part_named(entry))? {
                    users[other].push(part);
                    awaited[part] += 1;
                }
            }
        }
        let (mut order, mut done) = (Vec::from_iter((0..instances.len()).filter(|&part| awaited[part] == 0)), 0);
        while let Some(&next) = order.get(done) {
            for &user in &users[next] {
                awaited[user] -= 1;
                order.extend((awaited[user] == 0).then_some(user));
            }
            done += 1;
        }
        let stuck = || instances.iter().zip(&awaited).filter(|own| *own.1 > 0).map(|own| own.0);
        let Some(first) = stuck().next() else { return Ok(order) };
        let names = listed(stuck().map(|own| own.name.as_str()));
        Err(first.own.error(format!(
            "has no place: the ends of {names} are on each other in a circle. Close a loop by the tip of a rod that has a `length`"
        )))
    }

    /// The pose of a port in the stated poses, if formulas can give it.
    fn stated_frame(&self, port: Option<Port<Expr<'g>>>, layouts: &[Option<Layout<'_, 'g>>]) -> Option<Frame<'g>> {
        let Some(Port { part, at }) = port else {
            return Some(Frame { position: [self.zero(); 3], rotation: self.matrix(&[]) });
        };
        let layout = layouts[part].as_ref()?;
        let frame = layout.frame.filter(|_| layout.is_straight || at.is_zero())?;
        Some(Frame { position: frame.point([self.zero(), self.zero(), at]), ..frame })
    }

    fn place<'p>(
        &mut self,
        part: usize,
        instance: &Instance<'p>,
        mut layout: Layout<'p, 'g>,
        layouts: &[Option<Layout<'_, 'g>>],
    ) -> Result<Layout<'p, 'g>> {
        let table = if instance.is_body { instance.own } else { instance.holder.table("base")?.only(Base::KEYS)? };
        let given = self.read_seat(table, Port { part, at: self.zero() }, Role::Base)?;
        let position = given.position.or(layout.base.position).unwrap_or([self.zero(); 3]);
        let rotation = given.rotation.clone().or(layout.base.rotation.take()).unwrap_or_default();
        layout.frame = self
            .stated_frame(given.on, layouts)
            .map(|on| Frame { position: on.point(position), rotation: product(on.rotation, self.matrix(&rotation)) });
        Ok(Layout { base: StatedJoint { position: Some(position), rotation: Some(rotation), ..given }, ..layout })
    }

    /// A rod that runs straight from its base's seat to its tip's.
    fn span<'p>(
        &mut self,
        part: usize,
        instance: &Instance<'p>,
        layouts: &[Option<Layout<'_, 'g>>],
    ) -> Result<Layout<'p, 'g>> {
        let Instance { own, .. } = *instance;
        if let Some(entry) = own.any(&["curvature", "stretch"]) {
            return Err(
                entry.key_error("needs a `length`: a rod without one runs straight between its seats, unstressed")
            );
        }
        let (base, tip) = (own.table("base")?.only(Base::KEYS)?, own.table("tip")?.only(Tip::KEYS)?);
        let given = self.read_seat(base, Port { part, at: self.zero() }, Role::Base)?;
        let (far, offset) = (self.port(tip, "at")?, self.vector(tip.get("position"), Quantity::LENGTH, None)?);
        let [Some(near), Some(far)] = [given.on, far].map(|port| self.stated_frame(port, layouts)) else {
            return Err(
                own.missing("length", "only the solver knows where a seat is that lies on or beyond a curved rod")
            );
        };
        let position = given.position.unwrap_or([self.zero(); 3]);
        let chord: [Expr; 3] = from_fn(|i| far.point(offset)[i] - near.point(position)[i]);
        let length = dot(&chord, &chord).sqrt();
        let origin = tip.any(&["position", "on"]).map(Entry::origin).unwrap_or_default();
        let words = format!("must lie apart from the base of `{}`: their distance must be positive", instance.name);
        self.demand(origin, [length; 2], Rule::Positive, words, None)?;
        let unturned = given.rotation.as_ref().map_or(self.matrix(&[]), |own| product(near.rotation, self.matrix(own)));
        let rotation = product(unturned, turn_onto(transpose(unturned).map(|row| dot(&row, &chord) / length)));
        let relative = product(transpose(near.rotation), rotation).concat();
        Ok(Layout {
            stretches: vec![own],
            lengths: vec![length],
            curvature: None,
            length,
            base: StatedJoint { position: Some(position), rotation: Some(relative), ..given },
            frame: Some(Frame { position: near.point(position), rotation }),
            is_straight: true,
        })
    }
}
