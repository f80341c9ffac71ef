//! A curve in the group: the strain at the nodes of a mesh, and the configuration that it integrates to.

use super::mesh::{self, Element, Plan};
use super::nodal::State;
use super::setting::{Numbers, Setting};
use super::touch::{self, Touch};
use super::unknowns::{Space, Unknowns};
use crate::kinematics::{Advance, Arc};
use crate::model::Factor;
use crate::numerics::gauss::{WEIGHTS, nodes_of, weighted};
use crate::numerics::table::Table;
use crate::terms::Site;
use crate::thresholds::mesh::{PICARD_FLOOR, PICARD_SHARE};
use lepage_expr::simd::{LANES, Lanes};
use lepage_expr::vectorise;
use std::ops::Range;

#[derive(Default)]
pub struct Curve {
    pub elements: Vec<Element>,
    /// Those that are [kept](Setting::kept_width).
    pub coefficients: Table,
    pub unknowns: Unknowns,
    /// The configuration at the base of each part.
    pub base: Vec<f64>,
    /// The configuration at the nodes.
    pub nodes: Table,
    /// The configuration at the start of each element, then at the tip.
    pub knots: Table<f64>,
    pub touches: Vec<Touch>,
    /// Whether those have been recalled since the mesh last followed them.
    pub is_recalled: bool,
    /// If any presses: for each element, the gradient that they have per length at the nodes, and then at its end in three lanes.
    pub pressed: Table,
    /// Whether a stretch lies on each element. Its forces are then a rule of quadrature, and say little of the momentum at any one node.
    pub is_covered: Vec<bool>,
    /// The sum over the elements of the squares of Picard's last changes. As `Lanes`, it would give every owner of a curve their alignment.
    unsettled: [f64; LANES],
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

#[inline(never)]
fn whole_row<'a>(setting: &Setting, element: &Element, kept: &[Lanes], room: &'a mut Vec<Lanes>) -> &'a [Lanes] {
    room.resize(setting.coefficient_width + setting.model.scratch, Lanes::ZERO);
    let ((row, scratch), s) = (room.split_at_mut(setting.coefficient_width), nodes_of(element.start, element.h()));
    row[..kept.len()].copy_from_slice(kept);
    vectorise!(setting.isa, _simd => for (member, placed) in setting.terms(&setting.pieces[element.piece].spans) {
        if member.coefficients.end > kept.len() {
            placed.coefficients.fill(setting.isa, &setting.uniform, &s, scratch, &mut row[member.coefficients.clone()]);
        }
    });
    row
}

impl Curve {
    #[inline(always)]
    pub fn space<'a>(&'a self, setting: &'a Setting) -> Space<'a> {
        Space { setting, elements: &self.elements }
    }

    /// Copies all but the coefficients, and touches nothing.
    pub fn copy_from(&mut self, other: &Self) {
        self.elements.clone_from(&other.elements);
        self.unknowns.clone_from(&other.unknowns);
        self.base.clone_from(&other.base);
        self.nodes.clone_from(&other.nodes);
        self.knots.clone_from(&other.knots);
        self.touches.clear();
    }

    pub fn save(&self, state: &mut State) {
        state.unknowns.renew(&self.elements).clone_from(&self.unknowns);
        state.base.clone_from(&self.base);
        state.touches.clone_from(&self.touches);
    }

    /// Whether a stretch lay on an element at the last evaluation, if that was on this mesh.
    #[inline]
    pub fn is_covered(&self, e: usize) -> bool {
        self.is_covered.len() == self.elements.len() && self.is_covered[e]
    }

    /// Takes a state on the present mesh, and keeps the configuration as a guess.
    pub fn recall(&mut self, setting: &Setting, state: &mut State) {
        self.unknowns.clone_from(state.unknowns.on(Space { setting, elements: &self.elements }));
        self.base.clone_from(&state.base);
        self.touches.clone_from(&state.touches);
        self.is_recalled = true;
    }

