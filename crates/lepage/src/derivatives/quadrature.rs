//! A problem's `[[integral]]`s together with their rates, on panels that resolve both.

use super::tangent::Tangent;
use crate::error::{Result, brief};
use crate::model::readings::Reading;
use crate::numerics::gauss::{SPECTRUM, WEIGHTS, integral, weighted};
use crate::result::sample::{Sample, Sampler};
use lepage_expr::simd::{LANES, Lanes};

const MAX_PANELS: usize = 200_000;
/// No panel is shorter than this, relative to the length.
const SHORTEST: f64 = 1e-14;
/// What is integrated may be all round-off below this share of its natural size.
const FLOOR: f64 = 1e-6;

/// The values of the integrals' entries, and their rates.
pub type Sums = [Vec<f64>; 2];

#[derive(Default)]
struct Panel {
    sampler: Sampler,
    /// The states at the nodes, and their rates.
    states: [[Sample; LANES]; 2],
    /// What one integral sums, and what its rate does.
    integrands: [Vec<Lanes>; 2],
    /// At the far end.
    sums: Sums,
    room: Vec<f64>,
    registers: Vec<[f64; 2]>,
}

/// The size of the last two Legendre coefficients.
fn roughness(values: &Lanes) -> f64 {
    let coefficient = |k: usize| weighted(&Lanes(SPECTRUM.map(|column| column.0[k])), values);
    coefficient(LANES - 1).abs() + coefficient(LANES - 2).abs()
}

impl Panel {
    /// Finds the integrands of one integral. They are zero if it has no rates, and then nothing that has reads it.
    fn evaluate(&mut self, tangent: Tangent, reading: &Reading, stretch: f64) {
        let Self { states: [samples, rates], integrands: [values, changes], room, registers, .. } = self;
        let parameters = &tangent.system.setting.parameters;
        for own in [&mut *values, &mut *changes] {
            own.clear();
            own.resize(reading.columns.len(), Lanes::ZERO);
        }
        for lane in (0..LANES).filter(|_| reading.has_rates) {
            let own = reading.probe.evaluate(parameters, &samples[lane], room);
            let state = [&samples[lane], &rates[lane]];
            for (i, rate) in reading.probe.rates(parameters, tangent.parameter(), state, registers).enumerate() {
                values[i].0[lane] = own[i];
                changes[i].0[lane] = rate + stretch * own[i];
            }
        }
    }

    /// Sums them, and says whether the panel is short enough. `floors` are those of the values and of the rates.
    fn add(&mut self, before: &Sums, h: f64, tolerance: f64, floors: [f64; 2]) -> bool {
        let (mut is_resolved, most) = (true, |most: f64, x: &f64| most.max(x.abs()));
        for (part, integrands) in self.integrands.iter().enumerate() {
            let firsts = &before[part][self.sums[part].len()..][..integrands.len()];
            let largest = integrands.iter().flat_map(|own| &own.0).fold(0.0, most);
            let allowed = tolerance * (firsts.iter().fold(0.0, most) + largest * h + floors[part]);
            for (integrand, first) in integrands.iter().zip(firsts) {
                let at_nodes = self.states[part].iter_mut().zip(integral(integrand).0);
                at_nodes.for_each(|(state, x)| state.integrals.push(first + h * x));
                self.sums[part].push(first + h * weighted(&WEIGHTS, integrand));
                // A sum that is not finite stays so on any panel.
                let is_rough = first.is_finite() && h * roughness(integrand) > allowed;
                is_resolved &= !is_rough;
            }
        }
        is_resolved
    }

    /// Crosses a stretch of an element. Returns the first integral that it is too long for.
    fn cross<'a>(
        &mut self,
        tangent: Tangent<'a>,
        (e, start, h): (usize, f64, f64),
        before: &Sums,
        floors: [f64; 2],
    ) -> Option<&'a Reading> {
        let (system, [samples, rates]) = (tangent.system, &mut self.states);
        self.sampler.take_shapes(system, start, h, samples);
        for (sample, rate) in samples.iter_mut().zip(rates) {
            tangent.at(e, sample, 0.0, rate, &mut self.room);
            sample.integrals.clear();
            rate.integrals.clear();
        }
        self.sums.iter_mut().for_each(Vec::clear);
        for reading in &system.setting.model.readings.integrals {
            self.evaluate(tangent, reading, tangent.of_place(e, start).1);
            if !self.add(before, h, system.tolerance, floors) {
                return Some(reading);
            }
        }
        None
    }
}

/// The integrals up to an arc length, and their rates as that moves with the mesh.
pub fn integrate(tangent: Tangent, end: f64) -> Result<Sums> {
    let (setting, elements) = (&tangent.system.setting, &tangent.system.curve.elements);
    let (bases, shortest) = (&setting.model.readings.bases, SHORTEST * setting.length);
    let mut sums: Sums = [
        bases.iter().map(|&slot| setting.uniform[slot]).collect(),
        bases.iter().map(|&slot| tangent.of_uniform(slot)).collect(),
    ];
    let stretches = elements.iter().enumerate().map(|(e, own)| (e, own.start, own.end.min(end) - own.start));
    let mut pending: Vec<_> = stretches.filter(|own| own.2 > shortest && !bases.is_empty()).rev().collect();
    let floors = [1.0, tangent.size()].map(|size| FLOOR * size * setting.length);
    let (mut panel, mut cuts) = (Panel::default(), 0);
    while let Some((e, start, h)) = pending.pop() {
        match panel.cross(tangent, (e, start, h), &sums, floors) {
            None => sums.clone_from(&panel.sums),
            Some(reading) if h < shortest || cuts > MAX_PANELS => {
                let words = format!("has a derivative that cannot be integrated near s = {}", brief(start));
                return Err(reading.fault(words));
            }
            Some(_) => {
                cuts += 1;
                pending.extend([(e, start + 0.5 * h, 0.5 * h), (e, start, 0.5 * h)]);
            }
        }
    }
    Ok(sums)
}
