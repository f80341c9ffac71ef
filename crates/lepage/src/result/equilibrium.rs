//! An equilibrium as plain data. It serialises to the fields of `lepage solve --json`.

use super::{BodyState, RodSamples, Topology};
use crate::model::Entries;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The position and orientation of a section.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pose {
    /// In lab axes.
    pub position: [f64; 3],
    /// `(w, x, y, z)`. Its sign is the one reached continuously from the base.
    pub quaternion: [f64; 4],
    /// By rows; the columns are the directors.
    pub rotation: [[f64; 3]; 3],
}

/// What the loads put on a support, in lab axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reaction {
    /// The force.
    pub force: [f64; 3],
    /// The moment about the support.
    pub moment: [f64; 3],
}

/// A tendon at equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TendonState {
    /// At the base.
    pub tension: f64,
    /// The length drawn out at the base: the shortening of its channel, plus its own stretch.
    pub pull: f64,
    /// Where it is fastened.
    pub end_tension: f64,
    /// How much more a pulled tendon would have to be drawn out to become taut.
    #[serde(default)]
    pub slack: f64,
}

/// A tube of a concentric-tube robot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TubeSamples {
    /// The arc length of its tip.
    pub end: f64,
    /// Its angle there.
    pub end_angle: f64,
    /// At each sample, its angle about the tangent from a frame that does not twist. `None` beyond its tip.
    pub angle: Vec<Option<f64>>,
    /// At each sample, the torque that it carries. The first is what it puts on its motor.
    pub torque: Vec<Option<f64>>,
}

/// A quantity that the equations conserve, and how well the result does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conserved {
    /// `H`, a Casimir such as `n.n`, or a combination of Noether momenta such as `J[3]`.
    pub name: String,
    /// Its value at the base.
    pub value: f64,
    /// The most that it changes over the samples of a stretch on which the same terms act.
    pub drift: f64,
}

/// A mode of the second variation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mode {
    /// The second derivative of the energy along the motion. Negative if the shape is unstable in it.
    pub eigenvalue: f64,
    /// Whether the eigenvalue is zero, as far as can be told.
    pub neutral: bool,
    /// For each sample, the motion in lab axes: for a rod, of the position and then the turn. With positions over the
    /// length, its mean square is 1.
    pub motion: Vec<Vec<f64>>,
    /// In place of that for an assembly: the motion of each sample of each rod. Their mean squares, each times its length
    /// over the longest, add up to 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rods: Vec<Vec<Vec<f64>>>,
    /// The motion of each of its bodies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bodies: Vec<Vec<f64>>,
}

/// A small motion about an equilibrium, which goes as `exp(growth t) cos(angular t)`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frequency {
    /// In radians per unit of time. It is 0 if the motion is free, creeps or diverges.
    pub angular: f64,
    /// In cycles per unit of time.
    pub hertz: f64,
    /// Negative if the motion dies out.
    pub growth: f64,
    /// As in a [`Mode`], at the phase at which it is largest. A point of a diagram has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub motion: Vec<Vec<f64>>,
    /// In place of that for an assembly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rods: Vec<Vec<Vec<f64>>>,
    /// The motion of each of its bodies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bodies: Vec<Vec<f64>>,
}

/// One factor of a filament, with one entry per sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FactorSamples {
    /// `q`, as formulas see it.
    pub configuration: Vec<Entries>,
    /// `ξ`.
    pub strain: Vec<Entries>,
    /// `p = ∂L/∂ξ`.
    pub momentum: Vec<Entries>,
    /// `m = ∂W/∂ξ`.
    pub stress: Vec<Entries>,
}

/// One strand of a filament, with one entry per sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrandSamples {
    /// What the problem calls it.
    pub name: String,
    /// Its centreline.
    pub position: Vec<[f64; 3]>,
    /// Its orientation, `(w, x, y, z)`.
    pub quaternion: Vec<[f64; 4]>,
    /// The force that it carries, in lab axes. Empty unless it has six strains: otherwise the force is a reaction.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub force: Vec<[f64; 3]>,
    /// The moment that it carries, about its own centreline, in lab axes. Empty if it has no strain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub moment: Vec<[f64; 3]>,
    /// Its share of each factor's stress: `∂W/∂ξ` of its own elastic energy.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub stress: BTreeMap<String, Vec<Entries>>,
}

