//! `[[strand]]`: one rod of a filament, with its curve in space and, if it has a material, its elastic energy.

use super::entry::{Entry, Section};
use super::feature::Frame;
use super::formulas::numbered;
use super::reader::Reader;
use super::readings::{StatedReading, StatedStrand};
use super::section::Layers;
use super::{Law, Place, StatedTerm};
use crate::error::Result;
use crate::problem::units::Quantity;

use crate::terms::tube::Backbone;
use lepage_expr::{Expr, Value};
use lepage_lie::Kind;
use std::array::from_fn;
use std::ops::Range;

const MATERIAL: [&str; 2] = ["stiffness", "youngs_modulus"];
const OF_ELASTICITY: [&str; 9] = [
    "strain",
    "length_ratio",
    "model",
    "curvature",
    "stretch",
    "shear_modulus",
    "poisson_ratio",
    "shear_factor",
    "axial_stiffness",
];

/// The factor that a strand follows.
struct Followed<'g> {
    rows: Vec<Vec<Expr<'g>>>,
    strain: Range<usize>,
}

/// A strand's energy per unit of `s`, and the stress that it carries: `(n, m)`, or `m` alone.
struct Elasticity<'g> {
    energy: Expr<'g>,
    stress: Vec<Expr<'g>>,
    /// The strains of the filament that it holds rigid.
    rigid: u128,
}

impl<'g> Reader<'g> {
    pub fn strand(&mut self, table: Section, copy: Option<usize>) -> Result<()> {
        let name = match table.get("name") {
            Some(entry) => numbered(entry.name()?, copy),
            None => numbered("strand", Some(self.statement.readings.strands.len() + 1)),
        };
        if let Some(entry) = table.get("name")
            && self.statement.readings.strands.iter().any(|other| other.name == name)
        {
            return Err(entry.error(format!("is `{name}`, as that of another strand is")));
        }
        table.either(&["factor"], &["rotation", "strain", "length_ratio"])?;
        let followed = table.get("factor").map(|entry| self.followed(entry)).transpose()?;
        let layers = Layers { own: table, rod: table, along: [self.zero(), self.statement.length] };
        let (frame, origins) = self.strand_frame(table, followed.as_ref())?;
        let outline = self.outline(layers)?;
        self.show_body(&name, layers.along, frame, outline);

        let elasticity = match (table.any(&MATERIAL), table.any(&OF_ELASTICITY)) {
            (Some(_), _) => Some(self.elasticity(&name, layers, followed.as_ref())?),
            (None, Some(entry)) => return Err(entry.key_error("has no effect without `stiffness` or `youngs_modulus`")),
            (None, None) => None,
        };
        let stress = match (&elasticity, &followed) {
            (Some(own), _) => own.stress.clone(),
            (None, Some(factor)) => self.statement.readings.stress[factor.strain.clone()].to_vec(),
            (None, None) => Vec::new(),
        };
        let reading =
            |name: &str, value, entry: Entry| StatedReading { name: name.to_owned(), value, origin: entry.origin() };
        let mut in_lab = stress.rchunks(3).map(|part| Value::Vector(frame.to_lab(from_fn(|i| part[i])).to_vec()));
        let shares = elasticity.map_or(Vec::new(), |own| self.shares(&own));
        self.statement.readings.strands.push(StatedStrand {
            position: reading("position", Value::Vector(frame.position.to_vec()), origins[0]),
            rotation: reading("rotation", Value::Matrix(frame.rotation.map(Vec::from).to_vec()), origins[1]),
            moment: in_lab.next().map(|value| reading("moment", value, origins[1])),
            force: in_lab.next().map(|value| reading("force", value, origins[1])),
            stress: shares.into_iter().map(|(factor, value)| reading(&factor, value, origins[1])).collect(),
            name,
        });
        Ok(())
    }

