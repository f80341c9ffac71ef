//! From a statement's formulas to tapes and slots.

use super::corners::Corners;
use super::entries::Shape;
use super::field::{Field, Slot, Slots};
use super::part::{Part, Structure};
use super::readings::Readings;
use super::steepness::{Ridges, formulas, is_steep};
use super::ties::TieTapes;
use super::{Compiled, Factor, Holonomic, Model, Placed, geometry, pose};
use crate::error::Result;
use crate::problem::Problem;
use crate::statement::{
    Check, Demand, Law, Place, Port, StatedJoint, StatedReading, StatedRod, StatedTendon, StatedTerm, Statement,
    Variant, entry_names,
};
use crate::terms::formula::{Formula, MAX_OPERATIONS, State};
use crate::terms::{Jet, Term};
use lepage_expr::simd::Lanes;
use lepage_expr::{Expr, Graph, Tape};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Constant rates only save time, and each costs a pass over the formulas. They are sought for so many parameters, and
/// for fewer if the passes would visit more operations than take a few hundredths of a second.
const RATED_PARAMETERS: usize = 64;
const RATED_OPERATIONS: usize = 500_000;

fn affine<'g>(graph: &'g Graph, state: &State<'g>) -> [Tape; 2] {
    let entries: Vec<Expr> = state.entries.iter().map(|entry| entry.0).collect();
    let weights: Vec<Expr> = entries.iter().map(|_| graph.variable("weight")).collect();
    let gradient: Vec<Expr> =
        state.frame.iter().map(|field| lepage_expr::dot(&weights, &entries).along(field)).collect();
    let columns: Vec<Vec<Expr>> = state.frame.iter().map(|field| Expr::all_along(&gradient, field)).collect();
    let second = (0..gradient.len()).flat_map(|i| columns.iter().map(move |column| column[i]));
    let inputs = [entries, weights].concat();
    [gradient.clone(), gradient.iter().copied().chain(second).collect()].map(|outputs| Tape::compile(&inputs, &outputs))
}

fn place<'g>(
    stated: StatedTerm<'g>,
    (held, is_driven): (u128, bool),
    statement: &Statement<'g>,
    slots: &mut Slots<'g>,
    shaping: &mut Vec<Expr<'g>>,
    part: &mut Part,
) -> Placed {
    let is_formula = !matches!(stated.law, Law::Native(..));
    let is_steep = is_steep(formulas(&stated), statement, &[]);
    let is_elastic = stated.internal && !is_formula;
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
    let at_most: Vec<Lanes> = coefficients.iter().map(|own| Lanes::splat(f64::from(!own.is_zero()))).collect();
    let may_lack_energy = term.lacks_energy(&at_most);
    // A term with a preference shapes the unloaded rod through all its coefficients.
    let has_preference = term.preference(&vec![Lanes::ZERO; coefficients.len()]).is_some();
    let shaped = if has_preference { coefficients.len() } else { stated.references.len() };
    shaping.extend(coefficients[..shaped].iter().chain(&stated.place.ends()));
    part.corners.extend(Corners::of(&coefficients, stated.place, statement.s, slots));
    part.places.extend(stated.place.ends().map(|at| slots.of(at)));
    let StatedTerm { name, internal, load, references, rigid, penalty, .. } = stated;
    // A reference strain moves the curve where that is rigid, and else the seats of any supports and the lengths that pulls start from.
    let is_free = |rod: &StatedRod<Expr>| rod.ends.is_cantilever() && !rod.tendons.iter().any(StatedTendon::is_driven);
    let is_held = statement.assembly.is_some() || !statement.rod.as_ref().is_some_and(is_free) || statement.holds_tip();
    let moves = |&(k, _): &(usize, _)| has_preference || is_held || held >> (references.start + k) & 1 == 1;
    slots.structural.extend(coefficients.iter().copied().enumerate().take(shaped).filter(moves).map(|own| own.1));

    let varied = (0..coefficients.len()).filter(|&k| coefficients[k].as_constant().is_none()).collect();
    // The couplings read the route of a tendon that they drive.
    let compile = |slots: &mut Slots<'g>| Field::compile(&coefficients, statement.s, slots);
    let coefficients = if is_driven { compile(slots) } else { slots.as_data(compile) };
    Placed {
        varied,
        name,
        resists: term.resistance().map(|own| own.order()),
        term,
        place: stated.place.map(|at| slots.of(at)),
        coefficients,
        internal,
        load,
        references,
        rigid,
        penalty,
        part: stated.part,
        is_elastic,
        is_formula,
        may_lack_energy,
        is_steep,
        tendon: None,
        is_pulled: false,
    }
}

