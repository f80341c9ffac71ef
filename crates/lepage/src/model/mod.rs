//! A problem compiled once, with its parameters left open.

mod compile;
pub(crate) mod corners;
mod entries;
pub(crate) mod field;
mod geometry;
mod memory;
pub(crate) mod part;
mod pose;
pub(crate) mod readings;
mod steepness;
mod ties;
pub(crate) mod witnesses;

pub use entries::Entries;

use crate::error::{Origin, Result};
use crate::kinematics::Kinematics;
use crate::problem::{Problem, unknown_parameter};
use crate::statement::StatedContact;
use crate::statement::{Demand, Place, Port, StatedAssembly, StatedRod, StatedTendon, StatedTube, Support, Variant};
use crate::terms::resistance::Order;
use crate::terms::{Jet, Term};
use entries::Shape;
use field::{Field, Slot};
use lepage_expr::Tape;
use lepage_lie::Group;
use part::{Part, Structure};
use readings::Readings;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A [`Problem`], checked, differentiated and compiled. Clones share it, across threads too.
#[derive(Clone)]
pub struct Model(pub(crate) Arc<Compiled>);

pub(crate) struct Factor {
    pub name: String,
    pub group: Group,
    pub kinematics: Box<dyn Kinematics>,
    /// Its part of a row of strains, or of anything else with one entry per dimension.
    pub strain: Range<usize>,
    /// The same directions, one bit each.
    pub mask: u128,
    /// Its part of a configuration.
    pub configuration: Range<usize>,
    /// How a configuration is shown to users.
    pub shape: Shape,
    pub entry_names: Vec<String>,
    pub base: Vec<Slot>,
    pub base_origin: Origin,
    pub base_is_free: bool,
    pub tip: Option<Vec<Slot>>,
    pub tip_origin: Origin,
}

/// A term, with where it acts and the data that it reads.
pub(crate) struct Placed {
    pub name: String,
    pub term: Box<dyn Term>,
    pub place: Place<Slot>,
    pub coefficients: Field,
    /// Those of them that are not constants.
    pub varied: Vec<usize>,
    pub internal: bool,
    pub load: bool,
    pub references: Range<usize>,
    pub rigid: u128,
    pub penalty: Option<usize>,
    pub part: usize,
    /// Whether it is at a minimum in the unloaded shape, whose energy it therefore does not count from.
    pub is_elastic: bool,
    pub is_formula: bool,
    may_lack_energy: bool,
    /// Whether it may rise and fall again within a short motion, as that of an obstacle does.
    pub is_steep: bool,
    /// Which tendon it is, and whether that is pulled.
    pub tendon: Option<usize>,
    pub is_pulled: bool,
    /// If it resists motion: which derivative of that.
    pub resists: Option<Order>,
}

impl Placed {
    /// Whether it may vary faster along the rod than the shape does.
    pub fn may_be_rough(&self) -> bool {
        self.is_formula || self.coefficients.varies()
    }
}

/// A constraint on the configuration alone.
pub(crate) struct Holonomic {
    /// Which of its derivatives along `s` is held.
    pub order: usize,
    pub multiplier: usize,
    pub term: usize,
    /// Whether it is written with `s`. Its term, which is a derivative of it, may not be.
    pub varies: bool,
    /// From the parameters, `s` and the entries, to each level's value and gradient.
    pub tape: Tape,
    pub origin: Origin,
}

pub(crate) struct Compiled {
    pub problem: Problem,
    by_tension: OnceLock<Option<Model>>,
    with_inertia: OnceLock<Result<Model>>,
    variant: Variant,
    witnesses: OnceLock<Option<Vec<witnesses::Witnesses>>>,
    /// Of the parameters, but for the memories that follow them.
    pub names: Vec<String>,
    memory: Vec<crate::statement::Memory<Slot>>,
    /// What `[limits]` keeps from being negative, each with its name.
    pub limits: Vec<(String, Slot)>,
    /// For each parameter, whether it changes only data of the terms, where they act.
    pub is_data: Vec<bool>,
    pub defaults: Vec<f64>,
    pub ranges: Vec<Option<[f64; 2]>>,
    /// The parameters on which the unloaded shape or its mesh depend.
    pub shaping: Vec<usize>,
    /// With inertia: those that cannot change in time, since they move matter or the breaks of the mesh.
    pub geometry: Vec<usize>,
    /// The uniform numbers whose whole turns the others forget.
    pub angles: Vec<Slot>,
    /// With inertia: those that jump as the parameters change.
    pub stairs: Vec<Slot>,
    pub ridges: steepness::Ridges,