    fn followed(&self, entry: Entry) -> Result<Followed<'g>> {
        let (value, mut strain) = (self.formula(entry)?, 0..0);
        for factor in &self.statement.factors {
            strain = strain.end..strain.end + factor.group.dim();
            if let (Value::Matrix(rows), Kind::So3 | Kind::Se3) = (&factor.value, factor.group.kind())
                && factor.value == value
            {
                return Ok(Followed { rows: rows.clone(), strain });
            }
        }
        Err(entry.error("must name a factor SE(3) or SO(3). On any other, give `position`, `rotation` and `strain`"))
    }

    /// The frame, and the entries that answer for its position and for its rotation.
    fn strand_frame<'p>(
        &self,
        table: Section<'p>,
        factor: Option<&Followed<'g>>,
    ) -> Result<(Frame<'g>, [Entry<'p>; 2])> {
        let turned = table.get("factor").map_or_else(
            || table.require("rotation", "give the matrix whose columns are its directors, or a `factor`"),
            Ok,
        )?;
        let rows = match (factor, self.reading(turned)?) {
            (Some(factor), _) => factor.rows.clone(),
            (None, Value::Matrix(rows)) if rows.len() == 3 && rows[0].len() == 3 => rows,
            (None, other) => return Err(turned.error(format!("must be a 3x3 matrix, but is {}", other.describe()))),
        };
        let rotation = from_fn(|i| from_fn(|j| rows[i][j]));
        if rows.len() == 4 && table.get("position").is_none() {
            return Ok((Frame { position: from_fn(|i| rows[i][3]), rotation }, [turned; 2]));
        }
        let placed = table.require("position", "give its centreline, such as an [[integral]] of its tangent")?;
        match self.reading(placed)? {
            Value::Vector(x) if x.len() == 3 => Ok((Frame { position: from_fn(|i| x[i]), rotation }, [placed, turned])),
            other => Err(placed.error(format!("must be a vector of 3, but is {}", other.describe()))),
        }
    }

    /// A strand's own strain: `(v, u)`, or `u` alone.
    fn strand_strain(&self, table: Section, factor: Option<&Followed<'g>>) -> Result<Vec<Expr<'g>>> {
        if let Some(factor) = factor {
            return Ok(self.statement.state.strain[factor.strain.clone()].to_vec());
        }
        let entry = table.require("strain", "a strand with a material needs its own strain, or a `factor`")?;
        match self.formula(entry)? {
            Value::Vector(strain) if [3, 6].contains(&strain.len()) => Ok(strain),
            other => Err(entry.error(format!("must be a vector of 3 or of 6, but is {}", other.describe()))),
        }
    }

    /// Adds the strand's elastic energy.
    fn elasticity(
        &mut self,
        name: &str,
        layers: Layers<'_, 'g>,
        factor: Option<&Followed<'g>>,
    ) -> Result<Elasticity<'g>> {
        let (table, along, zero, one) = (layers.own, Some(layers.along), self.zero(), self.graph.constant(1.0));
        let strain = self.strand_strain(table, factor)?;
        let missing = 6 - strain.len();
        let cosserat = Self::is_cosserat(table)?;
        if let Some(entry) = table.get("stretch").or(table.get("model").filter(|_| cosserat)).filter(|_| missing > 0) {
            return Err(entry.key_error("needs six strains: a factor SE(3), or a `strain` of six numbers"));
        } else if let Some(entry) = table.get("axial_stiffness").filter(|_| !cosserat) {
            return Err(entry.key_error("has no effect unless `model` is \"cosserat\""));
        }
        let stretch = table.get("stretch").map_or(Ok(one), |entry| self.positive(entry, Quantity::PURE, along))?;
        let [u1, u2, u3] = self.vector(table.get("curvature"), Quantity::CURVATURE, along)?;
        let (law, reference) = (self.stiffness(layers, cosserat)?, [zero, zero, stretch, u1, u2, u3]);
        let (place, rigid) = (Place::Span(zero, self.statement.length), law.rigid >> missing);
        if let Some(entry) = table.get("strain").filter(|_| rigid != 0) {
            return Err(entry.error(
                "is a formula, so none of it can be rigid: use finite stiffnesses, model = \"cosserat\" for six \
                 strains, or a [[constraint]]",
            ));
        }

        let (outline, whole) = (self.outline(layers)?, [&reference[..missing], &strain].concat());
        self.watch(&format!("strand `{name}`"), layers.along, outline, [&whole, &reference]);
        let own: Vec<Expr> = strain.iter().map(|_| self.graph.variable("strain")).collect();
        let energy = law.law(reference, &[&reference[..missing], &own].concat()).1;
        let formulas: Vec<Expr> = own.iter().map(|&xi| energy.derivative(xi)).chain([energy]).collect();
        let mut stress = Expr::substitute(&formulas, &own.into_iter().zip(strain).collect::<Vec<_>>());
        let ratio = table.get("length_ratio").map_or(Ok(one), |entry| self.scalar_formula(entry))?;
        let energy = ratio * stress.pop().unwrap_or(zero);
        self.statement.terms.push(StatedTerm::elastic(name.to_owned(), place, Law::Formula, energy));
        let Some(Followed { strain, .. }) = factor else { return Ok(Elasticity { energy, stress, rigid: 0 }) };

        if self.statement.terms.iter().any(|term| term.references == *strain) {
            return Err(table
                .require("factor", "")?
                .error("already has a strand with a material; give this one a `strain`"));
        }
        let law = Law::Native(Box::new(Backbone), reference[missing..].to_vec());
        let term = StatedTerm::elastic(format!("{name} at rest"), place, law, zero);
        self.statement.terms.push(StatedTerm { references: strain.clone(), rigid: rigid << strain.start, ..term });
        // In a rigid strain the stress is a reaction.
        for i in (0..stress.len()).filter(|i| rigid >> i & 1 == 1) {
            stress[i] = self.statement.readings.stress[strain.start + i];
        }
        Ok(Elasticity { energy, stress, rigid: rigid << strain.start })
    }

    /// `∂W/∂ξ` of one strand, on each factor where it is not zero.
    fn shares(&self, own: &Elasticity<'g>) -> Vec<(String, Value<'g>)> {
        let (statement, mut strain) = (&self.statement, 0..0);
        let share = |i: usize| match own.rigid >> i & 1 {
            1 => statement.readings.stress[i],
            _ => own.energy.derivative(statement.state.strain[i]),
        };
        let on_factor = |factor: &super::StatedFactor| {
            strain = strain.end..strain.end + factor.group.dim();
            let shares: Vec<Expr> = strain.clone().map(share).collect();
            shares.iter().any(|share| !share.is_zero()).then(|| (factor.name.clone(), Value::Vector(shares)))
        };
        statement.factors.iter().filter_map(on_factor).collect()
    }
}
