//! Steps 5 and 6: the Hamiltonian, and the flow in each set of variables.

use super::identity;
use super::letters::symbol;
use super::steps::{Named, Writer};
use crate::mechanics::jets::{Jets, inverse};
use crate::mechanics::stretch::Stretch;
use lepage_expr::{Expr, Value, dot};
use lepage_lie::Kind;

/// Solves `A x = b` by elimination down the diagonal. `None` if a pivot is zero.
pub fn solve<'g>(mut a: Vec<Vec<Expr<'g>>>, mut b: Vec<Expr<'g>>) -> Option<Vec<Expr<'g>>> {
    let n = b.len();
    for k in 0..n {
        let pivot = Some(a[k][k]).filter(|pivot| !pivot.is_zero())?;
        for i in k + 1..n {
            let factor = a[i][k] / pivot;
            (k + 1..n).for_each(|j| a[i][j] = a[i][j] - factor * a[k][j]);
            b[i] = b[i] - factor * b[k];
        }
    }
    for k in (0..n).rev() {
        b[k] = (k + 1..n).fold(b[k], |rest, j| rest - a[k][j] * b[j]) / a[k][k];
    }
    Some(b)
}

pub fn is_diagonal(matrix: &[Vec<Expr>]) -> bool {
    matrix.iter().enumerate().all(|(i, row)| row.iter().enumerate().all(|(j, entry)| i == j || entry.is_zero()))
}

