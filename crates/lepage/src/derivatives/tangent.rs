//! How the state of a section changes, as it moves with the mesh.

use super::{Answer, Station};
use crate::discrete::forcing::Forcing;
use crate::discrete::hessian::Motion;
use crate::discrete::setting::{Numbers, Setting};
use crate::kinematics::Arc;
use crate::model::Compiled;
use crate::numerics::gauss::{derivative, integral_at, interpolation, value_at};
use crate::numerics::small::{set, zeros};
use crate::result::sample::Sample;
use crate::system::System;
use lepage_expr::simd::Lanes;

/// A parameter, and what it does while the unknowns stay as they are.
#[derive(Clone, Copy)]
pub struct Cause<'a> {
    pub parameter: usize,
    pub forcing: &'a Forcing,
    /// Whether it carries the curve.
    pub moves: bool,
}

/// The change of an equilibrium with a parameter, or along a neutral mode.
#[derive(Clone, Copy)]
pub struct Tangent<'a> {
    pub system: &'a System,
    pub cause: Option<Cause<'a>>,
    /// The unknowns change by `share` times this.
    pub answer: &'a Answer,
    pub share: f64,
}

/// `ζ` per unit of arc length.
fn advance(setting: &Setting, sample: &Sample) -> Vec<f64> {
    let [strain, nodes] =
        [&sample.strain, &sample.configuration].map(|own| Vec::from_iter(own.iter().copied().map(Lanes::splat)));
    let still = vec![Lanes::ZERO; strain.len()];
    let (mut zeta, mut unused) = (vec![0.0; strain.len()], still.clone());
    for factor in &setting.model.factors {
        let own = || factor.strain.clone();
        let arc = Arc { isa: setting.isa, h: 1.0, strain: &still[own()], nodes: &nodes[factor.configuration.clone()] };
        factor.kinematics.vary(arc, &strain[own()], true, &mut zeta[own()], &mut unused[own()]);
    }
    zeta
}

impl Tangent<'_> {
    pub fn parameter(&self) -> Option<usize> {
        self.cause.map(|cause| cause.parameter)
    }

    /// The rate of a uniform number.
    pub fn of_uniform(&self, slot: usize) -> f64 {
        self.cause.map_or(0.0, |cause| cause.forcing.rates.uniform[slot])
    }

    /// The rate of a station's arc length.
    pub fn of_station(&self, station: Station) -> f64 {
        self.cause.map_or(0.0, |cause| station.rate(&self.system.setting.model, &cause.forcing.rates.uniform))
    }

    /// The rate at which a place on an element moves, and the element's stretch.
    pub fn of_place(&self, e: usize, s: f64) -> (f64, f64) {
        let System { setting, curve, .. } = self.system;
        self.cause.map_or((0.0, 0.0), |cause| cause.forcing.rates.of_place(setting, curve.elements[e].piece, s))
    }

    /// A size for the rates of pure numbers, to tell round-off by.
    pub fn size(&self) -> f64 {
        let value = self.parameter().map_or(0.0, |parameter| self.system.setting.parameters[parameter]);
        (1.0 + value.abs()).recip() + self.share.abs() * self.system.space().size(&self.answer.change)
    }

    /// Writes the rates of `s`, the strain and the configuration of a sample on an element, which slides past the mesh
    /// at the rate `slide`.
    pub fn at(&self, e: usize, sample: &Sample, slide: f64, rate: &mut Sample, room: &mut Vec<f64>) {
        let System { setting, curve, .. } = self.system;
        let (model, element) = (&*setting.model, curve.elements[e]);
        let x = ((sample.s - element.start) / element.h()).clamp(0.0, 1.0);
        let (weights, carrier) = (interpolation(x), self.cause.filter(|cause| cause.moves).map(|cause| cause.forcing));
        let strain = |i: usize| {
            let held = carrier.map_or(0.0, |forcing| value_at(&weights, &forcing.rates.rigid[e][i]));
            held + self.share * value_at(&weights, &self.answer.change.strain[e][i])
        };
        let read = |motion: &Motion, i: usize| integral_at(x, &motion.zeta[e][i], motion.ends[e][i]);
        let moved = |i: usize| {
            carrier.map_or(0.0, |forcing| read(&forcing.motion, i)) + self.share * read(&self.answer.motion, i)
        };
        let mut zeta: Numbers = (0..model.jet.n).map(moved).collect();
        rate.s = self.of_place(e, sample.s).0 + slide;
        set(&mut rate.strain, (0..model.jet.n).map(strain));
        if slide != 0.0 {
            for (i, advance) in advance(setting, sample).into_iter().enumerate() {
                zeta[i] += slide * advance;
                rate.strain[i] += slide * value_at(&weights, &derivative(&curve.unknowns.strain[e][i])) / element.h();
            }
        }
        move_entries(model, setting.pieces[element.piece].part, (sample, zeta), rate, room);
    }
}

/// Writes the rate of a sample's configuration, as it moves by `ζ`, if any formula of its part reads that.
pub fn move_entries(
    model: &Compiled,
    part: usize,
    (sample, zeta): (&Sample, impl IntoIterator<Item = f64>),
    rate: &mut Sample,
    room: &mut Vec<f64>,
) {
    let (tape, entries) =
        (&model.parts[part].readings.entry_rates, model.entry_places.iter().map(|&at| sample.configuration[at]));
    zeros(&mut rate.configuration, model.width);
    if !tape.outputs().is_empty() {
        let rates = tape.evaluate_in(entries.chain(zeta), room);
        model.entry_places.iter().zip(rates).for_each(|(&at, &own)| rate.configuration[at] = own);
    }
}
