//! `[[tube]]`: a concentric-tube robot, as a filament in SE(3) with one angle for each tube.
//!
//! The transmissions lie on one further stretch, from `−L` to 0, on which the backbone stands still and each tube is as
//! compliant in torsion as its part behind the base. So a tube's angle at `−L` is that of its motor.

use super::Outline;
use super::entry::{Entry, Section};
use super::feature::Frame;
use super::parameters::Lengths;
use super::reader::Reader;
use super::section::Layers;
use super::{Law, Place, Rule, SAME_PLACE, StatedTerm, StatedTube};
use crate::error::{Error, Result};
use crate::kinematics;
use crate::problem::units::Quantity;
use crate::terms::inertia::Rigid;
use crate::terms::resistance::Order;
use crate::terms::tube::{Backbone, Tube, ViscousTube};
use lepage_expr::{Binary, Expr, Unary};
use lepage_lie::Group;

const MAX_TUBES: usize = 32;
/// The length, over L, of the transmission of a tube that has none. It keeps that stiffness finite.
const NO_TRANSMISSION: f64 = 1e-16;
/// The strains of SE(3) that the backbone holds: `v`, and the twist of its own frame.
const UNBENDING: u128 = 0b100111;

/// What the next tube out is compared with.
struct Inner<'p, 'g> {
    table: Section<'p>,
    translation: Expr<'g>,
    tip: Expr<'g>,
    radius: Option<Expr<'g>>,
}

/// The entries that the length depends on.
pub fn lengths<'p>(tables: &[Section<'p>]) -> Result<Lengths<'p, 'static>> {
    let own =
        |table: &Section<'p>| Ok((table.require("length", "give the tube's whole length")?, table.get("translation")));
    tables.iter().map(own).collect::<Result<_>>().map(Lengths::Farthest)
}

fn turned<'g>(frame: Frame<'g>, angle: Expr<'g>) -> Frame<'g> {
    let (cos, sin) = (angle.unary(Unary::Cos), angle.unary(Unary::Sin));
    Frame { rotation: frame.rotation.map(|[a, b, c]| [cos * a + sin * b, cos * b - sin * a, c]), ..frame }
}

impl<'g> Reader<'g> {
    fn tubes_so_far(&self) -> &[StatedTube<Expr<'g>>] {
        self.statement.rod.as_ref().map_or(&[], |rod| &rod.tubes)
    }

    pub fn has_tubes(&self) -> bool {
        !self.tubes_so_far().is_empty()
    }

