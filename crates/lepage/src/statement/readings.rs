//! `[[integral]]`, `[outputs]` and `[[sensor]]`: what is read off a solution, and takes no part in finding it.

use super::entry::{Entry, Section};
use super::reader::Reader;
use super::{POSE_COLUMNS, TIP_COLUMNS, entry_names};
use crate::error::{Origin, Result};
use crate::problem::units::Quantity;
use crate::problem::{Integral, Sensor};
use lepage_expr::{Expr, Value, is_builtin, is_name};
use std::collections::BTreeSet;

/// Of all integrals and outputs together.
const MAX_ENTRIES: usize = 1000;

/// A formula with a name.
pub struct StatedReading<'g> {
    pub name: String,
    pub value: Value<'g>,
    pub origin: Origin,
}

pub struct StatedIntegral<'g> {
    pub rate: StatedReading<'g>,
    pub base: Vec<Expr<'g>>,
    /// What later formulas see of it.
    pub variables: Vec<Expr<'g>>,
}

pub struct StatedStrand<'g> {
    pub name: String,
    pub position: StatedReading<'g>,
    pub rotation: StatedReading<'g>,
    /// In lab axes, if the problem determines them.
    pub force: Option<StatedReading<'g>>,
    pub moment: Option<StatedReading<'g>>,
    /// Its part of the stress on each factor that it has a part in.
    pub stress: Vec<StatedReading<'g>>,
}

#[derive(Default)]
pub struct StatedReadings<'g> {
    /// A variable for each strain's momentum, and one for its stress.
    pub momentum: Vec<Expr<'g>>,
    pub stress: Vec<Expr<'g>>,
    pub integrals: Vec<StatedIntegral<'g>>,
    /// For the outputs of a single rod: a variable each for its link, twist and writhe.
    pub topology: Vec<Expr<'g>>,
    pub outputs: Vec<StatedReading<'g>>,
    /// Each with its arc length.
    pub sensors: Vec<(StatedReading<'g>, Expr<'g>)>,
    pub strands: Vec<StatedStrand<'g>>,
}

impl<'g> StatedReadings<'g> {
    pub fn variables(&self) -> Vec<Expr<'g>> {
        let integrals = self.integrals.iter().flat_map(|integral| &integral.variables);
        self.momentum.iter().chain(&self.stress).chain(integrals).copied().collect()
    }
}

impl<'g> Reader<'g> {
    pub fn readings(&mut self, root: Section) -> Result<()> {
        let parameters = root.table("parameters")?.entries().map(|entry| entry.key());
        let mut columns: BTreeSet<String> = parameters.chain(TIP_COLUMNS).map(str::to_owned).collect();
        columns.extend(POSE_COLUMNS.map(str::to_owned).into_iter().filter(|_| self.statement.rod.is_some()));
        let declared = &self.statement.factors[self.statement.declared.clone()];
        columns.extend(declared.iter().flat_map(|own| entry_names(&own.name, &own.value)));
        let known =
            self.statement.readings.integrals.iter().map(|own| &own.rate).chain(&self.statement.readings.outputs);
        columns.extend(known.flat_map(|own| entry_names(&own.name, &own.value)));
        let most = columns.len() + MAX_ENTRIES;
        let mut claim = |entry: Entry, reading: &StatedReading| match entry_names(&reading.name, &reading.value)
            .into_iter()
            .find(|name| !columns.insert(name.clone()))
        {
            Some(name) => Err(entry.error(format!("would be a second column `{name}` in a table. Rename it"))),
            None if columns.len() > most => Err(entry
                .error(format!("takes the integrals, outputs and sensors past the limit of {MAX_ENTRIES} numbers"))),
            None => Ok(()),
        };
        for table in root.tables("integral", Integral::KEYS)? {
            let entry = table.require("name", "give the name that formulas and results use for it")?;
            let integral = self.integral(table, entry)?;
            claim(entry, &integral.rate)?;
            self.statement.readings.integrals.push(integral);
        }
        let is_single = self.statement.rod.as_ref().is_some_and(|rod| rod.tubes.is_empty()) && self.lengths.len() <= 1;
        for name in ["link", "twist", "writhe"].into_iter().filter(|_| is_single) {
            let variable = self.graph.variable(name);
            self.statement.readings.topology.push(variable);
            if !(self.scope.has(name) || self.integrals.has(name)) {
                self.integrals.define(name, variable);
            }
        }
        for entry in root.table("outputs")?.entries() {
            if !is_name(entry.key()) {
                return Err(entry.key_error("is not a name: use letters, digits and `_`"));
            }
            let output =
                StatedReading { name: entry.key().to_owned(), value: self.reading(entry)?, origin: entry.origin() };
            claim(entry, &output)?;
            self.statement.readings.outputs.push(output);
        }
        for table in root.tables("sensor", Sensor::KEYS)? {
            let entry = table.require("name", "give the name that results and tables use for it")?;
            self.for_copies(table, |reader, copy| {
                let sensor = reader.sensor(table, entry, copy)?;
                claim(entry, &sensor.0).map(|()| reader.statement.readings.sensors.push(sensor))
            })?;
        }
        Ok(())
    }

    fn sensor(
        &mut self,
        table: Section,
        name_entry: Entry,
        copy: Option<usize>,
    ) -> Result<(StatedReading<'g>, Expr<'g>)> {
        let name = self.name_of_copy(name_entry, copy)?;
        if self.statement.parts.iter().flat_map(|own| &own.readings.sensors).any(|own| own.0.name == name) {
            return Err(name_entry.error(format!("is `{name}`, as that of another rod's sensor is")));
        }
        let entry = table.require("measures", "give what it reads as a formula, such as \"u1\"")?;
        let at = table.get("at").map_or(Ok(self.statement.length), |at| self.arc_length(at))?;
        Ok((StatedReading { name, value: self.reading(entry)?, origin: entry.origin() }, at))
    }

    fn integral(&mut self, table: Section, name_entry: Entry) -> Result<StatedIntegral<'g>> {
        let name = name_entry.name()?;
        let scopes = [&self.scope, &self.statement.state_scope, &self.integrals];
        if is_builtin(name) || scopes.iter().any(|scope| scope.has(name)) {
            return Err(name_entry.error(format!("is `{name}`, which formulas already use for something else")));
        }
        let entry = table.require("rate", "give its derivative along s, as a formula")?;
        let rate = self.reading(entry)?;
        let base = match table.get("base") {
            None => rate.map(|_| self.zero()),
            Some(entry) => Some(self.value(entry, Quantity::ANY, None)?)
                .filter(|base| base.describe() == rate.describe())
                .ok_or_else(|| entry.error(format!("must be {}, as the rate is", rate.describe())))?,
        };
        let value = rate.map(|_| self.graph.variable(name));
        self.integrals.define(name, value.clone());
        Ok(StatedIntegral {
            rate: StatedReading { name: name.to_owned(), value: rate, origin: entry.origin() },
            base: base.entries(),
            variables: value.entries(),
        })
    }
}
