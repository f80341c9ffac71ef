//! The integrals, outputs and strands of a solution.

use super::sample::Sample;
use super::{Equilibrium, StrandSamples};
use crate::discrete::setting::Setting;
use crate::error::{Result, brief};
use crate::model::readings::{Reading, Strand};
use lepage_lie::rotation::quaternion_of_matrix;
use std::array::from_fn;

/// How far a strand's frame may be from a rotation: it is only as good as the solution.
pub(super) const SLACK: f64 = 1e-2;

fn strand(strand: &Strand, setting: &Setting, samples: &[Sample]) -> Result<StrandSamples> {
    let room = &mut Vec::new();
    let mut vectors = |reading: Option<&Reading>| -> Result<Vec<[f64; 3]>> {
        let Some(reading) = reading else { return Ok(Vec::new()) };
        samples
            .iter()
            .map(|sample| reading.evaluate(&setting.parameters, sample, room).map(|own| from_fn(|i| own[i])))
            .collect()
    };
    let mut own = StrandSamples {
        name: strand.name.clone(),
        position: vectors(Some(&strand.position))?,
        force: vectors(strand.force.as_ref())?,
        moment: vectors(strand.moment.as_ref())?,
        ..StrandSamples::default()
    };
    for sample in samples {
        let rows = strand.rotation.evaluate(&setting.parameters, sample, room)?;
        let quaternion = quaternion_of_matrix(from_fn(|i| from_fn(|j| rows[3 * i + j])), SLACK)
            .ok_or_else(|| strand.rotation.fault(format!("is not a rotation at s = {}", brief(sample.s))))?;
        let overlap: f64 = own.quaternion.last().map_or(1.0, |last| (0..4).map(|i| last[i] * quaternion[i]).sum());
        own.quaternion.push(quaternion.map(|x| if overlap < 0.0 { -x } else { x }));
        for share in &strand.stress {
            own.stress.entry(share.name.clone()).or_default().push(share.show(share.evaluate(
                &setting.parameters,
                sample,
                room,
            )?));
        }
    }
    Ok(own)
}

impl Equilibrium {
    pub(super) fn add_readings(&mut self, setting: &Setting, part: usize, samples: &[Sample]) -> Result<()> {
        let (readings, mut own, room) = (&setting.model.parts[part].readings, 0..0, &mut Vec::new());
        for integral in &readings.integrals {
            own = own.end..own.end + integral.columns.len();
            let values = samples.iter().map(|sample| integral.show(&sample.integrals[own.clone()]));
            self.integrals.insert(integral.name.clone(), values.collect());
        }
        for output in &readings.outputs {
            let values =
                samples.iter().map(|sample| Ok(output.show(output.evaluate(&setting.parameters, sample, room)?)));
            self.outputs.insert(output.name.clone(), values.collect::<Result<_>>()?);
        }
        self.strands = readings.strands.iter().map(|own| strand(own, setting, samples)).collect::<Result<_>>()?;
        Ok(())
    }
}