    /// For each tube: 1 where it is the innermost one present, and 0 elsewhere.
    pub fn innermost(&self) -> Vec<Expr<'g>> {
        let (s, mut uncovered) = (self.statement.s, self.graph.constant(1.0));
        let share = |tube: &StatedTube<Expr<'g>>| {
            let is_present = 0.5 * (1.0 + (tube.tip + SAME_PLACE * self.statement.length - s).unary(Unary::Sign));
            let own = uncovered * is_present;
            uncovered = uncovered - own;
            own
        };
        self.tubes_so_far().iter().map(share).collect()
    }

    /// The angle of the innermost tube present, and its rate. Both are zero on a rod.
    pub fn tube_angle(&self) -> [Expr<'g>; 2] {
        let state = &self.statement.state;
        let of = |own: &dyn Fn(usize) -> Expr<'g>| {
            self.graph.sum(self.innermost().into_iter().enumerate().map(|(i, share)| share * own(i)))
        };
        [of(&|i| state.entries[12 + i].0), of(&|i| state.strain[6 + i])]
    }

    /// The frame of a rod, or of the innermost tube present.
    pub fn frame(&self) -> Frame<'g> {
        turned(self.backbone(), self.tube_angle()[0])
    }

    fn hold(&mut self, name: String, [from, to]: [Expr<'g>; 2], reference: &[f64], rigid: u128) {
        let law = Law::Native(Box::new(Backbone), reference.iter().map(|&x| self.graph.constant(x)).collect());
        let term = StatedTerm::elastic(name, Place::Span(from, to), law, self.zero());
        self.statement.terms.push(StatedTerm { references: 0..reference.len(), rigid, ..term });
    }

    /// Adds the tubes and their angles. Returns each one's stretch beyond the base, and its mass per length.
    pub fn tubes(&mut self, tables: &[Section]) -> Result<Vec<([Expr<'g>; 2], Option<Expr<'g>>)>> {
        if let Some(extra) = tables.get(MAX_TUBES) {
            return Err(extra.require("length", "")?.error(format!("belongs to a tube past the limit of {MAX_TUBES}")));
        }
        let group = Group::translations(tables.len()).map_err(|cause| Error::bad_input(cause.to_string()))?;
        let names: Vec<String> = (1..=tables.len()).map(|i| format!("twist{i}")).collect();
        self.add_factor("theta", None, &names, group).kinematics = kinematics::angles(tables.len());
        let (zero, length) = (self.zero(), self.statement.length);
        self.hold("backbone".to_owned(), [zero, length], &[0.0, 0.0, 1.0, 0.0, 0.0, 0.0], UNBENDING);
        self.hold("backbone behind the base".to_owned(), [-length, zero], &[0.0; 6], 0b111111);
        let (mut inner, mut masses) = (None, Vec::new());
        for (number, &table) in tables.iter().enumerate() {
            let own = self.tube(number, table)?;
            if let Some(inner) = &inner {
                self.nest(inner, &own)?;
            }
            let along = [zero, own.tip.binary(Binary::Max, zero)];
            let layers = Layers { own: table, rod: table, along };
            let mass = self.mass_per_length(layers)?;
            let rotary = self.section_inertia(layers, mass, Some(number))?;
            let transmission = Rigid { rotary, ..Rigid::point(zero) }.times(-own.translation / length);
            self.add_inertia(Order::Acceleration, Place::Span(-length, zero), transmission, Some(number));
            masses.push((along, mass));
            inner = Some(own);
        }
        Ok(masses)
    }

    fn nest(&mut self, inner: &Inner<'_, 'g>, outer: &Inner<'_, 'g>) -> Result<()> {
        let blame = |keys: &[&str]| inner.table.any(keys).map(Entry::origin).unwrap_or_default();
        let words = "must leave an inner tube's base at or behind that of the tube around it, so that it does not end inside \
                     it (tubes are listed innermost first)";
        let lead = [outer.translation - inner.translation, inner.translation];
        self.demand(blame(&["translation", "length"]), lead, Rule::NotNegative, words, None)?;
        let words = "must bring an inner tube's tip beyond the base at s = 0, so that it does not end inside the base of the \
                     tube around it";
        self.demand(blame(&["translation", "length"]), [inner.tip, inner.translation], Rule::NotNegative, words, None)?;
        if let (Some(radius), Some(_)) = (inner.radius, outer.radius) {
            let entry = outer.table.get("inner_radius");
            let bore = entry.map_or(Ok(self.zero()), |entry| self.number(entry, Quantity::LENGTH, None))?;
            let words = "must be at most the `inner_radius` of the next tube, or the tubes do not nest (they are listed innermost first)";
            self.demand(blame(&["radius"]), [bore * (1.0 + 1e-9) - radius, radius], Rule::NotNegative, words, None)?;
        }
        Ok(())
    }

    fn tube<'p>(&mut self, number: usize, table: Section<'p>) -> Result<Inner<'p, 'g>> {
        let (zero, length, whole) = (self.zero(), self.statement.length, table.require("length", "")?);
        let own_length = self.positive(whole, Quantity::LENGTH, None)?;
        let mut optional = |key, quantity| table.get(key).map(|entry| self.number(entry, quantity, None)).transpose();
        let translation = optional("translation", Quantity::LENGTH)?.unwrap_or(zero);
        let (rotation, curvature) =
            (optional("rotation", Quantity::ANGLE)?, optional("curvature", Quantity::CURVATURE)?);
        let curved_length = optional("curved_length", Quantity::LENGTH)?.unwrap_or(own_length);
        if let Some(entry) = table.get("translation") {
            self.demand(
                entry.origin(),
                [-translation, translation],
                Rule::NotNegative,
                "must be at most 0, since the tube's base lies behind the robot's",
                None,
            )?;
        }
        if let Some(entry) = table.get("curved_length") {
            self.not_negative(entry, Quantity::LENGTH, None)?;
            let room = own_length * (1.0 + SAME_PLACE) - curved_length;
            self.demand(
                entry.origin(),
                [room, curved_length],
                Rule::NotNegative,
                "cannot exceed the tube's length",
                None,
            )?;
        }
        let tip = translation + own_length;
        let [bend, end] = [tip - curved_length, tip].map(|s| s.binary(Binary::Max, zero));
        let layers = Layers { own: table, rod: table, along: [zero, end] };
        for entry in table.entries() {
            self.unchecked(entry, Quantity::ANY, None)?;
        }
        let (law, outline) = (self.stiffness(layers, false)?, self.outline(layers)?);
        let (k, is_untwisting) = (law.k(), law.rigid >> 5 == 1);
        if law.rigid & 0b11000 != 0 || !(k[0][1].is_zero() && k[0][2].is_zero() && k[1][2].is_zero()) {
            return Err(table
                .require("stiffness", "")?
                .error("must be a list of 3 numbers, of which only the last may be inf"));
        }

        let (state, strain) = (&self.statement.state, 6 + number);
        let (u, (angle, entry), rate) = (state.strain[3..6].to_vec(), state.entries[12 + number], state.strain[strain]);
        let behind = k[2][2] * length / (NO_TRANSMISSION * length - translation);
        let damping = self.damping(layers)?;
        for (part, from, to, coefficients) in [
            ("behind the base", -length, zero, vec![zero, zero, behind, zero]),
            ("straight", zero, bend, vec![k[0][0], k[1][1], k[2][2], zero]),
            ("curved", bend, end, vec![k[0][0], k[1][1], k[2][2], curvature.unwrap_or(zero)]),
        ] {
            let tube =
                Tube { strain, entry, is_oriented: coefficients[0] != coefficients[1] || !coefficients[3].is_zero() };
            let formula = Tube::formula(&coefficients, &u, [angle, rate]);
            if let Some(damping) = damping {
                let viscous = [zero; 3].into_iter().chain(coefficients[..3].iter().map(|&own| damping * own)).collect();
                self.resist("damping", Place::Span(from, to), ViscousTube(Tube { is_oriented: true, ..tube }), viscous);
            }
            let law = Law::Native(Box::new(tube), coefficients);
            let term = StatedTerm::elastic(format!("tube {}, {part}", number + 1), Place::Span(from, to), law, formula);
            self.statement.terms.push(StatedTerm { rigid: u128::from(is_untwisting) << strain, ..term });
        }
        self.hold(format!("beyond tube {}", number + 1), [end, length], &[], 1 << strain);
        self.show_body(&format!("tube {}", number + 1), [zero, end], turned(self.backbone(), angle), outline);
        self.surface(layers)?;
        if let Some(rod) = &mut self.statement.rod {
            rod.tubes.push(StatedTube { tip: end, rotation: rotation.unwrap_or(zero) });
        }
        Ok(Inner { table, translation, tip, radius: (outline.0 == Outline::Round).then_some(outline.1[0]) })
    }
}
