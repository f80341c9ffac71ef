//! Formulas in the state that are read off a solution, and take no part in finding it.

use super::field::{Slot, Slots};
use crate::result::sample::Sample;
use crate::solver::setting::Setting;
use crate::statement::{Aspect, Place, StatedFeature, Statement};
use lepage_expr::{Expr, Tape};

pub struct Feature {
    pub name: String,
    pub aspect: Aspect,
    pub place: Place<Slot>,
    /// From the parameters, `s`, the strains and the entries of the configuration.
    tape: Tape,
}

impl Feature {
    pub fn compile<'g>(stated: &StatedFeature<'g>, statement: &Statement<'g>, slots: &mut Slots<'g>) -> Self {
        let parameters = statement.parameters.iter().map(|parameter| parameter.variable);
        let inputs: Vec<Expr> = parameters.chain([statement.s]).chain(statement.state.variables()).collect();
        Self {
            name: stated.name.clone(),
            aspect: stated.aspect,
            place: stated.place.map(|at| slots.of(at)),
            tape: Tape::compile(&inputs, &stated.formulas),
        }
    }

    pub fn evaluate(&self, setting: &Setting, sample: &Sample) -> Vec<f64> {
        let entries = setting.model.entry_places.iter().map(|&at| &sample.configuration[at]);
        let inputs = setting.parameters.iter().chain([&sample.s]).chain(&sample.strain).chain(entries);
        self.tape.evaluate(&inputs.copied().collect::<Vec<_>>())
    }
}
