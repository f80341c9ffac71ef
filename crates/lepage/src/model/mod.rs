//! A problem compiled once, with its parameters left open.

pub(crate) mod field;
pub(crate) mod readings;

use crate::error::{Origin, Result};
use crate::kinematics::Kinematics;
use crate::problem::{Problem, unknown_parameter};
use crate::result::{Shape, entry_names};
use crate::statement::{Demand, Law, Place, StatedRod, StatedTendon, StatedTerm, StatedTube, Statement, Support};
use crate::terms::formula::{Formula, MAX_OPERATIONS, State};
use crate::terms::{Jet, Term};
use field::{Field, Slot, Slots};
use lepage_expr::simd::{LANES, Lanes};
use lepage_expr::{Expr, Graph, Tape};
use lepage_lie::Group;
use readings::Readings;
use std::ops::Range;
use std::sync::Arc;

/// A [`Problem`], checked, differentiated and compiled. Clones share it, across threads too.
#[derive(Clone)]
pub struct Model(pub(crate) Arc<Compiled>);

pub(crate) struct Factor {
    pub name: String,
    pub group: Group,
    pub kinematics: Box<dyn Kinematics>,
    /// Its part of a row of strains, or of anything else with one entry per dimension.
    pub strain: Range<usize>,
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

impl Factor {
    /// Its directions, one bit each.
    pub fn mask(&self) -> u128 {
        (u128::MAX >> (128 - self.strain.len())) << self.strain.start
    }
}

/// A term, with where it acts and the data that it reads.
pub(crate) struct Placed {
    pub name: String,
    pub term: Box<dyn Term>,
    pub place: Place<Slot>,
    pub coefficients: Field,
    /// Functions of `s` at whose zeros the coefficients have corners.
    pub switches: Field,
    pub internal: bool,
    pub load: bool,
    pub references: Range<usize>,
    pub rigid: u128,
    pub penalty: Option<usize>,
    /// Whether it is at a minimum in the unloaded shape, whose energy it therefore does not count from.
    pub is_elastic: bool,
    /// Which tendon it is, and whether that is pulled.
    pub tendon: Option<usize>,
    pub is_pulled: bool,
}

/// A constraint on the configuration alone.
pub(crate) struct Holonomic {
    pub multiplier: usize,
    pub term: usize,
    /// From the parameters, `s` and the entries, to each level's value and gradient.
    pub tape: Tape,
    pub origin: Origin,
}

pub(crate) struct Compiled {
    pub problem: Problem,
    pub names: Vec<String>,
    pub defaults: Vec<f64>,
    pub ranges: Vec<Option<[f64; 2]>>,
    /// The parameters on which the unloaded shape or its mesh depend.
    pub shaping: Vec<usize>,
    /// From the parameters to the uniform numbers.
    pub uniform: Tape,
    /// For the first parameters of a rod: the rates of the uniform numbers, if those are constants.
    pub constant_rates: Vec<Option<Vec<(Slot, f64)>>>,
    pub length: Slot,
    pub factors: Vec<Factor>,
    pub jet: Jet,
    /// The last strains, which are the multipliers of constraints.
    pub multipliers: Range<usize>,
    /// Whether the base can move or the tip is held.
    pub bordered: bool,
    pub holonomic: Vec<Holonomic>,
    /// Where the entries that formulas see lie in a configuration.
    pub entry_places: Vec<usize>,
    /// From those entries and a weight for each, to the gradient and the J of their weighted sum.
    pub affine: Tape,
    /// The number of entries in a configuration.
    pub width: usize,
    pub terms: Vec<Placed>,
    pub readings: Readings,
    /// The directions in which any term has a Q or a J.
    pub coupling: u128,
    /// Whether the solver has to find any tendon's tension, and how many rows of unknowns that takes.
    pub is_driven: bool,
    pub tension_rows: usize,
    /// The scratch space that any one term or field needs.
    pub scratch: usize,
    /// Each with the number tested and the number shown.
    pub checks: Vec<(Demand, [Slot; 2])>,
    /// The same for numbers that depend on `s`, with the stretch on which they must hold.
    pub profiles: Vec<(Demand, Field, [Slot; 2])>,
    pub rod: Option<StatedRod<Slot>>,
    pub strain_names: Vec<String>,
    pub energy_origin: Origin,
    pub notes: Vec<String>,
    pub si: bool,
}

fn affine<'g>(graph: &'g Graph, state: &State<'g>) -> Tape {
    let entries: Vec<Expr> = state.entries.iter().map(|entry| entry.0).collect();
    let weights: Vec<Expr> = entries.iter().map(|_| graph.variable("weight")).collect();
    let gradient: Vec<Expr> =
        state.frame.iter().map(|field| lepage_expr::dot(&weights, &entries).along(field)).collect();
    let columns: Vec<Vec<Expr>> = state.frame.iter().map(|field| Expr::all_along(&gradient, field)).collect();
    let second = (0..gradient.len()).flat_map(|i| columns.iter().map(move |column| column[i]));
    Tape::compile(&[entries, weights].concat(), &gradient.iter().copied().chain(second).collect::<Vec<_>>())
}

