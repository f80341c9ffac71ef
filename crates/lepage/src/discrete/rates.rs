//! How a setting's numbers change with one parameter, while the elements stretch with their pieces.

use super::curve::Curve;
use super::mesh::{Plan, plan_data};
use super::setting::{SAME_PLACE, Setting};
use super::survey::{Subject, Survey, may_hide};
use crate::model::corners::Corners;
use crate::model::{Factor, Placed};
use crate::numerics::gauss::nodes_of;
use crate::numerics::table::{Table, is_zero};
use crate::statement::Port;
use crate::terms::Site;
use crate::thresholds::derivatives::SAME_RATE;
use lepage_expr::simd::Lanes;
use std::ops::Range;

/// Stands for several parameters at once, which change only data.
pub const DIRECTION: usize = usize::MAX;

/// Breaks that coincide, and that the parameter would move apart at this rate. A new piece would open between them.
pub struct Parting(pub f64);

/// Gives a break a rate, unless it has another already. Places that count as the same may differ by a share of the length, and so
/// their rates by that share of its rate, `growth`.
fn agree(known: &mut f64, rate: f64, growth: f64) -> Result<(), Parting> {
    let apart = (*known - rate).abs();
    if apart > SAME_RATE * (known.abs() + rate.abs() + growth.abs()) {
        return Err(Parting(apart));
    }
    *known = rate;
    Ok(())
}

/// Which terms are meant.
#[derive(Clone, Copy)]
pub enum Among {
    Element(usize),
    EndOf(usize),
}

#[derive(Default)]
pub struct Rates {
    pub parameter: usize,
    /// The rate of each parameter in a [`DIRECTION`].
    pub direction: Vec<f64>,
    pub uniform: Vec<f64>,
    /// Of the end of each piece.
    breaks: Vec<f64>,
    /// Of each element's length, relative to itself.
    pub stretch: Vec<f64>,
    /// Of the coefficients at the nodes, which move, and at the end of each piece.
    pub coefficients: Table,
    pub points: Table,
    /// Of the strains that follow their reference values.
    pub rigid: Table,
    /// Whether the pieces or the unloaded shape may depend on the parameter.
    pub is_shaping: bool,
    /// Whether no term and no break moves.
    pub is_still: bool,
    /// Whether the rod would move even if its free strains stayed as they are.
    moves_curve: bool,
    /// For each term, whether its coefficients may have rates, and how many terms that is by the uniform numbers alone.
    pub is_moving: Vec<bool>,
    pub moving: usize,
    /// Whether the coefficients are known to be all zero.
    is_blank: bool,
    registers: Vec<[f64; 2]>,
    lanes: Vec<[Lanes; 2]>,
    row: Vec<Lanes>,
    switches: Vec<Lanes>,
    sizes: Vec<f64>,
}

impl Rates {
    pub fn of_uniform(&mut self, setting: &Setting, parameter: usize) -> &[f64] {
        self.uniform.clear();
        if let Some(Some(rates)) = setting.model.constant_rates.get(parameter) {
            self.uniform.resize(setting.uniform.len(), 0.0);
            rates.iter().for_each(|&(slot, rate)| self.uniform[slot] = rate);
        } else {
            let rate = |i: usize| if parameter == DIRECTION { self.direction[i] } else { f64::from(i == parameter) };
            let inputs = setting.parameters.iter().enumerate().map(|(i, &value)| [value, rate(i)]);
            self.uniform.extend(setting.model.uniform.rates(inputs, &mut self.registers));
        }
        &self.uniform
    }

    /// Finds the rates of the uniform numbers and of the breaks, and the terms that they move.
    pub fn begin(&mut self, setting: &Setting, parameter: usize) -> Result<(), Parting> {
        self.parameter = parameter;
        self.of_uniform(setting, parameter);
        self.is_moving.clear();
        self.is_moving.resize(setting.model.terms.len(), false);
        self.moving = 0;
        for &(_, term) in setting.model.readers.iter().filter(|(slot, _)| self.uniform[*slot] != 0.0) {
            self.moving += usize::from(!std::mem::replace(&mut self.is_moving[term], true));
        }
        self.is_shaping = setting.model.shaping.contains(&parameter);
        if !self.is_shaping {
            return Ok(());
        }
        self.breaks.clear();
        self.breaks.resize(setting.pieces.len(), f64::NAN);
        for (number, part) in setting.model.parts.iter().enumerate() {
            self.breaks[setting.break_at(number, 0.0)] = 0.0;
            let growth = self.uniform[part.length];
            for &at in &part.places {
                agree(&mut self.breaks[setting.piece_at(Port { part: number, at })], self.uniform[at], growth)?;
            }
            if !part.corners.is_empty() {
                let (still, mut scratch) = (vec![0.0; self.uniform.len()], vec![Lanes::ZERO; setting.model.scratch]);
                setting
                    .pieces_of(number)
                    .try_for_each(|piece| self.follow_corners(setting, (piece, growth), &still, &mut scratch))?;
            }
        }
        Ok(())
    }

