//! The recipe in vectors, as the paper writes its examples.

mod blocks;
mod conservation;
mod energy;
mod flows;
mod momenta;
mod reduction;
mod rotation;
mod tendon;

use super::arrays::Shape;
use super::document::Document;
use super::flows::is_diagonal;
use super::steps::{self, end_of, group_name, stretches};

use crate::error::brief;
use crate::mechanics::Encoding;
use crate::mechanics::stretch::{jump, terms_of};
use crate::statement::{Field, Statement};
use blocks::{Algebra, Block};
use energy::Energy;
use lepage_expr::Expr;
use lepage_lie::{Group, Kind};
use momenta::Plan;
use reduction::Reduction;
use rotation::Pose;

struct Writer<'w, 'a, 'g> {
    /// The derivation in components, with what it found.
    steps: &'w steps::Writer<'a, 'g>,
    statement: &'a Statement<'g>,
    document: Document<'g>,
    blocks: Vec<Block>,
    encoding: Encoding,
    poses: Vec<Pose>,
    /// The entries of rotation matrices, in their encoding.
    encoded: Field<'g>,
    /// That of a rod on SO(3).
    reduction: Option<Reduction<'g>>,
    /// The name of the identity matrix.
    unit: String,
}

pub fn write<'g>(steps: &steps::Writer<'_, 'g>, encoding: Encoding) -> Document<'g> {
    let (statement, setting, mut document) = (steps.statement, &steps.geometry.setting, Document::default());
    // λ is the tendon's.
    (document.taken, document.stem) = (steps.document.taken.clone(), Some("z"));
    document.taken.extend(statement.factors.iter().flat_map(|own| [own.name.clone(), own.strain_name.clone()]));
    statement.parameters.iter().for_each(|parameter| _ = document.tidier.tidy(parameter.variable));
    let reduction = Reduction::of(statement, setting, || document.reserve_with_digits("N", "N", &["1", "2", "3"]));
    let unit = document.reserve("I", "I");
    let blocks = blocks::blocks(&mut document, statement, reduction.is_some());
    let (poses, encoded) = (Vec::new(), Vec::new());
    let mut writer = Writer { steps, statement, document, blocks, encoding, poses, encoded, reduction, unit };

    writer.group();
    let stretches = stretches(setting);
    for (number, pieces) in stretches.iter().enumerate() {
        let (first, last) = (*pieces.start(), *pieces.end());
        let force = writer.reduction.as_ref().map(|own| own.force(first));
        let energy = Energy::new(statement, &steps.symbols, setting, first, force);
        if number == 0 {
            writer.point(0, !energy.interaction.is_zero());
        }
        if stretches.len() > 1 {
            writer.document.section(format!("Stretch {} of {}", number + 1, stretches.len()));
            writer.document.equation("from", end_of(statement, setting, first - 1));
            writer.document.equation("to", end_of(statement, setting, last));
        }
        writer.document.section("Step 3. The energy");
        let plan = writer.plan(energy, steps.has_stress_flow[number]);
        writer.rest_of_force(first);
        let parts = writer.energy(&plan);
        writer.momenta(&plan);
        writer.hamiltonian(&plan, parts);
        writer.flows(&plan, steps.has_stress_flow[number]);
        writer.conservation(number, &plan);
        writer.point(last, !plan.energy.interaction.is_zero() || stretches.len() > number + 1);
    }
    writer.document
}

impl<'g> Writer<'_, '_, 'g> {
    fn is_reduced(&self) -> bool {
        self.reduction.is_some()
    }

    fn is_one_rotation(&self) -> bool {
        matches!(&self.blocks[..], [only] if only.algebra == Algebra::Rotation)
    }

