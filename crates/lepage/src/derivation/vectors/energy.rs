//! A stretch's energy in the paper's three parts.

use super::rotation::cayley_matrix;
use crate::derivation::identity;
use crate::discrete::setting::Setting;
use crate::mechanics::stretch::{applied, terms_of};
use crate::statement::{Field, Statement, Symbols};
use lepage_expr::{Binary, Expr, Unary, View, dot};
use lepage_lie::Kind;

pub struct Energy<'g> {
    /// The rigid strains with their values.
    pub held: Field<'g>,
    /// W.
    pub internal: Expr<'g>,
    /// L1: the other terms in the strain.
    pub interaction: Expr<'g>,
    /// ψ: the terms in the configuration alone.
    pub potential: Expr<'g>,
    /// The load that has no energy.
    pub applied: Vec<Expr<'g>>,
    /// The force in lab axes whose potential `−F·d3` is part of ψ, on SO(3).
    pub force: Option<[Expr<'g>; 3]>,
    /// What the elastic terms of a rod give each strain as its reference.
    pub reference: Vec<Option<Expr<'g>>>,
    /// The offset of the first tendon.
    pub offset: Option<[Expr<'g>; 3]>,
}

#[derive(Clone, Copy)]
pub enum Direction<'g> {
    Director(usize),
    Offset([Expr<'g>; 3]),
}

/// An interaction that has been recognised as a tendon's.
pub struct Tendon<'g> {
    pub direction: Direction<'g>,
    /// L1, in terms of Λ if it has one root.
    pub energy: Expr<'g>,
    /// The name of Λ, and what it stands for.
    pub root: Option<(String, Expr<'g>)>,
    /// The name of λ, and its entries, if Λ is its length.
    pub lambda: Option<(String, Vec<Expr<'g>>)>,
    /// In terms of those.
    pub l: Vec<Expr<'g>>,
}

/// The terms of a sum.
pub fn addends(sum: Expr) -> Vec<Expr> {
    let (mut pending, mut found) = (vec![(sum, 1.0)], Vec::new());
    while let Some((part, sign)) = pending.pop() {
        match part.view() {
            // Sums that share their terms can be of exponential length.
            _ if found.len() + pending.len() > 1000 => found.push(sign * part),
            View::Binary(Binary::Add, a, b) => pending.extend([(b, sign), (a, sign)]),
            View::Binary(Binary::Sub, a, b) => pending.extend([(b, -sign), (a, sign)]),
            View::Unary(Unary::Neg, a) => pending.push((a, -sign)),
            _ => found.push(sign * part),
        }
    }
    found
}

/// The rotation of the first factor, by rows, if it is one of space.
pub fn rotation<'g>(statement: &Statement<'g>) -> Option<Vec<Expr<'g>>> {
    let factor = &statement.factors[0];
    let (entries, size) = (factor.value.entries(), factor.group.size());
    matches!(factor.group.kind(), Kind::So3 | Kind::Se3)
        .then(|| (0..9).map(|at| entries[at / 3 * size + at % 3]).collect())
}

pub fn position<'g>(statement: &Statement<'g>) -> [Expr<'g>; 3] {
    let entries = statement.factors[0].value.entries();
    [entries[3], entries[7], entries[11]]
}

/// A formula without the rotation, if it does not change with it, as `norm(R*x)` does not.
fn without_idle_rotation<'g>(statement: &Statement<'g>, formula: Expr<'g>) -> Expr<'g> {
    let Some(entries) = rotation(statement).filter(|entries| formula.depends_on(entries)) else { return formula };
    let graph = formula.graph();
    let at = |eta: [Expr<'g>; 3]| {
        Expr::substitute(&[formula], &entries.iter().copied().zip(cayley_matrix(eta)).collect::<Vec<_>>())[0]
    };
    let (anywhere, upright) = (at([(); 3].map(|()| graph.variable("_"))), at([graph.constant(0.0); 3]));
    if identity::holds(&[[anywhere, upright]]) { upright } else { formula }
}

