//! Steps 1 to 4: the group, the energy and the momenta. Then what happens at points.

use super::Conservation;
use super::document::Document;
use crate::discrete::setting::Setting;
use crate::error::{Result, brief};
use crate::mechanics::Geometry;
use crate::mechanics::jets::{Jets, inverse};
use crate::mechanics::stretch::{Derivatives, Stretch, jump, terms_of};
use crate::numerics::scattered;
use crate::statement::{Statement, Symbols};
use lepage_expr::Expr;
use lepage_lie::{Group, Kind};
use std::ops::RangeInclusive;

/// What is said of a held tip, without and with loads on it.
pub const HELD: [&str; 2] = [
    "The tip is held: its momentum is the reaction, which does no work on any motion that the ends are allowed.",
    "The tip is held: its momentum is these loads plus the reaction, which does no work on any motion that the ends are allowed.",
];

pub struct Writer<'a, 'g> {
    pub geometry: &'a Geometry,
    pub statement: &'a Statement<'g>,
    pub symbols: Symbols<'g>,
    pub document: Document<'g>,
    pub conserved: Vec<Conservation>,
    /// For each stretch, whether the stress determines the strain.
    pub has_stress_flow: Vec<bool>,
}

/// What later steps call the results of step 4.
pub struct Named<'g> {
    pub of_momentum: Derivatives<Expr<'g>>,
    pub of_stress: Derivatives<Expr<'g>>,
}

/// The runs of pieces on which the same terms act, with no term at a point between them.
pub fn stretches(setting: &Setting) -> Vec<RangeInclusive<usize>> {
    let numbers: Vec<usize> = (1..setting.pieces.len()).collect();
    let terms = |number: usize| setting.members[setting.pieces[number].spans.clone()].iter().map(|member| member.term);
    let runs = numbers.chunk_by(|&a, &b| terms(a).eq(terms(b)) && setting.pieces[a].points.is_empty());
    runs.map(|run| run[0]..=run[run.len() - 1]).collect()
}

/// The formula for the arc length at which a piece ends.
pub fn end_of<'g>(statement: &Statement<'g>, setting: &Setting, piece: usize) -> Expr<'g> {
    let end = setting.pieces[piece].end;
    let slots = setting.model.terms.iter().flat_map(|term| term.place.ends());
    let places = slots.zip(statement.terms.iter().flat_map(|term| term.place.ends()));
    let found = [(setting.model.length, statement.length)]
        .into_iter()
        .chain(places)
        .find(|(slot, _)| (setting.uniform[*slot] - end).abs() <= 1e-11 * setting.length);
    found.map_or(statement.s.graph().constant(end), |(_, formula)| formula)
}

pub fn group_name(group: &Group) -> String {
    match group.kind() {
        Kind::So2 => "SO(2), as its angle".to_owned(),
        Kind::So3 => "SO(3)".to_owned(),
        Kind::Se2 => "SE(2)".to_owned(),
        Kind::Se3 => "SE(3)".to_owned(),
        Kind::Translations => format!("R({})", group.dim()),
        _ => "the group of these generators".to_owned(),
    }
}

impl<'a, 'g> Writer<'a, 'g> {
    pub fn new(geometry: &'a Geometry, statement: &'a Statement<'g>, symbols: Symbols<'g>) -> Self {
        let mut document = Document::default();
        document.taken = statement
            .state
            .variables()
            .into_iter()
            .filter_map(Expr::name)
            .chain(geometry.setting.model.names.clone())
            .collect();
        document.spell_as("L1", "\\mathcal{L}_{1}");
        document.spell_as("H", "\\mathcal{H}");
        // What is tidied first comes first in a product.
        statement.parameters.iter().for_each(|parameter| _ = document.tidier.tidy(parameter.variable));
        Self { geometry, statement, symbols, document, conserved: Vec::new(), has_stress_flow: Vec::new() }
    }

    pub fn write(&mut self) -> Result<()> {
        self.group();
        let setting = &self.geometry.setting;
        let stretches = stretches(setting);
        self.point(0);
        for (number, pieces) in stretches.iter().enumerate() {
            let (first, last) = (*pieces.start(), *pieces.end());
            let samples = self.scattered_jets(first)?;
            if stretches.len() > 1 {
                self.document.section(format!("Stretch {} of {}", number + 1, stretches.len()));
                self.document.equation("from", end_of(self.statement, setting, first - 1));
                self.document.equation("to", end_of(self.statement, setting, last));
            }
            let stretch = Stretch::new(self.statement, &self.symbols, setting, &setting.pieces[first]);
            self.energy(first, &stretch);
            let named = self.momenta(first, &stretch);
            self.hamiltonian(&stretch);
            self.flows(&stretch, &named, &samples);
            self.conservation(number, pieces.clone());
            self.point(last);
        }
        Ok(())
    }