    /// Gives a break the rate of the corners of the data that lie on it. Each stays on the zero of its switch.
    fn follow_corners(
        &mut self,
        setting: &Setting,
        (piece, growth): (usize, f64),
        still: &[f64],
        scratch: &mut [Lanes],
    ) -> Result<(), Parting> {
        // The next two lanes are at the places that count as the same.
        let (mut s, mut nearest) = (Lanes::splat(setting.pieces[piece].end), (f64::INFINITY, 0.0));
        s.0[1] -= SAME_PLACE * setting.length;
        s.0[2] += SAME_PLACE * setting.length;
        let is_near = |own: &&Corners| setting.uniform[own.ends[0]] <= s.0[2] && s.0[1] <= setting.uniform[own.ends[1]];
        for Corners { switches: field, .. } in
            setting.model.parts[setting.pieces[piece].part].corners.iter().filter(is_near)
        {
            let count = field.len();
            self.switches.resize(3 * count, Lanes::ZERO);
            let (values, rest) = self.switches.split_at_mut(count);
            let (slopes, rates) = rest.split_at_mut(count);
            field.fill(setting.isa, &setting.uniform, &s, scratch, values);
            for (uniform, of_s, out) in [(still, 1.0, &mut *slopes), (&self.uniform[..], 0.0, &mut *rates)] {
                let places = [&s, &Lanes::splat(of_s)];
                field.fill_rates(0, setting.isa, [&setting.uniform, uniform], places, &mut self.lanes, out);
            }
            for i in 0..count {
                let [rate, before, after] = [0, 1, 2].map(|lane| -rates[i].0[lane] / slopes[i].0[lane]);
                let is_round_off = rate.abs() <= (before - rate).abs().min((after - rate).abs());
                let (distance, rate) = ((values[i].0[0] / slopes[i].0[0]).abs(), rate * f64::from(!is_round_off));
                if distance <= SAME_PLACE * setting.length && rate.is_finite() {
                    agree(&mut self.breaks[piece], rate, growth)?;
                }
                nearest = if distance < nearest.0 { (distance, rate) } else { nearest };
            }
        }
        if self.breaks[piece].is_nan() {
            self.breaks[piece] = nearest.1;
        }
        Ok(())
    }

    /// The motion of a factor's configuration that the numbers in these slots give.
    pub fn of_configuration(&self, setting: &Setting, factor: &Factor, slots: &[usize], zeta: &mut [f64]) {
        if slots.iter().any(|&slot| self.uniform[slot] != 0.0) {
            let [given, rates] =
                [&setting.uniform, &self.uniform].map(|all| Vec::from_iter(slots.iter().map(|&slot| all[slot])));
            factor.kinematics.place_rate(&given, &rates, zeta);
        }
    }

    /// The motion of the base, where the problem puts it, in place of zeros.
    pub fn of_base(&self, setting: &Setting, zeta: &mut [f64]) {
        for factor in setting.model.factors.iter().filter(|_| self.is_shaping) {
            self.of_configuration(setting, factor, &factor.base, &mut zeta[factor.strain.clone()]);
        }
        setting.model.tubes().iter().zip(6..).for_each(|(tube, i)| zeta[i] = self.uniform[tube.rotation]);
    }

    /// The rate at which a place on a piece moves, and the piece's stretch.
    pub fn of_place(&self, setting: &Setting, piece: usize, s: f64) -> (f64, f64) {
        if !self.is_shaping || setting.is_base(piece) {
            return (0.0, 0.0);
        }
        let own = &setting.pieces[piece];
        let stretch = (self.breaks[piece] - self.breaks[piece - 1]) / (own.end - own.start);
        (self.breaks[piece - 1] + stretch * (s - own.start), stretch)
    }