    /// Adds `factor` times a change of the unknowns.
    pub fn displace(&mut self, setting: &Setting, factor: f64, change: &Unknowns) {
        Space { setting, elements: &self.elements }.add(&mut self.unknowns, factor, change);
        if !change.touches.is_empty() {
            let size = factor.abs() * self.space(setting).size(change);
            touch::displace(&mut self.touches, setting, factor, &change.touches, size);
            self.unknowns.touches.clear();
        }
        for (motion, base) in change.base.chunks(setting.model.jet.n).zip(self.base.chunks_mut(setting.model.width)) {
            if motion.iter().any(|&own| own != 0.0) {
                setting.displace(&motion.iter().map(|own| factor * own).collect::<Numbers>(), base);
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
        self.coefficients.reshape(self.elements.len(), setting.kept_width);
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
                setting.hold(element.piece, rigid, &self.coefficients[e], &mut self.unknowns.strain[e]);
            }
        }
    }

    /// Takes the reference strain on the present elements, or zero where there is none.
    pub fn rest(&mut self, setting: &Setting) {
        self.load_coefficients(setting);
        self.forget_configuration(setting);
        Space { setting, elements: &self.elements }.zero(&mut self.unknowns);
        self.base.clone_from(&setting.base);
        for (e, element) in self.elements.iter().enumerate() {
            let (row, strain) = (&self.coefficients[e], &mut self.unknowns.strain[e]);
            setting.hold(element.piece, u128::MAX, row, strain);
            let terms = setting.terms(&setting.pieces[element.piece].spans);
            let mut total = 0.0;
            for (i, value, stiffness) in
                terms.filter_map(|(member, placed)| placed.term.preference(row.get(member.coefficients.clone())?))
            {
                if stiffness > 0.0 {
                    total += stiffness;
                    strain[i] = Lanes(strain[i].0.map(|mean| mean + (value - mean) * (stiffness / total)));
                }
            }
        }
    }

    /// Integrates the strain from the base, to within `accuracy` in all, and plans the cuts that it needs for that.
    pub fn advance(&mut self, setting: &Setting, accuracy: f64, Plan(parts): &mut Plan) -> Advanced {
        let accuracy = (PICARD_SHARE * accuracy / self.elements.len() as f64).max(PICARD_FLOOR);
        let width = setting.model.width;
        self.knots[0].copy_from_slice(&self.base[..width]);
        parts.clear();
        let (mut outcome, mut unsettled) = (Advanced::Done, Lanes::ZERO);
        for (e, element) in self.elements.iter().enumerate() {
            let (start, end) = self.knots.with_next(e);
            let start =
                if element.is_seam() { &self.base[setting.pieces[element.piece].part * width..] } else { start };
            let mut count = 1;
            for Factor { kinematics, strain, configuration, .. } in &setting.model.factors {
                let excess = kinematics.advance(Advance {
                    isa: setting.isa,
                    h: element.h(),
                    strain: &self.unknowns.strain[e][strain.clone()],
                    start: &start[configuration.clone()],
                    nodes: &mut self.nodes[e][configuration.clone()],
                    end: &mut end[configuration.clone()],
                    accuracy,
                    unsettled: &mut unsettled,
                });
                if !excess.is_finite() {
                    return Advanced::Undefined;
                } else if excess > 0.0 {
                    (count, outcome) = (count.max((1.5 * excess).ceil() as usize), Advanced::MustSplit);
                }
            }
            parts.push(count);
        }
        self.unsettled = unsettled.0;
        outcome
    }

    /// A bound on what that has left undone in the configuration. The residual of a rod without loads does not show it.
    pub fn integration_error(&self) -> f64 {
        (self.unsettled.into_iter().fold(0.0, f64::max) * self.elements.len() as f64).sqrt()
    }