/// Compiles the terms, and gives each to its part and its tendon.
fn terms<'g>(
    statement: &mut Statement<'g>,
    parts: &mut [Part],
    slots: &mut Slots<'g>,
    shaping: &mut Vec<Expr<'g>>,
) -> Result<Vec<Placed>> {
    let stated = std::mem::take(&mut statement.terms);
    let held = stated.iter().fold(0, |any, own| any | own.rigid);
    let tendons = statement.rod.as_ref().map_or(&[][..], |rod| &rod.tendons);
    let compile = |(number, term): (usize, StatedTerm<'g>)| {
        let (part, tendon) = (&mut parts[term.part], tendons.iter().position(|own| own.term == number));
        part.terms.push(number);
        let is_driven = tendon.is_some_and(|k| tendons[k].is_driven());
        let placed = place(term, (held, is_driven), statement, slots, shaping, part);
        if statement.s.graph().size() > MAX_OPERATIONS {
            let words = format!("takes the derivatives past the limit of {MAX_OPERATIONS} operations");
            return Err(crate::Error::bad_input(format!("the term \"{}\" {words}", placed.name)));
        }
        Ok(Placed { tendon, is_pulled: tendon.is_some_and(|k| tendons[k].pull.is_some()), ..placed })
    };
    stated.into_iter().enumerate().map(compile).collect()
}

fn has_supports(statement: &Statement, factors: &[Factor]) -> bool {
    !statement.rod.iter().all(|rod| rod.ends.is_cantilever())
        || factors.iter().any(|factor| factor.base_is_free || factor.tip.is_some())
        || !statement.ties.zeros.is_empty()
}

/// The multipliers of the border: reactions, ties and tensions. The last are the inequalities.
fn border(statement: &Statement, has_supports: bool) -> [Range<usize>; 3] {
    let seats = statement.assembly.as_ref().map_or(usize::from(has_supports), |own| own.joints.len());
    let tendons = statement.rod.as_ref().map_or(&[][..], |rod| &rod.tendons);
    let tensions = if tendons.iter().any(|own| own.pull.is_some()) { tendons.len() } else { 0 };
    let mut end = 0;
    [statement.state.strain.len() * seats, statement.ties.zeros.len(), tensions].map(|count| {
        end += count;
        end - count..end
    })
}

/// All that varies along a part.
fn fields<'a>(terms: &'a [Placed], parts: &'a [Part]) -> impl Iterator<Item = &'a Field> {
    let corners = parts.iter().flat_map(|part| &part.corners).flat_map(|own| [&own.switches, &own.cells]);
    let profiles = parts.iter().flat_map(|part| &part.profiles).map(|profile| &profile.1);
    terms.iter().map(|term| &term.coefficients).chain(corners).chain(profiles)
}

/// No quadrature sees a corner that lies between its nodes.
fn corners_of_integrals<'g>(statement: &Statement<'g>, slots: &mut Slots<'g>) -> Option<Corners> {
    let readings = &statement.readings;
    let rates: Vec<Expr> = readings.integrals.iter().flat_map(|own| own.rate.value.entries()).collect();
    let state = [statement.state.variables(), readings.variables(), readings.topology.clone()].concat();
    let whole = Place::Span(statement.s.graph().constant(0.0), statement.length);
    Corners::of(&Expr::invariants(&rates, &state), whole, statement.s, slots)
}

