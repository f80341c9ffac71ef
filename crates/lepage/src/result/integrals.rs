//! A problem's `[[integral]]`s along a solution.
//!
//! They have panels of their own, since a rate may vary much faster than the state: a uniform helix is one element.

use super::sample::{Sample, Sampler, set};
use crate::error::{Result, brief};
use crate::model::readings::Reading;
use crate::numerics::gauss::{SPECTRUM, WEIGHTS, integral, integral_at, nodes_of, weighted};
use crate::solver::engine::Engine;
use crate::solver::setting::Setting;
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
fn tail(values: &Lanes) -> f64 {
    let coefficient = |k: usize| weighted(&Lanes(SPECTRUM.map(|column| column.0[k])), values);
    coefficient(LANES - 1).abs() + coefficient(LANES - 2).abs()
}

impl Integrals {
    pub fn of(engine: &Engine) -> Result<Self> {
        let mut integrals = Self::default();
        integrals.work_out(engine).map(|()| integrals)
    }

    /// Adds a panel's values. Returns the first integral that it is too long for.
    fn try_panel<'a>(&mut self, engine: &'a Engine, start: f64, h: f64) -> Result<Option<&'a Reading>> {
        let (setting, Self { values, carry, rates, sampler, samples, registers, .. }) = (&engine.setting, self);
        for (sample, s) in samples.iter_mut().zip(nodes_of(start, h).0) {
            sampler.take(engine, s, sample);
            sample.integrals.clear();
        }
        let (mut rough, most) = (None, |most: f64, x: &f64| most.max(x.abs()));
        for reading in &setting.model.readings.integrals {
            rates.resize(reading.columns.len(), Lanes::ZERO);
            for (lane, sample) in samples.iter().enumerate() {
                let own = reading.evaluate(setting, sample, registers)?;
                rates.iter_mut().zip(own).for_each(|(rate, own)| rate.0[lane] = *own);
            }
            let firsts = &carry[samples[0].integrals.len()..][..rates.len()];
            let (so_far, largest) =
                (firsts.iter().fold(0.0, most), rates.iter().flat_map(|rate| &rate.0).fold(0.0, most));
            // Relative to its size so far, with a floor for a rate that is all round-off.
            let allowed = engine.tolerance * (so_far + largest * h + 1e-6 * setting.length);
            for (rate, first) in rates.iter().zip(firsts) {
                let at_nodes = Lanes(integral(rate).0.map(|x| first + h * x));
                samples.iter_mut().zip(at_nodes.0).for_each(|(sample, x)| sample.integrals.push(x));
                values.push((at_nodes, first + h * weighted(&WEIGHTS, rate)));
                rough = rough.or((h * tail(rate) > allowed).then_some(reading));
            }
        }
        Ok(rough)
    }

    fn work_out(&mut self, engine: &Engine) -> Result<()> {
        let setting = &engine.setting;
        self.panels.clear();
        self.values.clear();
        set(&mut self.carry, bases(setting));
        let elements = engine.curve.elements.iter().rev().filter(|_| !self.carry.is_empty());
        set(&mut self.pending, elements.map(|element| (element.start, element.h())));
        while let Some((start, h)) = self.pending.pop() {
            let first = self.values.len();
            match self.try_panel(engine, start, h)? {
                None => {
                    set(&mut self.carry, self.values[first..].iter().map(|value| value.1));
                    self.panels.push((start, h));
                }
                Some(reading) if h < SHORTEST * setting.length || self.panels.len() > MAX_PANELS => {
                    let words = format!("cannot be integrated to the tolerance near s = {}", brief(start));
                    return Err(reading.fault(setting, words));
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
    pub fn sample(&mut self, engine: &Engine, s: f64) -> &Sample {
        let (sample, count) = (&mut self.samples[0], self.carry.len());
        self.sampler.take(engine, s, sample);
        match self.panels.partition_point(|panel| panel.0 < s).checked_sub(1) {
            None => set(&mut sample.integrals, bases(&engine.setting)),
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
    pub fn read_columns(&mut self, engine: &Engine, s: f64, numbers: &mut Vec<f64>) -> Result<()> {
        let readings = &engine.setting.model.readings;
        self.work_out(engine)?;
        numbers.clone_from(&self.sample(engine, s).integrals);
        for output in &readings.outputs {
            numbers.extend(output.evaluate(&engine.setting, &self.samples[0], &mut self.registers)?);
        }
        Ok(())
    }
}

fn bases(setting: &Setting) -> impl Iterator<Item = f64> {
    setting.model.readings.bases.iter().map(|&slot| setting.uniform[slot])
}
