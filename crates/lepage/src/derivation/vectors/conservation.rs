//! What is conserved, in the symbols of the vector equations.

use super::{Plan, Writer};
use crate::derivation::Conservation;
use crate::derivation::conservation::{NOETHER, TITLE};
use lepage_expr::Expr;

impl<'g> Writer<'_, '_, 'g> {
    pub fn conservation(&mut self, stretch: usize, plan: &Plan<'g>) {
        self.document.section(TITLE);
        let found = self.steps.conserved.iter().filter(|own| own.stretch == stretch);
        let (noether, others): (Vec<&Conservation>, Vec<_>) = found.partition(|own| own.is_noether());
        let meaning = if self.is_reduced() {
            self.conservation_on_rotations(&others, plan)
        } else {
            others.iter().for_each(|own| self.document.remark(own.sentence()));
            self.steps.casimir_names().into_iter().for_each(|words| self.document.remark(words));
            NOETHER.to_owned()
        };
        if noether.is_empty() {
            return self.document.remark(self.steps.without_noether());
        }
        let names = noether.iter().map(|own| format!("`{}`", own.name)).collect::<Vec<_>>().join(", ");
        self.document.remark(format!("The loads do no work on the rigid motions that conserve {names}."));
        self.document.remark(meaning);
    }

    /// Translates what has been found on SE(3): H and the two Casimirs. Returns what the Noether momenta are.
    fn conservation_on_rotations(&mut self, found: &[&Conservation], plan: &Plan<'g>) -> String {
        let (block, rotation) = (&self.blocks[0], self.poses[0].rotation.clone());
        let p = if plan.energy.interaction.is_zero() { block.stress.clone() } else { block.momentum.clone() };
        let force: Option<[Expr; 3]> = plan.energy.force;
        let lab = self.document.reserve("F", "\\mathbf{F}");
        let varies = force.iter().flatten().any(|own| own.depends_on(&[self.statement.s]));
        match found.first() {
            // On SO(3), the work of a spread force has been moved onto the tangent.
            Some(own) if own.conserved && varies => self.document.remark(format!(
                "`H` changes with `{lab}`, but `H - dot({lab}', r)` is conserved: the loads do not depend on `s`."
            )),
            own => own.into_iter().for_each(|own| self.document.remark(own.sentence())),
        }
        if found.get(2).is_some_and(|casimir| casimir.conserved) {
            self.document.remark(match force {
                None => {
                    format!("`dot({p}, {p})` is conserved: it is the Casimir, and no load acts on the orientation.")
                }
                Some(_) => format!("`dot({lab}, {rotation}*{p})` is conserved: no load has a moment about the force."),
            });
        }
        match force {
            None => {
                format!("`J[1]` to `J[3]` are the force, which is zero, and `J[4]` to `J[6]` are `{rotation}*{p}`.")
            }
            Some(force) => {
                if self.encoding != crate::mechanics::Encoding::Matrix {
                    self.array(&lab, super::Shape::Column, &force);
                }
                format!(
                    "`J[1]` to `J[3]` are the force `{lab}` in lab axes, and `J[4]` to `J[6]` are `{rotation}*{p} + cross(r, {lab})`."
                )
            }
        }
    }
}
