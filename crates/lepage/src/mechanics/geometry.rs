//! A problem's extended tangent bundle, its points, and functions on it.

use super::jets::{Jets, Law};
use super::stretch::{Stretch, jump, terms_of};
use super::{Local, Sleeve};
use crate::discrete::setting::Setting;
use crate::error::{Error, Result, brief};
use crate::statement::{Statement, Symbols};
use crate::{Model, Problem};
use lepage_expr::simd::Isa;
use lepage_expr::{Expr, Graph, Scope, Tape, Value};
use lepage_lie::Group;
use std::sync::Arc;

/// A point `(q, ξ, s)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Each factor's entries as formulas see them, row after row, one factor after another. For a rod, the homogeneous
    /// matrix of its pose, with the position measured from the base.
    pub configuration: Vec<f64>,
    /// The strains. In the place of a rigid one stands its momentum.
    pub fibre: Vec<f64>,
    /// The arc length.
    pub s: f64,
}

impl Point {
    /// The point with these coordinates.
    pub fn new(configuration: impl Into<Vec<f64>>, fibre: impl Into<Vec<f64>>, s: f64) -> Self {
        Self { configuration: configuration.into(), fibre: fibre.into(), s }
    }
}

/// A function on the bundle, compiled with its differential by [`Geometry::observable`].
#[derive(Clone)]
pub struct Observable {
    model: Model,
    /// One for each stretch.
    tapes: Vec<Tape>,
}

/// The paper's geometry for one problem, at its values of the parameters.
pub struct Geometry {
    pub(crate) setting: Setting,
    pub(crate) group: Group,
    /// One for each piece after the base's point.
    pub(crate) laws: Vec<Law>,
    /// What the terms at the end of each piece add to the momentum.
    pub(crate) jumps: Vec<Tape>,
}

impl Problem {
    /// The paper's frames, forms, bracket and flows for this problem.
    pub fn geometry(&self) -> Result<Geometry> {
        let model = self.compile()?;
        if model.0.is_driven || !model.0.tubes().is_empty() {
            return Err(Error::bad_input(
                "equations and flows are not written out for tubes, pulls or friction. Give each tendon a `tension` and no \
                 `friction`, or state tubes as a [filament]",
            ));
        }
        let mut setting = Setting::new(model.0.clone(), Isa::best());
        setting.assign(&model.0.defaults).map_err(|error| error.located(self.text.as_deref()))?;
        // Here a multiplier is a strain like any other.
        setting.per_unit[model.0.multipliers.clone()].fill(1.0);
        let groups: Vec<Group> = model.0.factors.iter().map(|factor| factor.group.clone()).collect();
        let group = Group::product(&groups).map_err(|cause| Error::bad_input(cause.to_string()))?;

        let graph = Graph::new();
        let statement = Statement::read(&graph, self)?;
        let symbols = Symbols::new(&statement);
        let stretches = setting.pieces[1..].iter().map(|piece| Stretch::new(&statement, &symbols, &setting, piece));
        let laws = stretches.map(|stretch| Law::compile(&statement, &symbols, &stretch)).collect();
        let parameters = statement.parameters.iter().map(|parameter| parameter.variable);
        let inputs: Vec<Expr> = parameters.chain([statement.s]).chain(symbols.configuration.iter().copied()).collect();
        let at_ends = setting.pieces.iter().map(|piece| jump(&terms_of(&statement, &setting, &piece.points), &symbols));
        let jumps = at_ends.map(|jump| Tape::compile(&inputs, &jump)).collect();
        Ok(Geometry { setting, group, laws, jumps })
    }
}

impl Geometry {
    /// The group's dimension `n`.
    pub fn dim(&self) -> usize {
        self.group.dim()
    }

    /// The configuration at the base, as a [`Point`] holds it.
    pub fn base(&self) -> Vec<f64> {
        self.setting.model.factors.iter().flat_map(|factor| factor.shape.numbers(&self.setting.base)).collect()
    }

    /// `q exp(Σ ξ_i b_i)`: where a constant strain leads from a configuration, over a unit of length.
    pub fn displace(&self, configuration: &[f64], strain: &[f64]) -> Result<Vec<f64>> {
        self.check(configuration, strain)?;
        let (mut rest, mut moved) = (configuration, Vec::new());
        for factor in &self.setting.model.factors {
            let (own, xi, m) = (&rest[..factor.entry_names.len()], &strain[factor.strain.clone()], factor.group.size());
            if factor.shape.is_matrix() {
                let step = factor.group.exp(xi).ok_or_else(|| Error::bad_input("the strain is too large"))?;
                moved.extend((&lepage_lie::Square::from_rows(m, own) * &step).rows());
            } else {
                moved.extend(own.iter().zip(xi).map(|(q, xi)| q + xi));
            }
            rest = &rest[own.len()..];
        }
        let refusal = || Error::bad_input("the configuration and the strain must be finite, and so must their sum");
        moved.iter().all(|x| x.is_finite()).then_some(moved).ok_or_else(refusal)
    }

    fn check(&self, configuration: &[f64], fibre: &[f64]) -> Result<()> {
        let expected = (self.setting.model.factors.iter().map(|factor| factor.entry_names.len()).sum(), self.dim());
        if (configuration.len(), fibre.len()) != expected {
            return Err(Error::bad_input(format!(
                "a point has {} numbers of configuration and {} of strain, but this one has {} and {}",
                expected.0,
                expected.1,
                configuration.len(),
                fibre.len()
            )));
        }
        Ok(())
    }