    /// From the parameters to the uniform numbers.
    pub uniform: Tape,
    /// For the first parameters of a rod: the rates of the uniform numbers, if those are constants.
    pub constant_rates: Vec<Option<Vec<(Slot, f64)>>>,
    /// Each pair of a uniform number that a parameter moves, and a term whose coefficients depend on it.
    pub readers: Vec<(Slot, usize)>,
    /// That of the longest part.
    pub length: Slot,
    /// The rods, and then the bodies. Their elements follow each other in one curve.
    pub parts: Vec<Part>,
    pub assembly: Option<StatedAssembly<Slot>>,
    pub contact: Option<StatedContact<Slot>>,
    pub structure: Structure,
    /// The far end of the part that has the tip.
    pub tip: Port<Slot>,
    /// The motions of all the bases, if any can move or a tip is held.
    pub base_width: usize,
    pub factors: Vec<Factor>,
    /// Those of them that `[[factor]]` declares.
    declared: Range<usize>,
    /// The largest of their dimensions.
    pub widest_factor: usize,
    pub jet: Jet,
    /// The last strains, which are the multipliers of constraints.
    pub multipliers: Range<usize>,
    /// The parts of the border: room for the reactions of supports or joints, if a base can move or the tip is held; for the
    /// multipliers of the ties; and for the tensions, if any tendon is pulled.
    pub reactions: Range<usize>,
    pub ties: Range<usize>,
    pub tensions: Range<usize>,
    pub holonomic: Vec<Holonomic>,
    pub tie_tapes: ties::TieTapes,
    /// Where the entries that formulas see lie in a configuration.
    pub entry_places: Vec<usize>,
    /// From those entries and a weight for each, to the gradient of their weighted sum; and to that with its J.
    affine: [Tape; 2],
    /// The number of entries in a configuration.
    pub width: usize,
    pub terms: Vec<Placed>,
    /// The directions in which any term has a Q or a J.
    pub coupling: u128,
    pub is_smooth: bool,
    /// Whether any values of the parameters give a load that has no energy.
    pub may_lack_energy: bool,
    /// Whether the solver has to find any tendon's tension.
    pub is_driven: bool,
    /// The scratch space that any one term or field needs.
    pub scratch: usize,
    /// Each with the number tested and the number shown.
    pub checks: Vec<(Demand, [Slot; 2])>,
    pub rod: Option<StatedRod<Slot>>,
    pub strain_names: Vec<String>,
    pub energy_origin: Origin,
    pub notes: Vec<String>,
    pub si: bool,
}

impl Compiled {
    /// Whether all that a parameter does is known to follow it at a constant rate.
    pub fn acts_linearly(&self, parameter: usize) -> bool {
        let is_affine =
            matches!(self.constant_rates.get(parameter), Some(Some(_))) && !self.shaping.contains(&parameter);
        is_affine && self.contact.is_none() && !self.ridges.exist
    }

    /// Those of the part that has the tip, which tables give.
    pub fn readings(&self) -> &Readings {
        &self.parts[self.tip.part].readings
    }

    /// The sensors of all the parts, each with its part.
    pub fn sensors(&self) -> impl Iterator<Item = (usize, &readings::Sensor)> {
        self.parts.iter().enumerate().flat_map(|(part, own)| own.readings.sensors.iter().map(move |own| (part, own)))
    }

    pub fn markers(&self) -> &[crate::statement::StatedMarker<Slot>] {
        self.rod.as_ref().map_or(&[], |rod| &rod.markers)
    }

    /// The parts that have a length, which come first.
    pub fn rods(&self) -> Range<usize> {
        0..self.parts.partition_point(|part| !part.is_body)
    }

    /// Whether results list its rods and bodies.
    pub fn is_several(&self) -> bool {
        self.assembly.as_ref().is_some_and(|own| !own.is_one_rod)
    }

    /// The factors of the problem's own group.
    pub fn shown_factors(&self) -> &[Factor] {
        &self.factors[..self.factors.len() - self.multipliers.len()]
    }

    /// All of a filament's own factors, or the further fields of a rod.
    pub fn declared_factors(&self) -> &[Factor] {
        &self.factors[self.declared.clone()]
    }

    /// In how many ways the couplings see the ends move: those of the tip, and then those of the base if it is tied.
    pub fn end_width(&self) -> usize {
        self.jet.n * (1 + usize::from(!self.ties.is_empty()))
    }

    pub fn tendons(&self) -> &[StatedTendon<Slot>] {
        self.rod.as_ref().map_or(&[], |rod| &rod.tendons)
    }

    pub fn tubes(&self) -> &[StatedTube<Slot>] {
        self.rod.as_ref().map_or(&[], |rod| &rod.tubes)
    }

    /// The length of a jet's row.
    pub fn jet_width(&self) -> usize {
        self.jet.width(self.coupling != 0)
    }

    pub fn multiplier_mask(&self) -> u128 {
        self.multipliers.clone().map(|i| 1 << i).sum()
    }

