//! Steps 3 and 4 of the recipe, in symbols, on a stretch where the same terms act.

use crate::discrete::setting::{Piece, Setting};
use crate::statement::{Field, StatedTerm, Statement, Symbols};
use lepage_expr::Expr;
use std::ops::Range;

/// A covector's derivatives: in the fibre, along the frame, and in `s`. The first index is that of the derivative.
#[derive(Clone)]
pub struct Derivatives<T> {
    pub fibre: Vec<Vec<T>>,
    pub frame: Vec<Vec<T>>,
    pub s: Vec<T>,
}

/// The terms among some members of a setting.
pub fn terms_of<'a, 'g>(
    statement: &'a Statement<'g>,
    setting: &Setting,
    members: &Range<usize>,
) -> Vec<&'a StatedTerm<'g>> {
    setting.members[members.clone()]
        .iter()
        .map(|member| &statement.terms[member.term])
        .filter(|term| term.penalty.is_none())
        .collect()
}

/// The load that terms apply without an energy.
pub fn applied<'g>(terms: &[&StatedTerm<'g>], symbols: &Symbols<'g>) -> Vec<Expr<'g>> {
    let graph = symbols.momentum[0].graph();
    (0..symbols.frame.len()).map(|i| graph.sum(terms.iter().filter_map(|term| term.applied.get(i).copied()))).collect()
}

/// What terms at a point add to the momentum as it passes them: `E_q V` less the applied load.
pub fn jump<'g>(terms: &[&StatedTerm<'g>], symbols: &Symbols<'g>) -> Vec<Expr<'g>> {
    let potential = symbols.momentum[0].graph().sum(terms.iter().map(|term| term.formula));
    symbols.frame.iter().zip(applied(terms, symbols)).map(|(field, load)| potential.along(field) - load).collect()
}

pub struct Stretch<'g> {
    pub rigid: u128,
    /// The coordinates of the fibre: a strain, or its momentum if it is rigid.
    pub fibre: Vec<Expr<'g>>,
    /// The rigid strains with their values.
    pub held: Field<'g>,
    pub strain: Vec<Expr<'g>>,
    pub energy: Expr<'g>,
    pub momentum: Vec<Expr<'g>>,
    /// `l`. The stress is `p − l`.
    pub interaction: Vec<Expr<'g>>,
    /// The coordinates of the frame C: the stress, or the momentum where the strain is rigid.
    pub stress: Vec<Expr<'g>>,
    /// `E_q L`.
    pub force: Vec<Expr<'g>>,
    pub applied: Vec<Expr<'g>>,
    /// P, Q and t.
    pub of_momentum: Derivatives<Expr<'g>>,
    /// K, and the Q and t of W alone.
    pub of_stress: Derivatives<Expr<'g>>,
}

impl<'g> Stretch<'g> {
    pub fn new(statement: &Statement<'g>, symbols: &Symbols<'g>, setting: &Setting, piece: &Piece) -> Self {
        let (graph, variables, terms) =
            (statement.s.graph(), &statement.state.strain, terms_of(statement, setting, &piece.spans));
        let (n, is_rigid) = (variables.len(), |i: usize| piece.rigid >> i & 1 == 1);
        let reference = |i: usize| terms.iter().find_map(|term| term.reference(i));
        let held: Field = (0..n).filter(|&i| is_rigid(i)).filter_map(|i| Some((variables[i], reference(i)?))).collect();
        let total =
            |internal: bool| graph.sum(terms.iter().filter(|term| term.internal == internal).map(|term| term.formula));
        let gradient = |energy: Expr<'g>| {
            Expr::substitute(&variables.iter().map(|&xi| energy.derivative(xi)).collect::<Vec<_>>(), &held)
        };
        let (own, interaction) = (gradient(total(true)), gradient(total(false)));
        let free_or_momentum = |free: &dyn Fn(usize) -> Expr<'g>| {
            (0..n).map(|i| if is_rigid(i) { symbols.momentum[i] } else { free(i) }).collect::<Vec<_>>()
        };
        let fibre = free_or_momentum(&|i| variables[i]);
        let (momentum, stress) = (free_or_momentum(&|i| own[i] + interaction[i]), free_or_momentum(&|i| own[i]));
        let energy = Expr::substitute(&[total(true) + total(false)], &held)[0];
        let derivatives = |covector: &[Expr<'g>]| Derivatives {
            fibre: fibre.iter().map(|&y| Expr::all_along(covector, &[(y, graph.constant(1.0))])).collect(),
            frame: symbols.frame.iter().map(|field| Expr::all_along(covector, field)).collect(),
            s: Expr::all_along(covector, &[(statement.s, graph.constant(1.0))]),
        };
        Self {
            rigid: piece.rigid,
            strain: Expr::substitute(variables, &held),
            force: symbols.frame.iter().map(|field| energy.along(field)).collect(),
            applied: applied(&terms, symbols),
            of_momentum: derivatives(&momentum),
            of_stress: derivatives(&stress),
            fibre,
            held,
            energy,
            momentum,
            interaction,
            stress,
        }
    }

    pub fn is_rigid(&self, i: usize) -> bool {
        self.rigid >> i & 1 == 1
    }

    /// Whether the covector with these derivatives is affine in the strain.
    pub fn is_affine(&self, derivatives: &Derivatives<Expr<'g>>) -> bool {
        let parts = Expr::subexpressions(&derivatives.fibre.concat(), &[]);
        !self.fibre.iter().any(|y| parts.binary_search(y).is_ok())
    }

    /// `H = p·ξ − L`.
    pub fn hamiltonian(&self) -> Expr<'g> {
        lepage_expr::dot(&self.momentum, &self.strain) - self.energy
    }

    /// What a function of the state takes, in order: the parameters, `s`, the configuration and the fibre.
    pub fn inputs(&self, statement: &Statement<'g>, symbols: &Symbols<'g>) -> Vec<Expr<'g>> {
        let parameters = statement.parameters.iter().map(|parameter| parameter.variable);
        parameters.chain([statement.s]).chain(symbols.configuration.iter().chain(&self.fibre).copied()).collect()
    }
}
