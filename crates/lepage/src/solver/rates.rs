//! How a setting's numbers change with one parameter, while the elements stretch with their pieces.

use super::curve::Curve;
use super::setting::Setting;
use crate::numerics::gauss::nodes_of;
use crate::numerics::table::Table;
use lepage_expr::simd::Lanes;

/// Breaks that coincide, and that the parameter would move apart at this rate. A new piece would open between them.
pub struct Parting(pub f64);

#[derive(Default)]
pub struct Rates {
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
    /// Whether all the tables are zero.
    pub is_still: bool,
    registers: Vec<[f64; 2]>,
    switches: Vec<Lanes>,
}

impl Rates {
    pub fn of_uniform(&mut self, setting: &Setting, parameter: usize) -> &[f64] {
        self.uniform.clear();
        if let Some(Some(rates)) = setting.model.constant_rates.get(parameter) {
            self.uniform.resize(setting.uniform.len(), 0.0);
            rates.iter().for_each(|&(slot, rate)| self.uniform[slot] = rate);
        } else {
            let inputs = setting.parameters.iter().enumerate().map(|(i, &value)| [value, f64::from(i == parameter)]);
            self.uniform.extend(setting.model.uniform.rates(inputs, &mut self.registers));
        }
        &self.uniform
    }

    /// Finds the rates of the uniform numbers and of the breaks.
    pub fn begin(&mut self, setting: &Setting, parameter: usize) -> Result<(), Parting> {
        self.of_uniform(setting, parameter);
        self.breaks.clear();
        if !setting.model.shaping.contains(&parameter) {
            self.breaks.resize(setting.pieces.len(), 0.0);
            return Ok(());
        }
        self.breaks.resize(setting.pieces.len(), f64::NAN);
        self.breaks[setting.break_at(0.0)] = 0.0;
        for slot in setting.model.terms.iter().flat_map(|term| term.place.ends()).chain([setting.model.length]) {
            let (known, rate) = (&mut self.breaks[setting.break_at(setting.uniform[slot])], self.uniform[slot]);
            if (*known - rate).abs() > 1e-9 * (known.abs() + rate.abs()) {
                return Err(Parting((*known - rate).abs()));
            }
            *known = rate;
        }
        for piece in 0..self.breaks.len() {
            if self.breaks[piece].is_nan() {
                self.breaks[piece] = self.of_corner(setting, piece);
            }
        }
        Ok(())
    }

    /// The rate of a break that is a corner of the data: it stays on the zero of its switch.
    fn of_corner(&mut self, setting: &Setting, piece: usize) -> f64 {
        let (s, mut scratch) = (Lanes::splat(setting.pieces[piece].end), vec![Lanes::ZERO; setting.model.scratch]);
        let (still, mut nearest) = (vec![0.0; self.uniform.len()], (f64::INFINITY, 0.0));
        for (_, placed) in setting.terms(&setting.pieces[piece].spans) {
            let (field, count) = (&placed.switches, placed.switches.len());
            self.switches.resize(3 * count, Lanes::ZERO);
            let (values, rest) = self.switches.split_at_mut(count);
            let (slopes, rates) = rest.split_at_mut(count);
            field.fill(setting.isa, &setting.uniform, &s, &mut scratch, values);
            field.fill_rates([&setting.uniform, &still], [&s, &Lanes::splat(1.0)], &mut self.registers, slopes);
            field.fill_rates([&setting.uniform, &self.uniform], [&s, &Lanes::ZERO], &mut self.registers, rates);
            for i in 0..count {
                let distance = (values[i].0[0] / slopes[i].0[0]).abs();
                nearest = if distance < nearest.0 { (distance, -rates[i].0[0] / slopes[i].0[0]) } else { nearest };
            }
        }
        nearest.1
    }

    /// The rate at which a place on a piece moves, and the piece's stretch.
    pub fn of_place(&self, setting: &Setting, piece: usize, s: f64) -> (f64, f64) {
        let own = &setting.pieces[piece];
        let stretch = (self.breaks[piece] - self.breaks[piece - 1]) / (own.end - own.start);
        (self.breaks[piece - 1] + stretch * (s - own.start), stretch)
    }

    /// Fills the tables for a curve. The strains that follow their references are the rigid ones, or `all`.
    pub fn fill(&mut self, setting: &Setting, curve: &Curve, all: bool) {
        let count = curve.elements.len();
        let is_still = self.breaks.iter().all(|&rate| rate == 0.0)
            && !setting.model.terms.iter().any(|term| term.coefficients.moves(&self.uniform));
        let has_shape = self.stretch.len() == count && self.coefficients.width() == setting.coefficient_width;
        if std::mem::replace(&mut self.is_still, is_still) && is_still && has_shape {
            return;
        }
        self.coefficients.reset(count, setting.coefficient_width);
        self.points.reset(setting.pieces.len(), setting.point_coefficients.width());
        self.rigid.reset(curve.rows(setting), setting.model.jet.n);
        self.stretch.clear();
        for (e, element) in curve.elements.iter().enumerate() {
            let (piece, (start, stretch)) =
                (&setting.pieces[element.piece], self.of_place(setting, element.piece, element.start));
            let s = [nodes_of(element.start, element.h()), nodes_of(start, stretch * element.h())];
            let moves = start != 0.0 || stretch != 0.0;
            let terms = setting.terms(&piece.spans);
            for (member, placed) in
                terms.filter(|(_, own)| (moves && own.coefficients.varies()) || own.coefficients.moves(&self.uniform))
            {
                let out = &mut self.coefficients[e][member.coefficients.clone()];
                placed.coefficients.fill_rates(
                    [&setting.uniform, &self.uniform],
                    s.each_ref(),
                    &mut self.registers,
                    out,
                );
            }
            setting.hold(
                element.piece,
                if all { u128::MAX } else { piece.rigid },
                &self.coefficients[e],
                &mut self.rigid[e],
            );
            self.stretch.push(stretch);
        }
        for (number, piece) in setting.pieces.iter().enumerate() {
            let s = [piece.end, self.breaks[number]].map(Lanes::splat);
            for (member, placed) in setting.terms(&piece.points) {
                let out = &mut self.points[number][member.coefficients.clone()];
                placed.coefficients.fill_rates(
                    [&setting.uniform, &self.uniform],
                    s.each_ref(),
                    &mut self.registers,
                    out,
                );
            }
        }
    }

    /// The change of strain that would move a curve as these rates do.
    pub fn as_strain(&self, curve: &Curve, x: &mut Table) {
        x.clone_from(&self.rigid);
        for (e, &stretch) in self.stretch.iter().enumerate().filter(|(_, stretch)| **stretch != 0.0) {
            for (x, strain) in x[e].iter_mut().zip(&curve.strain[e]) {
                *x = crate::numerics::table::pairwise(x, strain, |x, strain| x + stretch * strain);
            }
        }
    }
}