    /// A factor's part of an element.
    #[inline(always)]
    pub fn arc(&self, setting: &Setting, e: usize, factor: &Factor) -> Arc<'_> {
        let (strain, nodes) =
            (&self.unknowns.strain[e][factor.strain.clone()], &self.nodes[e][factor.configuration.clone()]);
        Arc { isa: setting.isa, h: self.elements[e].h(), strain, nodes }
    }

    #[inline(always)]
    pub fn site(&self, setting: &Setting, e: usize) -> Site<'_> {
        setting.site(&self.unknowns.strain[e], &self.nodes[e], &self.coefficients[e])
    }

    /// The same with the coefficients of every tendon.
    #[inline(always)]
    pub fn whole_site<'a>(&'a self, setting: &Setting, e: usize, room: &'a mut Vec<Lanes>) -> Site<'a> {
        self.complete(setting, e, self.site(setting, e), room)
    }

    /// Adds the coefficients that are not kept to a site on an element.
    #[inline(always)]
    pub fn complete<'a>(&self, setting: &Setting, e: usize, site: Site<'a>, room: &'a mut Vec<Lanes>) -> Site<'a> {
        if setting.kept_width == setting.coefficient_width {
            return site;
        }
        Site { coefficients: whole_row(setting, &self.elements[e], site.coefficients, room), ..site }
    }

    /// The knot at the end of a piece.
    pub fn knot_of(&self, piece: usize) -> usize {
        self.elements.partition_point(|own| own.piece <= piece)
    }

    /// Those of a part, without its seam. The first has the number of the knot at its base.
    pub fn elements_of(&self, setting: &Setting, part: usize) -> Range<usize> {
        let pieces = setting.pieces_of(part);
        self.knot_of(pieces.start)..self.knot_of(pieces.end - 1)
    }

    /// The element that a sample of a part is read from, and how far along it that is. For a body, it is the end of its seam.
    pub fn holding(&self, setting: &Setting, part: usize, s: f64) -> (usize, f64) {
        let own = self.elements_of(setting, part);
        if own.is_empty() {
            return (own.start - 1, 1.0);
        }
        let (e, x) = mesh::holding(&self.elements[own.clone()], s);
        (own.start + e, x)
    }

    /// The configuration at the far end of a part.
    pub fn end_of(&self, setting: &Setting, part: usize) -> &[f64] {
        &self.knots[self.knot_of(setting.pieces_of(part).end - 1)]
    }

    /// That of a curve of one part.
    pub fn tip(&self) -> &[f64] {
        &self.knots[self.elements.len()]
    }

    /// `∫ u3` of a rod.
    pub fn twist(&self) -> f64 {
        let elements = self.elements.iter().enumerate();
        elements.map(|(e, element)| element.h() * weighted(&WEIGHTS, &self.unknowns.strain[e][5])).sum()
    }

    /// Whether every load has an energy. Those at the base and at the tip may be `excused`.
    pub fn is_conservative(&self, setting: &Setting, excused: [bool; 2]) -> bool {
        let lacks = |members, row: &[Lanes]| {
            setting.terms(members).any(|(member, placed)| {
                row.get(member.coefficients.clone()).is_some_and(|own| placed.term.lacks_energy(own))
            })
        };
        let mut spans = self.elements.iter().enumerate();
        let [first, spared] = excused.map(usize::from);
        let mut points = setting.pieces[..setting.pieces.len() - spared].iter().enumerate().skip(first);
        !spans.any(|(e, element)| lacks(&setting.pieces[element.piece].spans, &self.coefficients[e]))
            && !points.any(|(number, piece)| lacks(&piece.points, &setting.point_coefficients[number]))
    }

    /// Writes the momentum that a unit of `π` in one direction has on an element, in that direction's factor.
    #[inline]
    pub fn lever(&self, setting: &Setting, e: usize, direction: usize, momentum: &mut [Lanes]) {
        let factor = setting.model.factor_of(direction);
        let own = &mut momentum[factor.strain.clone()];
        factor.kinematics.lever(self.arc(setting, e, factor), direction - factor.strain.start, own);
    }
}
