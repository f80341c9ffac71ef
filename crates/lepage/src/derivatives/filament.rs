//! The rates of a filament's pose and entries at one section, read off a tangent.

use super::Station;
use super::quadrature::integrate;
use super::tangent::Tangent;
use crate::discrete::mesh::holding;
use crate::error::Result;
use crate::model::readings::Reading;
use crate::result::sample::{Sample, Sampler};
use nalgebra::{Matrix3, Vector6};

/// The state at a station, and its rate.
fn state(tangent: Tangent, station: Station) -> Result<[Sample; 2]> {
    let (system, setting) = (tangent.system, &tangent.system.setting);
    let (s, own) = (station.place(&setting.model, &setting.uniform).1, tangent.of_station(station));
    let ([mut sample, mut rate], room) = (<[Sample; 2]>::default(), &mut Vec::new());
    let e = holding(&system.curve.elements, s).0;
    let slide = own - tangent.of_place(e, s).0;
    Sampler::default().take(system, s, &mut sample);
    tangent.at(e, &sample, slide, &mut rate, room);
    [sample.integrals, rate.integrals] = integrate(tangent, s)?;
    let mut rest = rate.integrals.iter_mut();
    for reading in setting.model.readings().integrals.iter().filter(|_| slide != 0.0) {
        let integrands = reading.probe.evaluate(&setting.parameters, &sample, room);
        integrands.iter().zip(&mut rest).for_each(|(integrand, rate)| *rate += slide * integrand);
    }
    Ok([sample, rate])
}

/// The motion of the pose, which is zero if there is none with rates, and the rates of the numbers that
/// [`Model::tip_names`](crate::Model::tip_names) names, which are not finite where they are not known.
pub fn read(tangent: Tangent, station: Station) -> Result<(Vector6<f64>, Vec<f64>)> {
    let (setting, [sample, rate]) = (&tangent.system.setting, state(tangent, station)?);
    let (readings, registers) = (setting.model.readings(), &mut Vec::new());
    let mut rates_of = |reading: &Reading| -> Vec<f64> {
        let rates = reading.probe.rates(&setting.parameters, tangent.parameter(), [&sample, &rate], registers);
        rates.map(|rate| if reading.has_rates { rate } else { f64::NAN }).collect()
    };
    let factors = setting.model.shown_factors().iter();
    let mut entries: Vec<f64> = factors.flat_map(|factor| factor.shape.rates(&rate.configuration)).collect();
    let are_known = readings.integrals.iter().flat_map(|own| own.columns.iter().map(|_| own.has_rates));
    entries.extend(are_known.zip(&rate.integrals).map(|(is_known, &rate)| if is_known { rate } else { f64::NAN }));
    entries.extend(readings.outputs.iter().flat_map(&mut rates_of));

    let Ok([position, rotation]) = readings.pose_with_rates() else { return Ok((Vector6::zeros(), entries)) };
    let frame = Matrix3::from_row_slice(rotation.evaluate(&setting.parameters, &sample, &mut Vec::new())?);
    let spin = Matrix3::from_row_slice(&rates_of(rotation)) * frame.transpose();
    let turn = [(2, 1), (0, 2), (1, 0)].map(|(i, j)| 0.5 * (spin[(i, j)] - spin[(j, i)]));
    Ok((Vector6::from_iterator(rates_of(position).into_iter().chain(turn)), entries))
}