    /// The jets at a few states of a piece. Refused if P is singular at them all.
    fn scattered_jets(&self, number: usize) -> Result<Vec<Jets>> {
        let (geometry, setting) = (self.geometry, &self.geometry.setting);
        let (n, piece) = (geometry.dim(), &setting.pieces[number]);
        let at = |k: usize| {
            let random =
                |seed: usize| (0..n).map(|i| 0.5 * scattered(seed * n + i) / setting.per_unit[i]).collect::<Vec<_>>();
            let s = piece.start + (piece.end - piece.start) * (0.5 + 0.5 * scattered(k));
            let near = geometry.reference_fibre(number - 1, s);
            let fibre: Vec<f64> = random(2 * k)
                .iter()
                .zip(&near)
                .map(|(x, near)| near + if k.is_multiple_of(2) { *x } else { 4.0 * x.abs() } / setting.length)
                .collect();
            geometry.jets(number - 1, s, &geometry.displace(&geometry.base(), &random(2 * k + 1)).ok()?, &fibre)
        };
        let mut samples: Vec<Jets> = (0..8).filter_map(at).collect();
        let was_defined = !samples.is_empty();
        samples.retain(|jets| inverse(&jets.momentum.fibre).is_some());
        if was_defined && samples.is_empty() { Err(geometry.singular(piece.start)) } else { Ok(samples) }
    }

    fn group(&mut self) {
        let (document, mut first) = (&mut self.document, 1);
        document.section("Step 1. The generators");
        for factor in &self.statement.factors {
            let n = factor.group.dim();
            let group = group_name(&factor.group);
            let strains: Vec<String> =
                self.statement.state.strain[first - 1..][..n].iter().filter_map(|xi| xi.name()).collect();
            let name = if self.statement.rod.is_some() && first == 1 {
                "The pose, with the position `r` measured from the base,".to_owned()
            } else {
                format!("`{}`", factor.name)
            };
            document.remark(format!(
                "{name} is in {group}. Its strain is (`{}`), along {}.",
                strains.join("`, `"),
                if n == 1 { format!("`b[{first}]`") } else { format!("`b[{first}]` to `b[{}]`", first + n - 1) }
            ));
            for (b, i) in factor.group.generators().iter().zip(first..) {
                document.matrix(&format!("b[{i}]"), b);
            }
            first += n;
        }
        document.names_after = document.section("Step 2. The structure constants");
        let (constants, graph) = (self.geometry.group.structure_constants(), self.statement.s.graph());
        document.remark(if constants.is_empty() {
            "All are zero."
        } else {
            "`[b[i], b[j]]` is the sum of `c[k,i,j]*b[k]`. Those not listed are zero, or follow from `c[k,j,i] = -c[k,i,j]`."
        });
        for c in constants.iter().filter(|c| c.i < c.j) {
            document.equation(&format!("c[{},{},{}]", c.k + 1, c.i + 1, c.j + 1), graph.constant(c.value));
        }
    }

    fn energy(&mut self, piece: usize, stretch: &Stretch<'g>) {
        let (setting, document) = (&self.geometry.setting, &mut self.document);
        document.section("Step 3. The energy");
        document.remark("The energy per length is the sum of the internal terms `W` and the interactions `L1`.");
        if !stretch.held.is_empty() {
            document
                .remark("The strains given first are rigid. Their momenta are reactions, which the flow determines.");
        }
        stretch.held.iter().for_each(|&(strain, value)| document.balance(strain, value));
        for term in terms_of(self.statement, setting, &setting.pieces[piece].spans)
            .into_iter()
            .filter(|term| !term.formula.is_zero())
        {
            document.equation(
                &format!("{} ({})", if term.internal { "W" } else { "L1" }, term.name),
                Expr::substitute(&[term.formula], &stretch.held)[0],
            );
        }
    }

