//! The vectors into which the strain falls, and the names of what belongs to each.

use crate::derivation::document::Document;
use crate::derivation::letters::symbol;
use crate::statement::Statement;
use lepage_lie::Kind;
use std::ops::Range;

/// What the bracket does to a block's momentum.
#[derive(Clone, Copy, PartialEq)]
pub enum Algebra {
    Commutative,
    Rotation,
    /// The first half of SE(3).
    Linear,
    /// The second half, which follows the first.
    Angular,
    General,
}

#[derive(Clone)]
pub struct Block {
    pub range: Range<usize>,
    pub factor: usize,
    pub algebra: Algebra,
    pub strain: String,
    pub reference: String,
    pub stress: String,
    pub interaction: String,
    pub momentum: String,
    pub stiffness: String,
    pub compliance: String,
    pub load: String,
    /// What tells its names from those of other blocks, as text and as LaTeX.
    pub suffix: [String; 2],
}

impl Block {
    /// The scalar product of two of its vectors.
    pub fn dot(&self, a: &str, b: &str) -> String {
        let closed = |x: &str| if x.contains(' ') && !x.ends_with(')') { format!("({x})") } else { x.to_owned() };
        if self.range.len() == 1 { format!("{}*{}", closed(a), closed(b)) } else { format!("dot({a}, {b})") }
    }
}

impl Document<'_> {
    /// A name for one of the paper's symbols. It gains an underscore, and is underlined, if the problem uses it.
    pub fn reserve(&mut self, name: &str, latex: &str) -> String {
        self.reserve_with_digits(name, latex, &[])
    }

    /// The same for a vector whose entries are written with these digits, as `q1`.
    pub fn reserve_with_digits(&mut self, name: &str, latex: &str, digits: &[&str]) -> String {
        let (mut free, mut latex) = (name.to_owned(), latex.to_owned());
        while [""].iter().chain(digits).any(|digit| self.taken.contains(&format!("{free}{digit}"))) {
            free.push('_');
        }
        if free != name && latex == symbol(name) {
            latex = format!("\\underline{{{latex}}}");
        }
        self.respell(&free, &latex);
        let base = if latex.contains('_') { format!("{{{latex}}}") } else { latex };
        digits.iter().for_each(|digit| self.respell(&format!("{free}{digit}"), &format!("{base}_{{{digit}}}")));
        free
    }

    /// The same for a block's own symbol.
    pub fn reserve_for(&mut self, suffix: &[String; 2], name: &str, latex: &str) -> String {
        let latex = if suffix[1].is_empty() { latex.to_owned() } else { format!("{{{latex}}}_{{{}}}", suffix[1]) };
        self.reserve(&format!("{name}{}", suffix[0]), &latex)
    }
}

fn block(document: &mut Document, place: (Range<usize>, usize, Algebra), strain: String, suffix: [String; 2]) -> Block {
    let (range, factor, algebra) = place;
    let label = strain.replace('[', "_").replace(']', "");
    let reference = document.reserve(&format!("{label}_ref"), &format!("\\widehat{{{}}}", document.spell(&strain)));
    let mut own = |name: &str, latex: &str| document.reserve_for(&suffix, name, latex);
    let (stress, interaction, momentum) = (own("m", "\\mathsf{m}"), own("l", "l"), own("p", "p"));
    let (stiffness, compliance, load) = (own("K", "K"), own("C", "C"), own("f", "\\mathsf{f}"));
    Block {
        range,
        factor,
        algebra,
        strain,
        reference,
        stress,
        interaction,
        momentum,
        stiffness,
        compliance,
        load,
        suffix,
    }
}

/// Columns of components in the material frame are sans-serif, as in the paper.
fn set_upright(document: &mut Document, name: &str) {
    if name.len() == 1 {
        document.respell(name, &format!("\\mathsf{{{name}}}"));
        (1..=3).for_each(|i| document.respell(&format!("{name}{i}"), &format!("\\mathsf{{{name}}}_{{{i}}}")));
    }
}

fn of_rod(document: &mut Document, is_reduced: bool) -> Vec<Block> {
    ["v", "u"].into_iter().for_each(|name| set_upright(document, name));
    let both = |text: &str| [text.to_owned(), text.to_owned()];
    for (name, latex) in [("n", "\\mathsf{n}"), ("pv", "p_{v}"), ("pu", "p_{u}")] {
        document.spell_as(name, latex);
    }
    if is_reduced {
        return vec![block(document, (3..6, 0, Algebra::Rotation), "u".to_owned(), both(""))];
    }
    let mut v = block(document, (0..3, 0, Algebra::Linear), "v".to_owned(), both("v"));
    let mut u = block(document, (3..6, 0, Algebra::Angular), "u".to_owned(), both("u"));
    (v.stress, u.stress) = (document.reserve("n", "\\mathsf{n}"), document.reserve("m", "\\mathsf{m}"));
    (v.stiffness, u.stiffness) = (document.reserve("A", "A"), document.reserve("K", "K"));
    vec![v, u]
}

/// A reduced rod has only its bending and twist.
pub fn blocks(document: &mut Document, statement: &Statement, is_reduced: bool) -> Vec<Block> {
    if statement.rod.is_some() {
        let mut found = of_rod(document, is_reduced);
        found.extend(of_factors(document, statement, 1));
        return found;
    }
    of_factors(document, statement, 0)
}

fn of_factors(document: &mut Document, statement: &Statement, skipped: usize) -> Vec<Block> {
    let (mut found, mut first) = (Vec::new(), 0);
    for (number, factor) in statement.factors.iter().enumerate() {
        let (n, kind) = (factor.group.dim(), factor.group.kind());
        let name =
            if n == 1 { statement.state.strain[first].name().unwrap_or_default() } else { factor.strain_name.clone() };
        let (label, latex) = (name.replace('[', "_").replace(']', ""), symbol(&name));
        if number >= skipped && kind == Kind::Se3 {
            for (half, start, algebra) in [("v", first, Algebra::Linear), ("u", first + 3, Algebra::Angular)] {
                let strain = document.reserve(&format!("{label}_{half}"), &format!("{{{latex}}}_{{{half}}}"));
                let suffix = [format!("_{label}_{half}"), format!("{latex},{half}")];
                found.push(block(document, (start..start + 3, number, algebra), strain, suffix));
            }
        } else if number >= skipped {
            let algebra = match kind {
                Kind::So3 => Algebra::Rotation,
                _ if factor.group.structure_constants().is_empty() => Algebra::Commutative,
                _ => Algebra::General,
            };
            if kind == Kind::So3 {
                set_upright(document, &name);
            }
            let suffix = if statement.factors.len() == 1 { Default::default() } else { [format!("_{label}"), latex] };
            found.push(block(document, (first..first + n, number, algebra), name, suffix));
        }
        first += n;
    }
    found
}