    /// The stretch that holds a point; on a boundary, the one on the base's side.
    pub(crate) fn stretch_of(&self, point: &Point) -> Result<usize> {
        self.check(&point.configuration, &point.fibre)?;
        if !(0.0..=self.setting.length).contains(&point.s) {
            return Err(Error::bad_input(format!("s must be from 0 to the length, but is {}", brief(point.s))));
        }
        Ok(self.setting.pieces[1..].partition_point(|piece| piece.end < point.s))
    }

    pub(crate) fn jets(&self, stretch: usize, s: f64, configuration: &[f64], fibre: &[f64]) -> Option<Jets> {
        self.laws[stretch].evaluate(&self.setting.parameters, s, configuration, fibre)
    }

    pub(crate) fn refuse(&self, words: &str) -> Error {
        self.setting.model.energy_origin.error(words).located(self.setting.model.problem.text.as_deref())
    }

    pub(crate) fn undefined(&self, s: f64) -> Error {
        self.refuse(&format!("or one of its derivatives is not finite in this state, at s = {}", brief(s)))
    }

    pub(crate) fn singular(&self, s: f64) -> Error {
        let cause = "the momentum does not determine the strain. Give every strain a stiffness";
        self.refuse(&format!("has a singular P, its second derivative in the strain, at s = {}: {cause}", brief(s)))
    }

    pub(crate) fn singular_stress(&self, s: f64) -> Error {
        let cause =
            "the stress does not determine the strain. Mark as internal the terms that give each strain its stiffness";
        self.refuse(&format!(
            "has a singular K, the second derivative of its internal part, at s = {}: {cause}",
            brief(s)
        ))
    }

    /// All that is defined at a point. Refused where P is singular.
    pub fn at(&self, point: &Point) -> Result<Local<'_>> {
        Local::new(self, point)
    }

    /// The law `p(ξ)` that is felt from outside at one configuration and arc length, whatever acts within.
    pub fn sleeve(&self, configuration: impl Into<Vec<f64>>, s: f64) -> Result<Sleeve<'_>> {
        Sleeve::new(self, Point::new(configuration, vec![0.0; self.dim()], s))
    }

    /// Compiles a formula in the state, the parameters and `s`.
    ///
    /// It can also use the vectors `momentum` and `stress` and the number `hamiltonian`, or `p`, `m` and `H` where the
    /// problem does not use those names.
    pub fn observable(&self, formula: &str) -> Result<Observable> {
        let (graph, model) = (Graph::new(), &self.setting.model);
        let statement = Statement::read(&graph, &model.problem)?;
        let (symbols, one) = (Symbols::new(&statement), graph.constant(1.0));
        let compile = |piece| {
            let stretch = Stretch::new(&statement, &symbols, &self.setting, piece);
            let value = scope(&statement, &stretch)
                .parse(formula)
                .map_err(|error| Error::bad_input(format!("the formula cannot be read: {error}")))?;
            let f = value.scalar().ok_or_else(|| {
                Error::bad_input(format!("the formula must be a number, but is {}", value.describe()))
            })?;
            let f = Expr::substitute(&[f], &stretch.held)[0];
            let along_frame = symbols.frame.iter().map(|field| f.along(field));
            let partials = stretch.fibre.iter().chain([&statement.s]).map(|&x| f.along(&[(x, one)]));
            Ok(Tape::compile(
                &stretch.inputs(&statement, &symbols),
                &[f].into_iter().chain(along_frame).chain(partials).collect::<Vec<_>>(),
            ))
        };
        Ok(Observable {
            model: Model(model.clone()),
            tapes: self.setting.pieces[1..].iter().map(compile).collect::<Result<_>>()?,
        })
    }

    /// A function's value, then its differential in the coframe `(θ, dξ, ds)`.
    pub(crate) fn evaluate(&self, observable: &Observable, point: &Point) -> Result<Vec<f64>> {
        if !Arc::ptr_eq(&observable.model.0, &self.setting.model) {
            return Err(Error::bad_input("the observable was compiled by another geometry"));
        }
        let inputs = [&self.setting.parameters[..], &[point.s], &point.configuration, &point.fibre].concat();
        let values = Some(observable.tapes[self.stretch_of(point)?].evaluate(&inputs));
        values
            .filter(|values| values.iter().all(|x| x.is_finite()))
            .ok_or_else(|| Error::bad_input("the formula or its differential is not finite at this point"))
    }
}

fn scope<'g>(statement: &Statement<'g>, stretch: &Stretch<'g>) -> Scope<'g> {
    let vector = |entries: Vec<Expr<'g>>| if let [only] = entries[..] { only.into() } else { Value::Vector(entries) };
    let stress = (0..stretch.fibre.len())
        .map(|i| if stretch.is_rigid(i) { stretch.momentum[i] - stretch.interaction[i] } else { stretch.stress[i] });
    let derived = [
        (["p", "momentum"], vector(stretch.momentum.clone())),
        (["m", "stress"], vector(stress.collect())),
        (["H", "hamiltonian"], stretch.hamiltonian().into()),
    ];
    let derived = derived.into_iter().flat_map(|(names, value)| names.map(|name| (name.to_owned(), value.clone())));
    let mut scope = statement.state_scope.clone();
    scope.extend(&statement.scope);
    for (name, value) in derived {
        if !scope.has(&name) {
            scope.define(&name, value);
        }
    }
    scope
}

impl std::fmt::Debug for Geometry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Geometry").field("dim", &self.dim()).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Observable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Observable").finish_non_exhaustive()
    }
}
