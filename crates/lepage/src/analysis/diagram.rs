//! A bifurcation diagram as plain data. It serialises to the fields of `lepage trace --json`.

use serde::{Deserialize, Serialize};

/// One equilibrium on a branch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BranchPoint {
    /// The parameter.
    pub value: f64,
    /// The number of unstable directions. `None` if a load has no energy.
    pub index: Option<usize>,
    /// As in an [`Equilibrium`](crate::Equilibrium).
    pub energy: Option<f64>,
    /// The configuration of the tip, as the diagram's `names` name it.
    pub tip: Vec<f64>,
    /// The same at half the length, which tells shapes apart when the tip is held.
    pub middle: Vec<f64>,
    /// The momentum at the base, in lab axes.
    pub base: Vec<f64>,
    /// What there is to see of it, if the trace was asked for [`scenes`](crate::Trace::scenes).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scene: Option<crate::scene::Scene>,
}

/// Why a branch goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BranchEnd {
    /// It reached an end of the range.
    Range,
    /// It came back to an event that is already in the diagram.
    Closed,
    /// It has as many points as were allowed.
    PointLimit,
    /// It has met as many events as one branch may.
    EventLimit,
    /// A tendon collapses.
    TendonCollapse,
    /// It runs to infinity.
    Unbounded,
    /// No step from its last point succeeded.
    Stalled,
}

/// A curve of equilibria.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branch {
    /// The bifurcation that it leaves, among the diagram's events. `None` for the first branch.
    pub from_event: Option<usize>,
    /// Why it ends.
    pub end: BranchEnd,
    /// In the order met. Its events are among them.
    pub points: Vec<BranchPoint>,
}

/// What happens at an [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EventKind {
    /// The parameter turns back.
    Fold,
    /// Other branches meet this one.
    Bifurcation,
}

/// A point at which the second variation is singular.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// What happens.
    pub kind: EventKind,
    /// The parameter.
    pub value: f64,
    /// The branch on which it was met.
    pub branch: usize,
    /// Its place among that branch's points.
    pub point: usize,
    /// How many eigenvalues cross zero together.
    pub multiplicity: usize,
}

/// Branches of equilibria, with their folds and bifurcations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagram {
    /// The parameter that varies.
    pub parameter: String,
    /// The names of the numbers that describe a configuration.
    pub names: Vec<String>,
    /// Those of the first branch come first, in the order met.
    pub events: Vec<Event>,
    /// What else the user should know.
    pub notes: Vec<String>,
    /// The first starts at the range's start.
    pub branches: Vec<Branch>,
}