/// An equilibrium, sampled along its length.
///
/// A rod fills the fields from `position` to `tendons`, and each `[[factor]]` has its place in `factors`. Strains
/// are `(v, u)` and momenta `(n, m)`, in the material frame. A sample on a jump has the value on the base's side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The estimated error, in the terms of the tolerance.
    pub error_estimate: f64,
    /// Elastic plus potential, zero for the unloaded shape of a rod. `None` if a load has no energy.
    pub energy: Option<f64>,
    /// The number of unstable directions: 0 is stable. `None` if a load has no energy.
    pub index: Option<usize>,
    /// What else the user should know.
    pub notes: Vec<String>,
    /// What the equations conserve along the whole length, or between its jumps.
    #[serde(default)]
    pub conserved: Vec<Conserved>,
    /// The length.
    pub length: f64,
    /// The values of the parameters.
    pub parameters: BTreeMap<String, f64>,
    /// The pose of the tip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tip: Option<Pose>,
    /// The momentum at the base.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<Reaction>,
    /// What the rod puts on the support of a held tip, about the tip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tip_reaction: Option<Reaction>,
    /// What it puts on each `[[support]]`, about the place that is held.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub supports: Vec<Reaction>,
    /// What the rods put on each obstacle, about the origin.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Reaction>,
    /// In a problem with contact: each point or stretch that presses, in the order of the rods and along each.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contacts: Option<Vec<super::ContactState>>,
    /// A rod's link, twist and writhe, if they were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub topology: Option<Topology>,
    /// The lowest modes, if they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<Mode>,
    /// The slowest small motions, if they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frequencies: Vec<Frequency>,
    /// With them: whether no small motion grows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stable: Option<bool>,
    /// For each constraint `c = 0`, its multiplier `ν` at each sample: the energy has the further term `ν c`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub multipliers: Vec<Vec<f64>>,
    /// For each constraint on the configuration alone, the point load that the tip puts on it, in lab axes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraint_reactions: Vec<Vec<f64>>,
    /// In the problem's order.
    #[serde(default)]
    pub tendons: Vec<TendonState>,
    /// If any tendon has friction: the tension of each at each sample, which is zero beyond its end.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tensions: Vec<Vec<f64>>,
    /// Innermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tubes: Vec<TubeSamples>,
    /// The position of each marker.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub markers: BTreeMap<String, [f64; 3]>,
    /// What each sensor reads.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sensors: BTreeMap<String, Entries>,
    /// If it was asked for: the tip's motion per unit of each parameter, as in a [`Jacobian`](crate::Jacobian).
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jacobian: BTreeMap<String, [f64; 6]>,
    /// With it, for each parameter of a filament: the derivatives of its entries, integrals and outputs at the tip.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jacobian_entries: BTreeMap<String, BTreeMap<String, f64>>,
    /// With it, the tip's motion along each neutral mode. Any multiple of these may be added to a parameter's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub neutral: Vec<[f64; 6]>,
    /// The same for a filament's entries, integrals and outputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub neutral_entries: Vec<BTreeMap<String, f64>>,
    /// With it, the motion of a rod's tip per added force and moment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compliance: Option<[[f64; 6]; 6]>,
    /// The bodies of an assembly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bodies: Vec<BodyState>,
    /// The rods of an assembly, which has no samples beside theirs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rods: Vec<RodSamples>,
    /// The arc lengths of the samples.
    pub s: Vec<f64>,
    /// The centreline.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub position: Vec<[f64; 3]>,
    /// The orientation, `(w, x, y, z)`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quaternion: Vec<[f64; 4]>,
    /// `ξ`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strain: Vec<[f64; 6]>,
    /// What the rod itself carries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stress: Vec<[f64; 6]>,
    /// All that crosses a section: rod and tendons.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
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
    /// The factors of a filament, or the further ones of a rod, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub factors: BTreeMap<String, FactorSamples>,
    /// A filament's strands, in the problem's order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strands: Vec<StrandSamples>,
    /// The problem's integrals, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub integrals: BTreeMap<String, Vec<Entries>>,
    /// The problem's outputs, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, Vec<Entries>>,
}

impl Equilibrium {
    /// The version of the serialised form.
    pub const FORMAT: u32 = 1;
    /// The number of samples unless another is asked for.
    pub const DEFAULT_SAMPLES: usize = 101;
}