    fn momenta(&mut self, piece: usize, stretch: &Stretch<'g>) -> Named<'g> {
        let (setting, document, strains) = (&self.geometry.setting, &mut self.document, &self.statement.state.strain);
        let (graph, n) = (self.statement.s.graph(), strains.len());
        document.section("Step 4. The momenta");
        document.remark(
            "The momentum `p` is the stress `m`, from `W`, plus the `l` of each interaction. Entries not listed are zero.",
        );
        let terms = terms_of(self.statement, setting, &setting.pieces[piece].spans);
        for i in 0..n {
            let part = |term: &crate::statement::StatedTerm<'g>| {
                Expr::substitute(&[term.formula.derivative(strains[i])], &stretch.held)[0]
            };
            let parts: Vec<_> =
                terms.iter().map(|term| (term, part(term))).filter(|(_, part)| !document.is_zero(*part)).collect();
            let mut total = [graph.constant(0.0); 2];
            for &(term, formula) in parts.iter().filter(|(term, _)| !term.internal || !stretch.is_rigid(i)) {
                let name = format!("{}[{}]", if term.internal { 'm' } else { 'l' }, i + 1);
                let is_alone = parts.iter().filter(|(other, _)| other.internal == term.internal).count() == 1;
                document.equation(
                    &if is_alone && term.internal { name.clone() } else { format!("{name} ({})", term.name) },
                    formula,
                );
                total[usize::from(!term.internal)] = graph.variable(&name);
            }
            let stress = if stretch.is_rigid(i) { graph.variable(&format!("m[{}]", i + 1)) } else { total[0] };
            document.equation(&format!("p[{}]", i + 1), stress + total[1]);
        }

        document.section("Step 4, continued. The derivatives of the momenta");
        document.remark(
            "`P[i,j]`, `Q[i,j]` and `t[j]` are the derivatives of `p[j]` in strain `i`, along `b[i]`, and in `s`. `P` is symmetric.",
        );
        let of_momentum = self.derivatives(["P", "Q", "t"], &stretch.of_momentum, stretch, None);
        let of_stress = self.derivatives(
            ["K", "Q~", "t~"],
            &stretch.of_stress,
            stretch,
            Some((&stretch.of_momentum, &of_momentum)),
        );
        if of_stress.fibre != of_momentum.fibre || of_stress.frame != of_momentum.frame || of_stress.s != of_momentum.s
        {
            self.document.remark(
                "`K`, `Q~` and `t~` are the same for `m`. They are listed where they differ from `P`, `Q` and `t`.",
            );
        }
        Named { of_momentum, of_stress }
    }

    /// Names the derivatives. One that is the same as an `earlier` one keeps that one's name.
    fn derivatives(
        &mut self,
        names: [&str; 3],
        own: &Derivatives<Expr<'g>>,
        stretch: &Stretch<'g>,
        earlier: Option<(&Derivatives<Expr<'g>>, &Derivatives<Expr<'g>>)>,
    ) -> Derivatives<Expr<'g>> {
        let (mut named, n) = (own.clone(), own.s.len());
        let mut define = |name: String, pick: &dyn Fn(&Derivatives<Expr<'g>>) -> Expr<'g>| match earlier {
            Some((formulas, names))
                if self.document.tidier.tidy(pick(formulas)) == self.document.tidier.tidy(pick(own)) =>
            {
                pick(names)
            }
            Some(_) if self.document.is_zero(pick(own)) => {
                self.document.equation(&name, pick(own));
                pick(own) * 0.0
            }
            _ => self.document.define(&name, pick(own)),
        };
        let pairs = || (0..n * n).map(|at| (at / n, at % n)).filter(|&(_, j)| !stretch.is_rigid(j));
        for (i, j) in pairs().filter(|(i, j)| i <= j) {
            named.fibre[i][j] = define(format!("{}[{},{}]", names[0], i + 1, j + 1), &|d| d.fibre[i][j]);
            named.fibre[j][i] = named.fibre[i][j];
        }
        pairs().for_each(|(i, j)| {
            named.frame[i][j] = define(format!("{}[{},{}]", names[1], i + 1, j + 1), &|d| d.frame[i][j])
        });
        (0..n).for_each(|j| named.s[j] = define(format!("{}[{}]", names[2], j + 1), &|d| d.s[j]));
        named
    }

    fn point(&mut self, piece: usize) {
        let (setting, document) = (&self.geometry.setting, &mut self.document);
        let (terms, is_tip) =
            (terms_of(self.statement, setting, &setting.pieces[piece].points), piece + 1 == setting.pieces.len());
        if piece == 0 && terms.is_empty() {
            return;
        }
        document.section(if is_tip {
            "At the tip".to_owned()
        } else {
            format!("At `s = {}`", brief(setting.pieces[piece].end))
        });
        let is_held = is_tip && self.statement.holds_tip();
        document.remark(match (is_tip, terms.is_empty()) {
            (true, true) if is_held => HELD[0],
            (true, false) if is_held => HELD[1],
            (true, true) => "A free tip has `p = 0`.",
            (true, false) => "A free tip has this momentum; entries not listed are zero.",
            (false, true) => "The momentum `p` is continuous. The strain and the stress may jump.",
            (false, false) => "The momentum jumps by these amounts; entries not listed are continuous.",
        });
        for (i, jump) in (1..).zip(jump(&terms, &self.symbols)) {
            document.define(
                &if is_tip { format!("p[{i}]") } else { format!("jump[{i}]") },
                if is_tip { -jump } else { jump },
            );
        }
    }
}
