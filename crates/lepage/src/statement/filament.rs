//! `[filament]` and the tables that go with it.

use super::entry::Section;
use super::parameters::Lengths;
use super::reader::Reader;
use crate::error::Result;
use crate::problem::{Constraint, Energy, Factor, Filament, Strand};

const TABLES: [&str; 14] = [
    "parameters",
    "ranges",
    "limits",
    "sensor",
    "data",
    "definitions",
    "filament",
    "factor",
    "strand",
    "energy",
    "constraint",
    "tie",
    "integral",
    "outputs",
];

impl Reader<'_> {
    pub fn filament(&mut self, root: Section) -> Result<()> {
        root.only(&TABLES)?;
        self.data(root)?;
        let (filament, parameters) = (root.table("filament")?.only(Filament::KEYS)?, root.table("parameters")?);
        self.parameters(parameters, &Lengths::Sum(vec![filament.require("length", "give the filament's length")?]))?;
        self.definitions(root.table("definitions")?)?;

        let (factors, energies) = (root.tables("factor", Factor::KEYS)?, root.tables("energy", Energy::KEYS)?);
        if factors.is_empty() {
            return Err(root.missing("factor", "a filament needs a [[factor]] with a name, a group and a strain"));
        }
        self.factors(root)?;
        self.open_state(root)?;
        self.readings(root)?;
        for table in root.tables("strand", Strand::KEYS)? {
            self.for_copies(table, |reader, copy| reader.strand(table, copy))?;
        }
        let is_elastic = !self.statement.terms.is_empty();
        if energies.is_empty() && !is_elastic {
            let advice = "a filament needs an [[energy]] with a density, or a [[strand]] with a material";
            return Err(root.missing("energy", advice));
        }
        self.energies(&energies, !is_elastic)?;
        self.constraints(&root.tables("constraint", Constraint::KEYS)?)?;
        self.ties(root)
    }
}
