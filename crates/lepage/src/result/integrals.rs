//! A problem's `[[integral]]`s along a solution.
//!
//! They have panels of their own, since a rate may vary much faster than the state: a uniform helix is one element.

use super::sample::{Sample, Sampler};
use crate::discrete::accuracy::hides_cell;
use crate::discrete::setting::Setting;
use crate::error::{Result, brief};
use crate::model::readings::Reading;
use crate::numerics::gauss::{integral_at, nodes_of};
use crate::numerics::panels::{Allowance, JUMP_PANEL, Panel, Panels, accumulate};
use crate::numerics::small::set;
use crate::system::System;
use lepage_expr::simd::{LANES, Lanes};

/// Room to look for the corners of a rate that its nodes do not show.
#[derive(Default)]
pub struct CornerLookout {
    registers: Vec<Lanes>,
}

impl CornerLookout {
    /// Whether a panel of length `h`, with these samples at its nodes, has such a corner.
    pub fn hides_one(&mut self, system: &System, rate: &Reading, samples: &[Sample; LANES], h: f64) -> bool {
        let Some((probe, breaks)) = rate.steep.as_ref().filter(|_| h > JUMP_PANEL * system.setting.length) else {
            return false;
        };
        let arguments =
            probe.evaluate_each(system.setting.isa, &system.setting.parameters, samples, &mut self.registers);
        arguments.zip(breaks).any(|(argument, breaks)| hides_cell(argument, breaks))
    }
}

/// The integrals of one solution, and the room in which that solution is read.
#[derive(Default)]
pub struct Integrals {
    panels: Vec<Panel>,
    pending: Panels,
    /// For one panel after another, each entry at the nodes and at the end.
    values: Vec<(Lanes, f64)>,
    /// Each entry at the end of the last panel.
    carry: Vec<f64>,
    rates: Vec<Lanes>,
    lanes: Vec<Lanes>,
    lookout: CornerLookout,
    sampler: Sampler,
    samples: [Sample; LANES],
    registers: Vec<f64>,
    topology: [f64; 3],
}

impl Integrals {
    pub fn of(system: &System, part: usize) -> Result<Self> {
        let mut integrals = Self::default();
        integrals.work_out(system, part).map(|()| integrals)
    }

    /// Adds a panel's values. Returns the first integral that it is too long for.
    fn try_panel<'a>(&mut self, system: &'a System, Panel { start, h, .. }: Panel) -> Result<Option<&'a Reading>> {
        let (setting, Self { values, carry, rates, lookout, sampler, samples, lanes, .. }) = (&system.setting, self);
        let readings = &setting.model.parts[sampler.part].readings;
        if readings.integrals.iter().any(|reading| reading.probe.reads_forces) {
            samples.iter_mut().zip(nodes_of(start, h).0).for_each(|(sample, s)| sampler.take(system, s, sample));
        } else {
            sampler.take_shapes(system, start, h, samples);
        }
        samples.iter_mut().for_each(|sample| sample.integrals.clear());
        let (mut rough, allowed) = (None, Allowance::new(system.tolerance, setting.length, 1.0));
        for reading in &readings.integrals {
            set(rates, reading.probe.evaluate_each(setting.isa, &setting.parameters, samples, lanes).copied());
            if let Some(lane) = (0..LANES).find(|&lane| !rates.iter().all(|own| own.0[lane].is_finite())) {
                return Err(reading.undefined_at(&samples[lane]));
            }
            let hides_corner = lookout.hides_one(system, reading, samples, h);
            let is_resolved = accumulate(rates, &carry[samples[0].integrals.len()..], h, allowed, |at_nodes, last| {
                samples.iter_mut().zip(at_nodes.0).for_each(|(sample, x)| sample.integrals.push(x));
                values.push((at_nodes, last));
            });
            rough = rough.or((!is_resolved || hides_corner).then_some(reading));
        }
        Ok(rough)
    }

    fn work_out(&mut self, system: &System, part: usize) -> Result<()> {
        let (setting, readings) = (&system.setting, &system.setting.model.parts[part].readings);
        self.sampler.part = part;
        if readings
            .outputs
            .iter()
            .chain(readings.sensors.iter().map(|own| &own.reading))
            .any(|own| own.probe.reads_topology)
        {
            let own = super::topology::of(system);
            self.topology = [own.link, own.twist, own.writhe];
        }
        self.panels.clear();
        self.values.clear();
        set(&mut self.carry, bases(setting, part));
        // Tubes have elements behind the base, where no integral has begun.
        let elements = system
            .curve
            .elements_of(setting, part)
            .map(|e| (e, system.curve.elements[e]))
            .filter(|(_, own)| own.end > 0.0 && !self.carry.is_empty());
        self.pending.begin(
            elements.map(|(element, own)| Panel { element, start: own.start, h: own.h() }),
            setting.length_of(part),
            readings.longest_panel(),
        );
        while let Some(panel) = self.pending.take() {
            let first = self.values.len();
            match self.try_panel(system, panel)? {
                None => {
                    set(&mut self.carry, self.values[first..].iter().map(|value| value.1));
                    self.panels.push(panel);
                }
                Some(_) if self.pending.halve(panel) => self.values.truncate(first),
                Some(reading) => {
                    let words = format!("cannot be integrated to the tolerance near s = {}", brief(panel.start));
                    return Err(reading.fault(words));
                }
            }
        }
        Ok(())
    }

    pub fn expect(&mut self, system: &System, samples: usize) {
        self.sampler.expect(system, samples);
    }

    /// The state at an arc length, with the integrals.
    pub fn sample(&mut self, system: &System, s: f64) -> &Sample {
        let (sample, count) = (&mut self.samples[0], self.carry.len());
        self.sampler.take(system, s, sample);
        sample.topology = self.topology;
        match self.panels.partition_point(|panel| panel.start < s).checked_sub(1) {
            None => set(&mut sample.integrals, bases(&system.setting, self.sampler.part)),
            Some(number) => {
                let (Panel { start, h, .. }, values) = (self.panels[number], &self.values[number * count..][..count]);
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
        let readings = system.setting.model.readings();
        self.work_out(system, system.setting.model.tip.part)?;
        numbers.clone_from(&self.sample(system, s).integrals);
        for output in &readings.outputs {
            numbers.extend(output.evaluate(&system.setting.parameters, &self.samples[0], &mut self.registers)?);
        }
        Ok(())
    }
}

fn bases(setting: &Setting, part: usize) -> impl Iterator<Item = f64> {
    setting.model.parts[part].readings.bases.iter().map(|&slot| setting.uniform[slot])
}
