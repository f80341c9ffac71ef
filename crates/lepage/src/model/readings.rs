//! Formulas that are read off a solution, and take no part in finding it.

use super::Entries;
use super::field::{Slot, Slots};
use crate::error::{Origin, Result, brief};
use crate::statement::{Aspect, Place, StatedReading, Statement, entry_names};
use lepage_expr::{Expr, Tape, Value};
use std::sync::Arc;

/// The state at one point.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub s: f64,
    pub configuration: Vec<f64>,
    pub strain: Vec<f64>,
    pub momentum: Vec<f64>,
    pub stress: Vec<f64>,
    pub hamiltonian: f64,
    /// For each constraint on the configuration, what the solver's momentum holds beyond the true one, in lab axes.
    pub excess: Vec<Vec<f64>>,
    /// Of each tendon; zero beyond its end.
    pub tensions: Vec<f64>,
    /// The entries of the problem's integrals, if they have been worked out.
    pub integrals: Vec<f64>,
}

/// A tape that takes all that is known at a sample.
pub struct Probe {
    tape: Tape,
    /// How many momenta, stresses and integrals it takes.
    counts: [usize; 2],
    /// Where the entries that it takes lie in a configuration.
    places: Vec<usize>,
    /// Whether it reads a momentum, a stress or a multiplier, which are dear to sample.
    pub reads_forces: bool,
}

impl Probe {
    fn compile<'g>(formulas: &[Expr<'g>], statement: &Statement<'g>) -> Self {
        let (parameters, late) = (statement.parameters.iter().map(|own| own.variable), statement.readings.variables());
        let conjugates = statement.readings.stress.len();
        let counts = [conjugates, late.len() - 2 * conjugates];
        let inputs: Vec<Expr> =
            parameters.chain([statement.s]).chain(statement.state.variables()).chain(late).collect();
        let places = statement.state.entries.iter().map(|entry| entry.1).collect();
        let multipliers = &statement.state.strain[statement.state.strain.len() - statement.multipliers..];
        let forces = [multipliers, &statement.readings.variables()[..2 * conjugates]].concat();
        let reads_forces = formulas.iter().any(|formula| formula.depends_on(&forces));
        Self { tape: Tape::compile(&inputs, formulas), counts, places, reads_forces }
    }

    /// Integrals that the sample does not have yet count as zero.
    pub fn evaluate<'a>(&self, parameters: &[f64], sample: &Sample, room: &'a mut Vec<f64>) -> &'a [f64] {
        let [conjugates, integrals] = self.counts;
        let entries = self.places.iter().map(|&at| &sample.configuration[at]);
        let state = parameters.iter().chain([&sample.s]).chain(&sample.strain).chain(entries);
        let inputs = state.chain(&sample.momentum[..conjugates]).chain(&sample.stress[..conjugates]).copied();
        let integrals = (0..integrals).map(|i| sample.integrals.get(i).copied().unwrap_or(0.0));
        self.tape.evaluate_in(inputs.chain(integrals), room)
    }
}

/// Something to draw.
pub struct Feature {
    pub name: String,
    pub aspect: Aspect,
    pub place: Place<Slot>,
    pub probe: Probe,
}

/// A formula with a name.
pub struct Reading {
    pub name: String,
    /// What tables call its entries.
    pub columns: Vec<String>,
    pub origin: Origin,
    /// The length of a row, for a matrix.
    row: Option<usize>,
    /// The problem's text, for the line of a fault.
    text: Option<Arc<str>>,
    pub probe: Probe,
}

impl Reading {
    fn compile<'g>(stated: &StatedReading<'g>, statement: &Statement<'g>, text: &Option<Arc<str>>) -> Self {
        Self {
            name: stated.name.clone(),
            columns: entry_names(&stated.name, &stated.value),
            origin: stated.origin.clone(),
            text: text.clone(),
            row: if let Value::Matrix(rows) = &stated.value { Some(rows[0].len()) } else { None },
            probe: Probe::compile(&stated.value.entries(), statement),
        }
    }

    pub fn evaluate<'a>(&self, parameters: &[f64], sample: &Sample, room: &'a mut Vec<f64>) -> Result<&'a [f64]> {
        Some(self.probe.evaluate(parameters, sample, room))
            .filter(|numbers| numbers.iter().all(|x| x.is_finite()))
            .ok_or_else(|| self.fault(format!("is not finite at s = {}", brief(sample.s))))
    }

    pub fn fault(&self, words: String) -> crate::Error {
        self.origin.error(words).located(self.text.as_deref())
    }

    pub fn show(&self, numbers: &[f64]) -> Entries {
        Entries::shaped(numbers, self.row)
    }
}

pub struct Strand {
    pub name: String,
    pub position: Reading,
    pub rotation: Reading,
    pub force: Option<Reading>,
    pub moment: Option<Reading>,
    pub stress: Vec<Reading>,
}

pub struct Readings {
    pub features: Vec<Feature>,
    /// The rates.
    pub integrals: Vec<Reading>,
    /// The values of all the integrals at the base.
    pub bases: Vec<Slot>,
    pub outputs: Vec<Reading>,
    pub strands: Vec<Strand>,
}

impl Readings {
    pub fn compile<'g>(statement: &Statement<'g>, slots: &mut Slots<'g>, text: &Option<Arc<str>>) -> Self {
        let (stated, reading) = (&statement.readings, |own| Reading::compile(own, statement, text));
        let features = statement.features.iter().map(|own| Feature {
            name: own.name.clone(),
            aspect: own.aspect,
            place: own.place.map(|at| slots.of(at)),
            probe: Probe::compile(&own.formulas, statement),
        });
        let strands = stated.strands.iter().map(|own| Strand {
            name: own.name.clone(),
            position: reading(&own.position),
            rotation: reading(&own.rotation),
            force: own.force.as_ref().map(reading),
            moment: own.moment.as_ref().map(reading),
            stress: own.stress.iter().map(reading).collect(),
        });
        Self {
            features: features.collect(),
            integrals: stated.integrals.iter().map(|own| reading(&own.rate)).collect(),
            bases: stated.integrals.iter().flat_map(|own| &own.base).map(|&x| slots.of(x)).collect(),
            outputs: stated.outputs.iter().map(reading).collect(),
            strands: strands.collect(),
        }
    }

    /// What tables call the entries of the integrals, and then those of the outputs.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.integrals.iter().chain(&self.outputs).flat_map(|reading| &reading.columns)
    }
}
