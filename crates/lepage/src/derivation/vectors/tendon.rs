//! An interaction with the Hessian of a tendon, `(d × l) ⊗ (d × l) / L1`, and the flow in the stress that it gives.
//!
//! It is recognised by that identity, however the energy was written.

use super::Writer;
use super::energy::{Direction, Energy, Tendon, addends};
use super::momenta::{Plan, Spring};
use crate::derivation::arrays::Shape;
use crate::derivation::flows::is_diagonal;
use crate::derivation::identity;
use lepage_expr::{Binary, Expr, Unary, View, cross, dot};

/// The `λ` whose squares add up to a formula, where each `λ_i` holds the strain `u_i` and no other.
fn squares<'g>(sum: Expr<'g>, u: &[Expr<'g>]) -> Option<Vec<Expr<'g>>> {
    let mut lambda = vec![sum.graph().constant(0.0); 3];
    for part in addends(sum) {
        let View::Binary(Binary::Pow, base, exponent) = part.view() else { return None };
        let [i] = (0..3).filter(|&i| base.depends_on(&[u[i]])).collect::<Vec<_>>()[..] else { return None };
        if exponent.as_constant() != Some(2.0) || !lambda[i].is_zero() {
            return None;
        }
        lambda[i] = base;
    }
    Some(lambda)
}

impl<'g> Writer<'_, '_, 'g> {
    pub fn find_tendon(&mut self, energy: &Energy<'g>) -> Option<Tendon<'g>> {
        let (u, formula, graph) =
            (self.free_strains(energy, &self.blocks), energy.hold(energy.interaction), self.statement.s.graph());
        if !self.is_one_rotation() || u.len() < 3 || formula.depends_on(&self.steps.symbols.configuration) {
            return None;
        }
        let (l, hessian) = (energy.gradient(formula, &u), energy.hessian(formula, &u));
        let fits = |direction: &Direction<'g>| {
            let d = match *direction {
                Direction::Director(k) => [0, 1, 2].map(|i| graph.constant(f64::from(i == k))),
                Direction::Offset(offset) => offset,
            };
            let b = cross(&d, &l);
            let entry = |at: usize| [hessian[at / 3][at % 3] * formula * dot(&d, &d), b[at / 3] * b[at % 3]];
            identity::holds(&(0..9).map(entry).collect::<Vec<_>>())
        };
        let direction = (0..3).map(Direction::Director).chain(energy.offset.map(Direction::Offset)).find(fits)?;
        let mut tendon = Tendon { direction, energy: formula, root: None, lambda: None, l };

        let mut roots = Expr::subexpressions(&[formula], &[]);
        roots.retain(|part| matches!(part.view(), View::Unary(Unary::Sqrt, _)) && part.depends_on(&u));
        let [root] = roots[..] else { return Some(tendon) };
        let (square, name) = (root.operands().next()?, self.document.reserve("Lambda", "\\Lambda"));
        let length = graph.variable(&name);
        let mut slopes: Vec<Expr> = u.iter().map(|&x| 0.5 * square.derivative(x)).collect();
        if let Some(lambda) = squares(square, &u) {
            let name = self.document.reserve_with_digits("lambda", "\\lambda", &["1", "2", "3"]);
            slopes = (0..3).map(|i| lambda[i].derivative(u[i]) * graph.variable(&format!("{name}{}", i + 1))).collect();
            tendon.lambda = Some((name, lambda));
        }
        tendon.energy = Expr::substitute(&[formula], &[(root, length)])[0];
        let rate = |i: usize| tendon.energy.derivative(u[i]) + tendon.energy.derivative(length) * slopes[i] / length;
        (tendon.l, tendon.root) = ((0..3).map(rate).collect(), Some((name, root)));
        Some(tendon)
    }

    pub fn tendon_energy(&mut self, name: &str, tendon: &Tendon<'g>) {
        self.array(name, Shape::Column, &[tendon.energy]);
        match (&tendon.root, &tendon.lambda) {
            (Some((length, _)), Some((lambda, entries))) => {
                self.document.phrase(length, &format!("norm({lambda})"));
                self.array(lambda, Shape::Column, entries);
            }
            (Some((length, root)), None) => self.array(length, Shape::Column, &[*root]),
            _ => {}
        }
    }

    /// States the direction `d`. Returns its name, and the `y` and `z` in `G = I − y ⊗ (d × l) / z`.
    fn correction(&mut self, tendon: &Tendon<'g>, spring: &Spring<'g>) -> [String; 3] {
        let (block, energy) = (self.blocks[0].clone(), self.document.reserve("L1", "\\mathcal{L}_{1}"));
        let (k, l) = (&block.stiffness, &block.interaction);
        let d = match tendon.direction {
            Direction::Director(axis) => self.director(axis),
            Direction::Offset(offset) => {
                let [rho, d] =
                    [("rho", "\\rho"), ("d", "\\mathsf{d}")].map(|(name, latex)| self.document.reserve(name, latex));
                self.array(&rho, Shape::Column, &offset);
                self.document.phrase(&d, &format!("{rho}/norm({rho})"));
                d
            }
        };
        let (y, z) = match tendon.direction {
            // About a principal axis, K⁻¹ passes through the vector product.
            Direction::Director(axis) if is_diagonal(&spring.stiffness) => {
                let others: String = (1..=3).filter(|&i| i != axis + 1).map(|i| format!("{k}[{i},{i}]*")).collect();
                (format!("cross({d}, {k}*{l})"), format!("{others}{energy} + dot({l}, {k}*{l})"))
            }
            _ => {
                (format!("{k}^-1*cross({d}, {l})"), format!("{energy} + dot(cross({d}, {l}), {k}^-1*cross({d}, {l}))"))
            }
        };
        [d, y, z]
    }

    /// The paper's `tendonstatics`, with any loads that stand beside `p' + u × p`.
    pub fn tendon_flow(&mut self, plan: &Plan<'g>, tendon: &Tendon<'g>, spring: &Spring<'g>, loads: &[String]) {
        let (block, s, energy) = (self.blocks[0].clone(), self.statement.s, &plan.energy);
        let (u, m, l, k) = (&block.strain, &block.stress, &block.interaction, &block.stiffness);
        let g = self.document.reserve("G", "\\mathcal{G}");
        self.document.section("Step 6. The flow in (`q`, `m`)");
        self.document.remark(format!(
            "The Hessian of the interaction has rank one, so `{g}` is explicit, and no equation has to be solved for the strain."
        ));
        let [d, y, z] = self.correction(tendon, spring);
        self.document.phrase(&g, &format!("{} - outer({y}, cross({d}, {l}))/({z})", self.unit));
        let [_, strain] = self.strain_of_stress(&block, spring);
        self.document.phrase(u, &strain);

        let rates = |formulas: &[Expr<'g>]| Expr::all_along(formulas, &[(s, s.graph().constant(1.0))]);
        let of = |part: Expr<'g>| rates(&energy.gradient(part, &self.strains(&block)));
        let (of_stress, of_interaction) = (of(energy.internal), of(energy.interaction));
        let loads: [String; 2] = ['+', '-'].map(|sign| loads.iter().map(|load| format!(" {sign} {load}")).collect());
        let (mut driving, mut own) = (format!("cross({m} + {l}, {u}){}", loads[1]), format!("cross({l}, {u})"));
        if !self.are_zero(&of_interaction) || !self.are_zero(&rates(&spring.stiffness.concat())) {
            let [t, tilde] = [("t", "\\mathsf{t}"), ("t~", "\\tilde{\\mathsf{t}}")]
                .map(|(name, latex)| self.document.reserve(name, latex));
            self.document.remark(format!(
                "`{t}` and `{tilde}` are the derivatives in `s` of the momentum and of the stress, at a fixed strain."
            ));
            self.array(&t, Shape::Column, &(0..3).map(|i| of_stress[i] + of_interaction[i]).collect::<Vec<_>>());
            self.array(&tilde, Shape::Column, &of_stress);
            driving += &format!(" - {t}");
            own += &format!(" + {tilde} - {t}");
        } else if !self.are_zero(&rates(&spring.reference)) {
            self.array(&format!("{}'", block.reference), Shape::Column, &rates(&spring.reference));
            driving += &format!(" + {k}*{}'", block.reference);
        }
        self.configuration_rates(Some(&strain));
        let right = format!("{own} - dot({driving}, {y})/({z})*cross({d}, {l})");
        self.document.law(&format!("{m}' + cross({u}, {m}){}", loads[0]), &right);
    }
}
