//! A problem's meaning, in symbols: a group, a sum of energy terms, and the conditions that its numbers must meet.

mod assembly;
mod body;
mod centerline;
mod chamber;
mod columns;
mod constraint;
mod contact;
mod data;
mod dimensions;
mod energy;
mod entry;
mod factors;
mod feature;
mod filament;
mod formulas;
mod inertia;
mod joints;
mod loads;
mod magnets;
mod mass;
mod memory;
mod parameters;
mod parts;
mod ranges;
mod reader;
mod readings;
mod rod;
mod seats;
mod section;
mod stiffness;
mod strands;
mod supports;
mod surroundings;
mod symbols;
mod tendon;
mod ties;
mod tubes;

pub use columns::{POSE_COLUMNS, TIP_COLUMNS, entry_names};
pub use contact::{Form, StatedContact, StatedObstacle};
pub use factors::MAX_DIMENSION;
pub use feature::{ArrowKind, Aspect, Outline, SLIGHT_STRAIN, StatedFeature};
pub use memory::Memory;
pub use parts::{Anchor, Port, Role, StatedAssembly, StatedJoint, StatedPart};
pub use reader::SAME_PLACE;
pub use readings::{StatedReading, StatedReadings};
pub use supports::{Ends, Joint, Support};
pub use symbols::{Field, Symbols};
pub use ties::StatedTies;

use crate::error::{Origin, Result, brief};
use crate::kinematics::Kinematics;
use crate::problem::Problem;
use crate::terms::Term;
use crate::terms::formula::State;
use entry::Section;
use lepage_expr::{Expr, Graph, Scope, Value};
use lepage_lie::Group;
use reader::Reader;
use std::borrow::Cow;
use std::ops::Range;

/// A way to read a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    AsWritten,
    /// Each pulled tendon has a tension instead, which is a further parameter.
    ByTension,
    /// With the terms that resist motion.
    WithInertia,
}

/// Where along the filament something acts.
#[derive(Clone, Copy, Debug)]
pub enum Place<T> {
    Span(T, T),
    Point(T),
}

impl<T: Copy> Place<T> {
    pub fn ends(self) -> [T; 2] {
        match self {
            Self::Span(from, to) => [from, to],
            Self::Point(at) => [at, at],
        }
    }

    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Place<U> {
        match self {
            Self::Span(from, to) => Place::Span(f(from), f(to)),
            Self::Point(at) => Place::Point(f(at)),
        }
    }
}

/// How a term is evaluated.
pub enum Law<'g> {
    /// By hand-written code, with these coefficients.
    Native(Box<dyn Term>, Vec<Expr<'g>>),
    /// By compiling its formula.
    Formula,
    /// By compiling a load that has no energy, in the frame `E`. The last formula is zero when the load is.
    Applied(Vec<Expr<'g>>, Expr<'g>),
}

pub struct StatedTerm<'g> {
    /// What messages call it.
    pub name: String,
    pub place: Place<Expr<'g>>,
    pub law: Law<'g>,
    /// Its energy, or as much of it as is a function of the state.
    pub formula: Expr<'g>,
    /// The load that it applies besides, in the material frame. Empty if there is none.
    pub applied: Vec<Expr<'g>>,
    /// Whether it is part of W.
    pub internal: bool,
    /// Whether it grows on the load path.
    pub load: bool,
    /// The strains that it gives a reference value to, in its first coefficients.
    pub references: Range<usize>,
    /// The strains that it holds at their reference value, one bit each.
    pub rigid: u128,
    /// The constraint whose square it is, if it is no part of the physics.
    pub penalty: Option<usize>,
    pub part: usize,
}

pub struct StatedFactor<'g> {
    pub name: String,
    pub strain_name: String,
    pub group: Group,
    pub kinematics: Box<dyn Kinematics>,
    /// The configuration as formulas see it.
    pub value: Value<'g>,
    /// The numbers that place its base.
    pub base: Vec<Expr<'g>>,
    pub base_origin: Origin,
    pub base_is_free: bool,
    /// The numbers that place its tip, if that is held.
    pub tip: Option<Vec<Expr<'g>>>,
    pub tip_origin: Origin,
}

