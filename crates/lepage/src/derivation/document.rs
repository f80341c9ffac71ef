//! A derivation before it is put into any one language.

use super::arrays::{self, Shape, arranged};
use super::{Section, letters, phrase};
use lepage_expr::{Expr, Printer, Syntax, Tidied, Tidier, print_number};
use lepage_lie::Matrix;
use std::collections::BTreeMap;

enum Side {
    Formula(Tidied),
    Matrix(Matrix),
    /// As text, and as LaTeX.
    Written(String, String),
    Name(String),
    /// A formula between vectors and matrices.
    Phrase(String),
    Array(Shape, Vec<Tidied>),
}

#[derive(Default)]
struct Part {
    title: String,
    remarks: Vec<String>,
    equations: Vec<[Side; 2]>,
    system: usize,
}

#[derive(Default)]
pub struct Document<'g> {
    pub tidier: Tidier<'g>,
    parts: Vec<Part>,
    /// The names of the problem, which subexpressions must not take.
    pub taken: Vec<String>,
    /// The part after which named subexpressions are listed.
    pub names_after: usize,
    /// What their names start with, if not `lambda`.
    pub stem: Option<&'static str>,
    /// The names that have a LaTeX of their own.
    glossary: BTreeMap<String, String>,
}

impl<'g> Document<'g> {
    pub fn section(&mut self, title: impl Into<String>) -> usize {
        self.parts.push(Part { title: title.into(), ..Part::default() });
        self.parts.len() - 1
    }

    /// Formulas in a sentence or a title stand between backticks.
    pub fn remark(&mut self, sentence: impl Into<String>) {
        self.parts
            .last_mut()
            .into_iter()
            .zip([sentence.into()])
            .for_each(|(part, sentence)| part.remarks.push(sentence));
    }

    fn push(&mut self, left: Side, right: Side) {
        if let Some(part) = self.parts.last_mut() {
            part.equations.push([left, right]);
        }
    }

    fn name(name: &str) -> Side {
        Side::Name(name.to_owned())
    }

    /// Gives a name its LaTeX, unless it is one of the problem's.
    pub fn spell_as(&mut self, name: &str, latex: &str) {
        if !self.taken.iter().any(|taken| taken == name) {
            self.respell(name, latex);
        }
    }

    pub fn respell(&mut self, name: &str, latex: &str) {
        self.glossary.insert(name.to_owned(), latex.to_owned());
    }

    pub fn spell(&self, name: &str) -> String {
        letters::spelled(name, &|name| self.glossary.get(name).cloned())
    }

    pub fn phrase(&mut self, left: &str, right: &str) {
        self.push(Side::Phrase(left.to_owned()), Side::Phrase(right.to_owned()));
    }

    /// An equation of the system that ends the section.
    pub fn law(&mut self, left: &str, right: &str) {
        self.phrase(left, right);
        self.parts.last_mut().into_iter().for_each(|part| part.system += 1);
    }

