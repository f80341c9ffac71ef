//! Formulas whose symmetries prove those of a term, and which can be tested at scattered states.
//!
//! A polynomial of low degree, in the state and in sines and cosines, that vanishes at scattered states vanishes in all.
//! A wall, a narrow well or a high power does not: it may be zero, or lost in round-off, wherever it is tried. So each
//! other operation is *masked*: an arbitrary number stands for its value. A motion leaves the term alone if it leaves
//! alone what then remains of it, and the arguments of all that was masked.

use super::Compiled;
use crate::statement::{StatedTerm, Statement, Symbols};
use lepage_expr::{Binary, Expr, Graph, Tape, Unary, View};
use std::collections::HashMap;

/// Enough for the square of a quadratic form in two poses. Higher powers begin to act like walls.
const MAX_DEGREE: f64 = 8.0;

/// The tapes take the parameters and `s`. That of the forces then takes the strains, the entries and the masks.
pub struct Witnesses {
    /// For each witness, its value and then its force in the material frame. `None` if the term is its own witness.
    pub forces: Option<Tape>,
    pub masks: usize,
    /// The masked arguments that depend on `s` and not on the state.
    pub profiles: Tape,
    pub reads_strain: bool,
}

/// The degree of an operation, from those of its operands. Infinite if it is no polynomial.
fn degree_of<'g>(expr: Expr<'g>, of: impl Fn(Expr<'g>) -> f64) -> f64 {
    match expr.view() {
        _ if expr.operands().all(|operand| of(operand) == 0.0) => 0.0,
        View::Unary(Unary::Neg | Unary::Sin | Unary::Cos, a) => of(a),
        View::Binary(Binary::Add | Binary::Sub, a, b) => of(a).max(of(b)),
        View::Binary(Binary::Mul | Binary::Chain, a, b) => of(a) + of(b),
        View::Binary(Binary::Div, a, b) if of(b) == 0.0 => of(a),
        View::Binary(Binary::Pow, a, b) => {
            b.as_constant().filter(|k| *k > 0.0 && k.fract() == 0.0).map_or(f64::INFINITY, |k| k * of(a))
        }
        _ => f64::INFINITY,
    }
}

#[derive(Default)]
struct Masked<'g> {
    /// What remains of each subexpression that varies, with its degree.
    remains: HashMap<Expr<'g>, (Expr<'g>, f64)>,
    masks: Vec<Expr<'g>>,
    known: HashMap<Expr<'g>, Expr<'g>>,
    arguments: Vec<Expr<'g>>,
}

impl<'g> Masked<'g> {
    fn new(roots: &[Expr<'g>], varying: &[Expr<'g>]) -> Self {
        let mut own = Self { remains: varying.iter().map(|&x| (x, (x, 1.0))).collect(), ..Self::default() };
        for expr in Expr::subexpressions(roots, &[]) {
            let degree = degree_of(expr, |x| own.remains.get(&x).map_or(0.0, |known| known.1));
            let remainder = match expr.view() {
                _ if degree == 0.0 => continue,
                // A numerator need have no symmetry of its own, as in the components of a unit vector.
                View::Binary(Binary::Div, a, b) if degree > MAX_DEGREE => {
                    (own.of(a) * own.mask(b.powi(-1)), own.remains.get(&a).map_or(1.0, |known| known.1))
                }
                _ if degree > MAX_DEGREE => (own.mask(expr), 1.0),
                View::Unary(op, a) => (own.of(a).unary(op), degree),
                View::Binary(op, a, b) => (own.of(a).binary(op, own.of(b)), degree),
                _ => continue,
            };
            own.remains.insert(expr, remainder);
        }
        own.arguments.sort_unstable();
        own.arguments.dedup();
        own
    }

    fn mask(&mut self, operation: Expr<'g>) -> Expr<'g> {
        *self.known.entry(operation).or_insert_with(|| {
            let mask = operation.graph().variable("mask");
            self.masks.push(mask);
            self.arguments.extend(operation.operands());
            mask
        })
    }

    fn of(&self, expr: Expr<'g>) -> Expr<'g> {
        self.remains.get(&expr).map_or(expr, |known| known.0)
    }
}

impl Witnesses {
    fn new<'g>(term: &StatedTerm<'g>, statement: &Statement<'g>, symbols: &Symbols<'g>) -> Self {
        let (s, state) = (statement.s, statement.state.variables());
        let entries = &state[statement.state.strain.len()..];
        let (roots, varying) = ([&[term.formula], &term.applied[..]].concat(), [&[s], &state[..]].concat());
        let masked = Masked::new(&roots, &varying);
        let parameters = statement.parameters.iter().map(|parameter| parameter.variable);
        let inputs: Vec<Expr> = parameters.chain(varying).chain(masked.masks.iter().copied()).collect();
        let mut profiles = masked.arguments.clone();
        profiles.retain(|argument| argument.depends_on(&[s]) && !argument.depends_on(&state));

        let has_force = term.formula.depends_on(entries) || term.applied.iter().any(|load| !load.is_zero());
        let forces = (has_force && !masked.masks.is_empty()).then(|| {
            let arguments = masked.arguments.iter().copied().filter(|argument| argument.depends_on(entries));
            let values: Vec<Expr> = [term.formula].into_iter().chain(arguments).map(|own| masked.of(own)).collect();
            let mut forces: Vec<Vec<Expr>> =
                symbols.frame.iter().map(|field| Expr::all_along(&values, field)).collect();
            forces.iter_mut().zip(&term.applied).for_each(|(force, &load)| force[0] = force[0] - masked.of(load));
            let row = |k: usize| [values[k]].into_iter().chain(forces.iter().map(move |force| force[k]));
            Tape::compile(&inputs, &(0..values.len()).flat_map(row).collect::<Vec<_>>())
        });
        Self {
            forces,
            masks: masked.masks.len(),
            profiles: Tape::compile(&inputs[..=statement.parameters.len()], &profiles),
            reads_strain: term.formula.depends_on(&statement.state.strain),
        }
    }
}

impl Compiled {
    /// Those of a term, unless it is written by hand and has constant data. Few solves need any, so they are made late.
    pub fn witnesses(&self, term: usize) -> Option<&Witnesses> {
        let all = || {
            let graph = Graph::new();
            let statement = Statement::read_as(&graph, &self.problem, self.variant).ok()?;
            let symbols = Symbols::new(&statement);
            Some(statement.terms.iter().map(|term| Witnesses::new(term, &statement, &symbols)).collect())
        };
        self.terms[term].may_be_rough().then(|| self.witnesses.get_or_init(all).as_ref()?.get(term))?
    }
}
