//! The stiffness of a section, given directly or by its shape and material.

use super::entry::Entry;
use super::reader::Reader;
use super::section::Layers;
use super::{Law, Rule};
use crate::error::Result;
use crate::problem::units::Quantity;
use crate::terms::Term;
use crate::terms::coupled::Coupled;
use crate::terms::elastic::Elastic;
use lepage_expr::{Expr, Unary, Value};
use std::array::from_fn;

const MATERIAL: [&str; 3] = ["youngs_modulus", "shear_modulus", "poisson_ratio"];
/// Mirrored entries may differ by this, over the root of their two diagonal ones.
const ASYMMETRY: f64 = 1e-9;

/// A symmetric matrix, with zeros for the strains that are `rigid`.
pub struct Stiffness<'g, const N: usize = 6> {
    pub matrix: [[Expr<'g>; N]; N],
    pub rigid: u128,
}

impl<'g> Stiffness<'g> {
    fn of_blocks(a: Stiffness<'g, 3>, k: Stiffness<'g, 3>) -> Self {
        let zero = a.matrix[0][0].graph().constant(0.0);
        let entry = |i: usize, j: usize| if i / 3 == j / 3 { [&a, &k][i / 3].matrix[i % 3][j % 3] } else { zero };
        Self { matrix: from_fn(|i| from_fn(|j| entry(i, j))), rigid: a.rigid | k.rigid << 3 }
    }

    /// Its block for bending and twisting.
    pub fn k(&self) -> [[Expr<'g>; 3]; 3] {
        from_fn(|i| from_fn(|j| self.matrix[3 + i][3 + j]))
    }

    fn is_coupled(&self) -> bool {
        !(0..3).all(|i| self.matrix[i][i + 1..].iter().all(|entry| entry.is_zero()))
    }

    /// The term for this law about a reference strain, and its coefficients.
    pub fn term(&self, reference: [Expr<'g>; 6]) -> (Box<dyn Term>, Vec<Expr<'g>>) {
        match self.is_coupled() {
            true => (Box::new(Coupled), Coupled::coefficients(reference, &self.matrix)),
            false => (Box::new(Elastic), Elastic::coefficients(reference, from_fn(|i| self.matrix[i][i]), self.k())),
        }
    }

    /// The same as a law, and its energy at a strain.
    pub fn law(&self, reference: [Expr<'g>; 6], strain: &[Expr<'g>]) -> (Law<'g>, Expr<'g>) {
        let (term, coefficients) = self.term(reference);
        let energy = if self.is_coupled() { Coupled::formula } else { Elastic::formula }(&coefficients, strain);
        (Law::Native(term, coefficients), energy)
    }
}

impl<'g> Stiffness<'g, 3> {
    fn diagonal(entries: [Expr<'g>; 3], rigid: u128) -> Self {
        let zero = entries[0].graph().constant(0.0);
        Self { matrix: from_fn(|i| from_fn(|j| if i == j { entries[i] } else { zero })), rigid }
    }
}

/// A matrix, or its diagonal.
pub fn square<'g, const N: usize>(value: &Value<'g>) -> Option<[[Expr<'g>; N]; N]> {
    match value {
        Value::Vector(own) if own.len() == N => {
            Some(from_fn(|i| from_fn(|j| if i == j { own[i] } else { own[i].graph().constant(0.0) })))
        }
        Value::Matrix(rows) if rows.len() == N && rows[0].len() == N => Some(from_fn(|i| from_fn(|j| rows[i][j]))),
        _ => None,
    }
}

impl<'g> Reader<'g> {
    /// E and G.
    fn moduli(&mut self, layers: Layers<'_, 'g>, advice: &str) -> Result<[Expr<'g>; 2]> {
        let along = Some(layers.along);
        let young = self.positive(layers.require("youngs_modulus", advice)?, Quantity::MODULUS, along)?;
        let Some(entry) = layers.chosen(&["poisson_ratio"], &["shear_modulus"])? else {
            let shear = layers.require("shear_modulus", "give it, or `poisson_ratio`")?;
            return Ok([young, self.positive(shear, Quantity::MODULUS, along)?]);
        };
        let nu = self.number(entry, Quantity::PURE, along)?;
        self.demand(entry.origin(), [nu + 1.0, nu], Rule::Positive, "must be above -1", along)?;
        self.demand(entry.origin(), [0.5 - nu, nu], Rule::NotNegative, "must be at most 0.5", along)?;
        Ok([young, young / (2.0 * (1.0 + nu))])
    }

    pub fn stiffness(&mut self, layers: Layers<'_, 'g>, cosserat: bool) -> Result<Stiffness<'g>> {
        let k = match layers.chosen(&["stiffness"], &MATERIAL)? {
            Some(entry) => match square(&self.unchecked(entry, Quantity::ANY, Some(layers.along))?) {
                Some(whole) => return self.whole_stiffness(entry, whole, layers, cosserat),
                None => self.given_stiffness(entry, Quantity::STIFFNESS, layers.along)?,
            },
            None => {
                let [e, g] = self.moduli(layers, "give it with a radius and a shear modulus, or give `stiffness`")?;
                let [i1, i2, j] = self.geometry(layers)?.moments;
                Stiffness::diagonal([e * i1, e * i2, g * j], 0)
            }
        };
        let a = if cosserat { self.axial_stiffness(layers)? } else { Stiffness::diagonal([self.zero(); 3], 0b111) };
        Ok(Stiffness::of_blocks(a, k))
    }

    fn axial_stiffness(&mut self, layers: Layers<'_, 'g>) -> Result<Stiffness<'g, 3>> {
        let has_own_material = layers.own.any(&MATERIAL).is_some() && layers.rod.any(&MATERIAL).is_none();
        if let Some(entry) =
            layers.own.get("axial_stiffness").or(layers.rod.get("axial_stiffness").filter(|_| !has_own_material))
        {
            let a = self.given_stiffness(entry, Quantity::FORCE, layers.along)?;
            let is_diagonal = [(0, 1), (0, 2), (1, 2)].into_iter().all(|(i, j)| a.matrix[i][j].is_zero());
            return if is_diagonal {
                Ok(a)
            } else {
                Err(entry.error("must be a list of 3 numbers; a 6x6 `stiffness` can couple them"))
            };
        } else if layers.get("youngs_modulus").is_none() {
            return Err(layers.own.missing("axial_stiffness", "a Cosserat rod needs it beside `stiffness`"));
        }
        let ([e, g], area) = (self.moduli(layers, "")?, self.geometry(layers)?.area);
        let factor = layers.get("shear_factor").map(|entry| self.positive(entry, Quantity::PURE, Some(layers.along)));
        let shear = factor.transpose()?.map_or(g, |factor| factor * g) * area;
        Ok(Stiffness::diagonal([shear, shear, e * area], 0))
    }

    fn whole_stiffness(
        &mut self,
        entry: Entry,
        matrix: [[Expr<'g>; 6]; 6],
        layers: Layers<'_, 'g>,
        cosserat: bool,
    ) -> Result<Stiffness<'g>> {
        if !cosserat {
            return Err(
                entry.error("has 6 rows, which only a rod or a strand with model = \"cosserat\" can have; else give 3")
            );
        } else if let Some(other) = layers
            .own
            .get("axial_stiffness")
            .or(layers.get("axial_stiffness").filter(|_| layers.own.get("stiffness").is_none()))
        {
            return Err(other.key_error("cannot be used with a 6x6 `stiffness`, which holds it"));
        }
        for (i, row) in entry.items().into_iter().flatten().enumerate() {
            let cells = row.items().map_or(vec![(i, row)], |cells| cells.into_iter().enumerate().collect());
            for (j, cell) in
                cells.into_iter().filter(|own| own.1.text().is_none_or(|text| !text.trim_start().starts_with('[')))
            {
                self.unchecked(
                    cell,
                    [Quantity::FORCE, Quantity::MOMENT, Quantity::STIFFNESS][i / 3 + j / 3],
                    Some(layers.along),
                )?;
            }
        }
        self.definite(entry, matrix, Some(layers.along))
    }

    fn given_stiffness(&mut self, entry: Entry, quantity: Quantity, along: [Expr<'g>; 2]) -> Result<Stiffness<'g, 3>> {
        let value = self.unchecked(entry, quantity, Some(along))?;
        let refusal = || entry.error(format!("must be a list of 3 numbers, but is {}", value.describe()));
        self.definite(entry, square(&value).ok_or_else(refusal)?, Some(along))
    }

    /// Demands that the entries of a matrix equal their mirror images.
    pub fn symmetric<const N: usize>(
        &mut self,
        entry: Entry,
        k: &[[Expr<'g>; N]; N],
        along: Option<[Expr<'g>; 2]>,
    ) -> Result<()> {
        for (i, j) in (0..N).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&(i, j)| k[i][j] != k[j][i]) {
            let room = ASYMMETRY * k[i][i].sqrt() * k[j][j].sqrt() - (k[i][j] - k[j][i]).unary(Unary::Abs);
            let words = format!(
                "must be symmetric: the entry in row {} and column {} must equal its mirror image",
                i + 1,
                j + 1
            );
            self.demand(entry.origin(), [room, k[i][j]], Rule::NotNegative, words, along)?;
        }
        Ok(())
    }

    /// Demands that a matrix be symmetric and positive definite, but for the rows that an infinite diagonal entry makes rigid.
    fn definite<const N: usize>(
        &mut self,
        entry: Entry,
        mut k: [[Expr<'g>; N]; N],
        along: Option<[Expr<'g>; 2]>,
    ) -> Result<Stiffness<'g, N>> {
        let is_rigid: [bool; N] = from_fn(|i| k[i][i].as_constant() == Some(f64::INFINITY));
        // With 1 for a rigid diagonal entry, the pivots test the flexible part alone.
        let mut tested = k;
        for (i, j) in (0..N * N).map(|at| (at / N, at % N)) {
            if is_rigid[i] || is_rigid[j] {
                (k[i][j], tested[i][j]) = (self.zero(), self.graph.constant(f64::from(i == j)));
            }
            self.finite(entry, k[i][j], along)?;
            if i == j {
                let words = if N == 3 {
                    "must be positive".to_owned()
                } else {
                    format!("must be positive on the diagonal of row {}", i + 1)
                };
                self.demand(entry.origin(), [tested[i][i]; 2], Rule::Stiff, words, along)?;
            }
        }
        self.symmetric(entry, &tested, along)?;
        for i in 0..N {
            if tested[i][i] != k[i][i] && !is_rigid[i] {
                let words = format!(
                    "must be positive definite: what its couplings leave of the diagonal of row {} must be positive",
                    i + 1
                );
                self.demand(entry.origin(), [tested[i][i]; 2], Rule::Positive, words, along)?;
            }
            for (row, column) in (i + 1..N).flat_map(|row| (i + 1..=row).map(move |column| (row, column))) {
                tested[row][column] = tested[row][column] - tested[row][i] / tested[i][i] * tested[column][i];
            }
        }
        Ok(Stiffness { matrix: k, rigid: (0..N).map(|i| u128::from(is_rigid[i]) << i).sum() })
    }
}
