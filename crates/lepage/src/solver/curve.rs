//! A curve in the group: the strain at the nodes of a mesh, and the configuration that it integrates to.

use super::border::{MOTION, MULTIPLIER, motion};
use super::mesh::Element;
use super::pointwise;
use super::setting::Setting;
use crate::kinematics::{Advance, Arc};
use crate::model::Factor;
use crate::numerics::gauss::{WEIGHTS, nodes_of, weighted};
use crate::numerics::table::Table;
use crate::terms::Site;
use lepage_expr::simd::{LANES, Lanes, Select, SimdBase, SimdFloat, Wide};
use lepage_expr::vectorise;

#[derive(Default)]
pub struct Curve {
    pub elements: Vec<Element>,
    pub coefficients: Table,
    /// With one more row for the unknowns of supports, if there are any, and then rows for the tensions of pulled tendons.
    pub strain: Table,
    /// The configuration at the base.
    pub base: Vec<f64>,
    /// The configuration at the nodes.
    pub nodes: Table,
    /// The configuration at the start of each element, then at the tip.
    pub knots: Table<f64>,
    scratch: Vec<Lanes>,
}

/// How an attempt to integrate the strain ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Advanced {
    Done,
    /// Some elements turn too far.
    MustSplit,
    Undefined,
}

impl Curve {
    /// Copies all but the coefficients.
    pub fn copy_from(&mut self, other: &Self) {
        self.remember(other);
        self.nodes.clone_from(&other.nodes);
        self.knots.clone_from(&other.knots);
    }

    /// Copies what defines the curve, without the configuration that follows from it.
    pub fn remember(&mut self, other: &Self) {
        self.elements.clone_from(&other.elements);
        self.strain.clone_from(&other.strain);
        self.base.clone_from(&other.base);
    }

    /// The number of rows in a table of unknowns.
    pub fn rows(&self, setting: &Setting) -> usize {
        self.elements.len() + usize::from(setting.model.bordered) + setting.model.tension_rows
    }

    /// Which number of such a table belongs to a pulled tendon.
    pub fn tension_place(&self, setting: &Setting, tendon: usize) -> usize {
        (self.elements.len() + usize::from(setting.model.bordered)) * setting.model.jet.n * LANES + tendon
    }

    pub fn tension(&self, setting: &Setting, table: &Table, tendon: usize) -> f64 {
        table.number(self.tension_place(setting, tendon))
    }

    /// Adds `factor` times a change of the unknowns.
    pub fn displace(&mut self, setting: &Setting, factor: f64, change: &Table) {
        blend(setting, 1.0, &mut self.strain, factor, change);
        for emptied in &setting.supports.emptied {
            let multipliers = &mut self.strain[self.elements.len()];
            let idle: f64 = multipliers.iter().zip(emptied).map(|(row, weight)| row.0[MULTIPLIER] * weight).sum();
            multipliers.iter_mut().zip(emptied).for_each(|(row, weight)| row.0[MULTIPLIER] -= idle * weight);
        }
        if !setting.supports.freedoms.is_empty() {
            let zeta = motion(&change[self.elements.len()], factor);
            for own in &setting.model.factors {
                own.kinematics.displace(&zeta[own.strain.clone()], &mut self.base[own.configuration.clone()]);
            }
        }
    }

    /// Forgets the configuration, after the elements have changed or the strain has been undefined.
    pub fn forget_configuration(&mut self, setting: &Setting) {
        self.nodes.reset(self.elements.len(), setting.model.width);
        self.knots.reshape(self.elements.len() + 1, setting.model.width);
    }

    pub fn load_coefficients(&mut self, setting: &Setting) {
        self.scratch.resize(setting.model.scratch, Lanes::ZERO);
        self.coefficients.reshape(self.elements.len(), setting.coefficient_width);
        vectorise!(setting.isa, _simd => for (e, element) in self.elements.iter().enumerate() {
            let s = nodes_of(element.start, element.h());
            setting.fill_coefficients(element.piece, &s, &mut self.scratch, &mut self.coefficients[e]);
        });
    }

    /// Puts the rigid strains at their reference values.
    pub fn hold_rigid(&mut self, setting: &Setting) {
        for (e, element) in self.elements.iter().enumerate() {
            let rigid = setting.pieces[element.piece].rigid;
            if rigid != 0 {
                setting.hold(element.piece, rigid, &self.coefficients[e], &mut self.strain[e]);
            }
        }
    }

    /// Takes the reference strain on the present elements, or zero where there is none.
    pub fn rest(&mut self, setting: &Setting) {
        self.load_coefficients(setting);
        self.forget_configuration(setting);
        self.strain.reset(self.rows(setting), setting.model.jet.n);
        self.base.clone_from(&setting.base);
        for (e, element) in self.elements.iter().enumerate() {
            let (row, strain) = (&self.coefficients[e], &mut self.strain[e]);
            setting.hold(element.piece, u128::MAX, row, strain);
            let terms = setting.terms(&setting.pieces[element.piece].spans);
            let mut total = 0.0;
            for (i, value, stiffness) in
                terms.filter_map(|(member, placed)| placed.term.preference(&row[member.coefficients.clone()]))
            {
                if stiffness > 0.0 {
                    total += stiffness;
                    strain[i] = Lanes(strain[i].0.map(|mean| mean + (value - mean) * (stiffness / total)));
                }
            }
        }
    }

