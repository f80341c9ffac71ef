//! Step 6: the balance of each block's momentum, and the flows in the strain and in the stress.

use super::Writer;
use super::blocks::{Algebra, Block};
use super::energy::{Energy, rotation};
use super::momenta::Plan;
use crate::derivation::arrays::Shape;
use crate::derivation::identity;
use crate::mechanics::Encoding;
use lepage_expr::{Expr, dot};

fn stack(parts: Vec<String>) -> String {
    if let [only] = &parts[..] { only.clone() } else { format!("stack({})", parts.join(", ")) }
}

impl<'g> Writer<'_, '_, 'g> {
    /// States the force across a rod on SO(3), and returns its moment.
    fn moment_of_force(&mut self, plan: &Plan<'g>, force: [Expr<'g>; 3]) -> String {
        let (name, latex) = if plan.energy.interaction.is_zero() { ("n", "\\mathsf{n}") } else { ("pv", "p_{v}") };
        let (n, lab) = (self.document.reserve(name, latex), self.document.reserve("F", "\\mathbf{F}"));
        self.document.remark(format!("The force across a section is `{lab}` in lab axes, and `{n}` in the section's."));
        self.array(&lab, Shape::Column, &force);
        self.document.phrase(&n, &format!("transpose({})*{lab}", self.poses[0].rotation));
        format!("cross({}, {n})", self.director(2))
    }

    /// States the loads on a block, and returns what they add to its `p'`, on the left.
    fn loads(&mut self, plan: &Plan<'g>, block: &Block) -> Vec<String> {
        let (energy, mut terms) = (&plan.energy, Vec::new());
        let mut total = energy.hold(energy.internal + energy.interaction + energy.potential);
        let force = energy.force.filter(|_| self.encoding == Encoding::Matrix);
        if let (Some(force), Some(entries)) = (force, rotation(self.statement)) {
            terms.push(self.moment_of_force(plan, force));
            total = total + dot(&force, &[entries[2], entries[5], entries[8]]);
        }
        let frame = &self.steps.symbols.frame;
        let load: Vec<Expr> = block.range.clone().map(|i| energy.applied[i] - total.along(&frame[i])).collect();
        if !self.are_zero(&load) {
            let is_gradient = self.is_one_rotation() && force.is_none() && energy.applied.iter().all(|x| x.is_zero());
            let name = if is_gradient { self.document.reserve("DqH", "D_{q}\\mathcal{H}") } else { block.load.clone() };
            self.array(&name, Shape::Column, &load);
            terms.push(name);
        }
        terms
    }

    /// What the bracket adds to a block's `p'`, on the left, with its sign.
    fn turning(&mut self, plan: &Plan<'g>, number: usize) -> String {
        let block = self.blocks[number].clone();
        let (u, p) = (&block.strain, plan.momentum(&block));
        match block.algebra {
            Algebra::Commutative => String::new(),
            Algebra::Rotation => format!(" + cross({u}, {p})"),
            Algebra::Linear => format!(" + cross({}, {p})", self.blocks[number + 1].strain),
            Algebra::Angular => {
                let linear = &self.blocks[number - 1];
                format!(" + cross({u}, {p}) + cross({}, {})", linear.strain, plan.momentum(linear))
            }
            Algebra::General => {
                let (x, name) = (self.strains(&block), self.document.reserve_for(&block.suffix, "ad", "\\mathrm{ad}"));
                let mut ad = vec![x[0].graph().constant(0.0); x.len() * x.len()];
                for c in self.statement.factors[block.factor].group.structure_constants() {
                    ad[c.k * x.len() + c.j] = ad[c.k * x.len() + c.j] + c.value * x[c.i];
                }
                self.array(&name, Shape::Rows(x.len()), &ad);
                format!(" - transpose({name})*{p}")
            }
        }
    }

    pub fn flows(&mut self, plan: &Plan<'g>, has_stress_flow: bool) {
        let blocks = self.blocks.clone();
        self.document.section(format!(
            "Step 6. The flow in (`q`, `{}`)",
            if plan.energy.interaction.is_zero() { 'm' } else { 'p' }
        ));
        let turning: Vec<String> = (0..blocks.len()).map(|number| self.turning(plan, number)).collect();
        let loads: Vec<Vec<String>> = blocks.iter().map(|block| self.loads(plan, block)).collect();
        if blocks.iter().zip(&loads).any(|(block, own)| own.contains(&block.load)) {
            let f = self.document.reserve("f", "\\mathsf{f}");
            self.document.remark(format!("A load `{f}` is per length, in the material frame."));
        }
        self.configuration_rates(None);
        for ((block, turning), loads) in blocks.iter().zip(turning).zip(&loads) {
            let left = format!("{}'{turning}", plan.momentum(block));
            match &loads[..] {
                [only] if only.starts_with("DqH") => self.document.law(&left, &format!("-{only}")),
                _ => self.document.law(&[&[left], &loads[..]].concat().join(" + "), "0"),
            }
        }
        match (&plan.tendon, &plan.springs) {
            _ if plan.is_explicit() || self.free_strains(&plan.energy, &blocks).is_empty() => {}
            (Some(tendon), Some(springs)) => self.tendon_flow(plan, tendon, &springs[0], &loads[0]),
            _ => {
                let unexplained = self.strain_flow(plan);
                if !plan.energy.interaction.is_zero() {
                    self.stress_flow(plan, &unexplained, has_stress_flow);
                }
            }
        }
    }

    /// The rates of some vector of each block, less the entries whose strain is rigid.
    fn free_rates(&self, energy: &Energy<'g>, name: impl Fn(&Block) -> String) -> String {
        let own = |block: &Block| {
            let strains = self.strains(block);
            let free: Vec<usize> = (0..strains.len()).filter(|&i| !energy.is_rigid(strains[i])).collect();
            if free.len() == strains.len() {
                return vec![format!("{}'", name(block))];
            }
            free.into_iter().map(|i| format!("{}[{}]'", name(block), i + 1)).collect()
        };
        stack(self.blocks.iter().flat_map(own).collect())
    }

    /// States the Q and the t of a part of the energy, and returns the terms of `Qᵀ ξ + t` that are not zero.
    fn drift(&mut self, energy: &Energy<'g>, part: Expr<'g>, names: [[&str; 2]; 2]) -> Vec<String> {
        let (covector, s) = (energy.gradient(part, &self.free_strains(energy, &self.blocks)), self.statement.s);
        let directions = self.blocks.iter().flat_map(|block| &self.steps.symbols.frame[block.range.clone()]);
        let along_frame: Vec<Expr> = directions.flat_map(|field| Expr::all_along(&covector, field)).collect();
        let along_rod = Expr::all_along(&covector, &[(s, s.graph().constant(1.0))]);
        let ([q, t], mut terms) = (names.map(|[name, latex]| self.document.reserve(name, latex)), Vec::new());
        if !self.are_zero(&along_frame) {
            self.array(&q, Shape::Rows(covector.len()), &along_frame);
            terms.push(format!(
                "transpose({q})*{}",
                stack(self.blocks.iter().map(|block| block.strain.clone()).collect())
            ));
        }
        if !self.are_zero(&along_rod) {
            self.array(&t, Shape::Column, &along_rod);
            terms.push(t);
        }
        terms
    }

    /// Returns `p' − Qᵀ ξ − t`.
    fn strain_flow(&mut self, plan: &Plan<'g>) -> String {
        let (energy, free) = (&plan.energy, self.free_strains(&plan.energy, &self.blocks));
        let (total, names) = (energy.internal + energy.interaction, [["Q", "Q"], ["t", "\\mathsf{t}"]]);
        let [p, q, t] = [["P", "P"], names[0], names[1]].map(|[name, latex]| self.document.reserve(name, latex));
        self.document.section("Step 6. The flow in (`q`, strain)");
        self.document.remark(format!(
            "`{p}[i,j]`, `{q}[i,j]` and `{t}[j]` are the derivatives of momentum `j` in strain `i`, along `b[i]`, and in `s`. \
             What is not listed is zero."
        ));
        if free.len() < self.blocks.iter().map(|block| block.range.len()).sum() {
            self.document.remark("Rigid strains and their momenta are not counted.");
        }
        self.square(&p, &energy.hessian(total, &free));
        let mut terms = vec![self.free_rates(energy, |block| plan.momentum(block).to_owned())];
        terms.extend(self.drift(energy, total, names));
        self.document
            .law(&format!("{p}*{}", self.free_rates(energy, |block| block.strain.clone())), &terms.join(" - "));
        terms.join(" - ")
    }

    fn stress_flow(&mut self, plan: &Plan<'g>, unexplained: &str, exists: bool) {
        let (energy, free, blocks) = (&plan.energy, self.free_strains(&plan.energy, &self.blocks), self.blocks.clone());
        self.document.section("Step 6. The flow in (`q`, `m`)");
        if !exists {
            return self.document.remark("There is none: the stress does not determine the strain.");
        }
        let mut whole = Vec::new();
        for (block, spring) in
            blocks.iter().zip(plan.springs.iter().flatten()).filter(|pair| !pair.1.stiffness.is_empty())
        {
            let [_, strain] = self.strain_of_stress(block, spring);
            self.document.phrase(&block.strain, &strain);
            whole.push(spring.is_whole().then(|| block.stiffness.clone()));
        }
        let k = match whole.into_iter().collect::<Option<Vec<String>>>().as_deref() {
            Some([only]) => only.clone(),
            Some(all @ [_, ..]) => format!("diag({})", all.join(", ")),
            _ => {
                let name = self.document.reserve("P~", "\\tilde{P}");
                self.square(&name, &energy.hessian(energy.internal, &free));
                name
            }
        };
        let [p, g] = [["P", "P"], ["G", "\\mathcal{G}"]].map(|[name, latex]| self.document.reserve(name, latex));
        if free.len() > 1 && identity::has_rank_one(&energy.hessian(energy.interaction, &free)) {
            let (m, unit) = (self.document.reserve("M", "M"), &self.unit);
            self.document
                .remark(format!("The Hessian of the interactions has rank one, so `{g} = {p}^-1*{k}` is explicit."));
            self.document.phrase(&m, &format!("{k}^-1*({p} - {k})"));
            self.document.phrase(&g, &format!("{unit} - {m}/(1 + trace({m}))"));
        } else {
            self.document.phrase(&g, &format!("{p}^-1*{k}"));
        }
        let mut terms = self.drift(energy, energy.internal, [["Q~", "\\tilde{Q}"], ["t~", "\\tilde{\\mathsf{t}}"]]);
        self.document.remark("A tilde marks a derivative of the stress, in place of the momentum.");
        let closed = if unexplained.contains(" - ") { format!("({unexplained})") } else { unexplained.to_owned() };
        terms.push(format!("transpose({g})*{closed}"));
        self.document.law(&self.free_rates(energy, |block| block.stress.clone()), &terms.join(" + "));
    }
}
