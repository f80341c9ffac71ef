//! Steps 3 to 5: the energy, the momenta and the Hamiltonian.

use super::Writer;
use super::blocks::Block;
use super::energy::{Energy, Tendon};
use crate::derivation::arrays::Shape;
use crate::derivation::flows::{is_diagonal, solve};
use lepage_expr::Expr;

/// A block's share of a W that is quadratic, and couples it with no other.
pub struct Spring<'g> {
    pub reference: Vec<Expr<'g>>,
    /// Among the strains that are not rigid.
    pub stiffness: Vec<Vec<Expr<'g>>>,
}

/// What is known of a stretch before it is written.
pub struct Plan<'g> {
    pub energy: Energy<'g>,
    /// One for each block.
    pub springs: Option<Vec<Spring<'g>>>,
    pub tendon: Option<Tendon<'g>>,
}

impl Spring<'_> {
    pub fn is_whole(&self) -> bool {
        self.stiffness.len() == self.reference.len()
    }
}

impl Plan<'_> {
    pub fn momentum<'b>(&self, block: &'b Block) -> &'b str {
        if self.energy.interaction.is_zero() { &block.stress } else { &block.momentum }
    }

    /// Whether the strain is an explicit function of the momentum.
    pub fn is_explicit(&self) -> bool {
        self.springs.is_some() && self.energy.interaction.is_zero()
    }
}