impl<'g> Writer<'_, 'g> {
    /// Where a covector is affine in the strain: the strain at which it is zero, and the change that makes it `target`.
    fn invert(
        &self,
        stretch: &Stretch<'g>,
        covector: &[Expr<'g>],
        slopes: &[Vec<Expr<'g>>],
        target: &[Expr<'g>],
    ) -> Option<[Vec<Expr<'g>>; 2]> {
        let origin: Vec<_> = stretch.fibre.iter().map(|&y| (y, y.graph().constant(0.0))).collect();
        let offset = Expr::substitute(covector, &origin).into_iter().map(|x| -x).collect();
        Some([solve(slopes.to_vec(), offset)?, solve(slopes.to_vec(), target.to_vec())?])
    }

    fn free(stretch: &Stretch) -> Vec<usize> {
        (0..stretch.fibre.len()).filter(|&i| !stretch.is_rigid(i)).collect()
    }

    pub fn hamiltonian(&mut self, stretch: &Stretch<'g>) {
        let (p, graph, free) = (self.symbols.momentum.clone(), self.statement.s.graph(), Self::free(stretch));
        self.document.section("Step 5. The Hamiltonian");
        let inverse = stretch
            .is_affine(&stretch.of_momentum)
            .then(|| self.invert(stretch, &stretch.momentum, &stretch.of_momentum.fibre, &p));
        let Some([rest, change]) = inverse.flatten() else {
            self.document
                .remark("The strain is not an affine function of `p`, so `H` stays a function of `q` and the strain.");
            return self.document.equation("H", dot(&p, &stretch.strain) - stretch.energy);
        };
        self.document.remark("The strain is an affine function of `p`, which gives `H(q, p)`.");
        free.iter().for_each(|&i| self.document.balance(stretch.fibre[i], rest[i] + change[i]));
        let at_rest: Vec<_> = free.iter().map(|&i| (stretch.fibre[i], rest[i])).collect();
        let linear = dot(&p, &Expr::substitute(&stretch.strain, &at_rest));
        let quadratic = graph.sum(free.iter().map(|&i| 0.5 * p[i] * change[i]));
        self.document.equation("H", linear + quadratic - Expr::substitute(&[stretch.energy], &at_rest)[0]);
    }

    fn configuration_rates(&mut self) {
        let mut first = 0;
        for factor in &self.statement.factors {
            let (name, strains) = (factor.name.as_str(), &self.statement.state.strain[first..][..factor.group.dim()]);
            // A wide hat is the reference strain's.
            let is_rod = self.statement.rod.is_some() && first == 0;
            let is_rotation = is_rod || factor.group.kind() == Kind::So3;
            let mark = if is_rotation { "\\times" } else { "\\wedge" };
            let mut product = |left: &str, right: [&str; 2], hat: bool| {
                let (text, latex) = if hat {
                    (format!("hat({})", right[1]), format!("{{{}}}^{{{mark}}}", symbol(right[1])))
                } else {
                    (right[1].to_owned(), symbol(right[1]))
                };
                self.document.written(
                    [format!("{left}'"), symbol(&format!("{left}'"))],
                    [format!("{}*{text}", right[0]), format!("{}\\,{latex}", symbol(right[0]))],
                );
            };
            match &factor.value {
                _ if is_rod => [("r", "v", false), ("R", "u", true)]
                    .into_iter()
                    .for_each(|(left, strain, hat)| product(left, ["R", strain], hat)),
                Value::Matrix(_) => product(name, [name, &factor.strain_name], true),
                value => value.entries().iter().zip(strains).for_each(|(entry, &xi)| {
                    self.document.equation(&format!("{}'", entry.name().unwrap_or_default()), xi)
                }),
            }
            first += strains.len();
        }
    }

    pub fn flows(&mut self, stretch: &Stretch<'g>, named: &Named<'g>, samples: &[Jets]) {
        let (p, graph, free) = (self.symbols.momentum.clone(), self.statement.s.graph(), Self::free(stretch));
        self.document.section("Step 6. The flow in (`q`, `p`)");
        self.document.remark("For a strain `x`, `hat(x)` is the sum of each entry times its generator. The configuration obeys the same equations in all three flows.");
        self.configuration_rates();
        for j in 0..p.len() {
            let constants = self.geometry.group.structure_constants().iter().filter(|c| c.j == j);
            let turning = graph.sum(constants.map(|c| c.value * p[c.k] * stretch.strain[c.i]));
            self.document.equation(&format!("p[{}]'", j + 1), turning + stretch.force[j] - stretch.applied[j]);
        }

        self.document.section("Step 6. The flow in (`q`, strain)");
        self.document
            .remark("With `p'` as above and `p` from step 4, the rates of the strains solve a linear system in `P`.");
        let drift = |d: &crate::mechanics::stretch::Derivatives<Expr<'g>>, j: usize| {
            graph.sum((0..p.len()).map(|k| stretch.strain[k] * d.frame[k][j])) + d.s[j]
        };
        let unexplained = |j: usize| graph.variable(&format!("p[{}]'", j + 1)) - drift(&named.of_momentum, j);
        let rate = |i: usize| graph.variable(&format!("{}'", stretch.fibre[i].name().unwrap_or_default()));
        for &j in &free {
            let row = &named.of_momentum.fibre[j];
            if free.iter().all(|&i| i == j || row[i].is_zero()) {
                self.document.balance(rate(j), unexplained(j) / row[j]);
            } else {
                self.document.balance(graph.sum(free.iter().map(|&i| row[i] * rate(i))), unexplained(j));
            }
        }

        self.document.section("Step 6. The flow in (`q`, `m`)");
        let is_singular = !samples.is_empty() && samples.iter().all(|jets| inverse(&jets.stress.fibre).is_none());
        self.has_stress_flow.push(!is_singular);
        if is_singular {
            return self.document.remark(
                "There is none: `W` alone does not give every strain a stiffness, so `m` does not determine the strain.",
            );
        }
        let m: Vec<Expr> = (1..=p.len()).map(|i| graph.variable(&format!("m[{i}]"))).collect();
        let inverse = stretch
            .is_affine(&stretch.of_stress)
            .then(|| self.invert(stretch, &stretch.stress, &stretch.of_stress.fibre, &m));
        match inverse.flatten() {
            Some([rest, change]) => {
                free.iter().for_each(|&i| self.document.balance(stretch.fibre[i], rest[i] + change[i]))
            }
            None => {
                self.document.remark("The strain is not an affine function of `m`: carry it along by its own flow.")
            }
        }
        let g = self.g(named, &free, identity::has_rank_one(&Self::interaction_hessian(stretch, &free)));
        for &i in &free {
            let passed = graph.sum(free.iter().map(|&j| unexplained(j) * g[j][i]));
            self.document.equation(&format!("m[{}]'", i + 1), drift(&named.of_stress, i) + passed);
        }
    }

    fn interaction_hessian(stretch: &Stretch<'g>, free: &[usize]) -> Vec<Vec<Expr<'g>>> {
        let row = |&i: &usize| free.iter().map(|&j| stretch.interaction[j].derivative(stretch.fibre[i])).collect();
        free.iter().map(row).collect()
    }

    /// States `G = P⁻¹ K`, and returns what to call its entries.
    fn g(&mut self, named: &Named<'g>, free: &[usize], is_rank_one: bool) -> Vec<Vec<Expr<'g>>> {
        let (graph, p, k) = (self.statement.s.graph(), &named.of_momentum.fibre, &named.of_stress.fibre);
        let delta = |i: usize, j: usize| graph.constant(f64::from(i == j));
        let mut g: Vec<Vec<Expr>> = (0..p.len()).map(|i| (0..p.len()).map(|j| delta(i, j)).collect()).collect();
        let pairs = || free.iter().flat_map(|&i| free.iter().map(move |&j| (i, j)));
        let name = |i: usize, j: usize| format!("G[{},{}]", i + 1, j + 1);
        let relative = |i: usize, j: usize| (p[i][j] - k[i][j]) / k[i][i];
        if p == k {
            self.document.remark("No interaction changes `P`, so `G` is the identity.");
        } else if is_diagonal(p) && is_diagonal(k) {
            free.iter().for_each(|&i| g[i][i] = self.document.define(&name(i, i), k[i][i] / p[i][i]));
        } else if is_diagonal(k) && is_rank_one {
            self.document
                .remark("`P - K` has rank one, so `G = P^-1*K` is the identity less a correction of rank one.");
            let trace = self.document.define("trace", graph.sum(free.iter().map(|&i| relative(i, i))));
            pairs().for_each(|(i, j)| {
                g[i][j] = self.document.define(&name(i, j), delta(i, j) - relative(i, j) / (1.0 + trace))
            });
        } else {
            self.document.written(["G".to_owned(), "G".to_owned()], ["P^-1*K".to_owned(), "P^{-1} K".to_owned()]);
            pairs().for_each(|(i, j)| g[i][j] = graph.variable(&name(i, j)));
        }
        g
    }
}
