//! A bifurcation diagram as plain data. It serialises to the fields of `lepage trace --json`.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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
    /// The length. A diagram of an earlier release has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// What [`Start::from_point`](crate::Start::from_point) finds it again by. A diagram keeps up to 64 MB of these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// What there is to see of it, if the trace was asked for [`scenes`](crate::Trace::scenes).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scene: Option<crate::scene::Scene>,
    /// Its slowest small motions, if the trace was asked for [`frequencies`](crate::Trace::frequencies).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frequencies: Vec<crate::Frequency>,
    /// With them: whether no small motion grows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stable: Option<bool>,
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
    /// A contact is made or lost. The branch has a corner there, and no eigenvalue need cross zero.
    Contact,
    /// An oscillation begins or ceases to grow.
    Flutter,
}

/// A point at which the second variation is singular or jumps, or at which flutter sets in.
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

/// One equilibrium on a [`Locus`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocusPoint {
    /// The second parameter.
    pub second: f64,
    /// The rest of it. Its index leaves out the critical modes, so that it is 0 where the locus bounds stable shapes.
    #[serde(flatten)]
    pub point: BranchPoint,
}

/// Where two folds meet and vanish.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cusp {
    /// The first parameter.
    pub value: f64,
    /// The second.
    pub second: f64,
    /// Its place among the points of its locus.
    pub point: usize,
}

/// The curve along which an [`Event`] moves as a second parameter changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Locus {
    /// That of its event.
    pub kind: EventKind,
    /// Why it ends.
    pub end: BranchEnd,
    /// In the order met. Its cusps are among them.
    pub points: Vec<LocusPoint>,
    /// In the order met.
    pub cusps: Vec<Cusp>,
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
    /// The values of the parameters at the start of the range, but for those that are formulas in others.
    #[serde(default)]
    pub parameters: BTreeMap<String, f64>,
    /// The SI units of those that the problem gives with a unit.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub units: BTreeMap<String, String>,
    /// The [units that those are written in](crate::Problem::written_units), which a picture shows them in.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub written_units: BTreeMap<String, (String, f64)>,
    /// The parameter that events were [followed](crate::Trace::follow) in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_parameter: Option<String>,
    /// One for each event of the first branch, if they were.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loci: Vec<Locus>,
}

impl Diagram {
    /// The values of all parameters at a point of a branch.
    pub fn parameters_at(&self, branch: usize, point: usize) -> crate::Result<BTreeMap<String, f64>> {
        let mut parameters = self.parameters.clone();
        parameters.insert(self.parameter.clone(), self.point(branch, point)?.value);
        Ok(parameters)
    }

    /// The same at a point of a locus.
    pub fn parameters_on_locus(&self, locus: usize, point: usize) -> crate::Result<BTreeMap<String, f64>> {
        let own = point_of(&self.loci, |own| &own.points, "locus", [locus, point])?;
        let mut parameters = self.parameters.clone();
        parameters.insert(self.parameter.clone(), own.point.value);
        parameters.extend(self.second_parameter.clone().map(|name| (name, own.second)));
        Ok(parameters)
    }

    pub(crate) fn point(&self, branch: usize, point: usize) -> crate::Result<&BranchPoint> {
        point_of(&self.branches, |own| &own.points, "branch", [branch, point])
    }
}

fn point_of<'a, C, P>(
    curves: &'a [C],
    points: fn(&C) -> &Vec<P>,
    kind: &str,
    [curve, point]: [usize; 2],
) -> crate::Result<&'a P> {
    let refusal =
        |what: String, count: usize| crate::Error::bad_input(format!("{what}: it has {count}, counted from 0"));
    let own = curves.get(curve).ok_or_else(|| refusal(format!("the diagram has no {kind} {curve}"), curves.len()))?;
    points(own).get(point).ok_or_else(|| refusal(format!("{kind} {curve} has no point {point}"), points(own).len()))
}