    pub fn array(&mut self, name: &str, shape: Shape, entries: &[Expr<'g>]) {
        let entries: Vec<Tidied> = entries.iter().map(|&entry| self.tidier.tidy(entry)).collect();
        self.push(
            Self::name(name),
            if let [only] = entries[..] { Side::Formula(only) } else { Side::Array(shape, entries) },
        );
    }

    pub fn is_zero(&mut self, formula: Expr<'g>) -> bool {
        self.tidier.tidy(formula).is_zero()
    }

    pub fn equation(&mut self, name: &str, formula: Expr<'g>) {
        let right = Side::Formula(self.tidier.tidy(formula));
        self.push(Self::name(name), right);
    }

    pub fn balance(&mut self, left: Expr<'g>, right: Expr<'g>) {
        let [left, right] = [left, right].map(|side| Side::Formula(self.tidier.tidy(side)));
        self.push(left, right);
    }

    /// States a formula unless it is zero. Returns what later formulas should say for it: its name, or a number.
    pub fn define(&mut self, name: &str, formula: Expr<'g>) -> Expr<'g> {
        let constant = self.tidier.tidy(formula).as_constant();
        if constant != Some(0.0) {
            self.equation(name, formula);
        }
        constant.map_or_else(|| formula.graph().variable(name), |value| formula.graph().constant(value))
    }

    pub fn matrix(&mut self, name: &str, matrix: &Matrix) {
        self.push(Self::name(name), Side::Matrix(matrix.clone()));
    }

    /// An equation that is not between scalars, with each side as text and as LaTeX.
    pub fn written(&mut self, left: [String; 2], right: [String; 2]) {
        let side = |[text, latex]: [String; 2]| Side::Written(text, latex);
        self.push(side(left), side(right));
    }

    pub fn sections(&self, syntax: Syntax) -> Vec<Section> {
        let sides = self.parts.iter().flat_map(|part| part.equations.iter().flatten());
        let formulas = |side: &Side| match side {
            Side::Formula(formula) => vec![*formula],
            Side::Array(_, entries) => entries.clone(),
            _ => Vec::new(),
        };
        let (roots, is_latex) = (sides.flat_map(formulas).collect::<Vec<_>>(), syntax == Syntax::Latex);
        let spell = |name: &str| if is_latex { self.spell(name) } else { name.to_owned() };
        let is_taken = |name: &str| self.taken.iter().any(|taken| taken == name);
        let printer = Printer::with_stem(&self.tidier, &roots, syntax, &spell, self.stem.unwrap_or("lambda"), is_taken);
        let cells = |entries: &[Tidied]| entries.iter().map(|&entry| printer.print(entry)).collect::<Vec<_>>();
        let print = |side: &Side| match side {
            Side::Formula(formula) => printer.print(*formula),
            Side::Written(text, latex) => if is_latex { latex } else { text }.clone(),
            Side::Name(name) => spell(name),
            Side::Phrase(text) if is_latex => phrase::formula(text, &spell),
            Side::Phrase(text) => text.clone(),
            Side::Array(shape, entries) => arranged(*shape, &cells(entries), syntax),
            Side::Matrix(matrix) => {
                let cells: Vec<String> = matrix.transpose().iter().map(|&x| print_number(x + 0.0, syntax)).collect();
                let whole = arranged(Shape::Rows(matrix.ncols()), &cells, syntax);
                if is_latex { format!("\\left({}\\right)", whole.replace("pmatrix", "smallmatrix")) } else { whole }
            }
        };
        let lines = |sides: &[Side; 2]| match sides {
            [Side::Name(name), Side::Array(shape, entries)] => {
                arrays::lines(name, *shape, cells(entries), syntax, &spell)
            }
            _ => vec![sides.each_ref().map(print)],
        };
        let words = |text: &String| if is_latex { phrase::prose(text, &spell) } else { text.replace('`', "") };
        let section = |part: &Part| Section {
            title: words(&part.title),
            remarks: part.remarks.iter().map(words).collect(),
            equations: part.equations.iter().flat_map(lines).collect(),
            system: part.system,
        };
        let mut sections: Vec<Section> = self.parts.iter().map(section).collect();
        let equations: Vec<[String; 2]> = printer.definitions().into_iter().map(Into::into).collect();
        if !equations.is_empty() {
            let title = "Names used below".to_owned();
            sections.insert(self.names_after + 1, Section { title, remarks: Vec::new(), equations, system: 0 });
        }
        sections
    }
}

pub fn text(sections: &[Section]) -> String {
    let section = |section: &Section| {
        let remarks = section.remarks.iter().map(|remark| format!("  {remark}\n"));
        let equations = section.equations.iter().map(|[left, right]| format!("    {left} = {right}\n"));
        format!("{}\n{}", section.title, remarks.chain(equations).collect::<String>())
    };
    sections.iter().map(section).collect::<Vec<_>>().join("\n")
}
