//! What a solve gives back.

mod casimirs;
pub(crate) mod conserved;
mod doubts;
mod equilibrium;
mod finding;
pub(crate) mod integrals;
pub(crate) mod jumps;
pub(crate) mod modes;
mod readings;
pub(crate) mod record;
pub(crate) mod redundancy;
pub(crate) mod robot;
pub(crate) mod sample;
pub mod scene;
mod solution;
pub(crate) mod topology;
mod winding;

pub use equilibrium::{
    Conserved, Equilibrium, FactorSamples, Mode, Pose, Reaction, StrandSamples, TendonState, TubeSamples,
};
pub(crate) use scene::Scene;
pub use solution::Solution;
pub(crate) use solution::{Outset, Report};
pub use topology::Topology;

/// The numbers that tables give at a fraction of the length.
pub(crate) fn entries_at(system: &crate::system::System, fraction: f64) -> crate::Result<Vec<f64>> {
    let s = fraction * system.setting.length;
    let configuration = sample::configuration(system, s);
    let mut readings = Vec::new();
    if system.setting.model.readings.columns().next().is_some() {
        integrals::Integrals::default().read_columns(system, s, &mut readings)?;
    }
    Ok(record::entries(&system.setting, s, &configuration).chain(readings).collect())
}
