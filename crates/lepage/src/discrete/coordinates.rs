//! The coordinates of the terms that [resist motion](crate::terms::resistance), or their rates: the history that a step in time needs.
//!
//! Like [`Nodal`](super::nodal::Nodal) data, they remember their mesh, and are interpolated onto another.

use super::curve::Curve;
use super::hessian::Motion;
use super::mesh::{self, Element};
use super::setting::{Member, Setting};
use super::unknowns::Unknowns;
use crate::model::Placed;
use crate::numerics::gauss::{WEIGHTS, weighted};
use crate::numerics::small::zeros;
use crate::numerics::table::{Table, pairwise, splat};
use crate::statement::MAX_DIMENSION;
use crate::terms::resistance::{Order, Resistance};
use crate::terms::{Jet, Site};
use lepage_expr::simd::{Lanes, SimdFloat};
use lepage_expr::vectorise;
use std::ops::Range;

#[derive(Default)]
pub struct Coordinates {
    elements: Vec<Element>,
    /// A row for each element, and one for the end of each piece, with the same number in every lane.
    rows: [Table; 2],
    spare: Table,
    configuration: Vec<Lanes>,
}

/// An element, or the end of a piece: which of the two tables it is in, and its row there.
type Row = (usize, usize);

/// A term, and where its coordinates lie in a row.
struct Resisting<'a> {
    member: &'a Member,
    placed: &'a Placed,
    resistance: &'a dyn Resistance,
    own: Range<usize>,
}

fn resisting<'a>(setting: &'a Setting, members: &Range<usize>) -> impl Iterator<Item = Resisting<'a>> {
    let mut own = 0..0;
    setting.terms(members).filter(|(_, placed)| placed.resists.is_some()).filter_map(move |(member, placed)| {
        let resistance = placed.term.resistance()?;
        own = own.end..own.end + resistance.width();
        Some(Resisting { member, placed, resistance, own: own.clone() })
    })
}

/// Calls `each` for every such term at every place of a curve that has been advanced.
fn visit(setting: &Setting, curve: &Curve, room: &mut Vec<Lanes>, mut each: impl FnMut(Row, Resisting, Site)) {
    for (e, element) in curve.elements.iter().enumerate() {
        for term in resisting(setting, &setting.pieces[element.piece].spans) {
            let site = term.member.site(curve.site(setting, e));
            each((0, e), term, site);
        }
    }
    room.resize(setting.model.width, Lanes::ZERO);
    for (number, piece) in setting.pieces.iter().enumerate() {
        for term in resisting(setting, &piece.points) {
            splat(&curve.knots[curve.knot_of(number)], room);
            let site = term.member.site(setting.site(&[], room, &setting.point_coefficients[number]));
            each((1, number), term, site);
        }
    }
}

impl Coordinates {
    /// Makes them zero, on a mesh.
    pub fn zero(&mut self, setting: &Setting, elements: &[Element]) {
        if self.elements == elements {
            return self.rows.iter_mut().for_each(|own| own.cells_mut().fill(Lanes::ZERO));
        }
        let width = |members: &Range<usize>| resisting(setting, members).last().map_or(0, |term| term.own.end);
        let pieces = || setting.pieces.iter();
        self.rows[0].reset(elements.len(), pieces().map(|own| width(&own.spans)).max().unwrap_or(0));
        self.rows[1].reset(pieces().len(), pieces().map(|own| width(&own.points)).max().unwrap_or(0));
        elements.clone_into(&mut self.elements);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.elements.clone_from(&other.elements);
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, other)| own.clone_from(other));
    }

    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    pub fn move_to(&mut self, setting: &Setting, elements: &[Element]) {
        if self.elements != elements {
            mesh::transfer(setting.isa, &self.elements, &self.rows[0], elements, &mut self.spare);
            std::mem::swap(&mut self.rows[0], &mut self.spare);
            elements.clone_into(&mut self.elements);
        }
    }

    /// `self ← a self + b other`, on the same mesh.
    pub fn axpby(&mut self, setting: &Setting, a: f64, b: f64, other: &Self) {
        vectorise!(setting.isa, simd => for (own, other) in self.rows.iter_mut().zip(&other.rows) {
            for (y, x) in own.cells_mut().iter_mut().zip(other.cells()) {
                y.store(y.load(simd).mul_add(a, x.load(simd) * b));
            }
        });
    }

    /// Takes those of a curve that has been advanced.
    pub fn read(&mut self, setting: &Setting, curve: &Curve) {
        self.zero(setting, &curve.elements);
        visit(setting, curve, &mut self.configuration, |(table, row), term, site| {
            term.resistance.read(site, &mut self.rows[table][row][term.own]);
        });
    }

    /// Takes their change, when the unknowns change by `x`.
    pub fn vary(&mut self, setting: &Setting, curve: &Curve, x: &Unknowns, motion: &mut Motion) {
        self.zero(setting, &curve.elements);
        motion.find(setting, curve, &x.base, &x.strain);
        let (at_end, still) = (&mut self.spare, [0.0; MAX_DIMENSION]);
        at_end.reshape(1, setting.model.jet.n);
        visit(setting, curve, &mut self.configuration, |(table, row), term, site| {
            let change = &mut self.rows[table][row][term.own];
            if table == 0 {
                return term.resistance.vary(site, &x.strain[row], &motion.zeta[row], change);
            }
            splat(motion.at_end_of(curve, row, if x.base.is_empty() { &still } else { &x.base }), &mut at_end[0]);
            term.resistance.vary(site, &[], &at_end[0], change);
        });
    }

    /// That of a curve whose coordinates have these rates.
    pub fn kinetic_energy(&mut self, setting: &Setting, curve: &Curve) -> f64 {
        let mut energy = 0.0;
        visit(setting, curve, &mut self.configuration, |(table, row), term, site| {
            let own = term.resistance.kinetic_energy(site, &self.rows[table][row][term.own]);
            energy += if table == 0 { curve.elements[row].h() * weighted(&WEIGHTS, &own) } else { own.0[0] };
        });
        energy
    }
}

