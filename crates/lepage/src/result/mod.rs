//! What a solve gives back.

pub(crate) mod assembly;
mod casimirs;

pub(crate) mod conserved;
pub(crate) mod contact;
mod doubts;
mod equilibrium;
mod finding;
pub(crate) mod integrals;
pub(crate) mod jumps;
pub(crate) mod modes;
pub(crate) mod reactions;
mod readings;
pub(crate) mod record;
pub(crate) mod redundancy;
mod report;
pub(crate) mod robot;
pub(crate) mod sample;
pub mod scene;
mod scenery;
pub(crate) mod sensors;
mod solution;
pub(crate) mod topology;
mod winding;

pub use assembly::{BodyState, RodSamples};

pub use contact::ContactState;
pub use equilibrium::{
    Conserved, Equilibrium, FactorSamples, Frequency, Mode, Pose, Reaction, StrandSamples, TendonState, TubeSamples,
};
pub(crate) use report::{Outset, Report};
pub(crate) use scene::Scene;
pub use solution::Solution;
pub use topology::Topology;

/// The numbers that tables give at a fraction of the length of the part that has the tip. Short of the tip, the pose of the
/// first rod stands in for a body.
pub(crate) fn entries_at(system: &crate::system::System, fraction: f64) -> crate::Result<Vec<f64>> {
    let model = &*system.setting.model;
    let part = if fraction < 1.0 && model.parts[model.tip.part].is_body { 0 } else { model.tip.part };
    let s = fraction * system.setting.length_of(part);
    let configuration = sample::configuration(system, part, s);
    let mut readings = Vec::new();
    if part == model.tip.part && model.readings().columns().next().is_some() {
        integrals::Integrals::default().read_columns(system, s, &mut readings)?;
    }
    Ok(record::entries(&system.setting, s, &configuration).chain(readings).collect())
}
