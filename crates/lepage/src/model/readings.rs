//! Formulas that are read off a solution, and take no part in finding it.

use super::field::{Slot, Slots};
use crate::error::{Origin, Result, brief};
use crate::result::sample::Sample;
use crate::result::{Entries, entry_names};
use crate::solver::setting::Setting;
use crate::statement::{Aspect, Place, StatedReading, Statement};
use lepage_expr::{Expr, Tape, Value};

/// A tape that takes all that is known at a sample.
pub struct Probe {
    tape: Tape,
    /// How many momenta, stresses and integrals it takes.
    counts: [usize; 2],
}

impl Probe {
    fn compile<'g>(formulas: &[Expr<'g>], statement: &Statement<'g>) -> Self {
        let (parameters, late) = (statement.parameters.iter().map(|own| own.variable), statement.readings.variables());
        let conjugates = statement.readings.stress.len();
        let counts = [conjugates, late.len() - 2 * conjugates];
        let inputs: Vec<Expr> =
            parameters.chain([statement.s]).chain(statement.state.variables()).chain(late).collect();
        Self { tape: Tape::compile(&inputs, formulas), counts }
    }

    /// Integrals that the sample does not have yet count as zero.
    pub fn evaluate<'a>(&self, setting: &Setting, sample: &Sample, room: &'a mut Vec<f64>) -> &'a [f64] {
        let [conjugates, integrals] = self.counts;
        let entries = setting.model.entry_places.iter().map(|&at| &sample.configuration[at]);
        let state = setting.parameters.iter().chain([&sample.s]).chain(&sample.strain).chain(entries);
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
    probe: Probe,
}

impl Reading {
    fn compile<'g>(stated: &StatedReading<'g>, statement: &Statement<'g>) -> Self {
        Self {
            name: stated.name.clone(),
            columns: entry_names(&stated.name, &stated.value),
            origin: stated.origin.clone(),
            row: if let Value::Matrix(rows) = &stated.value { Some(rows[0].len()) } else { None },
            probe: Probe::compile(&stated.value.entries(), statement),
        }
    }

    pub fn evaluate<'a>(&self, setting: &Setting, sample: &Sample, room: &'a mut Vec<f64>) -> Result<&'a [f64]> {
        Some(self.probe.evaluate(setting, sample, room))
            .filter(|numbers| numbers.iter().all(|x| x.is_finite()))
            .ok_or_else(|| self.fault(setting, format!("is not finite at s = {}", brief(sample.s))))
    }

    pub fn fault(&self, setting: &Setting, words: String) -> crate::Error {
        self.origin.error(words).located(setting.model.problem.text.as_deref())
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
    pub fn compile<'g>(statement: &Statement<'g>, slots: &mut Slots<'g>) -> Self {
        let (stated, reading) = (&statement.readings, |own| Reading::compile(own, statement));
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
