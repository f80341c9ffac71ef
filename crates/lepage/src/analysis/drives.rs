//! Parameters that follow formulas in the time, or the columns of a table, and the times at which they have corners.

use crate::Model;
use crate::discrete::breaks::{Brackets, Search};
use crate::error::{Error, Result, brief};
use crate::model::corners::Corners;
use crate::model::field::Slots;
use crate::problem::units;
use crate::statement::{Place, Statement, Variant};
use crate::thresholds::motion::DRIVE_SAMPLES;
use lepage_expr::simd::{Isa, Lanes};
use lepage_expr::{Expr, Graph, Tape};

/// Times that increase, and for each driven parameter its values at those.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub time: Vec<f64>,
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Inputs {
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::bad_input(format!("the table of inputs {cause}")));
        if self.time.is_empty() || self.columns.is_empty() {
            return refuse("needs a row, and a column for a parameter".to_owned());
        }
        for (name, values) in self.columns.iter().map(|own| (own.0.as_str(), &own.1)).chain([("time", &self.time)]) {
            if values.len() != self.time.len() {
                return refuse(format!("has {} times, but {} values of `{name}`", self.time.len(), values.len()));
            } else if let Some(row) = values.iter().position(|own| !own.is_finite()) {
                return refuse(format!("has no finite number for `{name}` in its row {}", row + 1));
            }
        }
        self.time.windows(2).position(|pair| pair[1] <= pair[0]).map_or(Ok(()), |row| {
            let [before, after] = [row, row + 1].map(|own| brief(self.time[own]));
            refuse(format!("must have times that increase, but its row {} has {after}, after {before}", row + 2))
        })
    }

    /// A column at a time: linear between its rows, and constant beyond them.
    fn at(&self, values: &[f64], time: f64) -> f64 {
        let next = self.time.partition_point(|&own| own <= time);
        if next == 0 || next == self.time.len() {
            return values[next.saturating_sub(1)];
        }
        let share = (time - self.time[next - 1]) / (self.time[next] - self.time[next - 1]);
        values[next - 1] + share * (values[next] - values[next - 1])
    }
}

pub struct Drives<'a> {
    inputs: Option<&'a Inputs>,
    /// The values that the parameters start with, which formulas see.
    initial: Vec<f64>,
    /// Whether any of them changes in time.
    pub is_timed: bool,

    /// From those and the time, to the formulas' values.
    values: Tape,
    /// From those and the two ends of a stretch of time, to the numbers that the corners read.
    uniform: Tape,
    corners: Option<Corners>,
    registers: Vec<f64>,
    brackets: Brackets,
}

impl<'a> Drives<'a> {
    pub fn new(
        model: &Model,
        initial: &[f64],
        formulas: &[(String, String)],
        inputs: Option<&'a Inputs>,
    ) -> Result<Self> {
        let graph = Graph::new();
        let Statement { mut scope, parameters, .. } = Statement::read_as(&graph, &model.0.problem, Variant::AsWritten)?;
        let [time, from, to] = ["t", "from", "to"].map(|name| graph.variable(name));
        scope.define("t", time);
        scope.forget("s");
        let variables = Vec::from_iter(parameters.iter().map(|own| own.variable));
        let read = |(name, text): &(String, String)| {
            let refusal = |cause: String| Error::bad_input(format!("the drive of `{name}` {cause}"));
            match (scope.parse(text), units::parse(text)) {
                (Ok(value), _) => {
                    let number = value
                        .scalar()
                        .ok_or_else(|| refusal(format!("must be one number, but is {}", value.describe())))?;
                    let others = Expr::subexpressions(&[number], &[])
                        .into_iter()
                        .filter(|own| *own != time && !variables.contains(own));
                    others
                        .filter_map(Expr::name)
                        .next()
                        .map_or(Ok(number), |other| Err(refusal(format!("cannot depend on `{other}`"))))
                }
                (_, Some(Ok((value, _)))) => {
                    // The problem refuses a unit of the wrong kind.
                    let mut trial = model.0.problem.clone();
                    trial.set(name, text.as_str()).and_then(|()| trial.compile()).map(|_| graph.constant(value))
                }
                (Err(error), _) => Err(refusal(format!(
                    "cannot be read: {error}. The time is `t`, and a formula is in the problem's units"
                ))),
            }
        };
        let (values, mut slots) = (formulas.iter().map(read).collect::<Result<Vec<_>>>()?, Slots::default());
        let corners = Corners::of(&values, Place::Span(from, to), time, &mut slots);
        Ok(Self {
            inputs,
            initial: initial.to_vec(),
            is_timed: values.iter().any(|own| own.depends_on(&[time]))
                || inputs.iter().flat_map(|own| &own.columns).any(|own| own.1.iter().any(|value| *value != own.1[0])),

            values: Tape::compile(&[&variables[..], &[time]].concat(), &values),
            uniform: Tape::compile(&[&variables[..], &[from, to]].concat(), &slots.formulas),
            corners,
            registers: Vec::new(),
            brackets: Brackets::default(),
        })
    }

    /// The values of the formulas at a time, and then those of the columns.
    pub fn at(&mut self, time: f64) -> impl Iterator<Item = f64> {
        let of_table =
            self.inputs.into_iter().flat_map(move |table| table.columns.iter().map(move |own| table.at(&own.1, time)));
        self.values
            .evaluate_in(self.initial.iter().copied().chain([time]), &mut self.registers)
            .iter()
            .copied()
            .chain(of_table)
    }

    /// About the largest that each of its `count` values is in a run. No period keeps in time with the golden ratio.
    pub fn sizes(&mut self, count: usize, until: f64) -> Vec<f64> {
        let (mut sizes, golden) = (vec![f64::MIN_POSITIVE; count], 0.5 * (5f64.sqrt() - 1.0));
        for k in 1..=DRIVE_SAMPLES {
            let values = self.at(until * (k as f64 * golden).fract());
            sizes.iter_mut().zip(values).for_each(|(size, value)| *size = value.abs().max(*size));
        }
        sizes
    }

    /// The corners within a stretch of a run of some length, in their order, and then the end of that stretch.
    pub fn stops(&mut self, [from, to]: [f64; 2], length: f64, margin: f64) -> Vec<f64> {
        let rows = self.inputs.map_or(&[][..], |own| &own.time);
        let mut breaks =
            rows[rows.partition_point(|&own| own <= from)..rows.partition_point(|&own| own <= to)].to_vec();
        if let Some(corners) = &self.corners {
            let uniform = self.uniform.evaluate(&[&self.initial[..], &[from, to]].concat());
            let scratch = &mut vec![Lanes::ZERO; corners.switches.scratch().max(corners.cells.scratch())];
            Search { isa: Isa::best(), uniform: &uniform, length, corners, scratch, breaks: &mut breaks }
                .run(&mut self.brackets);
        }
        breaks.retain(|&own| from + margin < own && own < to - margin);
        breaks.sort_unstable_by(f64::total_cmp);
        breaks.dedup_by(|later, kept| *later - *kept <= margin);
        breaks.push(to);
        breaks
    }
}
