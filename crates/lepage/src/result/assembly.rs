//! The rods and bodies of an assembly, what their joints carry, and what messages call those.

use super::record::pose;
use super::{Equilibrium, Pose, Reaction, TendonState};
use crate::coupling::joints;
use crate::discrete::setting::Setting;
use crate::error::{brief, listed};
use crate::model::Entries;
use crate::statement::{Role, Support};
use crate::system::System;
use serde::{Deserialize, Serialize};
use std::array::from_fn;
use std::collections::BTreeMap;

/// One rod of an assembly. Its fields are those that an [`Equilibrium`] has for a single rod.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RodSamples {
    /// What the problem calls it, or else `rod 1` and so on.
    pub name: String,
    /// Its length.
    pub length: f64,
    /// The pose of its tip.
    pub tip: Pose,
    /// What it puts on the seat of its base, about the base.
    pub base: Reaction,
    /// The same for a tip that is held.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tip_reaction: Option<Reaction>,
    /// The same for each support between its ends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub supports: Vec<Reaction>,
    /// Those that run along it.
    #[serde(default)]
    pub tendons: Vec<TendonState>,
    /// If any tendon has friction: the tension of each of those at each sample.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tensions: Vec<Vec<f64>>,
    /// The position of each marker on it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub markers: BTreeMap<String, [f64; 3]>,
    /// The arc lengths of the samples.
    pub s: Vec<f64>,
    /// The centreline.
    pub position: Vec<[f64; 3]>,
    /// The orientation, `(w, x, y, z)`.
    pub quaternion: Vec<[f64; 4]>,
    /// `ξ`.
    pub strain: Vec<[f64; 6]>,
    /// What the rod itself carries.
    pub stress: Vec<[f64; 6]>,
    /// All that crosses a section: rod and tendons.
    pub momentum: Vec<[f64; 6]>,
    /// `H = p·ξ − L`.
    pub hamiltonian: Vec<f64>,
    /// In a problem with contact: the distance from the surface to the nearest thing that it could touch, at each sample. `None`
    /// where there is no such thing, as in a sheath.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gap: Vec<Option<f64>>,
    /// With it, the force per length with which that presses. The forces at points are no part of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub contact_pressure: Vec<f64>,
    /// Its integrals, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub integrals: BTreeMap<String, Vec<Entries>>,
    /// Its outputs, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, Vec<Entries>>,
}

/// One rigid body of an assembly.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BodyState {
    /// What the problem calls it, or else `body 1` and so on.
    pub name: String,
    /// Of its origin, in lab axes.
    pub position: [f64; 3],
    /// `(w, x, y, z)`.
    pub quaternion: [f64; 4],
    /// By rows; the columns are its axes.
    pub rotation: [[f64; 3]; 3],
    /// What it puts on its support, if it has one, about its origin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reaction: Option<Reaction>,
}

impl RodSamples {
    pub(super) fn of(name: &str, own: Equilibrium) -> Option<Self> {
        let Equilibrium { length, tip_reaction, supports, tendons, tensions, markers, integrals, outputs, .. } = own;
        let Equilibrium {
            s, position, quaternion, strain, stress, momentum, hamiltonian, gap, contact_pressure, ..
        } = own;
        let (name, tip, base) = (name.to_owned(), own.tip?, own.base?);
        Some(Self {
            name,
            length,
            tip,
            base,
            tip_reaction,
            supports,
            tendons,
            tensions,
            markers,
            s,
            position,
            quaternion,
            strain,
            stress,
            momentum,
            hamiltonian,
            gap,
            contact_pressure,
            integrals,
            outputs,
        })
    }
}

/// What a part puts on the seats of its joints that have this role.
pub(super) fn reactions(system: &System, part: usize, role: Role) -> impl Iterator<Item = Reaction> {
    let all = system.couplings.joints.iter().flat_map(|own| &own.all).zip(joints::stated(&system.setting));
    let loads = all.filter(move |(_, stated)| (stated.held.part, stated.role) == (part, role)).map(|own| own.0.load());
    loads.map(|own| Reaction { force: from_fn(|i| own[i] + 0.0), moment: from_fn(|i| own[3 + i] + 0.0) })
}

pub(super) fn bodies(system @ System { setting, curve, .. }: &System) -> Vec<BodyState> {
    let body = |part: usize| {
        let Pose { position, quaternion, rotation } = pose(setting, 0.0, curve.end_of(setting, part))?;
        let reaction = reactions(system, part, Role::Base)
            .next()
            .filter(|_| joints::stated(setting)[part].joint.support != Support::Free);
        Some(BodyState { name: setting.model.parts[part].name.clone(), position, quaternion, rotation, reaction })
    };
    (setting.model.rods().end..setting.model.parts.len()).filter_map(body).collect()
}

/// Some parts, for a message.
pub(crate) fn parts_named(setting: &Setting, parts: impl Iterator<Item = usize>) -> String {
    listed(parts.map(|part| setting.model.parts[part].name.as_str()))
}

/// A joint, for a message.
pub(crate) fn joint_named(setting: &Setting, joint: usize) -> String {
    let stated = &joints::stated(setting)[joint];
    let [own, on] = stated
        .ports()
        .map(|port| port.map_or("the ground".to_owned(), |own| parts_named(setting, [own.part].into_iter())));
    match stated.role {
        Role::Base if setting.model.parts[stated.held.part].is_body => format!("the support of {own}"),
        Role::Base => format!("the base of {own} on {on}"),
        Role::Tip => format!("the tip of {own} on {on}"),
        Role::Between => format!("the support of {own} at s = {}", brief(setting.uniform[stated.held.at])),
    }
}
