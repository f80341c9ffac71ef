//! A problem's `[[integral]]`s together with their rates, on panels that resolve both.

use super::tangent::Tangent;
use crate::error::{Result, brief};
use crate::model::readings::Reading;
use crate::numerics::panels::{Allowance, Panel, Panels, SHORTEST, accumulate};
use crate::result::integrals::CornerLookout;
use crate::result::sample::{Sample, Sampler};
use lepage_expr::simd::{LANES, Lanes};

/// The values of the integrals' entries, and their rates.
pub type Sums = [Vec<f64>; 2];

#[derive(Default)]
struct Quadrature {
    sampler: Sampler,
    lookout: CornerLookout,
    /// The states at the nodes, and their rates.
    states: [[Sample; LANES]; 2],
    /// What one integral sums, and what its rate does.
    integrands: [Vec<Lanes>; 2],
    /// At the far end.
    sums: Sums,
    room: Vec<f64>,
    registers: Vec<[f64; 2]>,
}

impl Quadrature {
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

    /// Sums them, and says whether the panel is short enough. The allowances are those of the values and of the rates.
    fn add(&mut self, before: &Sums, h: f64, allowances: [Allowance; 2]) -> bool {
        let (Self { states, integrands, sums, .. }, mut is_resolved) = (self, true);
        for part in 0..2 {
            let firsts = &before[part][sums[part].len()..];
            is_resolved &= accumulate(&integrands[part], firsts, h, allowances[part], |at_nodes, last| {
                states[part].iter_mut().zip(at_nodes.0).for_each(|(state, x)| state.integrals.push(x));
                sums[part].push(last);
            });
        }
        is_resolved
    }

    /// Crosses a stretch of an element. Returns the first integral that it is too long for.
    fn cross<'a>(
        &mut self,
        tangent: Tangent<'a>,
        Panel { element: e, start, h }: Panel,
        before: &Sums,
        allowances: [Allowance; 2],
    ) -> Option<&'a Reading> {
        let (system, [samples, rates]) = (tangent.system, &mut self.states);
        self.sampler.take_shapes(system, start, h, samples);
        for (sample, rate) in samples.iter_mut().zip(rates) {
            tangent.at(e, sample, 0.0, rate, &mut self.room);
            sample.integrals.clear();
            rate.integrals.clear();
        }
        self.sums.iter_mut().for_each(Vec::clear);
        for reading in &system.setting.model.readings().integrals {
            self.evaluate(tangent, reading, tangent.of_place(e, start).1);
            if self.lookout.hides_one(system, reading, &self.states[0], h) || !self.add(before, h, allowances) {
                return Some(reading);
            }
        }
        None
    }
}

/// The integrals up to an arc length, and their rates as that moves with the mesh.
pub fn integrate(tangent: Tangent, end: f64) -> Result<Sums> {
    let (setting, elements) = (&tangent.system.setting, &tangent.system.curve.elements);
    let (bases, shortest) = (&setting.model.readings().bases, SHORTEST * setting.length);
    let mut sums: Sums = [
        bases.iter().map(|&slot| setting.uniform[slot]).collect(),
        bases.iter().map(|&slot| tangent.of_uniform(slot)).collect(),
    ];
    let stretches = elements.iter().enumerate().map(|(element, own)| Panel {
        element,
        start: own.start,
        h: own.end.min(end) - own.start,
    });
    let (mut pending, mut quadrature) = (Panels::default(), Quadrature::default());
    pending.begin(
        stretches.filter(|own| own.h > shortest && !bases.is_empty()),
        setting.length,
        setting.model.readings().longest_panel(),
    );
    let allowances = [1.0, tangent.size()].map(|size| Allowance::new(tangent.system.tolerance, setting.length, size));
    while let Some(panel) = pending.take() {
        match quadrature.cross(tangent, panel, &sums, allowances) {
            None => sums.clone_from(&quadrature.sums),
            Some(_) if pending.halve(panel) => {}
            Some(reading) => {
                let words = format!("has a derivative that cannot be integrated near s = {}", brief(panel.start));
                return Err(reading.fault(words));
            }
        }
    }
    Ok(sums)
}