fn factors<'g>(statement: &mut Statement<'g>, slots: &mut Slots<'g>, shaping: &mut Vec<Expr<'g>>) -> Vec<Factor> {
    let (mut strain, mut configuration) = (0..0, 0..0);
    let compile = |factor: crate::statement::StatedFactor<'g>| {
        strain = strain.end..strain.end + factor.group.dim();
        configuration = configuration.end..configuration.end + factor.kinematics.width();
        shaping.extend(&factor.base);
        Factor {
            strain: strain.clone(),
            mask: (u128::MAX >> (128 - strain.len())) << strain.start,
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

/// Compiles what is read off each part.
fn parts<'g>(
    statement: &mut Statement<'g>,
    pose: Option<&[StatedReading<'g>; 2]>,
    slots: &mut Slots<'g>,
    text: &Option<Arc<str>>,
) -> Vec<Part> {
    let (longest, count) = (statement.length, statement.parts.len());
    let compile = |number: usize| {
        let own = &mut statement.parts[number];
        let (name, is_body, sheathed) = (own.name.clone(), own.is_body, own.sheathed.map(|own| slots.of(own)));
        statement.length = own.length;
        statement.features = std::mem::take(&mut own.features);
        statement.readings = std::mem::take(&mut own.readings);
        let length = slots.of(statement.length);
        let corners = Vec::from_iter(corners_of_integrals(statement, slots));
        let readings = Readings::compile(statement, pose, slots, text);
        let (places, can_be_fed) =
            ([length].into_iter().chain(sheathed).collect(), !is_body && !statement.is_held(number));
        Part {
            name,
            is_body,
            length,
            sheathed,
            can_be_fed,
            terms: Vec::new(),
            places,
            corners,
            profiles: Vec::new(),
            readings,
        }
    };
    let parts = (0..count).map(compile).collect();
    statement.length = longest;
    parts
}

/// Gives the parts the places at which they are joined. Those, and the seats of the bases, shape the unloaded assembly.
fn add_ports<'g>(statement: &Statement<'g>, parts: &mut [Part], slots: &mut Slots<'g>, shaping: &mut Vec<Expr<'g>>) {
    let joints = statement.assembly.as_ref().map_or(&[][..], |own| &own.joints);
    let spans = statement.rod.iter().flat_map(|rod| &rod.tendons).filter_map(|tendon| tendon.span);
    for Port { part, at } in
        joints.iter().flat_map(StatedJoint::ports).chain(spans.flatten().map(|own| own.on)).flatten()
    {
        parts[part].places.push(slots.of(at));
        shaping.push(at);
    }
    shaping.extend(statement.parts.iter().filter_map(|own| own.sheathed));
    for base in joints.iter().take(parts.len()) {
        shaping.extend(base.position.iter().flatten().chain(base.rotation.iter().flatten()));
    }
}

/// Returns those that hold for a solve. The parts get those that hold along a stretch.
fn checks<'g>(
    stated: Vec<Check<'g>>,
    s: Expr<'g>,
    parts: &mut [Part],
    slots: &mut Slots<'g>,
) -> Vec<(Demand, [Slot; 2])> {
    let mut checks = Vec::new();
    for Check { demand, tested, shown, along, part } in stated {
        match along {
            None => checks.push((demand, [tested, shown].map(|x| slots.of(x)))),
            Some(ends) => parts[part].profiles.push((
                demand,
                Field::compile(&[tested, shown], s, slots),
                ends.map(|x| slots.of(x)),
            )),
        }
    }
    checks
}

fn holonomic(statement: &mut Statement) -> Vec<Holonomic> {
    let (state, parameters) = (&statement.state, statement.parameters.iter().map(|parameter| parameter.variable));
    let inputs: Vec<Expr> = parameters.chain([statement.s]).chain(state.entries.iter().map(|entry| entry.0)).collect();
    let compiled = statement.holonomic.drain(..).map(|own| {
        let levels =
            own.levels.iter().flat_map(|&c| [c].into_iter().chain(state.frame.iter().map(move |field| c.along(field))));
        let tape = Tape::compile(&inputs, &levels.collect::<Vec<_>>());
        let varies = own.levels[0].depends_on(&[statement.s]);
        Holonomic {
            multiplier: own.multiplier,
            order: own.levels.len(),
            term: own.term,
            varies,
            tape,
            origin: own.origin,
        }
    });
    compiled.collect()
}

impl Problem {
    /// Checks, differentiates and compiles the problem, once for any number of solves.
    pub fn compile(&self) -> Result<Model> {
        Model::new(self, Variant::AsWritten).map_err(|error| error.located(self.text.as_deref()))
    }
}

impl Model {
    /// The same problem with a tension for each pull. These are its last parameters, in the order of the tendons.
    pub(crate) fn by_tension(&self) -> Option<&Self> {
        self.0.by_tension.get_or_init(|| Self::new(&self.0.problem, Variant::ByTension).ok()).as_ref()
    }

    /// The same problem with the terms that resist motion.
    pub(crate) fn with_inertia(&self) -> Result<Self> {
        self.0.with_inertia.get_or_init(|| Self::new(&self.0.problem, Variant::WithInertia)).clone()
    }