impl Compiled {
    /// The factors of the problem's own group.
    pub fn shown_factors(&self) -> &[Factor] {
        &self.factors[..self.factors.len() - self.multipliers.len()]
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

    /// Whether the strains are the only unknowns, and the energy is a minimum in them all.
    pub fn is_plain(&self) -> bool {
        !self.bordered && self.multipliers.is_empty()
    }

    pub fn is_ring(&self) -> bool {
        self.rod.as_ref().is_some_and(|rod| rod.ends.tip.support == Support::Ring)
    }

    pub fn is_smooth(&self) -> bool {
        self.terms.iter().all(|placed| placed.term.is_smooth())
    }

    /// Whether the reference strain is in equilibrium when the loads are zero.
    pub fn rests_at_reference(&self) -> bool {
        self.rod.is_some() && !self.is_ring() && self.terms.iter().all(|term| term.load || term.is_elastic)
    }
}

fn place<'g>(
    stated: StatedTerm<'g>,
    statement: &Statement<'g>,
    slots: &mut Slots<'g>,
    shaping: &mut Vec<Expr<'g>>,
) -> Placed {
    let is_elastic = stated.internal && matches!(stated.law, Law::Native(..));
    let (term, coefficients): (Box<dyn Term>, _) = match stated.law {
        Law::Applied(load, size) => {
            let (term, coefficients) = Formula::with_load(stated.formula, &load, &statement.state);
            (Box::new(term), [coefficients, vec![size]].concat())
        }
        Law::Native(term, coefficients) => (term, coefficients),
        Law::Formula => {
            let (term, coefficients) = Formula::compile(stated.formula, &statement.state);
            (Box::new(term), coefficients)
        }
    };
    // A term with a preference shapes the unloaded rod through all its coefficients.
    let has_preference = term.preference(&vec![Lanes::ZERO; coefficients.len()]).is_some();
    let references = if has_preference { coefficients.len() } else { stated.references.len() };
    shaping.extend(coefficients[..references].iter().chain(&stated.place.ends()));
    let mut switches = Expr::switches(&coefficients);
    switches.retain(|switch| switch.depends_on(&[statement.s]));
    let StatedTerm { name, internal, load, references, rigid, penalty, .. } = stated;
    let [coefficients, switches] =
        [coefficients, switches].map(|formulas| Field::compile(&formulas, statement.s, slots));
    Placed {
        name,
        term,
        place: stated.place.map(|at| slots.of(at)),
        coefficients,
        switches,
        internal,
        load,
        references,
        rigid,
        penalty,
        is_elastic,
        tendon: None,
        is_pulled: false,
    }
}

fn factors<'g>(statement: &mut Statement<'g>, slots: &mut Slots<'g>, shaping: &mut Vec<Expr<'g>>) -> Vec<Factor> {
    let (mut strain, mut configuration) = (0..0, 0..0);
    let compile = |factor: crate::statement::StatedFactor<'g>| {
        strain = strain.end..strain.end + factor.group.dim();
        configuration = configuration.end..configuration.end + factor.kinematics.width();
        shaping.extend(&factor.base);
        Factor {
            strain: strain.clone(),
            configuration: configuration.clone(),
            shape: Shape::of(&factor.value, &statement.state),
            entry_names: entry_names(&factor.name, &factor.value),
            base: factor.base.iter().map(|&x| slots.of(x)).collect(),
            name: factor.name,
            group: factor.group,
            kinematics: factor.kinematics,
            base_origin: factor.base_origin,
            base_is_free: factor.base_is_free,
            tip: factor.tip.map(|tip| tip.into_iter().map(|x| slots.of(x)).collect()),
            tip_origin: factor.tip_origin,
        }
    };
    statement.factors.drain(..).map(compile).collect()
}

impl Model {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let graph = Graph::new();
        let mut statement = Statement::read(&graph, problem)?;
        let (mut slots, mut shaping) = (Slots::default(), vec![statement.length]);
        let factors = factors(&mut statement, &mut slots, &mut shaping);
        let stated = std::mem::take(&mut statement.terms);
        let compile = |term| {
            let placed = place(term, &statement, &mut slots, &mut shaping);
            let words = format!("takes the derivatives past the limit of {MAX_OPERATIONS} operations");
            let refusal = crate::Error::bad_input(format!("the term \"{}\" {words}", placed.name));
            (graph.size() <= MAX_OPERATIONS).then_some(placed).ok_or(refusal)
        };
        let mut terms: Vec<Placed> = stated.into_iter().map(compile).collect::<Result<_>>()?;