impl<'g> Energy<'g> {
    /// `force` is that across a rod which is reduced to SO(3).
    pub fn new(
        statement: &Statement<'g>,
        symbols: &Symbols<'g>,
        setting: &Setting,
        piece: usize,
        mut force: Option<[Expr<'g>; 3]>,
    ) -> Self {
        let (strain, zero, piece) =
            (&statement.state.strain, statement.s.graph().constant(0.0), &setting.pieces[piece]);
        let terms = terms_of(statement, setting, &piece.spans);
        let reference: Vec<_> = (0..strain.len()).map(|i| terms.iter().find_map(|term| term.reference(i))).collect();
        let rigid = (0..strain.len()).filter(|i| piece.rigid >> i & 1 == 1);
        let held = rigid.filter_map(|i| Some((strain[i], reference[i]?))).collect();
        let origin: Field = force.iter().flat_map(|_| position(statement)).map(|x| (x, zero)).collect();
        let [mut internal, mut interaction, mut potential] = [zero; 3];
        for term in &terms {
            for part in addends(Expr::substitute(&[term.formula], &origin)[0]) {
                match (part.depends_on(strain), term.internal) {
                    (false, _) => potential = potential + part,
                    (true, true) => internal = internal + part,
                    (true, false) => interaction = interaction + without_idle_rotation(statement, part),
                }
            }
        }
        let tangent = rotation(statement).map(|entries| [entries[2], entries[5], entries[8]]);
        if let (Some(force), Some(tangent)) = (force, tangent) {
            potential = potential - dot(&force, &tangent);
        } else if let Some(tangent) = tangent.filter(|_| strain.len() == 3) {
            let state = statement.state.variables();
            force =
                Some(tangent.map(|x| -potential.derivative(x))).filter(|own| !own.iter().any(|x| x.depends_on(&state)));
        }
        let mut tendons = statement.rod.iter().flat_map(|rod| &rod.tendons).map(|tendon| &statement.terms[tendon.term]);
        let tendon = tendons.find(|&tendon| terms.iter().any(|&term| std::ptr::eq(term, tendon)));
        let offset = tendon.and_then(|tendon| match &tendon.law {
            crate::statement::Law::Native(_, coefficients) => Some([coefficients[1], coefficients[2], zero]),
            _ => None,
        });
        let force = force.filter(|force| force.iter().any(|x| !x.is_zero()));
        Self { held, internal, interaction, potential, applied: applied(&terms, symbols), force, reference, offset }
    }

    /// A formula with the rigid strains at their values.
    pub fn hold(&self, formula: Expr<'g>) -> Expr<'g> {
        Expr::substitute(&[formula], &self.held)[0]
    }

    pub fn is_rigid(&self, strain: Expr<'g>) -> bool {
        self.held.iter().any(|pair| pair.0 == strain)
    }

    pub fn gradient(&self, formula: Expr<'g>, strains: &[Expr<'g>]) -> Vec<Expr<'g>> {
        Expr::substitute(&strains.iter().map(|&x| formula.derivative(x)).collect::<Vec<_>>(), &self.held)
    }

    pub fn hessian(&self, formula: Expr<'g>, strains: &[Expr<'g>]) -> Vec<Vec<Expr<'g>>> {
        let gradient = self.gradient(formula, strains);
        let rows: Vec<_> =
            strains.iter().map(|&x| Expr::all_along(&gradient, &[(x, x.graph().constant(1.0))])).collect();
        // One formula serves both sides of the diagonal.
        (0..rows.len()).map(|i| (0..rows.len()).map(|j| rows[i.min(j)][i.max(j)]).collect()).collect()
    }

    /// Moves the terms of W that are not quadratic in the strain to L1.
    pub fn with_quadratic_stress(&self, strains: &[Expr<'g>]) -> Self {
        let is_quadratic =
            |part: &Expr<'g>| !self.hessian(*part, strains).concat().iter().any(|x| x.depends_on(strains));
        let (own, rest): (Vec<_>, Vec<_>) = addends(self.internal).into_iter().partition(is_quadratic);
        let graph = self.internal.graph();
        let (held, applied, reference) = (self.held.clone(), self.applied.clone(), self.reference.clone());
        Self {
            internal: graph.sum(own),
            interaction: self.interaction + graph.sum(rest),
            held,
            applied,
            reference,
            ..*self
        }
    }
}
