//! A problem's `[[integral]]`s along a solution.
//!
//! They have panels of their own, since a rate may vary much faster than the state: a uniform helix is one element.

use super::sample::{Sample, sample};
use crate::error::{Result, brief};
use crate::numerics::gauss::{SPECTRUM, WEIGHTS, integral, integral_at, nodes_of, weighted};
use crate::solver::engine::Engine;
use lepage_expr::simd::{LANES, Lanes};

const MAX_PANELS: usize = 50_000;
/// No panel is shorter than this, relative to the length.
const SHORTEST: f64 = 1e-13;

struct Panel {
    start: f64,
    h: f64,
    /// Each entry at the nodes, and at the end.
    values: Vec<(Lanes, f64)>,
}

pub struct Integrals<'a> {
    engine: &'a Engine,
    panels: Vec<Panel>,
}

/// The size of the last two Legendre coefficients.
fn tail(values: &Lanes) -> f64 {
    let coefficient = |k: usize| weighted(&Lanes(SPECTRUM.map(|column| column.0[k])), values);
    coefficient(LANES - 1).abs() + coefficient(LANES - 2).abs()
}

impl<'a> Integrals<'a> {
    pub fn of(engine: &'a Engine) -> Result<Self> {
        let (setting, readings, mut panels) = (&engine.setting, &engine.setting.model.readings, Vec::new());
        let mut carry: Vec<f64> = readings.bases.iter().map(|&slot| setting.uniform[slot]).collect();
        let elements = engine.curve.elements.iter().rev().filter(|_| !carry.is_empty());
        let mut pending: Vec<(f64, f64)> = elements.map(|element| (element.start, element.h())).collect();
        while let Some((start, h)) = pending.pop() {
            let mut samples = nodes_of(start, h).0.map(|s| sample(engine, s));
            let (mut values, mut rough) = (Vec::new(), None);
            for reading in &readings.integrals {
                let rates = samples.iter().map(|at| reading.evaluate(setting, at)).collect::<Result<Vec<_>>>()?;
                let largest = rates.iter().flatten().fold(0.0, |most: f64, rate| most.max(rate.abs()));
                let so_far = carry[values.len()..][..rates[0].len()].iter().fold(0.0, |most: f64, x| most.max(x.abs()));
                // Relative to its size so far, with a floor for a rate that is all round-off.
                let allowed = engine.tolerance * (so_far + largest * h + 1e-6 * setting.length);
                for i in 0..rates[0].len() {
                    let (rate, first) = (Lanes(std::array::from_fn(|lane| rates[lane][i])), carry[values.len()]);
                    let at_nodes = Lanes(integral(&rate).0.map(|x| first + h * x));
                    samples.iter_mut().zip(at_nodes.0).for_each(|(sample, x)| sample.integrals.push(x));
                    values.push((at_nodes, first + h * weighted(&WEIGHTS, &rate)));
                    rough = rough.or((h * tail(&rate) > allowed).then_some(reading));
                }
            }
            match rough {
                None => {
                    carry = values.iter().map(|value| value.1).collect();
                    panels.push(Panel { start, h, values });
                }
                Some(reading) if h < SHORTEST * setting.length || panels.len() > MAX_PANELS => {
                    let words = format!("cannot be integrated to the tolerance near s = {}", brief(start));
                    return Err(reading.fault(setting, words));
                }
                Some(_) => pending.extend([(start + 0.5 * h, 0.5 * h), (start, 0.5 * h)]),
            }
        }
        Ok(Self { engine, panels })
    }

    /// The state at an arc length, with the integrals.
    pub fn sample(&self, s: f64) -> Sample {
        let (mut sample, setting) = (sample(self.engine, s), &self.engine.setting);
        sample.integrals = match self.panels.partition_point(|panel| panel.start < s).checked_sub(1) {
            None => setting.model.readings.bases.iter().map(|&slot| setting.uniform[slot]).collect(),
            Some(number) => {
                let Panel { start, h, values } = &self.panels[number];
                values.iter().map(|(nodes, last)| integral_at((s - start) / h, nodes, *last)).collect()
            }
        };
        sample
    }
}
