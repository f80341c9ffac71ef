//! The paper's recipe, written out for one problem.

mod arrays;
mod conservation;
mod document;
mod flows;
mod identity;
mod latex;
mod letters;
mod notation;
mod phrase;
mod python;
mod steps;
mod vectors;

pub use notation::Notation;

use crate::Problem;
use crate::error::Result;
use crate::mechanics::rows;
use crate::statement::{Statement, Symbols};
use lepage_expr::{Graph, Syntax};
use serde::Serialize;
use std::collections::BTreeMap;

/// A factor of the group.
#[derive(Clone, Debug, Serialize)]
struct FactorGroup {
    name: String,
    generators: Vec<Vec<Vec<f64>>>,
}

/// One step of the recipe on one stretch.
#[derive(Clone, Debug, Serialize)]
struct Section {
    title: String,
    remarks: Vec<String>,
    /// Each with its left and right side.
    equations: Vec<[String; 2]>,
    /// How many of the last equations are one system.
    #[serde(skip)]
    system: usize,
}

#[derive(Clone, Debug, Serialize)]
struct Conservation {
    /// The stretch, counted from 0.
    stretch: usize,
    name: String,
    conserved: bool,
    reason: String,
}

/// A problem's equations, from its generators to its flows, with its parameters left as symbols.
///
/// It serialises to the fields of `lepage derive --json`.
#[derive(Clone, Debug, Serialize)]
pub struct Derivation {
    parameters: BTreeMap<String, f64>,
    factors: Vec<FactorGroup>,
    structure_constants: Vec<Vec<Vec<f64>>>,
    /// In components, whatever the notation.
    sections: Vec<Section>,
    vector_sections: Vec<Section>,
    conserved: Vec<Conservation>,
    #[serde(skip)]
    text: String,
    #[serde(skip)]
    latex: String,
    #[serde(skip)]
    python: String,
}

impl Derivation {
    /// As plain text, with formulas in the syntax of problem files.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// As a LaTeX document. It needs `amsmath` alone, unless a name is in a script other than Latin and Greek.
    pub fn latex(&self) -> &str {
        &self.latex
    }

    /// As a Python module, which needs NumPy alone. It is the same in every [`Notation`].
    pub fn python(&self) -> &str {
        &self.python
    }

    /// `c[k][i][j]`, with `[b_i, b_j] = Σ_k c[k][i][j] b_k`.
    pub fn structure_constants(&self) -> &[Vec<Vec<f64>>] {
        &self.structure_constants
    }

    /// What is conserved on a stretch, counted from 0, each with the reason.
    pub fn conserved(&self, stretch: usize) -> impl Iterator<Item = (&str, &str)> {
        let own = self.conserved.iter().filter(move |found| found.stretch == stretch && found.conserved);
        own.map(|found| (found.name.as_str(), found.reason.as_str()))
    }
}

impl Problem {
    /// The six steps of the paper's recipe, in vectors. Refused if P is singular.
    pub fn derive(&self) -> Result<Derivation> {
        self.derive_in(&Notation::new())
    }

    /// The same, in another notation.
    ///
    /// ```
    /// use lepage::mechanics::Encoding;
    /// use lepage::{Example, Notation, Problem};
    ///
    /// let weight = Problem::from_toml(Example::named("hanging-weight")?.text)?;
    /// let derivation = weight.derive_in(&Notation::new().encoding(Encoding::Quaternion))?;
    /// assert!(derivation.text().contains("q0' = -dot(q, u)/2"));
    /// # Ok::<(), lepage::Error>(())
    /// ```
    pub fn derive_in(&self, notation: &Notation) -> Result<Derivation> {
        let geometry = self.geometry()?;
        let graph = Graph::new();
        let statement = Statement::read(&graph, self)?;
        notation.check(&statement)?;
        let mut writer = steps::Writer::new(&geometry, &statement, Symbols::new(&statement));
        writer.write()?;
        let vectors = vectors::write(&writer, notation.encoding);
        let shown = if notation.components { &writer.document } else { &vectors };

        let n = geometry.dim();
        let mut structure_constants = vec![vec![vec![0.0; n]; n]; n];
        geometry.group.structure_constants().iter().for_each(|c| structure_constants[c.k][c.i][c.j] = c.value);
        let factor = |factor: &crate::statement::StatedFactor| FactorGroup {
            name: factor.name.clone(),
            generators: factor.group.generators().iter().map(rows).collect(),
        };
        Ok(Derivation {
            parameters: statement
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.value))
                .collect(),
            factors: statement.factors.iter().map(factor).collect(),
            structure_constants,
            text: document::text(&shown.sections(Syntax::Text)),
            latex: latex::document(&shown.sections(Syntax::Latex)),
            python: python::module(&geometry, &statement, &writer.symbols),
            sections: writer.document.sections(Syntax::Text),
            vector_sections: vectors.sections(Syntax::Text),
            conserved: writer.conserved,
        })
    }
}