    /// The factor that a direction belongs to.
    pub fn factor_of(&self, direction: usize) -> &Factor {
        &self.factors[self.factors.partition_point(|factor| factor.strain.end <= direction)]
    }

    /// The gradient in the frame `E` of a weighted sum of a configuration's entries, if there are supports.
    pub fn gradient<'a>(&self, configuration: &[f64], weights: &[f64], room: &'a mut Vec<f64>) -> &'a [f64] {
        self.affine[0].evaluate_in(self.affine_inputs(configuration, weights), room)
    }

    /// The same, followed by the rows of its J.
    pub fn derivatives<'a>(&self, configuration: &[f64], weights: &[f64], room: &'a mut Vec<f64>) -> &'a [f64] {
        self.affine[1].evaluate_in(self.affine_inputs(configuration, weights), room)
    }

    fn affine_inputs(&self, configuration: &[f64], weights: &[f64]) -> impl Iterator<Item = f64> {
        self.entry_places.iter().map(|&at| configuration[at]).chain(self.entry_places.iter().map(|&at| weights[at]))
    }

    /// Whether the base can move or the tip is held.
    pub fn has_supports(&self) -> bool {
        !self.reactions.is_empty()
    }

    /// The strains whose modes vie for a tie, which the softest wins, or the first of equals: on a rod, bending towards d1,
    /// bending about d1 and twisting.
    pub fn rival_strains(&self) -> impl Iterator<Item = usize> + use<> {
        [4, 3, 5].into_iter().take(if self.rod.is_some() { 3 } else { 0 })
    }

    /// The strains that settle a tie between equal modes, in their order: those, and then all of the declared factors'.
    pub fn preferred_strains(&self) -> impl Iterator<Item = usize> + use<> {
        let first = self.declared_factors().first().map_or(self.multipliers.start, |factor| factor.strain.start);
        self.rival_strains().chain(first..self.multipliers.start)
    }

    pub fn is_ring(&self) -> bool {
        self.rod.as_ref().is_some_and(|rod| rod.ends.tip.support == Support::Ring)
    }

    /// Whether the reference strain is in equilibrium when the loads are zero.
    pub fn rests_at_reference(&self) -> bool {
        let is_plain = self.declared.is_empty() && self.ties.is_empty() && !self.is_ring();
        is_plain && self.terms.iter().all(|term| term.load || term.is_elastic)
    }
}

impl Model {
    /// The parameters that a [`Solver`](crate::Solver) can set, with the problem's values for them.
    ///
    /// A parameter that is a formula in others, or that counts copies, is not among them: override it in the [`Problem`].
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.0.names.iter().map(String::as_str).zip(self.0.defaults.iter().copied())
    }

    /// The least and the greatest value that `[ranges]` gives a parameter. Either may be infinite.
    pub fn range(&self, name: &str) -> Option<[f64; 2]> {
        self.0.ranges[self.parameter_index(name).ok()?]
    }

    /// What was doubtful in the problem as it was written. Each solution has these among its notes.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The place of a parameter among [`parameters`](Self::parameters).
    pub fn parameter_index(&self, name: &str) -> Result<usize> {
        self.0.names.iter().position(|known| known == name).ok_or_else(|| {
            if self.0.problem.parameter_names().any(|known| known == name) {
                crate::Error::bad_input(format!(
                    "the parameter `{name}` is a formula in others, or counts copies: override it in the problem"
                ))
            } else {
                unknown_parameter(name, self.0.problem.parameter_names())
            }
        })
    }

    /// The names of the numbers that [`Solution::tip_entries`](crate::Solution::tip_entries) gives: `x, y, z, qw, qx,
    /// qy, qz` for a rod, the entries of each `[[factor]]`, and then those of the integrals and outputs.
    pub fn tip_names(&self) -> Vec<String> {
        let pose = crate::statement::POSE_COLUMNS.into_iter().filter(|_| self.0.rod.is_some()).map(str::to_owned);
        let factors = self.0.declared_factors().iter().flat_map(|factor| &factor.entry_names);
        pose.chain(factors.chain(self.0.readings().columns()).cloned()).collect()
    }

    /// How many tendons it has.
    pub fn tendon_count(&self) -> usize {
        self.0.tendons().len()
    }

    /// Whether it is an assembly, whose results list its rods and bodies.
    pub fn is_assembly(&self) -> bool {
        self.0.is_several()
    }

    /// Whether a number in the problem has a unit, which makes all of it SI.
    pub fn is_si(&self) -> bool {
        self.0.si
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let terms: Vec<&str> = self.0.terms.iter().map(|term| term.name.as_str()).collect();
        f.debug_struct("Model").field("parameters", &self.0.names).field("terms", &terms).finish_non_exhaustive()
    }
}