    fn are_zero(&mut self, formulas: &[Expr<'g>]) -> bool {
        formulas.iter().all(|&formula| self.document.is_zero(formula))
    }

    fn array(&mut self, name: &str, shape: Shape, entries: &[Expr<'g>]) {
        self.document.array(name, shape, &Expr::substitute(entries, &self.encoded));
    }

    fn square(&mut self, name: &str, rows: &[Vec<Expr<'g>>]) {
        match is_diagonal(rows) {
            true => {
                self.array(name, Shape::Diagonal, &rows.iter().enumerate().map(|(i, row)| row[i]).collect::<Vec<_>>())
            }
            false => self.array(name, Shape::Rows(rows.len()), &rows.concat()),
        }
    }

    /// States the components of a director in its own frame, and returns their name.
    fn director(&mut self, axis: usize) -> String {
        let name = self.document.reserve(&format!("d{}", axis + 1), &format!("\\mathsf{{d}}_{{{}}}", axis + 1));
        self.array(&name, Shape::Column, &[0, 1, 2].map(|i| self.statement.s.graph().constant(f64::from(i == axis))));
        name
    }

    fn plan(&mut self, energy: Energy<'g>, has_stress_flow: bool) -> Plan<'g> {
        self.document.remark("Its density sums the material's part, any interaction with the strain, and any load.");
        if self.is_reduced() && energy.force.is_some() {
            self.document.remark("The work of the force across a section is counted along the tangent.");
        }
        let springs = self.springs(&energy).filter(|_| has_stress_flow);
        if springs.is_none() && self.is_one_rotation() && energy.interaction.is_zero() {
            // A rod and its tendon may have been written as one density.
            let energy = energy.with_quadratic_stress(&self.free_strains(&energy, &self.blocks));
            if let Some((springs, tendon)) = self.springs(&energy).zip(self.find_tendon(&energy)) {
                self.document
                    .remark("Only the quadratic part of the internal energy is counted as the material's here.");
                return Plan { energy, springs: Some(springs), tendon: Some(tendon) };
            }
        }
        let tendon = springs.as_ref().and_then(|_| self.find_tendon(&energy));
        Plan { energy, springs, tendon }
    }

    fn group(&mut self) {
        let (statement, rotations, mut first) = (self.statement, Group::so3(), 1);
        self.document.section("Step 1. The generators");
        let (mut constants, mut has_rotations) = (Vec::new(), false);
        for (number, factor) in statement.factors.iter().enumerate() {
            let group = if self.is_reduced() { &rotations } else { &factor.group };
            let own: Vec<Block> = self.blocks.iter().filter(|block| block.factor == number).cloned().collect();
            let strain = own.iter().map(|block| format!("`{}`", block.strain)).collect::<Vec<_>>().join(" and ");
            let name = match statement.rod.is_some() && number == 0 && !self.is_reduced() {
                true => "The pose (`R`, `r`), with `r` measured from the base,".to_owned(),
                false => format!("`{}`", factor.name),
            };
            let (last, kind) = (first + group.dim() - 1, group_name(group));
            let along = if first == last { format!("`b[{first}]`") } else { format!("`b[{first}]` to `b[{last}]`") };
            self.document.remark(format!("{name} is in {kind}, with the strain {strain} along {along}."));
            if self.is_reduced() {
                self.document.remark("The rod neither shears nor stretches, and no force along it depends on its shape. So it is a curve of rotations, and `r'` is its third column.");
            }
            // Translations, and a second copy of a group, need no matrices.
            let is_repeated =
                statement.factors[..number].iter().any(|other| other.group.generators() == group.generators());
            let is_plain = matches!(group.kind(), Kind::So2 | Kind::Translations);
            if is_repeated && !is_plain {
                self.document.remark("Its generators are like those above.");
            } else if !is_plain {
                group.generators().iter().zip(first..).for_each(|(b, i)| self.document.matrix(&format!("b[{i}]"), b));
            }
            if let Some(block) = own.iter().find(|block| matches!(block.algebra, Algebra::Rotation | Algebra::Angular))
            {
                has_rotations = true;
                self.encode(block);
            } else {
                let listed = group.structure_constants().iter().filter(|c| c.i < c.j);
                constants
                    .extend(listed.map(|c| (format!("c[{},{},{}]", c.k + first, c.i + first, c.j + first), c.value)));
            }
            first = last + 1;
        }

        self.document.names_after = self.document.section("Step 2. The structure constants");
        if has_rotations {
            self.document.remark("Those of rotations give the vector product, and `skew(x)*y = cross(x, y)`.");
        }
        if !constants.is_empty() {
            self.document.remark("`[b[i], b[j]]` is the sum of `c[k,i,j]*b[k]`, and `c[k,j,i] = -c[k,i,j]`.");
        } else if !has_rotations {
            self.document.remark("All are zero.");
        }
        let mut declared = self.blocks.iter().filter(|block| statement.declared.contains(&block.factor));
        if declared.any(|block| matches!(block.algebra, Algebra::General | Algebra::Linear)) {
            self.document.remark("For a strain `x`, `hat(x)` is the sum of each entry times its generator.");
        }
        constants
            .into_iter()
            .for_each(|(name, value)| self.document.equation(&name, statement.s.graph().constant(value)));
    }

    /// `is_momentum` says that the momentum may differ from the stress there.
    fn point(&mut self, piece: usize, is_momentum: bool) {
        let setting = &self.steps.geometry.setting;
        let jumps = jump(&terms_of(self.statement, setting, &setting.pieces[piece].points), &self.steps.symbols);
        let is_tip = piece + 1 == setting.pieces.len();
        let mut loaded = self.blocks.clone();
        loaded.retain(|block| !self.are_zero(&jumps[block.range.clone()]));
        let has_follower = is_tip && self.reduction.as_ref().is_some_and(|own| own.follows_tip);
        if piece == 0 && loaded.is_empty() {
            return;
        }
        self.document.section(if is_tip {
            "At the tip".to_owned()
        } else {
            format!("At `s = {}`", brief(setting.pieces[piece].end))
        });
        let is_held = is_tip && self.statement.holds_tip();
        self.document.remark(match (is_tip, loaded.is_empty()) {
            (true, true) if is_held => super::steps::HELD[0],
            (true, false) if is_held => super::steps::HELD[1],
            (true, true) => "The momentum of a free tip is zero.",
            (true, false) => "A free tip has this momentum; any other part is zero.",
            (false, true) => "The momentum is continuous. The strain and the stress may jump.",
            (false, false) => "The momentum jumps by this much; any other part is continuous.",
        });
        if has_follower {
            let name = self.document.reserve("f_tip", "\\mathsf{f}_{\\mathrm{tip}}");
            self.document.remark(format!("The loads put the force `{name}` on it, in the material frame. So the whole force across the last section is `R*{name}`, plus any reaction."));
            self.array(&name, Shape::Column, &[0, 1, 2].map(|i| -jumps[i]));
        }
        for block in loaded {
            let own = if is_momentum { &block.momentum } else { &block.stress };
            let latex = format!("\\Delta {}", self.document.spell(own));
            let name = if is_tip { own.clone() } else { self.document.reserve(&format!("jump_{own}"), &latex) };
            let entries: Vec<Expr> = jumps[block.range].iter().map(|&x| if is_tip { -x } else { x }).collect();
            self.array(&name, Shape::Column, &entries);
        }
    }
}