pub struct StatedTendon<T> {
    /// Its number among the terms.
    pub term: usize,
    /// Zero if it is pulled.
    pub tension: T,
    pub pull: Option<T>,
    /// 1/EA.
    pub compliance: T,
    pub lead_length: T,
    pub has_friction: bool,
    /// Whether it runs along the rod that its term is on.
    pub has_channel: bool,
    /// The two ends of the stretch on which it runs straight, after any channel.
    pub span: Option<[Anchor<T>; 2]>,
}

impl<T> StatedTendon<T> {
    /// Whether a coupling sets or reads its tension.
    pub fn is_driven(&self) -> bool {
        self.pull.is_some() || self.has_friction || self.span.is_some()
    }
}

pub struct StatedTube<T> {
    /// The arc length at which it ends.
    pub tip: T,
    pub rotation: T,
}

/// A point that is fixed to a section.
pub struct StatedMarker<T> {
    pub name: String,
    pub at: Port<T>,
    pub offset: [T; 3],
}

/// What only rods have. Those of an assembly share one, whose ends hold nothing.
pub struct StatedRod<T> {
    /// The base's position. Configurations are kept relative to it, so that a distant base costs no accuracy.
    pub origin: [T; 3],
    pub planar: bool,
    /// `∫ v̂3`, or infinity where that is not known in closed form.
    pub natural_length: T,
    pub ends: Ends<T>,
    pub tendons: Vec<StatedTendon<T>>,
    /// Innermost first. Their angles are the second factor.
    pub tubes: Vec<StatedTube<T>>,
    pub markers: Vec<StatedMarker<T>>,
}