/// What the past of a motion gives for the end of an implicit step: the coordinates without the share that their rates at that end have,
/// and the same for those rates.
#[derive(Default)]
pub struct Past {
    pub position: Coordinates,
    pub velocity: Coordinates,
    /// The weight of that share, which is a time.
    pub step: f64,
}

impl Past {
    /// Writes `X̃` among the coefficients of the terms.
    pub fn write(&mut self, setting: &mut Setting, curve: &mut Curve) {
        [&mut self.position, &mut self.velocity].into_iter().for_each(|own| own.move_to(setting, &curve.elements));
        let mut at_points = std::mem::take(&mut setting.point_coefficients);
        let along = curve.elements.iter().enumerate().map(|(e, own)| ((0, e), &setting.pieces[own.piece].spans));
        for ((table, row), members) in
            along.chain(setting.pieces.iter().enumerate().map(|(k, own)| ((1, k), &own.points)))
        {
            for Resisting { member, placed, own, .. } in resisting(setting, members) {
                let coefficients = &mut if table == 0 { &mut curve.coefficients } else { &mut at_points }[row];
                let step = if placed.resists == Some(Order::Acceleration) { self.step } else { 0.0 };
                let [position, velocity] =
                    [&self.position, &self.velocity].map(|all| &all.rows[table][row][own.clone()]);
                for ((out, x), v) in coefficients[member.coefficients.clone()].iter_mut().zip(position).zip(velocity) {
                    *out = pairwise(x, v, |x, v| x + step * v);
                }
            }
        }
        setting.point_coefficients = at_points;
    }
}

/// The residual that the terms cause when their coordinates are ahead of `X̃`.
#[derive(Default)]
pub struct Resisted {
    /// The momentum and the force on each element, and at the end of each piece.
    sums: [Table; 2],
    jet: Vec<Lanes>,
    coefficients: Vec<Lanes>,
    configuration: Vec<Lanes>,
    carry: Vec<f64>,
}

impl Resisted {
    /// For each order: the weight of its terms, and how far they are ahead. That must not be lost in the round-off of the coordinates.
    pub fn find(&mut self, setting: &Setting, curve: &Curve, ahead: [(f64, &Coordinates); 2], out: &mut Unknowns) {
        let (Self { sums, jet: sum, coefficients, configuration, carry }, jet) = (self, setting.model.jet);
        sums[0].reset(curve.elements.len(), 2 * jet.n);
        sums[1].reset(setting.pieces.len(), 2 * jet.n);
        sum.resize(jet.width(true), Lanes::ZERO);
        visit(setting, curve, configuration, |(table, row), term, site| {
            let (weight, ahead) = ahead[term.resistance.order() as usize];
            if weight != 0.0 {
                site.coefficients.clone_into(coefficients);
                let past = &mut coefficients[..term.own.len()];
                term.resistance.read(site, past);
                past.iter_mut()
                    .zip(&ahead.rows[table][row][term.own])
                    .for_each(|(x, by)| *x = pairwise(x, by, |x, by| x - by));
                sum[Jet::MOMENTUM..jet.p()].copy_from_slice(&sums[table][row]);
                term.placed.term.add(Site { coefficients, ..site }, weight, sum, &mut []);
                sums[table][row].copy_from_slice(&sum[Jet::MOMENTUM..jet.p()]);
            }
        });
        curve.space(setting).zero(out);
        for part in 0..setting.model.parts.len() {
            zeros(carry, jet.n);
            let cross_knot = |carry: &mut [f64], piece: usize| {
                carry.iter_mut().zip(&sums[1][piece][jet.n..]).for_each(|(momentum, force)| *momentum -= force.0[0]);
            };
            for e in curve.elements_of(setting, part).rev() {
                if curve.elements[e].closes {
                    cross_knot(carry, curve.elements[e].piece);
                }
                let ((momentum, force), residual) = (sums[0][e].split_at(jet.n), &mut out.strain[e]);
                residual.copy_from_slice(momentum);
                for factor in &setting.model.factors {
                    let (own, arc) = (|| factor.strain.clone(), curve.arc(setting, e, factor));
                    factor.kinematics.transmit(
                        arc,
                        &force[own()],
                        &mut carry[own()],
                        &mut sum[own()],
                        &mut residual[own()],
                    );
                }
            }
            cross_knot(carry, setting.pieces_of(part).start);
            out.base.iter_mut().skip(part * jet.n).zip(&*carry).for_each(|(out, momentum)| *out = -momentum);
        }
    }
}