    /// Integrates the strain from the base, and sets how many `parts` each element needs for that.
    pub fn advance(&mut self, setting: &Setting, accuracy: f64, parts: &mut Vec<usize>) -> Advanced {
        self.knots[0].copy_from_slice(&self.base);
        parts.clear();
        let mut outcome = Advanced::Done;
        for (e, element) in self.elements.iter().enumerate() {
            let (start, end) = self.knots.with_next(e);
            let mut count = 1;
            for Factor { kinematics, strain, configuration, .. } in &setting.model.factors {
                let excess = kinematics.advance(Advance {
                    isa: setting.isa,
                    h: element.h(),
                    strain: &self.strain[e][strain.clone()],
                    start: &start[configuration.clone()],
                    nodes: &mut self.nodes[e][configuration.clone()],
                    end: &mut end[configuration.clone()],
                    accuracy,
                });
                if !excess.is_finite() {
                    return Advanced::Undefined;
                } else if excess > 0.0 {
                    (count, outcome) = (count.max((1.5 * excess).ceil() as usize), Advanced::MustSplit);
                }
            }
            parts.push(count);
        }
        outcome
    }

    /// A factor's part of an element.
    #[inline(always)]
    pub fn arc(&self, setting: &Setting, e: usize, factor: &Factor) -> Arc<'_> {
        let (strain, nodes) = (&self.strain[e][factor.strain.clone()], &self.nodes[e][factor.configuration.clone()]);
        Arc { isa: setting.isa, h: self.elements[e].h(), strain, nodes }
    }

    #[inline(always)]
    pub fn site(&self, setting: &Setting, e: usize) -> Site<'_> {
        setting.site(&self.strain[e], &self.nodes[e], &self.coefficients[e])
    }

    pub fn tip(&self) -> &[f64] {
        &self.knots[self.elements.len()]
    }

    /// Whether every load has an energy.
    pub fn is_conservative(&self, setting: &Setting) -> bool {
        let lacks = |members, row: &[Lanes]| {
            setting.terms(members).any(|(member, placed)| placed.term.lacks_energy(&row[member.coefficients.clone()]))
        };
        let mut spans = self.elements.iter().enumerate();
        let mut points = setting.pieces.iter().enumerate();
        !spans.any(|(e, element)| lacks(&setting.pieces[element.piece].spans, &self.coefficients[e]))
            && !points.any(|(number, piece)| lacks(&piece.points, &setting.point_coefficients[number]))
    }

    /// Writes the momentum that a unit of `π` in one direction has on an element, in that direction's factor.
    #[inline]
    pub fn lever(&self, setting: &Setting, e: usize, direction: usize, momentum: &mut [Lanes]) {
        for factor in setting.model.factors.iter().filter(|factor| factor.strain.contains(&direction)) {
            let own = &mut momentum[factor.strain.clone()];
            factor.kinematics.lever(self.arc(setting, e, factor), direction - factor.strain.start, own);
        }
    }

    /// `∫ a·b`.
    pub fn dot(&self, setting: &Setting, a: &Table, b: &Table) -> f64 {
        let last = self.elements.len();
        let ends = if setting.model.bordered {
            a[last].iter().zip(&b[last]).map(|(a, b)| a.0[MOTION] * b.0[MOTION]).sum()
        } else {
            0.0
        };
        ends + vectorise!(setting.isa, simd => {
            let mut total = Wide::splat(simd, 0.0);
            for (e, element) in self.elements.iter().enumerate() {
                total = pointwise::dot(simd, &a[e], &b[e]).mul_add(element.h(), total);
            }
            (total * WEIGHTS.load(simd)).reduce_sum()
        })
    }

    /// The scalar product of two changes of strain, in radians squared.
    pub fn along(&self, setting: &Setting, a: &Table, b: &Table) -> f64 {
        let last = self.elements.len();
        let of_strain = |(i, per_unit): (usize, &f64)| {
            let products = self.elements.iter().enumerate().map(|(e, element)| {
                element.h() * weighted(&WEIGHTS, &Lanes(std::array::from_fn(|lane| a[e][i].0[lane] * b[e][i].0[lane])))
            });
            let of_base = if setting.model.bordered { a[last][i].0[MOTION] * b[last][i].0[MOTION] } else { 0.0 };
            (products.sum::<f64>() * setting.length + of_base) * per_unit * per_unit
        };
        setting.per_unit.iter().enumerate().map(of_strain).sum()
    }

    /// `∫ |x|`, without dimension: a bound on how far a change `x` of the strain turns or moves any section.
    pub fn size(&self, setting: &Setting, x: &Table) -> f64 {
        let of_base = |(x, per_unit): (&Lanes, &f64)| (x.0[MOTION] * per_unit).powi(2);
        let ends = if setting.model.bordered {
            x[self.elements.len()].iter().zip(&setting.per_unit).map(of_base).sum::<f64>().sqrt()
        } else {
            0.0
        };
        ends + vectorise!(setting.isa, simd => {
            let mut total = Wide::splat(simd, 0.0);
            for (e, element) in self.elements.iter().enumerate() {
                let mut largest = Wide::splat(simd, 0.0);
                for own in &setting.bodies {
                    let mut square = Wide::splat(simd, 0.0);
                    for (x, per_unit) in x[e][own.clone()].iter().zip(&setting.per_unit[own.clone()]) {
                        let scaled = x.load(simd) * (per_unit * element.h());
                        square = scaled.mul_add(scaled, square);
                    }
                    // An undefined square must not be lost.
                    largest = square.simd_le(largest).select(largest, square) + largest * 0.0;
                }
                total += largest.sqrt();
            }
            (total * WEIGHTS.load(simd)).reduce_sum()
        })
    }
}

/// `y ← a y + b x`.
pub fn blend(setting: &Setting, a: f64, y: &mut Table, b: f64, x: &Table) {
    vectorise!(setting.isa, simd => for (y, x) in y.cells_mut().iter_mut().zip(x.cells()) {
        y.store(y.load(simd).mul_add(a, x.load(simd) * b));
    });
}