    fn new(problem: &Problem, variant: Variant) -> Result<Self> {
        let graph = Graph::new();
        let mut statement = Statement::read_as(&graph, problem, variant)?;
        let geometry = if variant == Variant::WithInertia { geometry::of(&statement) } else { Vec::new() };
        let (mut slots, mut shaping) = (Slots::default(), vec![statement.length]);
        let pose = pose::of_factors(&statement);
        let factors = factors(&mut statement, &mut slots, &mut shaping);
        if statement.parts.is_empty() {
            statement.close_part("rod", false, statement.length, 0);
        }
        let mut parts = parts(&mut statement, pose.as_ref(), &mut slots, &problem.text);
        add_ports(&statement, &mut parts, &mut slots, &mut shaping);
        let ridges = Ridges::of(&statement, &mut slots);
        let terms = terms(&mut statement, &mut parts, &mut slots, &mut shaping)?;
        let has_supports = has_supports(&statement, &factors);
        let [reactions, ties, tensions] = border(&statement, has_supports);
        let (holonomic, tie_tapes) = (holonomic(&mut statement), TieTapes::compile(&statement));
        let checks =
            slots.as_data(|slots| checks(std::mem::take(&mut statement.checks), statement.s, &mut parts, slots));
        let limits =
            slots.as_data(|slots| statement.limits.drain(..).map(|(name, own)| (name, slots.of(own))).collect());
        let memory = Vec::from_iter(statement.memories.iter().map(|own| own.1.map(|x| slots.of(x))));
        let structure = Structure::of(&statement);
        let assembly = statement.assembly.map(|own| own.map(|x| slots.of(x)));
        let rod = statement.rod.map(|rod| rod.map(|x| slots.of(x)));
        let contact = statement.contact.map(|own| own.map(|x| slots.of(x)));
        let (length, angles) = (slots.of(statement.length), slots.angles(&statement.angles));
        let stairs = if variant == Variant::WithInertia { slots.stairs() } else { Vec::new() };
        let (n, tip) = (statement.state.strain.len(), assembly.as_ref().map_or(0, |own| own.tip));

        shaping.extend(fields(&terms, &parts).flat_map(|field| &field.inputs).map(|&slot| slots.formulas[slot]));
        let shaping = Expr::subexpressions(&shaping, &[]);
        let variables: Vec<Expr> = statement.parameters.iter().map(|parameter| parameter.variable).collect();
        let readers =
            terms.iter().enumerate().flat_map(|(term, own)| own.coefficients.slots().map(move |slot| (slot, term)));
        // These read the parameters, or the terms' data, for themselves.
        let has_data = contact.is_none() && holonomic.is_empty() && ties.is_empty();
        let structural = Expr::subexpressions(&slots.structural, &[]);
        let named = &statement.parameters[..variables.len() - memory.len()];
        let model = Self(Arc::new(Compiled {
            is_data: variables.iter().map(|own| has_data && structural.binary_search(own).is_err()).collect(),
            memory,
            limits,
            readers: readers.filter(|&(slot, _)| slots.formulas[slot].as_constant().is_none()).collect(),
            problem: problem.clone(),
            by_tension: OnceLock::new(),
            with_inertia: OnceLock::new(),
            variant,
            geometry,
            angles,
            stairs,
            ridges,
            witnesses: OnceLock::new(),
            names: named.iter().map(|parameter| parameter.name.clone()).collect(),
            defaults: statement.parameters.iter().map(|parameter| parameter.value).collect(),
            ranges: statement.parameters.iter().map(|parameter| parameter.range).collect(),
            shaping: (0..variables.len()).filter(|&i| shaping.binary_search(&variables[i]).is_ok()).collect(),
            uniform: Tape::compile(&variables, &slots.formulas),
            constant_rates: variables
                .iter()
                .take(if rod.is_some() { RATED_PARAMETERS.min(RATED_OPERATIONS / graph.size()) } else { 0 })
                .map(|&x| slots.constant_rates(x))
                .collect(),
            length,
            tip: Port { part: tip, at: parts[tip].length },
            base_width: if reactions.is_empty() { 0 } else { n * parts.len() },
            jet: Jet { n },
            multipliers: n - statement.multipliers..n,
            reactions,
            tensions,
            ties,
            holonomic,
            tie_tapes,
            entry_places: statement.state.entries.iter().map(|entry| entry.1).collect(),
            affine: if has_supports { affine(&graph, &statement.state) } else { Default::default() },
            width: factors.last().map_or(0, |factor| factor.configuration.end),
            widest_factor: factors.iter().map(|factor| factor.strain.len()).max().unwrap_or(0),
            factors,
            declared: statement.declared,
            coupling: terms.iter().fold(0, |all, placed| all | placed.term.coupling()),
            is_smooth: terms.iter().all(|placed| placed.term.is_smooth()),
            may_lack_energy: terms.iter().any(|placed| placed.may_lack_energy),
            is_driven: rod.iter().flat_map(|rod| &rod.tendons).any(StatedTendon::is_driven),
            scratch: fields(&terms, &parts)
                .map(Field::scratch)
                .chain(terms.iter().map(|placed| placed.term.scratch()))
                .max()
                .unwrap_or(0),
            terms,
            parts,
            assembly,
            contact,
            structure,
            checks,
            rod,
            strain_names: statement.state.strain.iter().filter_map(|strain| strain.name()).collect(),
            energy_origin: statement.energy_origin,
            notes: statement.notes,
            si: statement.si,
        }));
        Ok(model)
    }
}