        let readings = Readings::compile(&statement, &mut slots);

        let (mut checks, mut profiles) = (Vec::new(), Vec::new());
        for check in statement.checks {
            let numbers = [check.tested, check.shown];
            match check.along {
                None => checks.push((check.demand, numbers.map(|x| slots.of(x)))),
                Some(ends) => profiles.push((
                    check.demand,
                    Field::compile(&numbers, statement.s, &mut slots),
                    ends.map(|x| slots.of(x)),
                )),
            }
        }
        let rod = statement.rod.map(|rod| rod.map(|x| slots.of(x)));
        let tendons = rod.as_ref().map_or(&[][..], |rod| &rod.tendons);
        for (number, tendon) in tendons.iter().enumerate() {
            (terms[tendon.term].tendon, terms[tendon.term].is_pulled) = (Some(number), tendon.pull.is_some());
        }
        let length = slots.of(statement.length);
        let bordered = !rod.iter().all(|rod| rod.ends.is_cantilever())
            || factors.iter().any(|factor| factor.base_is_free || factor.tip.is_some());
        let n = statement.state.strain.len();

        let fields = || {
            terms
                .iter()
                .flat_map(|term| [&term.coefficients, &term.switches])
                .chain(profiles.iter().map(|profile| &profile.1))
        };
        shaping.extend(fields().flat_map(|field| &field.inputs).map(|&slot| slots.formulas[slot]));
        let shaping = Expr::subexpressions(&shaping, &[]);
        let variables: Vec<Expr> = statement.parameters.iter().map(|parameter| parameter.variable).collect();
        let state = &statement.state;
        let inputs: Vec<Expr> =
            variables.iter().copied().chain([statement.s]).chain(state.entries.iter().map(|entry| entry.0)).collect();
        let holonomic = statement.holonomic.into_iter().map(|own| {
            let outputs: Vec<Expr> = own
                .levels
                .iter()
                .flat_map(|&c| [c].into_iter().chain(state.frame.iter().map(move |field| c.along(field))))
                .collect();
            Holonomic {
                multiplier: own.multiplier,
                term: own.term,
                tape: Tape::compile(&inputs, &outputs),
                origin: own.origin,
            }
        });
        let model = Self(Arc::new(Compiled {
            problem: problem.clone(),
            names: statement.parameters.iter().map(|parameter| parameter.name.clone()).collect(),
            defaults: statement.parameters.iter().map(|parameter| parameter.value).collect(),
            ranges: statement.parameters.iter().map(|parameter| parameter.range).collect(),
            shaping: (0..variables.len()).filter(|&i| shaping.binary_search(&variables[i]).is_ok()).collect(),
            uniform: Tape::compile(&variables, &slots.formulas),
            constant_rates: variables
                .iter()
                .take(if rod.is_some() { 64 } else { 0 })
                .map(|&x| slots.constant_rates(x))
                .collect(),
            length,
            jet: Jet { n },
            multipliers: n - statement.multipliers..n,
            bordered,
            holonomic: holonomic.collect(),
            entry_places: statement.state.entries.iter().map(|entry| entry.1).collect(),
            affine: if bordered { affine(&graph, &statement.state) } else { Tape::default() },
            width: factors.last().map_or(0, |factor| factor.configuration.end),
            factors,
            coupling: terms.iter().fold(0, |all, placed| all | placed.term.coupling()),
            is_driven: tendons.iter().any(StatedTendon::is_driven),
            tension_rows: if terms.iter().any(|placed| placed.is_pulled) {
                tendons.len().div_ceil(LANES * n)
            } else {
                0
            },
            scratch: fields()
                .map(Field::scratch)
                .chain(terms.iter().map(|placed| placed.term.scratch()))
                .max()
                .unwrap_or(0),
            terms,
            readings,
            checks,
            profiles,
            rod,
            strain_names: statement.state.strain.iter().filter_map(|strain| strain.name()).collect(),
            energy_origin: statement.energy_origin,
            notes: statement.notes,
            si: statement.si,
        }));
        Ok(model)
    }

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
    /// qy, qz` for a rod, or the entries of each factor for a filament, and then those of the integrals and outputs.
    pub fn tip_names(&self) -> Vec<String> {
        let own = match self.0.rod {
            Some(_) => crate::result::POSE_COLUMNS.map(str::to_owned).to_vec(),
            None => self.0.shown_factors().iter().flat_map(|factor| factor.entry_names.clone()).collect(),
        };
        own.into_iter().chain(self.0.readings.columns().cloned()).collect()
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