impl<'g> Writer<'_, '_, 'g> {
    pub fn strains(&self, block: &Block) -> Vec<Expr<'g>> {
        self.statement.state.strain[block.range.clone()].to_vec()
    }

    pub fn free_strains(&self, energy: &Energy<'g>, blocks: &[Block]) -> Vec<Expr<'g>> {
        blocks.iter().flat_map(|block| self.strains(block)).filter(|&x| !energy.is_rigid(x)).collect()
    }

    pub fn springs(&self, energy: &Energy<'g>) -> Option<Vec<Spring<'g>>> {
        let (state, zero) = (self.statement.state.variables(), self.statement.s.graph().constant(0.0));
        let spring = |block: &Block| {
            let free = self.free_strains(energy, std::slice::from_ref(block));
            let stiffness = energy.hessian(energy.internal, &free);
            let origin: Vec<_> = free.iter().map(|&x| (x, zero)).collect();
            let offset = Expr::substitute(&energy.gradient(-energy.internal, &free), &origin);
            let is_constant = !stiffness.iter().flatten().chain(&offset).any(|x| x.depends_on(&state));
            if !is_constant || (free.len() < block.range.len() && !is_diagonal(&stiffness)) {
                return None;
            }
            // A rod's own reference is shorter than the solution, and is right unless another term shifts it.
            let given: Vec<_> = block
                .range
                .clone()
                .filter_map(|i| Some((self.statement.state.strain[i], energy.reference[i]?)))
                .collect();
            let at_given = Expr::substitute(&energy.gradient(energy.internal, &free), &given);
            let is_given = given.len() == block.range.len() && at_given.iter().all(|x| x.is_zero());
            let mut solved = solve(stiffness.clone(), offset)?.into_iter();
            let reference =
                block.range.clone().map(|i| match is_given || energy.is_rigid(self.statement.state.strain[i]) {
                    true => energy.reference[i],
                    false => solved.next(),
                });
            Some(Spring { reference: reference.collect::<Option<_>>()?, stiffness })
        };
        self.blocks.iter().map(spring).collect()
    }

    /// The strain less its reference.
    fn departure(&mut self, block: &Block, spring: &Spring<'g>) -> String {
        if self.are_zero(&spring.reference) {
            block.strain.clone()
        } else {
            format!("{} - {}", block.strain, block.reference)
        }
    }

    fn stress_of_strain(&mut self, block: &Block, spring: &Spring<'g>) -> String {
        let departure = self.departure(block, spring);
        format!("{}*{}", block.stiffness, if departure == block.strain { departure } else { format!("({departure})") })
    }

    /// `K⁻¹ m`, and the same added to the reference.
    pub fn strain_of_stress(&mut self, block: &Block, spring: &Spring<'g>) -> [String; 2] {
        let inverse = if spring.is_whole() { format!("{}^-1", block.stiffness) } else { block.compliance.clone() };
        let change = format!("{inverse}*{}", block.stress);
        let whole =
            if self.are_zero(&spring.reference) { change.clone() } else { format!("{} + {change}", block.reference) };
        [change, whole]
    }

    /// What is left of W at the reference strain.
    fn remainder(&self, energy: &Energy<'g>, springs: &[Spring<'g>]) -> Expr<'g> {
        let pairs = self
            .blocks
            .iter()
            .zip(springs)
            .flat_map(|(block, spring)| self.strains(block).into_iter().zip(spring.reference.clone()));
        Expr::substitute(&[energy.hold(energy.internal)], &pairs.collect::<Vec<_>>())[0]
    }

    /// Returns the names of the parts that are not zero.
    pub fn energy(&mut self, plan: &Plan<'g>) -> Vec<String> {
        let (energy, blocks) = (&plan.energy, self.blocks.clone());
        let parts = [
            ("W", "W", energy.internal),
            ("L1", "\\mathcal{L}_{1}", energy.interaction),
            ("psi", "\\psi", energy.potential),
        ];
        let parts = parts.map(|(name, latex, formula)| (self.document.reserve(name, latex), energy.hold(formula)));
        let present: Vec<String> =
            parts.iter().filter(|part| !self.are_zero(&[part.1])).map(|part| part.0.clone()).collect();
        let total = self.document.reserve("Lagrangian", "\\mathcal{L}");
        self.document.phrase(&total, &if present.is_empty() { "0".to_owned() } else { present.join(" + ") });

        let springs = plan.springs.as_deref().unwrap_or_default();
        let mut squares = Vec::new();
        for (block, spring) in blocks.iter().zip(springs).filter(|(_, spring)| spring.is_whole()) {
            squares.push(block.dot(&self.departure(block, spring), &self.stress_of_strain(block, spring)) + "/2");
        }
        let is_sum_of_squares = !squares.is_empty()
            && springs.iter().all(|spring| spring.is_whole() || spring.stiffness.is_empty())
            && self.are_zero(&[self.remainder(energy, springs)]);
        for (at, (name, formula)) in parts.iter().enumerate().filter(|(_, part)| present.contains(&part.0)) {
            match (at, &plan.tendon) {
                (0, _) if is_sum_of_squares => self.document.phrase(name, &squares.join(" + ")),
                (1, Some(tendon)) => self.tendon_energy(name, tendon),
                _ => self.array(name, Shape::Column, &[*formula]),
            }
        }
        for (number, block) in blocks.iter().enumerate() {
            let strains = self.strains(block);
            let is_half = self.statement.declared.contains(&block.factor)
                && self.statement.factors[block.factor].group.dim() > strains.len();
            if is_half || strains.iter().any(|&x| energy.is_rigid(x)) {
                self.array(&block.strain, Shape::Column, &Expr::substitute(&strains, &energy.held));
            }
            let Some(spring) = springs.get(number).filter(|spring| !spring.stiffness.is_empty()) else { continue };
            if spring.is_whole() {
                self.square(&block.stiffness, &spring.stiffness);
            } else {
                let mut inverses = spring.stiffness.iter().enumerate().map(|(i, row)| 1.0 / row[i]);
                let entry = |&x: &Expr<'g>| if energy.is_rigid(x) { None } else { inverses.next() }.unwrap_or(0.0 * x);
                self.array(&block.compliance, Shape::Diagonal, &strains.iter().map(entry).collect::<Vec<_>>());
            }
            if !self.are_zero(&spring.reference) {
                self.array(&block.reference, Shape::Column, &spring.reference);
            }
        }
        present
    }

    pub fn momenta(&mut self, plan: &Plan<'g>) {
        let (energy, graph) = (&plan.energy, self.statement.s.graph());
        self.document.section("Step 4. The momenta");
        self.document.remark(match energy.interaction.is_zero() {
            true => "No interaction depends on the strain, so the momentum is the stress.",
            false => "The momentum is the stress plus the derivative of the interactions in the strain.",
        });
        if self.blocks.iter().any(|block| self.strains(block).iter().any(|&x| energy.is_rigid(x))) {
            self.document.remark("The momentum of a rigid strain is a reaction, which the flow determines.");
        }
        for (number, block) in self.blocks.clone().iter().enumerate() {
            let strains = self.strains(block);
            if strains.iter().all(|&x| energy.is_rigid(x)) {
                continue;
            } else if let Some(spring) = plan.springs.as_ref().map(|all| &all[number]).filter(|own| own.is_whole()) {
                let stress = self.stress_of_strain(block, spring);
                self.document.phrase(&block.stress, &stress);
            } else {
                let mut stress = energy.gradient(energy.internal, &strains);
                for i in (0..strains.len()).filter(|&i| energy.is_rigid(strains[i])) {
                    stress[i] = graph.variable(&format!("{}[{}]", block.stress, i + 1));
                }
                self.array(&block.stress, Shape::Column, &stress);
            }
            if !energy.interaction.is_zero() {
                let l = plan
                    .tendon
                    .as_ref()
                    .map_or_else(|| energy.gradient(energy.interaction, &strains), |own| own.l.clone());
                self.array(&block.interaction, Shape::Column, &l);
                self.document.phrase(&block.momentum, &format!("{} + {}", block.stress, block.interaction));
            }
        }
    }

    /// `parts` are those of the energy.
    pub fn hamiltonian(&mut self, plan: &Plan<'g>, mut parts: Vec<String>) {
        let (blocks, name, mut terms) = (self.blocks.clone(), self.document.reserve("H", "\\mathcal{H}"), Vec::new());
        self.document.section("Step 5. The Hamiltonian");
        if let Some(springs) = plan.springs.as_ref().filter(|_| plan.is_explicit()) {
            self.document.remark("The strain is an affine function of the momentum.");
            for (block, spring) in blocks.iter().zip(springs) {
                if spring.stiffness.is_empty() {
                    terms.push(block.dot(&block.stress, &block.strain));
                    continue;
                }
                let [change, strain] = self.strain_of_stress(block, spring);
                self.document.phrase(&block.strain, &strain);
                terms.extend((change != strain).then(|| block.dot(&block.stress, &block.reference)));
                terms.push(block.dot(&block.stress, &change) + "/2");
            }
            let (remainder, internal) = (self.remainder(&plan.energy, springs), self.document.reserve("W", "W"));
            parts.retain(|part| *part != internal);
            if !self.are_zero(&[remainder]) {
                parts.push(self.document.reserve("W0", "W_{0}"));
                self.array(&parts[parts.len() - 1], Shape::Column, &[remainder]);
            }
        } else {
            self.document.remark("It is kept as a function of the configuration and the strain.");
            terms.extend(blocks.iter().map(|block| block.dot(plan.momentum(block), &block.strain)));
        }
        parts.insert(0, terms.join(" + "));
        self.document.phrase(&name, &parts.join(" - "));
    }
}