    /// Fills the tables for a curve. The strains that follow their references are the rigid ones, or `all`.
    pub fn fill(&mut self, setting: &Setting, curve: &Curve, all: bool) {
        let count = curve.elements.len();
        let stretches = self.is_shaping && self.breaks.iter().any(|&rate| rate != 0.0);
        for (is_moving, term) in self.is_moving.iter_mut().zip(&setting.model.terms).filter(|_| stretches) {
            *is_moving |= term.coefficients.varies();
        }
        self.is_still = !stretches && self.moving == 0;
        let held = if all { u128::MAX } else { setting.pieces.iter().fold(0, |any, piece| any | piece.rigid) };
        let moves_held =
            |(term, &is_moving): (&Placed, &bool)| is_moving && term.references.clone().any(|i| held >> i & 1 == 1);
        let moves_curve = stretches || setting.model.terms.iter().zip(&self.is_moving).any(moves_held);
        // Only references and driven tendons read the rates of terms that do not move.
        if moves_curve || (setting.model.is_driven && !self.is_blank) {
            self.coefficients.reset(0, 0);
        }
        if std::mem::replace(&mut self.moves_curve, moves_curve) {
            self.rigid.reset(0, 0);
        }
        self.is_blank = self.is_still && setting.model.is_driven;
        self.coefficients.reshape(count, setting.coefficient_width);
        self.points.reshape(setting.pieces.len(), setting.point_coefficients.width());
        self.rigid.reshape(count, setting.model.jet.n);
        self.stretch.resize(count, 0.0);
        if self.is_still {
            return self.stretch.fill(0.0);
        }
        let mut lanes = std::mem::take(&mut self.lanes);
        let mut fill_row = |members: &Range<usize>, s: [Lanes; 2], row: &mut [Lanes]| {
            for (member, placed) in setting.terms(members).filter(|(member, _)| self.is_moving[member.term]) {
                let (uniform, out) = ([&setting.uniform[..], &self.uniform], &mut row[member.coefficients.clone()]);
                placed.coefficients.fill_rates(0, setting.isa, uniform, s.each_ref(), &mut lanes, out);
            }
        };
        for (e, element) in curve.elements.iter().enumerate() {
            let (piece, (start, stretch)) =
                (&setting.pieces[element.piece], self.of_place(setting, element.piece, element.start));
            let s = [nodes_of(element.start, element.h()), nodes_of(start, stretch * element.h())];
            fill_row(&piece.spans, s, &mut self.coefficients[e]);
            if moves_curve {
                let which = if all { u128::MAX } else { piece.rigid };
                setting.hold(element.piece, which, &self.coefficients[e], &mut self.rigid[e]);
            }
            self.stretch[e] = stretch;
        }
        for (number, piece) in setting.pieces.iter().enumerate() {
            let s = [piece.end, if stretches { self.breaks[number] } else { 0.0 }].map(Lanes::splat);
            fill_row(&piece.points, s, &mut self.points[number]);
        }
        self.lanes = lanes;
    }

    /// Cuts the elements that step over a feature of the data's rates. The data need not show it: a load may be zero.
    pub fn plan(&mut self, setting: &Setting, curve: &Curve, tolerance: f64, plan: &mut Plan) {
        let moves = |term: &Placed| {
            may_hide(&term.coefficients) && term.coefficients.inputs.iter().any(|&slot| self.uniform[slot] != 0.0)
        };
        for (number, term) in setting.model.terms.iter().enumerate().filter(|(_, term)| moves(term)) {
            let subject = Subject::Rates(&self.uniform, &mut self.lanes);
            let mut survey =
                Survey { isa: setting.isa, uniform: &setting.uniform, length: setting.length_of(term.part), subject };
            survey.measure(&term.coefficients, term.place.ends().map(|slot| setting.uniform[slot]), &mut self.sizes);
            plan_data(setting, &mut survey, (number, &mut self.sizes), tolerance, &curve.elements, plan);
        }
    }

    #[inline(always)]
    pub fn moves_any(&self, setting: &Setting, members: &Range<usize>) -> bool {
        setting.members[members.clone()].iter().any(|member| self.is_moving[member.term])
    }

    /// Adds the change in the momentum and the force of some terms to `sum`.
    pub fn add_terms(&mut self, setting: &Setting, curve: &Curve, among: Among, site: Site, sum: &mut [Lanes]) {
        let (members, rates) = match among {
            Among::Element(e) => (&setting.pieces[curve.elements[e].piece].spans, &self.coefficients[e]),
            Among::EndOf(piece) => (&setting.pieces[piece].points, &self.points[piece]),
        };
        for (member, placed) in setting.terms(members).filter(|(member, _)| self.is_moving[member.term]) {
            let own = &rates[member.coefficients.clone()];
            if !is_zero(own) {
                placed.term.add_rates(member.site(site), own, setting.weight(placed), sum, &mut self.lanes);
            }
        }
    }

    /// The same where the places `s` do not move, which needs no tables. Returns how many of the terms move.
    #[inline(always)]
    pub fn add_in_place(
        &mut self,
        setting: &Setting,
        members: &Range<usize>,
        site: Site,
        s: impl Fn() -> Lanes,
        sum: &mut [Lanes],
    ) -> usize {
        let mut count = 0;
        for member in setting.members[members.clone()].iter().filter(|member| self.is_moving[member.term]) {
            let (placed, uniform) = (&setting.model.terms[member.term], [&setting.uniform[..], &self.uniform]);
            self.row.resize(member.coefficients.len(), Lanes::ZERO);
            placed.coefficients.fill_rates(
                0,
                setting.isa,
                uniform,
                [&s(), &Lanes::ZERO],
                &mut self.lanes,
                &mut self.row,
            );
            placed.term.add_rates(member.site(site), &self.row, setting.weight(placed), sum, &mut self.lanes);
            count += 1;
        }
        count
    }

    /// The change of strain that would move a curve as these rates do.
    pub fn as_strain(&self, curve: &Curve, x: &mut Table) {
        x.clone_from(&self.rigid);
        for (e, &stretch) in self.stretch.iter().enumerate().filter(|(_, stretch)| **stretch != 0.0) {
            for (x, strain) in x[e].iter_mut().zip(&curve.unknowns.strain[e]) {
                *x = crate::numerics::table::pairwise(x, strain, |x, strain| x + stretch * strain);
            }
        }
    }
}