impl<T: Copy> StatedRod<T> {
    fn new(origin: [T; 3], planar: bool, natural_length: T, ends: Ends<T>) -> Self {
        Self { origin, planar, natural_length, ends, tendons: Vec::new(), tubes: Vec::new(), markers: Vec::new() }
    }

    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> StatedRod<U> {
        let tendons = self.tendons.into_iter().map(|tendon| {
            let [tension, compliance, lead_length] =
                [tendon.tension, tendon.compliance, tendon.lead_length].map(&mut f);
            let StatedTendon { term, has_friction, has_channel, .. } = tendon;
            let (pull, span) = (tendon.pull.map(&mut f), tendon.span.map(|ends| ends.map(|own| own.map(&mut f))));
            StatedTendon { term, tension, pull, compliance, lead_length, has_friction, has_channel, span }
        });
        StatedRod {
            tendons: tendons.collect(),
            tubes: self
                .tubes
                .into_iter()
                .map(|tube| StatedTube { tip: f(tube.tip), rotation: f(tube.rotation) })
                .collect(),
            markers: self
                .markers
                .into_iter()
                .map(|StatedMarker { name, at, offset }| StatedMarker {
                    name,
                    at: at.map(&mut f),
                    offset: offset.map(&mut f),
                })
                .collect(),
            origin: self.origin.map(&mut f),
            planar: self.planar,
            natural_length: f(self.natural_length),
            ends: self.ends.map(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Finite,
    Positive,
    /// Positive, as a stiffness is.
    Stiff,
    NotNegative,
}

/// A condition on one number of the problem.
#[derive(Clone, Debug)]
pub struct Demand {
    pub rule: Rule,
    /// Continues a sentence that starts with the key.
    pub words: Cow<'static, str>,
    pub origin: Origin,
}

impl Demand {
    pub fn holds(&self, tested: f64) -> bool {
        match self.rule {
            Rule::Finite => tested.is_finite(),
            Rule::Positive | Rule::Stiff => tested > 0.0,
            Rule::NotNegative => tested >= 0.0,
        }
    }

    /// Applies the rule to `tested`. A failure quotes `shown`, and the arc length if it matters.
    pub fn enforce(&self, tested: f64, shown: f64, s: Option<f64>) -> Result<()> {
        if self.holds(tested) {
            return Ok(());
        }
        let value = if shown.is_nan() { "undefined".to_owned() } else { brief(shown) };
        let place = s.map_or(String::new(), |s| format!(" at s = {}", brief(s)));
        let for_cables =
            ". For a limp cable or a chain, give a bending stiffness of 1e-7 of its weight times its length squared";
        let advice = if matches!(self.rule, Rule::Stiff) && tested == 0.0 { for_cables } else { "" };
        Err(self.origin.error(format!("{}, but is {value}{place}{advice}", self.words)))
    }
}

/// A demand that waits for the values of the parameters.
pub struct Check<'g> {
    pub demand: Demand,
    pub tested: Expr<'g>,
    pub shown: Expr<'g>,
    /// Where it must hold, if it depends on `s`.
    pub along: Option<[Expr<'g>; 2]>,
    pub part: usize,
}

/// A constraint on the configuration alone, which is held through a derivative along `s`.
pub struct StatedHolonomic<'g> {
    /// Its multiplier among the strains, and its term.
    pub multiplier: usize,
    pub term: usize,
    /// The constraint, and its derivatives below the one that is held.
    pub levels: Vec<Expr<'g>>,
    pub origin: Origin,
}

pub struct Parameter<'g> {
    pub name: String,
    pub variable: Expr<'g>,
    pub value: f64,
    pub range: Option<[f64; 2]>,
}

pub struct Statement<'g> {
    /// Those that are numbers. A parameter that is a formula in others is replaced by it.
    pub parameters: Vec<Parameter<'g>>,
    pub s: Expr<'g>,
    pub length: Expr<'g>,
    pub factors: Vec<StatedFactor<'g>>,
    /// Those that `[[factor]]` declares.
    pub declared: Range<usize>,
    /// How many of the last factors carry the multiplier of a constraint.
    pub multipliers: usize,
    pub holonomic: Vec<StatedHolonomic<'g>>,
    pub ties: StatedTies<'g>,
    pub state: State<'g>,
    /// The parameters, `L` and the definitions.
    pub scope: Scope<'g>,
    /// What formulas call the state.
    pub state_scope: Scope<'g>,
    pub readings: StatedReadings<'g>,
    pub terms: Vec<StatedTerm<'g>>,
    pub features: Vec<StatedFeature<'g>>,
    pub rod: Option<StatedRod<Expr<'g>>>,
    /// Those that have been closed. The length, the features and the readings above are of the one that is open.
    pub parts: Vec<StatedPart<'g>>,
    pub assembly: Option<StatedAssembly<Expr<'g>>>,
    pub contact: Option<StatedContact<Expr<'g>>>,
    /// How much of the open part lies in a sheath.
    pub sheathed: Option<Expr<'g>>,
    /// The entries of all rotation vectors.
    pub angles: Vec<Expr<'g>>,
    /// The places at which a field is singular, each with the square of the distance from there.
    pub poles: Vec<([Expr<'g>; 3], Expr<'g>)>,

    /// Each with its variable.
    pub memories: Vec<(Expr<'g>, Memory<Expr<'g>>)>,
    /// What `[limits]` keeps from being negative, each with its name.
    pub limits: Vec<(String, Expr<'g>)>,
    pub checks: Vec<Check<'g>>,
    /// The first `[[energy]]` density, which answers for faults of the energy as a whole.
    pub energy_origin: Origin,
    pub notes: Vec<String>,
    /// Whether a unit makes the problem SI.
    pub si: bool,
}

impl<'g> Statement<'g> {
    /// Reads a single rod or a filament, for something that has no meaning for more.
    pub fn read(graph: &'g Graph, problem: &Problem) -> Result<Self> {
        let statement = Self::read_as(graph, problem, Variant::AsWritten)?;
        let words = "an assembly, a [[support]] or a tendon that leaves the rod has no equations of one filament to \
                     derive or integrate: take one rod by itself";
        statement.assembly.is_none().then_some(statement).ok_or_else(|| crate::Error::bad_input(words))
    }

    /// Ends the part that is being read, whose terms begin at the `first`.
    pub fn close_part(&mut self, name: &str, is_body: bool, length: Expr<'g>, first: usize) {
        self.terms[first..].iter_mut().for_each(|term| term.part = self.parts.len());
        let (features, readings) = (std::mem::take(&mut self.features), std::mem::take(&mut self.readings));
        self.parts.push(StatedPart {
            name: name.to_owned(),
            is_body,
            length,
            sheathed: self.sheathed.take(),
            features,
            readings,
        });
    }

    /// Whether a support or a tie holds any part of the tip.
    pub fn holds_tip(&self) -> bool {
        let is_supported = self.rod.as_ref().is_some_and(|rod| rod.ends.tip.support != Support::Free);
        is_supported || !self.ties.zeros.is_empty() || self.factors.iter().any(|factor| factor.tip.is_some())
    }

    /// Whether anything holds a part, or is joined to it, anywhere but at its base.
    pub fn is_held(&self, part: usize) -> bool {
        let joints = self.assembly.iter().flat_map(|own| &own.joints);
        let mut ports = joints.flat_map(|own| [Some(own.held).filter(|_| own.role != Role::Base), own.on]).flatten();
        self.holds_tip() || ports.any(|port| port.part == part)
    }

    /// Reads any problem.
    pub fn read_as(graph: &'g Graph, problem: &Problem, variant: Variant) -> Result<Self> {
        let root = Section::root(&problem.root);
        let mut reader = Reader {
            variant,
            files: problem.files.clone(),
            vectors: problem.vectors(),
            ..Reader::new(graph, formulas::counts(root))
        };
        if let (Some(entry), Some(_)) = (root.any(&["obstacle", "contact"]), root.get("filament")) {
            return Err(entry.key_error("cannot be used with a [filament], which has no surface"));
        }
        reader.expect_contact(root)?;
        match (root.any(&["rod", "tube"]), root.get("filament")) {
            (Some(rod), Some(filament)) => {
                return Err(
                    filament.key_error(format!("cannot stand beside [{}]: a problem has one of them", rod.key()))
                );
            }
            (None, Some(_)) => reader.filament(root)?,
            _ if assembly::is_assembly(root) => reader.assembly(root)?,
            _ => reader.rod(root)?,
        }
        reader.ranges(root.table("ranges")?)?;
        reader.limits(root.table("limits")?)?;
        reader.close_memories();
        reader.obstacles(root)?;
        reader.require_increasing(Origin::default())?;
        let variables = reader.statement.state.variables();
        for term in &reader.statement.terms {
            if graph.has_steps_in(term.formula, &variables) {
                let words = "has `steps` of the state, so its energy jumps and has no slope there. Use `spline`, or a steep `tanh`";
                return Err(crate::Error::bad_input(format!("the term \"{}\" {words}", term.name)));
            }
            if Expr::subexpressions(&[term.formula], &[])
                .iter()
                .filter_map(|part| part.as_constant())
                .any(|number| !number.is_finite())
            {
                return Err(crate::Error::bad_input(format!(
                    "the numbers of the term \"{}\" overflow: check their sizes and units",
                    term.name
                )));
            }
        }
        Ok(Self { scope: reader.scope, ..reader.statement })
    }
}

impl<'g> StatedTerm<'g> {
    /// The reference value that it gives a strain.
    pub fn reference(&self, strain: usize) -> Option<Expr<'g>> {
        let Law::Native(_, coefficients) = &self.law else { return None };
        self.references.contains(&strain).then(|| coefficients[strain - self.references.start])
    }

    /// A part of W, which is there from the start of the load path.
    pub fn elastic(name: String, place: Place<Expr<'g>>, law: Law<'g>, formula: Expr<'g>) -> Self {
        Self { internal: true, load: false, ..Self::load(name, place, law, formula) }
    }

    /// A term that grows on the load path.
    pub fn load(name: String, place: Place<Expr<'g>>, law: Law<'g>, formula: Expr<'g>) -> Self {
        Self {
            name,
            place,
            law,
            formula,
            applied: Vec::new(),
            internal: false,
            load: true,
            references: 0..0,
            rigid: 0,
            penalty: None,
            part: 0,
        }
    }
}
