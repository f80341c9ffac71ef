//! A derivation before it is put into any one language.

use super::{Section, latex};
use lepage_expr::{Expr, Printer, Syntax, Tidied, Tidier, print_number};
use lepage_lie::Matrix;

enum Side {
    Formula(Tidied),
    Matrix(Matrix),
    /// As text, and as LaTeX.
    Written(String, String),
}

#[derive(Default)]
struct Part {
    title: String,
    remarks: Vec<String>,
    equations: Vec<[Side; 2]>,
}

#[derive(Default)]
pub struct Document<'g> {
    pub tidier: Tidier<'g>,
    parts: Vec<Part>,
    /// The names of the problem, which subexpressions must not take.
    pub taken: Vec<String>,
    /// The part after which named subexpressions are listed.
    pub names_after: usize,
}

impl<'g> Document<'g> {
    pub fn section(&mut self, title: impl Into<String>) -> usize {
        self.parts.push(Part { title: title.into(), ..Part::default() });
        self.parts.len() - 1
    }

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
        Side::Written(name.to_owned(), latex::symbol(name))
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
        let roots: Vec<Tidied> =
            sides.filter_map(|side| if let Side::Formula(formula) = side { Some(*formula) } else { None }).collect();
        let is_latex = syntax == Syntax::Latex;
        let spell: &dyn Fn(&str) -> String = if is_latex { &latex::symbol } else { &str::to_owned };
        let printer =
            Printer::new(&self.tidier, &roots, syntax, spell, |name| self.taken.iter().any(|taken| taken == name));
        let print = |side: &Side| match side {
            Side::Formula(formula) => printer.print(*formula),
            Side::Written(text, latex) => if is_latex { latex } else { text }.clone(),
            Side::Matrix(matrix) => {
                let cells = |separator| {
                    matrix
                        .row_iter()
                        .map(|row| {
                            row.iter().map(|&x| print_number(x + 0.0, syntax)).collect::<Vec<_>>().join(separator)
                        })
                        .collect::<Vec<_>>()
                };
                if is_latex {
                    format!(
                        "\\left(\\begin{{smallmatrix}} {} \\end{{smallmatrix}}\\right)",
                        cells(" & ").join(" \\\\ ")
                    )
                } else {
                    format!("[[{}]]", cells(", ").join("], ["))
                }
            }
        };
        let section = |part: &Part| Section {
            title: part.title.clone(),
            remarks: part.remarks.clone(),
            equations: part.equations.iter().map(|sides| sides.each_ref().map(print)).collect(),
        };
        let mut sections: Vec<Section> = self.parts.iter().map(section).collect();
        let equations: Vec<[String; 2]> = printer.definitions().into_iter().map(Into::into).collect();
        if !equations.is_empty() {
            sections.insert(
                self.names_after + 1,
                Section { title: "Names used below".to_owned(), remarks: Vec::new(), equations },
            );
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
