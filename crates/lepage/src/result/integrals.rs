//! A problem's `[[integral]]`s along a solution.
//!
//! They have panels of their own, since a rate may vary much faster than the state: a uniform helix is one element.

use super::sample::{Sample, Sampler};
use crate::discrete::setting::Setting;
use crate::error::{Result, brief};
use crate::model::readings::Reading;
use crate::numerics::gauss::{SPECTRUM, WEIGHTS, integral, integral_at, nodes_of, weighted};
use crate::numerics::small::set;
use crate::system::System;
use lepage_expr::simd::{LANES, Lanes};

const MAX_PANELS: usize = 50_000;
/// No panel is shorter than this, relative to the length.
const SHORTEST: f64 = 1e-13;

/// The integrals of one solution, and the room in which that solution is read.
#[derive(Default)]
pub struct Integrals {
    /// The start and the length of each panel, and of those still to do, the next one last.
    panels: Vec<(f64, f64)>,
    pending: Vec<(f64, f64)>,
    /// For one panel after another, each entry at the nodes and at the end.
    values: Vec<(Lanes, f64)>,
    /// Each entry at the end of the last panel.
    carry: Vec<f64>,
    rates: Vec<Lanes>,
    sampler: Sampler,
    samples: [Sample; LANES],
    registers: Vec<f64>,
}

/// The size of the last two Legendre coefficients.
fn last_coefficients(values: &Lanes) -> f64 {
    let coefficient = |k: usize| weighted(&Lanes(SPECTRUM.map(|column| column.0[k])), values);
    coefficient(LANES - 1).abs() + coefficient(LANES - 2).abs()
}

impl Integrals {
    pub fn of(system: &System) -> Result<Self> {
        let mut integrals = Self::default();
        integrals.work_out(system).map(|()| integrals)
    }

    /// Adds a panel's values. Returns the first integral that it is too long for.
    fn try_panel<'a>(&mut self, system: &'a System, start: f64, h: f64) -> Result<Option<&'a Reading>> {
        let (setting, Self { values, carry, rates, sampler, samples, registers, .. }) = (&system.setting, self);
        if setting.model.readings.integrals.iter().any(|reading| reading.probe.reads_forces) {
            samples.iter_mut().zip(nodes_of(start, h).0).for_each(|(sample, s)| sampler.take(system, s, sample));
        } else {
            sampler.take_shapes(system, start, h, samples);
        }
        samples.iter_mut().for_each(|sample| sample.integrals.clear());
        let (mut rough, most) = (None, |most: f64, x: &f64| most.max(x.abs()));
        for reading in &setting.model.readings.integrals {
            rates.resize(reading.columns.len(), Lanes::ZERO);
            for (lane, sample) in samples.iter().enumerate() {
                let own = reading.evaluate(&setting.parameters, sample, registers)?;
                rates.iter_mut().zip(own).for_each(|(rate, own)| rate.0[lane] = *own);
            }
            let firsts = &carry[samples[0].integrals.len()..][..rates.len()];
            let (so_far, largest) =
                (firsts.iter().fold(0.0, most), rates.iter().flat_map(|rate| &rate.0).fold(0.0, most));
            // Relative to its size so far, with a floor for a rate that is all round-off.
            let allowed = system.tolerance * (so_far + largest * h + 1e-6 * setting.length);
            for (rate, first) in rates.iter().zip(firsts) {
                let at_nodes = Lanes(integral(rate).0.map(|x| first + h * x));
                samples.iter_mut().zip(at_nodes.0).for_each(|(sample, x)| sample.integrals.push(x));
                values.push((at_nodes, first + h * weighted(&WEIGHTS, rate)));
                rough = rough.or((h * last_coefficients(rate) > allowed).then_some(reading));
            }
        }
        Ok(rough)
    }

    fn work_out(&mut self, system: &System) -> Result<()> {
        let setting = &system.setting;
        self.panels.clear();
        self.values.clear();
        set(&mut self.carry, bases(setting));
        let elements = system.curve.elements.iter().rev().filter(|_| !self.carry.is_empty());
        set(&mut self.pending, elements.map(|element| (element.start, element.h())));
        while let Some((start, h)) = self.pending.pop() {
            let first = self.values.len();
            match self.try_panel(system, start, h)? {
                None => {
                    set(&mut self.carry, self.values[first..].iter().map(|value| value.1));
                    self.panels.push((start, h));
                }
                Some(reading) if h < SHORTEST * setting.length || self.panels.len() > MAX_PANELS => {
                    let words = format!("cannot be integrated to the tolerance near s = {}", brief(start));
                    return Err(reading.fault(words));
                }
                Some(_) => {
                    self.values.truncate(first);
                    self.pending.extend([(start + 0.5 * h, 0.5 * h), (start, 0.5 * h)]);
                }
            }
        }
        Ok(())
    }

    /// The state at an arc length, with the integrals.
    pub fn sample(&mut self, system: &System, s: f64) -> &Sample {
        let (sample, count) = (&mut self.samples[0], self.carry.len());
        self.sampler.take(system, s, sample);
        match self.panels.partition_point(|panel| panel.0 < s).checked_sub(1) {
            None => set(&mut sample.integrals, bases(&system.setting)),
            Some(number) => {
                let ((start, h), values) = (self.panels[number], &self.values[number * count..][..count]);
                set(
                    &mut sample.integrals,
                    values.iter().map(|(nodes, last)| integral_at((s - start) / h, nodes, *last)),
                );
            }
        }
        sample
    }

    /// Takes another solution, and gives the numbers that
    /// [`Readings::columns`](crate::model::readings::Readings::columns) names, at an arc length.
    pub fn read_columns(&mut self, system: &System, s: f64, numbers: &mut Vec<f64>) -> Result<()> {
        let readings = &system.setting.model.readings;
        self.work_out(system)?;
        numbers.clone_from(&self.sample(system, s).integrals);
        for output in &readings.outputs {
            numbers.extend(output.evaluate(&system.setting.parameters, &self.samples[0], &mut self.registers)?);
        }
        Ok(())
    }
}

fn bases(setting: &Setting) -> impl Iterator<Item = f64> {
    setting.model.readings.bases.iter().map(|&slot| setting.uniform[slot])
}
